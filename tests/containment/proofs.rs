//! `void-pattern`, `shadowed` and `endless` on rules with known faults, and on ones that only seem to have them.

use std::io;
use std::path::Path;

use omega::internals::check::{self, Effort};
use omega::internals::diagnostic::{Files, Problem, RuleFile};
use omega::internals::lower::{self, Imports};

struct NoImports;

impl Imports for NoImports {
    fn read(&self, _: &Path) -> io::Result<String> {
        Err(io::ErrorKind::NotFound.into())
    }
}

/// `None` if the rules have an error that needs no proof.
pub fn proofs(rules: &str, effort: Effort) -> Option<Vec<Problem>> {
    let mut files = Files::default();
    let root = files.add(RuleFile { name: "rules".into(), text: rules.into(), folder: Some(".".into()) });
    let lowered = lower::program(&mut files, &[root], &Default::default(), &NoImports);
    (!lowered.problems.iter().any(Problem::is_error)).then(|| check::proofs(&lowered.program, &files, effort))
}

fn codes(rules: &str, effort: Effort) -> String {
    let problems = proofs(rules, effort).unwrap_or_else(|| panic!("`{rules}` has an error"));
    problems.iter().map(|problem| problem.code.as_str()).collect::<Vec<_>>().join(",")
}

/// The verdict and the rules of each case.
fn cases() -> impl Iterator<Item = (&'static str, &'static str)> {
    let lines = include_str!("rules.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines.map(|line| line.split_once("  ").unwrap())
}

#[test]
fn faults_are_reported_and_nothing_else() {
    let mut wrong = Vec::new();
    for (verdict, rules) in cases() {
        let deep = verdict.trim_end_matches('!').trim_start_matches("ok");
        let quick = if verdict.ends_with('!') { "" } else { deep };
        let found = [Effort::Quick, Effort::Deep].map(|effort| codes(rules, effort));
        if found != [quick, deep] {
            wrong.push(format!("{verdict}  {rules}: {found:?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn the_rules_in_hints_are_free_of_the_fault() {
    let mut corrected = 0;
    for (verdict, rules) in cases().filter(|(verdict, _)| *verdict != "ok") {
        let problem = proofs(rules, Effort::Deep).unwrap().remove(0);
        let hint = problem.hint.as_deref().unwrap_or_else(|| panic!("`{rules}` has no hint"));
        for fix in &problem.fixes {
            let correction =
                [&rules[..fix.span.start as usize], &fix.text, &rules[fix.span.end as usize..]].concat();
            assert_eq!(codes(&correction, Effort::Deep), "", "{verdict}  {rules}: {hint}");
            corrected += 1;
        }
    }
    assert!(corrected > 40);
}

#[test]
fn a_shadowed_rule_is_shown_with_its_rival() {
    let rules = "x -> .; a[?x] -> b[?x]; a[?x][@k] -> c[?x]; y -> .";
    let problem = proofs(rules, Effort::Quick).unwrap().remove(0);
    let shown: Vec<_> =
        problem.labels.iter().map(|(span, _)| &rules[span.start as usize..span.end as usize]).collect();
    assert_eq!(shown, ["a[?x][@k]", "a[?x]"]);
    assert_eq!(problem.fixes[0].text, "a[?x][@k] -> c[?x]; a[?x] -> b[?x]");
}

#[test]
fn a_run_finds_a_fault_among_hundreds_of_rules() {
    let rule = |n| {
        format!(
            "apply[?a][op{n}][not @done]/ci[. = 'v{n}'] -> call[?a][@name = 'op{n}']\nold{n}[?x] -> new{n}[?x]\n"
        )
    };
    let sound: String = (0..150).map(rule).collect();
    assert_eq!(codes(&sound, Effort::Quick), "");
    for (fault, code) in
        [("p[not q]/q -> .", "void-pattern"), ("p -> p/q", "endless"), ("old7[?x][@k] -> c[?x]", "shadowed")]
    {
        assert_eq!(codes(&(sound.clone() + fault), Effort::Quick), code);
    }
}
