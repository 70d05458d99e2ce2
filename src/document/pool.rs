//! Working on several items at once, with a bound on how many are in memory.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, SyncSender, channel, sync_channel};
use std::sync::{Mutex, PoisonError};
use std::thread;

/// Gives `consume` the `work` of each item from `produce`, in order, until the items end or something fails.
/// Only `work` runs on other threads. With one thread or none, it runs on the caller's.
pub fn map_on_threads<T: Send, R: Send, E>(
    threads: usize,
    mut produce: impl FnMut() -> Result<Option<T>, E>,
    work: impl Fn(T) -> R + Sync,
    mut consume: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    if threads <= 1 {
        while let Some(item) = produce()? {
            consume(work(item))?;
        }
        return Ok(());
    }
    let (send_task, tasks) = channel::<(T, SyncSender<R>)>();
    let tasks = Mutex::new(tasks);
    let next_task = || tasks.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
    // A result that nobody waits for any more is dropped.
    let worker = || std::iter::from_fn(next_task).for_each(|(item, reply)| drop(reply.send(work(item))));
    thread::scope(|scope| {
        let started =
            (0..threads).filter(|_| thread::Builder::new().spawn_scoped(scope, worker).is_ok()).count();
        let (send_task, mut waiting) = (send_task, VecDeque::<Receiver<R>>::new());
        let mut take =
            |result: Receiver<R>| consume(result.recv().expect("a worker replies unless it panics"));
        while let Some(item) = produce()? {
            let (reply, result) = sync_channel(1);
            waiting.push_back(result);
            if started == 0 {
                drop(reply.send(work(item)));
            } else {
                drop(send_task.send((item, reply)));
            }
            // Waiting for a whole batch wakes this thread seldom, and leaves the cores to the workers.
            if waiting.len() >= 16 * threads {
                waiting.drain(..8 * threads).try_for_each(&mut take)?;
            }
        }
        waiting.into_iter().try_for_each(take)
    })
}
