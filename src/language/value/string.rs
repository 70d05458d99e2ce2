//! The string functions. A result that is a part of its argument borrows where the argument did.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::number::round;

pub fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

pub fn trim(text: &str) -> &str {
    text.trim_matches(is_space)
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_space).filter(|word| !word.is_empty())
}

pub fn part(text: Cow<'_, str>, range: Range<usize>) -> Cow<'_, str> {
    match text {
        Cow::Borrowed(text) => Cow::Borrowed(&text[range]),
        Cow::Owned(mut text) => {
            text.truncate(range.end);
            text.drain(..range.start);
            Cow::Owned(text)
        }
    }
}

pub fn trimmed(text: Cow<'_, str>) -> Cow<'_, str> {
    let start = text.len() - text.trim_start_matches(is_space).len();
    let end = start + trim(&text).len();
    part(text, start..end)
}

pub fn normalize_space(text: Cow<'_, str>) -> Cow<'_, str> {
    let text = trimmed(text);
    if !text.contains(['\t', '\n', '\r']) && !text.contains("  ") {
        return text;
    }
    words(&text).collect::<Vec<_>>().join(" ").into()
}

pub fn substring(text: Cow<'_, str>, start: f64, length: Option<f64>) -> Cow<'_, str> {
    let start = round(start);
    let end = length.map_or(f64::INFINITY, |length| start + round(length));
    if start.is_nan() || end.is_nan() {
        return Cow::Borrowed("");
    }
    let first = start.max(1.0);
    let offset = |text: &str, n: f64| text.char_indices().nth(n as usize).map_or(text.len(), |(at, _)| at);
    let from = offset(&text, first - 1.0);
    let to = if end == f64::INFINITY { text.len() } else { from + offset(&text[from..], end - first) };
    part(text, from..to)
}

pub fn translate<'s>(text: Cow<'s, str>, from: &str, to: &str) -> Cow<'s, str> {
    /// Past this many bytes in `from`, a table is quicker than searching it for each character.
    const SHORT: usize = 64;
    let pairs = || from.chars().zip(to.chars().map(Some).chain(std::iter::repeat(None)));
    if from.len() > SHORT {
        let mut table = FxHashMap::default();
        for (old, new) in pairs() {
            table.entry(old).or_insert(new);
        }
        return text.chars().filter_map(|c| table.get(&c).copied().unwrap_or(Some(c))).collect();
    }
    if !text.chars().any(|c| from.contains(c)) {
        return text;
    }
    text.chars().filter_map(|c| pairs().find(|(old, _)| *old == c).map_or(Some(c), |(_, new)| new)).collect()
}

pub fn lower_case(text: Cow<'_, str>) -> Cow<'_, str> {
    let is_lower = text.bytes().all(|b| b.is_ascii() && !b.is_ascii_uppercase());
    if is_lower { text } else { text.to_lowercase().into() }
}

pub fn upper_case(text: Cow<'_, str>) -> Cow<'_, str> {
    let is_upper = text.bytes().all(|b| b.is_ascii() && !b.is_ascii_lowercase());
    if is_upper { text } else { text.to_uppercase().into() }
}

pub fn normalize_unicode<'s>(text: Cow<'s, str>, form: &str) -> Result<Cow<'s, str>, String> {
    Ok(match trim(form).to_ascii_uppercase().as_str() {
        "" => text,
        "NFC" | "NFD" | "NFKC" | "NFKD" if text.is_ascii() => text,
        "NFC" => text.nfc().collect(),
        "NFD" => text.nfd().collect(),
        "NFKC" => text.nfkc().collect(),
        "NFKD" => text.nfkd().collect(),
        _ => return Err(format!("the form {form:?} is none of NFC, NFD, NFKC and NFKD")),
    })
}

/// Whether the language tag `actual` is `wanted` or one of its sublanguages.
pub fn is_language(actual: &str, wanted: &str) -> bool {
    actual.split_at_checked(wanted.len()).is_some_and(|(head, rest)| {
        head.eq_ignore_ascii_case(wanted) && (rest.is_empty() || rest.starts_with('-'))
    })
}

/// A string of JSON. It is also safe inside HTML's `script`, which `</` or `<!` could end or derail.
pub fn json(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace("</", "<\\/").replace("<!", "\\u003c!")
}

/// The start of a text that a message quotes, without control characters.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut chars = text.chars().map(|c| match c {
        crate::document::read::unread::MARK => '&',
        _ if c.is_control() => ' ',
        _ => c,
    });
    let start: String = chars.by_ref().take(LONGEST).collect();
    if chars.next().is_some() { start + "…" } else { start }
}
