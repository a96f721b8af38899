//! Brings terms into the cache before they are printed.
//!
//! The canonical order of a long list has nothing to do with its order in memory. Printing one
//! member follows a chain of loads and waits for each; the loads for a batch of them can overlap.

use std::hint::black_box;

use super::Printer;
use crate::graph::Id;

const BATCH: usize = 64;

/// A smaller pool stays in the cache anyway.
const CACHED_NODES: usize = 1 << 16;

impl Printer<'_> {
    /// Call it with what is left of a list before each member. It changes only the time taken.
    #[inline(always)]
    pub(super) fn preload(&self, rest: &[Id]) {
        if rest.len().is_multiple_of(BATCH)
            && let Some(batch) = rest.first_chunk()
            && self.pool.len() > CACHED_NODES
        {
            self.load_with_operands(batch);
        }
    }

    #[cold]
    fn load_with_operands(&self, batch: &[Id; BATCH]) {
        let pool = self.pool;
        let load = |node: Id| pool.kind(node) as usize + pool.children(node).len() + usize::from(self.names.has(node));
        black_box(batch.map(load));
        let operands = batch.map(|term| match *pool.children(term) {
            [] => [term; 2],
            [only] => [only; 2],
            [first, .., last] => [first, last],
        });
        black_box(operands.map(|pair| pair.map(load)));
    }
}
