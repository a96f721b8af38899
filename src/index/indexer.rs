//! One thread of a build: from the bytes of scripts to committed rows.
//!
//! There is no writer thread. Each thread writes its own batches while it holds the store, so `--jobs 1` is one thread.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::{Map, Value};

use super::build::{BuildOptions, Seen};
use super::form::{PackedForm, Packer, normalizer};
use super::known::Known;
use super::open::Writer;
use super::store::{Benchmark, FileRecord, Store};
use super::timings::{Stopwatch, Timings};
use super::{IndexError, Result};
use crate::limits::STORED_BYTES;
use crate::normal::{Method, Normalizer};
use crate::source::{ContentHash, Entry, FileError, Kind, Loaded, Worker, decode, describe, family};
use crate::syntax::ScriptError;
use crate::term::Status;

/// Bytes of scripts, each counted with [`ROW_BYTES`] more, after which a thread tries to write its batch.
const BATCH_BYTES: usize = 1 << 20;
const ROW_BYTES: usize = 2048;

/// Batches that a thread gathers before it waits for a store that is in use.
const BATCHES_AHEAD: usize = 32;

/// About as much work as this is lost when the process is killed. It grows with the build, because each commit
/// rewrites most of the table of hashes.
fn commit_interval(running: Duration) -> Duration {
    (running / 16).clamp(Duration::from_millis(250), Duration::from_secs(10))
}

#[derive(Default)]
struct Batch {
    files: Vec<FileRecord>,
    /// The ids and new stamps of files that were touched, but have the same bytes.
    stamps: Vec<(i64, i64)>,
    script_bytes: usize,
}

impl Batch {
    fn weight(&self) -> usize {
        self.script_bytes + (self.files.len() + self.stamps.len()) * ROW_BYTES
    }
}

/// The store as threads share it, inside a transaction.
pub struct SharedStore {
    store: Store,
    start: Instant,
    last_commit: Instant,
    failure: Option<IndexError>,
}

impl SharedStore {
    pub fn begin(writer: Writer) -> Result<SharedStore> {
        writer.begin()?;
        Ok(SharedStore { store: Store::new(writer), start: Instant::now(), last_commit: Instant::now(), failure: None })
    }

    /// The writer, with its transaction still open.
    pub fn finish(self) -> Result<Writer> {
        self.failure.map_or(Ok(self.store.writer), Err)
    }

    fn write(&mut self, batch: &Batch) -> Result<()> {
        batch.files.iter().try_for_each(|file| self.store.put(file, Writer::intern_form))?;
        batch.stamps.iter().try_for_each(|&(file, stamp)| self.store.writer.set_stamp(file, stamp))?;
        if self.last_commit.elapsed() > commit_interval(self.start.elapsed()) {
            self.store.writer.commit()?;
            self.store.writer.begin()?;
            self.last_commit = Instant::now();
        }
        Ok(())
    }
}

pub struct Indexer<'a> {
    options: &'a BuildOptions,
    known: &'a Known,
    shared: &'a Mutex<SharedStore>,
    method: Method,
    normalizer: Normalizer,
    packer: Packer,
    last_headers: (Vec<(String, String)>, Option<Arc<str>>),
    batch: Batch,
    stopwatch: Stopwatch,
    pub timings: Timings,
    pub seen: Seen,
    pub broken_archives: Vec<FileError>,
    pub warnings: Vec<FileError>,
}

impl<'a> Indexer<'a> {
    pub fn new(options: &'a BuildOptions, method: Method, known: &'a Known, shared: &'a Mutex<SharedStore>) -> Self {
        Indexer {
            options,
            known,
            shared,
            method,
            normalizer: normalizer(method, options.budget),
            packer: Packer::default(),
            last_headers: (Vec::new(), None),
            batch: Batch::default(),
            stopwatch: Stopwatch::of_thread(options.timed),
            timings: Timings::default(),
            seen: Seen::default(),
            broken_archives: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn benchmark(&mut self, path: &Path, bytes: Vec<u8>) -> std::result::Result<Benchmark<PackedForm>, ScriptError> {
        let text = decode(bytes)?;
        self.timings.read += self.stopwatch.lap();
        // One file that meets a bug must not cost the build of a whole library.
        let form = catch_unwind(AssertUnwindSafe(|| self.normalizer.normalize_owned(text))).unwrap_or_else(|_| {
            self.shrink();
            Err(ScriptError::at_start("internal error in smtidx; please report it with this file"))
        });
        self.timings.normalize += self.stopwatch.lap();
        let form = form?;
        let packed = self.packer.pack(&form).map_err(|error| describe(path, &error))?;
        self.timings.compress += self.stopwatch.lap();
        self.warnings.extend(form.after_exit.map(|warning| FileError::new(path, warning)));
        if form.headers != self.last_headers.0 {
            let json = headers_json(&form.headers);
            self.last_headers = (form.headers, json);
        }
        let benchmark = Benchmark {
            form: packed,
            budget: (!form.exact).then(|| self.options.stored_budget()),
            family: family(path, form.logic.as_deref()),
            logic: form.logic,
            status: Status::join(&form.statuses),
            headers: self.last_headers.1.clone(),
        };
        let texts = [benchmark.headers.as_deref(), benchmark.logic.as_deref(), Some(&benchmark.status)];
        if benchmark.form.zstd.len() + texts.into_iter().flatten().map(str::len).sum::<usize>() > STORED_BYTES {
            return Err(ScriptError::at_start("the compressed form and the headers are too large to store"));
        }
        Ok(benchmark)
    }

    fn put_failure(&mut self, path: PathBuf, stamp: Option<i64>, error: ScriptError) {
        self.put(FileRecord { path, size: 0, stamp, content_hash: None, content: Err(error) });
    }

    fn put(&mut self, file: FileRecord) {
        self.seen.files += 1;
        self.seen.failed += usize::from(file.content.is_err());
        self.batch.script_bytes += file.size as usize;
        self.batch.files.push(file);
        self.flush_if_full();
    }

    fn flush_if_full(&mut self) {
        if self.batch.weight() >= BATCH_BYTES {
            self.flush(self.batch.weight() >= BATCH_BYTES * BATCHES_AHEAD);
        }
    }

    fn flush(&mut self, wait: bool) {
        let shared = if wait { self.shared.lock().ok() } else { self.shared.try_lock().ok() };
        let Some(mut shared) = shared else { return };
        self.timings.read += self.stopwatch.lap();
        if shared.failure.is_none()
            && let Err(error) = shared.write(&self.batch)
        {
            shared.failure = Some(error);
            self.options.loading.stop.store(true, Ordering::Relaxed);
        }
        drop(shared);
        self.batch = Batch::default();
        self.timings.store += self.stopwatch.lap();
    }
}

impl Worker for Indexer<'_> {
    fn script(&mut self, Loaded { path, entry, bytes }: Loaded) {
        let known = self.known.file(&path).inspect(|file| file.keep());
        let bytes = match bytes {
            Ok(bytes) => bytes,
            Err(error) => {
                // What the system refused may succeed next time, though the file is the same.
                let may_pass = error.raw_os_error().is_some() || error.kind() == io::ErrorKind::OutOfMemory;
                let error = describe(&path, &error);
                return self.put_failure(path, (!may_pass).then_some(entry.stamp), error);
            }
        };
        let hash = ContentHash::of(&bytes);
        if let Some(file) = known.filter(|file| file.stamp.is_some() && file.content_hash == Some(hash)) {
            self.seen.add_unchanged(file);
            self.batch.stamps.push((file.id, entry.stamp));
            return self.flush_if_full();
        }
        let (size, content) = (bytes.len() as i64, self.benchmark(&path, bytes));
        self.put(FileRecord { path, size, stamp: Some(entry.stamp), content_hash: Some(hash.to_string()), content });
    }

    fn failed(&mut self, entry: &Entry, error: ScriptError) {
        self.known.at_or_inside(&entry.path).for_each(|file| file.keep());
        if let Kind::Archive { .. } = entry.kind {
            self.broken_archives.push(FileError::new(&entry.path, error.clone()));
        }
        self.put_failure(entry.path.clone(), None, error);
    }

    fn shrink(&mut self) {
        self.normalizer = normalizer(self.method, self.options.budget);
    }

    fn finish(&mut self) {
        self.flush(true);
    }
}

/// The values of a repeated keyword are joined by line ends.
fn headers_json(headers: &[(String, String)]) -> Option<Arc<str>> {
    let mut object = Map::new();
    for (keyword, value) in headers {
        match object.get_mut(keyword) {
            Some(Value::String(earlier)) => earlier.extend(["\n", value]),
            _ => _ = object.insert(keyword.clone(), value.as_str().into()),
        }
    }
    serde_json::to_string(&object).ok().filter(|_| !headers.is_empty()).map(Arc::from)
}
