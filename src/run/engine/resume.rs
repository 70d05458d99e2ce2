//! A focus with many solutions, of which each step uses one. Without a place to resume, every step would
//! find all of them again, and try again all that were passed over.

use super::phase::PhaseRun;
use crate::compile::CompiledRule;
use crate::diagnostic::Result;
use crate::document::tree::Node;
use crate::rewrite::eval::Watcher;
use crate::rewrite::matching::Saved;

/// With fewer solutions, finding them again costs less than watching them.
pub const MANY: usize = 16;

/// The solutions of one rule that have not been passed over, the next one last. They hold until
/// [`Watcher::Solutions`] is woken: it watches all that was read for them, inside the focus too.
pub struct Resumption<'s> {
    pub focus: Node,
    rule: &'s CompiledRule,
    solutions: Vec<Saved<'s>>,
}

impl<'s> PhaseRun<'_, 's> {
    pub(super) fn save_solutions(&mut self, rule: &'s CompiledRule, focus: Node) -> Result<()> {
        self.machine.watch_inside(true);
        let mut solutions = rule.search.solutions(&mut self.machine.on(self.tree), focus);
        self.machine.leave_watcher(Watcher::Solutions(focus));
        solutions.reverse();
        self.resumptions.push(Resumption { focus, rule, solutions });
        self.machine.check().map_err(|problem| problem.at(self.tree.offset(focus)))
    }

    /// Applies the first saved solution that changes the tree, and says whether there was one.
    /// `None` if the rule has nothing saved at this focus.
    #[inline]
    pub(super) fn resume(&mut self, rule: &CompiledRule, focus: Node) -> Option<Result<bool>> {
        let index = self
            .resumptions
            .iter()
            .rposition(|saved| saved.focus == focus && std::ptr::eq(saved.rule, rule))?;
        self.machine.watch_inside(true);
        let changed = self.try_saved(index, rule, focus);
        self.machine.watch_inside(false);
        Some(changed)
    }

    fn try_saved(&mut self, index: usize, rule: &CompiledRule, focus: Node) -> Result<bool> {
        while let Some(solution) = self.resumptions[index].solutions.last() {
            rule.search.restore(self.machine, focus, solution);
            if self.apply(rule, focus, &rule.target_reads)? {
                return Ok(true);
            }
            self.machine.leave_watcher(Watcher::Solutions(focus));
            self.resumptions[index].solutions.pop();
        }
        Ok(false)
    }
}
