//! One event of a stream. Nothing is decoded until it is asked for.

use std::borrow::Cow;
use std::sync::Arc;

use super::window::Window;
use crate::document::read::attributes::{Attribute, Attributes};
use crate::document::read::check::Checker;
use crate::document::read::dtd::Dtd;
use crate::document::read::prolog::Prolog;
use crate::document::read::value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventKind {
    Start,
    /// Also after an empty tag, and then with no source text of its own.
    End,
    /// A whole text node: all of a run of characters, references and CDATA sections.
    Text,
    Comment,
    Instruction,
    /// Source that is no node: the declaration, the DOCTYPE, blanks outside the root, a text with an empty
    /// value.
    Filler,
}

/// The source texts of all events, joined, are the text of the document.
#[derive(Clone, Copy)]
pub struct Event<'a> {
    pub kind: EventKind,
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) window: &'a Window,
    pub(super) checker: &'a Checker,
}

impl<'a> Event<'a> {
    /// The source text.
    #[inline]
    pub fn raw(&self) -> &'a str {
        &self.window.text[self.start..self.end]
    }

    /// The name of an element as written, or the target of an instruction; else empty.
    #[inline]
    pub fn name(&self) -> &'a str {
        match self.kind {
            EventKind::Start | EventKind::End => self.element(),
            EventKind::Instruction => value::instruction(self.raw()).0,
            _ => "",
        }
    }

    /// The value of a text, comment or instruction; else empty.
    #[inline]
    pub fn value(&self) -> Cow<'a, str> {
        match self.kind {
            EventKind::Text => value::text(self.dtd(), self.raw()),
            EventKind::Comment => value::comment(self.raw()),
            EventKind::Instruction => value::instruction(self.raw()).1,
            _ => "".into(),
        }
    }

    /// The written attributes of a start tag in their order, then the defaulted ones, with the namespace
    /// declarations. Their spans are into [`Event::raw`].
    #[inline]
    pub fn attributes(&self) -> Attributes<'a> {
        match self.kind {
            EventKind::Start => Attributes::new(self.dtd(), self.raw(), 0, self.element()),
            _ => Attributes::new(self.dtd(), "", 0, ""),
        }
    }

    #[inline]
    pub fn attribute_value(&self, attribute: &Attribute<'a>) -> Cow<'a, str> {
        attribute.value(self.dtd(), self.element())
    }

    /// The namespace that a prefix has here. The empty prefix gives the default namespace.
    pub fn namespace(&self, prefix: &str) -> Option<&'a str> {
        self.checker.scope.namespace(prefix)
    }

    /// Each prefix that is in scope here, with its namespace. The default namespace has the empty prefix.
    pub fn bindings(&self) -> impl Iterator<Item = (&'a str, &'a str)> + use<'a> {
        self.checker.scope.bindings()
    }

    /// What [`Source::parse_chunk_text`](crate::document::read::Source::parse_chunk_text) needs.
    pub fn prolog(&self) -> &'a Arc<Prolog> {
        &self.checker.prolog
    }

    /// The line and column, both from 1, of a byte of [`Event::raw`].
    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        self.window.line_and_column(self.start + offset)
    }

    #[inline]
    fn element(&self) -> &'a str {
        self.checker.open_name().unwrap_or("")
    }

    #[inline]
    fn dtd(&self) -> &'a Dtd {
        &self.checker.prolog.dtd
    }
}
