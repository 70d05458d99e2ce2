//! What both strategies work with.

use super::agenda::Agenda;
use super::budget::Budget;
use super::{Outcome, trace};
use crate::building::Builder;
use crate::compile::{CompiledPhase, CompiledRule};
use crate::diagnostic::Result;
use crate::machine::Machine;
use crate::tree::{Node, Tree};

pub struct PhaseRun<'a, 's> {
    pub phase: &'s CompiledPhase,
    pub tree: &'a mut Tree<'s>,
    pub machine: &'a mut Machine<'s>,
    pub builder: &'a mut Builder<'s>,
    pub budget: &'a mut Budget<'s>,
    pub outcome: &'a mut Outcome,
    pub trace: bool,
}

impl<'s> PhaseRun<'_, 's> {
    pub fn start(&mut self, watching: bool) -> Agenda<'s> {
        self.machine.restart(watching);
        self.tree.clear_journal();
        Agenda::new(self.phase, self.tree)
    }

    /// The rules that may have a solution at `focus`, in order.
    #[inline]
    pub fn rules_at(&self, focus: Node) -> impl Iterator<Item = &'s CompiledRule> + use<'s> {
        let rules = &self.phase.rules;
        self.phase.dispatch.rules(self.tree, focus).map(|index| &rules[index])
    }

    /// Counts a step, whose edits are those of the journal from `start` on.
    #[inline]
    pub fn count_step(&mut self, rule: &CompiledRule, focus: Node, start: usize) -> Result<()> {
        self.outcome.steps += 1;
        self.outcome.rules[rule.number].fired += 1;
        if self.trace {
            self.outcome.trace.push(trace::step(self.tree, rule.number, focus, start));
        }
        self.budget.spend(self.tree, self.outcome.steps, rule.number, focus)
    }
}
