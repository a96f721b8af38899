//! What the attacker prepares before the competition, and the search in it.

use rustc_hash::FxHashMap;

use super::profile::{Bag, CLUES, Profile};
use crate::normal::FormHash;
use crate::study::audit::complete;
use crate::term::Status;

/// How many benchmarks are compared in full: so many of similar size, and as many that share rare features.
const CANDIDATES: usize = 200;

/// Occurrences of features that one search looks at, rarest first.
const POSTINGS: usize = 20_000;

/// A benchmark of the library.
pub struct Known {
    pub profile: Profile,
    pub logic: Option<String>,
    pub statuses: Vec<Status>,
}

pub struct Library {
    /// One for each form, with the statuses of all its files.
    classes: Vec<Known>,
    by_hash: FxHashMap<FormHash, usize>,
    /// Each feature with each class that has it, in order.
    postings: Vec<(u32, u32)>,
    /// For each class, the logarithms of its bags' sizes.
    scales: Vec<[f32; CLUES.len()]>,
    /// How many classes have each bag.
    digests: FxHashMap<u64, u32>,
    /// For each logic, how many more queries are sat than unsat.
    leanings: FxHashMap<Option<String>, i64>,
}

impl Library {
    pub fn new(benchmarks: impl IntoIterator<Item = Known>) -> Library {
        let (mut classes, mut by_hash) = (Vec::<Known>::new(), FxHashMap::default());
        let mut leanings = FxHashMap::default();
        for known in benchmarks {
            let count = |status| known.statuses.iter().filter(|&&other| other == status).count() as i64;
            *leanings.entry(known.logic.clone()).or_default() += count(Status::Sat) - count(Status::Unsat);
            let place = *by_hash.entry(known.profile.hash).or_insert(classes.len());
            match classes.get_mut(place) {
                Some(class) => complete(&mut class.statuses, &known.statuses),
                None => classes.push(known),
            }
        }
        let (mut postings, mut digests) = (Vec::new(), FxHashMap::default());
        for (place, class) in (0..).zip(&classes) {
            postings.extend(keys(&class.profile).map(|feature| (feature, place)));
            class.profile.bags.iter().for_each(|bag| *digests.entry(bag.digest).or_default() += 1);
        }
        postings.sort_unstable();
        let scales = classes.iter().map(|class| scales(&class.profile)).collect();
        let library = Library { classes: Vec::new(), by_hash, postings, scales, digests, leanings };
        classes.iter_mut().flat_map(|class| &mut class.profile.bags).for_each(|bag| *bag = library.weighted(bag));
        Library { classes, ..library }
    }

    pub fn len(&self) -> usize {
        self.classes.len()
    }

    /// The status that most queries of `logic` have.
    pub fn commonest_status(&self, logic: &Option<String>) -> Status {
        if self.leanings.get(logic).is_some_and(|&leaning| leaning < 0) { Status::Unsat } else { Status::Sat }
    }

    /// The most similar class; of equally similar ones, the first.
    pub fn nearest(&self, profile: &Profile) -> Option<&Known> {
        if let Some(&place) = self.by_hash.get(&profile.hash) {
            return Some(&self.classes[place]);
        }
        let bags: Vec<Bag> = profile.bags.iter().map(|bag| self.weighted(bag)).collect();
        let distance = |place: usize| bags.iter().zip(&self.classes[place].profile.bags).map(evidence).sum::<f32>();
        let candidates = self.of_similar_size(profile).chain(self.with_rare_features(profile));
        let (_, place) = candidates.map(|place| (distance(place), place)).min_by(closer)?;
        Some(&self.classes[place])
    }

    /// For each clue: whether `scramble` has it as the class of `original` does, and whether no other class has it so.
    pub fn clues(&self, scramble: &Profile, original: FormHash) -> Option<[(bool, bool); CLUES.len()]> {
        let original = &self.classes[*self.by_hash.get(&original)?].profile;
        Some(std::array::from_fn(|clue| {
            let digest = scramble.bags[clue].digest;
            let is_kept = digest == original.bags[clue].digest;
            (is_kept, is_kept && self.digests.get(&digest) == Some(&1))
        }))
    }

    fn holders(&self, feature: u32) -> &[(u32, u32)] {
        let from = &self.postings[self.postings.partition_point(|posting| posting.0 < feature)..];
        &from[..from.partition_point(|posting| posting.0 == feature)]
    }

    /// What a feature that so many classes have tells. One that none has is the scrambler's own, and tells nothing.
    fn rarity(&self, holders: usize) -> f32 {
        if holders == 0 { 0.0 } else { (self.scales.len() as f32 / holders as f32).ln_1p() }
    }

    fn weighted(&self, bag: &Bag) -> Bag {
        let weighted = |&(feature, weight): &(u32, f32)| (feature, weight * self.rarity(self.holders(feature).len()));
        Bag { entries: bag.entries.iter().map(weighted).collect(), ..*bag }
    }

    fn of_similar_size(&self, profile: &Profile) -> impl Iterator<Item = usize> {
        let own = scales(profile);
        // Rewriting changes the size of what is written.
        let gap = |other: &[f32; CLUES.len()]| own.iter().zip(other).skip(3).map(|(a, b)| (a - b).abs()).sum();
        closest(self.scales.iter().map(gap).zip(0..).collect())
    }

    fn with_rare_features(&self, profile: &Profile) -> impl Iterator<Item = usize> {
        let mut lists: Vec<&[(u32, u32)]> = keys(profile).map(|feature| self.holders(feature)).collect();
        lists.sort_by_key(|holders| holders.len());
        let (mut scores, mut seen) = (FxHashMap::<usize, f32>::default(), 0);
        for holders in lists {
            seen += holders.len();
            if seen > POSTINGS {
                break;
            }
            let rarity = self.rarity(holders.len());
            holders.iter().for_each(|&(_, place)| *scores.entry(place as usize).or_default() -= rarity);
        }
        closest(scores.into_iter().map(|(place, score)| (score, place)).collect())
    }
}

/// Lower is closer. On this scale one clue that nearly matches outweighs several that the scrambler has spoilt.
fn evidence((own, other): (&Bag, &Bag)) -> f32 {
    let step = 1.0 / (1 + own.size) as f32;
    if own.digest == other.digest { (step / 2.0).ln() } else { (own.distance(other) + step).ln() }
}

/// The features of a profile, and its whole bags as further ones.
fn keys(profile: &Profile) -> impl Iterator<Item = u32> {
    profile.bags.iter().flat_map(|bag| bag.entries.iter().map(|entry| entry.0).chain([bag.digest as u32]))
}

fn scales(profile: &Profile) -> [f32; CLUES.len()] {
    profile.bags.each_ref().map(|bag| (bag.size as f32).ln_1p())
}

fn closer(a: &(f32, usize), b: &(f32, usize)) -> std::cmp::Ordering {
    a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))
}

fn closest(mut distances: Vec<(f32, usize)>) -> impl Iterator<Item = usize> {
    if distances.len() > CANDIDATES {
        distances.select_nth_unstable_by(CANDIDATES, closer);
    }
    distances.into_iter().take(CANDIDATES).map(|(_, place)| place)
}
