//! Where nodes go among their siblings. The section "Placement" of the manual numbers the rules.
//!
//! A row is the steps that a right side lists under one parent. Its members that keep their parent swap
//! places first. Then deleted and moved nodes leave gaps, and the other members fill those or follow a neighbour.

use std::cmp::Ordering;
use std::iter::successors;
use std::ops::Range;

use super::marks::Is;
use super::values::is_aside;
use super::{Application, put};
use crate::document::tree::{Flags, Kind, Node};
use crate::language::ir::Axis;
use crate::rewrite::building::compiled_right::{Position, RightStepId};
use crate::rewrite::building::draft::{ItemId, Link, RowKind, Source, wide};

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
struct Cursor {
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
                let end = if row.kind == RowKind::Content { self.first_aside(parent) } else { end };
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

    /// The first comment or instruction that stays in an element whose value is set. The text goes before it.
    fn first_aside(&self, element: Node) -> Option<Node> {
        let stays = |&child: &Node| {
            is_aside(self.tree.kind(child)) && !self.memory.marks.is(child, Is::KEPT | Is::ARRIVING)
        };
        self.memory.marks.is(element, Is::ANNOTATED).then(|| self.tree.children(element).find(stays))?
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
        if let Some(last) = self.compiled_right.seeks.then(|| self.last_for_sought(run, after, at)).flatten()
        {
            return self.insert_before_gaps(run, parent, Some(last));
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
            _ => match self.first_step_in(parent) {
                None => self.last_of_its_name(run, parent).or_else(|| self.tree.last_child(parent)),
                first => first,
            },
        };
        self.insert(run, parent, previous);
    }

    /// The sibling that new `[? by …]` elements of one name follow: the last of that name, if their row allows it.
    fn last_for_sought(&mut self, run: &[Entry], after: Option<Node>, at: Cursor) -> Option<Node> {
        let (tree, name) = (&*self.tree, self.tree.name(run[0].node));
        let is_sought = |entry: &Entry| {
            let item = self.item(entry.item);
            matches!(item.source, Source::Sought(..))
                && item.kind == Kind::Element
                && tree.name(entry.node) == name
        };
        if !run.iter().all(is_sought) {
            return None;
        }
        self.memory.searched.push(at.parent);
        self.memory.namesakes.last(tree, at.parent, name).filter(|&last| {
            at.before.is_none_or(|before| tree.order(before, last).is_le())
                && after.is_none_or(|after| tree.order(last, after).is_lt())
        })
    }

    /// The sibling that a lone new element joins: the last of its name, unless the parent has text after that.
    fn last_of_its_name(&mut self, run: &[Entry], parent: Node) -> Option<Node> {
        let [entry] = run else { return None };
        let item = self.item(entry.item);
        if item.kind != Kind::Element || item.is_reused() || self.memory.marks.is(parent, Is::GAINS_MORE) {
            return None;
        }
        self.memory.searched.push(parent);
        let last = self.memory.namesakes.last(self.tree, parent, self.tree.name(entry.node))?;
        (!self.memory.namesakes.has_text_after(self.tree, parent, last)).then_some(last)
    }

    #[inline]
    fn choose_gap(&mut self, mut gaps: Range<usize>, run: &[Entry], is_mirrored: bool) -> Option<usize> {
        if is_mirrored || gaps.len() < 2 {
            return gaps.next_back();
        }
        if self.compiled_right.replaces_focus
            && let Some(own) = gaps.clone().find(|&gap| self.memory.gaps[gap].node == self.focus)
        {
            return Some(own);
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
    fn insert_before_gaps(&mut self, run: &[Entry], parent: Node, previous: Option<Node>) {
        let first_gap = self.gaps_between(parent, previous, None).start;
        let last = self.insert(run, parent, previous);
        self.shift_gaps(first_gap, parent, previous, last);
    }
}

#[derive(Clone, Copy)]
pub struct Gap {
    pub parent: Node,
    /// The node that left it.
    pub node: Node,
    /// The sibling that it follows now.
    pub previous: Option<Node>,
}

impl Application<'_, '_> {
    /// Unbinds the children that are deleted or get another parent.
    pub(super) fn leave(&mut self) {
        for index in 0..self.memory.leaving.len() {
            let (parent, node) = self.memory.leaving[index];
            if self.tree.kind(node) == Kind::Attribute {
                continue;
            }
            if self.memory.marks.is(parent, Is::RECEIVING) {
                self.memory.gaps.push(Gap { parent, node, previous: Some(node) });
            } else {
                self.tree.unbind(node);
            }
        }
        self.open_gaps(0..self.memory.gaps.len());
    }

    /// Unbinds children of `parent` that keep it, but not their place.
    fn leave_late(&mut self, parent: Node, nodes: &[Node]) {
        if nodes.is_empty() {
            return;
        }
        let known = self.gaps_in(parent);
        let gaps = nodes.iter().map(|&node| Gap { parent, node, previous: Some(node) });
        self.memory.gaps.splice(known.start..known.start, gaps);
        self.open_gaps(known.start..known.end + nodes.len());
    }

    /// Orders these gaps, and unbinds the nodes of those that still follow their own node.
    #[inline]
    fn open_gaps(&mut self, range: Range<usize>) {
        let (tree, gaps) = (&mut *self.tree, &mut self.memory.gaps[range]);
        gaps.sort_by(|a, b| {
            a.parent.cmp(&b.parent).then_with(|| match (a.previous, b.previous) {
                (Some(a), Some(b)) => tree.order(a, b),
                (a, b) => a.is_some().cmp(&b.is_some()),
            })
        });
        let mut last: Option<Gap> = None;
        for gap in gaps {
            if gap.previous == Some(gap.node) && tree.parent(gap.node).is_some() {
                gap.previous = tree.previous_sibling(gap.node);
                tree.unbind(gap.node);
                last = Some(*gap);
            } else if let Some(last) = last.filter(|last| gap.previous == Some(last.node)) {
                gap.previous = last.previous;
            }
        }
    }

    #[inline]
    fn gaps_in(&self, parent: Node) -> Range<usize> {
        let gaps = &self.memory.gaps;
        gaps.partition_point(|gap| gap.parent < parent)..gaps.partition_point(|gap| gap.parent <= parent)
    }

    /// The gaps of `parent` that lie after `before` and before `after`.
    #[inline]
    fn gaps_between(&self, parent: Node, before: Option<Node>, after: Option<Node>) -> Range<usize> {
        let all = self.gaps_in(parent);
        let count_before = |node: Node| {
            let precedes =
                |gap: &Gap| gap.previous.is_none_or(|p| self.tree.order(p, node) == Ordering::Less);
            all.start + self.memory.gaps[all.clone()].partition_point(precedes)
        };
        before.map_or(all.start, count_before)..after.map_or(all.end, count_before)
    }

    /// Among some gaps, that of the first of these items that left one.
    fn gap_of_first(&mut self, gaps: Range<usize>, items: Range<ItemId>) -> Option<usize> {
        let memory = &mut *self.memory;
        gaps.clone().for_each(|index| memory.marks.edit(memory.gaps[index].node).gap = index as u32);
        self.items[items.start as usize..items.end as usize].iter().find_map(|item| {
            let index = memory.marks.get(item.node?).gap as usize;
            (gaps.contains(&index) && Some(memory.gaps[index].node) == item.node).then_some(index)
        })
    }

    /// Has the gaps from `index` on that follow `previous` follow `last` instead, which has been put there.
    #[inline]
    fn shift_gaps(&mut self, index: usize, parent: Node, previous: Option<Node>, last: Option<Node>) {
        let here = |gap: &&mut Gap| gap.parent == parent && gap.previous == previous;
        self.memory.gaps[index..].iter_mut().take_while(here).for_each(|gap| gap.previous = last);
    }
}

impl Application<'_, '_> {
    /// Puts the nodes of one step at a position, and tells whether they had to move.
    fn place_at(&mut self, position: &Position, group: &mut [Entry], at: Cursor) -> bool {
        let origin = match position.axis {
            Axis::FollowingSibling => at.before,
            Axis::PrecedingSibling => at.end,
            _ => None,
        };
        let moves = !self.is_at(position, group, at.parent, origin);
        if moves {
            let mut leaving = std::mem::take(&mut self.memory.nodes);
            leaving.clear();
            leaving.extend(
                group.iter().map(|entry| entry.node).filter(|&node| self.tree.parent(node).is_some()),
            );
            self.leave_late(at.parent, &leaving);
            self.memory.nodes = leaving;
            let previous = self.place_of(position, at.parent, origin);
            self.insert_before_gaps(group, at.parent, previous);
        }
        group.iter_mut().for_each(|entry| entry.stays = moves || entry.link != Link::Separator);
        moves
    }

    fn is_at(&self, position: &Position, group: &[Entry], parent: Node, origin: Option<Node>) -> bool {
        let members = group.iter().filter(|entry| entry.link != Link::Separator).map(|entry| entry.node);
        if members.clone().any(|node| self.tree.parent(node) != Some(parent)) {
            return false;
        }
        let found =
            self.counted(position, parent, origin).skip(nodes_before(position)).take(members.clone().count());
        if counts_forwards(position) { found.eq(members) } else { found.eq(members.rev()) }
    }

    /// The nodes that a position counts, from the end that it counts from. `origin` is where a sibling axis starts.
    fn counted(&self, position: &Position, parent: Node, origin: Option<Node>) -> impl Iterator<Item = Node> {
        let (tree, forwards) = (&*self.tree, counts_forwards(position));
        // The origin may be text, and ends the count where it stands.
        let skips_leaves = position.filter.selects_elements() && origin.is_none();
        let is_wanted = move |name| position.filter.may_match(tree, Kind::Element, name);
        let step = move |&node: &Node| match (forwards, skips_leaves) {
            (true, true) => tree.next_element(node, is_wanted),
            (false, true) => tree.previous_element(node, is_wanted),
            (true, false) => tree.next_sibling(node),
            (false, false) => tree.previous_sibling(node),
        };
        let first = match (origin.filter(|_| position.index > 0), forwards, skips_leaves) {
            (Some(origin), ..) => step(&origin),
            (None, true, true) => tree.first_element(parent, is_wanted),
            (None, false, true) => tree.last_element(parent, is_wanted),
            (None, true, false) => tree.first_child(parent),
            (None, false, false) => tree.last_child(parent),
        };
        successors(first, step)
            .take_while(move |&node| Some(node) != origin)
            .filter(move |&node| position.filter.matches(tree, node))
    }

    /// The sibling that a node at this position follows.
    fn place_of(&self, position: &Position, parent: Node, origin: Option<Node>) -> Option<Node> {
        let (tree, forwards) = (&*self.tree, counts_forwards(position));
        let beside = |node, before: bool| if before { tree.previous_sibling(node) } else { Some(node) };
        if let Some(origin) = origin.filter(|_| position.index == 1) {
            return beside(origin, !forwards);
        }
        let (mut counted, mut last) = (self.counted(position, parent, origin), None);
        let occupant = counted.by_ref().inspect(|&node| last = Some(node)).nth(nodes_before(position));
        match (occupant, last) {
            (Some(occupant), _) => beside(occupant, forwards),
            (None, Some(first_counted)) if position.index < 0 => beside(first_counted, !forwards),
            _ if position.index == 1 || position.axis == Axis::PrecedingSibling => None,
            _ => tree.last_child(parent),
        }
    }
}

fn nodes_before(position: &Position) -> usize {
    usize::try_from(position.index.unsigned_abs() - 1).unwrap_or(usize::MAX)
}

/// Whether it is counted in document order.
fn counts_forwards(position: &Position) -> bool {
    (position.axis == Axis::PrecedingSibling) == (position.index < 0)
}

/// The place of a node that gives it to another.
struct Place {
    /// The sibling before it; `None` if it is first, or if it follows the place before directly.
    previous: Option<Node>,
    /// The nodes that go there, among all that move.
    arriving: Range<usize>,
}

impl Application<'_, '_> {
    #[inline]
    pub(super) fn permute(&mut self) {
        for row in 0..self.rows.len() {
            if self.rows[row].permutes || self.rows[row].kind == RowKind::Sorted {
                self.permute_row(row);
            }
        }
    }

    fn permute_row(&mut self, row: usize) {
        let mut wanted = std::mem::take(&mut self.memory.nodes);
        let members =
            self.members[wide(&self.rows[row].members)].iter().filter(|member| member.link == Link::Comma);
        let keeps_parent = |node: &Node| !self.memory.marks.is(*node, Is::ARRIVING);
        wanted.clear();
        wanted.extend(members.filter_map(|member| self.node_of(member)).filter(keeps_parent));
        let family = |this: &Self, node| (this.tree.parent(node), this.tree.kind(node) == Kind::Attribute);
        wanted.sort_by_key(|&node| family(self, node));
        let mut rest = &wanted[..];
        while let Some(&first) = rest.first() {
            let siblings;
            (siblings, rest) =
                rest.split_at(rest.partition_point(|&node| family(self, node) == family(self, first)));
            if !siblings.is_sorted_by(|&a, &b| self.tree.order(a, b).is_le()) {
                self.reorder(siblings);
            }
        }
        self.memory.nodes = wanted;
    }

    fn reorder(&mut self, wanted: &[Node]) {
        let Some(parent) = self.tree.parent(wanted[0]) else { return };
        let mut present = wanted.to_vec();
        present.sort_by(|&a, &b| self.tree.order(a, b));
        let (mut places, mut moving, mut last_leaving) = (Vec::new(), Vec::new(), None);
        for (&leaving, &arriving) in present.iter().zip(wanted).filter(|(a, b)| a != b) {
            let (first, last) = self.with_comments(leaving);
            let previous = self.previous(first).filter(|&previous| Some(previous) != last_leaving);
            last_leaving = Some(last);
            let ((first, last), start) = (self.with_comments(arriving), moving.len());
            moving.extend(successors(Some(first), |&node| {
                self.tree.next_sibling(node).filter(|_| node != last)
            }));
            places.push(Place { previous, arriving: start..moving.len() });
        }
        moving.iter().for_each(|&node| self.tree.unbind(node));
        let mut previous = None;
        for place in places {
            previous = place.previous.or(previous);
            for &node in &moving[place.arriving] {
                put(self.tree, node, parent, previous.replace(node));
            }
        }
    }

    #[inline]
    fn previous(&self, node: Node) -> Option<Node> {
        match self.tree.kind(node) {
            Kind::Attribute => self.tree.previous_attribute(node),
            _ => self.tree.previous_sibling(node),
        }
    }

    /// The first and last of the siblings that go with a node: the comments on the lines above it, and after it on its line.
    fn with_comments(&self, node: Node) -> (Node, Node) {
        let tree = &*self.tree;
        let (mut first, mut last) = (node, node);
        if matches!(tree.kind(node), Kind::Attribute | Kind::Text) || tree.parent(node) == Some(tree.root()) {
            return (first, last);
        }
        let later = successors(tree.next_sibling(node), |&sibling| tree.next_sibling(sibling));
        for sibling in later.take_while(|&sibling| self.line_breaks_in_filler(sibling) == Some(0)) {
            last = if tree.kind(sibling) == Kind::Comment { sibling } else { last };
        }
        let mut breaks = 0;
        for sibling in successors(tree.previous_sibling(node), |&sibling| tree.previous_sibling(sibling)) {
            let Some(more) = self.line_breaks_in_filler(sibling) else { break };
            breaks += more;
            if tree.kind(sibling) == Kind::Comment {
                // An empty line parts it from the node; on the node's own line it is not above it.
                if breaks > 1
                    || breaks == 0 && tree.next_sibling(sibling).is_some_and(|n| self.leads_to(n, node))
                {
                    break;
                }
                breaks = 0;
                first = if self.starts_line(sibling) { sibling } else { first };
            }
        }
        (first, last)
    }

    /// Whether `from` is `node`, or the text before it.
    fn leads_to(&self, from: Node, node: Node) -> bool {
        from == node || self.tree.kind(from) == Kind::Text && self.tree.next_sibling(from) == Some(node)
    }

    /// Of a comment or blank text that no variable holds: how many lines it ends. A comment counts as none.
    fn line_breaks_in_filler(&self, node: Node) -> Option<usize> {
        match self.tree.kind(node) {
            _ if self.memory.marks.is(node, Is::KEPT | Is::DELETED) => None,
            Kind::Comment => Some(0),
            Kind::Text if self.tree.is_blank(node) => Some(self.tree.value(node).matches('\n').count()),
            _ => None,
        }
    }

    fn starts_line(&self, node: Node) -> bool {
        let text = self.tree.previous_sibling(node).filter(|&before| self.tree.kind(before) == Kind::Text);
        text.is_some_and(|text| self.tree.value(text).trim_end_matches([' ', '\t']).ends_with('\n'))
    }
}
