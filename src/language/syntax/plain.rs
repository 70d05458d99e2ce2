//! The text as the grammar sees it. It has the length of the original, from which names and strings are taken.
//!
//! One scan settles comments, continued lines, and where code gives way to a literal or a template.
//! That spares the grammar a test at every blank. `markup.rs` has the part of the scan that reads those two.

use rustc_hash::FxHashMap;

use super::markup::Scanned;
use crate::diagnostic::{FileId, Result, Span};
use crate::document::read::chars::{is_name_char, is_name_start};

/// The words after which an operand follows, if they themselves follow one.
const JOINING_WORDS: [&str; 13] =
    ["and", "or", "div", "mod", "meets", "then", "else", "in", "return", "where", "while", "by", "between"];

pub struct Plain {
    /// Comments, tabs and the line breaks inside a statement are spaces, and the other line breaks `\n`.
    /// Letters outside ASCII are `_`. Of a literal or a template, only the holes are left.
    pub text: String,
    /// Each literal and template by its offset, or what is wrong with it.
    pub markup: FxHashMap<usize, Result<Scanned>>,
    /// Whether the text has a literal, a template or a hole.
    pub builds: bool,
}

pub struct Scanner<'t> {
    pub text: &'t str,
    pub file: FileId,
    pub plain: Plain,
    /// How many more levels of markup may be opened, and the limit on them.
    pub levels_left: usize,
    pub nesting: usize,
    xpath1: bool,
}

/// Scans from `start` on. Under `xpath1` there is no word `not`.
pub fn plain(text: &str, file: FileId, start: usize, in_file: bool, xpath1: bool, nesting: usize) -> Plain {
    let mut plain = Plain { text: " ".repeat(start), markup: FxHashMap::default(), builds: false };
    plain.text.reserve(text.len() - start);
    let mut scanner = Scanner { text, file, plain, levels_left: nesting, nesting, xpath1 };
    scanner.code(if in_file { Code::File } else { Code::Expression });
    scanner.plain
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Code {
    File,
    Expression,
    /// The inside of a hole, which ends before its `}`.
    Hole,
}

/// What came last. It tells whether `<` compares, or starts a literal.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Last {
    Statement,
    Operator,
    Operand,
    /// The `?` of a binder, and then its name.
    Binder,
}

impl<'t> Scanner<'t> {
    pub fn at(&self) -> usize {
        self.plain.text.len()
    }

    pub fn rest(&self) -> &'t str {
        &self.text[self.at()..]
    }

    pub fn span(&self, start: usize, end: usize) -> Span {
        Span { file: self.file, start: start as u32, end: end as u32 }
    }

    pub fn fill(&mut self, with: char, length: usize) {
        self.plain.text.extend(std::iter::repeat_n(with, length));
    }

    pub fn code(&mut self, code: Code) {
        // All but a file is read as if it stood in brackets.
        let outermost = usize::from(code != Code::File);
        let (mut depth, mut last) =
            (outermost, if outermost == 0 { Last::Statement } else { Last::Operator });
        while let Some(first) = self.rest().chars().next() {
            let rest = self.rest();
            last = match first {
                ' ' | '\t' | '\n' | '\r' | '#' => match self.blanks(depth == 0) {
                    true if last == Last::Operand => Last::Statement,
                    _ => last,
                },
                '"' | '\'' => self.keep(rest[1..].find(first).map_or(1, |end| end + 2), Last::Operand),
                '`' => self.markup(Last::Operand),
                '<' if last == Last::Operator && starts_literal(rest) => self.markup(Last::Operand),
                '<' => self.keep(if rest.starts_with("<<") { 2 } else { 1 }, Last::Operator),
                '}' if code == Code::Hole => return,
                '(' | '[' | '{' => {
                    depth += 1;
                    self.plain.builds |= first == '{';
                    self.keep(1, Last::Operator)
                }
                ')' | ']' | '}' => {
                    depth = depth.saturating_sub(1).max(outermost);
                    self.keep(1, Last::Operand)
                }
                ';' => self.keep(1, if depth == 0 { Last::Statement } else { Last::Operator }),
                '?' => self.keep(1, Last::Binder),
                '*' | '+' if last == Last::Binder => self.keep(1, Last::Operand),
                '*' if last == Last::Operand => self.keep(1, Last::Operator),
                '*' | '.' | '0'..='9' | '⊥' | '∧' => self.keep(first.len_utf8(), Last::Operand),
                _ if is_name_start(first) && first != ':' => self.word(depth > 0, last),
                // The grammar knows these characters as the marks of markup.
                '\u{1}'..='\u{4}' => {
                    self.fill('\0', 1);
                    last
                }
                _ => self.keep(first.len_utf8(), Last::Operator),
            };
        }
    }

    fn keep(&mut self, length: usize, last: Last) -> Last {
        let kept = &self.rest()[..length];
        self.plain.text.push_str(kept);
        last
    }

    fn markup(&mut self, last: Last) -> Last {
        self.plain.builds = true;
        self.literal_or_template();
        last
    }

    /// Passes over blanks and comments, and tells whether a statement can end in them.
    fn blanks(&mut self, is_outermost: bool) -> bool {
        let (blanks, next) = self.rest().split_at(blank_length(self.rest()));
        let line_end = blanks.find(['\n', '\r', '#']).filter(|_| is_outermost && !continues(blanks, next));
        let spaces = line_end.unwrap_or(blanks.len());
        self.fill(' ', spaces);
        self.fill('\n', blanks.len() - spaces);
        line_end.is_some()
    }

    fn word(&mut self, in_brackets: bool, last: Last) -> Last {
        let rest = self.rest();
        let mut word = &rest[..rest.find(|c| c == ':' || !is_name_char(c)).unwrap_or(rest.len())];
        let before_angle = word.ends_with('-') && rest[word.len()..].starts_with('>');
        if before_angle {
            word = &word[..word.len() - 1];
        }
        for (at, c) in word.char_indices() {
            match c {
                'n' if self.xpath1 && word[at..].starts_with("not") => self.fill('N', 1),
                _ if c.is_ascii() => self.fill(c, 1),
                _ => self.fill('_', c.len_utf8()),
            }
        }
        // Outside brackets `a->b` has an arrow. Inside them it is XPath's `a- > b`.
        if before_angle && in_brackets {
            self.fill('_', 1);
        }
        let negates = word == "not" && !self.xpath1 && !self.rest().trim_start().starts_with('<');
        match last {
            Last::Binder => Last::Binder,
            Last::Operand if JOINING_WORDS.contains(&word) => Last::Operator,
            // The word may go on with the statement of the line above.
            Last::Statement if ["then", "else", "in", "return"].contains(&word) => Last::Operator,
            _ if negates => Last::Operator,
            _ => Last::Operand,
        }
    }
}

/// An XML declaration is no literal. Where one stands, a document has been given as the rules.
fn starts_literal(text: &str) -> bool {
    let after = &text[1..];
    after.starts_with(|c| c != ':' && is_name_start(c) || c == '{')
        || ["!--", "![CDATA["].iter().any(|opener| after.starts_with(opener))
        || after.starts_with('?') && !after.starts_with("?xml ")
}

/// The length of the blanks and comments that `text` starts with.
fn blank_length(text: &str) -> usize {
    let mut in_comment = false;
    let is_token = |byte| {
        in_comment = byte == b'#' || in_comment && !matches!(byte, b'\n' | b'\r');
        !in_comment && !matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
    };
    text.bytes().position(is_token).unwrap_or(text.len())
}

/// Whether the line that starts with `next`, after `blanks`, goes on with the statement above it.
fn continues(blanks: &str, next: &str) -> bool {
    let is_operator = |word| {
        let after = next.strip_prefix(word).filter(|after: &&str| after.starts_with([' ', '\t']));
        after.is_some_and(|after| {
            !["[", "|", "->", "→", ":="].iter().any(|sign| after.trim_start().starts_with(sign))
        })
    };
    let is_indented = blanks.ends_with([' ', '\t']);
    next.starts_with('|')
        || is_indented && (next.starts_with(['/', '[', ',']) || is_operator("and") || is_operator("or"))
}
