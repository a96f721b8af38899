//! Profiles, summed over a family.

use std::collections::BTreeSet;

use serde::Serialize;

use super::combination::rounded;
use super::{Fit, Profile, Theory};

#[derive(Clone, Debug, Default, Serialize)]
pub struct Summary {
    pub files: usize,
    /// Files that are ill-sorted or cannot be read.
    pub errors: usize,
    pub wider: usize,
    pub too_narrow: usize,
    pub theories: BTreeSet<Theory>,
    /// Files with a combination profile; the rest of the fields are over these.
    pub combined: usize,
    pub nelson_oppen_invalid: usize,
    pub shared: u64,
    pub polite: u64,
    pub refined: u64,
    pub gain: f64,
    pub max_gain: f64,
}

impl Summary {
    pub fn add(&mut self, profile: &Profile) {
        self.files += 1;
        self.errors += usize::from(profile.error.is_some());
        self.wider += usize::from(profile.fit == Fit::Wider);
        self.too_narrow += usize::from(profile.fit == Fit::TooNarrow);
        self.theories.extend(&profile.theories);
        let Some(combination) = &profile.combination else { return };
        self.combined += 1;
        self.nelson_oppen_invalid += usize::from(!combination.nelson_oppen_valid);
        self.shared = self.shared.saturating_add(combination.shared);
        self.polite = self.polite.saturating_add(combination.polite);
        self.refined = self.refined.saturating_add(combination.refined);
        self.gain = rounded(self.gain + combination.gain);
        self.max_gain = self.max_gain.max(combination.gain);
    }
}
