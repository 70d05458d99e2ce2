//! The functions that look beyond their arguments: `doc`, `id`, `lang` and `namespace-uri`.

use std::borrow::Cow;
use std::iter::{once, successors};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Nodes, Value, string};
use crate::diagnostic::{FileId, Result, Span};
use crate::document::read::Source;
use crate::document::tree::{Flags, Kind, Name, Node, Tree};

/// Where `doc()` gets its files. `call` tells which rule file the path is relative to.
pub trait Documents: Sync {
    fn load(&self, path: &str, call: Span) -> Result<Arc<Source>>;
}

/// The documents that `doc()` has added to one tree.
pub struct Loaded<'s> {
    documents: &'s dyn Documents,
    by_path: FxHashMap<FileId, FxHashMap<String, Node>>,
    /// Two paths to one file give the same nodes.
    by_source: Vec<(Arc<Source>, Node)>,
}

impl<'s> Loaded<'s> {
    pub fn new(documents: &'s dyn Documents) -> Self {
        Loaded { documents, by_path: FxHashMap::default(), by_source: Vec::new() }
    }

    pub fn root(&mut self, path: &str, call: Span, tree: &Tree) -> Result<Node> {
        let known = self.by_path.entry(call.file).or_default();
        if let Some(&root) = known.get(path) {
            return Ok(root);
        }
        let source = self.documents.load(path, call)?;
        let same = self.by_source.iter().find(|(other, _)| Arc::ptr_eq(other, &source));
        let root = same.map_or_else(|| tree.attach(source.clone()), |&(_, root)| root);
        known.insert(path.to_owned(), root);
        self.by_source.push((source, root));
        Ok(root)
    }
}

/// For the top of each tree that `id()` has searched, its elements by ID.
#[derive(Default)]
pub struct Ids<'s>(FxHashMap<Node, IdTable<'s>>);

struct IdTable<'s> {
    top: Node,
    /// The tree's, when the table was built.
    version: u64,
    /// How many of the tree's renewed nodes it has taken in.
    taken: usize,
    /// Every element that has had the ID.
    elements: FxHashMap<Cow<'s, str>, Nodes>,
}

impl<'s> Ids<'s> {
    pub fn elements(&mut self, argument: &Value<'s>, context: Node, tree: &Tree<'s>) -> Nodes {
        let top = tree.top(context);
        let table = self.0.entry(top).or_insert_with(|| IdTable::new(top, tree));
        table.catch_up(tree);
        let mut found = Nodes::new();
        let mut search = |text: &str| found.extend(string::words(text).filter_map(|id| table.find(id, tree)));
        match argument {
            Value::Nodes(nodes) => nodes.iter().for_each(|&node| search(&tree.value(node))),
            _ => search(&argument.text(tree)),
        }
        let length = tree.sort_distinct(&mut found);
        found.truncate(length);
        found
    }
}

impl<'s> IdTable<'s> {
    fn new(top: Node, tree: &Tree<'s>) -> Self {
        let (version, taken) = (tree.version(), tree.renewed().len());
        let mut table = IdTable { top, version, taken, elements: FxHashMap::default() };
        table.add_subtree(top, tree);
        table
    }

    fn catch_up(&mut self, tree: &Tree<'s>) {
        for &node in &tree.renewed()[self.taken..] {
            self.taken += 1;
            match tree.kind(node) {
                Kind::Attribute => tree.parent(node).into_iter().for_each(|owner| self.add(owner, tree)),
                _ if tree.flags(node).contains(Flags::COPY) => self.add_subtree(node, tree),
                _ => self.add(node, tree),
            }
        }
    }

    fn add_subtree(&mut self, outer: Node, tree: &Tree<'s>) {
        let next = |&node: &Node| tree.next_element_inside(outer, node, true, |_| true);
        successors(Some(outer), next).for_each(|element| self.add(element, tree));
    }

    fn add(&mut self, element: Node, tree: &Tree<'s>) {
        for id in ids_of(element, self.top, tree) {
            let holders = self.elements.entry(id).or_default();
            if holders.last() != Some(&element) {
                holders.push(element);
            }
        }
    }

    /// The first element that has the ID now.
    fn find(&self, id: &str, tree: &Tree<'s>) -> Option<Node> {
        let (top, holders) = (self.top, self.elements.get(id)?);
        if self.version == tree.version() {
            return holders.first().copied();
        }
        let holds =
            |&element: &Node| tree.top(element) == top && ids_of(element, top, tree).any(|own| own == id);
        holders.iter().copied().filter(holds).min_by(|&a, &b| tree.order(a, b))
    }
}

fn ids_of<'s>(element: Node, top: Node, tree: &Tree<'s>) -> impl Iterator<Item = Cow<'s, str>> {
    let source = tree.origin(top).map(|origin| origin.source);
    let is_id =
        move |name| name == "xml:id" || source.is_some_and(|s| s.is_id(tree.name_text(element), name));
    let ids = tree.attributes(element).filter(move |&attribute| is_id(tree.name_text(attribute)));
    ids.map(|attribute| string::trimmed(tree.value(attribute)))
}

pub fn has_language(node: Node, wanted: &str, tree: &Tree) -> bool {
    let name = tree.intern("xml:lang");
    let nearest = once(node).chain(tree.ancestors(node)).find_map(|node| tree.attribute_value(node, name));
    nearest.is_some_and(|language| string::is_language(&language, wanted))
}

pub fn namespace(node: Node, tree: &Tree) -> Name {
    if matches!(tree.kind(node), Kind::Element | Kind::Attribute) { tree.uri(node) } else { Name::EMPTY }
}
