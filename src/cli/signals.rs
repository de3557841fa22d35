//! Ctrl-C, and a scheduler's request to stop.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::Duration;
use std::{process, thread};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// Shells report a process that a signal ended as this plus the signal's number.
const SIGNAL_STATUS: i32 = 128;

/// How long work may go on after `SIGTERM`, which is time enough to close a movie.
const GRACE: Duration = Duration::from_secs(20);

/// Whether a signal has asked the work to stop.
static CANCEL: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// The exit status for the last signal, or 0 before any.
static STATUS: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Set by the first signal after `stop_gently`.
pub fn cancel_flag() -> &'static AtomicBool {
    &CANCEL
}

/// From now on a first signal only asks the work to stop, and a second Ctrl-C ends the process.
pub fn stop_gently() {
    // Without a handler the signal ends the process at once, which leaves no broken file either.
    let _ = flag::register_conditional_shutdown(SIGINT, SIGNAL_STATUS + SIGINT, CANCEL.clone());
    for signal in [SIGINT, SIGTERM] {
        let _ = flag::register_usize(signal, STATUS.clone(), (SIGNAL_STATUS + signal) as usize);
        let _ = flag::register(signal, CANCEL.clone());
    }
    let _ = thread::Builder::new().spawn(enforce_termination);
    // A file that outgrows `ulimit -f` is then a failed write like any other.
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

/// One tile can take any time, and whoever sends `SIGTERM`, as `timeout` does, may never insist.
fn enforce_termination() {
    while STATUS.load(Relaxed) != (SIGNAL_STATUS + SIGTERM) as usize {
        thread::sleep(Duration::from_secs(1));
    }
    thread::sleep(GRACE);
    process::exit(SIGNAL_STATUS + SIGTERM);
}

/// The status with which an interrupted run ends.
pub fn exit_status() -> u8 {
    STATUS.load(Relaxed).max((SIGNAL_STATUS + SIGINT) as usize) as u8
}
