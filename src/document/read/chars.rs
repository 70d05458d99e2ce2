//! The character classes of XML 1.0, fifth edition, and of Namespaces in XML.

/// May a document hold this character?
pub fn is_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// May a name start with this character? The colon is included.
pub fn is_name_start(c: char) -> bool {
    matches!(c, ':' | 'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}'
        | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}'
        | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

/// May a name go on with this character? The colon is included.
pub fn is_name_char(c: char) -> bool {
    is_name_start(c)
        || matches!(c, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

pub fn is_name(text: &str) -> bool {
    let mut chars = text.chars();
    chars.next().is_some_and(is_name_start) && chars.all(is_name_char)
}

/// A name without a colon.
pub fn is_ncname(text: &str) -> bool {
    is_name(text) && !text.contains(':')
}

/// A local name, with or without a prefix.
pub fn is_qname(text: &str) -> bool {
    match text.split_once(':') {
        Some((prefix, local)) => is_name(prefix) && is_ncname(local),
        None => is_name(text),
    }
}

/// Only spaces, tabs and line ends, or nothing.
pub fn is_blank(text: &str) -> bool {
    text.bytes().all(is_space)
}

#[inline]
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

/// The offset of the first character that XML forbids.
pub fn find_illegal(text: &str) -> Option<usize> {
    const BLOCK: usize = 128;
    let bytes = text.as_bytes();
    // U+FFFE and U+FFFF start with 0xEF. There is no branch here, so that a block is tested with vectors.
    let suspect = |b: u8| ((b < 0x20) & (b != b'\t') & (b != b'\n') & (b != b'\r')) | (b == 0xEF);
    let illegal = |&at: &usize| match bytes[at] {
        0xEF => bytes[at + 1] == 0xBF && bytes[at + 2] >= 0xBE,
        byte => suspect(byte),
    };
    let (blocks, rest) = bytes.as_chunks::<BLOCK>();
    for (index, block) in blocks.iter().enumerate() {
        if block.iter().fold(0, |any, &byte| any | u8::from(suspect(byte))) != 0
            && let Some(at) = (index * BLOCK..(index + 1) * BLOCK).find(illegal)
        {
            return Some(at);
        }
    }
    (bytes.len() - rest.len()..bytes.len()).find(illegal)
}
