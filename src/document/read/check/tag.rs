//! Checking a start tag: its name, its attributes, and their namespaces.

use std::sync::Arc;

use super::Checker;
use crate::diagnostic::{Problem, Remedy, Result};
use crate::document::read::refusal::{
    brief, check_qname, expected, ill_formed, less_than_in_value, over_limit, unclosed,
};
use crate::document::read::token::{Markup, find, name_end, skip_spaces};
use crate::document::read::tolerated::{Fault, Faults};
use crate::document::read::value::{self, Context};

/// What a defaulted attribute counts for against the limit on expansion, besides its name and value.
const DEFAULT_COST: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Tag {
    /// The number of its name.
    pub name: u32,
    pub is_empty: bool,
    /// It has attributes or namespace declarations, written or defaulted.
    pub has_attributes: bool,
    pub declares: bool,
}

#[derive(Clone, Copy)]
pub struct ElementFacts {
    /// A prefix that must be bound, which `xml` need not be.
    pub(super) prefix: Option<u32>,
    /// The number of its attribute list.
    list: Option<usize>,
    pub(super) has_defaults: bool,
}

pub struct AttributeFacts {
    pub(super) role: Role,
    /// The number of the last tag that had it.
    pub(super) seen: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Plain,
    Prefixed(u32),
    Declaration,
}

impl Checker {
    /// Checks the start tag at `at`, opens its element, and gives its end too.
    #[inline(always)]
    pub(super) fn start_tag(&mut self, text: &str, at: usize) -> Result<(Tag, usize)> {
        let bytes = text.as_bytes();
        // A known name is valid, so its end can be guessed at without a look at each byte.
        let guess = find(bytes, at + 1, *b"> /");
        let (name, after) = match self.elements.find(text, at + 1, guess) {
            Some(name) => (name, guess),
            None => self.element_name(text, at + 1)?,
        };
        if self.open.len() >= self.limits.depth {
            return Err(self.too_deep(at));
        }
        self.tags += 1;

        let facts = *self.elements.facts(name);
        let mut tag = Tag { name, is_empty: false, has_attributes: false, declares: false };
        let end = match bytes[after..] {
            [b'>', ..] if !facts.has_defaults => after + 1,
            [b'/', b'>', ..] if !facts.has_defaults => {
                tag.is_empty = true;
                after + 2
            }
            _ => self.all_attributes(&mut tag, text, at, after)?,
        };
        if facts.prefix.is_some_and(|prefix| !self.scope.is_bound(prefix)) {
            note_unbound(&mut self.references.faults, &text[at + 1..after], at + 1);
        }
        self.open.push(name);
        Ok((tag, end))
    }

    /// The number and the end of the element name at `start`.
    #[inline(never)]
    pub(super) fn element_name(&mut self, text: &str, start: usize) -> Result<(u32, usize)> {
        let end = name_end(text.as_bytes(), start);
        if end == start {
            return Err(
                ill_formed(start - 1, "a bare `<` is not allowed").hint("write `&lt;` for a less-than sign")
            );
        }
        let known = self.elements.find(text, start, end);
        Ok((known.map_or_else(|| self.new_element_name(&text[start..end], start), Ok)?, end))
    }

    fn new_element_name(&mut self, name: &str, at: usize) -> Result<u32> {
        check_qname(name, at)?;
        let prefix = match name.split_once(':') {
            Some(("xmlns", _)) => return Err(ill_formed(at, "an element cannot have the prefix `xmlns`")),
            Some(("xml", _)) | None => None,
            Some((prefix, _)) => Some(self.scope.number(prefix)),
        };
        let list = self.prolog.dtd.list_number(name);
        let has_defaults = !self.prolog.dtd.defaults(list).is_empty();
        Ok(self.elements.add(name, ElementFacts { prefix, list, has_defaults }))
    }

    #[inline(never)]
    pub(super) fn new_attribute_name(&mut self, name: &str, at: usize) -> Result<u32> {
        check_qname(name, at)?;
        let role = match name.split_once(':') {
            None if name == "xmlns" => Role::Declaration,
            Some(("xmlns", _)) => Role::Declaration,
            // No other prefix can share the namespace of `xml`.
            Some(("xml", _)) | None => Role::Plain,
            Some((prefix, _)) => Role::Prefixed(self.scope.number(prefix)),
        };
        Ok(self.attributes.add(name, AttributeFacts { role, seen: 0 }))
    }

    /// Checks the rest of the tag that opens at `start`, from just after its name, and gives its end.
    #[inline(never)]
    fn all_attributes(&mut self, tag: &mut Tag, text: &str, start: usize, after: usize) -> Result<usize> {
        // In a tag that is not closed, the attributes are read all the same, to find the real mistake.
        let text = &text[..Markup::StartTag.end(text.as_bytes(), after).unwrap_or(text.len())];
        let (bytes, before) = (text.as_bytes(), self.attribute_count);
        let mut at = after;
        self.prefixed.clear();
        let end = loop {
            let next = skip_spaces(bytes, at);
            match bytes[next..] {
                [b'>', ..] => break next + 1,
                [b'/', b'>', ..] => break next + 2,
                [] => return Err(unclosed(start, "tag")),
                _ if self.attribute_count - before >= self.limits.attributes => {
                    let message = format!("this tag has more than {} attributes", self.limits.attributes);
                    return Err(over_limit(start, message, Remedy::Attributes));
                }
                _ => at = self.attribute(tag, text, next, next > at)?,
            }
        };
        tag.is_empty = bytes[end - 2] == b'/';
        if self.elements.facts(tag.name).has_defaults {
            self.defaults(tag, start)?;
        }
        tag.has_attributes = self.attribute_count > before;
        if !self.prefixed.is_empty() {
            self.check_prefixed()?;
        }
        Ok(end)
    }

    /// Checks the attribute at `at`, and gives its end.
    #[inline(always)]
    fn attribute(&mut self, tag: &mut Tag, text: &str, at: usize, is_set_apart: bool) -> Result<usize> {
        let bytes = text.as_bytes();
        let after = name_end(bytes, at);
        if after == at || !is_set_apart {
            let what = if after == at { "an attribute, `>` or `/>`" } else { "a space between attributes" };
            return Err(expected(text, at, what));
        }
        let Some((name, role)) = self.take_attribute(text, at, after)? else {
            return Err(ill_formed(at, format!("the attribute `{}` stands twice", brief(&text[at..after]))));
        };
        let open = match bytes[after..] {
            [b'=', b'"' | b'\'', ..] => after + 1,
            _ => self.opening_quote(text, after)?,
        };
        let close = self.attribute_value(text, open)?;
        match role {
            Role::Plain => {}
            Role::Prefixed(_) => self.prefixed.push((name, at)),
            Role::Declaration => {
                let (dtd, name) = (&self.prolog.dtd, &text[at..after]);
                let declared = dtd.attribute_type(self.elements.facts(tag.name).list, name);
                let uri = value::attribute(dtd, &text[open + 1..close], declared);
                self.scope.declare(name, &uri, self.open.len(), at)?;
                tag.declares = true;
            }
        }
        Ok(close + 1)
    }

    /// Counts the attribute named `text[start..end]` to the current tag, unless the tag has it already.
    #[inline(always)]
    fn take_attribute(&mut self, text: &str, start: usize, end: usize) -> Result<Option<(u32, Role)>> {
        let name = match self.attributes.find(text, start, end) {
            Some(number) => number,
            None => self.new_attribute_name(&text[start..end], start)?,
        };
        let facts = self.attributes.facts(name);
        if std::mem::replace(&mut facts.seen, self.tags) == self.tags {
            return Ok(None);
        }
        self.attribute_count += 1;
        Ok(Some((name, facts.role)))
    }

    fn opening_quote(&self, text: &str, after_name: usize) -> Result<usize> {
        let bytes = text.as_bytes();
        let equals = skip_spaces(bytes, after_name);
        if bytes.get(equals) != Some(&b'=') {
            return Err(self.with_html_hint(expected(text, equals, "`=` and the attribute's value")));
        }
        let open = skip_spaces(bytes, equals + 1);
        match bytes.get(open) {
            Some(b'"' | b'\'') => Ok(open),
            _ => Err(self.with_html_hint(expected(text, open, "a value in quotes"))),
        }
    }

    /// Checks the value after the quote at `open`, and gives the offset of the closing quote.
    #[inline(always)]
    fn attribute_value(&mut self, text: &str, open: usize) -> Result<usize> {
        let (bytes, mut at) = (text.as_bytes(), open + 1);
        loop {
            at = find(bytes, at, [bytes[open], b'<', b'&']);
            match bytes.get(at) {
                Some(b'&') => at = self.references.check(&self.prolog.dtd, text, at, Context::Attribute)?,
                Some(b'<') => return Err(less_than_in_value(at)),
                Some(_) => return Ok(at),
                None => return Err(unclosed(open, "attribute value")),
            }
        }
    }

    /// Adds the defaults that the tag at `at` does not override.
    fn defaults(&mut self, tag: &mut Tag, at: usize) -> Result<()> {
        let prolog = Arc::clone(&self.prolog);
        for (name, value) in prolog.dtd.defaults(self.elements.facts(tag.name).list) {
            // A short DOCTYPE could otherwise give each of a million tags a million attributes.
            self.references.spend(name.len().div_ceil(16), at)?;
            let taken = self.take_attribute(name, 0, name.len());
            let taken =
                taken.map_err(|problem| ill_formed(at, format!("{}, in a default", problem.message)))?;
            if taken.is_some() {
                self.references.spend(DEFAULT_COST + name.len() + value.len(), at)?;
            }
            match taken {
                Some((name, Role::Prefixed(_))) => self.prefixed.push((name, at)),
                Some((_, Role::Declaration)) => {
                    self.scope.declare(name, value, self.open.len(), at)?;
                    tag.declares = true;
                }
                Some((_, Role::Plain)) | None => {}
            }
        }
        Ok(())
    }

    /// Notes the prefixes that are not bound, and refuses two that make the same attribute.
    fn check_prefixed(&mut self) -> Result<()> {
        for &(name, at) in &self.prefixed {
            if let Role::Prefixed(prefix) = self.attributes.facts(name).role
                && !self.scope.is_bound(prefix)
            {
                note_unbound(&mut self.references.faults, self.attributes.text(name), at);
            }
        }
        let expanded = |name: u32| {
            let (prefix, local) = self.attributes.text(name).split_once(':').unwrap_or_default();
            (local, self.scope.identity(prefix).ok_or(prefix))
        };
        self.prefixed.sort_unstable_by_key(|&(name, at)| (expanded(name), at));
        match self.prefixed.windows(2).find(|pair| expanded(pair[0].0) == expanded(pair[1].0)) {
            Some(&[(first, _), (second, at)]) => {
                let (first, second) =
                    (brief(self.attributes.text(first)), brief(self.attributes.text(second)));
                Err(ill_formed(
                    at,
                    format!("`{first}` and `{second}` are one attribute: they share a namespace"),
                ))
            }
            _ => Ok(()),
        }
    }

    #[cold]
    fn too_deep(&self, at: usize) -> Problem {
        over_limit(at, format!("elements nest more than {} levels deep", self.limits.depth), Remedy::Depth)
    }
}

#[cold]
fn note_unbound(faults: &mut Faults, name: &str, at: usize) {
    faults.note(Fault::UndeclaredPrefix, name.split(':').next().unwrap_or(name), at);
}
