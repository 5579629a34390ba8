//! Spreads work over scoped threads, or does it in place without the `threads` feature.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// More threads than this only contend for memory bandwidth.
const MOST_THREADS: usize = 32;

pub(crate) fn threads(asked: Option<usize>) -> usize {
    let available = || std::thread::available_parallelism().map_or(1, usize::from);
    if cfg!(feature = "threads") { asked.unwrap_or_else(available).clamp(1, MOST_THREADS) } else { 1 }
}

/// Maps `items` on up to `threads` threads, this one included, and keeps their order.
pub(crate) fn map<T: Send, R: Send>(threads: usize, items: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let helpers = threads.min(items.len()).saturating_sub(1);
    if helpers == 0 {
        return items.into_iter().map(work).collect();
    }
    let (queue, done) = (Mutex::new(items.into_iter().enumerate()), Mutex::new(Vec::new()));
    let next = || lock(&queue).next();
    let drain = || {
        while let Some((position, item)) = next() {
            let result = work(item);
            lock(&done).push((position, result));
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..helpers {
            // A thread that cannot start leaves its share to the others.
            let _ = std::thread::Builder::new().spawn_scoped(scope, drain);
        }
        drain();
    });
    let mut done = into_inner(done);
    done.sort_unstable_by_key(|(position, _)| *position);
    done.into_iter().map(|(_, result)| result).collect()
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn into_inner<T>(mutex: Mutex<T>) -> T {
    mutex.into_inner().unwrap_or_else(PoisonError::into_inner)
}
