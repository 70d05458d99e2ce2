//! Warnings about habits from other languages that are valid here, but mean something else.

use super::facts::{Facts, Node};
use super::reads::inside;
use crate::diagnostic::{Code, Problem, Span};
use crate::language::ir::{Assertion, Binary, Kind, RowKind, Subject};
use crate::language::syntax::ast::{Expr, ExprKind};
use crate::language::value::{format_number, parse_number};

pub fn check(facts: &Facts) -> Option<Problem> {
    let rule = facts.written;
    let lets = rule.lets.iter().map(|(_, value)| value);
    let mut open: Vec<_> =
        [&rule.left].into_iter().chain(lets).chain(&rule.guard).chain(&rule.right).collect();
    while let Some(expr) = open.pop() {
        if let Some(problem) = added_string(facts, expr).or_else(|| bare_alternative(facts, expr)) {
            return Some(problem);
        }
        open.extend(inside(expr));
    }
    respelt_number(facts).or_else(|| appended_text(facts))
}

/// `[. = 1.10]`, `[@id = 007]` or `[@date = 2024-01-05]`
fn respelt_number(facts: &Facts) -> Option<Problem> {
    facts.right_side.right_steps.iter().flat_map(|right_step| &right_step.assertions).find_map(|assertion| {
        let Assertion::Value(value) = assertion else { return None };
        let text = facts.fix.text(value.span);
        let is_bare = text.starts_with(|c: char| c.is_ascii_digit())
            && text.chars().all(|c| c.is_ascii_digit() || matches!(c, '.' | '-'));
        let number = text.split('-').map(parse_number).reduce(|left, right| left - right)?;
        let written = format_number(number);
        (is_bare && !number.is_nan() && written != text).then(|| {
            let quoted = facts.fix.replace(value.span, &format!("\"{text}\""));
            Problem::warning(Code::Type, format!("`{text}` is a number, and will be written as `{written}`"))
                .label(value.span, "has no quotes")
                .hint(format!("to keep its spelling: `{quoted}`"))
        })
    })
}

/// `@width + "px"`
fn added_string(facts: &Facts, expr: &Expr) -> Option<Problem> {
    let (mut terms, mut rest) = (Vec::new(), expr);
    while let ExprKind::Binary(Binary::Add, operands) = &rest.kind {
        terms.insert(0, &operands[1]);
        rest = &operands[0];
    }
    terms.first()?;
    terms.insert(0, rest);
    let word = terms
        .iter()
        .find(|term| matches!(&term.kind, ExprKind::String(text) if parse_number(text).is_nan()))?;
    let parts: Vec<_> = terms.iter().map(|term| facts.fix.text(term.span)).collect();
    let joined = facts.fix.replace(expr.span, &format!("concat({})", parts.join(", ")));
    let problem = Problem::warning(Code::Type, "`+` adds numbers, so this sum is always NaN");
    Some(problem.label(word.span, "not a number").hint(format!("to join strings: `{joined}`")))
}

/// `@kind = "a" or "b"`
fn bare_alternative(facts: &Facts, expr: &Expr) -> Option<Problem> {
    let ExprKind::Or(parts) = &expr.kind else { return None };
    let ExprKind::Binary(Binary::Equal, operands) = &parts.first()?.kind else { return None };
    let is_true = |part: &&Expr| match &part.kind {
        ExprKind::String(text) => !text.is_empty(),
        ExprKind::Number(number) => *number != 0.0,
        _ => false,
    };
    let (fix, bare) = (&facts.fix, parts.iter().filter(is_true));
    let compared =
        |part: &Expr| (part.span, format!("{} = {}", fix.text(operands[0].span), fix.text(part.span)));
    let problem = Problem::warning(Code::Type, "this `or` is always true")
        .label(bare.clone().next()?.span, "compared with nothing");
    Some(problem.hint(format!("repeat the comparison: `{}`", fix.apply(bare.map(compared)))))
}

/// `version -> version[text() = "2"]`, where nothing on the left speaks of the element's content.
fn appended_text(facts: &Facts) -> Option<Problem> {
    let fix = &facts.fix;
    facts.right_steps().find_map(|(id, placed)| {
        let (right_step, row) = (&facts.right_side.right_steps[id.0], placed.row?.row);
        let Node::Step(parent) = placed.parent? else { return None };
        let is_text = matches!(right_step.subject, Subject::New) && right_step.kind == Some(Kind::Text);
        let is_qualifier = right_step
            .assertions
            .iter()
            .any(|assertion| matches!(assertion, Assertion::Value(value) if value.context_up > 0));
        if !(is_text && is_qualifier && row.kind == RowKind::Children && row.members.len() == 1) {
            return None;
        }
        let (left, element) = (facts.step(parent).span, fix.text(facts.head(facts.step(parent).span)));
        let after = fix.text(Span { end: facts.rule.right_span.start, ..left });
        let knows_content = ["text()", "node()", "not ", "not("].iter().any(|word| after.contains(word))
            || facts.deleted().any(|deleted| facts.parent(facts.node(deleted)) == placed.parent);
        (!knows_content && fix.text(right_step.span) == "text()").then(|| {
            let added = format!("this adds text to `{element}`, and keeps the text that it has");
            Problem::warning(Code::RenameOrAdd, added).label(right_step.span, "a new text").hint(format!(
                "to set its value: `{}`; to add text without this warning, write the step as `text()[. = …]`",
                fix.replace(right_step.span, ".")
            ))
        })
    })
}
