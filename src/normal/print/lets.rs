//! Finds the terms that one command, trigger or list item must bind with `let`.

use super::Printer;
use super::sharing::{can_be_named, compound_function};
use crate::graph::Id;
use crate::term::Kind;

/// A shared term. It is bound just inside the binder that opens `scope`, or at the region's root
/// if that is 0. Bindings of one level do not depend on each other, and share a `let`.
#[derive(Clone, Copy)]
pub struct Binding {
    pub scope: u32,
    pub level: u32,
    pub term: Id,
}

/// Memory that the search for shared terms reuses.
#[derive(Default)]
pub struct Tally<'a> {
    /// First a node's uses in the region, then its level. All zero between searches.
    counts: Vec<u32>,
    open: Vec<(Id, &'a [Id])>,
    finished: Vec<Id>,
    scopes: Vec<u32>,
}

impl<'a> Printer<'a> {
    /// Appends the bindings for the region at `root`, sorted by scope and level.
    pub(super) fn find_bindings(&mut self, root: Id) {
        let mut tally = std::mem::take(&mut self.tally);
        tally.counts.resize(self.pool.len(), 0);
        let first = self.bindings.len();
        if self.count_uses(root, &mut tally) {
            tally.scopes.sort_unstable();
            for &node in &tally.finished {
                let below = self.operands(node).iter().map(|child| tally.counts[child.index()]).max().unwrap_or(0);
                let is_shared = tally.counts[node.index()] > 1 && can_be_named(self.pool.kind(node));
                tally.counts[node.index()] = below + u32::from(is_shared);
                if is_shared {
                    let scope =
                        Some(self.scopes.of_node(node)).filter(|scope| tally.scopes.binary_search(scope).is_ok());
                    self.bindings.push(Binding { scope: scope.unwrap_or(0), level: below, term: node });
                }
            }
            self.bindings[first..].sort_by_key(|binding| u64::from(binding.scope) << 32 | u64::from(binding.level));
        }
        for node in tally.finished.drain(..) {
            tally.counts[node.index()] = 0;
        }
        tally.scopes.clear();
        self.tally = tally;
    }

    /// Walks the heavy terms that have no name yet. Returns whether any was met twice.
    fn count_uses(&self, root: Id, tally: &mut Tally<'a>) -> bool {
        let mut repeats = false;
        let (mut node, mut rest) = (root, self.operands(root));
        loop {
            let Some((&child, tail)) = rest.split_first() else {
                tally.finished.push(node);
                if let Some(function) =
                    compound_function(self.pool, node).filter(|known| tally.counts[known.index()] > 0)
                {
                    (tally.counts[function.index()], repeats) = (2, true);
                }
                if self.pool.kind(node).is_binder() {
                    tally.scopes.extend(self.scopes.opened_by(self.pool, node));
                }
                let Some(outer) = tally.open.pop() else { return repeats };
                (node, rest) = outer;
                continue;
            };
            rest = tail;
            if !self.weights.is_heavy(child) {
                continue;
            }
            if tally.counts[child.index()] > 0 {
                // z3 takes a quantifier's attributes only inside it, so they are repeated around a named term.
                let stays = self.pool.kind(child) == Kind::Annotated
                    && matches!(self.pool.kind(node), Kind::Forall | Kind::Exists);
                let repeated = if stays { self.pool.child(child, 0) } else { child };
                if tally.counts[repeated.index()] > 0 {
                    (tally.counts[repeated.index()], repeats) = (2, true);
                }
            } else if !self.names.has(child) && !self.is_hoisted(child) {
                tally.counts[child.index()] = 1;
                tally.open.push((node, rest));
                (node, rest) = (child, self.operands(child));
            }
        }
    }

    /// The children that are printed within the same region as `node`.
    #[inline]
    fn operands(&self, node: Id) -> &'a [Id] {
        match self.pool.kind(node) {
            Kind::Annotated => &self.pool.children(node)[..1],
            Kind::Identifier => &[],
            _ => self.pool.children(node),
        }
    }
}
