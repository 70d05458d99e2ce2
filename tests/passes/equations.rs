//! Each equation on its own, at every node of random trees.

use omega::internals::normalize::{COUNTS, EQUATIONS, Equation, Pass, Route};

use crate::xpath::parse;
use crate::{COUNTING, LINEAR, assert_equivalent, difference, documents, normalized};

/// An equation's side with tests in place of the names that stand for them.
fn instance(side: &str, n: &str, m: &str) -> String {
    let words = side.split_inclusive(|c: char| !c.is_alphanumeric() && c != '-');
    let replace = |piece: &str| {
        let (word, rest) = piece.split_at(piece.trim_end_matches(|c: char| !c.is_alphanumeric()).len());
        let known =
            [("n", n), ("m", m), ("att", Equation::ATTACHED)].into_iter().find(|(name, _)| *name == word);
        format!("{}{rest}", known.map_or(word, |(_, test)| test))
    };
    words.map(replace).collect()
}

const TESTS: [(&str, &str); 5] =
    [("a", "b"), ("node()", "node()"), ("*[. != '']", "node()[@x]"), ("text()", "*"), ("a", "text()")];

#[test]
fn rule_set_2_holds() {
    let documents = documents(8);
    for Equation { left, right, .. } in EQUATIONS {
        for (n, m) in TESTS {
            assert_equivalent(&parse(&instance(left, n, m)).0, &parse(&instance(right, n, m)).0, &documents);
        }
    }
}

#[test]
#[ignore = "slow"]
fn rule_set_2_is_proved_for_all_documents() {
    for Equation { number, left, right } in EQUATIONS {
        for (n, m) in [("a", "b"), ("node()", "node()")] {
            let answer = omega::Compiler::new().equivalent(&instance(left, n, m), &instance(right, n, m));
            assert!(answer.expect("the sides are valid").is_yes(), "({number}) with {n} and {m}");
        }
    }
}

/// The test on random trees would be worth little if its trees were too plain to need a term.
#[test]
fn no_term_of_rule_set_2_can_be_left_out() {
    let documents = documents(40);
    for Equation { number, left, right } in EQUATIONS.iter().filter(|equation| equation.right.contains('|')) {
        let terms: Vec<_> = right.split('|').collect();
        for gone in 0..terms.len() {
            let rest = [&terms[..gone], &terms[gone + 1..]].concat().join("|");
            let differs = |(n, m)| {
                difference(&parse(&instance(left, n, m)).0, &parse(&instance(&rest, n, m)).0, &documents)
            };
            assert!(
                TESTS.into_iter().find_map(differs).is_some(),
                "({number}) holds without {}",
                terms[gone]
            );
        }
    }
}

#[test]
fn positions_are_counted_on_every_axis() {
    let documents = documents(5);
    for counts in &COUNTS {
        let start =
            counts.axis.map_or("(ancestor::* | node())".into(), |axis| format!("{}::node()", axis.name()));
        for predicates in
            ["[1]", "[-1]", "[not(self::b)][2]", "[position() = last() - 1]", "[position() > 1][last() = 2]"]
        {
            let text = format!("{start}{predicates}");
            for route in [LINEAR, COUNTING] {
                let counted = normalized(&text, Route { pass: Pass::Position, ..route }).expr;
                assert_equivalent(&parse(&text).0, &counted, &documents);
            }
        }
    }
}

#[test]
fn a_predicate_of_unknown_type_is_a_position_only_if_it_is_a_number() {
    let text = "descendant::*[if (@x) then 2 else string(.)]";
    for route in [LINEAR, COUNTING] {
        assert_equivalent(&parse(text).0, &normalized(text, route).expr, &documents(10));
    }
}

#[test]
fn the_linear_rules_hold_on_every_reverse_axis() {
    let documents = documents(4);
    let places = [
        ("R", "STEP"),
        ("R", "*/STEP"),
        ("4'", "(. | @*)[STEP/*]"),
        ("4'", "*[not(STEP)]"),
        ("5'", "//b/STEP"),
        ("5'", "//@x/STEP"),
    ];
    for axis in ["parent", "ancestor", "ancestor-or-self", "preceding-sibling", "preceding"] {
        for test in ["node()", "a[@x]", "text()"] {
            for (equation, place) in places {
                let text = place.replace("STEP", &format!("{axis}::{test}"));
                let result = normalized(&text, Route { steps: true, ..LINEAR });
                assert_eq!(
                    result.rewrites.iter().map(|rewrite| rewrite.equation).collect::<Vec<_>>(),
                    [equation]
                );
                assert_equivalent(&parse(&text).0, &result.expr, &documents);
            }
        }
    }
}
