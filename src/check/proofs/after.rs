//! What is sure to be true of the tree just after a rule has been applied.

use super::classes::NodeClasses;
use super::effects::{
    Change, Effects, Sides, Touch, constant_value, has_children, has_value, naming, reads_declarations,
};
use super::footprint::Footprint;
use super::rule_facts::{RuleFacts, focus_mark, step};
use crate::check::containment::rewrite::{all, such_that};
use crate::check::containment::{Constraints, holds};
use crate::language::ir::{
    Action, Assertion, Attach, Axis, Expr, ExprKind, Kind, Kinds, Naming, Origin, Reads, Relation,
    RightStepId, RowKind, StepId, Subject, Test,
};

/// A condition on the context node, in which the old focus is marked; `None` if nothing can be told.
pub fn after(rule_facts: &RuleFacts) -> Option<Expr> {
    let (Action::Rewrite(right_side), effects) = (&rule_facts.rule.action, rule_facts.effects()) else {
        return None;
    };
    let after = After { sides: Sides { pattern: &rule_facts.rule.pattern, right_side }, effects };
    effects.plain.then(|| {
        let mut facts = after.facts(Some(RightStepId(0)), Some(Origin::Context));
        let at_root = after.facts(after.right_step_of(Origin::Root), Some(Origin::Root));
        if !at_root.is_empty() {
            facts.push(such_that(Expr::new(ExprKind::Root, rule_facts.rule.span), at_root));
        }
        all(facts)
    })
}

struct After<'a> {
    sides: Sides<'a>,
    effects: &'a Effects,
}

impl After<'_> {
    fn right_step_of(&self, origin: Origin) -> Option<RightStepId> {
        (0..self.sides.right_side.right_steps.len())
            .map(RightStepId)
            .find(|id| self.sides.origin_of(*id) == Some(origin))
    }

    /// What holds afterwards of one node, which the right side knows as `right_step`, the left side as `origin`, or both.
    fn facts(&self, right_step: Option<RightStepId>, origin: Option<Origin>) -> Vec<Expr> {
        let mut facts = Vec::new();
        let mut placed = Vec::new();
        for assertion in right_step.iter().flat_map(|id| &self.sides.right_side.right_steps[id.0].assertions)
        {
            match assertion {
                Assertion::Attribute(id) => placed.push((*id, Axis::Attribute)),
                Assertion::Row(row) => {
                    let axis = match row.kind {
                        RowKind::Children => Axis::Child,
                        RowKind::After => Axis::FollowingSibling,
                        RowKind::Before => Axis::PrecedingSibling,
                    };
                    let sure = row.members.iter().filter(|member| member.attach != Attach::IfOrphaned);
                    placed.extend(sure.map(|member| (member.right_step, axis)));
                }
                _ => {}
            }
        }
        let at_top = matches!(origin, Some(Origin::Context | Origin::Root));
        facts.extend(
            placed
                .iter()
                .filter_map(|(id, axis)| self.node(Some(*id), self.sides.step_of(*id), *axis, at_top)),
        );
        for id in (0..self.sides.pattern.steps.len()).map(StepId) {
            let right_step = self.right_step_of(Origin::Step(id));
            if let Some(axis) =
                self.stays(id, origin).filter(|_| !placed.iter().any(|(it, _)| Some(*it) == right_step))
            {
                facts.extend(self.node(right_step, Some(id), axis, at_top));
            }
        }
        let focus = self.sides.pattern.focus.map_or(Origin::Context, Origin::Step);
        facts.extend((origin == Some(focus)).then(|| holds(Expr::context(Default::default()), focus_mark())));
        facts
    }

    /// The axis on which a left step's node is still reached from `origin`.
    fn stays(&self, id: StepId, origin: Option<Origin>) -> Option<Axis> {
        let (own, classes) = (&self.sides.pattern.steps[id.0], self.sides.classes(id));
        let leaves = |touch: &&Touch| matches!(touch.change, Change::Moved | Change::Removed);
        let disturbs = |touch: &Touch| match touch.step {
            _ if touch.change == Change::Added || !touch.classes.overlaps(&classes) => false,
            Some(other) if other == id => touch.change != Change::Edited,
            Some(other) => touch.classes == NodeClasses::all() || !self.sides.are_distinct(id, other),
            None => true,
        };
        let deep = own.relation == Relation::Deep(Axis::Child) && Some(own.origin) == origin;
        match self.effects.touches.iter().any(disturbs) {
            false if self.sides.hangs_from(id, origin) => Some(Axis::Child),
            false if deep && !self.effects.touches.iter().any(|it| leaves(&it)) => Some(Axis::Descendant),
            _ => None,
        }
    }

    /// A step that selects the node, along `axis` unless it is an attribute.
    fn node(&self, id: Option<RightStepId>, left: Option<StepId>, axis: Axis, at_top: bool) -> Option<Expr> {
        let right_step = id.map(|id| &self.sides.right_side.right_steps[id.0]);
        let classes =
            left.map(|left| self.sides.classes(left)).or(id.map(|id| self.sides.classes_of_right_step(id)))?;
        let is_attribute = classes.kinds() == Kinds::ATTRIBUTE;
        let sets_value = right_step.is_some_and(|right_step| {
            right_step.assertions.iter().any(|assertion| matches!(assertion, Assertion::Value(_)))
        });
        let is_new = right_step.is_some_and(|right_step| matches!(right_step.subject, Subject::New));
        let exists = left.map_or(is_new, |left| self.sides.is_never_empty(left));
        let may_vanish = classes.may_be(Kinds::TEXT) && (sets_value || at_top || left.is_none());
        if !exists
            || may_vanish
            || classes.may_be(Kinds::ATTRIBUTE)
                && !(is_attribute && matches!(axis, Axis::Child | Axis::Attribute))
        {
            return None;
        }
        let axis = if is_attribute { Axis::Attribute } else { axis };
        let head = match (right_step.and_then(naming), left) {
            (Some(Naming::Written(name)), _) if is_attribute || classes.kinds() == Kinds::ELEMENT => {
                step(axis, Test::Name(name.clone()))
            }
            (None, Some(left)) => bare(&self.sides.pattern.steps[left.0].select, axis)?,
            (None, None) if right_step?.kind == Some(Kind::Comment) => step(axis, Test::Comment),
            _ => step(axis, if classes.kinds() == Kinds::ELEMENT { Test::Any } else { Test::Node }),
        };
        if classes.may_be(Kinds::TEXT) {
            return Some(head);
        }
        let mut facts = self.facts(id, left.map(Origin::Step));
        let value = right_step
            .filter(|right_step| is_attribute || !has_children(right_step) && self.only_changes(left))
            .and_then(constant_value);
        facts.extend(value.map(has_value));
        facts.extend(left.into_iter().flat_map(|left| self.lasting(left)));
        Some(such_that(head, facts))
    }

    /// Whether nothing else that the rule does can change the text inside this step's node.
    fn only_changes(&self, left: Option<StepId>) -> bool {
        let own = |touch: &Touch| touch.step == left && touch.change != Change::Added;
        left.is_none()
            || self
                .effects
                .touches
                .iter()
                .all(|touch| own(touch) || touch.classes.kinds() == Kinds::ATTRIBUTE)
    }

    /// The conditions of a left step that the rule's own changes leave true.
    fn lasting(&self, id: StepId) -> Vec<Expr> {
        let Sides { pattern, right_side } = self.sides;
        let is_carried = pattern.steps.len() == 1
            && right_side.right_steps.iter().enumerate().all(|(index, right_step)| {
                match self.sides.step_of(RightStepId(index)) {
                    Some(_) => right_step.assertions.is_empty(),
                    None => !matches!(right_step.subject, Subject::Copy(_)) && right_step.literal.is_none(),
                }
            });
        let mut conditions = Constraints::of(pattern).written(Some(id));
        conditions.retain(|condition| {
            let footprint = Footprint::of(condition, pattern);
            // A condition that reads only its node's subtree stays true when that node moves.
            let unnoticed =
                |touch: &Touch| !footprint.around && touch.step == Some(id) && touch.change == Change::Moved;
            let is_local =
                !footprint.around && !pattern.reads_variables(condition) && !reads_surroundings(condition);
            is_local
                && (is_carried && pattern.steps[id.0].stands()
                    || self.effects.touches.iter().all(|it| unnoticed(it) || !footprint.is_hit_by(it)))
        });
        conditions
    }
}

fn reads_surroundings(condition: &Expr) -> bool {
    condition.any(&mut |inner| {
        reads_declarations(inner)
            || matches!(inner.kind, ExprKind::Call(function, _) if function.reads_context() || function.reads() == Reads::Markup)
    })
}

/// The node tests of a step, on another axis.
fn bare(select: &Expr, axis: Axis) -> Option<Expr> {
    match &select.kind {
        ExprKind::Step(own) => {
            Some(step(axis, if own.test == Test::Cdata { Test::Text } else { own.test.clone() }))
        }
        ExprKind::Path(parts) => bare(parts.last()?, axis),
        ExprKind::Filter(base, _) => bare(base, axis),
        ExprKind::Union(parts) => {
            let parts = parts.iter().map(|part| bare(part, axis)).collect::<Option<_>>()?;
            Some(Expr::new(ExprKind::Union(parts), select.span))
        }
        _ => None,
    }
}
