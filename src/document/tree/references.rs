//! Entity references in the values of a tree. [`unread`] says how a value holds one.

use super::{Node, Tree};
use crate::document::read::{chars, unread};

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

    /// The first character of a new value that the document cannot be given.
    #[inline]
    pub fn find_unwritable(&self, mut value: &str) -> Option<char> {
        loop {
            value = &value[chars::find_illegal(value)?..];
            match unread::at_start(value).filter(|_| self.has_unread()) {
                Some(reference) => value = &value[reference.len()..],
                None => return value.chars().next(),
            }
        }
    }
}
