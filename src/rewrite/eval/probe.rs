//! Answering a scan from a table. Tables are built only where scans have proved long.

use std::ops::Range;

use super::tables::{Bucket, Buckets, State};
use super::walk::is_attached;
use super::watch::Read;
use super::{Eval, Interest};
use crate::document::tree::{Node, Tree};
use crate::language::ir::Axis;
use crate::rewrite::plan::{Lookup, Predicate, Scan};

/// A scan is long if it passes over this many nodes in vain.
const LONG: usize = 32;
/// After this many long scans of one scope, a table pays.
const PATIENCE: u8 = 2;
/// One scan of this length is enough.
const VERY_LONG: usize = 4096;

/// The nodes of a table that lie on an axis, to be taken in its order.
pub(super) struct Hits {
    table: u32,
    buckets: Buckets,
    /// The nodes of all the buckets, if there are several.
    merged: Option<Bucket>,
    whole: Range<usize>,
    left: Range<usize>,
    backward: bool,
    /// On `preceding`, the node whose ancestors are among the hits and do not count.
    inner: Option<Node>,
    start: Node,
    /// How many predicates they are known to pass.
    pub covered: usize,
}

impl Hits {
    fn bucket<'b>(&'b self, eval: &'b Eval) -> &'b Bucket {
        self.merged.as_ref().unwrap_or_else(|| {
            &eval.machine.tables.built[self.table as usize].buckets[self.buckets[0] as usize]
        })
    }

    #[inline]
    pub fn next(&mut self, eval: &Eval) -> Option<Node> {
        loop {
            let index = if self.backward { self.left.next_back() } else { self.left.next() }?;
            let node = self.bucket(eval).nodes[index];
            if self.inner.is_none_or(|inner| !eval.tree.contains(node, inner)) {
                return Some(node);
            }
        }
    }

    /// The predicates that the hits have yet to pass. If the first takes one rank, the hits before it are dropped.
    pub fn skip_to_rank<'p>(&mut self, predicates: &'p [Predicate]) -> &'p [Predicate] {
        let predicates = &predicates[self.covered..];
        let (rank, from_end) = match predicates.first() {
            Some(&Predicate::Nth(rank)) if self.inner.is_none() => (rank, self.backward),
            Some(&Predicate::NthFromEnd(rank)) if self.inner.is_none() => (rank, !self.backward),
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
        let (tree, nodes) = (eval.tree, &self.bucket(eval).nodes);
        let is_hit = |&ancestor: &Node| nodes.binary_search_by(|&node| tree.order(node, ancestor)).is_ok();
        let ancestors = self.inner.map_or(0, |inner| tree.ancestors(inner).filter(is_hit).count());
        self.whole = 0..usize::MAX;
        self.left.len() - ancestors
    }
}

impl Eval<'_, '_> {
    #[inline]
    pub(super) fn may_probe(&self, scan: &Scan) -> bool {
        scan.lookup.as_ref().is_some_and(|lookup| {
            self.machine.tables.in_use[lookup.probes[0].0.0 as usize] || self.must_probe(scan)
        })
    }

    /// Only a table can tell which edits concern a walk across the document.
    #[inline]
    fn must_probe(&self, scan: &Scan) -> bool {
        self.machine.tables.eager
            || matches!(scan.axis, Axis::Following | Axis::Preceding) && self.watches(true)
    }

    /// Notes that a scan passed over `wasted` nodes that a table would have spared it.
    #[inline(always)]
    pub(super) fn charge(&mut self, scan: &Scan, start: Node, wasted: usize) {
        if wasted >= LONG {
            self.count_long_scan(scan, start, if wasted >= VERY_LONG { PATIENCE } else { 1 });
        }
    }

    fn count_long_scan(&mut self, scan: &Scan, start: Node, weight: u8) {
        if let Some(lookup) = &scan.lookup
            && let Some(scope) = scope_of(self.tree, scan.axis, start)
        {
            let (id, tables) = (lookup.probes[0].0, &mut self.machine.tables);
            if let State::Scanned(count) = tables.states.entry((id, scope)).or_insert(State::Scanned(0)) {
                *count = count.saturating_add(weight);
                tables.in_use[id.0 as usize] |= *count >= PATIENCE;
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
            _ if self.must_probe(scan) => {}
            _ => return None,
        }
        self.machine.fence.inspect(|fence| fence.read(scope, Interest::Anything));
        let mut hits = self.look_up(lookup, scope, start);
        let bucket = match &mut hits.merged {
            Some(bucket) => bucket,
            None => &mut self.machine.tables.built[hits.table as usize].buckets[hits.buckets[0] as usize],
        };
        let size = bucket.nodes.len();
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
        hits.backward = scan.axis.is_reverse() || scan.from_end;
        hits.inner = (scan.axis == Axis::Preceding).then_some(start);
        Some(hits)
    }

    pub(super) fn probe_constant(&mut self, lookup: &Lookup, context: Node) -> Hits {
        self.look_up(lookup, self.tree.root(), context)
    }

    /// All the nodes with the wanted key, by whichever probe gives the fewest.
    fn look_up(&mut self, lookup: &Lookup, scope: Node, start: Node) -> Hits {
        let mut best: Option<(usize, u32, Buckets)> = None;
        for (index, value) in &lookup.probes {
            let table = self.table(*index, scope);
            let buckets =
                value.as_ref().map_or(smallvec::smallvec![0], |value| self.buckets_for(table, value, start));
            let all = &self.machine.tables.built[table as usize].buckets;
            let size = buckets.iter().map(|&bucket| all[bucket as usize].nodes.len()).sum();
            if best.as_ref().is_none_or(|(least, ..)| size < *least) {
                best = Some((size, table, buckets));
            }
        }
        let (size, table, buckets) = best.unwrap_or_default();
        let merged = (buckets.len() != 1).then(|| {
            let all = &self.machine.tables.built[table as usize].buckets;
            let mut nodes: Vec<Node> =
                buckets.iter().flat_map(|&b| all[b as usize].nodes.iter().copied()).collect();
            let length = self.tree.sort_distinct(&mut nodes);
            nodes.truncate(length);
            Bucket { nodes: nodes.into(), finger: 0 }
        });
        let whole = 0..merged.as_ref().map_or(size, |merged| merged.nodes.len());
        Hits {
            table,
            buckets,
            merged,
            left: whole.clone(),
            whole,
            backward: false,
            inner: None,
            start,
            covered: if self.machine.tables.built[table as usize].has_complaints {
                0
            } else {
                lookup.covered
            },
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
        let (table, whole, left) = (hits.table, &hits.whole, &hits.left);
        let gaps =
            if hits.backward { left.end.saturating_sub(1)..=whole.end } else { whole.start..=left.start };
        if hits.merged.is_some() || whole.end == usize::MAX || gaps.clone().nth(FEW).is_some() {
            return self
                .machine
                .watch
                .reads
                .extend(hits.buckets.iter().map(|&bucket| Read::Bucket { table, bucket }));
        }
        for gap in gaps {
            let after = gap.checked_sub(1).map(|index| hits.bucket(self).nodes[index]);
            self.machine.watch.reads.push(Read::Gap { table, bucket: hits.buckets[0], after });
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
