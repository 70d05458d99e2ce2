//! What prefixes mean. The tree holds names as written and declarations; URIs are worked out from them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::arena::peek;
use super::node::Data;
use super::{Flags, Kind, Name, Node, Spelling, Tree};

/// The namespaces that have been worked out. They hold until a declaration is edited, since a node that moves
/// takes its bindings along.
#[derive(Default)]
pub(super) struct Bindings {
    epoch: u32,
    /// By node: the epoch in which an element's URI was found, plus one, and the URI.
    uris: Vec<(u32, Name)>,
    /// The declarations of elements with many attributes, by prefix.
    crowded: FxHashMap<Node, FxHashMap<Name, Node>>,
    namespace_nodes: FxHashMap<Node, Vec<Node>>,
}

impl Bindings {
    pub fn forget_all(&mut self) {
        self.epoch += 1;
        if !self.crowded.is_empty() || !self.namespace_nodes.is_empty() {
            (self.crowded, self.namespace_nodes) = Default::default();
        }
    }

    #[inline]
    pub fn forget(&mut self, node: Node) {
        if let Some(entry) = self.uris.get_mut(node.index()) {
            entry.0 = 0;
        }
    }

    #[inline]
    pub fn forget_scopes(&mut self) {
        if !self.namespace_nodes.is_empty() {
            self.namespace_nodes = FxHashMap::default();
        }
    }

    #[inline]
    fn uri(&self, node: Node) -> Option<Name> {
        self.uris.get(node.index()).filter(|(epoch, _)| *epoch == self.epoch + 1).map(|&(_, uri)| uri)
    }

    fn remember(&mut self, node: Node, uri: Name) {
        if self.uris.len() <= node.index() {
            self.uris.resize((node.index() + 1).next_power_of_two(), (0, Name::EMPTY));
        }
        self.uris[node.index()] = (self.epoch + 1, uri);
    }
}

impl<'s> Tree<'s> {
    /// False while no node that anyone has seen has a declaration.
    #[inline]
    pub fn has_declarations(&self) -> bool {
        self.declares.get()
    }

    /// The namespace of an element or attribute; [`Name::EMPTY`] for none, or if its prefix is unbound.
    /// The answer is remembered, so in the middle of an application ask [`Tree::resolve`] instead.
    #[inline]
    pub fn uri(&self, node: Node) -> Name {
        let known = peek(&self.bindings, node, |bindings, node| bindings.uri(node));
        known.unwrap_or_else(|| self.find_uri(node))
    }

    fn find_uri(&self, node: Node) -> Name {
        let data = self.data(node);
        let prefix = self.prefix_of(data.name);
        match data.kind {
            Kind::Element if prefix != Name::XML && self.has_declarations() => {
                self.find_element_uri(node, prefix)
            }
            Kind::Element | Kind::Attribute if prefix != Name::EMPTY => {
                self.resolve(node, prefix).unwrap_or(Name::EMPTY)
            }
            _ => Name::EMPTY,
        }
    }

    fn find_element_uri(&self, element: Node, prefix: Name) -> Name {
        let alike =
            |node: Node| self.kind(node) == Kind::Element && self.prefix_of(self.name(node)) == prefix;
        let outwards = || std::iter::once(element).chain(self.ancestors(element));
        let found = outwards().enumerate().find_map(|(height, node)| {
            let known = self.bindings.borrow().uri(node).filter(|_| alike(node));
            let declared = || self.declaration_on(node, prefix).map(|d| self.intern(&self.value(d)));
            let undeclared =
                || (self.kind(node) == Kind::Root && prefix == Name::EMPTY).then_some(Name::EMPTY);
            Some((height, known.or_else(declared).or_else(undeclared)?))
        });
        let Some((height, uri)) = found else { return Name::EMPTY };
        for node in outwards().take(height + 1).filter(|&node| alike(node)) {
            self.bindings.borrow_mut().remember(node, uri);
        }
        uri
    }

    /// What `prefix` means at a node. The empty prefix always means something, if only no namespace.
    pub fn resolve(&self, node: Node, prefix: Name) -> Option<Name> {
        match self.declaration(node, prefix) {
            Some(declaration) => Some(self.intern(&self.value(declaration))),
            None if prefix == Name::XML => Some(Name::XML_NAMESPACE),
            None => (prefix == Name::EMPTY).then_some(Name::EMPTY),
        }
    }

    /// The declaration of `prefix` that is in force at a node.
    pub fn declaration(&self, node: Node, prefix: Name) -> Option<Node> {
        self.scopes(node).find_map(|scope| self.declaration_on(scope, prefix))
    }

    /// The elements at or above a node that may have declarations, nearest first.
    #[inline]
    pub fn scopes(&self, node: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(self.has_declarations().then_some(node), |&n| self.parent(n)).filter(|&n| {
            let data = self.data(n);
            data.flags.contains(Flags::DECLARES) && data.kind == Kind::Element
        })
    }

    /// The declarations written on an element, each after the prefix that it declares.
    pub fn declarations(&self, element: Node) -> impl Iterator<Item = (Name, Node)> {
        let declared = |attribute| Some((self.declared_prefix(self.name(attribute))?, attribute));
        self.attributes(element).filter_map(declared)
    }

    /// The declaration of `prefix` that is written on an element.
    pub fn declaration_on(&self, element: Node, prefix: Name) -> Option<Node> {
        const FEW: usize = 16;
        if !self.flags(element).contains(Flags::DECLARES) {
            return None;
        }
        if self.attributes(element).nth(FEW).is_none() {
            return self
                .declarations(element)
                .find(|&(declared, _)| declared == prefix)
                .map(|(_, node)| node);
        }
        let mut bindings = self.bindings.borrow_mut();
        bindings
            .crowded
            .entry(element)
            .or_insert_with(|| self.declarations(element).collect())
            .get(&prefix)
            .copied()
    }

    /// The nodes of XPath's namespace axis: `xml`, then the others from the outermost declaration inwards.
    pub fn namespace_nodes(&self, element: Node) -> Vec<Node> {
        if self.kind(element) != Kind::Element {
            return Vec::new();
        }
        if let Some(nodes) = self.bindings.borrow().namespace_nodes.get(&element) {
            return nodes.clone();
        }
        let mut seen = FxHashSet::from_iter([Name::XML]);
        let mut in_scope: Vec<(Name, &'s str)> = Vec::new();
        for scope in self.scopes(element) {
            let own = self.declarations(scope).filter(|(prefix, _)| seen.insert(*prefix));
            in_scope.splice(0..0, own.map(|(prefix, node)| (prefix, self.hold(self.value(node)))));
        }
        in_scope.retain(|(_, uri)| !uri.is_empty());
        in_scope.insert(0, (Name::XML, super::XML_NAMESPACE));
        let make = |(label, (prefix, value))| {
            let spelling = Some(self.spell(Spelling::New { value, cdata: false }));
            self.allocate(Data { link: Some(element), label, spelling, ..Data::new(Kind::Namespace, prefix) })
        };
        let nodes: Vec<Node> = (0..).zip(in_scope).map(make).collect();
        self.bindings.borrow_mut().namespace_nodes.insert(element, nodes.clone());
        nodes
    }
}
