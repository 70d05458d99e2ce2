//! Rules 2 to 4 of placement: which members of a row stay, and where the runs between them go.

use std::ops::Range;

use super::{Application, put};
use crate::document::tree::{Flags, Kind, Node};
use crate::rewrite::building::compiled_right::RightStepId;
use crate::rewrite::building::draft::{ItemId, Link, RowKind, wide};

/// A member of the row that is being placed.
#[derive(Clone, Copy)]
pub struct Entry {
    pub node: Node,
    pub item: ItemId,
    pub right_step: RightStepId,
    pub link: Link,
    /// Whether it is known to be where it belongs.
    pub stays: bool,
}

/// Where the placing of a row has got to.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub parent: Node,
    /// The last member that is in its place, or the node that the row follows.
    pub before: Option<Node>,
    /// The node that the row precedes.
    pub end: Option<Node>,
    /// Whether the next run follows `before` directly.
    pub is_glued: bool,
}

impl Application<'_, '_> {
    /// A row whose neighbour is placed by a later row waits for it.
    pub(super) fn place_rows(&mut self) {
        let mut rounds = self.compiled_right.right_steps.len();
        loop {
            let mut waits = false;
            for index in 0..self.rows.len() {
                let row = &self.rows[index];
                let Some(parent) = row.parent.filter(|_| row.is_open && row.kind != RowKind::Attribute)
                else {
                    continue;
                };
                let is_beside = !matches!(row.kind, RowKind::Children | RowKind::Content);
                let anchor =
                    self.item(row.owner).node.filter(|&n| is_beside && self.tree.parent(n) == Some(parent));
                if is_beside && anchor.is_none() && rounds > 0 {
                    waits = true;
                    continue;
                }
                let (before, end) = if row.kind == RowKind::Before { (None, anchor) } else { (anchor, None) };
                self.place_row(
                    index,
                    Cursor { parent, before, end, is_glued: row.kind == RowKind::DirectlyAfter },
                );
            }
            if !waits {
                return;
            }
            rounds -= 1;
        }
    }

    fn place_row(&mut self, index: usize, mut at: Cursor) {
        let mut line = std::mem::take(&mut self.memory.line);
        line.clear();
        line.extend(self.members[wide(&self.rows[index].members)].iter().filter_map(|member| {
            let node = self.node_of(member)?;
            let stays = member.link == Link::Comma && self.tree.parent(node) == Some(at.parent);
            Some(Entry { node, item: member.item, right_step: member.right_step, link: member.link, stays })
        }));
        let is_content = self.rows[index].kind == RowKind::Content;
        let position = |entry: &Entry| {
            self.compiled_right.right_step(entry.right_step).position.as_ref().filter(|_| !is_content)
        };
        // A position begins a stretch of its own, since it is counted when all before it are in place.
        let mut start = 0;
        while let Some(first) = line.get(start).copied() {
            let own = line[start..].iter().take_while(|entry| entry.right_step == first.right_step).count();
            let end =
                (start + own..line.len()).find(|&next| position(&line[next]).is_some()).unwrap_or(line.len());
            if let Some(position) = position(&first) {
                at.is_glued = self.place_at(position, &mut line[start..start + own], at);
            }
            self.decide_siblings(&mut line[start..], end - start, at);
            self.place_runs(&line[start..], end - start, &mut at);
            start = end;
        }
        self.rows[index].is_open = false;
        self.memory.line = line;
    }

    /// Of the first `count` entries, one that a sibling axis reaches stays if it lies between its staying
    /// neighbours, and else leaves. The entry after them is asked too, to serve as a neighbour.
    fn decide_siblings(&mut self, line: &mut [Entry], count: usize, at: Cursor) {
        let (mut before, mut next_staying) = (at.before, 0);
        let mut leaving = std::mem::take(&mut self.memory.nodes);
        leaving.clear();
        for index in 0..line.len().min(count + 1) {
            let node = line[index].node;
            if !line[index].stays && self.tree.parent(node) == Some(at.parent) {
                next_staying =
                    (next_staying.max(index)..line.len()).find(|&n| line[n].stays).unwrap_or(line.len());
                let after = line.get(next_staying).map(|entry| entry.node).or(at.end);
                line[index].stays = before.is_none_or(|before| self.tree.order(before, node).is_lt())
                    && after.is_none_or(|after| self.tree.order(node, after).is_lt());
                leaving.extend((!line[index].stays && index < count).then_some(node));
            }
            before = if line[index].stays { Some(node) } else { before };
        }
        self.leave_late(at.parent, &leaving);
        self.memory.nodes = leaving;
    }

    /// Places those of the first `count` entries that do not stay.
    fn place_runs(&mut self, line: &[Entry], count: usize, at: &mut Cursor) {
        let mut start = 0;
        while start < count {
            let staying = (start..line.len()).find(|&next| line[next].stays);
            let end = staying.map_or(count, |staying| staying.min(count));
            if start < end {
                self.place_run(&line[start..end], staying.map(|next| line[next].node).or(at.end), *at);
            }
            // What a position has placed is still to be passed; any other node that stays ends the following.
            at.is_glued &= start == end && self.has_position(&line[start]);
            start = end.max(start + 1);
            at.before = Some(line[start - 1].node);
        }
    }

    fn has_position(&self, entry: &Entry) -> bool {
        self.compiled_right.right_step(entry.right_step).position.is_some()
    }

    fn place_run(&mut self, run: &[Entry], after: Option<Node>, at: Cursor) {
        let Cursor { parent, before, .. } = at;
        if at.is_glued {
            return self.insert_before_gaps(run, parent, before);
        }
        let is_mirrored = at.end.is_some();
        let gaps = self.gaps_between(parent, before, after);
        if let Some(index) = self.choose_gap(gaps, run, is_mirrored) {
            let gap = self.memory.gaps[index];
            if self.tree.flags(gap.node).contains(Flags::DECLARES) {
                run.iter().for_each(|entry| self.memory.marks.edit(entry.node).replaces = Some(gap.node));
            }
            let last = self.insert(run, parent, gap.previous);
            return self.shift_gaps(index, parent, gap.previous, last);
        }
        let previous = match (before, after) {
            (Some(before), _) if !is_mirrored => Some(before),
            (_, Some(after)) => self.tree.previous_sibling(after),
            _ => self.first_step_in(parent).or_else(|| self.tree.last_child(parent)),
        };
        self.insert(run, parent, previous);
    }

    #[inline]
    fn choose_gap(&mut self, mut gaps: Range<usize>, run: &[Entry], is_mirrored: bool) -> Option<usize> {
        if is_mirrored || gaps.len() < 2 {
            return gaps.next_back();
        }
        let items = run[0].item..self.item(run[run.len() - 1].item).end;
        self.gap_of_first(gaps.clone(), items).or(gaps.next())
    }

    /// The node of the spine's first step, if it is a child of `parent` and that is the context node.
    fn first_step_in(&self, parent: Node) -> Option<Node> {
        let first =
            *self.standing.first().filter(|_| self.compiled_right.first_stands && parent == self.context)?;
        let is_child = self.tree.kind(first) != Kind::Attribute && self.tree.parent(first) == Some(parent);
        is_child.then_some(first)
    }

    /// Binds a run after `previous`, or first, and gives its last node.
    #[inline]
    fn insert(&mut self, run: &[Entry], parent: Node, mut previous: Option<Node>) -> Option<Node> {
        for entry in run {
            put(self.tree, entry.node, parent, previous.replace(entry.node));
        }
        previous
    }

    /// Binds a run so that nothing that takes a gap later comes between it and `previous`.
    pub(super) fn insert_before_gaps(&mut self, run: &[Entry], parent: Node, previous: Option<Node>) {
        let first_gap = self.gaps_between(parent, previous, None).start;
        let last = self.insert(run, parent, previous);
        self.shift_gaps(first_gap, parent, previous, last);
    }
}
