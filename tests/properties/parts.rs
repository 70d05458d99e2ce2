//! A run in parts, however small and on however many threads, gives what the whole tree gives, or gives way to it.

use fastrand::Rng;
use omega::internals::diagnostic::{Code, Problem, Site};
use omega::internals::engine::{self, Count, Report};
use omega::internals::read::{Output, Source};
use omega::internals::records::{self, Attempt, Cutting};

use crate::random_rules::{document, program};
use crate::random_xpath::{pick, seeds};
use crate::rules::Job;

/// Rules of the kinds that should run in parts, with edits at the seams among them.
const LOCAL_RULES: [&str; 17] = [
    "a[@x = 1] -> .",
    "a[?a][@x] -> c[. = $a/@x]",
    "a[?a][not @id]/node()[?k*] -> $k",
    "once b[?b] -> c/$b",
    "once a[?a] -> $a, c",
    "once a[?a] -> c, $a",
    "b[?b][@k[?k]] -> b[?b]/c[1][. = $k]",
    "r/a[?a] -> r/c[?a]",
    "/r/b[?b][@x] -> /r/b[?b][@x = 3]",
    "@id[?i] -> @k[?i]",
    "text()[?t][. = '1'] -> $t[. = 'one']",
    "comment() -> .",
    "once b[@x = 2] -> warn(concat('b ', @id))",
    "once c[@x = 2][@k = 2][@id = 2] -> fail('c')",
    "a[?a]/b[?b] -> $b",
    "phase within a\nb/*[?k+] -> b/*[?k+ by name()]\nphase",
    "phase except *[parent::b]\n*[?e][@k[?_]] -> *[?e]\nphase",
];

/// Many small records, each on lines of its own or not, with now and then something else between them.
fn records(rng: &mut Rng) -> String {
    let (line, odd) = (pick(rng, &["", "\n", "\n  ", "\r\n\t"]), rng.u8(..3) == 0);
    let mut text = pick(rng, &["<r>", "<?xml version='1.0'?>\n<!-- <r> -->\n<r k='>'>"]).to_owned();
    for _ in 0..rng.usize(4..24) {
        let (size, name) = (rng.usize(..4), pick(rng, &["a", "a", "b", "d"]));
        let record = document(rng, size).replace('\n', line).replace("</r>", &format!("</{name}>"));
        text += line;
        text += &record.replacen("<r", &format!("<{name}{}", pick(rng, &["", " x='1'", " x='2' id='1'"])), 1);
        if odd && rng.u8(..6) == 0 {
            text += pick(rng, &["\n", " ", "t", "<!--</a>\n  <a>-->", "<c/>"]);
        }
    }
    text + line.trim_end_matches([' ', '\t']) + "</r>\n"
}

type Summary = (String, u64, Vec<Count>, Vec<(Code, String, Option<(usize, usize)>)>);

fn summary(output: Vec<u8>, report: Report, locate: impl Fn(Problem) -> Problem) -> Summary {
    let describe = |warning: Problem| {
        let place = if let Some(Site::Located(place)) = &warning.site {
            Some((place.line, place.column))
        } else {
            None
        };
        (warning.code, warning.message.clone(), place)
    };
    let warnings = report.warnings.into_iter().map(locate).map(describe).collect();
    (String::from_utf8(output).unwrap(), report.steps, report.rules, warnings)
}

/// Whether the job ran in parts to its end.
fn agrees_in_parts(job: &Job, threads: usize, cutting: Cutting) -> bool {
    let Ok((compiled, mut options)) = job.compiled() else { return false };
    let source = Source::parse(job.input.clone(), &options.limits).unwrap();
    let mut output = Output::new(&source, Vec::new());
    let whole = engine::run(&compiled, &options, &source, &mut |piece| output.push(piece));

    options.threads = threads;
    let mut spool = Vec::new();
    let case = || {
        format!("{}\n{}\nin parts of {}", job.rules, String::from_utf8_lossy(&job.input), cutting.part_size)
    };
    match (records::run(&compiled, &options, cutting, &mut &job.input[..], &mut spool).unwrap(), whole) {
        (Attempt::Done { report, changed }, Ok(whole)) => {
            assert_eq!(changed, spool != job.input, "{}", case());
            let expected = summary(output.finish().unwrap(), whole, |warning| source.lines().locate(warning));
            assert_eq!(summary(spool, report, |warning| warning), expected, "{}", case());
            true
        }
        (Attempt::Done { .. }, Err(error)) => panic!("only the whole tree fails, with {error:?}: {}", case()),
        (Attempt::Failed(error), Ok(_)) => panic!("only a part fails, with {error:?}: {}", case()),
        (Attempt::Unreadable, _) if !cutting.guesses => panic!("a part is ill-formed: {}", case()),
        _ => false,
    }
}

fn share_in_parts(rounds: u64, rules: impl Fn(&mut Rng) -> String) -> f64 {
    let ran = seeds(rounds).map(|mut rng| {
        let job = Job::new(&rules(&mut rng), &records(&mut rng));
        let job = Job {
            keeps_layout: rng.u8(..4) > 0,
            indexes_eagerly: rng.u8(..4) == 0,
            skips_proofs: true,
            ..job
        };
        agrees_in_parts(&job, rng.usize(1..4), Cutting { part_size: rng.usize(1..90), guesses: rng.bool() })
    });
    let ran: Vec<bool> = ran.collect();
    ran.iter().filter(|&&in_parts| in_parts).count() as f64 / ran.len() as f64
}

#[test]
fn local_rules_mostly_run_in_parts() {
    let share = share_in_parts(250, |rng| {
        (0..rng.usize(1..3)).map(|_| pick(rng, &LOCAL_RULES).to_owned() + "\n").collect()
    });
    assert!(share > 0.5, "only {share} ran in parts");
}

#[test]
fn any_rules_agree_in_parts_or_give_way() {
    let share = share_in_parts(250, program);
    assert!(share > 0.1, "only {share} ran in parts");
}

#[test]
fn nodes_that_meet_beyond_their_parts_give_way() {
    let rules = "r//c[?x] -> r[*[?x]]\nc[?_] -> text()[. = name(f-s::*[1])]";
    let job = Job::new(rules, "<r><a><c/></a><a><c/></a><a/></r>");
    assert!(!agrees_in_parts(&job, 1, Cutting { part_size: 1, guesses: false }));
}

#[test]
fn each_formula_of_a_host_is_a_record_for_the_standard_library() {
    let cases = include_str!("../stdlib/cases.jsonl").lines();
    let cases = cases.map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let formulas: String = cases.map(|case| format!("  {}\n", case["input"].as_str().unwrap())).collect();
    for module in ["normalize", "strict", "present", "simplify", "core", "canonical"] {
        let job = Job::new(&format!("import \"mathml/{module}\""), &format!("<host>\n{formulas}</host>\n"));
        let job = Job { steps: Some(100_000), keeps_layout: true, ..job };
        assert!(agrees_in_parts(&job, 2, Cutting { part_size: 1, guesses: false }), "{module}");
    }
}
