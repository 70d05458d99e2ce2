//! How a value holds an unread reference: one to an entity whose text is not known.
//!
//! The value has [`MARK`], the entity's name and `;`. No XML text can hold the mark, so the reference
//! `&e;` and the text `&amp;e;` differ in the value itself. Nothing may cut a reference in two.

use std::borrow::Cow;

/// Stands for the `&` of an unread reference. Text from outside a document must never bring it in.
pub const MARK: char = '\u{FFFF}';

/// A stretch of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stretch<'a> {
    /// Characters without a reference among them. It is never empty.
    Text(&'a str),
    /// One whole reference, with its mark and its `;`.
    Reference(&'a str),
}

/// The value that is one reference to this entity.
pub fn reference(name: &str) -> String {
    format!("{MARK}{name};")
}

/// Whether a value holds a reference.
#[inline]
pub fn is_in(value: &str) -> bool {
    !value.is_ascii() && value.contains(MARK)
}

/// The whole reference that `value` starts with, if it starts with one.
#[inline]
pub fn at_start(value: &str) -> Option<&str> {
    let rest = value.strip_prefix(MARK)?;
    let length = rest.find(|c| !super::chars::is_name_char(c))?;
    (length > 0 && rest[length..].starts_with(';')).then(|| &value[..MARK.len_utf8() + length + 1])
}

/// The entity's name in a whole reference.
pub fn name(reference: &str) -> &str {
    &reference[MARK.len_utf8()..reference.len() - 1]
}

/// The texts and references of a value, in order.
pub fn stretches(mut value: &str) -> impl Iterator<Item = Stretch<'_>> {
    std::iter::from_fn(move || {
        if let Some(reference) = at_start(value) {
            value = &value[reference.len()..];
            return Some(Stretch::Reference(reference));
        }
        let first = value.chars().next()?.len_utf8();
        let (text, rest) = value.split_at(value[first..].find(MARK).map_or(value.len(), |at| first + at));
        value = rest;
        Some(Stretch::Text(text))
    })
}

/// What string functions count: each character, and each reference as one.
pub fn units(mut value: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let length = at_start(value).map_or(value.chars().next()?.len_utf8(), str::len);
        let (unit, rest) = value.split_at(length);
        value = rest;
        Some(unit)
    })
}

/// Where the reference starts that a cut at the offset `at` would go through, if there is one.
pub fn cut_by(value: &str, at: usize) -> Option<usize> {
    let start = value[..at].trim_end_matches(super::chars::is_name_char).strip_suffix(MARK)?.len();
    at_start(&value[start..]).map(|_| start)
}

/// The value as people read it, with `&name;` for each reference. Comparisons and messages use this.
#[inline]
pub fn printed<'a>(value: impl Into<Cow<'a, str>>) -> Cow<'a, str> {
    let value = value.into();
    if is_in(&value) { value.replace(MARK, "&").into() } else { value }
}
