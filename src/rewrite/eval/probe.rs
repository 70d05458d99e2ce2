//! Answering a scan from a table. Tables are built only where scans have proved long.

use std::ops::Range;

use smallvec::SmallVec;

use super::bucket::Bucket;
use super::caches::Subject;
use super::tables::State;
use super::walk::is_attached;
use super::watch::Read;
use super::{Eval, Interest};
use crate::document::tree::{Node, Tree};
use crate::language::ir::{Axis, Binary, Type};
use crate::rewrite::plan::{Lookup, Op, Plan, Predicate, Rest, Scan};

/// A scan is long if it passes over this many nodes in vain.
const LONG: usize = 32;
/// After this many long scans of one scope, a table pays.
const PATIENCE: u8 = 2;
/// One scan of this length is enough.
const VERY_LONG: usize = 4096;

/// Buckets, each with its table.
type Sought = SmallVec<[(u32, u32); 2]>;

/// The nodes of a table that lie on an axis, to be taken in its order.
pub(super) struct Hits {
    buckets: Sought,
    /// The nodes of all the buckets, unless there is just one.
    merged: Option<Bucket>,
    /// The places of all the hits, or of all the nodes there could be if they all bear on the answer.
    whole: Range<usize>,
    /// The places of those that have not been taken.
    pub left: Range<usize>,
    backward: bool,
    pub are_siblings: bool,
    /// On `preceding`, the node whose ancestors are among the hits and do not count.
    inner: Option<Node>,
    start: Node,
    /// How many predicates they are known to pass.
    pub covered: usize,
    /// What the predicates after those are.
    pub rest: Rest,
}

impl Hits {
    #[inline]
    pub fn bucket<'b>(&'b self, eval: &'b Eval) -> &'b Bucket {
        self.merged.as_ref().unwrap_or_else(|| eval.machine.tables.bucket(self.buckets[0]))
    }

    pub fn sole_bucket(&self) -> Option<(u32, u32)> {
        self.merged.is_none().then(|| self.buckets[0])
    }

    /// The places of the hits that do not count, since they are around the node that `preceding` starts from.
    pub fn ancestors(&self, eval: &Eval) -> SmallVec<[usize; 4]> {
        let (tree, nodes) = (eval.tree, self.bucket(eval));
        let place = |ancestor: Node| nodes.binary_search_by(|&node| tree.order(node, ancestor)).ok();
        let ancestors = self.inner.into_iter().flat_map(|inner| tree.ancestors(inner));
        ancestors.filter_map(place).filter(|place| self.left.contains(place)).collect()
    }

    #[inline]
    pub fn next(&mut self, eval: &Eval) -> Option<Node> {
        loop {
            let index = if self.backward { self.left.next_back() } else { self.left.next() }?;
            let node = self.bucket(eval)[index];
            if self.inner.is_none_or(|inner| !eval.tree.contains(node, inner)) {
                return Some(node);
            }
        }
    }

    /// The predicates that the hits have yet to pass. If the first takes one rank, the hits before it are dropped.
    pub fn skip_to_rank<'p>(&mut self, predicates: &'p [Predicate], eval: &mut Eval) -> &'p [Predicate] {
        let predicates = &predicates[self.covered..];
        let (rank, from_end) = match predicates.first() {
            Some(&Predicate::Nth(rank)) if self.inner.is_none() => (rank, self.backward),
            Some(&Predicate::NthFromEnd(rank)) if self.inner.is_none() => (rank, !self.backward),
            Some(first) if self.inner.is_none() && !self.left.is_empty() => match first.computed_rank() {
                Some(rank) => match eval.number(rank, self.start) {
                    rank if rank >= 1.0 && rank.fract() == 0.0 => (rank as usize, self.backward),
                    _ => (usize::MAX, self.backward),
                },
                None => return predicates,
            },
            _ => return predicates,
        };
        let chosen = if from_end { self.left.nth_back(rank - 1) } else { self.left.nth(rank - 1) };
        if from_end != self.backward || chosen.is_none() {
            // The whole range has a bearing on this answer.
            self.whole = 0..usize::MAX;
        }
        self.left = chosen.map_or(0..0, |index| index..index + 1);
        &predicates[1..]
    }

    pub fn take_count(&mut self, eval: &Eval) -> usize {
        self.whole = 0..usize::MAX;
        self.left.len() - if self.inner.is_some() { self.ancestors(eval).len() } else { 0 }
    }
}

impl Eval<'_, '_> {
    #[inline(always)]
    pub(super) fn may_probe(&self, scan: &Scan) -> bool {
        scan.lookup.as_ref().is_some_and(|lookup| {
            self.machine.tables.in_use[lookup.probes[0].0.0 as usize]
                || self.must_probe(scan)
                || self.catalog().reads_files && lookup.is_keyed()
                || self.is_wide_join(scan, lookup)
        })
    }

    /// Whether it looks inside its start, or among the siblings in a large tree, for a key that changes from one attempt to the next.
    #[inline]
    fn is_wide_join(&self, scan: &Scan, lookup: &Lookup) -> bool {
        let is_sideways = matches!(scan.axis, Axis::FollowingSibling | Axis::PrecedingSibling);
        self.machine.fence.is_none()
            && (matches!(scan.axis, Axis::Child | Axis::Descendant) || is_sideways && self.tree.is_large())
            && lookup.probes[0].1.as_ref().is_some_and(|value| !value.free.is_empty())
    }

    /// Only a table can tell which edits concern a long walk across the document.
    #[inline]
    fn must_probe(&self, scan: &Scan) -> bool {
        self.machine.tables.is_eager()
            || matches!(scan.axis, Axis::Following | Axis::Preceding)
                && self.watches(true)
                && !scan.is_for_nearest_leaf()
    }

    /// Notes that a scan passed over `wasted` nodes that a table would have spared it.
    #[inline(always)]
    pub(super) fn charge(&mut self, scan: &Scan, start: Node, wasted: usize) {
        if wasted >= LONG {
            self.count_long_scan(scan, start, wasted);
        }
    }

    fn count_long_scan(&mut self, scan: &Scan, start: Node, wasted: usize) {
        if let Some(lookup) = &scan.lookup
            && let Some(scope) = scope_of(self.tree, scan.axis, start)
        {
            let (id, tables) = (lookup.probes[0].0, &mut self.machine.tables);
            if let State::Scanned(count) = tables.states.entry((id, scope)).or_insert(State::Scanned(0)) {
                *count = count.saturating_add(if wasted >= VERY_LONG { PATIENCE } else { 1 });
                tables.in_use[id.0 as usize] |= *count >= PATIENCE;
            }
            if let Some(wider) = &lookup.wider {
                self.machine.caches.charge(Subject::Scope(wider.probes[0].0, scope), wasted);
            }
        }
    }

    #[inline]
    pub(super) fn probe(&mut self, scan: &Scan, start: Node) -> Option<Hits> {
        if self.may_probe(scan) { self.probe_table(scan, scan.lookup.as_ref()?, start) } else { None }
    }

    fn probe_table(&mut self, scan: &Scan, lookup: &Lookup, start: Node) -> Option<Hits> {
        let tree = self.tree;
        let scope = scope_of(tree, scan.axis, start)?;
        match self.machine.tables.states.get(&(lookup.probes[0].0, scope)) {
            Some(State::Built(_) | State::Scanned(PATIENCE..)) => {}
            _ if self.must_probe(scan) || self.is_in_file(lookup.probes[0].0, scope) => {}
            // A first scan of most of a large document would cost more than its table.
            _ if self.is_wide_join(scan, lookup) && tree.is_most_of_its_source(scope, VERY_LONG) => {}
            _ => return None,
        }
        self.machine.fence.inspect(|fence| fence.read(scope, Interest::Anything));
        let wider = lookup.wider.as_deref().and_then(|wider| self.look_up_open(wider, scope, None, start));
        let mut hits = wider.unwrap_or_else(|| self.look_up(lookup, scope, start));
        let bound = match hits.rest {
            Rest::Place => self.bound(&scan.predicates[hits.covered], start),
            _ => None,
        };
        let bucket = match &mut hits.merged {
            Some(bucket) => bucket,
            None => self.machine.tables.bucket_mut(hits.buckets[0]),
        };
        let size = bucket.len();
        hits.whole = match scan.axis {
            Axis::PrecedingSibling | Axis::Preceding => {
                0..bucket.split(|node| tree.order(node, start).is_lt())
            }
            Axis::FollowingSibling => bucket.split(|node| tree.order(node, start).is_le())..size,
            Axis::Following => {
                bucket.split(|node| tree.order(node, start).is_le() || tree.contains(start, node))..size
            }
            _ => 0..size,
        };
        hits.left = hits.whole.clone();
        if let Some((operator, other)) = bound {
            let range = match (operator, other) {
                (_, None) => 0..0,
                (Binary::Before, Some(other)) => {
                    0..hits.bucket(self).partition_point(|&node| tree.order(node, other).is_lt())
                }
                (_, Some(other)) => {
                    hits.bucket(self).partition_point(|&node| tree.order(node, other).is_le())..size
                }
            };
            let first = hits.left.start.max(range.start);
            hits.left = first..hits.left.end.min(range.end).max(first);
            (hits.whole, hits.covered, hits.rest) = (0..usize::MAX, hits.covered + 1, Rest::Nothing);
        }
        hits.are_siblings = !matches!(scan.axis, Axis::Preceding | Axis::Following | Axis::Descendant);
        hits.backward = scan.axis.is_reverse() || scan.from_end;
        hits.inner = (scan.axis == Axis::Preceding).then_some(start);
        Some(hits)
    }

    /// For `. << E` or `. >> E`: the operator, and the node of `E` that decides it.
    fn bound(&mut self, predicate: &Predicate, context: Node) -> Option<(Binary, Option<Node>)> {
        let (_, operator, other) = predicate.comparison().filter(|(_, _, other)| other.ty == Type::Nodes)?;
        let nodes = self.collect(other, context);
        if self.watches(true) {
            self.note_lineages(&nodes);
        }
        Some((operator, if operator == Binary::Before { nodes.last() } else { nodes.first() }.copied()))
    }

    /// The hits among the nodes that a filter stands on, if those have a table.
    pub(super) fn probe_filter(&mut self, nodes: &Plan, lookup: &Lookup, context: Node) -> Option<Hits> {
        if matches!(nodes.op, Op::Constant(_)) {
            return Some(self.look_up(lookup, self.tree.root(), context));
        }
        self.look_up_open(lookup, self.scope_of_filter(nodes, context), Some(nodes), context)
    }

    /// Notes that a filter went through so many nodes for want of a table.
    pub(super) fn charge_filter(&mut self, nodes: &Plan, lookup: &Lookup, context: Node, wasted: usize) {
        let (id, scope) = (lookup.probes[0].0, self.scope_of_filter(nodes, context));
        self.machine.caches.charge(Subject::Scope(id, scope), wasted);
    }

    fn scope_of_filter(&self, nodes: &Plan, context: Node) -> Node {
        if nodes.contextual { self.tree.top(context) } else { self.tree.root() }
    }

    fn look_up_open(
        &mut self,
        lookup: &Lookup,
        scope: Node,
        nodes: Option<&Plan>,
        start: Node,
    ) -> Option<Hits> {
        let (index, value) = &lookup.probes[0];
        let table = self.open_table(*index, scope, nodes)?;
        let buckets = self.sought(table, value.as_ref(), start);
        Some(self.hits(buckets, lookup, start))
    }

    /// All the nodes with the wanted key, by whichever probe gives the fewest, or by all if they are alternatives.
    fn look_up(&mut self, lookup: &Lookup, scope: Node, start: Node) -> Hits {
        let mut best: Option<Sought> = None;
        for (index, value) in &lookup.probes {
            let table = self.table(*index, scope);
            let buckets = self.sought(table, value.as_ref(), start);
            let size =
                |all: &Sought| all.iter().map(|&own| self.machine.tables.bucket(own).len()).sum::<usize>();
            match &mut best {
                Some(best) if lookup.unites => best.extend(buckets),
                Some(best) if size(best) <= size(&buckets) => {}
                _ => best = Some(buckets),
            }
        }
        self.hits(best.unwrap_or_default(), lookup, start)
    }

    fn sought(&mut self, table: u32, value: Option<&Plan>, start: Node) -> Sought {
        match value {
            Some(value) => {
                self.buckets_for(table, value, start).into_iter().map(|bucket| (table, bucket)).collect()
            }
            None => smallvec::smallvec![(table, 0)],
        }
    }

    fn hits(&self, buckets: Sought, lookup: &Lookup, start: Node) -> Hits {
        let tables = &self.machine.tables;
        let merged = (buckets.len() != 1).then(|| {
            let mut nodes: Vec<Node> =
                buckets.iter().flat_map(|&own| tables.bucket(own).iter().copied()).collect();
            let length = self.tree.sort_distinct(&mut nodes);
            nodes.truncate(length);
            Bucket::from_iter(nodes)
        });
        let whole = 0..merged.as_ref().unwrap_or_else(|| tables.bucket(buckets[0])).len();
        let (covered, rest) =
            match buckets.iter().any(|&(table, _)| tables.built[table as usize].has_complaints) {
                true => (0, Rest::Other),
                false => (lookup.covered, lookup.rest),
            };
        let left = whole.clone();
        Hits {
            buckets,
            merged,
            whole,
            left,
            backward: false,
            are_siblings: false,
            inner: None,
            start,
            covered,
            rest,
        }
    }

    /// Watches the whole of the hits' buckets.
    pub(super) fn note_buckets(&mut self, hits: &Hits) {
        if !self.watches(true) {
            return;
        }
        for &(table, bucket) in &hits.buckets {
            match self.machine.tables.built[table as usize].entry {
                Some(entry) => self.note_entry(entry),
                None => self.machine.watch.reads.push(Read::Bucket { table, bucket }),
            }
        }
    }

    /// Watches the gaps between the hits that were taken: only a change there can alter the answer.
    pub(super) fn note_hits(&mut self, hits: &Hits, scan: &Scan) {
        const FEW: usize = 16;
        if !self.watches(scan.outside) {
            return;
        }
        match scan.axis {
            Axis::Following | Axis::Preceding => self.note_lineages(&[hits.start]),
            _ => self.machine.note(hits.start, Interest::Itself),
        }
        let (whole, left) = (&hits.whole, &hits.left);
        let gaps =
            if hits.backward { left.end.saturating_sub(1)..=whole.end } else { whole.start..=left.start };
        if hits.merged.is_some() || whole.end == usize::MAX || gaps.clone().nth(FEW).is_some() {
            return self.note_buckets(hits);
        }
        let (table, bucket) = hits.buckets[0];
        for gap in gaps {
            let after = gap.checked_sub(1).map(|index| hits.bucket(self)[index]);
            self.machine.watch.reads.push(Read::Gap { table, bucket, after });
        }
    }
}

/// The node whose table serves a scan from `start`.
fn scope_of(tree: &Tree, axis: Axis, start: Node) -> Option<Node> {
    match axis {
        Axis::FollowingSibling | Axis::PrecedingSibling => {
            tree.parent(start).filter(|_| !is_attached(tree, start))
        }
        Axis::Following | Axis::Preceding => Some(tree.top(start)),
        _ => Some(start),
    }
}
