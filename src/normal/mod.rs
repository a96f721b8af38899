//! Normal forms: from a script's DAG to the one text that stands for it.

mod form;
mod sketch;

use std::fmt;

pub use form::{FORM_VERSION, Form, FormHash};
pub use sketch::{SLOTS, Sketch};

use crate::syntax::ScriptError;
use crate::term::{Pool, Reading, read};

/// Search steps that one script gets unless told otherwise.
pub const DEFAULT_BUDGET: u64 = 500_000_000;

/// A kind of normal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Exact, and without anything that has no bearing on satisfiability
    Equisat,
    /// Exact, and ready for a solver: logic, options, triggers and labels stay
    Canonical,
    /// The heuristic of Amrollahi et al., which sorts assertions by their patterns
    Pattern,
    /// Weber's heuristic, which sorts wherever the 2011 scrambler shuffles
    Weber,
}

impl Method {
    pub(crate) const ALL: [Method; 4] = [Method::Equisat, Method::Canonical, Method::Pattern, Method::Weber];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Method::Equisat => "equisat",
            Method::Canonical => "canonical",
            Method::Pattern => "pattern",
            Method::Weber => "weber",
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

/// Turns scripts into normal forms. Keep one per thread: it reuses its memory between scripts.
pub struct Normalizer {
    method: Method,
    budget: u64,
    wants_names: bool,
    pool: Pool,
}

impl Normalizer {
    /// A normalizer with the default search budget.
    pub fn new(method: Method) -> Normalizer {
        Normalizer { method, budget: DEFAULT_BUDGET, wants_names: false, pool: Pool::default() }
    }

    /// Sets the steps that the search may take on one script before the form becomes inexact.
    pub fn with_budget(self, steps: u64) -> Normalizer {
        Normalizer { budget: steps, ..self }
    }

    /// Makes each form record the original's names, for [`Form::names`].
    pub fn with_names(self) -> Normalizer {
        Normalizer { wants_names: true, ..self }
    }

    /// The form of one SMT-LIB script, given in UTF-8 or any other encoding that extends ASCII.
    pub fn normalize(&mut self, text: &[u8]) -> Result<Form, ScriptError> {
        let script = read(text, Reading::Equisat, &mut self.pool).map_err(|fault| fault.locate(text))?;
        Ok(Form {
            text: text.to_vec(),
            exact: false,
            logic: script.logic,
            headers: script.headers,
            statuses: script.statuses,
            status_sites: script.status_sites,
            names: Vec::new(),
        })
    }
}
