//! Scanning XML literals and templates. Their holes are code again, which the grammar reads.

use super::ast::Name;
use super::expression::error;
use super::plain::{Code, Scanner};
use super::reader::too_deep;
use super::spelling::Corrected;
use crate::diagnostic::{self, Problem, Result, Span};
use crate::document::read::chars::{self, is_blank, is_name_char};
use crate::document::read::{normalize_line_ends, unread};
use crate::language::ir::{Attribute, Content, Element};

/// How the grammar sees markup: its first byte, the others, its last byte, and the first of one with a fault.
const OPEN: char = '\u{1}';
const INSIDE: char = '\u{2}';
const CLOSE: &str = "\u{3}";
const FAULTY: char = '\u{4}';

/// A literal or a template, with its holes left blank.
#[derive(Clone)]
pub struct Scanned {
    pub content: Vec<Content<()>>,
    /// Each `${a.b}` that was taken as text.
    pub properties: Vec<Name>,
}

/// The kinds of text, which differ in what ends them and in their escapes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Text {
    Content,
    Attribute(char),
    Template,
}

struct Markup<'m, 't> {
    scanner: &'m mut Scanner<'t>,
    properties: Vec<Name>,
}

impl Scanner<'_> {
    /// Scans from a `<` or a backtick. After a fault, the scan goes on just behind that character.
    pub fn literal_or_template(&mut self) {
        let (start, levels) = (self.at(), self.levels_left);
        let mut markup = Markup { scanner: self, properties: Vec::new() };
        let content = markup.whole();
        let scanned = content.map(|content| Scanned { content, properties: markup.properties });
        self.levels_left = levels;
        if scanned.is_ok() {
            let end = self.at();
            self.plain.text.replace_range(start..start + 1, OPEN.encode_utf8(&mut [0]));
            self.plain.text.replace_range(end - 1..end, CLOSE);
        } else {
            // Nothing after the first fault is parsed, so the rest is not scanned again.
            self.plain.text.truncate(start);
            self.fill(FAULTY, 1);
            self.fill(' ', self.text.len() - start - 1);
        }
        self.plain.markup.insert(start, scanned);
    }
}

impl<'t> Markup<'_, 't> {
    fn rest(&self) -> &'t str {
        self.scanner.rest()
    }

    fn skip(&mut self, length: usize) -> &'t str {
        let skipped = &self.rest()[..length];
        self.scanner.fill(INSIDE, length);
        skipped
    }

    fn eat(&mut self, text: &str) -> bool {
        self.rest().starts_with(text) && self.skip(text.len()) == text
    }

    fn skip_blanks(&mut self) -> bool {
        !self.skip(self.rest().len() - self.rest().trim_ascii_start().len()).is_empty()
    }

    fn ahead(&self, length: usize) -> Span {
        self.scanner.span(self.scanner.at(), self.scanner.at() + length)
    }

    fn next_character(&self) -> Span {
        self.ahead(self.rest().chars().next().map_or(0, char::len_utf8))
    }

    fn since(&self, start: usize) -> Span {
        self.scanner.span(start, self.scanner.at())
    }

    fn repair(&self, message: impl Into<String>, span: Span, label: &str, with: &str) -> Problem {
        error(message, span, label).corrected(self.scanner.text, span, with)
    }

    fn descend(&mut self) -> Result<()> {
        let Some(left) = self.scanner.levels_left.checked_sub(1) else {
            return Err(too_deep(self.ahead(0), self.scanner.nesting));
        };
        self.scanner.levels_left = left;
        Ok(())
    }

    fn whole(&mut self) -> Result<Vec<Content<()>>> {
        let opener = self.ahead(1);
        if !self.eat("`") {
            return Ok(vec![self.node()?]);
        }
        self.descend()?;
        let parts = self.text(Text::Template)?;
        match self.eat("`") {
            true => Ok(parts),
            false => Err(error("this template is never closed", opener, "it starts here")
                .hint("end it with a backtick")),
        }
    }

    /// What starts with `<`.
    fn node(&mut self) -> Result<Content<()>> {
        let start = self.scanner.at();
        if self.eat("<!--") {
            let (text, opener) = (self.until("-->", start)?, self.scanner.span(start, start + 4));
            if text.contains("--") || text.ends_with('-') {
                return Err(error("a comment cannot hold `--`, or end with `-`", opener, "in this comment"));
            }
            Ok(Content::Comment(text))
        } else if self.eat("<![CDATA[") {
            self.until("]]>", start).map(Content::Cdata)
        } else if self.eat("<?") {
            let text = self.until("?>", start)?;
            let (target, data) = text.split_once(|c: char| c.is_ascii_whitespace()).unwrap_or((&text, ""));
            if !chars::is_ncname(target) || target.eq_ignore_ascii_case("xml") {
                return Err(error(
                    format!("`{target}` cannot name an instruction"),
                    self.since(start),
                    "here",
                ));
            }
            Ok(Content::Instruction(target.to_owned(), data.trim_ascii_start().to_owned()))
        } else {
            self.descend()?;
            let element = self.element()?;
            self.scanner.levels_left += 1;
            Ok(Content::Element(Box::new(element)))
        }
    }

    /// The text up to `closer`, which has neither holes nor references.
    fn until(&mut self, closer: &str, start: usize) -> Result<String> {
        let Some(length) = self.rest().find(closer) else {
            let problem = error("this is never closed", self.since(start), "it starts here");
            return Err(problem.hint(format!("end it with `{closer}`")));
        };
        let text = self.characters(length)?;
        self.skip(closer.len());
        Ok(text)
    }

    /// A file's text means the same whichever line ends it was saved with.
    fn characters(&mut self, length: usize) -> Result<String> {
        let text = &self.rest()[..length];
        if let Some((at, c)) = text.char_indices().find(|&(_, c)| !chars::is_char(c)) {
            self.skip(at);
            let message = format!("XML cannot hold the character U+{:04X}", c as u32);
            return Err(error(message, self.next_character(), "here"));
        }
        Ok(normalize_line_ends(self.skip(length)).into_owned())
    }

    fn element(&mut self) -> Result<Element<()>> {
        let start = self.scanner.at();
        self.skip(1);
        let name = self.name()?;
        let (span, written) = (self.since(start), &self.scanner.text[start + 1..self.scanner.at()]);
        let attributes = self.attributes(span)?;
        let mut element =
            Element { name, attributes, content: Vec::new(), has_end_tag: !self.eat("/>"), span };
        if !element.has_end_tag {
            return Ok(element);
        }
        self.skip(1);
        let closer = if written.contains('{') { "</>".to_owned() } else { format!("</{written}>") };
        loop {
            element.content.extend(self.text(Text::Content)?);
            match self.rest() {
                "" => {
                    let problem = error(format!("`<{written}>` is never closed"), span, "it starts here");
                    return Err(problem.hint(format!("end it with `{closer}`, or write `<{written}/>`")));
                }
                rest if rest.starts_with("</") => return self.end_tag(&closer, span).map(|()| element),
                _ => element.content.push(self.node()?),
            }
        }
    }

    /// `</>` closes any element.
    fn end_tag(&mut self, closer: &str, opener: Span) -> Result<()> {
        let length = self.rest().find(['>', '\n']).map_or(self.rest().len(), |at| at + 1);
        let span = self.ahead(length);
        let name = self.rest()[..length].strip_suffix('>').map(|tag| tag[2..].trim_ascii_end());
        if name.is_some_and(|name| name.is_empty() || *name == closer[2..closer.len() - 1]) {
            self.skip(length);
            return Ok(());
        }
        let problem =
            self.repair(format!("expected `{closer}`"), span, "this closes another element", closer);
        Err(problem.label(opener, "this one is still open"))
    }

    fn name(&mut self) -> Result<Vec<Content<()>>> {
        let (start, mut parts) = (self.scanner.at(), Vec::new());
        loop {
            let length = self.rest().find(|c| !is_name_char(c)).unwrap_or(self.rest().len());
            if length > 0 {
                parts.push(Content::Text(self.skip(length).to_owned()));
            } else if self.rest().starts_with('{') {
                parts.push(self.hole()?);
            } else {
                break;
            }
        }
        match &parts[..] {
            [] => {
                let problem = error("expected a name", self.next_character(), "no name starts so");
                Err(problem.hint("in text, write `&lt;` for `<`"))
            }
            [Content::Text(name)] if !chars::is_qname(name) => {
                Err(error(format!("`{name}` is no XML name"), self.since(start), "here"))
            }
            _ => Ok(parts),
        }
    }

    /// Stops before `>` or `/>`.
    fn attributes(&mut self, tag: Span) -> Result<Vec<Attribute<()>>> {
        let mut attributes = Vec::new();
        loop {
            let is_spaced = self.skip_blanks();
            let start = self.scanner.at();
            if self.rest().starts_with('>') || self.rest().starts_with("/>") {
                return Ok(attributes);
            }
            if !self.rest().starts_with(|c| is_name_char(c) || c == '{') {
                let problem = error("expected an attribute, `>` or `/>`", self.next_character(), "here");
                return Err(problem.label(tag, "in this tag"));
            }
            if !is_spaced {
                return Err(self.repair("attributes need a space between them", self.ahead(0), "here", " "));
            }
            let name = self.name()?;
            let span = self.since(start);
            if name == [Content::Hole(())] && !self.rest().trim_ascii_start().starts_with('=') {
                attributes.push(Attribute::Hole(()));
                continue;
            }
            let is_same =
                |other: &Attribute<()>| matches!(other, Attribute::Written { name: own, .. } if *own == name);
            if !name.contains(&Content::Hole(())) && attributes.iter().any(is_same) {
                return Err(error("this attribute is in the tag twice", span, "the second one"));
            }
            attributes.push(Attribute::Written { name, value: self.attribute_value(span)? });
        }
    }

    fn attribute_value(&mut self, name: Span) -> Result<Vec<Content<()>>> {
        self.skip_blanks();
        if !self.eat("=") {
            return Err(self.repair(
                "in XML, every attribute has a value",
                name.after(),
                "none here",
                "=\"\"",
            ));
        }
        self.skip_blanks();
        let (rest, opener) = (self.rest(), self.next_character());
        let Some(quote) = rest.chars().next().filter(|c| matches!(c, '"' | '\'')) else {
            let length = match rest.starts_with('{') {
                true => rest.find('}').map(|at| at + 1),
                false => rest.find([' ', '\n', '>']).map(|at| rest[..at].trim_end_matches('/').len()),
            };
            let bare = &rest[..length.unwrap_or(0)];
            return Err(self.repair(
                "a value needs quotes",
                self.ahead(bare.len()),
                "here",
                &format!("\"{bare}\""),
            ));
        };
        self.skip(1);
        let value = self.text(Text::Attribute(quote))?;
        if self.rest().starts_with('<') {
            let problem = self.repair("a value cannot hold `<`", self.ahead(1), "here", "&lt;");
            return Err(problem.label(opener, "the value starts here"));
        }
        match self.eat(&rest[..1]) {
            true => Ok(value),
            false => Err(error("this value is never closed", opener, "it starts here")),
        }
    }

    /// Text and holes, up to what ends this kind of text.
    fn text(&mut self, kind: Text) -> Result<Vec<Content<()>>> {
        let (escape, enders) = match kind {
            Text::Content => ('&', ['<', '<']),
            Text::Attribute(quote) => ('&', ['<', quote]),
            Text::Template => ('\\', ['`', '`']),
        };
        let (mut parts, mut text, mut start) = (Vec::new(), String::new(), self.scanner.at());
        loop {
            let rest = self.rest();
            let plain = self
                .characters(rest.find([escape, enders[0], enders[1], '{', '}', '$']).unwrap_or(rest.len()))?;
            text +=
                &if matches!(kind, Text::Attribute(_)) { plain.replace(['\n', '\t'], " ") } else { plain };
            let rest = self.rest();
            if rest.starts_with("{{") || rest.starts_with("}}") {
                text += &self.skip(2)[1..];
            } else if rest.starts_with('}') {
                return Err(self.repair(
                    "this `}` closes no hole",
                    self.ahead(1),
                    "a brace is written twice",
                    "}}",
                ));
            } else if rest.starts_with('$') {
                text += self.dollar(kind)?;
            } else if rest.starts_with('&') && escape == '&' {
                text += &self.reference()?;
            } else if rest.starts_with(escape) {
                text.push(self.escape()?);
            } else {
                let written = &self.scanner.text[start..self.scanner.at()];
                if kind == Text::Content && is_blank(written) && text.contains('\n') {
                    parts.push(Content::LineEnd);
                } else if !text.is_empty() {
                    parts.push(Content::Text(text));
                }
                if !rest.starts_with('{') {
                    return Ok(parts);
                }
                parts.push(self.hole()?);
                (text, start) = (String::new(), self.scanner.at());
            }
        }
    }

    fn hole(&mut self) -> Result<Content<()>> {
        let opener = self.ahead(1);
        self.scanner.fill('{', 1);
        self.scanner.code(Code::Hole);
        if self.rest().is_empty() {
            // The fault of a literal or template inside it comes first, if that is why the scan has ended.
            let inner = self.scanner.plain.markup.iter().filter(|(at, _)| **at > opener.start as usize);
            let inner = inner
                .filter_map(|(at, scanned)| Some((at, scanned.as_ref().err()?)))
                .min_by_key(|(at, _)| **at);
            let unclosed = || {
                error("this hole is never closed", opener, "it starts here")
                    .hint("end it with `}`, or write `{{` for a brace")
            };
            return Err(inner.map_or_else(unclosed, |(_, problem)| problem.clone()));
        }
        self.scanner.fill('}', 1);
        Ok(Content::Hole(()))
    }

    /// A `$`, or a whole `${a.b}`, as pasted snippets of Maven, Ant and Spring have it.
    fn dollar(&mut self, kind: Text) -> Result<&'t str> {
        let rest = self.rest();
        if !rest.starts_with("${") || rest.starts_with("${{") {
            return Ok(self.skip(1));
        }
        let inside = rest[2..].split_once('}').map_or("", |(inside, _)| inside);
        let span = self.ahead(if inside.is_empty() { 2 } else { inside.len() + 3 });
        let is_name = !inside.is_empty() && inside.chars().all(|c| c.is_alphanumeric() || ".-_:".contains(c));
        if is_name && inside.contains(['.', ':']) && inside.contains(char::is_alphanumeric) {
            self.properties.push(Name { text: inside.to_owned(), span });
            return Ok(self.skip(inside.len() + 3));
        }
        let code = if is_name && inside.contains(char::is_alphanumeric) {
            diagnostic::Code::Ambiguous
        } else {
            diagnostic::Code::Syntax
        };
        Err(dollar_before_brace(code, inside, inside, span, kind == Text::Template))
    }

    fn reference(&mut self) -> Result<String> {
        let length = self.rest()[1..].find(|c| !is_name_char(c) && c != '#').map_or(0, |at| at + 2);
        let written = self.rest().get(..length).filter(|written| written.ends_with(';')).unwrap_or("&;");
        let name = &written[1..written.len() - 1];
        let text = match quick_xml::escape::unescape(written) {
            Ok(text) if text.chars().all(chars::is_char) => text.into_owned(),
            _ if chars::is_ncname(name) => unread::reference(name),
            _ if name.starts_with('#') => {
                return Err(error("this is no character of XML", self.ahead(length), "here"));
            }
            _ => return Err(self.repair("this `&` starts no reference", self.ahead(1), "here", "&amp;")),
        };
        self.skip(length);
        Ok(text)
    }

    fn escape(&mut self) -> Result<char> {
        let escaped = match self.rest()[1..].chars().next() {
            Some('n') => '\n',
            Some('r') => '\r',
            Some('t') => '\t',
            Some(own @ ('\\' | '$' | '`')) => own,
            _ => {
                let label = "the escapes are \\n, \\r, \\t, \\\\, \\$ and \\`; a string in quotes has none";
                return Err(self.repair("this is no escape of a template", self.ahead(1), label, "\\\\"));
            }
        };
        self.skip(2);
        Ok(escaped)
    }
}

/// The three readings of `${inside}`, where `value` is the expression that it may mean.
pub fn dollar_before_brace(
    code: diagnostic::Code,
    inside: &str,
    value: &str,
    span: Span,
    in_template: bool,
) -> Problem {
    let dollar = if in_template { "\\$" } else { "&#36;" };
    let readings = [format!("{{{value}}}"), format!("${{{{{inside}}}}}"), format!("{dollar}{{{value}}}")];
    let [hole, text, both] = &readings;
    let problem = Problem::error(code, "`${…}` could be text, a hole, or a dollar before a hole")
        .label(span, "only a name with a dot or a colon, which is no variable's, is plain text here")
        .hint(format!(
            "write `{hole}` for the value, `{text}` for this text, or `{both}` for a dollar and the value"
        ));
    if inside.is_empty() {
        problem
    } else {
        readings.into_iter().fold(problem, |problem, reading| problem.fix(span, reading))
    }
}
