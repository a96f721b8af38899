//! Long jobs: on threads of their own, so that the caller's thread can attend to Ctrl-C.

use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;

use crate::errors::Error;

/// As the command's threads have.
const STACK_BYTES: usize = 8 << 20;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(20);

#[derive(Clone, Copy)]
pub enum Length {
    /// It runs on the caller's thread, and must not use rayon.
    Short,
    Long,
}

/// Runs a job that changes nothing, without the GIL. After Ctrl-C a long one is left to end in the background.
pub fn run<T: Send + 'static>(
    py: Python,
    length: Length,
    work: impl FnOnce() -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    match length {
        Length::Short => py.detach(work),
        Length::Long => Job::start(None, work)?.wait(py)?,
    }
}

pub struct Job<T>(Receiver<std::thread::Result<T>>);

impl<T: Send + 'static> Job<T> {
    /// Each job has a pool of its own: rayon's global one would have no threads after `fork`, as in `multiprocessing`.
    pub fn start(threads: Option<NonZeroUsize>, work: impl FnOnce() -> T + Send + 'static) -> PyResult<Job<T>> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).stack_size(STACK_BYTES);
        let pool = pool.build().map_err(|error| Error::new_err(format!("cannot start threads: {error}")))?;
        let (sender, receiver) = channel();
        pool.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(work))));
        Ok(Job(receiver))
    }

    /// Waits without the GIL. The error is what a signal handler raised, and the job still runs.
    pub fn wait(&mut self, py: Python) -> PyResult<T> {
        loop {
            let receiver = &mut self.0;
            match py.detach(move || receiver.recv_timeout(SIGNAL_INTERVAL)) {
                Ok(outcome) => return Ok(outcome.unwrap_or_else(|panic| resume_unwind(panic))),
                Err(RecvTimeoutError::Timeout) => py.check_signals()?,
                Err(RecvTimeoutError::Disconnected) => return Err(Error::new_err("the job ended without a result")),
            }
        }
    }

    /// On the first signal, sets `stop` and waits for the job to let go of the index. The second ends the wait too.
    pub fn wait_or_stop(mut self, py: Python, stop: &AtomicBool) -> PyResult<T> {
        self.wait(py).or_else(|interrupt| {
            stop.store(true, Ordering::Relaxed);
            self.wait(py).and(Err(interrupt))
        })
    }
}
