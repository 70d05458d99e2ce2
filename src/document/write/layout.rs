//! Deciding which of the nodes that arrived in a parent get lines, and with what indentation.

use std::ops::Range;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::Habits;
use super::lines::{
    has_break, has_text, indent_before, is_mixed, last_indent, leading, owned_line, trailing,
};
use super::shift::{Shift, concat};
use super::survey::{Content, Item, Line};
use crate::document::read::chars::is_blank;
use crate::document::tree::{Flags, Kind, Marks, Node, Origin, Tree};

/// Indentation grows no wider, or the output of deep nesting would be quadratic.
const WIDEST: usize = 1024;

/// How a node stands in the output.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place<'a> {
    /// Its indentation, if it starts a line.
    pub indent: Option<&'a str>,
    pub ends_line: bool,
    pub is_beside_text: bool,
}

/// A root or element whose children are laid out.
pub struct Parent<'a> {
    pub node: Node,
    pub content: Content<'a>,
    pub is_top: bool,
    /// How the lines inside it are moved.
    pub shift: Shift<'a>,
    pub place: Place<'a>,
    /// The indentation of its own parent.
    pub outer_indent: Option<&'a str>,
    /// Whether rules have deleted the blanks around it. Laying it out changes this to mean those inside it.
    pub is_stripped: bool,
    /// Whether its end tag needs a line, though it had none.
    pub is_opened_up: bool,
}

/// Whether elements have non-blank text, for those that were asked about.
pub type TextHolders = FxHashMap<Node, bool>;

pub struct Layouter<'a, 'l, 's> {
    pub tree: &'a Tree<'s>,
    pub bump: &'a Bump,
    pub habits: &'l Habits,
    pub holders: &'l mut TextHolders,
    pub parent: &'l mut Parent<'a>,
    pub items: &'l mut Vec<Item<'a>>,
}

impl<'a> Layouter<'a, '_, '_> {
    /// Leaves no lost text, and each arrival with [`Line::Given`] or [`Line::None`].
    pub fn lay_out(&mut self) {
        self.restore_lost_breaks();
        if !self.items.iter().any(|item| matches!(item, Item::Arrived(..))) {
            return;
        }
        if self.parent.is_stripped || self.habits.line_end.is_none() {
            return self.give(0..self.items.len(), Line::None);
        }
        if let Some(indent) = self.deeper_indent() {
            self.parent.is_opened_up = true;
            return self.give(0..self.items.len(), Line::Given(indent));
        }
        self.pass_trailing_comments();
        self.keep_padding_outermost();
        let mut start = 0;
        while let Some(run) = self.next_run(start) {
            start = run.end;
            let line = self.line_for(&run);
            self.give(run, line);
        }
        self.pass_lines_backwards();
        self.leave_trailing_blanks();
    }

    /// Nodes that arrive directly after a sibling go after the comments on that sibling's line.
    fn pass_trailing_comments(&mut self) {
        let text = self.text();
        let is_free = |item: &&Item| matches!(item, Item::Arrived(_, Line::Open));
        for start in 1..self.items.len() {
            let Item::Kept(Some(_), sibling) = &self.items[start - 1] else { continue };
            let count = self.items[start..].iter().take_while(is_free).count();
            if count == 0 || owned_line(text, sibling.clone()).is_none() {
                continue;
            }
            let (mut at, mut end) = (sibling.end, start + count);
            for (index, item) in self.items.iter().enumerate().skip(start + count) {
                match item {
                    Item::Blank(span) if span.start == at && !has_break(&text[span.clone()]) => at = span.end,
                    Item::Kept(Some(node), span)
                        if span.start == at && self.tree.kind(*node) == Kind::Comment =>
                    {
                        (at, end) = (span.end, index + 1);
                    }
                    _ => break,
                }
            }
            self.items[start..end].rotate_left(count);
        }
    }

    /// Blanks at the end of a line stay on it when nodes are given lines after it.
    fn leave_trailing_blanks(&mut self) {
        let text = self.text();
        let is_given = |item: &&Item| matches!(item, Item::Arrived(_, Line::Given(_)));
        let mut line_ends = Vec::new();
        for index in 1..self.items.len() {
            if !matches!(self.items[index - 1], Item::Kept(..)) {
                continue;
            }
            let end = index + self.items[index..].iter().take_while(is_given).count();
            let Some(Item::Blank(range)) = self.items.get_mut(end).filter(|_| end > index) else { continue };
            let (blanks, rest) = text[range.clone()].split_at(leading(&text[range.clone()]).len());
            if !blanks.is_empty() && !rest.is_empty() {
                let length = blanks.len() + if rest.starts_with("\r\n") { 2 } else { 1 };
                line_ends.push((index, Item::Blank(range.start..range.start + length)));
                range.start += blanks.len();
            }
        }
        if !line_ends.is_empty() {
            let mut line_ends = line_ends.into_iter().peekable();
            for (index, item) in std::mem::take(self.items).into_iter().enumerate() {
                self.items.extend(line_ends.next_if(|(at, _)| *at == index).map(|(_, blank)| blank));
                self.items.push(item);
            }
        }
    }

    fn text(&self) -> &'a str {
        self.parent.content.source.text()
    }

    fn give(&mut self, run: Range<usize>, line: Line<'a>) {
        for item in &mut self.items[run] {
            if let Item::Arrived(_, own) = item {
                *own = line;
            }
        }
    }

    /// Blanks that left along with nodes leave one line break behind. Those that a rule stripped stay away.
    fn restore_lost_breaks(&mut self) {
        let text = self.text();
        if !self.items.iter().any(|item| matches!(item, Item::Lost { .. })) {
            self.parent.is_stripped &= self.parent.content.range.is_empty();
            return;
        }
        let has_moved = self.tree.flags(self.parent.node).contains(Flags::TEXT_MOVED_OUT);
        let has_layout = self.items.iter().any(|item| match item {
            Item::Blank(range) => has_break(&text[range.clone()]),
            item => matches!(item, Item::Text(_)),
        });
        let has_kept = self.items.iter().any(|item| matches!(item, Item::Kept(..)));
        self.parent.is_stripped = !has_layout && (self.parent.is_stripped || has_kept && !has_moved);
        let Content { source, range, first_child } = self.parent.content.clone();
        let restores = !self.parent.is_stripped && !has_text(source, range, first_child);
        self.items.retain_mut(|item| {
            let Item::Lost { range, by_gap } = item else { return true };
            let Some(indent) = last_indent(&text[range.clone()]) else { return false };
            let (line, is_wanted) = (range.end - indent.len(), *by_gap || has_moved);
            let start = line - if text[range.start..line].ends_with("\r\n") { 2 } else { 1 };
            *item = Item::Blank(start..range.end);
            restores && is_wanted
        });
    }

    /// The indentation of the children, if the parent is new or was empty and they are to be laid out.
    fn deeper_indent(&mut self) -> Option<&'a str> {
        let Parent { content, place, .. } = &*self.parent;
        let indent =
            place.indent.filter(|_| place.ends_line && is_blank(&self.text()[content.range.clone()]))?;
        self.wants_lines().then(|| one_level_deeper(indent, self.parent.outer_indent, self.habits, self.bump))
    }

    fn wants_lines(&mut self) -> bool {
        let tree = self.tree;
        let arrived = || self.items.iter().filter_map(Item::arrived);
        let is_new_instruction = |node| tree.kind(node) == Kind::Instruction && tree.origin(node).is_none();
        if self.is_mixed() || arrived().all(is_new_instruction) {
            return false;
        }
        // A document of one line stays so, if that is how its new literals are written.
        let is_one_line = |node| tree.marks(node).contains(Marks::ONE_LINE);
        let is_root_element = tree.parent(self.parent.node) == Some(tree.root());
        if is_root_element && arrived().all(is_one_line) && !has_break(self.text().trim_ascii_end()) {
            return false;
        }
        // Inline markup may be alone on a line by the chance of wrapping.
        let is_block = |node| tree.origin(node).is_some_and(|origin| has_own_end_line(&origin));
        if self.parent.place.is_beside_text && !arrived().any(is_block) {
            return false;
        }
        if self.items.iter().any(|item| matches!(item, Item::Loose(blanks) if has_break(blanks))) {
            return true;
        }
        let (mut previous, mut is_spaced) = (None, false);
        for item in self.items.iter() {
            is_spaced |= matches!(item, Item::Loose(_));
            let Some(node) = item.arrived() else { continue };
            let is_trailing =
                previous.is_some_and(|previous| trailing_blanks(tree, previous, node).is_some());
            if !is_trailing && (is_spaced || !is_fit_for_a_line(tree, self.holders, node)) {
                return false;
            }
            (previous, is_spaced) = (Some(node), false);
        }
        !is_spaced
    }

    /// Nodes that were put first or last go inside the blanks next to the parent's tags.
    fn keep_padding_outermost(&mut self) {
        let text = self.text();
        let is_free = |item: &&Item| matches!(item, Item::Arrived(_, Line::Open) | Item::Loose(_));
        let is_padding = |item: &Item| matches!(item, Item::Blank(range) if has_break(&text[range.clone()]));
        let is_markup = |item: &Item| matches!(item, Item::Kept(..) | Item::Arrived(..) | Item::Gap { .. });
        let count = self.items.len();
        let last = count - self.items.iter().rev().take_while(is_free).count();
        if let [.., before, padding] = &self.items[..last]
            && last < count
            && is_markup(before)
            && is_padding(padding)
            && (self.line_of_neighbour(&self.items[..last], &[]).is_some() || !self.is_mixed())
        {
            self.items[last - 1..].rotate_left(1);
        }
        let first = self.items.iter().take_while(is_free).count();
        if let [padding, after, ..] = &self.items[first..]
            && first > 0
            && is_markup(after)
            && is_padding(padding)
            && (self.line_of_neighbour(&[], &self.items[first..]).is_some() || !self.is_mixed())
        {
            self.items[..=first].rotate_right(1);
        }
    }

    fn is_mixed(&self) -> bool {
        self.items.iter().any(|item| matches!(item, Item::Text(_)))
    }

    /// The next stretch of items that arrived together.
    fn next_run(&self, from: usize) -> Option<Range<usize>> {
        let has_come = |item: &Item| matches!(item, Item::Arrived(..) | Item::Loose(_));
        let start = from + self.items[from..].iter().position(has_come)?;
        Some(start..start + self.items[start..].iter().take_while(|item| has_come(item)).count())
    }

    fn line_for(&self, run: &Range<usize>) -> Line<'a> {
        let (before, after) = (&self.items[..run.start], &self.items[run.end..]);
        if [before.last(), after.first()].iter().any(|item| matches!(item, Some(Item::Text(_)))) {
            return Line::None;
        }
        let mut own = self.items[run.clone()].iter().filter_map(|item| match item {
            Item::Arrived(_, line) => Some(*line),
            _ => None,
        });
        match own.find(|&line| line != Line::Open) {
            Some(Line::InGap(indent)) => Line::Given(self.parent.shift.apply(indent, self.bump)),
            Some(line) => line,
            None if self.items[run.clone()].iter().all(|item| item.arrived().is_none()) => Line::None,
            None => self.line_of_neighbour(before, after).map_or(Line::Open, Line::Given),
        }
    }

    /// The line of the sibling before or after, blanks apart. One that is directly adjacent comes first.
    fn line_of_neighbour(&self, before: &[Item<'a>], after: &[Item<'a>]) -> Option<&'a str> {
        let is_solid = |item: &&Item| !matches!(item, Item::Blank(_) | Item::Loose(_) | Item::Gap { .. });
        let is_trailing_comment = |item: &&Item| match item {
            Item::Kept(Some(node), span) => {
                self.tree.kind(*node) == Kind::Comment && indent_before(self.text(), span.start).is_none()
            }
            _ => false,
        };
        let previous =
            || self.line_of(before.iter().rev().filter(is_solid).find(|i| !is_trailing_comment(i))?);
        let next = || self.line_of(after.iter().find(is_solid)?);
        match (before.last().filter(is_solid), after.first().filter(is_solid)) {
            (None, Some(_)) => next().or_else(previous),
            _ => previous().or_else(next),
        }
    }

    fn line_of(&self, item: &Item<'a>) -> Option<&'a str> {
        let indent = match item {
            Item::Kept(_, span) => owned_line(self.text(), span.clone())?,
            Item::Arrived(_, Line::InGap(indent)) => indent,
            Item::Arrived(_, Line::Given(indent)) => return Some(indent),
            _ => return None,
        };
        Some(self.parent.shift.apply(indent, self.bump))
    }

    /// A node with no other neighbour takes after the one that arrived behind it.
    fn pass_lines_backwards(&mut self) {
        let mut later = Line::None;
        for item in self.items.iter_mut().rev() {
            match item {
                Item::Arrived(_, line @ Line::Open) => *line = later,
                Item::Arrived(_, line) => later = *line,
                Item::Kept(..) | Item::Text(_) => later = Line::None,
                _ => {}
            }
        }
    }
}

/// The indentation of the children of an element that has `indent`, and whose parent has `outer`.
pub fn one_level_deeper<'a>(
    indent: &'a str,
    outer: Option<&str>,
    habits: &Habits,
    bump: &'a Bump,
) -> &'a str {
    let step = outer.and_then(|outer| indent.strip_prefix(outer));
    let step = step.filter(|step| !step.is_empty()).unwrap_or_else(|| bump.alloc_str(&habits.step));
    if indent.len() < WIDEST { concat(indent, step, bump) } else { indent }
}

/// Whether a node is new, owned its line, or left non-blank text behind.
fn is_fit_for_a_line(tree: &Tree, holders: &mut TextHolders, node: Node) -> bool {
    let Some(origin) = tree.origin(node) else { return true };
    owned_line(origin.source.text(), origin.span).is_some()
        || tree.flags(node).contains(Flags::HAD_LINE)
        || tree.home(node).is_some_and(|home| holds_text(tree, holders, home))
}

pub fn holds_text(tree: &Tree, holders: &mut TextHolders, parent: Node) -> bool {
    *holders.entry(parent).or_insert_with(|| match tree.origin(parent) {
        Some(Origin { source, element: Some(index), .. }) if !tree.flags(parent).contains(Flags::TOUCHED) => {
            is_mixed(source, index)
        }
        _ => tree.children(parent).any(|child| tree.kind(child) == Kind::Text && !tree.is_blank(child)),
    })
}

fn has_own_end_line(origin: &Origin) -> bool {
    let content = origin.element.map(|index| origin.source.content(index));
    content.is_some_and(|content| last_indent(&origin.source.text()[content]).is_some())
}

/// The blanks between a node and a comment that was read after it on its line.
pub fn trailing_blanks<'s>(tree: &Tree<'s>, node: Node, comment: Node) -> Option<&'s str> {
    let comment = (tree.kind(comment) == Kind::Comment).then(|| tree.origin(comment))??;
    let (node, blanks) = (tree.origin(node)?, trailing(&comment.source.text()[..comment.span.start]));
    (std::ptr::eq(node.source, comment.source) && node.span.end + blanks.len() == comment.span.start)
        .then_some(blanks)
}
