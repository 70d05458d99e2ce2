//! A run that changes no tree: each step is found on the input, and becomes splices of its bytes.
//!
//! It serves a program of one phase, as long as the steps are plain edits that leave each other alone.
//! At the first doubt, or any error, it gives up, and the rules are applied to the tree instead.

use super::agenda::Visit;
use super::budget::Budget;
use super::phase::{PhaseRun, show_fence};
use super::{Options, Outcome, check_params, conclude, machine_for, take_warnings};
use crate::compile::{Compiled, CompiledRule, Independence};
use crate::document::tree::{Kind, Node, Tree};
use crate::document::write::{Format, Habits, PlainEdit, Splices};
use crate::rewrite::building::Builder;
use crate::rewrite::eval::{Fence, Mark};

/// Like [`rewrite`](super::rewrite), but the tree stays as it is. A part of a document has a fence, and the
/// habits of the whole.
pub fn splice<'s>(
    compiled: &'s Compiled,
    options: &Options,
    tree: &mut Tree<'s>,
    part: Option<(&'s Fence, &Habits)>,
) -> Option<(Outcome, Splices<'s>)> {
    let [unit] = &compiled.units[..] else { return None };
    let [phase] = &unit.phases[..] else { return None };
    if !phase.may_splice
        || compiled.output() != Format::Xml
        || options.trace
        || options.lint
        || tree.has_unread()
    {
        return None;
    }
    #[cfg(feature = "internals")]
    if options.index_eagerly {
        return None;
    }
    check_params(compiled, &options.params).ok()?;
    let (fence, habits) = part.unzip();
    let mut splices = Splices::new(tree.source(), options.layout, habits)?;
    let (mut builder, mut outcome) = (Builder::new(), Outcome::new(compiled));
    let mut machine = machine_for(unit, options, tree, fence).ok()?;
    if phase.dispatch.may_apply(tree) {
        let budget = &mut Budget::new(compiled, options, tree.source());
        let (machine, builder, outcome) = (&mut machine, &mut builder, &mut outcome);
        let run =
            PhaseRun { phase, tree, machine, builder, budget, outcome, options, resumptions: Vec::new() };
        Splicer { run, splices: &mut splices, edits: Vec::new(), reshaped: None }.walk()?;
    }
    take_warnings(compiled, &mut machine, &mut builder);
    let splices = splices.finish(tree)?;
    Some((conclude(compiled, outcome, tree, fence, &mut builder).ok()?, splices))
}

struct Splicer<'a, 's> {
    run: PhaseRun<'a, 's>,
    splices: &'a mut Splices<'s>,
    /// Those of the latest solution.
    edits: Vec<PlainEdit<'s>>,
    /// Where the focus starts at which children or text were last changed.
    reshaped: Option<usize>,
}

impl<'s> Splicer<'_, 's> {
    fn walk(&mut self) -> Option<()> {
        let (mut agenda, phase) = (self.run.start(false), self.run.phase);
        while let Some(visit) = agenda.next(self.run.tree, self.run.machine) {
            match (visit, &phase.independence) {
                (Visit::Enter(focus), None) => self.once_at(focus)?,
                (Visit::Enter(_), Some(_)) => {}
                (Visit::Leave(focus), independence) => {
                    independence.iter().try_for_each(|independence| self.repeat_at(focus, independence))?;
                    agenda.leave();
                }
            }
        }
        self.run.machine.check().ok()
    }

    /// Takes every solution of the earliest rule that has one.
    fn once_at(&mut self, focus: Node) -> Option<()> {
        for rule in self.run.rules_at(focus) {
            if self.take_solutions(rule, focus)? > 0 {
                break;
            }
        }
        Some(())
    }

    /// Takes the step of each rule in turn, for as long as the focus is one.
    #[inline]
    fn repeat_at(&mut self, focus: Node, independence: &Independence) -> Option<()> {
        let (phase, is_whole) = (self.run.phase, self.run.approach(focus));
        let is_seen = |tree: &Tree, except: Option<usize>| {
            let mut rules = phase.dispatch.rules(tree, focus, false);
            rules.any(|index| Some(index) != except && independence.looks_inside(index))
        };
        // Foci come in post-order, so a step inside this one is the latest.
        let start = self.run.tree.origin(focus)?.span.start;
        if self.reshaped.is_some_and(|reshaped| reshaped >= start) && is_seen(self.run.tree, None) {
            return None;
        }
        for index in phase.dispatch.rules(self.run.tree, focus, is_whole) {
            let step = match self.take_solutions(&phase.rules[index], focus)? {
                0 => continue,
                1 => independence.judge(self.run.tree, index, focus, &self.edits)?,
                _ => return None,
            };
            self.reshaped = if step.reshapes { Some(start) } else { self.reshaped };
            if step.ends_focus {
                break;
            }
            if step.reshapes && is_seen(self.run.tree, Some(index)) {
                return None;
            }
        }
        Some(())
    }

    /// Splices all of a rule's solutions at a focus, and tells how many there were.
    #[inline]
    fn take_solutions(&mut self, rule: &CompiledRule, focus: Node) -> Option<usize> {
        let Splicer { run, splices, edits, .. } = self;
        let PhaseRun { phase, tree, machine, builder, budget, outcome, .. } = run;
        let mut count = 0;
        budget.check_cancelled().ok()?;
        let is_plain = rule.search.solve(&mut machine.on(tree), focus, &mut |eval| {
            let (tree, machine) = (eval.tree, eval.machine());
            let mut take = || {
                show_fence(rule, focus, tree, machine);
                machine.check().ok()?;
                let draft = builder.draft(&rule.operations, tree, machine).ok()?;
                edits.clear();
                builder.plain_edits(&rule.operations, (&draft, phase.once), tree, edits)?;
                let mut changed = false;
                for edit in edits.iter() {
                    if splices.add(tree, edit)? {
                        machine.fence().map_or(Some(()), |fence| show_edit(fence, tree, edit))?;
                        changed = true;
                    }
                }
                builder.finish_plain(&rule.operations, tree, changed || phase.once);
                let total = &mut outcome.rules[rule.number];
                (total.matched, total.fired) = (true, total.fired + u64::from(changed));
                outcome.steps += u64::from(changed);
                budget.spend(tree, outcome.steps, rule.number, focus).ok()
            };
            count += 1;
            take().is_some()
        });
        (is_plain && machine.check().is_ok()).then_some(count)
    }
}

/// `None` if the edit changes what other parts of the document have too.
#[inline]
fn show_edit(fence: &Fence, tree: &Tree, edit: &PlainEdit) -> Option<()> {
    let is_own = |node: Node| fence.mark_of(node) == Mark::Whole;
    let node = match *edit {
        PlainEdit::SetAttribute(node, ..)
        | PlainEdit::Insert { parent: node, .. }
        | PlainEdit::Keep(node) => node,
        PlainEdit::SetText(node, _) if tree.kind(node) == Kind::Element => node,
        PlainEdit::Rename(node, name) => {
            let shared = tree.parent(node).filter(|&parent| !is_own(parent));
            fence.log.borrow_mut().arrivals.extend(shared.map(|parent| (parent, node, name)));
            node
        }
        PlainEdit::SetText(node, _)
        | PlainEdit::Delete(node)
        | PlainEdit::Unwrap(node)
        | PlainEdit::Retag(node, _) => tree.parent(node)?,
    };
    is_own(node).then_some(())
}
