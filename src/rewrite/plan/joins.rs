//! Putting joins on values into the one form that an index answers: a wide scan with a predicate `KEY = VALUE`.

use super::caching::is_lasting;
use super::lookups::alternative_joins;
use super::paths::{self, roll, unroll};
use super::{Equality, NodeTest, Op, Plan, Planner, Predicate, Scan, Yield};
use crate::diagnostic::Span;
use crate::language::ir::{Axis, Binary, EachKind, Function, Type};

fn is_textual(plan: &Plan) -> bool {
    plan.is_textual
}

/// The key and the value of a predicate that compares something of the node itself with something from elsewhere.
pub fn key_and_value(predicate: &Predicate) -> Option<(&Plan, &Plan)> {
    let Predicate::Holds(condition) = predicate else { return None };
    text_join(condition)
}

/// The same for a condition.
pub fn text_join(condition: &Plan) -> Option<(&Plan, &Plan)> {
    text_test(condition).filter(|(_, value)| !value.free.is_empty())
}

/// The same, where the value may be constant.
pub fn text_test(condition: &Plan) -> Option<(&Plan, &Plan)> {
    let Op::Binary(Binary::Equal, sides, _) = &condition.op else { return None };
    let fits = |&(key, value): &(&Plan, &Plan)| {
        is_textual(key) && key.contextual && key.is_closed() && is_textual(value) && !value.contextual
    };
    [(&sides[0], &sides[1]), (&sides[1], &sides[0])].into_iter().find(fits)
}

/// A comparison of something at a node with a value that is the same for every node.
#[derive(Clone)]
pub struct Join<'p> {
    pub key: &'p Plan,
    pub value: &'p Plan,
    pub equality: Equality,
}

impl<'p> Join<'p> {
    pub fn of_texts((key, value): (&'p Plan, &'p Plan)) -> Self {
        Join { key, value, equality: Equality::Text }
    }
}

/// Like [`key_and_value`], but the key may read around its node, and nodes may be compared by identity.
pub fn join_of(predicate: &Predicate) -> Option<Join<'_>> {
    let Predicate::Holds(Plan { op: Op::Binary(operator, sides, _), .. }) = predicate else { return None };
    let equality = match operator {
        Binary::Equal if sides.iter().all(is_textual) => Equality::Text,
        Binary::SameNodes if sides.iter().all(|side| side.ty == Type::Nodes) => Equality::SameNodes,
        Binary::Meets if sides.iter().all(|side| side.ty == Type::Nodes) => Equality::Meets,
        _ => return None,
    };
    let fits = |&(key, value): &(&Plan, &Plan)| {
        // A node has so many siblings or followers that a table of them all would itself be quadratic.
        let is_small = !key.any(&mut |part| {
            paths::last_scan(part).is_some_and(|s| is_wide(s.axis) && s.is_rankless() && !s.is_downward())
        });
        key.contextual && key.free.is_empty() && is_small && !value.contextual && !value.free.is_empty()
    };
    let (key, value) = [(&sides[0], &sides[1]), (&sides[1], &sides[0])].into_iter().find(fits)?;
    Some(Join { key, value, equality })
}

pub fn is_order(operator: Binary) -> bool {
    operator.is_comparison() && !matches!(operator, Binary::Equal | Binary::NotEqual)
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

/// Whether the axis can hold much of the document, from many context nodes.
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
        || !(far.ty == Type::Nodes || far.ty == Type::Sequence && far.is_textual)
    {
        return None;
    }
    // That is a predicate `KEY = VALUE` already.
    if near.contextual && !far.contextual && !far.free.is_empty() {
        return None;
    }
    let slot = planner.fresh_slot();
    // The value of an attribute is read from its element, so that no node need be made for it.
    let (bound, attribute) = match near.owner_and_attribute() {
        Some((owner, _)) => {
            (owner.cloned().unwrap_or_else(|| Plan::new(Op::Context)), paths::last_scan(near).cloned())
        }
        None => (near.clone(), None),
    };
    let variable = Plan::variable(slot, bound.ty, bound.yields.min(Yield::Ordered));
    let sought = roll(Plan { is_textual: bound.is_textual, ..variable }, attribute);
    let found = Plan::new(Op::Or(searches(planner, far, &sought, span)?));
    Some(Plan::new(Op::Let(slot, Box::new([bound, found]))))
}

/// Tests of which one holds just if `far = sought`, and which indexes answer.
fn searches(planner: &mut Planner, far: &Plan, sought: &Plan, span: Span) -> Option<Vec<Plan>> {
    if far.ty == Type::Sequence {
        // `p/E = V` is `p[E = V]`.
        if let Op::Each(EachKind::Map, _, parts) = &far.op
            && parts[1].is_closed()
            && parts[0].hangs_on_root()
        {
            let equal = Plan::binary(Binary::Equal, parts[1].clone(), sought.clone(), span);
            return Some(vec![search_by_key(planner.condition(parts[0].clone(), equal), false)]);
        }
        let is_short = matches!(far.op, Op::Sequence(ref parts) if parts.iter().all(|part| part.ty == Type::String) && parts.len() < 8);
        let nodes = Plan::new(Op::AsNodes(Box::new(far.clone()), span));
        return searches(planner, &nodes, sought, span).filter(|_| !is_short && far.free.is_empty());
    }
    if let Some(search) = keyed_search(planner, far, sought, span) {
        return Some(vec![search]);
    }
    if let Op::Union(branches) = &far.op {
        let each = branches.iter().map(|branch| searches(planner, branch, sought, span));
        if let Some(all) = each.collect::<Option<Vec<_>>>() {
            return Some(all.concat());
        }
    }
    // Any other nodes that last are indexed by their own values.
    let equal = Plan::binary(Binary::Equal, Plan::new(Op::Context), sought.clone(), span);
    let predicates = implied_key(&equal).into_iter().chain([equal]).map(Predicate::Holds).collect();
    (is_lasting(far) && !far.free.iter().any(|&slot| planner.is_of_rule(slot)))
        .then(|| vec![Plan::new(Op::Filter(Box::new(far.clone()), predicates, None))])
}

fn keyed_search(planner: &mut Planner, far: &Plan, sought: &Plan, span: Span) -> Option<Plan> {
    let (start, scans) = unroll(far);
    let is_table = matches!(start.op, Op::Constant(_)) && !start.is_root();
    let looks_around = start.is_root() || scans.iter().any(|scan| !scan.is_downward());
    let split = scans
        .iter()
        .rposition(|scan| is_wide(scan.axis) || scan.axis == Axis::DescendantOrSelf)
        .or_else(|| {
            scans
                .iter()
                .rposition(|scan| scan.axis == Axis::Child && scan.test.is_for_elements())
                .filter(|_| !is_table)
        });
    let is_indexed = |scan: &Scan| {
        scan.is_rankless() && (scan.axis != Axis::DescendantOrSelf || scan.test.is_for_elements())
    };
    if !(is_table && split.is_none_or(|at| scans[at].axis != Axis::DescendantOrSelf)
        || looks_around && is_indexed(scans[split?]))
    {
        return None;
    }
    let (before, after) = scans.split_at(split.map_or(0, |index| index + 1));
    let owned = |scans: &[&Scan]| scans.iter().map(|&scan| scan.clone()).collect::<Vec<_>>();
    let key = roll(Plan::new(Op::Context), owned(after));
    if !key.is_closed() {
        return None;
    }
    let equal = Plan::binary(Binary::Equal, key, sought.clone(), span);
    let mut search = |axis: Option<Axis>| {
        let mut scans = owned(before);
        scans.last_mut().zip(axis).into_iter().for_each(|(last, axis)| last.axis = axis);
        search_by_key(planner.condition(roll(start.clone(), scans), equal.clone()), false)
    };
    // No index lists a scope together with its descendants.
    Some(match before.last() {
        Some(last) if last.axis == Axis::DescendantOrSelf => {
            Plan::new(Op::Or(vec![search(Some(Axis::Itself)), search(Some(Axis::Descendant))]))
        }
        _ => search(None),
    })
}

/// For `E/@a[. > V]` and its like: `E[@a > V]`, which has as many nodes, and which an index can count.
pub fn owners_of_attribute(nodes: &Plan) -> Option<Plan> {
    let (start, scans) = unroll(nodes);
    let [before @ .., attribute] = &scans[..] else { return None };
    let [predicate] = &attribute.predicates[..] else { return None };
    let (own, operator, value) = predicate.comparison()?;
    let Op::Binary(_, _, span) = predicate.condition()?.op else { return None };
    let bare = Plan::scan(attribute.axis, attribute.test, Vec::new());
    let fits = bare.attribute_name().is_some() && matches!(own.op, Op::Context) && operator.is_comparison();
    (fits && !before.is_empty() && !matches!(value.ty, Type::Boolean | Type::Any | Type::Sequence)).then(
        || {
            let owners = roll(start.clone(), before.iter().map(|&scan| scan.clone()));
            paths::filter(owners, Predicate::Holds(Plan::binary(operator, bare, value.clone(), span)))
        },
    )
}

/// `i/@a[. = V]` becomes `i[@a = V]/@a[. = V]`, since indexes list no attributes.
fn key_before_attribute(path: Plan) -> Plan {
    let (start, scans) = unroll(&path);
    let implied = |pair: &[&Scan]| {
        let (key, value) = pair[1].predicates.first().and_then(key_and_value)?;
        let attribute = Plan::scan(Axis::Attribute, pair[1].test, Vec::new());
        let implied =
            Predicate::Holds(Plan::binary(Binary::Equal, attribute, value.clone(), Span::default()));
        let fits = pair[1].axis == Axis::Attribute && matches!(key.op, Op::Context) && pair[0].is_rankless();
        (fits && !pair[0].predicates.contains(&implied)).then_some(implied)
    };
    let Some((at, implied)) = scans.windows(2).enumerate().find_map(|(at, pair)| Some((at, implied(pair)?)))
    else {
        return path;
    };
    let mut scans: Vec<Scan> = scans.into_iter().cloned().collect();
    scans[at].predicates.push(implied);
    roll(start.clone(), scans)
}

/// `/a//b/c[key]/d` becomes `/descendant::c[key][parent::b/ancestor::a/parent::root()]/d`,
/// so that one index serves for all the `b`. With `at_root`, the context is known to be the root.
pub fn search_by_key(path: Plan, at_root: bool) -> Plan {
    let path = key_before_attribute(path);
    let (start, scans) = unroll(&path);
    let is_key =
        |predicate: &Predicate| key_and_value(predicate).is_some() || alternative_joins(predicate).is_some();
    let goes_down = |scan: &Scan| matches!(scan.axis, Axis::Child | Axis::Descendant) && scan.is_rankless();
    let down = scans.iter().take_while(|scan| goes_down(scan));
    let keyed = down.into_iter().position(|scan| scan.predicates.iter().any(is_key));
    let Some(keyed @ 1..) = keyed.filter(|_| start.is_root() || at_root && matches!(start.op, Op::Context))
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
        if start.is_root() { start.clone() } else { Plan::new(Op::Root) },
        std::iter::once(search).chain(scans[keyed + 1..].iter().map(|&scan| scan.clone())),
    )
}
