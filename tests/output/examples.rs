//! Rules with their exact output: the jobs in `examples/`, and the model-written cases beside this file.
//!
//! A case is `=== name`, its rules, `---`, its input, `---` and its output. A `·` stands for a space.

use std::fs;
use std::path::{Path, PathBuf};

use omega::{Compiler, Layout, Options, Program};

use crate::support::{assert_same, read_back, without_layout};

struct Example {
    name: String,
    program: Program,
    input: String,
    expected: String,
}

fn listing(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

fn job(folder: &Path) -> Example {
    let read = |name| fs::read_to_string(folder.join(name)).unwrap();
    let name = folder.file_name().unwrap().to_string_lossy().into_owned();
    let program = Compiler::new().load(folder.join("rules.om")).unwrap_or_else(|e| panic!("{name}: {e}"));
    Example { name, program, input: read("input.xml"), expected: read("expected.xml") }
}

fn case(text: &str) -> Example {
    let (name, rest) = text.split_once('\n').unwrap();
    let [rules, input, expected] = rest.split("---\n").collect::<Vec<_>>()[..] else { panic!("{name}") };
    let program = Program::new(rules).unwrap_or_else(|error| panic!("{name}: {error}"));
    Example { name: name.into(), program, input: input.into(), expected: expected.into() }
}

fn examples() -> &'static [Example] {
    static EXAMPLES: std::sync::LazyLock<Vec<Example>> = std::sync::LazyLock::new(|| {
        let mut all: Vec<Example> =
            listing("examples/jobs").iter().filter(|p| p.is_dir()).map(|p| job(p)).collect();
        for file in listing("tests/output/cases") {
            all.extend(fs::read_to_string(file).unwrap().replace('·', " ").split("=== ").skip(1).map(case));
        }
        assert!(all.len() > 90);
        all
    });
    &EXAMPLES
}

impl Example {
    fn run(&self, input: Vec<u8>, layout: Layout) -> Vec<u8> {
        let output = self.program.run_with(input, &Options::new().layout(layout));
        output.unwrap_or_else(|error| panic!("{}: {error}", self.name)).into_bytes()
    }
}

/// Respelling the input must respell the output alike. Examples that it does not suit give `None`.
fn check_respelt(respell: impl Fn(&Example, &str) -> Option<Vec<u8>>) {
    let mut failures = Vec::new();
    for example in examples() {
        let Some((input, expected)) =
            respell(example, &example.input).zip(respell(example, &example.expected))
        else {
            continue;
        };
        let found = example.run(input, Layout::Keep);
        if found != expected {
            let (found, expected) = (String::from_utf8_lossy(&found), String::from_utf8_lossy(&expected));
            failures.push(format!("=== {}\n{found}--- expected\n{expected}", example.name));
        }
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn as_written() {
    check_respelt(|_, text| Some(text.into()));
}

#[test]
fn with_other_line_ends() {
    for line_end in ["\r\n", "\r"] {
        check_respelt(|_, text| Some(text.replace("\r\n", "\n").replace('\n', line_end).into()));
    }
}

#[test]
fn with_tabs() {
    check_respelt(|example, text| {
        let indent = |line: &str| line.len() - line.trim_start_matches(' ').len();
        let step = example.input.lines().map(indent).find(|&width| width > 0)?;
        // Where lines are aligned by spaces, or a rule writes blanks, there is no one answer.
        let is_regular = example.expected.lines().all(|line| indent(line) % step == 0);
        let retab = |line: &str| "\t".repeat(indent(line) / step) + &line[indent(line) / step * step..];
        let has_literal_blanks = example.name == "a fragment is shifted";
        (is_regular && !has_literal_blanks)
            .then(|| text.split_inclusive('\n').map(retab).collect::<String>().into())
    });
}

#[test]
fn in_utf_16() {
    check_respelt(|_, text| {
        let declared =
            text.trim_start_matches('\u{feff}').replacen("UTF-8", "UTF-16", 1).replacen("utf-8", "UTF-16", 1);
        let units = "\u{feff}".encode_utf16().chain(declared.encode_utf16());
        (!text.contains("ISO-8859-1")).then(|| units.flat_map(u16::to_le_bytes).collect())
    });
}

/// Without the line breaks and indentation that stand between tags, and with spaces for all others.
fn minified(text: &str) -> String {
    let mut joined = String::new();
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let is_between_tags = joined.is_empty() || joined.ends_with('>') && line.starts_with('<');
        joined += if is_between_tags { "" } else { " " };
        joined += line;
    }
    joined
}

#[test]
fn a_minified_document_gets_no_layout() {
    for example in examples() {
        let run = |layout| String::from_utf8(example.run(minified(&example.input).into(), layout)).unwrap();
        assert_eq!(run(Layout::Keep), run(Layout::None), "{}", example.name);
    }
}

#[test]
fn layout_changes_only_blank_text() {
    for example in examples() {
        let plain = example.run(example.input.clone().into(), Layout::None);
        let [found, expected] =
            [&plain, example.expected.as_bytes()].map(|bytes| without_layout(read_back(bytes)));
        assert_same(&found, &expected, &example.name, &plain);
    }
}

#[test]
fn a_comment_that_the_encoding_cannot_hold_is_an_error() {
    let program = Program::new("once r -> r/comment()[. = '\u{20ac}']").unwrap();
    let error = program.run(b"<?xml version='1.0' encoding='ISO-8859-1'?><r/>".to_vec()).err().unwrap();
    assert!(error.to_string().contains("U+20AC"), "{error}");
}
