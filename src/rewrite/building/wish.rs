//! What a step with `[? by …]` asks for, seen as a tree that can be compared with the document's.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::compiled_right::Key;
use super::draft::{Item, ItemId, Link, Member, Row, RowKind, Source, wide};
use super::filter::Filter;
use crate::document::tree::{Kind, Name, Node, Tree};

/// A node that is only drafted, or one that exists.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Item(ItemId),
    Node(Node),
}

/// For each item of a draft, the indices of the members that its rows put into it.
#[derive(Default)]
pub struct Layout(FxHashMap<ItemId, SmallVec<[u32; 4]>>);

impl Layout {
    pub fn of(rows: &[Row], members: &[Member]) -> Layout {
        let mut layout = Layout::default();
        let is_inside =
            |row: &&Row| matches!(row.kind, RowKind::Children | RowKind::Attribute | RowKind::Content);
        for row in rows.iter().filter(is_inside) {
            let present = wide(&row.members).filter(|&at| members[at].link != Link::Absent);
            layout.0.entry(row.owner).or_default().extend(present.map(|at| at as u32));
        }
        layout
    }

    pub fn members_of(&self, item: ItemId) -> impl Iterator<Item = usize> + '_ {
        self.0.get(&item).into_iter().flatten().map(|&at| at as usize)
    }
}

#[derive(Clone, Copy)]
pub struct Wish<'a, 's> {
    pub tree: &'a Tree<'s>,
    pub items: &'a [Item<'s>],
    pub members: &'a [Member],
    pub layout: &'a Layout,
    /// Whether an item is given by the step itself, and not by the rest of its path.
    pub is_given: &'a dyn Fn(&Item) -> bool,
}

impl<'s> Wish<'_, 's> {
    /// The node that a copied or reused item takes its attributes and content from.
    fn model(&self, part: Part) -> Option<Node> {
        match part {
            Part::Node(node) => Some(node),
            Part::Item(id) => {
                let item = &self.items[id as usize];
                item.node.filter(|_| item.is_reused() || matches!(item.source, Source::Copy(_)))
            }
        }
    }

    pub fn kind(&self, part: Part) -> Kind {
        match part {
            Part::Node(node) => self.tree.kind(node),
            Part::Item(id) => self.items[id as usize].kind,
        }
    }

    /// With the namespace that it must be in, if its prefix is still open.
    pub fn name(&self, part: Part) -> (Name, Option<Name>) {
        let new = if let Part::Item(id) = part { self.items[id as usize].name } else { None };
        let old = || (self.model(part).map_or(Name::EMPTY, |node| self.tree.name(node)), None);
        new.map_or_else(old, |new| (new.name, new.uri))
    }

    pub fn are_namesakes(&self, wanted: Part, other: Part) -> bool {
        let (tree, (name, uri), other_name) = (self.tree, self.name(wanted), self.name(other).0);
        self.kind(wanted) == self.kind(other)
            && match (uri, other) {
                (Some(uri), Part::Node(node)) => {
                    tree.local_of(name) == tree.local_of(other_name) && tree.uri(node) == uri
                }
                _ => name == other_name,
            }
    }

    /// Its attributes and children.
    pub fn inside(&self, part: Part) -> Vec<Part> {
        let tree = self.tree;
        let drafted: Vec<&Member> = match part {
            Part::Item(id) => self.layout.members_of(id).map(|at| &self.members[at]).collect(),
            Part::Node(_) => Vec::new(),
        };
        let given = drafted.into_iter().map(|member| member.item).filter(|&id| {
            let item = &self.items[id as usize];
            item.source != Source::Dropped && (self.is_given)(item)
        });
        let mut parts: Vec<Part> = given.map(Part::Item).collect();
        let has_content = parts
            .iter()
            .any(|&p| matches!(p, Part::Item(id) if self.items[id as usize].source == Source::Content));
        let own =
            self.model(part).into_iter().flat_map(|node| tree.attributes(node).chain(tree.children(node)));
        let is_replaced = |&node: &Node| match tree.kind(node) {
            Kind::Attribute => parts.iter().any(|&part| self.are_namesakes(part, Part::Node(node))),
            _ => has_content,
        };
        let own: Vec<Part> = own.filter(|node| !is_replaced(node)).map(Part::Node).collect();
        parts.splice(0..0, own);
        parts
    }

    /// Its string value, if it has one: a new attribute may be drafted without.
    pub fn value(&self, part: Part) -> Option<Cow<'s, str>> {
        let Part::Item(id) = part else { return self.model(part).map(|node| self.tree.value(node)) };
        let item = &self.items[id as usize];
        if item.kind != Kind::Element {
            return item
                .value
                .map(|value| value.text.into())
                .or_else(|| Some(self.tree.value(self.model(part)?)));
        }
        let content =
            self.inside(part).into_iter().filter(|&p| matches!(self.kind(p), Kind::Element | Kind::Text));
        Some(content.filter_map(|part| self.value(part)).collect::<String>().into())
    }

    pub fn has_elements(&self, part: Part) -> bool {
        self.inside(part).into_iter().any(|part| self.kind(part) == Kind::Element)
    }

    /// Whether `other` has the name of `wanted` and all that it gives, and perhaps more.
    pub fn is_met_by(&self, wanted: Part, other: Part) -> bool {
        if !self.are_namesakes(wanted, other) {
            return false;
        }
        if self.kind(wanted) != Kind::Element {
            return self.value(wanted).is_none_or(|value| Some(value) == self.value(other));
        }
        let (parts, others) = (self.inside(wanted), self.inside(other));
        let is_declaration = |part| self.tree.declared_prefix(self.name(part).0).is_some();
        let is_there = |&part: &Part| match self.kind(part) {
            Kind::Text => true,
            Kind::Attribute if is_declaration(part) => true,
            // A deep copy must not exhaust the stack.
            _ => stacker::maybe_grow(64 << 10, 1 << 20, || {
                others.iter().any(|&other| self.is_met_by(part, other))
            }),
        };
        self.has_text_of(wanted, other) && parts.iter().all(is_there)
    }

    /// Whether `other` has the text that `wanted` gives, if it gives any. Among elements, blanks are only layout.
    pub fn has_text_of(&self, wanted: Part, other: Part) -> bool {
        let texts = self.inside(wanted).into_iter().filter(|&part| self.kind(part) == Kind::Text);
        let texts: Vec<_> = texts.filter_map(|part| self.value(part)).collect();
        let values = || [wanted, other].map(|part| self.value(part).unwrap_or_default());
        if !self.has_elements(wanted) {
            return texts.is_empty() || matches!(values(), [own, others] if own == others);
        }
        let unspaced = |text: Cow<str>| text.split_ascii_whitespace().collect::<String>();
        texts.iter().all(|text| text.trim_ascii().is_empty())
            || matches!(values().map(unspaced), [a, b] if a == b)
    }

    fn passes(&self, filter: &Filter, part: Part) -> bool {
        match part {
            Part::Node(node) => filter.matches(self.tree, node),
            Part::Item(_) => filter.may_match(self.tree, self.kind(part), self.name(part).0),
        }
    }

    /// What the path of a key selects from a part.
    pub fn along(&self, key: &Key, from: Part) -> Vec<Part> {
        key.path.iter().fold(vec![from], |parts, filter| {
            parts
                .into_iter()
                .flat_map(|part| self.inside(part))
                .filter(|&part| self.passes(filter, part))
                .collect()
        })
    }

    /// The string that a key must equal, unless the step leaves the key out or gives it child elements.
    pub fn plain_key(&self, key: &Key, of: Part) -> Option<Cow<'s, str>> {
        let part = self.along(key, of).first().copied().filter(|&part| !self.has_elements(part))?;
        Some(self.value(part).unwrap_or_default())
    }

    /// Whether `other` is a node that `wanted` stands for.
    pub fn has_keys(&self, keys: &[Key], wanted: Part, other: Part) -> bool {
        let has_key = |key: &Key| {
            let others = self.along(key, other);
            match (self.along(key, wanted).first(), self.plain_key(key, wanted)) {
                (_, Some(value)) => {
                    others.into_iter().any(|other| self.value(other).unwrap_or_default() == value)
                }
                (Some(&part), None) => others.into_iter().any(|other| self.is_met_by(part, other)),
                (None, None) => others.is_empty(),
            }
        };
        self.are_namesakes(wanted, other) && keys.iter().all(has_key)
    }
}
