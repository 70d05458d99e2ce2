//! Well-formed documents and their nodes. Each also comes back byte for byte, and streams alike.

use omega::internals::diagnostic::Code;
use omega::internals::limits::Limits;
use omega::internals::read::{Piece, Source};

use crate::model::write;
use crate::support::{accept, outline, position};

fn check(cases: &[(&str, &str)]) {
    for (document, expected) in cases {
        assert_eq!(outline(&accept(document)), *expected, "{document}");
    }
}

/// Cases with an internal subset and a root element.
fn check_with_subset(cases: &[(&str, &str, &str)]) {
    for (subset, root, expected) in cases {
        check(&[(&format!("<!DOCTYPE a [{subset}]>{root}"), expected)]);
    }
}

#[test]
fn markup() {
    check(&[
        ("<a/>", "a()"),
        ("\u{FEFF}<?xml version = '1.1' standalone='no' ?>\n<a ></a\r\n>\n\n", "a()"),
        ("<!--x--> <?p  d ?><a><!----><?q?></a><!-- - -->", r#"#"x" ?p"d " a(#"" ?q"") #" - ""#),
        ("<?xml-stylesheet href='a'?><a/>", r#"?xml-stylesheet"href='a'" a()"#),
        ("<a b = '\">' c=\"'/>\"/>", r#"a(b="\">" c="'/>")"#),
        ("<é·‿ 𐀀='1'><_-.9/></é·‿>", r#"é·‿(𐀀="1" _-.9())"#),
        ("<a><!-->--><!--->--><?p >?>?></a>", r#"a(#">" #"->" ?p">" "?>")"#),
        (
            "<long-name-one-x-same-end><long-name-two-x-same-end/></long-name-one-x-same-end>",
            "long-name-one-x-same-end(long-name-two-x-same-end())",
        ),
    ]);
}

#[test]
fn values() {
    check(&[
        ("<a>x&amp;&#x3C;&#62;<![CDATA[<&]]]]>y]] ></a>", r#"a("x&<><&]]y]] >")"#),
        ("<a><![CDATA[]]><b/><![CDATA[]]><!--c--></a>", r#"a(b() #"c")"#),
        ("<a>1\r\n2\r3&#13;\n<![CDATA[\r\n]]><!--\r\n--></a>", r#"a("1\n2\n3\r\n\n" #"\n")"#),
        ("<a b=' 1\r\n2\t3&#9;&#10;&lt;]]>'/>", r#"a(b=" 1 2 3\t\n<]]>")"#),
    ]);
}

#[test]
fn namespaces() {
    check(&[
        ("<p:a p:b='1' b='2' xmlns:p='u'/>", r#"p:a(p:b="1" b="2" xmlns:p="u")"#),
        ("<a xmlns='u' xml:lang='en'><b xmlns=''/></a>", r#"a(xmlns="u" xml:lang="en" b(xmlns=""))"#),
        ("<a xmlns:p='u' xmlns:q='v' p:b='' q:b=''/>", r#"a(xmlns:p="u" xmlns:q="v" p:b="" q:b="")"#),
        ("<!DOCTYPE p:a [<!ATTLIST p:a xmlns:p CDATA 'u'>]><p:a/>", r#"p:a(xmlns:p="u")"#),
    ]);
}

#[test]
fn entities() {
    check_with_subset(&[
        (
            "<!ENTITY e 'x&f;'><!ENTITY f '&#38;#60;'><!ENTITY e 'z'>",
            "<a b='&e;'>&e;</a>",
            r#"a(b="x<" "x<")"#,
        ),
        ("<!ENTITY e '&#13;&#10;\r\n'>", "<a b='&e;'>&e;</a>", r#"a(b="   " "\r\n\n")"#),
        ("<!ENTITY e ''>", "<a>&e;</a>", "a()"),
        ("<!ENTITY unused '&unused;<'>", "<a/>", "a()"),
        ("<!ENTITY nbsp '_'>", "<a>&nbsp;</a>", r#"a("_")"#),
        ("<!ENTITY % p '<!ENTITY e \"x\">'><!ENTITY % q '&#37;p;'> %q;", "<a>&e;</a>", r#"a("x")"#),
        ("<!ENTITY % p SYSTEM 'p.ent'>%p;<!ENTITY e 'x'>", "<a>&e;</a>", r#"a("\u{ffff}e;")"#),
    ]);
}

#[test]
fn entities_with_markup() {
    check_with_subset(&[
        (
            "<!ENTITY e 'x<b c=\"&t;\">&f;</b>y'><!ENTITY f '<i/>'><!ENTITY t '1'>",
            "<a>0&e;&t;</a>",
            r#"a("0x" b(c="1" i()) "y1")"#,
        ),
        (
            "<!ENTITY e '<b/>'><!ENTITY f '&e;'>",
            "<a><!--&e;--><![CDATA[&e;]]>&f;</a>",
            r#"a(#"&e;" "&e;" b())"#,
        ),
        ("<!ENTITY e '><b/>]]'>", "<a>]]&e;></a>", r#"a("]]>" b() "]]>")"#),
        ("<!ENTITY e '\n<b c=\"&#13;\n\"/>&#13;'>", "<a>\r&e;\n</a>", r#"a("\n\n" b(c="  ") "\r\n")"#),
    ]);
}

#[test]
fn declared_attributes() {
    let list =
        "<!ATTLIST a t NMTOKENS ' x  y ' c CDATA #FIXED ' z ' i ID #IMPLIED><!ATTLIST a c CDATA 'late'>";
    check_with_subset(&[
        (list, "<a/>", r#"a(t="x y" c=" z ")"#),
        (list, "<a i=' 1&#32;' t='&#9;q'></a>", r#"a(i="1" t="\tq" c=" z ")"#),
        ("<!ELEMENT a ((b|c)*,d?)+><!ELEMENT b (#PCDATA|c)*><!NOTATION n PUBLIC 'p'>", "<a/>", "a()"),
    ]);
    let source = accept(format!("<!DOCTYPE a [{list}]><a/>"));
    assert!(source.is_id("a", "i") && !source.is_id("a", "t") && !source.is_id("b", "i"));
    assert!(source.elements()[0].has_attributes && source.attributes(0).all(|a| a.span.is_none()));
}

#[test]
fn html_names_warn_once_unless_a_dtd_may_declare_them() {
    let bare = accept("<a>\n&InvisibleTimes;&nvlt;&nbsp;</a>");
    assert_eq!(bare.string_value(0), "\n\u{2062}<\u{20D2}\u{A0}");
    let [warning] = bare.warnings() else { panic!("{:?}", bare.warnings()) };
    assert_eq!((warning.code, position(warning)), (Code::Tolerated, (2, 1)));
    assert_eq!(accept("<!DOCTYPE a [<!ENTITY e '&eacute;'>]><a>&e;</a>").warnings().len(), 1);
    assert!(accept("<!DOCTYPE a SYSTEM 'a.dtd'><a>&nbsp;</a>").warnings().is_empty());
}

#[test]
fn external_and_unknown_entities_are_kept() {
    let source = accept(
        "<!DOCTYPE a SYSTEM 'a.dtd' [<!ENTITY x SYSTEM 'x.xml'><!ENTITY e '&z;'>]><a>&x;&e;&amp;w;</a>",
    );
    assert_eq!(source.string_value(0), "\u{FFFF}x;\u{FFFF}z;&w;");
    assert!(source.has_unread());
}

#[test]
fn fragments() {
    let fragment = |text: &str| Source::fragment(text.into(), &Limits::default());
    assert_eq!(outline(&fragment(" x<a/><b/>&lt;").unwrap()), r#"" x" a() b() "<""#);
    assert_eq!(outline(&fragment("").unwrap()), "");
    assert!(fragment("<a>").is_err() && fragment("</a>").is_err() && fragment("<!DOCTYPE a><a/>").is_err());
}

#[test]
fn decoded_text_ignores_its_declared_encoding() {
    let text = "<?xml version='1.0' encoding='UTF-16'?><a>é</a>";
    assert_eq!(outline(&Source::parse_text(text.into(), &Limits::default()).unwrap()), r#"a("é")"#);
}

#[test]
fn a_chunk_is_read_with_its_documents_prolog() {
    let head = accept(
        "<?xml version='1.0' encoding='latin1'?><!DOCTYPE a [<!ENTITY e '<i/>'><!ATTLIST b c CDATA 'd'>]><a/>",
    );
    let bytes = b"<a><b>\xE9&e;</b></a>";
    let chunk = Source::parse_chunk(bytes.into(), head.prolog(), &Limits::default()).unwrap();
    assert_eq!(outline(&chunk), r#"a(b(c="d" "é" i()))"#);
    assert_eq!(write(&chunk, [Piece::Source(0..chunk.text().len())]).unwrap(), bytes);
}
