//! Lends a large script the idle threads of rayon's pool.

use std::cell::Cell;

use rayon::prelude::*;

/// With fewer items than this, waking a thread costs more than it saves.
const WORTHWHILE: usize = 1 << 18;

thread_local! {
    static MAY_BORROW: Cell<bool> = const { Cell::new(false) };
}

/// Lets `work` use other threads. A thread that waits for one runs other jobs of the pool meanwhile, so the caller
/// must hold no lock that they need. Outside this, as in every call of a library user, all stays on one thread.
pub fn with_idle_threads<T>(work: impl FnOnce() -> T) -> T {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            MAY_BORROW.set(self.0);
        }
    }
    let _restore = Restore(MAY_BORROW.replace(true));
    work()
}

fn is_worthwhile(items: usize) -> bool {
    items >= WORTHWHILE && MAY_BORROW.get() && rayon::current_num_threads() > 1
}

/// Runs two jobs that each go over about so many `items`.
pub fn join<A: Send, B: Send>(items: usize, a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    if is_worthwhile(items) { rayon::join(a, b) } else { (a(), b()) }
}

/// Maps `items` that together stand for so much `work`.
pub fn map<T: Sync, U: Send>(work: usize, items: &[T], image: impl Fn(&T) -> U + Sync + Send) -> Vec<U> {
    if !is_worthwhile(work) {
        return items.iter().map(image).collect();
    }
    items.par_iter().with_max_len(items.len() / 64 + 1).map(image).collect()
}

pub fn update<T: Send>(items: &mut [T], change: impl Fn(&mut T) + Sync + Send) {
    if is_worthwhile(items.len()) { items.par_iter_mut().for_each(change) } else { items.iter_mut().for_each(change) }
}

/// Equal items are the same, so the result does not depend on the threads.
pub fn sort<T: Ord + Send>(items: &mut [T]) {
    if is_worthwhile(items.len()) { items.par_sort_unstable() } else { items.sort_unstable() }
}
