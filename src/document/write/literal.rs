//! The layout of a literal's element: lines appear where the literal has them, and nowhere else.

use super::layout::{Layouter, Place};
use super::lines::{BREAKS, has_break, last_indent, leading};
use super::shift::Shift;
use super::spacing::Step;
use super::survey::as_blanks;
use crate::document::tree::{Flags, Kind, Marks, Node, Tree};

/// Whether a literal has placed the children of this element.
pub fn is_literal(tree: &Tree, element: Node) -> bool {
    tree.flags(element).contains(Flags::NEW)
        && tree.children(element).any(|child| tree.marks(child).contains(Marks::PLACED))
}

impl<'a> Layouter<'a, '_, '_> {
    /// Adds the steps for the children of a literal's element.
    pub fn follow_literal(&mut self, steps: &mut Vec<Step<'a>>) {
        let (tree, parent) = (self.tree, self.parent.node);
        let is_mixed =
            tree.children(parent).any(|child| tree.kind(child) == Kind::Text && !tree.is_blank(child));
        let line = self.habits.line_end.zip(self.parent.place.indent).filter(|_| !self.parent.is_stripped);
        let ends_on_a_line = tree.marks(parent).contains(Marks::ENDS_ON_A_LINE) && !is_mixed;
        let inner = line.map(|(_, indent)| self.one_level_deeper(indent));
        // The blanks since the last node that is no text, and the indentation of the line that is being written.
        let (mut blanks, mut indent) = (String::new(), line.map(|(_, indent)| indent));
        for child in tree.children(parent).map(Some).chain([None]) {
            if let Some(text) = child.filter(|&child| tree.kind(child) == Kind::Text) {
                if is_mixed || !self.add_moved_blanks(text, &mut blanks) {
                    steps.push(Step::Arrived(text, Place::default()));
                }
                continue;
            }
            let marks = child.map_or(Marks::empty(), |child| tree.marks(child));
            // A node that a later rule has added takes after its siblings.
            let wants_line = if marks.contains(Marks::PLACED) {
                marks.contains(Marks::STARTS_LINE)
            } else {
                ends_on_a_line
            };
            if let Some(((line_end, outer), inner)) = line.zip(inner).filter(|_| wants_line) {
                let blank_lines = if child.is_some() { blanks.matches(line_end).count().max(1) } else { 1 };
                blanks = line_end.repeat(blank_lines) + if child.is_some() { inner } else { outer };
            }
            let own_indent = last_indent(self.bump.alloc_str(&blanks));
            indent = own_indent.or(indent);
            if !blanks.is_empty() {
                steps.push(Step::Blanks(self.bump.alloc_str(&blanks)));
                blanks.clear();
            }
            if let Some(child) = child {
                // The lines of a literal inside a line are indented against that line.
                let indent = if tree.flags(child).contains(Flags::NEW) { indent } else { own_indent };
                steps.push(Step::Arrived(
                    child,
                    Place { indent, ends_line: own_indent.is_some(), is_beside_text: false },
                ));
            }
        }
    }

    /// Adds a blank text that a hole has brought from a document, with its lines shifted to their new place.
    /// False if it is any other text.
    fn add_moved_blanks(&self, text: Node, blanks: &mut String) -> bool {
        let (tree, spelling) = (self.tree, self.tree.spelling(text));
        if !spelling.pieces().all(|(piece, _)| as_blanks(piece).is_some()) {
            return false;
        }
        for (source, span) in spelling.pieces().filter_map(|(piece, _)| as_blanks(piece)) {
            let piece = &source.text()[span];
            // A node that stood between two pieces has gone, and takes its line.
            if has_break(piece) && has_break(blanks) {
                blanks.truncate(
                    blanks.rfind(BREAKS).map_or(0, |at| at - usize::from(blanks[..=at].ends_with("\r\n"))),
                );
                self.append(&piece[leading(piece).len()..], false, blanks);
            } else {
                self.append(piece, false, blanks);
            }
        }
        let home = tree.home(text).and_then(|home| tree.origin(home));
        if let (Some(indent), Some(home), Some(own)) = (self.parent.place.indent, home, last_indent(blanks)) {
            let shifted = Shift::to(indent, &home).apply(self.bump.alloc_str(own), self.bump);
            blanks.truncate(blanks.len() - own.len());
            blanks.push_str(shifted);
        }
        true
    }
}
