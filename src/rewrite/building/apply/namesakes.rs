//! Finding the last child of a name, without a walk over all the children for each node that is added.

use std::iter::successors;

use rustc_hash::FxHashMap;

use crate::document::tree::{Edit, Kind, Name, Node, Tree};

/// A parent is indexed once a search has passed this many of its children.
const NEAR: usize = 64;

/// An index for each parent with many children that has been searched.
#[derive(Default)]
pub struct Namesakes(FxHashMap<Node, Index>);

#[derive(Default)]
struct Index {
    /// Has every name that a child element has. `None` where the last one must be looked for again.
    last: FxHashMap<Name, Option<Node>>,
    /// False if the parent surely has no text but blanks.
    may_have_text: bool,
}

fn is_text(tree: &Tree, node: Node) -> bool {
    tree.kind(node) == Kind::Text && !tree.is_blank(node)
}

impl Namesakes {
    pub fn last(&mut self, tree: &Tree, parent: Node, name: Name) -> Option<Node> {
        if !self.0.contains_key(&parent) {
            let mut backwards = successors(tree.last_child(parent), |&node| tree.previous_sibling(node));
            let is_namesake = |&node: &Node| tree.kind(node) == Kind::Element && tree.name(node) == name;
            let found = backwards.by_ref().take(NEAR).find(is_namesake);
            if found.is_some() || backwards.next().is_none() {
                return found;
            }
        }
        let index = self.0.entry(parent).or_insert_with(|| Index::of(tree, parent));
        let known = *index.last.get(&name)?;
        let last = known
            .filter(|&node| tree.parent(node) == Some(parent) && tree.name(node) == name)
            .or_else(|| tree.last_element(parent, |other| other == name));
        match last {
            Some(_) => index.last.insert(name, last),
            None => index.last.remove(&name),
        };
        last
    }

    pub fn has_text_after(&self, tree: &Tree, parent: Node, child: Node) -> bool {
        self.0.get(&parent).is_none_or(|index| index.may_have_text)
            && successors(Some(child), |&node| tree.next_sibling(node)).any(|node| is_text(tree, node))
    }

    /// Takes in the edits of the journal from `start` on.
    #[inline]
    pub fn follow(&mut self, tree: &Tree, start: usize) {
        if self.0.is_empty() {
            return;
        }
        let edits = tree.journal()[start..].iter().filter(|edit| !matches!(edit, Edit::Unbound { .. }));
        for node in edits.map(Edit::node) {
            if let Some(index) = tree.parent(node).and_then(|parent| self.0.get_mut(&parent)) {
                index.note(tree, node);
            }
        }
    }
}

impl Index {
    fn of(tree: &Tree, parent: Node) -> Index {
        let mut index = Index::default();
        for child in tree.children(parent) {
            index.may_have_text |= is_text(tree, child);
            if tree.kind(child) == Kind::Element {
                index.last.insert(tree.name(child), Some(child));
            }
        }
        index
    }

    /// Takes in a child that has arrived, has moved, or has a new name or value.
    fn note(&mut self, tree: &Tree, child: Node) {
        self.may_have_text |= is_text(tree, child);
        if tree.kind(child) != Kind::Element {
            return;
        }
        let is_comparable = |&last: &Node| last != child && tree.parent(last) == tree.parent(child);
        let later = |last| if tree.order(last, child).is_lt() { child } else { last };
        let entry = self.last.entry(tree.name(child));
        entry.and_modify(|last| *last = last.filter(is_comparable).map(later)).or_insert(Some(child));
    }
}
