//! Seeded random documents with the layouts that people write, and now and then with odd spellings.

use fastrand::Rng;

use crate::random_xpath::pick;

/// An element `r` with elements `a`, `b`, `c` and `h` in it.
pub fn document(rng: &mut Rng) -> String {
    let (line, depth, is_odd) = (pick(rng, &["\n", "\n", "\r\n"]), rng.u32(2..=3), rng.bool());
    pick(rng, &["", "", "", "\u{FEFF}", "<!DOCTYPE r>\n"]).to_owned()
        + &element(rng, "r", line, depth, is_odd)
}

/// Each element holds lines, text with markup in it, or only elements. In some documents odd things come between.
fn element(rng: &mut Rng, name: &str, line: &str, depth: u32, is_odd: bool) -> String {
    let odd = |rng: &mut Rng, usual, others: &[&'static str]| {
        if is_odd && rng.u8(..6) == 0 { pick(rng, others) } else { usual }
    };
    let mut tag = format!("<{name}");
    for attribute in ["x", "id", "k"] {
        if rng.bool() {
            let (lead, quote) = (odd(rng, " ", &["  ", "\n "]), odd(rng, "\"", &["'"]));
            let usual = pick(rng, &["1", "2"]);
            let value = odd(rng, usual, &["", "&#49;", "a\nb", "é >"]);
            tag += &format!("{lead}{attribute}{}{quote}{value}{quote}", odd(rng, "=", &[" = "]));
        }
    }
    tag += odd(rng, "", &[" ", "\n", " xmlns='u'", " xmlns:p='v' p:x='1'", " xml:space='preserve'"]);
    let (style, inner) = (rng.u8(..4), format!("{line}  "));
    let between = |rng: &mut Rng, line: &str| {
        let usual = match style {
            0 | 1 => line,
            2 => pick(rng, &["1", "t ", " ", " u\n v ", ""]),
            _ => "",
        };
        let others = [
            "\n",
            " ",
            "t",
            "]",
            "]]",
            "&gt;",
            "t>",
            "\r",
            "<!--c-->",
            "<![CDATA[]]>",
            "<![CDATA[ ]]>",
            "&#32;",
        ];
        let text = [odd(rng, "", &others), usual, odd(rng, "", &others)].concat();
        text + odd(rng, "", &["\n<!--c-->\n", "<?p?>", ""])
    };
    let mut content = String::new();
    for _ in 0..if depth == 0 { 0 } else { rng.u32(depth / 2..=depth + 1) } {
        let name = pick(rng, &["a", "b", "c", "h"]);
        let (name, below) = (odd(rng, name, &["pre", "d"]), rng.u32(..depth));
        content += &(between(rng, &inner) + &element(rng, name, &inner, below, is_odd));
    }
    match (content.is_empty(), rng.u8(..4)) {
        (true, 0) => return tag + "/>",
        (true, _) => content += odd(rng, "1", &["", " ", "\n", "a\nb", "&amp;", "]", "<![CDATA[1]]>"]),
        (false, _) => content += &between(rng, line),
    }
    format!("{tag}>{content}</{name}{}>", odd(rng, "", &[" "]))
}
