//! Writing tags and leaves, so that a touched one changes only in the touched name, attribute or value.

use std::ops::Range;

use super::lines::{has_break, trailing};
use super::shift::Shift;
use super::sink::{Context, Sink};
use super::value::{Values, quoted};
use crate::document::read::Source;
use crate::document::tree::{Flags, Kind, Node, Origin, Spelling, Tree};

/// An element's tags as they were read.
#[derive(Clone)]
pub struct Tags<'a> {
    pub source: &'a Source,
    pub index: u32,
    pub span: Range<usize>,
    pub content: Range<usize>,
    pub name: &'a str,
}

impl<'a> Tags<'a> {
    #[inline]
    pub fn of(origin: &Origin<'a>) -> Option<Tags<'a>> {
        let (source, index) = (origin.source, origin.element?);
        let name = &source.element_names()[source.elements()[index as usize].name as usize];
        Some(Tags { source, index, span: origin.span.clone(), content: source.content(index), name })
    }

    #[inline]
    pub fn is_empty_tag(&self) -> bool {
        self.content.start == self.span.end
    }

    #[inline]
    fn name_end(&self) -> usize {
        self.span.start + "<".len() + self.name.len()
    }

    /// Where the `>` or `/>` of the start tag is.
    #[inline]
    fn close(&self) -> usize {
        self.content.start - if self.is_empty_tag() { "/>".len() } else { ">".len() }
    }
}

/// The place of an attribute in a tag that was read.
struct Slot {
    /// The blanks before it.
    lead: Range<usize>,
    end: usize,
    /// The attribute, if it is still there.
    holder: Option<Node>,
}

/// Writes all that is no element's content.
pub struct Pen<'a, 's> {
    pub tree: &'a Tree<'s>,
    pub sink: Sink<'a>,
    values: Values<'a, 's>,
    slots: Vec<Slot>,
}

impl<'a, 's> Pen<'a, 's> {
    pub fn new(tree: &'a Tree<'s>, sink: Sink<'a>) -> Pen<'a, 's> {
        Pen { tree, sink, values: Values::new(tree), slots: Vec::new() }
    }

    /// Writes a start tag, or with `empty` an empty tag.
    pub fn start_tag(&mut self, element: Node, tags: Option<&Tags>, shift: Shift, empty: bool) {
        let Some(tags) = tags else {
            self.sink.name_between("<", self.tree.name_text(element), "");
            for attribute in self.tree.attributes(element) {
                self.sink.push(" ");
                self.attribute(attribute, None, false);
            }
            return self.close_tag(empty, false);
        };
        let (source, close) = (tags.source, tags.close());
        let rest = match self.tree.flags(element).contains(Flags::TAG_EDITED) || !self.sink.is_own(source) {
            true => self.name_and_attributes(element, tags, shift),
            false => tags.span.start,
        };
        if empty == tags.is_empty_tag() {
            return shift.markup(&mut self.sink, source, rest..tags.content.start);
        }
        let last = &source.text()[rest..close];
        let blanks = &last[last.trim_ascii_end().len()..];
        // The space of `<a />` belongs to the slash.
        let dropped = if empty || has_break(blanks) { 0 } else { trailing(blanks).len() };
        shift.markup(&mut self.sink, source, rest..close - dropped);
        self.close_tag(empty, !blanks.is_empty());
    }

    #[inline]
    pub fn close_tag(&mut self, empty: bool, is_spaced: bool) {
        self.sink.push(match empty {
            true if !is_spaced && self.sink.habits().spaces_empty_tags => " />",
            true => "/>",
            false => ">",
        });
    }

    pub fn end_tag(&mut self, element: Node, tags: Option<&Tags>, shift: Shift) {
        let name = self.tree.name_text(element);
        match tags.filter(|tags| !tags.is_empty_tag()) {
            Some(tags) => {
                let start = tags.content.end + "</".len();
                self.sink.copy(tags.source, tags.content.end..start);
                self.name(name, tags.source, start..start + tags.name.len());
                shift.markup(&mut self.sink, tags.source, start + tags.name.len()..tags.span.end);
            }
            None => self.new_end_tag(name),
        }
    }

    #[inline]
    pub fn new_end_tag(&mut self, name: &str) {
        self.sink.name_between("</", name, ">");
    }

    /// Writes a space and `name="value"`, for an attribute that has no node.
    pub fn new_attribute(&mut self, name: &str, value: &str) {
        let quote = self.sink.habits().quote;
        self.sink.name_between(" ", name, if quote == "'" { "='" } else { "=\"" });
        self.new_text(value, Context::Attribute(quote));
        self.sink.push(quote);
    }

    #[inline]
    pub fn new_text(&mut self, text: &str, context: Context) {
        self.values.escape(&mut self.sink, text, context);
    }

    #[inline]
    pub fn text(&mut self, spelling: &'a Spelling<'a>) {
        self.values.write(&mut self.sink, spelling, Context::Text);
    }

    /// Writes a name where `written` was read.
    #[inline]
    fn name(&mut self, name: &str, source: &Source, written: Range<usize>) {
        match source.text()[written.clone()] == *name {
            true => self.sink.copy(source, written),
            false => self.sink.verbatim(name),
        }
    }

    /// Gives the offset from which the rest of the tag is as it was read.
    fn name_and_attributes(&mut self, element: Node, tags: &Tags, shift: Shift) -> usize {
        let (tree, source, name) = (self.tree, tags.source, self.tree.name_text(element));
        self.sink.copy(source, tags.span.start..tags.span.start + 1);
        self.name(name, source, tags.span.start + 1..tags.name_end());
        let is_own = self.sink.is_own(source);
        if is_own && tree.has_unopened_attributes(element) && !source.declares_attributes(tags.name) {
            return self.appended_attributes(element, tags, shift);
        }
        self.find_slots(element, tags);
        let last_held = self.slots.iter().rposition(|slot| slot.holder.is_some());
        let quote = self.slots.last().map(|slot| quote_before(source, slot.end));
        // The internal subset gives defaults and types by the element's name.
        let keeps_declarations = is_own && name == tags.name;
        let is_written = |&attribute: &Node| !(keeps_declarations && is_unchanged_default(tree, attribute));
        let copies = keeps_declarations && shift.is_none();
        let mut next = 0;
        for (rank, attribute) in tree.attributes(element).filter(is_written).enumerate() {
            if let Some(slot) = self.slots.get(next).filter(|slot| slot.holder == Some(attribute))
                && copies
                && !tree.flags(attribute).contains(Flags::TOUCHED)
            {
                self.sink.range(slot.lead.start..slot.end);
                next += 1;
                continue;
            }
            let slot = self.take_slot(attribute, &mut next, last_held);
            // The first attribute keeps the first blanks, whichever it is.
            let slot = if rank == 0 {
                self.slots.first()
            } else {
                slot.map_or(self.slots.last(), |at| self.slots.get(at))
            };
            match slot {
                Some(slot) => shift.markup(&mut self.sink, source, slot.lead.clone()),
                None => self.sink.push(" "),
            }
            self.attribute(attribute, quote, keeps_declarations);
        }
        self.slots.last().map_or(tags.name_end(), |slot| slot.end)
    }

    /// Writes what was put after attributes that are as they were read, spaced and quoted like the last of those.
    fn appended_attributes(&mut self, element: Node, tags: &Tags, shift: Shift) -> usize {
        let (tree, source) = (self.tree, tags.source);
        let mut appended = tree.appended_attributes(element).peekable();
        if appended.peek().is_none() {
            return tags.name_end();
        }
        let ends = source.attributes(tags.index).map_while(|attribute| attribute.span);
        let (lead, end) = ends.fold((0..0, tags.name_end()), |(_, at), span| (at..span.start, span.end));
        shift.markup(&mut self.sink, source, tags.name_end()..end);
        for attribute in appended {
            shift.markup(&mut self.sink, source, lead.clone());
            self.attribute(attribute, Some(quote_before(source, end)), false);
        }
        end
    }

    fn find_slots(&mut self, element: Node, tags: &Tags) {
        let tree = self.tree;
        let stays = |&attribute: &Node| !tree.flags(attribute).intersects(Flags::ARRIVED | Flags::DEFAULTED);
        let mut staying = tree.attributes(element).filter(stays).peekable();
        let mut at = tags.name_end();
        self.slots.clear();
        for span in tags.source.attributes(tags.index).map_while(|attribute| attribute.span) {
            let holder = staying.next_if(|&attribute| tree.origin(attribute).is_some_and(|o| o.span == span));
            self.slots.push(Slot { lead: at..span.start, end: span.end, holder });
            at = span.end;
        }
    }

    /// The attribute's own slot, else the next vacant one. A new attribute at the end takes none.
    fn take_slot(&self, attribute: Node, next: &mut usize, last_held: Option<usize>) -> Option<usize> {
        let flags = self.tree.flags(attribute);
        let slot = if flags.intersects(Flags::ARRIVED | Flags::DEFAULTED) {
            let is_inside = last_held.is_some_and(|last| *next < last);
            let is_vacant = self.slots.get(*next)?.holder.is_none();
            (is_vacant && (is_inside || !flags.contains(Flags::NEW))).then_some(*next)?
        } else {
            (*next..self.slots.len()).find(|&at| self.slots[at].holder == Some(attribute))?
        };
        *next = slot + 1;
        Some(slot)
    }

    /// Writes `name="value"`. One that was never written gets `quote`, else the document's.
    pub fn attribute(&mut self, attribute: Node, quote: Option<&'static str>, keeps_declarations: bool) {
        let (tree, name) = (self.tree, self.tree.name_text(attribute));
        let Some(Origin { source, span, .. }) =
            tree.origin(attribute).filter(|origin| !origin.span.is_empty())
        else {
            self.sink.verbatim(name);
            return self.new_value(attribute, quote);
        };
        let value = quoted(source.text(), &span);
        let name_length = source.text()[span.clone()].find(|c: char| c == '=' || c.is_ascii_whitespace());
        let name_end = span.start + name_length.unwrap_or(0);
        self.name(name, source, span.start..name_end);
        let is_as_read = match tree.own_spelling(attribute) {
            None => true,
            // Elsewhere it may not have the declared type that collapsed its spaces.
            Some(Spelling::Source { .. }) => {
                keeps_declarations
                    && !tree.flags(attribute).contains(Flags::ARRIVED)
                    && source.text()[span.start..name_end] == *name
            }
            Some(_) => false,
        };
        if is_as_read && self.sink.is_own(source) {
            return self.sink.range(name_end..span.end);
        }
        self.sink.copy(source, name_end..value.start);
        let context = Context::Attribute(quote_before(source, span.end));
        self.values.write(&mut self.sink, tree.spelling(attribute), context);
        self.sink.copy(source, value.end..span.end);
    }

    fn new_value(&mut self, node: Node, quote: Option<&'static str>) {
        let quote = quote.unwrap_or_else(|| self.sink.habits().quote);
        self.sink.push("=");
        self.sink.push(quote);
        self.values.write(&mut self.sink, self.tree.spelling(node), Context::Attribute(quote));
        self.sink.push(quote);
    }

    /// Writes a node that is no root or element.
    pub fn leaf(&mut self, node: Node) {
        let (tree, origin) = (self.tree, self.tree.origin(node));
        let is_touched = tree.flags(node).contains(Flags::TOUCHED);
        if tree.kind(node) == Kind::Comment && origin.as_ref().is_some_and(|o| !self.sink.is_own(o.source)) {
            self.sink.check_comment(&tree.value(node));
        }
        match (tree.kind(node), origin) {
            (Kind::Attribute, _) => self.attribute(node, None, true),
            (Kind::Namespace, _) => {
                self.sink.push(if tree.name_text(node).is_empty() { "xmlns" } else { "xmlns:" });
                self.sink.push(tree.name_text(node));
                self.new_value(node, None);
            }
            (Kind::Text, Some(origin)) if !is_touched && self.is_copyable_text(&origin) => {
                self.sink.range(origin.span);
            }
            (Kind::Text, _) => self.text(tree.spelling(node)),
            (_, Some(origin)) if !is_touched => self.sink.copy(origin.source, origin.span),
            (Kind::Comment, origin) => {
                let written =
                    origin.map(|origin| (origin.source, origin.span.start + 4..origin.span.end - 3));
                self.sink.push("<!--");
                self.data(node, written);
                self.sink.push("-->");
            }
            (_, origin) => self.instruction(node, origin),
        }
    }

    fn is_copyable_text(&self, origin: &Origin) -> bool {
        self.sink.is_own(origin.source)
            && !self.sink.would_end_cdata(&origin.source.text()[origin.span.clone()])
    }

    fn instruction(&mut self, node: Node, origin: Option<Origin>) {
        self.sink.push("<?");
        self.sink.verbatim(self.tree.name_text(node));
        let (mut blanks, mut written) = ("", None);
        if let Some(Origin { source, span, .. }) = origin {
            let end = span.end - "?>".len();
            let rest = &source.text()[span.start + "<?".len() + source.instruction(span).0.len()..end];
            let data = rest.trim_ascii_start();
            (blanks, written) = (&rest[..rest.len() - data.len()], Some((source, end - data.len()..end)));
        }
        let had_data = written.as_ref().is_some_and(|(_, data)| !data.is_empty());
        self.sink.verbatim(match self.tree.value(node).is_empty() {
            true if had_data => "",
            false if blanks.is_empty() => " ",
            _ => blanks,
        });
        self.data(node, written);
        self.sink.push("?>");
    }

    /// Writes the value of a comment or instruction, which was read from `written`.
    fn data(&mut self, node: Node, written: Option<(&Source, Range<usize>)>) {
        let is_as_read = matches!(self.tree.own_spelling(node), None | Some(Spelling::Source { .. }));
        match written.filter(|_| is_as_read) {
            Some((source, range)) => self.sink.copy(source, range),
            None => self.sink.verbatim(&self.tree.value(node)),
        }
    }
}

fn quote_before(source: &Source, end: usize) -> &'static str {
    if source.text()[..end].ends_with('\'') { "'" } else { "\"" }
}

/// Whether the internal subset still gives this attribute to an element of its name.
fn is_unchanged_default(tree: &Tree, attribute: Node) -> bool {
    let flags = tree.flags(attribute);
    flags.contains(Flags::DEFAULTED)
        && !flags.intersects(Flags::ARRIVED | Flags::TAG_EDITED)
        && matches!(tree.own_spelling(attribute), None | Some(Spelling::Source { .. }))
}
