//! Content as a flat list, in document order.

use std::borrow::Cow;

use crate::document::tree::{Kind, Marks, Name, Node, Tree};

#[derive(Clone, Copy, Debug)]
pub struct Event<'s> {
    pub what: What<'s>,
    pub marks: Marks,
}

#[derive(Clone, Copy, Debug)]
pub enum What<'s> {
    /// A new element. The next `length` events are its attributes, and then its content.
    Element {
        name: Name,
        space: Space,
        length: u32,
    },
    /// Likewise, but with the tags of an existing element.
    Tags {
        original: Node,
        length: u32,
    },
    Attribute {
        name: Name,
        space: Space,
        value: &'s str,
    },
    /// An existing attribute with another value.
    Changed(Node, &'s str),
    Text(&'s str),
    Cdata(&'s str),
    Comment(&'s str),
    Instruction(Name, &'s str),
    /// An existing node, whole. A right side moves it if it would otherwise be deleted, unless it is
    /// [verbatim](Marks::VERBATIM). All else copies it.
    Node(Node),
    /// A line end of a literal, until its element is complete.
    LineEnd,
    /// The start or the end of a hole that is alone on its line, until its element is complete.
    OwnLines(bool),
    Nothing,
}

/// The namespace that a new name must be in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    /// Whatever its prefix means in its place.
    AsWritten,
    Uri(Name),
    /// It has no prefix, and the rule file with this index in the workshop has a `default namespace`.
    Listed(u16),
}

impl<'s> From<What<'s>> for Event<'s> {
    #[inline]
    fn from(what: What<'s>) -> Event<'s> {
        Event { what, marks: Marks::empty() }
    }
}

impl<'s> Event<'s> {
    /// How many events it takes, with all that is inside it.
    #[inline]
    pub fn width(&self) -> usize {
        match self.what {
            What::Element { length, .. } | What::Tags { length, .. } => 1 + length as usize,
            _ => 1,
        }
    }

    /// The kind of node that it stands for, if any.
    #[inline]
    pub fn kind(&self, tree: &Tree) -> Option<Kind> {
        Some(match self.what {
            What::Element { .. } | What::Tags { .. } => Kind::Element,
            What::Attribute { .. } | What::Changed(..) => Kind::Attribute,
            What::Text(_) | What::Cdata(_) => Kind::Text,
            What::Comment(_) => Kind::Comment,
            What::Instruction(..) => Kind::Instruction,
            What::Node(node) => tree.kind(node),
            What::LineEnd | What::OwnLines(_) | What::Nothing => return None,
        })
    }

    /// What it adds to the string value of the element around it, apart from the events inside it.
    pub fn text(&self, tree: &Tree<'s>) -> Cow<'s, str> {
        match self.what {
            What::Text(text) | What::Cdata(text) => text.into(),
            What::Node(node) if matches!(tree.kind(node), Kind::Text | Kind::Element) => tree.value(node),
            _ => "".into(),
        }
    }
}

/// The indices of the events that lie inside no other.
pub fn outermost(events: &[Event]) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(0), |&at| Some(at + events.get(at)?.width()))
        .take_while(|&at| at < events.len())
}

pub fn string_value<'s>(events: &[Event<'s>], tree: &Tree<'s>) -> Cow<'s, str> {
    match events {
        [only] => only.text(tree),
        _ => events.iter().map(|event| event.text(tree)).collect::<String>().into(),
    }
}
