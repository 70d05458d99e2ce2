//! Plans as node sets: one node at a time, so that a search ends at its first witness.

use rustc_hash::FxHashSet;

use super::{Eval, Sink};
use crate::document::tree::Node;
use crate::language::value::{Nodes, Value};
use crate::rewrite::plan::{Op, Plan, Slot, Yield};

impl<'a, 's> Eval<'a, 's> {
    /// Gives `sink` the plan's nodes, in the manner of its [`Yield`]. False if the sink stopped it.
    pub fn each(&mut self, plan: &Plan, context: Node, sink: Sink<'_, 'a, 's>) -> bool {
        match &plan.op {
            Op::Context => sink(self, context),
            Op::Root => sink(self, self.tree.top(context)),
            Op::Empty => true,
            Op::Scan(scan) => self.scan(scan, context, sink),
            Op::Then(parts) if parts[0].yields == Yield::AtMostOne => {
                self.first(&parts[0], context).is_none_or(|node| self.each(&parts[1], node, sink))
            }
            Op::Then(parts) => {
                self.each(&parts[0], context, &mut |eval, node| eval.each(&parts[1], node, sink))
            }
            Op::Gather(inner) => self.collect(inner, context).into_iter().all(|node| sink(self, node)),
            Op::Spread(base, scan) => {
                let starts = self.collect(base, context);
                self.spread(scan, &starts, sink)
            }
            Op::Filter(base, predicates, lookup) => {
                self.filter(base, predicates, lookup.as_deref(), context, sink)
            }
            Op::Union(branches) => branches.iter().all(|branch| self.each(branch, context, sink)),
            Op::Variable(slot) | Op::Constant(slot) => self.each_in(*slot, sink),
            Op::If(parts) => {
                let branch = self.branch(parts, context);
                self.each(branch, context, sink)
            }
            Op::Let(slot, parts) => {
                self.bind(*slot, &parts[0], context);
                self.each(&parts[1], context, sink)
            }
            Op::AsNodes(inner, span) => {
                self.node_set(inner, *span, context).into_iter().all(|node| sink(self, node))
            }
            Op::Cached(cache) => nodes_of(&self.cached(cache, context)).iter().all(|&node| sink(self, node)),
            _ => nodes_of(&self.value(plan, context)).iter().all(|&node| sink(self, node)),
        }
    }

    fn each_in(&mut self, slot: Slot, sink: Sink<'_, 'a, 's>) -> bool {
        (0..self.machine.nodes_in(slot).len()).all(|index| sink(self, self.machine.nodes_in(slot)[index]))
    }

    /// The plan's nodes in document order, without repeats.
    pub fn collect(&mut self, plan: &Plan, context: Node) -> Nodes {
        const FEW: usize = 64;
        let (mut nodes, mut seen) = (Nodes::new(), FxHashSet::default());
        let repeats = plan.yields == Yield::Bag;
        self.each(plan, context, &mut |_, node| {
            if !repeats || nodes.len() < FEW || seen.insert(node) {
                nodes.push(node);
            }
            true
        });
        if plan.yields > Yield::Ordered && nodes.len() > 1 {
            if self.watches(plan.is_outside()) && !matches!(plan.op, Op::Scan(_)) {
                self.note_lineages(&nodes);
            }
            let length = self.tree.sort_distinct(&mut nodes);
            nodes.truncate(length);
        }
        nodes
    }

    /// The first of the plan's nodes in document order.
    #[inline]
    pub fn first(&mut self, plan: &Plan, context: Node) -> Option<Node> {
        match &plan.op {
            Op::Context => Some(context),
            Op::Variable(slot) => self.machine.nodes_in(*slot).first().copied(),
            Op::Scan(scan) if plan.yields <= Yield::Ordered => self.first_of_scan(scan, context),
            _ => self.first_of_any(plan, context),
        }
    }

    fn first_of_any(&mut self, plan: &Plan, context: Node) -> Option<Node> {
        if plan.yields > Yield::Ordered {
            return self.collect(plan, context).first().copied();
        }
        let mut first = None;
        self.each(plan, context, &mut |_, node| {
            first = Some(node);
            false
        });
        first
    }

    /// How many nodes the plan has. It may stop counting at `enough`.
    pub(super) fn count(&mut self, plan: &Plan, context: Node, enough: usize) -> usize {
        match &plan.op {
            Op::Variable(slot) | Op::Constant(slot) => self.machine.nodes_in(*slot).len(),
            Op::Cached(cache) => nodes_of(&self.cached(cache, context)).len(),
            Op::Scan(scan) => self.count_scan(scan, context, enough),
            Op::Then(parts) if parts[0].yields == Yield::AtMostOne => {
                self.first(&parts[0], context).map_or(0, |node| self.count(&parts[1], node, enough))
            }
            _ if plan.yields == Yield::Bag => self.collect(plan, context).len(),
            _ => {
                let mut count = 0;
                self.each(plan, context, &mut |_, _| {
                    count += 1;
                    count < enough
                });
                count
            }
        }
    }

    /// Whether `node` is among the plan's nodes.
    pub fn selects(&mut self, plan: &Plan, context: Node, node: Node) -> bool {
        let tree = self.tree;
        let holds = |nodes: &[Node]| nodes.binary_search_by(|&other| tree.order(other, node)).is_ok();
        match &plan.op {
            Op::Variable(slot) | Op::Constant(slot) => holds(self.machine.nodes_in(*slot)),
            Op::Cached(cache) => holds(nodes_of(&self.cached(cache, context))),
            _ => !self.each(plan, context, &mut |_, other| other != node),
        }
    }
}

fn nodes_of<'v>(value: &'v Value) -> &'v [Node] {
    match value {
        Value::Nodes(nodes) => nodes,
        _ => &[],
    }
}
