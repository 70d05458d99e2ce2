//! UTF-16 and UTF-32, which cannot be cut undecoded. Their parts are cut from UTF-8, and encoded again.

use std::io::{self, Read};

use crate::document::read::{Decoder, Encoding};

/// Gives the text of its input as UTF-8.
pub struct Narrowing<'a> {
    input: &'a mut dyn Read,
    decoder: Decoder,
    bytes: Vec<u8>,
    text: String,
    /// How much of `text` has been given.
    given: usize,
    /// It has ended early, at bytes that the encoding does not allow.
    pub has_failed: bool,
}

impl<'a> Narrowing<'a> {
    pub fn new(input: &'a mut dyn Read, encoding: Encoding) -> Narrowing<'a> {
        let (bytes, text) = Default::default();
        Narrowing { input, decoder: Decoder::new(encoding), bytes, text, given: 0, has_failed: false }
    }
}

impl Read for Narrowing<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const BLOCK: u64 = 1 << 16;
        while self.given == self.text.len() && !self.has_failed {
            let is_last = (&mut *self.input).take(BLOCK).read_to_end(&mut self.bytes)? == 0;
            self.text.clear();
            self.given = 0;
            match self.decoder.decode(&self.bytes, &mut self.text, is_last) {
                Ok(taken) => drop(self.bytes.drain(..taken)),
                Err(_) => self.has_failed = true,
            }
            if is_last {
                break;
            }
        }
        let length = (&self.text.as_bytes()[self.given..]).read(buffer)?;
        self.given += length;
        Ok(length)
    }
}

/// The bytes in `encoding` of text that was cut from a [`Narrowing`], or written for such a part.
pub fn widen(utf8: &[u8], encoding: &Encoding, with_bom: bool) -> Vec<u8> {
    let mut bytes = if with_bom { encoding.bom() } else { Vec::new() };
    bytes.reserve(2 * utf8.len());
    let encoded = encoding.encode(&String::from_utf8_lossy(utf8), &mut bytes);
    encoded.map(|()| bytes).expect("these encodings have every character")
}
