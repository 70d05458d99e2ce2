//! The machine as an evaluator of literals, templates and conversions.

use super::{Interest, Machine, Mark};
use crate::diagnostic::Result;
use crate::document::tree::{Node, Tree};
use crate::language::ir::{Axis, EachKind, Reads};
use crate::language::value::Value;
use crate::rewrite::construct::{Applied, Construct, Shape, Workshop};
use crate::rewrite::plan::{Op, Plan, Slot};

/// The rules of a conversion. Matching them is the work of a later stage.
pub trait Converter {
    /// As [`Construct::apply_rule`].
    fn apply_rule<'s>(&self, machine: &mut Machine<'s>, tree: &Tree<'s>) -> Result<Applied>;

    /// Whether a rule of this mode can apply to text.
    fn takes_text(&self, mode: usize) -> bool;
}

/// The conversion that is under way.
pub struct Converting<'s> {
    pub rules: &'s dyn Converter,
    /// By rule: how often it has been applied.
    pub applied: Vec<u64>,
    /// By rule: how many of the results that are being made come from it.
    pub open: Vec<u32>,
}

impl<'s> Machine<'s> {
    /// Empties these slots, for a rule that is tried while its own content is still being made.
    #[inline]
    pub fn put_aside(&mut self, slots: &[Slot]) {
        self.aside.extend(slots.iter().map(|slot| std::mem::take(&mut self.slots[slot.0 as usize].0)));
    }

    /// Refills the slots that were put aside last.
    #[inline]
    pub fn take_back(&mut self, slots: &[Slot]) {
        for &slot in slots.iter().rev() {
            let value = self.aside.pop().unwrap_or_default();
            self.set_slot(slot, value);
        }
    }
}

impl<'s> Construct<'s, Plan> for Machine<'s> {
    #[inline]
    fn workshop(&mut self) -> &mut Workshop<'s> {
        &mut self.workshop
    }

    #[inline]
    fn shape(plan: &Plan) -> Shape<'_, Plan> {
        match &plan.op {
            Op::If(parts) => Shape::If(parts),
            Op::Let(slot, parts) => Shape::Let(slot.0, &parts[0], &parts[1]),
            Op::For(slot, parts) => Shape::For(slot.0, &parts[0], &parts[1]),
            Op::Each(EachKind::Map, ranks, parts) => {
                Shape::Map(ranks.map(|slot| slot.0), &parts[0], &parts[1])
            }
            Op::Sequence(parts) => Shape::Sequence(parts),
            Op::Markup(markup, span) => Shape::Markup(markup, *span),
            _ => Shape::Other,
        }
    }

    #[inline]
    fn read(&mut self, tree: &Tree<'s>, plan: &Plan, context: Node, reads: Reads) -> Result<Value<'s>> {
        let mut eval = self.on(tree);
        let value = match reads {
            Reads::Identity => eval.value(plan, context),
            Reads::Name => eval.watched_value(plan, context, Interest::Itself),
            Reads::FirstValue | Reads::AllValues => eval.watched_value(plan, context, Interest::Value),
            Reads::Subtrees | Reads::Markup => eval.watched_value(plan, context, Interest::Anything),
        };
        self.check().map(|()| value)
    }

    #[inline]
    fn holds(&mut self, tree: &Tree<'s>, plan: &Plan, context: Node) -> Result<bool> {
        let holds = self.on(tree).boolean(plan, context);
        self.check().map(|()| holds)
    }

    #[inline]
    fn skips_text(&self, plan: &Plan, context: Node, mode: usize) -> bool {
        let Op::Scan(scan) = &plan.op else { return false };
        (scan.axis == Axis::Child && scan.test.passes_all_on(Axis::Child) && scan.predicates.is_empty())
            && self.fence.is_none_or(|fence| fence.mark_of(context) == Mark::Whole)
            && self.converting.as_ref().is_some_and(|converting| !converting.rules.takes_text(mode))
    }

    #[inline]
    fn bind(&mut self, variable: u32, value: Value<'s>) {
        self.set_slot(Slot(variable), value);
    }

    #[inline]
    fn apply_rule(&mut self, tree: &Tree<'s>) -> Result<Applied> {
        match &self.converting {
            Some(Converting { rules, .. }) => rules.apply_rule(self, tree),
            None => Ok(Applied::NoRule),
        }
    }
}
