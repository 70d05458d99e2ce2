//! From a parent's items to the steps that write them, working out the blanks between each two neighbours.

use std::ops::Range;

use super::Habits;
use super::layout::{Layouter, Place, holds_text, trailing_blanks};
use super::lines::{BREAKS, has_break, indent_before, last_indent, leading, split_lines, trailing};
use super::survey::{Content, Item, Line};
use crate::document::read::Source;
use crate::document::tree::{Flags, Node, Spelling, Tree};

#[derive(Clone, Debug)]
pub enum Step<'a> {
    /// Untouched children, in the source that is being written.
    Content(Range<usize>),
    Blanks(&'a str),
    /// A child that is where it was read.
    Kept(Node),
    Arrived(Node, Place<'a>),
}

/// The steps of one parent, at the end of a list that holds those of its ancestors too.
pub struct Steps<'a, 'l> {
    list: &'l mut Vec<Step<'a>>,
    start: usize,
    /// Whether the parent is from the source that is being written.
    is_own: bool,
}

impl<'a, 'l> Steps<'a, 'l> {
    pub fn new(list: &'l mut Vec<Step<'a>>, content: &Content, written: &Source) -> Steps<'a, 'l> {
        Steps { start: list.len(), list, is_own: std::ptr::eq(content.source, written) }
    }

    #[inline]
    fn content(&mut self, range: Range<usize>) {
        match self.list[self.start..].last_mut() {
            Some(Step::Content(last)) if last.end == range.start => last.end = range.end,
            _ => self.list.push(Step::Content(range)),
        }
    }

    /// Adds an item with no regard to layout.
    #[inline]
    pub fn add(&mut self, tree: &Tree, item: &Item) {
        match item {
            Item::Kept(Some(node), _) if !self.is_own || tree.flags(*node).contains(Flags::TOUCHED) => {
                self.list.push(Step::Kept(*node));
            }
            Item::Kept(_, range) | Item::Blank(range) if self.is_own => self.content(range.clone()),
            Item::Arrived(node, _) | Item::Text(node) => {
                self.list.push(Step::Arrived(*node, Place::default()))
            }
            _ => {}
        }
    }
}

/// The blanks between two neighbours, of which `None` is a tag of the parent.
struct Seam<'a, 'i> {
    left: Option<&'i Item<'a>>,
    filling: &'i [Item<'a>],
    right: Option<&'i Item<'a>>,
}

fn is_solid(item: &Item) -> bool {
    matches!(item, Item::Kept(..) | Item::Arrived(..) | Item::Text(_))
}

fn given_line<'a>(item: Option<&Item<'a>>) -> Option<&'a str> {
    if let Some(Item::Arrived(_, Line::Given(indent))) = item { Some(indent) } else { None }
}

impl<'a> Layouter<'a, '_, '_> {
    /// Whether nodes that left with their lines were all that the parent had, blanks apart.
    pub fn is_emptied(&self) -> bool {
        let owns_line = self.parent.place.indent.is_some() && self.parent.place.ends_line;
        let had_lines = |item: &Item| match *item {
            Item::Gap { whole_lines } => whole_lines,
            Item::Loose(blanks) => owns_line && has_break(blanks),
            _ => false,
        };
        !self.items.iter().any(is_solid) && self.items.iter().any(had_lines)
    }

    /// Adds the steps for items that are laid out.
    pub fn space(&mut self, steps: &mut Steps<'a, '_>, buffer: &mut String) {
        let items = std::mem::take(self.items);
        let (mut left, mut rest) = (None, &items[..]);
        loop {
            let (filling, after) = rest.split_at(rest.iter().position(is_solid).unwrap_or(rest.len()));
            let seam = Seam { left, filling, right: after.first() };
            let has_arrivals = [left, seam.right].iter().any(|item| matches!(item, Some(Item::Arrived(..))));
            match filling {
                [] if !has_arrivals => seam.right.into_iter().for_each(|item| steps.add(self.tree, item)),
                [blank @ Item::Blank(_)] if !has_arrivals && steps.is_own => {
                    [Some(blank), seam.right]
                        .into_iter()
                        .flatten()
                        .for_each(|item| steps.add(self.tree, item));
                }
                _ => self.mend(&seam, steps, buffer),
            }
            let Some((right, after)) = after.split_first() else { break };
            (left, rest) = (Some(right), after);
        }
        *self.items = items;
    }

    /// Adds the blanks of a seam that has changed, and the item on its right.
    fn mend(&mut self, seam: &Seam<'a, '_>, steps: &mut Steps<'a, '_>, buffer: &mut String) {
        buffer.clear();
        self.find_blanks(seam, steps.is_own, buffer);
        let blanks = &*self.bump.alloc_str(buffer);
        let at_file_edge = |side: Option<&Item>| self.parent.is_top && side.is_none();
        if let (Some(Item::Arrived(..)), Some(Step::Arrived(_, place))) = (seam.left, steps.list.last_mut()) {
            place.ends_line |= has_break(blanks) || at_file_edge(seam.right);
            if let Some(Item::Text(text)) = seam.right {
                let (first, _) = edges(self.tree, *text);
                place.ends_line = first[leading(first).len()..].starts_with(BREAKS);
                place.is_beside_text |= place.ends_line && !self.tree.is_blank(*text);
            }
        }
        if !blanks.is_empty() {
            steps.list.push(Step::Blanks(blanks));
        }
        let Some(&Item::Arrived(node, line)) = seam.right else {
            return seam.right.into_iter().for_each(|item| steps.add(self.tree, item));
        };
        let mut place = Place { ends_line: line != Line::None, ..Place::default() };
        place.indent = last_indent(blanks).or(at_file_edge(seam.left).then_some(blanks));
        if let Some(Item::Text(text)) = seam.left {
            place.indent = last_indent(edges(self.tree, *text).1);
            place.is_beside_text = place.indent.is_some() && !self.tree.is_blank(*text);
        }
        steps.list.push(Step::Arrived(node, place));
    }

    fn find_blanks(&mut self, seam: &Seam<'a, '_>, is_own: bool, buffer: &mut String) {
        if let (Some(&Item::Arrived(node, _)), Some(&Item::Arrived(comment, _))) = (seam.left, seam.right)
            && let Some(blanks) = trailing_blanks(self.tree, node, comment)
        {
            return buffer.push_str(blanks);
        }
        let starts_file = self.parent.is_top && seam.left.is_none();
        self.kept_blanks(seam, is_own, starts_file, buffer);
        let has_line = starts_file || has_break(buffer);
        if let Some(indent) = self.wanted_indent(seam, has_line, buffer) {
            buffer.truncate(buffer.len() - trailing(buffer).len());
            if !has_line {
                buffer.push_str(self.habits.line_end.unwrap_or_default());
            }
            buffer.push_str(indent);
        } else if has_line {
            let indent = trailing(buffer);
            let (length, indent) = (buffer.len() - indent.len(), &*self.bump.alloc_str(indent));
            buffer.truncate(length);
            buffer.push_str(self.parent.shift.apply(indent, self.bump));
        } else if seam.filling.iter().any(|item| matches!(item, Item::Loose(_))) {
            self.all_blanks(seam, buffer);
        }
    }

    /// The blanks that are still in their place, without the lines of the nodes that have left.
    fn kept_blanks(&self, seam: &Seam, is_own: bool, starts_file: bool, buffer: &mut String) {
        let text = self.parent.content.source.text();
        // Where the line that is being read starts, and where on it the first node was that has left.
        let (mut line, mut gap) = (starts_file.then_some(0), None);
        for item in seam.filling {
            let mut blanks = match item {
                Item::Blank(range) => &text[range.clone()],
                Item::Gap { .. } => {
                    gap.get_or_insert(buffer.len());
                    continue;
                }
                _ => continue,
            };
            if gap.is_some() && has_break(blanks) {
                blanks = &blanks[leading(blanks).len()..];
                buffer.truncate(line.unwrap_or(0));
                if line.is_some() {
                    blanks = blanks.strip_prefix("\r\n").unwrap_or(&blanks[1..]);
                }
                gap = None;
            }
            if is_own {
                buffer.push_str(blanks)
            } else {
                append_moved(blanks, self.habits, buffer)
            }
            if has_break(blanks) {
                line = Some(buffer.len() - trailing(buffer).len());
            }
        }
        if let (Some(_), Some(gap)) = (line, gap) {
            buffer.truncate(gap);
        }
    }

    /// Where no line takes their place, blanks that moved here stay: they may be all that parts two words.
    fn all_blanks(&self, seam: &Seam, buffer: &mut String) {
        buffer.clear();
        for item in seam.filling {
            match item {
                Item::Blank(range) => buffer.push_str(&self.parent.content.source.text()[range.clone()]),
                Item::Loose(blanks) if self.habits.line_end.is_some() || !has_break(blanks) => {
                    append_moved(blanks, self.habits, buffer);
                }
                _ => {}
            }
        }
    }

    /// The indentation of the right neighbour, if a line that was given decides it.
    fn wanted_indent(&mut self, seam: &Seam<'a, '_>, has_line: bool, blanks: &str) -> Option<&'a str> {
        if let Some(indent) = given_line(seam.right) {
            return (has_line || !self.share_a_line(seam, blanks)).then_some(indent);
        }
        given_line(seam.left)?;
        let Content { source, range, .. } = &self.parent.content;
        let start = match seam.right {
            None if self.parent.is_opened_up => return self.parent.place.indent,
            _ if has_line => return None,
            None if !self.parent.is_top => range.end,
            Some(Item::Kept(_, span)) => span.start,
            _ => return None,
        };
        Some(self.parent.shift.apply(indent_before(source.text(), start)?, self.bump))
    }

    /// Whether two nodes that arrived together stay on one line: they were words of some inline run.
    fn share_a_line(&mut self, seam: &Seam, blanks: &str) -> bool {
        let (Some(&Item::Arrived(left, _)), Some(&Item::Arrived(right, _))) = (seam.left, seam.right) else {
            return false;
        };
        if !seam.filling.is_empty() {
            let is_space = |item: &Item| matches!(item, Item::Loose(blanks) if !has_break(blanks));
            return blanks.is_empty() && seam.filling.iter().all(is_space);
        }
        let ends = self.tree.origin(left).zip(self.tree.origin(right));
        ends.is_some_and(|(left, right)| left.span.end == right.span.start)
            && holds_text(self.tree, self.holders, self.parent.node)
    }
}

/// Adds blanks that may come from another source, with the line ends of this one.
pub fn append_moved(blanks: &str, habits: &Habits, buffer: &mut String) {
    let line_end = habits.line_end.unwrap_or("\n");
    if line_end == "\n" && !blanks.bytes().any(|byte| byte == b'\r') {
        return buffer.push_str(blanks);
    }
    for (index, line) in split_lines(blanks).enumerate() {
        buffer.extend([if index > 0 { line_end } else { "" }, line]);
    }
}

/// How a text begins and ends: its first piece and its last.
fn edges<'s>(tree: &Tree<'s>, text: Node) -> (&'s str, &'s str) {
    let piece = |mut spelling: &'s Spelling<'s>, last: bool| loop {
        spelling = match *spelling {
            Spelling::Joined { left, right, .. } => {
                if last {
                    right
                } else {
                    left
                }
            }
            Spelling::Moved { of } => of,
            _ => return tree.hold(spelling.value()),
        };
    };
    match (tree.own_spelling(text), tree.origin(text)) {
        (Some(spelling), _) => (piece(spelling, false), piece(spelling, true)),
        (None, origin) => {
            let written = origin.map_or("", |origin| &origin.source.text()[origin.span]);
            (written, written)
        }
    }
}
