//! `normalize` and its result.

use std::cell::Cell;

use pyo3::prelude::*;
use pyo3::types::PyType;
use smtidx::{Method, Normalizer};

use crate::arguments::named;
use crate::results::joined;
use crate::script::{Script, text};
use crate::work;

/// After a larger script, a thread gives back the memory of its normalizer.
const LARGE_SCRIPT: usize = 4 << 20;

#[derive(Clone, Copy, PartialEq)]
pub struct Settings {
    pub method: Method,
    pub budget: Option<u64>,
    pub names: bool,
}

thread_local! {
    /// Making one costs more than normalizing a small script.
    static LAST: Cell<Option<(Settings, Box<Normalizer>)>> = const { Cell::new(None) };
}

impl Settings {
    fn normalizer(self) -> Normalizer {
        let mut normalizer = Normalizer::new(self.method);
        if let Some(steps) = self.budget {
            normalizer = normalizer.with_budget(steps);
        }
        if self.names { normalizer.with_names() } else { normalizer }
    }

    pub fn normalize(self, text: &[u8]) -> Result<smtidx::Form, smtidx::ScriptError> {
        let last = LAST.take().filter(|(settings, _)| *settings == self);
        let mut normalizer = last.map_or_else(|| Box::new(self.normalizer()), |(_, normalizer)| normalizer);
        let form = normalizer.normalize(text);
        if text.len() <= LARGE_SCRIPT {
            LAST.set(Some((self, normalizer)));
        }
        form
    }
}

/// The normal form of a script, which is a `str`, `bytes`, or the `pathlib.Path` of a file.
///
/// The method is "equisat", "canonical", "pattern" or "weber". `budget` bounds the steps of the search, past which the
/// form is inexact. `names=True` fills `Form.names`. Raises `ScriptError` if the script is refused.
#[pyfunction]
#[pyo3(signature = (script, method = "equisat", *, budget = None, names = false))]
pub fn normalize(py: Python, script: Script, method: &str, budget: Option<u64>, names: bool) -> PyResult<Form> {
    let settings = Settings { method: named(method)?, budget, names };
    let script = script.load(py)?;
    work::run(py, script.length(), move || script.with(|text| settings.normalize(text)).map(Form::from))
}

/// A normal form. Forms are equal if their texts are, so one can be the key of a `dict`.
#[pyclass(frozen, module = "smtidx")]
pub struct Form {
    text: Vec<u8>,
    /// The XXH3-128 hash of the text, as 32 hexadecimal digits. It does not resist collisions made on purpose.
    #[pyo3(get)]
    hash: String,
    /// Whether every script that differs only by the method's rules has this form. An inexact form is sound too.
    #[pyo3(get)]
    exact: bool,
    /// The status that the original declares for each query, joined by commas.
    #[pyo3(get)]
    status: String,
    /// Each name that the form declares, with the original's. Empty without `names=True`.
    #[pyo3(get)]
    names: Vec<(String, String)>,
}

impl From<smtidx::Form> for Form {
    fn from(form: smtidx::Form) -> Form {
        Form {
            text: form.text().into(),
            hash: form.hash().to_string(),
            exact: form.is_exact(),
            status: joined(form.statuses()),
            names: form.names().into(),
        }
    }
}

type Pickled = (Vec<u8>, String, bool, String, Vec<(String, String)>);

#[pymethods]
impl Form {
    /// The form: an SMT-LIB script with one command a line.
    #[getter]
    fn text<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        text(py, &self.text)
    }

    fn __bytes__(&self) -> &[u8] {
        &self.text
    }

    fn __eq__(&self, other: &Form) -> bool {
        self.text == other.text
    }

    fn __hash__(&self) -> u64 {
        self.hash.get(..16).and_then(|digits| u64::from_str_radix(digits, 16).ok()).unwrap_or_default()
    }

    fn __repr__(&self) -> String {
        format!("<smtidx.Form {}{}>", self.hash, if self.exact { "" } else { ", inexact" })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (Pickled,))> {
        let fields = (self.text.clone(), self.hash.clone(), self.exact, self.status.clone(), self.names.clone());
        Ok((py.get_type::<Form>().getattr("_unpickle")?, (fields,)))
    }

    #[classmethod]
    fn _unpickle(_class: &Bound<PyType>, fields: Pickled) -> Form {
        let (text, hash, exact, status, names) = fields;
        Form { text, hash, exact, status, names }
    }
}
