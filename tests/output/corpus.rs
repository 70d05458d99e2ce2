//! Files from real projects, in `$OMEGA_CORPUS/real`.

use std::fs;
use std::path::Path;

use omega::Program;

const RENAME: &str = "once *[?e] -> $e[local-name() = concat(local-name(), '.x')]";
const RENAME_BACK: &str = "once *[?e] -> $e[local-name() = replace(local-name(), '\\.x$', '')]";

/// Each of `runs` is a program of its own, and reads what the one before wrote.
fn assert_unchanged_by(runs: &[&str], fires: bool) {
    let programs: Vec<Program> = runs.iter().map(|rules| Program::new(rules).unwrap()).collect();
    let folder = Path::new(&std::env::var("OMEGA_CORPUS").expect("OMEGA_CORPUS is not set")).join("real");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for path in paths.filter(|path| !path.ends_with("SOURCES.tsv")) {
        let input = fs::read(&path).unwrap();
        let output = programs.iter().fold(input.clone(), |bytes, program| {
            let output = program.run(bytes).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
            assert_eq!(output.report().steps() > 0, fires, "{}", path.display());
            output.into_bytes()
        });
        assert!(output == input, "{} has changed", path.display());
        count += 1;
    }
    assert_eq!(count, 51);
}

#[test]
#[ignore = "needs OMEGA_CORPUS"]
fn a_rule_that_matches_nothing() {
    assert_unchanged_by(&["no-such-element -> ."], false);
}

#[test]
#[ignore = "needs OMEGA_CORPUS"]
fn renaming_and_renaming_back_in_one_run() {
    assert_unchanged_by(&[&format!("{RENAME}\n{RENAME_BACK}")], true);
}

#[test]
#[ignore = "needs OMEGA_CORPUS"]
fn renaming_and_renaming_back_in_two_runs() {
    assert_unchanged_by(&[RENAME, RENAME_BACK], true);
}

#[test]
#[ignore = "needs OMEGA_CORPUS"]
fn wrapping_and_unwrapping_in_two_runs() {
    assert_unchanged_by(&["once /*/*[?e] -> /*/wrapper/$e", "wrapper[?w]/*[?e] -> $e"], true);
}
