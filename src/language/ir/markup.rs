//! The expressions that make something: literals, templates, copies, results and further files.

use std::sync::Arc;

use super::{Namespaces, Order};
use crate::diagnostic::Span;

#[derive(Clone, Debug, PartialEq)]
pub struct Markup<E> {
    pub form: Form<E>,
    /// The declarations of the rule file that it is written in, which give its names their meaning.
    pub namespaces: Arc<Namespaces>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form<E> {
    /// An element, comment, instruction or CDATA section that is written as XML.
    Literal(Content<Hole<E>>),
    Template(Vec<Content<Hole<E>>>),
    /// `copy(E)`
    Copy(E),
    /// `convert(E, "mode")`
    Convert(Hole<E>),
    Warn(E),
    Fail(E),
    /// `write(PATH, E)`
    Write(E, Hole<E>),
}

/// A part of a literal or a template, whose holes are `H`.
#[derive(Clone, Debug, PartialEq)]
pub enum Content<H> {
    /// With its references and escapes resolved.
    Text(String),
    Cdata(String),
    Comment(String),
    /// The target, and the data.
    Instruction(String, String),
    /// Blank text that holds a line end. It is layout, and becomes no node.
    LineEnd,
    Element(Box<Element<H>>),
    Hole(H),
}

#[derive(Clone, Debug)]
pub struct Element<H> {
    /// Text and holes, as is an attribute's value.
    pub name: Vec<Content<H>>,
    pub attributes: Vec<Attribute<H>>,
    pub content: Vec<Content<H>>,
    /// Whether it is written `<a></a>`, and not `<a/>`.
    pub has_end_tag: bool,
    /// Of the `<` and the name.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Attribute<H> {
    Written {
        name: Vec<Content<H>>,
        value: Vec<Content<H>>,
    },
    /// A hole in a tag, which gives whole attributes.
    Hole(H),
}

/// `{E as MODE by KEY between E}`
#[derive(Clone, Debug)]
pub struct Hole<E> {
    pub value: E,
    pub mode: Option<Arc<str>>,
    pub order: Vec<Order<E>>,
    pub between: Option<E>,
    pub span: Span,
}

/// As between expressions, equality ignores spans.
impl<H: PartialEq> PartialEq for Element<H> {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.attributes, &self.content, self.has_end_tag)
            == (&other.name, &other.attributes, &other.content, other.has_end_tag)
    }
}

impl<E: PartialEq> PartialEq for Hole<E> {
    fn eq(&self, other: &Self) -> bool {
        (&self.value, &self.mode, &self.order, &self.between)
            == (&other.value, &other.mode, &other.order, &other.between)
    }
}

impl<H> Content<H> {
    /// The same content, with `convert` applied to each hole in writing order.
    pub fn map<T>(&self, convert: &mut impl FnMut(&H) -> T) -> Content<T> {
        match self {
            Content::Text(text) => Content::Text(text.clone()),
            Content::Cdata(text) => Content::Cdata(text.clone()),
            Content::Comment(text) => Content::Comment(text.clone()),
            Content::Instruction(target, data) => Content::Instruction(target.clone(), data.clone()),
            Content::LineEnd => Content::LineEnd,
            Content::Hole(hole) => Content::Hole(convert(hole)),
            Content::Element(element) => Content::Element(Box::new(Element {
                name: Content::map_all(&element.name, convert),
                attributes: element.attributes.iter().map(|attribute| attribute.map(convert)).collect(),
                content: Content::map_all(&element.content, convert),
                has_end_tag: element.has_end_tag,
                span: element.span,
            })),
        }
    }

    pub fn map_all<T>(all: &[Content<H>], convert: &mut impl FnMut(&H) -> T) -> Vec<Content<T>> {
        all.iter().map(|content| content.map(convert)).collect()
    }
}

impl<H> Attribute<H> {
    fn map<T>(&self, convert: &mut impl FnMut(&H) -> T) -> Attribute<T> {
        match self {
            Attribute::Written { name, value } => Attribute::Written {
                name: Content::map_all(name, convert),
                value: Content::map_all(value, convert),
            },
            Attribute::Hole(hole) => Attribute::Hole(convert(hole)),
        }
    }
}

impl<E> Hole<E> {
    /// A hole without clauses.
    pub fn plain(value: E, span: Span) -> Hole<E> {
        Hole { value, mode: None, order: Vec::new(), between: None, span }
    }

    pub fn map<T>(&self, convert: &mut impl FnMut(&E) -> T) -> Hole<T> {
        self.map_with_context(&mut |part, _| convert(part))
    }

    /// `convert` is also told whether each part has the context of the hole.
    pub fn map_with_context<T>(&self, convert: &mut impl FnMut(&E, bool) -> T) -> Hole<T> {
        Hole {
            value: convert(&self.value, true),
            mode: self.mode.clone(),
            order: self
                .order
                .iter()
                .map(|by| Order { key: convert(&by.key, false), descending: by.descending })
                .collect(),
            between: self.between.as_ref().map(|between| convert(between, true)),
            span: self.span,
        }
    }
}

impl<E> Markup<E> {
    pub fn map<T>(&self, convert: &mut impl FnMut(&E) -> T) -> Markup<T> {
        let form = match &self.form {
            Form::Literal(content) => Form::Literal(content.map(&mut |hole| hole.map(convert))),
            Form::Template(parts) => Form::Template(Content::map_all(parts, &mut |hole| hole.map(convert))),
            Form::Copy(nodes) => Form::Copy(convert(nodes)),
            Form::Convert(hole) => Form::Convert(hole.map(convert)),
            Form::Warn(message) => Form::Warn(convert(message)),
            Form::Fail(message) => Form::Fail(convert(message)),
            Form::Write(path, content) => Form::Write(convert(path), content.map(convert)),
        };
        Markup { form, namespaces: self.namespaces.clone() }
    }
}

/// Each walk is written once, for shared and for mutable references.
macro_rules! walks {
    ($holes:ident, $parts:ident, $($mutable:tt)?) => {
        impl<H> Content<H> {
            /// Calls `visit` on each hole, in writing order.
            pub fn $holes<'a>(&'a $($mutable)? self, visit: &mut impl FnMut(&'a $($mutable)? H)) {
                match self {
                    Content::Text(_) | Content::Cdata(_) | Content::Comment(_) => {}
                    Content::Instruction(..) | Content::LineEnd => {}
                    Content::Hole(hole) => visit(hole),
                    Content::Element(element) => {
                        let Element { name, attributes, content, .. } = & $($mutable)? **element;
                        name.into_iter().for_each(|part| part.$holes(visit));
                        for attribute in attributes {
                            match attribute {
                                Attribute::Written { name, value } => {
                                    name.into_iter().chain(value).for_each(|part| part.$holes(visit))
                                }
                                Attribute::Hole(hole) => visit(hole),
                            }
                        }
                        content.into_iter().for_each(|part| part.$holes(visit));
                    }
                }
            }
        }

        impl<E> Hole<E> {
            /// Calls `visit` on each expression, with whether it has the context of the hole.
            pub fn $parts<'a>(&'a $($mutable)? self, visit: &mut impl FnMut(&'a $($mutable)? E, bool)) {
                visit(& $($mutable)? self.value, true);
                for by in & $($mutable)? self.order {
                    visit(& $($mutable)? by.key, false);
                }
                if let Some(between) = & $($mutable)? self.between {
                    visit(between, true);
                }
            }
        }

        impl<E> Markup<E> {
            pub fn $holes<'a>(&'a $($mutable)? self, visit: &mut impl FnMut(&'a $($mutable)? Hole<E>)) {
                match & $($mutable)? self.form {
                    Form::Literal(content) => content.$holes(visit),
                    Form::Template(parts) => parts.into_iter().for_each(|part| part.$holes(visit)),
                    Form::Convert(hole) | Form::Write(_, hole) => visit(hole),
                    Form::Copy(_) | Form::Warn(_) | Form::Fail(_) => {}
                }
            }

            /// Calls `visit` on each expression, with whether it has the context of the whole.
            pub fn $parts<'a>(&'a $($mutable)? self, visit: &mut impl FnMut(&'a $($mutable)? E, bool)) {
                match & $($mutable)? self.form {
                    Form::Literal(content) => content.$holes(&mut |hole| hole.$parts(visit)),
                    Form::Template(parts) => {
                        parts.into_iter().for_each(|part| part.$holes(&mut |hole| hole.$parts(visit)))
                    }
                    Form::Convert(hole) => hole.$parts(visit),
                    Form::Copy(inner) | Form::Warn(inner) | Form::Fail(inner) => visit(inner, true),
                    Form::Write(path, hole) => {
                        visit(path, true);
                        hole.$parts(visit);
                    }
                }
            }
        }
    };
}

walks!(for_each_hole, for_each_part,);
walks!(for_each_hole_mut, for_each_part_mut, mut);
