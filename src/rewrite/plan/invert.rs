//! Running a path backward, so that a match can start from its focus.

use super::paths::{then, unroll};
use super::{NodeTest, Op, Plan, Predicate, Scan, Slot};
use crate::document::tree::Kind;
use crate::language::ir::{Axis, Binary};

/// From a node, every node from which `path` selects it, and perhaps more.
pub fn origins(path: &Plan) -> Plan {
    match &path.op {
        Op::Context => Plan::new(Op::Context),
        Op::Scan(scan) => scan_origins(scan),
        Op::Then(parts) => then(origins(&parts[1]), origins(&parts[0])),
        Op::Spread(base, scan) => then(scan_origins(scan), origins(base)),
        Op::Gather(base) | Op::Filter(base, ..) => origins(base),
        Op::Union(branches) => {
            let mut each: Vec<Plan> = branches.iter().map(origins).collect();
            each.dedup();
            if each.len() == 1 { each.remove(0) } else { Plan::new(Op::Union(each)) }
        }
        _ => then(Plan::new(Op::Root), with_attached(any(Axis::DescendantOrSelf))),
    }
}

fn scan_origins(scan: &Scan) -> Plan {
    match scan.axis {
        Axis::Itself => Plan::new(Op::Context),
        Axis::Child | Axis::Attribute | Axis::Namespace => any(Axis::Parent),
        Axis::Descendant => any(Axis::Ancestor),
        Axis::DescendantOrSelf => any(Axis::AncestorOrSelf),
        Axis::FollowingSibling => siblings(Axis::PrecedingSibling, scan),
        Axis::PrecedingSibling => siblings(Axis::FollowingSibling, scan),
        Axis::Parent => {
            Plan::new(Op::Union(vec![any(Axis::Child), any(Axis::Attribute), any(Axis::Namespace)]))
        }
        Axis::Ancestor | Axis::AncestorOrSelf => with_attached(any(Axis::DescendantOrSelf)),
        Axis::Following => {
            with_attached(Plan::new(Op::Union(vec![any(Axis::Preceding), any(Axis::Ancestor)])))
        }
        Axis::Preceding => with_attached(any(Axis::Following)),
    }
}

/// The origins of `sibling::t[1]` end with the nearest `t`.
fn siblings(axis: Axis, scan: &Scan) -> Plan {
    let [Predicate::Nth(1), ..] = scan.predicates[..] else { return any(axis) };
    let is_other = Plan::new(Op::Not(Box::new(Plan::scan(Axis::Itself, scan.test, Vec::new()))));
    let nearest = Plan::scan(axis, scan.test, vec![Predicate::Nth(1)]);
    if scan.test.passes_all_on(axis) && scan.test.may_pass(Kind::Text) {
        return nearest;
    }
    Plan::new(Op::Union(vec![nearest, Plan::scan(axis, NodeTest::ANY, vec![Predicate::While(is_other)])]))
}

/// For a step to a child or an attribute: what a node must satisfy besides the test, to be selected from its
/// parent. A rank becomes a look at the siblings beside the node, which few edits concern.
pub fn conditions_at_node(scan: &Scan) -> Option<Vec<Plan>> {
    let plain =
        scan.predicates.iter().take_while(|predicate| matches!(predicate, Predicate::Holds(_))).count();
    let (before, after) = scan.predicates.split_at(plain);
    let mut conditions: Vec<Plan> = before.iter().filter_map(Predicate::condition).cloned().collect();
    let [rank, after @ ..] = after else {
        return matches!(scan.axis, Axis::Child | Axis::Attribute).then_some(conditions);
    };
    let is_plain = |predicate: &Predicate| matches!(predicate, Predicate::Holds(_));
    if scan.axis != Axis::Child
        || !after.iter().all(is_plain)
        || conditions.iter().any(|own| !own.free.is_empty())
    {
        return None;
    }
    let (from_end, least, most) = rank_bounds(rank)?;
    let axis = if from_end != scan.from_end { Axis::FollowingSibling } else { Axis::PrecedingSibling };
    // The first few children are quicker to find from their parent, also in a part of a document.
    if axis == Axis::PrecedingSibling && most.is_some() {
        return None;
    }
    let has = |count: usize| Plan::scan(axis, scan.test, [before, &[Predicate::Nth(count)]].concat());
    conditions.extend((least > 1).then(|| has(least - 1)));
    conditions.extend(most.map(|most| Plan::new(Op::Not(Box::new(has(most))))));
    conditions.extend(after.iter().filter_map(Predicate::condition).cloned());
    Some(conditions)
}

/// Whether the predicate counts from the end, and the least and the greatest rank that pass it.
fn rank_bounds(predicate: &Predicate) -> Option<(bool, usize, Option<usize>)> {
    let (condition, ranks) = match predicate {
        &Predicate::Nth(n) => return Some((false, n, Some(n))),
        &Predicate::NthFromEnd(n) => return Some((true, n, Some(n))),
        &Predicate::First(n) => return Some((false, 1, Some(n))),
        Predicate::Ranked(condition, ranks) => (condition, ranks),
        Predicate::Holds(_) | Predicate::While(_) => return None,
    };
    let is =
        |plan: &Plan, wanted: Option<Slot>| matches!(plan.op, Op::Variable(slot) if Some(slot) == wanted);
    let whole = |plan: &Plan| match plan.op {
        Op::Number(n) if n >= 1.0 && n.fract() == 0.0 && n < 1e15 => Some(n as usize),
        _ => None,
    };
    let Op::Binary(operator, sides, _) = &condition.op else { return None };
    // How far before `last()` the right side is.
    let from_last = match &sides[1].op {
        Op::Binary(Binary::Subtract, parts, _) if is(&parts[0], ranks.size) => whole(&parts[1]),
        _ => is(&sides[1], ranks.size).then_some(0),
    };
    match (operator, whole(&sides[1]), from_last) {
        _ if !is(&sides[0], ranks.rank) => None,
        (Binary::Greater, Some(n), _) | (Binary::NotEqual, Some(n @ 1), _) => Some((false, n + 1, None)),
        (Binary::GreaterOrEqual, Some(n), _) => Some((false, n, None)),
        (Binary::Less, _, Some(n)) | (Binary::NotEqual, _, Some(n @ 0)) => Some((true, n + 2, None)),
        (Binary::LessOrEqual, _, Some(n)) => Some((true, n + 1, None)),
        (Binary::Greater, _, Some(n @ 1..)) => Some((true, 1, Some(n))),
        _ => None,
    }
}

/// For a relative path that only goes down: from a node, just the nodes from which the path selects it.
pub fn way_up(path: &Plan) -> Option<Plan> {
    let (start, scans) = unroll(path);
    let mut way = matches!(start.op, Op::Context).then(|| Plan::new(Op::Context))?;
    for scan in scans.into_iter().rev() {
        let (up, conditions) = match scan.axis {
            Axis::Descendant if scan.is_rankless() => (Axis::Ancestor, scan.predicates.clone()),
            _ => (Axis::Parent, conditions_at_node(scan)?.into_iter().map(Predicate::Holds).collect()),
        };
        way = then(then(way, Plan::scan(Axis::Itself, scan.test, conditions)), any(up));
    }
    Some(way)
}

fn any(axis: Axis) -> Plan {
    Plan::scan(axis, NodeTest::ANY, Vec::new())
}

fn with_attached(nodes: Plan) -> Plan {
    let hanging = [Plan::new(Op::Context), any(Axis::Attribute), any(Axis::Namespace)];
    then(nodes, Plan::new(Op::Union(hanging.into())))
}
