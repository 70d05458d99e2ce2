//! Drafting a literal: its events become items and rows, like those of the steps that would say the same.

use rustc_hash::FxHashMap;

use super::Drafting;
use crate::diagnostic::Result;
use crate::document::tree::event::{Event, Space, What};
use crate::document::tree::{Flags, Kind, Marks, Name, Node};
use crate::rewrite::building::compiled_right::{Literal, NameSpec, RightStepId};
use crate::rewrite::building::draft::{Item, ItemId, Link, Member, NewName, NewValue, RowKind, Source};
use crate::rewrite::building::reads::outwards;
use crate::rewrite::construct::{Construct, Content};

/// The nodes that the holes of one solution give, until it is known which of them move.
#[derive(Default)]
pub struct Holes {
    items: Vec<ItemId>,
    fates: FxHashMap<Node, Fate>,
}

/// What becomes of a node, as far as the nodes inside it care.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Deleted,
    /// A hole gives it, and the rule would delete it.
    Rescued,
    /// A hole gives it.
    Given,
    /// A step or a hole has given it its place.
    Placed,
}

/// A literal that is being drafted.
#[derive(Clone, Copy)]
struct Making<'a> {
    literal: &'a Literal,
    context: Node,
}

impl<'s, E, V: Construct<'s, E>> Drafting<'_, 's, E, V> {
    /// Drafts the node of the step `id`, with all that its literal puts into it. The node's end is left open.
    pub(super) fn literal(&mut self, id: RightStepId, literal: &Literal, context: Node) -> Result<()> {
        let start = self.evaluator.workshop().events.len();
        let expr = &self.operations.expressions[literal.expr.0];
        Content::new(self.evaluator, self.tree).literal(expr, context)?;
        let item = self.next_item();
        self.event(start, Making { literal, context });
        self.item(item).right_step = id;
        let has_lines = |event: &Event| event.marks.intersects(Marks::STARTS_LINE | Marks::ENDS_ON_A_LINE);
        if !self.evaluator.workshop().events[start..].iter().any(has_lines) {
            self.item(item).marks |= Marks::ONE_LINE;
        }
        self.evaluator.workshop().events.truncate(start);
        Ok(())
    }

    /// Drafts the node of the event at `at`, if it stands for one.
    fn event(&mut self, at: usize, making: Making) -> Option<ItemId> {
        let (tree, Making { literal, context }) = (self.tree, making);
        let event = self.evaluator.workshop().events[at];
        let new =
            Item { marks: event.marks, ..Item::new(Source::New, None, event.kind(tree)?, literal.inner) };
        let valued = |text| {
            let value = NewValue { text, id: literal.value, context, is_missing: false, passed_over: None };
            Item { value: Some(value), ..new }
        };
        let item = match event.what {
            What::Element { name, space, .. } => Item { name: self.new_name(name, space), ..new },
            What::Attribute { name, space, value } => {
                Item { name: self.new_name(name, space), ..valued(value) }
            }
            What::Instruction(target, data) => {
                Item { name: self.new_name(target, Space::AsWritten), ..valued(data) }
            }
            What::Text(text) | What::Comment(text) => valued(text),
            What::Cdata(text) => Item { right_step: literal.inner + 1, ..valued(text) },
            What::Tags { original, .. } => {
                Item { source: Source::Copy(Some(original)), node: Some(self.settled_copy(original)), ..new }
            }
            What::Node(node) if event.marks.contains(Marks::VERBATIM) => self.copied(node, new),
            What::Node(node) => {
                self.scratch.holes.items.push(self.next_item());
                Item { source: Source::Listed, node: Some(node), ..new }
            }
            What::Changed(..) | What::Read { .. } | What::Made { .. } => {
                unreachable!("only a conversion has these")
            }
            What::LineEnd | What::OwnLines(_) | What::Nothing => return None,
        };
        let id = self.push(item);
        if matches!(event.what, What::Element { length: 1.., .. }) {
            self.content(id, at, event, making);
        }
        Some(id)
    }

    fn content(&mut self, owner: ItemId, first: usize, element: Event, making: Making) {
        let row = self.begin_row(RowKind::Children, owner);
        let mut at = first + 1;
        while at < first + element.width() {
            if let Some(item) = self.event(at, making) {
                let member = Member { item, right_step: making.literal.inner, link: Link::Comma };
                if self.item(item).kind == Kind::Attribute {
                    self.row_of_one(RowKind::Attribute, owner, member);
                } else {
                    self.item(item).marks |= Marks::PLACED;
                    self.scratch.members.push(member);
                }
            }
            at += self.evaluator.workshop().events[at].width();
        }
        self.end_row(row);
        self.item(owner).end = self.next_item();
    }

    #[inline]
    fn new_name(&mut self, name: Name, space: Space) -> Option<NewName> {
        let uri = match space {
            Space::AsWritten => None,
            Space::Uri(uri) => Some(uri),
            Space::Listed(file) => {
                // A function of another rule file has that file's namespace.
                let first =
                    self.evaluator.workshop().default_namespace(file).map(|uri| self.tree.intern(uri));
                if first == self.compiled_right.defaults.first().copied() {
                    let name_spec = NameSpec::of(self.tree, name);
                    return self.namer().name(name_spec, Kind::Element, None);
                }
                first
            }
        };
        Some(NewName { name, uri, insists: false })
    }

    /// Gives the elements that a literal made inside `original` their namespace, in the copy that is item `top`.
    pub(super) fn name_inside_copy(&mut self, original: Node, top: ItemId) {
        let (tree, Item { node: Some(copy), right_step, .. }) = (self.tree, *self.item(top)) else { return };
        for (old, new) in tree.descendants(original).zip(tree.descendants(copy)) {
            let is_open = tree.flags(old).contains(Flags::UNSETTLED)
                && tree.prefix_of(tree.name(old)) == Name::EMPTY
                && tree.declaration(old, Name::EMPTY).is_none();
            if is_open && old != original {
                let name = self.namer().name(NameSpec::of(tree, tree.name(old)), Kind::Element, None);
                self.push(Item {
                    name,
                    ..Item::new(Source::Copy(None), Some(new), Kind::Element, right_step)
                });
            }
        }
        self.item(top).end = self.next_item();
    }

    fn copied(&self, original: Node, item: Item<'s>) -> Item<'s> {
        let source = Source::Copy(self.tree.parent(original).or(self.tree.home(original)));
        Item { source, node: Some(self.tree.copy(original)), ..item }
    }

    /// A copy of a copy, without the declarations that only stood in for its surroundings.
    fn settled_copy(&self, original: Node) -> Node {
        let tree = self.tree;
        let own = tree.attributes(original).filter(|&own| !tree.marks(own).contains(Marks::PROVISIONAL));
        let copy = tree.copy_with_attributes(original, own, []);
        tree.children(original).for_each(|child| _ = tree.copy_into(child, Some(copy)));
        copy
    }

    /// Lets a hole move each node that would be deleted otherwise, and gives it a copy of every other.
    /// A node inside one that is given too is copied, so that the outer one stays whole.
    pub(super) fn move_or_copy(&mut self) {
        let mut holes = std::mem::take(&mut self.scratch.holes);
        let (tree, first) = (self.tree, self.draft.items.start as usize);
        let deleted = &self.buffers.deleted[self.draft.deleted.start as usize..];
        holes.fates.extend(deleted.iter().map(|&(node, _)| (node, Fate::Deleted)));
        let mut given = holes.items.iter().peekable();
        for (id, item) in (0..).zip(&self.buffers.items[first..]).filter(|_| !deleted.is_empty()) {
            let Some(node) = item.node.filter(|_| item.is_reused()) else { continue };
            let fate = holes.fates.entry(node).or_insert(Fate::Given);
            match given.next_if_eq(&&id) {
                None => *fate = Fate::Placed,
                Some(_) if *fate == Fate::Deleted => *fate = Fate::Rescued,
                Some(_) => {}
            }
        }
        let end = self.compiled_right.deletes_inside.then_some(self.draft.context);
        for id in holes.items.drain(..) {
            let item = *self.item(id);
            let Some(node) = item.node else { continue };
            let mut around = outwards(tree, node).skip(1).take_while(|&outer| Some(outer) != end);
            let moves = match holes.fates.get(&node) {
                Some(Fate::Rescued) => true,
                Some(Fate::Given) => around.find_map(|outer| holes.fates.get(&outer)) == Some(&Fate::Deleted),
                _ => false,
            };
            if moves {
                holes.fates.insert(node, Fate::Placed);
            } else {
                *self.item(id) = self.copied(node, item);
            }
        }
        holes.fates.clear();
        self.scratch.holes = holes;
    }
}

impl Holes {
    /// Forgets the items from `first` on.
    pub fn take_back(&mut self, first: ItemId) {
        self.items.truncate(self.items.partition_point(|&item| item < first));
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }
}
