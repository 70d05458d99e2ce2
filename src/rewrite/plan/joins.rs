//! Putting joins on values into the one form that an index answers: a wide scan with a predicate `KEY = VALUE`.

use super::paths::{roll, unroll};
use super::{NodeTest, Op, Plan, Planner, Predicate, Scan, Yield};
use crate::diagnostic::Span;
use crate::language::ir::{Axis, Binary, Function, Type};

/// Whether `=` compares it as strings.
fn is_textual(plan: &Plan) -> bool {
    matches!(plan.ty, Type::Nodes | Type::String)
}

/// The key and the value of a predicate that compares something of the node itself with something from elsewhere.
pub fn key_and_value(predicate: &Predicate) -> Option<(&Plan, &Plan)> {
    let Predicate::Holds(Plan { op: Op::Binary(Binary::Equal, sides, _), .. }) = predicate else {
        return None;
    };
    let fits = |&(key, value): &(&Plan, &Plan)| {
        is_textual(key)
            && key.contextual
            && key.is_closed()
            && is_textual(value)
            && !value.contextual
            && !value.free.is_empty()
    };
    [(&sides[0], &sides[1]), (&sides[1], &sides[0])].into_iter().find(fits)
}

/// A comparison of strings that follows from `condition`, and that an index can answer where it cannot.
pub fn implied_key(condition: &Plan) -> Option<Plan> {
    let (sides, as_numbers, span) = match &condition.op {
        Op::Call(Function::DeepEqual, sides, span) if sides.iter().all(|side| side.ty == Type::Nodes) => {
            (&sides[..], false, *span)
        }
        Op::Binary(Binary::Equal, sides, span) if sides.iter().any(|side| side.ty == Type::Number) => {
            (&sides[..], true, *span)
        }
        _ => return None,
    };
    let call = |function, argument: Plan| Plan::new(Op::Call(function, vec![argument], span));
    let text = |side: &Plan| {
        call(Function::String, if as_numbers { call(Function::Number, side.clone()) } else { side.clone() })
    };
    let is_one =
        |side: &Plan| side.ty == Type::Number || side.ty == Type::Nodes && side.yields == Yield::AtMostOne;
    let is_join = sides.iter().any(|side| side.contextual) && !condition.free.is_empty();
    if !is_join || as_numbers && !sides.iter().all(is_one) {
        return None;
    }
    let implied = Predicate::Holds(Plan::binary(Binary::Equal, text(&sides[0]), text(&sides[1]), span));
    key_and_value(&implied).and(implied.condition().cloned())
}

pub fn is_wide(axis: Axis) -> bool {
    use Axis::*;
    matches!(axis, Descendant | FollowingSibling | PrecedingSibling | Following | Preceding)
}

/// `near = a/wide::b/c` becomes `let $v := near return a/wide::b[c = $v]`, as a boolean.
pub fn semijoin(planner: &mut Planner, near: &Plan, far: &Plan, span: Span) -> Option<Plan> {
    let varies = near.contextual || !near.free.is_empty();
    if !varies
        || !(is_textual(near) || near.ty == Type::Number)
        || (!near.downward && near.yields != Yield::AtMostOne)
        || far.ty != Type::Nodes
    {
        return None;
    }
    // That is a predicate `KEY = VALUE` already.
    if near.contextual && !far.contextual && !far.free.is_empty() {
        return None;
    }
    let (start, scans) = unroll(far);
    let is_table = matches!(start.op, Op::Constant(_));
    let looks_around = matches!(start.op, Op::Root) || scans.iter().any(|scan| !scan.is_downward());
    let split = scans.iter().rposition(|scan| is_wide(scan.axis)).or_else(|| {
        scans
            .iter()
            .rposition(|scan| scan.axis == Axis::Child && scan.test.is_for_elements())
            .filter(|_| !is_table)
    });
    if !(is_table || looks_around && scans[split?].is_rankless()) {
        return None;
    }
    let (before, after) = scans.split_at(split.map_or(0, |index| index + 1));
    let owned = |scans: &[&Scan]| scans.iter().map(|&scan| scan.clone()).collect::<Vec<_>>();
    let key = roll(Plan::new(Op::Context), owned(after));
    if !key.is_closed() {
        return None;
    }
    let slot = planner.fresh_slot();
    let sought = Plan::variable(slot, near.ty, near.yields.min(Yield::Ordered));
    let search =
        planner.condition(roll(start.clone(), owned(before)), Plan::binary(Binary::Equal, key, sought, span));
    let found = Plan::new(Op::Or(vec![search_by_key(search, false)]));
    Some(Plan::new(Op::Let(slot, Box::new([near.clone(), found]))))
}

/// `/a//b/c[key]/d` becomes `/descendant::c[key][parent::b/ancestor::a/parent::root()]/d`,
/// so that one index serves for all the `b`. With `at_root`, the context is known to be the root.
pub fn search_by_key(path: Plan, at_root: bool) -> Plan {
    let (start, scans) = unroll(&path);
    let goes_down = |scan: &Scan| matches!(scan.axis, Axis::Child | Axis::Descendant) && scan.is_rankless();
    let down = scans.iter().take_while(|scan| goes_down(scan));
    let keyed = down
        .into_iter()
        .position(|scan| scan.predicates.iter().any(|predicate| key_and_value(predicate).is_some()));
    let Some(keyed @ 1..) =
        keyed.filter(|_| matches!((&start.op, at_root), (Op::Root, _) | (Op::Context, true)))
    else {
        return path;
    };

    let root = Scan::new(Axis::Itself, NodeTest::ROOT, Vec::new());
    let way_up = (0..=keyed).rev().map(|index| {
        let axis = if scans[index].axis == Axis::Child { Axis::Parent } else { Axis::Ancestor };
        Scan { axis, ..index.checked_sub(1).map_or(&root, |above| scans[above]).clone() }
    });
    let mut search = Scan { axis: Axis::Descendant, ..scans[keyed].clone() };
    search.predicates.push(Predicate::Holds(roll(Plan::new(Op::Context), way_up)));
    roll(
        Plan::new(Op::Root),
        std::iter::once(search).chain(scans[keyed + 1..].iter().map(|&scan| scan.clone())),
    )
}
