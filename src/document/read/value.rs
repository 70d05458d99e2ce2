//! From checked source text to values: references, CDATA sections, line ends and attribute normalisation.

use std::borrow::Cow;
use std::ops::Range;

use super::dtd::{AttributeType, Dtd, EntityKind, Meaning};
use super::reference::Reference;
use super::token::{CDATA_CLOSE, CDATA_OPEN, Markup, find, name_end, skip_spaces};
use super::unread;

/// A stretch of source that spells part of a value. The values of all units, joined, are the whole value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unit<'a> {
    pub kind: UnitKind,
    pub span: Range<usize>,
    pub value: Cow<'a, str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnitKind {
    /// Characters that stand for themselves. Only this kind can be cut.
    Literal,
    /// A character or entity reference. The value of an [unread] one is that reference, with its mark.
    Reference,
    /// CR or CRLF, read as a line feed. In an attribute also a tab or line feed, and all are read as a space.
    LineEnd,
    CdataOpen,
    CdataClose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    Text,
    Cdata,
    Attribute,
}

/// The units of a run of text, references and CDATA sections, or of what stands between an attribute's
/// quotes.
#[derive(Clone)]
pub struct Units<'a> {
    dtd: &'a Dtd,
    /// Ends where the value does.
    text: &'a str,
    at: usize,
    context: Context,
}

impl<'a> Units<'a> {
    pub(super) fn new(dtd: &'a Dtd, text: &'a str, span: Range<usize>, context: Context) -> Units<'a> {
        Units { dtd, text: &text[..span.end], at: span.start, context }
    }

    fn literal_end(&self) -> usize {
        let bytes = self.text.as_bytes();
        match self.context {
            Context::Text => find(bytes, self.at, *b"<&\r"),
            Context::Attribute => {
                (self.at..bytes.len()).find(|&at| changes_in_attribute(bytes[at])).unwrap_or(bytes.len())
            }
            Context::Cdata => {
                let mut stops =
                    memchr::memchr2_iter(b']', b'\r', &bytes[self.at..]).map(|found| self.at + found);
                let stops_here = |&at: &usize| bytes[at] == b'\r' || self.text[at..].starts_with(CDATA_CLOSE);
                stops.find(stops_here).unwrap_or(bytes.len())
            }
        }
    }

    /// The unit at `self.at`, which is no literal, with its length.
    fn special(&mut self) -> Option<(UnitKind, usize, Cow<'a, str>)> {
        let rest = &self.text[self.at..];
        Some(match rest.as_bytes().first()? {
            b'&' => {
                let (reference, length) = Reference::read(rest, 0).ok()?;
                (UnitKind::Reference, length, expand(self.dtd, reference, self.context))
            }
            b'<' => {
                self.context = Context::Cdata;
                (UnitKind::CdataOpen, CDATA_OPEN.len(), "".into())
            }
            b']' => {
                self.context = Context::Text;
                (UnitKind::CdataClose, CDATA_CLOSE.len(), "".into())
            }
            _ => {
                let value = if self.context == Context::Attribute { " " } else { "\n" };
                (UnitKind::LineEnd, if rest.starts_with("\r\n") { 2 } else { 1 }, value.into())
            }
        })
    }
}

impl<'a> Iterator for Units<'a> {
    type Item = Unit<'a>;

    fn next(&mut self) -> Option<Unit<'a>> {
        let (start, end) = (self.at, self.literal_end());
        let (kind, length, value) = match end > start {
            true => (UnitKind::Literal, end - start, self.text[start..end].into()),
            false => self.special()?,
        };
        self.at += length;
        Some(Unit { kind, span: start..self.at, value })
    }
}

#[inline]
fn changes_in_attribute(byte: u8) -> bool {
    (byte == b'&') | (byte < b' ')
}

/// The value of a reference.
pub fn expand<'a>(dtd: &'a Dtd, reference: Reference<'a>, context: Context) -> Cow<'a, str> {
    match resolve(dtd, reference) {
        Resolved::Value(value) => value,
        Resolved::Replacement(text) => expand_replacement(dtd, text, context),
    }
}

enum Resolved<'a> {
    Value(Cow<'a, str>),
    /// An entity's text, which may hold more references.
    Replacement(&'a str),
}

fn resolve<'a>(dtd: &'a Dtd, reference: Reference<'a>) -> Resolved<'a> {
    Resolved::Value(match reference {
        Reference::Character(c) | Reference::Control(c) | Reference::Surrogates(c) => c.to_string().into(),
        Reference::Predefined(value) => value.into(),
        Reference::Entity(name) => match dtd.meaning(name) {
            Meaning::Declared(_, entity) if entity.kind == EntityKind::Internal => {
                return Resolved::Replacement(&entity.text);
            }
            Meaning::Html(value) => value.into(),
            Meaning::Declared(..) | Meaning::Unknown => unread::reference(name).into(),
        },
    })
}

/// Line ends in replacement text were normalised when it was declared; a CR that is left came from `&#13;`.
fn expand_replacement<'a>(dtd: &'a Dtd, text: &'a str, context: Context) -> Cow<'a, str> {
    let mut value = Cow::Borrowed("");
    let mut pending = vec![text];
    while let Some(text) = pending.pop() {
        let (literal, rest) = text.split_at(text.find('&').unwrap_or(text.len()));
        match context == Context::Attribute && literal.bytes().any(changes_in_attribute) {
            true => append(&mut value, literal.replace(['\t', '\n', '\r'], " ").into()),
            false => append(&mut value, literal.into()),
        }
        if !rest.is_empty()
            && let Ok((reference, end)) = Reference::read(rest, 0)
        {
            pending.push(&rest[end..]);
            match resolve(dtd, reference) {
                Resolved::Value(more) => append(&mut value, more),
                Resolved::Replacement(text) => pending.push(text),
            }
        }
    }
    value
}

/// Stays borrowed as long as there is one part.
#[inline]
fn append<'a>(value: &mut Cow<'a, str>, more: Cow<'a, str>) {
    if value.is_empty() {
        *value = more;
    } else if !more.is_empty() {
        value.to_mut().push_str(&more);
    }
}

fn join<'a>(dtd: &'a Dtd, raw: &'a str, context: Context) -> Cow<'a, str> {
    let mut value = Cow::Borrowed("");
    for unit in Units::new(dtd, raw, 0..raw.len(), context) {
        if let Cow::Borrowed(first) = value
            && !first.is_empty()
            && !unit.value.is_empty()
        {
            value = Cow::Owned(String::with_capacity(raw.len()) + first);
        }
        append(&mut value, unit.value);
    }
    value
}

/// The value of a run of text, references and CDATA sections.
#[inline]
pub fn text<'a>(dtd: &'a Dtd, raw: &'a str) -> Cow<'a, str> {
    if find(raw.as_bytes(), 0, *b"<&\r") == raw.len() { raw.into() } else { join(dtd, raw, Context::Text) }
}

/// Has such a run in `text`, which is not empty itself, an empty value?
#[inline]
pub fn is_empty_text(dtd: &Dtd, text: &str, span: Range<usize>) -> bool {
    matches!(text.as_bytes()[span.start], b'<' | b'&')
        && Units::new(dtd, text, span, Context::Text).all(|unit| unit.value.is_empty())
}

/// The text in a stretch of content, without its tags, comments and instructions.
pub fn content<'a>(dtd: &'a Dtd, raw: &'a str) -> Cow<'a, str> {
    let bytes = raw.as_bytes();
    let (mut value, mut at) = (Cow::Borrowed(""), 0);
    while at < bytes.len() {
        let start = at;
        if bytes[at] == b'<' && Markup::at(bytes, at) != Markup::Cdata {
            at = Markup::at(bytes, at).end(bytes, at).unwrap_or(bytes.len());
        } else if matches!(bytes[at], b'<' | b'&' | b'\r') {
            at = text_end(bytes, at);
            append(&mut value, join(dtd, &raw[start..at], Context::Text));
        } else {
            at = find(bytes, at, *b"<&\r");
            append(&mut value, raw[start..at].into());
        }
    }
    value
}

/// The end of the run of text, references and CDATA sections at `at`.
#[inline]
pub fn text_end(bytes: &[u8], mut at: usize) -> usize {
    loop {
        at = find(bytes, at, *b"<<<");
        if at == bytes.len() || Markup::at(bytes, at) != Markup::Cdata {
            return at;
        }
        at = Markup::Cdata.end(bytes, at).unwrap_or(bytes.len());
    }
}

/// The value of what stands between an attribute's quotes.
#[inline]
pub fn attribute<'a>(dtd: &'a Dtd, raw: &'a str, declared: AttributeType) -> Cow<'a, str> {
    let changes = raw.bytes().fold(false, |any, byte| any | changes_in_attribute(byte));
    let value = if changes { join(dtd, raw, Context::Attribute) } else { raw.into() };
    if declared == AttributeType::Cdata
        || !(value.starts_with(' ') || value.ends_with(' ') || value.contains("  "))
    {
        return value;
    }
    value.split(' ').filter(|token| !token.is_empty()).collect::<Vec<_>>().join(" ").into()
}

pub fn comment(raw: &str) -> Cow<'_, str> {
    normalize_line_ends(&raw["<!--".len()..raw.len() - "-->".len()])
}

/// The target and the data of a processing instruction.
pub fn instruction(raw: &str) -> (&str, Cow<'_, str>) {
    let inside = &raw["<?".len()..raw.len() - "?>".len()];
    let end = name_end(inside.as_bytes(), 0);
    (&inside[..end], normalize_line_ends(&inside[skip_spaces(inside.as_bytes(), end)..]))
}

pub fn normalize_line_ends(raw: &str) -> Cow<'_, str> {
    if raw.contains('\r') { raw.replace("\r\n", "\n").replace('\r', "\n").into() } else { raw.into() }
}
