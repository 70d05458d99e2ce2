//! Running plans on a tree, with the indexes and caches that keep that linear as the tree changes.

mod bucket;
mod caches;
mod content;
mod edges;
mod fence;
mod keys;
mod nodes;
mod probe;
mod scalars;
mod scan;
mod sequences;
mod tables;
mod tape;
mod totals;
mod upkeep;
mod walk;
mod watch;

use std::borrow::Cow;

pub use content::{Converter, Converting};
pub use fence::{Claim, Fence, Mark};
pub use watch::{Interest, Watcher};

use crate::diagnostic::{Problem, Result};
use crate::document::tree::{Node, Tree};
use crate::language::ir::Var;
use crate::language::value::{Evaluate, Library, Value};
use crate::limits::Cancel;
use crate::rewrite::construct::Workshop;
use crate::rewrite::plan::{Catalog, Plan, Slot};

/// The variables, indexes and caches of one tree. They hold while it stays as it is: after an edit,
/// call [`Machine::absorb`] or [`Machine::restart`].
pub struct Machine<'s> {
    catalog: &'s Catalog,
    library: Library<'s>,
    /// The values of the variables, each with the time at which it was set.
    slots: Vec<(Value<'s>, u64)>,
    aside: Vec<Value<'s>>,
    time: u64,
    /// How many nodes scans have looked at. It measures the work that an index or a cache would spare.
    effort: usize,
    /// The first error. Evaluation goes on with empty values, which keeps `Result` off the hot paths.
    failure: Option<Problem>,
    cancel: Option<Cancel>,
    tables: tables::Tables<'s>,
    caches: caches::Caches<'s>,
    watch: watch::Watch,
    fence: Option<&'s Fence>,
    scratch: upkeep::Scratch,
    workshop: Workshop<'s>,
    /// How many threads may read the keys of a table.
    pub threads: usize,
    pub converting: Option<Converting<'s>>,
}

/// A machine at work on a tree.
pub struct Eval<'a, 's> {
    pub tree: &'a Tree<'s>,
    machine: &'a mut Machine<'s>,
}

/// Takes nodes one by one, and returns false to stop.
pub type Sink<'f, 'a, 's> = &'f mut dyn FnMut(&mut Eval<'a, 's>, Node) -> bool;

impl<'s> Machine<'s> {
    pub fn new(catalog: &'s Catalog, library: Library<'s>) -> Self {
        Machine {
            catalog,
            workshop: Workshop::new(&library),
            converting: None,
            threads: 1,
            cancel: library.cancel(),
            library: library.with_numbers(catalog.numbers),
            slots: vec![Default::default(); catalog.slots.len()],
            aside: Vec::new(),
            time: 0,
            effort: 0,
            failure: None,
            tables: tables::Tables::new(catalog.indexes.len()),
            caches: Default::default(),
            watch: Default::default(),
            fence: None,
            scratch: Default::default(),
        }
    }

    /// Builds an index wherever one could serve, however short the scan. For tests on small trees.
    #[cfg(feature = "internals")]
    pub fn index_eagerly(&mut self) {
        self.tables.eager = true;
    }

    /// Forgets all but the variables. With `watching`, reads are noted from now on, for [`Machine::absorb`].
    pub fn restart(&mut self, watching: bool) {
        self.tables.clear();
        self.caches.clear();
        self.watch.clear(watching);
        self.watch.is_on |= self.fence.is_some();
    }

    /// Has every read that leaves a focus checked against the edges of a part.
    pub fn set_fence(&mut self, fence: Option<&'s Fence>) {
        self.fence = fence;
    }

    #[inline]
    pub fn fence(&self) -> Option<&'s Fence> {
        self.fence
    }

    /// Whether the reads inside the focus's subtree count too, from now on.
    #[inline]
    pub fn watch_inside(&mut self, yes: bool) {
        self.watch.inside_too = yes;
    }

    #[inline]
    pub fn on<'a>(&'a mut self, tree: &'a Tree<'s>) -> Eval<'a, 's> {
        Eval { tree, machine: self }
    }

    /// How many nodes its scans have looked at so far.
    #[inline]
    pub fn effort(&self) -> usize {
        self.effort
    }

    /// The first error since this was last asked.
    #[inline]
    pub fn check(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    #[inline]
    pub fn slot(&self, slot: Slot) -> &Value<'s> {
        &self.slots[slot.0 as usize].0
    }

    #[inline]
    pub fn set_slot(&mut self, slot: Slot, value: Value<'s>) {
        self.time += 1;
        self.slots[slot.0 as usize] = (value, self.time);
    }

    #[inline]
    pub fn set_node(&mut self, slot: Slot, node: Node) {
        self.time += 1;
        match &mut self.slots[slot.0 as usize] {
            (Value::Nodes(nodes), time) if nodes.len() == 1 => (nodes[0], *time) = (node, self.time),
            entry => *entry = (Value::node(node), self.time),
        }
    }

    /// The nodes of a variable, or none if it holds no node set.
    #[inline]
    pub fn nodes_in(&self, slot: Slot) -> &[Node] {
        match self.slot(slot) {
            Value::Nodes(nodes) => nodes,
            _ => &[],
        }
    }
}

impl<'s> Evaluate<'s, Plan> for Machine<'s> {
    #[inline]
    fn evaluate(&mut self, tree: &Tree<'s>, plan: &Plan, context: Node) -> Result<Value<'s>> {
        let value = self.on(tree).watched_value(plan, context, Interest::Anything);
        self.check().map(|()| value)
    }

    #[inline]
    fn only_value(&mut self, tree: &Tree<'s>, plan: &Plan, context: Node) -> Option<Cow<'s, str>> {
        self.on(tree).only_value(plan, context)
    }

    #[inline]
    fn get(&self, var: &Var) -> &Value<'s> {
        self.slot(Slot(var.id))
    }

    #[inline]
    fn set(&mut self, var: &Var, value: Value<'s>) {
        self.set_slot(Slot(var.id), value);
    }

    #[inline]
    fn library(&mut self) -> &mut Library<'s> {
        &mut self.library
    }
}

impl<'s> Eval<'_, 's> {
    #[inline]
    pub fn machine(&mut self) -> &mut Machine<'s> {
        self.machine
    }

    #[inline]
    pub fn catalog(&self) -> &'s Catalog {
        self.machine.catalog
    }

    /// Asked before each qualifier and each round, since only those make an expression slow.
    #[inline]
    fn goes_on(&mut self) -> bool {
        self.machine.cancel.is_none() || self.is_not_cancelled()
    }

    #[cold]
    fn is_not_cancelled(&mut self) -> bool {
        let checked = self.machine.cancel.as_ref().map_or(Ok(()), Cancel::check);
        self.or_fail(checked.map(|()| true))
    }

    /// Keeps an error for [`Machine::check`], and goes on with an empty value.
    fn or_fail<T: Default>(&mut self, result: Result<T>) -> T {
        result.unwrap_or_else(|problem| {
            self.machine.failure.get_or_insert(problem);
            T::default()
        })
    }
}
