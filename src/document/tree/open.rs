//! Filling the arena from the source: one element, all children, or all attributes at a time.

use std::borrow::Cow;
use std::num::NonZeroU32;
use std::ops::Range;

use smallvec::SmallVec;

use super::arena::{Attached, handle, id_of, peek};
use super::node::Data;
use super::{Flags, Kind, Name, Node, Spelling, Tree};
use crate::document::read::{LeafKind, NO_PARENT, Source, find};

/// So many children at most are held back, to be put first in one go.
const EARLY: usize = 16;

/// Where the next child of an element that is being opened goes.
struct Filling<'s> {
    parent: Node,
    /// The next child that has a node already. What is missing goes in before it.
    present: Option<Node>,
    /// What comes before the first such child. The arena puts a node first or last for a third of what any other place costs.
    early: Option<SmallVec<[Data<'s>; EARLY]>>,
}

impl Attached<'_> {
    #[inline]
    pub(super) fn node(&self, element: u32) -> Option<Node> {
        NonZeroU32::new(self.nodes[element as usize]).map(Node)
    }
}

impl<'s> Tree<'s> {
    /// The part of the tape that lies inside a root or element.
    #[inline]
    pub(super) fn tape_inside(&self, data: &Data) -> Range<u32> {
        let elements = self.source_of(data).elements();
        match data.kind {
            Kind::Root => 0..elements.len() as u32,
            _ => data.extent + 1..elements[data.extent as usize].next,
        }
    }

    /// The node of an element of the tape, made with any ancestors that are missing.
    #[inline]
    pub(super) fn element_at(&self, source: u32, element: u32) -> Node {
        let known = peek(&self.sources, (source, element), |sources, (source, element)| {
            sources[source as usize].node(element)
        });
        known.unwrap_or_else(|| self.make_with_ancestors(source, element))
    }

    /// The node of an element of the tape that `node` was read from.
    pub fn element_in_source_of(&self, node: Node, element: u32) -> Node {
        self.element_at(self.data(node).source, element)
    }

    fn make_with_ancestors(&self, source: u32, element: u32) -> Node {
        let near = peek(&self.sources, (source, element), |sources, (source, element)| {
            let attached = &sources[source as usize];
            Some(attached.source.elements()[element as usize].parent)
                .filter(|&it| it != NO_PARENT)
                .and_then(|it| attached.node(it))
        });
        if let Some(parent) = near {
            return self.make_child(parent, source, element);
        }
        let mut missing = SmallVec::<[u32; 8]>::new();
        let parent = {
            let attached = &self.sources.borrow()[source as usize];
            let mut index = element;
            loop {
                missing.push(index);
                index = attached.source.elements()[index as usize].parent;
                let known = if index == NO_PARENT { Some(attached.root) } else { attached.node(index) };
                if let Some(node) = known {
                    break node;
                }
            }
        };
        missing.iter().rev().fold(parent, |parent, &index| self.make_child(parent, source, index))
    }

    /// The node of an element of the tape whose parent has one.
    #[inline]
    pub(super) fn child_at(&self, parent: Node, source: u32, element: u32) -> Node {
        let known = peek(&self.sources, (source, element), |sources, (source, element)| {
            sources[source as usize].node(element)
        });
        known.unwrap_or_else(|| self.make_child(parent, source, element))
    }

    fn make_child(&self, parent: Node, source: u32, element: u32) -> Node {
        let data = self.element_data(source, element);
        if self.link(parent, |n| n.last_child()).is_some_and(|last| self.data(last).start > data.start) {
            self.update(parent, |parent| parent.flags |= Flags::UNSORTED);
        }
        let node = self.allocate_in(parent, data);
        self.sources.borrow_mut()[source as usize].nodes[element as usize] = node.0.get();
        node
    }

    #[inline]
    fn element_data(&self, source: u32, index: u32) -> Data<'s> {
        let attached = &self.sources.borrow()[source as usize];
        let element = &attached.source.elements()[index as usize];
        let mut data =
            Data::read(Kind::Element, attached.names[element.name as usize], source, element.start, index);
        data.flags.set(Flags::OPEN, element.content == element.end);
        data.flags.set(Flags::ATTRIBUTES_OPEN, !element.has_attributes);
        if element.declares {
            data.flags |= Flags::DECLARES;
            self.declares.set(true);
        }
        data
    }

    /// Puts the children that a closed node has in the arena into document order.
    #[inline]
    pub(super) fn sort_children(&self, parent: Node) {
        if self.flags(parent).contains(Flags::UNSORTED) {
            self.relink_in_order(parent);
        }
    }

    fn relink_in_order(&self, parent: Node) {
        let mut arena = self.arena.borrow_mut();
        let id = id_of(&arena, parent);
        let mut children: SmallVec<[_; 8]> =
            id.children(&arena).map(|child| (arena[child].get().start, child)).collect();
        children.sort_unstable_by_key(|&(start, _)| start);
        let mut expected = id.first_child(&arena);
        for (_, child) in children {
            match expected {
                Some(next) if next != child => next.insert_before(child, &mut arena),
                _ => expected = child.next_sibling(&arena),
            }
        }
        arena[id].get_mut().flags.remove(Flags::UNSORTED);
    }

    #[inline(always)]
    pub(super) fn open(&self, node: Node) {
        if self.data(node).is_closed() {
            self.read_children(node);
        }
    }

    #[inline(never)]
    fn read_children(&self, parent: Node) {
        self.sort_children(parent);
        let data = self.data(parent);
        let source = self.source_of(&data);
        let top = data.kind == Kind::Root && !source.is_fragment();
        let content =
            if data.kind == Kind::Root { 0..source.text().len() } else { source.content(data.extent) };
        let first = self.link(parent, |n| n.first_child());
        let mut filling = Filling { parent, present: first, early: first.map(|_| SmallVec::new()) };
        let (mut children, mut offset) = (self.tape_inside(&data), content.start);
        let mut ahead = if children.len() > 1 << 12 { children.start } else { children.end };
        while children.start < children.end {
            source.fetch_ends(&mut ahead, children.end.min(children.start + 128));
            let (index, element) = (children.start, &source.elements()[children.start as usize]);
            self.read_leaves(&mut filling, data.source, offset..element.start as usize, top);
            match filling.present.filter(|&node| self.data(node).extent == index) {
                Some(node) => {
                    self.put_in_early(&mut filling);
                    filling.present = self.link(node, |n| n.next_sibling());
                }
                None => self.put_in(&mut filling, self.element_data(data.source, index)),
            }
            (children.start, offset) = (element.next, element.end as usize);
        }
        self.read_leaves(&mut filling, data.source, offset..content.end, top);
        self.update(parent, |parent| parent.flags |= Flags::OPEN);
    }

    #[inline]
    fn read_leaves(&self, filling: &mut Filling<'s>, source: u32, range: Range<usize>, top: bool) {
        if range.is_empty() {
            return;
        }
        let text = peek(&self.sources, source, |sources, source| sources[source as usize].source);
        let read = |kind, name, span: Range<usize>| {
            Data::read(kind, name, source, span.start as u32, span.end as u32)
        };
        // Most stretches are one run of text, with no markup to look for and a value that cannot be empty.
        if !top && is_plain(text, range.clone()) {
            return self.put_in(filling, read(Kind::Text, Name::EMPTY, range));
        }
        for leaf in text.leaves(range, top) {
            let (kind, name) = match leaf.kind {
                LeafKind::Text => (Kind::Text, Name::EMPTY),
                LeafKind::Comment => (Kind::Comment, Name::EMPTY),
                LeafKind::Instruction => {
                    (Kind::Instruction, self.intern(text.instruction(leaf.span.clone()).0))
                }
            };
            self.put_in(filling, read(kind, name, leaf.span));
        }
    }

    #[inline]
    fn put_in(&self, filling: &mut Filling<'s>, data: Data<'s>) {
        match &mut filling.early {
            Some(early) if early.len() < EARLY => return early.push(data),
            Some(_) => self.put_in_early(filling),
            None => {}
        }
        let arena = &mut *self.arena.borrow_mut();
        let id = match filling.present {
            None => id_of(arena, filling.parent).append_value(data, arena),
            Some(next) => id_of(arena, next).insert_before_value(data, arena),
        };
        self.note_element_node(&data, handle(id));
    }

    #[inline]
    fn put_in_early(&self, filling: &mut Filling<'s>) {
        let Some(early) = &filling.early else { return };
        let arena = &mut *self.arena.borrow_mut();
        let parent = id_of(arena, filling.parent);
        early
            .iter()
            .rev()
            .for_each(|data| self.note_element_node(data, handle(parent.prepend_value(*data, arena))));
        filling.early = None;
    }

    #[inline]
    fn note_element_node(&self, data: &Data, node: Node) {
        if data.kind == Kind::Element {
            self.sources.borrow_mut()[data.source as usize].nodes[data.extent as usize] = node.0.get();
        }
    }

    #[inline(always)]
    pub(super) fn open_attributes(&self, node: Node) {
        let data = self.data(node);
        if data.kind == Kind::Element && !data.flags.contains(Flags::ATTRIBUTES_OPEN) {
            self.read_attributes(node);
        }
    }

    #[inline(never)]
    fn read_attributes(&self, owner: Node) {
        let element = &self.data(owner);
        let source = self.source_of(element);
        let tag_end = source.elements()[element.extent as usize].content as usize - 1;
        let (mut last, appended) = (None, element.link);
        for (rank, attribute) in source.attributes(element.extent).enumerate() {
            let span = attribute.span.clone().unwrap_or(tag_end..tag_end);
            let name = self.intern(attribute.name);
            let mut data =
                Data::read(Kind::Attribute, name, element.source, span.start as u32, span.end as u32);
            data.label = (rank as u32 + 1).saturating_mul(16);
            data.flags.set(Flags::DEFAULTED, attribute.span.is_none());
            data.flags.set(
                Flags::DECLARES,
                element.flags.contains(Flags::DECLARES) && self.declared_prefix(name).is_some(),
            );
            let value = source.attribute_value(element.extent, &attribute);
            let as_written =
                matches!(value, Cow::Borrowed(value) if !span.is_empty() && value == quoted(source, &data));
            if !as_written {
                data.spelling = Some(self.spell(Spelling::Source { source, span, value: self.keep(&value) }));
            }
            last = Some(self.allocate_attribute(owner, last, data));
        }
        if let (Some(mut last), Some(first)) = (last, appended) {
            let appended: SmallVec<[Node; 4]> =
                std::iter::successors(Some(first), |&node| self.next_attribute(node)).collect();
            let arena = &mut *self.arena.borrow_mut();
            for node in appended {
                id_of(arena, std::mem::replace(&mut last, node)).insert_after(id_of(arena, node), arena);
            }
        }
        self.update(owner, |owner| owner.flags |= Flags::ATTRIBUTES_OPEN);
    }
}

/// Whether a stretch of content is text that is its own value. The search runs on into the markup after it, since
/// that spares it the slow way with the last few bytes.
#[inline]
pub(super) fn is_plain(source: &Source, span: Range<usize>) -> bool {
    let bytes = source.text().as_bytes();
    find(&bytes[..bytes.len().min(span.end + 16)], span.start, *b"<&\r") >= span.end
}

/// What stands between the quotes of a written attribute.
#[inline]
pub(super) fn quoted<'s>(source: &'s Source, attribute: &Data) -> &'s str {
    let written = &source.text()[attribute.start as usize..attribute.extent as usize - 1];
    let quote = written.bytes().position(|byte| matches!(byte, b'"' | b'\'')).unwrap_or(written.len() - 1);
    &written[quote + 1..]
}
