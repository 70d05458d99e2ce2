//! From events to nodes, in one pass from the top down. Each name gets its prefix on the way, and each
//! copy the declarations that its new place lacks.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::Workshop;
use super::legal;
use super::prefixes::{prefix_in_value, uses_prefix};
use crate::diagnostic::{Result, Span};
use crate::document::tree::event::{Event, Space, What, text_length};
use crate::document::tree::{Flags, Kind, Marks, Name, Node, Spelling, Tree};
use crate::document::write;
use crate::language::ir::Namespaces;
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
    /// Whether its content stays events. Only what needs a node gets one, as its child.
    is_unmade: bool,
}

struct Assembler<'a, 's> {
    tree: &'a Tree<'s>,
    events: &'a mut [Event<'s>],
    rule_files: &'a [Arc<Namespaces>],
    goal: Goal,
    open: Vec<Open>,
    /// The declarations that are in force, outermost first: each prefix with its URI.
    scope: Vec<(Name, Name)>,
    /// Those of them that the element at hand needs, though its events do not have them.
    missing: SmallVec<[(Name, Name); 2]>,
    has_unmade: bool,
    assembled: Assembled,
}

/// Makes the nodes of the workshop's events from `start` on. For a final result the events may be used up.
pub fn assemble<'s>(
    tree: &Tree<'s>,
    workshop: &mut Workshop<'s>,
    start: usize,
    goal: Goal,
) -> Result<Assembled> {
    let mut scope: Vec<_> = goal.outer.into_iter().flat_map(|outer| declared_around(tree, outer)).collect();
    scope.reverse();
    let (open, missing, assembled) = Default::default();
    let Workshop { events, rule_files, .. } = workshop;
    let mut assembler =
        Assembler { tree, events, rule_files, goal, open, scope, missing, has_unmade: false, assembled };
    let mut at = start;
    while at < assembler.events.len() {
        while let Some(closed) = assembler.open.pop_if(|open| open.end <= at) {
            assembler.scope.truncate(closed.scope);
        }
        at = match assembler.open.last().filter(|open| open.is_unmade) {
            Some(open) => assembler.next_that_needs_a_node(at..open.end)?,
            None => assembler.next(at)?,
        };
    }
    let Assembler { has_unmade, assembled, .. } = assembler;
    if has_unmade {
        tree.keep_events(events);
    }
    Ok(assembled)
}

/// The declarations at and above a node, nearest first.
fn declared_around(tree: &Tree, node: Node) -> impl Iterator<Item = (Name, Name)> {
    let declarations = tree.scopes(node).flat_map(|scope| tree.declarations(scope));
    declarations.map(|(prefix, declaration)| (prefix, tree.intern(&tree.value(declaration))))
}

impl<'s> Assembler<'_, 's> {
    /// Makes the node that starts at this event, and gives the index of the next one to read.
    fn next(&mut self, at: usize) -> Result<usize> {
        let (tree, event) = (self.tree, self.events[at]);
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
        let (tree, end) = (self.tree, self.open.last().map_or(self.events.len(), |open| open.end));
        let events = &self.events[first..end];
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
        let (tree, events, scope) = (self.tree, &*self.events, self.scope.len());
        let (event, end) = (events[at], at + events[at].width());
        let is_attribute = |event: &&Event| event.kind(tree) == Some(Kind::Attribute);
        let attributes = &events[at + 1..end][..events[at + 1..end].iter().take_while(is_attribute).count()];
        let attributes = SmallVec::<[Event; 4]>::from_slice(attributes);
        for attribute in &attributes {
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
        let is_unmade = self.goal.is_final
            && original.is_none()
            && tree.prefix_of(tree.name(element)) == Name::EMPTY
            && self.events[content.clone()].iter().any(|event| event.kind(tree).is_some());
        self.open.push(Open { node: element, original, end, scope, is_unmade });
        if is_unmade {
            tree.leave_unmade(element, content.clone());
            self.has_unmade = true;
        }
        Ok(content.start)
    }

    /// Passes over the content of an unmade element up to an event that needs a node, and makes that.
    fn next_that_needs_a_node(&mut self, content: Range<usize>) -> Result<usize> {
        let (tree, parent) = (self.tree, self.parent());
        let at = content.start + write::leave_to_writer(&mut self.events[content.clone()], tree);
        if at == content.end {
            return Ok(at);
        }
        let (length, next) = (self.events[at].width() as u32 - 1, self.next(at)?);
        let made = parent.and_then(|parent| tree.last_child(parent));
        self.events[at].what = made.map_or(What::Nothing, |node| What::Made { node, length });
        Ok(next)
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
            Space::Listed(file) => {
                self.listed_prefix(self.rule_files[usize::from(file)].defaults.as_deref().unwrap_or_default())
            }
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
        self.open.push(Open {
            node: copy,
            original: Some(original),
            end: 0,
            scope: self.scope.len(),
            is_unmade: false,
        });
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
