//! What lies at an offset, told from the characters around it, since its statement may not parse.

use std::ops::Range;

use super::{Draft, OWN};
use crate::document::read::chars::{is_name_char, is_name_start};
use crate::language::syntax::ast::{Statement, StatementKind};
use crate::language::syntax::plain;

pub struct Cursor<'d> {
    pub offset: usize,
    /// The statement around it, if that parses.
    pub statement: Option<&'d Statement>,
    /// Where that starts, or else where the last good statement before it ends.
    pub start: usize,
    pub inside: Inside,
    /// The name that it touches, which may be empty.
    pub word: Range<usize>,
    text: &'d str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Inside {
    Code,
    /// A string whose content starts at this offset.
    String(usize),
    /// A comment, or the text of a literal or a template.
    Prose,
}

impl Draft {
    pub(super) fn cursor(&self, offset: usize) -> Cursor<'_> {
        let (text, offset) = (self.text(), self.text().floor_char_boundary(offset));
        let good = self.statements().filter(|it| !matches!(it.kind, StatementKind::Broken(_)));
        let last = good.take_while(|it| it.span.start as usize <= offset).last();
        let statement = last.filter(|it| offset <= it.span.end as usize);
        let start = statement.map(|it| it.span.start).or(last.map(|it| it.span.end)).unwrap_or(0) as usize;
        let word = word_around(text, offset);
        // The first character of a word tells where it stands, also when the cursor is just before it.
        let probe = if word.is_empty() { offset } else { text.ceil_char_boundary(word.start + 1) };
        Cursor { offset, statement, start, inside: self.inside(start, probe.max(start)), word, text }
    }

    /// What the gap before `offset` lies in, going by the parser's own scan.
    fn inside(&self, start: usize, offset: usize) -> Inside {
        let (text, settings) = (self.text(), &self.compiler.settings);
        let scan = || plain(text, OWN, start, true, settings.xpath1, settings.limits.nesting).text;
        let scanned = settings.limits.with_stack(scan).into_bytes();
        let mut string: Option<usize> = None;
        for (at, &byte) in scanned[..offset].iter().enumerate().skip(start) {
            match (string, byte) {
                (Some(quote), _) if scanned[quote] == byte => string = None,
                (None, b'"' | b'\'') => string = Some(at),
                // The scan ends at a faulty literal, where only an open brace can tell that a hole is being typed.
                (None, 4) if text[at..offset].rfind('{') > text[at..offset].rfind('}') => {
                    return Inside::Code;
                }
                (None, 4) => return Inside::Prose,
                _ => {}
            }
        }
        let line = text[..offset].rfind(['\n', '\r']).map_or(0, |at| at + 1).max(start);
        let in_comment =
            text[line..offset].match_indices('#').any(|(at, _)| scanned[line + at].is_ascii_whitespace());
        let in_markup = matches!(
            (scanned[..offset].last(), scanned.get(offset)),
            (Some(1 | 2), _) | (Some(b'}'), Some(2 | 3))
        );
        match string {
            Some(quote) => Inside::String(quote + 1),
            None if in_comment || in_markup => Inside::Prose,
            None => Inside::Code,
        }
    }
}

impl<'d> Cursor<'d> {
    pub fn name(&self) -> &'d str {
        &self.text[self.word.clone()]
    }

    pub fn before(&self) -> &'d str {
        &self.text[..self.word.start]
    }

    pub fn after(&self) -> &'d str {
        self.text[self.word.end..].trim_start_matches([' ', '\t'])
    }

    pub fn follows_word(&self, word: &str) -> bool {
        ends_with_word(self.before(), word)
    }

    /// What stands between the last line end or `;` and the word, cut at blanks.
    pub fn opening(&self) -> Vec<&'d str> {
        let line = self.before().rsplit(['\n', '\r', ';', '\u{feff}']).next().unwrap_or_default();
        line.split_whitespace().collect()
    }

    /// The content of the string after `import`, if it lies in that.
    pub fn imported_name(&self) -> Option<Range<usize>> {
        let Inside::String(start) = self.inside else { return None };
        let length = self.text[start..].find(['"', '\'', '\n', '\r']).unwrap_or(self.text.len() - start);
        ends_with_word(&self.text[..start - 1], "import").then_some(start..start + length)
    }
}

/// Whether `text` ends with this word and a blank.
fn ends_with_word(text: &str, word: &str) -> bool {
    let rest = text.trim_end_matches([' ', '\t']).strip_suffix(word).filter(|_| text.ends_with([' ', '\t']));
    rest.is_some_and(|rest| !rest.ends_with(|c| is_name_char(c) || matches!(c, '$' | '@' | '/')))
}

/// A name with its prefix, but without an axis or a label's colon, and without the `-` of an arrow.
fn word_around(text: &str, offset: usize) -> Range<usize> {
    let is_plain = |c: char| c != ':' && is_name_char(c);
    let belongs = |&(at, c): &(usize, char)| match c {
        ':' => text[..at].ends_with(is_plain) && text[at + 1..].starts_with(is_plain),
        '-' => !text[at + 1..].starts_with('>'),
        _ => is_plain(c),
    };
    let start = text[..offset].char_indices().rev().take_while(belongs).last().map_or(offset, |(at, _)| at);
    let mut ahead = text[offset..].char_indices().map(|(at, c)| (offset + at, c));
    let end = ahead.find(|it| !belongs(it)).map_or(text.len(), |(at, _)| at);
    match text[start..end].find(is_name_start).map(|at| start + at) {
        Some(start) if start <= offset => start..end,
        _ => offset..offset,
    }
}
