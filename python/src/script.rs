//! Scripts as Python hands them over, and the jobs on them that need no index.

use std::path::PathBuf;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyString};

use crate::arguments::named;
use crate::errors::{file_error, script_error};
use crate::work::{self, Length};

/// Up to this size a script takes milliseconds, and starting threads for it would show.
const SMALL_SCRIPT: usize = 1 << 20;

const PATH_BYTES: usize = 4096;

/// Bytes that are not UTF-8 survive the way to `str` and back, so different forms never have one text.
const ANY_BYTES: &str = "surrogateescape";

/// A `str` or `bytes` is the script itself, and an `os.PathLike` is the file that holds it.
pub enum Script {
    Text(Vec<u8>),
    File(PathBuf),
}

impl FromPyObject<'_, '_> for Script {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Script> {
        if let Ok(text) = object.cast::<PyString>() {
            let escaped = |_| text.call_method1("encode", ("utf-8", ANY_BYTES))?.extract();
            text.to_str().map(Vec::from).or_else(escaped).map(Script::Text)
        } else if let Ok(bytes) = object.cast::<PyBytes>() {
            Ok(Script::Text(bytes.as_bytes().into()))
        } else if let Ok(bytes) = object.cast::<PyByteArray>() {
            Ok(Script::Text(bytes.to_vec()))
        } else if object.hasattr("__fspath__")? {
            object.extract().map(Script::File)
        } else {
            let found = object.get_type().name()?;
            Err(PyTypeError::new_err(format!("a script is a str, bytes or a pathlib.Path, not {found}")))
        }
    }
}

/// A script's bytes, not yet decoded.
pub struct Loaded {
    bytes: Vec<u8>,
    pub path: Option<PathBuf>,
}

impl Script {
    pub fn load(self, py: Python) -> PyResult<Loaded> {
        match self {
            Script::Text(bytes) => Ok(Loaded { bytes, path: None }),
            Script::File(path) => {
                // A member of an archive, or a pipe, may be long in coming.
                let is_small = path.metadata().is_ok_and(|file| file.is_file() && file.len() <= SMALL_SCRIPT as u64);
                work::run(py, if is_small { Length::Short } else { Length::Long }, move || {
                    let bytes = smtidx::read_file(&path).map_err(|error| file_error(error, &path))?;
                    Ok(Loaded { bytes, path: Some(path) })
                })
            }
        }
    }
}

impl Loaded {
    pub fn length(&self) -> Length {
        if self.bytes.len() <= SMALL_SCRIPT { Length::Short } else { Length::Long }
    }

    /// Hands the text to `work`, whose error gets the file's name.
    pub fn with<T>(self, work: impl FnOnce(&[u8]) -> Result<T, smtidx::ScriptError>) -> PyResult<T> {
        let may_be_path = self.path.is_none() && self.bytes.len() < PATH_BYTES && !self.bytes.contains(&b'(');
        smtidx::decode(self.bytes).and_then(|text| work(&text)).map_err(|mut error| {
            if may_be_path {
                error.message += "; a str or bytes is the script itself, so name a file by a pathlib.Path";
            }
            script_error(error, self.path)
        })
    }
}

pub fn text<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyAny>> {
    PyBytes::new(py, bytes).call_method1("decode", ("utf-8", ANY_BYTES))
}

/// A copy of the script with the same answers, in other names and another order, and without its statuses.
///
/// The scheme is "2011", "2016", "mariposa" or "strong". The seed decides every random choice.
#[pyfunction]
#[pyo3(signature = (script, scheme = "2016", *, seed = 1))]
pub fn scramble<'py>(py: Python<'py>, script: Script, scheme: &str, seed: u64) -> PyResult<Bound<'py, PyAny>> {
    let (scheme, script) = (named(scheme)?, script.load(py)?);
    text(py, &work::run(py, script.length(), move || script.with(|text| smtidx::scramble(text, scheme, seed)))?)
}
