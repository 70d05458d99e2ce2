//! Letting Ctrl-C stop work that runs on the caller's own thread.
//!
//! Python's handler of a signal only makes a note, so the work has to ask now and then.

use std::cell::Cell;
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// Asking takes the GIL, which a busy thread may keep for some milliseconds.
pub const PAUSE: Duration = Duration::from_millis(100);
/// The clock is read on one call in this many.
const CALLS: u32 = 16;

#[derive(Clone, Copy)]
enum Watch {
    /// This thread is not inside [`interruptible`].
    Off,
    Until {
        calls: u32,
        due: Option<Instant>,
    },
    Interrupted,
}

thread_local! {
    static WATCH: Cell<Watch> = const { Cell::new(Watch::Off) };
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

/// Does `work` without the GIL. If a signal's handler raises meanwhile, that exception is the result.
pub fn interruptible<T: Send>(py: Python, work: impl FnOnce() -> crate::Result<T> + Send) -> PyResult<T> {
    let outer = WATCH.replace(Watch::Until { calls: CALLS, due: None });
    let result = py.detach(work);
    WATCH.set(outer);
    RAISED.take().map_or_else(|| Ok(result?), Err)
}

/// Whether the work of this thread should stop.
pub fn is_interrupted() -> bool {
    let next = match WATCH.get() {
        Watch::Off => return false,
        Watch::Interrupted => return true,
        Watch::Until { calls: 0, due } => look(due),
        Watch::Until { calls, due } => Watch::Until { calls: calls - 1, due },
    };
    WATCH.set(next);
    matches!(next, Watch::Interrupted)
}

fn look(due: Option<Instant>) -> Watch {
    let now = Instant::now();
    let due = due.unwrap_or(now + PAUSE);
    if now < due {
        return Watch::Until { calls: CALLS, due: Some(due) };
    }
    // An interpreter that is shutting down cannot be attached to.
    match Python::try_attach(|py| py.check_signals()) {
        Some(Err(exception)) => {
            RAISED.set(Some(exception));
            Watch::Interrupted
        }
        _ => Watch::Until { calls: CALLS, due: None },
    }
}
