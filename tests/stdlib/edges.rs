//! What the cases lack: rare forms, malformed markup, layout, parameters and size.
//!
//! `edges/NAME.xml` must become `edges/NAME.MODULE.xml` under `mathml/MODULE`, byte for byte.

use std::fs;

use omega::{Code, Options};

use crate::{FOLDER, load, settle, text};

fn read(name: &str) -> String {
    fs::read_to_string(format!("{FOLDER}/edges/{name}")).unwrap()
}

#[test]
fn documents_give_the_expected_bytes() {
    let files = fs::read_dir(format!("{FOLDER}/edges")).unwrap().map(|file| file.unwrap().file_name());
    let mut compared = 0;
    for file in files.map(|file| file.into_string().unwrap()) {
        let [name, module, _] = file.split('.').collect::<Vec<_>>()[..] else { continue };
        let output =
            settle(&load(&format!("mathml/{module}")), &read(&format!("{name}.xml")), &Options::new());
        let expected = read(&file);
        for (number, (actual, expected)) in text(&output).lines().zip(expected.lines()).enumerate() {
            assert_eq!(actual, expected, "{file}:{}", number + 1);
        }
        assert_eq!(text(&output), expected, "{file}");
        compared += 1;
    }
    assert!(compared > 0);
}

/// Each line of the file but the first and the last has a formula that is wrong as a whole.
#[test]
fn malformed_markup_stays_and_is_reported_with_its_line() {
    let document = read("malformed.xml");
    for module in ["normalize", "strict", "present", "simplify"] {
        let output = settle(&load(&format!("mathml/{module}")), &document, &Options::new());
        assert_eq!(text(&output), document);
        let warnings = output.report().warnings().iter();
        let mut lines: Vec<_> = warnings.map(|warning| warning.document_location().unwrap().line).collect();
        lines.sort();
        lines.dedup();
        assert_eq!(lines, (2..document.lines().count()).collect::<Vec<_>>(), "{module}");
    }
}

#[test]
fn what_cannot_be_converted_is_reported() {
    let formulas = [
        ("present", "<declare><ci>f</ci><apply><ci>f</ci><ci>x</ci></apply></declare>"),
        ("present", "<share src='#nothing'/>"),
        ("strict", "<apply><ci>f</ci><degree><ci>n</ci></degree><ci>x</ci></apply>"),
        ("strict", "<apply><sum/><bvar><ci>i</ci></bvar><uplimit><ci>n</ci></uplimit><ci>i</ci></apply>"),
    ];
    for (module, formula) in formulas {
        let document = format!("<math>{formula}</math>");
        let output = settle(&load(&format!("mathml/{module}")), &document, &Options::new());
        assert_eq!((text(&output), output.report().warnings().len()), (&*document, 1));
    }
}

#[test]
fn present_takes_parameters() {
    let (present, half) =
        (load("mathml/present"), "<math><apply id='h'><divide/><cn id='n'>1</cn><cn>2</cn></apply></math>");
    let with = |name, value| present.run_with(half, &Options::new().param(name, value));
    assert_eq!(
        text(&with("divide", "fraction").unwrap()),
        "<math><mfrac id='h'><mn id='n'>1</mn><mn>2</mn></mfrac></math>"
    );
    assert_eq!(
        text(&with("xref", "on").unwrap()),
        "<math><mrow xref='h'><mn xref='n'>1</mn><mo>/</mo><mn>2</mn></mrow></math>"
    );
    for name in ["divide", "xref"] {
        assert_eq!(with(name, "other").err().map(|error| error.code()), Some(Code::Fail));
    }
}

#[test]
fn a_cycle_of_shares_is_an_error() {
    let to = |id| format!("<share src='#{id}'/>");
    let formula =
        format!("<math>{}<list id='a'>{}</list><list id='b'>{}</list></math>", to("a"), to("b"), to("a"));
    assert_eq!(load("mathml/present").run(formula).err().map(|error| error.code()), Some(Code::Fail));
}

#[test]
fn deep_and_wide_formulas() {
    const SIZE: usize = 500;
    let deep = "<apply><minus/><ci>a</ci>".repeat(SIZE) + "<ci>a</ci>" + &"</apply>".repeat(SIZE);
    let wide = format!("<apply><plus/>{}</apply>", "<ci>a</ci>".repeat(SIZE));
    let output = load("mathml/present").run(format!("<math>{deep}{wide}</math>")).unwrap();
    let count = |sign| text(&output).matches(sign).count();
    assert_eq!([count('−'), count('('), count('+')], [SIZE, SIZE - 1, SIZE - 1]);
}
