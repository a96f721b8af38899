//! From Rust's errors to the exceptions of `smtidx/errors.py`.

use std::ffi::CString;
use std::io;
use std::path::{Path, PathBuf};

use pyo3::exceptions::{PyFileNotFoundError, PyOSError};
use pyo3::{PyErr, PyResult, Python, import_exception};
use smtidx::{ImportError, IndexError};

import_exception!(smtidx.errors, Error);
import_exception!(smtidx.errors, ScriptError);
import_exception!(smtidx.errors, ResultsError);
import_exception!(smtidx.errors, DatabaseError);
import_exception!(smtidx.errors, MissingIndexError);
import_exception!(smtidx.errors, IndexWarning);

pub fn warn(py: Python, caveats: Vec<String>) -> PyResult<()> {
    for caveat in caveats {
        PyErr::warn(py, &py.get_type::<IndexWarning>(), &CString::new(caveat.replace('\0', "\\0"))?, 1)?;
    }
    Ok(())
}

pub fn script_error(error: smtidx::ScriptError, path: Option<PathBuf>) -> PyErr {
    ScriptError::new_err((error.message, error.line, error.column, path))
}

pub fn row_error(error: smtidx::ScriptError, path: PathBuf) -> PyErr {
    ResultsError::new_err((error.message, error.line, error.column, path))
}

pub fn import_error(error: ImportError) -> PyErr {
    match error {
        ImportError::Unreadable { path, error } => row_error(error, path),
        ImportError::Index(error) => index_error(error),
        _ => Error::new_err(error.to_string()),
    }
}

pub fn index_error(error: IndexError) -> PyErr {
    match error {
        IndexError::Missing(path) => {
            MissingIndexError::new_err(format!("there is no index at {}; make one with Index.build", path.display()))
        }
        _ => DatabaseError::new_err(error.to_string()),
    }
}

/// With an error number, Python picks the subclass of `OSError` as it does for `open`.
pub fn file_error(error: io::Error, path: &Path) -> PyErr {
    match (error.raw_os_error(), error.kind()) {
        (Some(number), kind) => PyOSError::new_err((number, kind.to_string(), path.as_os_str().to_owned())),
        (None, io::ErrorKind::NotFound) => PyFileNotFoundError::new_err(format!("{}: no such file", path.display())),
        (None, _) => PyOSError::new_err(format!("{}: {error}", path.display())),
    }
}
