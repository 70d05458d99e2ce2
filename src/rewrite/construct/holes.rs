//! The items of a hole: finding them, sorting them, and putting something between them.

use std::borrow::Cow;

use super::content::{Content, Place};
use super::{Construct, Shape};
use crate::diagnostic::{Result, Span};
use crate::document::tree::event::Event;
use crate::document::tree::{Kind, Marks, Node};
use crate::language::ir::{Form, Hole, Markup, Reads};
use crate::language::value::{Item, Value, sorted_by_keys};

/// How a hole treats the nodes among its items.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Taking {
    Copies,
    /// Their results in this mode. Attributes and fragments are converted only if that was asked for by name.
    Results {
        mode: usize,
        is_asked_for: bool,
    },
}

/// An item of a hole, before the hole knows how many it has.
enum Part<'s> {
    Item(Item<'s>),
    Made(Vec<Event<'s>>),
}

/// Takes an item, or else a literal or the like with the place that it is evaluated in.
type Found<'f, 'a, 's, E, V> = &'f mut dyn FnMut(&mut Content<'a, 's, E, V>, Leaf<'_, 's, E>) -> Result<()>;

enum Leaf<'e, 's, E> {
    Item(Item<'s>),
    Markup(&'e Markup<E>, Span, Node),
}

impl<'a, 's, E, V: Construct<'s, E>> Content<'a, 's, E, V> {
    /// Adds the events of the literal that `expr` is, or chooses.
    #[inline]
    pub fn literal(&mut self, expr: &E, context: Node) -> Result<()> {
        self.unfold(expr, context, true, &mut |this, leaf| match leaf {
            Leaf::Markup(markup, span, context) => this.markup(markup, span, context),
            Leaf::Item(_) => unreachable!("only what gives a literal in every case is a step"),
        })
    }

    /// Adds the events of a hole in content.
    pub(super) fn hole(&mut self, hole: &Hole<E>, place: Place) -> Result<()> {
        let taking = self.taking(hole);
        self.items(hole, taking, place)
    }

    pub(super) fn taking(&mut self, hole: &Hole<E>) -> Taking {
        match self.workshop().frames.is_empty() {
            true => Taking::Copies,
            false => Taking::Results { mode: self.mode(hole), is_asked_for: hole.mode.is_some() },
        }
    }

    pub(super) fn items(&mut self, hole: &Hole<E>, taking: Taking, place: Place) -> Result<()> {
        let mut has_item = false;
        let mut separated = |this: &mut Self, add: &mut dyn FnMut(&mut Self) -> Result<bool>| {
            let start = this.events().len();
            if let Some(between) = hole.between.as_ref().filter(|_| has_item) {
                this.unfold(between, place.context, true, &mut |this, leaf| {
                    this.leaf(leaf, taking, [1, 1], place, hole.span).map(drop)
                })?;
            }
            match add(this)? {
                true => has_item = true,
                false => this.events().truncate(start),
            }
            this.check_growth(hole.span)
        };
        if hole.order.is_empty() && !self.workshop().counts_items {
            return self.unfold(&hole.value, place.context, true, &mut |this, leaf| {
                let mut leaf = Some(leaf);
                separated(this, &mut |this| match leaf.take() {
                    Some(leaf) => this.leaf(leaf, taking, [1, 1], place, hole.span),
                    None => Ok(false),
                })
            });
        }
        let parts = self.parts(hole, place)?;
        let size = parts.len();
        for (rank, part) in (1..).zip(parts) {
            separated(self, &mut |this| match &part {
                Part::Item(item) => this.item(item.clone(), taking, [rank, size], place, hole.span),
                Part::Made(events) => {
                    this.events().extend_from_slice(events);
                    Ok(true)
                }
            })?;
        }
        Ok(())
    }

    /// All the items of a hole, in the order that it asks for.
    fn parts(&mut self, hole: &Hole<E>, place: Place) -> Result<Vec<Part<'s>>> {
        let mut parts = Vec::new();
        self.unfold(&hole.value, place.context, true, &mut |this, leaf| {
            parts.push(match leaf {
                Leaf::Item(item) => Part::Item(item),
                Leaf::Markup(markup, span, context) => {
                    let start = this.events().len();
                    this.markup(markup, span, context)?;
                    Part::Made(this.events().split_off(start))
                }
            });
            Ok(())
        })?;
        self.sorted(parts, hole, |this, part| match part {
            Part::Item(item) => Ok(item.to_node(this.tree)),
            Part::Made(events) => {
                let start = this.events().len();
                this.events().extend_from_slice(events);
                let made = this.assemble(start, None, true, hole.span)?.nodes.first().copied();
                this.events().truncate(start);
                Ok(made.unwrap_or_else(|| Item::String("".into()).to_node(this.tree)))
            }
        })
    }

    /// The items of a hole that is no content, in the order that it asks for.
    pub(super) fn plain_items(
        &mut self,
        hole: &Hole<E>,
        place: Place,
        reads: Reads,
    ) -> Result<Vec<Item<'s>>> {
        let items = self.evaluator.read(self.tree, &hole.value, place.context, reads)?.into_items();
        self.sorted(items, hole, |this, item| Ok(item.to_node(this.tree)))
    }

    fn sorted<T>(
        &mut self,
        members: Vec<T>,
        hole: &Hole<E>,
        mut context_of: impl FnMut(&mut Self, &T) -> Result<Node>,
    ) -> Result<Vec<T>> {
        if hole.order.is_empty() {
            return Ok(members);
        }
        let mut keys = Vec::with_capacity(members.len() * hole.order.len());
        for member in &members {
            let context = context_of(self, member)?;
            for by in &hole.order {
                let key = self.evaluator.read(self.tree, &by.key, context, Reads::FirstValue)?;
                let key = if let Value::Sequence(sequence) = key { sequence.first() } else { key };
                keys.push(self.evaluator.library().sort_key(key, self.tree));
            }
        }
        Ok(sorted_by_keys(members, &keys, |index| hole.order[index].descending))
    }

    /// Gives `found` the items of `expr`, but leaves the literals among them unmade.
    /// Templates are left so too, as long as they are `content`.
    fn unfold(
        &mut self,
        expr: &E,
        context: Node,
        content: bool,
        found: Found<'_, 'a, 's, E, V>,
    ) -> Result<()> {
        let tree = self.tree;
        match V::shape(expr) {
            Shape::If([condition, then, otherwise]) => {
                let branch = if self.evaluator.holds(tree, condition, context)? { then } else { otherwise };
                self.unfold(branch, context, content, found)
            }
            Shape::Let(variable, value, body) => {
                let value = self.evaluator.read(tree, value, context, Reads::Identity)?;
                self.evaluator.bind(variable, value);
                self.unfold(body, context, content, found)
            }
            Shape::For(variable, items, body) => {
                for item in self.evaluator.read(tree, items, context, Reads::Identity)?.into_rounds(tree) {
                    self.evaluator.bind(variable, item.into_value());
                    self.unfold(body, context, content, found)?;
                }
                Ok(())
            }
            Shape::Map([rank, size], nodes, body) => {
                let nodes = self.evaluator.read(tree, nodes, context, Reads::Identity)?;
                let nodes = nodes.into_node_set(tree, Span::default())?;
                for (index, &node) in nodes.iter().enumerate() {
                    self.evaluator.bind(rank, Value::Number((index + 1) as f64));
                    self.evaluator.bind(size, Value::Number(nodes.len() as f64));
                    self.unfold(body, node, false, found)?;
                }
                Ok(())
            }
            Shape::Sequence(parts) => {
                parts.iter().try_for_each(|part| self.unfold(part, context, content, found))
            }
            Shape::Markup(markup, span) => match markup.form {
                Form::Literal(_) | Form::Convert(_) => found(self, Leaf::Markup(markup, span, context)),
                Form::Template(_) if content => found(self, Leaf::Markup(markup, span, context)),
                // These give no item, so nothing is put between them and the others.
                Form::Warn(_) | Form::Fail(_) | Form::Write(..) => self.markup(markup, span, context),
                Form::Template(_) | Form::Copy(_) => self.each_item(expr, context, found),
            },
            Shape::Other => self.each_item(expr, context, found),
        }
    }

    fn each_item(&mut self, expr: &E, context: Node, found: Found<'_, 'a, 's, E, V>) -> Result<()> {
        let (tree, mut other) = (self.tree, None);
        let text = tree.new_value(|| {
            self.evaluator.read(tree, expr, context, Reads::Markup).map(|value| match value {
                Value::String(text) => text,
                value => {
                    other = Some(value);
                    Cow::Borrowed("")
                }
            })
        })?;
        match other.unwrap_or(Value::String(text.into())) {
            Value::Nodes(nodes) => {
                nodes.into_iter().try_for_each(|node| found(self, Leaf::Item(Item::Node(node))))
            }
            Value::String(text) => found(self, Leaf::Item(Item::String(text))),
            other => other.into_items().into_iter().try_for_each(|item| found(self, Leaf::Item(item))),
        }
    }

    /// Adds the events of one item, and tells whether it keeps its place: all do but a node that is dropped.
    fn leaf(
        &mut self,
        leaf: Leaf<'_, 's, E>,
        taking: Taking,
        ranks: [usize; 2],
        place: Place,
        span: Span,
    ) -> Result<bool> {
        match leaf {
            Leaf::Item(item) => self.item(item, taking, ranks, place, span),
            Leaf::Markup(markup, span, context) => self.markup(markup, span, context).map(|()| true),
        }
    }

    pub(super) fn item(
        &mut self,
        item: Item<'s>,
        taking: Taking,
        ranks: [usize; 2],
        place: Place,
        span: Span,
    ) -> Result<bool> {
        let tree = self.tree;
        let Item::Node(node) = item else {
            let text = self.evaluator.library().written(item.into_value(), tree, span)?;
            return self.text(text, span).map(|()| true);
        };
        match taking {
            Taking::Results { mode, is_asked_for } if self.is_converted(node, mode, is_asked_for) => {
                return self.result(node, mode, ranks);
            }
            _ if matches!(tree.kind(node), Kind::Attribute | Kind::Namespace) => {
                self.text(tree.value(node), span)?
            }
            _ => self.existing(node, Marks::empty(), place),
        }
        Ok(true)
    }
}
