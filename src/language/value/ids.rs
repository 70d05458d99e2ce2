//! The functions that read a node's place in its document: `id`, `generate-id`, `lang` and `namespace-uri`.

use std::borrow::Cow;
use std::iter::{once, successors};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Nodes, Value, string};
use crate::document::tree::{Flags, Kind, Name, Node, Tree};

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

/// The names that `generate-id()` has made up.
#[derive(Default)]
pub struct GeneratedIds<'s> {
    names: FxHashMap<Node, &'s str>,
    /// Those names, and the IDs of the trees in `tops`.
    taken: FxHashSet<Cow<'s, str>>,
    /// The trees whose nodes have been asked about, numbered from the document's own.
    tops: FxHashMap<Node, usize>,
    /// How many names were not made from an element's place in its file.
    counted: usize,
}

impl<'s> GeneratedIds<'s> {
    pub fn of(&mut self, node: Node, tree: &Tree<'s>) -> Cow<'s, str> {
        if let Some(own) = own_ids(node, tree).next() {
            return own;
        }
        if let Some(name) = self.names.get(&node) {
            return Cow::Borrowed(name);
        }
        self.survey(tree.root(), tree);
        let file = self.survey(tree.top(node), tree);
        // An element's number in its file does not depend on what was asked before.
        let wanted = match tree.origin(node).and_then(|origin| origin.element) {
            Some(element) if file == 0 => format!("id{}", element + 1),
            Some(element) => format!("id{}-f{file}", element + 1),
            None => self.next_counted(),
        };
        let mut name = wanted;
        while self.taken.contains(name.as_str()) {
            name = self.next_counted();
        }
        let name = tree.keep(&name);
        self.taken.insert(name.into());
        self.names.insert(node, name);
        name.into()
    }

    fn next_counted(&mut self) -> String {
        self.counted += 1;
        format!("id-{}", self.counted)
    }

    /// Takes in the IDs of a tree that is new here, and gives its number.
    fn survey(&mut self, top: Node, tree: &Tree<'s>) -> usize {
        let number = self.tops.len();
        *self.tops.entry(top).or_insert_with(|| {
            let next = |&node: &Node| tree.next_element_inside(top, node, true, |_| true);
            self.taken.extend(successors(Some(top), next).flat_map(|element| own_ids(element, tree)));
            number
        })
    }
}

fn own_ids<'s>(node: Node, tree: &Tree<'s>) -> impl Iterator<Item = Cow<'s, str>> {
    let values =
        ["id", "xml:id"].into_iter().filter_map(move |name| tree.attribute_value(node, tree.intern(name)));
    values.filter(|value| !value.is_empty())
}

pub fn has_language(node: Node, wanted: &str, tree: &Tree) -> bool {
    let name = tree.intern("xml:lang");
    let nearest = once(node).chain(tree.ancestors(node)).find_map(|node| tree.attribute_value(node, name));
    nearest.is_some_and(|language| string::is_language(&language, wanted))
}

pub fn namespace(node: Node, tree: &Tree) -> Name {
    if matches!(tree.kind(node), Kind::Element | Kind::Attribute) { tree.uri(node) } else { Name::EMPTY }
}
