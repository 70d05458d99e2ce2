//! Finding a document's encoding from its first bytes and its declaration (XML 1.0, appendix F).

use super::{Encoding, Scheme, Width};
use crate::diagnostic::{Code, Problem, Remedy, Result};
use crate::document::read::chars::is_space;
use crate::document::read::declaration::Declaration;
use crate::document::read::place::Lines;
use crate::document::read::refusal::brief;

const NARROW: Width = Width { bytes: 1, big_endian: true };

#[derive(Default)]
pub struct Detected {
    pub encoding: Encoding,
    /// The length of the byte order mark.
    pub bom: usize,
    /// The declaration names an encoding that the bytes are not in.
    pub is_mislabelled: bool,
}

/// `forced` is the name of an encoding that only a byte order mark can overrule.
pub fn detect(bytes: &[u8], forced: Option<&str>) -> Result<Detected> {
    let (width, bom) = width_and_bom(bytes);
    let head = head(&bytes[bom..], width).unwrap_or_default();
    let located = |problem| Lines::of(&head).locate(problem);
    refuse_binary(bytes).map_err(located)?;
    match forced.map(|name| Encoding::with_width(name, width)).transpose()? {
        Some(encoding) if bom == 0 => Ok(Detected { encoding, ..Detected::default() }),
        _ => choose(&head, width, bom).map_err(located),
    }
}

/// Whether more bytes could change what [`detect`] finds.
pub fn wants_more(bytes: &[u8]) -> bool {
    let (width, bom) = width_and_bom(bytes);
    bytes.len() < 4 || head(&bytes[bom..], width).is_none()
}

/// Whether the first bytes of a file are an XML declaration, in any encoding, perhaps after blanks.
pub fn starts_with_declaration(bytes: &[u8]) -> bool {
    let (width, bom) = width_and_bom(bytes);
    let units = bytes[bom..].chunks_exact(width.bytes).map(|unit| width.read(unit).min(0x80) as u8);
    let start: Vec<u8> = units.skip_while(|&unit| is_space(unit)).take("<?xml ".len()).collect();
    start.strip_prefix(b"<?xml").is_some_and(|rest| rest.first().copied().is_some_and(is_space))
}

fn width_and_bom(bytes: &[u8]) -> (Width, usize) {
    let starts = |byte: &u8| *byte == b'<' || is_space(*byte);
    let (bytes, big_endian, bom) = match bytes {
        [0xEF, 0xBB, 0xBF, ..] => return (NARROW, 3),
        [0, 0, 0xFE, 0xFF, ..] => (4, true, 4),
        [0xFF, 0xFE, 0, 0, ..] => (4, false, 4),
        [0xFE, 0xFF, ..] => (2, true, 2),
        [0xFF, 0xFE, ..] => (2, false, 2),
        [0, 0, 0, first, ..] if starts(first) => (4, true, 0),
        [first, 0, 0, 0, ..] if starts(first) => (4, false, 0),
        [0, first, ..] if starts(first) => (2, true, 0),
        [first, 0, ..] if starts(first) => (2, false, 0),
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

/// The text up to the end of the declaration, with the blanks and comments before it and with U+FFFD for
/// all that is not ASCII. It is empty if there is no declaration, and `None` if the bytes end too early.
fn head(bytes: &[u8], width: Width) -> Option<String> {
    let (mut head, mut start) = (String::new(), 0);
    for unit in bytes.chunks_exact(width.bytes).map(|unit| width.read(unit)) {
        head.push(if unit < 0x80 { char::from(unit as u8) } else { char::REPLACEMENT_CHARACTER });
        let token = &head[start..];
        if let Some(comment) = token.strip_prefix("<!--") {
            start = if comment.ends_with("-->") { head.len() } else { start };
        } else if token.len() == 1 && is_space(unit as u8) {
            start = head.len();
        } else if !(token.starts_with("<?xml") || "<?xml".starts_with(token) || "<!--".starts_with(token)) {
            return Some(String::new());
        } else if token.ends_with('>') {
            return Some(head);
        }
    }
    None
}

fn choose(head: &str, width: Width, bom: usize) -> Result<Detected> {
    let found = Detected { encoding: Encoding::unicode(width), bom, is_mislabelled: false };
    let Some(span) = Declaration::read(head)?.encoding else { return Ok(found) };
    let name = &head[span.clone()];
    let actual = match (wide_name(name), Encoding::named(name)) {
        (Some((bytes, order)), _) if bytes == width.bytes && order.is_none_or(|o| o == width.big_endian) => {
            return Ok(found);
        }
        (_, Some(encoding)) if width == NARROW && (encoding.is_utf8() || bom == 0) => {
            return Ok(Detected { encoding, ..found });
        }
        (wide, _) if bom > 0 || wide.is_some() && width == NARROW => {
            return Ok(Detected { is_mislabelled: true, ..found });
        }
        (None, None) => return Err(unsupported(name).at(Some(span.start))),
        (Some((bytes, _)), _) if bytes == width.bytes => "has the other byte order".into(),
        _ => format!("is in {}", found.encoding.name),
    };
    Err(Problem::error(Code::Encoding, format!("the declaration says {name}, but the file {actual}"))
        .hint("correct the declaration, or name the encoding that the file was saved in")
        .remedy(Remedy::Encoding)
        .at(Some(span.start)))
}

fn unsupported(name: &str) -> Problem {
    Problem::error(Code::Encoding, format!("the encoding `{}` is not supported", brief(name)))
        .hint("convert the file to UTF-8, with iconv for one, or name a supported encoding that it is in")
        .remedy(Remedy::Encoding)
}

impl Encoding {
    /// The encoding of this name. UTF-16 and UTF-32 are little-endian unless the name says otherwise.
    pub fn for_name(name: &str) -> Result<Encoding> {
        Encoding::with_width(name, NARROW)
    }

    /// The encoding for a document in this one that gets a new label. It keeps its byte order if it can.
    pub fn renamed(&self, name: &str) -> Result<Encoding> {
        Encoding::with_width(name, if let Scheme::Wide(width) = self.scheme { width } else { NARROW })
    }

    /// Whether both are known to give the same bytes.
    pub fn is_same(&self, other: &Encoding) -> bool {
        match (&self.scheme, &other.scheme) {
            (Scheme::Wide(own), Scheme::Wide(other)) => own == other,
            _ => self.name.eq_ignore_ascii_case(&other.name),
        }
    }

    /// Like [`Encoding::for_name`], but the byte order may come from what the first bytes showed.
    fn with_width(name: &str, seen: Width) -> Result<Encoding> {
        let Some((bytes, order)) = wide_name(name) else {
            return Encoding::named(name).ok_or_else(|| unsupported(name));
        };
        let big_endian = order.unwrap_or(seen.bytes == bytes && seen.big_endian);
        Ok(Encoding::unicode(Width { bytes, big_endian }))
    }

    fn unicode(width: Width) -> Encoding {
        match width.bytes {
            1 => Encoding::default(),
            2 => Encoding { name: "UTF-16".into(), scheme: Scheme::Wide(width) },
            _ => Encoding { name: "UTF-32".into(), scheme: Scheme::Wide(width) },
        }
    }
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
