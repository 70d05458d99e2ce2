//! From events to nodes, in one pass from the top down. Each name gets its prefix on the way, and each
//! copy the declarations that its new place lacks.

use std::ops::Range;

use smallvec::SmallVec;

use super::Workshop;
use super::legal;
use super::prefixes::{prefix_in_value, uses_prefix};
use crate::diagnostic::{Result, Span};
use crate::document::tree::event::{Event, Space, What, text_length};
use crate::document::tree::{Flags, Kind, Marks, Name, Node, Spelling, Tree};
use crate::document::write;
use crate::language::value::Nodes;

/// What the nodes are made for.
pub struct Goal {
    /// A new root to put them into. Without one they have no parent.
    pub root: Option<Node>,
    /// The node that they are going to be put into, if that is known.
    pub outer: Option<Node>,
    /// Whether they are only a value, and get their final place later or never.
    pub is_provisional: bool,
    /// Whether only the XML writer will see them, which can do without nodes for plain content.
    pub is_final: bool,
    pub span: Span,
}

#[derive(Default)]
pub struct Assembled {
    /// The outermost ones.
    pub nodes: Nodes,
    /// The prefixes of new names that nothing declares.
    pub unbound: Vec<Name>,
    /// Whether an element is left unmade, so that the tree must be given the events.
    pub needs_events: bool,
}

/// An element whose events are being read.
struct Open {
    node: Node,
    /// The element that it has its tags from.
    original: Option<Node>,
    /// The index of the event after its last.
    end: usize,
    /// How long the scope was before its declarations.
    scope: usize,
}

struct Assembler<'a, 's> {
    tree: &'a Tree<'s>,
    workshop: &'a Workshop<'s>,
    goal: Goal,
    open: Vec<Open>,
    /// The declarations that are in force, outermost first: each prefix with its URI.
    scope: Vec<(Name, Name)>,
    /// Those of them that the element at hand needs, though its events do not have them.
    missing: SmallVec<[(Name, Name); 2]>,
    /// The events up to here are plain, from the last place where that was asked, and whether there were declarations then.
    plain: (usize, bool),
    assembled: Assembled,
}

/// Makes the nodes of the workshop's events from `start` on.
pub fn assemble<'s>(tree: &Tree<'s>, workshop: &Workshop<'s>, start: usize, goal: Goal) -> Result<Assembled> {
    let mut scope: Vec<_> = goal.outer.into_iter().flat_map(|outer| declared_around(tree, outer)).collect();
    scope.reverse();
    let (open, missing, assembled) = Default::default();
    let mut assembler =
        Assembler { tree, workshop, goal, open, scope, missing, plain: (0, false), assembled };
    let mut at = start;
    while at < workshop.events.len() {
        while let Some(closed) = assembler.open.pop_if(|open| open.end <= at) {
            assembler.scope.truncate(closed.scope);
        }
        at = assembler.next(at)?;
    }
    Ok(assembler.assembled)
}

/// The declarations at and above a node, nearest first.
fn declared_around(tree: &Tree, node: Node) -> impl Iterator<Item = (Name, Name)> {
    let declarations = tree.scopes(node).flat_map(|scope| tree.declarations(scope));
    declarations.map(|(prefix, declaration)| (prefix, tree.intern(&tree.value(declaration))))
}

impl<'s> Assembler<'_, 's> {
    /// Makes the node that starts at this event, and gives the index of the next one to read.
    fn next(&mut self, at: usize) -> Result<usize> {
        let (tree, event) = (self.tree, self.workshop.events[at]);
        let new = |kind, name, value| tree.new_leaf(kind, name, Spelling::New { value, cdata: false });
        match event.what {
            What::Element { .. } | What::Tags { .. } => return self.element(at),
            _ if event.kind(tree) == Some(Kind::Text) => return Ok(self.text(at)),
            What::Node(node) if tree.kind(node) == Kind::Element && self.needs_declarations(node) => {
                self.copy_with_declarations(node, event.marks)
            }
            What::Node(node) => self.copy(node, event.marks),
            What::Comment(text) => self.place(new(Kind::Comment, Name::EMPTY, text), event.marks, None),
            What::Instruction(target, data) => {
                self.place(new(Kind::Instruction, target, data), event.marks, None)
            }
            _ => {}
        }
        Ok(at + 1)
    }

    fn parent(&self) -> Option<Node> {
        self.open.last().map(|open| open.node).or(self.goal.root)
    }

    /// Whether the copy of a node goes into the copy of its parent.
    fn stays(&self, original: Node) -> bool {
        self.open
            .last()
            .and_then(|open| open.original)
            .is_some_and(|outer| self.tree.parent(original) == Some(outer))
    }

    /// Puts a node that has no children yet into the open element.
    fn place(&mut self, node: Node, marks: Marks, original: Option<Node>) {
        self.parent().into_iter().for_each(|parent| self.tree.append(parent, node));
        self.note(node, marks, original);
    }

    fn copy(&mut self, original: Node, marks: Marks) {
        let copy = self.tree.copy_into(original, self.parent());
        self.note(copy, marks | self.tree.marks(copy), Some(original));
    }

    fn note(&mut self, node: Node, marks: Marks, original: Option<Node>) {
        let tree = self.tree;
        let staying = original.filter(|&original| self.stays(original));
        let in_literal = self.open.last().is_some_and(|open| open.original.is_none());
        let placed = staying.map_or(Marks::empty(), |original| tree.marks(original));
        tree.set_marks(node, if in_literal { marks | Marks::PLACED } else { marks | placed });
        match self.open.is_empty() {
            true => self.assembled.nodes.push(node),
            false => tree.set_arrived(node, staying.is_none_or(|o| tree.flags(o).contains(Flags::ARRIVED))),
        }
    }

    /// Makes one node of the text that starts at this event.
    fn text(&mut self, first: usize) -> usize {
        let (tree, end) = (self.tree, self.open.last().map_or(self.workshop.events.len(), |open| open.end));
        let events = &self.workshop.events[first..end];
        // The items of `copy` stay apart, as they have no parent to be neighbours in.
        let length =
            if self.parent().is_none() && self.goal.is_provisional { 1 } else { text_length(events, tree) };
        let marks = events[0].marks & Marks::VERBATIM;
        if let (What::Node(text), 1) = (events[0].what, length) {
            self.copy(text, marks);
            return first + 1;
        }
        if let Some((whole, home)) = tree.spell_events(&events[..length], |text| self.stays(text)) {
            let text = tree.new_joined_text(whole, home);
            self.place(text, marks, None);
            // Each piece says for itself whether it has moved.
            tree.set_arrived(text, false);
        }
        first + length
    }

    fn element(&mut self, at: usize) -> Result<usize> {
        let (tree, events, scope) = (self.tree, &self.workshop.events, self.scope.len());
        let (event, end) = (events[at], at + events[at].width());
        let is_attribute = |event: &&Event| event.kind(tree) == Some(Kind::Attribute);
        let attributes = &events[at + 1..end][..events[at + 1..end].iter().take_while(is_attribute).count()];
        for attribute in attributes {
            self.scope.extend(declaration(attribute, tree));
        }
        let (element, original) = match event.what {
            What::Element { name, space, .. } => (tree.new_element(self.settle(name, space, true)), None),
            What::Tags { original, .. } => {
                self.keep_bindings(original, scope);
                (tree.copy_tags(original), Some(original))
            }
            _ => return Ok(end),
        };
        if original.is_none() && self.goal.is_provisional {
            tree.unsettle(element);
        }
        let mut made: SmallVec<[Node; 8]> =
            attributes.iter().map(|event| self.attribute(event, original)).collect();
        // As in an edit, a declaration comes first on a new element, and last on a copy.
        made.insert_many(if original.is_none() { 0 } else { made.len() }, self.take_missing());
        let mut last = None;
        for attribute in made {
            tree.append_attribute(element, last.replace(attribute), attribute);
            if tree.is_declaration(attribute) {
                legal::declaration(tree, attribute, self.goal.span)?;
            }
        }
        let own = original
            .map_or(Marks::empty(), |original| tree.marks(original) - Marks::PLACED - Marks::STARTS_LINE);
        self.place(element, event.marks | own, original);
        let content = at + 1 + attributes.len()..end;
        let is_bare = original.is_none() && tree.prefix_of(tree.name(element)) == Name::EMPTY;
        self.open.push(Open { node: element, original, end, scope });
        if self.goal.is_final && is_bare && self.is_plain(content.clone()) {
            tree.leave_unmade(element, content);
            self.assembled.needs_events = true;
            return Ok(end);
        }
        Ok(content.start)
    }

    /// Whether there is content, and all of it can be written as it is, with no namespace to look after.
    fn is_plain(&mut self, content: Range<usize>) -> bool {
        let (tree, events) = (self.tree, &self.workshop.events);
        if self.plain.0 <= content.start || self.plain.1 != tree.has_declarations() {
            self.plain = (content.start, tree.has_declarations());
        }
        let rest = &events[self.plain.0.min(content.end)..content.end];
        self.plain.0 += rest.iter().take_while(|event| write::needs_no_node(event, tree)).count();
        self.plain.0 >= content.end && events[content].iter().any(|event| event.kind(tree).is_some())
    }

    /// `owner` is the element whose tags the attribute's new owner has.
    fn attribute(&mut self, event: &Event<'s>, owner: Option<Node>) -> Node {
        let tree = self.tree;
        let (original, value) = match event.what {
            What::Attribute { name, space, value } => {
                let name = self.settle(name, space, false);
                return tree.new_leaf(Kind::Attribute, name, Spelling::New { value, cdata: false });
            }
            What::Changed(original, value) => (original, Some(value)),
            What::Node(original) => (original, None),
            _ => unreachable!("only these three events are attributes"),
        };
        let (copy, mut name) = (tree.copy(original), tree.name(original));
        let stays = owner.is_some() && tree.parent(original) == owner;
        if !stays && tree.has_declarations() && !tree.is_declaration(original) {
            let old_place = tree.parent(original).or(tree.home(original)).unwrap_or(original);
            let meant = |prefix| {
                tree.resolve(old_place, prefix).filter(|_| ![Name::EMPTY, Name::XML].contains(&prefix))
            };
            if let Some(uri) = meant(tree.prefix_of(name)) {
                name = self.settle(name, Space::Uri(uri), false);
            }
            if let Some(prefix) =
                prefix_in_value(tree, original).filter(|&prefix| self.meaning(prefix).is_none())
            {
                meant(prefix).into_iter().for_each(|uri| self.declare(prefix, uri));
            }
        }
        tree.set_arrived(copy, !stays || tree.flags(original).contains(Flags::ARRIVED));
        if value.is_some() || name != tree.name(original) {
            tree.revise(copy, name, value);
        }
        copy
    }

    fn meaning(&self, prefix: Name) -> Option<Name> {
        let declared = self.scope.iter().rfind(|(own, _)| *own == prefix).map(|&(_, uri)| uri);
        declared
            .or((prefix == Name::EMPTY).then_some(Name::EMPTY))
            .or((prefix == Name::XML).then_some(Name::XML_NAMESPACE))
    }

    fn declare(&mut self, prefix: Name, uri: Name) {
        self.scope.push((prefix, uri));
        self.missing.push((prefix, uri));
    }

    fn take_missing(&mut self) -> SmallVec<[Node; 2]> {
        let (tree, is_provisional) = (self.tree, self.goal.is_provisional);
        let made = self.missing.drain(..).map(|(prefix, uri)| {
            let name = if prefix == Name::EMPTY { Name::XMLNS } else { tree.qualified(Name::XMLNS, prefix) };
            let node = tree.new_leaf(
                Kind::Attribute,
                name,
                Spelling::New { value: tree.text_of(uri), cdata: false },
            );
            tree.set_marks(node, if is_provisional { Marks::PROVISIONAL } else { Marks::empty() });
            tree.set_arrived(node, true);
            node
        });
        made.collect()
    }

    /// The name with the prefix that puts it into its namespace here.
    fn settle(&mut self, name: Name, space: Space, is_element: bool) -> Name {
        let (tree, wish) = (self.tree, self.tree.prefix_of(name));
        let prefix = match space {
            Space::AsWritten => {
                if wish != Name::EMPTY && wish != Name::XMLNS && self.meaning(wish).is_none() {
                    self.assembled.unbound.push(wish);
                }
                wish
            }
            Space::Listed(file) => self.listed_prefix(
                self.workshop.rule_files[usize::from(file)].defaults.as_deref().unwrap_or_default(),
            ),
            Space::Uri(uri) if self.meaning(wish) == Some(uri) => wish,
            Space::Uri(uri) => {
                let fits = |&prefix: &Name| {
                    (is_element || prefix != Name::EMPTY) && self.meaning(prefix) == Some(uri)
                };
                let in_scope = self.scope.iter().rev().map(|&(prefix, _)| prefix).find(fits);
                in_scope.unwrap_or_else(|| {
                    let numbered = (1..).map(|number| tree.intern(&format!("ns{number}")));
                    let free =
                        [wish].into_iter().chain(numbered).find(|&prefix| self.meaning(prefix).is_none());
                    free.inspect(|&prefix| self.declare(prefix, uri)).unwrap_or(wish)
                })
            }
        };
        if prefix == wish { name } else { tree.qualified(prefix, tree.local_of(name)) }
    }

    /// The prefix of an element that is written without one, in a rule file with this `default namespace`.
    /// The parent decides: under `m:math`, `<mi>` is `m:mi` if that namespace is listed.
    fn listed_prefix(&mut self, listed: &[String]) -> Name {
        let tree = self.tree;
        let is_listed =
            |uri: Option<Name>| uri.is_some_and(|uri| listed.iter().any(|own| own == tree.text_of(uri)));
        let parent = self.open.last().map(|open| open.node).or(self.goal.outer);
        let prefix = parent.map_or(Name::EMPTY, |parent| tree.prefix_of(tree.name(parent)));
        if prefix != Name::EMPTY && is_listed(self.meaning(prefix)) {
            return prefix;
        }
        // The rule file's own paths must find the elements of a literal that is used as a table.
        if self.goal.is_provisional && parent.is_none() && !is_listed(self.meaning(Name::EMPTY)) {
            listed.first().into_iter().for_each(|uri| self.declare(Name::EMPTY, tree.intern(uri)));
        }
        Name::EMPTY
    }

    /// Declares the bindings that an element uses and that its new place lacks. Its own declarations are
    /// those of the scope from `own` on.
    fn keep_bindings(&mut self, original: Node, own: usize) {
        let tree = self.tree;
        if !tree.has_declarations() || self.stays(original) {
            return;
        }
        // What a fragment does not declare means what a rule's own names mean.
        let is_fragment = tree.origin(original).is_some_and(|o| !o.is_main && o.source.is_fragment());
        let mut old: SmallVec<[(Name, Name); 8]> = declared_around(tree, original).collect();
        old.extend((!is_fragment).then_some((Name::EMPTY, Name::EMPTY)));
        let declares = |prefix| move |node| node != original && tree.declaration_on(node, prefix).is_some();
        for (index, &(prefix, uri)) in old.iter().enumerate() {
            let is_hidden =
                old[..index].iter().chain(&self.scope[own..]).any(|&(nearer, _)| nearer == prefix);
            if !is_hidden
                && self.meaning(prefix) != Some(uri)
                && uses_prefix(tree, original, prefix, declares(prefix), |_| false)
            {
                self.declare(prefix, uri);
            }
        }
    }

    /// Whether a whole copy of an element needs declarations, which are then [`Assembler::missing`].
    fn needs_declarations(&mut self, original: Node) -> bool {
        let (tree, scope) = (self.tree, self.scope.len());
        if tree.flags(original).contains(Flags::DECLARES) {
            self.scope.extend(
                tree.declarations(original).map(|(prefix, node)| (prefix, tree.intern(&tree.value(node)))),
            );
        }
        self.keep_bindings(original, scope);
        self.scope.truncate(scope);
        !self.missing.is_empty()
    }

    fn copy_with_declarations(&mut self, original: Node, marks: Marks) {
        let tree = self.tree;
        let copy = tree.copy_with_attributes(original, tree.attributes(original), self.take_missing());
        self.place(copy, marks | (tree.marks(original) - Marks::PLACED - Marks::STARTS_LINE), Some(original));
        self.open.push(Open { node: copy, original: Some(original), end: 0, scope: self.scope.len() });
        tree.children(original).for_each(|child| self.copy(child, Marks::empty()));
        self.open.pop();
    }
}

/// The prefix and the URI, if the event is a namespace declaration.
fn declaration<'s>(event: &Event<'s>, tree: &Tree<'s>) -> Option<(Name, Name)> {
    Some(match event.what {
        What::Attribute { name, value, .. } => (tree.declared_prefix(name)?, tree.intern(value)),
        What::Changed(node, value) => (tree.declared_prefix(tree.name(node))?, tree.intern(value)),
        What::Node(node) => (tree.declared_prefix(tree.name(node))?, tree.intern(&tree.value(node))),
        _ => return None,
    })
}
