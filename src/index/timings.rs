//! Where a build's processor time goes.

use serde::Serialize;

/// CPU seconds of each stage, summed over the threads.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Timings {
    /// Listing folders and comparing them with the index.
    pub walk: f64,
    /// Reading, decompressing, decoding and hashing files.
    pub read: f64,
    pub normalize: f64,
    /// Hashing and compressing forms.
    pub compress: f64,
    pub store: f64,
}

impl Timings {
    pub(super) fn in_whole_milliseconds(self) -> Timings {
        let stages = [self.walk, self.read, self.normalize, self.compress, self.store];
        let [walk, read, normalize, compress, store] = stages.map(|seconds| (seconds * 1e3).round() / 1e3);
        Timings { walk, read, normalize, compress, store }
    }
}

impl std::ops::AddAssign for Timings {
    fn add_assign(&mut self, other: Timings) {
        self.walk += other.walk;
        self.read += other.read;
        self.normalize += other.normalize;
        self.compress += other.compress;
        self.store += other.store;
    }
}

/// Measures CPU time in laps. One that is switched off costs nothing and reads zero.
pub struct Stopwatch {
    clock: Option<libc::clockid_t>,
    last: f64,
}

impl Stopwatch {
    pub fn of_thread(running: bool) -> Stopwatch {
        Stopwatch::start(running.then_some(libc::CLOCK_THREAD_CPUTIME_ID))
    }

    pub fn of_process(running: bool) -> Stopwatch {
        Stopwatch::start(running.then_some(libc::CLOCK_PROCESS_CPUTIME_ID))
    }

    fn start(clock: Option<libc::clockid_t>) -> Stopwatch {
        Stopwatch { clock, last: clock.map_or(0.0, seconds) }
    }

    /// The seconds since the last lap.
    pub fn lap(&mut self) -> f64 {
        let now = self.clock.map_or(0.0, seconds);
        now - std::mem::replace(&mut self.last, now)
    }
}

fn seconds(clock: libc::clockid_t) -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call writes only to `time`, which outlives it.
    unsafe { libc::clock_gettime(clock, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
}
