//! The result of a node in a conversion: that of its first rule, or else a copy whose parts are converted.

use rustc_hash::FxHashMap;

use super::Construct;
use super::content::{Content, Place};
use crate::diagnostic::{Code, Problem, Remedy, Result};
use crate::document::tree::event::{Event, What};
use crate::document::tree::{Flags, Kind, Marks, Node, Tree};
use crate::language::ir::{Hole, Mode, Rule};
use crate::limits::RESULTS_STACK;

/// A result that is being made.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub node: Node,
    /// An index into the conversion's modes.
    pub mode: usize,
    /// Among the rules of that mode, the one that is being tried or applied. None before it is tried.
    pub rule: usize,
    /// The node's rank among the items of the hole that asked for it, and their number.
    pub ranks: [usize; 2],
    /// Which `within` and `except` paths select the node or an ancestor, a bit for each, once that is known.
    pub regions: Option<u64>,
}

impl Frame {
    pub fn new(node: Node, mode: usize, ranks: [usize; 2]) -> Frame {
        Frame { node, mode, rule: 0, ranks, regions: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Applied {
    NoRule,
    Content,
    /// The rule's right side is `.`.
    Dropped,
}

impl<'s, E, V: Construct<'s, E>> Content<'_, 's, E, V> {
    /// Tries the rules on a node that no hole has asked for, since nothing around it has a rule.
    /// Also gives the place of the rule that applied, among those of the main mode.
    pub fn outermost_result(&mut self, node: Node, ranks: [usize; 2]) -> Result<(Applied, usize)> {
        self.in_frame(Frame::new(node, 0, ranks), |this| {
            Ok((this.evaluator.apply_rule(this.tree)?, this.workshop().frames[0].rule))
        })
    }

    /// Adds the events of a rule's content, whose solution the evaluator holds.
    pub fn content_of<T>(&mut self, rule: &Rule<T>, content: &[Hole<E>], context: Node) -> Result<Applied> {
        let workshop = self.workshop();
        workshop.applied += 1;
        if workshop.applied > workshop.bounds.steps {
            let message = format!("the conversion has applied its rules {} times", workshop.bounds.steps);
            return Err(Problem::error(Code::StepLimit, message)
                .label(rule.span, "this rule kept firing")
                .hint("if nodes are meant to be converted so often, raise the limit on steps")
                .remedy(Remedy::Steps));
        }
        let place = Place { context, namespaces: &rule.namespaces };
        content
            .iter()
            .try_for_each(|hole| self.hole(hole, place))
            .map_err(|p| p.at(self.tree.offset(context)))?;
        Ok(if content.is_empty() { Applied::Dropped } else { Applied::Content })
    }

    /// The mode that a hole converts in.
    #[inline]
    pub(super) fn mode(&mut self, hole: &Hole<E>) -> usize {
        let workshop = self.workshop();
        let named =
            hole.mode.as_ref().zip(workshop.modes.as_ref()).and_then(|(name, all)| Mode::find(all, name));
        named.or(workshop.frames.last().map(|frame| frame.mode)).unwrap_or(0)
    }

    /// Whether a node among the items of a hole in content gives its result, and not itself.
    #[inline]
    pub(super) fn is_converted(&mut self, node: Node, mode: usize, is_asked_for: bool) -> bool {
        match self.tree.kind(node) {
            Kind::Namespace => false,
            Kind::Attribute if !is_asked_for => self.is_own(node, mode).is_some(),
            _ => self.is_in_a_file(node, is_asked_for),
        }
    }

    /// Whether a node belongs to the document or to another file, or else to a fragment if those count.
    #[inline]
    pub(super) fn is_in_a_file(&mut self, node: Node, fragments_count: bool) -> bool {
        let tree = self.tree;
        if self.workshop().frames.last().is_some_and(|frame| tree.parent(node) == Some(frame.node)) {
            return true;
        }
        let top = if tree.flags(node).intersects(Flags::NEW | Flags::COPY) { tree.top(node) } else { node };
        let origin = tree.origin(top).filter(|_| !tree.flags(top).contains(Flags::COPY));
        origin.is_some_and(|origin| origin.is_main || fragments_count || !origin.source.is_fragment())
    }

    /// The frame of the rule whose content is being made, if this is its own node in its own mode.
    #[inline]
    fn is_own(&mut self, node: Node, mode: usize) -> Option<Frame> {
        self.workshop().frames.last().copied().filter(|frame| frame.node == node && frame.mode == mode)
    }

    /// Adds the events of a node's result, and tells whether the node was not dropped.
    pub fn result(&mut self, node: Node, mode: usize, ranks: [usize; 2]) -> Result<bool> {
        let (own, start) = (self.is_own(node, mode), self.events().len());
        let frame = own.map_or(Frame::new(node, mode, ranks), |own| Frame { rule: own.rule + 1, ..own });
        self.in_frame(frame, |this| match this.evaluator.apply_rule(this.tree)? {
            Applied::NoRule => {
                this.copy_with_results(node, mode)?;
                if let Some(copy) = this.events().get_mut(start).filter(|_| own.is_some()) {
                    copy.marks |= Marks::ASKED_FOR;
                }
                Ok(true)
            }
            applied => Ok(applied == Applied::Content),
        })
    }

    /// What an attribute becomes in a tag. `None` if it is dropped.
    pub(super) fn attribute_result(
        &mut self,
        node: Node,
        mode: usize,
        ranks: [usize; 2],
    ) -> Result<Option<What<'s>>> {
        let (tree, start) = (self.tree, self.events().len());
        let frame = self
            .is_own(node, mode)
            .map_or(Frame::new(node, mode, ranks), |own| Frame { rule: own.rule + 1, ..own });
        Ok(match self.in_frame(frame, |this| this.evaluator.apply_rule(tree))? {
            Applied::NoRule => Some(What::Node(node)),
            Applied::Dropped => None,
            Applied::Content => Some(match self.take_text(start) {
                value if tree.value_is(node, &value) => What::Node(node),
                value => What::Changed(node, tree.hold(value)),
            }),
        })
    }

    fn in_frame<T>(&mut self, frame: Frame, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let tree = self.tree;
        let workshop = self.workshop();
        // A circle cannot be made of steps down alone, nor of rules that hand on to later ones.
        let is_jump = frame.rule == 0
            && workshop.frames.last().is_none_or(|outer| tree.parent(frame.node) != Some(outer.node));
        let key = (frame.node, frame.mode, frame.ranks);
        if is_jump && !workshop.jumps.insert(key) {
            return Err(endless(&workshop.frames, frame, tree));
        }
        workshop.frames.push(frame);
        let stack = workshop.bounds.stack;
        let made = stacker::maybe_grow(stack, stack + RESULTS_STACK, || work(self));
        let workshop = self.workshop();
        workshop.frames.pop();
        if is_jump {
            workshop.jumps.remove(&key);
        }
        made
    }

    /// The result of a node that has no rule.
    fn copy_with_results(&mut self, node: Node, mode: usize) -> Result<()> {
        let (tree, start, applied) = (self.tree, self.events().len(), self.workshop().applied);
        let kind = tree.kind(node);
        match kind {
            Kind::Root => {}
            Kind::Element => self.push(What::Tags { original: node, length: 0 }),
            Kind::Attribute => self.push(What::Text(tree.hold(tree.value(node)))),
            _ => self.push(What::Node(node)),
        }
        if !matches!(kind, Kind::Root | Kind::Element) {
            return Ok(());
        }
        let mut known = FxHashMap::default();
        for attribute in tree.attributes(node) {
            let ranks = if self.workshop().counts_items {
                ranks_in_parent(tree, attribute, &mut known)
            } else {
                [1, 1]
            };
            let what = self.attribute_result(attribute, mode, ranks)?;
            self.events().extend(what.map(Event::from));
        }
        let size = if self.workshop().counts_items { tree.children(node).count() } else { 1 };
        for (rank, child) in (1..).zip(tree.children(node)) {
            self.result(child, mode, [size.min(rank), size])?;
        }
        if kind == Kind::Element && self.workshop().applied == applied {
            self.events().truncate(start);
            self.push(What::Node(node));
        } else if kind == Kind::Element {
            self.close(start);
        }
        Ok(())
    }
}

/// A node's rank and the number of its kind, as the hole `{node()}` or `{@*}` of its parent would count them.
/// `known` keeps those of its siblings.
pub fn ranks_in_parent(tree: &Tree, node: Node, known: &mut FxHashMap<Node, [usize; 2]>) -> [usize; 2] {
    if let Some(parent) = tree.parent(node).filter(|_| !known.contains_key(&node)) {
        let all: Vec<Node> = match tree.kind(node) {
            Kind::Attribute => tree.attributes(parent).filter(|&a| !tree.is_declaration(a)).collect(),
            _ => tree.children(parent).collect(),
        };
        known.extend(all.iter().zip(1..).map(|(&sibling, rank)| (sibling, [rank, all.len()])));
    }
    known.get(&node).copied().unwrap_or([1, 1])
}

#[cold]
fn endless(frames: &[Frame], again: Frame, tree: &Tree) -> Problem {
    const MOST_SHOWN: usize = 8;
    let first = frames.iter().rposition(|frame| (frame.node, frame.mode) == (again.node, again.mode));
    let mut circle: Vec<Node> = frames[first.unwrap_or(0)..].iter().map(|frame| frame.node).collect();
    circle.dedup();
    let describe = |&node: &Node| {
        let name = if tree.kind(node) == Kind::Element {
            format!("<{}>", tree.name_text(node))
        } else {
            "a node".into()
        };
        match tree.origin(node) {
            Some(origin) => {
                format!("{name} on line {}", origin.source.lines().line_and_column(origin.span.start).0)
            }
            None => name,
        }
    };
    let mut chain: Vec<String> = circle.iter().take(MOST_SHOWN).map(describe).collect();
    chain.extend((circle.len() > MOST_SHOWN).then(|| "…".to_owned()));
    chain.push(describe(&again.node));
    Problem::error(Code::Endless, format!("a result needs itself: {}", chain.join(" needs ")))
        .hint("ask for it in another mode, whose rules do not lead back, or take it as it is with `copy(…)` or `string(…)`")
        .at(tree.offset(again.node))
}
