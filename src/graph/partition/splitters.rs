//! The cells that refinement has yet to split others by.

use super::Cell;
use crate::graph::prefetch;

/// Gives out small cells first. A large one is then mostly cut up before its turn, so its arcs
/// are scanned once, in pieces, and not again for each cut.
pub struct Splitters {
    /// For each size class, a list that runs through `next`.
    heads: [u32; 32],
    /// A bit for each size class that has a cell.
    occupied: u32,
    next: Vec<u32>,
}

const END: u32 = u32::MAX;
const ABSENT: u32 = u32::MAX - 1;

impl Splitters {
    pub fn new(vertices: usize) -> Splitters {
        Splitters { heads: [END; 32], occupied: 0, next: vec![ABSENT; vertices] }
    }

    #[inline]
    pub fn contains(&self, cell: Cell) -> bool {
        self.next[cell.index()] != ABSENT
    }

    #[inline]
    pub fn prefetch(&self, cell: Cell) {
        prefetch(&self.next, cell.index());
    }

    /// `cell` is not yet contained, and `size` is not zero.
    #[inline]
    pub fn push(&mut self, cell: Cell, size: u32) {
        let class = (size | 1).ilog2() as usize;
        self.next[cell.index()] = std::mem::replace(&mut self.heads[class], cell.0);
        self.occupied |= 1 << class;
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Cell> {
        let class = self.occupied.trailing_zeros() as usize;
        let head = self.heads.get_mut(class)?;
        let cell = Cell(*head);
        *head = std::mem::replace(&mut self.next[cell.index()], ABSENT);
        self.occupied ^= u32::from(*head == END) << class;
        Some(cell)
    }
}
