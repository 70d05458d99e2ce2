//! The XML declaration.

use std::ops::Range;

use super::cursor::Cursor;
use super::refusal::{brief, ill_formed};
use super::token::{Markup, skip_spaces};
use crate::diagnostic::Result;

#[derive(Default)]
pub struct Declaration {
    /// Where the declaration stands. It is empty if the text has none.
    pub span: Range<usize>,
    pub is_version_1_1: bool,
    /// Where the name of the encoding stands.
    pub encoding: Option<Range<usize>>,
    pub is_standalone: bool,
}

impl Declaration {
    /// Reads the declaration of a text. Blanks and comments may stand before it.
    pub fn read(text: &str) -> Result<Declaration> {
        let (bytes, mut start) = (text.as_bytes(), skip_spaces(text.as_bytes(), 0));
        while text[start..].starts_with("<!--") {
            start = skip_spaces(bytes, Markup::Comment.end(bytes, start).unwrap_or(text.len()));
        }
        let mut cursor = Cursor { text, at: start };
        if !(cursor.eat("<?") && cursor.keyword(&["xml"]).is_some()) {
            return Ok(Declaration::default());
        }
        let Some(version) = setting(&mut cursor, "version", is_version, "`1.0`")? else {
            cursor.skip_spaces();
            return Err(cursor.expected("`version=\"1.0\"`"));
        };
        let encoding = setting(&mut cursor, "encoding", is_encoding_name, "a name such as `UTF-8`")?;
        let standalone =
            setting(&mut cursor, "standalone", |value| matches!(value, "yes" | "no"), "`yes` or `no`")?;
        cursor.skip_spaces();
        cursor.expect("?>").map_err(|problem| {
            problem.hint(
                "a declaration has `version`, then `encoding`, then `standalone`, with a space before each",
            )
        })?;
        Ok(Declaration {
            span: start..cursor.at,
            is_version_1_1: &text[version] == "1.1",
            encoding,
            is_standalone: standalone.is_some_and(|span| &text[span] == "yes"),
        })
    }
}

/// The value of ` name="value"`, if that comes next.
fn setting(
    cursor: &mut Cursor,
    name: &str,
    is_valid: fn(&str) -> bool,
    valid: &str,
) -> Result<Option<Range<usize>>> {
    let start = cursor.at;
    if !(cursor.skip_spaces() && cursor.keyword(&[name]).is_some()) {
        cursor.at = start;
        return Ok(None);
    }
    cursor.skip_spaces();
    cursor.expect("=")?;
    cursor.skip_spaces();
    let span = cursor.literal()?;
    let value = &cursor.text[span.clone()];
    if !is_valid(value) {
        return Err(ill_formed(span.start, format!("`{name}` must be {valid}, not {:?}", brief(value))));
    }
    Ok(Some(span))
}

fn is_version(value: &str) -> bool {
    value
        .strip_prefix("1.")
        .is_some_and(|minor| !minor.is_empty() && minor.bytes().all(|b| b.is_ascii_digit()))
}

fn is_encoding_name(value: &str) -> bool {
    value.starts_with(|c: char| c.is_ascii_alphabetic())
        && value.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'_' | b'-'))
}
