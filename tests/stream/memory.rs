//! The memory of a pass does not grow with the document.

use std::io;

use omega::Options;

use crate::stream;

fn peak_bytes(expression: &str, records: usize) -> u64 {
    let record = |n| {
        format!("<record id='r{n}'><name>n{n}</name><price>{n}</price><tags><tag>in</tag></tags></record>")
    };
    // Long enough for the reader's window to reach its full size.
    let padding = format!("<!--{}-->", " ".repeat(1000)).repeat(140);
    let document =
        format!("<catalogue>{padding}{}{padding}</catalogue>", (0..records).map(record).collect::<String>());
    let stream = stream(expression);
    let run = || drop(stream.write(document.as_bytes(), io::sink(), &Options::new()).expect("no error"));
    allocation_counter::measure(run).bytes_max
}

#[test]
fn only_open_elements_and_undecided_candidates_are_held() {
    for expression in [
        "//tag[. = 'in']/ancestor::record/@id",
        "//price/preceding-sibling::name",
        "/catalogue/record[last()]/name",
        "/catalogue/record[position() > last() - 3]",
        "sum(//record[count(tags/tag) = 1]/price)",
        "//*[. = 'n7' or . = 7]",
        "//record[@id = 'r1'][following-sibling::record[price < 0]]",
        "//record[@id = 'r1'][following::none]/following::none",
        "//record[@id = 'r1'][count(following::name[. = 'x']) = 2]",
        "//price/preceding::name[2]",
        "//name/preceding::price[last()]",
        "//record/following::none[1]",
        "//record/following-sibling::record[position() > 1]/@id",
    ] {
        let (few, many) = (peak_bytes(expression, 200), peak_bytes(expression, 1200));
        assert!(many < few + 16_000, "{expression} takes {few} bytes, and then {many}");
    }
}
