//! Evaluating literals, templates and their holes.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::marker::PhantomData;
use std::sync::Arc;

use smallvec::SmallVec;

use super::event::{Event, Space, What, string_value};
use super::{Assembled, Construct, File, Goal, Shape, Workshop, assemble};
use crate::diagnostic::{Code, Problem, Remedy, Result, Span};
use crate::document::read::unread;
use crate::document::tree::{Flags, Kind, Marks, Name, Node, Tree};
use crate::language::ir::{self, Form, Hole, Markup, Namespaces, Reads};
use crate::language::value::{Item, Value};
use crate::rewrite::building::validate;

/// What a node counts for, against the limit on growth.
const NODE_BYTES: usize = 32;

/// An evaluator that is making content.
pub struct Content<'a, 's, E, V> {
    pub(super) evaluator: &'a mut V,
    pub(super) tree: &'a Tree<'s>,
    /// The prefixes that the literals around the present place declare.
    pub(super) own_prefixes: SmallVec<[Name; 4]>,
    expressions: PhantomData<E>,
}

/// Where an expression stands.
#[derive(Clone, Copy)]
pub(super) struct Place<'p> {
    pub context: Node,
    pub namespaces: &'p Arc<Namespaces>,
}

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
    #[inline]
    pub fn new(evaluator: &'a mut V, tree: &'a Tree<'s>) -> Self {
        Content { evaluator, tree, own_prefixes: SmallVec::new(), expressions: PhantomData }
    }

    #[inline]
    pub(super) fn workshop(&mut self) -> &mut Workshop<'s> {
        self.evaluator.workshop()
    }

    #[inline]
    pub(super) fn events(&mut self) -> &mut Vec<Event<'s>> {
        &mut self.evaluator.workshop().events
    }

    #[inline]
    pub(super) fn push(&mut self, what: What<'s>) {
        self.events().push(what.into());
    }

    /// The value of a literal, a template or the like that stands as an operand.
    pub fn value(&mut self, markup: &Markup<E>, span: Span, context: Node) -> Result<Value<'s>> {
        if let Form::Template(parts) = &markup.form {
            return self.string(parts, Place { context, namespaces: &markup.namespaces }).map(Value::String);
        }
        let start = self.events().len();
        let made = self.markup(markup, span, context);
        let root = matches!(markup.form, Form::Convert(_)).then(|| self.tree.new_root());
        let nodes = made.and_then(|()| self.assemble(start, root, true, span));
        self.events().truncate(start);
        Ok(Value::Nodes(root.map_or(nodes?.nodes, |root| [root].into_iter().collect())))
    }

    fn assemble(
        &mut self,
        start: usize,
        root: Option<Node>,
        is_provisional: bool,
        span: Span,
    ) -> Result<Assembled> {
        let tree = self.tree;
        assemble(tree, self.workshop(), start, Goal { root, outer: None, is_provisional, span })
    }

    /// Adds the events of the literal that `expr` is, or chooses.
    #[inline]
    pub fn literal(&mut self, expr: &E, context: Node) -> Result<()> {
        self.unfold(expr, context, true, &mut |this, leaf| match leaf {
            Leaf::Markup(markup, span, context) => this.markup(markup, span, context),
            Leaf::Item(_) => unreachable!("only what gives a literal in every case is a step"),
        })
    }

    /// Adds the events of a literal or the like that stands as content.
    pub fn markup(&mut self, markup: &Markup<E>, span: Span, context: Node) -> Result<()> {
        let place = Place { context, namespaces: &markup.namespaces };
        match &markup.form {
            Form::Literal(content) => self.part(content, place),
            Form::Template(parts) if self.workshop().modes.is_some() => {
                parts.iter().try_for_each(|part| self.part(part, place))
            }
            Form::Template(parts) => {
                let text = self.string(parts, place)?;
                self.text(text, span)
            }
            Form::Copy(nodes) => {
                for item in self.evaluator.read(self.tree, nodes, context, Reads::Markup)?.into_items() {
                    match item {
                        Item::Node(node) if self.tree.kind(node) != Kind::Namespace => {
                            self.existing(node, Marks::VERBATIM, place)
                        }
                        item => _ = self.item(item, Taking::Copies, [1, 1], place, span)?,
                    }
                }
                Ok(())
            }
            Form::Convert(hole) => {
                let mode = self.mode(hole);
                self.items(hole, Taking::Results { mode, is_asked_for: true }, place)
            }
            Form::Warn(message) | Form::Fail(message) => {
                let text = self.evaluator.read(self.tree, message, context, Reads::FirstValue)?;
                let text = unread::printed(text.into_string(self.tree));
                let is_warning = matches!(markup.form, Form::Warn(_));
                let problem = if is_warning {
                    Problem::warning(Code::Warn, text)
                } else {
                    Problem::error(Code::Fail, text)
                };
                let problem = problem.label(span, "says this").at(self.tree.offset(context));
                if !is_warning {
                    return Err(problem);
                }
                self.workshop().warnings.push(problem);
                Ok(())
            }
            Form::Write(path, content) => self.write(path, content, span, place),
        }
    }

    fn write(&mut self, path: &E, content: &Hole<E>, span: Span, place: Place) -> Result<()> {
        let path =
            self.evaluator.read(self.tree, path, place.context, Reads::FirstValue)?.into_single(span)?;
        let path = unread::printed(self.evaluator.library().written(path, self.tree, span)?).into_owned();
        let (start, root) = (self.events().len(), self.tree.new_root());
        let outer = std::mem::take(&mut self.own_prefixes);
        self.hole(content, place)?;
        self.own_prefixes = outer;
        if let Some(&prefix) = self.assemble(start, Some(root), false, span)?.unbound.first() {
            let message = format!("the prefix `{}` is not declared in {path}", self.tree.text_of(prefix));
            return Err(Problem::error(Code::InvalidResult, message)
                .label(span, "writes this file")
                .hint("declare it in the literal, or with a `namespace` statement"));
        }
        self.events().truncate(start);
        self.workshop().files.push(File { path, root, span, context: place.context });
        Ok(())
    }

    /// Adds the events of one part of a literal or a template.
    pub(super) fn part(&mut self, part: &ir::Content<Hole<E>>, place: Place) -> Result<()> {
        let tree = self.tree;
        let what = match part {
            ir::Content::Element(element) => return self.element(element, place),
            ir::Content::Hole(hole) => return self.hole(hole, place),
            ir::Content::Text(text) => What::Text(self.written_text(text)),
            ir::Content::Cdata(text) => What::Cdata(tree.keep(text)),
            ir::Content::Comment(text) => What::Comment(tree.keep(text)),
            ir::Content::Instruction(target, data) => What::Instruction(tree.intern(target), tree.keep(data)),
            ir::Content::LineEnd => What::LineEnd,
        };
        self.push(what);
        Ok(())
    }

    /// Text of a literal, in which a reference to an entity is still unread.
    fn written_text(&self, text: &str) -> &'s str {
        if !text.is_ascii()
            && let Some(first) = unread::units(text).find(|unit| unread::is_in(unit))
        {
            // The tree must know that some value holds one.
            self.tree.reference(unread::name(first));
        }
        self.tree.keep(text)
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

    fn items(&mut self, hole: &Hole<E>, taking: Taking, place: Place) -> Result<()> {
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
        let mut keyed: Vec<_> = keys.chunks(hole.order.len()).zip(members).collect();
        keyed.sort_by(|(a, _), (b, _)| {
            let orders = a.iter().zip(*b).zip(&hole.order);
            let mut orders = orders.map(|((a, b), by)| if by.descending { b.cmp(a) } else { a.cmp(b) });
            orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        });
        Ok(keyed.into_iter().map(|(_, member)| member).collect())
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

    fn item(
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

    pub(super) fn text(&mut self, text: Cow<'s, str>, span: Span) -> Result<()> {
        if !text.is_empty() {
            let text = validate::value(self.tree, Kind::Text, None, self.tree.hold(text), span)?;
            self.push(What::Text(text));
        }
        Ok(())
    }

    /// Adds a node as it is, or a root's children. What a literal made earlier is taken apart again, so that
    /// its names get their meaning in their new place.
    pub(super) fn existing(&mut self, top: Node, marks: Marks, place: Place) {
        let tree = self.tree;
        let mut open: SmallVec<[(Node, usize); 8]> = SmallVec::new();
        let mut next = if tree.kind(top) == Kind::Root { tree.first_child(top) } else { Some(top) };
        while let Some(node) = next {
            while let Some(&(_, start)) = open.last().filter(|(outer, _)| Some(*outer) != tree.parent(node)) {
                open.pop();
                self.close(start);
            }
            let own = if node == top {
                tree.marks(node) - Marks::PLACED - Marks::STARTS_LINE
            } else {
                tree.marks(node)
            };
            let what = self.taken_apart(node, place);
            let start = self.events().len();
            self.events().push(Event { what, marks: own | marks });
            if let What::Node(_) = what {
                next = if node == top { None } else { tree.next_beyond(top, node) };
                continue;
            }
            open.push((node, start));
            for attribute in tree.attributes(node).filter(|&a| !tree.marks(a).contains(Marks::PROVISIONAL)) {
                let what = match what {
                    What::Element { .. } if tree.flags(attribute).contains(Flags::NEW) => What::Attribute {
                        name: tree.name(attribute),
                        space: self.provisional_space(attribute).unwrap_or(Space::AsWritten),
                        value: tree.hold(tree.value(attribute)),
                    },
                    _ => What::Node(attribute),
                };
                self.events().push(Event { what, marks });
            }
            next = tree.next_inside(top, node);
        }
        open.into_iter().rev().for_each(|(_, start)| self.close(start));
    }

    fn taken_apart(&mut self, node: Node, place: Place) -> What<'s> {
        let (tree, name) = (self.tree, self.tree.name(node));
        let flags = tree.flags(node);
        if flags.contains(Flags::UNSETTLED) {
            let prefix = tree.prefix_of(name);
            let is_declared =
                tree.declaration(node, prefix).is_some_and(|d| !tree.marks(d).contains(Marks::PROVISIONAL));
            let space = if is_declared { Some(Space::AsWritten) } else { self.provisional_space(node) };
            return What::Element {
                name,
                space: space.unwrap_or_else(|| self.space(name, Kind::Element, place)),
                length: 0,
            };
        }
        let is_provisional = |attribute| tree.marks(attribute).contains(Marks::PROVISIONAL);
        match flags.contains(Flags::COPY | Flags::DECLARES) && tree.attributes(node).any(is_provisional) {
            true => What::Tags { original: node, length: 0 },
            false => What::Node(node),
        }
    }

    /// The namespace of a prefixed name, if only a provisional declaration holds it.
    fn provisional_space(&self, node: Node) -> Option<Space> {
        let (tree, prefix) = (self.tree, self.tree.prefix_of(self.tree.name(node)));
        let declaration = tree.declaration(node, prefix).filter(|_| prefix != Name::EMPTY)?;
        tree.marks(declaration)
            .contains(Marks::PROVISIONAL)
            .then(|| Space::Uri(tree.intern(&tree.value(declaration))))
    }

    /// Ends the element whose first event is at `start`.
    #[inline]
    pub(super) fn close(&mut self, start: usize) {
        let inside = (self.events().len() - start - 1) as u32;
        if let What::Element { length, .. } | What::Tags { length, .. } = &mut self.events()[start].what {
            *length = inside;
        }
    }

    /// Takes the events from `start` on out of the list, and gives their text.
    pub(super) fn take_text(&mut self, start: usize) -> Cow<'s, str> {
        let tree = self.tree;
        let text = string_value(&self.events()[start..], tree);
        self.events().truncate(start);
        text
    }

    /// Text and holes as one plain string.
    pub(super) fn string(&mut self, parts: &[ir::Content<Hole<E>>], place: Place) -> Result<Cow<'s, str>> {
        Ok(self.string_if_any(parts, place)?.unwrap_or_default())
    }

    /// `None` if there is no text, and no hole has an item.
    pub(super) fn string_if_any(
        &mut self,
        parts: &[ir::Content<Hole<E>>],
        place: Place,
    ) -> Result<Option<Cow<'s, str>>> {
        let (tree, mut whole) = (self.tree, None::<Cow<'s, str>>);
        for part in parts {
            let ir::Content::Hole(hole) = part else {
                if let ir::Content::Text(text) = part {
                    match (&mut whole, parts.len()) {
                        (None, 1) => whole = Some(self.written_text(text).into()),
                        (whole, _) => {
                            whole.get_or_insert_default().to_mut().push_str(self.written_text(text))
                        }
                    }
                }
                continue;
            };
            for (index, item) in self.plain_items(hole, place, Reads::AllValues)?.into_iter().enumerate() {
                let between = match hole.between.as_ref().filter(|_| index > 0) {
                    Some(between) => {
                        self.evaluator.read(tree, between, place.context, Reads::AllValues)?.into_items()
                    }
                    None => Vec::new(),
                };
                for item in between.into_iter().chain([item]) {
                    let text = self.evaluator.library().written(item.into_value(), tree, hole.span)?;
                    match &mut whole {
                        None => whole = Some(text),
                        Some(whole) => whole.to_mut().push_str(&text),
                    }
                }
                if whole.as_ref().is_some_and(|whole| whole.len() > self.workshop().bounds.bytes) {
                    return Err(too_large(hole.span));
                }
            }
        }
        Ok(whole)
    }

    #[inline]
    pub(super) fn check_growth(&mut self, span: Span) -> Result<()> {
        let (nodes, text) = (self.tree.node_count(), self.tree.text_bytes());
        let workshop = self.workshop();
        match (nodes + workshop.events.len()) * NODE_BYTES + text <= workshop.bounds.bytes {
            true => Ok(()),
            false => Err(too_large(span)),
        }
    }
}

#[cold]
fn too_large(span: Span) -> Problem {
    Problem::error(Code::StepLimit, "the result is too many times the size of the document")
        .label(span, "this keeps growing")
        .hint("if it is meant to be so large, raise the limit on growth")
        .remedy(Remedy::Growth)
}
