//! Running a path backward, so that a match can start from its focus.

use super::paths::then;
use super::{NodeTest, Op, Plan, Predicate, Scan};
use crate::document::tree::Kind;
use crate::language::ir::Axis;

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

fn any(axis: Axis) -> Plan {
    Plan::scan(axis, NodeTest::ANY, Vec::new())
}

fn with_attached(nodes: Plan) -> Plan {
    let hanging = [Plan::new(Op::Context), any(Axis::Attribute), any(Axis::Namespace)];
    then(nodes, Plan::new(Op::Union(hanging.into())))
}
