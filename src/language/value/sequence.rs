//! Sequences: items in an order of their own, with repeats, and how they become the other kinds of value.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::{Library, Nodes, Value, key_text};
use crate::diagnostic::{Code, Problem, Result, Span};
use crate::document::tree::{Node, Spelling, Tree};
use crate::language::ir::{Binary, Function, Reads};

#[derive(Clone, Debug, PartialEq)]
pub struct Sequence<'s> {
    pub items: Vec<Item<'s>>,
    /// Whether it is the value of a `for`. Operators, filters and conditions take that as a node set.
    pub is_of_rounds: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Item<'s> {
    Node(Node),
    String(Cow<'s, str>),
    Number(f64),
    Boolean(bool),
}

impl<'s> Item<'s> {
    pub fn into_value(self) -> Value<'s> {
        match self {
            Item::Node(node) => Value::node(node),
            Item::String(text) => Value::String(text),
            Item::Number(number) => Value::Number(number),
            Item::Boolean(truth) => Value::Boolean(truth),
        }
    }

    pub fn as_node(&self) -> Option<Node> {
        if let Item::Node(node) = self { Some(*node) } else { None }
    }

    /// An item that is no node becomes a new text node.
    pub fn to_node(&self, tree: &Tree<'s>) -> Node {
        self.as_node().unwrap_or_else(|| {
            let value = tree.hold(self.clone().into_value().into_string(tree));
            let root = tree.new_texts([(None, Spelling::New { value, cdata: false })]);
            tree.first_child(root).unwrap_or(root)
        })
    }
}

impl<'s> Sequence<'s> {
    pub fn first(&self) -> Value<'s> {
        self.items.first().cloned().map(Item::into_value).unwrap_or_default()
    }

    /// Whether some item is true. A node is.
    pub fn boolean(&self) -> bool {
        self.items.iter().any(|item| self.is_of_rounds || item.clone().into_value().boolean())
    }

    /// In its own order, with repeats.
    pub fn to_nodes(&self, tree: &Tree<'s>) -> Nodes {
        self.items.iter().map(|item| item.to_node(tree)).collect()
    }

    /// The one way from a sequence to a node set.
    pub fn to_node_set(&self, tree: &Tree<'s>) -> Nodes {
        let mut nodes = self.to_nodes(tree);
        let length = tree.sort_distinct(&mut nodes);
        nodes.truncate(length);
        nodes
    }

    /// The values that it is compared as. A comparison with it holds if it holds for one of them.
    fn compared(&self, tree: &Tree<'s>) -> Vec<Value<'s>> {
        const FEW: usize = 16;
        let is_text = |item: &Item| matches!(item, Item::Node(_) | Item::String(_));
        // Node sets are compared by hashing, which keeps long sequences linear.
        if self.is_of_rounds || self.items.len() > FEW && self.items.iter().all(is_text) {
            return vec![Value::Nodes(self.to_nodes(tree))];
        }
        self.items.iter().cloned().map(Item::into_value).collect()
    }
}

impl<'s> Library<'s> {
    #[cold]
    pub(super) fn binary_on_sequences(
        &mut self,
        operator: Binary,
        sides: [&Value<'s>; 2],
        tree: &Tree<'s>,
        span: Span,
    ) -> Result<Value<'s>> {
        if operator == Binary::Equal
            && let [Some(left), Some(right)] = sides.map(|side| texts(side, tree))
        {
            let (few, many) = if left.len() <= right.len() { (left, right) } else { (right, left) };
            let few: FxHashSet<_> = few.into_iter().collect();
            return Ok(Value::Boolean(many.iter().any(|text| few.contains(text))));
        }
        let is_truth = sides.iter().any(|side| matches!(side, Value::Boolean(_)));
        let [lefts, rights] = sides.map(|side| match side {
            Value::Sequence(sequence) if operator.is_arithmetic() => vec![sequence.first()],
            Value::Sequence(sequence) if operator.takes_nodes() => {
                vec![Value::Nodes(sequence.to_node_set(tree))]
            }
            Value::Sequence(sequence) if is_truth && sequence.items.is_empty() => vec![Value::default()],
            Value::Sequence(sequence) => sequence.compared(tree),
            other => vec![other.clone()],
        });
        let mut result = Value::Boolean(false);
        for (left, right) in lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right))) {
            result = self.binary(operator, left, right, tree, span)?;
            if result.boolean() {
                break;
            }
        }
        Ok(result)
    }
}

/// The strings that `=` compares, if all the value's items are compared as strings.
fn texts<'a>(value: &'a Value, tree: &'a Tree) -> Option<Vec<Cow<'a, str>>> {
    let text = |item: &'a Item| match item {
        Item::Node(node) => Some(tree.value(*node)),
        Item::String(text) => Some(Cow::Borrowed(&**text)),
        Item::Number(_) | Item::Boolean(_) => None,
    };
    let texts: Vec<_> = match value {
        Value::Sequence(sequence) => sequence.items.iter().map(text).collect::<Option<_>>()?,
        Value::Nodes(nodes) => nodes.iter().map(|&node| tree.value(node)).collect(),
        Value::String(text) => vec![Cow::Borrowed(text)],
        Value::Number(_) | Value::Boolean(_) => return None,
    };
    Some(texts.into_iter().map(|text| key_text(text, tree)).collect())
}

impl<'s> Value<'s> {
    pub fn sequence(items: Vec<Item<'s>>) -> Value<'s> {
        Value::Sequence(Sequence { items, is_of_rounds: false })
    }

    pub fn add_items_to(self, items: &mut Vec<Item<'s>>) {
        match self {
            Value::Nodes(nodes) => items.extend(nodes.into_iter().map(Item::Node)),
            Value::Sequence(sequence) => items.extend(sequence.items),
            Value::String(text) => items.push(Item::String(text)),
            Value::Number(number) => items.push(Item::Number(number)),
            Value::Boolean(truth) => items.push(Item::Boolean(truth)),
        }
    }

    pub fn into_items(self) -> Vec<Item<'s>> {
        let mut items = Vec::new();
        self.add_items_to(&mut items);
        items
    }

    /// What `for` gives its variable, round by round.
    pub fn into_rounds(self, tree: &Tree<'s>) -> Vec<Item<'s>> {
        match self {
            Value::Sequence(rounds) if rounds.is_of_rounds => {
                Value::Nodes(rounds.to_nodes(tree)).into_items()
            }
            other => other.into_items(),
        }
    }

    /// The nodes that it holds, in its own order.
    pub fn held_nodes(&self) -> impl Iterator<Item = Node> {
        let (nodes, items) = match self {
            Value::Nodes(nodes) => (&nodes[..], &[][..]),
            Value::Sequence(sequence) => (&[][..], &sequence.items[..]),
            Value::String(_) | Value::Number(_) | Value::Boolean(_) => (&[][..], &[][..]),
        };
        nodes.iter().copied().chain(items.iter().filter_map(Item::as_node))
    }

    /// Its nodes in document order, without repeats.
    pub fn into_node_set(self, tree: &Tree<'s>, span: Span) -> Result<Nodes> {
        match self {
            Value::Sequence(sequence) => Ok(sequence.to_node_set(tree)),
            other => other.into_nodes(span),
        }
    }

    /// Its nodes in the order, and with the repeats, that a sequence gives them.
    pub fn into_node_list(self, tree: &Tree<'s>, span: Span) -> Result<Nodes> {
        match self {
            Value::Sequence(sequence) => Ok(sequence.to_nodes(tree)),
            other => other.into_nodes(span),
        }
    }

    /// The items that a filter chooses from. Only a sequence that was written with commas keeps its order.
    pub fn into_filtered(self, tree: &Tree<'s>) -> Vec<Item<'s>> {
        match self {
            Value::Sequence(rounds) if rounds.is_of_rounds => {
                Value::Nodes(rounds.to_node_set(tree)).into_items()
            }
            other => other.into_items(),
        }
    }

    /// Turns a sequence into what `function` takes.
    #[inline]
    pub fn make_argument(&mut self, function: Function, tree: &Tree<'s>) {
        let Value::Sequence(sequence) = self else { return };
        *self = match function.reads() {
            _ if function == Function::Boolean => Value::Boolean(sequence.boolean()),
            _ if function == Function::Count => Value::Nodes(sequence.to_node_set(tree)),
            _ if function.is_aggregate() => return,
            Reads::Identity | Reads::FirstValue if !function.needs_nodes() => sequence.first(),
            _ => Value::Nodes(sequence.to_nodes(tree)),
        };
    }

    /// The value that a node is set to. Of several items that were listed, none is dropped in silence.
    pub fn into_single(self, span: Span) -> Result<Value<'s>> {
        match self {
            Value::Sequence(sequence) if sequence.items.len() > 1 && !sequence.is_of_rounds => {
                let message = format!("a sequence of {} items is set as one value", sequence.items.len());
                Err(Problem::error(Code::Type, message)
                    .label(span, "this has several items")
                    .hint(r#"join them with `string-join(…, " ")`, or take the first with `(…)[1]`"#))
            }
            Value::Sequence(sequence) => Ok(sequence.first()),
            other => Ok(other),
        }
    }
}
