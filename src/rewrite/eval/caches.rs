//! Values that are kept until something that they read changes.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::watch::Read;
use super::{Eval, Interest, Watcher};
use crate::document::tree::Node;
use crate::language::value::Value;
use crate::rewrite::plan::{Cache, Plan};

/// A cache's id, with its anchor's node and its key's string.
type Key<'s> = (u32, Option<Node>, Option<Cow<'s, str>>);

#[derive(Default)]
pub(super) struct Caches<'s> {
    by_anchor: FxHashMap<Key<'s>, u32>,
    /// Each value, while it holds, with the machine's time when it was worked out.
    entries: Vec<Option<(Rc<Value<'s>>, u64)>>,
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
}

impl<'s> Eval<'_, 's> {
    pub(super) fn cached(&mut self, cache: &Cache, context: Node) -> Rc<Value<'s>> {
        let anchor = cache.anchor.as_ref().and_then(|anchor| self.first(anchor, context));
        let key = cache.key.as_ref().and_then(|key| self.sole_string(key, context));
        let is_shared = cache.body.free.is_empty() || key.is_some();
        let caches = &mut self.machine.caches;
        let entry = *caches.by_anchor.entry((cache.id, anchor, key)).or_insert_with(|| {
            caches.entries.push(None);
            caches.entries.len() as u32 - 1
        });
        if is_shared && self.watches(true) {
            self.machine.watch.reads.push(Read::Cache(entry));
        }
        let machine = &*self.machine;
        if let Some((value, time)) = &machine.caches.entries[entry as usize]
            && (is_shared
                || *time >= machine.caches.fresh_since
                    && cache.body.free.iter().all(|slot| machine.slots[slot.0 as usize].1 <= *time))
        {
            return value.clone();
        }
        let earlier_reads = machine.watch.reads.len();
        let value = Rc::new(self.value(&cache.body, context));
        if is_shared {
            self.machine.watch.commit(earlier_reads, Watcher::Cache(entry));
        }
        self.machine.caches.entries[entry as usize] = Some((value.clone(), self.machine.time));
        value
    }

    /// The plan's string, unless it has no node or several.
    fn sole_string(&mut self, plan: &Plan, context: Node) -> Option<Cow<'s, str>> {
        match self.watched_value(plan, context, Interest::Value) {
            Value::Nodes(nodes) if nodes.len() != 1 => None,
            value => Some(value.into_string(self.tree)),
        }
    }
}
