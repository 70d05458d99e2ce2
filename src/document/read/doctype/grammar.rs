//! The parts of markup declarations that are checked, but say nothing to a reader that does not validate.

use crate::diagnostic::Result;
use crate::document::read::chars::is_name_char;
use crate::document::read::cursor::Cursor;
use crate::document::read::dtd::AttributeType;
use crate::document::read::refusal::{describe, ill_formed};

/// Checks what follows `<!ELEMENT `.
pub fn element(cursor: &mut Cursor) -> Result<()> {
    cursor.name()?;
    cursor.expect_spaces()?;
    if cursor.keyword(&["EMPTY", "ANY"]).is_some() {
        return Ok(());
    }
    if !cursor.eat("(") {
        return Err(cursor.expected("`EMPTY`, `ANY` or `(`"));
    }
    cursor.skip_spaces();
    if cursor.eat("#PCDATA") { mixed_content(cursor) } else { element_content(cursor) }
}

fn mixed_content(cursor: &mut Cursor) -> Result<()> {
    match more_choices(cursor, |cursor| cursor.name().map(drop))? {
        0 => _ = cursor.eat("*"),
        _ => cursor.expect("*")?,
    }
    Ok(())
}

/// A content model, after its first `(`.
fn element_content(cursor: &mut Cursor) -> Result<()> {
    let repetition = |cursor: &mut Cursor| ["?", "*", "+"].iter().any(|sign| cursor.eat(sign));
    // For each open group, the separator that it has settled on.
    let mut groups = vec![None];
    loop {
        cursor.skip_spaces();
        if cursor.eat("(") {
            groups.push(None);
            continue;
        }
        cursor.name()?;
        loop {
            repetition(cursor);
            let Some(separator) = groups.last_mut() else { return Ok(()) };
            cursor.skip_spaces();
            if cursor.eat(")") {
                groups.pop();
                continue;
            }
            let found =
                [",", "|"].into_iter().find(|&sign| separator.is_none_or(|s| s == sign) && cursor.eat(sign));
            let allowed = || separator.map_or("`,`, `|` or `)`".into(), |sign| format!("`{sign}` or `)`"));
            *separator = Some(found.ok_or_else(|| cursor.expected(&allowed()))?);
            break;
        }
    }
}

pub fn attribute_type(cursor: &mut Cursor) -> Result<AttributeType> {
    const TYPES: [&str; 9] =
        ["CDATA", "ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS", "NOTATION"];
    match cursor.keyword(&TYPES) {
        Some("CDATA") => return Ok(AttributeType::Cdata),
        Some("ID") => return Ok(AttributeType::Id),
        Some("NOTATION") => {
            cursor.expect_spaces()?;
            choices(cursor, |cursor| cursor.name().map(drop))?;
        }
        Some(_) => {}
        None if cursor.sees("(") => choices(cursor, name_token)?,
        None => return Err(cursor.expected("an attribute type such as `CDATA`")),
    }
    Ok(AttributeType::Tokens)
}

fn choices(cursor: &mut Cursor, choice: fn(&mut Cursor) -> Result<()>) -> Result<()> {
    cursor.expect("(")?;
    cursor.skip_spaces();
    choice(cursor)?;
    more_choices(cursor, choice).map(drop)
}

/// Reads `| choice` up to the closing parenthesis, and counts them.
fn more_choices(cursor: &mut Cursor, choice: fn(&mut Cursor) -> Result<()>) -> Result<usize> {
    let mut count = 0;
    loop {
        cursor.skip_spaces();
        if cursor.eat(")") {
            return Ok(count);
        }
        if !cursor.eat("|") {
            return Err(cursor.expected("`|` or `)`"));
        }
        cursor.skip_spaces();
        choice(cursor)?;
        count += 1;
    }
}

fn name_token(cursor: &mut Cursor) -> Result<()> {
    let start = cursor.at;
    only(cursor.word("a name")?, start, is_name_char, "a name")
}

/// Checks what follows `<!NOTATION `.
pub fn notation(cursor: &mut Cursor) -> Result<()> {
    cursor.ncname()?;
    cursor.expect_spaces()?;
    if identifier(cursor, false)? { Ok(()) } else { Err(cursor.expected("`SYSTEM` or `PUBLIC`")) }
}

/// Reads an external identifier, if one comes next.
pub fn external_id(cursor: &mut Cursor) -> Result<bool> {
    identifier(cursor, true)
}

fn identifier(cursor: &mut Cursor, needs_system: bool) -> Result<bool> {
    let Some(keyword) = cursor.keyword(&["SYSTEM", "PUBLIC"]) else { return Ok(false) };
    cursor.expect_spaces()?;
    let span = cursor.literal()?;
    if keyword == "PUBLIC" {
        let allowed = |c: char| c.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(c);
        only(&cursor.text[span.clone()], span.start, allowed, "a public identifier")?;
        if cursor.skip_spaces() && cursor.sees_quote() {
            cursor.literal()?;
        } else if needs_system {
            return Err(cursor.expected("a space and a system identifier in quotes"));
        }
    }
    Ok(true)
}

/// Refuses the first character of `text`, which stands at `at`, that is not allowed.
fn only(text: &str, at: usize, allowed: fn(char) -> bool, what: &str) -> Result<()> {
    match text.char_indices().find(|&(_, c)| !allowed(c)) {
        Some((index, c)) => Err(ill_formed(at + index, format!("{what} cannot hold {}", describe(c)))),
        None => Ok(()),
    }
}
