//! Rules with pieces dropped, repeated and swapped in are refused or accepted, but never cause a panic.
//! One that is said to change nothing takes no step.

use omega::internals::compile::Effort;
use omega::internals::diagnostic::Code;

use crate::case::{self, diagnose};

/// It has the names that most cases use, in many arrangements.
const DOCUMENT: &str = "<r k='1'><a k='1'><b>1</b>t<c/><b k='2'><c/></b><!--c--></a><b/><a><c/></a><b><a/></b>\
    <d><f/><p><f/><i/></p></d><li/><li/><item><price>1</price></item><item/></r>";

/// With `;` between them.
const PIECES: &str = "[?x];[?y];[?k*];[?k+];[?_];[?];$x;$k;$y;/;//;..;.;, ; | ;[1];[-1];[last()];@;*;f-s::;p-s::;\
    self::;anc::;text();node();(;);[;]; = ; and ;not ;[copy(.)];[if (b) then c]; by .; between c; while b;\
    position();é;\";\n; -> ;(a | b)";

/// The text cut at every change between letters and other characters, with each binder in one piece.
fn pieces(mut text: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    while let Some(first) = text.chars().next() {
        let word = text.find(|c: char| !c.is_alphanumeric()).unwrap_or(text.len());
        let known = PIECES.split(';').filter(|piece| text.starts_with(piece)).map(str::len).max();
        let (piece, rest) = text.split_at(known.unwrap_or(word.max(first.len_utf8())));
        pieces.push(piece);
        text = rest;
    }
    pieces
}

#[test]
fn mutated_rules_never_panic() {
    let mut random = fastrand::Rng::with_seed(3);
    let (cases, known) = (case::all(), PIECES.split(';').collect::<Vec<_>>());
    let rounds = std::env::var("OMEGA_MUTATIONS").map_or(2_500, |rounds| rounds.parse().unwrap());
    let mut past_the_parser = 0;
    for _ in 0..rounds {
        let mut pieces = pieces(&cases[random.usize(..cases.len())].source);
        for _ in 0..random.usize(1..4) {
            let (at, other) = (random.usize(..pieces.len()), random.usize(..pieces.len()));
            match random.u8(..5) {
                0 => pieces[at] = "",
                1 => pieces.insert(at, pieces[other]),
                2 => pieces[at] = known[random.usize(..known.len())],
                _ => pieces.insert(at, known[random.usize(..known.len())]),
            }
        }
        let source = format!("#< {DOCUMENT}\n{}", pieces.concat());
        let report = std::panic::catch_unwind(|| diagnose(&source, Effort::Quick))
            .unwrap_or_else(|_| panic!("on {source}"));
        if report.codes.contains(&Code::NoEffect) && source.matches("->").count() == 1 {
            assert_eq!(report.steps.unwrap_or(0), 0, "said to have no effect: {source}");
        }
        past_the_parser += usize::from(report.codes.iter().all(|code| code.as_str() != "syntax"));
    }
    assert!(past_the_parser * 10 > rounds, "only {past_the_parser} of {rounds} were parsed");
}
