//! Coloured DAGs and their canonical labelling. Nothing here knows SMT-LIB.
//!
//! [`label`] settles what it can by hash sweeps, hands the nodes that are still tied to
//! partition refinement, and searches only where that leaves a real choice.

mod components;
mod dag;
mod hash;
mod idle;
mod partition;
mod parts;
mod prefetch;
mod residue;
mod search;
mod sweep;
#[cfg(test)]
mod tests;
mod ties;
mod union_find;

pub use dag::{Dag, Id, Order};
pub use hash::{combine, mix};
pub use prefetch::prefetch;
pub use search::Budget;
pub use sweep::{Labelling, hash_node, label};
pub use union_find::UnionFind;
