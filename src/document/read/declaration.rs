//! The XML declaration.

use std::ops::Range;

use super::cursor::Cursor;
use super::fault::{brief, ill_formed};
use crate::diagnostic::Result;

#[derive(Default)]
pub struct Declaration {
    /// Zero if the text has none.
    pub end: usize,
    /// Where the name of the encoding stands.
    pub encoding: Option<Range<usize>>,
    pub is_standalone: bool,
}

impl Declaration {
    pub fn read(text: &str) -> Result<Declaration> {
        let mut cursor = Cursor { text, at: 0 };
        if !(cursor.eat("<?") && cursor.keyword(&["xml"]).is_some()) {
            return Ok(Declaration::default());
        }
        if setting(&mut cursor, "version", is_version, "`1.0`")?.is_none() {
            cursor.skip_spaces();
            return Err(cursor.expected("`version=\"1.0\"`"));
        }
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
            end: cursor.at,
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
