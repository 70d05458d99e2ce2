//! The forms of a formula. They see attributes and namespace nodes as an element's first children.

use crate::language::ir::{Binary, Function, NameTest};
use crate::language::value::Numbers;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(pub(super) u32);

impl Id {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct Kinds: u8 {
        const ROOT = 1;
        const ELEMENT = 1 << 1;
        const TEXT = 1 << 2;
        const COMMENT = 1 << 3;
        const INSTRUCTION = 1 << 4;
        const ATTRIBUTE = 1 << 5;
        const DECLARATION = 1 << 6;
        const NAMESPACE = 1 << 7;
        const PARENTS = Self::ROOT.bits() | Self::ELEMENT.bits();
        const ATTACHED = Self::ATTRIBUTE.bits() | Self::DECLARATION.bits() | Self::NAMESPACE.bits();
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// Whether the node is of one of these kinds.
    Kinds(Kinds),
    Named(NameTest),
    Cdata,
    /// By its bits.
    Number(u64),
    String(String),
    Name(NamePart),
    Text(Probe),
    Not(Id),
    Join(Monoid, Vec<Id>),
    /// Condition, then, else.
    Choose([Id; 3]),
    Apply(Operation, Vec<Id>),
    /// The term's values at all the nodes in a direction, joined in document order.
    Fold(Direction, Monoid, Id),
    AtRoot(Id),
    Pairs(Ranking, Role),
    /// Only in the stages of a [`Ranking`].
    Measure(Measure),
}

impl Term {
    pub fn parts(&self) -> Vec<Id> {
        match self {
            Term::Not(part) | Term::Fold(_, _, part) | Term::AtRoot(part) => vec![*part],
            Term::Join(_, parts) | Term::Apply(_, parts) => parts.clone(),
            Term::Choose(parts) => parts.to_vec(),
            Term::Pairs(ranking, Role::Reaches(_, other) | Role::ReachedFrom(other)) => {
                [&[ranking.member, *other], &ranking.stages[..]].concat()
            }
            _ => Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NamePart {
    Written,
    Local,
    Uri,
}

/// What is asked of a node's string value. All but `Whole` can be answered without holding a long one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Probe {
    Whole,
    /// The number; or the start of the text, if that is not plainly one.
    Number,
    Equals(String),
    StartsWith(String),
    Contains(String),
}

/// A way to join any number of values. All but `All` pass over `false`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Monoid {
    Any,
    All,
    /// Adds truths and counts, and is decided on reaching this many.
    Count(u64),
    First,
    List,
    /// Adds numbers and lists of them from left to right, as `sum()` must to round the same.
    Total(Numbers),
}

impl Monoid {
    pub const EXACT_COUNT: Monoid = Monoid::Count(u64::MAX);

    #[inline]
    pub fn is_total(self) -> bool {
        matches!(self, Monoid::Total(_))
    }

    #[inline]
    pub fn is_ordered(self) -> bool {
        matches!(self, Monoid::First | Monoid::List | Monoid::Total(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Binary(Binary),
    /// Whether a comparison holds for some pair of two lists.
    SomePair(Binary),
    Call(Function),
    /// The result of a count as a number.
    Counted,
    /// The value itself, or else the end of the run with its error.
    Raise,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Child,
    Descendant,
    FollowingSibling,
    Following,
    Parent,
    Ancestor,
    PrecedingSibling,
    Preceding,
}

impl Direction {
    pub fn inverse(self) -> Direction {
        use Direction::*;
        match self {
            Child => Parent,
            Descendant => Ancestor,
            FollowingSibling => PrecedingSibling,
            Following => Preceding,
            Parent => Child,
            Ancestor => Descendant,
            PrecedingSibling => FollowingSibling,
            Preceding => Following,
        }
    }

    /// Whether its nodes come later in the document.
    #[inline]
    pub fn is_ahead(self) -> bool {
        matches!(
            self,
            Direction::Child | Direction::Descendant | Direction::FollowingSibling | Direction::Following
        )
    }

    pub fn is_near(self) -> bool {
        matches!(self, Direction::Child | Direction::Descendant | Direction::Parent)
    }

    #[inline]
    pub fn is_sideways(self) -> bool {
        matches!(self, Direction::FollowingSibling | Direction::PrecedingSibling)
    }

    /// The side of a node on which the context node lies.
    pub fn near_side(self) -> Side {
        if self.is_ahead() { Side::Before } else { Side::After }
    }
}

/// A step whose positions depend on the context node, such as `following::a[2]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ranking {
    pub direction: Direction,
    pub or_self: bool,
    /// Of the descendants, only those this many levels down.
    pub levels: Option<u32>,
    /// The test and the predicates before the first position.
    pub member: Id,
    /// Each positional predicate with the others after it. It counts the members that passed the stages before.
    pub stages: Vec<Id>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// The term's values at the nodes that the step leads to from this one, joined nearest first.
    Reaches(Monoid, Id),
    /// The step leads to this node from one where the term holds.
    ReachedFrom(Id),
}

/// A count of the members on one side of a node, by `Any` or `Count`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Measure {
    pub side: Side,
    pub monoid: Monoid,
}

/// In document order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Before,
    After,
}

impl Side {
    pub fn other(self) -> Side {
        if self == Side::Before { Side::After } else { Side::Before }
    }
}
