//! The layout of a literal's element: lines appear where the literal has them, and nowhere else.

use bumpalo::Bump;

use super::Habits;
use super::layout::{Layouter, Place, one_level_deeper};
use super::lines::{BREAKS, has_break, last_indent, leading};
use super::shift::Shift;
use super::spacing::{Step, append_moved};
use super::survey::as_blanks;
use crate::document::tree::{Flags, Kind, Marks, Node, Spelling, Tree};

/// Whether a literal has placed the children of this element.
pub fn is_literal(tree: &Tree, element: Node) -> bool {
    tree.flags(element).contains(Flags::NEW)
        && tree.children(element).any(|child| tree.marks(child).contains(Marks::PLACED))
}

/// The lines among the children of one such element.
#[derive(Clone, Copy)]
pub struct LiteralLines<'a> {
    /// The indentation of the element, and that of its parent.
    pub own: Option<&'a str>,
    outer: Option<&'a str>,
    /// The indentation of the line that is being written. It is `None` at first if no lines can be added.
    current: Option<&'a str>,
    line_end: Option<&'static str>,
    ends_on_a_line: bool,
    pub is_mixed: bool,
}

impl<'a> LiteralLines<'a> {
    /// `line_end` is `None` if no lines are to be added.
    #[inline]
    pub fn new(
        [own, outer]: [Option<&'a str>; 2],
        line_end: Option<&'static str>,
        marks: Marks,
        is_mixed: bool,
    ) -> Self {
        let ends_on_a_line = marks.contains(Marks::ENDS_ON_A_LINE) && !is_mixed;
        LiteralLines { own, outer, current: line_end.and(own), line_end, ends_on_a_line, is_mixed }
    }

    /// What comes before a child that is no text, or without its `marks` before the end tag, and where that
    /// leaves the child. It uses up the `blanks` since the child before.
    #[inline]
    pub fn before(
        &mut self,
        marks: Option<Marks>,
        is_new: bool,
        blanks: &mut String,
        (habits, bump): (&Habits, &'a Bump),
    ) -> (&'a str, Place<'a>) {
        // A node that a later rule has added takes after its siblings.
        let placed = marks.filter(|marks| marks.contains(Marks::PLACED));
        let wants_line = placed.map_or(self.ends_on_a_line, |marks| marks.contains(Marks::STARTS_LINE));
        if let Some((line_end, own)) = self.line_end.zip(self.own).filter(|_| wants_line) {
            *blanks = match marks {
                Some(_) => {
                    line_end.repeat(blanks.matches(line_end).count().max(1))
                        + one_level_deeper(own, self.outer, habits, bump)
                }
                None => [line_end, own].concat(),
            };
        }
        if blanks.is_empty() {
            return ("", Place { indent: self.current.filter(|_| is_new), ..Place::default() });
        }
        let written = &*bump.alloc_str(blanks);
        blanks.clear();
        let own_indent = last_indent(written);
        self.current = own_indent.or(self.current);
        // The lines of a literal inside a line are indented against that line.
        let indent = if is_new { self.current } else { own_indent };
        (written, Place { indent, ends_line: own_indent.is_some(), is_beside_text: false })
    }

    /// Adds a blank text that a hole has brought from `home`, with its lines shifted to their new place.
    /// False if it is any other text.
    pub fn add_moved_blanks<'s: 'a>(
        &self,
        tree: &Tree<'s>,
        (spelling, home): (&Spelling<'s>, Option<Node>),
        blanks: &mut String,
        (habits, bump): (&Habits, &'a Bump),
    ) -> bool {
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
                append_moved(&piece[leading(piece).len()..], habits, blanks);
            } else {
                append_moved(piece, habits, blanks);
            }
        }
        self.shift_last_line(tree, home, blanks, bump);
        true
    }

    pub fn shift_last_line<'s: 'a>(
        &self,
        tree: &Tree<'s>,
        home: Option<Node>,
        blanks: &mut String,
        bump: &'a Bump,
    ) {
        let home = home.and_then(|home| tree.origin(home));
        if let (Some(indent), Some(home), Some(own)) = (self.own, home, last_indent(blanks)) {
            let shift = Shift::to(indent, &home);
            if !shift.is_none() {
                let shifted = shift.apply(bump.alloc_str(own), bump);
                blanks.truncate(blanks.len() - own.len());
                blanks.push_str(shifted);
            }
        }
    }
}

impl<'a> Layouter<'a, '_, '_> {
    /// Adds the steps for the children of a literal's element.
    pub fn follow_literal(&mut self, steps: &mut Vec<Step<'a>>) {
        let (tree, parent, tools) = (self.tree, self.parent.node, (self.habits, self.bump));
        let is_mixed =
            tree.children(parent).any(|child| tree.kind(child) == Kind::Text && !tree.is_blank(child));
        let line_end = self.habits.line_end.filter(|_| !self.parent.is_stripped);
        let indents = [self.parent.place.indent, self.parent.outer_indent];
        let (mut lines, mut blanks) =
            (LiteralLines::new(indents, line_end, tree.marks(parent), is_mixed), String::new());
        for child in tree.children(parent).map(Some).chain([None]) {
            if let Some(text) = child.filter(|&child| tree.kind(child) == Kind::Text) {
                if is_mixed
                    || !lines.add_moved_blanks(
                        tree,
                        (tree.spelling(text), tree.home(text)),
                        &mut blanks,
                        tools,
                    )
                {
                    steps.push(Step::Arrived(text, Place::default()));
                }
                continue;
            }
            let is_new = child.is_some_and(|child| tree.flags(child).contains(Flags::NEW));
            let (written, place) =
                lines.before(child.map(|child| tree.marks(child)), is_new, &mut blanks, tools);
            steps.extend((!written.is_empty()).then_some(Step::Blanks(written)));
            steps.extend(child.map(|child| Step::Arrived(child, place)));
        }
    }
}
