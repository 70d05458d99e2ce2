//! Encodings. So far only UTF-8.
use crate::diagnostic::{Code, Problem, Result};
#[derive(Clone, Debug, Default)]
pub struct Encoding;
impl Encoding {
    pub fn is_utf8(&self) -> bool {
        true
    }
    pub fn can_encode(&self, _: char) -> bool {
        true
    }
    pub fn name(&self) -> &str {
        "UTF-8"
    }
    pub fn bom(&self) -> Vec<u8> {
        "\u{FEFF}".into()
    }
    pub fn encode(&self, text: &str, out: &mut Vec<u8>) -> Result<()> {
        out.extend(text.bytes());
        Ok(())
    }
}
pub struct Oddity {
    pub span: std::ops::Range<usize>,
    pub bytes: Vec<u8>,
}
#[derive(Default)]
pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
    pub has_bom: bool,
    pub oddities: Vec<Oddity>,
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
pub fn decode_document(bytes: Vec<u8>) -> Result<Decoded> {
    decode(bytes, Encoding)
}
pub fn decode(bytes: Vec<u8>, _: Encoding) -> Result<Decoded> {
    String::from_utf8(bytes).map(Decoded::from_text).map_err(|_| Problem::error(Code::Encoding, "not UTF-8"))
}
