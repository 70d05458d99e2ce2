//! The elements of a literal: their names, their attributes, and the lines of their content.

use std::sync::Arc;

use super::content::{Content, Place};
use super::holes::Taking;
use super::legal;
use super::{Construct, lines};
use crate::diagnostic::{Code, Problem, Result, Span};
use crate::document::read::chars::is_blank;
use crate::document::tree::event::{Space, What};
use crate::document::tree::{Kind, Marks, Name, Node};
use crate::language::ir::{self, Attribute, Element, Hole, Reads};

impl<'s, E, V: Construct<'s, E>> Content<'_, 's, E, V> {
    pub(super) fn element(&mut self, element: &Element<Hole<E>>, place: Place) -> Result<()> {
        let (tree, start, outer) = (self.tree, self.events().len(), self.own_prefixes.len());
        let name = self.name(&element.name, Kind::Element, element.span, place)?;
        // The tag's own declarations decide what its names mean, wherever they stand in it.
        for attribute in &element.attributes {
            if let Attribute::Written { name, .. } = attribute
                && let [ir::Content::Text(name)] = &name[..]
                && name.starts_with("xmlns")
            {
                self.own_prefixes.extend(tree.declared_prefix(tree.intern(name)));
            }
        }
        let space = self.space(name, Kind::Element, place);
        self.push(What::Element { name, space, length: 0 });
        for attribute in &element.attributes {
            self.attribute(attribute, start + 1, element.span, place)?;
        }
        let is_line_end = |at: usize| matches!(element.content.get(at), Some(ir::Content::LineEnd));
        let mut has_lines = false;
        for (at, part) in element.content.iter().enumerate() {
            has_lines |= is_line_end(at);
            if has_lines && matches!(part, ir::Content::Hole(_)) && is_line_end(at - 1) && is_line_end(at + 1)
            {
                self.push(What::OwnLines(true));
                self.child(part, place)?;
                self.push(What::OwnLines(false));
            } else {
                self.child(part, place)?;
            }
        }
        let mut marks = if element.has_end_tag { Marks::END_TAG } else { Marks::empty() };
        if has_lines {
            let own_text =
                element.content.iter().any(|part| matches!(part, ir::Content::Text(text) if !is_blank(text)));
            marks |= lines::settle(&mut self.events()[start + 1..], own_text, tree);
        }
        self.events()[start].marks = marks;
        self.own_prefixes.truncate(outer);
        self.close(start);
        Ok(())
    }

    /// Adds one part of an element's content. Most of a conversion's text comes by `{node()}`, and needs no nodes.
    #[inline]
    fn child(&mut self, part: &ir::Content<Hole<E>>, place: Place) -> Result<()> {
        if let ir::Content::Hole(hole @ Hole { between: None, .. }) = part
            && hole.order.is_empty()
            && !self.workshop().counts_items
            && let Taking::Results { mode, .. } = self.taking(hole)
            && self.evaluator.skips_text(&hole.value, place.context, mode)
            && let Some(added) = self.tree.each_child_as_read(place.context, |child| match child {
                What::Node(element) => self.result(element, mode, [1, 1]).map(drop),
                text => {
                    self.push(text);
                    Ok(())
                }
            })
        {
            return added.and_then(|()| self.check_growth(hole.span));
        }
        self.part(part, place)
    }

    #[inline]
    fn name(&mut self, parts: &[ir::Content<Hole<E>>], kind: Kind, span: Span, place: Place) -> Result<Name> {
        let name = match parts {
            [ir::Content::Text(name)] => self.tree.intern(name),
            _ => {
                let text = self.string(parts, place)?;
                legal::computed_name(&text, false, span)
                    .map_err(|p| p.at(self.tree.offset(place.context)))?;
                self.tree.intern(&text)
            }
        };
        legal::name(self.tree, kind, name, span).map(|()| name)
    }

    /// What the rule file says of the namespace of a new name.
    #[inline]
    pub(super) fn space(&mut self, name: Name, kind: Kind, place: Place) -> Space {
        let (tree, prefix) = (self.tree, self.tree.prefix_of(name));
        if self.own_prefixes.contains(&prefix) || prefix == Name::XML {
            return Space::AsWritten;
        }
        if prefix != Name::EMPTY {
            let declared = place.namespaces.prefixes.iter().find(|(own, _)| own == tree.text_of(prefix));
            return declared.map_or(Space::AsWritten, |(_, uri)| Space::Uri(tree.intern(uri)));
        }
        if kind != Kind::Element || place.namespaces.defaults.is_none() {
            return Space::AsWritten;
        }
        let files = &mut self.workshop().rule_files;
        let index = files.iter().position(|file| Arc::ptr_eq(file, place.namespaces)).unwrap_or_else(|| {
            files.push(place.namespaces.clone());
            files.len() - 1
        });
        u16::try_from(index).map_or(Space::AsWritten, Space::Listed)
    }

    /// `first` is where the events of the tag's attributes begin.
    fn attribute(
        &mut self,
        attribute: &Attribute<Hole<E>>,
        first: usize,
        span: Span,
        place: Place,
    ) -> Result<()> {
        let hole = match attribute {
            Attribute::Hole(hole) => hole,
            Attribute::Written { name, value: parts } => {
                let name = self.name(name, Kind::Attribute, span, place)?;
                let (tree, mut is_left_out) = (self.tree, false);
                let value = tree.new_value(|| {
                    let value = self.string_if_any(parts, place)?;
                    is_left_out = value.is_none() && parts.len() == 1;
                    Ok::<_, Problem>(value.unwrap_or_default())
                })?;
                if is_left_out {
                    return Ok(());
                }
                let value = legal::value(tree, Kind::Attribute, None, value, span)?;
                let space = self.space(name, Kind::Attribute, place);
                self.set_attribute(What::Attribute { name, space, value }, first);
                return Ok(());
            }
        };
        let (items, taking) = (self.plain_items(hole, place, Reads::Markup)?, self.taking(hole));
        for (rank, item) in (1..).zip(&items) {
            let Some(node) = item.as_node().filter(|&node| self.tree.kind(node) == Kind::Attribute) else {
                return Err(Problem::error(Code::Type, "a hole in a tag must give attributes")
                    .label(hole.span, "this gives something else")
                    .hint("a value is given as in `name=\"{…}\"`")
                    .at(self.tree.offset(place.context)));
            };
            let what = match taking {
                Taking::Results { mode, .. } if self.is_in_a_file(node, false) => {
                    self.attribute_result(node, mode, [rank, items.len()])?
                }
                _ => Some(What::Node(node)),
            };
            what.into_iter().for_each(|what| self.set_attribute(what, first));
        }
        Ok(())
    }

    /// Of two attributes with one name, the later wins, in the place of the earlier.
    fn set_attribute(&mut self, what: What<'s>, first: usize) {
        let tree = self.tree;
        let of_node = |node: Node| (tree.name(node), Some(tree.uri(node)).filter(|&uri| uri != Name::EMPTY));
        let name_of = |what: What| match what {
            What::Attribute { name, space: Space::Uri(uri), .. } => (name, Some(uri)),
            What::Attribute { name, .. } => (name, None),
            What::Node(node) | What::Changed(node, _) => of_node(node),
            _ => (Name::EMPTY, None),
        };
        let events = self.events();
        let earlier = (events.len() > first).then(|| name_of(what)).and_then(|(name, uri)| {
            events[first..].iter().position(|other| match (name_of(other.what), uri) {
                ((other, Some(own)), Some(uri)) => own == uri && tree.local_of(other) == tree.local_of(name),
                ((other, _), _) => other == name,
            })
        });
        match earlier {
            Some(at) => events[first + at] = what.into(),
            None => events.push(what.into()),
        }
    }
}
