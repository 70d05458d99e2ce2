//! What a source's text says about the lines that its nodes stand on.

use std::ops::Range;

use crate::document::read::chars::is_blank;
use crate::document::read::{LeafKind, Source};

pub const BREAKS: [char; 2] = ['\n', '\r'];

#[inline]
pub fn is_break(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

#[inline]
pub fn has_break(text: &str) -> bool {
    text.bytes().any(is_break)
}

#[inline]
fn is_indent(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

/// The spaces and tabs that `text` starts with.
#[inline]
pub fn leading(text: &str) -> &str {
    &text[..text.bytes().take_while(is_indent).count()]
}

/// The spaces and tabs that `text` ends with.
#[inline]
pub fn trailing(text: &str) -> &str {
    &text[text.len() - text.bytes().rev().take_while(is_indent).count()..]
}

/// The indentation that `text` ends in, if a line break comes before it.
#[inline]
pub fn last_indent(text: &str) -> Option<&str> {
    let indent = trailing(text);
    text[..text.len() - indent.len()].ends_with(BREAKS).then_some(indent)
}

/// The indentation of what starts at `at`, if it is the first thing on its line.
#[inline]
pub fn indent_before(text: &str, at: usize) -> Option<&str> {
    let indent = trailing(&text[..at]);
    (indent.len() == at || is_break(text.as_bytes()[at - indent.len() - 1])).then_some(indent)
}

/// Whether only blanks and comments follow `at` on its line.
#[inline]
pub fn ends_line(text: &str, at: usize) -> bool {
    // Each comment of a line may be asked, so a line full of them is not read to its end.
    const MOST_COMMENTS: usize = 8;
    let mut rest = &text[at..];
    for _ in 0..=MOST_COMMENTS {
        rest = &rest[leading(rest).len()..];
        match rest.strip_prefix("<!--").and_then(|comment| comment.split_once("-->")) {
            Some((_, after)) => rest = after,
            None => return rest.bytes().next().is_none_or(is_break),
        }
    }
    false
}

/// The indentation of a node that owns its line.
#[inline]
pub fn owned_line(text: &str, span: Range<usize>) -> Option<&str> {
    indent_before(text, span.start).filter(|_| ends_line(text, span.end))
}

/// Whether a run of siblings has non-blank text among them. No element of it comes before `child` on the tape.
pub fn has_text(source: &Source, run: Range<usize>, mut child: u32) -> bool {
    let text = source.text();
    let between = |range: Range<usize>| {
        let rest = text[range.clone()].trim_ascii_start();
        let is_text =
            |leaf: crate::document::read::Leaf| leaf.kind == LeafKind::Text && !is_blank(&text[leaf.span]);
        !rest.is_empty() && (!rest.starts_with(['<', '&']) || source.leaves(range, false).any(is_text))
    };
    let mut at = run.start;
    while let Some(element) = source.elements().get(child as usize).filter(|e| (e.start as usize) < run.end) {
        if between(at..element.start as usize) {
            return true;
        }
        (at, child) = (element.end as usize, element.next);
    }
    between(at..run.end)
}

/// Whether an element was read with non-blank text among its children.
#[inline]
pub fn is_mixed(source: &Source, element: u32) -> bool {
    has_text(source, source.content(element), element + 1)
}

/// The stretches between the line ends of `text`.
pub fn split_lines(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let (line, after) = rest?.split_at(rest?.find(BREAKS).unwrap_or(rest?.len()));
        rest = after.strip_prefix("\r\n").or(after.strip_prefix(BREAKS));
        Some(line)
    })
}

/// Whether an element was read with children that all own their lines, and with no other text.
pub fn holds_only_lines(source: &Source, element: u32) -> bool {
    let (text, content) = (source.text(), source.content(element));
    let between = |range: Range<usize>| {
        source.leaves(range, false).all(|leaf| match leaf.kind {
            LeafKind::Text => is_blank(&text[leaf.span]),
            LeafKind::Comment => ends_line(text, leaf.span.end),
            LeafKind::Instruction => owned_line(text, leaf.span).is_some(),
        })
    };
    let (mut at, mut child) = (content.start, element + 1);
    while let Some(element) =
        source.elements().get(child as usize).filter(|e| (e.start as usize) < content.end)
    {
        let span = element.start as usize..element.end as usize;
        if !between(at..span.start) || owned_line(text, span.clone()).is_none() {
            return false;
        }
        (at, child) = (span.end, element.next);
    }
    text[content.clone()].contains('<') && between(at..content.end)
}
