//! Indexes as they are built for one scope: lists of nodes in document order, one for each key.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Eval;
use super::walk::Walk;
use crate::document::tree::Node;
use crate::language::ir::{Axis, Type};
use crate::language::value::key_text;
use crate::rewrite::plan::{Index, IndexId, Scope};

pub(super) struct Tables<'s> {
    pub eager: bool,
    /// By index: whether it has a table for any scope.
    pub in_use: Vec<bool>,
    pub states: FxHashMap<(IndexId, Node), State>,
    pub built: Vec<Table<'s>>,
    /// The tables that edits can affect, by scope.
    pub by_scope: FxHashMap<Node, SmallVec<[u32; 2]>>,
}

#[derive(Clone, Copy)]
pub(super) enum State {
    /// So many long scans were made without a table.
    Scanned(u8),
    Built(u32),
}

pub(super) struct Table<'s> {
    pub index: &'s Index,
    pub scope: Node,
    pub keys: FxHashMap<&'s str, u32>,
    pub buckets: Vec<Bucket>,
    /// Whether a filter raised an error or a warning at some node. That counts only if a scan comes to the
    /// node, so the node is kept, and every hit goes through all the predicates.
    pub has_complaints: bool,
    /// The buckets of each node. It is filled when an edit first needs it.
    pub places: Option<FxHashMap<Node, Buckets>>,
}

pub(super) type Buckets = SmallVec<[u32; 2]>;

#[derive(Default)]
pub(super) struct Bucket {
    pub nodes: VecDeque<Node>,
    /// Where the last search ended; the next mostly ends close by.
    pub finger: usize,
}

impl Tables<'_> {
    pub fn new(indexes: usize) -> Self {
        let (states, by_scope) = Default::default();
        Tables { eager: false, in_use: vec![false; indexes], states, built: Vec::new(), by_scope }
    }

    pub fn clear(&mut self) {
        if !self.states.is_empty() {
            *self = Tables { eager: self.eager, ..Tables::new(self.in_use.len()) };
        }
    }
}

impl<'s> Table<'s> {
    /// An unknown key gets an empty bucket, so that a failed probe has something to watch.
    pub fn bucket(&mut self, key: &str, keep: impl FnOnce() -> &'s str) -> u32 {
        self.keys.get(key).copied().unwrap_or_else(|| {
            self.keys.insert(keep(), self.buckets.len() as u32);
            self.buckets.push(Bucket::default());
            self.buckets.len() as u32 - 1
        })
    }
}

impl Bucket {
    /// How many nodes at the front `is_early` holds for.
    pub fn split(&mut self, is_early: impl Fn(Node) -> bool) -> usize {
        let nodes = &self.nodes;
        let fits = |&at: &usize| {
            at <= nodes.len()
                && (at == 0 || is_early(nodes[at - 1]))
                && nodes.get(at).is_none_or(|&next| !is_early(next))
        };
        let near = [self.finger + 1, self.finger].into_iter().find(fits);
        self.finger = near.unwrap_or_else(|| nodes.partition_point(|&node| is_early(node)));
        self.finger
    }

    /// Where a node is. It may have moved, so order is no guide.
    pub fn find(&mut self, node: Node) -> Option<usize> {
        let start = self.finger.saturating_sub(2).min(self.nodes.len());
        let later = self.nodes.range(start..).position(|&other| other == node).map(|offset| start + offset);
        later
            .or_else(|| self.nodes.range(..start).rposition(|&other| other == node))
            .inspect(|&at| self.finger = at)
    }
}

impl<'s> Eval<'_, 's> {
    /// The table of an index for a scope, which is built if need be.
    pub(super) fn table(&mut self, id: IndexId, scope: Node) -> u32 {
        if let Some(&State::Built(table)) = self.machine.tables.states.get(&(id, scope)) {
            return table;
        }
        let index = &self.catalog().indexes[id.0 as usize];
        let tables = &mut self.machine.tables;
        let table = tables.built.len() as u32;
        let buckets = if index.key.is_some() { Vec::new() } else { vec![Bucket::default()] };
        tables.built.push(Table {
            index,
            scope,
            keys: FxHashMap::default(),
            buckets,
            has_complaints: false,
            places: None,
        });
        tables.states.insert((id, scope), State::Built(table));
        tables.in_use[id.0 as usize] = true;
        if !matches!(index.scope, Scope::Constant(_)) {
            tables.by_scope.entry(scope).or_default().push(table);
        }
        for node in self.candidates(index, scope) {
            for bucket in self.buckets_of(table, node) {
                self.machine.tables.built[table as usize].buckets[bucket as usize].nodes.push_back(node);
            }
        }
        table
    }

    fn candidates(&self, index: &Index, scope: Node) -> Vec<Node> {
        let axis = match index.scope {
            Scope::Constant(slot) => return self.machine.nodes_in(slot).to_vec(),
            Scope::Children => Axis::Child,
            Scope::Descendants => Axis::Descendant,
        };
        let mut walk = Walk::new(axis, index.test, false, scope);
        std::iter::from_fn(|| walk.next(self.tree, self.catalog())).collect()
    }

    /// The buckets in which a node of the table's scope and test belongs.
    pub(super) fn buckets_of(&mut self, table: u32, node: Node) -> Buckets {
        // The table has its own upkeep, so what it reads is nobody's to watch.
        let was_watching = std::mem::replace(&mut self.machine.watch.is_on, false);
        let index = self.machine.tables.built[table as usize].index;
        let mut buckets = Buckets::new();
        if index.filters.is_empty() || self.may_pass_filters(table, node) {
            match &index.key {
                Some(key) => buckets = self.buckets_for(table, key, node),
                None => buckets.push(0),
            }
        }
        self.machine.watch.is_on = was_watching;
        buckets
    }

    fn may_pass_filters(&mut self, table: u32, node: Node) -> bool {
        let (failure, warnings) = (self.machine.failure.take(), self.machine.library.take_warnings());
        let index = self.machine.tables.built[table as usize].index;
        let passes = index.filters.iter().all(|filter| self.boolean(filter, node));
        let failed = std::mem::replace(&mut self.machine.failure, failure).is_some();
        let complains = failed | !self.machine.library.replace_warnings(warnings).is_empty();
        self.machine.tables.built[table as usize].has_complaints |= complains;
        passes || complains
    }

    /// The buckets of the string or strings that `key` gives, without repeats.
    pub(super) fn buckets_for(
        &mut self,
        table: u32,
        key: &crate::rewrite::plan::Plan,
        context: Node,
    ) -> Buckets {
        let (tree, mut buckets) = (self.tree, Buckets::new());
        let mut add = |eval: &mut Self, text: std::borrow::Cow<'s, str>| {
            let text = key_text(text, tree);
            buckets.push(eval.machine.tables.built[table as usize].bucket(&text, || tree.hold(text.clone())));
        };
        if let Some(name) = key.attribute_name().filter(|_| !self.watches(key.is_outside())) {
            tree.attribute_value(context, name).into_iter().for_each(|text| add(self, text));
        } else if key.ty == Type::Nodes {
            self.each(key, context, &mut |eval, node| {
                eval.note_value(key, node);
                add(eval, tree.value(node));
                true
            });
        } else {
            let text = self.string(key, context);
            add(self, text);
        }
        buckets.sort_unstable();
        buckets.dedup();
        buckets
    }
}
