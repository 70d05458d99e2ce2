//! Leftmost-innermost: apply the first solution that changes the tree at the first focus in post-order, and repeat.

use super::agenda::Visit;
use super::phase::{PhaseRun, show_fence};
use super::resume;
use crate::compile::{CompiledRule, TargetRead};
use crate::diagnostic::Result;
use crate::document::tree::Node;
use crate::rewrite::eval::{Interest, Watcher};
use crate::rewrite::plan::NodeTest;

impl<'s> PhaseRun<'_, 's> {
    pub fn innermost(&mut self) -> Result<()> {
        let mut agenda = self.start(!self.phase.settles_at_once);
        let mut woken = Vec::new();
        while let Some(visit) = agenda.next(self.tree, self.machine) {
            let Visit::Leave(focus) = visit else { continue };
            self.budget.check_cancelled()?;
            if !self.step_at(focus)? {
                self.machine.leave_watcher(Watcher::Focus(focus));
                self.resumptions.retain(|saved| saved.focus != focus);
                agenda.leave();
                continue;
            }
            self.budget.check_depth(self.tree, agenda.depth(), focus)?;
            self.budget.check_effort(self.tree, self.machine.effort(), focus)?;
            self.machine.absorb(self.tree, &mut woken);
            self.resumptions.retain(|saved| !woken.contains(&Watcher::Solutions(saved.focus)));
            agenda.revisit(self.tree, &mut woken);
            self.tree.clear_journal();
        }
        self.machine.check()
    }

    /// Tries the rules at a focus. True if one made a step, after which other foci may have to be tried again.
    #[inline]
    fn step_at(&mut self, focus: Node) -> Result<bool> {
        for rule in self.rules_at(focus) {
            let resumed = if self.resumptions.is_empty() { None } else { self.resume(rule, focus) };
            if resumed.unwrap_or_else(|| self.try_rule(rule, focus))? {
                self.count_step(rule, focus, 0)?;
                if !self.phase.settles_at_once {
                    return Ok(true);
                }
                self.tree.clear_journal();
            }
        }
        Ok(false)
    }

    #[inline]
    fn try_rule(&mut self, rule: &'s CompiledRule, focus: Node) -> Result<bool> {
        let found = rule.search.has_solution(&mut self.machine.on(self.tree), focus);
        self.machine.check().map_err(|problem| problem.at(self.tree.offset(focus)))?;
        Ok(found
            && (self.apply(rule, focus, &rule.outer_reads)?
                || rule.search.branches() && self.try_later(rule, focus)?))
    }

    /// The tree cannot change under a search, so the solutions after the first are saved, and then tried.
    fn try_later(&mut self, rule: &'s CompiledRule, focus: Node) -> Result<bool> {
        let solutions = rule.search.solutions(&mut self.machine.on(self.tree), focus);
        self.machine.check().map_err(|problem| problem.at(self.tree.offset(focus)))?;
        let many = resume::MANY;
        #[cfg(feature = "internals")]
        let many = if self.options.index_eagerly { 2 } else { many };
        if solutions.len() >= many {
            self.save_solutions(rule, focus)?;
            return self.resume(rule, focus).unwrap_or(Ok(false));
        }
        for solution in solutions.iter().skip(1) {
            rule.search.restore(self.machine, focus, solution);
            if self.apply(rule, focus, &rule.outer_reads)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Applies the solution that is in the machine's slots, if that changes the tree. If not, `reads` are watched.
    #[inline]
    pub(super) fn apply(&mut self, rule: &CompiledRule, focus: Node, reads: &[TargetRead]) -> Result<bool> {
        self.outcome.rules[rule.number].matched = true;
        show_fence(rule, focus, self.tree, self.machine);
        let draft = self.builder.draft(&rule.operations, self.tree, self.machine);
        let changed = draft.and_then(|draft| self.builder.apply(&rule.operations, draft, self.tree));
        let changed = changed.map_err(|problem| problem.at(self.tree.offset(focus)))?;
        if !changed {
            self.tree.clear_journal();
            reads.iter().for_each(|&read| self.watch_target(read));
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
