//! Work on many items at once, with the results in the items' order.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::Result;

/// That of a main thread, so that the library need not switch stacks for each item.
const STACK_SIZE: usize = 8 << 20;

struct Queue<R, F> {
    /// Results that wait for an earlier one.
    waiting: BTreeMap<usize, R>,
    next: usize,
    deliver: F,
    outcome: Result<()>,
}

/// Delivers each result as soon as those before it are delivered, and stops if that fails.
/// The calling thread works too, so a single item starts no thread.
pub fn in_order<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T) -> R + Sync,
    deliver: impl FnMut(R) -> Result<()> + Send,
) -> Result<()> {
    let taken = AtomicUsize::new(0);
    let queue = Mutex::new(Queue { waiting: BTreeMap::new(), next: 0, deliver, outcome: Ok(()) });
    let worker = || loop {
        let index = taken.fetch_add(1, Ordering::Relaxed);
        let Some(item) = items.get(index) else { break };
        let result = work(item);
        if !queue.lock().unwrap_or_else(PoisonError::into_inner).push(index, result) {
            break;
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads.min(items.len()) {
            // If the system grants no more threads, those that it did grant do the work.
            if thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, worker).is_err() {
                break;
            }
        }
        worker();
    });
    queue.into_inner().unwrap_or_else(PoisonError::into_inner).outcome
}

impl<R, F: FnMut(R) -> Result<()>> Queue<R, F> {
    /// Whether the work goes on.
    fn push(&mut self, index: usize, result: R) -> bool {
        self.waiting.insert(index, result);
        while self.outcome.is_ok()
            && let Some(result) = self.waiting.remove(&self.next)
        {
            self.next += 1;
            self.outcome = (self.deliver)(result);
        }
        self.outcome.is_ok()
    }
}
