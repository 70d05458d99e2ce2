//! The entry points: a file statement by statement, and a lone expression.

use super::ast::{Expr, Statement};
use super::mistakes::Mistake;
use super::plain::plain;
use super::reader::{Pair, Reader, Token, next};
use crate::diagnostic::{FileId, Problem, Result};
use crate::limits::Limits;

/// After this many errors the text is hardly a rule file, and the rest is not read.
const MOST_ERRORS: usize = 20;

/// Reads a rule file, and goes on after a bad statement.
pub fn parse_file(text: &str, file: FileId, xpath1: bool, limits: &Limits) -> (Vec<Statement>, Vec<Problem>) {
    let mut reader = Reader::new(text, file, true, limits.nesting);
    let mut input = plain(text, reader.base, true, xpath1);
    let (mut statements, mut problems) = (Vec::new(), Vec::new());
    while problems.len() < MOST_ERRORS {
        reader.base = text.len() - input[reader.base..].trim_start_matches([' ', '\n', ';']).len();
        if reader.base == text.len() {
            break;
        }
        let pair = match statement_tokens(&mut reader, &input) {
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
                input = plain(text, end, true, xpath1);
            }
        }
        reader.base = end;
    }
    (statements, problems)
}

/// Reads an expression that stands alone. Line breaks in it are blanks.
pub fn parse_expression(text: &str, file: FileId, xpath1: bool, limits: &Limits) -> Result<Expr> {
    let mut reader = Reader::new(text, file, false, limits.nesting);
    let input = plain(text, reader.base, false, xpath1);
    let pair = reader.tokens(Token::lone_expression, &input[reader.base..])?;
    match Mistake::find(&reader, &pair) {
        Some(mistake) => Err(mistake.problem()),
        None => reader.expression(next(&mut pair.into_inner())),
    }
}

/// A `phase` line is never continued, so it is read again without the lines after it.
fn statement_tokens<'i>(reader: &mut Reader, input: &'i str) -> Result<Pair<'i>> {
    let rest = &input[reader.base..];
    let pair = reader.tokens(Token::statement, rest)?;
    if next(&mut pair.clone().into_inner()).as_rule() == Token::phase
        && let Some(line_end) = reader.source(reader.span(&pair)).find(['\n', '\r'])
    {
        return reader.tokens(Token::statement, &rest[..line_end]);
    }
    Ok(pair)
}

/// Where the next statement probably starts, after a mistake at `offset` in the one at `start`: after a
/// `;` outside strings, or on a line that does not look like the rest of that statement.
fn resume(text: &str, start: usize, offset: usize) -> usize {
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let own_indent = indent(&text[text[..start].rfind(['\n', '\r']).map_or(0, |at| at + 1)..]);
    let starts_statement = |line: &str| {
        const ONWARD: [&str; 11] =
            ["->", "=>", "→", "where ", "then ", "else ", "return ", "]", ")", "[", ","];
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
