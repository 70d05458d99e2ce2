//! Selections with answers from other implementations, or from the Recommendation where those depart from it.

use omega::internals::lower::Settings;
use serde_json::{Value as Json, json};

use crate::xpath::{Case, check_cases, elimination_cases, outside_cases, parse_with};

fn by_reference(case: &Case) -> Option<Json> {
    Some(case.by_reference(&parse_with(&case.expression, &case.settings).ok()?.0))
}

fn check(cases: &[Case]) {
    check_cases(cases, by_reference);
}

fn case(document: &str, expression: &str, answer: Json) -> Case {
    Case {
        id: document.into(),
        expression: expression.into(),
        settings: Settings::default(),
        document: document.into(),
        context: "/".into(),
        answer: Some(answer),
    }
}

#[test]
#[ignore = "reads $OMEGA_CORPUS"]
fn outside_suites() {
    check(&outside_cases());
}

#[test]
fn cases_that_separate_right_rules_from_wrong_ones() {
    check(&elimination_cases());
}

/// libxml2 finds nothing here.
#[test]
fn following_from_an_attribute_enters_its_element() {
    let selects = |expression, node| case(r#"<a a="1"><b/></a>"#, expression, json!({"nodes": [node]}));
    check(&[
        selects("//@a/following::b", "/node()[1]/node()[1]"),
        selects("//@a/following::b/parent::a", "/node()[1]"),
        selects("//@a/following::b[ancestor::a]", "/node()[1]/node()[1]"),
    ]);
}

#[test]
fn preceding_from_a_last_comment_has_the_root_element() {
    check(&[case("<a><a/></a><!--c-->", "count(/comment()/preceding::a)", json!({"number": "2"}))]);
}

/// Each would take 2^40 steps if evaluated node by node.
#[test]
fn repeated_ways_to_a_node_are_taken_once() {
    let chain = format!("count(a{})", "/b/parent::a".repeat(40));
    let predicates = format!("count(a{}[c]{})", "[b[parent::a".repeat(40), "]]".repeat(40));
    let brackets = format!("count(a{}{})", "/(b/(parent::a".repeat(40), "))".repeat(40));
    let counts = |expression: &str, number| case("<a><b/><b/></a>", expression, json!({"number": number}));
    check(&[counts(&chain, "1"), counts(&predicates, "0"), counts(&brackets, "1")]);
}
