//! The result of normalizing a script.

use std::fmt;

use super::Sketch;
use crate::syntax::{Fault, ScriptError};
use crate::term::{Script, Status};

/// Changes whenever some script gets a different form, so that stored forms can be renewed.
pub const FORM_VERSION: u32 = 2;

/// A normal form, with what the original script said about itself.
#[derive(Clone, Debug, Default)]
pub struct Form {
    pub(crate) text: Vec<u8>,
    pub(crate) exact: bool,
    pub(crate) logic: Option<String>,
    pub(crate) headers: Vec<(String, String)>,
    pub(crate) statuses: Vec<Status>,
    pub(crate) names: Vec<(String, String)>,
    /// The warning for commands that follow `exit`, which are no part of the form.
    pub(crate) after_exit: Option<ScriptError>,
    /// Empty unless the normalizer was asked for it.
    pub(crate) sketch: Sketch,
}

impl Form {
    /// An empty, inexact form that takes over what the script says about itself.
    pub(crate) fn about(original: &[u8], script: &mut Script) -> Form {
        let warning = |offset| Fault::new(offset, "the commands after `exit` are ignored").locate(original);
        Form {
            logic: script.logic.take(),
            headers: std::mem::take(&mut script.headers),
            statuses: std::mem::take(&mut script.statuses),
            after_exit: script.after_exit.map(warning),
            ..Form::default()
        }
    }

    /// The form: an SMT-LIB script with one command a line.
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// The hash of [`Form::text`]. It is not collision-resistant: compare texts to be sure.
    pub fn hash(&self) -> FormHash {
        FormHash::of(&self.text)
    }

    /// Whether every script that differs only by the method's rules has this same form.
    ///
    /// An inexact form is still sound: scripts that share it are the same problem.
    pub fn is_exact(&self) -> bool {
        self.exact
    }

    /// The status that the original declares for each query.
    pub fn statuses(&self) -> &[Status] {
        &self.statuses
    }

    /// Each name that the form declares, with the original's name for the same thing.
    ///
    /// Empty unless [`Normalizer::with_names`](super::Normalizer::with_names) asked for it.
    pub fn names(&self) -> &[(String, String)] {
        &self.names
    }
}

/// The 128-bit XXH3 hash of a form. It is displayed as 32 hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FormHash(pub(crate) u128);

impl FormHash {
    pub(crate) fn of(text: &[u8]) -> FormHash {
        FormHash(xxhash_rust::xxh3::xxh3_128(text))
    }
}

impl fmt::Display for FormHash {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:032x}", self.0)
    }
}
