//! Where tokens end. quick-xml delimits markup; nothing here checks what is inside it.

use quick_xml::parser::{CommentParser, ElementParser, Parser, PiParser};
use wide::u8x16;

use super::chars::is_space;

pub const CDATA_OPEN: &str = "<![CDATA[";
pub const CDATA_CLOSE: &str = "]]>";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markup {
    StartTag,
    EndTag,
    Comment,
    Instruction,
    Cdata,
    /// Anything else that starts with `<!`.
    Declaration,
}

impl Markup {
    /// What the `<` at `at` opens.
    #[inline]
    pub fn at(bytes: &[u8], at: usize) -> Markup {
        match bytes.get(at + 1) {
            Some(b'/') => Markup::EndTag,
            Some(b'?') => Markup::Instruction,
            Some(b'!') if bytes[at..].starts_with(b"<!--") => Markup::Comment,
            Some(b'!') if bytes[at..].starts_with(CDATA_OPEN.as_bytes()) => Markup::Cdata,
            Some(b'!') => Markup::Declaration,
            _ => Markup::StartTag,
        }
    }

    /// Just after the markup that opens at `at`, if it is closed.
    #[inline]
    pub fn end(self, bytes: &[u8], at: usize) -> Option<usize> {
        let rest = &bytes[at..];
        let length = match self {
            Markup::StartTag | Markup::EndTag | Markup::Declaration => {
                let first = find(rest, 0, *b">'\"");
                first
                    + if *rest.get(first)? == b'>' {
                        0
                    } else {
                        ElementParser::Outside.feed(&rest[first..])?
                    }
                    + 1
            }
            Markup::Comment => 4 + CommentParser::default().feed(&rest[4..])?,
            Markup::Instruction => 2 + PiParser::default().feed(&rest[2..])? + 1,
            Markup::Cdata => memchr::memmem::find(rest, CDATA_CLOSE.as_bytes())? + CDATA_CLOSE.len(),
        };
        Some(at + length)
    }
}

/// The first offset from `at` that holds one of some bytes, or the length.
///
/// Most runs are short, and over before a call to memchr would have started.
#[inline(always)]
pub fn find<const N: usize>(bytes: &[u8], mut at: usize, sought: [u8; N]) -> usize {
    while let Some(&window) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        let (window, mut hits) = (u8x16::from_array(window), u8x16::ZERO);
        for byte in sought {
            hits |= window.simd_eq(u8x16::splat(byte));
        }
        match hits.to_bitmask() {
            0 => at += 16,
            hits => return at + hits.trailing_zeros() as usize,
        }
    }
    while bytes.get(at).is_some_and(|byte| !sought.iter().any(|own| own == byte)) {
        at += 1;
    }
    at
}

/// The end of what may be a name. Characters beyond ASCII all count, and are left to the name's check.
#[inline]
pub fn name_end(bytes: &[u8], mut at: usize) -> usize {
    static IN_NAME: [bool; 256] = {
        let mut table = [true; 256];
        let mut byte = 0u8;
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b':' | b'_' | b'-' | b'.');
            byte += 1;
        }
        table
    };
    while at < bytes.len() && IN_NAME[usize::from(bytes[at])] {
        at += 1;
    }
    at
}

#[inline]
pub fn skip_spaces(bytes: &[u8], mut at: usize) -> usize {
    while at < bytes.len() && is_space(bytes[at]) {
        at += 1;
    }
    at
}
