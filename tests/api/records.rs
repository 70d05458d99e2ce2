//! Tables of records, on a tree and over a stream.

use std::io::{self, Read};

use omega::{Code, Compiler, Document, Options, Row, Table};

/// A reader that gives a few bytes at a time, so that the records fall into many batches.
struct Dribble<'a>(&'a [u8], usize);

impl Read for Dribble<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.1.min(buffer.len());
        self.0.read(&mut buffer[..length])
    }
}

fn streamed(table: Table, input: impl Read, threads: usize) -> omega::Result<Vec<Row>> {
    let mut all = Vec::new();
    table.streamed()?.for_each(input, &Options::new().threads(threads), |rows| {
        all.extend(rows);
        Ok(())
    })?;
    Ok(all)
}

fn content(random: &mut fastrand::Rng, depth: usize) -> String {
    let mut node = |_| {
        if depth == 0 || random.u8(..3) == 0 {
            return random
                .choice([
                    "x",
                    "é &amp; &t;",
                    "\n  ",
                    "<![CDATA[<]]>",
                    "<!--c-->",
                    "<?p d?>",
                    "&m;",
                    "&u;",
                    "7",
                ])
                .unwrap()
                .to_owned();
        }
        let name = random.choice(["a", "a", "b", "p:a"]).unwrap();
        let attributes = random
            .choice(["", " k='1'", " k='a\"&t;'\n p:k='2'", " xmlns:p='urn:inner'", " xmlns='urn:d'"])
            .unwrap();
        format!("<{name}{attributes}>{}</{name}>", content(random, depth - 1))
    };
    (0..3).map(&mut node).collect()
}

#[test]
fn a_stream_gives_the_rows_of_the_tree() {
    const PROLOG: &str =
        "<!DOCTYPE r SYSTEM 'r.dtd' [<!ENTITY t 'tea'><!ENTITY m '<b>m</b>'><!ATTLIST b d CDATA 'given'>]>";
    let fields = [
        ".",
        "@*",
        "namespace-uri()",
        "count(.//b/@d)",
        "*[2]/preceding-sibling::node()[1]",
        "*/../@k",
        "p:a/name()",
        "(1, text())",
        "doctype()",
    ];
    let fields: Vec<_> = fields.iter().map(|field| (*field, *field)).collect();
    let mut random = fastrand::Rng::with_seed(14);
    for round in 0..24 {
        let document = format!("{PROLOG}\n<r xmlns:p='urn:outer'>{}</r>", content(&mut random, 3));
        let records = ["//a", "/r/*[b]", "//@k", "//text()", "//p:a | //comment()", "/r/node()"][round % 6];
        let keeps_nodes = round >= 12;
        // In a stream, a column inside a record counts an entity that holds markup as its content.
        let document = if keeps_nodes { document.replace("&m;", "") } else { document };
        let table = || Compiler::new().table(records, &fields).unwrap().keep_nodes(keeps_nodes);
        let whole = table().rows(&Document::parse(&document).unwrap()).unwrap().rows;
        let rows =
            streamed(table(), Dribble(document.as_bytes(), random.usize(1..200)), 1 + round % 2).unwrap();
        assert_eq!(rows, whole, "{records} in {document}");
    }
}

#[test]
fn a_field_that_can_leave_its_record_does_not_stream() {
    for field in [
        "..",
        "/r",
        "a/../..",
        "following-sibling::a",
        "a[ancestor::r]",
        "id('x')",
        "lang('en')",
        "(a | .)/..",
        "for $x in . return $x/..",
        "a/name(../..)",
    ] {
        let refusal = Compiler::new().table("//a", &[("f", field)]).unwrap().streamed().unwrap_err();
        assert_eq!(refusal.code(), Code::NotStreamable, "{field}");
    }
}

#[test]
fn an_error_in_a_stream_has_its_place_in_the_document() {
    let table = Compiler::new().table("//a", &[("f", "b")]).unwrap().flat(true);
    let error = streamed(table, &b"<r>\n<a/>\n <a><b/><b/></a></r>"[..], 2).unwrap_err();
    assert_eq!((error.code(), error.line(), error.column()), (Code::Type, Some(3), Some(2)));
}
