//! Documents that are not in UTF-8, or not in what they declare.

use omega::internals::diagnostic::Code;
use omega::internals::read::Piece;

use crate::model::write;
use crate::support::{accept, position, refuse};

fn declared(encoding: &str, content: &[u8]) -> Vec<u8> {
    [format!("<?xml version='1.0' encoding='{encoding}'?>\n<a>").as_bytes(), content, b"</a>"].concat()
}

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

#[test]
fn legacy_encodings_are_read_and_come_back() {
    let cases: [(&str, &[u8], &str); 12] = [
        ("ISO-8859-1", b"\xE9\x80\x9F", "é\u{80}\u{9F}"),
        ("windows-1252", b"\xE9\x80\x81", "é€\u{81}"),
        ("iso-8859-9", b"\xF0\x80", "ğ\u{80}"),
        ("ISO-8859-15", b"\xA4", "€"),
        ("KOI8-R", b"\xD1", "я"),
        ("Shift_JIS", b"\x93\x8C\x83\x5C", "東ソ"),
        // The rest do not survive a round trip through encoding_rs.
        ("Shift_JIS", b"\x87\x90x\x81\xE0\xED\x40", "≒x≒纊"),
        ("EUC-JP", b"\xC5\xEC\x8F\xAB\xB1", "東é"),
        ("Big5", b"\x88\x62\xA4\x40", "Ê\u{304}一"),
        ("GBK", b"\xA2\xE3\x80\x81\x30\x81\x30", "€€\u{80}"),
        ("ISO-2022-JP", b"\x1B$@El\x1B(Jx\\\x1B(By\x1B$BEl\x1B(B", "東x¥y東"),
        ("ISO-2022-JP", b"x\x1B(By", "xy"),
    ];
    for (encoding, bytes, text) in cases {
        assert_eq!(accept(declared(encoding, bytes)).string_value(0), text, "{encoding}");
    }
}

#[test]
fn wide_encodings_in_both_byte_orders() {
    let text = "<?xml version='1.0' encoding='UTF-16'?><a>é𝑥</a>";
    for bom in ["", "\u{FEFF}"] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(accept(utf16(&format!("{bom}{text}"), order)).string_value(0), "é𝑥");
        }
        for order in [u32::to_le_bytes, u32::to_be_bytes] {
            let bytes: Vec<u8> = format!("{bom}<a>é𝑥</a>").chars().flat_map(|c| order(c.into())).collect();
            assert_eq!(accept(bytes).string_value(0), "é𝑥");
        }
    }
}

#[test]
fn odd_bytes_survive_an_edit_beside_them() {
    let source = accept(declared("Shift_JIS", b"\x87\x90\x87\x90"));
    let middle = source.content(0).start + "≒".len();
    let pieces = [Piece::Source(0..middle), Piece::New("≒"), Piece::Source(middle..source.text().len())];
    assert_eq!(write(&source, pieces).unwrap(), declared("Shift_JIS", b"\x87\x90\x81\xE0\x87\x90"));
}

#[test]
fn an_encoding_has_only_what_reads_back_everywhere() {
    let cases = [
        ("US-ASCII", "~", "é"),
        ("ISO-8859-1", "ÿ", "€"),
        ("windows-1252", "€", "\u{80}東"),
        ("Shift_JIS", "東", "é¥−①"),
        ("windows-31j", "①", "¥"),
        ("GB2312", "东", "東€"),
        ("UTF-8", "𝑥", ""),
    ];
    for (encoding, has, lacks) in cases {
        let source = accept(declared(encoding, b""));
        assert!(has.chars().all(|c| source.encoding().can_encode(c)), "{encoding}");
        assert!(!lacks.chars().any(|c| source.encoding().can_encode(c)), "{encoding}");
    }
}

#[test]
fn a_character_that_the_encoding_lacks_is_never_written() {
    for (encoding, text) in [("ISO-8859-1", "é€"), ("Shift_JIS", "東¥")] {
        let problem = write(&accept(declared(encoding, b"")), [Piece::New(text)]).unwrap_err();
        assert!(problem.code == Code::Encoding && problem.message.contains(encoding), "{problem:?}");
    }
}

#[test]
fn bytes_that_do_not_fit() {
    let declaration = "<?xml version='1.0' encoding='UTF-8'?><a/>";
    let cases = [
        (b"<a>\ncaf\xE9</a>".to_vec(), "0xE9 is not valid UTF-8", (2, 4)),
        (b"<a/>\xC3".to_vec(), "0xC3", (1, 5)),
        (declared("US-ASCII", b"\xE9"), "not valid US-ASCII", (2, 4)),
        (declared("Shift_JIS", b"x\x93 "), "0x93 is not valid Shift_JIS", (2, 5)),
        (b"\xFF\xFE<\0a\0\x00\xD8>\0".to_vec(), "not valid UTF-16", (1, 3)),
        (declared("klingon", b""), "`klingon` is not supported", (1, 31)),
        (utf16(declaration, u16::to_be_bytes), "is in UTF-16", (1, 31)),
        (b"PK\x03\x04".to_vec(), "zip archive", (1, 1)),
    ];
    for (bytes, words, at) in cases {
        let problem = refuse(bytes);
        assert!(problem.code == Code::Encoding && problem.message.contains(words), "{problem:?}");
        assert_eq!(position(&problem), at, "{words}");
    }
}
