//! Values, and XPath's conversions between their types.

use std::borrow::Cow;

use smallvec::{SmallVec, smallvec};

use super::{format_number, parse_number};
use crate::diagnostic::{Code, Problem, Result, Span};
use crate::document::tree::{Node, Spelling, Tree};

/// In document order and distinct, except from a `for` with `rounds`.
pub type Nodes = SmallVec<[Node; 4]>;

#[derive(Clone, Debug, PartialEq)]
pub enum Value<'s> {
    Nodes(Nodes),
    String(Cow<'s, str>),
    Number(f64),
    Boolean(bool),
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
        }
    }

    #[inline]
    pub fn number(&self, tree: &Tree) -> f64 {
        match self {
            Value::Nodes(nodes) => nodes.first().map_or(f64::NAN, |&node| parse_number(&tree.value(node))),
            Value::String(text) => parse_number(text),
            Value::Number(number) => *number,
            Value::Boolean(truth) => f64::from(*truth),
        }
    }

    #[inline]
    pub fn string(&self, tree: &Tree<'s>) -> Cow<'s, str> {
        match self {
            Value::Nodes(nodes) => nodes.first().map_or(Cow::Borrowed(""), |&node| tree.value(node)),
            Value::String(text) => text.clone(),
            Value::Number(number) => Cow::Owned(format_number(*number)),
            Value::Boolean(truth) => Cow::Borrowed(if *truth { "true" } else { "false" }),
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

    /// As the result of one round of a `for`: anything but nodes becomes a new text node.
    pub fn into_round(self, tree: &Tree<'s>) -> Nodes {
        match self {
            Value::Nodes(nodes) => nodes,
            _ => {
                let text = Spelling::New { value: tree.hold(self.into_string(tree)), cdata: false };
                tree.children(tree.new_texts([(None, text)])).collect()
            }
        }
    }

    #[cold]
    fn is_no_nodes(&self, span: Span) -> Problem {
        let found = match self {
            Value::Number(_) => "a number",
            Value::Boolean(_) => "a boolean",
            _ => "a string",
        };
        Problem::error(Code::Type, format!("expected nodes, found {found}"))
            .label(span, "nodes are needed here")
    }
}
