//! The kinds of node that a step may have, as far as its axis and test tell.

use crate::language::ir::{Axis, Kind};
use crate::language::syntax::ast::Test;

/// A set of kinds. CDATA counts as text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Kinds(u8);

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const ROOT: Kinds = Kinds(1);
    pub const ELEMENT: Kinds = Kinds(2);
    pub const ATTRIBUTE: Kinds = Kinds(4);
    pub const TEXT: Kinds = Kinds(8);
    const COMMENT: Kinds = Kinds(16);
    const INSTRUCTION: Kinds = Kinds(32);
    pub const PARENTS: Kinds = Kinds::ROOT.or(Kinds::ELEMENT);
    pub const CHILDREN: Kinds = Kinds::ELEMENT.or(Kinds::TEXT).or(Kinds::COMMENT).or(Kinds::INSTRUCTION);
    pub const TAKE_NAME_TESTS: Kinds = Kinds::ELEMENT.or(Kinds::ATTRIBUTE);
    pub const NAMED: Kinds = Kinds::TAKE_NAME_TESTS.or(Kinds::INSTRUCTION);
    pub const ALL: Kinds = Kinds::CHILDREN.or(Kinds::ROOT).or(Kinds::ATTRIBUTE);

    pub const fn or(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }

    pub fn and(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }

    /// Whether it is known that no such node is one of `other`. Nothing is known of a step that selects none.
    pub fn excludes(self, other: Kinds) -> bool {
        self != Kinds::NONE && self.and(other) == Kinds::NONE
    }

    pub fn of(kind: Kind) -> Kinds {
        match kind {
            Kind::Element => Kinds::ELEMENT,
            Kind::Attribute => Kinds::ATTRIBUTE,
            Kind::Text | Kind::Cdata => Kinds::TEXT,
            Kind::Comment => Kinds::COMMENT,
            Kind::Instruction => Kinds::INSTRUCTION,
        }
    }

    /// What a step selects from a node of these kinds.
    pub fn along(self, axis: Axis, test: &Test) -> Kinds {
        let reached = match axis {
            Axis::Itself => self,
            Axis::Attribute => return Kinds::ATTRIBUTE,
            Axis::Namespace => return Kinds::NONE,
            Axis::Parent | Axis::Ancestor => Kinds::PARENTS,
            Axis::AncestorOrSelf => Kinds::PARENTS.or(self),
            Axis::DescendantOrSelf => Kinds::CHILDREN.or(self),
            _ => Kinds::CHILDREN,
        };
        demanded(axis, test).map_or(reached, |kind| reached.and(Kinds::of(kind)))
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

/// The kind that a test asks for, if it asks for one.
pub fn demanded(axis: Axis, test: &Test) -> Option<Kind> {
    match test {
        Test::Text => Some(Kind::Text),
        Test::Cdata => Some(Kind::Cdata),
        Test::Comment => Some(Kind::Comment),
        Test::Instruction(_) => Some(Kind::Instruction),
        Test::Element => Some(Kind::Element),
        _ if axis == Axis::Attribute => Some(Kind::Attribute),
        Test::Node => None,
        _ => Some(Kind::Element),
    }
}
