//! Interned names. A program interns its names once, and each tree adds the document's to them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Tree;
use super::arena::peek;
pub use crate::document::read::XML_NAMESPACE;

/// A name as written, a prefix, a local name or a namespace URI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(u32);

impl Name {
    /// No name, no prefix, no namespace.
    pub const EMPTY: Name = Name(0);
    pub const XML: Name = Name(1);
    pub const XMLNS: Name = Name(2);
    pub const XML_NAMESPACE: Name = Name(3);

    /// A small dense number, for side tables. A program's names come first.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug)]
struct Parts {
    prefix: Name,
    local: Name,
}

/// The names of a program, which mean the same in every tree made with them.
#[derive(Clone, Debug)]
pub struct Names {
    ids: FxHashMap<Arc<str>, Name>,
    texts: Vec<Arc<str>>,
    parts: Vec<Parts>,
}

impl Default for Names {
    fn default() -> Names {
        let mut names = Names { ids: FxHashMap::default(), texts: Vec::new(), parts: Vec::new() };
        for text in ["", "xml", "xmlns"] {
            names.intern(text);
        }
        names.add(XML_NAMESPACE, None);
        names
    }
}

impl Names {
    pub fn intern(&mut self, text: &str) -> Name {
        if let Some(&name) = self.ids.get(text) {
            return name;
        }
        let parts = split(text).map(|(p, l)| Parts { prefix: self.intern(p), local: self.intern(l) });
        self.add(text, parts)
    }

    fn add(&mut self, text: &str, parts: Option<Parts>) -> Name {
        let (name, text) = (Name(self.texts.len() as u32), Arc::<str>::from(text));
        self.ids.insert(text.clone(), name);
        self.texts.push(text);
        self.parts.push(parts.unwrap_or(Parts { prefix: Name::EMPTY, local: name }));
        name
    }

    pub fn text(&self, name: Name) -> &str {
        &self.texts[name.index()]
    }

    pub fn local(&self, name: Name) -> Name {
        self.parts[name.index()].local
    }

    pub fn count(&self) -> usize {
        self.texts.len()
    }
}

/// The prefix and local part of a name with exactly one colon.
fn split(text: &str) -> Option<(&str, &str)> {
    text.split_once(':').filter(|(_, local)| !local.contains(':'))
}

/// The names that one tree has met beyond those of its program.
pub(super) struct Added<'s> {
    ids: FxHashMap<&'s str, Name>,
    texts: Vec<&'s str>,
    /// The prefix and local part of every name, the program's included.
    parts: Vec<Parts>,
}

impl Added<'_> {
    pub fn new(base: &Names) -> Self {
        Added { ids: FxHashMap::default(), texts: Vec::new(), parts: base.parts.clone() }
    }
}

impl<'s> Tree<'s> {
    pub fn intern(&self, text: &str) -> Name {
        if let Some(&name) = self.added.borrow().ids.get(text) {
            return name;
        }
        let text = self.keep(text);
        let name = self.names.ids.get(text).copied().unwrap_or_else(|| self.add_name(text));
        self.added.borrow_mut().ids.insert(text, name);
        name
    }

    fn add_name(&self, text: &'s str) -> Name {
        let parts = split(text).map(|(p, l)| Parts { prefix: self.intern(p), local: self.intern(l) });
        let mut added = self.added.borrow_mut();
        let name = Name(added.parts.len() as u32);
        added.texts.push(text);
        added.parts.push(parts.unwrap_or(Parts { prefix: Name::EMPTY, local: name }));
        name
    }

    /// `prefix:local`, or `local` if the prefix is empty.
    pub fn qualified(&self, prefix: Name, local: Name) -> Name {
        if prefix == Name::EMPTY {
            return local;
        }
        self.intern(&[self.text_of(prefix), self.text_of(local)].join(":"))
    }

    #[inline]
    pub fn text_of(&self, name: Name) -> &'s str {
        match name.index().checked_sub(self.names.count()) {
            Some(index) => self.added.borrow().texts[index],
            None => self.names.text(name),
        }
    }

    #[inline]
    pub fn prefix_of(&self, name: Name) -> Name {
        peek(&self.added, name, |added, name| added.parts[name.index()].prefix)
    }

    #[inline]
    pub fn local_of(&self, name: Name) -> Name {
        peek(&self.added, name, |added, name| added.parts[name.index()].local)
    }

    /// The prefix that an attribute of this name declares: [`Name::EMPTY`] for `xmlns`.
    #[inline]
    pub fn declared_prefix(&self, name: Name) -> Option<Name> {
        let parts = peek(&self.added, name, |added, name| added.parts[name.index()]);
        match name {
            Name::XMLNS => Some(Name::EMPTY),
            _ => (parts.prefix == Name::XMLNS).then_some(parts.local),
        }
    }
}
