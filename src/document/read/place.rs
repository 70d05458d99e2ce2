//! From offsets to lines, columns and excerpts.

use std::ops::Range;

use super::inline::Inlined;
use super::merged::Merged;
use crate::diagnostic::{Place, Problem, Site};

/// How many characters an excerpt shows on each side of its mark.
const REACH: usize = 40;

/// An offset in a file's text, with its line and column.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub offset: usize,
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub const START: Position = Position { offset: 0, line: 1, column: 1 };

    /// The position of another offset, in time proportional to the distance.
    pub fn moved(self, text: &str, offset: usize) -> Position {
        let offset = text.floor_char_boundary(offset);
        let between = self.offset.min(offset)..self.offset.max(offset);
        let breaks = count_breaks(text.as_bytes(), between.clone());
        let forward = offset >= self.offset;
        let column = match (breaks, forward) {
            (0, true) => self.column + text[between].chars().count(),
            (0, false) => self.column - text[between].chars().count(),
            _ => 1 + text[line_start(text.as_bytes(), offset)..offset].chars().count(),
        };
        Position { offset, line: if forward { self.line + breaks } else { self.line - breaks }, column }
    }
}

/// Finds many places in one pass, if they come in order.
pub struct Lines<'a> {
    file: &'a str,
    inlined: Option<&'a Inlined>,
    position: Position,
    /// In a merged document: its files, and the number of the one that `file` is.
    merged: Option<(&'a Merged, usize)>,
}

impl<'a> Lines<'a> {
    pub(super) fn new(text: &'a str, inlined: Option<&'a Inlined>, position: Position) -> Lines<'a> {
        Lines { file: inlined.map_or(text, |inlined| &inlined.file), inlined, position, merged: None }
    }

    pub(super) fn of_merged(merged: &'a Merged) -> Lines<'a> {
        Lines { merged: Some((merged, usize::MAX)), ..Lines::of("") }
    }

    /// The lines of a text in which no entity was replaced.
    pub(super) fn of(text: &'a str) -> Lines<'a> {
        Lines::new(text, None, Position::START)
    }

    fn seek(&mut self, offset: usize) -> Position {
        let mut offset = self.inlined.map_or(offset, |inlined| inlined.file_offset(offset));
        if let Some((merged, current)) = &mut self.merged
            && let Some((file, in_file)) = merged.find(offset)
        {
            if std::mem::replace(current, file) != file {
                (self.file, self.position) = (&merged.files[file].1, Position::START);
            }
            offset = in_file;
        }
        self.position = self.position.moved(self.file, offset);
        self.position
    }

    /// The line and column of an offset, both from 1.
    pub fn line_and_column(&mut self, offset: usize) -> (usize, usize) {
        let Position { line, column, .. } = self.seek(offset);
        (line, column)
    }

    pub fn place(&mut self, offset: usize) -> Place {
        let Position { offset, line, column } = self.seek(offset);
        let in_line = |c: &char| !matches!(c, '\n' | '\r');
        let before: Vec<char> = self.file[..offset].chars().rev().take_while(in_line).take(REACH).collect();
        let mut excerpt: String = before.into_iter().rev().map(printable).collect();
        let start = excerpt.len();
        excerpt.extend(self.file[offset..].chars().take_while(in_line).take(REACH).map(printable));
        let mark = start..excerpt.ceil_char_boundary((start + 1).min(excerpt.len()));
        let file = self.merged.and_then(|(merged, current)| Some(merged.files.get(current)?.0.clone()));
        Place { file, line, column, excerpt, mark }
    }

    /// Turns a problem's offset, if it has one, into a place.
    pub fn locate(&mut self, problem: Problem) -> Problem {
        match problem.site {
            Some(Site::Offset(offset)) => problem.located(self.place(offset)),
            _ => problem,
        }
    }
}

fn printable(c: char) -> char {
    match c {
        '\t' => ' ',
        c if c.is_control() => char::REPLACEMENT_CHARACTER,
        c => c,
    }
}

/// A CRLF counts at its line feed, so that a range may end inside it.
fn ends_line(bytes: &[u8], at: usize) -> bool {
    bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n')
}

fn count_breaks(bytes: &[u8], range: Range<usize>) -> usize {
    let stretch = &bytes[range.clone()];
    let returns = memchr::memchr_iter(b'\r', stretch).filter(|at| ends_line(bytes, range.start + at));
    memchr::memchr_iter(b'\n', stretch).count() + returns.count()
}

fn line_start(bytes: &[u8], offset: usize) -> usize {
    memchr::memrchr2_iter(b'\n', b'\r', &bytes[..offset])
        .find(|&at| ends_line(bytes, at))
        .map_or(0, |at| at + 1)
}
