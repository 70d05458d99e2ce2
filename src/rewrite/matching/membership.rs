//! Whether a path selects a given node, found without running the path from every context.

use crate::document::tree::Node;
use crate::language::ir::{Axis, Binary, Expr, Forward, Type};
use crate::rewrite::eval::Eval;
use crate::rewrite::plan::{
    Catalog, Locality, NodeTest, Op, Plan, Planner, Predicate, Scan, Slot, Yield, conditions_at_node,
    origins, paths, way_up,
};

/// Whether `within` or `except` selects a node: a search for any context from which its path does.
#[derive(Debug)]
pub struct Selection {
    pub test: NodeTest,
    /// Evaluated at the node, which is also put in the slot.
    pub check: Option<(Slot, Plan)>,
}

impl Selection {
    pub fn new(path: &Expr<Forward>, planner: &mut Planner) -> Selection {
        let path = planner.nodes(path);
        let test = last_test(&path, &mut planner.catalog);
        if matches!(&path.op, Op::Scan(scan) if matches!(scan.axis, Axis::Child | Axis::Attribute) && scan.predicates.is_empty())
        {
            return Selection { test, check: None };
        }
        let slot = planner.fresh_slot();
        let check = match own_conditions(&path) {
            Some(conditions) => Plan::new(Op::And(conditions)),
            None => {
                let contexts =
                    |way| paths::then(way, Plan::scan(Axis::Itself, NodeTest::CONTEXT, Vec::new()));
                way_up(&path).map(contexts).unwrap_or_else(|| {
                    paths::filter(contexts(origins(&path)), Predicate::Holds(meets(path, slot)))
                })
            }
        };
        Selection { test, check: Some((slot, planner.tune(check, Locality::Anywhere))) }
    }

    #[inline]
    pub fn selects(&self, eval: &mut Eval, node: Node) -> bool {
        self.test.passes(eval.tree, node, eval.catalog())
            && self.check.as_ref().is_none_or(|(slot, check)| {
                eval.machine().set_node(*slot, node);
                eval.boolean(check, node)
            })
    }
}

pub fn meets(nodes: Plan, slot: Slot) -> Plan {
    Plan::binary(
        Binary::Meets,
        nodes,
        Plan::variable(slot, Type::Nodes, Yield::AtMostOne),
        Default::default(),
    )
}

/// For one child or attribute step: what a node must satisfy besides the test.
pub fn own_conditions(path: &Plan) -> Option<Vec<Plan>> {
    if let Op::Scan(scan) = &path.op { conditions_at_node(scan) } else { None }
}

/// The same for any one step without ranks whose [`origins`] are exact.
pub fn rankless_conditions(path: &Plan) -> Option<Vec<Plan>> {
    use Axis::*;
    let is_exact = |scan: &Scan| {
        matches!(scan.axis, Itself | Child | Attribute | Descendant | FollowingSibling | PrecedingSibling)
    };
    match &path.op {
        Op::Context => Some(Vec::new()),
        Op::Scan(scan) if is_exact(scan) && scan.is_rankless() => {
            Some(scan.predicates.iter().filter_map(Predicate::condition).cloned().collect())
        }
        _ => None,
    }
}

/// A test that all the nodes of a path pass.
pub fn last_test(path: &Plan, catalog: &mut Catalog) -> NodeTest {
    match &path.op {
        Op::Scan(scan) | Op::Spread(_, scan) => scan.test,
        Op::Then(parts) => last_test(&parts[1], catalog),
        Op::Gather(inner) | Op::Filter(inner, ..) => last_test(inner, catalog),
        Op::Union(branches) => {
            let tests = branches.iter().map(|branch| last_test(branch, catalog)).collect();
            NodeTest::one_of(tests, catalog)
        }
        Op::Root => NodeTest::ROOT,
        _ => NodeTest::ANY,
    }
}
