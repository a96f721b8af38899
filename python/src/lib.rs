//! The Python module `smtidx._native`, on the public API of the `smtidx` crate alone.
//!
//! Doc comments on exported items are their docstrings. `smtidx/_native.pyi` has their types.

#[cfg(target_os = "linux")]
#[path = "../../src/allocator.rs"]
mod allocator;
mod arguments;
mod connections;
mod errors;
mod explain;
mod form;
mod index;
mod results;
mod script;
mod statuses;
mod work;

use pyo3::prelude::*;

/// As the program has, so that the wheel is as fast on large scripts. Python's own memory is not affected.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: allocator::HugePages = allocator::HugePages;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::explain::explain;
    #[pymodule_export]
    use crate::form::{Form, normalize};
    #[pymodule_export]
    use crate::index::Index;
    #[pymodule_export]
    use crate::script::scramble;

    #[pymodule_export]
    const FORM_VERSION: u32 = smtidx::FORM_VERSION;

    #[pymodule_init]
    fn add_version(module: &Bound<PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }

    /// Runs the `smtidx` command, once in a process, and returns its exit status.
    #[pyfunction]
    fn run_command(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| smtidx::cli::run(arguments))
    }
}
