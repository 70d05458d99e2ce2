//! The text as the grammar sees it. It has the length of the original, from which names and strings are taken.
//!
//! Settling comments and continued lines here, in one scan, spares the grammar a test at every blank.

use crate::document::read::chars::{is_name_char, is_name_start};

/// From `start` on, comments, tabs and the line breaks inside a statement become spaces, and the other line
/// breaks `\n`. Letters outside ASCII become `_`. Under `xpath1` there is no word `not`.
pub fn plain(text: &str, start: usize, in_file: bool, xpath1: bool) -> String {
    let mut plain = " ".repeat(start);
    plain.reserve(text.len() - start);
    // A lone expression is read as if it stood in brackets.
    let outermost = usize::from(!in_file);
    let mut depth = outermost;
    while let Some(first) = text[plain.len()..].chars().next() {
        let rest = &text[plain.len()..];
        match first {
            ' ' | '\t' | '\n' | '\r' | '#' => {
                let (blanks, next) = rest.split_at(blank_length(rest));
                match blanks.find(['\n', '\r', '#']).filter(|_| depth == 0 && !continues(blanks, next)) {
                    Some(line_end) => {
                        fill(&mut plain, ' ', line_end);
                        fill(&mut plain, '\n', blanks.len() - line_end);
                    }
                    None => fill(&mut plain, ' ', blanks.len()),
                }
            }
            '"' | '\'' => plain.push_str(&rest[..rest[1..].find(first).map_or(1, |end| end + 2)]),
            '(' | '[' | ')' | ']' => {
                depth = if matches!(first, '(' | '[') {
                    depth + 1
                } else {
                    depth.saturating_sub(1).max(outermost)
                };
                plain.push(first);
            }
            // Outside brackets `a->b` has an arrow. Inside them it is XPath's `a- > b`.
            '-' if depth > 0 && rest.starts_with("->") && plain.ends_with(is_name_char) => plain.push('_'),
            'n' if xpath1 && rest.starts_with("not") => plain.push('N'),
            _ if first.is_ascii() => plain.push(first),
            _ if is_name_start(first) || is_name_char(first) && plain.ends_with(is_name_char) => {
                fill(&mut plain, '_', first.len_utf8());
            }
            _ => plain.push(first),
        }
    }
    plain
}

fn fill(plain: &mut String, with: char, length: usize) {
    plain.extend(std::iter::repeat_n(with, length));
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
            !["[", "|", "->", "→"].iter().any(|sign| after.trim_start().starts_with(sign))
        })
    };
    let is_indented = blanks.ends_with([' ', '\t']);
    next.starts_with('|')
        || is_indented && (next.starts_with(['/', '[', ',']) || is_operator("and") || is_operator("or"))
}
