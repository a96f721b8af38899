//! What a script asks of a solver: its sorts checked, its theories, logic and combination profile.

mod arithmetic;
mod bell;
mod check;
mod combination;
mod fit;
mod ground;
mod purify;
mod shapes;
mod summary;
#[cfg(test)]
mod tests;
mod usage;

pub use combination::Combination;
pub use fit::Fit;
use serde::Serialize;
pub use summary::Summary;
pub use usage::{Degree, Theory};

use crate::syntax::ScriptError;
use crate::term::{Pool, Reading, Sorts, read};
use usage::Usage;

/// What is known about a script.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Profile {
    /// The declared logic.
    pub logic: Option<String>,
    /// `None` if the script cannot be read.
    pub narrowest_logic: Option<String>,
    pub fit: Fit,
    /// What the script uses and the declared logic lacks.
    pub missing: Vec<&'static str>,
    pub theories: Vec<Theory>,
    pub quantifiers: bool,
    pub arithmetic: Option<Degree>,
    /// Symbols and sorts that neither the script nor the standard defines.
    pub extensions: Vec<String>,
    /// `None` if no error was found, but extensions kept some terms from being checked.
    pub well_sorted: Option<bool>,
    /// The first ill-sorted term, or why the script cannot be read.
    pub error: Option<ScriptError>,
    /// `None` for an ill-sorted script, and unless datatypes occur outside quantifiers.
    pub combination: Option<Combination>,
}

impl Profile {
    pub fn unreadable(error: ScriptError) -> Profile {
        Profile { well_sorted: Some(false), error: Some(error), ..Profile::default() }
    }
}

/// Profiles scripts. Keep one per thread: it reuses its memory.
#[derive(Default)]
pub struct Profiler {
    pool: Pool,
}

impl Profiler {
    /// An ill-sorted script still has a profile; one that cannot be read has none.
    pub fn profile(&mut self, text: &[u8]) -> Result<Profile, ScriptError> {
        let pool = &mut self.pool;
        let script = read(text, Reading::Located, pool).map_err(|fault| fault.locate(text))?;
        let mut sorts = Sorts::default();
        let error = check::first_error(pool, &mut sorts, &script).map(|fault| fault.locate(text));
        let usage = Usage::of(pool, &sorts, &script);
        let (narrowest_logic, fit, missing) = fit::judge(&usage, &check::logics(pool, &script));
        let combines = usage.needs.datatypes && error.is_none();
        Ok(Profile {
            narrowest_logic: Some(narrowest_logic),
            fit,
            missing,
            theories: usage.theories(),
            quantifiers: usage.needs.quantifiers,
            arithmetic: usage.degree(),
            well_sorted: if error.is_some() { Some(false) } else { usage.extensions.is_empty().then_some(true) },
            extensions: usage.extensions.into_iter().collect(),
            error,
            combination: combines.then(|| Combination::of(pool, &mut sorts, &script)).flatten(),
            logic: script.logic,
        })
    }
}
