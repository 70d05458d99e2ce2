//! `shifting-position`: a repeating rule that counts nodes which it takes away, so that the count moves on.

use super::facts::{Facts, Node, Placed, descend};
use crate::diagnostic::{Code, Problem};
use crate::language::ir::{
    Assertion, Axis, Binary, Binds, Expr, ExprKind, Function, Kind, Naming, Phase, Position, Reads, Relation,
    RightStepId, Step, StepId, Subject, Test,
};

pub fn check(facts: &Facts, phase: &Phase<Expr>) -> Option<Problem> {
    if phase.is_once() {
        return None;
    }
    let is_plain_phase = !phase.within.iter().chain(&phase.except).any(has_predicates);
    let shifting = || {
        let focus = facts.pattern.focus.filter(|&focus| focus_shifts(facts, focus));
        focus.or_else(|| facts.deleted().find(|&id| deletion_shifts(facts, id)))
    };
    let Some(step) = is_plain_phase.then(shifting).flatten().map(|id| facts.step(id)) else {
        return numbering(facts);
    };
    let head = facts.fix.text(facts.head(step.span));
    let message = format!("the next `{head}` would take this position and be rewritten too, and so on");
    let problem =
        Problem::error(Code::ShiftingPosition, message).label(step.span, "matches again after each change");
    Some(facts.fix.offer(problem, "to rewrite only what is there now", facts.fix.once()))
}

/// The last test of a step, if that is a position which another node takes when this one goes.
fn shifting_test<'r>(facts: &Facts<'r>, id: StepId) -> Option<&'r Expr> {
    let step = facts.step(id);
    if let ([], [condition]) = (predicates(&step.select), &step.conditions[..]) {
        return is_position_in_disguise(condition, axis_step(&step.select)?).then_some(condition);
    }
    let (position, filters) = predicates(&step.select).split_last()?;
    let is_plain = |filter: &Expr| !filter.is_positional() && is_local(facts, filter);
    (is_refilled(position) && step.conditions.is_empty() && filters.iter().all(is_plain)).then_some(position)
}

/// `a[not p-s::a]` is `a[1]`, and `a[count(p-s::a) < 2]` is `a[position() < 3]`.
fn is_position_in_disguise(condition: &Expr, own: &Step) -> bool {
    let siblings = match &condition.kind {
        ExprKind::Not(inner) => inner,
        ExprKind::Binary(Binary::Equal | Binary::Less | Binary::LessOrEqual, operands) => {
            match (&operands[0].kind, &operands[1].kind) {
                (ExprKind::Call(Function::Count, nodes), ExprKind::Number(_)) => &nodes[0],
                _ => return false,
            }
        }
        _ => return false,
    };
    own.axis == Axis::Child
        && matches!(&siblings.kind, ExprKind::Step(step)
            if matches!(step.axis, Axis::PrecedingSibling | Axis::FollowingSibling)
                && step.test == own.test
                && step.predicates.is_empty())
}

/// Whether the focus stops being counted, no new node is counted in its place, and nothing else that the left
/// side asks can have changed.
fn focus_shifts(facts: &Facts, focus: StepId) -> bool {
    facts.pattern.guard.is_none()
        && shifting_test(facts, focus).is_some_and(|position| asks_no_more_of_it(facts, focus, position))
        && stops_being_counted(facts, focus)
        && facts.spine().take_while(|&id| id != focus).all(|id| still_holds(facts, id, focus))
}

/// Whether a deleted step is counted from a node that stays, and that matches again afterwards.
fn deletion_shifts(facts: &Facts, id: StepId) -> bool {
    let (step, node) = (facts.step(id), Node::Step(id));
    let others = || facts.steps().filter(move |&other| other != id);
    let is_optional = |other| matches!(facts.step(other).binds, Binds::List { non_empty: false, .. });
    let depends_on_it = |other| facts.origin(facts.step(other).origin) == node && !is_optional(other);
    let is_inside = |other| facts.depth_below(facts.node(other), node).is_some();
    let reads_nodes = |expr: &Expr| {
        expr.any(&mut |inner| match &inner.kind {
            ExprKind::Variable(var) => {
                facts.step_of(var).is_some() || facts.pattern.lets.iter().any(|(local, _)| local == var)
            }
            kind => matches!(kind, ExprKind::Step(_)),
        })
    };
    !step.is_list()
        && shifting_test(facts, id).is_some()
        && stops_being_counted(facts, id)
        && !facts.pattern.guard.as_ref().is_some_and(reads_nodes)
        && !others().any(depends_on_it)
        && others().filter(|&other| !is_inside(other)).all(|other| holds_again(facts, other, id))
}

/// Whether the node of a left step still matches after the rule has deleted the node of `gone`.
fn holds_again(facts: &Facts, id: StepId, gone: StepId) -> bool {
    let (step, node) = (facts.step(id), facts.node(id));
    if facts.deleted().any(|deleted| facts.depth_below(node, facts.node(deleted)).is_some()) {
        return false;
    }
    let own: Vec<_> = facts.right_steps().filter(|(_, placed)| placed.node == node).collect();
    let said = || own.iter().flat_map(|(id, _)| &facts.right_side.right_steps[id.0].assertions);
    let is_renamed = said().any(|assertion| matches!(assertion, Assertion::Name(_) | Assertion::If(..)));
    if is_renamed || !own.iter().all(|(_, placed)| facts.keeps_parent(*placed)) {
        return false;
    }
    let is_around = facts.depth_below(Node::Step(gone), node).is_some();
    let gains_content =
        said().any(|assertion| !matches!(assertion, Assertion::Attribute(_) | Assertion::Visit(_)));
    let is_unaffected = |condition: &Expr| {
        let sees_siblings = match is_around {
            true => !is_local(facts, condition) || !looks_away(facts, condition, id, gone),
            false => looks_aside(facts, condition),
        };
        let is_changed = |inner: &Expr| match &inner.kind {
            ExprKind::Step(tested) if tested.axis == Axis::Attribute => sets_attribute(facts, tested),
            ExprKind::Step(_) => gains_content && !is_around,
            _ => false,
        };
        !condition.is_positional() && !sees_siblings && !condition.any(&mut |inner| is_changed(inner))
    };
    predicates(&step.select).iter().chain(&step.conditions).all(is_unaffected)
}

/// Whether a condition may read the siblings of its context node.
fn looks_aside(facts: &Facts, condition: &Expr) -> bool {
    let is_about_ancestors = !condition.any(&mut |inner| match &inner.kind {
        ExprKind::Step(step) => !matches!(step.axis, Axis::Parent | Axis::Ancestor | Axis::Attribute),
        ExprKind::Binary(_, operands) => {
            axis_step(&operands[0]).is_none_or(|compared| compared.axis != Axis::Attribute)
        }
        ExprKind::Call(function, _) => function.reads() > Reads::Name,
        kind => matches!(kind, ExprKind::Variable(_)),
    });
    !is_local(facts, condition) && !is_about_ancestors
}

fn sets_attribute(facts: &Facts, tested: &Step) -> bool {
    facts.right_steps().any(|(id, placed)| placed.is_attribute && may_match(facts, id, tested))
}

/// `a[?a] -> b[. = count($a/p-s::a) + 1]`: the earlier nodes that a value counts have been rewritten by then.
fn numbering(facts: &Facts) -> Option<Problem> {
    let focus =
        facts.pattern.focus.filter(|&focus| facts.step(focus).relation == Relation::Axis(Axis::Child))?;
    let own = axis_step(&facts.step(focus).select)?;
    let (mut earlier, mut counted) = (Vec::new(), None);
    let mut search = |value: &Expr| {
        value.any(&mut |inner| {
            match &inner.kind {
                ExprKind::Step(step) if is_backward(step) => earlier.push(step.clone()),
                ExprKind::Call(Function::Count, nodes) if counts_earlier(facts, &nodes[0], focus, own) => {
                    counted = Some(inner.span);
                }
                _ => {}
            }
            false
        });
    };
    facts.right_side.map(&mut search);
    facts
        .pattern
        .lets
        .iter()
        .filter(|(local, _)| facts.is_read_on_right(local))
        .for_each(|(_, value)| search(value));
    // The rule may count its own results as well, under any of their names.
    let is_result =
        |id: RightStepId, placed: Placed| id.0 > 0 && placed.node != Node::Root && !placed.is_attribute;
    let counts_results = facts.right_steps().any(|(id, placed)| {
        let is_changed = placed.node == Node::Step(focus) || matches!(placed.node, Node::RightStep(_));
        is_result(id, placed) && is_changed && earlier.iter().any(|step| may_match(facts, id, step))
    });
    let span = counted.filter(|_| !counts_results && stops_being_counted(facts, focus))?;
    let head = facts.fix.text(facts.head(facts.step(focus).span));
    let message =
        format!("each earlier `{head}` is rewritten before this one is counted, so the count misses it");
    let problem = Problem::error(Code::ShiftingPosition, message).label(span, "counts nodes that have gone");
    Some(facts.fix.offer(problem, "to count on the document as it is", facts.fix.once()))
}

fn is_backward(step: &Step) -> bool {
    matches!(step.axis, Axis::PrecedingSibling | Axis::Preceding)
}

/// Whether `nodes` is the nodes before the focus that pass the focus's own test.
fn counts_earlier(facts: &Facts, nodes: &Expr, focus: StepId, own: &Step) -> bool {
    let last = match &nodes.kind {
        ExprKind::Path(parts) => match &parts[..] {
            [start, last] if start.kind == ExprKind::Variable(facts.step(focus).var.clone()) => last,
            _ => return false,
        },
        _ => nodes,
    };
    matches!(&last.kind, ExprKind::Step(step) if is_backward(step) && step.test == own.test && step.predicates.is_empty())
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

/// Whether a node that a predicate does not select now would move up to be selected, were the others to go.
/// That is so for `[1]`, `[position() < 3]` and `[position() mod 2 = 0]`, but not for `[position() > 3]`.
fn is_refilled(predicate: &Expr) -> bool {
    let is_current = |expr: &Expr| expr.kind == ExprKind::Position(Position::Current);
    let is_of_positions =
        !predicate.any(&mut |inner| matches!(inner.kind, ExprKind::Step(_) | ExprKind::Call(..)));
    match &predicate.kind {
        _ if is_one_position(predicate) => true,
        ExprKind::And(parts) if is_of_positions => parts.iter().any(is_refilled),
        ExprKind::Binary(operator, operands) if is_of_positions => match (operator, &operands[0].kind) {
            (Binary::Equal | Binary::NotEqual, ExprKind::Binary(Binary::Modulo, parts)) => {
                is_current(&parts[0])
            }
            (Binary::Less | Binary::LessOrEqual, _) if is_current(&operands[0]) => {
                matches!(linear(&operands[1]), Some((0, _)))
                    || matches!(operands[1].kind, ExprKind::Variable(_))
            }
            (Binary::Greater | Binary::GreaterOrEqual, _) if is_current(&operands[0]) => {
                matches!(linear(&operands[1]), Some((1, _)))
            }
            _ => false,
        },
        _ => false,
    }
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
