//! Random phases. Whatever is reported of a rule must be so when the engine runs it.

use std::io;
use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;
use omega::internals::compile::{Compiled, Effort, Reader, Unit, compile};
use omega::internals::diagnostic::{Code, Problem, Result, RuleFile};
use omega::internals::engine::{self, Options, Report};
use omega::internals::read::Source;

use crate::ask::parse;
use crate::proofs::proofs;
use crate::random::{elements, pick, rounds};

struct NoFiles;

impl Reader for NoFiles {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::NotFound.into())
    }
}

fn unproved(rules: &str) -> Option<Compiled> {
    let roots = vec![RuleFile { name: "rules".into(), text: rules.into(), folder: Some(".".into()) }];
    compile(vec![Unit { roots, settings: Default::default(), reader: Arc::new(NoFiles) }], Effort::None).ok()
}

fn run(compiled: &Compiled, source: &Source) -> Result<Report> {
    let mut options = Options::default();
    options.limits.steps = Some(40);
    engine::run(compiled, &options, source, &mut |_: omega::internals::read::Piece| Ok(()))
}

/// `N` is a name, `T` a node test, `Q` perhaps a qualifier, and `V` a value.
const RULES: &[&str] = &[
    "T[?x]Q -> N[?x]",
    "N[?x]Q -> N[?x]",
    "T[?x]Q -> N/$x",
    "N[?x]QQ -> $x/N",
    "N[?x]Q -> $x, N",
    "N[?x]Q -> N[?x]/f-s::N",
    "NQQ -> .",
    "TQ/TQ -> .",
    "N[?x]Q -> N[?x][@k = V]",
    "N[?x]Q -> $x[@k = V][@*[?] = V]",
    "N[?x]Q -> $x[. = V]",
    "N[?x]Q -> $x[if (@k) then N]",
    "N[?x]Q -> N[copy($x)]",
    "N[?_]Q -> N[@k = V]/N",
    "N[?x][@k[?_]] -> N[?x]",
    "N[?x]Q/T[?y]Q -> $y",
    "N[?x]Q/T[?y] -> $y/N[?x]",
    "N[?x]/T[?y]Q -> $x, $y",
    "NQ/N[?y]Q -> $y[self::N]",
    "NQ/N[?y] -> $y/N",
    "N//N[?y]Q -> $y/N",
    "N[?x]Q/node()[?k*] -> $k",
    "N[?x]/T[?k*] -> N[?x]/N/$k",
    "N[?k+]Q -> N/$k",
    "N[?x]/f-s::T[?_]Q -> N[?x]",
    "N[?x]/f-s::N[?y] -> $y, $x, N",
    "N[?x][*[?y]][T[?z]] -> N[?x][$y, $z]",
    "N[?x][parent::N[?p]] -> $x, $p[self::N]",
    "N[?x] | N[?x]Q -> N[?x]/N",
    "@k[?x] -> @j[?x]",
    "@j[?x] -> @k[?x]",
    "@k[?x] -> $x[. = V]",
    "@* -> .",
    "text()[?x] -> $x[. = V]",
    "text()[?_] -> text()[. = V]",
    "text()[?x] -> $x[. = V], text()[. = V]",
    "N[?x]/T[?_] -> N[?x]/text()[. = V]",
    "N[@k[?_]] -> N[@k[?n] = V]",
    "N[?x]/f-s::T[?k+ while self::N] -> $x/$k",
    "N[?x]/*[?k*] -> $x/*[?k* by name()]",
    "N[?x] where count($x/T) < 2 -> $x/N",
    "/*[?k+] -> /*[?k+][@k = V]",
    "/r/N[?x]Q -> /r/N/$x",
];

const QUALIFIERS: &[&str] = &[
    "[T]",
    "[not T]",
    "[@k]",
    "[not @k]",
    "[@k = V]",
    "[not(@k = V)]",
    "[. = V]",
    "[parent::N]",
    "[not parent::N]",
    "[.//N]",
    "[not .//N]",
    "[p-s::N]",
    "[not f-s::T]",
    "[1]",
    "[count(*) < 2]",
    "[not self::N]",
    "[N/N]",
];

fn fill(form: &str, rng: &mut Rng) -> String {
    let part = |letter| match letter {
        'N' => pick(rng, &["a", "b"]).to_owned(),
        'T' => pick(rng, &["a", "b", "a", "b", "*", "text()", "node()"]).to_owned(),
        'V' => pick(rng, &["'1'", "'x'", "''"]).to_owned(),
        'Q' if rng.bool() => fill(pick(rng, QUALIFIERS), rng),
        'Q' => String::new(),
        other => other.to_string(),
    };
    form.chars().map(part).collect()
}

/// Checks one report on all the documents. The first line of `rules` is the phase's, and each other a rule.
fn confirm(problem: &Problem, rules: &str, documents: &[Source]) {
    let left = problem.labels[0].0;
    let line = rules[..left.start as usize].matches('\n').count();
    let lines: Vec<_> = rules.lines().collect();
    let whole = unproved(rules).unwrap();
    // One branch of a union is enough to make a rule endless.
    let rest = &lines[line][lines[line].find(" where ").or(lines[line].find(" ->")).unwrap()..];
    let branch = unproved(&format!("{}\n{}{rest}", lines[0], &rules[left.start as usize..left.end as usize]));
    for source in documents {
        let is_so = match (problem.code, run(&whole, source)) {
            (_, Err(_)) => true,
            (Code::VoidPattern, Ok(report)) => !report.rules[line - 1].matched,
            (Code::Shadowed, Ok(report)) => report.rules[line - 1].fired == 0,
            (_, Ok(_)) => run(branch.as_ref().unwrap(), source).is_ok_and(|report| report.steps == 0),
        };
        assert!(is_so, "line {line} of\n{rules}\nis not {} on {}", problem.code, source.text());
    }
}

#[test]
fn what_is_reported_is_so() {
    let small: Vec<_> = (1..=3).flat_map(elements).collect();
    let mut counts = [(Code::VoidPattern, 0), (Code::Shadowed, 0), (Code::Endless, 0)];
    for seed in rounds(100) {
        let rng = &mut Rng::with_seed(seed);
        let phase = pick(
            rng,
            &["phase", "phase", "phase", "phase", "phase once", "phase within N", "phase except NQ"],
        );
        let mut forms = vec![phase];
        forms.extend((0..rng.usize(1..=3)).map(|_| pick(rng, RULES)));
        let rules = fill(&forms.join("\n"), rng);
        let Some(problems) = unproved(&rules).and_then(|_| proofs(&rules, Effort::Deep)) else { continue };
        for problem in problems {
            let mut some = || &small[rng.usize(..small.len())];
            let documents: Vec<_> = (0..25)
                .map(|n| match n % 3 {
                    0 => format!("<r>{}</r>", some()),
                    1 => format!("<r>{}{}</r>", some(), some()),
                    _ => format!("<r><a>{}</a><b k='1'>{}</b></r>", some(), some()),
                })
                .map(|it| parse(&it))
                .collect();
            confirm(&problem, &rules, &documents);
            counts.iter_mut().filter(|(code, _)| *code == problem.code).for_each(|(_, count)| *count += 1);
        }
    }
    println!("{counts:?}");
    assert!(counts.iter().all(|(_, count)| *count >= 3), "{counts:?}");
}
