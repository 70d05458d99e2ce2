//! From bytes to text, keeping what is needed to give the same bytes back.

use std::ops::Range;

use encoding_rs::DecoderResult;

use super::{Detected, Encoding, Scheme, Shift, Width, detect, encode_faithfully, shifts};
use crate::diagnostic::{Code, Problem, Remedy, Result};
use crate::document::read::place::Lines;

#[derive(Default)]
pub struct Decoded {
    pub text: String,
    pub detected: Detected,
    pub oddities: Vec<Oddity>,
    pub shifts: Vec<Shift>,
}

/// A character that the encoder would spell otherwise than the file did. Shift_JIS has two codes for some.
pub struct Oddity {
    pub span: Range<usize>,
    pub bytes: Box<[u8]>,
}

impl Decoded {
    pub fn from_text(mut text: String) -> Decoded {
        let bom = if text.starts_with('\u{FEFF}') { text.remove(0).len_utf8() } else { 0 };
        Decoded { text, detected: Detected { bom, ..Detected::default() }, ..Decoded::default() }
    }
}

/// `forced` is the name of an encoding that only a byte order mark can overrule.
pub fn decode_document(mut bytes: Vec<u8>, forced: Option<&str>) -> Result<Decoded> {
    let detected = detect(&bytes, forced)?;
    bytes.drain(..detected.bom);
    let decoded = decode(bytes, detected.encoding.clone())?;
    Ok(Decoded { detected, ..decoded })
}

/// Such a file may start with a text declaration, which needs no version.
pub fn decode_entity_file(mut bytes: Vec<u8>) -> Result<String> {
    if bytes.starts_with(b"<?xml encoding") {
        bytes.splice(5..5, *b" version='1.0'");
    }
    Ok(decode_document(bytes, None)?.text)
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
    let (shifts, oddities) = match encoding.scheme {
        _ if encoding.has_shifts() => shifts::survey(&bytes, &text),
        Scheme::MultiByte(codec, _) if *codec.encode(&text).0 != *bytes => {
            (Vec::new(), find_oddities(codec, &bytes))
        }
        _ => Default::default(),
    };
    Ok(Decoded { text, detected: Detected { encoding, ..Detected::default() }, oddities, shifts })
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
        Problem::error(Code::Encoding, message)
            .hint("name the encoding that the file was saved in, such as windows-1252")
            .remedy(Remedy::Encoding)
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

/// Cuts valid bytes into characters, and keeps those that do not encode back.
fn find_oddities(codec: &'static encoding_rs::Encoding, bytes: &[u8]) -> Vec<Oddity> {
    let mut decoder = codec.new_decoder_without_bom_handling();
    let (mut oddities, mut text) = (Vec::new(), String::new());
    let (mut start, mut offset) = (0, 0);
    for end in 1..=bytes.len() {
        if multi_byte(&mut decoder, &bytes[end - 1..end], &mut text, end == bytes.len()).is_err() {
            break;
        }
        if text.is_empty() {
            continue;
        }
        let code = &bytes[start..end];
        if code != text.as_bytes() && encode_faithfully(codec, &text).as_deref() != Some(code) {
            oddities.push(Oddity { span: offset..offset + text.len(), bytes: code.into() });
        }
        (start, offset) = (end, offset + text.len());
        text.clear();
    }
    oddities
}
