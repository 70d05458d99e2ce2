//! Making new content: literals, templates, and the results of a conversion.
//!
//! Content is first worked out as a flat list of [`Event`]s, on the tree as it is. [`assemble`] then makes
//! nodes of them, or a right side turns them into primitives. Both evaluators share all of this.

mod assemble;
mod content;
mod convert;
mod existing;
mod holes;
pub mod legal;
mod lines;
pub mod prefixes;
mod tag;
pub mod wording;

use std::sync::Arc;

use rustc_hash::FxHashSet;

pub use self::assemble::{Assembled, Goal, assemble};
pub use self::content::Content;
pub use self::convert::{Applied, Frame, ranks_in_parent};
use crate::diagnostic::{Problem, Result, Span};
use crate::document::tree::event::Event;
use crate::document::tree::{Node, Tree};
use crate::language::ir::{Markup, Mode, Namespaces, Reads};
use crate::language::value::{Evaluate, Library, Value};

/// What making content needs of an evaluator whose expressions are `E`.
pub trait Construct<'s, E>: Evaluate<'s, E> {
    fn workshop(&mut self) -> &mut Workshop<'s>;

    fn shape(expr: &E) -> Shape<'_, E>;

    /// Evaluates `expr`, of whose nodes the caller will read this much.
    fn read(&mut self, tree: &Tree<'s>, expr: &E, context: Node, reads: Reads) -> Result<Value<'s>>;

    fn holds(&mut self, tree: &Tree<'s>, expr: &E, context: Node) -> Result<bool>;

    /// Whether `expr` is `node()`, whose text no rule of the mode can take, and no one needs to know that it is read.
    fn skips_text(&self, _expr: &E, _context: Node, _mode: usize) -> bool {
        false
    }

    /// Sets a variable that a [`Shape`] has named.
    fn bind(&mut self, variable: u32, value: Value<'s>);

    /// Makes the content of the first rule that applies to the node of the workshop's innermost frame.
    fn apply_rule(&mut self, tree: &Tree<'s>) -> Result<Applied>;
}

/// An expression, as far as content has to look into it. A literal that it gives is made in its place.
pub enum Shape<'e, E> {
    If(&'e [E; 3]),
    /// The variable, its value, and the body.
    Let(u32, &'e E, &'e E),
    For(u32, &'e E, &'e E),
    /// `p/E`, with the variables for the rank and the size.
    Map([u32; 2], &'e E, &'e E),
    Sequence(&'e [E]),
    Markup(&'e Markup<E>, Span),
    Other,
}

/// A further file, from `write`.
pub struct File {
    pub path: String,
    /// The root of a tree of its own, which holds the content.
    pub root: Node,
    pub span: Span,
    pub context: Node,
}

/// All that making content keeps while it works, for one tree.
pub struct Workshop<'s> {
    pub events: Vec<Event<'s>>,
    /// The declarations of the rule files that [`Space::Listed`](crate::document::tree::event::Space::Listed) refers to.
    rule_files: Vec<Arc<Namespaces>>,
    /// The modes of the conversion that is under way, if one is.
    modes: Option<Arc<[Mode]>>,
    /// Whether one of its rules reads `position()` or `last()`.
    counts_items: bool,
    /// The results that are being made, outermost first.
    pub frames: Vec<Frame>,
    /// Those of them that are not for a child of the one before, by node, mode, rank and size.
    jumps: FxHashSet<(Node, usize, [usize; 2])>,
    /// How many rules the conversions have applied.
    applied: u64,
    bounds: Bounds,
    /// From `warn`.
    pub warnings: Vec<Problem>,
    pub files: Vec<File>,
}

struct Bounds {
    steps: u64,
    /// For the nodes and text that are made, together.
    bytes: usize,
    /// How much stack one rule's content may need.
    stack: usize,
}

impl Workshop<'_> {
    pub fn new(library: &Library) -> Self {
        let (events, rule_files, frames, jumps, warnings, files) = Default::default();
        let bounds = Bounds { steps: 0, bytes: library.longest(), stack: library.limits().stack_to_run() };
        let (modes, counts_items, applied) = (None, false, 0);
        Workshop { events, rule_files, modes, counts_items, frames, jumps, applied, bounds, warnings, files }
    }

    /// Its rules may be applied `steps` times in all.
    pub fn begin_conversion(&mut self, modes: &Arc<[Mode]>, counts_items: bool, steps: u64) {
        (self.modes, self.counts_items, self.applied) = (Some(modes.clone()), counts_items, 0);
        self.bounds.steps = steps;
    }

    /// The first `default namespace` of the rule file that a [`Space::Listed`](crate::document::tree::event::Space::Listed) refers to.
    pub fn default_namespace(&self, file: u16) -> Option<&str> {
        self.rule_files[usize::from(file)].defaults.as_deref()?.first().map(String::as_str)
    }

    pub fn end_conversion(&mut self) {
        (self.modes, self.counts_items) = (None, false);
    }
}
