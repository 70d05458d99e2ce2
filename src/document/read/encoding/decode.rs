//! From bytes to text, keeping what is needed to give the same bytes back.

use std::ops::Range;

use encoding_rs::DecoderResult;

use super::{Encoding, Scheme, Width, detect, encode_faithfully};
use crate::diagnostic::{Code, Problem, Result};
use crate::document::read::place::Lines;

#[derive(Default)]
pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
    pub has_bom: bool,
    pub oddities: Vec<Oddity>,
}

/// Characters that encoding would spell otherwise than the file did: Shift_JIS has two codes for some.
pub struct Oddity {
    pub span: Range<usize>,
    pub bytes: Box<[u8]>,
}

impl Decoded {
    pub fn from_text(mut text: String) -> Decoded {
        let has_bom = text.starts_with('\u{FEFF}');
        if has_bom {
            text.remove(0);
        }
        Decoded { text, has_bom, ..Decoded::default() }
    }
}

pub fn decode_document(mut bytes: Vec<u8>) -> Result<Decoded> {
    let (encoding, bom) = detect(&bytes)?;
    bytes.drain(..bom);
    Ok(Decoded { has_bom: bom > 0, ..decode(bytes, encoding)? })
}

pub fn decode(bytes: Vec<u8>, encoding: Encoding) -> Result<Decoded> {
    if encoding.is_utf8() && simdutf8::basic::from_utf8(&bytes).is_ok() {
        // SAFETY: the bytes were just checked. `String::from_utf8` would take 4% of a run to check them again.
        let text = unsafe { String::from_utf8_unchecked(bytes) };
        return Ok(Decoded { text, ..Decoded::default() });
    }
    let mut text = String::new();
    let outcome = Decoder::new(encoding.clone()).decode(&bytes, &mut text, true);
    outcome.map_err(|problem| Lines::of(&text).locate(problem))?;
    let oddities = match encoding.scheme {
        Scheme::MultiByte(codec, _) if *codec.encode(&text).0 != *bytes => find_oddities(codec, &bytes),
        _ => Vec::new(),
    };
    Ok(Decoded { text, encoding, has_bom: false, oddities })
}

/// Decodes a file a block at a time.
pub struct Decoder {
    encoding: Encoding,
    state: Option<encoding_rs::Decoder>,
}

/// How many bytes were decoded; an error if the next ones are not valid, and not just incomplete.
type Progress = Result<usize, usize>;

impl Decoder {
    pub fn new(encoding: Encoding) -> Decoder {
        Decoder { encoding, state: None }
    }

    /// Appends to `out`, and says how many bytes it took. Unless they are the `last`, it may leave part of a
    /// character.
    pub fn decode(&mut self, bytes: &[u8], out: &mut String, last: bool) -> Result<usize> {
        let progress = match &self.encoding.scheme {
            Scheme::Utf8 => utf8(bytes, out),
            Scheme::Wide(width) => wide(*width, bytes, out),
            Scheme::SingleByte(table) => single_byte(&table.characters, bytes, out),
            Scheme::MultiByte(codec, _) => multi_byte(
                self.state.get_or_insert_with(|| codec.new_decoder_without_bom_handling()),
                bytes,
                out,
                last,
            ),
        };
        match progress {
            Ok(taken) if taken == bytes.len() || !last => Ok(taken),
            Ok(at) | Err(at) => Err(self.invalid(bytes.get(at)).at(Some(out.len()))),
        }
    }

    fn invalid(&self, byte: Option<&u8>) -> Problem {
        let name = self.encoding.name();
        let message = match (byte, &self.encoding.scheme) {
            (_, Scheme::Wide(_)) | (None, _) => format!("the bytes here are not valid {name}"),
            (Some(byte), _) => format!("the byte 0x{byte:02X} is not valid {name} here"),
        };
        let example = r#"<?xml version="1.0" encoding="windows-1252"?>"#;
        Problem::error(Code::Encoding, message)
            .hint(format!("declare the encoding that the file was saved in, as in `{example}`"))
    }
}

fn utf8(bytes: &[u8], out: &mut String) -> Progress {
    match simdutf8::compat::from_utf8(bytes) {
        Ok(text) => {
            out.push_str(text);
            Ok(bytes.len())
        }
        Err(error) => {
            let valid = utf8(&bytes[..error.valid_up_to()], out)?;
            if error.error_len().is_some() { Err(valid) } else { Ok(valid) }
        }
    }
}

fn wide(width: Width, bytes: &[u8], out: &mut String) -> Progress {
    let unit = |at: usize| bytes.get(at..at + width.bytes).map(|unit| width.read(unit));
    let mut at = 0;
    out.reserve(bytes.len() / width.bytes);
    while let Some(first) = unit(at) {
        let (code, length) =
            match (width.bytes == 2 && (0xD800..0xDC00).contains(&first)).then(|| unit(at + 2)) {
                Some(Some(low @ 0xDC00..0xE000)) => (0x10000 + ((first - 0xD800) << 10) + (low - 0xDC00), 4),
                Some(None) => break,
                _ => (first, width.bytes),
            };
        out.push(char::from_u32(code).ok_or(at)?);
        at += length;
    }
    Ok(at)
}

fn single_byte(table: &[Option<char>], bytes: &[u8], out: &mut String) -> Progress {
    let mut at = 0;
    out.reserve(bytes.len());
    loop {
        at += utf8(&bytes[at..][..encoding_rs::Encoding::ascii_valid_up_to(&bytes[at..])], out)?;
        let Some(&byte) = bytes.get(at) else { return Ok(at) };
        out.push(table[usize::from(byte - 0x80)].ok_or(at)?);
        at += 1;
    }
}

fn multi_byte(decoder: &mut encoding_rs::Decoder, bytes: &[u8], out: &mut String, last: bool) -> Progress {
    let mut at = 0;
    loop {
        out.reserve(2 * (bytes.len() - at) + 16);
        let (result, taken) = decoder.decode_to_string_without_replacement(&bytes[at..], out, last);
        at += taken;
        match result {
            DecoderResult::InputEmpty => return Ok(at),
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(length, after) => return Err(at.saturating_sub((length + after).into())),
        }
    }
}

/// Cuts valid bytes into the shortest stretches that can stand alone, and keeps those that do not encode
/// back.
fn find_oddities(codec: &'static encoding_rs::Encoding, bytes: &[u8]) -> Vec<Oddity> {
    const ESCAPE: u8 = 0x1B;
    const TO_ASCII: &[u8] = b"\x1B(B";
    let mut decoder = codec.new_decoder_without_bom_handling();
    let (mut oddities, mut text) = (Vec::new(), String::new());
    let (mut start, mut offset, mut shifted) = (0, 0, false);
    for end in 1..=bytes.len() {
        let last = end == bytes.len();
        if multi_byte(&mut decoder, &bytes[end - 1..end], &mut text, last).is_err() {
            break;
        }
        // In ISO-2022-JP, a stretch runs from an escape to the return to ASCII.
        shifted = (shifted || bytes[end - 1] == ESCAPE) && !bytes[..end].ends_with(TO_ASCII);
        if !last && (shifted || text.is_empty() || bytes[end..] == *TO_ASCII) {
            continue;
        }
        let stretch = &bytes[start..end];
        if stretch != text.as_bytes()
            && (stretch.contains(&ESCAPE) || encode_faithfully(codec, &text).as_deref() != Some(stretch))
        {
            oddities.push(Oddity { span: offset..offset + text.len(), bytes: stretch.into() });
        }
        (start, offset) = (end, offset + text.len());
        text.clear();
    }
    oddities
}
