//! The limits, and documents just below them.

use omega::internals::diagnostic::{Code, Remedy};
use omega::internals::limits::Limits;

use crate::support::{accept, refuse_under};

fn assert_over(remedy: Remedy, limits: &Limits, document: &str) {
    let problem = refuse_under(limits, document);
    assert_eq!(problem.code, Code::Limit, "{problem:?}");
    assert_eq!(problem.remedy, Some(remedy), "{problem:?}");
}

fn repeat(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[test]
fn depth() {
    let nested = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
    assert_eq!(accept(nested(100_000)).elements().len(), 100_000);
    assert_over(Remedy::Depth, &Limits::default(), &nested(100_001));
}

#[test]
fn attributes() {
    let tag = |count| format!("<a{}/>", repeat(count, |i| format!(" a{i}=''")));
    assert_eq!(accept(tag(10_000)).attributes(0).count(), 10_000);
    assert_over(Remedy::Attributes, &Limits::default(), &tag(10_001));
}

#[test]
fn many_prefixes() {
    let attributes = repeat(1_000, |i| format!(" xmlns:p{i}='u{i}' p{i}:b=''"));
    let source = accept(format!("<a{attributes}>{}</a>", repeat(1_000, |i| format!("<p{i}:c/>"))));
    assert_eq!(source.element_names().len(), 1_001);
}

/// Forty levels of ten references each, down to `innermost`.
fn laughs(sign: &str, reference: &str, innermost: &str) -> String {
    let level = |i| format!("<!ENTITY {sign} e{} '{}'>", i + 1, format!("{reference}e{i};").repeat(10));
    format!("<!ENTITY {sign} e0 '{innermost}'>{}", repeat(40, level))
}

#[test]
fn entity_expansion() {
    let mut limits = Limits::default();
    limits.entity_expansion = 10_000;
    let defaults = repeat(1_000, |i| format!(" a{i} CDATA ''"));
    for (subset, root) in [
        (laughs("", "&", "ha"), "<a>&e40;</a>".into()),
        (laughs("", "&", ""), "<a b='&e40;'/>".into()),
        (laughs("", "&", "<b/>"), "<a>&e40;</a>".into()),
        (laughs("", "&", "ha") + "<!ATTLIST a b CDATA '&e40;'>", "<a/>".into()),
        (laughs("%", "&#37;", "") + "%e40;", "<a/>".into()),
        (format!("<!ENTITY e '{}'>", "x".repeat(5_000)), format!("<a>{}</a>", "&e;".repeat(5_000))),
        (format!("<!ATTLIST b k CDATA '{}'>", "x".repeat(1_000)), format!("<a>{}</a>", "<b/>".repeat(100))),
        (format!("<!ENTITY e '{}'>", "<b/>".repeat(100)), format!("<a>{}</a>", "&e;".repeat(10))),
        (format!("<!ATTLIST b{defaults}>"), format!("<a>{}</a>", "<b/>".repeat(1_000))),
    ] {
        assert_over(Remedy::EntityExpansion, &limits, &format!("<!DOCTYPE a [{subset}]>{root}"));
    }
}

#[test]
fn long_chains_need_no_stack() {
    const LENGTH: usize = 20_000;
    let chain = |sign: &str, reference: &str, innermost: &str| {
        let links = repeat(LENGTH, |i| format!("<!ENTITY {sign} e{} '{reference}e{i};'>", i + 1));
        format!("<!DOCTYPE a [<!ENTITY {sign} e0 '{innermost}'>{links}")
    };
    for document in [
        format!("{}]><a>&e{LENGTH};</a>", chain("", "&", "x")),
        format!("{}]><a>&e{LENGTH};</a>", chain("", "&", "<b>x</b>")),
        format!("{}%e{LENGTH};]><a>&x;</a>", chain("%", "&#37;", "<!ENTITY x \"x\">")),
        format!("<!DOCTYPE a [<!ELEMENT a {}b{}>]><a>x</a>", "(".repeat(LENGTH), ")".repeat(LENGTH)),
    ] {
        assert_eq!(accept(document).string_value(0), "x");
    }
}
