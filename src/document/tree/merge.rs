//! Restoring XPath's rule that text is never empty and never beside text. Merging copies no characters.

use super::{Edit, Flags, Kind, Node, Spelling, Tree};

impl<'s> Tree<'s> {
    /// Merges the text around every edit in the journal. Do it after an application's last primitive,
    /// since a variable may still name a text that goes. Its own edits join the journal.
    #[inline]
    pub fn merge_text(&mut self) {
        for index in 0..self.journal.len() {
            match self.journal[index] {
                Edit::Unbound { previous: Some(previous), next: Some(_), .. } => self.merge_around(previous),
                Edit::Bound { node, .. } | Edit::Valued { node, .. } => self.merge_around(node),
                Edit::Unbound { .. } | Edit::Named { .. } => {}
            }
        }
    }

    #[inline]
    fn merge_around(&mut self, node: Node) {
        if self.kind(node) != Kind::Text || self.parent(node).is_none() {
            return;
        }
        let is_text = |tree: &Self, node: Option<Node>| node.filter(|&node| tree.kind(node) == Kind::Text);
        let mut first = node;
        while let Some(previous) = is_text(self, self.previous_sibling(first)) {
            first = previous;
        }
        while let Some(next) = is_text(self, self.next_sibling(first)) {
            self.fetch_later_leaf(next);
            self.absorb(first, next);
        }
        if self.vanishes(first) {
            self.unbind(first);
        }
    }

    fn absorb(&mut self, text: Node, next: Node) {
        let (left, right) = (self.piece(text), self.piece(next));
        self.unbind(next);
        let joined = match (left.length(), right.length()) {
            (_, 0) => return,
            (0, _) => right,
            _ => self.spell(Spelling::joined(left, right)),
        };
        self.respell(text, joined);
        // From here on each piece says for itself whether it has moved.
        self.update(text, |data| data.flags.remove(Flags::ARRIVED));
    }

    #[inline]
    fn piece(&self, text: Node) -> &'s Spelling<'s> {
        match (self.spelling(text), self.flags(text).contains(Flags::ARRIVED)) {
            (spelling @ Spelling::New { .. }, _) | (spelling, false) => spelling,
            (of, true) => self.spell(Spelling::Moved { of }),
        }
    }

    /// Whether a text is empty, or blank and outside the root element.
    #[inline]
    pub(super) fn vanishes(&self, text: Node) -> bool {
        self.own_spelling(text).is_some_and(|spelling| spelling.length() == 0)
            || self.parent(text) == Some(self.root()) && !self.allows_any_top && self.is_blank(text)
    }
}
