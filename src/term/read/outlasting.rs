//! Functions that the standard has taken back and z3 keeps, as overloads of whatever takes their name.

use rustc_hash::FxHashMap;

use crate::graph::Id;
use crate::term::{AtomId, BuiltinSort, Kind, Pool};

#[derive(Default)]
pub(super) struct Outlasting {
    unsorted: Vec<(AtomId, Id)>,
    /// One function for each name and [`blurred_domain`].
    functions: FxHashMap<(AtomId, Vec<Id>), Id>,
}

impl Outlasting {
    /// `meaning` is whatever the name stood for.
    pub fn add(&mut self, name: AtomId, meaning: Id) {
        self.unsorted.push((name, meaning));
    }

    /// Whether z3 could pick a kept function in place of `function`, by converting the arguments.
    pub fn has_rival(&mut self, pool: &Pool, name: AtomId, function: Id) -> bool {
        for (name, meaning) in self.unsorted.drain(..) {
            let kept = if pool.kind(meaning) == Kind::Overloads { pool.children(meaning) } else { &[meaning] };
            for &old in kept.iter().filter(|&&old| pool.kind(old).is_function()) {
                self.functions.insert((name, blurred_domain(pool, old)), old);
            }
        }
        !self.functions.is_empty()
            && (self.functions.get(&(name, blurred_domain(pool, function))))
                .is_some_and(|&old| pool.domain(old).ne(pool.domain(function)))
    }
}

/// The argument sorts, with one value for all that z3 converts into each other.
fn blurred_domain(pool: &Pool, function: Id) -> Vec<Id> {
    const CONVERTED: [BuiltinSort; 3] = [BuiltinSort::Bool, BuiltinSort::Int, BuiltinSort::Real];
    let blur = |sort| if CONVERTED.iter().any(|&builtin| pool.is_builtin(sort, builtin)) { Id::NONE } else { sort };
    pool.domain(function).map(blur).collect()
}
