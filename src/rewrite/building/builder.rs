//! Drafts solutions and applies them, under either strategy.

use super::apply::{Application, Memory};
use super::draft::{Buffers, Draft};
use super::drafting::{Drafting, Scratch};
use super::{Operations, Tally};
use crate::diagnostic::Result;
use crate::document::tree::{Node, Tree};
use crate::rewrite::construct::Construct;

/// Serves one tree, for a whole run. After an error, both are of no more use.
#[derive(Default)]
pub struct Builder<'s> {
    pub(super) buffers: Buffers<'s>,
    pub(super) scratch: Scratch,
    pub(super) memory: Memory,
    pub tally: Tally,
    /// Whether `warn` and `fail` give findings, and the run goes on.
    pub lints: bool,
}

impl<'s> Builder<'s> {
    pub fn new() -> Self {
        Builder::default()
    }

    /// Evaluates the right side on the tree as it is. `evaluator` must hold the solution:
    /// the context node, the standing steps, the lists and the `let`s.
    #[inline]
    pub fn draft<E>(
        &mut self,
        operations: &Operations<E>,
        tree: &Tree<'s>,
        evaluator: &mut impl Construct<'s, E>,
    ) -> Result<Draft> {
        Drafting::new(operations, tree, evaluator, &mut self.buffers, &mut self.scratch, &mut self.tally)
            .run()
    }

    /// Leftmost-innermost: applies a draft and merges text, and tells whether that changed the tree.
    /// If not, the tree and its journal are as before. Either way, all drafts are forgotten.
    pub fn apply<E>(
        &mut self,
        operations: &Operations<E>,
        draft: Draft,
        tree: &mut Tree<'s>,
    ) -> Result<bool> {
        let changed = Application::new(self, &operations.compiled_right, &draft, tree).repeating()?;
        if changed {
            tree.merge_text();
        }
        self.buffers.clear();
        if operations.compiled_right.seeks {
            self.memory.forget_made();
        }
        Ok(changed)
    }

    /// Applies a draft of a `once` phase, unless it is skipped, and tells whether that changed the tree.
    /// The journal must be left alone until [`Builder::finish_once`].
    pub fn apply_once<E>(
        &mut self,
        operations: &Operations<E>,
        draft: Draft,
        tree: &mut Tree<'s>,
    ) -> Result<bool> {
        let lints = self.lints;
        Application::new(self, &operations.compiled_right, &draft, tree).once(lints)
    }

    /// The parents in which the last application looked for the last child of a name.
    #[inline]
    pub fn searched_parents(&self) -> &[Node] {
        &self.memory.searched
    }

    /// Ends a `once` phase: merges text, and forgets all drafts.
    pub fn finish_once(&mut self, tree: &mut Tree<'s>) {
        tree.merge_text();
        self.buffers = Buffers::default();
        self.memory.end_phase();
    }

    /// Whether [`Builder::finish`] has relied on something that a part of a document cannot know.
    pub fn needs_whole(&self) -> bool {
        self.memory.suspects.needs_whole
    }

    /// Where a conversion notes what the end of the run must check.
    pub fn suspects(&mut self) -> &mut super::validate::Suspects {
        &mut self.memory.suspects
    }

    /// Ends the run: refuses a tree that is no well-formed document, else gives the warnings.
    pub fn finish(&mut self, tree: &Tree) -> Result<Tally> {
        self.memory.suspects.check(tree)?;
        Ok(std::mem::take(&mut self.tally))
    }
}
