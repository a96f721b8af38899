//! Lists of indexed files.

use std::fmt;
use std::path::Path;

use crate::decide::{self, Assigned, Group, Listing, Part, Quota, Redundant, Shares, Similar, Within};
use crate::index::{Filter, Index, IndexError, IndexedFile};
use crate::normal::{DEFAULT_BUDGET, Form, Normalizer};
use crate::syntax::ScriptError;

type Result<T> = std::result::Result<T, IndexError>;

/// A script as [`Index::similar`] needs it.
#[derive(Clone, Debug)]
pub struct Sketched(Form);

fn listing(filter: &Filter) -> Listing {
    Listing { filter: filter.clone(), ..Listing::default() }
}

fn similarity(threshold: f64) -> Result<f64> {
    match threshold > 0.0 && threshold <= 1.0 {
        true => Ok(threshold),
        false => Err(IndexError::Refused(format!("a similarity is above 0 and at most 1, not {threshold}"))),
    }
}

impl fmt::Display for Part {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl Index {
    /// Reads a script for [`Index::similar`].
    pub fn sketch_of(&self, script: &[u8]) -> std::result::Result<Sketched, ScriptError> {
        Normalizer::new(self.method()).with_sketch().normalize(script).map(Sketched)
    }

    /// The `top` files that are nearest to a script, apart from the one at `itself`.
    pub fn similar(&self, script: &Sketched, itself: Option<&Path>, top: usize) -> Result<Vec<Similar>> {
        decide::similar_to_form(self, &script.0, itself, top)
    }

    /// The groups of files that differ only in literals, and of which one matches, largest first.
    pub fn templates(&self, filter: &Filter) -> Result<Vec<Group>> {
        decide::templates(self, filter)
    }

    /// The groups of files that steps of similarity `threshold` or above connect, and of which one matches.
    pub fn clusters(&self, filter: &Filter, threshold: f64) -> Result<Vec<Group>> {
        decide::clusters(self, filter, similarity(threshold)?)
    }

    /// One file of each class among those that match, by path.
    pub fn unique(&self, filter: &Filter, within: Within) -> Result<Vec<IndexedFile>> {
        decide::unique(self, &listing(filter), within)
    }

    /// The matching files that can be deleted without losing a problem or a status, by path.
    ///
    /// Each is read again with its keeper, and the checker compares them.
    pub fn redundant(&self, filter: &Filter, within: Within) -> Result<Vec<Redundant>> {
        Ok(decide::redundant(self, &listing(filter), within, DEFAULT_BUDGET)?.redundant)
    }

    /// A varied set of matching files without duplicates, by path. Files of similarity `near` count as alike.
    pub fn select(&self, filter: &Filter, quota: Quota, seed: u64, near: f64) -> Result<Vec<IndexedFile>> {
        decide::select(self, &listing(filter), quota, seed, similarity(near)?)
    }

    /// Gives each matching file a part, so that no class, template or pair of similarity `near` is in two.
    pub fn split(&self, filter: &Filter, test: f64, validation: f64, seed: u64, near: f64) -> Result<Vec<Assigned>> {
        decide::split(self, self.files(filter)?, Shares::new(validation, test)?, seed, similarity(near)?)
    }
}
