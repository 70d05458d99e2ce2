//! Unread references in strings. Each is one unit: no function cuts it, changes it, or finds anything inside it.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::document::read::unread::{self, Stretch};
use crate::document::tree::Tree;

/// The planes for private use. Their characters have no case, and are no letters, digits or blanks.
const STAND_INS: std::ops::RangeInclusive<char> = '\u{F0000}'..='\u{10FFFD}';

/// Whether two strings are equal for `=`, to which a reference is the text `&name;`.
#[inline]
pub fn same_text(left: &str, right: &str, tree: &Tree) -> bool {
    left == right || tree.has_unread() && unread::printed(left) == unread::printed(right)
}

/// The string under which all that are equal for `=` are found in a table.
#[inline]
pub fn key_text<'a>(text: Cow<'a, str>, tree: &Tree) -> Cow<'a, str> {
    if tree.has_unread() { unread::printed(text) } else { text }
}

/// Where `part` first occurs in `text` as whole units. The text `&name;` finds that reference.
#[inline]
pub fn find(text: &str, part: &str, tree: &Tree) -> Option<Range<usize>> {
    match tree.has_unread() && (unread::is_in(text) || unread::is_in(part)) {
        true => find_units(text, part),
        false => text.find(part).map(|start| start..start + part.len()),
    }
}

fn find_units(text: &str, part: &str) -> Option<Range<usize>> {
    let (printed, part) = (unread::printed(text), unread::printed(part));
    let mut starts = unread::units(text).chain([""]).scan((0, 0), |(own, shown), unit| {
        let start = (*own, *shown);
        (*own, *shown) = (*own + unit.len(), *shown + printed_length(unit));
        Some(start)
    });
    starts.find_map(|(own, shown)| {
        printed[shown..]
            .starts_with(&*part)
            .then(|| length_of(unread::units(&text[own..]), part.len()))?
            .map(|length| own..own + length)
    })
}

#[inline]
pub fn contains(text: &str, part: &str, tree: &Tree) -> bool {
    if tree.has_unread() { has_whole_units(text, part) } else { text.contains(part) }
}

/// `contains()`, for strings that may hold references.
pub fn has_whole_units(text: &str, part: &str) -> bool {
    if unread::is_in(text) || unread::is_in(part) {
        find_units(text, part).is_some()
    } else {
        text.contains(part)
    }
}

pub fn starts_with(text: &str, start: &str, tree: &Tree) -> bool {
    if tree.has_unread() { starts_with_whole_units(text, start) } else { text.starts_with(start) }
}

/// `starts-with()`, for strings that may hold references.
pub fn starts_with_whole_units(text: &str, start: &str) -> bool {
    let start = unread::printed(start);
    unread::printed(text).starts_with(&*start) && length_of(unread::units(text), start.len()).is_some()
}

pub fn ends_with(text: &str, end: &str, tree: &Tree) -> bool {
    if !tree.has_unread() {
        return text.ends_with(end);
    }
    let printed = unread::printed(text);
    let before = printed.strip_suffix(&*unread::printed(end));
    before.is_some_and(|before| length_of(unread::units(text), before.len()).is_some())
}

fn printed_length(unit: &str) -> usize {
    unit.strip_prefix(unread::MARK).map_or(unit.len(), |rest| rest.len() + 1)
}

/// How long the first units are that print as so many bytes, if a unit ends there.
fn length_of<'a>(mut units: impl Iterator<Item = &'a str>, mut printed: usize) -> Option<usize> {
    let mut length = 0;
    while printed > 0 {
        let unit = units.next()?;
        (length, printed) = (length + unit.len(), printed.checked_sub(printed_length(unit))?);
    }
    Some(length)
}

/// A character for each reference in some strings, so that a function on characters takes it as one.
pub struct Packing {
    characters: FxHashMap<String, char>,
    references: FxHashMap<char, String>,
}

impl Packing {
    /// `None` if there are more different references than free characters.
    pub fn new(texts: &[Cow<str>]) -> Option<Packing> {
        let taken: FxHashSet<char> =
            texts.iter().flat_map(|text| text.chars()).filter(|c| STAND_INS.contains(c)).collect();
        let mut free = STAND_INS.filter(|c| !taken.contains(c));
        let mut packing = Packing { characters: FxHashMap::default(), references: FxHashMap::default() };
        for stretch in texts.iter().flat_map(|text| unread::stretches(text)) {
            if let Stretch::Reference(reference) = stretch
                && !packing.characters.contains_key(reference)
            {
                let character = free.next()?;
                packing.characters.insert(reference.to_owned(), character);
                packing.references.insert(character, reference.to_owned());
            }
        }
        Some(packing)
    }

    pub fn pack(&self, text: &str) -> String {
        let mut packed = String::with_capacity(text.len());
        for stretch in unread::stretches(text) {
            match stretch {
                Stretch::Text(text) => packed.push_str(text),
                Stretch::Reference(reference) => packed.extend(self.characters.get(reference)),
            }
        }
        packed
    }

    /// In a regular expression, `&name;` matches that reference. Unless it `is_plain`, it matches that text too.
    pub fn pack_pattern(&self, pattern: &str, is_plain: bool) -> String {
        let pattern = self.pack(pattern);
        let mut pieces = pattern.split('&');
        let mut packed = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let known = |(name, rest)| Some((name, rest, self.characters.get(&unread::reference(name))?));
            packed += &match piece.split_once(';').and_then(known) {
                Some((_, rest, character)) if is_plain || packed.ends_with('\\') => {
                    format!("{character}{rest}")
                }
                Some((name, rest, character)) => format!("(?:{character}|&{name};){rest}"),
                None => format!("&{piece}"),
            };
        }
        packed
    }

    pub fn unpack(&self, packed: &str) -> String {
        let mut text = String::with_capacity(packed.len());
        for character in packed.chars() {
            match self.references.get(&character) {
                Some(reference) => text.push_str(reference),
                None => text.push(character),
            }
        }
        text
    }

    /// Turns ascending ranges of a packed string into those of the string that it was made from.
    pub fn unpack_ranges(&self, packed: &str, ranges: &mut [Range<usize>]) {
        let (mut done, mut length) = (0, 0);
        for offset in ranges.iter_mut().flat_map(|range| [&mut range.start, &mut range.end]) {
            length += self.unpack(&packed[done..*offset]).len();
            done = std::mem::replace(offset, length);
        }
    }
}
