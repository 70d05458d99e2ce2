//! Finding a document's encoding from its first bytes and its declaration (XML 1.0, appendix F).

use super::{Encoding, Scheme, Width};
use crate::diagnostic::{Code, Problem, Result};
use crate::document::read::declaration::Declaration;
use crate::document::read::fault::brief;
use crate::document::read::place::Lines;

const NARROW: Width = Width { bytes: 1, big_endian: true };

/// The encoding, and the length of the byte order mark.
pub fn detect(bytes: &[u8]) -> Result<(Encoding, usize)> {
    let (width, bom) = width_and_bom(bytes);
    let head = head(&bytes[bom..], width);
    let encoding = refuse_binary(bytes).and_then(|()| choose(&head, width, bom > 0));
    Ok((encoding.map_err(|problem| Lines::of(&head).locate(problem))?, bom))
}

fn width_and_bom(bytes: &[u8]) -> (Width, usize) {
    let (bytes, big_endian, bom) = match bytes {
        [0xEF, 0xBB, 0xBF, ..] => return (NARROW, 3),
        [0, 0, 0xFE, 0xFF, ..] => (4, true, 4),
        [0xFF, 0xFE, 0, 0, ..] => (4, false, 4),
        [0xFE, 0xFF, ..] => (2, true, 2),
        [0xFF, 0xFE, ..] => (2, false, 2),
        [0, 0, 0, b'<', ..] => (4, true, 0),
        [b'<', 0, 0, 0, ..] => (4, false, 0),
        [0, b'<', ..] => (2, true, 0),
        [b'<', 0, ..] => (2, false, 0),
        _ => return (NARROW, 0),
    };
    (Width { bytes, big_endian }, bom)
}

fn refuse_binary(bytes: &[u8]) -> Result<()> {
    let message = match bytes {
        [0x1F, 0x8B, ..] => "this file is compressed with gzip; unpack it first",
        [b'P', b'K', 3, 4, ..] => "this file is a zip archive; unpack it first",
        [0x4C, 0x6F, 0xA7, 0x94, ..] => "EBCDIC encodings are not supported",
        _ => return Ok(()),
    };
    Err(Problem::error(Code::Encoding, message).at(Some(0)))
}

/// The text up to the first `>`, if that is all ASCII, as a declaration is.
fn head(bytes: &[u8], width: Width) -> String {
    let mut head = String::new();
    for unit in bytes.chunks_exact(width.bytes).map(|unit| width.read(unit)).take_while(|&unit| unit < 0x80) {
        head.push(char::from(unit as u8));
        if head.ends_with('>') {
            return head;
        }
    }
    String::new()
}

fn choose(head: &str, width: Width, has_bom: bool) -> Result<Encoding> {
    let found = match width.bytes {
        1 => Encoding::default(),
        2 => Encoding { name: "UTF-16".into(), scheme: Scheme::Wide(width) },
        _ => Encoding { name: "UTF-32".into(), scheme: Scheme::Wide(width) },
    };
    let Some(span) = Declaration::read(head)?.encoding else { return Ok(found) };
    let name = &head[span.clone()];
    let refusal = |message: String| Problem::error(Code::Encoding, message).at(Some(span.start));
    let actual = match (wide_name(name), Encoding::named(name)) {
        (None, None) => {
            let hint = "convert the file to UTF-8, with iconv for one, and change its declaration";
            return Err(refusal(format!("the encoding `{}` is not supported", brief(name))).hint(hint));
        }
        (Some((bytes, order)), _) if bytes == width.bytes => match order {
            Some(big_endian) if big_endian != width.big_endian => "has the other byte order".into(),
            _ => return Ok(found),
        },
        (_, Some(named)) if width == NARROW && (named.is_utf8() || !has_bom) => return Ok(named),
        _ if has_bom => format!("starts with the byte order mark of {}", found.name),
        _ if width == NARROW => "has one byte for each of these characters".into(),
        _ => format!("is in {}", found.name),
    };
    Err(refusal(format!("the declaration says {name}, but the file {actual}"))
        .hint("make the declaration name the encoding that the file was saved in"))
}

/// The bytes in a code unit of the named encoding, and whether the name says that it is big-endian.
fn wide_name(name: &str) -> Option<(usize, Option<bool>)> {
    let name = name.to_ascii_lowercase().replace(['-', '_'], "");
    let order = [("be", true), ("le", false)].into_iter().find(|(suffix, _)| name.ends_with(suffix));
    let bytes = match &name[..name.len() - order.map_or(0, |(suffix, _)| suffix.len())] {
        "utf16" | "ucs2" | "iso10646ucs2" | "unicode" => 2,
        "utf32" | "ucs4" | "iso10646ucs4" => 4,
        _ => return None,
    };
    Some((bytes, order.map(|(_, big_endian)| big_endian)))
}
