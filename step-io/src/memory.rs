//! Large buffers with few page faults.

/// An empty vector with room for `capacity` items, if that much can be had. Pages never written cost nothing.
pub(crate) fn reserved<T>(capacity: usize) -> Vec<T> {
    let mut vector = Vec::new();
    if vector.try_reserve_exact(capacity).is_ok() {
        prefer_huge_pages(&vector);
    }
    vector
}

/// `len` zeros, which the system hands out without writing them.
pub(crate) fn zeroed<T: Clone + From<u8>>(len: usize) -> Vec<T> {
    let vector = vec![T::from(0); len];
    prefer_huge_pages(&vector);
    vector
}

/// Page faults are the largest single cost of a load; see `docs/performance.md` for how many this saves.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn prefer_huge_pages<T>(vector: &Vec<T>) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = vector.as_ptr().addr();
    let end = (start + vector.capacity() * size_of::<T>()) / HUGE_PAGE * HUGE_PAGE;
    let start = start.next_multiple_of(HUGE_PAGE);
    if end >= start + 2 * HUGE_PAGE {
        // SAFETY: the range lies inside the vector's allocation, and this advice never changes what memory holds.
        unsafe { libc::madvise(vector.as_ptr().with_addr(start).cast_mut().cast(), end - start, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages<T>(_: &Vec<T>) {}
