//! Wrong rules beside their exact diagnostics.
//!
//! `cases/CODE.om` holds cases, with an empty line between them, whose first diagnostic has that code;
//! those of `cases/silent.om` have none. A line that starts with `#<` is a document to run the rules on,
//! and those that start with `#>` are what is reported. `OMEGA_BLESS=1` writes those lines anew.

mod case;
mod mutation;

use case::{Case, diagnose};
use omega::internals::compile::Effort;

#[test]
fn each_case_gives_the_code_of_its_file() {
    let wrong: Vec<_> = case::all()
        .into_iter()
        .filter(|case| case.report().codes.first().map_or("silent", |code| code.as_str()) != case.code)
        .map(|case| format!("expected {}:\n{}{}", case.code, case.source, case.report().text))
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn each_case_gives_its_message_spans_and_hint() {
    for (path, cases) in case::FILES.iter() {
        let written = |case: &Case| format!("{}{}", case.source, case.report().text);
        if std::env::var_os("OMEGA_BLESS").is_some() {
            std::fs::write(path, cases.iter().map(written).collect::<Vec<_>>().join("\n")).unwrap();
            continue;
        }
        for case in cases {
            assert_eq!(case.report().text, case.expected, "{}: {}", path.display(), case.source);
        }
    }
}

#[test]
fn every_code_has_cases_and_a_section_in_the_manual() {
    // These come from the command line or the library, whose tests have their cases.
    let of_commands =
        ["not-xml", "no-documents", "not-streamable", "unmatched", "join-kept", "cancelled", "usage"];
    let (manual, cases) = (include_str!("../../spec/diagnostics.md"), case::all());
    let declared = include_str!("../../src/diagnostic/code.rs").lines();
    let codes: Vec<_> = declared.filter_map(|line| line.split_once(" = \"")?.1.strip_suffix("\",")).collect();
    let sections: Vec<_> = manual.lines().filter_map(|line| line.strip_prefix("### ")).collect();
    assert_eq!(sections, codes);
    for code in codes.into_iter().filter(|code| !of_commands.contains(code)) {
        assert!(cases.iter().any(|case| case.code == code), "no case gives {code}");
    }
}

#[test]
fn each_fix_runs_on_the_document_of_its_case_without_a_diagnostic() {
    let (mut tried, mut wrong) = (0, Vec::new());
    for case in case::all() {
        // Of several diagnostics, a fix cures only its own.
        let others = case.report().codes.len().saturating_sub(1);
        for corrected in case.corrections() {
            let report = diagnose(&corrected, Effort::Deep);
            if report.codes.len() > others {
                wrong.push(format!("{}was corrected to\n{corrected}{}", case.source, report.text));
            }
            tried += 1;
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(tried > 150, "only {tried} fixes were offered");
}
