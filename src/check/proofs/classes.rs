//! What is known of a node from its test alone: its kind, and its local name.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use crate::language::ir::{Axis, Expr, ExprKind, Kind, Kinds, NameTest, Space, Test};

/// A word, hashed. Two that collide are only taken to overlap, which errs on the safe side.
pub fn token(word: &str) -> u64 {
    FxBuildHasher.hash_one(word)
}

/// Nodes of some kinds, with one local name or with any.
#[derive(Clone, Copy, Debug, PartialEq)]
struct NodeClass {
    kinds: Kinds,
    local: Option<u64>,
    /// The prefix as it is spelt. Two prefixes may mean one namespace, so no proof relies on this.
    prefix: Option<u64>,
}

impl NodeClass {
    fn overlaps(&self, other: &NodeClass) -> bool {
        self.kinds.intersects(other.kinds) && agree(self.local, other.local)
    }
}

fn agree(one: Option<u64>, other: Option<u64>) -> bool {
    one.zip(other).is_none_or(|(one, other)| one == other)
}

/// A union of classes, which holds at least the nodes that a step or an expression can give.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NodeClasses(SmallVec<[NodeClass; 1]>);

impl NodeClasses {
    pub fn new(kinds: Kinds, name: Option<&str>) -> NodeClasses {
        NodeClasses(smallvec![NodeClass { kinds, local: name.map(token), prefix: None }])
    }

    pub fn named(kinds: Kinds, name: &NameTest) -> NodeClasses {
        let prefix = (name.space != Space::Any).then(|| token(name.prefix.as_deref().unwrap_or("")));
        NodeClasses(smallvec![NodeClass { kinds, local: name.local.as_deref().map(token), prefix }])
    }

    pub fn all() -> NodeClasses {
        NodeClasses::new(Kinds::all(), None)
    }

    pub fn of_kind(kind: Option<Kind>) -> NodeClasses {
        NodeClasses::new(kind.map_or(Kinds::all(), Kinds::of), None)
    }

    pub fn of_test(axis: Axis, test: &Test) -> NodeClasses {
        let kinds = Kinds::all().reached_by(axis) & Kinds::passing(axis, test);
        match test {
            _ if axis == Axis::Namespace => NodeClasses::all(),
            Test::Name(name) => NodeClasses::named(kinds, name),
            Test::Instruction(target) => NodeClasses::new(kinds, target.as_deref()),
            _ => NodeClasses::new(kinds, None),
        }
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
            ExprKind::Root => NodeClasses::new(Kinds::ROOT, None),
            _ => NodeClasses::all(),
        }
    }

    pub fn add(&mut self, other: &NodeClasses) {
        self.0.extend_from_slice(&other.0);
    }

    pub fn kinds(&self) -> Kinds {
        self.0.iter().fold(Kinds::empty(), |all, class| all | class.kinds)
    }

    pub fn may_be(&self, kinds: Kinds) -> bool {
        self.kinds().intersects(kinds)
    }

    /// The local name that all its nodes have.
    pub fn name(&self) -> Option<u64> {
        if let [class] = self.0[..] { class.local } else { None }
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
            wide.kinds.contains(own.kinds) && fits(own.local, wide.local) && fits(own.prefix, wide.prefix)
        };
        self.0.iter().all(|own| other.0.iter().any(|wide| within(own, wide)))
    }
}
