//! Entity references in the values of a tree. [`unread`] says how a value holds one.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ops::Range;

use super::{Kind, Node, Spelling, Tree};
use crate::document::read::{UnitKind, chars, unread};

/// A name such as `&prod;` is read as in HTML, although a DTD that was not read may define it otherwise.
/// So the characters that came from one are tracked into new values, and written as the reference again.
#[derive(Default)]
pub(super) struct Assumed<'s> {
    /// Whether some source has such a reference.
    pub is_possible: Cell<bool>,
    /// Whether a new value is being worked out.
    pub is_noting: Cell<bool>,
    /// The nodes whose values were read for it.
    pub read: RefCell<Vec<Node>>,
    /// Where new values have such characters, as addresses in the tree's store, and the entities' names.
    written: RefCell<BTreeMap<usize, (usize, &'s str)>>,
}

/// The bytes of a value that a reference spelt, and the entity's name.
type Spelt<'s> = (Range<usize>, &'s str);

impl<'s> Tree<'s> {
    /// False if no value of this tree holds an unread reference. Attaching a source may make it true.
    #[inline]
    pub fn has_unread(&self) -> bool {
        self.has_unread.get()
    }

    /// The value that is written as `&name;`.
    pub fn reference(&self, name: &str) -> &'s str {
        self.has_unread.set(true);
        self.keep(&unread::reference(name))
    }

    /// Like [`Tree::value_is`], but an unread reference also equals the text `&name;`, as it does for `=`.
    #[inline]
    pub fn value_prints_as(&self, node: Node, expected: &str) -> bool {
        match self.has_unread() && expected.contains(';') {
            true => unread::printed(self.value(node)) == unread::printed(expected),
            false => self.value_is(node, expected),
        }
    }

    /// Works out a new value and keeps it. What it copies from an [assumed](Assumed) reference will be
    /// written as that reference.
    #[inline]
    pub fn new_value<E>(&self, evaluate: impl FnOnce() -> Result<Cow<'s, str>, E>) -> Result<&'s str, E> {
        let Assumed { is_possible, is_noting, read, .. } = &self.assumed;
        if !is_possible.get() {
            return Ok(self.hold(evaluate()?));
        }
        let (was_noting, start) = (is_noting.replace(true), read.borrow().len());
        let value = evaluate();
        is_noting.set(false);
        let nodes = read.borrow_mut().split_off(start);
        let value = value.map(|value| self.track_references(value, nodes));
        is_noting.set(was_noting);
        value
    }

    #[cold]
    fn track_references(&self, value: Cow<'s, str>, mut nodes: Vec<Node>) -> &'s str {
        /// A value that reads more nodes has searched for them, and the last ones are what it found.
        const MOST_NODES: usize = 64;
        if value.is_ascii() {
            return self.hold(value);
        }
        nodes.dedup();
        let read = nodes.iter().rev().take(MOST_NODES).map(|&node| self.value_with_references(node));
        let found = references_in(&value, &read.collect::<Vec<_>>());
        if found.is_empty() {
            return self.hold(value);
        }
        let value = self.keep(&value);
        let entries =
            found.into_iter().map(|(at, name)| (value.as_ptr().addr() + at.start, (at.len(), name)));
        self.assumed.written.borrow_mut().extend(entries);
        value
    }

    /// A node's value, and where assumed references spelt it.
    fn value_with_references(&self, node: Node) -> (String, Vec<Spelt<'s>>) {
        let (mut whole, mut spelt) = (String::new(), Vec::new());
        let inside = self.descendants(node).filter(|&inner| self.kind(inner) == Kind::Text);
        let is_leaf = matches!(self.kind(node), Kind::Text | Kind::Attribute);
        for leaf in is_leaf.then_some(node).into_iter().chain(inside) {
            for (piece, _) in self.spelling(leaf).pieces() {
                let (start, value) = (whole.len(), self.hold(piece.value()));
                let own = match piece {
                    Spelling::Source { source, span, .. } => {
                        let (mut at, mut own) = (0, Vec::new());
                        for unit in source.units(span.clone(), self.kind(leaf) == Kind::Attribute) {
                            let name = source.text()[unit.span].trim_matches(['&', ';']);
                            if unit.kind == UnitKind::Reference && source.assumes(name) {
                                own.push((at..at + unit.value.len(), name));
                            }
                            at += unit.value.len();
                        }
                        own.retain(|_| at == value.len());
                        own
                    }
                    _ => self.assumed_references(value),
                };
                spelt.extend(own.into_iter().map(|(at, name)| (start + at.start..start + at.end, name)));
                whole += value;
            }
        }
        (whole, spelt)
    }

    /// The stretches of `text` that are to be written as references. `text` is a slice of a value from [`Tree::new_value`].
    #[inline]
    pub fn assumed_references(&self, text: &str) -> Vec<Spelt<'s>> {
        if !self.assumed.is_possible.get() {
            return Vec::new();
        }
        let (start, written) = (text.as_ptr().addr(), self.assumed.written.borrow());
        let inside = written.range(start..start + text.len());
        let spelt = inside.map(|(&at, &(length, name))| (at - start..at - start + length, name));
        spelt.filter(|(at, _)| at.end <= text.len()).collect()
    }

    /// The first character of a new value that the document cannot be given.
    #[inline]
    pub fn find_unwritable(&self, mut value: &str) -> Option<char> {
        loop {
            value = &value[chars::find_illegal(value)?..];
            match unread::at_start(value).filter(|_| self.has_unread()) {
                Some(reference) => value = &value[reference.len()..],
                None if value.starts_with(|c| self.source().allows_control(c)) => value = &value[1..],
                None => return value.chars().next(),
            }
        }
    }
}

/// Finds the characters of a new value that came from references. `read` has the values that it was made from,
/// the latest first.
fn references_in<'s>(value: &str, read: &[(String, Vec<Spelt<'s>>)]) -> Vec<Spelt<'s>> {
    if let Some((whole, spelt)) = read.first()
        && (read.len() == 1 || whole == value)
        && let Some(start) = value.find(whole.as_str())
    {
        return spelt.iter().map(|(at, name)| (start + at.start..start + at.end, *name)).collect();
    }
    // Characters that were cut out or rearranged are known only if nothing else spelt them.
    let mut names = BTreeMap::<&str, (&'s str, usize)>::new();
    for (whole, spelt) in read {
        for (at, name) in spelt.iter().filter(|(at, _)| !whole[at.clone()].is_ascii()) {
            let (first, count) = names.entry(&whole[at.clone()]).or_insert((name, 0));
            *count += usize::from(first == name);
        }
    }
    let mut found: Vec<Spelt> = Vec::new();
    for (text, (name, count)) in names {
        if read.iter().map(|(whole, _)| whole.matches(text).count()).sum::<usize>() == count {
            found.extend(value.match_indices(text).map(|(at, _)| (at..at + text.len(), name)));
        }
    }
    found.sort_by_key(|(at, _)| at.start);
    found.dedup_by(|(next, _), (at, _)| next.start < at.end);
    found
}
