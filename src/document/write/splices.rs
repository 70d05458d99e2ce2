//! Edits so plain that the bytes of the result can be told from the source alone, with no tree that holds it.
//!
//! Each function gives `None` where the writer might do anything else, or where two edits might meet.
//! The caller then edits the tree after all.

use std::cell::OnceCell;
use std::ops::Range;

use super::lines::{ends_line, has_break, indent_before, is_mixed, trailing};
use super::shift::PREFORMATTED;
use super::{Habits, Layout, Receiver};
use crate::diagnostic::Result;
use crate::document::read::chars::{is_blank, is_space};
use crate::document::read::{Element, LeafKind, NO_PARENT, Piece, Source, find};
use crate::document::tree::{Kind, Name, Node, Tree};

/// How many ancestors are asked whether blanks are content.
const DEEPEST: usize = 64;

/// An edit of nodes that are as they were read. No name in it needs a declaration.
#[derive(Debug)]
pub enum PlainEdit<'s> {
    Rename(Node, Name),
    SetAttribute(Node, Name, &'s str),
    /// Gives a text, or the one text of an element, a value.
    SetText(Node, &'s str),
    Delete(Node),
    /// Puts an element's children in its place.
    Unwrap(Node),
    /// Puts a literal's element in the place of this one, and gives it all the children.
    Retag(Node, NewTag<'s>),
    /// Puts an element with only this text among children that have other names.
    Insert {
        parent: Node,
        is_first: bool,
        tag: NewTag<'s>,
        text: &'s str,
    },
    /// Changes nothing, but counts on no edit removing the node.
    Keep(Node),
}

#[derive(Debug)]
pub struct NewTag<'s> {
    pub name: Name,
    pub attributes: Vec<(Name, &'s str)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    /// The bytes stay, and no other splice may have them.
    Claims,
    Changes,
    /// The nodes that start in these bytes are gone.
    Removes,
}

/// Bytes of the source, and the new text that takes their place.
struct Splice {
    old: Range<u32>,
    new: Range<u32>,
    effect: Effect,
}

pub struct Splices<'s> {
    source: &'s Source,
    layout: Layout,
    habits: OnceCell<Habits>,
    list: Vec<Splice>,
    /// All the new text. From `written` on it belongs to the next splice.
    text: String,
    written: u32,
    /// By element of the tape: the names of the attributes that are edited, and of the children that are added.
    attributes: Vec<(u32, Name)>,
    inserted: Vec<(u32, Name)>,
    /// The distinct names that elements have been given.
    given: Vec<Name>,
    /// The elements that have left their parents, and whether each took a line along.
    removed: Vec<(u32, bool)>,
    /// Where the nodes start that must not be removed.
    kept: Vec<u32>,
    moves_children: bool,
    /// Whether blanks may be content anywhere in the source.
    may_preserve: bool,
}

impl<'s> Splices<'s> {
    /// `habits` are those of a larger document that the source is a part of.
    pub fn new(source: &'s Source, layout: Layout, habits: Option<&Habits>) -> Option<Self> {
        let is_plain = source.is_as_in_file()
            && !(source.is_merged() || source.assumes_any() || source.has_subset())
            && !source.prolog().is_version_1_1();
        is_plain.then(|| Splices {
            source,
            layout,
            habits: habits.cloned().map(OnceCell::from).unwrap_or_default(),
            list: Vec::new(),
            text: String::new(),
            written: 0,
            attributes: Vec::new(),
            inserted: Vec::new(),
            given: Vec::new(),
            removed: Vec::new(),
            kept: Vec::new(),
            moves_children: false,
            may_preserve: source.element_names().iter().any(|name| is_preformatted(name))
                || source.attribute_names().iter().any(|name| &**name == "xml:space"),
        })
    }

    /// Tells whether the edit changes anything.
    #[inline]
    pub fn add(&mut self, tree: &Tree, edit: &PlainEdit) -> Option<bool> {
        let span = |node| Some(tree.origin(node)?.span);
        let index = |node| tree.origin(node)?.element;
        let is_attribute = |node| tree.kind(node) == Kind::Attribute;
        match *edit {
            PlainEdit::SetAttribute(element, name, value) => {
                return self.set_attribute(index(element)?, (name, tree.text_of(name)), value);
            }
            PlainEdit::SetText(node, value) => {
                let content = index(node).map(|element| self.source.content(element));
                return self.set_text(content.or_else(|| span(node))?, value);
            }
            PlainEdit::Keep(node) => {
                self.kept.extend((node != tree.root()).then_some(span(node)?.start as u32));
                return Some(false);
            }
            PlainEdit::Rename(node, name) if is_attribute(node) => {
                let (owner, start) = (index(tree.parent(node)?)?, span(node)?.start);
                require(self.source.attributes(owner).all(|other| other.name != tree.text_of(name)))?;
                self.attributes.extend([(owner, tree.name(node)), (owner, name)]);
                self.text += tree.text_of(name);
                self.splice(start..start + tree.name_text(node).len(), Effect::Changes)
            }
            PlainEdit::Rename(node, name) => self.rename(tree, index(node)?, name),
            PlainEdit::Delete(node) if is_attribute(node) => {
                self.delete_attribute(index(tree.parent(node)?)?, tree.name(node), span(node)?)
            }
            PlainEdit::Delete(node) => self.delete(index(node)?),
            PlainEdit::Unwrap(node) => self.unwrap(index(node)?),
            PlainEdit::Retag(node, ref tag) => self.retag(tree, index(node)?, tag),
            PlainEdit::Insert { parent, is_first, ref tag, text } => {
                self.insert(tree, index(parent)?, is_first, tag, text)
            }
        }?;
        Some(true)
    }

    #[inline]
    fn splice(&mut self, old: Range<usize>, effect: Effect) -> Option<()> {
        let end = u32::try_from(self.text.len()).ok()?;
        let new = std::mem::replace(&mut self.written, end)..end;
        self.list.push(Splice { old: old.start as u32..old.end as u32, new, effect });
        Some(())
    }

    fn habits(&self) -> &Habits {
        self.habits.get_or_init(|| Habits::of(self.source))
    }

    #[inline]
    fn element(&self, index: u32) -> &'s Element {
        &self.source.elements()[index as usize]
    }

    #[inline]
    fn name_of(&self, index: u32) -> &'s str {
        &self.source.element_names()[self.element(index).name as usize]
    }

    /// Adds a text, or with a `quote` the value of an attribute.
    #[inline]
    fn escape(&mut self, mut value: &str, quote: Option<u8>) -> Option<()> {
        let is_special = |byte: u8| byte < b' ' || matches!(byte, b'&' | b'<' | b']') || Some(byte) == quote;
        while let Some(at) = value.bytes().position(is_special) {
            let spelt = match value.as_bytes()[at] {
                b'&' => "&amp;",
                b'<' => "&lt;",
                b'"' => "&quot;",
                b'\'' => "&apos;",
                b']' if !value[at..].starts_with("]]>") => "]",
                b'\n' if quote.is_none() && self.habits().line_end == Some("\n") => "\n",
                _ => return None,
            };
            self.text.extend([&value[..at], spelt]);
            value = &value[at + 1..];
        }
        self.text += value;
        Some(())
    }

    #[inline]
    fn new_attribute(&mut self, lead: &str, name: &str, value: &str, quote: u8) -> Option<()> {
        let mark = if quote == b'"' { "\"" } else { "'" };
        self.text.extend([lead, name, "=", mark]);
        self.escape(value, Some(quote))?;
        self.text += mark;
        Some(())
    }

    /// Adds a start tag without its `>`.
    fn open_tag(&mut self, tree: &Tree, tag: &NewTag) -> Option<()> {
        self.text.extend(["<", tree.text_of(tag.name)]);
        tag.attributes.iter().try_for_each(|&(name, value)| {
            self.new_attribute(" ", tree.text_of(name), value, self.habits().quote.as_bytes()[0])
        })
    }

    fn set_attribute(&mut self, owner: u32, (name, written): (Name, &str), value: &str) -> Option<bool> {
        let text = self.source.text();
        self.attributes.push((owner, name));
        let (mut end, mut lead) = (self.element(owner).start as usize + 1 + self.name_of(owner).len(), None);
        for attribute in self.source.attributes(owner) {
            let span = attribute.span?;
            if attribute.name == written {
                require(!attribute.raw.bytes().any(|byte| byte < b' ' || byte == b'&'))?;
                if attribute.raw == value {
                    return Some(false);
                }
                let close = span.end - 1;
                self.escape(value, Some(text.as_bytes()[close]))?;
                return self.splice(close - attribute.raw.len()..close, Effect::Changes).map(|()| true);
            }
            (lead, end) = (Some(&text[end..span.start]), span.end);
        }
        let quote = if lead.is_some() { text.as_bytes()[end - 1] } else { self.habits().quote.as_bytes()[0] };
        self.new_attribute(lead.unwrap_or(" "), written, value, quote)?;
        self.splice(end..end, Effect::Changes).map(|()| true)
    }

    fn delete_attribute(&mut self, owner: u32, name: Name, span: Range<usize>) -> Option<()> {
        let text = self.source.text();
        let lead = |start: usize| &text[text[..start].trim_ascii_end().len()..start];
        let own = lead(span.start);
        // Whichever attribute comes first has the first blanks.
        if !text[..span.start - own.len()].ends_with(['"', '\'']) {
            require(
                self.source.attributes(owner).all(|other| other.span.is_some_and(|at| lead(at.start) == own)),
            )?;
        }
        self.attributes.push((owner, name));
        self.splice(span.start - own.len()..span.end, Effect::Removes)
    }

    fn set_text(&mut self, content: Range<usize>, value: &str) -> Option<bool> {
        let text = self.source.text();
        let old = &text[content.clone()];
        require(!old.is_empty() && find(old.as_bytes(), 0, *b"<&\r") == old.len())?;
        // The ends of the tags beside it are claimed too, so that no neighbour leaves or arrives.
        let claimed = content.start - 1..content.end + 1;
        if old == value {
            return self.splice(claimed, Effect::Claims).map(|()| false);
        }
        require(!value.is_empty())?;
        self.text += ">";
        self.escape(value, None)?;
        self.text += "<";
        self.splice(claimed, Effect::Changes).map(|()| true)
    }

    /// Notes that an element gets a name, unless that matters to the DOCTYPE, to layout or to XHTML.
    #[inline]
    fn give_name(&mut self, tree: &Tree, index: u32, name: Name) -> Option<()> {
        let element = self.element(index);
        require(element.parent != NO_PARENT && !(element.content == element.end && tree.has_declarations()))?;
        require(!(self.may_preserve && is_preformatted(self.name_of(index))))?;
        if !self.given.contains(&name) {
            require(!is_preformatted(tree.text_of(name)) && self.given.len() < DEEPEST)?;
            self.given.push(name);
        }
        Some(())
    }

    fn rename(&mut self, tree: &Tree, index: u32, name: Name) -> Option<()> {
        self.give_name(tree, index, name)?;
        let (element, length) = (self.element(index), self.name_of(index).len());
        let in_end_tag = (element.content != element.end).then(|| self.source.content(index).end + 2);
        [element.start as usize + 1].into_iter().chain(in_end_tag).try_for_each(|start| {
            self.text += tree.text_of(name);
            self.splice(start..start + length, Effect::Changes)
        })
    }

    fn retag(&mut self, tree: &Tree, index: u32, tag: &NewTag) -> Option<()> {
        let (element, content) = (self.element(index), self.movable_content(index)?);
        self.give_name(tree, index, tag.name)?;
        // An empty CDATA section beside it would go with it, and elements without text might get lines.
        let (before, after) =
            (&self.source.text()[..element.start as usize], &self.source.text()[element.end as usize..]);
        require(!before.ends_with("]]>") && !after.starts_with("<![") && is_mixed(self.source, index))?;
        self.open_tag(tree, tag)?;
        self.text += ">";
        self.splice(element.start as usize..content.start, Effect::Removes)?;
        self.text.extend(["</", tree.text_of(tag.name), ">"]);
        self.splice(content.end..element.end as usize, Effect::Removes)
    }

    /// An element's content, if that is written the same under any parent with the same declarations.
    fn movable_content(&mut self, index: u32) -> Option<Range<usize>> {
        let (element, content) = (self.element(index), self.source.content(index));
        let (bytes, mut at) = (&self.source.text().as_bytes()[..content.end], content.start);
        require(!element.declares && !element.has_asides)?;
        if element.next == index + 1 {
            require(find(bytes, at, *b"<") == content.end && self.is_inline_after(at))?;
            return Some(content);
        }
        // Searching all of each nested element would take time in the square of the depth.
        require(content.len() < 1 << 12)?;
        self.moves_children = true;
        while at < content.end {
            at = find(bytes, at, *b"\n\r!");
            require(at == content.end || bytes[at] == b'!' && bytes[at - 1] != b'<')?;
            at += 1;
        }
        Some(content)
    }

    /// Whether what ends at `at` is no layout, and spells nothing new with whatever may follow it.
    #[inline]
    fn is_inline_before(&self, at: usize) -> bool {
        let (before, bytes) = (&self.source.text()[..at], self.source.text().as_bytes());
        let solid = before.trim_ascii_end();
        let is_layout = solid.ends_with('>') && (has_break(&before[solid.len()..]) || solid.ends_with("]]>"));
        !is_layout && !matches!(bytes[at - 1], b']' | b'\r')
    }

    #[inline]
    fn is_inline_after(&self, at: usize) -> bool {
        let after = &self.source.text()[at..];
        let solid = after.trim_ascii_start();
        !(solid.starts_with('<')
            && (has_break(&after[..after.len() - solid.len()]) || solid.starts_with("<![")))
    }

    fn stands_inline(&self, element: &Element) -> bool {
        element.parent != NO_PARENT
            && self.is_inline_before(element.start as usize)
            && self.is_inline_after(element.end as usize)
    }

    fn unwrap(&mut self, index: u32) -> Option<()> {
        let (element, content) = (self.element(index), self.movable_content(index)?);
        require(self.stands_inline(element) && self.is_inline_before(content.end))?;
        self.removed.push((index, false));
        self.splice(element.start as usize..content.start, Effect::Removes)?;
        self.splice(content.end..element.end as usize, Effect::Removes)
    }

    fn delete(&mut self, index: u32) -> Option<()> {
        let element = self.element(index);
        let inline = self.stands_inline(element).then_some(element.start as usize..element.end as usize);
        self.removed.push((index, inline.is_none()));
        self.splice(inline.or_else(|| self.own_lines(index))?, Effect::Removes)
    }

    /// The lines of an element that has only layout on both sides.
    fn own_lines(&self, index: u32) -> Option<Range<usize>> {
        let (text, element) = (self.source.text(), self.element(index));
        let (start, end) = (element.start as usize, element.end as usize);
        require(self.is_laid_out(element.parent))?;
        let parent = self.element(element.parent);
        let previous =
            self.child_before(element.parent, index).map_or(parent.content, |previous| previous.end);
        let before = previous as usize..start;
        let is_blanks = |span: Range<usize>| is_blank(&text[span]);
        if !is_blanks(before.clone()) {
            let last = self.source.leaves(before, false).last()?;
            require(last.kind == LeafKind::Text && is_blanks(last.span))?;
        }
        let (line, rest) = (start - trailing(&text[..start]).len(), text[end..].trim_ascii_start());
        require(text[..line].ends_with('\n') && rest.starts_with('<') && !rest.starts_with("<!["))?;
        Some(line..end + ["\n", "\r\n"].into_iter().find(|line_end| text[end..].starts_with(line_end))?.len())
    }

    /// The last child of `parent` that comes before this place on the tape.
    fn child_before(&self, parent: u32, index: u32) -> Option<&'s Element> {
        let mut child = self.element(Some(index - 1).filter(|&before| before != parent)?);
        while child.parent != parent {
            child = self.element(child.parent);
        }
        Some(child)
    }

    /// Whether the blanks among an element's children are surely layout.
    fn is_laid_out(&self, index: u32) -> bool {
        let outer = |&at: &u32| Some(self.element(at).parent).filter(|&parent| parent != NO_PARENT);
        let is_plain = |(depth, at): (usize, u32)| {
            depth < DEEPEST
                && !is_preformatted(self.name_of(at))
                && self.source.value_of_attribute(at, "xml:space").is_none()
        };
        self.layout == Layout::Keep
            && index != NO_PARENT
            && (!self.may_preserve || std::iter::successors(Some(index), outer).enumerate().all(is_plain))
    }

    fn insert(&mut self, tree: &Tree, index: u32, is_first: bool, tag: &NewTag, value: &str) -> Option<()> {
        let (text, parent, content) = (self.source.text(), self.element(index), self.source.content(index));
        let last = self.child_before(index, parent.next)?;
        let anchor = if is_first { self.element(index + 1) } else { last };
        let (start, end) = (anchor.start as usize, anchor.end as usize);
        let padding = &text[if is_first { content.start..start } else { end..content.end }];
        let mut line = ["", ""];
        if !padding.is_empty() {
            require(padding.bytes().all(is_space) && ends_line(text, end) && self.is_laid_out(index))?;
            require(is_first || padding.starts_with(['\n', '\r']))?;
            line = [self.habits().line_end?, indent_before(text, start)?];
        }
        self.inserted.push((index, tag.name));
        // The edge of the anchor is part of the splice, so that the anchor stays.
        if !is_first {
            self.text.extend([">", line[0], line[1]]);
        }
        self.open_tag(tree, tag)?;
        if value.is_empty() {
            require(!tree.has_declarations())?;
            self.text += if self.habits().spaces_empty_tags { " />" } else { "/>" };
        } else {
            require(!is_blank(value))?;
            self.text += ">";
            self.escape(value, None)?;
            self.text.extend(["</", tree.text_of(tag.name), ">"]);
        }
        if is_first {
            self.text.extend([line[0], line[1], "<"]);
        }
        self.splice(if is_first { start..start + 1 } else { end - 1..end }, Effect::Changes)
    }

    /// Puts the splices in order, unless some edits meet.
    pub fn finish(mut self, tree: &Tree) -> Option<Self> {
        self.list.sort_by_key(|splice| (splice.old.start, splice.old.end));
        require(!tree.has_unread() && self.list.is_sorted_by(|first, next| first.old.end <= next.old.start))?;
        for names in [&mut self.attributes, &mut self.inserted] {
            names.sort();
            require(names.is_sorted_by(|first, next| first != next))?;
        }
        let meets_namesake = |(_, name): &(u32, Name)| self.moves_children || self.given.contains(name);
        require(!self.inserted.iter().any(meets_namesake))?;
        self.removed.sort();
        require(!self.kept.iter().any(|&start| self.is_removed(start)) && !self.empties_a_parent())
            .map(|()| self)
    }

    fn is_removed(&self, start: u32) -> bool {
        let next = self.list.get(self.list.partition_point(|splice| splice.old.end <= start));
        next.is_some_and(|splice| splice.old.start <= start && splice.effect == Effect::Removes)
    }

    /// Whether an element that loses lines may be left with nothing, and so become an empty tag.
    fn empties_a_parent(&self) -> bool {
        let lost_lines = self.removed.iter().filter(|(_, took_line)| *took_line);
        let mut parents: Vec<u32> = lost_lines.map(|&(child, _)| self.element(child).parent).collect();
        parents.sort();
        parents.dedup();
        parents.into_iter().any(|parent| {
            let next =
                |&child: &u32| Some(self.element(child).next).filter(|&at| at < self.element(parent).next);
            std::iter::successors(Some(parent + 1), next)
                .all(|child| self.removed.binary_search_by_key(&child, |&(index, _)| index).is_ok())
        })
    }

    pub fn is_empty(&self) -> bool {
        self.list.iter().all(|splice| splice.effect == Effect::Claims)
    }

    /// Writes a stretch of the source that holds all the changes.
    #[inline]
    pub fn write(&self, mut stretch: Range<usize>, receiver: &mut impl Receiver) -> Result<()> {
        for Splice { old, new, .. } in self.list.iter().filter(|splice| splice.effect != Effect::Claims) {
            receiver.take(Piece::Source(stretch.start..old.start as usize))?;
            if !new.is_empty() {
                receiver.take(Piece::New(&self.text[new.start as usize..new.end as usize]))?;
            }
            stretch.start = old.end as usize;
        }
        receiver.take(Piece::Source(stretch))
    }
}

#[inline]
fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}

fn is_preformatted(name: &str) -> bool {
    name.rsplit(':').next().is_some_and(|local| PREFORMATTED.contains(&local))
}
