//! `endless`: rules that, once one of them has matched, keep a phase from ever ending.
//!
//! The invariant is that some rule of a cycle has a solution that changes the tree. Each rule of the cycle
//! restores it, since its result matches the next; and each other rule of the phase keeps it.

use std::collections::BTreeSet;

use super::after::after;
use super::effects::{Change, MustChange, Touch};
use super::footprint::Footprint;
use super::outline::{Fact, Words, outline, suggest};
use super::rule_facts::{RuleFacts, step};
use super::{Effort, ProofRun};
use crate::check::containment::rewrite::{all, not};
use crate::check::containment::{Constraints, anywhere};
use crate::diagnostic::{Code, Correction, Problem, Span};
use crate::language::ir::{
    Action, Assertion, Axis, Expr, ExprKind, Kinds, Origin, Pattern, Phase, Relation, RowKind, StepId,
    Subject, Test,
};

const LONGEST_CYCLE: usize = 6;

/// What is true after a rule has fired, and the rules that seem to match then.
#[derive(Default)]
struct Sequel {
    after: Option<Expr>,
    next: Vec<usize>,
}

impl ProofRun<'_> {
    pub(super) fn endless(&mut self, rules: &[RuleFacts], phase: &Phase<Expr>) -> Vec<Problem> {
        let sequels: Vec<_> = (0..rules.len()).map(|index| self.sequel(index, rules)).collect();
        let search = Search { rules, sequels: &sequels, phase };
        let (mut reported, mut problems) = (Vec::new(), Vec::new());
        for start in 0..rules.len() {
            if !reported.contains(&rules[start].rule.number)
                && let Some(cycle) = search.extend(self, &mut vec![start])
            {
                let mut cycle: Vec<_> = cycle.into_iter().map(|index| &rules[index]).collect();
                reported.extend(cycle.iter().map(|rule_facts| rule_facts.rule.number));
                cycle.dedup_by_key(|rule_facts| rule_facts.rule.number);
                problems.push(self.report_endless(&cycle, phase));
            }
        }
        problems
    }

    fn sequel(&mut self, index: usize, rules: &[RuleFacts]) -> Sequel {
        let rule_facts = &rules[index];
        let Some(after) =
            (self.may_compare(rules.len()) && rule_facts.can_fire()).then(|| after(rule_facts)).flatten()
        else {
            return Sequel::default();
        };
        let facts = outline(&after);
        let offers = Words::of(&facts, true);
        let mut next: Vec<_> =
            (0..rules.len()).filter(|&other| offers.includes(rules[other].needs)).collect();
        next.retain(|&other| {
            let likely = || suggest(&facts, &unmarked(rules[other].firing()), false);
            rules[other].can_fire()
                && (self.effort == Effort::Deep && other == index || self.may_compare(50) && likely())
        });
        Sequel { after: Some(after), next }
    }

    fn report_endless(&self, cycle: &[&RuleFacts], phase: &Phase<Expr>) -> Problem {
        let [only] = cycle else {
            let problem =
                Problem::error(Code::Endless, "these rules feed each other, so the run would never end");
            let labelled = cycle.iter().fold(problem, |problem, it| {
                problem.label(it.rule.left_span, "matches the result of the one before")
            });
            let compete = cycle
                .iter()
                .enumerate()
                .any(|(index, a)| cycle[..index].iter().any(|b| a.may_share_focus(b)));
            let labelled = labelled.hint("add a qualifier that a result fails, or use `once`");
            let spans: Vec<Span> = cycle.iter().map(|it| it.rule.span).collect();
            let Some(fix) = Correction::of_neighbours(self.files, spans.clone()) else { return labelled };
            let is_whole_phase = phase.within.is_empty()
                && phase.except.is_empty()
                && phase.rules.iter().all(|rule| spans.contains(&rule.span));
            if is_whole_phase && !compete {
                return fix.offer(
                    labelled,
                    "to rewrite each node only once",
                    format!("phase once; {}", fix.apply([])),
                );
            }
            let each_once = spans.iter().map(|&span| (Span { end: span.start, ..span }, "once ".to_owned()));
            return fix.offer(
                labelled,
                "to apply each rule once, in turn",
                fix.apply(each_once.collect::<BTreeSet<_>>()),
            );
        };
        let fix = Correction::new(self.files.text(only.rule.span), only.rule.span);
        let problem = Problem::error(
            Code::Endless,
            "the result always matches this rule again, so the run would never end",
        )
        .label(only.rule.left_span, "matches again")
        .label(only.rule.right_span, "after this")
        .hint("add a qualifier that the result fails");
        fix.offer(problem, "or rewrite each node only once", fix.once())
    }
}

fn unmarked(facts: &[Fact]) -> Vec<Fact> {
    let others = facts.iter().filter(|fact| **fact != Fact::Focus);
    let strip = |fact: &Fact| match fact {
        Fact::Has(axis, classes, inner) => Fact::Has(*axis, classes.clone(), unmarked(inner)),
        Fact::Either(cases) => Fact::Either(cases.iter().map(|case| unmarked(case)).collect()),
        other => other.clone(),
    };
    others.map(strip).collect()
}

struct Search<'a> {
    rules: &'a [RuleFacts<'a>],
    sequels: &'a [Sequel],
    phase: &'a Phase<Expr>,
}

impl Search<'_> {
    /// A proved cycle that begins with `path`, and has no rule before its first.
    fn extend(&self, proof_run: &mut ProofRun, path: &mut Vec<usize>) -> Option<Vec<usize>> {
        let next = &self.sequels[*path.last()?].next;
        if next.contains(&path[0]) && self.never_ends(proof_run, path) {
            return Some(path.clone());
        }
        for &rule in next {
            if rule > path[0]
                && !path.contains(&rule)
                && path.len() < LONGEST_CYCLE
                && proof_run.may_compare(50)
            {
                path.push(rule);
                let found = self.extend(proof_run, path);
                path.pop();
                if found.is_some() {
                    return found;
                }
            }
        }
        None
    }

    fn never_ends(&self, proof_run: &mut ProofRun, cycle: &[usize]) -> bool {
        if !proof_run.may_compare(10 * self.rules.len()) || !self.stays_in_region(cycle) {
            return false;
        }
        let footprints: Vec<_> = cycle.iter().map(|&index| footprint(&self.rules[index])).collect();
        let is_threat = |other: &usize| {
            !cycle.contains(other)
                && cycle.iter().zip(&footprints).any(|(&own, reads)| self.threatens(*other, own, reads))
        };
        // A rule that may spoil a match is harmless if it always leaves another.
        let rejoin =
            |other: usize| Some((other, *self.sequels[other].next.iter().find(|next| cycle.contains(next))?));
        let Some(mut steps) = (0..self.rules.len()).filter(is_threat).map(rejoin).collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        steps.extend(cycle.iter().copied().zip(cycle.iter().copied().cycle().skip(1)));
        steps.into_iter().all(|(from, to)| self.leads_to(proof_run, from, to))
    }

    fn is_confined(&self) -> bool {
        !self.phase.within.is_empty() || !self.phase.except.is_empty()
    }

    /// In a confined phase, the next match must have the same focus.
    fn leads_to(&self, proof_run: &mut ProofRun, from: usize, to: usize) -> bool {
        let (next, Some(after)) = (&self.rules[to], &self.sequels[from].after) else { return false };
        let left = if self.is_confined() { next.at_mark() } else { Constraints::of(&next.rule.pattern) };
        let keeps_place = !self.is_confined() || keeps_ancestors(&self.rules[from]);
        keeps_place && proof_run.never(all(vec![anywhere(after.clone()), not(anywhere(next.fires(left)))]))
    }

    /// Whether no rule can take a focus out of the phase's region.
    fn stays_in_region(&self, cycle: &[usize]) -> bool {
        self.phase.within.iter().chain(&self.phase.except).all(|region| {
            let mut reads = Footprint::of(region, &self.rules[cycle[0]].rule.pattern);
            reads.counts = true;
            self.rules.iter().all(|rule_facts| !spoils(rule_facts, &reads))
        })
    }

    /// Whether `other` may fire before a match of `own`, which reads `reads`, and spoil it.
    fn threatens(&self, other: usize, own: usize, reads: &Footprint) -> bool {
        let (rival, rule_facts) = (&self.rules[other], &self.rules[own]);
        // Suppose that the match is one named node, and the other rule changes only its own focus's subtree. Then it
        // can spoil the match only by firing at that very node, and there the earlier rule wins.
        let effects = rival.effects();
        let is_inward =
            |touch: &Touch| touch.change == Change::Added || in_focus(&rival.rule.pattern, touch.step, false);
        let cannot_reach = (other > own || !rival.may_share_focus(rule_facts))
            && !effects.wild
            && effects.touches.iter().all(is_inward);
        !(cannot_reach && is_bare(rule_facts)) && spoils(rival, reads)
    }
}

/// Whether its left side is one child step with nothing but a node test, and it always changes the tree.
fn is_bare(rule_facts: &RuleFacts) -> bool {
    let pattern = &rule_facts.rule.pattern;
    let [only] = &pattern.steps[..] else { return false };
    matches!(rule_facts.effects().must_change, MustChange::Always)
        && matches!(&only.select.kind, ExprKind::Step(step) if step.axis == Axis::Child && step.predicates.is_empty())
        && only.stands()
        && only.origin == Origin::Context
        && only.conditions.is_empty()
        && pattern.guard.is_none()
        && !rule_facts.focus.may_be(Kinds::TEXT)
}

fn footprint(rule_facts: &RuleFacts) -> Footprint {
    let pattern = &rule_facts.rule.pattern;
    let mut condition = rule_facts.fires(Constraints::of(pattern));
    if pattern.focus.is_none() {
        // The context node is the focus, so a rule that fires there may remove it.
        condition = all(vec![condition, step(Axis::Itself, Test::Element)]);
    }
    Footprint::of(&condition, pattern)
}

/// Whether a rule that fires at or before the focus of a match may change what it reads. What it removes
/// inside its own focus is no ancestor of that other focus.
fn spoils(rule_facts: &RuleFacts, reads: &Footprint) -> bool {
    let is_far = |touch: &Touch| {
        matches!(touch.change, Change::Moved | Change::Removed)
            && !in_focus(&rule_facts.rule.pattern, touch.step, false)
    };
    rule_facts.effects().wild
        || rule_facts.effects().touches.iter().any(|touch| reads.is_hit_by(touch) || is_far(touch))
}

/// Whether a step's nodes lie inside the focus, or unless `strictly` are the focus.
fn in_focus(pattern: &Pattern<Expr>, id: Option<StepId>, strictly: bool) -> bool {
    let Some(step) = id.map(|id| &pattern.steps[id.0]) else { return false };
    if id == pattern.focus {
        return !strictly;
    }
    let strictly = match step.relation {
        Relation::ChildOrAttribute => false,
        Relation::Axis(Axis::Child | Axis::Attribute | Axis::Descendant)
        | Relation::Deep(Axis::Child | Axis::Attribute) => false,
        Relation::Axis(Axis::FollowingSibling | Axis::PrecedingSibling) => true,
        _ => return false,
    };
    match step.origin {
        Origin::Step(origin) => in_focus(pattern, Some(origin), strictly),
        origin => origin == Origin::Context && pattern.focus.is_none() && !strictly,
    }
}

/// Whether the focus has all its ancestors afterwards, and no others but new ones.
fn keeps_ancestors(rule_facts: &RuleFacts) -> bool {
    let Action::Rewrite(right_side) = &rule_facts.rule.action else { return false };
    let only_wraps = matches!(&rule_facts.rule.pattern.steps[..], [only] if only.relation == Relation::Axis(Axis::Child))
        && !right_side.right_steps.iter().any(|right_step| matches!(right_step.subject, Subject::Root))
        && right_side.right_steps[0]
            .assertions
            .iter()
            .all(|assertion| matches!(assertion, Assertion::Row(row) if row.kind == RowKind::Children));
    only_wraps || !rule_facts.effects().touches.iter().any(|touch| touch.change == Change::Moved)
}
