//! Character encodings: their names, and which bytes stand for which characters.

mod decode;
mod detect;
mod shifts;

use std::borrow::Cow;
use std::sync::Arc;

pub use decode::{Decoded, Decoder, Oddity, decode, decode_document, decode_entity_file};
pub use detect::{Detected, detect, starts_with_declaration, wants_more};
pub use shifts::{Mode, Shift};

use super::refusal::describe;
use crate::diagnostic::{Code, Problem, Result};

#[derive(Clone, Debug)]
pub struct Encoding {
    name: Cow<'static, str>,
    scheme: Scheme,
}

#[derive(Clone, Debug)]
enum Scheme {
    Utf8,
    /// UTF-16 and UTF-32, which encoding_rs cannot write.
    Wide(Width),
    SingleByte(Arc<UpperHalf>),
    /// encoding_rs knows the supersets that browsers read. The test says whether other decoders read the
    /// same character from its bytes.
    MultiByte(&'static encoding_rs::Encoding, fn(char, &[u8]) -> bool),
}

/// The size and byte order of a code unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Width {
    bytes: usize,
    big_endian: bool,
}

impl Width {
    fn read(self, unit: &[u8]) -> u32 {
        let shift = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
        if self.big_endian { unit.iter().fold(0, shift) } else { unit.iter().rev().fold(0, shift) }
    }

    fn write(self, unit: u32, out: &mut Vec<u8>) {
        match self.big_endian {
            true => out.extend_from_slice(&unit.to_be_bytes()[4 - self.bytes..]),
            false => out.extend_from_slice(&unit.to_le_bytes()[..self.bytes]),
        }
    }

    fn encode(self, text: &str, out: &mut Vec<u8>) {
        match self.bytes {
            2 => text.encode_utf16().for_each(|unit| self.write(unit.into(), out)),
            _ => text.chars().for_each(|c| self.write(c.into(), out)),
        }
    }
}

impl Default for Encoding {
    fn default() -> Encoding {
        Encoding { name: "UTF-8".into(), scheme: Scheme::Utf8 }
    }
}

impl Encoding {
    /// The encoding of this name, if it is one that spells ASCII as ASCII.
    fn named(name: &str) -> Option<Encoding> {
        use encoding_rs::{REPLACEMENT, UTF_8, UTF_16BE, UTF_16LE, X_USER_DEFINED};

        let label = name.to_ascii_lowercase();
        let label = match label.as_str() {
            "latin-1" => "latin1",
            "cp874" => "windows-874",
            "cp932" => "windows-31j",
            "cp936" => "gbk",
            "cp949" => "windows-949",
            "cp950" => "big5",
            label => label,
        };
        let codec = encoding_rs::Encoding::for_label(label.as_bytes())?;
        let scheme = match codec {
            _ if [REPLACEMENT, X_USER_DEFINED, UTF_16BE, UTF_16LE].contains(&codec) => return None,
            _ if codec == UTF_8 => return Some(Encoding::default()),
            _ if codec.is_single_byte() => Scheme::SingleByte(Arc::new(UpperHalf::new(codec, label))),
            _ => Scheme::MultiByte(codec, undisputed(codec, label)),
        };
        Some(Encoding { name: name.to_owned().into(), scheme })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    #[inline]
    pub fn is_utf8(&self) -> bool {
        matches!(self.scheme, Scheme::Utf8)
    }

    /// Whether it has every character.
    #[inline]
    pub fn is_unicode(&self) -> bool {
        matches!(self.scheme, Scheme::Utf8 | Scheme::Wide(_))
    }

    /// Whether escape sequences decide what its bytes mean.
    pub(super) fn has_shifts(&self) -> bool {
        matches!(self.scheme, Scheme::MultiByte(codec, _) if codec == encoding_rs::ISO_2022_JP)
    }

    /// Whether the bytes of `<`, `>` and the quotes always mean those, so that the input can be cut undecoded.
    pub fn keeps_ascii(&self) -> bool {
        match self.scheme {
            Scheme::Wide(_) => false,
            Scheme::MultiByte(codec, _) => codec.is_ascii_compatible(),
            Scheme::Utf8 | Scheme::SingleByte(_) => true,
        }
    }

    /// Whether new text may have this character as itself: every decoder must read it back.
    #[inline]
    pub fn can_encode(&self, c: char) -> bool {
        match &self.scheme {
            _ if c.is_ascii() => true,
            Scheme::Utf8 | Scheme::Wide(_) => true,
            // Control characters and those for private use are what vendors fill their gaps with.
            _ if matches!(c, ..'\u{A0}' | '\u{E000}'..='\u{F8FF}') => false,
            Scheme::SingleByte(table) => table.byte(c).is_some() && !table.is_disputed(c),
            Scheme::MultiByte(codec, is_undisputed) => encode_faithfully(codec, c.encode_utf8(&mut [0; 4]))
                .is_some_and(|bytes| is_undisputed(c, &bytes)),
        }
    }

    pub fn bom(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        match self.scheme {
            Scheme::Wide(width) => width.write(0xFEFF, &mut bytes),
            _ => bytes.extend("\u{FEFF}".bytes()),
        }
        bytes
    }

    /// Appends the bytes of `text`.
    pub fn encode(&self, text: &str, out: &mut Vec<u8>) -> Result<()> {
        match &self.scheme {
            Scheme::Wide(width) => width.encode(text, out),
            Scheme::SingleByte(table) if !text.is_ascii() => {
                for c in text.chars() {
                    out.push(if c.is_ascii() {
                        c as u8
                    } else {
                        table.byte(c).ok_or_else(|| self.lacks(text))?
                    });
                }
            }
            Scheme::MultiByte(codec, _) if !text.is_ascii() => {
                out.extend_from_slice(&encode_faithfully(codec, text).ok_or_else(|| self.lacks(text))?);
            }
            _ => out.extend_from_slice(text.as_bytes()),
        }
        Ok(())
    }

    #[cold]
    pub(super) fn lacks(&self, text: &str) -> Problem {
        let c = text.chars().find(|&c| !self.can_encode(c)).unwrap_or(char::REPLACEMENT_CHARACTER);
        let message = format!("the document's encoding, {}, lacks the character {}", self.name, describe(c));
        Problem::error(Code::Encoding, message).hint(
            "a character reference can stand in text and in attribute values, but not in names or comments",
        )
    }
}

/// The test for the characters that all decoders of an encoding agree on.
///
/// They agree on letters and common punctuation, in the rows of the national standard. Vendors added
/// rows, and mapped the symbols in several ways.
fn undisputed(codec: &'static encoding_rs::Encoding, label: &str) -> fn(char, &[u8]) -> bool {
    fn is_common(c: char) -> bool {
        c.is_alphanumeric() && c >= 'Α'
            || matches!(c, '‘'..='…' | '\u{3000}'..='ヿ' | '！'..='，' | '：'..='？')
    }
    match codec.name() {
        "Shift_JIS" if !matches!(label, "windows-31j" | "ms932") => {
            |c, bytes| is_common(c) && !matches!(bytes[0], 0x87 | 0xED..)
        }
        "EUC-JP" => |c, bytes| is_common(c) && !matches!(bytes[0], 0xAD | 0xF5..),
        "ISO-2022-JP" => |c, bytes| is_common(c) && !matches!(bytes[3], 0x2D | 0x75..),
        "GBK" if label.contains("gbk") => |c, bytes| is_common(c) && !matches!(bytes[0], 0xA8 | 0xA9 | 0xFE),
        "GBK" => |c, bytes| is_common(c) && matches!(bytes, [0xA1 | 0xA3..=0xA7 | 0xB0..=0xF7, 0xA1..=0xFE]),
        "Big5" => |c, bytes| is_common(c) && matches!(bytes, [..=0xC5 | 0xC9..=0xF9, _] | [0xC6, ..=0x7E]),
        "EUC-KR" if label != "windows-949" => |_, bytes| bytes.iter().all(|&byte| byte > 0xA0),
        _ => |_, _| true,
    }
}

/// The bytes from 0x80 on in an encoding with one byte for each character.
#[derive(Debug)]
struct UpperHalf {
    codec: &'static encoding_rs::Encoding,
    characters: Vec<Option<char>>,
    /// The byte of each character, sorted by character.
    bytes: Vec<(char, u8)>,
}

impl UpperHalf {
    /// encoding_rs follows the web, where the names of ASCII and some ISO encodings mean Windows code pages.
    fn new(codec: &'static encoding_rs::Encoding, label: &str) -> UpperHalf {
        let is_ascii = matches!(label, "ascii" | "us-ascii" | "ansi_x3.4-1968");
        let is_iso = codec.name().strip_prefix("windows-").is_some_and(|page| !label.contains(page));
        let character = |byte: u8| match byte {
            _ if is_ascii => None,
            ..0xA0 if is_iso => Some(char::from(byte)),
            _ => codec.decode_without_bom_handling_and_without_replacement(&[byte])?.chars().next(),
        };
        let characters: Vec<_> = (0x80..=0xFF).map(character).collect();
        let mut bytes: Vec<_> =
            characters.iter().zip(0x80..=0xFF).filter_map(|(&c, byte)| Some((c?, byte))).collect();
        bytes.sort_unstable();
        UpperHalf { codec, characters, bytes }
    }

    /// Whether iconv reads another character from its byte, or joins it with the one before.
    fn is_disputed(&self, c: char) -> bool {
        match self.codec.name() {
            "KOI8-U" => matches!(c, 'ў' | 'Ў'),
            "macintosh" => c == '∆',
            "windows-874" => c == '\u{A0}',
            "windows-1255" | "windows-1258" => unicode_normalization::char::is_combining_mark(c),
            _ => false,
        }
    }

    fn byte(&self, c: char) -> Option<u8> {
        self.bytes.binary_search_by_key(&c, |&(known, _)| known).ok().map(|index| self.bytes[index].1)
    }
}

/// The bytes of `text`, if they read back as it. Shift_JIS would write `¥` as the byte of `\`.
fn encode_faithfully<'a>(codec: &'static encoding_rs::Encoding, text: &'a str) -> Option<Cow<'a, [u8]>> {
    let (bytes, ..) = codec.encode(text);
    (codec.decode_without_bom_handling_and_without_replacement(&bytes)? == text).then_some(bytes)
}
