//! The scans that may reach into other parts of the document, and yet can often be answered in this one.
//!
//! One of the children of a shared node is right if it stops within what this part has. Otherwise it leaves a [`Claim`] about the
//! other parts, which is checked when they are joined.

use std::cmp::Ordering;

use super::fence::{Claim, Fence, Mark};
use super::walk::Walk;
use super::{Eval, Interest, Sink};
use crate::document::tree::{Kind, Node};
use crate::language::ir::Axis;
use crate::rewrite::plan::{Predicate, Scan};

/// These scans use no table. Once they have looked at this many nodes, the whole tree is the better way.
const MOST_EFFORT: usize = 1 << 22;

impl<'a, 's> Eval<'a, 's> {
    /// The fence, if this scan is one for [`Eval::scan_at_edge`].
    #[inline(always)]
    pub(super) fn edge_of(&self, scan: &Scan, context: Node) -> Option<&'s Fence> {
        let fence = self.machine.fence?;
        let is_at_edge = match scan.axis {
            Axis::Child => fence.mark_of(context) == Mark::Shared && !scan.from_end,
            Axis::Preceding | Axis::Following => matches!(scan.predicates[..], [Predicate::Nth(1)]),
            _ => false,
        };
        (is_at_edge && !fence.is_crossed()).then_some(fence)
    }

    /// The nearest node before or after `start`. Only what lies between the two has been read.
    fn nearest(&mut self, fence: &Fence, scan: &Scan, start: Node) -> Option<Node> {
        /// After a longer walk, the tables of the whole tree are the better way.
        const LONGEST: usize = 256;
        let (tree, mut walk) = (self.tree, Walk::new(scan.axis, scan.test, false, start));
        let found = walk.next(tree, self.catalog());
        if !tree.is_in_document(start) {
            return found;
        }
        fence.cross_if(found.is_none() || walk.effort.get() > LONGEST);
        let lineage = |node| [node].into_iter().chain(tree.ancestors(node)).collect::<Vec<_>>();
        let (mut from, mut to) = (lineage(start), lineage(found?));
        let mut common = tree.root();
        while let Some(outer) = from.pop_if(|outer| to.last() == Some(outer)) {
            (common, _) = (outer, to.pop());
        }
        let (Some(&first), Some(&last)) = (from.last(), to.last()) else { return found };
        if tree.kind(first) == Kind::Attribute {
            self.machine.note(common, Interest::Anything);
            return found;
        }
        let step = |&node: &Node| match scan.axis {
            _ if node == last => None,
            Axis::Preceding => tree.previous_sibling(node),
            _ => tree.next_sibling(node),
        };
        for node in std::iter::successors(Some(first), step) {
            fence.read_text(tree, node);
            self.machine.note(node, Interest::Neighbours);
            self.machine.note(node, Interest::Anything);
        }
        found
    }

    /// Like [`Eval::scan`]. With `is_test`, the caller asks only whether there is a node.
    #[inline(never)]
    pub(super) fn scan_at_edge(
        &mut self,
        fence: &Fence,
        (scan, parent): (&Scan, Node),
        is_test: bool,
        sink: Sink<'_, 'a, 's>,
    ) -> bool {
        if scan.axis != Axis::Child {
            return self.nearest(fence, scan, parent).is_none_or(|node| sink(self, node));
        }
        let (tree, is_tried_by_all) = (self.tree, fence.is_tried_by_all(self.tree, parent));
        let (mut walk, mut taken) = (Walk::new(Axis::Child, scan.test, false, parent), 0);
        let next = |eval: &mut Self| {
            std::iter::from_fn(|| walk.next(tree, eval.catalog()))
                .find(|&node| fence.mark_of(node) != Mark::Placeholder)
        };
        let completed = self.sift(next, &scan.predicates, &mut |eval, node| {
            taken += 1;
            fence.cross_if(fence.is_edge_text(tree, node));
            sink(eval, node)
        });
        self.machine.remember(parent, Interest::Children(scan.test));

        let stop = walk.at.filter(|_| !walk.ended);
        let has_earlier = fence.has_edge(tree, parent, Ordering::Less);
        let has_seen_all = match stop {
            Some(node) => !has_earlier || scan.test.is_for_elements() && fence.is_in_header(node),
            None => !has_earlier && !fence.has_edge(tree, parent, Ordering::Greater),
        };
        // Rules cannot give a shared element text, so any part may be the one to look for it.
        let is_text_search = !scan.test.may_pass(Kind::Element)
            && !scan.test.may_pass(Kind::Comment)
            && !scan.test.may_pass(Kind::Instruction)
            && scan
                .predicates
                .iter()
                .filter_map(Predicate::condition)
                .all(|condition| condition.free.is_empty());
        let search = Claim::Search { plan: std::ptr::from_ref(scan).addr(), found: taken > 0 };
        let log = &mut *fence.log.borrow_mut();
        log.effort += walk.effort.get();
        fence.cross_if(log.effort > MOST_EFFORT);
        let is_own = |node| fence.mark_of(node) == Mark::Whole && tree.kind(node) == Kind::Element;
        log.has_read_first_children |=
            !(is_test && is_tried_by_all) && walk.at.is_some_and(is_own) && (taken > 0 || stop.is_some());
        let claims = &mut log.claims;
        if taken > 0 && (has_seen_all || is_test && scan.is_rankless()) {
            claims.insert((parent, search));
        } else if has_seen_all {
            // Its answer holds whatever the other parts have.
        } else if taken == 0
            && scan.is_rankless()
            && (is_text_search
                || is_tried_by_all && !(scan.predicates.is_empty() && scan.test.is_for_elements()))
        {
            claims.insert((parent, search));
        } else if scan.test.is_for_elements() {
            match scan.test.local_names(Kind::Element, self.catalog()) {
                Some(names) => {
                    claims.extend(names.into_iter().map(|name| (parent, Claim::NoOther(Some(name)))))
                }
                None => _ = claims.insert((parent, Claim::NoOther(None))),
            }
        } else {
            fence.cross_if(true);
        }
        completed
    }
}
