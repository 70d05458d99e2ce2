//! Wrong rule files beside what is said about them, in `mistakes.txt`. `UPDATE=1` rewrites the messages.

use std::fmt::Write;

use crate::program;

const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/syntax/mistakes.txt");
const REPORT: &str = "    ! ";

fn report(text: &str) -> String {
    let mut report = String::new();
    for problem in program(&[text], &[]).problems {
        let span = problem.labels[0].0;
        let before = &text[..span.start as usize];
        let (line, column) =
            (before.split('\n').count(), before.chars().rev().take_while(|c| *c != '\n').count() + 1);
        writeln!(report, "{REPORT}{line}:{column} {}: {}", problem.code, problem.message).unwrap();
        if let Some(hint) = &problem.hint {
            writeln!(report, "{REPORT}  {}", hint.replace('\n', "\\n")).unwrap();
        }
    }
    report
}

fn cases(file: &str) -> impl Iterator<Item = String> {
    file.split("\n\n").map(|case| {
        case.lines().filter(|line| !line.starts_with(REPORT)).flat_map(|line| [line, "\n"]).collect()
    })
}

#[test]
fn messages() {
    let expected = std::fs::read_to_string(CASES).unwrap();
    let found: Vec<_> = cases(&expected).map(|text| format!("{text}{}", report(&text))).collect();
    if std::env::var_os("UPDATE").is_some() {
        return std::fs::write(CASES, found.join("\n")).unwrap();
    }
    for (found, expected) in found.iter().zip(expected.split("\n\n")) {
        assert!(found.contains(REPORT), "no error in {found}");
        assert_eq!(found.trim_end(), expected.trim_end());
    }
}

/// Every place that a message points at must be a range of the text, whatever the text is.
#[test]
fn damaged_files_give_errors_in_place() {
    let file = std::fs::read_to_string(CASES).unwrap();
    let texts: Vec<Vec<char>> = cases(&file).map(|text| text.chars().collect()).collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..4000 {
        let mut text = random.choice(&texts).unwrap().clone();
        for _ in 0..random.usize(1..4) {
            let other = random.choice(&texts).unwrap();
            let piece = other.iter().skip(random.usize(..other.len())).take(random.usize(..6));
            let start = random.usize(..=text.len());
            text.splice(start..text.len().min(start + random.usize(..4)), piece.copied());
        }
        let text: String = text.into_iter().collect();
        for (span, _) in program(&[&text], &[]).problems.iter().flat_map(|problem| &problem.labels) {
            assert!(text.get(span.start as usize..span.end as usize).is_some(), "{text:?}");
        }
        if let Err(problems) = crate::query(&text, false) {
            assert!(!problems.is_empty(), "{text:?}");
        }
    }
}
