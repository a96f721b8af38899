//! From Rust's results to the dataclasses of `smtidx/results.py`.

use pyo3::prelude::*;
use smtidx::{Assigned, BuildSummary, Class, Failure, Group, IndexedFile, Redundant, Similar, Status};

pub type Object<'py> = Bound<'py, PyAny>;

/// The statuses of a script's queries, joined by commas as the command prints them.
pub fn joined(statuses: &[Status]) -> String {
    match statuses {
        [] => Status::Unknown.to_string(),
        _ => statuses.iter().map(Status::to_string).collect::<Vec<_>>().join(","),
    }
}

/// An instance of a dataclass, from its fields by name. With `..file`, it has those of `File` too.
macro_rules! record {
    ($py:ident, $class:ident { $($field:ident: $value:expr,)* ..$file:expr }) => {{
        let file: &IndexedFile = $file;
        record!($py, $class {
            path: file.path.as_os_str(),
            hash: &file.hash,
            logic: &file.logic,
            family: &file.family,
            status: joined(&file.statuses),
            known: joined(&file.known),
            exact: file.exact,
            size: file.size,
            $($field: $value,)*
        })
    }};
    ($py:ident, $class:ident { $($field:ident: $value:expr),* $(,)? }) => {{
        static CLASS: pyo3::sync::PyOnceLock<Py<PyAny>> = pyo3::sync::PyOnceLock::new();
        let fields = pyo3::types::PyDict::new($py);
        $(fields.set_item(pyo3::intern!($py, stringify!($field)), $value)?;)*
        CLASS.import($py, "smtidx.results", stringify!($class))?.call((), Some(&fields))
    }};
}
pub(crate) use record;

/// A result that has a dataclass.
pub trait Record {
    fn record<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>>;
}

pub fn records<'py>(py: Python<'py>, results: &[impl Record]) -> PyResult<Vec<Object<'py>>> {
    results.iter().map(|result| result.record(py)).collect()
}

/// One row for each member.
pub fn grouped<'py>(py: Python<'py>, groups: &[Group]) -> PyResult<Vec<Object<'py>>> {
    let members = groups.iter().flat_map(|group| group.members.iter().map(move |member| (group, member)));
    members.map(|(group, member)| record!(py, Grouped { group: &group.hash, ..&member.file })).collect()
}

impl Record for BuildSummary {
    fn record<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        record!(
            py,
            Summary {
                files: self.files,
                unchanged: self.unchanged,
                removed: self.removed,
                failed: self.failed,
                classes: self.classes,
                duplicates: self.duplicates,
                inexact: self.inexact,
            }
        )
    }
}

impl Record for IndexedFile {
    fn record<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        record!(py, File { ..self })
    }
}

impl Record for Class {
    fn record<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let (status, members) = (joined(&self.statuses()), records(py, &self.members)?);
        record!(py, Class { hash: &self.hash, status: status, conflict: self.has_conflict(), members: members })
    }
}

impl Record for Failure {
    fn record<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        record!(
            py,
            Failure { path: self.path.as_os_str(), line: self.line, column: self.column, message: &self.message }
        )
    }
}

impl Record for Similar {
    fn record<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        record!(py, Similar { similarity: self.similarity, ..&self.file })
    }
}

impl Record for Redundant {
    fn record<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        record!(py, Redundant { keeper: self.keeper.as_os_str(), ..&self.file })
    }
}

impl Record for Assigned {
    fn record<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        record!(py, Assigned { part: self.part.to_string(), ..&self.file })
    }
}
