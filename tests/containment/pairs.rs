//! Pairs with known answers.

use crate::ask::{Pair, Question, expect};

#[test]
fn the_corpus_is_decided() {
    let cases = include_str!("pairs.jsonl").lines().map(|line| {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let [p, q] = ["p", "q"].map(|key| case[key].as_str().unwrap());
        (Pair::new(Question::Contains, p, q), Some(case["contained"].as_bool().unwrap()))
    });
    expect(cases);
}

#[test]
fn each_construct_is_decided_or_unknown() {
    let lines =
        include_str!("constructs.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    expect(lines.flat_map(|line| {
        let [p, relation, q] = line.split("  ").collect::<Vec<_>>()[..] else { panic!("{line}") };
        let within = |p, q, answer| (Pair::new(Question::Contains, p, q), answer);
        match relation {
            "=" => vec![(Pair::new(Question::Equivalent, p, q), Some(true))],
            "<" => vec![within(p, q, Some(true)), within(q, p, Some(false))],
            "<>" => vec![within(p, q, Some(false)), within(q, p, Some(false))],
            "?" => vec![within(p, q, None)],
            "apart" | "meets" => vec![(Pair::new(Question::Disjoint, p, q), Some(relation == "apart"))],
            _ => panic!("{line}"),
        }
    }));
}
