//! Comparing a parent's children with what it was read with: which stayed, which came, and where some left.

use std::ops::Range;

use super::lines::{ends_line, has_text, indent_before};
use crate::document::read::Source;
use crate::document::read::chars::is_blank;
use crate::document::tree::{Flags, Kind, Node, Spelling, Tree};

/// Ranges are of the parent's source, and rise from item to item.
#[derive(Clone, Debug)]
pub enum Item<'a> {
    /// Markup that is still in its place. The XML declaration, the DOCTYPE and empty text are no nodes.
    Kept(Option<Node>, Range<usize>),
    /// An element, comment or instruction that is new here.
    Arrived(Node, Line<'a>),
    /// Text that layout leaves alone, and adds nothing beside.
    Text(Node),
    /// Blank text that is still in its place.
    Blank(Range<usize>),
    /// Blank text that has moved here, from any source.
    Loose(&'a str),
    /// Blank text that has left: between nodes that stay, or at the edge of a gap.
    Lost { range: Range<usize>, by_gap: bool },
    /// The gap of nodes that have left, if nothing took it; and whether they had their lines to themselves.
    Gap { whole_lines: bool },
}

impl Item<'_> {
    #[inline]
    pub fn arrived(&self) -> Option<Node> {
        if let Item::Arrived(node, _) = self { Some(*node) } else { None }
    }
}

/// Whether a node that arrived gets a line of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line<'a> {
    /// It took no gap, so its neighbours decide.
    Open,
    None,
    /// It took the place of a node that had a line, with this indentation in the parent's source.
    InGap(&'a str),
    /// It gets a line, with this indentation in the output.
    Given(&'a str),
}

/// The content that a root or element was read with. That of a new element is empty.
#[derive(Clone)]
pub struct Content<'a> {
    pub source: &'a Source,
    pub range: Range<usize>,
    /// Where its elements start on the tape.
    pub first_child: u32,
}

pub struct Survey<'a, 'i> {
    pub content: &'i Content<'a>,
    pub items: &'i mut Vec<Item<'a>>,
    /// How far the source is accounted for; unknown after text that was changed.
    at: Option<usize>,
    /// No child element from `at` on comes before this one on the tape.
    child: u32,
    /// How far the text between its siblings has been fetched.
    fetched: u32,
    /// Where the items that came after `at` start.
    run: usize,
}

impl<'a, 'i> Survey<'a, 'i> {
    pub fn new(content: &'i Content<'a>, items: &'i mut Vec<Item<'a>>) -> Survey<'a, 'i> {
        items.clear();
        Survey {
            content,
            items,
            at: Some(content.range.start),
            child: content.first_child,
            fetched: content.first_child,
            run: 0,
        }
    }

    /// Lists the children of `parent`. Without `splits_blanks`, all text is [`Item::Text`].
    pub fn list<'s: 'a>(mut self, tree: &Tree<'s>, parent: Node, splits_blanks: bool) {
        for child in tree.children(parent) {
            let place = self.place(tree, child);
            match (tree.kind(child), place) {
                (Kind::Text, place) => self.text(tree, child, place, splits_blanks),
                (_, Some(span)) => self.anchor(span.clone(), Item::Kept(Some(child), span)),
                (_, None) => self.items.push(Item::Arrived(child, Line::Open)),
            }
        }
        self.reach(self.content.range.end);
        tree.fetch_edges(self.items.iter().filter_map(Item::arrived));
    }

    /// Where a child was read, if it is still there.
    #[inline]
    pub fn place(&self, tree: &Tree, child: Node) -> Option<Range<usize>> {
        let origin = (!tree.flags(child).contains(Flags::ARRIVED)).then(|| tree.origin(child))??;
        self.is_ahead(origin.source, &origin.span).then_some(origin.span)
    }

    #[inline]
    fn is_ahead(&self, source: &Source, span: &Range<usize>) -> bool {
        let Content { source: own, range, .. } = self.content;
        std::ptr::eq(source, *own) && self.at.unwrap_or(range.start) <= span.start && span.end <= range.end
    }

    #[inline]
    fn text<'s: 'a>(
        &mut self,
        tree: &Tree<'s>,
        text: Node,
        place: Option<Range<usize>>,
        splits_blanks: bool,
    ) {
        if let Some(span) = place.filter(|_| tree.own_spelling(text).is_none()) {
            let is_layout = splits_blanks && is_blank(&self.content.source.text()[span.clone()]);
            return self.anchor(span.clone(), if is_layout { Item::Blank(span) } else { Item::Text(text) });
        }
        let spelling = splits_blanks.then(|| tree.spelling(text)).filter(|spelling| spelling.is_blank());
        let Some(spelling) = spelling.filter(|s| s.pieces().all(|(piece, _)| of_blanks(piece).is_some()))
        else {
            self.items.push(Item::Text(text));
            (self.at, self.run) = (None, self.items.len());
            return;
        };
        let has_arrived = tree.flags(text).contains(Flags::ARRIVED);
        for (piece, moved) in spelling.pieces() {
            let Some((source, span)) = of_blanks(piece) else { continue };
            match !has_arrived && moved.is_none() && self.is_ahead(source, &span) {
                true => self.anchor(span.clone(), Item::Blank(span)),
                false => self.items.push(Item::Loose(&source.text()[span])),
            }
        }
    }

    /// Adds what is still at `span`.
    #[inline]
    pub fn anchor(&mut self, span: Range<usize>, item: Item<'a>) {
        self.reach(span.start);
        self.items.push(item);
        (self.at, self.run) = (Some(span.end), self.items.len());
    }

    /// Accounts for the source up to `end`.
    #[inline]
    pub fn reach(&mut self, end: usize) {
        if let Some(at) = self.at.filter(|&at| at < end) {
            self.hole(at..end);
            (self.at, self.run) = (Some(end), self.items.len());
        }
    }

    /// Notes that `hole` is gone. What has arrived since the last anchor stands in its gap.
    fn hole(&mut self, hole: Range<usize>) {
        let (source, text) = (self.content.source, self.content.source.text());
        let start = hole.end - text[hole.clone()].trim_ascii_start().len();
        if start == hole.end {
            return self.items.push(Item::Lost { range: hole, by_gap: false });
        }
        let end = start + text[start..hole.end].trim_ascii_end().len();
        let elements = source.elements();
        while let Some(before) = elements.get(self.child as usize).filter(|e| (e.start as usize) < hole.start)
        {
            self.child = before.next;
        }
        if let Some(outer) =
            elements.get(self.child as usize).and_then(|own| elements.get(own.parent as usize))
        {
            self.fetched = self.fetched.max(self.child);
            source.fetch_ends(&mut self.fetched, outer.next.min(self.child + 128));
        }
        let element = elements.get(self.child as usize).filter(|element| (element.start as usize) < hole.end);
        let first_end = match element {
            Some(element) if element.start as usize == start => element.end as usize,
            _ => {
                let until = element.map_or(hole.end, |element| element.start as usize);
                match source.leaves(start..until, false).next() {
                    Some(leaf) => leaf.span.end,
                    // References and CDATA sections with no value are no node, so they cannot have left.
                    None if element.is_none() && (start..end) == hole => {
                        return self.items.push(Item::Kept(None, hole));
                    }
                    None => until,
                }
            }
        };
        if has_text(source, start..end, self.child) {
            return self.fill_gap(Line::None, false);
        }
        let indent = indent_before(text, start);
        let line = indent.filter(|_| ends_line(text, first_end)).map_or(Line::None, Line::InGap);
        if hole.start < start {
            self.items.insert(self.run, Item::Lost { range: hole.start..start, by_gap: true });
        }
        self.fill_gap(line, indent.is_some() && ends_line(text, end));
        self.items.extend((end < hole.end).then_some(Item::Lost { range: end..hole.end, by_gap: true }));
    }

    fn fill_gap(&mut self, line: Line<'a>, whole_lines: bool) {
        let mut is_taken = false;
        for item in &mut self.items[self.run..] {
            if let Item::Arrived(_, own) = item {
                (*own, is_taken) = (line, true);
            }
        }
        if !is_taken {
            self.items.push(Item::Gap { whole_lines });
        }
    }
}

/// Where a piece of text was read, if it is unchanged and written as plain blanks.
#[inline]
pub fn as_blanks<'a>(piece: &Spelling<'a>) -> Option<(&'a Source, Range<usize>)> {
    match piece {
        Spelling::Source { source, span, .. } if is_blank(&source.text()[span.clone()]) => {
            Some((source, span.clone()))
        }
        _ => None,
    }
}

/// Like [`as_blanks`], for a piece of a blank text. One that is its own spelling needs no look at the source.
#[inline]
fn of_blanks<'a>(piece: &Spelling<'a>) -> Option<(&'a Source, Range<usize>)> {
    match piece {
        Spelling::Source { source, span, value }
            if std::ptr::eq(value.as_bytes(), &source.text().as_bytes()[span.clone()]) =>
        {
            Some((source, span.clone()))
        }
        _ => as_blanks(piece),
    }
}

/// Whether a text is blanks as they were read, which layout may take apart.
#[inline]
pub fn is_layout(tree: &Tree, text: Node) -> bool {
    match (tree.own_spelling(text), tree.origin(text)) {
        (Some(spelling), _) => {
            spelling.is_blank() && spelling.pieces().all(|(piece, _)| as_blanks(piece).is_some())
        }
        (None, origin) => origin.is_some_and(|origin| is_blank(&origin.source.text()[origin.span])),
    }
}
