//! The open connections to one index. A query has one to itself, so threads do not wait for each other.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use smtidx::Index;

use crate::errors::index_error;
use crate::work::{self, Length};

pub struct Connections {
    /// Absolute, since the working directory may change.
    pub path: PathBuf,
    /// `None` once it is closed. It is locked only with the GIL, and so never across a `fork`.
    idle: Mutex<Option<Idle>>,
}

struct Idle {
    process: u32,
    indexes: Vec<Index>,
}

impl Idle {
    /// SQLite's connections must be neither used nor closed on the other side of a `fork`.
    fn own(&mut self) -> &mut Vec<Index> {
        if self.process != std::process::id() {
            self.process = std::process::id();
            self.indexes.drain(..).for_each(std::mem::forget);
        }
        &mut self.indexes
    }
}

impl Drop for Idle {
    fn drop(&mut self) {
        self.own().clear();
    }
}

fn open(path: &Path) -> PyResult<Index> {
    Ok(Index::open(path).map_err(index_error)?.with_absolute_paths())
}

impl Connections {
    pub fn new(path: PathBuf) -> Connections {
        Connections { path, idle: Mutex::new(Some(Idle { process: std::process::id(), indexes: Vec::new() })) }
    }

    /// Runs a query without the GIL.
    pub fn ask<T: Send + 'static>(
        &self,
        py: Python,
        length: Length,
        query: impl FnOnce(&mut Index) -> PyResult<T> + Send + 'static,
    ) -> PyResult<T> {
        let idle = self.lock().as_mut().ok_or_else(|| PyValueError::new_err("the index is closed"))?.own().pop();
        let path = self.path.clone();
        let (answer, index) = work::run(py, length, move || {
            let mut index = idle.map_or_else(|| open(&path), Ok)?;
            Ok((query(&mut index), index))
        })?;
        if let Some(idle) = self.lock().as_mut() {
            idle.own().push(index);
        }
        answer
    }

    pub fn close(&self) {
        *self.lock() = None;
    }

    fn lock(&self) -> MutexGuard<'_, Option<Idle>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
