//! The thirteen axes of XPath 1.0, and the eight that remain after reverse-axis elimination.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Axis {
    Itself,
    Child,
    Attribute,
    Namespace,
    Descendant,
    DescendantOrSelf,
    FollowingSibling,
    Following,
    Parent,
    Ancestor,
    AncestorOrSelf,
    PrecedingSibling,
    Preceding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ForwardAxis {
    Itself,
    Child,
    Attribute,
    Namespace,
    Descendant,
    DescendantOrSelf,
    FollowingSibling,
    Following,
}

impl Axis {
    pub const ALL: [Axis; 13] = [
        Axis::Itself,
        Axis::Child,
        Axis::Attribute,
        Axis::Namespace,
        Axis::Descendant,
        Axis::DescendantOrSelf,
        Axis::FollowingSibling,
        Axis::Following,
        Axis::Parent,
        Axis::Ancestor,
        Axis::AncestorOrSelf,
        Axis::PrecedingSibling,
        Axis::Preceding,
    ];

    /// The name in XPath 1.0.
    pub fn name(self) -> &'static str {
        match self {
            Axis::Itself => "self",
            Axis::Child => "child",
            Axis::Attribute => "attribute",
            Axis::Namespace => "namespace",
            Axis::Descendant => "descendant",
            Axis::DescendantOrSelf => "descendant-or-self",
            Axis::FollowingSibling => "following-sibling",
            Axis::Following => "following",
            Axis::Parent => "parent",
            Axis::Ancestor => "ancestor",
            Axis::AncestorOrSelf => "ancestor-or-self",
            Axis::PrecedingSibling => "preceding-sibling",
            Axis::Preceding => "preceding",
        }
    }

    pub fn forward(self) -> Option<ForwardAxis> {
        Some(match self {
            Axis::Itself => ForwardAxis::Itself,
            Axis::Child => ForwardAxis::Child,
            Axis::Attribute => ForwardAxis::Attribute,
            Axis::Namespace => ForwardAxis::Namespace,
            Axis::Descendant => ForwardAxis::Descendant,
            Axis::DescendantOrSelf => ForwardAxis::DescendantOrSelf,
            Axis::FollowingSibling => ForwardAxis::FollowingSibling,
            Axis::Following => ForwardAxis::Following,
            _ => return None,
        })
    }

    pub fn is_reverse(self) -> bool {
        self.forward().is_none()
    }
}

impl From<ForwardAxis> for Axis {
    fn from(axis: ForwardAxis) -> Axis {
        match axis {
            ForwardAxis::Itself => Axis::Itself,
            ForwardAxis::Child => Axis::Child,
            ForwardAxis::Attribute => Axis::Attribute,
            ForwardAxis::Namespace => Axis::Namespace,
            ForwardAxis::Descendant => Axis::Descendant,
            ForwardAxis::DescendantOrSelf => Axis::DescendantOrSelf,
            ForwardAxis::FollowingSibling => Axis::FollowingSibling,
            ForwardAxis::Following => Axis::Following,
        }
    }
}
