//! The state of one phase's run, which the repeating and the `once` strategy share.

use super::agenda::Agenda;
use super::budget::Budget;
use super::resume::Resumption;
use super::{Options, Outcome, files, trace};
use crate::compile::{Compiled, CompiledPhase, CompiledRule, RuleInfo, TargetRead};
use crate::diagnostic::{Code, Problem, Result};
use crate::document::tree::{Flags, Kind, Node, Tree};
use crate::rewrite::building::Builder;
use crate::rewrite::construct::Construct;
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
        let is_whole = self.approach(focus);
        let rules = &self.phase.rules;
        self.phase.dispatch.rules(self.tree, focus, is_whole).map(|index| &rules[index])
    }

    /// Shows a part's fence that rules are about to be tried at `focus`, and tells whether the part has all of it.
    #[inline(always)]
    pub fn approach(&mut self, focus: Node) -> bool {
        let Some(fence) = self.machine.fence() else { return true };
        if self.phase.dispatch.takes_text {
            fence.try_text(self.tree, focus);
        }
        let is_whole = fence.visit(focus) == Mark::Whole;
        self.machine.watch_inside(!is_whole);
        is_whole
    }

    /// Counts a step, whose edits are those of the journal from `start` on.
    #[inline]
    pub fn count_step(&mut self, rule: &CompiledRule, focus: Node, start: usize) -> Result<()> {
        self.outcome.rules[rule.number].fired += 1;
        self.record_step(rule.number, focus, start);
        self.budget.spend(self.tree, self.outcome.steps, rule.number, focus)
    }

    /// Shows a step to the fence, the trace and the findings.
    #[inline]
    pub fn record_step(&mut self, rule: usize, focus: Node, start: usize) {
        self.outcome.steps += 1;
        if let Some(fence) = self.machine.fence() {
            fence.edited(self.tree, rule, focus, &self.tree.journal()[start..]);
            fence.cross_if(
                self.builder.searched_parents().iter().any(|&node| fence.mark_of(node) != Mark::Whole),
            );
        }
        if self.options.trace {
            self.outcome.trace.push(trace::step(self.tree, rule, focus, start));
        }
        if self.options.lint {
            self.note_finding(rule, focus);
        }
    }

    /// Takes the warnings and the further files that the content of this phase has left.
    pub fn take_effects(&mut self, compiled: &Compiled) -> Result<()> {
        let workshop = self.machine.workshop();
        for warning in workshop.warnings.drain(..) {
            let holds_it = |rule: &RuleInfo| rule.span.contains(warning.labels[0].0);
            match self.options.lint {
                true => self
                    .builder
                    .tally
                    .findings
                    .push((compiled.rules.iter().position(holds_it).unwrap_or(0), warning)),
                false => self.builder.tally.message(warning),
            }
        }
        for file in workshop.files.drain(..) {
            self.outcome.files.push(files::written(file, self.tree, self.options.layout)?);
        }
        Ok(())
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
            // Any code but those of `warn` and `fail` would do: callers show the rule's label in its place.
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
        TargetRead::Own(slot, _) => {
            machine.nodes_in(slot).iter().any(|&node| is_shared(node) && tree.kind(node) != Kind::Attribute)
        }
        TargetRead::Siblings(slot) => {
            machine.nodes_in(slot).iter().any(|&node| tree.parent(node).is_some_and(is_shared))
        }
        TargetRead::Everything => true,
    };
    fence.solved(tree, focus);
    fence.cross_if(rule.content_reads.iter().any(reads_across));
}
