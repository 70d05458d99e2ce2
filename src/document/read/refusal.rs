//! Refusals that several parts of the reader raise. Each has an offset, which becomes a line and column last.

use super::chars::{self, is_name_char, is_name_start};
use crate::diagnostic::{Code, Problem, Remedy, Result, Site};

const NEVER_CLOSED: &str = "is never closed";

#[cold]
pub fn ill_formed(at: usize, message: impl Into<String>) -> Problem {
    Problem::error(Code::IllFormed, message).at(Some(at))
}

#[cold]
pub fn over_limit(at: usize, message: String, remedy: Remedy) -> Problem {
    Problem::error(Code::Limit, message).hint("raise the limit").remedy(remedy).at(Some(at))
}

/// The text ends inside `what`, which opens at `at`.
#[cold]
pub fn unclosed(at: usize, what: &str) -> Problem {
    ill_formed(at, format!("this {what} {NEVER_CLOSED}"))
}

/// Might more text have avoided the problem, if the text is known to be whole only before `from`?
pub fn wants_more(problem: &Problem, from: usize) -> bool {
    problem.message.ends_with(NEVER_CLOSED) || matches!(problem.site, Some(Site::Offset(at)) if at >= from)
}

/// Moves a problem from the text of an entity to the reference at `at`.
#[cold]
pub fn inside_entity(mut problem: Problem, name: &str, at: usize) -> Problem {
    problem.message += &format!(", in the entity `{}`", brief(name));
    problem.site = Some(Site::Offset(at));
    problem
}

#[cold]
pub fn less_than_in_value(at: usize) -> Problem {
    ill_formed(at, "an attribute value cannot hold `<`")
        .hint("write `&lt;`, or look for a missing closing quote")
}

#[cold]
pub fn cdata_close_in_text(at: usize) -> Problem {
    ill_formed(at, "text cannot hold `]]>`").hint("write `]]&gt;`")
}

#[cold]
pub fn expected(text: &str, at: usize, what: &str) -> Problem {
    let found = text[at..].chars().next().map_or("the end of the text".into(), describe);
    ill_formed(at, format!("expected {what}, found {found}"))
}

/// A character as messages show it.
pub fn describe(c: char) -> String {
    match c {
        ' ' => "a space".into(),
        '\n' | '\r' => "a line end".into(),
        c if c.is_ascii_graphic() => format!("`{c}`"),
        c if c.is_alphanumeric() => format!("`{c}` (U+{:04X})", u32::from(c)),
        c => format!("U+{:04X}", u32::from(c)),
    }
}

/// A name as messages show it: cut short if it is very long.
pub fn brief(name: &str) -> String {
    match name.char_indices().nth(60) {
        Some((cut, _)) => format!("{}…", &name[..cut]),
        None => name.into(),
    }
}

/// Checks the characters of `text` from `from` on.
pub fn check_characters(text: &str, from: usize) -> Result<()> {
    let Some(at) = chars::find_illegal(&text[from..]).map(|found| from + found) else { return Ok(()) };
    let code = text[at..].chars().next().map_or(0, u32::from);
    Err(ill_formed(at, format!("XML does not allow the character U+{code:04X}")))
}

/// Checks a name that stands at `at` and is not empty.
pub fn check_name(name: &str, at: usize) -> Result<()> {
    match name.char_indices().find(|&(index, c)| !if index == 0 { is_name_start(c) } else { is_name_char(c) })
    {
        Some((0, c)) => Err(ill_formed(at, format!("a name cannot start with {}", describe(c)))),
        Some((index, c)) => Err(ill_formed(at + index, format!("a name cannot hold {}", describe(c)))),
        None => Ok(()),
    }
}

/// Checks the name of an element or attribute.
pub fn check_qname(name: &str, at: usize) -> Result<()> {
    if chars::is_qname(name) {
        return Ok(());
    }
    check_name(name, at)?;
    Err(ill_formed(at, format!("`{}` is not a prefix, a colon and a local name", brief(name))))
}

/// Checks the name of an entity, notation or processing instruction.
pub fn check_ncname(name: &str, at: usize) -> Result<()> {
    check_name(name, at)?;
    match name.find(':') {
        Some(colon) => {
            Err(ill_formed(at + colon, "only the names of elements and attributes may hold a colon"))
        }
        None => Ok(()),
    }
}
