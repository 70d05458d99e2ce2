//! Axes and node tests, as XPath 1.0 defines them in sections 2.2 and 2.3.

use std::iter::{once, successors};

use crate::document::tree::{Kind, Node, Tree};
use crate::language::ir::{Axis, NameTest, Space, Test};

/// The nodes of an axis, nearest first. The attribute axis has the namespace declarations too.
pub fn along(tree: &Tree, axis: Axis, node: Node) -> Vec<Node> {
    let subtree = |node| once(node).chain(tree.descendants(node));
    let outwards = || once(node).chain(tree.ancestors(node));
    let later = |node| successors(tree.next_sibling(node), |&n| tree.next_sibling(n));
    let earlier = |node| successors(tree.previous_sibling(node), |&n| tree.previous_sibling(n));
    match axis {
        Axis::Itself => vec![node],
        Axis::Child => tree.children(node).collect(),
        Axis::Attribute => tree.attributes(node).collect(),
        Axis::Namespace if tree.kind(node) == Kind::Element => tree.namespace_nodes(node),
        Axis::Namespace => Vec::new(),
        Axis::Descendant => tree.descendants(node).collect(),
        Axis::DescendantOrSelf => subtree(node).collect(),
        Axis::Parent => tree.parent(node).into_iter().collect(),
        Axis::Ancestor => tree.ancestors(node).collect(),
        Axis::AncestorOrSelf => outwards().collect(),
        Axis::FollowingSibling => later(node).collect(),
        Axis::PrecedingSibling => earlier(node).collect(),
        Axis::Following => {
            let is_attached = matches!(tree.kind(node), Kind::Attribute | Kind::Namespace);
            let owner = tree.parent(node).filter(|_| is_attached);
            let inside = owner.into_iter().flat_map(|owner| tree.descendants(owner));
            inside.chain(outwards().flat_map(later).flat_map(subtree)).collect()
        }
        Axis::Preceding => outwards()
            .flat_map(earlier)
            .flat_map(|n| subtree(n).collect::<Vec<_>>().into_iter().rev())
            .collect(),
    }
}

/// Whether a node that lies along `axis` passes `test`.
pub fn passes(tree: &Tree, axis: Axis, test: &Test, node: Node) -> bool {
    let wants_declaration = matches!(test, Test::Name(name) if name.selects_declarations());
    if axis == Axis::Attribute && tree.is_declaration(node) != wants_declaration {
        return false;
    }
    let principal = match axis {
        Axis::Attribute => Kind::Attribute,
        Axis::Namespace => Kind::Namespace,
        _ => Kind::Element,
    };
    let kind = tree.kind(node);
    match test {
        Test::Node => true,
        Test::Any => kind == principal,
        Test::Element => kind == Kind::Element,
        Test::Text => kind == Kind::Text,
        Test::Cdata => tree.is_cdata(node),
        Test::Comment => kind == Kind::Comment,
        Test::Instruction(target) => {
            kind == Kind::Instruction && target.as_ref().is_none_or(|target| target == tree.name_text(node))
        }
        Test::Name(name) => kind == principal && has_name(tree, name, node),
    }
}

fn has_name(tree: &Tree, test: &NameTest, node: Node) -> bool {
    let written = tree.name_text(node);
    let (prefix, local) = written.split_once(':').map_or((None, written), |(p, local)| (Some(p), local));
    let is_in_space = match &test.space {
        Space::AsWritten => test.prefix.as_deref() == prefix,
        Space::Any => true,
        Space::Uris(uris) if tree.kind(node) == Kind::Namespace => uris.iter().any(String::is_empty),
        Space::Uris(uris) => uris.iter().any(|uri| uri == tree.text_of(tree.uri(node))),
    };
    is_in_space && test.local.as_deref().is_none_or(|wanted| wanted == local)
}
