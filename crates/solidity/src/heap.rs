//! Room on the heap for a thread that is about to read a large project.

/// glibc grows a heap a page at a time, and those faults are a third of the time that a project
/// takes. So the heap is grown at once, in huge pages. Only what is then used becomes resident.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
pub(crate) fn make_room() {
    const ROOM: usize = 12 << 20;
    const PAGE: usize = 64 << 10;
    // Freeing a block that was mapped by itself tells glibc to keep smaller ones on the heap.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(ROOM + PAGE)));
    let mut room = std::hint::black_box(Vec::<u8>::with_capacity(ROOM));
    let start = room.as_mut_ptr();
    let start = start.wrapping_add(start.addr().wrapping_neg() % PAGE);
    // SAFETY: the range lies within `room`, and this advice changes no byte and no permission.
    unsafe { libc::madvise(start.cast(), ROOM - PAGE, libc::MADV_HUGEPAGE) };
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(crate) fn make_room() {}
