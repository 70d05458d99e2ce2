//! Selections with answers from other implementations, or from the Recommendation where those depart from it.

use std::sync::Arc;

use omega::internals::compile::{self, Reader};
use omega::internals::eval::Machine;
use omega::internals::limits::Limits;
use omega::internals::tree::{Store, Tree};
use omega::internals::value::{Evaluate, Library};
use serde_json::{Value as Json, json};

use crate::xpath::{
    Case, answer, check_cases, elimination_cases, outside_cases, parse_with, rule_file, source,
};

fn by_reference(case: &Case) -> Option<Json> {
    Some(case.by_reference(&parse_with(&case.expression, &case.settings).ok()?.0))
}

struct NoFiles;

impl Reader for NoFiles {
    fn read(&self, _: &std::path::Path) -> std::io::Result<Vec<u8>> {
        Err(std::io::ErrorKind::NotFound.into())
    }
}

fn by_engine(case: &Case) -> Option<Json> {
    let query = compile::query(rule_file(&case.expression), &case.settings, Arc::new(NoFiles)).ok()?;
    let (store, source) = (Store::new(), source(case.document.clone()));
    let tree = Tree::new(&store, &source, &query.catalog.names);
    let library = Library::new(&query.documents, &Limits::default(), source.text().len());
    let value = Machine::new(&query.catalog, library).evaluate(&tree, &query.plan, case.context(&tree));
    Some(value.map_or_else(|problem| json!({"error": problem.message}), |value| answer(&tree, &value)))
}

fn check(cases: &[Case]) {
    check_cases(cases, by_reference);
    check_cases(cases, by_engine);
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
    let selects =
        |expression, node| Case::new(r#"<a a="1"><b/></a>"#, expression, Some(json!({"nodes": [node]})));
    check(&[
        selects("//@a/following::b", "/node()[1]/node()[1]"),
        selects("//@a/following::b/parent::a", "/node()[1]"),
        selects("//@a/following::b[ancestor::a]", "/node()[1]/node()[1]"),
    ]);
}

#[test]
fn preceding_from_a_last_comment_has_the_root_element() {
    check(&[Case::new(
        "<a><a/></a><!--c-->",
        "count(/comment()/preceding::a)",
        Some(json!({"number": "2"})),
    )]);
}

/// Each would take 2^40 steps if evaluated node by node.
#[test]
fn repeated_ways_to_a_node_are_taken_once() {
    let chain = format!("count(a{})", "/b/parent::a".repeat(40));
    let predicates = format!("count(a{}[c]{})", "[b[parent::a".repeat(40), "]]".repeat(40));
    let brackets = format!("count(a{}{})", "/(b/(parent::a".repeat(40), "))".repeat(40));
    let counts =
        |expression: &str, number| Case::new("<a><b/><b/></a>", expression, Some(json!({"number": number})));
    check(&[counts(&chain, "1"), counts(&predicates, "0"), counts(&brackets, "1")]);
}
