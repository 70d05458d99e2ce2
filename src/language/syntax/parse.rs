//! The entry points: a file statement by statement, and a lone expression.

use super::ast::{Expr, Statement};
use super::expression::error;
use super::mistakes::Mistake;
use super::plain::plain;
use super::reader::{Pair, Reader, Token, next};
use crate::diagnostic::{FileId, Problem, Result, Span};
use crate::document::read::unread;
use crate::limits::Limits;

/// After this many errors the text is hardly a rule file, and the rest is not read.
const MOST_ERRORS: usize = 20;

/// Reads a rule file, and goes on after a bad statement.
pub fn parse_file(text: &str, file: FileId, xpath1: bool, limits: &Limits) -> (Vec<Statement>, Vec<Problem>) {
    let mut reader = Reader::new(text, file, true, limits.nesting);
    if let Err(problem) = refuse_non_characters(text, file) {
        return (Vec::new(), vec![problem]);
    }
    let (mut input, builds) = reader.scan(reader.base, xpath1);
    let (mut statements, mut problems) = (Vec::new(), Vec::new());
    while problems.len() < MOST_ERRORS {
        reader.base = text.len() - input[reader.base..].trim_start_matches([' ', '\n', ';']).len();
        if reader.base == text.len() {
            break;
        }
        let pair = match statement_tokens(&mut reader, &input, builds) {
            Ok(pair) => pair,
            Err(problem) => {
                problems.push(problem);
                break;
            }
        };
        let (outcome, end) = match Mistake::find(&reader, &pair) {
            Some(mistake) => (Err(mistake.problem()), resume(text, reader.base, mistake.offset())),
            None => (reader.statement(pair.clone()), reader.span(&pair).end as usize),
        };
        match outcome {
            Ok(statement) => statements.push(statement),
            Err(problem) => {
                problems.push(problem);
                statements.extend(reader.broken_declaration(pair));
                // A bracket or string that was left open must not reach into the next statement.
                (input, _) = reader.scan(end, xpath1);
            }
        }
        reader.base = end;
    }
    (statements, problems)
}

/// Reads an expression that stands alone. Line breaks in it are blanks.
pub fn parse_expression(text: &str, file: FileId, xpath1: bool, limits: &Limits) -> Result<Expr> {
    let mut reader = Reader::new(text, file, false, limits.nesting);
    refuse_non_characters(text, file)?;
    let (input, _) = reader.scan(reader.base, xpath1);
    let pair = reader.tokens(Token::lone_expression, &input[reader.base..])?;
    match Mistake::find(&reader, &pair) {
        Some(mistake) => Err(mistake.problem()),
        None => reader.expression(next(&mut pair.into_inner())),
    }
}

impl Reader<'_> {
    /// The text for the grammar, from `start` on, and whether it has a literal, a template or a hole.
    fn scan(&mut self, start: usize, xpath1: bool) -> (String, bool) {
        let plain = plain(self.text, self.file, start, self.in_file, xpath1, self.nesting);
        self.markup = plain.markup;
        (plain.text, plain.builds)
    }
}

/// A value holds an unread reference by a character that is none of XML's, so no string may bring that in.
fn refuse_non_characters(text: &str, file: FileId) -> Result<()> {
    let Some(at) = text.find(unread::MARK) else { return Ok(()) };
    let span = Span { file, start: at as u32, end: (at + unread::MARK.len_utf8()) as u32 };
    Err(error("XML cannot hold the character U+FFFF", span, "here"))
}

/// A `phase` or `convert` line is never continued, so it is read again without the lines after it.
fn statement_tokens<'i>(reader: &mut Reader, input: &'i str, builds: bool) -> Result<Pair<'i>> {
    let rest = &input[reader.base..];
    let pair = reader.tokens(Token::statement, rest)?;
    let Some((line, _)) = reader.source(reader.span(&pair)).split_once(['\n', '\r']) else {
        return Ok(pair);
    };
    // Above an indented `/a`, the word could also be the first step of that path. It is taken so only
    // in a file that builds nothing, where a conversion would be of no use.
    let (first, after) = rest.split_at(line.len());
    let heads_a_path = builds && first.trim_end() == "convert" && after.trim_start().starts_with('/');
    match next(&mut pair.clone().into_inner()).as_rule() {
        Token::phase | Token::convert => reader.tokens(Token::statement, first),
        _ if heads_a_path => reader.tokens(Token::statement, first),
        _ => Ok(pair),
    }
}

/// Where the next statement probably starts, after a mistake at `offset` in the one at `start`: after a
/// `;` outside strings, or on a line that does not look like the rest of that statement.
fn resume(text: &str, start: usize, offset: usize) -> usize {
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let own_indent = indent(&text[text[..start].rfind(['\n', '\r']).map_or(0, |at| at + 1)..]);
    let starts_statement = |line: &str| {
        const ONWARD: [&str; 15] = [
            "->", "=>", "→", "where ", "then ", "else ", "return ", "]", ")", "[", ",", "<", "{", "}", "-->",
        ];
        let first = &line[indent(line)..];
        indent(line) <= own_indent
            && !first.starts_with(['\n', '\r', '#', '|'])
            && !ONWARD.iter().any(|word| first.starts_with(word))
    };
    let from = start + text[start..offset].trim_end().len().max(1);
    let mut quote = None;
    for (at, byte) in text.bytes().enumerate().skip(from) {
        match byte {
            b'\n' | b'\r' if starts_statement(&text[at + 1..]) => return at,
            b'\n' | b'\r' => quote = None,
            // An entity's semicolon ends nothing.
            b';' if quote.is_none() && !text[start..at].ends_with(char::is_alphabetic) => return at,
            b'"' | b'\'' if quote == Some(byte) => quote = None,
            b'"' | b'\'' | b'#' if quote.is_none() => quote = Some(byte),
            _ => {}
        }
    }
    text.len()
}
