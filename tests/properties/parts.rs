//! A run in parts, however small and on however many threads, gives what the whole tree gives, or gives way to it.

use std::io::Write;

use fastrand::Rng;
use omega::internals::diagnostic::{Code, Problem, Site};
use omega::internals::engine::{self, Count, Report};
use omega::internals::read::{Output, Source};
use omega::internals::records::{self, Attempt, Cutting};

use crate::random_content::{conversion, literal_edits};
use crate::random_rules::{document, program};
use crate::random_xpath::{pick, seeds};
use crate::rules::Job;

/// Rules of the kinds that should run in parts, with edits at the seams among them.
const LOCAL_RULES: [&str; 20] = [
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
    "once a[?a] -> <c n='{@x}'>{node()}</c>",
    "convert within a\nb -> <c>{node()}</c>\n@x -> .\nphase",
    "a[not *][not @x] -> .",
];

/// Rules on what several parts hold: the root's tag, the blanks between records, and the first records.
const SHARED_RULES: [&str; 23] = [
    "/r[?r] -> $r[@v = 2]",
    "/r[?r] -> /s[?r]",
    "once *[?e] -> $e[name() = concat(name(), 'x')]",
    "*[?e][@k = 1] -> *[?e][@k = 2]",
    "@k -> .",
    "@k[?k] -> @v[?k]",
    "*[?e][not @n] -> $e[@n = 1]",
    "a[?a][../@v] -> $a[@w = ../@v]",
    "text()[not normalize-space()] -> .",
    "once text()[?t] -> $t[. = replace(., '1', 'one')]",
    "once text()[?t] -> $t[. = normalize-space()]",
    "once a[?a] -> $a[@first = name(/*/*[1])]",
    "once b[?b] -> $b[@h = string(/r/h/@x)]",
    "b[?b][../h] -> $b[@h = 1]",
    "once /r/*[1] -> .",
    "/r/a[1][?a] -> $a[@first = 1]",
    "h[?h] -> g[?h]",
    "text()[?t][. = '1'][not normalize-space(preceding::text()[1])] -> $t[. = 'one']",
    "once */*/b[?b] -> $b[@next = string-length(following::node()[1])]",
    "once h[?h] -> $h, g",
    "*[?e][text()[normalize-space()]] -> $e[@t = 1]",
    "*[?e][not *] -> $e[@leaf = 1]",
    "phase except *[text()[normalize-space()]]/*\n*[?e]/*[?_+][not node()][@k = 1] -> *[?e]\nphase",
];

/// Many small records, each on lines of its own or not, with now and then something else between them.
fn records(rng: &mut Rng) -> String {
    let (line, odd) = (pick(rng, &["", "\n", "\n  ", "\r\n\t"]), rng.u8(..3) == 0);
    let start = pick(rng, &["<r>", "<?xml version='1.0'?>\n<!-- <r> -->\n<r k='>'>"]);
    let header = pick(rng, &["", "<h x='1'/>"]);
    let (open, close) = if rng.u8(..4) == 0 { ("<e k='1'>", "</e>") } else { ("", "") };
    let mut text = [start, line, header, open].concat();
    for _ in 0..rng.usize(4..24) {
        text += line;
        text += &record(rng, line);
        if odd && rng.u8(..6) == 0 {
            text += pick(rng, &["\n", " ", "t", "<!--</a>\n  <a>-->", "<c/>", "<h x='2'/>"]);
        }
    }
    text = text + line.trim_end_matches([' ', '\t']) + close + "</r>\n";
    match rng.u8(..12) {
        0 => text + &records(rng).replace("<?xml version='1.0'?>", ""),
        _ => text,
    }
}

fn record(rng: &mut Rng, line: &str) -> String {
    let (size, name) = (rng.usize(..4), pick(rng, &["a", "a", "b", "d"]));
    let record = document(rng, size).replace('\n', line).replace("</r>", &format!("</{name}>"));
    record.replacen("<r", &format!("<{name}{}", pick(rng, &["", " x='1'", " x='2' id='1'"])), 1)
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
    (output.escape_ascii().to_string(), report.steps, report.rules, warnings)
}

/// Whether the job ran in parts to its end.
pub fn agrees_in_parts(job: &Job, threads: usize, cutting: Cutting) -> bool {
    let Ok((compiled, mut options)) = job.compiled() else { return false };
    let source = Source::parse(job.input.clone(), &options.limits).unwrap();
    let mut output = Output::new(&source, Vec::new());
    let whole = engine::run(&compiled, &options, &source, &mut output);

    options.threads = threads;
    let mut spool = Vec::new();
    let case = || {
        format!("{}\n{}\nin parts of {}", job.rules, String::from_utf8_lossy(&job.input), cutting.part_size)
    };
    let take = &mut |_: &[u8], after: &[u8]| spool.write_all(after);
    match (records::run(&compiled, &options, cutting, &mut &job.input[..], take, None).unwrap(), whole) {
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
fn rules_on_what_parts_share_often_run_in_parts() {
    let share = share_in_parts(200, |rng| {
        let rule =
            |rng: &mut Rng| if rng.u8(..4) > 0 { pick(rng, &SHARED_RULES) } else { pick(rng, &LOCAL_RULES) };
        (0..rng.usize(1..4)).map(|_| rule(rng).to_owned() + pick(rng, &["\n", "\n", "\nphase\n"])).collect()
    });
    assert!(share > 0.3, "only {share} ran in parts");
}

/// A header, and then records on lines of their own. No rule here can delete those named `z`.
fn plain_records(rng: &mut Rng) -> String {
    let records: String = (0..rng.usize(6..16)).map(|_| format!("  {}\n", record(rng, "\n  "))).collect();
    format!("<r k='1'>\n  <h x='1'/>\n{records}  <z y='1'/>\n</r>\n")
}

#[test]
fn each_rule_on_what_parts_share_can_run_in_parts() {
    for rules in SHARED_RULES.into_iter().chain(["import 'xml/trim'", "import 'xml/prune-empty'"]) {
        let runs = |mut rng: Rng| {
            let job =
                Job { keeps_layout: true, skips_proofs: true, ..Job::new(rules, &plain_records(&mut rng)) };
            agrees_in_parts(&job, 1, Cutting { part_size: 120, guesses: false })
        };
        assert!((0..20).map(Rng::with_seed).any(runs), "{rules}");
    }
}

#[test]
fn utf_16_runs_in_parts() {
    for mut rng in seeds(10) {
        let text = format!("\u{FEFF}{}", plain_records(&mut rng).replace("<z ", "<z é='𝄞' "));
        let to_bytes = if rng.bool() { u16::to_le_bytes } else { u16::to_be_bytes };
        let input = text.encode_utf16().flat_map(to_bytes).collect();
        let job = Job { input, ..Job::new("once a[?a] -> c[?a][@k = '€']", "") };
        assert!(agrees_in_parts(&job, 2, Cutting { part_size: rng.usize(1..90), guesses: false }));
    }
}

/// In [`plain_records`] only the root element `r` is long, so any other "yes" of `explain` leaves nothing to depend on.
#[test]
fn what_explain_says_runs_in_parts_does() {
    let mut promises = 0;
    for mut rng in seeds(300) {
        let rules = match rng.u8(..4) {
            0 => pick(&mut rng, &LOCAL_RULES).to_owned(),
            1 => pick(&mut rng, &SHARED_RULES).to_owned(),
            _ => program(&mut rng),
        };
        let job =
            Job { keeps_layout: true, skips_proofs: true, ..Job::new(&rules, &plain_records(&mut rng)) };
        let Ok((compiled, options)) = job.compiled() else { continue };
        let mut phases = compiled.units.iter().flat_map(|unit| &unit.lowered.program.phases);
        let source = Source::parse(job.input.clone(), &options.limits).unwrap();
        let is_promise = |outlook: String| outlook.starts_with("yes") && !outlook.contains("`r`");
        if phases.all(|phase| is_promise(records::outlook(&compiled, phase)))
            && engine::run(&compiled, &options, &source, &mut |_: omega::internals::read::Piece| Ok(()))
                .is_ok()
        {
            promises += 1;
            let cutting = Cutting { part_size: rng.usize(150..300), guesses: false };
            assert!(agrees_in_parts(&job, 1, cutting), "{rules}\n{}", String::from_utf8_lossy(&job.input));
        }
    }
    assert!(promises > 25, "only {promises} programs were said to run in parts");
}

#[test]
fn any_rules_agree_in_parts_or_give_way() {
    let share = share_in_parts(250, program);
    assert!(share > 0.1, "only {share} ran in parts");
}

#[test]
fn literals_and_conversions_agree_in_parts_or_give_way() {
    for rules in [literal_edits, conversion] {
        let share = share_in_parts(100, rules);
        assert!(share > 0.1, "{share}");
    }
}

#[test]
fn nodes_that_meet_beyond_their_parts_give_way() {
    let rules = "r//c[?x] -> r[*[?x]]\nc[?_] -> text()[. = name(f-s::*[1])]";
    let job = Job::new(rules, "<r><a><c/></a><a><c/></a><a/></r>");
    assert!(!agrees_in_parts(&job, 1, Cutting { part_size: 1, guesses: false }));
}

#[test]
fn a_part_knows_how_its_ancestors_stand_on_their_lines() {
    let cases = [
        ("once h[?h] -> $h, g", "<r>\n  <a/><h/>\n  <d><b/><b/></d>\n</r>"),
        ("once b[?b] -> c/$b", "<r>\n\t<h/><e>\n  <a/>\n  <b/>\n  <a/>\n</e></r>"),
        ("a -> .", "<r>\n  <a/>\n  <a/>\n  <![CDATA[]]><h/>\n</r>"),
    ];
    for (rules, input) in cases {
        let job = Job { keeps_layout: true, ..Job::new(rules, input) };
        (1..30).for_each(|part_size| _ = agrees_in_parts(&job, 1, Cutting { part_size, guesses: false }));
    }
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
