//! Edits so plain that the bytes of the result can be told from the source alone, with no tree that holds it.
//!
//! Each function gives `None` where the writer might do anything else, or where two edits might meet.
//! The caller then edits the tree after all.

mod children;
mod tags;

use std::cell::OnceCell;
use std::ops::Range;

use super::shift::is_preformatted;
use super::{Habits, Layout, Receiver};
use crate::diagnostic::Result;
use crate::document::read::{Element, Piece, Source};
use crate::document::tree::{Kind, Name, Node, Tree};

/// An edit of nodes that are as they were read. No name in it needs a declaration.
#[derive(Debug)]
pub enum PlainEdit<'s> {
    Rename(Node, Name),
    SetAttribute(Node, Name, &'s str),
    /// Gives a text, or the one text of an element, a value.
    SetText(Node, &'s str),
    Delete(Node),
    /// Puts an element's children in its place.
    Unwrap(Node),
    /// Puts a literal's element in the place of this one, and gives it all the children.
    Retag(Node, NewTag<'s>),
    /// Puts an element with only this text among children that have other names.
    Insert {
        parent: Node,
        is_first: bool,
        tag: NewTag<'s>,
        text: &'s str,
    },
    /// Changes nothing, but counts on no edit removing the node.
    Keep(Node),
}

#[derive(Debug)]
pub struct NewTag<'s> {
    pub name: Name,
    pub attributes: Vec<(Name, &'s str)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    /// The bytes stay, and no other splice may have them.
    Claims,
    Changes,
    /// The nodes that start in these bytes are gone.
    Removes,
}

/// Bytes of the source, and the new text that takes their place.
struct Splice {
    old: Range<u32>,
    new: Range<u32>,
    /// Whether the first and the last of the old bytes stay, and are only claimed.
    edges: [bool; 2],
    effect: Effect,
}

pub struct Splices<'s> {
    source: &'s Source,
    layout: Layout,
    habits: OnceCell<Habits>,
    list: Vec<Splice>,
    /// All the new text. From `written` on it belongs to the next splice.
    text: String,
    written: u32,
    /// By element of the tape: the names of the attributes that are edited, and of the children that are added.
    attributes: Vec<(u32, Name)>,
    inserted: Vec<(u32, Name)>,
    /// The distinct names that elements have been given.
    given: Vec<Name>,
    /// The elements that have left their parents, and whether each took a line along.
    removed: Vec<(u32, bool)>,
    /// Where the nodes start that must not be removed.
    kept: Vec<u32>,
    moves_children: bool,
    /// Whether blanks may be content anywhere in the source.
    may_preserve: bool,
}

impl<'s> Splices<'s> {
    /// `habits` are those of a larger document that the source is a part of.
    pub fn new(source: &'s Source, layout: Layout, habits: Option<&Habits>) -> Option<Self> {
        let is_plain = source.is_as_in_file()
            && !(source.is_merged() || source.assumes_any() || source.has_subset())
            && !source.prolog().is_version_1_1();
        is_plain.then(|| Splices {
            source,
            layout,
            habits: habits.cloned().map(OnceCell::from).unwrap_or_default(),
            list: Vec::new(),
            text: String::new(),
            written: 0,
            attributes: Vec::new(),
            inserted: Vec::new(),
            given: Vec::new(),
            removed: Vec::new(),
            kept: Vec::new(),
            moves_children: false,
            may_preserve: source.element_names().iter().any(|name| is_preformatted(name))
                || source.attribute_names().iter().any(|name| &**name == "xml:space"),
        })
    }

    /// Tells whether the edit changes anything.
    #[inline]
    pub fn add(&mut self, tree: &Tree, edit: &PlainEdit) -> Option<bool> {
        let span = |node| Some(tree.origin(node)?.span);
        let index = |node| tree.origin(node)?.element;
        let is_attribute = |node| tree.kind(node) == Kind::Attribute;
        match *edit {
            PlainEdit::SetAttribute(element, name, value) => {
                return self.set_attribute(index(element)?, (name, tree.text_of(name)), value);
            }
            PlainEdit::SetText(node, value) => {
                let content = index(node).map(|element| self.source.content(element));
                return self.set_text(content.or_else(|| span(node))?, value);
            }
            PlainEdit::Keep(node) => {
                self.kept.extend((node != tree.root()).then_some(span(node)?.start as u32));
                return Some(false);
            }
            PlainEdit::Rename(node, name) if is_attribute(node) => {
                let (owner, start) = (index(tree.parent(node)?)?, span(node)?.start);
                require(self.source.attributes(owner).all(|other| other.name != tree.text_of(name)))?;
                self.attributes.extend([(owner, tree.name(node)), (owner, name)]);
                self.text += tree.text_of(name);
                self.splice(start..start + tree.name_text(node).len(), Effect::Changes)
            }
            PlainEdit::Rename(node, name) => self.rename(tree, index(node)?, name),
            PlainEdit::Delete(node) if is_attribute(node) => {
                self.delete_attribute(index(tree.parent(node)?)?, tree.name(node), span(node)?)
            }
            PlainEdit::Delete(node) => self.delete(index(node)?),
            PlainEdit::Unwrap(node) => self.unwrap(index(node)?),
            PlainEdit::Retag(node, ref tag) => self.retag(tree, index(node)?, tag),
            PlainEdit::Insert { parent, is_first, ref tag, text } => {
                self.insert(tree, index(parent)?, is_first, tag, text)
            }
        }?;
        Some(true)
    }

    #[inline]
    fn splice(&mut self, old: Range<usize>, effect: Effect) -> Option<()> {
        self.splice_between(old, [false; 2], effect)
    }

    /// With `edges`, it also claims the byte before `old`, or the one after.
    #[inline]
    fn splice_between(&mut self, old: Range<usize>, edges: [bool; 2], effect: Effect) -> Option<()> {
        /// Splices mostly come nearly in order. Mending that at once spares the final sort its work.
        const NEAR: usize = 8;
        let end = u32::try_from(self.text.len()).ok()?;
        let new = std::mem::replace(&mut self.written, end)..end;
        let old = old.start as u32 - u32::from(edges[0])..old.end as u32 + u32::from(edges[1]);
        let is_later = |other: &&Splice| (other.old.start, other.old.end) > (old.start, old.end);
        let later = self.list.iter().rev().take(NEAR).take_while(is_later).count();
        self.list.insert(self.list.len() - later, Splice { old, new, edges, effect });
        Some(())
    }

    fn habits(&self) -> &Habits {
        self.habits.get_or_init(|| Habits::of(self.source))
    }

    #[inline]
    fn element(&self, index: u32) -> &'s Element {
        &self.source.elements()[index as usize]
    }

    #[inline]
    fn name_of(&self, index: u32) -> &'s str {
        &self.source.element_names()[self.element(index).name as usize]
    }

    /// Puts the splices in order, unless some edits meet.
    pub fn finish(mut self, tree: &Tree) -> Option<Self> {
        self.list.sort_by_key(|splice| (splice.old.start, splice.old.end));
        require(!tree.has_unread() && self.list.is_sorted_by(|first, next| first.old.end <= next.old.start))?;
        for names in [&mut self.attributes, &mut self.inserted] {
            names.sort();
            require(names.is_sorted_by(|first, next| first != next))?;
        }
        let meets_namesake = |(_, name): &(u32, Name)| self.moves_children || self.given.contains(name);
        require(!self.inserted.iter().any(meets_namesake))?;
        self.removed.sort();
        require(!self.kept.iter().any(|&start| self.is_removed(start)) && !self.empties_a_parent())
            .map(|()| self)
    }

    fn is_removed(&self, start: u32) -> bool {
        let next = self.list.get(self.list.partition_point(|splice| splice.old.end <= start));
        next.is_some_and(|splice| splice.old.start <= start && splice.effect == Effect::Removes)
    }

    /// Whether an element that loses lines may be left with nothing, and so become an empty tag.
    fn empties_a_parent(&self) -> bool {
        let lost_lines = self.removed.iter().filter(|(_, took_line)| *took_line);
        let mut parents: Vec<u32> = lost_lines.map(|&(child, _)| self.element(child).parent).collect();
        parents.sort();
        parents.dedup();
        parents.into_iter().any(|parent| {
            let next =
                |&child: &u32| Some(self.element(child).next).filter(|&at| at < self.element(parent).next);
            std::iter::successors(Some(parent + 1), next)
                .all(|child| self.removed.binary_search_by_key(&child, |&(index, _)| index).is_ok())
        })
    }

    pub fn is_empty(&self) -> bool {
        self.list.iter().all(|splice| splice.effect == Effect::Claims)
    }

    /// Writes a stretch of the source that holds all the changes.
    #[inline]
    pub fn write(&self, mut stretch: Range<usize>, receiver: &mut impl Receiver) -> Result<()> {
        for Splice { old, new, edges, .. } in
            self.list.iter().filter(|splice| splice.effect != Effect::Claims)
        {
            receiver.take(Piece::Source(stretch.start..old.start as usize + usize::from(edges[0])))?;
            if !new.is_empty() {
                receiver.take(Piece::New(&self.text[new.start as usize..new.end as usize]))?;
            }
            stretch.start = old.end as usize - usize::from(edges[1]);
        }
        receiver.take(Piece::Source(stretch))
    }
}

#[inline]
fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}
