//! Indexes as they are built for one scope: lists of nodes in document order, one for each key.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bucket::Bucket;
use super::caches::{Kept, SLOW, Subject};
use super::keys::Keys;
use super::walk::Walk;
use super::{Eval, Interest};
use crate::document::tree::{Node, Tree};
use crate::language::ir::{Axis, Type};
use crate::language::value::key_text;
use crate::rewrite::plan::{Equality, FileTable, Index, IndexId, Plan, Scope, Yield};

pub(super) struct Tables<'s> {
    /// Every index and cache is used at once, however little it spares. Only tests can ask for that.
    pub eager: bool,
    /// By index: whether it has a table for any scope.
    pub in_use: Vec<bool>,
    pub states: FxHashMap<(IndexId, Node), State>,
    pub built: Vec<Table<'s>>,
    /// The table that each open index has had for a scope, whose place its next one takes.
    open: FxHashMap<(IndexId, Node), u32>,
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
    keys: Keys<'s>,
    pub buckets: Vec<Bucket>,
    /// Whether a filter raised an error or a warning at some node. That counts only if a scan comes to the
    /// node, so the node is kept, and every hit goes through all the predicates.
    pub has_complaints: bool,
    /// For an open index: the entry among the caches with which the table ends.
    pub entry: Option<u32>,
    /// For a scope in another file: all the keys. Only those that are asked for get buckets here.
    of_file: Option<Arc<OnceLock<FileTable>>>,
    /// The buckets of each node. It is filled when an edit first needs it.
    pub places: Option<FxHashMap<Node, Buckets>>,
}

pub(super) type Buckets = SmallVec<[u32; 2]>;

impl Tables<'_> {
    pub fn new(indexes: usize) -> Self {
        let (states, open, by_scope) = Default::default();
        Tables { eager: false, in_use: vec![false; indexes], states, built: Vec::new(), open, by_scope }
    }

    #[inline(always)]
    pub fn is_eager(&self) -> bool {
        cfg!(feature = "internals") && self.eager
    }

    #[inline]
    pub fn bucket(&self, (table, bucket): (u32, u32)) -> &Bucket {
        &self.built[table as usize].buckets[bucket as usize]
    }

    pub fn bucket_mut(&mut self, (table, bucket): (u32, u32)) -> &mut Bucket {
        &mut self.built[table as usize].buckets[bucket as usize]
    }

    pub fn clear(&mut self) {
        if !self.states.is_empty() || !self.built.is_empty() {
            *self = Tables { eager: self.eager, ..Tables::new(self.in_use.len()) };
        }
    }
}

impl<'s> Table<'s> {
    fn new(index: &'s Index, scope: Node) -> Self {
        let buckets = if index.key.is_some() { Vec::new() } else { vec![Bucket::default()] };
        Table {
            index,
            scope,
            keys: Keys::default(),
            buckets,
            has_complaints: false,
            entry: None,
            of_file: None,
            places: None,
        }
    }

    /// An unknown key gets an empty bucket, so that a failed probe has something to watch.
    #[inline]
    fn bucket(&mut self, key: Cow<'s, str>, tree: &Tree<'s>) -> u32 {
        let fresh = self.buckets.len() as u32;
        let bucket = self.keys.number(&key, fresh, tree);
        if bucket == fresh {
            let elements = self.of_file.as_ref().and_then(|file| file.get()?.elements.get(&*key));
            let nodes =
                elements.into_iter().flatten().map(|&element| tree.element_in_source_of(self.scope, element));
            self.buckets.push(nodes.collect());
        }
        bucket
    }
}

impl<'s> Eval<'_, 's> {
    /// The table of an index for a scope, which is built if need be.
    pub(super) fn table(&mut self, id: IndexId, scope: Node) -> u32 {
        if let Some(&State::Built(table)) = self.machine.tables.states.get(&(id, scope)) {
            return table;
        }
        let index = &self.catalog().indexes[id.0 as usize];
        let of_file = self.file_table(id, scope);
        let tables = &mut self.machine.tables;
        let table = tables.built.len() as u32;
        tables.built.push(Table::new(index, scope));
        tables.states.insert((id, scope), State::Built(table));
        tables.in_use[id.0 as usize] = true;
        let Some(of_file) = of_file else {
            if !matches!(index.scope, Scope::Constant(_)) {
                tables.by_scope.entry(scope).or_default().push(table);
            }
            self.fill(table, self.candidates(index, scope));
            return table;
        };
        let has_complaints = of_file.get_or_init(|| self.fill_for_file(table)).has_complaints;
        let own = &mut self.machine.tables.built[table as usize];
        (own.of_file, own.has_complaints) = (Some(of_file), has_complaints);
        table
    }

    /// The table of an open index, for as long as it holds. A filter gives the `nodes` that it stands on.
    pub(super) fn open_table(&mut self, id: IndexId, scope: Node, nodes: Option<&Plan>) -> Option<u32> {
        let index = &self.catalog().indexes[id.0 as usize];
        let build = |eval: &mut Self| {
            let tables = &mut eval.machine.tables;
            let table = *tables.open.entry((id, scope)).or_insert(tables.built.len() as u32);
            match tables.built.get_mut(table as usize) {
                Some(old) => *old = Table::new(index, scope),
                None => tables.built.push(Table::new(index, scope)),
            }
            let candidates = match nodes {
                Some(nodes) => eval.collect(nodes, scope).into_vec(),
                None => eval.watched_candidates(index, scope),
            };
            eval.fill(table, candidates);
            Kept::Table(table)
        };
        let subject = Subject::Scope(id, scope);
        let Some(Kept::Table(table)) = self.derived(subject, nodes, build) else { return None };
        self.machine.tables.built[table as usize].entry = Some(self.machine.caches.entry_of(subject));
        Some(table)
    }

    fn watched_candidates(&mut self, index: &Index, scope: Node) -> Vec<Node> {
        if self.watches(true) {
            let is_deep = index.scope == Scope::Descendants;
            self.machine.note(
                scope,
                if is_deep { Interest::Below(index.test) } else { Interest::Children(index.test) },
            );
        }
        self.candidates(index, scope)
    }

    fn fill(&mut self, table: u32, nodes: Vec<Node>) {
        self.machine.effort += nodes.len();
        let own = &mut self.machine.tables.built[table as usize];
        let (tree, index) = (self.tree, own.index);
        let is_plain = index.filters.is_empty()
            && index.equality == Equality::Text
            && !(index.is_open && self.machine.watch.is_on);
        if let Some((None, path)) = index.key.as_ref().filter(|_| is_plain).and_then(Plan::short_path) {
            let file = |node, key| {
                let bucket = own.bucket(key_text(key, tree), tree);
                let bucket = &mut own.buckets[bucket as usize];
                if bucket.last() != Some(&node) {
                    bucket.push(node);
                }
            };
            if tree.all_values(&nodes, &path, self.machine.threads, file) {
                return;
            }
        }
        for node in nodes {
            for bucket in self.buckets_of(table, node) {
                self.machine.tables.built[table as usize].buckets[bucket as usize].push(node);
            }
        }
    }

    /// Whether a scope lies in another file, and is so large that its table is worth sharing.
    pub(super) fn is_in_file(&self, id: IndexId, scope: Node) -> bool {
        let Some(origin) = self.tree.origin(scope).filter(|origin| !origin.is_main) else { return false };
        let elements = origin.source.elements();
        let size = origin.element.map_or(elements.len(), |own| (elements[own as usize].next - own) as usize);
        self.catalog().indexes[id.0 as usize].is_the_same_in_every_run
            && (size >= SLOW || self.machine.tables.is_eager())
            && self.machine.library.file_source(scope, self.tree).is_some()
    }

    fn file_table(&self, id: IndexId, scope: Node) -> Option<Arc<OnceLock<FileTable>>> {
        let source =
            self.machine.library.file_source(scope, self.tree).filter(|_| self.is_in_file(id, scope))?;
        Some(self.catalog().file_tables.of(id, source, self.tree.origin(scope)?.element))
    }

    /// Fills a table, and gives it in the form that other trees can use.
    fn fill_for_file(&mut self, table: u32) -> FileTable {
        let Table { index, scope, .. } = self.machine.tables.built[table as usize];
        self.fill(table, self.candidates(index, scope));
        let Table { keys, buckets, has_complaints, .. } = &self.machine.tables.built[table as usize];
        let numbers =
            |bucket: u32| buckets[bucket as usize].iter().filter_map(|&node| self.tree.origin(node)?.element);
        let elements = keys.iter().map(|(key, bucket)| (key.into(), numbers(bucket).collect()));
        FileTable { elements: elements.collect(), has_complaints: *has_complaints }
    }

    fn candidates(&self, index: &Index, scope: Node) -> Vec<Node> {
        let axis = match index.scope {
            Scope::Constant(slot) => return self.machine.nodes_in(slot).to_vec(),
            Scope::Children => Axis::Child,
            Scope::Descendants | Scope::Filtered(_) => Axis::Descendant,
        };
        let mut walk = Walk::new(axis, index.test, false, scope);
        std::iter::from_fn(|| walk.next(self.tree, self.catalog())).collect()
    }

    /// The buckets in which a node of the table's scope and test belongs.
    pub(super) fn buckets_of(&mut self, table: u32, node: Node) -> Buckets {
        let index = self.machine.tables.built[table as usize].index;
        // Unless its index is open, the table has its own upkeep, so what it reads is nobody's to watch.
        let was_watching = self.machine.watch.is_on;
        self.machine.watch.is_on &= index.is_open;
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
        let index = self.machine.tables.built[table as usize].index;
        let (passes, complains) =
            self.on_trial(|eval| index.filters.iter().all(|filter| eval.boolean(filter, node)));
        self.machine.tables.built[table as usize].has_complaints |= complains;
        passes || complains
    }

    /// The buckets of the string or strings that `key` gives, without repeats.
    pub(super) fn buckets_for(&mut self, table: u32, key: &Plan, context: Node) -> Buckets {
        let (tree, mut buckets) = (self.tree, Buckets::new());
        let mut add = |eval: &mut Self, text: Cow<'s, str>| {
            buckets.push(eval.machine.tables.built[table as usize].bucket(key_text(text, tree), tree));
        };
        let equality = self.machine.tables.built[table as usize].index.equality;
        if equality != Equality::Text {
            let spelt: Vec<_> =
                self.collect(key, context).iter().map(|node| node.index().to_string()).collect();
            match equality {
                Equality::Meets => spelt.into_iter().for_each(|node| add(self, node.into())),
                _ => add(self, spelt.join(" ").into()),
            }
        } else if key.ty == Type::Nodes && key.yields == Yield::AtMostOne {
            self.first_text(key, context).into_iter().for_each(|text| add(self, text));
        } else if let Some(values) = self.values_on_tape(key, context) {
            values.into_iter().for_each(|text| add(self, text));
        } else if key.ty == Type::Nodes {
            self.each(key, context, &mut |eval, node| {
                eval.note_value(key, node);
                add(eval, tree.value(node));
                true
            });
        } else if key.ty == Type::Sequence {
            let items = self.watched_value(key, context, Interest::Value).into_items();
            items.into_iter().for_each(|item| add(self, item.into_value().into_string(tree)));
        } else {
            let text = self.string(key, context);
            add(self, text);
        }
        if buckets.len() > 1 {
            buckets.sort_unstable();
            buckets.dedup();
        }
        buckets
    }
}
