//! The values that a short path selects, read from the tape without making a node.

use std::borrow::Cow;
use std::convert::Infallible;

use smallvec::SmallVec;

use super::node::Data;
use super::{Flags, Kind, Name, Node, Tree};
use crate::document::pool;
use crate::document::read::Source;

/// No table spares a path its walk, so it is followed only in an element with at most so many descendants.
const MOST_DESCENDANTS: usize = 128;
/// Starting a thread pays for so many elements.
const PER_THREAD: usize = 8192;
/// So many elements are handed to a thread at a time.
const BATCH: usize = 1024;

/// Steps to child elements, and then perhaps to an attribute, each by its name as written.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ShortPath {
    pub children: SmallVec<[Name; 2]>,
    pub attribute: Option<Name>,
}

/// A path with all that following it needs. Unlike a tree, threads can share it.
struct Follower<'a, 's> {
    source: &'s Source,
    names: &'a [Name],
    attribute: Option<&'s str>,
}

impl<'s> Follower<'_, 's> {
    /// Gives `take` the values in document order, and is false if that stopped it.
    fn each(&self, element: u32, steps: &[Name], take: &mut impl FnMut(Cow<'s, str>) -> bool) -> bool {
        let Some((&name, rest)) = steps.split_first() else {
            return match self.attribute {
                Some(name) => self.source.value_of_attribute(element, name).is_none_or(take),
                None => take(self.source.string_value(element)),
            };
        };
        let elements = self.source.elements();
        let (mut child, end) = (element + 1, elements[element as usize].next);
        while child < end {
            let own = &elements[child as usize];
            if self.names[own.name as usize] == name && !self.each(child, rest, take) {
                return false;
            }
            child = own.next;
        }
        true
    }
}

impl<'s> Tree<'s> {
    /// Gives `take` the values that a path with a child step selects, and tells whether that never stopped it.
    /// It is `None`, with nothing given, if the tape cannot tell.
    #[inline]
    pub fn each_value(
        &self,
        from: Node,
        path: &ShortPath,
        mut take: impl FnMut(Cow<'s, str>) -> bool,
    ) -> Option<bool> {
        let data = self.data(from);
        let is_as_read = data.kind == Kind::Element
            && !data.flags.intersects(Flags::CHILDREN_EDITED | Flags::NEW | Flags::COPY)
            && !self.assumed.is_noting.get()
            && self.tape_inside(&data).len() <= MOST_DESCENDANTS
            && !self.has_touched_child(from, &data);
        is_as_read.then(|| {
            let attached = &self.sources.borrow()[data.source as usize];
            let attribute = path.attribute.map(|name| self.text_of(name));
            Follower { source: attached.source, names: &attached.names, attribute }.each(
                data.extent,
                &path.children,
                &mut take,
            )
        })
    }

    #[inline]
    fn has_touched_child(&self, node: Node, data: &Data) -> bool {
        data.flags.contains(Flags::TOUCHED)
            && (!data.is_closed()
                || self.known_children(node).any(|child| self.flags(child).contains(Flags::TOUCHED)))
    }

    /// Whether a root or element is untouched, and holds most of a source that has at least so many elements.
    pub fn is_most_of_its_source(&self, scope: Node, least: usize) -> bool {
        let data = self.data(scope);
        self.is_pristine(&data)
            && self.tape_inside(&data).len() >= least.max(self.source_of(&data).elements().len() / 2)
    }

    /// Gives `take` each of some elements of one source with each value that a path selects there, in order.
    /// It works on up to so many threads. False, with nothing given, if one of the elements has been touched.
    pub fn all_values(
        &self,
        nodes: &[Node],
        path: &ShortPath,
        threads: usize,
        mut take: impl FnMut(Node, Cow<'s, str>),
    ) -> bool {
        let source = nodes.first().map_or(0, |&node| self.data(node).source);
        let on_tape = |&node: &Node| {
            let data = self.data(node);
            (data.kind == Kind::Element && data.source == source && self.is_pristine(&data))
                .then_some((node, data.extent))
        };
        let Some(elements) =
            nodes.iter().map(on_tape).collect::<Option<Vec<_>>>().filter(|_| !self.assumed.is_noting.get())
        else {
            return false;
        };
        let attached = &self.sources.borrow()[source as usize];
        let attribute = path.attribute.map(|name| self.text_of(name));
        let follower = Follower { source: attached.source, names: &attached.names, attribute };
        let values_of = |elements: &[(Node, u32)]| {
            let mut values = Vec::with_capacity(elements.len());
            for (at, &(node, element)) in elements.iter().enumerate() {
                follower
                    .source
                    .fetch_starts([8, 16].map(|ahead| elements.get(at + ahead).map(|later| later.1)));
                follower.each(element, &path.children, &mut |value| {
                    values.push((node, value));
                    true
                });
            }
            values
        };
        let (threads, mut batches) = (threads.min(elements.len() / PER_THREAD), elements.chunks(BATCH));
        let give = |values: Vec<_>| {
            values.into_iter().for_each(|(node, value)| take(node, value));
            Ok::<(), Infallible>(())
        };
        pool::map_on_threads(threads, || Ok(batches.next()), values_of, give).is_ok()
    }
}
