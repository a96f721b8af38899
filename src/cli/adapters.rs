//! What clap and indicatif need to know of the library's types, which know nothing of them.

use clap::ValueEnum;
use clap::builder::PossibleValue;
use indicatif::ProgressBar;

use crate::index::Grouping;
use crate::normal::Method;
use crate::report::Format;
use crate::source::Meter;
use crate::study::{Rewrite, Scheme};
use crate::theories::{Fit, Theory};

/// Makes an enum the value of a flag: each variant with its name, and perhaps its help.
macro_rules! flag_values {
    ($type:ident { $($variant:ident = $name:literal $(: $help:literal)?,)* }) => {
        impl ValueEnum for $type {
            fn value_variants<'a>() -> &'a [$type] {
                &[$($type::$variant),*]
            }

            fn to_possible_value(&self) -> Option<PossibleValue> {
                Some(match self {
                    $($type::$variant => PossibleValue::new($name)$(.help($help))?,)*
                })
            }
        }
    };
}

flag_values!(Format { Table = "table", Json = "json", Csv = "csv", });

flag_values!(Method {
    Equisat = "equisat": "Exact, and without anything that has no bearing on satisfiability",
    Canonical = "canonical": "Exact, and ready for a solver: logic, options, triggers and labels stay",
    Pattern = "pattern": "The heuristic of Amrollahi et al., which sorts assertions by their patterns",
    Weber = "weber": "Weber's heuristic, which sorts wherever the 2011 scrambler shuffles",
});

flag_values!(Grouping {
    Logic = "logic",
    Family = "family",
});

flag_values!(Scheme {
    Old = "2011": "Number names in order; shuffle operands, variables, declarations and assertions; flip comparisons",
    New = "2016": "As 2011, with the names permuted",
    Mariposa = "mariposa": "Permute names and shuffle assertions, and leave terms as they are",
    Strong = "strong": "As 2016, after rewriting terms and changing variables",
});

flag_values!(Rewrite {
    Polarity = "polarity": "Negate Boolean constants, variables and predicates",
    Shift = "shift": "Shift and mirror arithmetic variables",
    Mask = "mask": "Flip bits of bit-vector constants",
    Alphabet = "alphabet": "Permute the characters of strings",
    Regroup = "regroup": "Regroup associative operators and assertions",
    Spelling = "spelling": "Use De Morgan's laws and other equivalent spellings",
    Naming = "naming": "Name some terms, and inline others",
    Splitting = "splitting": "Write bit-vector and string literals in two parts",
    Guards = "guards": "Add branches that an asserted constant rules out",
    Pruning = "pruning": "Drop unused declarations and the names of quantifiers",
});

flag_values!(Fit {
    Exact = "exact": "It is the narrowest that fits",
    Wider = "wider": "A narrower one fits too",
    TooNarrow = "too-narrow": "The script uses something that it lacks",
    Undeclared = "undeclared": "The script sets no logic",
    Unknown = "unknown": "The standard does not say: a solver's own logic or symbols, or several logics",
});

flag_values!(Theory {
    Arrays = "arrays",
    Uninterpreted = "uninterpreted",
    BitVectors = "bit-vectors",
    FloatingPoint = "floating-point",
    Datatypes = "datatypes",
    Strings = "strings",
    Integers = "integers",
    Reals = "reals",
    HigherOrder = "higher-order",
});

impl Meter for ProgressBar {
    fn start(&self, total_bytes: u64) {
        self.set_length(total_bytes);
    }

    fn advance(&self, bytes: u64) {
        self.inc(bytes);
    }

    fn finish(&self) {
        self.finish_and_clear();
    }
}
