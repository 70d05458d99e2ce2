//! Node tests with their names interned.

use crate::document::tree::{Kind, Name, Names, Node, Tree};
use crate::language::ir::{Axis, Space, Test};

/// An axis's test, to be asked of a node that is known to lie along the axis.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filter {
    kind: Option<Kind>,
    cdata: bool,
    prefix: Option<Name>,
    local: Option<Name>,
    uris: Option<Vec<Name>>,
}

impl Filter {
    pub fn new(axis: Axis, test: &Test, names: &mut Names) -> Filter {
        let principal = if axis == Axis::Attribute { Kind::Attribute } else { Kind::Element };
        let of = |kind| Filter { kind: Some(kind), ..Filter::default() };
        match test {
            Test::Node if axis != Axis::Attribute => Filter::default(),
            Test::Node | Test::Any => of(principal),
            Test::Element => of(Kind::Element),
            Test::Text => of(Kind::Text),
            Test::Cdata => Filter { cdata: true, ..of(Kind::Text) },
            Test::Comment => of(Kind::Comment),
            Test::Instruction(target) => {
                Filter { local: target.as_ref().map(|target| names.intern(target)), ..of(Kind::Instruction) }
            }
            Test::Name(name) => {
                let local = name.local.as_ref().map(|local| names.intern(local));
                let (prefix, uris) = match &name.space {
                    Space::AsWritten => (Some(names.intern(name.prefix.as_deref().unwrap_or(""))), None),
                    Space::Any => (None, None),
                    Space::Uris(uris) => (None, Some(uris.iter().map(|uri| names.intern(uri)).collect())),
                };
                Filter { prefix, local, uris, ..of(principal) }
            }
        }
    }

    pub fn has_name(&self) -> bool {
        self.local.is_some()
    }

    pub fn selects_elements(&self) -> bool {
        self.kind == Some(Kind::Element)
    }

    pub fn selects_attributes(&self) -> bool {
        self.kind == Some(Kind::Attribute)
    }

    #[inline]
    pub fn matches(&self, tree: &Tree, node: Node) -> bool {
        let name = tree.name(node);
        self.kind.is_none_or(|kind| kind == tree.kind(node))
            && self.local.is_none_or(|local| local == tree.local_of(name))
            && self.prefix.is_none_or(|prefix| prefix == tree.prefix_of(name))
            && self.uris.as_ref().is_none_or(|uris| uris.contains(&tree.uri(node)))
            && (!self.cdata || tree.is_cdata(node))
            && (!self.selects_attributes() || self.prefix.is_some() || !tree.is_declaration(node))
    }

    /// Whether a node of this kind and name, which is not in its place yet, may pass.
    pub fn may_match(&self, tree: &Tree, kind: Kind, name: Name) -> bool {
        self.kind.map_or(kind != Kind::Attribute, |own| own == kind)
            && self.local.is_none_or(|local| local == tree.local_of(name))
            && self.prefix.is_none_or(|prefix| prefix == tree.prefix_of(name))
    }

    /// The children or attributes of `owner` that it selects.
    pub fn all_in<'a>(&'a self, tree: &'a Tree, owner: Node) -> impl Iterator<Item = Node> + 'a {
        let is_wanted = move |name| self.local.is_none_or(|local| local == tree.local_of(name));
        let first = match self.kind {
            Some(Kind::Attribute) => tree.first_attribute(owner),
            Some(Kind::Element) => tree.first_element(owner, is_wanted),
            _ => tree.first_child(owner),
        };
        let next = move |&node: &Node| match self.kind {
            Some(Kind::Attribute) => tree.next_attribute(node),
            Some(Kind::Element) => tree.next_element(node, is_wanted),
            _ => tree.next_sibling(node),
        };
        std::iter::successors(first, next).filter(move |&node| self.matches(tree, node))
    }
}
