//! Grows the heap of a thread that is about to parse a large project.
//!
//! This is part of the binary, because a library must not reshape its host's heap.

/// glibc grows a heap a page at a time, and those faults are a third of the time that a project
/// takes. So the heap is grown at once, in huge pages. Only what is then used becomes resident.
///
/// `heaps` is how many threads will do this at a time.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
pub(crate) fn reserve(heaps: usize) {
    use std::sync::atomic::{AtomicUsize, Ordering};

    const ROOM: usize = 12 << 20;
    const HUGE_PAGE: usize = 2 << 20;
    static ALIGNED: AtomicUsize = AtomicUsize::new(0);

    // Freeing a block that was mapped by itself tells glibc to keep smaller ones on the heap.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(
        ROOM + HUGE_PAGE,
    )));
    let mut room = std::hint::black_box(Vec::<u8>::with_capacity(ROOM));
    let gap = room.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
    let start = room.as_mut_ptr().wrapping_add(gap);
    // SAFETY: the range lies within `room`, and this advice changes no byte and no permission.
    unsafe { libc::madvise(start.cast(), ROOM - HUGE_PAGE, libc::MADV_HUGEPAGE) };
    // What lies before the first huge page is given up, untouched, and only once for each heap.
    if ALIGNED.fetch_add(1, Ordering::Relaxed) < heaps {
        room.shrink_to(gap);
        std::mem::forget(room);
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(crate) fn reserve(_: usize) {}
