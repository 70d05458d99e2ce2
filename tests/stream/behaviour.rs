//! When results come, what is refused, and documents of awkward shapes.

use std::cell::Cell;
use std::io::{self, Read};

use omega::{Code, Compiler, Options};

use crate::{printed, stream};

/// Gives one piece for each read, as a slow pipe would, and counts them.
struct Drip<'a> {
    pieces: std::str::Split<'a, char>,
    given: &'a Cell<usize>,
}

impl Read for Drip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.given.set(self.given.get() + 1);
        self.pieces.next().unwrap_or("").as_bytes().read(buffer)
    }
}

#[test]
fn a_result_comes_as_soon_as_it_and_those_before_it_are_decided() {
    let document = "<r><a><n>1</n>|<p>2</p>|</a>|<a id='x'>|<n>3</n>|</a>|<a><n>5</n>|<p/></a>|</r>";
    for (expression, expected) in [
        ("//n", &[1, 5, 7][..]),
        ("//p/preceding-sibling::n", &[2, 8]),
        ("//a[not(@id)]/n", &[1, 7]),
        ("//a[not(p)]/@id", &[6]),
        ("//a[position() < last()]/n", &[4, 7]),
        ("//a[count(following::n) >= 2]/n", &[7]),
        ("//p/preceding::n[1]", &[2, 8]),
        ("/r/a[last()]/n", &[9]),
        ("//a[p = 2]/following::n", &[5, 7]),
    ] {
        let (given, mut times) = (Cell::new(0), Vec::new());
        let note = |_| {
            times.push(given.get());
            Ok(())
        };
        stream(expression)
            .for_each(Drip { pieces: document.split('|'), given: &given }, &Options::new(), note)
            .expect("no error");
        assert_eq!(times, expected, "{expression}");
    }
}

#[test]
fn a_text_is_one_node_wherever_a_read_ends() {
    let document = "<r>a<![CDATA[<b]]>c<![CDATA[<d>]]>e<!--<f>--><g h='>'/></r>";
    for at in 1..document.len() {
        let (start, rest) = document.as_bytes().split_at(at);
        assert_eq!(
            printed(&stream("concat(count(//node()), /r/text(), //@h)"), start.chain(rest))
                .expect("no error"),
            "4a<bc<d>e>\n"
        );
    }
}

#[test]
fn a_refusal_points_at_its_cause() {
    for (expression, cause) in [
        ("//a[@id = //b/@to]", "//b/@to"),
        ("//a[. = following::b]", "following::b"),
        ("//a[@x = ../b/@x]", "../b/@x"),
        ("//a[b = c]", "b = c"),
        ("//a[price > sum(//price) div 2]", "price"),
        ("//a[count(following::b/ancestor::c) = 2]", "following::b"),
        ("//a/(b | following::c)[1]", "b | following::c"),
        ("//a[. << ../b]", ". << ../b"),
        ("//a/id(@ref)", "id(@ref)"),
        ("//a[let $x := @x return b[@x = $x]]", "$x]]"),
        ("for $a in //a return $a/b", "for"),
    ] {
        let error = Compiler::new().stream(expression).expect_err(expression);
        assert_eq!(
            (error.code(), error.column()),
            (Code::NotStreamable, expression.find(cause).map(|at| at + 1)),
            "{expression}"
        );
    }
}

#[test]
fn what_would_grow_without_bound_stops_the_run() {
    let many = format!("<r>{}</r>", "<a/>".repeat(1100));
    let long = format!("<r><r><r><r><r>{}</r></r></r></r></r>", "x".repeat(4 << 20));
    for (expression, document) in
        [("/r/z/preceding::a[last() div 2]", &many), ("//r[string-length() > 1]/@x", &long)]
    {
        assert_eq!(
            printed(&stream(expression), document.as_bytes()).expect_err(expression).code(),
            Code::NotStreamable
        );
    }
}

#[test]
fn a_context_must_be_one_node() {
    let at =
        |path| printed(&stream("count(b)").context(path).expect("a path"), &b"<r><a><b/></a><a/></r>"[..]);
    assert_eq!(at("/r/a[1]").expect("one"), "1\n");
    assert_eq!(at("/r/z").expect("none"), "");
    assert_eq!(at("/r/a").expect_err("two").code(), Code::NotStreamable);
}

#[test]
fn a_mistake_in_the_document_comes_after_the_results_before_it() {
    let mut output = Vec::new();
    let error =
        stream("//a").write(&b"<r><a/>\n<b></r>"[..], &mut output, &Options::new()).expect_err("ill-formed");
    assert_eq!((error.code(), error.line(), &output[..]), (Code::IllFormed, Some(2), &b"<a/>\n"[..]));
}

#[test]
fn large_nested_results_come_whole_and_in_order() {
    let inner = format!("<a>{}</a>", "<b>text</b>".repeat(8_000));
    let document = format!("<a>{inner}<c/>{inner}</a>");
    assert!(
        printed(&stream("//a"), document.as_bytes()).expect("no error")
            == format!("{document}\n{inner}\n{inner}\n")
    );
}

#[test]
fn long_chains_of_waiting_nodes_need_no_stack() {
    let deep = format!("{}<z/>{}", "<a>".repeat(30_000), "</a>".repeat(30_000));
    assert_eq!(
        printed(&stream("count(//a[.//z][not(ancestor::a[y])])"), deep.as_bytes()).expect("no error"),
        "30000\n"
    );
    let unfinished = &deep.as_bytes()[..3 * 30_000];
    assert_eq!(
        printed(&stream("count(//a[.//z])"), unfinished).expect_err("ill-formed").code(),
        Code::IllFormed
    );
}
