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
