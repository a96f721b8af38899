//! A script after reading: its commands, and what it says about itself.

use std::fmt;

use super::{AtomId, Effect, Pool};
use crate::graph::Id;

/// The answer to one query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// Satisfiable.
    Sat,
    /// Unsatisfiable.
    Unsat,
    /// Declared unknown, or not declared.
    Unknown,
}

impl Status {
    pub(crate) fn parse(text: &[u8]) -> Option<Status> {
        [Status::Sat, Status::Unsat, Status::Unknown].into_iter().find(|status| status.name().as_bytes() == text)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Status::Sat => "sat",
            Status::Unsat => "unsat",
            Status::Unknown => "unknown",
        }
    }

    /// The status that contradicts this one.
    pub(crate) fn opposite(self) -> Option<Status> {
        match self {
            Status::Sat => Some(Status::Unsat),
            Status::Unsat => Some(Status::Sat),
            Status::Unknown => None,
        }
    }

    /// The statuses of a script's queries, joined by commas.
    pub(crate) fn join(statuses: &[Status]) -> String {
        match statuses {
            [] => Status::Unknown.name().into(),
            _ => statuses.iter().map(|status| status.name()).collect::<Vec<_>>().join(","),
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

/// Where the status of a query is written, or would go.
#[derive(Clone, Copy, Debug)]
pub enum StatusSite {
    Token { start: usize, end: usize },
    Missing { before: usize },
}

/// What a command does. Each `Id` is a `Command` node, unless noted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// A sort symbol, sort parameter, function or defined function.
    Declare(Id),
    /// A `Group` of datatype definitions.
    Datatypes(Id),
    /// A `Group` of recursive definitions.
    Recursive(Id),
    /// A term.
    Assert(Id),
    Query(Id),
    Push(u32),
    Pop(u32),
    Reset,
    /// Whether the declarations are global, and so survive.
    ResetAssertions(bool),
    SetLogic(Id),
    SetOption(Id, Effect),
    /// A command that only prints.
    Print(Id),
    /// A solver's command that may bear on the answers: a rule, an objective or a heap.
    Extension(Id),
}

impl Action {
    /// Whether it sees no assertion or declaration, and so may come before a solver starts.
    #[inline]
    pub fn is_preliminary(self, pool: &Pool) -> bool {
        match self {
            Action::SetLogic(_) | Action::SetOption(..) => true,
            Action::Print(node) => matches!(pool.text(node), b"echo" | b"get-info" | b"get-option" | b"help"),
            _ => false,
        }
    }

    pub fn node(self) -> Option<Id> {
        use Action::*;
        match self {
            Declare(node)
            | Datatypes(node)
            | Recursive(node)
            | Assert(node)
            | Query(node)
            | SetLogic(node)
            | SetOption(node, _)
            | Print(node)
            | Extension(node) => Some(node),
            Push(_) | Pop(_) | Reset | ResetAssertions(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Command {
    pub action: Action,
    pub offset: u32,
    /// It defines a label that is used, or uses one, so nothing in or around it may move.
    pub pinned: bool,
}

/// The result of reading. Its ids point into the pool that it was read into.
#[derive(Default)]
pub struct Script {
    pub commands: Vec<Command>,
    /// The first `set-logic`.
    pub logic: Option<String>,
    /// Each `set-info` but the status, as keyword and value.
    pub headers: Vec<(String, String)>,
    pub statuses: Vec<Status>,
    pub status_sites: Vec<StatusSite>,
    /// Where a command follows `exit`, as in a log of several sessions.
    pub after_exit: Option<usize>,
    /// Under `equisat`: no query says what matters, so declarations, definitions and annotations stay.
    pub keeps_definitions: bool,
    /// It has an operator that z3 knows only in a script without a logic.
    pub may_need_no_logic: bool,
    pub has_binders: bool,
    pub has_partial_applications: bool,
    /// An assertion or recursive definition ranges over sorts, so the sorts in scope matter.
    pub is_schematic: bool,
    pub has_sort_parameters: bool,
    /// Some undeclared symbol looks like a name that the printer generates.
    pub has_lookalikes: bool,
    /// In verbatim reading, the user's names in the order of their introduction.
    pub names: Vec<AtomId>,
    /// When asked for, the offset where each node is first written.
    pub positions: Vec<u32>,
}
