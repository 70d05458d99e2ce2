//! The standard library, as it is built into the program.

mod cases;
mod cleaning;
mod edges;
mod producers;
mod properties;

use omega::{Options, Output, Program, standard_library};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stdlib");

fn load(module: &str) -> Program {
    Program::load(module).unwrap_or_else(|error| panic!("{error}"))
}

/// Also checks that a second run changes nothing.
fn settle(program: &Program, document: &str, options: &Options) -> Output {
    let run = |text: &str| program.run_with(text, options).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let output = run(document);
    assert_eq!(text(&run(text(&output))), text(&output), "a second run changes it");
    output
}

fn text(output: &Output) -> &str {
    output.text().expect("text was given")
}

#[test]
fn check_is_silent_on_every_module() {
    // As a user's copy, which has none of the library's files beside it, and which the proofs do not pass over.
    for (name, copy) in standard_library() {
        let program = Program::new(copy).unwrap_or_else(|error| panic!("{error}"));
        assert!(program.warnings().is_empty(), "{name}: {:?}", program.warnings());
        // A conversion has a line for each element, whose name says all that a label would.
        let is_converter = copy.lines().any(|line| line.starts_with("convert"));
        assert!(
            is_converter || load(name).rules().iter().all(|rule| rule.label.is_some()),
            "{name} has a rule with no label"
        );
    }
}

#[test]
#[cfg(all(unix, feature = "cli"))]
fn the_example_script_normalizes_a_folder() {
    use std::path::Path;
    use std::{env, fs, process::Command};

    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let programs = Path::new(env!("CARGO_BIN_EXE_omega")).parent().unwrap();
    let output = tempfile::tempdir().unwrap();
    let run = Command::new(examples.join("normalize_articles.sh"))
        .args([&examples.join("articles"), output.path()])
        .env("PATH", programs)
        .output()
        .unwrap();

    assert_eq!(run.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&run.stderr).contains("unclosed.xml"));
    let roots = fs::read_to_string(output.path().join("roots.xml")).unwrap();
    assert!(roots.contains(r#"<root/><degree><cn type="integer">2</cn></degree>"#), "{roots}");
}
