//! The syntax of character and entity references.

use super::chars::{is_char, is_name};
use super::refusal::{brief, check_name, ill_formed};
use super::token::name_end;
use crate::diagnostic::{Problem, Result};

#[derive(Clone, Copy, Debug)]
pub enum Reference<'a> {
    Character(char),
    /// To a control character, which only XML 1.1 allows.
    Control(char),
    /// Two references, to a high and a low surrogate.
    Surrogates(char),
    /// One of the five entities that every document has.
    Predefined(&'static str),
    Entity(&'a str),
}

impl<'a> Reference<'a> {
    /// Reads the reference whose `&` is at `at`, and gives its end too.
    #[inline]
    pub fn read(text: &'a str, at: usize) -> Result<(Reference<'a>, usize)> {
        let bytes = text.as_bytes();
        let numeric = bytes.get(at + 1) == Some(&b'#');
        let start = at + 1 + usize::from(numeric);
        let end = name_end(bytes, start);
        let body = &text[start..end];
        if body.is_empty() || bytes.get(end) != Some(&b';') {
            return Err(bare_ampersand(at, body, numeric));
        }
        let reference = match body {
            _ if numeric => match code(body).and_then(char::from_u32).filter(|&c| is_char(c)) {
                Some(c) => Reference::Character(c),
                None => return forbidden_character(text, at, end + 1),
            },
            "amp" => Reference::Predefined("&"),
            "lt" => Reference::Predefined("<"),
            "gt" => Reference::Predefined(">"),
            "quot" => Reference::Predefined("\""),
            "apos" => Reference::Predefined("'"),
            name => {
                check_name(name, start)?;
                Reference::Entity(name)
            }
        };
        Ok((reference, end + 1))
    }

    /// Like [`Reference::read`], but it refuses the characters that are only tolerated.
    pub fn read_conforming(text: &'a str, at: usize) -> Result<(Reference<'a>, usize)> {
        match Reference::read(text, at)? {
            (Reference::Control(_) | Reference::Surrogates(_), end) => Err(not_allowed(&text[at..end], at)),
            found => Ok(found),
        }
    }

    /// The names in the entity references of a text that has no markup.
    pub fn entities_in(text: &'a str) -> impl Iterator<Item = &'a str> {
        text.match_indices('&').filter_map(|(at, _)| match Reference::read(text, at) {
            Ok((Reference::Entity(name), _)) => Some(name),
            _ => None,
        })
    }
}

/// The number in a character reference; `u32::MAX` if it is too large, and `None` if it is malformed.
#[inline]
fn code(number: &str) -> Option<u32> {
    let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |digits| (digits, 16));
    (!digits.is_empty() && digits.chars().all(|c| c.is_digit(radix)))
        .then(|| u32::from_str_radix(digits, radix).unwrap_or(u32::MAX))
}

/// Reads the character reference in `at..end`, which XML 1.0 does not allow.
#[cold]
fn forbidden_character(text: &str, at: usize, end: usize) -> Result<(Reference<'_>, usize)> {
    let number = &text[at + "&#".len()..end - 1];
    let low = || {
        let rest = text[end..].strip_prefix("&#")?;
        let (number, after) = rest.split_at(name_end(rest.as_bytes(), 0));
        let low = code(number).filter(|low| (0xDC00..0xE000).contains(low) && after.starts_with(';'))?;
        Some((low, text.len() - after.len() + 1))
    };
    let found = match code(number).ok_or_else(|| bare_ampersand(at, number, true))? {
        control @ 1..0x20 => char::from_u32(control).map(|c| (Reference::Control(c), end)),
        high @ 0xD800..0xDC00 => low().and_then(|(low, end)| {
            let c = char::from_u32(0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00))?;
            Some((Reference::Surrogates(c), end))
        }),
        _ => None,
    };
    found.ok_or_else(|| not_allowed(&text[at..end], at))
}

#[cold]
fn not_allowed(reference: &str, at: usize) -> Problem {
    ill_formed(at, format!("`{}` is not a character that XML allows", brief(reference)))
}

#[cold]
fn bare_ampersand(at: usize, body: &str, numeric: bool) -> Problem {
    if numeric {
        return ill_formed(at, "this character reference is malformed")
            .hint("write it as `&#160;` or `&#xA0;`");
    }
    let hint = match is_name(body) {
        true => format!("write `&amp;` for an ampersand, or `&{};` for a reference", brief(body)),
        false => "write `&amp;` for an ampersand".into(),
    };
    ill_formed(at, "a bare `&` is not allowed").hint(hint)
}
