//! The choices of spelling that new markup copies from the document.

use super::lines::indent_before;
use crate::document::read::chars::is_space;
use crate::document::read::{Element, NO_PARENT, Source};

/// How many examples vote on a habit.
const VOTES: usize = 31;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Habits {
    pub quote: &'static str,
    /// The line end that new lines get. A document without line breaks has none, and gets no layout.
    pub line_end: Option<&'static str>,
    /// Whether empty tags are written `<a />`.
    pub spaces_empty_tags: bool,
    /// One level of indentation.
    pub step: Box<str>,
}

impl Habits {
    /// Habits are read up to this many bytes past the start of the root element.
    pub const REACH: usize = 1 << 18;

    pub fn of(source: &Source) -> Habits {
        let (text, all) = (source.text(), source.elements());
        let end = text.len().min(all.first().map_or(0, |root| root.start as usize) + Habits::REACH);
        let elements = &all[..all.partition_point(|element| (element.start as usize) < end)];
        let line_end = majority(line_ends(text, end));
        let step = line_end.and_then(|_| first_step(text, elements));
        Habits {
            quote: majority(quotes(source, elements)).unwrap_or("\""),
            line_end,
            spaces_empty_tags: majority(spaces_in_empty_tags(text, elements)).unwrap_or(false),
            step: step.unwrap_or("  ").into(),
        }
    }
}

/// The commonest of the first few examples; of equally common ones, the first.
fn majority<T: Copy + PartialEq>(examples: impl Iterator<Item = T>) -> Option<T> {
    let votes: Vec<T> = examples.take(VOTES).collect();
    votes.iter().rev().copied().max_by_key(|vote| votes.iter().filter(|&other| other == vote).count())
}

fn line_ends(text: &str, end: usize) -> impl Iterator<Item = &'static str> {
    let bytes = text.as_bytes();
    memchr::memchr2_iter(b'\r', b'\n', &bytes[..end]).filter_map(|at| match bytes[at..] {
        [b'\r', b'\n', ..] => Some("\r\n"),
        [b'\r', ..] => Some("\r"),
        _ => (!bytes[..at].ends_with(b"\r")).then_some("\n"),
    })
}

fn quotes(source: &Source, elements: &[Element]) -> impl Iterator<Item = &'static str> {
    (0..)
        .zip(elements)
        .filter(|(_, element)| element.has_attributes)
        .filter_map(|(index, _)| source.attributes(index).next()?.span)
        .map(|span| if source.text()[span].ends_with('\'') { "'" } else { "\"" })
}

fn spaces_in_empty_tags(text: &str, elements: &[Element]) -> impl Iterator<Item = bool> {
    let empty = elements.iter().filter(|element| element.content == element.end);
    empty.map(|element| is_space(text.as_bytes()[element.end as usize - " />".len()]))
}

fn first_step<'t>(text: &'t str, elements: &[Element]) -> Option<&'t str> {
    elements.iter().filter(|element| element.parent != NO_PARENT).find_map(|element| {
        let inner = indent_before(text, element.start as usize)?;
        let outer = indent_before(text, elements[element.parent as usize].start as usize)?;
        inner.strip_prefix(outer).filter(|step| !step.is_empty())
    })
}
