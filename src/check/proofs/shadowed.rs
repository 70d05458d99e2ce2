//! `shadowed`: a rule that never fires, since wherever it matches the strategy has something to do first.

use super::outline::{Words, suggest};
use super::rule_facts::{RuleFacts, focus_mark, left_side, step};
use super::{Effort, ProofRun};
use crate::check::containment::rewrite::{all, any, not};
use crate::check::containment::{anywhere, holds};
use crate::diagnostic::{Code, Correction, Problem};
use crate::language::ir::{Action, Axis, Expr, ExprKind, Phase, Rule, Strategy, Test};

/// How many rules may share the shadowing between them.
const MOST_RIVALS: usize = 8;

#[derive(Clone, Copy)]
struct Rival<'a> {
    rule_facts: &'a RuleFacts<'a>,
    /// Whether its focus comes earlier in post-order; else it is an earlier rule with the same focus.
    elsewhere: bool,
}

/// In a conversion, a rule comes first only in its own mode, and may still hand its node on.
/// One that overrides a rule of another file is meant to.
fn keeps_its_node_from(early: &Rule<Expr>, late: &Rule<Expr>) -> bool {
    let (Action::Convert(own), Action::Convert(other)) = (&early.action, &late.action) else { return true };
    let mut may_give_it = |part: &Expr| match &part.kind {
        ExprKind::Step(step) => !matches!(step.axis, Axis::Child | Axis::Attribute | Axis::Descendant),
        ExprKind::Variable(var) => var.ty.may_be_nodes(),
        kind => *kind == ExprKind::Root,
    };
    let mut hands_on = false;
    own.content
        .iter()
        .for_each(|hole| hole.for_each_part(&mut |part, _| hands_on |= part.any(&mut may_give_it)));
    own.mode == other.mode && early.span.file == late.span.file && !hands_on
}

impl ProofRun<'_> {
    pub(super) fn shadowed<'a>(
        &mut self,
        branches: &[RuleFacts],
        rules: &'a [RuleFacts<'a>],
        phase: &Phase<Expr>,
    ) -> Option<Problem> {
        let mut rivals = Vec::new();
        for branch in branches {
            let suspects = self.suspects(branch, rules, phase);
            rivals.extend(self.winners(branch, suspects, phase)?);
        }
        rivals.sort_by_key(|rival| rival.rule_facts.rule.number);
        rivals.dedup_by_key(|rival| rival.rule_facts.rule.number);
        let mut problem = self.report_shadowed(&branches[0], &rivals, phase);
        if matches!(phase.strategy, Strategy::Convert(_)) {
            problem.fixes.clear();
            problem.hint = Some(
                "in a conversion the first rule that applies wins, so put the narrower one above".into(),
            );
        }
        Some(problem)
    }

    fn suspects<'a>(
        &mut self,
        late: &RuleFacts,
        rules: &'a [RuleFacts<'a>],
        phase: &Phase<Expr>,
    ) -> Vec<Rival<'a>> {
        if !self.may_compare(rules.len()) {
            return Vec::new();
        }
        let mut suspects = Vec::new();
        let number = late.rule.number;
        // Two rules may share the shadowing by asking for a thing and for its absence.
        let peers = rules.iter().filter(|it| self.effort == Effort::Deep && it.may_share_focus(late));
        let offers = peers.fold(late.offers, |offers, peer| offers.with(Words::denied(&peer.facts)));
        let others = rules.iter().filter(|it| offers.includes(it.needs) && it.rule.number != number);
        for rule_facts in others.filter(|rule_facts| rule_facts.can_fire()) {
            let same = rule_facts.rule.number < number
                && rule_facts.may_share_focus(late)
                && keeps_its_node_from(rule_facts.rule, late.rule);
            // `except` may hide a node inside the focus from the other rule.
            let earlier = !phase.is_once() && phase.except.is_empty();
            let kinds = [(false, same), (true, earlier)].into_iter().filter(|(_, possible)| *possible);
            for (elsewhere, _) in kinds {
                let likely = self.may_compare(50) && suggest(&late.facts, rule_facts.firing(), elsewhere);
                if likely || self.effort == Effort::Deep {
                    suspects.push((!likely, Rival { rule_facts, elsewhere }));
                }
            }
        }
        suspects.sort_by_key(|(unlikely, rival)| (*unlikely, rival.elsewhere));
        suspects.into_iter().map(|(_, rival)| rival).take(MOST_RIVALS).collect()
    }

    /// A small set of the suspects of which one always fires before the shadowed rule could.
    fn winners<'a>(
        &mut self,
        late: &RuleFacts,
        mut suspects: Vec<Rival<'a>>,
        phase: &Phase<Expr>,
    ) -> Option<Vec<Rival<'a>>> {
        let mut always_first = |rivals: &[Rival]| {
            let first = any(rivals.iter().map(|rival| comes_first(rival, phase)).collect());
            !rivals.is_empty() && self.never(all(vec![late.at_mark().assumed(), not(anywhere(first))]))
        };
        if always_first(suspects.get(..1)?) {
            return Some(suspects[..1].to_vec());
        }
        if suspects.len() == 1 || !always_first(&suspects) {
            return None;
        }
        for index in (0..suspects.len()).rev() {
            let rival = suspects.remove(index);
            if !always_first(&suspects) {
                suspects.insert(index, rival);
            }
        }
        Some(suspects)
    }

    fn report_shadowed(&mut self, late: &RuleFacts, rivals: &[Rival], phase: &Phase<Expr>) -> Problem {
        let destroys = rivals.iter().any(|rival| rival.elsewhere);
        let message = match destroys {
            true => "this rule never fires: what it looks for is always rewritten first",
            false => "this rule never fires: wherever it matches, an earlier rule does",
        };
        let mut problem =
            Problem::warning(Code::Shadowed, message).label(late.rule.left_span, "never gets its turn");
        for rival in rivals {
            let label = if rival.elsewhere { "fires first, at an earlier node" } else { "takes its matches" };
            problem = problem.label(rival.rule_facts.rule.left_span, label);
        }
        let (own, others) = (
            self.text(late),
            rivals.iter().map(|it| self.text(it.rule_facts)).collect::<Vec<_>>().join("; "),
        );
        let is_twin = |rival: &Rival| {
            self.never(all(vec![
                rival.rule_facts.at_mark().assumed(),
                not(anywhere(late.fires(late.at_mark()))),
            ]))
        };
        let (hint, advice, corrected) = if destroys {
            let within: String = phase
                .within
                .iter()
                .take(1)
                .map(|it| format!(" within {}", self.files.text(it.span)))
                .collect();
            let hint = "inner nodes are rewritten first, so give it an earlier phase";
            (hint, "for example", format!("{own}; phase{within}; {others}"))
        } else if rivals.iter().any(is_twin) {
            (
                "both match the same nodes, so keep one",
                "or run them in turn",
                format!("{others}; phase; {own}"),
            )
        } else {
            ("put the narrower rule first", "for example", format!("{own}; {others}"))
        };
        let spans = rivals.iter().map(|it| it.rule_facts.rule.span).chain([late.rule.span]).collect();
        match Correction::of_neighbours(self.files, spans) {
            Some(fix) => fix.offer(problem.hint(hint), advice, corrected),
            None => problem.hint(hint),
        }
    }
}

/// True at a context node only if the rival fires there before a rule at the marked focus could.
fn comes_first(rival: &Rival, phase: &Phase<Expr>) -> Expr {
    if !rival.elsewhere {
        return rival.rule_facts.fires(rival.rule_facts.at_mark());
    }
    // A node inside the focus is `within` whatever the focus is, but one before it need not be.
    let axes =
        [Axis::Ancestor, Axis::Following].into_iter().take(if phase.within.is_empty() { 2 } else { 1 });
    let earlier = any(axes.map(|axis| holds(step(axis, Test::Node), focus_mark())).collect());
    let pattern = &rival.rule_facts.rule.pattern;
    rival.rule_facts.fires(left_side(pattern).require(pattern.focus, earlier))
}
