//! Which prefixes a subtree needs to have declared.

use crate::document::read::chars;
use crate::document::tree::{Kind, Name, Node, Tree};

/// The prefix that a value begins with, as in `xs:string`.
pub fn prefix_in_value(tree: &Tree, node: Node) -> Option<Name> {
    let value = tree.value(node);
    let (prefix, _) =
        value.trim_ascii_start().split_once(':').filter(|(prefix, _)| chars::is_ncname(prefix))?;
    Some(tree.intern(prefix)).filter(|&prefix| prefix != Name::XML && !tree.is_declaration(node))
}

/// Whether an element, or anything in it, takes the meaning of `prefix` from the declarations around it.
/// The subtrees that are `apart`, and the names whose namespace is `known` already, do not count.
pub fn uses_prefix(
    tree: &Tree,
    top: Node,
    prefix: Name,
    apart: impl Fn(Node) -> bool,
    known: impl Fn(Node) -> bool,
) -> bool {
    let in_name = |node| tree.prefix_of(tree.name(node)) == prefix && !known(node);
    let in_value = |node| prefix_in_value(tree, node) == Some(prefix);
    let mut next = Some(top);
    while let Some(node) = next {
        let is_apart = apart(node);
        let is_used = match tree.kind(node) {
            _ if is_apart => false,
            Kind::Element if prefix == Name::EMPTY => in_name(node),
            Kind::Element => in_name(node) || tree.attributes(node).any(|a| in_name(a) || in_value(a)),
            kind => kind == Kind::Text && prefix != Name::EMPTY && in_value(node),
        };
        if is_used {
            return true;
        }
        next = if is_apart { tree.next_beyond(top, node) } else { tree.next_inside(top, node) };
    }
    false
}
