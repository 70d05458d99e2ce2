//! The syntax of character and entity references.

use super::chars::{is_char, is_name};
use super::fault::{brief, check_name, ill_formed};
use super::token::name_end;
use crate::diagnostic::{Problem, Result};

#[derive(Clone, Copy, Debug)]
pub enum Reference<'a> {
    Character(char),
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
            _ if numeric => Reference::Character(character(body, at)?),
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

    /// The names in the entity references of a text that has no markup.
    pub fn entities_in(text: &'a str) -> impl Iterator<Item = &'a str> {
        text.match_indices('&').filter_map(|(at, _)| match Reference::read(text, at) {
            Ok((Reference::Entity(name), _)) => Some(name),
            _ => None,
        })
    }
}

fn character(number: &str, at: usize) -> Result<char> {
    let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |digits| (digits, 16));
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        return Err(bare_ampersand(at, number, true));
    }
    let c = u32::from_str_radix(digits, radix).ok().and_then(char::from_u32).filter(|&c| is_char(c));
    c.ok_or_else(|| ill_formed(at, format!("`&#{};` is not a character that XML allows", brief(number))))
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
