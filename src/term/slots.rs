//! The hash table behind interning, hash-consing and sketches.

/// An open-addressing set of `u32` handles, each stored beside its hash, so that a probe or a
/// resize touches nothing else. The caller owns the keys and compares them.
pub struct Slots {
    slots: Vec<(u32, u32)>,
    used: usize,
}

const VACANT: u32 = u32::MAX;
const SMALLEST: usize = 256;

impl Default for Slots {
    fn default() -> Self {
        Slots { slots: vec![(0, VACANT); SMALLEST], used: 0 }
    }
}

impl Slots {
    /// Empties the table, and sizes it for about `expected` entries.
    pub fn reset(&mut self, expected: usize) {
        self.slots.clear();
        self.slots.resize((expected * 2).next_power_of_two().max(SMALLEST), (0, VACANT));
        self.used = 0;
    }

    /// The handle that `matches` accepts, or else the vacant slot for [`Slots::fill`].
    #[inline(always)]
    pub fn find(&self, hash: u32, matches: impl Fn(u32) -> bool) -> Result<u32, usize> {
        let mask = self.slots.len() - 1;
        let mut slot = hash as usize & mask;
        loop {
            let (stored, handle) = self.slots[slot];
            if handle == VACANT {
                return Err(slot);
            }
            if stored == hash && matches(handle) {
                return Ok(handle);
            }
            slot = (slot + 1) & mask;
        }
    }

    #[inline]
    pub fn fill(&mut self, slot: usize, hash: u32, handle: u32) {
        self.slots[slot] = (hash, handle);
        self.used += 1;
        if self.used * 8 > self.slots.len() * 5 {
            self.grow();
        }
    }

    /// Uses the table to count hashes: how often `hash` has been given, this time included.
    #[inline(always)]
    pub fn tally(&mut self, hash: u32) -> u32 {
        let mask = self.slots.len() - 1;
        let mut slot = hash as usize & mask;
        loop {
            let (stored, count) = &mut self.slots[slot];
            if *count == VACANT {
                self.fill(slot, hash, 1);
                return 1;
            }
            if *stored == hash {
                *count += 1;
                return *count;
            }
            slot = (slot + 1) & mask;
        }
    }

    #[cold]
    fn grow(&mut self) {
        let doubled = vec![(0, VACANT); self.slots.len() * 2];
        for (hash, handle) in std::mem::replace(&mut self.slots, doubled) {
            if handle != VACANT
                && let Err(slot) = self.find(hash, |_| false)
            {
                self.slots[slot] = (hash, handle);
            }
        }
    }
}
