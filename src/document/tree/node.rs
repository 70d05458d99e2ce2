//! Node handles, and what the arena holds for each.

use std::num::NonZeroU32;
use std::ops::Range;

use super::{Name, Spelling};
use crate::document::read::Source;

/// A node of one [`Tree`](super::Tree). Nodes are never freed, so a handle never goes stale.
/// The order of handles is not document order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub(super) NonZeroU32);

impl Node {
    /// A small dense number, for side tables.
    #[inline]
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Root,
    Element,
    /// Also a namespace declaration: see [`Flags::DECLARES`].
    Attribute,
    Text,
    Comment,
    Instruction,
    Namespace,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Flags: u16 {
        /// All its children are in the arena. Until then, only those that were asked for are.
        const OPEN = 1;
        /// All its attributes are in the arena. Until then, only new ones that were put last are.
        const ATTRIBUTES_OPEN = 1 << 1;
        /// It, or something inside it, was edited. An edit that was undone may leave this and the next two set.
        const TOUCHED = 1 << 2;
        /// Its name or one of its attributes was edited.
        const TAG_EDITED = 1 << 3;
        /// A child was bound or unbound.
        const CHILDREN_EDITED = 1 << 4;
        /// A primitive bound it to its parent: it is new, a copy, or has moved.
        const ARRIVED = 1 << 5;
        /// It has no source.
        const NEW = 1 << 6;
        /// It is, or lies in, a copy; it has the source of its original.
        const COPY = 1 << 7;
        /// An attribute that only the internal subset gives.
        const DEFAULTED = 1 << 8;
        /// An attribute that is a namespace declaration, or an element that may have one.
        const DECLARES = 1 << 9;
        /// An element from `mark` or `tokenize`, whose prefix has no meaning yet.
        const UNSETTLED = 1 << 10;
        /// The labels of its children and attributes no longer show their order.
        const LABELS_STALE = 1 << 11;
        /// It is not open, and the children that it has in the arena are out of order.
        const UNSORTED = 1 << 12;
        /// A text that it had was bound elsewhere. This tells the writer moved layout from stripped layout.
        const TEXT_MOVED_OUT = 1 << 13;
        /// It has moved twice, and layout would have given it a line of its own in the place between.
        const HAD_LINE = 1 << 14;
        /// A new element of the final result whose content is events: see [`Tree::leave_unmade`](super::Tree::leave_unmade).
        const UNMADE = 1 << 15;
    }
}

bitflags::bitflags! {
    /// What a literal or a conversion says of a node that it has placed.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Marks: u8 {
        /// It is a child of a literal's element, which has decided whether it gets a line.
        const PLACED = 1;
        /// The literal has a line end before it.
        const STARTS_LINE = 1 << 1;
        /// The literal has a line end before its end tag.
        const ENDS_ON_A_LINE = 1 << 2;
        /// The literal gives it an end tag, which it keeps even when it is empty.
        const END_TAG = 1 << 3;
        /// A declaration that holds only until its tree is put somewhere.
        const PROVISIONAL = 1 << 4;
        /// A conversion copied it because a rule asked for that.
        const ASKED_FOR = 1 << 5;
        /// The same holds for all that is inside it.
        const VERBATIM = 1 << 6;
        /// It is a step of a right side, and a literal that is written on one line.
        const ONE_LINE = 1 << 7;
    }
}

/// Where a node, or the original of a copy, was read.
#[derive(Clone, Debug)]
pub struct Origin<'s> {
    pub source: &'s Source,
    /// Whether `source` is the document being run.
    pub is_main: bool,
    /// All its markup. Of a merged text, that of the first piece; empty for a defaulted attribute.
    pub span: Range<usize>,
    /// An element's index in the source's tape.
    pub element: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Data<'s> {
    pub kind: Kind,
    pub flags: Flags,
    pub marks: Marks,
    pub name: Name,
    /// An index into the tree's sources.
    pub source: u32,
    pub start: u32,
    /// An element's index in the tape; where any other node ends.
    pub extent: u32,
    /// An element's first attribute; the owner of an attribute or namespace node.
    pub link: Option<Node>,
    /// A number that rises from sibling to sibling, so that two can be ordered without a walk.
    pub label: u32,
    /// The parent that it was first unbound from.
    pub home: Option<Node>,
    /// Its value and how that is written. It is `None` while both are read from the source.
    pub spelling: Option<&'s Spelling<'s>>,
}

impl Data<'_> {
    #[inline]
    pub fn read(kind: Kind, name: Name, source: u32, start: u32, extent: u32) -> Self {
        let (flags, marks, label) = (Flags::empty(), Marks::empty(), start);
        Data {
            kind,
            flags,
            marks,
            name,
            source,
            start,
            extent,
            link: None,
            label,
            home: None,
            spelling: None,
        }
    }

    #[inline]
    pub fn new(kind: Kind, name: Name) -> Self {
        let flags = Flags::NEW | Flags::OPEN | Flags::ATTRIBUTES_OPEN;
        Data { flags, ..Data::read(kind, name, 0, 0, 0) }
    }

    /// Whether its children are still told by the tape.
    #[inline]
    pub fn is_closed(&self) -> bool {
        matches!(self.kind, Kind::Element | Kind::Root) && !self.flags.contains(Flags::OPEN)
    }
}
