//! The walk over what was touched. All that lies between is copied from the source in whole ranges.

use std::ops::Range;

use bumpalo::Bump;

use super::layout::{Layouter, Parent, Place, TextHolders};
use super::lines::{ends_line, indent_before, is_mixed};
use super::pen::{Pen, Tags};
use super::shift::{PREFORMATTED, Shift};
use super::sink::Sink;
use super::spacing::{Step, Steps};
use super::survey::{Content, Item, Survey};
use super::{Layout, top};
use crate::diagnostic::Result;
use crate::tree::{Flags, Kind, Name, Node, Origin, Tree};

pub fn walk<'a>(tree: &'a Tree, node: Node, layout: Layout, bump: &'a Bump, sink: Sink<'a>) -> Result<()> {
    let mut walker = Walker {
        tree,
        bump,
        preserving: (layout == Layout::Keep).then(|| Preserving::new(tree)),
        pen: Pen::new(tree, sink),
        frames: Vec::new(),
        steps: Vec::new(),
        items: Vec::new(),
        holders: TextHolders::default(),
        buffer: String::new(),
    };
    walker.enter(node, Some(Place::default()));
    while !walker.pen.sink.has_failed() && walker.advance() {}
    walker.pen.sink.finish()
}

/// How the children of a root or element are written.
#[derive(Clone, Copy, Default)]
struct Setting<'a> {
    /// Of the lines inside it.
    shift: Shift<'a>,
    /// Its own, if it starts a line.
    indent: Option<&'a str>,
    is_preserved: bool,
    is_stripped: bool,
}

/// A root or element that is being written.
struct Frame<'a> {
    node: Node,
    tags: Option<Tags<'a>>,
    tag_shift: Shift<'a>,
    setting: Setting<'a>,
    rest: Rest,
}

/// What is left of its content.
enum Rest {
    /// No child came or left: this much source, in which this known child and those after it may be touched.
    Source(Range<usize>, Option<Node>),
    /// The steps from `next` to the end of the list; its own begin at `start`.
    Steps { start: usize, next: usize },
}

struct Walker<'a, 's> {
    tree: &'a Tree<'s>,
    /// Holds indentation and blanks.
    bump: &'a Bump,
    /// `None` if nothing is laid out.
    preserving: Option<Preserving>,
    pen: Pen<'a, 's>,
    frames: Vec<Frame<'a>>,
    steps: Vec<Step<'a>>,
    items: Vec<Item<'a>>,
    holders: TextHolders,
    buffer: String,
}

impl<'a> Walker<'a, '_> {
    /// Writes the next part of the innermost frame, if there is one.
    fn advance(&mut self) -> bool {
        let (tree, Some(frame)) = (self.tree, self.frames.last_mut()) else { return false };
        let (sink, shift) = (&mut self.pen.sink, frame.setting.shift);
        match &mut frame.rest {
            Rest::Source(rest, next) => {
                let mut known = std::iter::successors(*next, |&child| tree.next_known_sibling(child));
                let touched = known.find(|&child| tree.flags(child).contains(Flags::TOUCHED));
                let Some((child, origin)) = touched.and_then(|child| Some((child, tree.origin(child)?)))
                else {
                    shift.content(sink, rest.clone());
                    self.leave();
                    return true;
                };
                shift.content(sink, rest.start..origin.span.start);
                (rest.start, *next) = (origin.span.end, tree.next_known_sibling(child));
                self.enter(child, None);
            }
            Rest::Steps { next, .. } => {
                *next += 1;
                match self.steps.get(*next - 1).cloned() {
                    Some(Step::Content(range)) => shift.content(sink, range),
                    Some(Step::Blanks(blanks)) => sink.push(blanks),
                    Some(Step::Kept(child)) => self.enter(child, None),
                    Some(Step::Arrived(child, place)) => self.enter(child, Some(place)),
                    None => self.leave(),
                }
            }
        }
        true
    }

    fn leave(&mut self) {
        let Some(frame) = self.frames.pop() else { return };
        if let Rest::Steps { start, .. } = frame.rest {
            self.steps.truncate(start);
        }
        if self.tree.kind(frame.node) == Kind::Element {
            self.pen.end_tag(frame.node, frame.tags.as_ref(), frame.tag_shift);
        }
    }

    /// Writes a node, or opens a frame for it. One that has not arrived has no place yet.
    fn enter(&mut self, node: Node, arrival: Option<Place<'a>>) {
        let (tree, kind) = (self.tree, self.tree.kind(node));
        if !matches!(kind, Kind::Root | Kind::Element) {
            return self.pen.leaf(node);
        }
        let (origin, flags) = (tree.origin(node), tree.flags(node));
        let outer = self.frames.last().map(|frame| frame.setting).unwrap_or_default();
        let tag_shift = match (arrival.and_then(|place| place.indent), &origin) {
            (Some(indent), Some(origin)) => Shift::to(indent, origin),
            _ => outer.shift,
        };
        let own = origin.as_ref().filter(|origin| self.pen.sink.is_own(origin.source));
        if let Some(origin) = own.filter(|_| !flags.contains(Flags::TOUCHED)) {
            return tag_shift.content(&mut self.pen.sink, origin.span.clone());
        }
        let tags = origin.as_ref().and_then(Tags::of);
        let content = self.content(origin.as_ref(), tags.as_ref());
        let place = arrival.or_else(|| self.place_as_read(origin.as_ref()?, outer)).unwrap_or_default();
        let is_preserved = self
            .preserving
            .as_ref()
            .is_none_or(|preserving| preserving.holds(tree, node, outer.is_preserved));
        let keeps_lines =
            || is_preserved || tags.as_ref().is_some_and(|tags| is_mixed(tags.source, tags.index));
        let shift = if tag_shift.is_none() || keeps_lines() { Shift::default() } else { tag_shift };
        let mut setting = Setting { shift, indent: place.indent, is_preserved, is_stripped: false };
        let was_empty_tag = tags.as_ref().is_none_or(Tags::is_empty_tag);
        let (rest, is_empty_tag) = if own.is_some() && !flags.contains(Flags::CHILDREN_EDITED) {
            (Rest::Source(content.range, tree.first_known_child(node)), was_empty_tag)
        } else {
            let is_top = kind == Kind::Root && origin.is_some() && !content.source.is_fragment();
            let (outer_indent, is_stripped) = (outer.indent, outer.is_stripped);
            let mut parent = Parent {
                node,
                content,
                is_top,
                shift,
                place,
                outer_indent,
                is_stripped,
                is_opened_up: false,
            };
            let start = self.steps.len();
            let is_emptied = self.plan(&mut parent, is_preserved);
            setting.is_stripped = parent.is_stripped;
            (Rest::Steps { start, next: start }, is_emptied || was_empty_tag && self.steps.len() == start)
        };
        if kind == Kind::Element {
            self.pen.start_tag(node, tags.as_ref(), tag_shift, is_empty_tag);
        }
        if !is_empty_tag || kind == Kind::Root {
            self.frames.push(Frame { node, tags, tag_shift, setting, rest });
        }
    }

    fn content(&self, origin: Option<&Origin<'a>>, tags: Option<&Tags<'a>>) -> Content<'a> {
        match (origin, tags) {
            (_, Some(tags)) => {
                Content { source: tags.source, range: tags.content.clone(), first_child: tags.index + 1 }
            }
            (Some(root), None) => Content { source: root.source, range: root.span.clone(), first_child: 0 },
            (None, None) => Content { source: self.pen.sink.source, range: 0..0, first_child: 0 },
        }
    }

    fn place_as_read(&self, origin: &Origin<'a>, outer: Setting<'a>) -> Option<Place<'a>> {
        let text = origin.source.text();
        let indent = indent_before(text, origin.span.start).filter(|_| !outer.is_stripped)?;
        let indent = Some(outer.shift.apply(indent, self.bump));
        Some(Place { indent, ends_line: ends_line(text, origin.span.end), is_beside_text: false })
    }

    /// Adds the steps for a parent's children. Tells whether it has become an empty tag, and then adds none.
    fn plan(&mut self, parent: &mut Parent<'a>, is_preserved: bool) -> bool {
        let (tree, sink) = (self.tree, &self.pen.sink);
        let survey = Survey::new(&parent.content, &mut self.items);
        match parent.is_top {
            true => top::list(survey, tree, parent.node),
            false => survey.list(tree, parent.node, !is_preserved),
        }
        let mut steps = Steps::new(&mut self.steps, &parent.content, sink.source);
        if is_preserved {
            self.items.iter().for_each(|item| steps.add(tree, item));
            return false;
        }
        let (bump, holders, items) = (self.bump, &mut self.holders, &mut self.items);
        let mut layouter = Layouter { tree, bump, habits: sink.habits(), holders, parent, items };
        if layouter.is_emptied() {
            return true;
        }
        layouter.lay_out();
        layouter.space(&mut steps, &mut self.buffer);
        false
    }
}

/// Tells the elements in which whitespace is content.
struct Preserving {
    preformatted: [Name; PREFORMATTED.len()],
    xml_space: Name,
    /// Whether the main source has `xml:space` anywhere.
    is_in_source: bool,
}

impl Preserving {
    fn new(tree: &Tree) -> Preserving {
        Preserving {
            preformatted: PREFORMATTED.map(|name| tree.intern(name)),
            xml_space: tree.intern("xml:space"),
            is_in_source: tree.source().attribute_names().iter().any(|name| &**name == "xml:space"),
        }
    }

    fn holds(&self, tree: &Tree, element: Node, inherited: bool) -> bool {
        let may_say = self.is_in_source || tree.flags(element).contains(Flags::ATTRIBUTES_OPEN);
        let said = may_say.then(|| tree.attribute_value(element, self.xml_space)).flatten();
        self.preformatted.contains(&tree.local_of(tree.name(element)))
            || said.map_or(inherited, |said| said == "preserve" || inherited && said != "default")
    }
}
