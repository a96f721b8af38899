//! The results of `Index.statuses` and `Index.import_statuses`.

use std::path::Path;

use pyo3::prelude::*;
use smtidx::{Conflict, Imported, Inferred, Said, StatusReport};

use crate::errors::row_error;
use crate::results::{Object, Record, record, records};

impl Record for StatusReport {
    fn record<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let (inferred, conflicts) = (records(py, &self.inferred)?, records(py, &self.conflicts)?);
        record!(
            py,
            Statuses {
                inferred: inferred,
                conflicts: conflicts,
                exhausted: self.exhausted.unwrap_or(0),
                refused: self.refused.unwrap_or(0)
            }
        )
    }
}

impl Record for Inferred {
    fn record<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        record!(
            py,
            Inferred {
                path: self.path.as_os_str(),
                query: self.query,
                status: self.status.to_string(),
                how: self.how.name(),
                from_path: self.from.as_os_str(),
                from_query: self.from_query.unwrap_or(self.query),
                source: &self.source,
                solvers: &self.solvers,
            }
        )
    }
}

impl Record for Conflict {
    fn record<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let (members, claims) = (records(py, &self.members)?, records(py, &self.claims)?);
        record!(py, Conflict { hash: &self.hash, contained: self.contained, members: members, claims: claims })
    }
}

impl Record for Said {
    fn record<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let Said { path, query, status, source, solver, .. } = self;
        record!(
            py,
            Claim { path: path.as_os_str(), query: query, status: status.to_string(), source: source, solver: solver }
        )
    }
}

pub fn imported<'py>(py: Python<'py>, imported: Imported, file: &Path) -> PyResult<Object<'py>> {
    let refused = imported.refused.into_iter().map(|error| row_error(error, file.into()).into_value(py));
    record!(
        py,
        Imported {
            statuses: imported.statuses,
            answers: imported.answers,
            undecided: imported.undecided,
            unmatched: imported.unmatched,
            unfit: imported.unfit,
            stale: imported.stale,
            resized: imported.resized,
            reversed: imported.reversed,
            refused: refused.collect::<Vec<_>>(),
        }
    )
}
