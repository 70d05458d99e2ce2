//! Sets of node kinds, and what an axis and a test tell of a node's kind.

use super::{Axis, Kind, Test};

bitflags::bitflags! {
    /// CDATA counts as text.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Kinds: u8 {
        const ROOT = 1;
        const ELEMENT = 1 << 1;
        const ATTRIBUTE = 1 << 2;
        const TEXT = 1 << 3;
        const COMMENT = 1 << 4;
        const INSTRUCTION = 1 << 5;
    }
}

impl Kinds {
    pub const PARENTS: Kinds = Kinds::ROOT.union(Kinds::ELEMENT);
    pub const CHILDREN: Kinds = Kinds::all().difference(Kinds::ROOT.union(Kinds::ATTRIBUTE));
    pub const TAKE_NAME_TESTS: Kinds = Kinds::ELEMENT.union(Kinds::ATTRIBUTE);
    pub const NAMED: Kinds = Kinds::TAKE_NAME_TESTS.union(Kinds::INSTRUCTION);

    pub fn of(kind: Kind) -> Kinds {
        match kind {
            Kind::Element => Kinds::ELEMENT,
            Kind::Attribute => Kinds::ATTRIBUTE,
            Kind::Text | Kind::Cdata => Kinds::TEXT,
            Kind::Comment => Kinds::COMMENT,
            Kind::Instruction => Kinds::INSTRUCTION,
        }
    }

    /// The kinds that a test lets pass on this axis.
    pub fn passing(axis: Axis, test: &Test) -> Kinds {
        match test {
            Test::Node => Kinds::all(),
            Test::Any | Test::Name(_) if axis == Axis::Attribute => Kinds::ATTRIBUTE,
            Test::Any | Test::Name(_) | Test::Element => Kinds::ELEMENT,
            Test::Text | Test::Cdata => Kinds::TEXT,
            Test::Comment => Kinds::COMMENT,
            Test::Instruction(_) => Kinds::INSTRUCTION,
        }
    }

    /// What an axis reaches from a node of these kinds. Namespace nodes are of none of the kinds.
    pub fn reached_by(self, axis: Axis) -> Kinds {
        match axis {
            Axis::Itself => self,
            Axis::Attribute => Kinds::ATTRIBUTE,
            Axis::Namespace => Kinds::empty(),
            Axis::Parent | Axis::Ancestor => Kinds::PARENTS,
            Axis::AncestorOrSelf => Kinds::PARENTS | self,
            Axis::DescendantOrSelf => Kinds::CHILDREN | self,
            Axis::Child | Axis::Descendant | Axis::Following | Axis::Preceding => Kinds::CHILDREN,
            Axis::FollowingSibling | Axis::PrecedingSibling => Kinds::CHILDREN,
        }
    }

    /// Whether it is known that no such node is one of `other`. Nothing is known of a step that selects none.
    pub fn excludes(self, other: Kinds) -> bool {
        !self.is_empty() && !self.intersects(other)
    }

    /// For messages.
    pub fn describe(self) -> &'static str {
        match self {
            Kinds::ROOT => "the root",
            Kinds::ELEMENT | Kinds::PARENTS | Kinds::TAKE_NAME_TESTS => "an element",
            Kinds::ATTRIBUTE => "an attribute",
            Kinds::TEXT => "text",
            Kinds::COMMENT => "a comment",
            Kinds::INSTRUCTION => "a processing instruction",
            _ if self.excludes(Kinds::ATTRIBUTE) => "a child node",
            _ => "another kind of node",
        }
    }
}
