//! Telling where a piece of markup ends, in bytes that are neither decoded nor checked.

use crate::document::read::Markup;
use crate::document::read::chars::is_space;

/// The length of the markup that `bytes` begins with, if it is all there. In a DOCTYPE, the opening
/// and each declaration count as pieces of their own.
#[inline]
pub fn markup_length(bytes: &[u8]) -> Option<usize> {
    match Markup::at(bytes, 0) {
        Markup::Declaration => until_unquoted(bytes, |byte| matches!(byte, b'>' | b'['))
            .filter(|_| bytes.len() > "<![CDATA[".len()),
        markup => markup.end(bytes, 0),
    }
}

fn until_unquoted(bytes: &[u8], is_end: impl Fn(u8) -> bool) -> Option<usize> {
    let mut quote = None;
    let end = bytes.iter().position(|&byte| {
        match quote {
            Some(open) => quote = (byte != open).then_some(open),
            None => quote = matches!(byte, b'"' | b'\'').then_some(byte),
        }
        quote.is_none() && is_end(byte)
    });
    end.map(|at| at + 1)
}

pub fn name_at(tag: &[u8]) -> &[u8] {
    tag[1..].split(|&byte| is_space(byte) || matches!(byte, b'>' | b'/')).next().unwrap_or_default()
}

/// How many whole elements a stretch of content starts with, and where the last of them ends.
pub fn whole_elements(bytes: &[u8]) -> (usize, usize) {
    let (mut found, mut at, mut depth) = ((0, 0), 0, 0usize);
    while let Some(start) = memchr::memchr(b'<', &bytes[at..]).map(|index| at + index)
        && let Some(length) = markup_length(&bytes[start..])
    {
        at = start + length;
        match bytes[start..at] {
            [_, b'!' | b'?', ..] => continue,
            [_, b'/', ..] => depth = depth.saturating_sub(1),
            [.., b'/', _] => {}
            _ => depth += 1,
        }
        if depth == 0 {
            found = (found.0 + 1, at);
        }
    }
    found
}
