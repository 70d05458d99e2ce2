//! `void-pattern`: a left side that no tree matches.

use super::classes::NodeClasses;
use super::outline::clash;
use super::rule_facts::{RuleFacts, in_region};
use super::{Effort, ProofRun};
use crate::check::containment::rewrite::all;
use crate::check::containment::{Constraints, anywhere};
use crate::diagnostic::{Code, Correction, Problem, Span};
use crate::language::ir::{Action, Expr, ExprKind, Pattern, Phase};

impl ProofRun<'_> {
    pub(super) fn void(&mut self, branches: &[RuleFacts], phase: &Phase<Expr>) -> Option<Problem> {
        let rule = branches[0].rule;
        let (deep, whole) = (self.effort == Effort::Deep, rule.left_span.to(branches.last()?.rule.left_span));
        let problem = |message| Problem::error(Code::VoidPattern, message);
        if branches.iter().all(|it| deep || clash(&it.facts))
            && branches.iter().all(|it| self.is_void(&it.rule.pattern))
        {
            let problem = problem("the left side can never match");
            let fix = Correction::new(self.files.text(rule.span), rule.span);
            return Some(match self.culprit(&branches[0]) {
                Some(span) => {
                    let problem = problem.label(span, "rules out all that the rest matches");
                    // Without its condition, the rule would delete just what its author meant to spare.
                    match &rule.action {
                        Action::Rewrite(right_side) if !right_side.deleted.is_empty() => {
                            problem.hint("change it, or the steps that it contradicts")
                        }
                        _ => fix.offer(problem, "without it", fix.replace(span, "")),
                    }
                }
                None if self.files.text(whole).contains("[0]") => {
                    let corrected = self.files.text(rule.span).trim().replace("[0]", "[1]");
                    fix.offer(problem.label(whole, "has a position 0").hint("positions start at 1"), "for the first", corrected)
                }
                None => problem.label(whole, "no document has such nodes").hint(
                    "look for a step that cannot follow the one before it, or for qualifiers that contradict each other",
                ),
            });
        }
        let is_suspect = |rule_facts: &RuleFacts| {
            deep && !(phase.within.is_empty() && phase.except.is_empty())
                || phase.except.iter().any(|region| {
                    is_plain_step(region) && rule_facts.focus.seems_within(&NodeClasses::of(region))
                })
        };
        let mut is_excluded =
            |it: &RuleFacts| self.never(all(vec![anywhere(it.at_mark().assumed()), in_region(it, phase)]));
        (branches.iter().all(is_suspect) && branches.iter().all(&mut is_excluded)).then(|| {
            let problem = problem(
                "the left side can never match in the part of the document that its phase is confined to",
            );
            let regions = phase.within.iter().chain(&phase.except);
            let problem = regions.fold(problem.label(whole, "matches only elsewhere"), |it, region| {
                it.label(region.span, "confines it")
            });
            problem.hint("move the rule to a phase that is not confined so")
        })
    }

    fn is_void(&mut self, pattern: &Pattern<Expr>) -> bool {
        let is_bare = pattern.guard.is_none()
            && matches!(&pattern.steps[..], [only] if only.conditions.is_empty() && is_plain_step(&only.select));
        !is_bare && self.never(Constraints::of(pattern).assumed())
    }

    /// A qualifier, or the `where`, without which the left side is not void. Negations come first.
    fn culprit(&mut self, rule_facts: &RuleFacts) -> Option<Span> {
        let pattern = &rule_facts.rule.pattern;
        let fix = Correction::new(self.files.text(rule_facts.rule.span), rule_facts.rule.span);
        let mut candidates = Vec::new();
        for (id, step) in pattern.steps.iter().enumerate().rev() {
            for index in (0..step.conditions.len()).rev() {
                let mut without = pattern.clone();
                let condition = without.steps[id].conditions.remove(index);
                let is_positive = !matches!(condition.kind, ExprKind::Not(_));
                candidates.extend(enclosed(&fix, condition.span).map(|span| (is_positive, span, without)));
            }
        }
        candidates.sort_by_key(|(is_positive, ..)| *is_positive);
        if let Some(guard) = &pattern.guard {
            let start = fix
                .find_before("where", guard.span.start)
                .zip(fix.find_before("->", rule_facts.rule.right_span.start));
            let span = start.map(|(start, arrow)| Span { end: arrow.start, ..start });
            candidates.extend(span.map(|span| (true, span, Pattern { guard: None, ..pattern.clone() })));
        }
        let found = candidates.into_iter().find(|(_, _, without)| !self.is_void(without));
        found.filter(|_| !self.prover.is_spent()).map(|(_, span, _)| span)
    }
}

fn is_plain_step(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Step(step) if step.predicates.is_empty())
        && !NodeClasses::of(expr).kinds().is_empty()
}

/// The span with its square brackets, if it is a whole qualifier.
fn enclosed(fix: &Correction, span: Span) -> Option<Span> {
    let whole = fix.find_before("[", span.start)?.to(fix.find("]", span.end)?);
    let inner = fix.text(Span { start: whole.start + 1, end: whole.end - 1, ..whole });
    (inner.trim() == fix.text(span).trim()).then_some(whole)
}
