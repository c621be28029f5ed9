//! Work that is shared among threads only where there is enough to repay starting them.
//!
//! A whole project takes milliseconds, so the caller works too and never waits for a pool to wake.

use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;

const ITEMS_PER_THREAD: usize = 32;
/// As much as a main thread has, for source that is nested to the limit.
const STACK: usize = 8 << 20;

static WORKER_HOOK: OnceLock<fn(usize)> = OnceLock::new();

/// Sets a function that each thread calls before it works on a large project, with the number of
/// threads. A program can tune its allocator there. Only the first hook that is set is kept.
///
/// ```
/// abide_solidity::set_worker_hook(|threads| assert!(threads > 0));
/// ```
pub fn set_worker_hook(hook: fn(usize)) {
    WORKER_HOOK.get_or_init(|| hook);
}

/// Maps the items, keeping their order.
pub(crate) fn map<T: Send, U: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> U + Sync,
) -> Vec<U> {
    let items: Vec<T> = items.into_iter().collect();
    let threads = match items.len() / ITEMS_PER_THREAD {
        0 | 1 => return items.into_iter().map(work).collect(),
        most => most.min(processors()),
    };
    let mut results: Vec<Option<U>> = items.iter().map(|_| None).collect();
    let queue = Mutex::new(items.into_iter().zip(&mut results));
    // Neighbours share bases, so threads that take them from one end would wait for each other.
    let next = |from_back: bool| {
        let mut queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
        if from_back {
            queue.next_back()
        } else {
            queue.next()
        }
    };
    let drain = |from_back| {
        WORKER_HOOK.get().inspect(|hook| hook(threads));
        while let Some((item, result)) = next(from_back) {
            *result = Some(work(item));
        }
    };
    thread::scope(|scope| {
        for number in 1..threads {
            let thread = thread::Builder::new().stack_size(STACK);
            // Where no thread can be started, this one does it all.
            let _ = thread.spawn_scoped(scope, move || drain(number % 2 == 1));
        }
        drain(false);
    });
    results.into_iter().flatten().collect()
}

/// Asking takes several reads of the system's files.
fn processors() -> usize {
    static COUNT: OnceLock<usize> = OnceLock::new();
    *COUNT.get_or_init(|| thread::available_parallelism().map_or(1, usize::from))
}
