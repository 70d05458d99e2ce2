//! Splices that take children away or add one, where the layout around them is of the plainest kinds.

use std::ops::Range;

use super::{Effect, NewTag, Splices, require};
use crate::document::read::chars::{is_blank, is_space};
use crate::document::read::{Element, LeafKind, NO_PARENT, find};
use crate::document::tree::Tree;
use crate::document::write::Layout;
use crate::document::write::lines::{ends_line, has_break, indent_before, is_mixed, trailing};
use crate::document::write::shift::is_preformatted;

/// How many ancestors are asked whether blanks are content.
const DEEPEST: usize = 64;

impl<'s> Splices<'s> {
    pub(super) fn retag(&mut self, tree: &Tree, index: u32, tag: &NewTag) -> Option<()> {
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

    pub(super) fn unwrap(&mut self, index: u32) -> Option<()> {
        let (element, content) = (self.element(index), self.movable_content(index)?);
        require(self.stands_inline(element) && self.is_inline_before(content.end))?;
        self.removed.push((index, false));
        self.splice(element.start as usize..content.start, Effect::Removes)?;
        self.splice(content.end..element.end as usize, Effect::Removes)
    }

    pub(super) fn delete(&mut self, index: u32) -> Option<()> {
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

    pub(super) fn insert(
        &mut self,
        tree: &Tree,
        index: u32,
        is_first: bool,
        tag: &NewTag,
        value: &str,
    ) -> Option<()> {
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
        if !is_first {
            self.text.extend(line);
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
            self.text.extend(line);
        }
        // The edge of the anchor is claimed, so that the anchor stays.
        self.splice_between(
            if is_first { start..start } else { end..end },
            [!is_first, is_first],
            Effect::Changes,
        )
    }
}
