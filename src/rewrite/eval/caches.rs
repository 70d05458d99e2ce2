//! Values, and what is derived from many nodes, kept until something that they read changes.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::totals::{Extremes, SortedKeys, Totals};
use super::watch::Read;
use super::{Eval, Interest, Watcher};
use crate::document::tree::Node;
use crate::language::value::Value;
use crate::rewrite::plan::{Cache, IndexId, Plan, Yield};

/// Work on fewer nodes than this is cheaper than keeping its result.
pub(super) const SLOW: usize = 64;

/// A cache's id, with its anchor's node and its key's string.
type Key<'s> = (u32, Option<Node>, Option<Cow<'s, str>>);

#[derive(Clone)]
pub(super) enum Kept<'s> {
    Value(Rc<Value<'s>>),
    /// The table of an open index.
    Table(u32),
    Totals(Rc<Totals>),
    SortedKeys(Rc<SortedKeys>),
}

/// What something is derived from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    /// An open index and its scope.
    Scope(IndexId, Node),
    /// The id of the plan that asks, a table and one of its buckets.
    Bucket(u32, u32, u32),
    /// The entry of a cache.
    Entry(u32),
}

/// Deriving costs a pass over all the nodes. It waits until going without has cost as much, so edits that
/// keep ending what was derived can no more than double the work.
struct Account {
    entry: u32,
    /// How many nodes have been gone through since it was last derived.
    debt: usize,
    /// How many nodes that took.
    cost: usize,
}

#[derive(Default)]
pub(super) struct Caches<'s> {
    by_anchor: FxHashMap<Key<'s>, u32>,
    accounts: FxHashMap<Subject, Account>,
    /// The caches that waited for their bodies to prove slow, and have seen that.
    slow: FxHashSet<u32>,
    /// Each thing that is kept, while it holds, with the machine's time when it was worked out.
    entries: Vec<Option<(Kept<'s>, u64)>>,
    /// Values that read variables are watched only by the attempt that made them, so they hold from this time on.
    pub fresh_since: u64,
}

impl Caches<'_> {
    pub fn clear(&mut self) {
        if !self.entries.is_empty() {
            *self = Caches::default();
        }
    }

    pub fn drop_entry(&mut self, entry: u32) {
        self.entries[entry as usize] = None;
    }

    fn account(&mut self, subject: Subject) -> &mut Account {
        self.accounts.entry(subject).or_insert_with(|| {
            self.entries.push(None);
            Account { entry: self.entries.len() as u32 - 1, debt: 0, cost: SLOW }
        })
    }

    pub fn entry_of(&mut self, subject: Subject) -> u32 {
        self.account(subject).entry
    }

    /// Notes that so many nodes were gone through for want of something derived.
    pub fn charge(&mut self, subject: Subject, nodes: usize) {
        self.account(subject).debt += nodes;
    }
}

impl<'s> Eval<'_, 's> {
    pub(super) fn cached(&mut self, cache: &Cache, context: Node) -> Rc<Value<'s>> {
        if cache.only_if_slow
            && !self.machine.tables.is_eager()
            && !self.machine.caches.slow.contains(&cache.id)
        {
            let effort = self.machine.effort;
            let value = self.value(&cache.body, context);
            if self.machine.effort - effort >= SLOW {
                self.machine.caches.slow.insert(cache.id);
            }
            return Rc::new(value);
        }
        let Some((entry, is_shared)) = self.entry_for(cache, context) else {
            return Rc::new(self.value(&cache.body, context));
        };
        if is_shared {
            self.note_entry(entry);
        }
        let machine = &*self.machine;
        if let Some((Kept::Value(value), time)) = &machine.caches.entries[entry as usize]
            && (is_shared || *time >= machine.caches.fresh_since && !self.is_set_since(&cache.body, *time))
        {
            return value.clone();
        }
        let work_out = |eval: &mut Self| Rc::new(eval.body(cache, context));
        let value = if is_shared { self.for_entry(entry, work_out) } else { work_out(self) };
        self.machine.caches.entries[entry as usize] = Some((Kept::Value(value.clone()), self.machine.time));
        value
    }

    /// The cache's entry at this context, and whether it serves every focus. `None` if its anchor is several nodes.
    fn entry_for(&mut self, cache: &Cache, context: Node) -> Option<(u32, bool)> {
        let anchor = match &cache.anchor {
            Some(anchor) if anchor.yields == Yield::AtMostOne => self.first(anchor, context),
            Some(anchor) => match self.collect(anchor, context)[..] {
                [] => None,
                [only] => Some(only),
                _ => return None,
            },
            None => None,
        };
        let key = cache.key.as_ref().and_then(|key| self.sole_string(key, context));
        let is_shared = cache.is_shared && cache.key.is_some() == key.is_some();
        let caches = &mut self.machine.caches;
        let entry = *caches.by_anchor.entry((cache.id, anchor, key)).or_insert_with(|| {
            caches.entries.push(None);
            caches.entries.len() as u32 - 1
        });
        Some((entry, is_shared))
    }

    /// Runs a `search` that may spare working out the cache's value, unless that value is there, or such
    /// searches have by now cost as much. Gives whether it was run, and succeeded.
    pub(super) fn is_spared(
        &mut self,
        cache: &Cache,
        context: Node,
        search: impl FnOnce(&mut Self) -> bool,
    ) -> bool {
        let entry = self.entry_for(cache, context).map(|(entry, _)| entry);
        let Some(entry) = entry.filter(|&entry| self.machine.caches.entries[entry as usize].is_none()) else {
            return false;
        };
        let &mut Account { debt, cost, .. } = self.machine.caches.account(Subject::Entry(entry));
        let effort = self.machine.effort;
        let is_spared = debt < 2 * cost && search(self);
        if !is_spared {
            self.cached(cache, context);
        }
        let (spent, account) =
            (self.machine.effort - effort, self.machine.caches.account(Subject::Entry(entry)));
        (account.debt, account.cost) = if is_spared { (debt + spent, cost) } else { (0, spent.max(SLOW)) };
        is_spared
    }

    fn body(&mut self, cache: &Cache, context: Node) -> Value<'s> {
        if !cache.only_extremes {
            return self.value(&cache.body, context);
        }
        let mut extremes = Extremes::default();
        self.add_extremes(&mut extremes, &cache.body, context);
        Value::Nodes(extremes.nodes(self.tree))
    }

    /// Whether one of the plan's variables has been given a value after `time`.
    fn is_set_since(&self, plan: &Plan, time: u64) -> bool {
        plan.free.iter().any(|slot| self.machine.slots[slot.0 as usize].1 > time)
    }

    /// What has been derived of `subject`, or is now if that pays. It holds only while `variables_of` keeps its variables.
    pub(super) fn derived(
        &mut self,
        subject: Subject,
        variables_of: Option<&Plan>,
        derive: impl FnOnce(&mut Self) -> Kept<'s>,
    ) -> Option<Kept<'s>> {
        let is_eager = self.machine.tables.is_eager();
        let &mut Account { entry, debt, cost } = self.machine.caches.account(subject);
        let holds =
            |(_, time): &&(Kept, u64)| variables_of.is_none_or(|plan| !self.is_set_since(plan, *time));
        if let Some((kept, _)) = self.machine.caches.entries[entry as usize].as_ref().filter(holds).cloned() {
            self.note_entry(entry);
            return Some(kept);
        }
        if debt < 2 * cost && !is_eager {
            return None;
        }
        let effort = self.machine.effort;
        let kept = self.for_entry(entry, derive);
        let cost = (self.machine.effort - effort).max(SLOW);
        *self.machine.caches.account(subject) = Account { entry, debt: 0, cost };
        self.machine.caches.entries[entry as usize] = Some((kept.clone(), self.machine.time));
        self.note_entry(entry);
        Some(kept)
    }

    /// Does work whose result outlives the attempt. The entry watches all that it reads, inside the focus too.
    fn for_entry<T>(&mut self, entry: u32, work: impl FnOnce(&mut Self) -> T) -> T {
        let earlier_reads = self.machine.watch.reads.len();
        let inside_too = std::mem::replace(&mut self.machine.watch.inside_too, true);
        let result = work(self);
        self.machine.watch.inside_too = inside_too;
        self.machine.watch.commit(earlier_reads, Watcher::Cache(entry));
        result
    }

    pub(super) fn note_entry(&mut self, entry: u32) {
        if self.watches(true) {
            self.machine.watch.reads.push(Read::Cache(entry));
        }
    }

    /// Does work that the rules have not asked for yet, and tells whether it raised an error or a warning.
    /// Neither is kept: they count only once the rules come to that node themselves.
    pub(super) fn on_trial<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let (failure, warnings) = (self.machine.failure.take(), self.machine.library.take_warnings());
        let result = work(self);
        let failed = std::mem::replace(&mut self.machine.failure, failure).is_some();
        (result, failed | !self.machine.library.replace_warnings(warnings).is_empty())
    }

    /// The plan's string, unless it has no node or several.
    fn sole_string(&mut self, plan: &Plan, context: Node) -> Option<Cow<'s, str>> {
        match self.watched_value(plan, context, Interest::Value) {
            Value::Nodes(nodes) if nodes.len() != 1 => None,
            value => Some(value.into_string(self.tree)),
        }
    }
}
