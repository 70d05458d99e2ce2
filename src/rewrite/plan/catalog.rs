//! What all the plans of one program share.

use super::{NodeTest, Plan, Slot};
use crate::document::tree::{Name, NameSet, Names};
use crate::language::value::Numbers;

#[derive(Clone, Debug, Default)]
pub struct Catalog {
    pub names: Names,
    pub literals: Vec<Box<str>>,
    /// The URIs of the tests that match by namespace.
    pub namespaces: Vec<Vec<Name>>,
    pub alternatives: Vec<Alternatives>,
    pub indexes: Vec<Index>,
    /// What `explain` calls each slot. A variable of the lowered program has the slot of its id.
    pub slots: Vec<Option<std::sync::Arc<str>>>,
    pub caches: u32,
    /// Whether some plan can tell a node's namespace.
    pub reads_namespaces: bool,
    /// Whether some plan opens a file.
    pub reads_files: bool,
    /// Whether some plan calls `collection()` for the command's documents.
    pub reads_collection: bool,
    pub numbers: Numbers,
}

/// The branches of a test that stands for a union.
#[derive(Clone, Debug, PartialEq)]
pub struct Alternatives {
    pub tests: Vec<NodeTest>,
    /// Their local names, if each has one.
    pub locals: Option<NameSet>,
}

/// An index into [`Catalog::indexes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IndexId(pub u32);

/// How to list, by key and in document order, the nodes of a scope that pass a test and some filters.
/// The filters and the key read nothing but the node's own subtree and constants.
#[derive(Clone, Debug, PartialEq)]
pub struct Index {
    pub scope: Scope,
    pub test: NodeTest,
    pub filters: Vec<Plan>,
    /// Without one, all the nodes are in one list.
    pub key: Option<Plan>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Children,
    Descendants,
    /// The nodes of a constant.
    Constant(Slot),
}
