//! The class `Index`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyTuple, PyType};
use smtidx::{Build, BuildSummary, ImportOptions, IndexError, Method, Quota, Rules};

use crate::arguments::{Names, Several, filter, named, required};
use crate::connections::Connections;
use crate::errors::{file_error, import_error, index_error, warn};
use crate::form::Settings;
use crate::results::{Object, Record, grouped, records};
use crate::script::Script;
use crate::statuses::imported;
use crate::work::{Job, Length};

type Rows<'py> = PyResult<Vec<Object<'py>>>;

/// An existing index, open for queries. Threads may share it, and it can be pickled for other processes.
///
/// `family` and `logic` take one name or several, as the command's flags do. A name that no file has is an error.
#[pyclass(frozen, module = "smtidx")]
pub struct Index {
    connections: Connections,
    method: Method,
    summary: Option<BuildSummary>,
}

impl Index {
    fn query<T: Send + 'static>(
        &self,
        py: Python,
        query: impl FnOnce(&mut smtidx::Index) -> Result<T, IndexError> + Send + 'static,
    ) -> PyResult<T> {
        self.connections.ask(py, Length::Long, |index| query(index).map_err(index_error))
    }
}

#[pymethods]
#[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
impl Index {
    #[new]
    fn open(py: Python, path: PathBuf) -> PyResult<Index> {
        let connections = Connections::new(std::path::absolute(path)?);
        let (method, caveats) =
            connections.ask(py, Length::Long, |index| Ok((index.method(), index.caveats().map_err(index_error)?)))?;
        warn(py, caveats)?;
        Ok(Index { connections, method, summary: None })
    }

    /// Creates or updates the index at `path` from folders, files and archives, and opens it.
    ///
    /// Only what has changed is read. A script that is refused does not end the build: see `summary` and `errors`.
    /// The options are those of `smtidx build`, with `memory` in bytes. Ctrl-C stops the build; what was indexed is
    /// kept, and the next build resumes.
    #[staticmethod]
    #[pyo3(signature = (
        path, sources, *, method = None, include = None, exclude = None, budget = None, memory = None, jobs = None
    ))]
    fn build(
        py: Python,
        path: PathBuf,
        sources: Several<PathBuf>,
        method: Option<&str>,
        include: Names,
        exclude: Names,
        budget: Option<u64>,
        memory: Option<u64>,
        jobs: Option<NonZeroUsize>,
    ) -> PyResult<Index> {
        let (db, Several(sources)) = (std::path::absolute(&path)?, sources);
        if sources.is_empty() {
            return Err(PyValueError::new_err("sources is empty; name a folder, a file or an archive"));
        }
        for source in &sources {
            source.symlink_metadata().map_err(|error| file_error(error, source))?;
        }
        let mut build = Build::default();
        build.method = method.map(named).transpose()?;
        build.include = required(include, "include")?;
        build.exclude = exclude.map(|globs| globs.0).unwrap_or_default();
        build.budget = budget;
        build.memory = memory;
        let stop = build.stop.clone();
        let summary =
            Job::start(jobs, move || build.run(db, &sources))?.wait_or_stop(py, &stop)?.map_err(index_error)?;
        warn(py, summary.caveats())?;
        Ok(Index { summary: Some(summary), ..Index::open(py, path)? })
    }

    /// The absolute path of its file.
    #[getter]
    fn path(&self) -> &Path {
        &self.connections.path
    }

    /// The kind of form that it holds.
    #[getter]
    fn method(&self) -> String {
        self.method.to_string()
    }

    /// What `Index.build` did, or `None` for an index that was only opened.
    #[getter]
    fn summary<'py>(&self, py: Python<'py>) -> PyResult<Option<Object<'py>>> {
        self.summary.as_ref().map(|summary| summary.record(py)).transpose()
    }

    /// The indexed files that the script duplicates, with their status, or `None`.
    #[pyo3(signature = (script, *, budget = None))]
    fn lookup<'py>(&self, py: Python<'py>, script: Script, budget: Option<u64>) -> PyResult<Option<Object<'py>>> {
        let script = script.load(py)?;
        let class = self.connections.ask(py, script.length(), move |index| {
            let settings = Settings { method: index.method(), budget, names: false };
            index.lookup(&script.with(|text| settings.normalize(text))?).map_err(index_error)
        })?;
        class.map(|class| class.record(py)).transpose()
    }

    /// The indexed files that are nearest to the script, apart from its own file.
    #[pyo3(signature = (script, top = 10))]
    fn similar<'py>(&self, py: Python<'py>, script: Script, top: usize) -> Rows<'py> {
        let script = script.load(py)?;
        let similar = self.connections.ask(py, Length::Long, move |index| {
            let itself = script.path.clone();
            index.similar(&script.with(|text| index.sketch_of(text))?, itself.as_deref(), top).map_err(index_error)
        })?;
        records(py, &similar)
    }

    /// The indexed files, by path.
    #[pyo3(signature = (*, family = None, logic = None))]
    fn files<'py>(&self, py: Python<'py>, family: Names, logic: Names) -> Rows<'py> {
        let filter = filter(family, logic)?;
        records(py, &self.query(py, move |index| index.files(&filter))?)
    }

    /// The files that could not be indexed, by path.
    #[pyo3(signature = (*, family = None))]
    fn errors<'py>(&self, py: Python<'py>, family: Names) -> Rows<'py> {
        let filter = filter(family, None)?;
        records(py, &self.query(py, move |index| index.failures(&filter))?)
    }

    /// The classes of two or more files of which at least one matches, largest first.
    #[pyo3(signature = (*, family = None, logic = None))]
    fn duplicates<'py>(&self, py: Python<'py>, family: Names, logic: Names) -> Rows<'py> {
        let filter = filter(family, logic)?;
        records(py, &self.query(py, move |index| index.duplicates_matching(&filter))?)
    }

    /// The files that differ from another only in literals, largest group first.
    #[pyo3(signature = (*, family = None, logic = None))]
    fn templates<'py>(&self, py: Python<'py>, family: Names, logic: Names) -> Rows<'py> {
        let filter = filter(family, logic)?;
        grouped(py, &self.query(py, move |index| index.templates(&filter))?)
    }

    /// The files that steps of similarity `threshold` or above connect, largest group first.
    #[pyo3(signature = (threshold = 0.9, *, family = None, logic = None))]
    fn clusters<'py>(&self, py: Python<'py>, threshold: f64, family: Names, logic: Names) -> Rows<'py> {
        let filter = filter(family, logic)?;
        grouped(py, &self.query(py, move |index| index.clusters(&filter, threshold))?)
    }

    /// One file of each class: in the whole "index", or in each "logic" or "family".
    #[pyo3(signature = (within = "index", *, family = None, logic = None))]
    fn unique<'py>(&self, py: Python<'py>, within: &str, family: Names, logic: Names) -> Rows<'py> {
        let (filter, within) = (filter(family, logic)?, named(within)?);
        records(py, &self.query(py, move |index| index.unique(&filter, within))?)
    }

    /// The files that can be deleted without losing a problem or a status.
    ///
    /// Each is read again with its keeper, and the checker compares them. `within` is as for `unique`.
    #[pyo3(signature = (within = "index", *, family = None, logic = None))]
    fn redundant<'py>(&self, py: Python<'py>, within: &str, family: Names, logic: Names) -> Rows<'py> {
        let (filter, within) = (filter(family, logic)?, named(within)?);
        records(py, &self.query(py, move |index| index.redundant(&filter, within))?)
    }

    /// A varied set without duplicates: `count` files in all, or from each logic.
    #[pyo3(signature = (count, *, per_logic = false, seed = 0, near = 0.9, family = None, logic = None))]
    fn select<'py>(
        &self,
        py: Python<'py>,
        count: usize,
        per_logic: bool,
        seed: u64,
        near: f64,
        family: Names,
        logic: Names,
    ) -> Rows<'py> {
        let filter = filter(family, logic)?;
        let quota = if per_logic { Quota::PerLogic(count) } else { Quota::Total(count) };
        records(py, &self.query(py, move |index| index.select(&filter, quota, seed, near))?)
    }

    /// Gives each file a part, so that no class, template or pair of similarity `near` is in two.
    #[pyo3(signature = (test = 0.2, validation = 0.0, *, seed = 0, near = 0.9, family = None, logic = None))]
    fn split<'py>(
        &self,
        py: Python<'py>,
        test: f64,
        validation: f64,
        seed: u64,
        near: f64,
        family: Names,
        logic: Names,
    ) -> Rows<'py> {
        let filter = filter(family, logic)?;
        records(py, &self.query(py, move |index| index.split(&filter, test, validation, seed, near))?)
    }

    /// The statuses that files lack and that follow from the evidence, and what contradicts itself.
    ///
    /// A status needs a duplicate that declares it, an import, or `agree` independent solvers. With `contained`, it also
    /// passes between a query and one that contains it. No file is changed: `smtidx status --apply` does that.
    #[pyo3(signature = (*, contained = false, agree = 2, budget = None, family = None, logic = None))]
    fn statuses<'py>(
        &self,
        py: Python<'py>,
        contained: bool,
        agree: usize,
        budget: Option<u64>,
        family: Names,
        logic: Names,
    ) -> PyResult<Object<'py>> {
        let filter = filter(family, logic)?;
        let rules = Rules { agree, contained, budget: budget.unwrap_or(smtidx::DEFAULT_BUDGET) };
        self.query(py, move |index| index.statuses(&filter, rules))?.record(py)
    }

    /// Stores SMT-COMP's results or catalogue, SMT-LIB's catalogue database, or a table of statuses or results.
    ///
    /// `source` vouches for the rows that name none, by default the file's name. `solver` is whose results a table holds,
    /// if no column says so. Faulty rows are returned in `refused`, and the others are stored.
    #[pyo3(signature = (path, *, source = None, solver = None))]
    fn import_statuses<'py>(
        &self,
        py: Python<'py>,
        path: PathBuf,
        source: Option<String>,
        solver: Option<String>,
    ) -> PyResult<Object<'py>> {
        let (db, file) = (self.connections.path.clone(), path.clone());
        let outcome = self.connections.ask(py, Length::Long, move |_| {
            smtidx::Index::import(db, file, &ImportOptions { source, solver }).map_err(import_error)
        })?;
        imported(py, outcome, &path)
    }

    /// Closes the file. Later queries raise `ValueError`.
    fn close(&self) {
        self.connections.close();
    }

    fn __enter__(this: Bound<Index>) -> Bound<Index> {
        this
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&self, _exception: &Bound<PyTuple>) {
        self.close();
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        Ok(format!("smtidx.Index({})", self.path().as_os_str().into_pyobject(py)?.repr()?))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (&Path,)) {
        (py.get_type::<Index>(), (self.path(),))
    }
}
