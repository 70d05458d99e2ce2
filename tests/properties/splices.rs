//! A run that only splices bytes gives what editing the tree and writing it gives.

use fastrand::Rng;
use omega::internals::engine;
use omega::internals::read::Source;
use omega::internals::records::Cutting;
use omega::internals::tree::{Store, Tree};

use crate::agreement::difference;
use crate::laid_out::document;
use crate::parts::agrees_in_parts;
use crate::random_rules::{CONDITIONS, VALUES};
use crate::random_xpath::{pick, seeds};
use crate::rules::Job;

/// `A` and `B` are elements of the document, and `N` mostly a new one. `X` is an attribute and `Y` mostly a new
/// one. `C` may be a condition, and `V` is a value.
const RULES: [&str; 36] = [
    "A[?e]C -> N[?e]",
    "A/B[?e]C -> A/N[?e]",
    "A//B[?e] -> N[?e]",
    "A[?e]C/B[?i] -> A[?e]/N[?i]",
    "*[?e]C -> N[?e]",
    "A[?e]C -> N[?e][@Y = V]",
    "A[?e]C -> $e[@Y = V]",
    "A[?e]C -> A[?e][@Y = V][@X = V]",
    "A[?e][not @X] -> A[?e][@X = V]",
    "A[@X = 1]C -> A[@X = V]",
    "A[?k+]C -> A[?k+][@Y = position()]",
    "r//A[?k+] -> r//A[?k+][@Y = position()]",
    "A[?e] let $t := //B[@id = $e/@k] where $t -> $e[@Y = $t/@x]",
    "A[?e]/B[?i] -> $e[@Y = V], $i[.][@Y = 1]",
    "@X[?a] -> @Y[?a]",
    "A[?e]C[@X[?a]] -> A[?e][@Y[?a]]",
    "A[?e][@X[?a]] -> A[?e][@X[?a][. = V]]",
    "A[?e][@X[?_]]C -> A[?e]",
    "A/@X -> A",
    "A[?e]C[@X[?a]] -> A[?e]/N[1][. = $a]",
    "A[?e]C[@X[?a]] -> A[?e]/N[@Y = $a]",
    "A[?e][@X[?a]] -> A[?e]/<N k='{V}'>{$a}</N>[1]",
    "A[?e]C -> A[?e]/N[. = V]",
    "A[?e]C -> N[?e]/N[1]",
    "AC -> .",
    "A/BC -> A",
    "A[?e]C/B[?i] -> A[?e][@Y = $i]",
    "A[?e]/B[?_i*] -> A[?e]",
    "A[?e]C/node()[?k*] -> $k",
    "A[?e]/node()[?k*] -> $k",
    "A/B[?e]/node()[?k+] -> A/$k",
    "AC -> <N>{node()}</N>",
    "A/B -> <N Y='{V}'>{node()}</N>",
    "A[?e][not *]C -> N[?e][. = V]",
    "A[?e][not *] -> $e[. = V]",
    "A/text()[?t] -> A/$t[. = replace(., '1', 'one')]",
];

fn rule(rng: &mut Rng) -> String {
    let template = pick(rng, &RULES);
    let odd_values = ["'a<b&c'", r#"concat("'", '"')"#, "']]>'", "' '", "character(10)", "'é]'", "."];
    let (a, b, n) = (
        pick(rng, &["a", "b", "c"]),
        pick(rng, &["a", "b", "c"]),
        pick(rng, &["d", "e", "f", "g", "b", "pre"]),
    );
    let x = pick(rng, &["x", "id", "k"]);
    let fill = |letter| match letter {
        'A' => a.to_owned(),
        'B' => b.to_owned(),
        'N' => n.to_owned(),
        'X' => x.to_owned(),
        'Y' => pick(rng, &["u", "v", "w", "y", "z", "k"]).to_owned(),
        'C' if rng.u8(..3) == 0 => format!("[{}]", pick(rng, &CONDITIONS)),
        'C' => String::new(),
        'V' if rng.u8(..4) == 0 => pick(rng, &odd_values).to_owned(),
        'V' => {
            let among = if rng.bool() { 3 } else { VALUES.len() };
            pick(rng, &VALUES[..among]).to_owned()
        }
        other => other.to_string(),
    };
    template.chars().map(fill).collect()
}

fn program(rng: &mut Rng) -> String {
    let start = pick(
        rng,
        &["", "", "", "", "", "", "phase once\n", "phase once\n", "phase once\n", "phase except c\n"],
    );
    let space = if rng.u8(..12) == 0 { "default namespace 'u'\n" } else { "" };
    (0..[1, 1, 2, 2, 3][rng.usize(..5)]).fold([space, start].concat(), |text, _| text + &rule(rng) + "\n")
}

fn job(rng: &mut Rng) -> Job {
    let (rules, input) = (program(rng), document(rng));
    Job { keeps_layout: rng.u8(..6) > 0, skips_proofs: true, steps: Some(80), ..Job::new(&rules, &input) }
}

fn is_changed_by_splices(job: &Job) -> bool {
    let Ok((compiled, options)) = job.compiled() else { return false };
    let (store, source) = (Store::new(), Source::parse(job.input.clone(), &options.limits).unwrap());
    let mut tree = Tree::new(&store, &source, &compiled.names);
    engine::splice(&compiled, &options, &mut tree, None).is_some_and(|(outcome, _)| outcome.steps > 0)
}

#[test]
fn splices_agree_with_the_reference_and_in_parts() {
    let (mut rounds, mut spliced, mut faults) = (0, 0, Vec::new());
    for mut rng in seeds(600) {
        let job = job(&mut rng);
        rounds += 1;
        if faults.len() < 8 && is_changed_by_splices(&job) {
            spliced += 1;
            let input = String::from_utf8_lossy(&job.input);
            faults.extend(difference(&job).map(|how| format!("{}{input:?}\n{how}\n", job.rules)));
        }
        if faults.is_empty() && rounds % 4 == 0 {
            agrees_in_parts(&job, 1, Cutting { part_size: rng.usize(1..90), guesses: false });
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(spliced * 8 > rounds, "only {spliced} of {rounds} runs were spliced");
}

#[test]
fn everyday_edits_are_spliced() {
    let input = "<r>\n  <a k='1'>\n    <b>1</b>\n    <c>t <i>u <j>v</j></i></c>\n  </a>\n  <a id='1'>\n    <c/>\n  </a>\n</r>\n";
    for rules in [
        "a/b[?e] -> a/d[?e]\na[?e][@k[?k]] -> a[?e]/k[1][. = $k]",
        "a/b -> <d>{node()}</d>\na[?e][@k[?k]] -> a[?e]/<k>{$k}</k>",
        "i[?i]/node()[?k*] -> $k\nj[?j] -> em[?j]",
        "a[?e] let $t := //a[@id = $e/@k] where $t -> $e[@to = name($t)]",
        "a[?k+] -> a[?k+][@n = position()]",
        "a[@k = 1] -> a[@k = 2]",
        "a[?e]/b[?b] -> a[?e][@b = $b]",
        "b -> .",
        "@k[?k] -> @key[?k]",
        "once b[?b] -> $b[. = . + 1]",
    ] {
        let job = Job { keeps_layout: true, ..Job::new(rules, input) };
        assert!(is_changed_by_splices(&job), "{rules}");
        assert_eq!(difference(&job), None, "{rules}");
    }
}

#[test]
fn a_condition_still_meets_the_value_that_its_rule_has_set() {
    let job = Job::new("a[?a][date(@d) > 0] -> $a[@d = 'old']", "<r><a d='2020-01-01'/></r>");
    assert!(job.by_reference().is_err());
    assert_eq!(difference(&job), None);
}
