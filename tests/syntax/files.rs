//! Statements, declarations, imports and phases.

use omega::internals::diagnostic::{Code, FileId};
use omega::internals::ir::{Expr, Phase};
use omega::internals::limits::Limits;
use omega::internals::syntax::ast::StatementKind;
use omega::internals::syntax::parse_file;

use crate::{codes, program};

/// The kind of each statement, by its first letter: `r` is a rule.
fn statements(text: &str) -> String {
    let (statements, problems) = parse_file(text, FileId(0), false, &Limits::default());
    assert_eq!(problems, [], "{text}");
    let letter = |kind: &_| match kind {
        StatementKind::Rule(rule) if rule.once => 'o',
        StatementKind::Rule(_) => 'r',
        StatementKind::Phase { .. } => 'p',
        StatementKind::Region(_) => 'w',
        _ => 'd',
    };
    statements.iter().map(|statement| letter(&statement.kind)).collect()
}

#[test]
fn where_a_statement_ends() {
    for (text, kinds) in [
        ("a->b;c->.;;d-e→.", "rrr"),
        ("a -> b[\n@k = concat('1'\n, '2')\n]", "r"),
        ("param n = 1 +\n2\na -> b/\nc,\nd", "dr"),
        ("a -> b # one\n\n  # two\n  [c]\n\t/d\n  , e", "r"),
        ("a -> b\n/c -> .\n* -> .\n(d | e) -> .", "rrrr"),
        ("a\nlet $k := @k\nwhere $k\n-> b", "r"),
        ("function top() := /\na -> .", "dr"),
        ("function f() := @a\n  and @b\n  or @c\n  and[?x] -> b[?x]", "dr"),
        ("let $a := if (1)\nthen 2\nelse 3\nlet $b := let $c := 1\nreturn $c", "dd"),
        ("a\n  | b -> .", "r"),
        ("import 'a.om'\n  /b -> .\nparam n\n  /c -> .", "drdr"),
        ("/ where @a -> .\n/ let $a := 1 -> .\n/ where[1] -> .", "rrr"),
        ("a -> <b>#;\n(\"</b>; c := `;\n#`\nd -> .", "ror"),
        ("a -> not\nb -> .", "rr"),
        ("phase p within s\n  /r -> .\nphase\nonce a -> .; phase; phase # last", "prpopp"),
    ] {
        assert_eq!(statements(text), kinds, "{text}");
        assert_eq!(statements(&format!("\u{FEFF}{}", text.replace('\n', "\r\n"))), kinds, "CRLF: {text}");
        assert_eq!(statements(&text.replace('\n', "\r")), kinds, "CR: {text}");
    }
}

#[test]
fn keywords_are_not_reserved() {
    for word in [
        "once",
        "phase",
        "within",
        "except",
        "namespace",
        "default",
        "param",
        "let",
        "function",
        "import",
        "convert",
        "output",
        "as",
    ] {
        let rules = format!(
            "{word}[?x] -> {word}\n{word} -> .\n{word} | a -> .\n{word} [b] -> .\n{word}//a -> .\n{word}: a -> ."
        );
        assert_eq!(statements(&rules), "rrrrrr", "{word}");
    }
    assert_eq!(statements("once //a -> .\nonce (a | b) -> .\nwithin //a"), "oow");
}

fn outline(phase: &Phase<Expr>) -> String {
    let labels = phase.rules.iter().map(|rule| rule.label.clone().unwrap_or_default());
    let within = phase.within.iter().map(|path| format!("+{path}"));
    let except = phase.except.iter().map(|path| format!("-{path}"));
    let words: Vec<_> = phase
        .is_once()
        .then(|| "once".into())
        .into_iter()
        .chain(within)
        .chain(except)
        .chain(labels)
        .collect();
    words.join(" ")
}

/// In `texts`, a capital letter stands for a rule with that label.
fn phases(texts: &[&str]) -> Vec<String> {
    let expand = |text: &str| -> String {
        text.chars().map(|c| if c.is_uppercase() { format!("{c}: a -> .") } else { c.into() }).collect()
    };
    let texts: Vec<_> = texts.iter().map(|text| expand(text)).collect();
    let texts: Vec<_> = texts.iter().map(String::as_str).collect();
    let lowered = program(&texts, &[("rules.om", &expand("L")), ("none.om", "let $n := 1")]);
    assert_eq!(lowered.problems, []);
    lowered.program.phases.iter().map(outline).collect()
}

#[test]
fn what_starts_a_phase() {
    assert_eq!(phases(&["A; B; phase; phase once; C"]), ["A B", "once C"]);
    assert_eq!(phases(&["phase within //s; A; once B; C"]), ["+s A", "once +s B", "+s C"]);
    assert_eq!(phases(&["A; import 'none.om'; B"]), ["A B"]);
    assert_eq!(phases(&["phase once except .//s; A; import 'rules.om'; B"]), ["once -s A", "L", "once -s B"]);
    assert_eq!(phases(&["import 'rules.om'; A; import 'rules.om'"]), ["L", "A", "L"]);
    assert_eq!(phases(&["A; phase within t; B; within s"]), ["+s A", "+s +t B"]);
    assert_eq!(phases(&["phase once; A", "B", "except s"]), ["once -s A", "-s B"]);
    assert_eq!(phases(&["phase once", "A"]), ["once A"]);
}

#[test]
fn constants_come_after_those_that_they_read() {
    let lowered = program(&["let $a := f() + $c; function f() := $b", "let $b := $c; param c = 1"], &[]);
    let names: Vec<_> = lowered.program.globals.iter().map(|global| &*global.var.name).collect();
    assert_eq!(names, ["c", "b", "a"]);
}

#[test]
fn imports_bring_declarations() {
    let disk = [
        ("left.om", "import 'sub/base.om'; function side() := 1"),
        ("right.om", "import 'sub/base.om'; function side() := 2"),
        ("sub/base.om", "import 'deep.om'; let $base := $deep"),
        ("sub/deep.om", "let $deep := 1"),
        ("loop.om", "import 'main.om'"),
        ("main.om", "import 'loop.om'"),
    ];
    let both = "import 'left.om'; import 'right.om'";
    assert_eq!(program(&[both], &disk).program.globals.len(), 2);
    assert_eq!(codes(&format!("{both}; let $a := $base + $deep"), &disk), []);
    assert_eq!(codes(&format!("{both}; let $a := side()"), &disk), [Code::Import]);
    assert_eq!(codes(&format!("{both}; let $a := side(); function side() := 3"), &disk), []);
    assert_eq!(codes("import 'loop.om'", &disk), [Code::Import]);
}

#[test]
fn one_fault_is_reported_once() {
    assert_eq!(codes("function f($a) := $a +* 2 2\nlet $b := f(1)", &[]), [Code::Syntax]);
    assert_eq!(codes("import 'gone.om'\nlet $b := f($c)", &[]), [Code::Import]);
    assert_eq!(codes("function f() := g()\nlet $b := f() + f()", &[]), [Code::UnknownFunction]);
    assert_eq!(
        codes("a[g()] | b -> .\n(a | b)[?x] | c[?x] -> $x[@k = $y]", &[]),
        [Code::UnknownFunction, Code::UnboundVariable]
    );
}
