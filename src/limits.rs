//! The bounds that turn runaway input into an error.

/// Bounds on documents, rules and runs. Each default is above what real files need.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// How deeply elements may nest in a document.
    pub depth: usize,
    /// How many bytes entity references may expand to, beyond ten times the document's own size.
    pub entity_expansion: usize,
    /// How many attributes one tag may have.
    pub attributes: usize,
    /// How deeply an expression may nest.
    pub nesting: usize,
    /// How many steps a run may take; `None` is 100,000 plus 20 for each node of the input.
    pub steps: Option<u64>,
    /// How many times the input's size the tree, or one string, may grow to. An input under a
    /// megabyte counts as a megabyte.
    pub growth: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            depth: 100_000,
            entity_expansion: 10_000_000,
            attributes: 10_000,
            nesting: 200,
            steps: None,
            growth: 50,
        }
    }
}

impl Limits {
    /// The stack that compiling or running needs, since both recurse over expressions.
    pub(crate) fn stack_size(&self) -> usize {
        const PER_LEVEL: usize = if cfg!(debug_assertions) { 32 << 10 } else { 6 << 10 };
        self.nesting.saturating_mul(PER_LEVEL).saturating_add(256 << 10).min(1 << 30)
    }

    /// Does `work` on this thread, on a new stack if too little of its own is left.
    pub(crate) fn with_stack<T>(&self, work: impl FnOnce() -> T) -> T {
        stacker::maybe_grow(self.stack_size(), self.stack_size(), work)
    }
}
