//! Work on many items at once, with the results in the items' order.

use super::Result;
use crate::document::pool;

/// How many threads are worth starting for each core. Some may wait for a slow disk, but each costs address space.
const THREADS_PER_CORE: usize = 4;

/// Cuts a number of threads down to what this machine can use.
pub fn bounded(threads: usize) -> usize {
    if threads <= THREADS_PER_CORE {
        return threads.max(1);
    }
    threads.min(std::thread::available_parallelism().map_or(1, |cores| cores.get()) * THREADS_PER_CORE)
}

/// Does `work` on each item, on up to this many threads, and gives the results to `deliver` in the items' order.
///
/// `deliver` runs on the caller's thread, and its first error ends the work. One item starts no thread.
pub fn in_order<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    work: impl Fn(&T) -> R + Sync,
    deliver: impl FnMut(R) -> Result<()>,
) -> Result<()> {
    let (threads, mut items) = (bounded(threads.min(items.len())), items.iter());
    pool::map_on_threads(threads, || Ok(items.next()), work, deliver)
}
