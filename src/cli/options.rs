//! Groups of flags that several commands share.

use super::Context;
use crate::normal::{DEFAULT_BUDGET, Method, Normalizer};

#[derive(clap::Args, Clone, Copy)]
pub struct Budget {
    /// Search steps that one script gets before its form is marked inexact
    #[arg(long = "budget", value_name = "STEPS", default_value_t = DEFAULT_BUDGET)]
    pub steps: u64,
}

impl Budget {
    pub fn normalizer(self, method: Method) -> Normalizer {
        Normalizer::new(method).with_budget(self.steps)
    }

    /// Says that the search ran out on `file`. The heuristic methods promise nothing, so they get no warning.
    pub fn warn_inexact(self, file: &str, method: Method, context: &Context) {
        if matches!(method, Method::Equisat | Method::Canonical) {
            let steps = self.steps;
            context
                .warn(format_args!("{file}: inexact form, which may miss a duplicate; raise --budget above {steps}"));
        }
    }
}
