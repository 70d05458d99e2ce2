//! Namespaces: once every node has its place, prefixes are settled and missing declarations added.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::iter::{once, successors};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Application;
use super::marks::Is;
use crate::diagnostic::Result;
use crate::document::tree::{Edit, Flags, Kind, Name, Node, Spelling};
use crate::rewrite::building::draft::{Item, ItemId, Source};
use crate::rewrite::building::naming::prefixes_in_value;
use crate::rewrite::building::reads::outwards;
use crate::rewrite::building::{problems, validate};
use crate::rewrite::construct::legal;
use crate::rewrite::construct::prefixes::{prefix_in_value, uses_prefix};

#[derive(Default)]
pub struct Memory {
    /// The declarations that this application has made by itself, each with the URI that the element declared before.
    added: FxHashMap<(Node, Name), Option<Name>>,
    /// Their prefixes.
    added_prefixes: Vec<Name>,
}

/// What follows the declarations that an application renames.
#[derive(Default)]
pub struct Renamed {
    names: Vec<(Node, Name)>,
    /// By attribute: the stretches of its value that become another prefix.
    values: BTreeMap<Node, Vec<(Range<usize>, Name)>>,
}

impl Application<'_, '_> {
    /// A name or value that the rule gives itself comes first.
    #[inline]
    pub(super) fn apply_renamed(&mut self, renamed: Renamed) {
        for (node, name) in renamed.names {
            if !self.memory.marks.is(node, Is::NAMED) {
                self.tree.set_name(node, name);
            }
        }
        for (attribute, mut edits) in renamed.values {
            let mut value = self.tree.value(attribute).into_owned();
            edits.sort_by_key(|(range, _)| Reverse(range.start));
            edits.dedup_by_key(|(range, _)| range.start);
            edits
                .into_iter()
                .for_each(|(range, prefix)| value.replace_range(range, self.tree.text_of(prefix)));
            self.tree.set_value(attribute, self.tree.keep(&value));
        }
    }

    /// The new names and values of all that is bound through a declaration that gets another prefix.
    #[inline]
    pub(super) fn follow_renamed_declarations(&mut self) -> Renamed {
        let mut renamed = Renamed::default();
        for index in 0..self.items.len() {
            let item = &self.items[index];
            if let (Kind::Attribute, true, Some(node), Some(new)) =
                (item.kind, item.is_reused(), item.node, item.name)
            {
                self.rename_through(node, new.name, &mut renamed);
            }
        }
        renamed
    }

    fn rename_through(&mut self, declaration: Node, name: Name, renamed: &mut Renamed) {
        let tree = &*self.tree;
        let prefixes = (tree.declared_prefix(tree.name(declaration)), tree.declared_prefix(name));
        let ((Some(old), Some(new)), Some(owner)) = (prefixes, tree.parent(declaration)) else { return };
        let mut next = Some(owner);
        while let Some(element) = next {
            let is_bound = element == owner || tree.declaration_on(element, old).is_none();
            let attributes = tree.attributes(element).filter(|_| old != Name::EMPTY);
            for node in
                once(element).chain(attributes).filter(|&n| is_bound && tree.prefix_of(tree.name(n)) == old)
            {
                renamed.names.push((node, self.qualified.get(tree, new, tree.local_of(tree.name(node)))));
            }
            for attribute in tree.attributes(element).filter(|_| is_bound && old != Name::EMPTY) {
                let value = tree.value(attribute);
                let uses =
                    prefixes_in_value(tree, attribute, &value).filter(|&(_, it)| it == tree.text_of(old));
                for (at, prefix) in uses {
                    let has_colon = value[at + prefix.len()..].starts_with(':');
                    // A list of bare prefixes has no way to name the default namespace.
                    if has_colon || new != Name::EMPTY {
                        let end = at + prefix.len() + usize::from(new == Name::EMPTY);
                        renamed.values.entry(attribute).or_default().push((at..end, new));
                    }
                }
            }
            next = tree.next_element_inside(owner, element, is_bound, |_| true);
        }
    }

    pub(super) fn settle_namespaces(&mut self) -> Result<()> {
        if self.tree.journal().len() == self.start && self.items.iter().all(|item| item.name.is_none()) {
            return Ok(());
        }
        self.check_edits()?;
        // A declaration that is added may change what a node that was settled earlier means.
        let mut version = None;
        while version.replace(self.tree.version()) != Some(self.tree.version()) {
            (0..self.items.len()).try_for_each(|index| self.settle_item(index))?;
        }
        (0..self.items.len()).for_each(|index| self.suspect_name(index));
        if !self.memory.scopes.added.is_empty() {
            self.memory.scopes = Memory::default();
        }
        Ok(())
    }

    /// Checks the declarations that the rule itself has edited, and notes what the end of the run must look at.
    fn check_edits(&mut self) -> Result<()> {
        let (tree, rule, suspects) = (&*self.tree, self.compiled_right.span, &mut self.memory.suspects);
        for &edit in &tree.journal()[self.start..] {
            let node = edit.node();
            if matches!(edit, Edit::Named { .. } | Edit::Valued { .. }) && tree.kind(node) != Kind::Attribute
            {
                continue;
            }
            match edit {
                Edit::Bound { parent, .. } | Edit::Unbound { parent, .. } if parent == tree.root() => {
                    suspects.top = Some((rule, self.focus));
                }
                Edit::Named { old, .. } if tree.kind(node) == Kind::Attribute => {
                    suspects.prefixes.extend(tree.declared_prefix(old).map(|prefix| (prefix, rule)));
                }
                _ => {}
            }
            let Some(prefix) =
                tree.is_declaration(node).then(|| tree.declared_prefix(tree.name(node))).flatten()
            else {
                continue;
            };
            if tree.parent(node).is_some() {
                legal::declaration(tree, node, rule)?;
            }
            if let (Edit::Unbound { parent, .. }, true) = (edit, prefix != Name::EMPTY) {
                suspects.undeclared.insert((parent, prefix), rule);
            }
            let is_fresh = matches!(edit, Edit::Bound { parent, .. }
                if tree.parent(parent).is_none_or(|outer| tree.declaration(outer, prefix).is_none()));
            if prefix != Name::EMPTY && !is_fresh {
                suspects.prefixes.insert(prefix, rule);
            }
        }
        Ok(())
    }

    /// Notes a prefix that is unbound for now, or that may give two attributes one name.
    #[inline]
    fn suspect_name(&mut self, index: usize) {
        let Item { node: Some(node), name: Some(_), kind, .. } = self.items[index] else { return };
        let (tree, name) = (&*self.tree, self.tree.name(node));
        let prefix = tree.prefix_of(name);
        if matches!(prefix, Name::EMPTY | Name::XML | Name::XMLNS) {
            return;
        }
        let is_alike = |other: Node| other != node && tree.local_of(tree.name(other)) == tree.local_of(name);
        let may_clash =
            kind == Kind::Attribute && tree.parent(node).is_some_and(|o| tree.attributes(o).any(is_alike));
        if may_clash || self.meaning(node, prefix).is_none() {
            self.memory.suspects.prefixes.insert(prefix, self.compiled_right.span);
        }
    }

    #[inline]
    fn settle_item(&mut self, index: usize) -> Result<()> {
        let Item { node: Some(node), name, kind, source, .. } = self.items[index] else { return Ok(()) };
        if let (Source::Copy(Some(from)), Kind::Element) = (source, kind) {
            self.settle_copy(index, node, from)?;
        }
        if !self.tree.has_declarations() && name.is_none_or(|new| new.uri.is_none()) {
            return Ok(());
        }
        let mark = self.memory.marks.get(node);
        let is_concerned = mark.is.contains(Is::ARRIVING) || mark.uri.is_some();
        let Some(parent) = is_concerned.then(|| self.tree.parent(node)).flatten() else { return Ok(()) };
        if let Some(old_parent) = mark.old_parent.filter(|_| mark.is.contains(Is::ARRIVING)) {
            self.keep_bindings(node, old_parent, parent);
        }
        let is_new = self.items[index].is_new() || source == Source::Copy(None);
        match (mark.uri, mark.replaces) {
            (Some(uri), _) => self.settle_name(node, uri, name.is_some_and(|new| new.insists), is_new),
            (None, Some(replaced)) if is_new && kind == Kind::Element => self.follow_replaced(node, replaced),
            _ => {}
        }
        Ok(())
    }

    /// Looks after the names that the source of a copied element does not declare. `from` is its original's parent.
    fn settle_copy(&mut self, index: usize, copy: Node, from: Node) -> Result<()> {
        let tree = &*self.tree;
        let Some(source) = tree.origin(copy).filter(|origin| !origin.is_main).map(|origin| origin.source)
        else {
            return Ok(());
        };
        let top = tree.top(from);
        let is_foreign = top != tree.root() && tree.kind(top) == Kind::Root;
        let Some(parent) = tree.parent(copy).filter(|_| is_foreign) else { return Ok(()) };
        let is_undeclared =
            |this: &Self, prefix| this.tree.declaration(from, prefix).is_none() && this.uses(copy, prefix);
        if !source.is_fragment() {
            let is_plain =
                tree.prefix_of(tree.name(copy)) == Name::EMPTY && self.memory.marks.get(copy).uri.is_none();
            return match self.meaning(parent, Name::EMPTY).filter(|&uri| uri != Name::EMPTY) {
                Some(uri) if is_plain && is_undeclared(self, Name::EMPTY) => {
                    Err(problems::copy_in_no_namespace(tree, copy, uri, self.span_of(index as ItemId)))
                }
                _ => Ok(()),
            };
        }
        let named = validate::elements_from(tree, copy)
            .flat_map(|element| once(element).chain(tree.attributes(element)));
        let prefixes: BTreeSet<Name> = named.map(|node| tree.prefix_of(tree.name(node))).collect();
        for prefix in prefixes {
            if matches!(prefix, Name::XML | Name::XMLNS) || !is_undeclared(self, prefix) {
                continue;
            }
            let replaced = self.memory.marks.get(copy).replaces.and_then(|old| self.old_meaning(old, prefix));
            match self.meaning_in_rules(prefix).or(replaced) {
                Some(uri) if self.meaning(parent, prefix) != Some(uri) => self.declare(copy, prefix, uri),
                None if prefix != Name::EMPTY => {
                    _ = self.memory.suspects.prefixes.insert(prefix, self.compiled_right.span)
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The namespace that the rule file gives the names of new elements with this prefix, if it gives one.
    fn meaning_in_rules(&self, prefix: Name) -> Option<Name> {
        let (tree, right) = (&*self.tree, self.compiled_right);
        if prefix != Name::EMPTY {
            return right.prefixes.iter().find(|(declared, _)| *declared == prefix).map(|&(_, uri)| uri);
        }
        let model = self.old_outwards(self.focus).find(|&node| tree.kind(node) == Kind::Element);
        let uri = model.and_then(|model| self.old_meaning(model, tree.prefix_of(tree.name(model))));
        uri.filter(|uri| right.defaults.contains(uri)).or(right.defaults.first().copied())
    }

    /// What `prefix` means at a node now. An element with that prefix remembers its namespace, which ends the search early.
    fn meaning(&self, node: Node, prefix: Name) -> Option<Name> {
        let tree = &*self.tree;
        let tells = |&node: &Node| {
            tree.kind(node) == Kind::Element
                && (tree.prefix_of(tree.name(node)) == prefix || tree.declaration_on(node, prefix).is_some())
        };
        let uri = match outwards(tree, node).find(tells) {
            Some(element) if tree.prefix_of(tree.name(element)) == prefix => tree.uri(element),
            Some(element) => return tree.resolve(element, prefix),
            None => Name::EMPTY,
        };
        (uri != Name::EMPTY || prefix == Name::EMPTY).then_some(uri)
    }

    /// A node and its ancestors as they were before this application.
    fn old_outwards(&self, node: Node) -> impl Iterator<Item = Node> {
        let tree = &*self.tree;
        let parent = move |&node: &Node| {
            self.memory.marks.get(node).old_parent.or_else(|| tree.parent(node)).or_else(|| tree.home(node))
        };
        successors(Some(node), parent).take(tree.node_count())
    }

    /// What `prefix` meant in a node's old place, after the rule's own changes to the declarations.
    pub(super) fn old_meaning(&self, node: Node, prefix: Name) -> Option<Name> {
        let declared = |node| match self.memory.scopes.added.get(&(node, prefix)) {
            Some(&before) => before,
            None => self.declared_on(node, prefix),
        };
        // A fragment without a default namespace leaves that open. In a document it means no namespace.
        let is_in_fragment = || {
            let top = self.old_outwards(node).last().and_then(|top| self.tree.origin(top));
            top.is_some_and(|origin| !origin.is_main && origin.source.is_fragment())
        };
        let found = self.old_outwards(node).find_map(declared);
        found.or_else(|| (prefix == Name::EMPTY && !is_in_fragment()).then_some(Name::EMPTY))
    }

    fn declared_on(&self, node: Node, prefix: Name) -> Option<Name> {
        let declaration =
            self.tree.declaration_on(node, prefix).filter(|_| self.tree.kind(node) == Kind::Element)?;
        Some(self.tree.intern(&self.tree.value(declaration)))
    }

    /// Declares a prefix on an element: first if the element is new, else last.
    fn declare(&mut self, element: Node, prefix: Name, uri: Name) {
        let (before, value) = (self.declared_on(element, prefix), self.tree.text_of(uri));
        let scopes = &mut self.memory.scopes;
        scopes.added.entry((element, prefix)).or_insert(before);
        if !scopes.added_prefixes.contains(&prefix) {
            scopes.added_prefixes.push(prefix);
        }
        if let Some(declaration) = self.tree.declaration_on(element, prefix) {
            return self.tree.set_value(declaration, value);
        }
        let name = if prefix == Name::EMPTY {
            Name::XMLNS
        } else {
            self.qualified.get(self.tree, Name::XMLNS, prefix)
        };
        let declaration = self.tree.new_leaf(Kind::Attribute, name, Spelling::New { value, cdata: false });
        let is_new = self.tree.flags(element).contains(Flags::NEW);
        let last =
            self.tree.attributes(element).take_while(|&a| !is_new || self.tree.is_declaration(a)).last();
        self.tree.bind_at(declaration, element, last);
    }

    /// Has a moved or copied node keep the bindings that it uses.
    fn keep_bindings(&mut self, node: Node, old_parent: Node, parent: Node) {
        let holder = match self.tree.kind(node) {
            Kind::Element => node,
            Kind::Attribute | Kind::Text if self.tree.kind(parent) == Kind::Element => parent,
            _ => return,
        };
        if self.is_plainly_in_context(self.old_outwards(old_parent))
            && self.is_plainly_in_context(outwards(self.tree, parent))
        {
            return;
        }
        let prefixes = match holder == node {
            true => self.prefixes_that_may_differ(old_parent, parent),
            false => Vec::from_iter(prefix_in_value(self.tree, node)),
        };
        for prefix in prefixes {
            let Some(old) = self.old_meaning(old_parent, prefix) else { continue };
            let now = self.meaning(parent, prefix);
            // A value must not change what its new element's other names mean.
            let is_needed =
                if holder == node { now != Some(old) && self.uses(node, prefix) } else { now.is_none() };
            if is_needed {
                self.declare(holder, prefix, old);
            }
        }
    }

    /// Whether a chain of ancestors comes to the context node, whose scope has not changed, without a declaration.
    #[inline]
    fn is_plainly_in_context(&self, mut chain: impl Iterator<Item = Node>) -> bool {
        self.moves_inside
            && self.memory.scopes.added.is_empty()
            && chain.find(|&node| node == self.context || self.tree.flags(node).contains(Flags::DECLARES))
                == Some(self.context)
    }

    fn prefixes_that_may_differ(&self, old_parent: Node, parent: Node) -> Vec<Name> {
        let tree = &*self.tree;
        let declares = |node: &Node| tree.flags(*node).contains(Flags::DECLARES);
        let mut old: Vec<Node> = self.old_outwards(old_parent).filter(declares).collect();
        let mut new: Vec<Node> = tree.scopes(parent).collect();
        while !old.is_empty() && old.last() == new.last() {
            old.pop();
            new.pop();
        }
        let declared = old.into_iter().rev().chain(new).flat_map(|scope| tree.declarations(scope));
        let mut seen = rustc_hash::FxHashSet::default();
        let prefixes =
            declared.map(|(prefix, _)| prefix).chain(self.memory.scopes.added_prefixes.iter().copied());
        prefixes.filter(|&prefix| prefix != Name::XML && seen.insert(prefix)).collect()
    }

    /// Whether a subtree takes the meaning of `prefix` from outside. What has just arrived in it looks after itself.
    fn uses(&self, top: Node, prefix: Name) -> bool {
        let (tree, marks) = (&*self.tree, &self.memory.marks);
        let is_apart =
            |node| node != top && marks.is(node, Is::ARRIVING) || tree.declaration_on(node, prefix).is_some();
        uses_prefix(tree, top, prefix, is_apart, |node| marks.get(node).uri.is_some())
    }

    /// A new element's prefix means what it did on the node whose gap it takes.
    fn follow_replaced(&mut self, element: Node, replaced: Node) {
        let prefix = self.tree.prefix_of(self.tree.name(element));
        let Some(uri) = self.old_meaning(replaced, prefix) else { return };
        if self.tree.declaration_on(element, prefix).is_none() && self.meaning(element, prefix) != Some(uri) {
            self.declare(element, prefix, uri);
        }
    }

    /// Puts a name into a namespace, without changing what any other name means.
    fn settle_name(&mut self, node: Node, uri: Name, insists: bool, is_new: bool) {
        let (name, is_element) = (self.tree.name(node), self.tree.kind(node) == Kind::Element);
        let Some(element) = (if is_element { Some(node) } else { self.tree.parent(node) }) else { return };
        let wish = self.tree.prefix_of(name);
        let now = self.meaning(element, wish);
        let is_given = self.declared_on(element, wish).is_some()
            && !self.memory.scopes.added.contains_key(&(element, wish));
        if now == Some(uri) || is_new && wish == Name::EMPTY && is_given {
            return;
        }
        let is_free = wish == Name::EMPTY || now.is_none();
        let prefix = match self.prefix_in_scope(element, uri, is_element).filter(|_| !(insists && is_free)) {
            Some(prefix) => prefix,
            None if is_element && (wish == Name::EMPTY || uri == Name::EMPTY) => {
                self.change_default(element, uri);
                Name::EMPTY
            }
            None if uri == Name::EMPTY => Name::EMPTY,
            None => {
                let numbered = (1..).map(|number| self.tree.intern(&format!("ns{number}")));
                let prefix =
                    once(wish).chain(numbered).find(|&prefix| self.meaning(element, prefix).is_none());
                prefix.inspect(|&prefix| self.declare(element, prefix, uri)).unwrap_or(wish)
            }
        };
        let name = self.qualified.get(self.tree, prefix, self.tree.local_of(name));
        self.tree.set_name(node, name);
    }

    fn prefix_in_scope(&self, element: Node, uri: Name, may_be_empty: bool) -> Option<Name> {
        let (tree, text) = (&*self.tree, self.tree.text_of(uri));
        let declared = tree.scopes(element).flat_map(|scope| tree.declarations(scope));
        let mut prefixes =
            declared.filter(|&(_, declaration)| tree.value_is(declaration, text)).map(|(prefix, _)| prefix);
        prefixes.find(|&prefix| {
            (may_be_empty || prefix != Name::EMPTY) && self.meaning(element, prefix) == Some(uri)
        })
    }

    /// Gives an element a default namespace, while its children keep theirs.
    fn change_default(&mut self, element: Node, uri: Name) {
        let old = self.meaning(element, Name::EMPTY).unwrap_or(Name::EMPTY);
        if old == uri {
            return;
        }
        let mut next = self.tree.first_element(element, |_| true);
        while let Some(child) = next {
            if !self.memory.marks.is(child, Is::ARRIVING) && self.uses(child, Name::EMPTY) {
                self.declare(child, Name::EMPTY, old);
            }
            next = self.tree.next_element(child, |_| true);
        }
        self.declare(element, Name::EMPTY, uri);
    }
}
