//! `explain` and its result.

use pyo3::prelude::*;
use pyo3::types::IntoPyDict;
use smtidx::{ContainedQuery, DEFAULT_BUDGET, Direction, Explanation, Extra, Subject};

use crate::results::{Object, Record, record, records};
use crate::script::{Loaded, Script};
use crate::work::{self, Length};

/// The checked renaming that turns one script into the other or into a part of it, and how they differ.
#[pyfunction]
#[pyo3(signature = (a, b, *, budget = None))]
pub fn explain<'py>(py: Python<'py>, a: Script, b: Script, budget: Option<u64>) -> PyResult<Object<'py>> {
    let (a, b, budget) = (a.load(py)?, b.load(py)?, budget.unwrap_or(DEFAULT_BUDGET));
    let read = move |name: &str, script: Loaded| script.with(|text| Subject::read(name.into(), text.into(), budget));
    work::run(py, Length::Long, move || Ok(smtidx::explain([&read("a", a)?, &read("b", b)?], budget)))?.record(py)
}

fn name(direction: Direction) -> &'static str {
    match direction {
        Direction::AInB => "a_in_b",
        Direction::BInA => "b_in_a",
    }
}

impl Record for Explanation {
    fn record<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        record!(
            py,
            Explanation {
                same: self.same,
                verified: self.verified,
                not_verified: &self.not_verified,
                contained: self.contained.map(name),
                containment: self.containment.as_ref().map(|query| query.record(py)).transpose()?,
                similarity: self.similarity,
                status_a: &self.status_a,
                status_b: &self.status_b,
                renaming: self.renaming.iter().map(|(from, to)| (from, to.as_str())).into_py_dict(py)?,
                redeclared: &self.redeclared,
                only_in_a: records(py, &self.only_in_a)?,
                only_in_b: records(py, &self.only_in_b)?,
            }
        )
    }
}

impl Record for ContainedQuery {
    fn record<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        record!(py, Containment { direction: name(self.direction), query_a: self.query_a, query_b: self.query_b })
    }
}

impl Record for Extra {
    fn record<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        record!(py, Extra { line: self.line, text: &self.text, conjuncts: self.conjuncts })
    }
}
