//! Entities that hold markup. They are replaced before the checker sees the text, and restored on output.

use std::ops::Range;

use super::check::{Checker, References};
use super::dtd::{Entity, Meaning};
use super::output::Piece;
use super::place::Lines;
use super::prolog::Prolog;
use super::reference::Reference;
use super::refusal::{cdata_close_in_text, ill_formed, inside_entity, unclosed};
use super::token::{CDATA_CLOSE, Markup, find};
use crate::diagnostic::Result;

/// The text as the file has it, and where the text that is read differs from it.
#[derive(Default)]
pub struct Inlined {
    pub file: String,
    sites: Vec<Site>,
    /// How much of `file` has been passed on.
    done: usize,
    /// How many elements are open there.
    depth: usize,
}

/// A reference, and the text that took its place.
struct Site {
    file: Range<usize>,
    text: Range<usize>,
}

/// The text to check, for the whole text of a file.
pub fn whole(file: String, checker: &mut Checker) -> Result<(String, Option<Inlined>)> {
    if !checker.prolog.dtd.has_markup {
        return Ok((file, None));
    }
    let (mut inlined, mut text) = Inlined::start(file, checker);
    match inlined.pass_on(None, &mut text, checker) {
        Ok(()) if inlined.sites.is_empty() => Ok((text, None)),
        Ok(()) => Ok((text, Some(inlined))),
        Err(problem) => Err(Lines::of(&inlined.file).locate(problem)),
    }
}

impl Inlined {
    /// Passes on the prolog as it is.
    pub fn start(file: String, checker: &Checker) -> (Inlined, String) {
        let done = checker.checked.first().map_or(0, |doctype| doctype.end);
        let text = file[..done].to_owned();
        (Inlined { file, done, ..Inlined::default() }, text)
    }

    /// Appends more of the file to `text`: the whole tokens up to a `<` at `limit`, or all of it.
    /// The offsets of errors are into the file.
    pub fn pass_on(&mut self, limit: Option<usize>, text: &mut String, checker: &mut Checker) -> Result<()> {
        let file = &self.file[..limit.unwrap_or(self.file.len()).max(self.done)];
        let (bytes, mut at) = (file.as_bytes(), self.done);
        loop {
            at = find(bytes, at, *b"<&&");
            if at == bytes.len() {
                break;
            }
            if bytes[at] == b'<' {
                let markup = Markup::at(bytes, at);
                let Some(end) = markup.end(bytes, at) else { break };
                self.depth = self.depth.saturating_add_signed(depth_change(markup, &file[at..end]));
                at = end;
            } else if self.depth > 0
                && let Ok((reference, end)) = Reference::read(file, at)
                && let Some(number) = markup_entity(&checker.prolog, reference)
            {
                text.push_str(&file[self.done..at]);
                let start = text.len();
                expand(&checker.prolog, &mut checker.references, number, at, text)?;
                self.sites.push(Site { file: at..end, text: start..text.len() });
                (self.done, at) = (end, end);
            } else {
                at += 1;
            }
        }
        // What is still not closed at the end of the file is for the checker to refuse.
        let end = if limit.is_some() { at } else { file.len() };
        text.push_str(&file[self.done..end]);
        self.done = end;
        Ok(())
    }

    /// The last site that starts at or before an offset of the text.
    fn site_before(&self, offset: usize) -> Option<&Site> {
        self.sites[..self.sites.partition_point(|site| site.text.start <= offset)].last()
    }

    /// The replacement that an offset of the text cuts in two.
    fn cut_by(&self, offset: usize) -> Option<Range<usize>> {
        self.site_before(offset)
            .map(|site| site.text.clone())
            .filter(|text| text.start < offset && offset < text.end)
    }

    /// A range of the text without the parts of replacements at its ends.
    pub fn uncut(&self, range: Range<usize>) -> Range<usize> {
        let start = self.cut_by(range.start).map_or(range.start, |site| site.end.min(range.end));
        start..self.cut_by(range.end).map_or(range.end, |site| site.start.max(start))
    }

    /// Where an offset of the text is in the file. All of a replacement is at its reference.
    pub fn file_offset(&self, offset: usize) -> usize {
        match self.site_before(offset) {
            Some(site) if offset < site.text.end => site.file.start,
            Some(site) => site.file.end + (offset - site.text.end),
            None => offset,
        }
    }

    /// Gives a range of `text` as a range of the file, with the parts of replacements at its ends as new
    /// text.
    pub fn restore(
        &self,
        text: &str,
        range: Range<usize>,
        mut emit: impl FnMut(Piece) -> Result<()>,
    ) -> Result<()> {
        let Range { start, end } = self.uncut(range.clone());
        emit(Piece::New(&text[range.start..start]))?;
        emit(Piece::Source(self.file_offset(start)..self.file_offset(end)))?;
        emit(Piece::New(&text[end..range.end]))
    }

    /// The latest offsets of the text and of the file, up to `offset` of the text, at which both can be cut.
    pub fn cut_before(&self, offset: usize) -> (usize, usize) {
        let offset = self.cut_by(offset).map_or(offset, |site| site.start);
        (offset, self.file_offset(offset))
    }

    /// Forgets what lies before such a cut.
    pub fn discard(&mut self, (in_text, in_file): (usize, usize)) {
        self.file.drain(..in_file);
        self.done -= in_file;
        self.sites.retain(|site| site.text.start >= in_text);
        for site in &mut self.sites {
            site.text = site.text.start - in_text..site.text.end - in_text;
            site.file = site.file.start - in_file..site.file.end - in_file;
        }
    }
}

fn markup_entity(prolog: &Prolog, reference: Reference) -> Option<usize> {
    let Reference::Entity(name) = reference else { return None };
    match prolog.dtd.meaning(name) {
        Meaning::Declared(number, entity) if entity.expansion.has_markup => Some(number),
        _ => None,
    }
}

fn depth_change(markup: Markup, raw: &str) -> isize {
    match markup {
        Markup::StartTag if !raw.ends_with("/>") => 1,
        Markup::EndTag => -1,
        _ => 0,
    }
}

/// What an entity with markup counts for against the limit on expansion. A node takes far more memory
/// than the few bytes that spell it.
fn cost(text: &str) -> usize {
    const NODE: usize = 64;
    let nodes = text.matches(['<', '=']).count() - text.matches("</").count();
    text.len() + NODE * nodes
}

/// An entity that is being copied.
struct Open<'a> {
    number: usize,
    entity: &'a Entity,
    at: usize,
    depth: usize,
}

/// Appends the replacement text of the entity that is referred to at `at`.
fn expand(
    prolog: &Prolog,
    references: &mut References,
    number: usize,
    at: usize,
    out: &mut String,
) -> Result<()> {
    let (mut open, mut numbers) = (Vec::new(), rustc_hash::FxHashSet::default());
    let mut next = Some(number);
    loop {
        if let Some(number) = next {
            let entity = &prolog.dtd.entities[number];
            if !numbers.insert(number) {
                return Err(ill_formed(at, entity.refers_to_itself()));
            }
            references.spend(cost(&entity.text), at)?;
            open.push(Open { number, entity, at: 0, depth: 0 });
        }
        let Some(top) = open.last_mut() else { return Ok(()) };
        next = top.copy(prolog, out).map_err(|problem| inside_entity(problem, &top.entity.name, at))?;
        if next.is_none() {
            numbers.remove(&top.number);
            open.pop();
        }
    }
}

impl Open<'_> {
    /// Copies up to the end, or up to a reference to another entity with markup, and gives its number.
    /// Only what must hold within each entity is checked here; the checker does the rest.
    fn copy(&mut self, prolog: &Prolog, out: &mut String) -> Result<Option<usize>> {
        let (text, bytes) = (self.entity.text.as_str(), self.entity.text.as_bytes());
        while self.at < bytes.len() {
            let start = self.at;
            match bytes[start] {
                b'&' => {
                    let reference;
                    (reference, self.at) = Reference::read(text, start)?;
                    match markup_entity(prolog, reference) {
                        Some(number) => return Ok(Some(number)),
                        None => out.push_str(&text[start..self.at]),
                    }
                }
                b'<' => {
                    let markup = Markup::at(bytes, start);
                    self.at = markup.end(bytes, start).ok_or_else(|| unclosed(start, "markup"))?;
                    let depth = self.depth.checked_add_signed(depth_change(markup, &text[start..self.at]));
                    self.depth = depth.ok_or_else(|| ill_formed(start, "an end tag has no start tag"))?;
                    copy_markup(prolog, markup, &text[start..self.at], out);
                }
                _ => {
                    self.at = find(bytes, start, *b"<&&");
                    if text[start..self.at].contains(CDATA_CLOSE) {
                        return Err(cdata_close_in_text(start));
                    }
                    copy_characters(prolog, &text[start..self.at], out);
                }
            }
        }
        if self.depth == 0 { Ok(None) } else { Err(ill_formed(self.at, "an element has no end tag")) }
    }
}

/// Escapes what would read otherwise as part of the file, on its own or joined with its neighbours.
fn copy_characters(prolog: &Prolog, text: &str, out: &mut String) {
    for c in text.chars() {
        let changes = match c {
            '\r' | ']' => true,
            '\n' => out.ends_with('\r'),
            '>' => out.ends_with(']'),
            c => !prolog.encoding.can_encode(c),
        };
        if changes { push_reference(c, out) } else { out.push(c) }
    }
}

fn copy_markup(prolog: &Prolog, markup: Markup, raw: &str, out: &mut String) {
    match markup {
        Markup::Cdata => out.push_str(&raw.replace('\r', "]]>&#13;<![CDATA[")),
        Markup::StartTag => {
            let mut quote = None;
            for c in raw.chars() {
                if matches!(c, '"' | '\'') && quote.is_none_or(|open| open == c) {
                    quote = quote.xor(Some(c));
                }
                match c {
                    '\r' => out.push(' '),
                    c if quote.is_some() && !prolog.encoding.can_encode(c) => push_reference(c, out),
                    c => out.push(c),
                }
            }
        }
        _ => out.push_str(raw),
    }
}

fn push_reference(c: char, out: &mut String) {
    out.push_str(&format!("&#{};", u32::from(c)));
}
