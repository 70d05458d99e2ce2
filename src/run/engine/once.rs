//! `once`: find all solutions and their values on the tree as it is, and then apply them in document order.

use super::agenda::Visit;
use super::phase::{PhaseRun, show_fence};
use crate::compile::CompiledRule;
use crate::diagnostic::Result;
use crate::document::tree::Node;
use crate::rewrite::building::Draft;

type Drafts<'s> = Vec<(&'s CompiledRule, Node, Draft)>;

impl<'s> PhaseRun<'_, 's> {
    pub fn once(&mut self) -> Result<()> {
        let mut agenda = self.start(false);
        let mut drafts = Drafts::new();
        while let Some(visit) = agenda.next(self.tree, self.machine) {
            match visit {
                Visit::Enter(focus) => {
                    self.budget.check_cancelled()?;
                    self.draft_at(focus, &mut drafts).map_err(|p| p.at(self.tree.offset(focus)))?
                }
                Visit::Leave(_) => agenda.leave(),
            }
        }
        self.machine.check()?;
        for (rule, focus, draft) in drafts {
            let start = self.tree.journal().len();
            let changed = self.builder.apply_once(&rule.operations, draft, self.tree);
            if changed.map_err(|problem| problem.at(self.tree.offset(focus)))? {
                self.count_step(rule, focus, start)?;
            }
        }
        self.builder.finish_once(self.tree);
        Ok(())
    }

    /// Drafts every solution of the earliest editing rule that has one, and of the rules before it that only report.
    fn draft_at(&mut self, focus: Node, drafts: &mut Drafts<'s>) -> Result<()> {
        let mut reported = None;
        for rule in self.rules_at(focus) {
            // The branches of a union are one rule.
            if reported == Some(rule.number) {
                continue;
            }
            let earlier = drafts.len();
            let mut outcome = Ok(());
            rule.search.solve(&mut self.machine.on(self.tree), focus, &mut |eval| {
                let (tree, machine) = (eval.tree, eval.machine());
                show_fence(rule, focus, tree, machine);
                let draft =
                    machine.check().and_then(|()| self.builder.draft(&rule.operations, tree, machine));
                outcome = draft.and_then(|draft| {
                    drafts.push((rule, focus, draft));
                    self.budget.check_size(tree, drafts.len(), rule.number, focus)
                });
                outcome.is_ok()
            });
            outcome.and(self.machine.check())?;
            if drafts.len() > earlier {
                self.outcome.rules[rule.number].matched |= rule.operations.counts_as_match();
                if !rule.operations.only_reports() {
                    break;
                }
                reported = Some(rule.number);
            }
        }
        Ok(())
    }
}
