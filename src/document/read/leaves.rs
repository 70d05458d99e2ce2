//! The texts, comments and instructions between two tags.

use std::ops::Range;

use super::dtd::Dtd;
use super::token::{Markup, skip_spaces};
use super::value;

/// A node that is no element.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Leaf {
    pub kind: LeafKind,
    pub span: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LeafKind {
    Text,
    Comment,
    Instruction,
}

#[derive(Clone)]
pub struct Leaves<'a> {
    pub(super) dtd: &'a Dtd,
    /// Ends where the stretch does.
    pub(super) text: &'a str,
    pub(super) at: usize,
    /// Outside the root element: the XML declaration and the DOCTYPE.
    pub(super) outside: Option<&'a [Range<usize>]>,
}

impl Iterator for Leaves<'_> {
    type Item = Leaf;

    #[inline]
    fn next(&mut self) -> Option<Leaf> {
        let bytes = self.text.as_bytes();
        if let Some(no_nodes) = self.outside {
            self.at = skip_spaces(bytes, self.at);
            while let Some(range) = no_nodes.iter().find(|range| range.start == self.at) {
                self.at = skip_spaces(bytes, range.end);
            }
        }
        if self.at >= bytes.len() {
            return None;
        }
        let start = self.at;
        self.at = value::text_end(bytes, start);
        if self.at > start && !value::is_empty_text(self.dtd, self.text, start..self.at) {
            return Some(Leaf { kind: LeafKind::Text, span: start..self.at });
        }
        let (start, markup) = (self.at, Markup::at(bytes, self.at));
        self.at = markup.end(bytes, start)?;
        let kind = if markup == Markup::Comment { LeafKind::Comment } else { LeafKind::Instruction };
        Some(Leaf { kind, span: start..self.at })
    }
}
