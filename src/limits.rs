//! The bounds that turn runaway input into an error.

use std::fmt;
use std::sync::Arc;

use crate::diagnostic::{Code, Problem, Result};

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
    /// How many bytes a gzip or zip file may expand to; `None` is 200 times its size, and at least 1 GB.
    pub unpacked: Option<u64>,
    /// It travels with the limits because every reader of documents is given those.
    #[doc(hidden)]
    pub reading: Reading,
}

/// What the caller knows about a document that the document does not say.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reading {
    /// The name of the encoding that holds, whatever the document declares.
    pub encoding: Option<String>,
    /// Files of entity declarations: the name that messages use, and the bytes.
    pub entities: Vec<(String, Arc<[u8]>)>,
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
            unpacked: None,
            reading: Reading::default(),
        }
    }
}

/// The stack that evaluating needs for each level of nesting. At the default limit, the 2 MiB of a
/// spawned thread are enough, so that a run on a small document pays for no new stack.
const RUN_FRAME: usize = if cfg!(debug_assertions) { 32 << 10 } else { 8 << 10 };
const COMPILE_FRAME: usize = 3 * RUN_FRAME;
/// How much stack is added at a time for the results of a conversion, which nest as deeply as the document.
pub const RESULTS_STACK: usize = 16 << 20;

impl Limits {
    /// Does `work`, which recurses over expressions, on a new stack if too little of this thread's is left.
    pub(crate) fn with_stack<T>(&self, work: impl FnOnce() -> T) -> T {
        self.with_frames(COMPILE_FRAME, work)
    }

    /// Like [`Limits::with_stack`], for work that only runs what is compiled.
    pub(crate) fn with_stack_to_run<T>(&self, work: impl FnOnce() -> T) -> T {
        self.with_frames(RUN_FRAME, work)
    }

    /// Like [`Limits::with_stack_to_run`], with room for results that lie inside each other.
    pub(crate) fn with_stack_to_convert<T>(&self, work: impl FnOnce() -> T) -> T {
        stacker::maybe_grow(
            self.stack_to_run() + RESULTS_STACK / 8,
            self.stack_to_run() + RESULTS_STACK,
            work,
        )
    }

    /// How much stack one expression may need while it runs.
    pub(crate) fn stack_to_run(&self) -> usize {
        self.stack(RUN_FRAME)
    }

    fn stack(&self, frame: usize) -> usize {
        self.nesting.saturating_mul(frame).saturating_add(256 << 10).min(1 << 30)
    }

    fn with_frames<T>(&self, frame: usize, work: impl FnOnce() -> T) -> T {
        stacker::maybe_grow(self.stack(frame), self.stack(frame), work)
    }
}

/// The caller's way to end work early: a test that is asked now and then, on the threads that work.
#[derive(Clone, Default)]
pub struct Cancel(pub Option<Arc<dyn Fn() -> bool + Send + Sync>>);

impl Cancel {
    #[inline]
    pub fn check(&self) -> Result<()> {
        match &self.0 {
            Some(is_cancelled) if is_cancelled() => {
                Err(Problem::error(Code::Cancelled, "the work was cancelled"))
            }
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Cancel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Cancel").field(&self.0.is_some()).finish()
    }
}
