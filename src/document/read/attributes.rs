//! The attributes of a checked start tag.

use std::borrow::Cow;
use std::ops::Range;

use smallvec::SmallVec;

use super::dtd::Dtd;
use super::token::{find, skip_spaces};
use super::value;

/// An attribute or a namespace declaration.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute<'a> {
    pub name: &'a str,
    /// From the name to just after the closing quote; `None` if it is defaulted.
    pub span: Option<Range<usize>>,
    /// What stands between the quotes, or the normalised default.
    pub raw: &'a str,
}

impl<'a> Attribute<'a> {
    #[inline]
    pub(super) fn value(&self, dtd: &'a Dtd, element: &str) -> Cow<'a, str> {
        match self.span {
            Some(_) => {
                value::attribute(dtd, self.raw, dtd.attribute_type(dtd.list_number(element), self.name))
            }
            None => self.raw.into(),
        }
    }
}

/// The written attributes in their order, then the defaulted ones.
#[derive(Clone)]
pub struct Attributes<'a> {
    written: Written<'a>,
    /// Where the written ones start.
    first: usize,
    defaults: &'a [(Box<str>, Box<str>)],
    /// The written names, sorted. Filled only when there are defaults to compare with.
    names: SmallVec<[&'a str; 2]>,
}

impl<'a> Attributes<'a> {
    /// The attributes in the tag of `element` that opens at `start`.
    #[inline]
    pub(super) fn new(dtd: &'a Dtd, text: &'a str, start: usize, element: &str) -> Attributes<'a> {
        let first = start + 1 + element.len();
        let written = Written { text, at: first };
        Attributes {
            written,
            first,
            defaults: dtd.defaults(dtd.list_number(element)),
            names: SmallVec::new(),
        }
    }

    fn next_default(&mut self) -> Option<Attribute<'a>> {
        if self.names.is_empty() {
            self.names.extend(Written { at: self.first, ..self.written }.map(|attribute| attribute.name));
            self.names.sort_unstable();
        }
        loop {
            let (name, value) = self.defaults.split_off_first()?;
            if self.names.binary_search(&&**name).is_err() {
                return Some(Attribute { name, span: None, raw: value });
            }
        }
    }
}

impl<'a> Iterator for Attributes<'a> {
    type Item = Attribute<'a>;

    #[inline]
    fn next(&mut self) -> Option<Attribute<'a>> {
        self.written.next().or_else(|| if self.defaults.is_empty() { None } else { self.next_default() })
    }
}

/// The attributes that are written in a well-formed start tag of this element.
pub fn written_attributes<'a>(tag: &'a str, element: &str) -> impl Iterator<Item = Attribute<'a>> + use<'a> {
    Written { text: tag, at: 1 + element.len() }
}

#[derive(Clone)]
struct Written<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Iterator for Written<'a> {
    type Item = Attribute<'a>;

    #[inline]
    fn next(&mut self) -> Option<Attribute<'a>> {
        let bytes = self.text.as_bytes();
        let start = skip_spaces(bytes, self.at);
        if matches!(bytes.get(start), None | Some(b'>' | b'/')) {
            return None;
        }
        let equals = find(bytes, start, *b"=");
        let name = self.text[start..equals].trim_ascii_end();
        let open = skip_spaces(bytes, equals + 1);
        let close =
            if bytes[open] == b'"' { find(bytes, open + 1, *b"\"") } else { find(bytes, open + 1, *b"'") };
        self.at = close + 1;
        Some(Attribute { name, span: Some(start..self.at), raw: &self.text[open + 1..close] })
    }
}
