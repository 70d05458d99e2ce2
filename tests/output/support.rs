//! Writing a tree to bytes, and what a document holds.

use omega::internals::limits::Limits;
use omega::internals::read::{Output, Source};
use omega::internals::tree::{Kind, Names, Node, Store, Tree};
use omega::internals::write::{Layout, write};

pub fn parse(bytes: impl Into<Vec<u8>>) -> Source {
    let bytes = bytes.into();
    let shown = String::from_utf8_lossy(&bytes[..bytes.len().min(4000)]).into_owned();
    let mut limits = Limits::default();
    limits.depth = usize::MAX;
    Source::parse(bytes, &limits).unwrap_or_else(|problem| panic!("{problem:?} in:\n{shown}"))
}

pub fn with_tree<T>(source: &Source, work: impl FnOnce(&mut Tree) -> T) -> T {
    let (store, names) = (Store::new(), Names::default());
    work(&mut Tree::new(&store, source, &names))
}

pub fn written(tree: &Tree, layout: Layout) -> Vec<u8> {
    let mut output = Output::new(tree.source(), Vec::new());
    write(tree, layout, &mut output).unwrap();
    output.finish().unwrap()
}

/// A node, as far as XPath can tell.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub depth: usize,
    pub kind: Kind,
    pub name: String,
    pub value: String,
    /// It is blank text that layout may change.
    pub is_layout: bool,
}

/// All nodes in document order, with attributes by name.
pub fn entries(tree: &Tree) -> Vec<Entry> {
    // Under `xml:space` it depends on the lines that were read, which the examples test.
    let is_preserved = |node: Node| tree.ancestors(node).any(|up| tree.name_text(up) == "pre");
    let entry = |node: Node| Entry {
        depth: tree.ancestors(node).count(),
        kind: tree.kind(node),
        name: tree.name_text(node).into(),
        value: if tree.kind(node) == Kind::Element { String::new() } else { tree.value(node).into() },
        is_layout: tree.kind(node) == Kind::Text && tree.is_blank(node) && !is_preserved(node),
    };
    let with_attributes = |node: Node| {
        let mut attributes: Vec<Entry> = tree.attributes(node).map(entry).collect();
        attributes.sort_by(|a, b| a.name.cmp(&b.name));
        std::iter::once(entry(node)).chain(attributes)
    };
    tree.descendants(tree.root()).flat_map(with_attributes).collect()
}

pub fn read_back(bytes: &[u8]) -> Vec<Entry> {
    with_tree(&parse(bytes), |tree| entries(tree))
}

pub fn without_layout(mut entries: Vec<Entry>) -> Vec<Entry> {
    entries.retain(|entry| !entry.is_layout);
    entries
}

/// Layout may put a node after a comment, so those go to the end.
pub fn with_comments_last(mut entries: Vec<Entry>) -> Vec<Entry> {
    entries.sort_by_cached_key(|entry| {
        (entry.kind == Kind::Comment).then(|| (entry.depth, entry.value.clone()))
    });
    entries
}

/// Shows the first node that differs.
pub fn assert_same(found: &[Entry], expected: &[Entry], about: &str, output: &[u8]) {
    let same = found.iter().zip(expected).take_while(|(found, expected)| found == expected).count();
    assert_eq!(found.get(same), expected.get(same), "{about}\ngave \"{}\"", output.escape_ascii());
}
