//! Writing the content of a literal's element straight from its events, just as if it had nodes.

use std::ops::Range;

use bumpalo::Bump;

use super::layout::{Parent, Place};
use super::literal::LiteralLines;
use super::shift::Shift;
use super::sink::Context;
use super::spacing::append_moved;
use super::tags::Pen;
use crate::document::read::chars::is_blank;
use crate::document::tree::event::{Event, Space, What, outermost, text_length};
use crate::document::tree::{Flags, Kind, Marks, Name, Node, Tree};

/// Tells how many events at the start can be written without nodes, inside an element that has no prefix.
/// Those get their texts and attributes as they are now, since the conversion has yet to replace its nodes.
pub fn leave_to_writer(events: &mut [Event], tree: &Tree) -> usize {
    let mut at = 0;
    while let Some(event) = events.get(at) {
        let attributes = match event.what {
            What::Element { length, .. } => {
                let inside = events[at + 1..][..length as usize].iter();
                inside.take_while(|event| event.kind(tree) == Some(Kind::Attribute)).count()
            }
            What::Node(node) if tree.kind(node) == Kind::Attribute => break,
            _ => 0,
        };
        let own = &mut events[at..=at + attributes];
        if !own.iter().all(|event| needs_no_node(event, tree)) {
            break;
        }
        own.iter_mut().for_each(|event| detach(event, tree));
        at += 1 + attributes;
    }
    at
}

#[inline]
fn needs_no_node(event: &Event, tree: &Tree) -> bool {
    let is_bare = |name| tree.prefix_of(name) == Name::EMPTY && name != Name::XMLNS;
    match event.what {
        // Whether an empty element needs an end tag depends on its namespace.
        What::Element { name, space: Space::AsWritten | Space::Listed(_), .. } => {
            is_bare(name) && (event.marks.contains(Marks::END_TAG) || !tree.has_declarations())
        }
        What::Attribute { name, space: Space::AsWritten, .. } => is_bare(name),
        What::Node(node) => match tree.kind(node) {
            Kind::Text => true,
            Kind::Attribute => !tree.has_declarations() && is_bare(tree.name(node)),
            kind => kind == Kind::Element && !tree.has_declarations() && span_as_read(tree, node).is_some(),
        },
        _ => matches!(event.kind(tree), None | Some(Kind::Text)),
    }
}

#[inline]
fn detach(event: &mut Event, tree: &Tree) {
    let What::Node(node) = event.what else { return };
    event.what = match (tree.kind(node), span_as_read(tree, node).zip(tree.parent(node))) {
        (Kind::Element, _) => return,
        (Kind::Text, Some((span, parent))) => {
            What::Read { parent, start: span.start as u32, end: span.end as u32 }
        }
        _ => What::Node(tree.copy(node)),
    };
}

/// Where a node is in the main source, unless it has changed or moved.
fn span_as_read(tree: &Tree, node: Node) -> Option<Range<usize>> {
    let is_as_read = !tree.flags(node).intersects(Flags::TOUCHED | Flags::ARRIVED | Flags::COPY);
    Some(tree.origin(node).filter(|origin| is_as_read && origin.is_main)?.span)
}

/// How far the content of an [unmade](Flags::UNMADE) element has been written.
pub struct Progress<'a> {
    element: Node,
    /// The index of the next event.
    at: usize,
    open: Open<'a>,
    /// The elements around that one, outermost first.
    outer: Vec<Open<'a>>,
    /// How the lines of a copy are moved, unless it starts one.
    shift: Shift<'a>,
    is_stripped: bool,
}

/// An element whose end tag is still to come.
struct Open<'a> {
    name: Name,
    /// The index of the event after its last.
    end: usize,
    /// `None` if its blanks are content.
    lines: Option<LiteralLines<'a>>,
    is_preformatted: bool,
}

/// A child that has a node, and so is the walk's to write.
pub struct Made<'a> {
    pub node: Node,
    pub place: Place<'a>,
    /// The indentation of its parent.
    pub outer_indent: Option<&'a str>,
    /// Whether an element around it that has no node is preformatted.
    pub is_preformatted: bool,
}

pub struct Unmade<'a, 'p, 's> {
    pub pen: &'p mut Pen<'a, 's>,
    pub bump: &'a Bump,
    pub preformatted: &'p [Name],
    /// Those since the last child that is no text.
    pub blanks: &'p mut String,
}

impl<'a, 's> Unmade<'a, '_, 's> {
    pub fn begin(&self, parent: &Parent<'a>, is_preserved: bool) -> Progress<'a> {
        let &Parent { node: element, shift, place, outer_indent, is_stripped, .. } = parent;
        let (tree, indents) = (self.pen.tree, [place.indent, outer_indent]);
        let events = &*tree.unmade_content(element);
        let lines = (!is_preserved).then(|| self.lines(indents, is_stripped, tree.marks(element), events));
        let open = Open { name: Name::EMPTY, end: events.len(), lines, is_preformatted: false };
        Progress { element, at: 0, open, outer: Vec::new(), shift, is_stripped }
    }

    /// Writes on, up to a child that has a node, or else to the element's end tag.
    pub fn write(&mut self, progress: &mut Progress<'a>) -> Option<Made<'a>> {
        let Progress { element, at, open, outer, shift, is_stripped } = progress;
        let tree = self.pen.tree;
        let events = &*tree.unmade_content(*element);
        self.blanks.clear();
        loop {
            *at +=
                events[*at..open.end].iter().take_while(|event| matches!(event.what, What::Nothing)).count();
            let rest = &events[*at..open.end];
            let length = text_length(rest, tree);
            self.text(&rest[..length], open.lines.as_ref());
            let (first, next) = (*at + length, rest.get(length));
            let place =
                open.lines.as_mut().map_or_else(Place::default, |lines| self.line_before(next, lines));
            let Some(event) = next else {
                let closed = std::mem::replace(open, outer.pop()?);
                self.pen.new_end_tag(tree.text_of(closed.name));
                *at = closed.end;
                continue;
            };
            *at = first + event.width();
            match event.what {
                What::Element { name, .. } => {
                    let start = first + 1 + self.start_tag(name, &events[first + 1..*at]);
                    let content = &events[start..*at];
                    let is_empty = !event.marks.contains(Marks::END_TAG)
                        && content.iter().all(|event| event.kind(tree).is_none());
                    self.pen.close_tag(is_empty, false);
                    if !is_empty {
                        let is_preformatted = open.is_preformatted || self.preformatted.contains(&name);
                        let around = open.lines.as_ref().filter(|_| !is_preformatted);
                        let lines = around
                            .map(|it| self.lines([place.indent, it.own], *is_stripped, event.marks, content));
                        let end = std::mem::replace(at, start);
                        outer.push(std::mem::replace(open, Open { name, end, lines, is_preformatted }));
                    }
                }
                What::Made { node, .. } => {
                    let outer_indent = open.lines.and_then(|lines| lines.own);
                    return Some(Made { node, place, outer_indent, is_preformatted: open.is_preformatted });
                }
                What::Node(node) => {
                    let origin = tree.origin(node).expect("any other element has been given a node");
                    let inherited = if open.lines.is_some() { *shift } else { Shift::default() };
                    place
                        .indent
                        .map_or(inherited, |indent| Shift::to(indent, &origin))
                        .whole(&mut self.pen.sink, origin);
                }
                _ => unreachable!("any other child has been given a node"),
            }
        }
    }

    /// Writes the blanks before a child that is no text, or before the end tag.
    #[inline]
    fn line_before(&mut self, child: Option<&Event>, lines: &mut LiteralLines<'a>) -> Place<'a> {
        let is_new = child.is_some_and(|event| match event.what {
            What::Made { node, .. } => self.pen.tree.flags(node).contains(Flags::NEW),
            what => matches!(what, What::Element { .. }),
        });
        let (marks, tools) =
            (child.map(|event| event.marks | Marks::PLACED), (self.pen.sink.habits(), self.bump));
        let (blanks, place) = lines.before(marks, is_new, self.blanks, tools);
        self.pen.sink.push(blanks);
        place
    }

    #[inline]
    fn lines(
        &self,
        indents: [Option<&'a str>; 2],
        is_stripped: bool,
        marks: Marks,
        content: &[Event<'s>],
    ) -> LiteralLines<'a> {
        let is_mixed = outermost(content).any(|at| content[at].has_words(self.pen.tree));
        let line_end = self.pen.sink.habits().line_end.filter(|_| !is_stripped);
        LiteralLines::new(indents, line_end, marks, is_mixed)
    }

    /// Writes a start tag without its end, and tells how many of the events inside it are attributes.
    #[inline]
    fn start_tag(&mut self, name: Name, inside: &[Event<'s>]) -> usize {
        let (tree, pen) = (self.pen.tree, &mut *self.pen);
        pen.sink.name_between("<", tree.text_of(name), "");
        let attributes = inside.iter().take_while(|event| event.kind(tree) == Some(Kind::Attribute));
        let written = attributes.inspect(|event| match event.what {
            What::Attribute { name, value, .. } => pen.new_attribute(tree.text_of(name), value),
            What::Node(attribute) => {
                pen.sink.push(" ");
                pen.attribute(attribute, None, false)
            }
            _ => unreachable!("any other attribute needs a node"),
        });
        written.count()
    }

    /// Writes the events of one text, or leaves them to the layout if they are blanks.
    #[inline]
    fn text(&mut self, events: &[Event<'s>], lines: Option<&LiteralLines<'a>>) {
        let (tree, lines) = (self.pen.tree, lines.filter(|lines| !lines.is_mixed));
        match (events, lines) {
            ([], _) => {}
            (&[Event { what: What::Read { parent, start, end }, .. }], _) => {
                let span = start as usize..end as usize;
                let written = &tree.source().text()[span.clone()];
                let Some(lines) = lines.filter(|_| is_blank(written)) else {
                    return self.pen.sink.short_range(span);
                };
                append_moved(written, self.pen.sink.habits(), self.blanks);
                lines.shift_last_line(tree, Some(parent), self.blanks, self.bump);
            }
            (&[Event { what: What::Text(text), .. }], _) => self.pen.new_text(text, Context::Text),
            (&[Event { what: What::Node(text), .. }], _) => {
                let (own, tools) =
                    ((tree.spelling(text), tree.home(text)), (self.pen.sink.habits(), self.bump));
                if !lines.is_some_and(|lines| lines.add_moved_blanks(tree, own, self.blanks, tools)) {
                    self.pen.leaf(text);
                }
            }
            _ => {
                let Some(text) = tree.spell_events(events, |_| false) else { return };
                let tools = (self.pen.sink.habits(), self.bump);
                if !lines.is_some_and(|lines| lines.add_moved_blanks(tree, text, self.blanks, tools)) {
                    self.pen.text(text.0);
                }
            }
        }
    }
}
