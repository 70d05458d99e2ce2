//! Faults that have one meaning. In each document, `§` marks where the warning must point.

use omega::internals::diagnostic::Code;
use omega::internals::limits::Limits;
use omega::internals::read::{Fault, Source};

use crate::model::{from_events, read_both_ways};
use crate::support::{accept, outline, place, position, refuse_under};

#[test]
fn each_fault_is_read_with_one_warning_and_keeps_its_bytes() {
    let cases = [
        ("\n §<?xml version='1.0'?><a/>", Fault::LateDeclaration, "a()"),
        ("<!--é-->§<?xml version='1.0'?><!DOCTYPE a><a/>", Fault::LateDeclaration, r#"#"é" a()"#),
        ("<?xml version='1.0' encoding='§utf-16'?><a>é</a>", Fault::FalseEncoding, r#"a("é")"#),
        ("<a/>\n§<b/><c/>", Fault::SeveralRoots, "a() b() c()"),
        ("<a>§&e;&nbsp;</a>", Fault::UndeclaredEntity, r#"a("\u{ffff}e;\u{a0}")"#),
        ("<!DOCTYPE a [<!ENTITY e '&f;'>]><a b='§&e;'/>", Fault::UndeclaredEntity, r#"a(b="\u{ffff}f;")"#),
        ("<§p:a/>", Fault::UndeclaredPrefix, "p:a()"),
        ("<p:a §p:b='' q:b=''/>", Fault::UndeclaredPrefix, r#"p:a(p:b="" q:b="")"#),
        ("<a><b xmlns:p='u'/><c §p:d=''/></a>", Fault::UndeclaredPrefix, r#"a(b(xmlns:p="u") c(p:d=""))"#),
        ("<a><!-- x §-- y ---></a>", Fault::Hyphens, r#"a(#" x -- y -")"#),
        ("<!DOCTYPE a [§<!-- -- -->]><a/>", Fault::Hyphens, "a()"),
        ("<a b='§&#1;'>&#x1B;</a>", Fault::ControlCharacter, r#"a(b="\u{1}" "\u{1b}")"#),
        ("<a>§&#55357;&#xDE80;</a>", Fault::SurrogatePair, r#"a("🚀")"#),
    ];
    for (marked, fault, nodes) in cases {
        let (before, after) = marked.split_once('§').unwrap();
        let source = accept(format!("{before}{after}"));
        assert_eq!(
            (&source.faults().kinds[..], outline(&source).as_str()),
            (&[fault][..], nodes),
            "{marked}"
        );
        let (warning, lines) = (&source.warnings()[0], before.split('\n').collect::<Vec<_>>());
        assert_eq!(warning.code, Code::Tolerated);
        assert_eq!(position(warning), (lines.len(), lines[lines.len() - 1].chars().count() + 1), "{marked}");
    }
}

#[test]
fn xml_1_1_may_refer_to_control_characters() {
    assert!(accept("<?xml version='1.1'?><a>&#1;</a>").warnings().is_empty());
}

#[test]
fn a_stream_reads_faults_that_a_block_boundary_cuts() {
    for shift in 0..20 {
        let document =
            format!("<a>{}&#xD83D;&#xDE80;<!-- -- --></a><b/>", "x".repeat((1 << 16) - 20 + shift));
        assert_eq!(accept(document).warnings().len(), 3);
    }
    let comment = "x".repeat(1 << 17);
    let late =
        [format!("<!--{comment}--><?xml version='1.0' encoding='latin1'?><a>").as_bytes(), b"\xE9</a>"]
            .concat();
    assert_eq!(accept(late).string_value(0), "é");
}

fn with_entities(files: &[&str]) -> Limits {
    let mut limits = Limits::default();
    limits.reading.entities =
        files.iter().map(|text| ("names.ent".to_owned(), text.as_bytes().into())).collect();
    limits
}

#[test]
fn entities_come_from_a_whole_dtd() {
    let dtd = "<?xml encoding='UTF-8'?>\n<!ENTITY % maker 'Acme'><!ENTITY % draft 'IGNORE'>\n\
        <!ELEMENT a %content;><!ATTLIST a b CDATA '>'>%unread;\n\
        <![%draft;[<!ENTITY name 'draft'><![INCLUDE[]]>]]>\n\
        <![INCLUDE[<!ENTITY name '%maker; &kind;'>]]><!ENTITY sig '<b>&name;</b>'>";
    let limits = with_entities(&[dtd, "\u{FEFF}<!ENTITY kind 'Kettle'><!ENTITY name 'late'>"]);
    let source = read_both_ways(b"<a>&sig;</a>", &limits).unwrap();
    assert_eq!((outline(&source).as_str(), source.warnings().len()), (r#"a(b("Acme Kettle"))"#, 0));
}

#[test]
fn a_broken_file_of_entities_is_named() {
    let problem = refuse_under(&with_entities(&["\n<!ENTITY a 'open>"]), "<a/>");
    assert_eq!((place(&problem).file.as_deref(), position(&problem)), (Some("names.ent"), (2, 12)));
}

#[test]
fn only_a_byte_order_mark_overrules_a_forced_encoding() {
    let mut limits = Limits::default();
    limits.reading.encoding = Some("windows-1252".into());
    for bytes in [&b"<?xml version='1.0' encoding='UTF-8'?><a>\x80</a>"[..], "\u{FEFF}<a>€</a>".as_bytes()]
    {
        assert_eq!(read_both_ways(bytes, &limits).unwrap().string_value(0), "€");
        assert_eq!(from_events(bytes, &limits).unwrap().2, []);
    }
}

#[test]
fn a_fragment_brings_no_fault_that_its_new_place_cannot_cure() {
    let fragment = |text: &str| Source::fragment(text.into(), &Limits::default());
    assert_eq!(outline(&fragment("<?xml version='1.0'?>\n<p:a/>\n").unwrap()), "p:a()");
    assert!(
        ["<!-- -- -->", "&#1;"].iter().all(|text| fragment(text).is_err_and(|problem| problem.is_error()))
    );
}

#[test]
fn merged_files_keep_their_meanings_and_places() {
    let files = [
        (
            "a.xml",
            "<!DOCTYPE w [<!ENTITY e '<b>&f;</b>'><!ENTITY f 'tea'><!ATTLIST w k CDATA '1'>]>\n<w>&e;<c/></w>",
        ),
        ("b.xml", "<?xml version='1.0'?>\n<?skipped?><!--kept-->\n <w/>"),
    ];
    let files = files.map(|(path, text)| (path.to_owned(), accept(text)));
    let source = Source::merge(files.into(), &Limits::default()).unwrap();
    assert_eq!(outline(&source), r#"w(k="1" b("tea") c()) #"kept" w()"#);
    let places = source.elements().iter().map(|element| source.lines().place(element.start as usize));
    let places: Vec<_> = places.map(|at| format!("{}:{}:{}", at.file.unwrap(), at.line, at.column)).collect();
    assert_eq!(places, ["a.xml:2:1", "a.xml:2:4", "a.xml:2:7", "b.xml:3:2"]);
    assert_eq!((source.warnings().len(), source.most_roots()), (0, 1));
}
