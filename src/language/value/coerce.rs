//! Values, and XPath's conversions between their types.

use std::borrow::Cow;

use smallvec::{SmallVec, smallvec};

use super::{Sequence, format_number, parse_number};
use crate::diagnostic::{Code, Problem, Result, Span};
use crate::document::tree::{Node, Tree};

/// In document order and distinct, except where a function is given the items of a sequence.
pub type Nodes = SmallVec<[Node; 4]>;

#[derive(Clone, Debug, PartialEq)]
pub enum Value<'s> {
    Nodes(Nodes),
    String(Cow<'s, str>),
    Number(f64),
    Boolean(bool),
    Sequence(Sequence<'s>),
}

/// No nodes.
impl Default for Value<'_> {
    fn default() -> Self {
        Value::Nodes(Nodes::new())
    }
}

impl<'s> Value<'s> {
    #[inline]
    pub fn node(node: Node) -> Self {
        Value::Nodes(smallvec![node])
    }

    #[inline]
    pub fn boolean(&self) -> bool {
        match self {
            Value::Nodes(nodes) => !nodes.is_empty(),
            Value::String(text) => !text.is_empty(),
            Value::Number(number) => *number != 0.0 && !number.is_nan(),
            Value::Boolean(truth) => *truth,
            Value::Sequence(sequence) => sequence.boolean(),
        }
    }

    #[inline]
    pub fn number(&self, tree: &Tree) -> f64 {
        match self {
            Value::Nodes(nodes) => nodes.first().map_or(f64::NAN, |&node| parse_number(&tree.value(node))),
            Value::String(text) => parse_number(text),
            Value::Number(number) => *number,
            Value::Boolean(truth) => f64::from(*truth),
            Value::Sequence(sequence) => sequence.first().number(tree),
        }
    }

    #[inline]
    pub fn string(&self, tree: &Tree<'s>) -> Cow<'s, str> {
        match self {
            Value::Nodes(nodes) => nodes.first().map_or(Cow::Borrowed(""), |&node| tree.value(node)),
            Value::String(text) => text.clone(),
            Value::Number(number) => Cow::Owned(format_number(*number)),
            Value::Boolean(truth) => Cow::Borrowed(if *truth { "true" } else { "false" }),
            Value::Sequence(sequence) => sequence.first().into_string(tree),
        }
    }

    /// Like [`Value::string`], but only to look at, so an owned string is not copied.
    #[inline]
    pub fn text<'a>(&'a self, tree: &Tree<'s>) -> Cow<'a, str> {
        match self {
            Value::String(text) => Cow::Borrowed(text),
            _ => self.string(tree),
        }
    }

    #[inline]
    pub fn into_string(self, tree: &Tree<'s>) -> Cow<'s, str> {
        match self {
            Value::String(text) => text,
            _ => self.string(tree),
        }
    }

    #[inline]
    pub fn nodes(&self, span: Span) -> Result<&[Node]> {
        match self {
            Value::Nodes(nodes) => Ok(nodes),
            _ => Err(self.is_no_nodes(span)),
        }
    }

    #[inline]
    pub fn into_nodes(self, span: Span) -> Result<Nodes> {
        match self {
            Value::Nodes(nodes) => Ok(nodes),
            _ => Err(self.is_no_nodes(span)),
        }
    }

    #[cold]
    fn is_no_nodes(&self, span: Span) -> Problem {
        let found = match self {
            Value::Number(_) => "a number",
            Value::Boolean(_) => "a boolean",
            Value::Sequence(_) => "a sequence",
            _ => "a string",
        };
        Problem::error(Code::Type, format!("expected nodes, found {found}"))
            .label(span, "nodes are needed here")
    }
}
