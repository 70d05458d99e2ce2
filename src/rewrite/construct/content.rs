//! Evaluating literals and templates.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::sync::Arc;

use smallvec::SmallVec;

use super::holes::Taking;
use super::legal;
use super::{Assembled, Construct, File, Goal, Workshop, assemble};
use crate::diagnostic::{Code, Problem, Remedy, Result, Span};
use crate::document::read::unread;
use crate::document::tree::event::{Event, What, string_value};
use crate::document::tree::{Kind, Marks, Name, Node, Tree};
use crate::language::ir::{self, Form, Hole, Markup, Namespaces, Reads};
use crate::language::value::{Item, Value};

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

    pub(super) fn assemble(
        &mut self,
        start: usize,
        root: Option<Node>,
        is_provisional: bool,
        span: Span,
    ) -> Result<Assembled> {
        let tree = self.tree;
        assemble(
            tree,
            self.workshop(),
            start,
            Goal { root, outer: None, is_provisional, is_final: false, span },
        )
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

    pub(super) fn text(&mut self, text: Cow<'s, str>, span: Span) -> Result<()> {
        if !text.is_empty() {
            let text = legal::value(self.tree, Kind::Text, None, self.tree.hold(text), span)?;
            self.push(What::Text(text));
        }
        Ok(())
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
                    append(&mut whole, self.written_text(text).into());
                }
                continue;
            };
            if hole.order.is_empty()
                && let Some(text) = self.evaluator.only_value(tree, &hole.value, place.context)
            {
                append(&mut whole, text);
                continue;
            }
            for (index, item) in self.plain_items(hole, place, Reads::AllValues)?.into_iter().enumerate() {
                let between = match hole.between.as_ref().filter(|_| index > 0) {
                    Some(between) => {
                        self.evaluator.read(tree, between, place.context, Reads::AllValues)?.into_items()
                    }
                    None => Vec::new(),
                };
                for item in between.into_iter().chain([item]) {
                    let text = self.evaluator.library().written(item.into_value(), tree, hole.span)?;
                    append(&mut whole, text);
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

#[inline]
fn append<'s>(whole: &mut Option<Cow<'s, str>>, text: Cow<'s, str>) {
    match whole {
        None => *whole = Some(text),
        Some(whole) => whole.to_mut().push_str(&text),
    }
}

#[cold]
fn too_large(span: Span) -> Problem {
    Problem::error(Code::StepLimit, "the result is too many times the size of the document")
        .label(span, "this keeps growing")
        .hint("if it is meant to be so large, raise the limit on growth")
        .remedy(Remedy::Growth)
}
