//! Compiling, chaining and running.

use std::io;
use std::path::Path;

use omega::{Code, Compiler, Document, Error, Options, Output, Program, Query, Report};

fn run(program: &Program, document: &str) -> String {
    program.run(document).unwrap().text().unwrap().to_owned()
}

fn latin1(text: &str) -> Vec<u8> {
    format!("<?xml version='1.0' encoding='ISO-8859-1'?>{text}").chars().map(|c| c as u8).collect()
}

#[test]
fn one_program_serves_many_threads() {
    fn is_shareable<T: Send + Sync + std::fmt::Debug>() {}
    is_shareable::<(Program, Compiler, Options, Output, Report, Query, Document, Error)>();

    let program = &Program::new("param n = 0; a[?a] -> a[?a][@n = $n + 1]").unwrap();
    std::thread::scope(|scope| {
        for n in 0..8 {
            scope.spawn(move || {
                let output = program.run_with("<a/>", &Options::new().param("n", 99).param("n", n)).unwrap();
                assert_eq!(output.text().unwrap(), format!("<a n=\"{}\"/>", n + 1));
            });
        }
    });
}

#[test]
fn a_small_stack_is_enough_for_the_deepest_rule() {
    let rules = format!("b[{}.{}] -> .", "self::*[".repeat(90), "]".repeat(90));
    let work = move || run(&Program::new(&rules).unwrap(), "<p><b/>x</p>");
    assert_eq!(
        std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap(),
        "<p>x</p>"
    );
}

#[test]
fn bytes_keep_their_encoding_and_text_ignores_it() {
    let program = Program::new("a[?x] -> b[?x]").unwrap();
    let output = program.run(latin1("<a>é</a>")).unwrap();
    assert_eq!((output.text(), output.bytes()), (None, &latin1("<b>é</b>")[..]));
    let declaration = "<?xml version='1.0' encoding='ISO-8859-1'?>";
    assert_eq!(run(&program, &format!("{declaration}<a>€</a>")), format!("{declaration}<b>€</b>"));
}

#[test]
fn the_report_counts_each_rule() {
    let program = Program::new("one: a[?x] -> b[?x]\nc[?c] -> c[?c][@k = 1]\n  d -> .").unwrap();
    let output = program.run_with("<a>\n<a/><c k='1'/></a>", &Options::new().trace(true)).unwrap();
    let report = output.report();
    let counts: Vec<_> = report.counts().iter().map(|count| (count.matched, count.fired)).collect();
    assert_eq!((counts, report.steps(), report.changed()), (vec![(true, 2), (true, 0), (false, 0)], 2, true));
    let trace: Vec<_> = report.trace().iter().map(|step| (step.rule, step.line)).collect();
    assert_eq!(trace, [(0, 2), (0, 1)]);

    let rules = program.rules();
    assert_eq!((rules[0].label.as_deref(), &*rules[2].text), (Some("one"), "d -> ."));
    assert_eq!(rules[2].location.to_string(), "<rules>:3:3");
}

#[test]
fn steps_that_cancel_out_are_no_change() {
    let output = Program::new("a[?x] -> b[?x]; phase; b[?x] -> a[?x]").unwrap().run("<a></a >").unwrap();
    assert_eq!((output.report().steps(), output.report().changed(), output.changes()), (2, false, vec![]));
}

#[test]
fn changes_turn_the_input_into_the_output() {
    let list = "<l>\n <b n='3'>éé</b>\n <i/>\n <b n='1'>long enough to stay where it is</b>\n</l>";
    let documents = [
        list.into(),
        format!("\u{feff}{list}").into(),
        latin1(list),
        format!("\u{feff}{list}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("<!DOCTYPE l [<!ENTITY e '<i>é</i><u/>'>]>{}", list.replace("<i/>", "&e;")).into(),
    ];
    for rules in ["i -> .", "i[?i] -> em[?i]", "l/b[?k*] -> l/b[?k* by @n]", "once l -> l/*[copy(i)]"] {
        for input in &documents {
            let output = Program::new(rules).unwrap().run(input).unwrap();
            let mut patched = input.clone();
            let changes = output.changes();
            for change in changes.iter().rev() {
                patched.splice(change.input.clone(), output.bytes()[change.output.clone()].to_vec());
            }
            assert_eq!(patched, output.bytes(), "{rules}");
            let replaced: usize = changes.iter().map(|change| change.input.len()).sum();
            assert!(replaced < input.len() / 2, "{rules}: {changes:?}");
        }
    }
}

#[test]
fn the_programs_of_a_chain_keep_their_own_names() {
    let first =
        Compiler::new().namespace("n", "urn:1").compile("param p; let $c := 1; n:a[?a] -> $a[@p = $p + $c]");
    let second =
        Compiler::new().namespace("n", "urn:2").compile("param p; let $c := 2; n:a[?a] -> $a[@p = $p * $c]");
    let chain = first.unwrap().then(&second.unwrap()).unwrap();
    let output =
        chain.run_with("<a xmlns='urn:1'><a xmlns='urn:2'/></a>", &Options::new().param("p", 5)).unwrap();
    assert_eq!(output.text(), Some("<a xmlns='urn:1' p='6'><a xmlns='urn:2' p='10'/></a>"));
    assert_eq!(chain.rules().len(), 2);
}

fn supplied(path: &Path) -> io::Result<Vec<u8>> {
    match path.to_str() {
        Some("lib/rules.om") => Ok("a[?a] -> a[?a][@t = doc('table.xml')]".into()),
        Some("lib/table.xml") => Ok("<t>supplied</t>".into()),
        _ => Err(io::ErrorKind::NotFound.into()),
    }
}

#[test]
fn files_can_be_supplied_or_forbidden_even_in_a_chain() {
    let open = Compiler::new().files(supplied).compile("import 'lib/rules.om'").unwrap();
    assert_eq!(run(&open, "<a/>"), "<a t=\"supplied\"/>");

    let closed = Compiler::new().forbid_files().compile("a[?a] -> a[?a][@u = doc('lib/table.xml')]").unwrap();
    for program in [closed.clone(), open.then(&closed).unwrap(), closed.then(&open).unwrap()] {
        let error = program.run("<a/>").unwrap_err();
        assert!(error.to_string().contains("forbidden"), "{error}");
    }
}

#[test]
fn chaining_does_not_read_the_imports_again() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.om"), "import 'other.om'").unwrap();
    std::fs::write(folder.path().join("other.om"), "a[?x] -> b[?x]").unwrap();
    let program = Program::load(folder.path().join("main.om")).unwrap();
    drop(folder);
    assert_eq!(run(&program.then(&Program::new("b[?x] -> c[?x]").unwrap()).unwrap(), "<a/>"), "<c/>");
}

#[test]
fn a_pipe_writes_only_after_success() {
    let program = Program::new("a[?x] -> b[?x]; c -> .; once b[@w] -> warn('w')").unwrap();
    let strict = Options::new().require_match(true).deny_warnings(true);
    for (document, code) in
        [("<a>", Code::IllFormed), ("<a/>", Code::Unmatched), ("<a w=''><c/></a>", Code::Warn)]
    {
        let mut out = Vec::new();
        assert_eq!(program.pipe(document.as_bytes(), &mut out, &strict).unwrap_err().code(), code);
        assert_eq!(out, b"");
    }
    let mut out = io::BufWriter::new(Vec::new());
    assert!(program.pipe(&b"<a/>"[..], &mut out, &Options::new()).unwrap().changed());
    assert_eq!(out.get_ref(), b"<b/>", "the writer is flushed");
    assert_eq!(program.pipe(&b"<a/>"[..], &mut [0; 2][..], &Options::new()).unwrap_err().code(), Code::Io);
}
