//! Scans and filters: passing candidates through predicates, and noting what was read on the way.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::probe::Hits;
use super::walk::{Walk, is_attached};
use super::{Eval, Interest, Sink};
use crate::document::tree::{Kind, Node};
use crate::language::ir::Axis;
use crate::language::value::{Nodes, Value};
use crate::rewrite::plan::{Lookup, NodeTest, Plan, Predicate, Ranks, Rest, Scan};

/// What a predicate makes of a node: whether it passes, and whether later ones still can.
struct Verdict {
    passes: bool,
    goes_on: bool,
}

impl<'a, 's> Eval<'a, 's> {
    pub(super) fn scan(&mut self, scan: &Scan, context: Node, sink: Sink<'_, 'a, 's>) -> bool {
        if let Some(fence) = self.edge_of(scan, context) {
            return self.scan_at_edge(fence, (scan, context), false, sink);
        }
        if let Some(hits) = self.probe(scan, context) {
            return self.scan_hits(scan, hits, context, sink);
        }
        let (mut walk, mut taken) = (Walk::new(scan.axis, scan.test, scan.from_end, context), 0);
        let completed =
            self.sift(|eval| walk.next(eval.tree, eval.catalog()), &scan.predicates, &mut |eval, node| {
                taken += 1;
                sink(eval, node)
            });
        self.end_walk(scan, context, &walk, taken);
        completed
    }

    fn scan_hits(&mut self, scan: &Scan, mut hits: Hits, context: Node, sink: Sink<'_, 'a, 's>) -> bool {
        let predicates = hits.skip_to_rank(&scan.predicates, self);
        let before = hits.left.len();
        let completed = self.sift(|eval| hits.next(eval), predicates, sink);
        let tried = before - hits.left.len();
        self.machine.effort += tried;
        if !predicates.is_empty() {
            self.charge(scan, context, tried);
        }
        if let Rest::Order(id) = hits.rest {
            self.charge_order(id, &hits, tried);
        }
        self.note_hits(&hits, scan);
        completed
    }

    #[inline]
    pub(super) fn finds_any(&mut self, scan: &Scan, context: Node) -> bool {
        if let Some(fence) = self.edge_of(scan, context) {
            return !self.scan_at_edge(fence, (scan, context), true, &mut |_, _| false);
        }
        if let Some(found) = self.finds_unopened_attribute(scan, context) {
            return found;
        }
        let (tree, catalog, test) = (self.tree, self.catalog(), scan.test);
        let is_plain = scan.axis == Axis::Child
            && scan.predicates.is_empty()
            && test.is_for_elements()
            && test.goes_by_name();
        if self.may_probe(scan)
            && scan.lookup.as_ref().is_some_and(|it| matches!(it.widest().rest, Rest::Order(_)))
        {
            return self.count_scan(scan, context, 1) > 0;
        }
        if !is_plain || self.may_probe(scan) {
            return self.first_of_scan(scan, context).is_some();
        }
        let walk = Walk::new(scan.axis, test, false, context);
        let found = tree.has_element(context, |name| {
            walk.effort.set(walk.effort.get() + 1);
            test.wants(tree, name, catalog)
        });
        self.end_walk(scan, context, &walk, 0);
        found
    }

    /// The first node along the axis. This is the hottest path, so the common cases call no sink.
    #[inline]
    pub(super) fn first_of_scan(&mut self, scan: &Scan, context: Node) -> Option<Node> {
        if matches!(scan.axis, Axis::Itself | Axis::Parent) && scan.predicates.is_empty() {
            let node = if scan.axis == Axis::Parent { self.tree.parent(context) } else { Some(context) };
            if self.watches(scan.outside) {
                if scan.axis == Axis::Parent {
                    self.machine.note(context, Interest::Itself);
                }
                if let Some(node) = node.filter(|_| !scan.test.passes_all_on(scan.axis)) {
                    self.machine.note(node, Interest::Name);
                }
            }
            return node.filter(|&node| scan.test.passes(self.tree, node, self.catalog()));
        }
        if !scan.predicates.is_empty() && self.finds_unopened_attribute(scan, context) == Some(false) {
            return None;
        }
        let is_first = matches!(scan.predicates[..], [Predicate::Nth(1)]);
        if self.may_probe(scan) || !(is_first || scan.is_rankless()) || self.edge_of(scan, context).is_some()
        {
            let mut first = None;
            self.scan(scan, context, &mut |_, node| {
                first = Some(node);
                false
            });
            return first;
        }
        let mut walk = Walk::new(scan.axis, scan.test, scan.from_end, context);
        let first = loop {
            match walk.next(self.tree, self.catalog()) {
                Some(node) if !self.all_hold(&scan.predicates, node) => {}
                found => break found,
            }
        };
        self.end_walk(scan, context, &walk, 0);
        first
    }

    pub(super) fn count_scan(&mut self, scan: &Scan, context: Node, enough: usize) -> usize {
        let mut count = 0;
        let mut sink = |_: &mut Self, _| {
            count += 1;
            count < enough
        };
        let Some(mut hits) = self.probe(scan, context) else {
            self.scan(scan, context, &mut sink);
            if scan.lookup.as_ref().is_some_and(|lookup| lookup.widest().rest != Rest::Other) {
                self.charge(scan, context, count);
            }
            return count;
        };
        let known = match hits.rest {
            Rest::Nothing => Some(hits.take_count(self)),
            Rest::Order(id) => self.count_in_order(id, &hits, &scan.predicates[hits.covered], context),
            Rest::Place | Rest::Other => None,
        };
        let Some(known) = known else {
            self.scan_hits(scan, hits, context, &mut sink);
            return count;
        };
        self.note_hits(&hits, scan);
        known
    }

    /// A scan without ranks from several nodes, which are in document order.
    pub(super) fn spread(&mut self, scan: &Scan, starts: &[Node], sink: Sink<'_, 'a, 's>) -> bool {
        let tree = self.tree;
        let one_tree = starts.first().map(|&n| tree.top(n)) == starts.last().map(|&n| tree.top(n));
        match (scan.axis, starts) {
            (_, &[only]) | (Axis::Preceding, &[.., only]) if one_tree => self.scan(scan, only, sink),
            (Axis::Following, &[first, ..]) if one_tree => {
                let ends_first =
                    starts.iter().fold(first, |outer, &n| if tree.contains(outer, n) { n } else { outer });
                self.scan(scan, ends_first, sink)
            }
            (Axis::Descendant | Axis::DescendantOrSelf, _) => {
                let mut outer = None;
                starts.iter().all(|&start| match outer {
                    _ if is_attached(tree, start) => self.scan(scan, start, sink),
                    Some(outer) if tree.contains(outer, start) => true,
                    _ => self.scan(scan, *outer.insert(start), sink),
                })
            }
            _ => {
                // From a node that an earlier walk has passed, the rest of the way has been passed too.
                let mut seen = FxHashSet::default();
                starts.iter().all(|&start| {
                    let mut walk = Walk::new(scan.axis, scan.test, false, start);
                    let merges = !matches!(scan.axis, Axis::Preceding | Axis::Following);
                    let next = |eval: &mut Self| loop {
                        let node = walk.next(eval.tree, eval.catalog())?;
                        match seen.insert(node) {
                            true => return Some(node),
                            false if merges => return None,
                            false => {}
                        }
                    };
                    let completed = self.sift(next, &scan.predicates, sink);
                    self.end_walk(scan, start, &walk, usize::MAX);
                    completed
                })
            }
        }
    }

    pub(super) fn filter(
        &mut self,
        base: &Plan,
        predicates: &[Predicate],
        lookup: Option<&Lookup>,
        context: Node,
        sink: Sink<'_, 'a, 's>,
    ) -> bool {
        let Some(lookup) = lookup else { return self.filter_all(base, predicates, context, sink) };
        if let Some(mut hits) = self.probe_filter(base, lookup, context) {
            let predicates = hits.skip_to_rank(predicates, self);
            return self.sift(|eval| hits.next(eval), predicates, sink);
        }
        let effort = self.machine.effort;
        let completed = self.filter_all(base, predicates, context, sink);
        self.charge_filter(base, lookup, context, self.machine.effort - effort);
        completed
    }

    fn filter_all(
        &mut self,
        base: &Plan,
        predicates: &[Predicate],
        context: Node,
        sink: Sink<'_, 'a, 's>,
    ) -> bool {
        if predicates.iter().any(Predicate::needs_all) {
            let mut nodes = self.collect(base, context).into_iter();
            return self.sift(|_| nodes.next(), predicates, sink);
        }
        let (mut counts, mut completed) = (SmallVec::<[usize; 4]>::from_elem(0, predicates.len()), true);
        self.each(base, context, &mut |eval, node| {
            eval.machine.effort += 1;
            let verdict = eval.judge(predicates, &mut counts, node);
            completed = !verdict.passes || sink(eval, node);
            completed && verdict.goes_on
        });
        completed
    }

    #[inline]
    pub(super) fn sift(
        &mut self,
        mut next: impl FnMut(&mut Self) -> Option<Node>,
        predicates: &[Predicate],
        sink: Sink<'_, 'a, 's>,
    ) -> bool {
        if predicates.is_empty() {
            while let Some(node) = next(self) {
                if !sink(self, node) {
                    return false;
                }
            }
            return true;
        }
        if predicates.iter().any(Predicate::needs_all) {
            let all = std::iter::from_fn(|| next(self)).collect();
            return self.sift_all(all, predicates).into_iter().all(|node| sink(self, node));
        }
        let mut counts = SmallVec::<[usize; 4]>::from_elem(0, predicates.len());
        while let Some(node) = next(self) {
            let verdict = self.judge(predicates, &mut counts, node);
            if verdict.passes && !sink(self, node) {
                return false;
            }
            if !verdict.goes_on {
                break;
            }
        }
        true
    }

    /// Applies one predicate after another, each to all the nodes that are left.
    fn sift_all(&mut self, mut nodes: Nodes, predicates: &[Predicate]) -> Nodes {
        for predicate in predicates {
            let (size, mut rank, mut goes_on) = (nodes.len(), 0, true);
            nodes.retain(|&mut node| {
                rank += 1;
                goes_on && {
                    let verdict = self.judge_one(predicate, node, rank, size);
                    goes_on = verdict.goes_on;
                    verdict.passes
                }
            });
        }
        nodes
    }

    #[inline]
    fn all_hold(&mut self, predicates: &[Predicate], node: Node) -> bool {
        predicates
            .iter()
            .filter_map(Predicate::condition)
            .all(|condition| self.goes_on() && self.boolean(condition, node))
    }

    /// `counts` has how many nodes each predicate has seen.
    #[inline]
    fn judge(&mut self, predicates: &[Predicate], counts: &mut [usize], node: Node) -> Verdict {
        let mut goes_on = true;
        let passes = predicates.iter().zip(counts).all(|(predicate, count)| {
            *count += 1;
            let verdict = self.judge_one(predicate, node, *count, usize::MAX);
            goes_on &= verdict.goes_on;
            verdict.passes
        });
        Verdict { passes, goes_on }
    }

    #[inline]
    fn judge_one(&mut self, predicate: &Predicate, node: Node, rank: usize, size: usize) -> Verdict {
        let (passes, goes_on) = match predicate {
            _ if !self.goes_on() => (false, false),
            Predicate::Holds(condition) => (self.boolean(condition, node), true),
            Predicate::Nth(n) => (rank == *n, rank < *n),
            Predicate::First(n) => (true, rank < *n),
            Predicate::NthFromEnd(n) => (size - rank + 1 == *n, true),
            Predicate::While(condition) => {
                let holds = self.boolean(condition, node);
                (holds, holds)
            }
            Predicate::Ranked(condition, ranks) => {
                self.set_ranks(ranks, rank, size);
                (self.boolean(condition, node), true)
            }
        };
        Verdict { passes, goes_on }
    }

    fn set_ranks(&mut self, ranks: &Ranks, rank: usize, size: usize) {
        for (slot, number) in [(ranks.rank, rank), (ranks.rank_from_end, size - rank + 1), (ranks.size, size)]
        {
            if let Some(slot) = slot {
                self.machine.set_slot(slot, Value::Number(number as f64));
            }
        }
    }

    #[inline(always)]
    fn end_walk(&mut self, scan: &Scan, start: Node, walk: &Walk, taken: usize) {
        self.machine.effort += walk.effort.get();
        self.charge(scan, start, walk.effort.get().saturating_sub(taken));
        if self.watches(scan.outside) {
            self.note_walk(scan, start, walk);
        }
    }

    /// Notes each node on the way through the document from `start` to a leaf, or to the end. False if that is long.
    fn note_way(&mut self, axis: Axis, start: Node, leaf: Option<Node>) -> bool {
        const MOST: usize = 256;
        let (tree, is_forward) = (self.tree, axis == Axis::Following);
        let beside = |node| if is_forward { tree.next_sibling(node) } else { tree.previous_sibling(node) };
        let inside = |node| if is_forward { tree.first_child(node) } else { tree.last_child(node) };
        let (mut node, mut enters) = (start, false);
        for _ in (0..MOST).filter(|_| !is_attached(tree, start)) {
            self.machine.note(node, Interest::Neighbours);
            if Some(node) == leaf {
                return true;
            }
            let child = enters.then(|| inside(node)).flatten();
            if enters && child.is_none() && tree.kind(node) == Kind::Element {
                self.machine.note(node, Interest::Children(NodeTest::ANY_CHILD));
            }
            (node, enters) = match (child.or_else(|| beside(node)), tree.parent(node)) {
                (Some(next), _) => (next, true),
                (None, Some(parent)) => (parent, false),
                (None, None) => return true,
            };
        }
        false
    }

    fn note_walk(&mut self, scan: &Scan, start: Node, walk: &Walk) {
        let tree = self.tree;
        let last = walk.at.filter(|_| !walk.ended);
        if let (Some(fence), Some(last)) = (self.machine.fence, last) {
            fence.cross_if(fence.is_edge_text(tree, last));
        }
        let mut note_stretch = |step: &dyn Fn(Node) -> Option<Node>, interest| {
            let stretch =
                std::iter::successors(Some(start), |&node| step(node).filter(|_| Some(node) != last));
            stretch.for_each(|node| self.machine.note(node, interest));
        };
        match scan.axis {
            Axis::FollowingSibling => note_stretch(&|node| tree.next_sibling(node), Interest::Neighbours),
            Axis::PrecedingSibling => note_stretch(&|node| tree.previous_sibling(node), Interest::Neighbours),
            Axis::Ancestor | Axis::AncestorOrSelf => {
                note_stretch(&|node| tree.parent(node), Interest::Itself)
            }
            Axis::Itself => self.machine.note(start, Interest::Itself),
            Axis::Parent => {
                [start].into_iter().chain(walk.at).for_each(|node| self.machine.note(node, Interest::Itself))
            }
            Axis::Child | Axis::Attribute => self.machine.note(start, Interest::Children(scan.test)),
            Axis::Descendant | Axis::DescendantOrSelf => {
                self.machine.note(start, Interest::Itself);
                self.machine.note(start, Interest::Below(scan.test));
            }
            Axis::Following | Axis::Preceding
                if scan.is_for_nearest_leaf() && self.note_way(scan.axis, start, last) => {}
            Axis::Following | Axis::Preceding | Axis::Namespace => {
                self.machine.note(tree.root(), Interest::Anything)
            }
        }
    }
}
