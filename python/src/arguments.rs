//! Arguments that Python may give in several ways.

use std::str::FromStr;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use smtidx::Filter;

/// One value, or any iterable of them.
pub struct Several<T>(pub Vec<T>);

impl<'py, T: FromPyObjectOwned<'py>> FromPyObject<'_, 'py> for Several<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Several<T>> {
        let error = match object.extract::<T>() {
            Ok(one) => return Ok(Several(vec![one])),
            Err(error) => error,
        };
        let items = object.try_iter().map_err(|_| error.into())?;
        items.map(|item| item?.extract::<T>().map_err(Into::into)).collect::<PyResult<_>>().map(Several)
    }
}

pub type Names = Option<Several<String>>;

/// To the library no names mean no restriction, which is the opposite of what an empty list says.
pub fn required(names: Names, argument: &str) -> PyResult<Vec<String>> {
    match names {
        None => Ok(Vec::new()),
        Some(Several(names)) if names.is_empty() => {
            Err(PyValueError::new_err(format!("{argument} is empty; pass None for no restriction")))
        }
        Some(Several(names)) => Ok(names),
    }
}

pub fn filter(family: Names, logic: Names) -> PyResult<Filter> {
    Ok(Filter { families: required(family, "family")?, logics: required(logic, "logic")? })
}

/// A method, a scheme or the like, by its name.
pub fn named<T: FromStr<Err = String>>(name: &str) -> PyResult<T> {
    name.parse().map_err(PyValueError::new_err)
}
