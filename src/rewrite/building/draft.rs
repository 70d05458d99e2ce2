//! A right side worked out for one solution: concrete nodes, names and values in flat buffers.
//!
//! Indices count from the start of a draft's own part of each buffer.

use std::ops::Range;

use super::compiled_right::{RightStepId, ValueId};
use crate::document::tree::{Kind, Marks, Name, Node};

/// An index into a draft's items.
pub type ItemId = u32;

/// A drafted solution. It can be applied once, by the builder that made it, until that is cleared.
#[derive(Clone, Debug)]
pub struct Draft {
    pub(super) context: Node,
    pub(super) focus: Node,
    pub(super) standing: Range<u32>,
    pub(super) deleted: Range<u32>,
    pub(super) items: Range<u32>,
    pub(super) rows: Range<u32>,
    pub(super) members: Range<u32>,
}

#[derive(Default)]
pub struct Buffers<'s> {
    /// The focus of each draft.
    pub foci: Vec<Node>,
    pub standing: Vec<Node>,
    /// Each with its index among the compiled right side's deleted variables.
    pub deleted: Vec<(Node, u32)>,
    /// In writing order: the items that are built under one follow it directly.
    pub items: Vec<Item<'s>>,
    /// In the writing order of their first steps.
    pub rows: Vec<Row>,
    pub members: Vec<Member>,
}

/// One node that the right side speaks of. Several items may turn out to be the same node.
#[derive(Clone, Copy, Debug)]
pub struct Item<'s> {
    pub source: Source,
    /// `None` until the node is made or found.
    pub node: Option<Node>,
    pub kind: Kind,
    pub right_step: RightStepId,
    /// Where the items under it end.
    pub end: ItemId,
    pub name: Option<NewName>,
    pub value: Option<NewValue<'s>>,
    /// Worked out while applying: whether its value has replaced another.
    pub overwrites: bool,
    /// What a literal says of its layout.
    pub marks: Marks,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    Context,
    Root,
    FocusParent,
    /// The parent that this item has afterwards.
    Parent(ItemId),
    Reused,
    /// Reused, as a member of a list.
    Listed,
    /// With the parent of its original, if it takes bindings from there.
    Copy(Option<Node>),
    New,
    /// `[?]` under this item, which had no such child when it was drafted.
    Ensure(ItemId),
    /// `[? by …]` under this item, with the parent in which its draft has looked. It has a node if it found one.
    Sought(ItemId, Option<Node>),
    /// The text that `[. = E]` gives an element; the message of `warn` or `fail`.
    Content,
    /// A list member that has left the document, or something under it.
    Dropped,
}

#[derive(Clone, Copy, Debug)]
pub struct NewName {
    pub name: Name,
    /// The namespace that the node must be in. It then gets another prefix if the one in `name` is taken.
    pub uri: Option<Name>,
    /// Whether no other prefix in scope will do.
    pub insists: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct NewValue<'s> {
    pub text: &'s str,
    pub id: ValueId,
    /// The context node that it was computed at.
    pub context: Node,
    /// Whether it is a path that selected nothing.
    pub is_missing: bool,
    /// Of a path that selected several nodes: one whose value is not the first one's, and so is not written.
    pub passed_over: Option<Node>,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub kind: RowKind,
    /// The parent, or the neighbour, of its members.
    pub owner: ItemId,
    pub members: Range<u32>,
    pub permutes: bool,
    /// Worked out while applying: the parent of its members.
    pub parent: Option<Node>,
    /// Worked out while applying: whether something may be left to place.
    pub is_open: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowKind {
    Children,
    Attribute,
    /// The text of `[. = E]` on an element.
    Content,
    After,
    Before,
    /// `between`, on a list whose members are spoken of where they stand.
    DirectlyAfter,
    /// A list that is ordered `by`. It gives no node a parent.
    Sorted,
}

#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub item: ItemId,
    /// The step that put it into the row: for a separator, the list's.
    pub right_step: RightStepId,
    pub link: Link,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    Comma,
    Sibling,
    Separator,
    /// It takes no part in the row, unless it is found to be orphaned.
    Absent,
}

impl<'s> Item<'s> {
    #[inline]
    pub fn new(source: Source, node: Option<Node>, kind: Kind, right_step: RightStepId) -> Self {
        Item {
            source,
            node,
            kind,
            right_step,
            end: 0,
            name: None,
            value: None,
            overwrites: false,
            marks: Marks::empty(),
        }
    }

    /// Whether the application makes its node, unless it finds one after all.
    #[inline]
    pub fn is_new(&self) -> bool {
        matches!(self.source, Source::New | Source::Ensure(_) | Source::Sought(..))
    }

    #[inline]
    pub fn is_reused(&self) -> bool {
        matches!(self.source, Source::Reused | Source::Listed)
    }
}

impl Buffers<'_> {
    #[inline]
    pub fn clear(&mut self) {
        self.foci.clear();
        self.standing.clear();
        self.deleted.clear();
        self.items.clear();
        self.rows.clear();
        self.members.clear();
    }
}

#[inline]
pub fn wide(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}
