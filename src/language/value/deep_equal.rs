//! XPath 3.1's `deep-equal`: prefixes, the order of attributes, and inner comments and instructions do not count.

use std::borrow::Cow;

use super::{Nodes, Value, key_text, same_text};
use crate::document::tree::{Kind, Name, Node, Tree};

pub fn deep_equal<'s>(left: &Value<'s>, right: &Value<'s>, tree: &Tree<'s>) -> bool {
    match (left, right) {
        (Value::Nodes(left), Value::Nodes(right)) => same_nodes(left, right, tree),
        (Value::Number(left), Value::Number(right)) if left.is_nan() => right.is_nan(),
        (Value::String(left), Value::String(right)) => same_text(left, right, tree),
        _ => left == right,
    }
}

fn same_nodes(left: &[Node], right: &[Node], tree: &Tree) -> bool {
    let content = |node| -> Nodes {
        tree.children(node).filter(|&child| matches!(tree.kind(child), Kind::Element | Kind::Text)).collect()
    };
    let mut pending = vec![(Nodes::from(left), Nodes::from(right))];
    while let Some((left, right)) = pending.pop() {
        if left.len() != right.len() {
            return false;
        }
        for (left, right) in left.into_iter().zip(right).filter(|(left, right)| left != right) {
            let kind = tree.kind(left);
            if kind != tree.kind(right) || expanded_name(left, tree) != expanded_name(right, tree) {
                return false;
            }
            let is_parent = matches!(kind, Kind::Element | Kind::Root);
            if is_parent && attributes(left, tree) == attributes(right, tree) {
                pending.push((content(left), content(right)));
            } else if is_parent || !same_text(&tree.value(left), &tree.value(right), tree) {
                return false;
            }
        }
    }
    true
}

fn expanded_name(node: Node, tree: &Tree) -> (Name, Name) {
    (super::ids::namespace(node, tree), tree.local_of(tree.name(node)))
}

fn attributes<'s>(node: Node, tree: &Tree<'s>) -> Vec<((Name, Name), Cow<'s, str>)> {
    let proper = tree.attributes(node).filter(|&attribute| !tree.is_declaration(attribute));
    let mut all: Vec<_> =
        proper.map(|node| (expanded_name(node, tree), key_text(tree.value(node), tree))).collect();
    all.sort_unstable();
    all
}
