//! `shifting-position`: a rule for the node at one position that would go on to each node after it.
//!
//! It speaks only on proof: the focus stops being counted, no new node is counted in its place, and
//! nothing else that the left side asks can have changed.

use super::facts::{Facts, Node, Placed, descend};
use crate::diagnostic::{Code, Problem};
use crate::language::ir::{
    Assertion, Axis, Binary, Binds, Expr, ExprKind, Function, Kind, Naming, Phase, Position, Relation,
    RightStepId, Step, StepId, Subject, Test,
};

pub fn check(facts: &Facts, phase: &Phase<Expr>) -> Option<Problem> {
    let focus = facts.pattern.focus.filter(|_| !phase.once && facts.pattern.guard.is_none())?;
    let step = facts.step(focus);
    let (position, filters) =
        predicates(&step.select).split_last().filter(|(last, _)| is_one_position(last))?;
    let proved = step.conditions.is_empty()
        && filters.iter().all(|filter| !filter.is_positional() && is_local(facts, filter))
        && !phase.within.iter().chain(&phase.except).any(has_predicates)
        && asks_no_more_of_it(facts, focus, position)
        && stops_being_counted(facts, focus)
        && facts.spine().take_while(|&id| id != focus).all(|id| still_holds(facts, id, focus));
    proved.then(|| {
        let head = facts.fix.text(facts.head(step.span));
        let message = format!("the next `{head}` would take this position and be rewritten too, and so on");
        let hint = format!("to rewrite only the one that is there now: `once {}`", facts.fix.apply([]));
        Problem::error(Code::ShiftingPosition, message)
            .label(step.span, "matches again after each change")
            .hint(hint)
    })
}

fn predicates(select: &Expr) -> &[Expr] {
    match &select.kind {
        ExprKind::Step(step) => &step.predicates,
        ExprKind::Filter(_, predicates) => predicates,
        ExprKind::Path(parts) => parts.last().map_or(&[], predicates),
        _ => &[],
    }
}

fn axis_step(select: &Expr) -> Option<&Step> {
    match &select.kind {
        ExprKind::Step(step) => Some(step),
        ExprKind::Path(parts) => axis_step(parts.last()?),
        _ => None,
    }
}

fn has_predicates(expr: &Expr) -> bool {
    expr.any(&mut |inner| !predicates(inner).is_empty())
}

/// `[i]`, `[-i]` or `[last()]`.
fn is_one_position(predicate: &Expr) -> bool {
    let index = match &predicate.kind {
        ExprKind::Binary(Binary::Equal, operands)
            if operands[0].kind == ExprKind::Position(Position::Current) =>
        {
            &operands[1]
        }
        _ => predicate,
    };
    match linear(index) {
        Some((0, offset)) => offset >= 1.0 && offset.fract() == 0.0,
        Some((1, offset)) => offset <= 0.0 && offset.fract() == 0.0,
        _ => false,
    }
}

/// `a` and `b` of `a * last() + b`.
fn linear(expr: &Expr) -> Option<(i32, f64)> {
    match &expr.kind {
        ExprKind::Number(number) => Some((0, *number)),
        ExprKind::Position(Position::Last) => Some((1, 0.0)),
        ExprKind::Binary(operator @ (Binary::Add | Binary::Subtract), operands) => {
            let ((a, b), (c, d)) = (linear(&operands[0])?, linear(&operands[1])?);
            Some(if *operator == Binary::Add { (a + c, b + d) } else { (a - c, b - d) })
        }
        _ => None,
    }
}

/// Whether it reads only its context node's subtree and constants.
fn is_local(facts: &Facts, expr: &Expr) -> bool {
    !expr.any(&mut |inner| match &inner.kind {
        ExprKind::Step(_) => descend(inner, 0).is_none(),
        ExprKind::Variable(var) => facts.step_of(var).is_some(),
        ExprKind::Call(function, _) => function.reads_context(),
        kind => *kind == ExprKind::Root,
    })
}

/// Whether every node that the focus's step counts satisfies the steps after it.
fn asks_no_more_of_it(facts: &Facts, focus: StepId, position: &Expr) -> bool {
    let span = facts.step(focus).span;
    facts.steps().filter(|&id| id != focus).all(|id| {
        let step = facts.step(id);
        let is_counted_by = (span.start..position.span.start).contains(&step.span.start);
        let is_optional = matches!(step.binds, Binds::List { non_empty: false, .. })
            && facts.origin(step.origin) == Node::Step(focus);
        let is_inside = facts.depth_below(facts.node(id), Node::Step(focus)).is_some();
        (step.on_spine && id < focus) || (is_inside && (is_counted_by || is_optional))
    })
}

fn stops_being_counted(facts: &Facts, focus: StepId) -> bool {
    let (step, node) = (facts.step(focus), Node::Step(focus));
    let counted = match (step.relation, axis_step(&step.select)) {
        (Relation::Axis(axis) | Relation::Deep(axis), Some(counted))
            if can_be_several(facts, focus, axis, &counted.test) =>
        {
            counted
        }
        (Relation::ChildOrAttribute | Relation::Other, _) => {
            let is_plain = |base: &Expr| !has_predicates(base) && !base.any(&mut |inner| is_upward(inner));
            return matches!(&step.select.kind, ExprKind::Filter(base, _) if is_plain(base))
                && only_deletes(facts, focus);
        }
        _ => return false,
    };
    if matches!(counted.axis, Axis::Descendant | Axis::Following | Axis::Preceding) {
        return only_deletes(facts, focus);
    }
    let leaves = facts.deleted().any(|id| facts.node(id) == node) || facts.is_reused(node);
    let is_counted = |(id, placed): (RightStepId, Placed)| {
        let there = placed.parent.or(facts.parent(placed.node)) == facts.parent(node);
        there
            && (placed.node == node || matches!(placed.node, Node::RightStep(_)))
            && may_match(facts, id, counted)
    };
    leaves && !facts.right_steps().any(is_counted)
}

fn can_be_several(facts: &Facts, id: StepId, axis: Axis, test: &Test) -> bool {
    let step = facts.step(id);
    let at_top = facts.origin(step.origin) == Node::Root && step.relation == Relation::Axis(Axis::Child);
    match axis {
        Axis::Attribute => matches!(test, Test::Any | Test::Node),
        Axis::Child => !at_top || matches!(test, Test::Node | Test::Comment | Test::Instruction(_)),
        _ => matches!(
            axis,
            Axis::FollowingSibling
                | Axis::PrecedingSibling
                | Axis::Descendant
                | Axis::Following
                | Axis::Preceding
        ),
    }
}

/// Whether it may give nodes that are gone with the first one, or that are not of this tree.
fn is_upward(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Step(step) => {
            matches!(step.axis, Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf | Axis::Itself)
        }
        kind => matches!(kind, ExprKind::Call(..) | ExprKind::Variable(_)),
    }
}

fn only_deletes(facts: &Facts, focus: StepId) -> bool {
    facts.right_side.right_steps.len() == 1 && facts.deleted().any(|id| id == focus)
}

/// Whether the node of a right step may afterwards pass the test of `step`.
fn may_match(facts: &Facts, id: RightStepId, step: &Step) -> bool {
    let (right_step, placed) = (&facts.right_side.right_steps[id.0], facts.results[id.0]);
    if placed.parent.is_some() && placed.is_attribute != (step.axis == Axis::Attribute) {
        return false;
    }
    let naming = right_step
        .assertions
        .iter()
        .rev()
        .find(|assertion| matches!(assertion, Assertion::Name(_) | Assertion::If(..)));
    match (&step.test, right_step.kind, naming) {
        (Test::Name(test), _, Some(Assertion::Name(Naming::Written(name)))) => {
            test.local.is_none() || name.local.is_none() || test.local == name.local
        }
        (Test::Node, ..) | (_, None, _) => true,
        (Test::Text | Test::Cdata, Some(kind), _) => matches!(kind, Kind::Text | Kind::Cdata),
        (Test::Comment, Some(kind), _) => kind == Kind::Comment,
        (Test::Instruction(_), Some(kind), _) => kind == Kind::Instruction,
        (_, Some(kind), _) => matches!(kind, Kind::Element | Kind::Attribute),
    }
}

/// Whether a spine step before the focus has the same node afterwards.
fn still_holds(facts: &Facts, id: StepId, focus: StepId) -> bool {
    let (step, node) = (facts.step(id), facts.node(id));
    let mut asked = predicates(&step.select).iter().chain(&step.conditions).peekable();
    let is_guarded = asked.peek().is_some();
    let is_untouched = |(right_step, placed): (RightStepId, Placed)| {
        let harmless = |assertion: &Assertion<Expr>| match assertion {
            Assertion::Row(_) | Assertion::Visit(_) => true,
            Assertion::Attribute(_) => !is_guarded,
            _ => false,
        };
        let is_positioned = placed.row.is_some_and(|at| at.row.members[at.index].rank.is_some());
        facts.keeps_parent(placed)
            && !is_positioned
            && facts.right_side.right_steps[right_step.0].assertions.iter().all(harmless)
    };
    let Some(own) =
        axis_step(&step.select).filter(|_| matches!(step.relation, Relation::Axis(_) | Relation::Deep(_)))
    else {
        return false;
    };
    let others_count = predicates(&step.select).is_empty()
        || (own.axis == Axis::Child
            && !arrives(facts, own)
            && facts.parent(node) != facts.parent(Node::Step(focus)));
    others_count
        && facts.right_steps().filter(|(_, placed)| placed.node == node).all(is_untouched)
        && asked.all(|condition| is_local(facts, condition) && looks_away(facts, condition, id, focus))
}

/// Whether the right side makes, moves or renames a node that `step` may select.
fn arrives(facts: &Facts, step: &Step) -> bool {
    let is_changed = |(id, placed): &(RightStepId, Placed)| {
        let right_step = &facts.right_side.right_steps[id.0];
        !matches!(right_step.subject, Subject::Root)
            && id.0 > 0
            && (!facts.keeps_parent(*placed) || placed.node == facts.focus())
    };
    facts.right_steps().filter(is_changed).any(|(id, _)| may_match(facts, id, step))
}

/// Whether a local condition on the spine step `owner` reads nothing that the rule changes.
fn looks_away(facts: &Facts, condition: &Expr, owner: StepId, focus: StepId) -> bool {
    let next = facts.spine().find(|&id| id > owner).unwrap_or(focus);
    match &condition.kind {
        ExprKind::Call(Function::Name | Function::LocalName, nodes) if nodes.iter().all(Expr::is_context) => {
            true
        }
        ExprKind::Step(step) if step.axis == Axis::Attribute => !facts.is_attribute(Node::Step(next)),
        ExprKind::Step(step) => {
            let other = axis_step(&facts.step(next).select)
                .filter(|_| facts.step(next).relation == Relation::Axis(Axis::Child));
            let differs = |other: &Step| match (&step.test, &other.test) {
                (Test::Name(a), Test::Name(b)) => {
                    a.local.is_some() && b.local.is_some() && a.local != b.local
                }
                _ => false,
            };
            let stays_there =
                next == focus || facts.depth_below(Node::Step(focus), Node::Step(next)).is_some();
            step.axis == Axis::Child && other.is_some_and(differs) && stays_there && !arrives(facts, step)
        }
        _ => {
            let mut away = true;
            condition.for_each_child(|child, same_context| {
                away &= !same_context || looks_away(facts, child, owner, focus)
            });
            away
        }
    }
}
