//! Who read what. An attempt that fails leaves its reads here, and is tried again only when one of them changes.
//! What it read inside its own focus needs no note, since an edit there revisits the focus anyway.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Eval, Machine};
use crate::document::tree::{Name, Node};
use crate::rewrite::plan::NodeTest;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Watcher {
    /// The rules at this focus.
    Focus(Node),
    /// The solutions that were saved at this focus.
    Solutions(Node),
    /// Whether `within` or `except` selects this node.
    Region(Node),
    /// The rules at every focus in this subtree, whose names have changed their meaning.
    Subtree(Node),
    Cache(u32),
}

/// What was read of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Interest {
    /// What a node test asks of it.
    Name,
    /// Its name, parent and place.
    Itself,
    /// Those, and which siblings are next to it.
    Neighbours,
    /// Its children or attributes that might pass the test.
    Children(NodeTest),
    Attribute(Name),
    Below(NodeTest),
    Value,
    Anything,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Read {
    Node(Node, Interest),
    /// The stretch of a bucket from `after`, or from its start, up to its next node.
    Gap {
        table: u32,
        bucket: u32,
        after: Option<Node>,
    },
    Bucket {
        table: u32,
        bucket: u32,
    },
    Cache(u32),
    /// Which elements have which IDs.
    Ids,
}

type Watchers = SmallVec<[Watcher; 2]>;

/// Those who watch one node with one interest.
struct Group {
    interest: Interest,
    watchers: Watchers,
    /// The index of the same node's next group plus one, or 0 if there is none.
    next: u32,
}

#[derive(Default)]
pub(super) struct Watch {
    pub is_on: bool,
    pub inside_too: bool,
    /// Whether reads are kept for watchers, and not only shown to a fence.
    pub keeps: bool,
    /// The reads of the attempt under way.
    pub reads: Vec<Read>,
    /// For each node, the index of its first group plus one, or 0 if it has none.
    heads: Vec<u32>,
    groups: Vec<Group>,
    others: FxHashMap<Read, Watchers>,
    /// Whether anyone has watched a node for what lies below its children.
    pub looks_deep: bool,
}

impl Watch {
    pub fn clear(&mut self, is_on: bool) {
        self.reads.clear();
        if !self.is_idle() {
            *self = Watch::default();
        }
        (self.is_on, self.keeps) = (is_on, is_on);
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.groups.is_empty() && self.others.is_empty()
    }

    /// Has `watcher` woken by a change to any read but the first `start`.
    #[inline]
    pub fn commit(&mut self, start: usize, watcher: Watcher) {
        for index in start..if self.keeps { self.reads.len() } else { 0 } {
            let watchers = match self.reads[index] {
                Read::Node(node, Interest::Name | Interest::Itself) if watcher == Watcher::Focus(node) => {
                    continue;
                }
                Read::Node(node, interest) => self.group(node, interest),
                read => self.others.entry(read).or_default(),
            };
            if watchers.last() != Some(&watcher) {
                watchers.push(watcher);
            }
        }
        self.reads.truncate(start);
    }

    fn group(&mut self, node: Node, interest: Interest) -> &mut Watchers {
        if self.heads.len() <= node.index() {
            self.heads.resize((node.index() + 1).next_power_of_two(), 0);
        }
        let head = &mut self.heads[node.index()];
        let mut link = *head;
        while link != 0 && self.groups[link as usize - 1].interest != interest {
            link = self.groups[link as usize - 1].next;
        }
        if link == 0 {
            self.looks_deep |= matches!(interest, Interest::Below(_) | Interest::Value | Interest::Anything);
            self.groups.push(Group { interest, watchers: Watchers::new(), next: *head });
            (link, *head) = (self.groups.len() as u32, self.groups.len() as u32);
        }
        &mut self.groups[link as usize - 1].watchers
    }

    /// Moves the watchers of each interest in `node` that is `affected` to `woken`.
    #[inline]
    pub fn wake(&mut self, node: Node, woken: &mut Vec<Watcher>, affected: impl Fn(Interest) -> bool) {
        let mut link = self.heads.get(node.index()).copied().unwrap_or(0);
        while link != 0 {
            let group = &mut self.groups[link as usize - 1];
            if !group.watchers.is_empty() && affected(group.interest) {
                woken.extend(group.watchers.drain(..));
            }
            link = group.next;
        }
    }

    #[inline]
    pub fn has_readers(&self, read: Read) -> bool {
        self.others.contains_key(&read)
    }

    pub fn wake_readers(&mut self, read: Read, woken: &mut Vec<Watcher>) {
        woken.extend(self.others.remove(&read).into_iter().flatten());
    }
}

impl Machine<'_> {
    #[inline]
    pub(super) fn note(&mut self, node: Node, interest: Interest) {
        self.fence.inspect(|fence| fence.read(node, interest));
        self.remember(node, interest);
    }

    /// Adds to the reads of the attempt under way.
    #[inline]
    pub fn remember(&mut self, node: Node, interest: Interest) {
        let read = Read::Node(node, interest);
        if self.watch.keeps && self.watch.reads.last() != Some(&read) {
            self.watch.reads.push(read);
        }
    }

    /// Ends an attempt that found nothing to do. [`Machine::absorb`] gives `watcher` back when that may have changed.
    #[inline]
    pub fn leave_watcher(&mut self, watcher: Watcher) {
        if !self.watch.reads.is_empty() {
            self.watch.commit(0, watcher);
        }
        self.time += 1;
        self.caches.fresh_since = self.time;
    }
}

impl Eval<'_, '_> {
    #[inline]
    pub(super) fn watches(&self, outside: bool) -> bool {
        (outside || self.machine.watch.inside_too) && self.machine.watch.is_on
    }

    pub(super) fn note_language(&mut self, node: Node) {
        let (tree, name) = (self.tree, self.tree.intern("xml:lang"));
        for node in [node].into_iter().chain(tree.ancestors(node)) {
            self.machine.note(node, Interest::Itself);
            self.machine.note(node, Interest::Attribute(name));
        }
    }

    pub(super) fn note_ids(&mut self) {
        self.machine.fence.inspect(|fence| fence.read(self.tree.root(), Interest::Anything));
        if self.machine.watch.keeps {
            self.machine.watch.reads.push(Read::Ids);
        }
    }

    /// Notes a read of where some nodes stand in the whole document.
    pub(super) fn note_lineages(&mut self, nodes: &[Node]) {
        let (tree, mut seen) = (self.tree, FxHashSet::default());
        for &node in nodes {
            let lineage = [node].into_iter().chain(tree.ancestors(node));
            let unseen = lineage.take_while(|&node| nodes.len() == 1 || seen.insert(node));
            unseen.for_each(|node| self.machine.note(node, Interest::Itself));
        }
    }
}
