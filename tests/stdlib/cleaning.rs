//! The `xml` modules, and what `mathml/core` and `mathml/canonical` leave and report.

use omega::Options;

use crate::{load, settle, text};

/// Each case is an input, its output, and the number of warnings.
fn assert_cases(module: &str, cases: &[(&str, &str, usize)]) {
    let program = load(module);
    for &(input, expected, warnings) in cases {
        let output = settle(&program, input, &Options::new());
        assert_eq!((text(&output), output.report().warnings().len()), (expected, warnings));
    }
}

#[test]
fn strip_comments() {
    assert_cases(
        "xml/strip-comments",
        &[
            (
                "<!--a-->\n<r>\n  <!--b-->\n  <p>a<!--c--> b</p>\n</r>\n<!--z-->\n",
                "<r>\n  <p>a b</p>\n</r>\n",
                0,
            ),
            ("<r>]]<!---->></r>", "<r>]]&gt;</r>", 0),
            ("<r><?a b?><![CDATA[<!--c-->]]></r>", "<r><?a b?><![CDATA[<!--c-->]]></r>", 0),
        ],
    );
}

#[test]
fn strip_namespaces() {
    assert_cases(
        "xml/strip-namespaces",
        &[
            ("<a:r xmlns:a='u' xmlns='v'><e><a:f xmlns:a='z'/></e></a:r>", "<r><e><f/></e></r>", 0),
            ("<r xmlns:a='u' xml:lang='en' a:lang='x'/>", "<r xml:lang='en' lang='x'/>", 0),
            ("<r xmlns:a='u' a:x='1' x='1'/>", "<r x='1'/>", 0),
            ("<r xmlns:a='u' xmlns:b='v' a:x='1' b:x='2'/>", "<r xmlns:b='v' x='1' b:x='2'/>", 1),
            ("<r xmlns:a='u' a:xmlns='v'/>", "<r xmlns:a='u' a:xmlns='v'/>", 1),
        ],
    );
}

#[test]
fn prune_empty() {
    assert_cases(
        "xml/prune-empty",
        &[
            ("<r>\n  <a>\n    <b/>\n    <c> </c>\n  </a>\n</r>", "<r/>", 0),
            ("<r><a k=''/><b><!--c--></b><c><?d?></c></r>", "<r><a k=''/><b><!--c--></b><c><?d?></c></r>", 0),
            ("<p>a<br/>b<i><b> </b></i>c</p>", "<p>a<br/>b<i><b> </b></i>c</p>", 0),
            ("<r xml:space='preserve'><a> </a><b/></r>", "<r xml:space='preserve'><a> </a></r>", 0),
        ],
    );
}

#[test]
fn trim() {
    assert_cases(
        "xml/trim",
        &[
            ("<r>\n  <a> x  y </a>\n  <b> </b>\n</r>", "<r>\n  <a>x  y</a>\n  <b></b>\n</r>", 0),
            ("<p>\n<i>a </i>b <i> c</i> </p>", "<p><i>a </i>b <i> c</i></p>", 0),
            ("<r> <!--c--> x&#160; </r>", "<r><!--c-->x&#160;</r>", 0),
            ("<r> <![CDATA[ <x ]]> </r>", "<r><![CDATA[<x]]></r>", 0),
            (
                "<r xml:space='preserve'><a> x </a><a xml:space='default'> x </a></r>",
                "<r xml:space='preserve'><a> x </a><a xml:space='default'>x</a></r>",
                0,
            ),
            ("<r><pre> a </pre></r>", "<r><pre> a </pre></r>", 0),
        ],
    );
}

#[test]
fn malformed_presentation_stays_and_is_reported_with_its_line() {
    let formulas = [
        "<mfrac color='red' ><mfenced/></mfrac>",
        "<x:other xmlns:x='u'><none/></x:other>",
        "<apply><plus/><ci> a </ci></apply>",
        "<mstack><msrow><none/><mn>-1</mn></msrow></mstack>",
        "<mlongdiv/>",
        "<mmultiscripts><mi>a</mi><none/></mmultiscripts>",
        "<maction selection='2'><mi>a</mi></maction>",
        "<semantics><mi>a</mi><mi>b</mi></semantics>",
        "<mtr/>",
        "<mglyph src='a.png'/>",
        "<mfenced>text</mfenced>",
    ];
    let document = formulas.map(|formula| format!("<math>{formula}</math>\n")).concat();
    let document = format!("<p>\n{document}</p>");
    for module in ["mathml/core", "mathml/canonical"] {
        let output = settle(&load(module), &document, &Options::new());
        assert_eq!(text(&output), document);
        let warnings = output.report().warnings().iter();
        let lines: Vec<_> = warnings.map(|warning| warning.document_location().unwrap().line).collect();
        assert_eq!(lines, (2..document.lines().count()).collect::<Vec<_>>(), "{module}");
    }
}
