//! The questions, and `check`, on the command line.

use std::path::{Path, PathBuf};
use std::process::Command;

use omega::{Compiler, Program};

/// The exit status, and both streams.
fn omega(arguments: &[&str]) -> (i32, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_omega")).args(arguments).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn the_exit_status_is_the_answer() {
    for (arguments, status, start) in [
        (&["contains", "a[b/c]", "a[b]"][..], 0, "yes\n"),
        (&["contains", "a[b]", "a[b/c]"], 1, "no\ndocument: <a><b/></a>\n"),
        (&["equivalent", "a[?v]/b/c[?w]", "a[?u]/b/c[?r]"], 0, "yes\nrenaming: $v is $u, $w is $r\n"),
        (&["disjoint", "m:a", "n:a"], 0, "yes\n"),
        (&["disjoint", "--ns", "m=u", "--ns", "n=u", "m:a", "n:a"], 1, "no\n"),
        (&["contains", "--default-ns", "u", "--ns", "m=u", "a", "m:a"], 0, "yes\n"),
        (&["empty", "a[-1]"], 1, "no\n"),
        (&["empty", "--xpath1", "a[-1]"], 0, "yes\n"),
        (&["contains", "a[2]", "a[position() mod 2 = 0]"], 3, "unknown\nreason: `a[position() mod 2 = 0]`"),
        (&["empty", "count(a)"], 2, "error[type]"),
        (&["empty", "a["], 2, "error[syntax]"),
        (&["empty", "a[not b[?x]]"], 2, "error[binder-in-condition]"),
        (&["empty", "a[?x] | b[?y]"], 2, "error[type]"),
        (&["contains", "a"], 2, "error[usage]"),
    ] {
        let (found, output) = omega(arguments);
        assert!(found == status && output.starts_with(start), "{arguments:?}: {found} {output}");
    }
}

#[test]
fn query_replays_a_counterexample() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("witness.xml");
    for (names, p, q) in [
        (&[][..], "self::a[p-s::a]", "self::a[f-s::a]"),
        (&[], "self::node()[name() = 'm:k'][. = '<']/..", "self::*/.."),
        (&[], "self::text()[p-s::text()]/..", "parent::a"),
        (&["--default-ns", "u"], "parent::a/b", "parent::a/b[1]"),
    ] {
        let (status, output) = omega(&[&["contains", "--json", p, q], names].concat());
        let answer: serde_json::Value = serde_json::from_str(&output).unwrap();
        assert_eq!((status, answer["answer"].as_str()), (1, Some("no")));
        std::fs::write(&file, answer["document"].as_str().unwrap()).unwrap();
        let (context, inclusion) = (answer["context"].as_str().unwrap(), format!("({p}) <: ({q})"));
        let replayed =
            omega(&[&["query", "--context", context, &inclusion, file.to_str().unwrap()], names].concat());
        assert_eq!(replayed.1, "false\n", "{output}");
    }
}

#[test]
fn the_document_of_an_overlap_shows_the_order() {
    let [first, apart, second] = ["p/a[?x][@k = '1'] -> p/b[?x]", "q/a[?x] -> q/e[?x]", "p/a[d] -> ."];
    let overlaps = Program::new(&[first, apart, second].join("\n")).unwrap().overlaps().unwrap();
    let [overlap] = &overlaps[..] else { panic!("{overlaps:?}") };
    assert_eq!([&overlap.first.text, &overlap.second.text], [first, second]);
    let example = overlap.example.as_ref().unwrap();
    for (rules, result) in
        [([first, apart, second], &example.result), ([second, apart, first], &example.swapped)]
    {
        let output = Program::new(&rules.join("\n")).unwrap().run(&*example.document).unwrap();
        assert_eq!(output.text(), Some(&**result));
    }
    assert_ne!(example.result, example.swapped);

    let commuting = Program::new("a[@k] -> .; a[@j] -> .").unwrap().overlaps().unwrap();
    assert!(matches!(&commuting[..], [overlap] if overlap.example.is_none()));
}

fn rule_files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let all = paths.flat_map(|path| if path.is_dir() { rule_files(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|extension| extension == "om")).collect()
}

fn assert_silent(folder: &str, thorough: bool) {
    let files = rule_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder));
    assert!(!files.is_empty());
    for file in files {
        let program =
            Compiler::new().thorough(thorough).load(&file).unwrap_or_else(|error| panic!("{error}"));
        assert!(program.warnings().is_empty(), "{}: {:?}", file.display(), program.warnings());
    }
}

#[test]
fn check_is_silent_on_the_examples() {
    assert_silent("examples", true);
}

/// The deep proofs take minutes here without optimisation, so only an optimised build tries them.
#[test]
fn check_is_silent_on_the_standard_library() {
    assert_silent("stdlib", !cfg!(debug_assertions));
}
