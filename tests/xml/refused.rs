//! Ill-formed documents. In each, `§` marks where the error must point, and is taken out first.

use omega::internals::diagnostic::Code;

use crate::support::{place, position, refuse};

/// Each case has words that its message or hint must hold.
fn check(cases: &[(&str, &str)]) {
    for (marked, words) in cases {
        let (before, after) = marked.split_once('§').unwrap();
        let problem = refuse(format!("{before}{after}"));
        let said = format!("{}; {}", problem.message, problem.hint.as_deref().unwrap_or(""));
        assert!(problem.code == Code::IllFormed && said.contains(words), "{marked}: {said}");
        let lines: Vec<&str> = before.split('\n').collect();
        assert_eq!(position(&problem), (lines.len(), lines[lines.len() - 1].chars().count() + 1), "{marked}");
    }
}

#[test]
fn ordinary_mistakes() {
    check(&[
        ("§", "the document is empty"),
        (" \n<!-- only -->§", "no root element"),
        ("<!DOCTYPE a>§", "no root element"),
        ("<a>fish §& chips</a>", "bare `&`"),
        ("<a href='?x=1§&y=2'/>", "`&amp;` for an ampersand, or `&y;`"),
        ("<a>1 §< 2</a>", "bare `<`"),
        ("<?go?>§<?xml version='1.0'?><a/>", "very start of the file"),
        ("<?xml version='1.0'?><a/>§<?xml version='1.0'?><a/>", "one declaration"),
        ("§Warning: late\n<?xml version='1.0'?><a/>", "before the XML declaration"),
        ("§{\"json\": true}", "is this an XML file?"),
        ("§<!doctype html><html></html>", "looks like HTML"),
        ("<!DOCTYPE html><html><p>x§</html>", "looks like HTML"),
        ("<html><body bgcolor=§red></body></html>", "looks like HTML"),
        ("<p>a<br>b§</p>", "`<br/>`"),
        ("<a>\n  <b>\n§</a>", "`<b>` was opened at line 2, column 3"),
        ("<a><b/>§", "ends before `</a>`"),
        ("<a b='1>§</a>", "missing closing quote"),
    ]);
}

#[test]
fn structure() {
    check(&[
        ("<a/>§x", "after the root"),
        ("<a/>§<![CDATA[]]>", "after the root"),
        ("<a/>§</a>", "no start tag"),
        ("<a>§</ab>", "expected `</a>`, found `</ab>`"),
        ("<a></a §b>", "expected `>`"),
        ("<a>§<!DOCTYPE a></a>", "only stand once"),
        ("§<a b='1'", "tag is never closed"),
        ("<a>§<![CDATA[x</a>", "CDATA section is never closed"),
        ("<a>§<!-- x</a>", "comment is never closed"),
        ("<a><?§XML x?></a>", "reserved"),
        ("<a><?p§'x'?></a>", "a space or `?>`"),
        ("<a>§]]></a>", "`]]>`"),
        ("<a>é§\u{1B}</a>", "U+001B"),
        ("<a>§\u{FFFF}</a>", "U+FFFF"),
        ("<a>§&#0;</a>", "not a character"),
        ("<a>§&#xD800;</a>", "not a character"),
        ("<a>§&#xD83D;&#x41;</a>", "not a character"),
        ("<a>§&#X41;</a>", "malformed"),
        ("<§1a/>", "cannot start with `1`"),
        ("<a§×/>", "cannot hold U+00D7"),
        ("<a b='1'§c='2'/>", "a space between"),
        ("<a b='1' §b='2'/>", "stands twice"),
        ("<a b§/>", "expected `=`"),
        ("<a §/ >", "expected an attribute"),
    ]);
}

#[test]
fn the_declaration() {
    check(&[
        ("<?xml §encoding='UTF-8'?><a/>", "version"),
        ("<?xml version='§2.0'?><a/>", "must be `1.0`"),
        ("<?xml version='1.0' standalone='yes' §encoding='UTF-8'?><a/>", "then `encoding`"),
        ("<?xml version='1.0' standalone='§YES'?><a/>", "`yes` or `no`"),
    ]);
}

#[test]
fn namespaces() {
    check(&[
        ("<§a:b:c/>", "a prefix, a colon and a local name"),
        ("<§xmlns:a/>", "prefix `xmlns`"),
        ("<a §xmlns:p=''/>", "empty name"),
        ("<a §xmlns:xml='u'/>", "can only be bound"),
        ("<a §xmlns:xmlns='u'/>", "cannot be declared"),
        ("<a §xmlns='http://www.w3.org/2000/xmlns/'/>", "reserved"),
        ("<a xmlns:p='u' xmlns:q='&#117;' p:b='' §q:b=''/>", "one attribute"),
        ("<!DOCTYPE a [<!ATTLIST a b: CDATA ''>]>§<a/>", "in a default"),
        ("<a><?p§:q?></a>", "colon"),
    ]);
}

#[test]
fn the_internal_subset() {
    check(&[
        ("<!DOCTYPE a §[", "never closed"),
        ("<!DOCTYPE a [§junk]><a/>", "a declaration or `]`"),
        ("<!DOCTYPE a [<!ELEMENT a (b,c§|d)>]><a/>", "`,` or `)`"),
        ("<!DOCTYPE a [<!ELEMENT a (#PCDATA|b)§>]><a/>", "`*`"),
        ("<!DOCTYPE a [<!ATTLIST a b §TEXT #IMPLIED>]><a/>", "attribute type"),
        ("<!DOCTYPE a [<!ATTLIST a b CDATA '§<'>]><a/>", "cannot hold `<`"),
        ("<!DOCTYPE a [<!ATTLIST a b CDATA '§&e;'><!ENTITY e ''>]><a/>", "declared before"),
        ("<!DOCTYPE a PUBLIC '§{' 's'><a/>", "public identifier"),
        ("<!DOCTYPE a [§<![IGNORE[]]>]><a/>", "conditional"),
        ("<!DOCTYPE a [<!ENTITY % p 'ANY'><!ELEMENT a §%p;>]><a/>", "between declarations"),
        ("<!DOCTYPE a [<!ENTITY % p '<!ELEMENT a'>§%p; ANY>]><a/>", "in the entity `p`"),
        ("<!DOCTYPE a [<!ENTITY % p '&#37;p;'>§%p;]><a/>", "refers to itself"),
    ]);
}

#[test]
fn entities() {
    check(&[
        ("<!DOCTYPE a [<!ENTITY e '&f;'><!ENTITY f '&e;'>]><a>§&f;</a>", "refers to itself"),
        ("<!DOCTYPE a [<!ENTITY e '<b>&e;</b>'>]><a>§&e;</a>", "refers to itself"),
        ("<!DOCTYPE a [<!ENTITY e '&#38;'>]><a>§&e;amp;</a>", "bare `&`"),
        ("<!DOCTYPE a [<!ENTITY e '<b>'>]><a>§&e;</b></a>", "no end tag"),
        ("<!DOCTYPE a [<!ENTITY e '</a><a>'>]><a>§&e;</a>", "no start tag"),
        ("<!DOCTYPE a [<!ENTITY e '<b></c>'>]><a>\n§&e;</a>", "expected `</b>`"),
        ("<!DOCTYPE a [<!ENTITY e '<b>\n\n</b>'>]><a>&e;&e;§&</a>", "bare `&`"),
        ("<!DOCTYPE a [<!ENTITY e '<b/>'>]><a b='§&e;'/>", "holds a `<`"),
        ("<!DOCTYPE a [<!ENTITY e '<a/>'>]>§&e;", "before the root"),
        ("<!DOCTYPE a [<!ENTITY e SYSTEM 'e'>]><a b='§&e;'/>", "external"),
        ("<!DOCTYPE a [<!ENTITY e SYSTEM 'e' NDATA n>]><a>§&e;</a>", "unparsed"),
    ]);
}

#[test]
fn every_kind_of_line_end_counts_once() {
    assert_eq!(position(&refuse("<a>\r\n\r\n\r\r\n\né&</a>")), (6, 2));
}

#[test]
fn the_excerpt_of_a_long_line_is_short_and_printable() {
    let filler = "<b>é</b>".repeat(20_000);
    let problem = refuse(format!("<a>{filler}\u{9B}&{filler}</a>"));
    let place = place(&problem);
    assert_eq!((place.line, place.column), (1, 160_005));
    assert_eq!((place.excerpt.chars().count(), &place.excerpt[place.mark.clone()]), (80, "&"));
    assert!(!place.excerpt.contains(char::is_control));
}
