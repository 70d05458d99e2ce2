//! Asking for memory before it is needed. In a large document, most of a node's time goes to waiting for it.

use super::{Flags, Kind, Node, Tree};
use crate::document::read::Source;

/// The size of a line of the processor's cache.
const LINE: usize = 64;
/// A tree with fewer elements stays in the cache anyway.
const LARGE: usize = 1 << 14;

/// Starts to bring an item into the cache, if there is one, and does not wait.
#[inline(always)]
fn fetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(item) = items.get(index) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: the instruction is only a hint, which reads nothing, and every x86-64 processor has it.
        // It takes about a tenth off the time of grouping 50 MB.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(item).cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, index);
}

impl Source {
    /// Fetches the start of an element, with its part of the tape.
    #[inline]
    pub fn fetch(&self, element: u32, span: std::ops::Range<usize>) {
        span.step_by(LINE).take(8).for_each(|at| fetch(self.text().as_bytes(), at));
        [0, 2, 4, 6].into_iter().for_each(|later| fetch(self.elements(), element as usize + later));
    }

    /// Fetches the first text of an element that is needed soon, and the tape of one that is needed after that.
    #[inline]
    pub(super) fn fetch_starts(&self, [soon, later]: [Option<u32>; 2]) {
        later.into_iter().for_each(|later| fetch(self.elements(), later as usize));
        if let Some(soon) = soon {
            let start = self.elements()[soon as usize].start as usize;
            self.fetch(soon, start..start + 3 * LINE);
        }
    }

    /// Fetches the text after each sibling from `next` on that comes before `limit` on the tape, and passes them.
    #[inline]
    pub fn fetch_ends(&self, next: &mut u32, limit: u32) {
        while *next < limit && self.elements().len() >= LARGE {
            let element = &self.elements()[*next as usize];
            fetch(self.text().as_bytes(), element.end as usize);
            fetch(self.elements(), *next as usize + 128);
            *next = element.next;
        }
    }
}

impl Tree<'_> {
    #[inline]
    pub fn is_large(&self) -> bool {
        self.source().elements().len() >= LARGE
    }

    /// For a walk in document order that has got to `node`: fetches what it is likely to read soon.
    #[inline]
    pub fn fetch_ahead(&self, node: Node) {
        let data = self.data(node);
        if self.is_large()
            && data.kind == Kind::Element
            && data.source == 0
            && !data.flags.contains(Flags::NEW)
        {
            const AHEAD: u32 = 48;
            let (source, index) = (self.source(), data.extent + AHEAD);
            fetch(source.elements(), (index + AHEAD) as usize);
            let length = (source.elements()[data.extent as usize].end - data.start) as usize;
            let start = source.elements().get(index as usize).map_or(0, |later| later.start as usize);
            source.fetch(index + AHEAD, start..start + length + LINE);
        }
    }

    #[inline]
    pub fn fetch_node(&self, node: Node) {
        let arena = self.arena.borrow();
        fetch(arena.as_slice(), node.index());
        fetch(arena.as_slice(), node.index() + 1);
    }

    /// Fetches the siblings on both sides of a node.
    #[inline]
    pub fn fetch_neighbours(&self, node: Node) {
        let sides = [self.link(node, |n| n.previous_sibling()), self.link(node, |n| n.next_sibling())];
        sides.into_iter().flatten().for_each(|side| self.fetch_node(side));
    }

    /// Fetches the text of a leaf some way after this one. Those that were read together lie together in the arena.
    #[inline]
    pub(super) fn fetch_later_leaf(&self, leaf: Node) {
        let arena = self.arena.borrow();
        if let Some(later) = arena.as_slice().get(leaf.index() + 8).filter(|_| self.is_large()) {
            fetch(arena.as_slice(), leaf.index() + 24);
            fetch(self.source().text().as_bytes(), later.get().start as usize);
        }
    }

    /// Fetches how a new element's children were read. They may have come from anywhere, and each link between
    /// them has to be waited for, so the walk goes from both ends at once.
    pub fn fetch_children(&self, parent: Node) {
        let mut ends = self.link(parent, |n| n.first_child()).zip(self.link(parent, |n| n.last_child()));
        while let Some((first, last)) = ends.filter(|(first, last)| first != last) {
            for data in [self.data(first), self.data(last)] {
                fetch(self.source().elements(), data.extent as usize);
                fetch(self.source().text().as_bytes(), data.start.saturating_sub(1) as usize);
            }
            let next = self.link(first, |n| n.next_sibling()).filter(|&next| next != last);
            ends = next.zip(self.link(last, |n| n.previous_sibling()));
            ends.into_iter().flat_map(<[Node; 2]>::from).for_each(|node| self.fetch_node(node));
        }
    }

    /// Fetches the text at both ends of each node, which tells how it stood on its lines.
    #[inline]
    pub fn fetch_edges(&self, nodes: impl Iterator<Item = Node>) {
        for origin in nodes.take_while(|_| self.is_large()).filter_map(|node| self.origin(node)) {
            let text = origin.source.text().as_bytes();
            [origin.span.start.saturating_sub(1), origin.span.end].into_iter().for_each(|at| fetch(text, at));
        }
    }
}
