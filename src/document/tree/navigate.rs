//! Moving about the tree. The `_element` moves read the tape, and make nodes only for what is wanted.

use std::iter::successors;

use super::node::Data;
use super::{Flags, Kind, Name, Node, Tree};
use crate::document::read::NO_PARENT;

impl<'s> Tree<'s> {
    /// The parent of an attribute or namespace node is its element.
    #[inline(always)]
    pub fn parent(&self, node: Node) -> Option<Node> {
        self.link(node, |n| n.parent()).or_else(|| {
            let data = self.data(node);
            data.link.filter(|_| matches!(data.kind, Kind::Attribute | Kind::Namespace))
        })
    }

    /// The ancestors, from the parent upwards.
    pub fn ancestors(&self, node: Node) -> impl Iterator<Item = Node> {
        successors(self.parent(node), |&n| self.parent(n))
    }

    /// The root of its document; the outermost node around it, if it is in none.
    #[inline]
    pub fn top(&self, node: Node) -> Node {
        self.ancestors(node).last().unwrap_or(node)
    }

    pub fn is_in_document(&self, node: Node) -> bool {
        self.top(node) == self.root()
    }

    /// Whether `inner` is `outer`, or a descendant or attribute at any depth.
    pub fn contains(&self, outer: Node, inner: Node) -> bool {
        outer == inner || self.ancestors(inner).any(|ancestor| ancestor == outer)
    }

    #[inline]
    pub fn first_child(&self, node: Node) -> Option<Node> {
        self.open(node);
        self.link(node, |n| n.first_child())
    }

    #[inline]
    pub fn last_child(&self, node: Node) -> Option<Node> {
        self.open(node);
        self.link(node, |n| n.last_child())
    }

    /// An attribute has no siblings.
    #[inline]
    pub fn next_sibling(&self, node: Node) -> Option<Node> {
        self.open(self.link(node, |n| n.parent())?);
        self.link(node, |n| n.next_sibling())
    }

    #[inline]
    pub fn previous_sibling(&self, node: Node) -> Option<Node> {
        self.open(self.link(node, |n| n.parent())?);
        self.link(node, |n| n.previous_sibling())
    }

    #[inline]
    pub fn children(&self, node: Node) -> impl Iterator<Item = Node> {
        successors(self.first_child(node), |&child| self.link(child, |n| n.next_sibling()))
    }

    /// The children that are in the arena, in order, opening nothing. Any others are untouched.
    pub fn known_children(&self, node: Node) -> impl Iterator<Item = Node> {
        successors(self.first_known_child(node), |&child| self.next_known_sibling(child))
    }

    #[inline]
    pub fn first_known_child(&self, node: Node) -> Option<Node> {
        self.sort_children(node);
        self.link(node, |n| n.first_child())
    }

    /// The next sibling that is in the arena. Start with [`Tree::first_known_child`], which puts those in order.
    #[inline]
    pub fn next_known_sibling(&self, node: Node) -> Option<Node> {
        self.link(node, |n| n.next_sibling())
    }

    /// The node after `node` in document order, within `scope`; never an attribute.
    #[inline]
    pub fn next_inside(&self, scope: Node, node: Node) -> Option<Node> {
        self.first_child(node).or_else(|| self.next_beyond(scope, node))
    }

    /// Like [`Tree::next_inside`], but passing over the descendants of `node`.
    pub fn next_beyond(&self, scope: Node, mut node: Node) -> Option<Node> {
        while node != scope {
            if let Some(next) = self.next_sibling(node) {
                return Some(next);
            }
            node = self.parent(node)?;
        }
        None
    }

    /// The descendants in document order. The node itself is not among them.
    pub fn descendants(&self, node: Node) -> impl Iterator<Item = Node> {
        successors(self.first_child(node), move |&n| self.next_inside(node, n))
    }

    /// Namespace declarations are among the attributes here.
    #[inline(always)]
    pub fn first_attribute(&self, node: Node) -> Option<Node> {
        self.open_attributes(node);
        let data = self.data(node);
        data.link.filter(|_| data.kind == Kind::Element)
    }

    #[inline]
    pub fn next_attribute(&self, attribute: Node) -> Option<Node> {
        self.link(attribute, |n| n.next_sibling())
    }

    #[inline]
    pub fn previous_attribute(&self, attribute: Node) -> Option<Node> {
        self.open_attributes(self.parent(attribute)?);
        self.link(attribute, |n| n.previous_sibling())
    }

    #[inline]
    pub fn attributes(&self, node: Node) -> impl Iterator<Item = Node> {
        successors(self.first_attribute(node), |&attribute| self.next_attribute(attribute))
    }

    /// Whether the attributes that an element was read with have no nodes yet, and so are unchanged.
    #[inline]
    pub fn has_unopened_attributes(&self, node: Node) -> bool {
        self.kind(node) == Kind::Element && !self.flags(node).contains(Flags::ATTRIBUTES_OPEN)
    }

    /// The new attributes that follow the [unopened](Tree::has_unopened_attributes) ones.
    #[inline]
    pub fn appended_attributes(&self, element: Node) -> impl Iterator<Item = Node> {
        successors(self.data(element).link, |&attribute| self.next_attribute(attribute))
    }

    /// The attribute with this name as written.
    #[inline]
    pub fn attribute(&self, node: Node, name: Name) -> Option<Node> {
        self.attributes(node).find(|&attribute| self.name(attribute) == name)
    }

    /// The first child element whose name is wanted.
    #[inline]
    pub fn first_element(&self, parent: Node, want: impl Fn(Name) -> bool) -> Option<Node> {
        let data = self.data(parent);
        if data.is_closed() {
            let index = self.find_on_tape(&data, self.tape_inside(&data).start, want)?;
            return Some(self.child_at(parent, data.source, index));
        }
        self.find_in_arena(self.link(parent, |n| n.first_child()), |n| n.next_sibling(), want)
    }

    /// Whether some child element's name is wanted. It makes no node.
    #[inline]
    pub fn has_element(&self, parent: Node, want: impl Fn(Name) -> bool) -> bool {
        let data = self.data(parent);
        if data.is_closed() {
            return self.find_on_tape(&data, self.tape_inside(&data).start, want).is_some();
        }
        self.find_in_arena(self.link(parent, |n| n.first_child()), |n| n.next_sibling(), want).is_some()
    }

    /// True only of an untouched element that has no element in it.
    #[inline]
    pub fn was_read_without_elements(&self, node: Node) -> bool {
        let data = self.data(node);
        self.is_pristine(&data) && self.tape_inside(&data).is_empty()
    }

    /// The nearest following sibling element whose name is wanted.
    #[inline]
    pub fn next_element(&self, node: Node, want: impl Fn(Name) -> bool) -> Option<Node> {
        let parent = self.link(node, |n| n.parent())?;
        let data = self.data(parent);
        if data.is_closed() {
            let next = self.source_of(&data).elements()[self.data(node).extent as usize].next;
            let index = self.find_on_tape(&data, next, want)?;
            return Some(self.child_at(parent, data.source, index));
        }
        self.find_in_arena(self.link(node, |n| n.next_sibling()), |n| n.next_sibling(), want)
    }

    /// The nearest preceding sibling element whose name is wanted.
    #[inline]
    pub fn previous_element(&self, node: Node, want: impl Fn(Name) -> bool) -> Option<Node> {
        let parent = self.data(self.link(node, |n| n.parent())?);
        if parent.is_closed() {
            return self.find_back_on_tape(&parent, self.data(node).extent, want);
        }
        self.find_in_arena(self.link(node, |n| n.previous_sibling()), |n| n.previous_sibling(), want)
    }

    /// The last child element whose name is wanted.
    pub fn last_element(&self, parent: Node, want: impl Fn(Name) -> bool) -> Option<Node> {
        let data = self.data(parent);
        if data.is_closed() {
            return self.find_back_on_tape(&data, self.tape_inside(&data).end, want);
        }
        self.find_in_arena(self.link(parent, |n| n.last_child()), |n| n.previous_sibling(), want)
    }

    /// The first element after `node` in document order, within `scope`, whose name is wanted.
    /// With `enter`, the descendants of `node` count.
    pub fn next_element_inside(
        &self,
        scope: Node,
        mut node: Node,
        mut enter: bool,
        want: impl Fn(Name) -> bool,
    ) -> Option<Node> {
        loop {
            let mut next = None;
            if enter {
                let data = self.data(node);
                if self.is_pristine(&data) {
                    let inside = self.tape_inside(&data);
                    if let Some(found) = self.scan_tape(data.source, inside.start, inside.end, &want) {
                        return Some(found);
                    }
                } else if data.is_closed() {
                    next = self.next_in_closed(&data, self.tape_inside(&data).start, &want);
                } else {
                    next = self.first_element(node, |_| true);
                }
            }
            while next.is_none() {
                if node == scope {
                    return None;
                }
                let parent = self.parent(node)?;
                let (data, own) = (self.data(parent), self.data(node));
                if self.is_pristine(&data) && own.kind == Kind::Element {
                    let after = self.tape_inside(&own).end;
                    if let Some(found) =
                        self.scan_tape(data.source, after, self.tape_inside(&data).end, &want)
                    {
                        return Some(found);
                    }
                } else if data.is_closed() && own.kind == Kind::Element {
                    next = self.next_in_closed(&data, self.tape_inside(&own).end, &want);
                } else {
                    next = self.next_element(node, |_| true);
                }
                node = parent;
            }
            (node, enter) = (next?, true);
            if want(self.name(node)) {
                return Some(node);
            }
        }
    }

    /// From `index` on in a closed parent: the first wanted element at any depth, or an earlier child that has a
    /// node and so may have been edited.
    #[inline]
    fn next_in_closed(&self, parent: &Data, index: u32, want: impl Fn(Name) -> bool) -> Option<Node> {
        let found = {
            let attached = &self.sources.borrow()[parent.source as usize];
            let (elements, end) = (attached.source.elements(), self.tape_inside(parent).end);
            let stops = |&at: &u32| {
                attached.node(at).is_some() || want(attached.names[elements[at as usize].name as usize])
            };
            (index..end).find(stops)?
        };
        Some(self.element_at(parent.source, found))
    }

    /// Whether the tape still tells all that is inside a root or element.
    #[inline]
    pub(super) fn is_pristine(&self, data: &Data) -> bool {
        matches!(data.kind, Kind::Element | Kind::Root)
            && !data.flags.intersects(Flags::TOUCHED | Flags::NEW | Flags::COPY)
    }

    /// The first wanted element at any depth in a pristine part of the tape.
    #[inline]
    fn scan_tape(&self, source: u32, start: u32, end: u32, want: impl Fn(Name) -> bool) -> Option<Node> {
        let found = {
            let attached = &self.sources.borrow()[source as usize];
            let part = &attached.source.elements()[start as usize..end as usize];
            part.iter().position(|element| want(attached.names[element.name as usize]))?
        };
        Some(self.element_at(source, start + found as u32))
    }

    /// An element under a closed parent may have been renamed.
    #[inline]
    fn name_on_tape(&self, source: u32, index: u32) -> Name {
        let attached = &self.sources.borrow()[source as usize];
        match attached.node(index) {
            Some(node) => self.name(node),
            None => attached.names[attached.source.elements()[index as usize].name as usize],
        }
    }

    /// The first wanted child of a closed parent, from `index` on.
    #[inline]
    fn find_on_tape(&self, parent: &Data, mut index: u32, want: impl Fn(Name) -> bool) -> Option<u32> {
        let attached = &self.sources.borrow()[parent.source as usize];
        let (elements, end) = (attached.source.elements(), self.tape_inside(parent).end);
        let is_touched = parent.flags.contains(Flags::TOUCHED);
        while index < end {
            let element = &elements[index as usize];
            let renamed = if is_touched { attached.node(index).map(|node| self.name(node)) } else { None };
            if want(renamed.unwrap_or_else(|| attached.names[element.name as usize])) {
                return Some(index);
            }
            index = element.next;
        }
        None
    }

    fn find_back_on_tape(&self, parent: &Data, mut index: u32, want: impl Fn(Name) -> bool) -> Option<Node> {
        let elements = self.source_of(parent).elements();
        let own = if parent.kind == Kind::Root { NO_PARENT } else { parent.extent };
        let first = self.tape_inside(parent).start;
        while index > first {
            index -= 1;
            while elements[index as usize].parent != own {
                index = elements[index as usize].parent;
            }
            if want(self.name_on_tape(parent.source, index)) {
                return Some(self.element_at(parent.source, index));
            }
        }
        None
    }

    #[inline]
    fn find_in_arena(
        &self,
        first: Option<Node>,
        step: impl Fn(&indextree::Node<Data<'s>>) -> Option<indextree::NodeId>,
        want: impl Fn(Name) -> bool,
    ) -> Option<Node> {
        let arena = self.arena.borrow();
        let mut node = first?;
        loop {
            let entry = &arena.as_slice()[node.index()];
            if entry.get().kind == Kind::Element && want(entry.get().name) {
                return Some(node);
            }
            node = super::arena::handle(step(entry)?);
        }
    }
}
