//! Splices of names, attributes and values.

use std::ops::Range;

use super::{Effect, NewTag, Splices, require};
use crate::document::read::{NO_PARENT, find};
use crate::document::tree::{Name, Tree};
use crate::document::write::shift::is_preformatted;

/// How many distinct names may be given, since each new one is compared with them all.
const MOST_NAMES: usize = 64;

impl Splices<'_> {
    /// Adds a text, or with a `quote` the value of an attribute.
    #[inline]
    pub(super) fn escape(&mut self, mut value: &str, quote: Option<u8>) -> Option<()> {
        let is_special = |byte: u8| byte < b' ' || matches!(byte, b'&' | b'<' | b']') || Some(byte) == quote;
        while let Some(at) = value.bytes().position(is_special) {
            let spelt = match value.as_bytes()[at] {
                b'&' => "&amp;",
                b'<' => "&lt;",
                b'"' => "&quot;",
                b'\'' => "&apos;",
                b']' if !value[at..].starts_with("]]>") => "]",
                b'\n' if quote.is_none() && self.habits().line_end == Some("\n") => "\n",
                _ => return None,
            };
            self.text.extend([&value[..at], spelt]);
            value = &value[at + 1..];
        }
        self.text += value;
        Some(())
    }

    #[inline]
    fn new_attribute(&mut self, lead: &str, name: &str, value: &str, quote: u8) -> Option<()> {
        let mark = if quote == b'"' { "\"" } else { "'" };
        self.text.extend([lead, name, "=", mark]);
        self.escape(value, Some(quote))?;
        self.text += mark;
        Some(())
    }

    /// Adds a start tag without its `>`.
    pub(super) fn open_tag(&mut self, tree: &Tree, tag: &NewTag) -> Option<()> {
        self.text.extend(["<", tree.text_of(tag.name)]);
        tag.attributes.iter().try_for_each(|&(name, value)| {
            self.new_attribute(" ", tree.text_of(name), value, self.habits().quote.as_bytes()[0])
        })
    }

    pub(super) fn set_attribute(
        &mut self,
        owner: u32,
        (name, written): (Name, &str),
        value: &str,
    ) -> Option<bool> {
        let text = self.source.text();
        self.attributes.push((owner, name));
        let (mut end, mut lead) = (self.element(owner).start as usize + 1 + self.name_of(owner).len(), None);
        for attribute in self.source.attributes(owner) {
            let span = attribute.span?;
            if attribute.name == written {
                require(!attribute.raw.bytes().any(|byte| byte < b' ' || byte == b'&'))?;
                if attribute.raw == value {
                    return Some(false);
                }
                let close = span.end - 1;
                self.escape(value, Some(text.as_bytes()[close]))?;
                return self.splice(close - attribute.raw.len()..close, Effect::Changes).map(|()| true);
            }
            (lead, end) = (Some(&text[end..span.start]), span.end);
        }
        let quote = if lead.is_some() { text.as_bytes()[end - 1] } else { self.habits().quote.as_bytes()[0] };
        self.new_attribute(lead.unwrap_or(" "), written, value, quote)?;
        self.splice(end..end, Effect::Changes).map(|()| true)
    }

    pub(super) fn delete_attribute(&mut self, owner: u32, name: Name, span: Range<usize>) -> Option<()> {
        let text = self.source.text();
        let lead = |start: usize| &text[text[..start].trim_ascii_end().len()..start];
        let own = lead(span.start);
        // Whichever attribute comes first has the first blanks.
        if !text[..span.start - own.len()].ends_with(['"', '\'']) {
            require(
                self.source.attributes(owner).all(|other| other.span.is_some_and(|at| lead(at.start) == own)),
            )?;
        }
        self.attributes.push((owner, name));
        self.splice(span.start - own.len()..span.end, Effect::Removes)
    }

    pub(super) fn set_text(&mut self, content: Range<usize>, value: &str) -> Option<bool> {
        let text = self.source.text();
        let old = &text[content.clone()];
        require(!old.is_empty() && find(old.as_bytes(), 0, *b"<&\r") == old.len())?;
        // The ends of the tags beside it are claimed too, so that no neighbour leaves or arrives.
        if old == value {
            return self.splice_between(content, [true; 2], Effect::Claims).map(|()| false);
        }
        require(!value.is_empty())?;
        self.escape(value, None)?;
        self.splice_between(content, [true; 2], Effect::Changes).map(|()| true)
    }

    /// Notes that an element gets a name, unless that matters to the DOCTYPE, to layout or to XHTML.
    #[inline]
    pub(super) fn give_name(&mut self, tree: &Tree, index: u32, name: Name) -> Option<()> {
        let element = self.element(index);
        require(element.parent != NO_PARENT && !(element.content == element.end && tree.has_declarations()))?;
        require(!(self.may_preserve && is_preformatted(self.name_of(index))))?;
        if !self.given.contains(&name) {
            require(!is_preformatted(tree.text_of(name)) && self.given.len() < MOST_NAMES)?;
            self.given.push(name);
        }
        Some(())
    }

    pub(super) fn rename(&mut self, tree: &Tree, index: u32, name: Name) -> Option<()> {
        self.give_name(tree, index, name)?;
        let (element, length) = (self.element(index), self.name_of(index).len());
        let in_end_tag = (element.content != element.end).then(|| self.source.content(index).end + 2);
        [element.start as usize + 1].into_iter().chain(in_end_tag).try_for_each(|start| {
            self.text += tree.text_of(name);
            self.splice(start..start + length, Effect::Changes)
        })
    }
}
