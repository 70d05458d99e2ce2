//! Writing the content of a literal's element straight from its events, just as if it had nodes.

use bumpalo::Bump;

use super::literal::LiteralLines;
use super::shift::Shift;
use super::sink::Context;
use super::spacing::append_moved;
use super::tags::Pen;
use crate::document::read::chars::is_blank;
use crate::document::tree::event::{Event, Space, What, outermost, text_length};
use crate::document::tree::{Flags, Kind, Marks, Name, Node, Tree};

/// Whether an event can be written without a node. The element around it must have no prefix.
#[inline]
pub fn needs_no_node(event: &Event, tree: &Tree) -> bool {
    let is_bare = |name| tree.prefix_of(name) == Name::EMPTY && name != Name::XMLNS;
    match event.what {
        What::Text(_) | What::Read { .. } | What::Nothing => true,
        // Whether an empty element needs an end tag depends on its namespace.
        What::Element { name, space: Space::AsWritten | Space::Listed(_), .. } => {
            is_bare(name) && (event.marks.contains(Marks::END_TAG) || !tree.has_declarations())
        }
        What::Attribute { name, space: Space::AsWritten, .. } => is_bare(name),
        What::Node(node) => {
            let is_as_read = !tree.flags(node).intersects(Flags::TOUCHED | Flags::ARRIVED | Flags::COPY)
                && tree.origin(node).is_some_and(|origin| origin.is_main)
                && tree.home(node).is_none();
            is_as_read
                && match tree.kind(node) {
                    Kind::Text | Kind::Comment | Kind::Instruction => true,
                    Kind::Element => !tree.has_declarations(),
                    kind => kind == Kind::Attribute && !tree.has_declarations() && is_bare(tree.name(node)),
                }
        }
        _ => false,
    }
}

/// What the layout of an element's content depends on.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    /// The indentation of the element, and that of its parent.
    pub indents: [Option<&'a str>; 2],
    /// How the lines of a copy are moved, unless it starts one.
    pub shift: Shift<'a>,
    pub is_preserved: bool,
    pub is_stripped: bool,
}

/// An element whose end tag is still to come.
struct Open<'a> {
    name: Name,
    /// The index of the event after its last.
    end: usize,
    /// `None` if its blanks are content.
    lines: Option<LiteralLines<'a>>,
}

pub struct Unmade<'a, 'p, 's> {
    pub pen: &'p mut Pen<'a, 's>,
    pub bump: &'a Bump,
    pub preformatted: &'p [Name],
    pub around: Surroundings<'a>,
    /// Those since the last child that is no text.
    pub blanks: &'p mut String,
}

impl<'a, 's> Unmade<'a, '_, 's> {
    /// Writes all that lies between the tags of an [unmade](Flags::UNMADE) element.
    pub fn write(&mut self, element: Node) {
        let (tree, around) = (self.pen.tree, self.around);
        let events = &*tree.unmade_content(element);
        let lines = (!around.is_preserved).then(|| self.lines(around.indents, tree.marks(element), events));
        let (mut open, mut outer, mut at) =
            (Open { name: Name::EMPTY, end: events.len(), lines }, Vec::new(), 0);
        self.blanks.clear();
        loop {
            at += events[at..open.end].iter().take_while(|event| matches!(event.what, What::Nothing)).count();
            let rest = &events[at..open.end];
            let length = text_length(rest, tree);
            self.text(&rest[..length], open.lines.as_ref());
            at += length;
            let next = rest.get(length);
            let is_new = next.is_some_and(|event| matches!(event.what, What::Element { .. }));
            let indent = open.lines.as_mut().and_then(|lines| {
                let (marks, tools) =
                    (next.map(|event| event.marks | Marks::PLACED), (self.pen.sink.habits(), self.bump));
                let (blanks, place) = lines.before(marks, is_new, self.blanks, tools);
                self.pen.sink.push(blanks);
                place.indent
            });
            match next {
                Some(event @ &Event { what: What::Element { name, .. }, marks }) => {
                    let end = at + event.width();
                    at += 1 + self.start_tag(name, &events[at + 1..end]);
                    let content = &events[at..end];
                    let is_empty = !marks.contains(Marks::END_TAG)
                        && content.iter().all(|event| event.kind(tree).is_none());
                    self.pen.close_tag(is_empty, false);
                    if is_empty {
                        at = end;
                        continue;
                    }
                    let lines = open.lines.filter(|_| !self.preformatted.contains(&name));
                    let lines = lines.map(|lines| self.lines([indent, lines.own], marks, content));
                    outer.push(std::mem::replace(&mut open, Open { name, end, lines }));
                }
                Some(event) => {
                    self.copy(event, indent, open.lines.is_some());
                    at += 1;
                }
                None => {
                    let Some(parent) = outer.pop() else { return };
                    self.pen.new_end_tag(tree.text_of(std::mem::replace(&mut open, parent).name));
                }
            }
        }
    }

    #[inline]
    fn lines(&self, indents: [Option<&'a str>; 2], marks: Marks, content: &[Event<'s>]) -> LiteralLines<'a> {
        let is_mixed = outermost(content).any(|at| content[at].has_words(self.pen.tree));
        let line_end = self.pen.sink.habits().line_end.filter(|_| !self.around.is_stripped);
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
            _ => {
                let Some(text) = tree.spell_events(events, |_| false) else { return };
                let tools = (self.pen.sink.habits(), self.bump);
                if !lines.is_some_and(|lines| lines.add_moved_blanks(tree, text, self.blanks, tools)) {
                    self.pen.text(text.0);
                }
            }
        }
    }

    fn copy(&mut self, event: &Event, indent: Option<&'a str>, is_laid_out: bool) {
        let tree = self.pen.tree;
        let What::Node(node) = event.what else { unreachable!("any other child needs a node") };
        let Some(origin) = tree.origin(node).filter(|origin| origin.element.is_some()) else {
            return self.pen.leaf(node);
        };
        let inherited = if is_laid_out { self.around.shift } else { Shift::default() };
        indent.map_or(inherited, |indent| Shift::to(indent, &origin)).whole(&mut self.pen.sink, origin);
    }
}
