//! The node that is being visited.

use std::borrow::Cow;

use crate::document::read::events::Event;
use crate::document::read::{Attribute, unread};
use crate::document::write::double_quoted;
use crate::language::ir::{NameTest, Space};
use crate::run::stream::formula::{Kinds, NamePart};

pub struct Node<'a> {
    pub kind: Kinds,
    /// The name as it is written, or an instruction's target, or a namespace node's prefix.
    pub name: &'a str,
    source: Source<'a>,
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Root,
    Event(&'a Event<'a>),
    Attribute(&'a Attribute<'a>, &'a Event<'a>),
    Namespace { uri: &'a str },
}

impl<'a> Node<'a> {
    pub fn root() -> Self {
        Node { kind: Kinds::ROOT, name: "", source: Source::Root }
    }

    #[inline(always)]
    pub fn new(kind: Kinds, event: &'a Event<'a>) -> Self {
        Node { kind, name: event.name(), source: Source::Event(event) }
    }

    #[inline]
    pub fn attribute(attribute: &'a Attribute<'a>, tag: &'a Event<'a>) -> Self {
        let kind =
            if declared_prefix(attribute.name).is_some() { Kinds::DECLARATION } else { Kinds::ATTRIBUTE };
        Node { kind, name: attribute.name, source: Source::Attribute(attribute, tag) }
    }

    pub fn namespace(prefix: &'a str, uri: &'a str) -> Self {
        Node { kind: Kinds::NAMESPACE, name: prefix, source: Source::Namespace { uri } }
    }

    /// Whether its value and its markup are complete at its start.
    #[inline]
    pub fn is_leaf(&self) -> bool {
        !Kinds::PARENTS.contains(self.kind)
    }

    pub fn name_part(&self, part: NamePart) -> &'a str {
        let (prefix, local) = self.name.split_once(':').unwrap_or(("", self.name));
        match (part, self.source) {
            (NamePart::Written, _) => self.name,
            (NamePart::Local, _) => local,
            (NamePart::Uri, Source::Event(tag)) if self.kind == Kinds::ELEMENT => {
                tag.namespace(prefix).unwrap_or("")
            }
            (NamePart::Uri, Source::Attribute(_, tag)) if !prefix.is_empty() => {
                tag.namespace(prefix).unwrap_or("")
            }
            (NamePart::Uri, _) => "",
        }
    }

    #[inline]
    pub fn has_name(&self, test: &NameTest) -> bool {
        if let (Space::AsWritten, None, Some(local)) = (&test.space, &test.prefix, &test.local) {
            return self.name == local;
        }
        test.local.as_ref().is_none_or(|local| local == self.name_part(NamePart::Local))
            && match &test.space {
                Space::AsWritten => {
                    test.prefix.as_deref() == self.name.split_once(':').map(|(prefix, _)| prefix)
                }
                Space::Any => true,
                Space::Uris(uris) => uris.iter().any(|uri| uri == self.name_part(NamePart::Uri)),
            }
    }

    pub fn is_cdata(&self) -> bool {
        let markup = self.markup();
        self.kind == Kinds::TEXT
            && markup.trim_ascii().starts_with("<![CDATA[")
            && markup.trim_ascii().ends_with("]]>")
    }

    /// The event that holds it. The root and namespace nodes have none.
    pub fn event(&self) -> Option<&'a Event<'a>> {
        match self.source {
            Source::Event(event) | Source::Attribute(_, event) => Some(event),
            Source::Root | Source::Namespace { .. } => None,
        }
    }

    /// The value of a leaf.
    pub fn value(&self) -> Cow<'a, str> {
        match self.source {
            Source::Root => "".into(),
            Source::Event(event) => event.value(),
            Source::Attribute(attribute, tag) => tag.attribute_value(attribute),
            Source::Namespace { uri } => uri.into(),
        }
    }

    /// The markup of a leaf.
    pub fn markup(&self) -> Cow<'a, str> {
        match self.source {
            Source::Root => "".into(),
            Source::Event(event) => event.raw().into(),
            Source::Attribute(Attribute { span: Some(_), raw, .. }, _) => {
                double_quoted(self.name, raw).into()
            }
            Source::Attribute(..) => unwritten(self.name, &self.value()),
            Source::Namespace { uri } => declaration(self.name, uri),
        }
    }

    /// A defaulted attribute is at the end of its tag, and a namespace node nowhere.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        match self.source {
            Source::Root => Some((1, 1)),
            Source::Event(event) => Some(event.line_and_column(0)),
            Source::Attribute(attribute, tag) => Some(
                tag.line_and_column(attribute.span.as_ref().map_or(tag.raw().len() - 1, |span| span.start)),
            ),
            Source::Namespace { .. } => None,
        }
    }
}

/// The prefix that an attribute of this name declares, which is empty for `xmlns`.
#[inline]
pub fn declared_prefix(name: &str) -> Option<&str> {
    let rest = name.strip_prefix("xmlns")?;
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix(':') }
}

pub fn declaration(prefix: &str, uri: &str) -> Cow<'static, str> {
    if prefix.is_empty() { unwritten("xmlns", uri) } else { unwritten(&format!("xmlns:{prefix}"), uri) }
}

fn unwritten(name: &str, value: &str) -> Cow<'static, str> {
    let escapes = [('&', "&amp;"), ('<', "&lt;"), ('\t', "&#9;"), ('\n', "&#10;"), ('\r', "&#13;")];
    let escaped = escapes.iter().fold(value.to_owned(), |text, (c, reference)| text.replace(*c, reference));
    double_quoted(name, &unread::printed(escaped)).into()
}
