//! Drafting the steps that stand for whichever children fit: `[? by …]`, and the `[?]` steps that lead to one.
//!
//! Which children fit depends on values that only drafting the step gives. So the step is drafted on trial,
//! and then again for each child.

use super::{Drafting, Frame};
use crate::diagnostic::Result;
use crate::document::tree::Node;
use crate::language::value::Value;
use crate::rewrite::building::compiled_right::{RightStepId, Sought, Subject};
use crate::rewrite::building::draft::{Item, ItemId, Source};
use crate::rewrite::building::filter::Filter;
use crate::rewrite::building::wish::{Layout, Part, Wish};
use crate::rewrite::construct::Construct;

#[derive(Default)]
pub struct Finding {
    /// The node that the next `[?]` is to stand for.
    pub chosen: Option<Node>,
    /// The innermost sought item that is being drafted for a child that is there, and that child.
    present: Option<(ItemId, Node)>,
    /// How many steps have found what they are for.
    hits: usize,
    /// During a trial: one more than the number of steps that have found a child of their name. Else zero.
    fit: usize,
}

/// How long the buffers were before a trial.
#[derive(Clone, Copy)]
struct Lengths {
    items: usize,
    rows: usize,
    members: usize,
    open_members: usize,
}

impl<'s, E, V: Construct<'s, E>> Drafting<'_, 's, E, V> {
    fn lengths(&self) -> Lengths {
        let (buffers, open_members) = (&*self.buffers, self.scratch.members.len());
        Lengths {
            items: buffers.items.len(),
            rows: buffers.rows.len(),
            members: buffers.members.len(),
            open_members,
        }
    }

    fn take_back(&mut self, to: Lengths) {
        self.buffers.items.truncate(to.items);
        self.buffers.rows.truncate(to.rows);
        self.buffers.members.truncate(to.members);
        self.scratch.members.truncate(to.open_members);
        self.scratch.holes.take_back(self.next_item());
    }

    /// Whether what has been drafted since moves a node, which can go to only one place.
    /// A hole does not count, since it copies a node that is given a second time.
    fn moves_since(&self, start: Lengths) -> bool {
        let is_moved = |item: &Item| {
            matches!(
                self.compiled_right.right_step(item.right_step).subject,
                Subject::One(_) | Subject::List(_)
            )
        };
        self.buffers.items[start.items..].iter().any(is_moved)
    }

    /// The node of a frame, as far as it is known while drafting.
    pub(super) fn known_node(&self, frame: &Frame) -> Option<Node> {
        frame.node.or(self.finding.present.filter(|&(item, _)| item == frame.item).map(|(_, node)| node))
    }

    pub(super) fn sought(&mut self, id: RightStepId, up: &Frame, placed: bool) -> Result<()> {
        let (step, parent) = (self.compiled_right.right_step(id), self.known_node(up));
        let (start, item) = (self.lengths(), self.next_item());
        self.as_written(id, up, placed)?;
        self.item(item).source = Source::Sought(up.item, parent);
        let (Some(sought), Some(parent)) = (&step.sought, parent) else { return Ok(()) };
        let mut found = self.look_up(id, sought, parent, start)?;
        if found.is_empty() {
            let name = self.item(item).name.map(|new| self.tree.local_of(new.name));
            self.finding.fit += usize::from(
                self.is_on_trial()
                    && self.tree.has_element(parent, |it| Some(self.tree.local_of(it)) == name),
            );
            return Ok(());
        }
        found.truncate(if self.moves_since(start) { 1 } else { usize::MAX });
        self.finding.hits += 1;
        let outer = self.finding.present;
        self.take_back(start);
        for node in found {
            let item = self.next_item();
            self.finding.present = Some((item, node));
            self.as_written(id, up, placed)?;
            (self.item(item).source, self.item(item).node) =
                (Source::Sought(up.item, Some(parent)), Some(node));
        }
        self.finding.present = outer;
        Ok(())
    }

    fn is_on_trial(&self) -> bool {
        self.finding.fit > 0
    }

    /// The children of `parent` that the item drafted since `start` stands for.
    fn look_up(
        &mut self,
        id: RightStepId,
        sought: &Sought,
        parent: Node,
        start: Lengths,
    ) -> Result<Vec<Node>> {
        let (tree, right, draft, buffers) = (self.tree, self.compiled_right, &self.draft, &*self.buffers);
        let (items, members) =
            (&buffers.items[draft.items.start as usize..], &buffers.members[draft.members.start as usize..]);
        let (layout, is_given) = (Layout::of(&buffers.rows[start.rows..], members), |item: &Item| {
            right.gives(id, item.right_step)
        });
        let wish = Wish { tree, items, members, layout: &layout, is_given: &is_given };
        let wanted = Part::Item(start.items as ItemId - draft.items.start);
        let values: Option<Vec<_>> = sought.keys.iter().map(|key| wish.plain_key(key, wanted)).collect();
        let mut found: Vec<Node> = match values {
            Some(values) => {
                sought
                    .keys
                    .iter()
                    .zip(values)
                    .for_each(|(key, value)| self.evaluator.set(&key.var, Value::String(value)));
                let lookup = &self.operations.expressions[sought.lookup.0];
                self.evaluator.evaluate(tree, lookup, parent)?.nodes(right.right_step(id).span)?.to_vec()
            }
            None => tree.children(parent).collect(),
        };
        found.retain(|&node| wish.has_keys(&sought.keys, wanted, Part::Node(node)));
        if sought.keys.is_empty() {
            let equal = found.iter().find(|&&node| wish.is_met_by(wanted, Part::Node(node)));
            found = Vec::from_iter(equal.or(found.first()).copied());
        }
        Ok(found)
    }

    /// Drafts a `[?]` for each child in which the steps below it find what they are for. If there is none,
    /// it takes the first of those in which they get furthest.
    pub(super) fn each_that_fits(
        &mut self,
        id: RightStepId,
        filter: &Filter,
        up: &Frame,
        placed: bool,
    ) -> Result<()> {
        let (tree, takes_all) = (self.tree, self.compiled_right.right_step(id).takes_all);
        let inside = self.known_node(up).into_iter().flat_map(|parent| filter.all_in(tree, parent));
        let mut nodes: Vec<Node> = inside.collect();
        if nodes.len() > 1 && !takes_all {
            nodes = self.best_of(nodes, id, up, placed)?;
        }
        if nodes.is_empty() {
            return self.as_written(id, up, placed);
        }
        self.finding.hits += usize::from(takes_all);
        self.finding.fit += usize::from(self.is_on_trial());
        nodes.into_iter().try_for_each(|node| {
            self.finding.chosen = Some(node);
            self.as_written(id, up, placed)
        })
    }

    fn best_of(&mut self, nodes: Vec<Node>, id: RightStepId, up: &Frame, placed: bool) -> Result<Vec<Node>> {
        let (start, outer) = (self.lengths(), (self.finding.hits, self.finding.fit));
        let (mut with_hits, mut best, mut moves) = (Vec::new(), (0, nodes[0]), false);
        for node in nodes {
            (self.finding.chosen, self.finding.hits, self.finding.fit) = (Some(node), 0, 1);
            self.as_written(id, up, placed)?;
            with_hits.extend((self.finding.hits > 0).then_some(node));
            best = if self.finding.fit > best.0 { (self.finding.fit, node) } else { best };
            moves |= self.moves_since(start);
            self.take_back(start);
        }
        (self.finding.hits, self.finding.fit) = outer;
        with_hits.truncate(if moves { 1 } else { usize::MAX });
        Ok(if with_hits.is_empty() { vec![best.1] } else { with_hits })
    }
}
