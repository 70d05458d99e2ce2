//! A document as the caller has it: bytes, or text.

use super::Options;
use super::files::gzip;
use crate::diagnostic::Result;
use crate::document::read::Source;

/// A further thread pays for itself in reading about this much.
const BYTES_PER_THREAD: usize = 2 << 20;

/// A document that is not read yet. Make one with `into`, or pass bytes or text where one is expected.
///
/// Bytes are decoded as their BOM or declaration says, and the result comes in the same encoding. Gzip is unpacked.
/// Text is decoded already: its declared encoding is ignored, and the result is UTF-8. An owned
/// `Vec<u8>` or `String` of UTF-8 is not copied.
#[derive(Clone, Debug)]
pub struct Input(Content);

#[derive(Clone, Debug)]
enum Content {
    Bytes(Vec<u8>),
    Text(String),
}

impl Input {
    pub(super) fn parse(self, options: &Options) -> Result<Source> {
        let limits = &options.engine.limits;
        match self.0 {
            Content::Bytes(bytes) => {
                let bytes = gzip::unpacked(bytes, limits.unpacked)?;
                let threads = options.engine.threads.min(bytes.len() / BYTES_PER_THREAD);
                Source::parse_on_threads(bytes, limits, threads)
            }
            Content::Text(text) => Source::parse_text(text, limits),
        }
    }
}

impl From<Vec<u8>> for Input {
    fn from(bytes: Vec<u8>) -> Input {
        Input(Content::Bytes(bytes))
    }
}

impl From<&[u8]> for Input {
    fn from(bytes: &[u8]) -> Input {
        bytes.to_vec().into()
    }
}

impl From<&Vec<u8>> for Input {
    fn from(bytes: &Vec<u8>) -> Input {
        bytes.clone().into()
    }
}

impl<const N: usize> From<&[u8; N]> for Input {
    fn from(bytes: &[u8; N]) -> Input {
        bytes.to_vec().into()
    }
}

impl From<String> for Input {
    fn from(text: String) -> Input {
        Input(Content::Text(text))
    }
}

impl From<&str> for Input {
    fn from(text: &str) -> Input {
        text.to_owned().into()
    }
}

impl From<&String> for Input {
    fn from(text: &String) -> Input {
        text.clone().into()
    }
}
