//! Which families, or logics, hold the same problems.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;

use crate::index::{Class, IndexedFile};
use crate::report::printable;

/// Groups that are paired up. One class in every folder of a library would make millions of pairs.
const MOST_GROUPS: usize = 200;

#[derive(Debug, Default, PartialEq, Serialize)]
struct Pair {
    first: String,
    second: String,
    /// The classes with members in both.
    classes: usize,
    /// The members that each has in those classes.
    first_files: usize,
    second_files: usize,
}

#[derive(Serialize)]
pub struct Overlap {
    /// Those with most classes first.
    pairs: Vec<Pair>,
    /// Groups that share a class with another, but are in no pair.
    left_out: usize,
}

impl Overlap {
    pub fn of(classes: &[Class], group_of: fn(&IndexedFile) -> &str) -> Overlap {
        Overlap::of_groups(classes.iter().map(|class| tally(class.members.iter().map(group_of))).collect())
    }

    /// Each class is given as its groups with their numbers of members.
    fn of_groups(mut classes: Vec<BTreeMap<&str, usize>>) -> Overlap {
        classes.retain(|groups| groups.len() > 1);
        let mut ranked = Vec::from_iter(tally(classes.iter().flat_map(|groups| groups.keys().copied())));
        ranked.sort_by_key(|&(_, shared)| Reverse(shared));
        let left_out = BTreeMap::from_iter(ranked.into_iter().skip(MOST_GROUPS));
        let mut pairs: BTreeMap<(&str, &str), Pair> = BTreeMap::new();
        for groups in classes {
            let groups: Vec<_> = groups.into_iter().filter(|(name, _)| !left_out.contains_key(name)).collect();
            for (place, &(first, first_files)) in groups.iter().enumerate() {
                for &(second, second_files) in &groups[place + 1..] {
                    let pair = pairs.entry((first, second)).or_default();
                    pair.classes += 1;
                    pair.first_files += first_files;
                    pair.second_files += second_files;
                }
            }
        }
        let named =
            |((first, second), pair)| Pair { first: printable(first).into(), second: printable(second).into(), ..pair };
        let mut pairs: Vec<Pair> = pairs.into_iter().map(named).collect();
        pairs.sort_by_key(|pair| Reverse(pair.classes));
        Overlap { pairs, left_out: left_out.len() }
    }
}

fn tally<'a>(names: impl Iterator<Item = &'a str>) -> BTreeMap<&'a str, usize> {
    let mut counts = BTreeMap::new();
    names.for_each(|name| *counts.entry(name).or_default() += 1);
    counts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairs_count_classes_and_the_files_of_each_side() {
        let overlap = Overlap::of_groups(["a a", "b c c", "a b c"].map(|class| tally(class.split(' '))).into());
        assert_eq!(overlap.pairs.len(), 3);
        assert_eq!(
            overlap.pairs[0],
            Pair { first: "b".into(), second: "c".into(), classes: 2, first_files: 2, second_files: 3 }
        );
    }

    #[test]
    fn a_class_in_every_family_makes_a_bounded_number_of_pairs() {
        let names: Vec<String> = (0..5000).map(|number| number.to_string()).collect();
        let overlap = Overlap::of_groups(vec![tally(names.iter().map(String::as_str))]);
        assert_eq!((overlap.pairs.len(), overlap.left_out), (MOST_GROUPS * (MOST_GROUPS - 1) / 2, 5000 - MOST_GROUPS));
    }
}
