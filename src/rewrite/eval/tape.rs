//! Short paths whose values are all that is wanted. The tape answers them where nobody has to watch their nodes.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::{Eval, Interest, Mark};
use crate::document::tree::Node;
use crate::language::ir::Axis;
use crate::language::value::same_text;
use crate::rewrite::plan::{Op, Plan, Scan};

impl<'s> Eval<'_, 's> {
    /// Gives `take` the plan's values, and tells whether that never stopped it. It is `None`, with nothing
    /// given, if nodes have to be made.
    #[inline]
    pub(super) fn each_on_tape(
        &mut self,
        plan: &Plan,
        context: Node,
        take: impl FnMut(Cow<'s, str>) -> bool,
    ) -> Option<bool> {
        if !matches!(plan.op, Op::Scan(_) | Op::Then(_)) || self.watches(plan.is_outside()) {
            return None;
        }
        let (variable, path) = plan.short_path().filter(|(_, path)| !path.children.is_empty())?;
        let from = match variable.map(|slot| self.machine.nodes_in(slot)) {
            None => context,
            Some(&[only]) => only,
            Some(_) => return None,
        };
        if self.machine.fence.is_some_and(|fence| fence.mark_of(from) != Mark::Whole) {
            return None;
        }
        self.machine.effort += 1;
        self.tree.each_value(from, &path, take)
    }

    #[inline]
    pub(super) fn only_value(&mut self, plan: &Plan, context: Node) -> Option<Cow<'s, str>> {
        if let Some(name) = plan.attribute_name().filter(|_| !self.watches(plan.is_outside())) {
            return self.tree.attribute_value(context, name);
        }
        let mut only = None;
        let is_alone = self.each_on_tape(plan, context, |value| only.replace(value).is_none())?;
        only.filter(|_| is_alone)
    }

    #[inline]
    pub(super) fn values_on_tape(
        &mut self,
        plan: &Plan,
        context: Node,
    ) -> Option<SmallVec<[Cow<'s, str>; 2]>> {
        let mut values = SmallVec::new();
        self.each_on_tape(plan, context, |value| {
            values.push(value);
            true
        })?;
        Some(values)
    }

    /// For `@name` or `@name[. = "literal"]` on attributes that have no nodes yet: whether it finds one.
    #[inline(always)]
    pub(super) fn finds_unopened_attribute(&mut self, scan: &Scan, element: Node) -> Option<bool> {
        if scan.axis != Axis::Attribute || !self.tree.has_unopened_attributes(element) {
            return None;
        }
        let (name, literal) = scan.attribute_test()?;
        if self.watches(scan.outside) {
            self.machine.note(element, Interest::Attribute(name));
        }
        let is_wanted =
            |value: Cow<str>| literal.is_none_or(|own| same_text(&value, self.literal(own), self.tree));
        Some(self.tree.attribute_value(element, name).is_some_and(is_wanted))
    }
}
