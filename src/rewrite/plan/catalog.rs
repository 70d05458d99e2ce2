//! What all the plans of one program share.

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{NodeTest, Plan, Slot};
use crate::document::read::Source;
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
    pub slots: Vec<Option<Arc<str>>>,
    pub caches: u32,
    /// Whether some plan can tell a node's namespace.
    pub reads_namespaces: bool,
    /// Whether some plan opens a file.
    pub reads_files: bool,
    /// Whether some plan calls `collection()` for the command's documents.
    pub reads_collection: bool,
    pub numbers: Numbers,
    pub file_tables: FileTables,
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
/// The filters and the key read no variables but constants.
#[derive(Clone, Debug, PartialEq)]
pub struct Index {
    pub scope: Scope,
    pub test: NodeTest,
    pub filters: Vec<Plan>,
    /// Without one, all the nodes are in one list.
    pub key: Option<Plan>,
    pub equality: Equality,
    /// The filters or the key read outside the node's subtree. An edit that concerns such an index ends its
    /// table, where that of any other is updated.
    pub is_open: bool,
    /// It has a key, lists only elements, and reads no parameter, so a table over another file serves every run.
    pub is_the_same_in_every_run: bool,
}

/// When a key fits the value that is looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equality {
    /// `=`
    Text,
    /// `==`
    SameNodes,
    /// `meets`
    Meets,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Children,
    Descendants,
    /// The nodes of a constant.
    Constant(Slot),
    /// The nodes that one filter stands on. The number tells it from the others.
    Filtered(u32),
}

/// The tables of indexes over other files. Those never change, so every document, part and thread shares them.
#[derive(Clone, Default)]
pub struct FileTables(Arc<Mutex<FxHashMap<FileScope, FileEntry>>>);

/// An index, the address of a source, and the element of it that is the scope, if that is not the root.
type FileScope = (IndexId, usize, Option<u32>);

/// It holds the source, so that no other gets its address.
type FileEntry = (Arc<Source>, Arc<OnceLock<FileTable>>);

pub struct FileTable {
    /// The numbers that the elements with each key have in their source.
    pub elements: FxHashMap<Box<str>, SmallVec<[u32; 2]>>,
    pub has_complaints: bool,
}

impl FileTables {
    /// The table, which the first who needs it fills.
    pub fn of(&self, index: IndexId, source: &Arc<Source>, scope: Option<u32>) -> Arc<OnceLock<FileTable>> {
        let mut tables = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (index, Arc::as_ptr(source).addr(), scope);
        tables.entry(key).or_insert_with(|| (source.clone(), Arc::default())).1.clone()
    }
}

impl fmt::Debug for FileTables {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FileTables").finish_non_exhaustive()
    }
}
