//! Where a part's tree meets the rest of the document, and whether the run has left that as it was.

use std::cmp::Ordering;
use std::ops::Range;

use super::part::{Part, Seam};
use crate::document::read::chars::is_space;
use crate::document::tree::{Flags, Kind, Node, Tree};
use crate::rewrite::eval::{Fence, Mark};

pub struct Seams {
    pub fence: Fence,
    /// The part's own text.
    pub body: Range<usize>,
    /// Each element that goes on in another part, with its parent and its id in the whole input.
    shared: Vec<(Node, Option<Node>, u64)>,
    placeholders: Vec<Placeholder>,
}

struct Placeholder {
    node: Node,
    parent: Node,
    /// Whether the part's own nodes come after it.
    is_first: bool,
    /// The element next to it, if how that is laid out may depend on its neighbour in the other part.
    unsure: Option<Node>,
    /// Whether a line runs through the seam, and then where the blanks that were read beside the placeholder lie.
    inline_blanks: Option<Range<usize>>,
}

/// What layout must know of an element as a whole. Its parts' facts are joined by `or`.
#[derive(Clone, Copy, Default)]
pub struct SharedFacts {
    pub id: u64,
    pub is_edited: bool,
    pub has_text: bool,
    pub has_markup: bool,
}

impl SharedFacts {
    /// A part lays out an element's children as if it had no text elsewhere, and could never be left empty.
    pub fn were_assumed(&self) -> bool {
        !self.is_edited || self.has_markup && !self.has_text
    }
}

impl Seams {
    /// `None` if the placeholders are not where the cuts should have put them.
    pub fn find(tree: &Tree, part: &Part, placeholder: &str) -> Option<Seams> {
        let (fence, shared, placeholders) = Default::default();
        let mut seams = Seams { fence, body: 0..tree.source().text().len(), shared, placeholders };
        if part.start.is_some() || part.end.is_some() {
            seams.fence.mark(tree.root(), Mark::Shared);
        }
        if let Some(seam) = &part.start {
            seams.body.start = seams.add(tree, seam, placeholder, true)?.end + seam.own_blanks();
        }
        if let Some(seam) = &part.end {
            seams.body.end =
                seams.add(tree, seam, placeholder, false)?.start - (seam.blanks.len() - seam.own_blanks());
        }
        Some(seams)
    }

    /// Gives the placeholder's span.
    fn add(&mut self, tree: &Tree, seam: &Seam, name: &str, is_first: bool) -> Option<Range<usize>> {
        let outermost = |parent| {
            if is_first { tree.first_element(parent, |_| true) } else { tree.last_element(parent, |_| true) }
        };
        let (mut parent, outer_side) =
            (tree.root(), if is_first { Ordering::Less } else { Ordering::Greater });
        for tag in &seam.open {
            let element = outermost(parent)?;
            self.shared.push((element, Some(parent), tag.id));
            self.fence.add_edge(element, outer_side);
            [element]
                .into_iter()
                .chain(tree.attributes(element))
                .for_each(|node| self.fence.mark(node, Mark::Shared));
            parent = element;
        }
        let node = outermost(parent).filter(|&node| tree.name_text(node) == name)?;
        self.fence.mark(node, Mark::Placeholder);
        self.fence.add_edge(node, outer_side);
        let has_break = seam.blanks.iter().any(|byte| b"\r\n".contains(byte));
        let unsure = beside(tree, node, is_first).filter(|&element| has_break && !owns_line(tree, element));
        let (span, length) = (tree.origin(node)?.span, seam.blanks.len());
        let blanks = if is_first { span.end..span.end + length } else { span.start - length..span.start };
        self.placeholders.push(Placeholder {
            node,
            parent,
            is_first,
            unsure,
            inline_blanks: (!has_break).then_some(blanks),
        });
        Some(span)
    }

    /// Whether the part's result is what it would be in the whole tree.
    pub fn hold(&self, tree: &Tree) -> bool {
        let is_as_read = |node: Node, parent: Option<Node>| {
            tree.parent(node) == parent && !tree.flags(node).intersects(Flags::ARRIVED | Flags::TAG_EDITED)
        };
        let stands = |placeholder: &Placeholder| {
            let keeps = |element| {
                beside(tree, placeholder.node, placeholder.is_first) == Some(element)
                    && !tree.flags(element).contains(Flags::ARRIVED)
            };
            is_as_read(placeholder.node, Some(placeholder.parent))
                && placeholder.unsure.is_none_or(keeps)
                && !has_new_blanks(tree, placeholder)
        };
        !self.fence.is_crossed()
            && self.shared.iter().all(|&(node, parent, _)| is_as_read(node, parent))
            && self.placeholders.iter().all(stands)
    }

    pub fn shared_facts(&self, tree: &Tree) -> Vec<SharedFacts> {
        let facts = |&(element, _, id): &(Node, _, u64)| {
            let is_edited = tree.flags(element).contains(Flags::CHILDREN_EDITED);
            let mut facts = SharedFacts { id, is_edited, ..SharedFacts::default() };
            for child in tree.children(element) {
                match tree.kind(child) {
                    Kind::Text => facts.has_text |= !tree.is_blank(child),
                    _ => facts.has_markup |= self.fence.mark_of(child) != Mark::Placeholder,
                }
            }
            facts
        };
        let mut shared = self.shared.clone();
        shared.sort_unstable();
        shared.dedup();
        shared.iter().map(facts).collect()
    }
}

/// Blanks that have come to lie at a seam inside a line may be at its end or start, once the other part has run.
fn has_new_blanks(tree: &Tree, placeholder: &Placeholder) -> bool {
    let Some(read) = &placeholder.inline_blanks else { return false };
    let next = if placeholder.is_first {
        tree.next_sibling(placeholder.node)
    } else {
        tree.previous_sibling(placeholder.node)
    };
    next.filter(|&next| tree.kind(next) == Kind::Text).is_some_and(|text| {
        tree.own_spelling(text).is_some() || tree.origin(text).is_none_or(|origin| origin.span != *read)
    })
}

/// The nearest sibling that is no text, on the side of the part's own nodes.
fn beside(tree: &Tree, placeholder: Node, is_first: bool) -> Option<Node> {
    let step = |&node: &Node| if is_first { tree.next_sibling(node) } else { tree.previous_sibling(node) };
    std::iter::successors(step(&placeholder), step).find(|&node| tree.kind(node) != Kind::Text)
}

fn owns_line(tree: &Tree, element: Node) -> bool {
    let (text, span) =
        (tree.source().text().as_bytes(), tree.origin(element).map_or(0..0, |origin| origin.span));
    let reaches_break = |bytes: &mut dyn Iterator<Item = &u8>| {
        bytes.take_while(|&&b| is_space(b)).any(|b| b"\r\n".contains(b))
    };
    reaches_break(&mut text[..span.start].iter().rev()) && reaches_break(&mut text[span.end..].iter())
}
