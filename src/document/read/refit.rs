//! Making markup mean under one prolog what it meant under another.
//!
//! An entity that is no longer declared is written as its text, and an attribute default that is no longer
//! given is written out. A character that the new encoding lacks becomes a reference.

use std::ops::Range;

use super::attributes::Attributes;
use super::dtd::{EntityKind, Meaning};
use super::prolog::Prolog;
use super::reference::Reference;
use super::refusal::{brief, describe};
use super::token::{Markup, find, name_end};
use super::unread::{self, Stretch};
use super::value::{self, Context};
use crate::diagnostic::{Code, Problem, Remedy, Result};

/// A range of a text, and what takes its place.
pub type Edit = (Range<usize>, String);

pub struct Refit<'a> {
    pub old: &'a Prolog,
    pub new: &'a Prolog,
    /// Whether the encoding changes. If not, it has all the characters that are there.
    pub transcodes: bool,
    /// Whether a reference to this entity may stay, although the new prolog cannot declare it.
    pub keeps_unread: &'a dyn Fn(&str) -> bool,
}

/// `text` with its edits made.
pub fn apply(text: &str, edits: &[Edit]) -> String {
    let (mut edited, mut at) = (String::with_capacity(text.len()), 0);
    for (range, new) in edits {
        edited.extend([&text[at..range.start], new]);
        at = range.end;
    }
    edited + &text[at..]
}

impl Refit<'_> {
    /// The edits, in order, that a stretch of well-formed content needs.
    pub fn edits(&self, text: &str, range: Range<usize>) -> Result<Vec<Edit>> {
        let mut edits = Vec::new();
        let (text, mut at) = (&text[..range.end], range.start);
        while let Some((reference, markup)) = self.scan(text, at, &mut edits)? {
            at = reference.end;
            edits.push((reference, self.expand(markup)?));
        }
        Ok(edits)
    }

    /// The text of an entity with markup, refitted, and with such entities inside it expanded too.
    fn expand(&self, markup: &str) -> Result<String> {
        let (mut expanded, mut pending) = (String::new(), vec![markup]);
        while let Some(text) = pending.pop() {
            let mut edits = Vec::new();
            let inner = self.scan(text, 0, &mut edits)?;
            expanded += &apply(&text[..inner.as_ref().map_or(text.len(), |(span, _)| span.start)], &edits);
            pending.extend(inner.into_iter().flat_map(|(span, markup)| [&text[span.end..], markup]));
        }
        Ok(expanded)
    }

    /// Finds the edits from `at` on. It stops at a reference to markup that must be expanded, and gives the
    /// reference's span and that markup.
    fn scan(&self, text: &str, mut at: usize, edits: &mut Vec<Edit>) -> Result<Option<(Range<usize>, &str)>> {
        let bytes = text.as_bytes();
        while at < bytes.len() {
            let start = at;
            match bytes[at] {
                b'<' => {
                    let markup = Markup::at(bytes, start);
                    at = markup.end(bytes, start).unwrap_or(bytes.len());
                    match markup {
                        Markup::StartTag => self.start_tag(&text[..at], start, edits)?,
                        Markup::Cdata => self.characters(text, start..at, ("]]>", "<![CDATA["), edits),
                        _ => self.check_encodable(&text[start..at])?,
                    }
                }
                b'&' => {
                    let reference;
                    (reference, at) = Reference::read(text, start)?;
                    if let Reference::Entity(name) = reference
                        && !self.stays(name, Context::Text)
                        && let Meaning::Declared(_, entity) = self.old.dtd.meaning(name)
                        && entity.expansion.has_markup
                    {
                        return Ok(Some((start..at, &entity.text)));
                    }
                    self.reference(text, start..at, reference, Context::Text, edits)?;
                }
                _ => {
                    at = find(bytes, start, *b"<&&");
                    self.characters(text, start..at, ("", ""), edits);
                }
            }
        }
        Ok(None)
    }

    /// Finds the edits in the tag that opens at `start` and ends `text`.
    fn start_tag(&self, text: &str, start: usize, edits: &mut Vec<Edit>) -> Result<()> {
        let mut end = name_end(text.as_bytes(), start + 1);
        let element = &text[start + 1..end];
        self.check_encodable(element)?;
        let still_given = self.new.dtd.defaults(self.new.dtd.list_number(element));
        for attribute in Attributes::new(&self.old.dtd, text, start, element) {
            self.check_encodable(attribute.name)?;
            let Some(span) = attribute.span else {
                if !still_given.iter().any(|(name, _)| **name == *attribute.name) {
                    let value = self.escape(attribute.raw, Context::Attribute)?;
                    edits.push((end..end, format!(" {}=\"{value}\"", attribute.name)));
                }
                continue;
            };
            end = span.end;
            let (value, mut at) = (&text[..end - 1], end - 1 - attribute.raw.len());
            loop {
                let stop = find(value.as_bytes(), at, *b"&&&");
                self.characters(text, at..stop, ("", ""), edits);
                if stop == value.len() {
                    break;
                }
                let reference;
                (reference, at) = Reference::read(text, stop)?;
                self.reference(text, stop..at, reference, Context::Attribute, edits)?;
            }
        }
        Ok(())
    }

    /// Writes the characters that the encoding lacks as references, between the two texts of `around`.
    fn characters(&self, text: &str, range: Range<usize>, around: (&str, &str), edits: &mut Vec<Edit>) {
        if !self.transcodes || self.new.encoding.is_unicode() {
            return;
        }
        for (index, c) in
            text[range.clone()].char_indices().filter(|&(_, c)| !self.new.encoding.can_encode(c))
        {
            let at = range.start + index;
            edits.push((at..at + c.len_utf8(), format!("{}&#{};{}", around.0, u32::from(c), around.1)));
        }
    }

    fn check_encodable(&self, markup: &str) -> Result<()> {
        let encoding = &self.new.encoding;
        let lacked = || markup.chars().find(|&c| !encoding.can_encode(c));
        let Some(c) = (self.transcodes && !encoding.is_unicode()).then(lacked).flatten() else {
            return Ok(());
        };
        let message = format!(
            "the encoding {} lacks {}, and a name, comment or processing instruction cannot hold a \
             character reference",
            encoding.name(),
            describe(c)
        );
        Err(Problem::error(Code::InvalidResult, message))
    }

    fn reference(
        &self,
        text: &str,
        span: Range<usize>,
        reference: Reference,
        context: Context,
        edits: &mut Vec<Edit>,
    ) -> Result<()> {
        if matches!(reference, Reference::Entity(name) if !self.stays(name, context)) {
            let spelt = self.escape(&value::expand(&self.old.dtd, reference, context), context)?;
            edits.push((span, spelt));
            return Ok(());
        }
        self.check_encodable(&text[span])
    }

    /// Whether a reference to this entity can be left as it is.
    fn stays(&self, name: &str, context: Context) -> bool {
        let (old, new) = (&self.old.dtd, &self.new.dtd);
        match (old.meaning(name), new.meaning(name)) {
            (_, Meaning::Declared(_, entity)) if context == Context::Attribute => {
                entity.expansion.not_in_value.is_none()
            }
            (_, Meaning::Declared(..)) => true,
            (Meaning::Declared(number, entity), _) if entity.kind == EntityKind::Internal => {
                // The caller's file stands in for a DTD that is not read, or for none at all.
                number >= old.own_entities && (new.tolerates_undeclared || self.new.keeps_supplied_entities)
            }
            (Meaning::Html(_), _) => new.tolerates_undeclared || self.new.keeps_supplied_entities,
            _ => new.tolerates_undeclared || (self.keeps_unread)(name),
        }
    }

    /// A value as new markup.
    fn escape(&self, value: &str, context: Context) -> Result<String> {
        let mut spelt = String::new();
        for stretch in unread::stretches(value) {
            let text = match stretch {
                Stretch::Text(text) => text,
                Stretch::Reference(reference) if self.stays(unread::name(reference), context) => {
                    spelt += &unread::printed(reference);
                    continue;
                }
                Stretch::Reference(reference) => return Err(undeclared(unread::name(reference))),
            };
            for c in text.chars() {
                match c {
                    '&' => spelt += "&amp;",
                    '<' => spelt += "&lt;",
                    '>' => spelt += "&gt;",
                    '"' if context == Context::Attribute => spelt += "&quot;",
                    '\'' if context == Context::Attribute => spelt += "&apos;",
                    '\t' | '\n' if context != Context::Attribute => spelt.push(c),
                    c if c >= ' ' && self.new.encoding.can_encode(c) => spelt.push(c),
                    c => spelt += &format!("&#{};", u32::from(c)),
                }
            }
        }
        Ok(spelt)
    }
}

#[cold]
fn undeclared(name: &str) -> Problem {
    let message = format!("the result would refer to `&{};`, which nothing in it declares", brief(name));
    Problem::error(Code::InvalidResult, message)
        .hint("keep a DOCTYPE for it, or supply a file that declares it, so that its text can be written")
        .remedy(Remedy::Entities)
}
