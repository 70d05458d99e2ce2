//! ISO-2022-JP, where an escape sequence decides what the bytes after it mean.
//!
//! A range of the file can only be copied together with the mode that it stood in. So the reader notes
//! each escape, and the writer tracks the mode of its output.

use std::ops::Range;

use encoding_rs::EUC_JP;

use super::{Oddity, encode_faithfully};

const ESCAPE: u8 = 0x1B;

/// The two bytes after an escape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode([u8; 2]);

impl Mode {
    pub const ASCII: Mode = Mode(*b"(B");
    /// ASCII, but with `¥` and `‾` in the places of `\` and `~`.
    const ROMAN: Mode = Mode(*b"(J");
    const KATAKANA: Mode = Mode(*b"(I");
    const KANJI: Mode = Mode(*b"$B");

    fn has_pairs(self) -> bool {
        self.0[0] == b'$'
    }

    fn enter(&mut self, mode: Mode, out: &mut Vec<u8>) {
        *self = mode;
        out.extend([ESCAPE, mode.0[0], mode.0[1]]);
    }

    /// Appends a character, after an escape if this mode lacks it. False if every mode does.
    fn put(&mut self, c: char, out: &mut Vec<u8>) -> bool {
        let (mode, byte) = match c {
            '¥' => (Mode::ROMAN, b'\\'),
            '‾' => (Mode::ROMAN, b'~'),
            '\u{FF61}'..='\u{FF9F}' => (Mode::KATAKANA, (u32::from(c) - 0xFF61 + 0x21) as u8),
            '\0'..='\x7F' if *self == Mode::ROMAN && !matches!(c, '\\' | '~') => (Mode::ROMAN, c as u8),
            '\0'..='\x7F' => (Mode::ASCII, c as u8),
            _ => {
                let Some(pair) = pair(c) else { return false };
                if !self.has_pairs() {
                    self.enter(Mode::KANJI, out);
                }
                out.extend(pair);
                return true;
            }
        };
        if *self != mode {
            self.enter(mode, out);
        }
        out.push(byte);
        true
    }

    /// Appends new text. False if the encoding lacks a character of it.
    pub fn write(&mut self, text: &str, out: &mut Vec<u8>) -> bool {
        text.chars().all(|c| self.put(c, out))
    }

    /// Appends a range of the file's text, with the bytes and escapes that the file has there.
    pub fn copy(&mut self, file: &str, range: Range<usize>, spelt: (&[Shift], &[Oddity]), out: &mut Vec<u8>) {
        let (shifts, oddities) = spelt;
        let mut next = shifts.partition_point(|shift| shift.at < range.start);
        let mut mode = next.checked_sub(1).map_or(Mode::ASCII, |last| shifts[last].mode);
        let mut odd =
            oddities[oddities.partition_point(|odd| odd.span.start < range.start)..].iter().peekable();
        for (index, c) in file[range.clone()].char_indices() {
            let at = range.start + index;
            let shift = shifts.get(next).filter(|shift| shift.at == at);
            (mode, next) = shift.map_or((mode, next), |shift| (shift.mode, next + 1));
            // An escape that changes nothing is kept too, unless new text came just before it.
            if *self != mode || shift.is_some() && (index > 0 || at == 0) {
                self.enter(mode, out);
            }
            match odd.next_if(|odd| odd.span.start == at) {
                Some(odd) => out.extend_from_slice(&odd.bytes),
                None => _ = self.put(c, out),
            }
        }
        if let Some(last) = shifts.last().filter(|last| last.at == range.end && range.end == file.len())
            && !range.is_empty()
        {
            self.unfinished_escape(last.mode, out);
        }
    }

    /// The escape at the very end of a file. Only one to ASCII is safe, as new text may still follow it.
    fn unfinished_escape(&mut self, mode: Mode, out: &mut Vec<u8>) {
        if mode == Mode::ASCII || mode == Mode::ROMAN {
            self.enter(mode, out);
        }
    }
}

/// An escape of the file, and the offset in the text at which it stood.
pub struct Shift {
    at: usize,
    mode: Mode,
}

/// The code of a character in JIS X 0208, which EUC-JP spells with the high bits set.
fn pair(c: char) -> Option<[u8; 2]> {
    match *encode_faithfully(EUC_JP, c.encode_utf8(&mut [0; 4]))? {
        [row @ 0xA1..=0xFE, cell] => Some([row & 0x7F, cell & 0x7F]),
        _ => None,
    }
}

/// The escapes of valid bytes that decode to `text`, and the characters with a second code.
pub fn survey(mut bytes: &[u8], text: &str) -> (Vec<Shift>, Vec<Oddity>) {
    let (mut shifts, mut oddities, mut mode) = (Vec::new(), Vec::new(), Mode::ASCII);
    for (at, c) in text.char_indices().chain([(text.len(), '\0')]) {
        if let [ESCAPE, first, second, rest @ ..] = bytes {
            (mode, bytes) = (Mode([*first, *second]), rest);
            shifts.push(Shift { at, mode });
        }
        let Some((code, rest)) = bytes.split_at_checked(1 + usize::from(mode.has_pairs())) else { break };
        if mode.has_pairs() && pair(c).is_none_or(|pair| pair != code) {
            oddities.push(Oddity { span: at..at + c.len_utf8(), bytes: code.into() });
        }
        bytes = rest;
    }
    (shifts, oddities)
}
