//! Joining steps into paths that sort only where they must, and pass no node twice.

use super::{Catalog, NodeTest, Op, Plan, Predicate, Scan, Yield};
use crate::language::ir::Axis;

/// What is known of the order of the nodes, when `second` is run at each node of `first`.
pub fn joint_yield(first: &Plan, second: &Plan) -> Yield {
    let axis = match &second.op {
        _ if first.yields == Yield::AtMostOne => return second.yields,
        Op::Scan(scan) => scan.axis,
        _ => return Yield::Bag,
    };
    match (first.yields, axis) {
        (yields, Axis::Itself | Axis::Attribute | Axis::Namespace) => yields,
        (Yield::Flat, Axis::Child) => Yield::Flat,
        (Yield::Flat, Axis::Descendant | Axis::DescendantOrSelf) => second.yields.max(Yield::Flat),
        (Yield::Ordered | Yield::Distinct, Axis::Child) => Yield::Distinct,
        _ => Yield::Bag,
    }
}

/// `first/second`
pub fn then(first: Plan, second: Plan) -> Plan {
    let second = match (&first.op, second.op) {
        (Op::Context, op) => return Plan { op, ..second },
        (_, Op::Context) => return first,
        (_, Op::Then(parts)) => {
            let [near, far] = *parts;
            return then(then(first, near), far);
        }
        (_, Op::Spread(near, scan)) => return then(then(first, *near), Plan::new(Op::Scan(scan))),
        (_, op) => Plan { op, ..second },
    };
    let (first, second) = match fuse(first, second) {
        Ok(fused) => return fused,
        Err(parts) => *parts,
    };
    // Repeats would multiply from step to step.
    let first = if first.yields == Yield::Bag { first.ordered() } else { first };
    let repeats = joint_yield(&first, &second) == Yield::Bag;
    match second.op {
        Op::Scan(scan) if repeats && scan.is_rankless() => {
            Plan::new(Op::Spread(Box::new(first.ordered()), scan))
        }
        op => Plan::new(Op::Then(Box::new([first, Plan { op, ..second }]))),
    }
}

/// Joins the last scan of `first` with the scan `second`, where one scan selects the same as the two.
fn fuse(first: Plan, second: Plan) -> Result<Plan, Box<(Plan, Plan)>> {
    let fused = match (last_scan(&first), &second.op) {
        (Some(near), Op::Scan(far)) => fuse_scans(near, far),
        _ => None,
    };
    let Some(scan) = fused else { return Err(Box::new((first, second))) };
    Ok(then(without_last_scan(first), Plan::new(Op::Scan(Box::new(scan)))))
}

fn fuse_scans(near: &Scan, far: &Scan) -> Option<Scan> {
    let is_double_slash =
        near.axis == Axis::DescendantOrSelf && near.test == NodeTest::ANY && near.predicates.is_empty();
    match far.axis {
        // `//a[1]` is not `/descendant::a[1]`.
        Axis::Child if is_double_slash && far.is_rankless() => {
            Some(Scan { axis: Axis::Descendant, ..far.clone() })
        }
        Axis::Itself if near.is_rankless() && far.is_rankless() => {
            let predicates = near.predicates.iter().chain(&far.predicates).cloned().collect();
            Some(Scan::new(near.axis, near.test.and(far.test)?, predicates))
        }
        _ => None,
    }
}

/// Only elements have attributes, and only they and the root have children, so `//` before those need pass no others.
pub fn narrow_double_slash(first: &mut Plan, second: &Plan, is_from_root: bool) {
    let narrowed = match &second.op {
        Op::Scan(scan) if scan.axis == Axis::Attribute => NodeTest::ELEMENT,
        Op::Scan(scan) if scan.axis == Axis::Child && !scan.is_rankless() => NodeTest::CONTEXT,
        _ => return,
    };
    if let Op::Scan(scan) = &mut first.op
        && scan.axis == Axis::DescendantOrSelf
        && scan.test == NodeTest::ANY
        && scan.predicates.is_empty()
    {
        scan.test = narrowed;
        // A root is no element, and the descendant axis has indexes.
        if is_from_root && narrowed == NodeTest::ELEMENT {
            scan.axis = Axis::Descendant;
        }
    }
}

pub fn last_scan(plan: &Plan) -> Option<&Scan> {
    match &plan.op {
        Op::Scan(scan) | Op::Spread(_, scan) => Some(scan),
        Op::Then(parts) => last_scan(&parts[1]),
        _ => None,
    }
}

fn without_last_scan(plan: Plan) -> Plan {
    match plan.op {
        Op::Spread(base, _) => *base,
        Op::Then(parts) => {
            let [base, _] = *parts;
            base
        }
        _ => Plan::new(Op::Context),
    }
}

/// A path as its start and the scans from there. The start of a relative path is the context.
pub fn unroll(plan: &Plan) -> (&Plan, Vec<&Scan>) {
    static CONTEXT: std::sync::LazyLock<Plan> = std::sync::LazyLock::new(|| Plan::new(Op::Context));
    let (mut start, mut scans) = (plan, Vec::new());
    loop {
        let (before, scan): (&Plan, _) = match &start.op {
            Op::Scan(scan) => (&CONTEXT, Some(&**scan)),
            Op::Spread(base, scan) => (base, Some(&**scan)),
            Op::Then(parts) if matches!(parts[1].op, Op::Scan(_)) => (&parts[0], last_scan(&parts[1])),
            Op::Gather(inner) => (inner, None),
            _ => break,
        };
        scans.extend(scan);
        start = before;
    }
    scans.reverse();
    (start, scans)
}

/// The path from `start` along the scans: the reverse of [`unroll`].
pub fn roll(start: Plan, scans: impl IntoIterator<Item = Scan>) -> Plan {
    scans.into_iter().fold(start, |path, scan| then(path, Plan::new(Op::Scan(Box::new(scan)))))
}

/// A path that selects at least what `path` does, and has no predicates.
pub fn without_predicates(path: &Plan) -> Plan {
    let bare = |scan: &Scan| Plan::scan(scan.axis, scan.test, Vec::new());
    match &path.op {
        Op::Scan(scan) => bare(scan),
        Op::Then(parts) => then(without_predicates(&parts[0]), without_predicates(&parts[1])),
        Op::Spread(base, scan) => then(without_predicates(base), bare(scan)),
        Op::Gather(base) | Op::Filter(base, ..) => without_predicates(base),
        Op::Union(branches) => Plan::new(Op::Union(branches.iter().map(without_predicates).collect())),
        _ => path.clone(),
    }
}

/// `nodes[predicate]`, where `predicate` counts in document order.
pub fn filter(nodes: Plan, predicate: Predicate) -> Plan {
    let counts = !matches!(predicate, Predicate::Holds(_));
    match nodes.op {
        Op::Scan(scan) if !(counts && (scan.axis.is_reverse() || scan.from_end)) => sift(*scan, predicate),
        Op::Context if !counts => Plan::scan(Axis::Itself, NodeTest::ANY, vec![predicate]),
        Op::Filter(base, mut predicates, _) if base.yields <= Yield::Ordered || !counts => {
            predicates.push(predicate);
            Plan::new(Op::Filter(base, predicates, None))
        }
        op => {
            let nodes = Plan { op, ..nodes };
            if !counts && let Some(scan) = last_scan(&nodes).cloned() {
                return then(without_last_scan(nodes), sift(scan, predicate));
            }
            let base = if counts { nodes.ordered() } else { nodes };
            Plan::new(Op::Filter(Box::new(base), vec![predicate], None))
        }
    }
}

/// `scan[predicate]`, where `predicate` counts along the axis.
pub fn sift(mut scan: Scan, predicate: Predicate) -> Plan {
    match predicate {
        Predicate::NthFromEnd(n) if scan.axis == Axis::Child && scan.is_rankless() => {
            scan.from_end = true;
            scan.predicates.push(Predicate::Nth(n));
        }
        _ => scan.predicates.push(predicate),
    }
    Plan::new(Op::Scan(Box::new(scan)))
}

/// `a | b | …`. Plain scans of one axis become one scan.
pub fn union(branches: Vec<Plan>, catalog: &mut Catalog) -> Plan {
    let plain = |plan: &Plan| match &plan.op {
        Op::Scan(scan) if scan.predicates.is_empty() => Some((scan.axis, scan.test)),
        _ => None,
    };
    match branches.iter().map(plain).collect::<Option<Vec<_>>>().as_deref() {
        Some(scans @ [(axis, _), ..]) if scans.iter().all(|(other, _)| other == axis) => Plan::scan(
            *axis,
            NodeTest::one_of(scans.iter().map(|&(_, test)| test).collect(), catalog),
            Vec::new(),
        ),
        _ => Plan::new(Op::Union(branches)),
    }
}
