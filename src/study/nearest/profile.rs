//! What the attacker keeps of a script.

use super::blur::blurred;
use super::padding::Padding;
use super::skeleton::Skeleton;
use crate::graph::{Id, combine, mix};
use crate::normal::{Form, FormHash};
use crate::syntax::ScriptError;
use crate::term::{Action, Pool, Reading, read};

/// The names of a profile's bags. The first three come from the script as it is written.
pub const CLUES: [&str; 10] = [
    "exact fragments",
    "exact roles",
    "exact conjuncts",
    "operators",
    "literals",
    "fragments",
    "symbols",
    "roles",
    "conjuncts",
    "commands",
];

/// The distinct features that a bag keeps: those of the lowest hashes, so that two bags keep the same.
const BAG_SIZE: usize = 256;

pub struct Profile {
    /// Of the equisat form.
    pub hash: FormHash,
    pub(super) bags: [Bag; CLUES.len()],
}

/// A sample of a multiset.
pub(super) struct Bag {
    /// Features in ascending order, each with a weight that grows with its count.
    pub entries: Vec<(u32, f32)>,
    /// The size and a hash of the whole multiset.
    pub size: usize,
    pub digest: u64,
}

impl Profile {
    /// `form` is an equisat form.
    pub fn of(form: &Form, pool: &mut Pool) -> Result<Profile, ScriptError> {
        let script = read(&form.text, Reading::Equisat, pool).map_err(|fault| fault.locate(&form.text))?;
        let mut assertions: Vec<Id> = Vec::new();
        let mut commands = vec![xxhash_rust::xxh3::xxh3_64(form.logic.as_deref().unwrap_or_default().as_bytes())];
        for command in &script.commands {
            match command.action {
                Action::Assert(term) | Action::Recursive(term) => assertions.push(term),
                Action::Query(_) => commands.push(0),
                Action::Push(_) => commands.push(1),
                _ => {}
            }
        }
        let exact = Skeleton::as_written(pool, &Padding::of(pool), &assertions).features();
        let blurred = blurred(pool, &Padding::propagated(pool, &assertions), &assertions).features();
        let features = [
            exact.fragments,
            exact.roles,
            exact.conjuncts,
            blurred.operators,
            blurred.literals,
            blurred.fragments,
            blurred.symbols,
            blurred.roles,
            blurred.conjuncts,
            commands,
        ];
        let mut clue = 0;
        let bags = features.map(|features| {
            clue += 1;
            Bag::of(clue, features)
        });
        Ok(Profile { hash: form.hash(), bags })
    }
}

impl Bag {
    /// Bags of different clues share no features.
    fn of(clue: u64, features: Vec<u64>) -> Bag {
        let digest = features.iter().fold(clue, |sum, &feature| sum.wrapping_add(mix(feature)));
        let mut features: Vec<u32> = features.into_iter().map(|feature| combine(clue, feature) as u32).collect();
        features.sort_unstable();
        let entries = features.chunk_by(|a, b| a == b).take(BAG_SIZE).map(|run| (run[0], (run.len() as f32).sqrt()));
        let mut entries: Vec<_> = entries.collect();
        entries.shrink_to_fit();
        Bag { entries, size: features.len(), digest }
    }

    /// The highest feature of which the bag knows whether the multiset has it.
    fn horizon(&self) -> u32 {
        self.entries.get(BAG_SIZE - 1).map_or(u32::MAX, |entry| entry.0)
    }

    /// The share of weight that the bags do not have in common.
    pub fn distance(&self, other: &Bag) -> f32 {
        let horizon = self.horizon().min(other.horizon());
        let [mut a, mut b] =
            [self, other].map(|bag| &bag.entries[..bag.entries.partition_point(|entry| entry.0 <= horizon)]);
        let total: f32 = a.iter().chain(b).map(|entry| entry.1).sum();
        let mut common = 0.0;
        while let ([x, ..], [y, ..]) = (a, b) {
            common += if x.0 == y.0 { x.1.min(y.1) } else { 0.0 };
            (a, b) = (&a[usize::from(x.0 <= y.0)..], &b[usize::from(y.0 <= x.0)..]);
        }
        if total > 0.0 { (1.0 - common / (total - common)).max(0.0) } else { 0.0 }
    }
}
