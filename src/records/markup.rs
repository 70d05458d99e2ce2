//! Telling where a piece of markup ends, in bytes that are neither decoded nor checked.

use memchr::{memchr, memchr3, memmem};

use crate::xml::chars::is_space;

/// The length of the markup that `bytes` begins with, if it is all there. In a DOCTYPE, the opening
/// and each declaration count as pieces of their own.
#[inline]
pub fn markup_length(bytes: &[u8]) -> Option<usize> {
    let up_to =
        |skip: usize, end: &[u8]| memmem::find(bytes.get(skip..)?, end).map(|at| skip + at + end.len());
    match bytes.get(1)? {
        b'?' => up_to(2, b"?>"),
        b'!' if bytes.starts_with(b"<!--") => up_to(4, b"-->"),
        b'!' if bytes.starts_with(b"<![") => up_to(3, b"]]>"),
        b'!' => until_unquoted(bytes, |byte| matches!(byte, b'>' | b'[')),
        _ => tag_length(bytes),
    }
}

#[inline]
pub fn tag_length(bytes: &[u8]) -> Option<usize> {
    // Most tags are too short for a vectorised search to pay.
    let mut at = bytes.iter().position(|byte| matches!(byte, b'>' | b'"' | b'\''))?;
    while bytes[at] != b'>' {
        at += 2 + memchr(bytes[at], &bytes[at + 1..])?;
        at += memchr3(b'>', b'"', b'\'', &bytes[at..])?;
    }
    Some(at + 1)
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
