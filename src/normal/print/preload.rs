//! Brings terms into the cache before they are printed.
//!
//! The canonical order of a long list has nothing to do with its order in memory. Printing one
//! member follows a chain of loads and waits for each; the loads for a batch of them can overlap.

use std::hint::black_box;

use super::Printer;
use crate::graph::Id;

const BATCH: usize = 32;

/// The nodes that are loaded for one batch, and the children that are followed of one node.
const ROOM: usize = 512;
const CHILDREN: usize = 4;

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
            self.load_by_levels(batch);
        }
    }

    #[cold]
    fn load_by_levels(&self, batch: &[Id; BATCH]) {
        let pool = self.pool;
        let mut queue = [Id(0); ROOM + CHILDREN];
        queue[..BATCH].copy_from_slice(batch);
        let mut level = 0..BATCH;
        while !level.is_empty() {
            let load = |&node: &Id| pool.kind(node) as usize + pool.dag.count(node) + usize::from(self.names.has(node));
            black_box(queue[level.clone()].iter().map(load).sum::<usize>());
            let mut end = level.end;
            for place in level.clone() {
                let node = queue[place];
                if end < ROOM && !self.names.has(node) {
                    for &child in pool.children(node).iter().take(CHILDREN) {
                        queue[end] = child;
                        end += 1;
                    }
                }
            }
            level = level.end..end;
        }
    }
}
