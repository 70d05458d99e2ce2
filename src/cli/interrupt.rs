//! Postpones Ctrl-C and `kill` while temporary files exist, so that none is left behind.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

struct Watch {
    guards: usize,
    /// With no guard alive, a signal has its usual effect at once.
    is_idle: Arc<AtomicBool>,
    /// The number of the signal that came, or 0.
    received: Arc<AtomicUsize>,
}

static WATCH: Mutex<Option<Watch>> = Mutex::new(None);

/// While one of these lives, a signal only stops new ones from being made. The last to go ends the program.
pub struct Postponed(());

impl Postponed {
    pub fn new() -> io::Result<Postponed> {
        let mut slot = lock();
        let watch = match &mut *slot {
            Some(watch) => watch,
            None => slot.insert(Watch::start()?),
        };
        if watch.received.load(SeqCst) != 0 {
            // The program ends as soon as the other threads have finished their files.
            drop(slot);
            loop {
                std::thread::park();
            }
        }
        watch.guards += 1;
        watch.is_idle.store(false, SeqCst);
        Ok(Postponed(()))
    }
}

impl Drop for Postponed {
    fn drop(&mut self) {
        let mut slot = lock();
        let Some(watch) = &mut *slot else { return };
        watch.guards -= 1;
        if watch.guards == 0 {
            watch.is_idle.store(true, SeqCst);
            if let signal @ 1.. = watch.received.load(SeqCst) {
                // It returns only for a signal that it does not know.
                let _ = low_level::emulate_default_handler(signal as i32);
            }
        }
    }
}

impl Watch {
    fn start() -> io::Result<Watch> {
        let watch = Watch { guards: 0, is_idle: Arc::new(AtomicBool::new(true)), received: Arc::default() };
        for signal in [SIGINT, SIGTERM] {
            flag::register_usize(signal, watch.received.clone(), signal as usize)?;
            flag::register_conditional_default(signal, watch.is_idle.clone())?;
        }
        // With a handler, passing the limit on file size is an error of the write, and no longer fatal.
        #[cfg(unix)]
        flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
        Ok(watch)
    }
}

fn lock() -> MutexGuard<'static, Option<Watch>> {
    WATCH.lock().unwrap_or_else(PoisonError::into_inner)
}
