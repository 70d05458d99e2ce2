//! What the writer relies on: how source spells a value, and how pieces become bytes.

use omega::internals::read::UnitKind::{CdataClose, CdataOpen, LineEnd, Literal, Reference};
use omega::internals::read::{Piece, Source, UnitKind, Units};

use crate::model::write;
use crate::support::accept;

fn assert_units(source: &Source, units: Units, expected: &[(UnitKind, &str, &str)]) {
    let units: Vec<_> = units.collect();
    let found: Vec<_> =
        units.iter().map(|unit| (unit.kind, &source.text()[unit.span.clone()], &*unit.value)).collect();
    assert_eq!(found, expected);
}

#[test]
fn units_cover_the_source_and_the_value() {
    let source = accept("<a b='x\ty&#10;'>1\n&lt;\r\n<![CDATA[&]]]></a>");
    let text = [
        (Literal, "1\n", "1\n"),
        (Reference, "&lt;", "<"),
        (LineEnd, "\r\n", "\n"),
        (CdataOpen, "<![CDATA[", ""),
        (Literal, "&]", "&]"),
        (CdataClose, "]]>", ""),
    ];
    assert_units(&source, source.text_units(source.content(0)), &text);
    let written = source.attributes(0).next().unwrap().span.unwrap();
    let span = written.start + source.text()[written.clone()].find(['"', '\'']).unwrap() + 1..written.end - 1;
    let value = [(Literal, "x", "x"), (LineEnd, "\t", " "), (Literal, "y", "y"), (Reference, "&#10;", "\n")];
    assert_units(&source, source.attribute_units(span), &value);
}

#[test]
fn a_reference_to_markup_is_restored_only_when_whole() {
    let doctype = "<!DOCTYPE a [<!ENTITY e '<b/><c/>'>]>";
    let source = accept(format!("{doctype}<a>&e;&e;</a>"));
    let (second, end) = (source.elements()[2].start as usize, source.text().len());
    let with =
        |between| write(&source, [Piece::Source(0..second), Piece::New(between), Piece::Source(second..end)]);
    assert_eq!(with("").unwrap(), format!("{doctype}<a>&e;&e;</a>").as_bytes());
    assert_eq!(with("x").unwrap(), format!("{doctype}<a><b/>x<c/>&e;</a>").as_bytes());
    assert_eq!(write(&source, [Piece::Source(second + 1..second + 2)]).unwrap(), b"c");
}

#[test]
fn lines_can_be_asked_for_in_any_order() {
    let source = accept("<a>é\r\nxé\n\ry</a>");
    let offsets: Vec<usize> = source.text().char_indices().map(|(offset, _)| offset).collect();
    for &first in &offsets {
        for &second in &offsets {
            let mut lines = source.lines();
            lines.place(first);
            assert_eq!(lines.place(second), source.lines().place(second));
        }
    }
}
