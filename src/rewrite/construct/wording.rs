//! How messages speak of nodes and values.

use crate::diagnostic::{Code, Problem, Span};
use crate::document::tree::{Kind, Node, Tree};

pub fn kind_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Root => "the document's root",
        Kind::Element => "an element",
        Kind::Attribute => "an attribute",
        Kind::Text => "text",
        Kind::Comment => "a comment",
        Kind::Instruction => "a processing instruction",
        Kind::Namespace => "a namespace node",
    }
}

/// A node as a message calls it.
pub fn describe(tree: &Tree, node: Node) -> String {
    match tree.kind(node) {
        Kind::Element => format!("`<{}>`", tree.name_text(node)),
        Kind::Attribute => format!("`@{}`", tree.name_text(node)),
        kind => kind_name(kind).to_owned(),
    }
}

/// The start of a value, quoted so that no control character reaches a terminal.
pub fn excerpt(text: &str) -> String {
    const SHORT: usize = 40;
    match text.char_indices().nth(SHORT) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

pub fn invalid(message: impl Into<String>, span: Span, label: &str) -> Problem {
    Problem::error(Code::InvalidResult, message).label(span, label)
}
