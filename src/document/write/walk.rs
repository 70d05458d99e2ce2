//! The walk over what was touched. All that lies between is copied from the source in whole ranges.

use std::ops::Range;

use bumpalo::Bump;

use super::layout::{Layouter, Parent, Place, TextHolders};
use super::lines::{ends_line, holds_only_lines, indent_before, is_mixed};
use super::literal::is_literal;
use super::shift::{PREFORMATTED, Shift};
use super::sink::Sink;
use super::spacing::{Step, Steps};
use super::survey::{Content, Item, Survey};
use super::tags::{Pen, Tags};
use super::unmade::{Progress, Unmade};
use super::{Layout, html, top};
use crate::diagnostic::{Code, Problem, Result};
use crate::document::tree::{Flags, Kind, Marks, Name, Node, Origin, Tree};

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
    let around = walker.frames.last().and_then(|frame| tree.offset(frame.node));
    let locate =
        |problem: Problem| if problem.code == Code::InvalidResult { problem.at(around) } else { problem };
    walker.pen.sink.finish().map_err(locate)
}

/// What the layout inside a root or element depends on.
#[derive(Clone, Copy, Default)]
struct Setting<'a> {
    place: Place<'a>,
    /// How the lines inside it are moved.
    shift: Shift<'a>,
    blanks: Blanks,
    is_stripped: bool,
}

/// What the blanks inside an element are.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Blanks {
    #[default]
    Layout,
    /// Under `xml:space="preserve"`: content, except between children that all own their lines.
    Preserved,
    Content,
}

/// A root or element that is being written.
struct Frame<'a> {
    node: Node,
    arrival: Option<Place<'a>>,
    /// It is worked out only when something inside is laid out, or if the lines inside are shifted.
    setting: Option<Setting<'a>>,
    rest: Rest<'a>,
    /// Where the elements that it was read with start on the tape.
    first_child: u32,
    /// The tags that it was read with, and their shift. It is `None` if there is no end tag to write, or `rest` includes it.
    end_tag: Option<(Option<Tags<'a>>, Shift<'a>)>,
}

impl<'a> Frame<'a> {
    #[inline]
    fn shift(&self) -> Shift<'a> {
        self.setting.as_ref().map(|setting| setting.shift).unwrap_or_default()
    }
}

/// The content of a frame that is still to be written.
enum Rest<'a> {
    /// No child came or left, so this range of the source is copied. Only the given child and later ones may be touched.
    Source(Range<usize>, Option<Node>),
    /// The steps from `next` to the end of the list; its own begin at `start`.
    Steps { start: usize, next: usize },
    /// Events, with the setting of the element itself. They are taken out while they are written.
    Unmade(Option<(Box<Progress<'a>>, Setting<'a>)>),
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

impl<'a, 's> Walker<'a, 's> {
    /// Writes the next part of the innermost frame, if there is one.
    fn advance(&mut self) -> bool {
        let (tree, Some(frame)) = (self.tree, self.frames.last_mut()) else { return false };
        let (sink, shift, first_child) = (&mut self.pen.sink, frame.shift(), frame.first_child);
        match &mut frame.rest {
            Rest::Source(rest, next) => {
                let mut known = std::iter::successors(*next, |&child| tree.next_known_sibling(child));
                let touched = known.find(|&child| tree.flags(child).contains(Flags::TOUCHED));
                let Some((child, origin)) = touched.and_then(|child| Some((child, tree.origin(child)?)))
                else {
                    shift.content(sink, rest.clone(), first_child);
                    self.leave();
                    return true;
                };
                shift.content(sink, rest.start..origin.span.start, first_child);
                (rest.start, *next) = (origin.span.end, tree.next_known_sibling(child));
                self.enter(child, None);
            }
            Rest::Unmade(rest) => match rest.take() {
                Some((progress, own)) => self.advance_unmade(progress, own),
                None => self.leave(),
            },
            Rest::Steps { next, .. } => {
                *next += 1;
                match self.steps.get(*next - 1).cloned() {
                    Some(Step::Content(range)) => shift.content(sink, range, first_child),
                    Some(Step::Blanks(blanks)) => sink.push(blanks),
                    Some(Step::Kept(child)) => self.enter(child, None),
                    Some(Step::Arrived(child, place)) => self.enter(child, Some(place)),
                    None => self.leave(),
                }
            }
        }
        true
    }

    #[inline]
    fn leave(&mut self) {
        let Some(frame) = self.frames.last() else { return };
        if let Rest::Steps { start, .. } = frame.rest {
            self.steps.truncate(start);
        }
        if let Some((tags, shift)) = &frame.end_tag {
            self.pen.end_tag(frame.node, tags.as_ref(), *shift);
        }
        self.frames.pop();
    }

    /// Writes a node, or opens a frame for it. Only one that has arrived comes with its place.
    fn enter(&mut self, node: Node, arrival: Option<Place<'a>>) {
        let (tree, flags) = (self.tree, self.tree.flags(node));
        if !matches!(tree.kind(node), Kind::Root | Kind::Element) {
            return self.pen.leaf(node);
        }
        let origin = tree.origin(node);
        let shift = match (arrival.and_then(|place| place.indent), &origin) {
            (Some(indent), Some(origin)) => Shift::to(indent, origin),
            _ => self.frames.last().map(Frame::shift).unwrap_or_default(),
        };
        match origin {
            Some(origin)
                if self.pen.sink.is_own(origin.source) && !flags.contains(Flags::CHILDREN_EDITED) =>
            {
                match flags.contains(Flags::TOUCHED) {
                    true => self.enter_as_read(node, &origin, arrival, shift),
                    false => shift.whole(&mut self.pen.sink, origin),
                }
            }
            origin => self.enter_edited(node, origin, arrival, shift),
        }
    }

    /// Enters a root or element that still has the children that it was read with.
    #[inline]
    fn enter_as_read(
        &mut self,
        node: Node,
        origin: &Origin<'a>,
        arrival: Option<Place<'a>>,
        shift: Shift<'a>,
    ) {
        let has_own_tags = !shift.is_none() || self.tree.flags(node).contains(Flags::TAG_EDITED);
        let (mut rest, mut setting, mut end_tag) = (origin.span.clone(), None, None);
        if let Some(tags) = has_own_tags.then(|| Tags::of(origin)).flatten() {
            let is_empty = tags.is_empty_tag() && !self.needs_end_tag(node, Some(&tags));
            self.pen.start_tag(node, Some(&tags), shift, is_empty);
            if is_empty {
                return;
            }
            setting = (!shift.is_none()).then(|| self.setting(node, arrival, shift));
            rest = tags.content.clone();
            end_tag = Some((Some(tags), shift));
        }
        let rest = Rest::Source(rest, self.tree.first_known_child(node));
        let first_child = origin.element.map_or(0, |index| index + 1);
        self.frames.push(Frame { node, arrival, setting, rest, first_child, end_tag });
    }

    /// Browsers may read XHTML as HTML, where `<script/>` is only a start tag. An empty tag that the
    /// document had is left as it is, unless it was a void element and has become another of HTML's.
    #[inline]
    fn needs_end_tag(&self, element: Node, tags: Option<&Tags>) -> bool {
        let (tree, name) = (self.tree, self.tree.name(element));
        let was_void = |tags: &Tags| html::is_void(tags.name) && html::knows(tree, element);
        let is_as_read =
            |tags: &Tags| tags.is_empty_tag() && self.pen.sink.is_own(tags.source) && !was_void(tags);
        tree.has_declarations()
            && !tags.is_some_and(is_as_read)
            && tree.text_of(tree.uri(element)) == html::XHTML
            && !html::is_void(tree.text_of(tree.local_of(name)))
    }

    /// Enters a root or element whose children must be written one by one.
    fn enter_edited(
        &mut self,
        node: Node,
        origin: Option<Origin<'a>>,
        arrival: Option<Place<'a>>,
        shift: Shift<'a>,
    ) {
        let (tree, is_element) = (self.tree, self.tree.kind(node) == Kind::Element);
        let tags = origin.as_ref().and_then(Tags::of);
        let is_sole_text = |&child: &Node| {
            tree.kind(child) == Kind::Text
                && tree.next_known_sibling(child).is_none()
                && !tree.is_blank(child)
        };
        if let Some(text) = tree.first_child(node).filter(|child| is_element && is_sole_text(child)) {
            self.pen.start_tag(node, tags.as_ref(), shift, false);
            self.pen.leaf(text);
            return self.pen.end_tag(node, tags.as_ref(), shift);
        }
        let mut setting = self.setting(node, arrival, shift);
        let outer = self.frames.last().and_then(|frame| frame.setting).unwrap_or_default();
        let content = self.content(origin.as_ref(), tags.as_ref());
        let mut parent = Parent {
            node,
            is_top: !is_element && origin.is_some() && !content.source.is_fragment(),
            content,
            shift: setting.shift,
            place: setting.place,
            outer_indent: outer.place.indent,
            is_stripped: outer.is_stripped,
            is_opened_up: false,
        };
        if tree.flags(node).contains(Flags::UNMADE) {
            self.pen.start_tag(node, None, shift, false);
            let progress = Box::new(self.unmade().begin(&parent, setting.blanks != Blanks::Layout));
            let setting = Setting { is_stripped: parent.is_stripped, ..setting };
            let (rest, end_tag) = (Rest::Unmade(Some((progress, setting))), Some((None, shift)));
            return self.frames.push(Frame {
                node,
                arrival,
                setting: Some(setting),
                rest,
                first_child: 0,
                end_tag,
            });
        }
        let start = self.steps.len();
        let is_preserved = match setting.blanks {
            Blanks::Preserved => !tags.as_ref().is_some_and(|tags| holds_only_lines(tags.source, tags.index)),
            blanks => blanks == Blanks::Content,
        };
        let is_emptied = self.plan(&mut parent, is_preserved);
        setting.is_stripped = parent.is_stripped;
        let is_empty =
            is_emptied || self.steps.len() == start && tags.as_ref().is_none_or(Tags::is_empty_tag);
        let is_empty = is_empty && !tree.marks(node).contains(Marks::END_TAG);
        let is_empty = is_empty && !(is_element && self.needs_end_tag(node, tags.as_ref()));
        if is_element {
            self.pen.start_tag(node, tags.as_ref(), shift, is_empty);
        }
        let (rest, end_tag) =
            (Rest::Steps { start, next: start }, (is_element && !is_empty).then_some((tags, shift)));
        let first_child = parent.content.first_child;
        self.frames.push(Frame { node, arrival, setting: Some(setting), rest, first_child, end_tag });
    }

    fn unmade(&mut self) -> Unmade<'a, '_, 's> {
        let preformatted = self.preserving.as_ref().map_or(&[][..], |preserving| &preserving.preformatted);
        Unmade { pen: &mut self.pen, bump: self.bump, preformatted, blanks: &mut self.buffer }
    }

    /// Goes on with the events of the innermost frame. For a child that has a node, the frame stands in for
    /// that child's parent.
    fn advance_unmade(&mut self, mut progress: Box<Progress<'a>>, own: Setting<'a>) {
        let Some(made) = self.unmade().write(&mut progress) else { return self.leave() };
        let mut setting = Setting { place: Place { indent: made.outer_indent, ..own.place }, ..own };
        if made.is_preformatted {
            (setting.blanks, setting.shift) = (Blanks::Content, Shift::default());
        }
        if let Some(frame) = self.frames.last_mut() {
            (frame.setting, frame.rest) = (Some(setting), Rest::Unmade(Some((progress, own))));
        }
        self.enter(made.node, Some(made.place));
    }

    /// The setting of a child of the innermost frame, whose tags are shifted by `shift`. It works out those of all frames too.
    fn setting(&mut self, node: Node, arrival: Option<Place<'a>>, shift: Shift<'a>) -> Setting<'a> {
        let settled = self.frames.iter().rposition(|frame| frame.setting.is_some());
        let mut outer = settled.and_then(|at| self.frames[at].setting).unwrap_or_default();
        for at in settled.map_or(0, |at| at + 1)..self.frames.len() {
            outer = self.setting_in(&outer, self.frames[at].node, self.frames[at].arrival, Shift::default());
            self.frames[at].setting = Some(outer);
        }
        self.setting_in(&outer, node, arrival, shift)
    }

    fn setting_in(
        &self,
        outer: &Setting<'a>,
        node: Node,
        arrival: Option<Place<'a>>,
        shift: Shift<'a>,
    ) -> Setting<'a> {
        let (tree, origin) = (self.tree, self.tree.origin(node));
        let place = arrival.or_else(|| self.place_as_read(origin.as_ref()?, outer)).unwrap_or_default();
        let blanks = self.preserving.as_ref().map_or(Blanks::Content, |p| p.blanks(tree, node, outer.blanks));
        let was_mixed = || origin.is_some_and(|o| o.element.is_some_and(|index| is_mixed(o.source, index)));
        let shift =
            if shift.is_none() || blanks != Blanks::Layout || was_mixed() { Shift::default() } else { shift };
        Setting { place, shift, blanks, is_stripped: false }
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

    fn place_as_read(&self, origin: &Origin<'a>, outer: &Setting<'a>) -> Option<Place<'a>> {
        let text = origin.source.text();
        let indent = indent_before(text, origin.span.start).filter(|_| !outer.is_stripped)?;
        let indent = Some(outer.shift.apply(indent, self.bump));
        Some(Place { indent, ends_line: ends_line(text, origin.span.end), is_beside_text: false })
    }

    /// Adds the steps for a parent's children. Tells whether it has become an empty tag, and then adds none.
    fn plan(&mut self, parent: &mut Parent<'a>, is_preserved: bool) -> bool {
        let (tree, sink) = (self.tree, &self.pen.sink);
        if tree.is_large() && tree.flags(parent.node).contains(Flags::NEW) {
            tree.fetch_children(parent.node);
        }
        if !is_preserved && is_literal(tree, parent.node) {
            let (bump, holders, items) = (self.bump, &mut self.holders, &mut self.items);
            Layouter { tree, bump, habits: sink.habits(), holders, parent, items }
                .follow_literal(&mut self.steps);
            return false;
        }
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

/// Whether the blanks among an element's children are content, so that the writer leaves them alone.
pub fn is_preserved(tree: &Tree, element: Node) -> bool {
    let (preserving, mut lineage) = (Preserving::new(tree), Vec::from_iter(tree.ancestors(element)));
    lineage.insert(0, element);
    match lineage.iter().rfold(Blanks::Layout, |outer, &node| preserving.blanks(tree, node, outer)) {
        Blanks::Preserved => !tree
            .origin(element)
            .is_some_and(|o| o.element.is_some_and(|index| holds_only_lines(o.source, index))),
        blanks => blanks == Blanks::Content,
    }
}

/// The names that tell in which elements whitespace is content.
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

    fn blanks(&self, tree: &Tree, element: Node, inherited: Blanks) -> Blanks {
        let may_say = self.is_in_source || tree.flags(element).intersects(Flags::TAG_EDITED | Flags::COPY);
        let said = may_say.then(|| tree.attribute_value(element, self.xml_space)).flatten();
        match said.as_deref() {
            _ if self.preformatted.contains(&tree.local_of(tree.name(element))) => Blanks::Content,
            Some("preserve") if inherited == Blanks::Layout => Blanks::Preserved,
            Some("default") => Blanks::Layout,
            _ => inherited,
        }
    }
}
