//! Leftmost-innermost: apply the first solution that changes the tree at the first focus in post-order, and repeat.

use super::agenda::Visit;
use super::phase::{PhaseRun, show_fence};
use crate::compile::{CompiledRule, TargetRead};
use crate::diagnostic::Result;
use crate::machine::{Interest, Watcher};
use crate::plan::NodeTest;
use crate::tree::Node;

impl PhaseRun<'_, '_> {
    pub fn innermost(&mut self) -> Result<()> {
        let mut agenda = self.start(!self.phase.settles_at_once);
        let mut woken = Vec::new();
        while let Some(visit) = agenda.next(self.tree, self.machine) {
            let Visit::Leave(focus) = visit else { continue };
            if !self.step_at(focus)? {
                self.machine.leave_watcher(Watcher::Focus(focus));
                agenda.leave();
                continue;
            }
            self.budget.check_depth(self.tree, agenda.depth(), focus)?;
            self.machine.absorb(self.tree, &mut woken);
            agenda.revisit(self.tree, &mut woken);
            self.tree.clear_journal();
        }
        self.machine.check()
    }

    /// Whether it made a step that calls for revisiting.
    #[inline]
    fn step_at(&mut self, focus: Node) -> Result<bool> {
        for rule in self.rules_at(focus) {
            let found = rule.search.has_solution(&mut self.machine.on(self.tree), focus);
            self.machine.check().map_err(|problem| problem.at(self.tree.offset(focus)))?;
            if found && (self.apply(rule, focus)? || self.apply_later_solution(rule, focus)?) {
                self.count_step(rule, focus, 0)?;
                if !self.phase.settles_at_once {
                    return Ok(true);
                }
                self.tree.clear_journal();
            }
        }
        Ok(false)
    }

    /// The tree cannot change under a search, so the solutions after the first are saved, and then tried.
    fn apply_later_solution(&mut self, rule: &CompiledRule, focus: Node) -> Result<bool> {
        for solution in rule.search.later_solutions(&mut self.machine.on(self.tree), focus) {
            self.machine.check().map_err(|problem| problem.at(self.tree.offset(focus)))?;
            rule.search.restore(self.machine, solution);
            if self.apply(rule, focus)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Applies the solution that is in the machine's slots, if that changes the tree.
    #[inline]
    fn apply(&mut self, rule: &CompiledRule, focus: Node) -> Result<bool> {
        self.outcome.rules[rule.number].matched = true;
        show_fence(rule, focus, self.tree, self.machine);
        let draft = self.builder.draft(&rule.operations, self.tree, self.machine);
        let changed = draft.and_then(|draft| self.builder.apply(&rule.operations, draft, self.tree));
        let changed = changed.map_err(|problem| problem.at(self.tree.offset(focus)))?;
        if !changed {
            self.tree.clear_journal();
            rule.target_reads.iter().for_each(|&read| self.watch_target(read));
        }
        Ok(changed)
    }

    fn watch_target(&mut self, read: TargetRead) {
        let (TargetRead::Own(slot, _) | TargetRead::Siblings(slot)) = read else {
            return self.machine.remember(self.tree.root(), Interest::Anything);
        };
        for index in 0..self.machine.nodes_in(slot).len() {
            let node = self.machine.nodes_in(slot)[index];
            match (read, self.tree.parent(node)) {
                (TargetRead::Own(_, interest), _) => self.machine.remember(node, interest),
                (_, Some(parent)) => self.machine.remember(parent, Interest::Children(NodeTest::ANY)),
                (_, None) => {}
            }
        }
    }
}
