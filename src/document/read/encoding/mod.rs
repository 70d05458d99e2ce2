//! Character encodings: their names, and which bytes stand for which characters.

mod decode;
mod detect;

use std::borrow::Cow;
use std::sync::Arc;

pub use decode::{Decoded, Decoder, Oddity, decode, decode_document};
pub use detect::detect;

use super::fault::describe;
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
    /// encoding_rs knows the vendors' supersets. New text is kept to the characters whose bytes pass the
    /// test.
    MultiByte(&'static encoding_rs::Encoding, fn(&[u8]) -> bool),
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
        use encoding_rs::{EUC_KR, GBK, REPLACEMENT, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, X_USER_DEFINED};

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
            _ if codec == SHIFT_JIS && !matches!(label, "windows-31j" | "ms932") => {
                Scheme::MultiByte(codec, |bytes| !matches!(bytes[0], 0x80 | 0x87 | 0xED..))
            }
            _ if codec == GBK && !label.contains("gbk") || codec == EUC_KR && label != "windows-949" => {
                Scheme::MultiByte(codec, |bytes| bytes.iter().all(|&byte| byte > 0xA0))
            }
            _ => Scheme::MultiByte(codec, |_| true),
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

    /// Whether the bytes of `<`, `>` and the quotes always mean those, so that the input can be cut undecoded.
    pub fn keeps_ascii(&self) -> bool {
        match self.scheme {
            Scheme::Wide(_) => false,
            Scheme::MultiByte(codec, _) => codec.is_ascii_compatible(),
            Scheme::Utf8 | Scheme::SingleByte(_) => true,
        }
    }

    #[inline]
    pub fn can_encode(&self, c: char) -> bool {
        match &self.scheme {
            _ if c.is_ascii() => true,
            Scheme::Utf8 | Scheme::Wide(_) => true,
            Scheme::SingleByte(table) => table.byte(c).is_some(),
            Scheme::MultiByte(codec, is_standard) => {
                encode_faithfully(codec, c.encode_utf8(&mut [0; 4])).is_some_and(|bytes| is_standard(&bytes))
            }
        }
    }

    pub(super) fn bom(&self) -> Vec<u8> {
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
    fn lacks(&self, text: &str) -> Problem {
        let c = text.chars().find(|&c| !self.can_encode(c)).unwrap_or(char::REPLACEMENT_CHARACTER);
        let message = format!("the document's encoding, {}, lacks the character {}", self.name, describe(c));
        Problem::error(Code::Encoding, message).hint(
            "a character reference can stand in text and in attribute values, but not in names or comments",
        )
    }
}

/// The bytes from 0x80 on in an encoding with one byte for each character.
#[derive(Debug)]
struct UpperHalf {
    characters: Vec<Option<char>>,
    /// Sorted.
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
        UpperHalf { characters, bytes }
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
