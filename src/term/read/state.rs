//! What the reader remembers of a script, apart from its names.

use rustc_hash::FxHashMap;

use crate::graph::Id;
use crate::term::{AtomId, Logic, Status, StatusSite};

/// What a solver that ran the script would be set to.
#[derive(Default)]
pub(super) struct Session {
    pub logic: Option<(AtomId, Option<Logic>)>,
    /// For each run of open levels: the mark of the declarations before it, and its count.
    pub levels: Vec<(usize, u32)>,
    pub depth: u32,
    /// `:global-declarations` was on before a `reset`, and z3 and cvc5 leave it on.
    pub may_still_be_global: bool,
    /// A declaration was taken back that some solver keeps.
    pub keeps_expired: bool,
    /// Since the last `reset`, a command has come that ends a solver's start mode.
    pub has_started: bool,
    /// The status that the next query declares.
    pub status: Option<(Status, StatusSite)>,
    /// Where the first command other than a setting starts.
    pub header_end: Option<usize>,
    /// The script has claimed a version of the standard before 2.6.
    pub has_old_version: bool,
    /// Where it first gives strings a smaller alphabet.
    pub narrow_alphabet: Option<usize>,
    /// It has had a command of z3's fixedpoint engine, which keeps relations and rules by name through `pop`.
    pub has_rules: bool,
    /// It has the attributes of a transition system, which no query reaches.
    pub describes_system: bool,
    /// It uses z3's own sort `List`.
    pub misses_list: bool,
    /// That sort is to be declared wherever z3 has it, and whether it is now.
    pub declares_list: bool,
    pub has_list: bool,
    /// The steps taken to expand sort definitions.
    pub sort_work: usize,
}

/// What holds within one command.
#[derive(Default)]
pub(super) struct Current {
    pub open_binders: usize,
    /// It may refer to a label by name, because it never moves.
    pub keeps_labels: bool,
    pub is_pinned: bool,
    /// It mentions a global sort parameter.
    pub mentions_parameter: bool,
    /// In z3's old `declare-datatypes`, the parameters that a datatype's bare name implies.
    pub self_instances: Vec<Id>,
}

impl Current {
    #[inline]
    pub fn end(&mut self) {
        debug_assert!(self.open_binders == 0 && self.self_instances.is_empty());
        (self.is_pinned, self.keeps_labels, self.mentions_parameter) = (false, false, false);
    }
}

#[derive(Default)]
pub(super) struct Labels {
    /// The command that defines each label.
    pub commands: FxHashMap<Id, usize>,
    /// Terms without the labels inside them.
    pub values: FxHashMap<Id, Id>,
}
