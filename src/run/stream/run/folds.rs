//! Joining values along an axis. For an axis into the past this is a running sum beside the open elements,
//! and for one into the future a promise that later nodes feed.

use super::node::Node;
use crate::diagnostic::Span;
use crate::run::stream::formula::{Direction, Kinds, Monoid};
use crate::run::stream::pending::{Gates, Lazy, Promise};
use crate::run::stream::refusal;

/// How many values one list may gather.
const LONGEST_LIST: usize = 1 << 20;

pub struct Fold {
    direction: Direction,
    pub monoid: Monoid,
    /// It takes only attributes, so an element's children need not be waited for.
    pub ends_with_tag: bool,
    /// By the depth of the open node that each belongs to: for siblings, their parent.
    sums: Vec<(u32, Lazy)>,
    promises: Vec<(u32, Promise)>,
    /// Of the nodes that have ended.
    preceding: Lazy,
    /// To the nodes that have ended.
    following: Promise,
    /// How many values the lists of the open nodes have been given.
    listed: usize,
    span: Span,
}

impl Fold {
    pub fn new(direction: Direction, monoid: Monoid, takes: Kinds, span: Span) -> Fold {
        Fold {
            direction,
            monoid,
            ends_with_tag: matches!(direction, Direction::Child | Direction::FollowingSibling)
                && Kinds::ATTACHED.contains(takes),
            sums: Vec::new(),
            promises: Vec::new(),
            preceding: Lazy::NOTHING,
            following: Promise::default(),
            listed: 0,
            span,
        }
    }

    #[inline]
    pub fn is_ahead(&self) -> bool {
        self.direction.is_ahead()
    }

    /// Whether the value of a node that starts now could matter.
    #[inline]
    pub fn wants(&self, depth: u32) -> bool {
        !self.is_ahead() || self.promise_for(depth).is_some_and(Promise::is_wanted)
    }

    #[inline]
    fn promise_for(&self, depth: u32) -> Option<&Promise> {
        match self.direction {
            Direction::Following => Some(&self.following),
            Direction::Descendant => self.promises.last().map(|(_, promise)| promise),
            _ => self.promises.last().filter(|(owner, _)| owner + 1 == depth).map(|(_, promise)| promise),
        }
    }

    pub fn feed(&mut self, value: Lazy, depth: u32, gates: &Gates) {
        if self.monoid == Monoid::List {
            self.listed += 1;
            if self.listed > LONGEST_LIST {
                gates.calculator.fail(refusal(
                    self.span,
                    &format!("more than {LONGEST_LIST} values would have to be kept"),
                ));
            }
        }
        if let Some(promise) = self.promise_for(depth) {
            gates.feed(promise, value);
        }
    }

    pub fn remember(&mut self, value: Lazy, depth: u32, gates: &Gates) {
        let joined = |before: &Lazy| gates.join(self.monoid, [before.clone(), value.clone()]);
        match (self.direction, self.sums.last_mut()) {
            (Direction::PrecedingSibling, Some((parent, sum))) if *parent + 1 == depth => *sum = joined(sum),
            (Direction::PrecedingSibling, _) => self.sums.push((depth - 1, value)),
            (Direction::Ancestor, Some((_, sum))) => {
                let sum = joined(sum);
                self.sums.push((depth, sum));
            }
            _ => self.sums.push((depth, value)),
        }
    }

    /// The join over the axis of the node that starts now.
    pub fn read(&mut self, node: &Node, depth: u32, gates: &Gates) -> Lazy {
        match self.direction {
            Direction::Preceding => self.preceding.clone(),
            Direction::Ancestor | Direction::Parent | Direction::PrecedingSibling => {
                let applies = |owner: u32| self.direction == Direction::Ancestor || owner + 1 == depth;
                self.sums
                    .last()
                    .filter(|(owner, _)| applies(*owner))
                    .map_or(Lazy::NOTHING, |(_, sum)| sum.clone())
            }
            Direction::Child | Direction::Descendant if node.is_leaf() => Lazy::NOTHING,
            Direction::Child if self.ends_with_tag && node.kind == Kinds::ROOT => Lazy::NOTHING,
            Direction::Following if node.is_leaf() => gates.since_now(&mut self.following, self.monoid),
            Direction::FollowingSibling if self.ends_with_tag && !Kinds::ATTACHED.contains(node.kind) => {
                Lazy::NOTHING
            }
            Direction::FollowingSibling => {
                let mut current =
                    self.promises.pop_if(|(parent, _)| *parent + 1 == depth).unwrap_or_default().1;
                let value = gates.since_now(&mut current, self.monoid);
                self.promises.push((depth - 1, current));
                value
            }
            Direction::Child | Direction::Descendant | Direction::Following => {
                let (promise, value) = gates.promise(self.monoid);
                if let (Direction::Descendant, Some((_, outer))) = (self.direction, self.promises.last()) {
                    gates.feed(outer, value.clone());
                }
                self.promises.push((depth, promise));
                value
            }
        }
    }

    #[inline]
    pub fn end_attributes(&mut self, depth: u32, gates: &Gates) {
        if self.ends_with_tag {
            self.close(depth, gates);
        }
    }

    /// The depth 0 closes after the root.
    #[inline]
    pub fn close(&mut self, depth: u32, gates: &Gates) {
        if let Some((_, value)) = self.sums.pop_if(|(owner, _)| *owner == depth)
            && self.direction == Direction::Preceding
        {
            self.preceding = gates.join(self.monoid, [self.preceding.clone(), value]);
        }
        if let Some((_, promise)) = self.promises.pop_if(|(owner, _)| *owner == depth) {
            match self.direction {
                Direction::Following => gates.hand_over(&mut self.following, promise),
                _ => gates.seal(&promise),
            }
            if self.promises.is_empty() {
                self.listed = 0;
            }
        }
        if depth == 0 {
            gates.seal(&self.following);
        }
    }
}
