//! SIGINT and SIGTERM while a transaction is out.
//!
//! A thread reports the error and ends the process, since the command itself may be blocked in a
//! request. The journal is on disk by then, so nothing has to be unwound.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Error;

/// The error that a signal ends the process with, and whether it is printed as JSON too.
static FAILURE: Mutex<Option<(Error, bool)>> = Mutex::new(None);

/// Makes a signal report `error`, until [`end`].
pub(super) fn fail_with(error: Error, json: bool) {
    *failure() = Some((error, json));
    #[cfg(unix)]
    listen();
}

/// Runs `settle` while no signal can be reported, and gives signals their usual effect again.
pub(super) fn end(settle: impl FnOnce()) {
    let mut failure = failure();
    settle();
    *failure = None;
}

fn failure() -> MutexGuard<'static, Option<(Error, bool)>> {
    FAILURE.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(unix)]
fn listen() {
    use signal_hook::consts::{SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level;

    static STARTED: std::sync::Once = std::sync::Once::new();
    STARTED.call_once(|| {
        // If this fails, a signal kills the process, and the journal still blocks a second payment.
        let Ok(mut signals) = Signals::new([SIGINT, SIGTERM]) else {
            return;
        };
        let _ = std::thread::Builder::new().spawn(move || {
            for signal in signals.forever() {
                let mut failure = failure();
                match failure.take() {
                    Some((error, json)) => low_level::exit(error.report(json).into()),
                    None => drop(low_level::emulate_default_handler(signal)),
                }
            }
        });
    });
}
