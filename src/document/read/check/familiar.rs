//! The tokens that need no more than a glance: plain text, and tags whose names have been checked before.
//!
//! Each function gives `None` for anything else, right or wrong, and leaves that to [`Checker::token`].
//! They may be asked only inside an element.

use super::tag::Role;
use super::{Checker, Tag};
use crate::document::read::token::{find, skip_spaces};

impl Checker {
    /// The end of the text at `at`, if it has no reference, `]` or CDATA section.
    #[inline(always)]
    pub fn familiar_text(bytes: &[u8], at: usize) -> Option<usize> {
        let end = find(bytes, at, *b"<&]");
        matches!(bytes.get(end..end + 2), Some(&[b'<', next]) if next != b'!').then_some(end)
    }

    /// Closes the open element if its end tag is at `at`, and gives the end of that.
    #[inline(always)]
    pub fn familiar_end_tag(&mut self, bytes: &[u8], at: usize) -> Option<usize> {
        let end = self.elements.end_at(*self.open.last()?, bytes, at + "</".len())?;
        (*bytes.get(end)? == b'>').then(|| {
            self.close();
            end + 1
        })
    }

    /// Opens the element whose start tag is at `at`, unless that is empty, and gives the tag's end too.
    #[inline(always)]
    pub fn familiar_start_tag(&mut self, text: &str, at: usize) -> Option<(Tag, usize)> {
        let bytes = text.as_bytes();
        let mut close = find(bytes, at + 1, *b"> /\n");
        let name = self.elements.find(text, at + 1, close)?;
        let facts = *self.elements.facts(name);
        if facts.has_defaults
            || self.open.len() >= self.limits.depth
            || facts.prefix.is_some_and(|prefix| !self.scope.is_bound(prefix))
        {
            return None;
        }
        let mut count = 0;
        if !matches!(bytes.get(close)?, b'>' | b'/') {
            (count, close) = self.familiar_attributes(text, close)?;
        }
        let is_empty = bytes[close] == b'/';
        if !is_empty {
            self.open.push(name);
        } else if *bytes.get(close + 1)? != b'>' {
            return None;
        }
        self.attribute_count += count;
        let tag = Tag { name, is_empty, has_attributes: count > 0, declares: false };
        Some((tag, close + 1 + usize::from(is_empty)))
    }

    /// How many attributes follow `at`, and where the `>` or `/` after them is.
    #[inline(always)]
    fn familiar_attributes(&mut self, text: &str, mut at: usize) -> Option<(usize, usize)> {
        let (bytes, mut count, mut only_prefix) = (text.as_bytes(), 0, None);
        self.tags += 1;
        loop {
            let start = skip_spaces(bytes, at);
            if matches!(bytes.get(start)?, b'>' | b'/') {
                return (count <= self.limits.attributes).then_some((count, start));
            }
            let equals = find(bytes, start, *b"=");
            let name = self.attributes.find(text, start, equals).filter(|_| start > at)?;
            let facts = self.attributes.facts(name);
            if std::mem::replace(&mut facts.seen, self.tags) == self.tags {
                return None;
            }
            match facts.role {
                Role::Plain => {}
                // Two prefixes might share a namespace.
                Role::Prefixed(own) if *only_prefix.get_or_insert(own) == own && self.scope.is_bound(own) => {
                }
                Role::Prefixed(_) | Role::Declaration => return None,
            }
            let (quote, end) = match *bytes.get(equals + 1)? {
                b'"' => (b'"', find(bytes, equals + 2, *b"\"<&")),
                b'\'' => (b'\'', find(bytes, equals + 2, *b"'<&")),
                _ => return None,
            };
            if *bytes.get(end)? != quote {
                return None;
            }
            (at, count) = (end + 1, count + 1);
        }
    }
}
