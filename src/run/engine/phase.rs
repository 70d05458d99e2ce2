//! What both strategies work with.

use super::agenda::Agenda;
use super::budget::Budget;
use super::resume::Resumption;
use super::{Options, Outcome, trace};
use crate::compile::{CompiledPhase, CompiledRule, TargetRead};
use crate::diagnostic::{Code, Problem, Result};
use crate::document::tree::{Flags, Node, Tree};
use crate::rewrite::building::Builder;
use crate::rewrite::eval::{Machine, Mark};

pub struct PhaseRun<'a, 's> {
    pub phase: &'s CompiledPhase,
    pub tree: &'a mut Tree<'s>,
    pub machine: &'a mut Machine<'s>,
    pub builder: &'a mut Builder<'s>,
    pub budget: &'a mut Budget<'s>,
    pub outcome: &'a mut Outcome,
    pub options: &'a Options,
    pub resumptions: Vec<Resumption<'s>>,
}

impl<'s> PhaseRun<'_, 's> {
    pub fn start(&mut self, watching: bool) -> Agenda<'s> {
        self.machine.restart(watching);
        self.tree.clear_journal();
        Agenda::new(self.phase, self.tree)
    }

    /// The rules that may have a solution at `focus`, in order.
    #[inline]
    pub fn rules_at(&mut self, focus: Node) -> impl Iterator<Item = &'s CompiledRule> + use<'s> {
        let mut is_whole = true;
        if let Some(fence) = self.machine.fence() {
            if self.phase.dispatch.takes_text {
                fence.try_text(self.tree, focus);
            }
            is_whole = fence.mark_of(focus) == Mark::Whole;
            self.machine.watch_inside(!is_whole);
        }
        let rules = &self.phase.rules;
        self.phase.dispatch.rules(self.tree, focus, is_whole).map(|index| &rules[index])
    }

    /// Counts a step, whose edits are those of the journal from `start` on.
    #[inline]
    pub fn count_step(&mut self, rule: &CompiledRule, focus: Node, start: usize) -> Result<()> {
        self.outcome.steps += 1;
        self.outcome.rules[rule.number].fired += 1;
        if let Some(fence) = self.machine.fence() {
            fence.edited(self.tree, &self.tree.journal()[start..]);
            fence.cross_if(
                self.builder.searched_parents().iter().any(|&node| fence.mark_of(node) != Mark::Whole),
            );
        }
        if self.options.trace {
            self.outcome.trace.push(trace::step(self.tree, rule.number, focus, start));
        }
        if self.options.lint {
            self.note_finding(rule.number, focus);
        }
        self.budget.spend(self.tree, self.outcome.steps, rule.number, focus)
    }

    /// Reports a place of the original that a rule has changed, once for the rule.
    #[cold]
    fn note_finding(&mut self, rule: usize, focus: Node) {
        let tree = &*self.tree;
        if tree.flags(focus).intersects(Flags::NEW | Flags::COPY) {
            return;
        }
        let offset = tree.offset(focus).unwrap_or(0);
        if self.outcome.rewritten.insert((rule, offset)) {
            // Callers tell such a finding from those of `warn` and `fail` by its having neither's code.
            let finding = Problem::warning(Code::NoEffect, "would be rewritten");
            let finding = finding.label(self.budget.span_of(rule), "this rule").at(Some(offset));
            self.builder.tally.findings.push((rule, finding));
        }
    }
}

/// Shows a part's fence the solution that is in the machine's slots, before it is drafted.
#[inline]
pub fn show_fence(rule: &CompiledRule, focus: Node, tree: &Tree, machine: &Machine) {
    let Some(fence) = machine.fence() else { return };
    let is_shared = |node: Node| fence.mark_of(node) != Mark::Whole;
    let reads_across = |read: &TargetRead| match *read {
        TargetRead::Own(slot, _) => machine.nodes_in(slot).iter().any(|&node| is_shared(node)),
        TargetRead::Siblings(slot) => {
            machine.nodes_in(slot).iter().any(|&node| tree.parent(node).is_some_and(is_shared))
        }
        TargetRead::Everything => true,
    };
    fence.cross_if(
        is_shared(focus) || fence.is_edge_text(tree, focus) || rule.content_reads.iter().any(reads_across),
    );
}
