//! The event reader, where a document is longer than what it holds at a time.

use std::io::{self, Read};

use omega::internals::diagnostic::Code;
use omega::internals::limits::Limits;
use omega::internals::read::events::{EventKind, Events};

use crate::model::from_events;
use crate::support::{accept, position, refuse};

/// The event reader's block.
const BLOCK: usize = 1 << 16;

/// Documents in which the first block ends at each byte of `sample` in turn.
fn cut_everywhere(head: &str, sample: &str, tail: &str) -> impl Iterator<Item = String> {
    (0..sample.len() + 10).map(move |cut| {
        let padding = "x".repeat(BLOCK - head.len() - cut - "<!---->".len());
        format!("{head}<!--{padding}-->{sample}{tail}")
    })
}

#[test]
fn a_block_may_end_anywhere_in_content() {
    let sample = "<b c='>'>𝑥\r\n&amp;]<![CDATA[<i>]]>&e;</b><!--<--><?p <?><b/>";
    for head in ["<!DOCTYPE a [<!ENTITY e 'x'>]><a>", "<!DOCTYPE a [<!ENTITY e 'x<i/>y'>]><a>&e;"] {
        for document in cut_everywhere(head, sample, "</a>") {
            assert!(accept(document).string_value(0).contains("𝑥\n&]<i>x"));
        }
    }
}

#[test]
fn a_block_may_end_anywhere_in_the_prolog() {
    for document in cut_everywhere("", "<!DOCTYPE a [<!ENTITY e '<b/>'><!--<-->]>\n<a>&e;", "</a>") {
        assert_eq!(accept(document).elements().len(), 2);
    }
}

#[test]
fn a_block_may_end_anywhere_in_a_mistake() {
    for sample in ["\n<b c='<'/>", "x]]>", "<![CDATA[<]]>&e", "<!--<--x-->&#xD83D;&#1;"] {
        for document in cut_everywhere("<a>", sample, "</a>") {
            assert_eq!(refuse(document).code, Code::IllFormed);
        }
    }
}

#[test]
fn tokens_may_be_longer_than_a_block() {
    let (long, less) = ("é".repeat(2 * BLOCK), "<".repeat(2 * BLOCK));
    let document = format!("<a b='{long}'>{long}<![CDATA[{less}]]><!--{less}--></a>");
    assert_eq!(accept(&document).string_value(0).len(), 6 * BLOCK);
    let wide: Vec<u8> =
        format!("<a>{}</a>", "x𝑥".repeat(BLOCK)).encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(accept(wide).string_value(0).len(), 5 * BLOCK);
}

#[test]
fn a_block_may_hold_nothing_but_references_to_markup() {
    let document = format!("<!DOCTYPE a [<!ENTITY e '<b/>'>]><a>{}</a>", "&e;".repeat(BLOCK / 2));
    assert_eq!(accept(document).elements().len(), 1 + BLOCK / 2);
}

#[test]
fn forgetting_names_keeps_the_open_ones() {
    let children: String = (0..20_000).map(|i| format!("<p:b{i} xmlns:q{i}='u{i}' q{i}:c=''/>\n")).collect();
    let document = format!("<p:a xmlns:p='u'><d xmlns='v'>{children}</d></p:a>");
    let mut events = Events::new(document.as_bytes(), &Limits::default()).unwrap();
    let mut ends = Vec::new();
    while let Some(event) = events.next_event().unwrap() {
        if event.kind == EventKind::End && !event.raw().is_empty() {
            ends.push(format!(
                "{} {:?}",
                event.name(),
                ["p", "", "q1"].map(|prefix| event.namespace(prefix))
            ));
        }
    }
    assert_eq!(ends, [r#"d [Some("u"), Some("v"), None]"#, r#"p:a [Some("u"), None, None]"#]);
}

#[test]
fn a_warning_keeps_its_place_when_its_text_is_gone() {
    let document = format!("<a>\n &nbsp;{}</a>", "<b/>\n".repeat(BLOCK));
    let (_, _, warnings) = from_events(document.as_bytes(), &Limits::default()).unwrap();
    assert_eq!(position(&warnings[0]), (2, 2));
}

#[test]
fn events_come_before_the_input_ends_and_a_failed_read_is_an_error() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("unplugged"))
        }
    }
    let start = format!("<a>{}", "<b/>".repeat(BLOCK));
    let mut events = Events::new(start.as_bytes().chain(Broken), &Limits::default()).unwrap();
    let mut count = 0;
    let problem = loop {
        match events.next_event() {
            Ok(event) => count += usize::from(event.unwrap().kind == EventKind::Start),
            Err(problem) => break problem,
        }
    };
    assert!(problem.code == Code::Io && count > BLOCK / 2, "{count}: {problem:?}");
}
