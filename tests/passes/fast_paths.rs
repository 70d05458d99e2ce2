//! Each index, cache and running total gives what the reference evaluator does, also while rules edit.

use fastrand::Rng;
use omega::internals::diagnostic::Code;

use crate::random::{pick, seeds};
use crate::rules::Job;

/// Sets of nodes around `$i`.
const SETS: [&str; 22] = [
    "p-s::i",
    "p-s::i",
    "f-s::i",
    "preceding::i",
    "preceding::i",
    "following::i",
    "../i",
    "../i",
    "//i",
    "//i",
    "ancestor::c//i",
    "$i/../i",
    "$i/p-s::i",
    "../p-s::c/i",
    "(//i | //c)",
    "(p-s::i | .)",
    "(i | preceding::i)",
    "(//i)",
    "$t",
    "$d/r/c/i",
    "doc('t.xml')//i",
    "i",
];

const PREDICATES: [&str; 33] = [
    "",
    "",
    "",
    "",
    "[@k]",
    "[@k = $i/@k]",
    "[@k = $i/@k]",
    "[@k = $i/@k or @v = $i/@v]",
    "[@k = ($i/@k, 'b')]",
    "[@k = ('a', 'b')]",
    "[@k = $keys]",
    "[@k = $i/@k][@v > 1]",
    "[@v > $i/@v]",
    "[$i/@v >= @v]",
    "[@v * 2 < $i/@v + 1]",
    "[@k = $i/@k][@v <= $i/@v]",
    "[. << $i]",
    "[@k = $i/@k][1]",
    "[@v = $i/@v][@k][last()]",
    "[number($i/@v)]",
    "[@k][$i/@v + 1][@v > 1]",
    "[@k = $i/@k and @v > 1 or @v = $i/@v]",
    "[@k = 'a' or @v = $i/@v]",
    "[$i << .]",
    "[ancestor::c == $i/ancestor::c]",
    "[ancestor::c meets $i/ancestor::c]",
    "[../@k = $i/@k]",
    "[not(ancestor::c[@k])]",
    "[ancestor::c][@k = $i/@k]",
    "[.. == $i/..][1]",
    "[p-s::i[1]/@k = $i/@k][last()]",
    "[@k = 'a'][. >> $i][2]",
    "[i/@v = $i/@v]",
];

/// Numbers and truths about a set `S`.
const QUESTIONS: [&str; 23] = [
    "number(@k = ..//@k) + count(S)",
    "count(S)",
    "count(S)",
    "count(S/@k)",
    "count(S/i)",
    "count(S/@v[. > $i/@v])",
    "number(@k != S/@k)",
    "sum(S/@v)",
    "sum(S/@v)",
    "sum(S/i/@v)",
    "max(S/@v)",
    "min(S/@v, 2)",
    "number(boolean(S))",
    "number(@v < S/@v)",
    "number(S/@v <= @v)",
    "number(@k = S/@k)",
    "number(@v = S/@v/self::node()[1])",
    "number(@k = S/concat(@k, ''))",
    "number(@k = (S/@k | //c/@k))",
    "count(//@k[. = $i/@k]) + number(@v = //@v)",
    "number(@k = tokenize('a c', ' ')) + number(@k = $keys)",
    "let $s := S return count(for $j in ../i return $s[@k = $j/@k])",
    "string-length(string-join(S/@k))",
];

const EDITS: [&str; 9] = [
    "i[@k = 'c'][not i] -> .",
    "i[?j][@v = 3] -> $j[@v = 1.5]",
    "i[?j][@k = 'b'] -> $j[@k = 'a']",
    "c[?j][not @k] -> $j[@k = 'b']",
    "c[?j][@k = 'a'] -> d[?j]",
    "c[?j][count(i) < 2] -> $j/i[1][@v = 2]",
    "c[count(i) > 2]/i[last()] -> .",
    "r/i[position() > 2] -> .",
    "i[?j][@k = 'a']/i[?_] -> $j",
];

fn document(rng: &mut Rng, size: usize, values: &[&str]) -> String {
    let (mut text, mut open) = ("<r>".to_owned(), Vec::new());
    for _ in 0..size {
        let name = pick(rng, &["i", "i", "i", "i", "i", "c"]);
        let value = if rng.u8(..8) > 0 { format!(" v='{}'", pick(rng, values)) } else { String::new() };
        text += &format!("<{name}{}{value}>", pick(rng, &["", " k='a'", " k='b'", " k='c'"]));
        open.push(name);
        let stays_open = rng.u8(..10) < if name == "c" { 9 } else { 1 };
        let closed = if stays_open { 0 } else { 1 + usize::from(rng.usize(..size.min(20)) < 2) };
        (0..closed).for_each(|_| text.extend(open.pop().map(|name| format!("</{name}>"))));
    }
    text.extend(open.into_iter().rev().map(|name| format!("</{name}>")));
    text + "</r>"
}

fn rules(rng: &mut Rng) -> String {
    let set = format!("{}{}", pick(rng, &SETS), pick(rng, &PREDICATES));
    let question = pick(rng, &QUESTIONS).replace('S', &set);
    let mut rules = match rng.u8(..4) {
        0 => return format!("once i[?i] -> $i[@n = string({question})]"),
        1 => vec![format!("i[?i] -> $i[@n = string({question})]")],
        2 => vec![format!("i[?i][not @n][({question}) mod 2 = 1] -> $i[@n = 1]")],
        _ => vec![format!("i[?i][not i][({question}) > 1] -> b[?i]")],
    };
    rules.extend((0..rng.usize(..3)).map(|_| pick(rng, &EDITS).to_owned()));
    rng.shuffle(&mut rules);
    rules.join("\n")
}

fn assert_agreement(rounds: u64, size: usize, indexes_eagerly: bool, rules: fn(&mut Rng) -> String) {
    let (mut finished, mut all) = (0, 0);
    for mut rng in seeds(rounds) {
        let values: &[&str] = match rng.u8(..4) {
            0 => &["1", "2", "3", "", "-1"],
            1 => &["1", "0.1234567890123456", "3", "1000000.7", "0.3"],
            _ => &["1", "2", "3", "0.1", "0.2", "-4"],
        };
        let constants = "let $d := doc('t.xml')\nlet $t := $d//i\nlet $keys := $d/r/i/string(@k)\n";
        let job = Job {
            files: [("t.xml".to_owned(), document(&mut rng, size, values))].into(),
            steps: Some(4 * size as u64),
            skips_proofs: true,
            indexes_eagerly,
            ..Job::new(&format!("{constants}{}", rules(&mut rng)), &document(&mut rng, size, values))
        };
        let [expected, found] = [job.by_reference(), job.by_engine()].map(|ran| {
            ran.map(|ran| (String::from_utf8(ran.output).expect("UTF-8"), ran.steps))
                .map_err(|error| error.code)
        });
        assert_ne!(expected, Err(Code::Syntax), "{}", job.rules);
        assert_eq!(
            found,
            expected,
            "\n{}\n{}\n{:?}",
            job.rules,
            String::from_utf8_lossy(&job.input),
            job.files
        );
        (finished, all) = (finished + usize::from(found.is_ok()), all + 1);
    }
    assert!(finished * 3 > all * 2, "only {finished} of {all} runs ended without an error");
}

#[test]
fn fast_paths_that_are_forced_agree_with_the_reference() {
    assert_agreement(400, 12, true, rules);
}

/// Here they set in when they start to pay, in the middle of a run.
#[test]
fn fast_paths_that_set_in_by_themselves_agree_with_the_reference() {
    assert_agreement(30, 90, false, |rng| {
        let set = format!("{}{}", pick(rng, &SETS), pick(rng, &PREDICATES));
        format!("once i[?i] -> $i[@n = string({})]", pick(rng, &QUESTIONS).replace('S', &set))
    });
}

#[test]
fn ranks_that_are_tested_at_the_node_agree_with_the_reference() {
    assert_agreement(200, 14, false, |rng| {
        let rank = pick(rng, &crate::random::POSITIONS);
        let step = format!("i{}[{rank}]{}", pick(rng, &["", "[@k]"]), pick(rng, &["", "[@v > 1]"]));
        match rng.u8(..3) {
            0 => format!("once {step}[?i] -> $i[@n = 1]"),
            1 => format!("phase except c//{step}/i\ni[?i] -> $i[@n = 1]"),
            _ => format!("{step}[?i][not @n] -> $i[@n = 1]\n{}", pick(rng, &EDITS)),
        }
    });
}

#[test]
fn the_nearest_text_is_read_again_when_an_edit_changes_it() {
    assert_agreement(150, 10, false, |rng| {
        let axis = pick(rng, &["preceding", "following"]);
        let mut rules = vec![
            format!("i[?i][not @n][{axis}::text()[1] = 'x'] -> $i[@n = 1]"),
            "i[?i][@k = 'a'][not node()] -> $i[. = 'x']".to_owned(),
            "i[?i][@k = 'b'][not node()] -> $i[. = 'y']".to_owned(),
            pick(rng, &["i[. = 'y'][@v > 1] -> .", "c[?c][not text()] -> $c/text()[1][. = 'x']"]).to_owned(),
        ];
        rng.shuffle(&mut rules);
        rules.join("\n")
    });
}

#[test]
fn an_index_raises_nothing_for_a_node_that_a_guard_keeps_out() {
    let document = "<r><q k='a'/><e k='a' d='2024-01-05' v='1'/><e k='b' d='soon' v='n/a'/></r>";
    let rules =
        "once q[?q] -> $q[@n = count(//e[@k = $q/@k][date(@d) > 0]) + count(//e[@k = $q/@k][@v > 0])]";
    let ran = Job { indexes_eagerly: true, ..Job::new(rules, document) }.by_engine().expect("no error");
    assert!(String::from_utf8_lossy(&ran.output).contains("n='2'"));
    assert_eq!(ran.warnings, []);
}
