//! Well-formedness and namespace checking, a token at a time. The scan and the event reader both drive it.

pub mod asides;
mod familiar;
mod names;
mod references;
mod scope;
mod tag;

use std::ops::Range;
use std::sync::Arc;

use names::Names;
pub use references::References;
use scope::Scope;
pub use scope::{XML_NAMESPACE, XMLNS_NAMESPACE};
pub use tag::Tag;
use tag::{AttributeFacts, ElementFacts};

use super::prolog::Prolog;
use super::refusal::{brief, cdata_close_in_text, expected, ill_formed, unclosed};
use super::token::{CDATA_CLOSE, CDATA_OPEN, Markup, find, name_end, skip_spaces};
use super::tolerated::Fault;
use super::value::Context;
use crate::diagnostic::{Problem, Result};
use crate::limits::Limits;

/// The elements that HTML leaves without an end tag.
const VOID_IN_HTML: [&str; 10] = ["area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta"];
const HTML_HINT: &str = "this looks like HTML, which is not XML; convert it to XHTML first";

#[derive(Clone, Copy, Debug)]
pub enum Token {
    /// The element is open until [`Checker::close`], even if its tag is empty.
    Start(Tag),
    /// The element is open until [`Checker::close`].
    End,
    /// A whole run of character data, references and CDATA sections.
    Text,
    Comment,
    Instruction,
    /// Blanks outside the root element, the XML declaration or the DOCTYPE.
    Outside,
}

pub struct Checker {
    pub prolog: Arc<Prolog>,
    pub references: References,
    pub scope: Scope,
    /// The XML declaration and the DOCTYPE, which have been checked already. The last comes first.
    pub checked: Vec<Range<usize>>,
    /// Attributes so far.
    pub attribute_count: usize,
    limits: Limits,
    is_fragment: bool,
    elements: Names<ElementFacts>,
    attributes: Names<AttributeFacts>,
    /// The names of the open elements.
    open: Vec<u32>,
    /// Start tags so far.
    tags: u64,
    /// How many names were left when names were last forgotten.
    names_in_use: usize,
    /// The names and offsets of the current tag's attributes that have a prefix.
    prefixed: Vec<(u32, usize)>,
}

impl Checker {
    pub fn new(
        prolog: Arc<Prolog>,
        mut references: References,
        limits: &Limits,
        is_fragment: bool,
    ) -> Checker {
        references.is_version_1_1 = prolog.is_version_1_1;
        Checker {
            prolog,
            references,
            scope: Scope::default(),
            checked: Vec::new(),
            attribute_count: 0,
            limits: limits.clone(),
            is_fragment,
            elements: Names::default(),
            attributes: Names::default(),
            open: Vec::new(),
            tags: 0,
            names_in_use: 0,
            prefixed: Vec::new(),
        }
    }

    /// Checks the token at `at`, which is before the end of `text`, and gives its end too.
    #[inline(always)]
    pub fn token(&mut self, text: &str, at: usize) -> Result<(Token, usize)> {
        if self.open.is_empty()
            && !self.is_fragment
            && let Some(end) = self.outside(text, at)?
        {
            return Ok((Token::Outside, end));
        }
        let bytes = text.as_bytes();
        if bytes[at] != b'<' {
            return Ok((Token::Text, self.text(text, at)?));
        }
        Ok(match Markup::at(bytes, at) {
            Markup::StartTag => {
                let (tag, end) = self.start_tag(text, at)?;
                (Token::Start(tag), end)
            }
            Markup::EndTag => (Token::End, self.end_tag(text, at)?),
            Markup::Cdata => (Token::Text, self.text(text, at)?),
            Markup::Comment => (Token::Comment, asides::comment(text, at, &mut self.references.faults)?),
            Markup::Instruction => (Token::Instruction, asides::instruction(text, at)?),
            Markup::Declaration => return Err(stray_declaration(text, at)),
        })
    }

    /// Ends the innermost open element.
    #[inline(always)]
    pub fn close(&mut self) {
        self.open.pop();
        self.scope.leave(self.open.len());
    }

    /// Checks that the text may end at `at`.
    pub fn finish(&self, at: usize) -> Result<()> {
        if let Some(name) = self.open_name() {
            return Err(
                self.with_html_hint(ill_formed(at, format!("the text ends before `</{}>`", brief(name))))
            );
        }
        if self.tags == 0 && !self.is_fragment { Err(no_root(at)) } else { Ok(()) }
    }

    /// The name of the innermost open element.
    #[inline]
    pub fn open_name(&self) -> Option<&str> {
        self.open.last().map(|&name| self.elements.text(name))
    }

    /// A checker for a later stretch of the same text, unless the DOCTYPE makes stretches depend on each other.
    /// Each of the two may use half of the depth.
    pub fn for_stretch(&self) -> Option<Checker> {
        let (dtd, limits) =
            (&self.prolog.dtd, Limits { depth: self.limits.depth / 2, ..self.limits.clone() });
        let checker = || Checker::new(Arc::clone(&self.prolog), References::new(&limits, 0), &limits, false);
        (dtd.entities.is_empty() && dtd.attribute_lists.is_empty() && !self.is_fragment).then(checker)
    }

    /// Whether what a stretch's checker accepted directly inside the first root element is acceptable here.
    pub fn can_adopt(&self) -> bool {
        (1..=self.limits.depth / 2).contains(&self.open.len())
            && self.scope.is_all_from_the_root()
            && !self.references.faults.has(Fault::SeveralRoots)
    }

    /// Takes in what a stretch's checker has met, and gives the numbers that its element names have here.
    pub fn take_in(&mut self, other: &Checker) -> Result<Vec<u32>> {
        self.references.has_unread |= other.references.has_unread;
        self.references.assumes_html |= other.references.assumes_html;
        self.references.faults.controls |= other.references.faults.controls;
        for name in other.attributes.texts() {
            if self.attributes.facts_of(name).is_none() {
                self.new_attribute_name(name, 0)?;
            }
        }
        other.elements.texts().iter().map(|name| Ok(self.element_name(name, 0)?.0)).collect()
    }

    /// The distinct names of elements, by their numbers, and those of attributes.
    pub fn take_names(&mut self) -> (Vec<Box<str>>, Vec<Box<str>>) {
        (std::mem::take(&mut self.elements).into_texts(), std::mem::take(&mut self.attributes).into_texts())
    }

    /// Forgets the names that are not in use, if there are many, so that a stream needs constant memory.
    pub fn forget_names(&mut self) -> Result<()> {
        const MANY: usize = 1 << 14;
        self.references.faults.entities.clear();
        self.references.faults.prefixes.clear();
        if self.name_count() < MANY + 2 * self.names_in_use {
            return Ok(());
        }
        self.scope = self.scope.compacted();
        let (names, _) = self.take_names();
        for depth in 0..self.open.len() {
            let name = &names[self.open[depth] as usize];
            self.open[depth] = self.element_name(name, 0)?.0;
        }
        self.names_in_use = self.name_count();
        Ok(())
    }

    fn name_count(&self) -> usize {
        self.elements.count() + self.attributes.count() + self.scope.name_count()
    }

    /// Before or after the root element: passes over what is no node, and refuses what cannot stand there.
    #[inline(never)]
    fn outside(&mut self, text: &str, at: usize) -> Result<Option<usize>> {
        if let Some(range) = self.checked.pop_if(|range| range.start == at) {
            return Ok(Some(range.end));
        }
        let bytes = text.as_bytes();
        let end = skip_spaces(bytes, at);
        if end > at {
            return Ok(Some(end));
        }
        match ((bytes[at] == b'<').then(|| Markup::at(bytes, at)), self.tags) {
            (Some(Markup::StartTag), 1..) => {
                self.references.faults.note(Fault::SeveralRoots, "", at);
                Ok(None)
            }
            (None | Some(Markup::Cdata), 0) => Err(leading_text(text, at)),
            (None | Some(Markup::Cdata), _) => {
                Err(ill_formed(at, "text cannot stand after the root element"))
            }
            _ => Ok(None),
        }
    }

    #[inline(always)]
    fn text(&mut self, text: &str, mut at: usize) -> Result<usize> {
        let bytes = text.as_bytes();
        loop {
            at = find(bytes, at, *b"<&]");
            match bytes.get(at) {
                Some(b'<') if bytes.get(at + 1) != Some(&b'!') => return Ok(at),
                Some(_) => match self.inside_text(text, at)? {
                    Some(end) => at = end,
                    None => return Ok(at),
                },
                None => return Ok(at),
            }
        }
    }

    /// Passes over a reference, a `]` or a CDATA section.
    #[inline(never)]
    fn inside_text(&mut self, text: &str, at: usize) -> Result<Option<usize>> {
        let (bytes, rest) = (text.as_bytes(), &text[at..]);
        Ok(match bytes[at] {
            b'&' => Some(self.references.check(&self.prolog.dtd, text, at, Context::Text)?),
            b']' if rest.starts_with(CDATA_CLOSE) => return Err(cdata_close_in_text(at)),
            b']' => Some(at + 1),
            _ if rest.starts_with(CDATA_OPEN) => {
                Some(Markup::Cdata.end(bytes, at).ok_or_else(|| unclosed(at, "CDATA section"))?)
            }
            _ => None,
        })
    }

    #[inline(always)]
    fn end_tag(&self, text: &str, at: usize) -> Result<usize> {
        let bytes = text.as_bytes();
        if let Some(end) = self.open.last().and_then(|&name| self.elements.end_at(name, bytes, at + 2)) {
            let close = if bytes.get(end) == Some(&b'>') { end } else { skip_spaces(bytes, end) };
            if bytes.get(close) == Some(&b'>') {
                return Ok(close + 1);
            }
        }
        Err(self.bad_end_tag(text, at))
    }

    #[cold]
    fn bad_end_tag(&self, text: &str, at: usize) -> Problem {
        let end = name_end(text.as_bytes(), at + 2);
        match (self.open_name(), &text[at + 2..end]) {
            (_, "") => expected(text, end, "a name after `</`"),
            (None, name) => ill_formed(at, format!("`</{}>` has no start tag", brief(name))),
            (Some(open), name) if open == name => expected(text, skip_spaces(text.as_bytes(), end), "`>`"),
            (Some(open), name) => {
                let problem =
                    ill_formed(at, format!("expected `</{}>`, found `</{}>`", brief(open), brief(name)));
                match VOID_IN_HTML.iter().any(|void| open.eq_ignore_ascii_case(void)) {
                    true => {
                        problem.hint(format!("HTML is not XML, where this element is written `<{open}/>`"))
                    }
                    false => self.with_html_hint(problem),
                }
            }
        }
    }

    #[cold]
    fn with_html_hint(&self, problem: Problem) -> Problem {
        let in_html =
            self.open.first().is_some_and(|&root| self.elements.text(root).eq_ignore_ascii_case("html"));
        if in_html && self.scope.namespace("").is_none() { problem.hint(HTML_HINT) } else { problem }
    }
}

/// The document ends at `at` with no element.
#[cold]
pub fn no_root(at: usize) -> Problem {
    ill_formed(at, if at == 0 { "the document is empty" } else { "the document has no root element" })
}

#[cold]
fn leading_text(text: &str, at: usize) -> Problem {
    let start = &text[at..text.floor_char_boundary(at + 1000)];
    if start.starts_with('\u{FEFF}') {
        ill_formed(at, "a byte order mark can only stand once, at the very start of the file")
    } else if start.contains("<?xml ") {
        ill_formed(at, "text cannot stand before the XML declaration")
    } else {
        ill_formed(at, "text cannot stand before the root element").hint("is this an XML file?")
    }
}

#[cold]
fn stray_declaration(text: &str, at: usize) -> Problem {
    match &text[at + 2..name_end(text.as_bytes(), at + 2)] {
        "DOCTYPE" => ill_formed(at, "a DOCTYPE can only stand once, before the root element"),
        word if word.eq_ignore_ascii_case("doctype") => {
            ill_formed(at, "XML spells `<!DOCTYPE` in upper case").hint(HTML_HINT)
        }
        _ => expected(text, at + 2, "`--` or `[CDATA[` after `<!`"),
    }
}
