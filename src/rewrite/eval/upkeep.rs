//! After a step: bringing tables and caches up to date from the journal, and finding who must look again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::tables::{Buckets, Table};
use super::walk::Walk;
use super::watch::Read;
use super::{Eval, Interest, Machine, Watcher};
use crate::document::tree::{Edit, Flags, Kind, Name, Node, Tree};
use crate::language::ir::Axis;
use crate::rewrite::plan::{NodeTest, Scope};

/// One edit, as watchers see it.
#[derive(Clone, Copy)]
struct Change {
    node: Node,
    parent: Option<Node>,
    former_name: Name,
    /// It came or went with all that is inside it.
    moved: bool,
    alters_text: bool,
}

#[derive(Default)]
pub(super) struct Scratch {
    changes: Vec<Change>,
    /// The ancestors of the changed nodes, once each.
    around: Vec<Node>,
    seen: FxHashSet<Node>,
}

impl<'s> Machine<'s> {
    /// Takes in the edits of the tree's journal, and adds to `woken` all whose reads they may have changed.
    #[inline]
    pub fn absorb(&mut self, tree: &Tree<'s>, woken: &mut Vec<Watcher>) {
        self.watch.reads.clear();
        self.time += 1;
        self.caches.fresh_since = self.time;
        if !self.watch.is_idle() || !self.tables.by_scope.is_empty() || self.catalog.reads_namespaces {
            self.on(tree).absorb(woken);
        }
    }
}

impl Eval<'_, '_> {
    fn absorb(&mut self, woken: &mut Vec<Watcher>) {
        let mut scratch = std::mem::take(&mut self.machine.scratch);
        scratch.changes.clear();
        for edit in self.tree.journal() {
            let change = self.change(edit, woken);
            scratch.changes.push(change);
            if let Some(owner) = change.parent.filter(|_| self.rebinds_names(&change)) {
                self.rebind(owner, &mut scratch.changes, woken);
            }
        }
        recall_names(self.tree.journal(), &mut scratch.changes);
        scratch.changes.iter().for_each(|change| self.wake_near(change, woken));
        if self.machine.watch.has_readers(Read::Ids)
            && self.tree.journal().iter().any(|edit| may_alter_ids(self.tree, edit))
        {
            self.machine.watch.wake_readers(Read::Ids, woken);
        }
        if self.machine.watch.looks_deep || !self.machine.tables.by_scope.is_empty() {
            scratch.find_around(self.tree);
            for &node in &scratch.around {
                self.wake_above(node, &scratch.changes, woken);
                for table in self.machine.tables.by_scope.get(&node).cloned().unwrap_or_default() {
                    self.update_table(table, &scratch, woken);
                }
            }
        }
        self.machine.scratch = scratch;
        let mut index = 0;
        while let Some(&watcher) = woken.get(index) {
            if let Watcher::Cache(entry) = watcher {
                self.machine.caches.drop_entry(entry);
                self.machine.watch.wake_readers(Read::Cache(entry), woken);
            }
            index += 1;
        }
    }

    #[inline]
    fn change(&mut self, edit: &Edit, woken: &mut Vec<Watcher>) -> Change {
        let (tree, node) = (self.tree, edit.node());
        let (kind, name) = (tree.kind(node), tree.name(node));
        let (parent, former_name, moved) = match *edit {
            Edit::Unbound { parent, .. } => (Some(parent), name, true),
            Edit::Bound { parent, previous, .. } => {
                for neighbour in previous.into_iter().chain(tree.next_known_sibling(node)) {
                    self.machine.watch.wake(neighbour, woken, |interest| interest == Interest::Neighbours);
                }
                (Some(parent), name, true)
            }
            Edit::Named { old, .. } => (tree.parent(node), old, false),
            Edit::Valued { .. } => (tree.parent(node), name, false),
        };
        Change {
            node,
            parent,
            former_name,
            moved,
            alters_text: kind == Kind::Text || moved && kind == Kind::Element,
        }
    }

    #[inline]
    fn rebinds_names(&self, change: &Change) -> bool {
        let tree = self.tree;
        self.catalog().reads_namespaces
            && tree.kind(change.node) == Kind::Attribute
            && (tree.is_declaration(change.node) || tree.declared_prefix(change.former_name).is_some())
    }

    /// A changed declaration may change the namespace of every name under it.
    fn rebind(&mut self, owner: Node, changes: &mut Vec<Change>, woken: &mut Vec<Watcher>) {
        if woken.contains(&Watcher::Subtree(owner)) {
            return;
        }
        woken.push(Watcher::Subtree(owner));
        let tree = self.tree;
        changes.push(Change {
            node: owner,
            parent: tree.parent(owner),
            former_name: tree.name(owner),
            moved: true,
            alters_text: false,
        });
        let mut pending = vec![owner];
        while let Some(node) = pending.pop() {
            pending.extend(tree.known_children(node));
            for node in [node].into_iter().chain(tree.attributes(node)) {
                self.machine.watch.wake(node, woken, |_| true);
            }
            for table in self.machine.tables.by_scope.get(&node).cloned().unwrap_or_default() {
                let scope = self.machine.tables.built[table as usize].scope;
                let children = tree.children(scope).map(|node| Change {
                    node,
                    parent: Some(scope),
                    former_name: tree.name(node),
                    moved: true,
                    alters_text: false,
                });
                changes.extend(children);
            }
        }
    }

    #[inline]
    fn wake_near(&mut self, change: &Change, woken: &mut Vec<Watcher>) {
        let (tree, catalog, watch) = (self.tree, self.catalog(), &mut self.machine.watch);
        let (name, is_container) = (tree.name(change.node), tree.kind(change.node) == Kind::Element);
        watch.wake(change.node, woken, |interest| match interest {
            Interest::Name => !change.moved || catalog.reads_namespaces,
            Interest::Itself | Interest::Neighbours | Interest::Anything => true,
            Interest::Value => !is_container,
            _ => false,
        });
        let Some(parent) = change.parent else { return };
        watch.wake(parent, woken, |interest| match interest {
            Interest::Children(test) => {
                [name, change.former_name].iter().any(|&n| test.might_pass(tree, change.node, n, catalog))
            }
            Interest::Attribute(wanted) => wanted == name || wanted == change.former_name,
            _ => false,
        });
    }

    fn wake_above(&mut self, node: Node, changes: &[Change], woken: &mut Vec<Watcher>) {
        let (tree, catalog) = (self.tree, self.catalog());
        let concerns = |test: NodeTest, change: &Change| {
            let names = [tree.name(change.node), change.former_name];
            let inside = || match test.skips_leaves() {
                true => {
                    tree.next_element_inside(change.node, change.node, true, |n| test.wants(tree, n, catalog))
                }
                false => tree.first_child(change.node),
            };
            names.iter().any(|&name| test.might_pass(tree, change.node, name, catalog))
                || change.moved && inside().is_some()
        };
        self.machine.watch.wake(node, woken, |interest| match interest {
            Interest::Anything => true,
            Interest::Value => changes.iter().any(|change| change.alters_text),
            Interest::Below(test) => changes.iter().any(|change| concerns(test, change)),
            _ => false,
        });
    }

    /// Takes out each node whose keys or place may have changed, and puts it back where it now belongs.
    fn update_table(&mut self, id: u32, scratch: &Scratch, woken: &mut Vec<Watcher>) {
        let mut arriving = Vec::new();
        for (node, moved) in self.suspects(id, scratch) {
            let now = if self.belongs(id, node) { self.buckets_of(id, node) } else { Buckets::new() };
            let places = places(&mut self.machine.tables.built[id as usize]);
            let before = if now.is_empty() { places.remove(&node) } else { places.insert(node, now.clone()) };
            let before = before.unwrap_or_default();
            if moved || before != now {
                before.into_iter().for_each(|bucket| self.take_out(id, bucket, node, woken));
                arriving.extend(now.into_iter().map(|bucket| (bucket, node)));
            }
        }
        let tree = self.tree;
        for (bucket, node) in arriving {
            let list = &mut self.machine.tables.built[id as usize].buckets[bucket as usize];
            let index = list.split(|other| tree.order(other, node).is_lt());
            list.insert(index, node);
            self.wake_gap(id, bucket, index, woken);
        }
    }

    /// The nodes that the table may have to gain, lose or file anew, once each, with whether they moved.
    fn suspects(&self, id: u32, scratch: &Scratch) -> Vec<(Node, bool)> {
        let (tree, catalog, index) =
            (self.tree, self.catalog(), self.machine.tables.built[id as usize].index);
        let fits = |node: Node, name: Name| index.test.might_pass(tree, node, name, catalog);
        let mut suspects = Vec::new();
        if index.key.is_some() || !index.filters.is_empty() {
            suspects.extend(
                scratch.around.iter().filter(|&&node| fits(node, tree.name(node))).map(|&node| (node, false)),
            );
        }
        for change in &scratch.changes {
            if fits(change.node, tree.name(change.node)) || fits(change.node, change.former_name) {
                suspects.push((change.node, change.moved));
            }
            if change.moved && index.scope == Scope::Descendants {
                let mut walk = Walk::new(Axis::Descendant, index.test.loosened(), false, change.node);
                let inside = std::iter::from_fn(|| walk.next(tree, catalog));
                suspects.extend(inside.map(|node| (node, true)));
            }
        }
        // A node that was renamed inside a subtree that moved has left the table, so its place does not matter.
        suspects.sort_unstable_by_key(|&(node, moved)| (node, !moved));
        suspects.dedup_by_key(|(node, _)| *node);
        suspects
    }

    fn belongs(&self, id: u32, node: Node) -> bool {
        let (tree, table) = (self.tree, &self.machine.tables.built[id as usize]);
        let in_scope = match table.index.scope {
            Scope::Descendants => tree.ancestors(node).any(|ancestor| ancestor == table.scope),
            _ => tree.parent(node) == Some(table.scope),
        };
        in_scope && table.index.test.passes(tree, node, self.catalog())
    }

    fn take_out(&mut self, table: u32, bucket: u32, node: Node, woken: &mut Vec<Watcher>) {
        let list = &mut self.machine.tables.built[table as usize].buckets[bucket as usize];
        if let Some(index) = list.find(node) {
            list.remove(index);
            self.wake_gap(table, bucket, index, woken);
            self.machine.watch.wake_readers(Read::Gap { table, bucket, after: Some(node) }, woken);
        }
    }

    /// Wakes those who read the gap before `index`.
    fn wake_gap(&mut self, table: u32, bucket: u32, index: usize, woken: &mut Vec<Watcher>) {
        let nodes = &self.machine.tables.built[table as usize].buckets[bucket as usize];
        let after = index.checked_sub(1).map(|index| nodes[index]);
        self.machine.watch.wake_readers(Read::Gap { table, bucket, after }, woken);
        self.machine.watch.wake_readers(Read::Bucket { table, bucket }, woken);
    }
}

impl Scratch {
    fn find_around(&mut self, tree: &Tree) {
        self.around.clear();
        // Clearing a set takes time in its capacity, so one big step must not slow all later ones.
        self.seen.shrink_to(0);
        self.seen.clear();
        for parent in self.changes.iter().filter_map(|change| change.parent) {
            let lineage = [parent].into_iter().chain(tree.ancestors(parent));
            self.around.extend(lineage.take_while(|&node| self.seen.insert(node)));
        }
    }
}

fn may_alter_ids(tree: &Tree, edit: &Edit) -> bool {
    let (node, source) = (edit.node(), tree.source());
    let old = if let Edit::Named { old, .. } = *edit { old } else { tree.name(node) };
    let names = [tree.name_text(node), tree.text_of(old)];
    match (tree.kind(node), *edit) {
        (Kind::Attribute, edit) => {
            let owner = match edit {
                Edit::Unbound { parent, .. } | Edit::Bound { parent, .. } => Some(parent),
                _ => tree.parent(node),
            };
            // An attribute that was renamed may have had an ID's name under another owner.
            let is_id = |name| owner.is_some_and(|owner| source.is_id(tree.name_text(owner), name));
            names.into_iter().any(|name| name == "xml:id" || is_id(name))
                || names[0] != names[1] && old != Name::EMPTY && tree.flags(node).contains(Flags::ARRIVED)
        }
        (Kind::Element, Edit::Named { .. }) => names.into_iter().any(|name| source.declares_attributes(name)),
        // What comes into a new element has edits of its own.
        (Kind::Element, Edit::Bound { .. }) => !tree.flags(node).contains(Flags::NEW),
        (kind, _) => kind == Kind::Element,
    }
}

/// A node that was renamed and moved in one step is known by its old name in the place that it left.
#[inline]
fn recall_names(journal: &[Edit], changes: &mut [Change]) {
    let renamed = journal.iter().rev().filter_map(|edit| match *edit {
        Edit::Named { old, .. } if old != Name::EMPTY => Some((edit.node(), old)),
        _ => None,
    });
    let first_names: FxHashMap<Node, Name> = renamed.collect();
    if !first_names.is_empty() {
        for change in changes.iter_mut().filter(|change| change.moved) {
            change.former_name = first_names.get(&change.node).copied().unwrap_or(change.former_name);
        }
    }
}

fn places<'t>(table: &'t mut Table) -> &'t mut FxHashMap<Node, Buckets> {
    table.places.get_or_insert_with(|| {
        let mut places: FxHashMap<Node, Buckets> = FxHashMap::default();
        for (id, bucket) in (0..).zip(&table.buckets) {
            bucket.iter().for_each(|&node| places.entry(node).or_default().push(id));
        }
        places
    })
}
