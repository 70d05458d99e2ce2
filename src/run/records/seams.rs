//! Where a part's tree meets the rest of the document, and whether the run has left that as it was.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::ops::Range;

use super::part::{Failure, PLACEHOLDER, Part, Seam};
use super::shared::{Holder, SharedFacts};
use crate::document::read::chars::is_space;
use crate::document::tree::{Flags, Kind, Name, Node, Tree};
use crate::document::write::{is_layout, is_preserved};
use crate::rewrite::eval::{Claim, Fence, Mark};

/// The id of the root node, which has no tag.
const ROOT: u64 = u64::MAX;

pub struct Seams {
    pub fence: Fence,
    /// The part's own text.
    pub body: Range<usize>,
    /// The text between the placeholders: the body, and the blanks at its seams.
    pub inside: Range<usize>,
    shared: Vec<Shared>,
    placeholders: Vec<Placeholder>,
    unsure: Vec<Unsure>,
}

/// An element beside an edge that has no line of its own. What came between them would be laid out like
/// the edge, of whose line the part has only some.
struct Unsure {
    element: Node,
    edge: Node,
    is_first: bool,
}

/// The root, or an element that goes on in another part.
struct Shared {
    node: Node,
    parent: Option<Node>,
    /// Where its start tag is in the whole input.
    id: u64,
    /// The names of its child elements as read, other than the header and placeholders. A name comes with
    /// its element if that is shared too.
    children: Vec<(Name, Option<Node>)>,
}

struct Placeholder {
    node: Node,
    parent: Node,
    /// Whether the part's own nodes come after it.
    is_first: bool,
    /// If a line runs through the seam: where the blanks lie that were read beside the placeholder.
    inline_blanks: Option<Range<usize>>,
}

/// What became of the blanks at a seam, which the parts on both sides of it have.
#[derive(Clone, Copy, Default)]
pub struct Blanks {
    /// The rules have deleted them.
    pub are_lost: bool,
    are_changed: bool,
    were_read: bool,
}

impl Blanks {
    /// Whether the part on the other side of the seam, where they fared like this, saw the same.
    pub fn agree_with(self, other: Blanks) -> bool {
        self.are_lost == other.are_lost
            && !(self.were_read && other.are_changed || self.are_changed && other.were_read)
    }
}

impl Seams {
    /// Fails if the placeholders are not where the cuts should have put them.
    pub fn find(tree: &Tree, part: &Part, has_headers: bool) -> Result<Seams, Failure> {
        let (fence, shared, placeholders, unsure) = Default::default();
        let whole = 0..tree.source().text().len();
        let mut seams = Seams { fence, body: whole.clone(), inside: whole, shared, placeholders, unsure };
        if part.start.is_some() || part.end.is_some() {
            seams.share(tree, tree.root(), ROOT, 0)?;
        }
        if let Some(seam) = &part.start {
            seams.inside.start = seams.add(tree, seam, (true, has_headers))?.end;
            seams.body.start = seams.inside.start + seam.own_blanks();
        }
        if let Some(seam) = &part.end {
            seams.inside.end = seams.add(tree, seam, (false, has_headers))?.start;
            seams.body.end = seams.inside.end - (seam.blanks.len() - seam.own_blanks());
        }
        let Seams { fence, shared, .. } = &mut seams;
        for shared in shared {
            for child in elements(tree, shared.node).filter(|&child| !fence.is_in_header(child)) {
                let mark = fence.mark_of(child);
                let entry = (tree.name(child), (mark == Mark::Shared).then_some(child));
                shared.children.extend(
                    (mark != Mark::Placeholder && shared.children.last() != Some(&entry)).then_some(entry),
                );
            }
        }
        Ok(seams)
    }

    /// `header` is how many of its first child elements every part has.
    fn share(&mut self, tree: &Tree, node: Node, id: u64, header: usize) -> Result<(), Failure> {
        match self.shared.iter().find(|shared| shared.id == id) {
            Some(known) if known.node == node => return Ok(()),
            // The cut was guessed, and lies in a later element of the same name.
            Some(_) => return Err(Failure::Unreadable),
            None => self.shared.push(Shared { node, parent: tree.parent(node), id, children: Vec::new() }),
        }
        self.fence.share(tree, node);
        elements(tree, node).take(header).for_each(|child| self.fence.add_to_header(child));
        Ok(())
    }

    /// Gives the placeholder's span.
    fn add(
        &mut self,
        tree: &Tree,
        seam: &Seam,
        (is_first, has_headers): (bool, bool),
    ) -> Result<Range<usize>, Failure> {
        let (mut parent, mut header) = (tree.root(), 0);
        for tag in &seam.open {
            let element = self.add_edge(tree, parent, header, is_first)?;
            (parent, header) = (element, if has_headers { tag.header_length } else { 0 });
            self.share(tree, element, tag.id, header)?;
            if !is_first && tag.markup.starts_with(b"\n") && tree.parent(element) != Some(tree.root()) {
                self.doubt(tree, element, is_first);
            }
        }
        let node = self.add_edge(tree, parent, header, is_first)?;
        let span =
            tree.origin(node).filter(|_| tree.name_text(node) == PLACEHOLDER).ok_or(Failure::Crossed)?.span;
        self.fence.mark(node, Mark::Placeholder);
        self.fence.seam_texts[usize::from(!is_first)] =
            inwards(tree, node, is_first).filter(|&text| tree.kind(text) == Kind::Text);
        let has_break = seam.blanks.iter().any(|byte| b"\r\n".contains(byte));
        if has_break {
            self.doubt(tree, node, is_first);
        }
        let length = seam.blanks.len();
        let blanks = if is_first { span.end..span.end + length } else { span.start - length..span.start };
        let inline_blanks = (!has_break).then_some(blanks);
        self.placeholders.push(Placeholder { node, parent, is_first, inline_blanks });
        Ok(span)
    }

    fn doubt(&mut self, tree: &Tree, edge: Node, is_first: bool) {
        let element = beside(tree, edge, is_first).filter(|&element| !owns_line(tree, element));
        self.unsure.extend(element.map(|element| Unsure { element, edge, is_first }));
    }

    /// Finds the child of `parent` that is outermost, the header apart. What lies beyond it is not the part's.
    fn add_edge(
        &mut self,
        tree: &Tree,
        parent: Node,
        header: usize,
        is_first: bool,
    ) -> Result<Node, Failure> {
        let edge =
            if is_first { elements(tree, parent).nth(header) } else { tree.last_element(parent, |_| true) };
        let edge = edge.ok_or(Failure::Crossed)?;
        self.fence.add_edge(edge, if is_first { Ordering::Less } else { Ordering::Greater });
        let outwards = |&node: &Node| inwards(tree, node, !is_first);
        for node in
            std::iter::successors(outwards(&edge), outwards).filter(|&node| tree.kind(node) != Kind::Element)
        {
            self.fence.mark(node, Mark::Placeholder);
        }
        Ok(edge)
    }

    /// The blanks at the part's start, and those at its end.
    pub fn blanks(&self, tree: &Tree) -> [Blanks; 2] {
        let (lost, read) = (self.lost_blanks(tree), self.fence.log.borrow().has_read_seam_texts);
        let is_changed =
            |text: Node| tree.parent(text).is_none() || tree.flags(text).contains(Flags::TOUCHED);
        [0, 1].map(|side| Blanks {
            are_lost: lost[side],
            are_changed: self.fence.seam_texts[side].is_some_and(is_changed),
            were_read: read[side],
        })
    }

    fn lost_blanks(&self, tree: &Tree) -> [bool; 2] {
        let is_lost = |placeholder: &Placeholder| {
            self.fence.seam_texts[usize::from(!placeholder.is_first)].is_some()
                && inwards(tree, placeholder.node, placeholder.is_first)
                    .is_none_or(|n| tree.kind(n) != Kind::Text)
        };
        [true, false].map(|is_first| self.placeholders.iter().any(|p| p.is_first == is_first && is_lost(p)))
    }

    /// Whether the part's result is what it would be in the whole tree.
    pub fn hold(&self, tree: &Tree) -> bool {
        let is_in_place = |node: Node, parent: Option<Node>| {
            tree.parent(node) == parent && !tree.flags(node).contains(Flags::ARRIVED)
        };
        let lost = self.lost_blanks(tree);
        let stands = |placeholder: &Placeholder| {
            let side = usize::from(!placeholder.is_first);
            is_in_place(placeholder.node, Some(placeholder.parent))
                && !has_new_blanks(tree, placeholder)
                && (lost[side] || self.fence.deleted_seam_texts.get() & (1 << side) == 0)
        };
        !self.fence.is_crossed()
            && !tree.has_new_prolog()
            && self.shared.iter().all(|shared| is_in_place(shared.node, shared.parent))
            && self.placeholders.iter().all(stands)
            && self.unsure.iter().all(|&Unsure { element, edge, is_first }| {
                beside(tree, edge, is_first) == Some(element) && !tree.flags(element).contains(Flags::ARRIVED)
            })
    }

    /// What the parts must agree on about each shared node. Where rules have deleted the layout of one, the
    /// lines that were made up around its edges go too, so that the writer sees it as stripped.
    pub fn shared_facts(&self, tree: &mut Tree) -> Vec<SharedFacts> {
        let has_lines = tree.source().text()[self.inside.clone()].contains(['\n', '\r']);
        let mut all: Vec<_> = self.shared.iter().map(|shared| self.facts_of(tree, shared)).collect();
        for (shared, facts) in self.shared.iter().zip(&mut all) {
            facts.is_stripped = has_lines && facts.is_edited && !facts.has_layout && shared.id != ROOT;
            if facts.is_stripped {
                let made_up = |&child: &Node| {
                    tree.kind(child) == Kind::Text && self.fence.mark_of(child) == Mark::Placeholder
                };
                let texts: Vec<Node> = tree.children(shared.node).filter(made_up).collect();
                texts.into_iter().for_each(|text| tree.unbind(text));
            }
        }
        all
    }

    fn facts_of(&self, tree: &Tree, shared: &Shared) -> SharedFacts {
        let Shared { node, id, .. } = *shared;
        let is_edited = tree.flags(node).contains(Flags::CHILDREN_EDITED);
        let tag = [node].into_iter().chain(tree.attributes(node));
        let tag: Vec<_> = tag.map(|n| (tree.name_text(n), (n != node).then(|| tree.value(n)))).collect();
        let tag = rustc_hash::FxBuildHasher.hash_one(tag);
        let mut facts = SharedFacts { id, parts: 1, tag, is_edited, ..SharedFacts::default() };
        for child in tree.children(node).filter(|&child| self.fence.mark_of(child) != Mark::Placeholder) {
            match tree.kind(child) {
                Kind::Text if !is_layout(tree, child) => (facts.has_text, facts.has_layout) = (true, true),
                Kind::Text => facts.has_layout = facts.has_layout || tree.value(child).contains('\n'),
                kind => {
                    facts.has_markup |= kind == Kind::Element || id != ROOT;
                    facts.has_kept |= !tree.flags(child).contains(Flags::ARRIVED);
                }
            }
        }
        facts.has_text |= is_preserved(tree, node);

        let log = self.fence.log.borrow();
        let id_of = |child| self.shared.iter().find(|shared| shared.node == child).map(|shared| shared.id);
        let arrivals = log.arrivals.iter().filter(|(parent, ..)| *parent == node);
        let mut children = shared.children.clone();
        children.extend(arrivals.map(|&(_, child, name)| (name, id_of(child).map(|_| child))));
        children.sort_unstable();
        children.dedup();
        for (name, child) in children {
            let holder = child.and_then(id_of).map_or(Holder::Several, Holder::One);
            facts.add_child(tree.text_of(tree.local_of(name)), holder);
        }
        for (_, claim) in log.claims.iter().filter(|(parent, _)| *parent == node) {
            match *claim {
                Claim::NoOther(name) => facts.claim_no_other(name.map(|name| tree.text_of(name))),
                Claim::Search { plan, found } => facts.add_search(plan, found),
            }
        }
        facts
    }
}

fn elements(tree: &Tree, parent: Node) -> impl Iterator<Item = Node> {
    std::iter::successors(tree.first_element(parent, |_| true), |&child| tree.next_element(child, |_| true))
}

/// The sibling on the side of the part's own nodes.
fn inwards(tree: &Tree, node: Node, is_first: bool) -> Option<Node> {
    if is_first { tree.next_sibling(node) } else { tree.previous_sibling(node) }
}

/// Blanks that have come to lie at a seam inside a line may be at its end or start, once the other part has run.
fn has_new_blanks(tree: &Tree, placeholder: &Placeholder) -> bool {
    let Some(read) = &placeholder.inline_blanks else { return false };
    let next = inwards(tree, placeholder.node, placeholder.is_first);
    next.filter(|&next| tree.kind(next) == Kind::Text).is_some_and(|text| {
        tree.own_spelling(text).is_some() || tree.origin(text).is_none_or(|origin| origin.span != *read)
    })
}

/// The nearest sibling that is no text, on the side of the part's own nodes.
fn beside(tree: &Tree, placeholder: Node, is_first: bool) -> Option<Node> {
    let step = |&node: &Node| inwards(tree, node, is_first);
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
