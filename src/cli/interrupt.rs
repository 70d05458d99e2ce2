//! Removing temporary files when a signal ends the program.

/// From now on, no signal that can be caught leaves a temporary file. One that is ignored stays ignored.
pub fn watch() {
    static STARTED: std::sync::Once = std::sync::Once::new();
    // Without the watch, a signal still leaves each file wholly old or wholly new.
    STARTED.call_once(|| drop(start()));
}

#[cfg(unix)]
fn start() -> std::io::Result<()> {
    use signal_hook::consts::*;
    use signal_hook::iterator::Signals;

    let deadly = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGVTALRM, SIGPROF];
    let mut signals = Signals::new([0; 0])?;
    let handle = signals.handle();
    std::thread::Builder::new().stack_size(1 << 16).spawn(move || {
        for signal in signals.forever() {
            crate::abandon_writes();
            // It returns only for a signal that it does not know.
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    })?;
    deadly
        .into_iter()
        .filter(|&signal| !is_ignored(signal))
        .try_for_each(|signal| handle.add_signal(signal))?;
    // With a handler, passing the limit on file size is an error of the write, and no longer fatal.
    signal_hook::flag::register(SIGXFSZ, std::sync::Arc::<std::sync::atomic::AtomicBool>::default()).map(drop)
}

/// `nohup` and a shell's background jobs rely on an ignored signal staying so, and no safe call can tell that.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: `sigaction` is plain data, for which zeros are valid. With no new action, the call only fills `action` in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Windows runs a handler for Ctrl-C on a thread of its own, where it may take locks.
#[cfg(windows)]
fn start() -> std::io::Result<()> {
    /// The status with which Windows ends a program at Ctrl-C.
    const INTERRUPTED: u32 = 0xC000_013A;
    let end = || {
        crate::abandon_writes();
        std::process::exit(INTERRUPTED as i32)
    };
    ctrlc::set_handler(end).map_err(std::io::Error::other)
}
