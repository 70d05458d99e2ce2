//! What is known of a node from its test alone: its kind, and its local name.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use crate::language::ir::{Axis, Expr, ExprKind, Kind, NameTest, Space, Test};

pub const ROOT: u8 = 1;
pub const ELEMENT: u8 = 2;
pub const ATTRIBUTE: u8 = 4;
pub const TEXT: u8 = 8;
const COMMENT: u8 = 16;
const INSTRUCTION: u8 = 32;
pub const CONTENT: u8 = ELEMENT | TEXT | COMMENT | INSTRUCTION;

/// A word, hashed. Two that collide are only taken to overlap, which errs on the safe side.
pub fn token(word: &str) -> u64 {
    FxBuildHasher.hash_one(word)
}

/// Nodes of some kinds, with one local name or with any.
#[derive(Clone, Copy, Debug, PartialEq)]
struct NodeClass {
    kinds: u8,
    local: Option<u64>,
    /// As it is spelt, so only a guide.
    prefix: Option<u64>,
}

impl NodeClass {
    fn overlaps(&self, other: &NodeClass) -> bool {
        self.kinds & other.kinds != 0 && agree(self.local, other.local)
    }
}

fn agree(one: Option<u64>, other: Option<u64>) -> bool {
    one.zip(other).is_none_or(|(one, other)| one == other)
}

/// At least the nodes that something stands for.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NodeClasses(SmallVec<[NodeClass; 1]>);

impl NodeClasses {
    pub fn new(kinds: u8, name: Option<&str>) -> NodeClasses {
        NodeClasses(smallvec![NodeClass { kinds, local: name.map(token), prefix: None }])
    }

    pub fn named(kinds: u8, name: &NameTest) -> NodeClasses {
        let prefix = (name.space != Space::Any).then(|| token(name.prefix.as_deref().unwrap_or("")));
        NodeClasses(smallvec![NodeClass { kinds, local: name.local.as_deref().map(token), prefix }])
    }

    pub fn all() -> NodeClasses {
        NodeClasses::new(u8::MAX, None)
    }

    pub fn of_kind(kind: Option<Kind>) -> NodeClasses {
        let kinds = match kind {
            None => u8::MAX,
            Some(Kind::Element) => ELEMENT,
            Some(Kind::Attribute) => ATTRIBUTE,
            Some(Kind::Text | Kind::Cdata) => TEXT,
            Some(Kind::Comment) => COMMENT,
            Some(Kind::Instruction) => INSTRUCTION,
        };
        NodeClasses::new(kinds, None)
    }

    pub fn of_test(axis: Axis, test: &Test) -> NodeClasses {
        let (reached, principal) = match axis {
            Axis::Namespace => return NodeClasses::all(),
            Axis::Attribute => (ATTRIBUTE, ATTRIBUTE),
            Axis::Parent | Axis::Ancestor => (ROOT | ELEMENT, ELEMENT),
            Axis::Itself | Axis::AncestorOrSelf | Axis::DescendantOrSelf => (u8::MAX, ELEMENT),
            _ => (CONTENT, ELEMENT),
        };
        let (kinds, name) = match test {
            Test::Node => (u8::MAX, None),
            Test::Any => (principal, None),
            Test::Element => (ELEMENT, None),
            Test::Text | Test::Cdata => (TEXT, None),
            Test::Comment => (COMMENT, None),
            Test::Instruction(target) => (INSTRUCTION, target.as_deref()),
            Test::Name(name) => return NodeClasses::named(reached & principal, name),
        };
        NodeClasses::new(reached & kinds, name)
    }

    /// Of the nodes that an expression selects.
    pub fn of(nodes: &Expr) -> NodeClasses {
        match &nodes.kind {
            ExprKind::Step(step) => NodeClasses::of_test(step.axis, &step.test),
            ExprKind::Path(parts) => parts.last().map_or_else(NodeClasses::all, NodeClasses::of),
            ExprKind::Filter(base, _) => NodeClasses::of(base),
            ExprKind::Union(parts) => {
                NodeClasses(parts.iter().flat_map(|part| NodeClasses::of(part).0).collect())
            }
            ExprKind::Root => NodeClasses::new(ROOT, None),
            _ => NodeClasses::all(),
        }
    }

    pub fn add(&mut self, other: &NodeClasses) {
        self.0.extend_from_slice(&other.0);
    }

    pub fn kinds(&self) -> u8 {
        self.0.iter().fold(0, |all, sort| all | sort.kinds)
    }

    pub fn may_be(&self, kinds: u8) -> bool {
        self.kinds() & kinds != 0
    }

    /// The local name that all its nodes have.
    pub fn name(&self) -> Option<u64> {
        if let [sort] = self.0[..] { sort.local } else { None }
    }

    pub fn overlaps(&self, other: &NodeClasses) -> bool {
        self.0.iter().any(|own| other.0.iter().any(|other| own.overlaps(other)))
    }

    pub fn seems_to_overlap(&self, other: &NodeClasses) -> bool {
        self.0
            .iter()
            .any(|own| other.0.iter().any(|other| own.overlaps(other) && agree(own.prefix, other.prefix)))
    }

    pub fn seems_within(&self, other: &NodeClasses) -> bool {
        let fits = |own, wide: Option<u64>| wide.is_none() || wide == own;
        let within = |own: &NodeClass, wide: &NodeClass| {
            own.kinds & !wide.kinds == 0 && fits(own.local, wide.local) && fits(own.prefix, wide.prefix)
        };
        self.0.iter().all(|own| other.0.iter().any(|wide| within(own, wide)))
    }
}
