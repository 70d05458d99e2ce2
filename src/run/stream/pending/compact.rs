//! Keeps the gates in proportion to what is undecided. Without this, one old candidate would hold on to a
//! gate for every node that came after it.

use std::rc::{Rc, Weak};

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::gate::{Gate, Rule, State};
use super::{Gates, Lazy};
use crate::run::stream::formula::Monoid;

/// Low, so that freed gates are still in the cache when their memory is used again.
const LEAST_INTERVAL: usize = 64;

impl Gates<'_> {
    /// Takes time in proportion to the gates made since the last time. Call it only between nodes.
    #[inline]
    pub fn compact_if_due(&self) {
        if self.made.borrow().len() > self.due.get() {
            self.compact();
        }
    }

    fn compact(&self) {
        let mut made = self.made.borrow_mut();
        let waiting = |weak: &Weak<Gate>| weak.upgrade().filter(|gate| gate.value.get().is_none());
        for gate in made.iter().filter_map(waiting).filter(|gate| !is_part_of_its_owner(gate)) {
            flatten(&gate);
        }
        made.retain(|weak| waiting(weak).map(|gate| gate.state.borrow_mut().watchers.clear()).is_some());
        let mut inputs = 0;
        for gate in made.iter().filter_map(waiting) {
            for input in &gate.state.borrow().inputs {
                if let (Lazy::Pending(source), None) = (input, input.known()) {
                    source.state.borrow_mut().watchers.push(Rc::downgrade(&gate));
                }
                inputs += 1;
            }
        }
        self.due.set(2 * made.len() + inputs + LEAST_INTERVAL);
    }
}

/// Whether the inputs of `inner` can take its place among those of a gate with the rule `outer`.
fn can_open(inner: &Gate, outer: Rule) -> bool {
    let state = inner.state.borrow();
    let is_associative = inner.rule.is_unordered() || inner.rule == Rule::Join(Monoid::First);
    let is_alias = matches!(inner.rule, Rule::Join(Monoid::Any | Monoid::All))
        && state.progress == 1
        && !state.sum.is_failed();
    state.is_sealed && (inner.rule == outer && is_associative || is_alias && outer.is_unordered())
}

/// Then it is flattened with its owner; doing it first would copy a chain once for each link.
fn is_part_of_its_owner(gate: &Rc<Gate>) -> bool {
    let is_owner = |watcher: Rc<Gate>| {
        watcher.value.get().is_none() && watcher.rule == gate.rule && can_open(gate, watcher.rule)
    };
    // The other count is the caller's.
    Rc::strong_count(gate) == 2 && gate.state.borrow().watchers.iter().filter_map(Weak::upgrade).any(is_owner)
}

/// Drops the inputs of a join that no longer matter, and opens those that only it holds.
fn flatten(gate: &Gate) {
    let Rule::Join(monoid) = gate.rule else { return };
    let state = &mut *gate.state.borrow_mut();
    let unread = |state: &mut State| {
        let read = if monoid.is_ordered() { state.progress } else { 0 };
        std::mem::take(&mut state.inputs).into_iter().skip(read).rev()
    };
    let (mut pending, mut seen) = (unread(state).collect::<SmallVec<[Lazy; 4]>>(), FxHashSet::default());
    while let Some(input) = pending.pop() {
        match (&input, input.known()) {
            (_, Some(known)) if known.is_nothing() || !monoid.is_ordered() => {}
            (Lazy::Pending(inner), None) if Rc::strong_count(inner) == 1 && can_open(inner, gate.rule) => {
                let inner_state = &mut *inner.state.borrow_mut();
                if inner.rule == gate.rule && !gate.rule.follows(inner.rule) {
                    state.sum.take_in(monoid, &inner_state.sum);
                }
                pending.extend(unread(inner_state));
            }
            (Lazy::Pending(inner), None)
                if matches!(monoid, Monoid::Any | Monoid::All) && !seen.insert(Rc::as_ptr(inner)) => {}
            _ => state.inputs.push(input),
        }
    }
    state.progress = if monoid.is_ordered() { 0 } else { state.inputs.len() };
}
