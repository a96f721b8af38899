//! Normal forms: from a script's DAG to the one text that stands for it.

mod alpha;
pub(crate) mod exact;
mod form;
pub(crate) mod outline;
pub(crate) mod pattern;
pub(crate) mod print;
mod sketch;
pub(crate) mod verbatim;
mod weber;

use std::fmt;

pub use form::{FORM_VERSION, Form, FormHash};
pub use sketch::{SLOTS, Sketch};

use self::outline::Keep;
use self::print::{Naming, Printed, Sharing, print_outline};
use crate::graph::Budget;
use crate::parallel;
use crate::syntax::{Parsed, ScriptError};
use crate::term::{Action, Pool, Reading, Script, read};

/// Search steps that one script gets unless told otherwise.
pub const DEFAULT_BUDGET: u64 = 500_000_000;

/// Past this many bytes, freeing the reader's tables early is worth more than reusing them.
const LARGE_SCRIPT: usize = 16 << 20;

/// A kind of normal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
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
    wants_sketch: bool,
    retains_names: bool,
    uses_super_patterns: bool,
    pool: Pool,
}

impl Normalizer {
    /// A normalizer with the default search budget.
    pub fn new(method: Method) -> Normalizer {
        Normalizer {
            method,
            budget: DEFAULT_BUDGET,
            wants_names: false,
            wants_sketch: false,
            retains_names: false,
            uses_super_patterns: true,
            pool: Pool::default(),
        }
    }

    /// Sets the steps that the search may take on one script before the form becomes inexact.
    pub fn with_budget(self, steps: u64) -> Normalizer {
        Normalizer { budget: steps, ..self }
    }

    /// Makes each form record the original's names, for [`Form::names`].
    pub fn with_names(self) -> Normalizer {
        Normalizer { wants_names: true, ..self }
    }

    /// Makes each form carry a sketch. It is that of the equisat form, whatever the method.
    pub(crate) fn with_sketch(self) -> Normalizer {
        Normalizer { wants_sketch: true, ..self }
    }

    /// Makes [`Method::Weber`] keep the names of its input, as it must for a scrambled script.
    pub fn with_retained_names(self) -> Normalizer {
        Normalizer { retains_names: true, ..self }
    }

    /// Makes [`Method::Pattern`] leave assertions of equal pattern in their order until it renames.
    pub fn without_super_patterns(self) -> Normalizer {
        Normalizer { uses_super_patterns: false, ..self }
    }

    /// The form of one SMT-LIB script, given in UTF-8 or any other encoding that extends ASCII.
    pub fn normalize(&mut self, text: &[u8]) -> Result<Form, ScriptError> {
        let mut form = match self.method {
            Method::Canonical => self.exact_form(text, Reading::Canonical, Keep::Everything)?,
            Method::Equisat => self.exact_form(text, Reading::Equisat, Keep::Problem)?,
            Method::Pattern => self.pattern_form(text).map_err(|fault| fault.locate(text))?,
            Method::Weber => self.weber_form(text).map_err(|fault| fault.locate(text))?,
        };
        if self.wants_sketch && self.method != Method::Equisat {
            let equisat = self.exact_form(text, Reading::Equisat, Keep::Problem);
            form.sketch = equisat.map(|equisat| equisat.sketch).unwrap_or_default();
        }
        Ok(form)
    }

    /// As [`Normalizer::normalize`], but frees the text as soon as it can, and may use idle threads.
    pub(crate) fn normalize_owned(&mut self, text: Vec<u8>) -> Result<Form, ScriptError> {
        match self.method {
            Method::Equisat => parallel::with_idle_threads(|| self.exact_form(text, Reading::Equisat, Keep::Problem)),
            _ => self.normalize(&text),
        }
    }

    fn pattern_form(&mut self, text: &[u8]) -> Parsed<Form> {
        let mut script = read(text, Reading::Shared, &mut self.pool)?;
        let printed =
            pattern::normalize(&mut self.pool, &script, text.len(), self.uses_super_patterns, self.wants_names)?;
        Ok(Form { text: printed.text, names: printed.names, ..Form::about(text, &mut script) })
    }

    fn weber_form(&mut self, text: &[u8]) -> Parsed<Form> {
        let mut verbatim = verbatim::Verbatim::read(text, &mut self.pool)?;
        weber::arrange(&mut verbatim, self.retains_names);
        let (printed, names) = (verbatim.print()?, if self.wants_names { verbatim.name_map() } else { Vec::new() });
        Ok(Form { text: printed, names, ..Form::about(text, &mut verbatim.script) })
    }

    fn exact_form(&mut self, text: impl AsRef<[u8]>, reading: Reading, keep: Keep) -> Result<Form, ScriptError> {
        let mut script = read(text.as_ref(), reading, &mut self.pool).map_err(|fault| fault.locate(text.as_ref()))?;
        let (form, script_bytes) = (Form::about(text.as_ref(), &mut script), text.as_ref().len());
        drop(text);
        // What can fail from here on concerns the whole script.
        self.complete(form, script, script_bytes, keep).map_err(|fault| fault.locate(&[]))
    }

    fn complete(&mut self, form: Form, mut script: Script, script_bytes: usize, keep: Keep) -> Parsed<Form> {
        let pool = &mut self.pool;
        if script_bytes > LARGE_SCRIPT {
            pool.release_tables();
        }
        let mut budget = Budget::new(self.budget);
        let arranged = exact::outline(pool, &mut script, keep, &mut budget);
        // The outline has the other commands now.
        script.commands = script.commands.iter().copied().filter(|c| matches!(c.action, Action::SetLogic(_))).collect();
        exact::order(pool, &script, &arranged, &mut budget);
        let sharing = Sharing::of(pool, &script, &arranged);
        let (printed, sketch) = parallel::join(
            arranged.live.len(),
            || print_outline(pool, &script, &arranged, sharing, Naming::Generated, script_bytes, self.wants_names),
            || (self.wants_sketch && keep == Keep::Problem).then(|| Sketch::of(pool, &arranged.live)),
        );
        let Printed { text, names } = printed?;
        Ok(Form { text, exact: budget.is_exact(), names, sketch: sketch.unwrap_or_default(), ..form })
    }
}
