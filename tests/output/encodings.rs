//! Whatever is written, in any encoding, is read back as the same characters, by Omega and by iconv.

use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use omega::internals::read::Encoding;
use omega::internals::tree::{Kind, Node, Tree};
use omega::internals::write::Layout;

use crate::support::{parse, with_tree, written};

/// Each is a name that iconv has too.
const ENCODINGS: &str = "UTF-8 UTF-16LE UTF-16BE UTF-32LE UTF-32BE US-ASCII ISO-8859-1 ISO-8859-2 ISO-8859-3 \
    ISO-8859-4 ISO-8859-5 ISO-8859-6 ISO-8859-7 ISO-8859-8 ISO-8859-9 ISO-8859-10 ISO-8859-11 ISO-8859-13 \
    ISO-8859-14 ISO-8859-15 ISO-8859-16 CP874 CP1250 CP1251 CP1252 CP1253 CP1254 CP1255 CP1256 CP1257 CP1258 \
    KOI8-R KOI8-U IBM866 macintosh Shift_JIS CP932 EUC-JP ISO-2022-JP GB2312 GBK GB18030 Big5 EUC-KR CP949";

/// Mostly from the blocks that legacy encodings have, where their tables differ.
fn text(rng: &mut Rng, length: usize) -> String {
    const BLOCKS: [(u32, u32); 12] = [
        (0x41, 0x5B),
        (0x7F, 0x180),
        (0x250, 0x700),
        (0xE00, 0xE60),
        (0x2000, 0x2680),
        (0x3000, 0x3100),
        (0x3200, 0x3400),
        (0x4E00, 0xA000),
        (0xAC00, 0xD7A4),
        (0xE000, 0xFA30),
        (0xFE10, 0xFFF0),
        (0x1F600, 0x20100),
    ];
    let character = |_| {
        let (low, high) = BLOCKS[rng.usize(..BLOCKS.len())];
        char::from_u32(rng.u32(low..high))
    };
    (0..length).filter_map(character).collect()
}

/// An attribute, a text and a CDATA section.
fn leaves(tree: &Tree) -> Vec<Node> {
    let all = tree.descendants(tree.root()).flat_map(|node| tree.attributes(node).chain([node]));
    all.filter(|&node| tree.kind(node) != Kind::Element).collect()
}

fn values(bytes: &[u8]) -> Vec<String> {
    let value = |tree: &Tree, node| tree.value(node).into_owned();
    with_tree(&parse(bytes), |tree| leaves(tree).into_iter().map(|node| value(tree, node)).collect())
}

fn through_iconv(bytes: &[u8], name: &str) -> Vec<u8> {
    let mut iconv = Command::new("iconv");
    let mut child =
        iconv.args(["-f", name, "-t", "UTF-8"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(bytes).unwrap();
    let text = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    text.replacen(name, "UTF-8", 1).into()
}

#[test]
fn random_text_is_read_back_in_every_encoding() {
    let seeds = std::env::var("OMEGA_ROUNDS").map_or(1, |count| count.parse().unwrap());
    for (seed, name) in (0..seeds).flat_map(|seed| ENCODINGS.split(' ').map(move |name| (seed, name))) {
        let (mut rng, mut bytes) = (Rng::with_seed(seed), Vec::new());
        let document = format!("<?xml version='1.0' encoding='{name}'?><a k='x'>x<b><![CDATA[x]]></b></a>");
        Encoding::for_name(name).unwrap().encode(&document, &mut bytes).unwrap();
        // The second round cuts into what the first one wrote.
        for _ in 0..2 {
            let source = parse(bytes);
            let expected: Vec<String>;
            (expected, bytes) = with_tree(&source, |tree| {
                let mut expected = Vec::new();
                for node in leaves(tree) {
                    let old = tree.value(node);
                    let (head, tail) = old.split_at(old.floor_char_boundary(rng.usize(..=old.len())));
                    expected.push([head, &text(&mut rng, 300), tail].concat());
                    tree.set_value(node, tree.keep(&expected[expected.len() - 1]));
                }
                (expected, written(tree, Layout::Keep))
            });
            assert_eq!(values(&bytes), expected, "{name}, seed {seed}");
            assert_eq!(values(&through_iconv(&bytes, name)), expected, "{name} through iconv, seed {seed}");
        }
    }
}
