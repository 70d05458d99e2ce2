//! Which parts of a plan are worth keeping from one evaluation to the next, and what their values hang on.

use super::indexes::Place;
use super::joins::{is_wide, key_and_value};
use super::paths::{roll, unroll};
use super::{Locality, NodeTest, Op, Plan, Planner, Predicate, Scan, Total, Yield};
use crate::language::ir::{Axis, Function, Type};

/// The fields of a [`Cache`](super::Cache) that say when its value can be used again.
pub struct Keeping {
    pub anchor: Option<Plan>,
    pub key: Option<Plan>,
    pub is_shared: bool,
    pub only_if_slow: bool,
}

impl Keeping {
    fn at(anchor: Option<Plan>, body: &Plan) -> Keeping {
        Keeping { anchor, key: None, is_shared: body.free.is_empty(), only_if_slow: false }
    }
}

pub fn worth_keeping(plan: &Plan, place: Place, planner: &Planner) -> Option<Keeping> {
    let is_path = matches!(plan.op, Op::Then(_) | Op::Spread(..) | Op::Gather(_));
    let keeping = match &plan.op {
        Op::Call(function, arguments, _) => aggregate(*function, arguments, plan, place, planner)?,
        _ if is_path && !place.covered && is_long_search(plan) => Keeping::at(root_of(plan), plan),
        // Predicates within predicates would evaluate it at one node again and again, exponentially often in all.
        _ if (is_path || matches!(plan.op, Op::Scan(_) | Op::Filter(..)))
            && (place.depth >= 2 && place.converges && !place.covered && has_nested_scan(plan)) =>
        {
            Keeping::at(plan.contextual.then(|| Plan::new(Op::Context)), plan)
        }
        _ => return None,
    };
    (!has_effects(plan) && (plan.ty != Type::Nodes || !makes_nodes(plan))).then_some(keeping)
}

/// For `//a[…]` with a rank and a variable: the few parents that are worth trying in place of all of `//`.
/// An index finds them if the step has a key. Otherwise they are those with any `a`, and are kept.
pub fn parents_for([everything, step]: &[Plan; 2]) -> Option<(Plan, Option<Keeping>)> {
    let ((start, scans), Op::Scan(child)) = (unroll(everything), &step.op) else { return None };
    let [before @ .., all] = &scans[..] else { return None };
    let is_double_slash =
        all.axis == Axis::DescendantOrSelf && all.test == NodeTest::CONTEXT && all.predicates.is_empty();
    if !is_double_slash || child.axis != Axis::Child || step.free.is_empty() {
        return None;
    }
    let parents = |predicates| {
        let steps = [
            Scan::new(Axis::Descendant, child.test, predicates),
            Scan::new(Axis::Parent, NodeTest::ANY, Vec::new()),
        ];
        roll(start.clone(), before.iter().map(|&scan| scan.clone()).chain(steps)).ordered()
    };
    let leading: Vec<_> =
        child.predicates.iter().take_while(|it| matches!(it, Predicate::Holds(_))).cloned().collect();
    if leading.iter().any(|predicate| key_and_value(predicate).is_some()) {
        return Some((parents(leading), None));
    }
    let parents = Some(parents(Vec::new()))
        .filter(|parents| parents.hangs_on_root() && parents.free.is_empty() && !makes_nodes(parents))?;
    let keeping = Keeping::at(root_of(&parents), &parents);
    Some((parents, Some(keeping)))
}

fn root_of(plan: &Plan) -> Option<Plan> {
    plan.contextual.then(|| Plan::new(Op::Root))
}

fn makes_nodes(plan: &Plan) -> bool {
    plan.any(&mut |part| {
        matches!(&part.op, Op::Call(function, ..) if function.makes_nodes())
            || matches!(&part.op, Op::AsNodes(inner, _) if inner.ty == Type::Sequence)
            || matches!(&part.op, Op::Markup(markup, _) if markup.ty() == Type::Nodes)
    })
}

/// Whether it converts, warns or writes, which must happen each time that it is evaluated.
pub fn has_effects(plan: &Plan) -> bool {
    plan.any(&mut |part| matches!(&part.op, Op::Markup(markup, _) if markup.is_part_of_a_run()))
}

/// Whether many evaluations give the same nodes, as long as its variables are not set again.
/// Tokens and the strings of a sequence count as the same, since nothing but their values can be of use.
pub fn is_lasting(nodes: &Plan) -> bool {
    let is_tokens = matches!(nodes.op, Op::Call(Function::Tokenize, ..) | Op::AsNodes(..));
    nodes.ty == Type::Nodes
        && nodes.yields != Yield::AtMostOne
        && nodes.hangs_on_root()
        && (is_tokens && !nodes.any(&mut |part| matches!(part.op, Op::Markup(..))) || !makes_nodes(nodes))
        && !has_effects(nodes)
}

/// A sum, count or the like over nodes that many contexts share.
fn aggregate(
    function: Function,
    arguments: &[Plan],
    call: &Plan,
    place: Place,
    planner: &Planner,
) -> Option<Keeping> {
    let (nodes, others) = arguments.split_first()?;
    if !function.is_aggregate()
        || others.iter().any(|other| other.contextual)
        || nodes.yields == Yield::AtMostOne
    {
        return None;
    }
    // An index counts the nodes of one scan without listing them.
    let is_one_scan = match &nodes.op {
        Op::Then(parts) if parts[0].yields == Yield::AtMostOne => {
            matches!(&parts[1].op, Op::Scan(scan) if scan.is_rankless())
        }
        op => matches!(op, Op::Scan(scan) if scan.is_rankless()),
    };
    if function == Function::Count
        && (is_one_scan && unroll(nodes).1.len() <= 2
            || matches!(nodes.op, Op::Variable(_) | Op::Constant(_)))
    {
        return None;
    }
    let mut keeping = shared_nodes(nodes, place, planner)?;
    keeping.is_shared &= others.iter().all(|other| other.free.is_empty());
    if !keeping.is_shared {
        keeping.key = sole_key(call).cloned();
        keeping.is_shared = keeping.key.is_some();
    }
    Some(keeping)
}

/// What the nodes of a path hang on, if many contexts may share that.
pub fn shared_nodes(nodes: &Plan, place: Place, planner: &Planner) -> Option<Keeping> {
    let (start, scans) = unroll(nodes);
    let goes_up = |scan: &&&Scan| matches!(scan.axis, Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf);
    let ups = scans.iter().take_while(goes_up).count();
    let anchor = || roll(start.clone(), scans[..ups].iter().map(|&scan| scan.clone()));
    let rest = || roll(Plan::new(Op::Context), scans[ups..].iter().map(|&scan| scan.clone()));
    let may_be_shared = match start.op {
        Op::Context => ups > 0 || place.context == Locality::Anywhere,
        Op::Variable(slot) if start.yields == Yield::AtMostOne => {
            ups > 0 || planner.locality(slot) == Locality::Anywhere
        }
        _ => return nodes.hangs_on_root().then(|| Keeping::at(root_of(nodes), nodes)),
    };
    // What lies before or after a node is another set for each node.
    let leads_down = scans.get(ups).is_some_and(|scan| scan.is_downward() || ups > 0 && is_wide(scan.axis));
    (may_be_shared && leads_down).then(|| Keeping {
        anchor: Some(anchor()),
        key: None,
        is_shared: rest().free.is_empty(),
        only_if_slow: ups == 0,
    })
}

/// For a union of what precedes the context node and of what lies in it: those two.
pub fn before_and_own(nodes: &Plan) -> Option<(Plan, Plan)> {
    let (start, scans) = unroll(nodes);
    let Op::Union(branches) = &start.op else { return None };
    let [one, other] = &branches[..] else { return None };
    let path = |branch: &Plan| roll(branch.clone(), scans.iter().map(|&scan| scan.clone()));
    let first_axis = |path: &Plan| match unroll(path) {
        (Plan { op: Op::Context, .. }, scans) => scans.first().map(|scan| scan.axis),
        _ => None,
    };
    let fits = |(before, own): &(Plan, Plan)| {
        matches!(first_axis(before), Some(Axis::PrecedingSibling | Axis::Preceding))
            && unroll(before).1[1..].iter().all(|scan| scan.is_downward())
            && own.is_closed()
            && matches!(unroll(own).0.op, Op::Context)
    };
    [(path(one), path(other)), (path(other), path(one))].into_iter().find(fits)
}

/// `START/preceding-sibling::i[…]/ITEMS`, on any axis that leads before or after one node.
pub fn running_parts(nodes: &Plan, total: Total) -> Option<(Plan, Scan, Plan)> {
    let (start, scans) = unroll(nodes);
    let at =
        scans.iter().rposition(|scan| !matches!(scan.axis, Axis::Child | Axis::Attribute | Axis::Itself))?;
    let path = |start: Plan, scans: &[&Scan]| roll(start, scans.iter().map(|&scan| scan.clone()));
    let (start, items) = (path(start.clone(), &scans[..at]), path(Plan::new(Op::Context), &scans[at + 1..]));
    let fits = is_wide(scans[at].axis)
        && scans[at].axis != Axis::Descendant
        && start.yields == Yield::AtMostOne
        && items.is_closed()
        && !nodes.hangs_on_root()
        && !has_effects(nodes)
        // The index itself counts its nodes.
        && !(total == Total::Count && at + 1 == scans.len());
    fits.then(|| (start, scans[at].clone(), items))
}

/// The `V` of an aggregate over `//a[KEY = V]/…` that reads no other variable, so that equal keys can share it.
fn sole_key(plan: &Plan) -> Option<&Plan> {
    let Op::Call(_, arguments, _) = &plan.op else { return None };
    let scans = unroll(arguments.first().filter(|nodes| nodes.contextual)?).1;
    let (_, value) = scans.into_iter().flat_map(|scan| &scan.predicates).find_map(key_and_value)?;
    let reads = |part: &Plan| {
        let mut count = 0;
        part.any(&mut |part| {
            count += usize::from(matches!(part.op, Op::Variable(slot) if plan.free.contains(&slot)));
            false
        });
        count
    };
    (reads(plan) == reads(value)).then_some(value)
}

/// A path from a root without variables, which no single index answers.
fn is_long_search(plan: &Plan) -> bool {
    let (start, scans) = unroll(plan);
    let fans_out = |scan: &&Scan| is_wide(scan.axis) || scan.axis == Axis::DescendantOrSelf;
    let is_long = scans.len() > 2 || scans.len() == 2 && fans_out(&scans[0]);
    start.is_root() && start.hangs_on_root() && plan.free.is_empty() && is_long
}

fn has_nested_scan(plan: &Plan) -> bool {
    let scans = |part: &Plan| matches!(part.op, Op::Scan(_) | Op::Spread(..) | Op::Filter(..));
    let has_predicate_with_predicate = |part: &Plan| {
        let mut conditions = part.op.predicates().iter().filter_map(Predicate::condition);
        conditions
            .any(|condition| condition.any(&mut |inner| scans(inner) && !inner.op.predicates().is_empty()))
    };
    plan.any(&mut |part| has_predicate_with_predicate(part))
}
