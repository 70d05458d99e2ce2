//! Rule 5 of placement: `[i]`, `[-i]` and `[last()]`.

use std::iter::successors;

use super::Application;
use super::rows::{Cursor, Entry};
use crate::document::tree::Node;
use crate::language::ir::Axis;
use crate::rewrite::building::compiled_right::Position;
use crate::rewrite::building::draft::Link;

impl Application<'_, '_> {
    /// Puts the nodes of one step at a position, and tells whether they had to move.
    pub(super) fn place_at(&mut self, position: &Position, group: &mut [Entry], at: Cursor) -> bool {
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
        let step =
            move |&node: &Node| if forwards { tree.next_sibling(node) } else { tree.previous_sibling(node) };
        let first = match origin.filter(|_| position.index > 0) {
            Some(origin) => step(&origin),
            None if forwards => tree.first_child(parent),
            None => tree.last_child(parent),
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
