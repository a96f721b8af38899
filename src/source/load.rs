//! Reading many scripts on all threads, within a bound on memory.
//!
//! Every thread takes the next entry, largest first. An archive is one stream, so the thread that took it
//! puts the members on a queue, and the others serve that queue before they take more entries.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::archive::{Content, read_members};
use super::compression::unpack;
use super::error::describe;
use super::file::read_raw;
use super::memory::{check_size, default_memory, read_bounded, working_memory};
use super::progress::Progress;
use super::select::{Selection, is_archive};
use super::walk::{Entry, Kind};
use crate::syntax::ScriptError;

/// Below this size order does not matter to the balance, and neighbours in a folder stay together.
const SMALL_BYTES: u64 = 32 << 10;

/// Working memory of the members that may wait in the queue, for each thread that could take them.
const QUEUED_PER_THREAD: u64 = 32 << 20;

/// What to read, and how.
#[derive(Clone)]
pub struct Loading {
    pub selection: Selection,
    /// Bounds the working memory of the scripts in flight. One that needs more runs alone.
    pub memory: u64,
    pub progress: Progress,
    /// Once it is set, no further script is started.
    pub stop: Arc<AtomicBool>,
}

impl Default for Loading {
    fn default() -> Loading {
        Loading {
            selection: Selection::default(),
            memory: default_memory(),
            progress: Progress::default(),
            stop: Arc::default(),
        }
    }
}

/// A file or a member of an archive.
pub struct Loaded<'a> {
    pub path: PathBuf,
    /// The file itself, or its archive.
    pub entry: &'a Entry,
    /// Decompressed, but not decoded.
    pub bytes: io::Result<Vec<u8>>,
}

/// What one thread does with scripts.
pub trait Worker {
    fn script(&mut self, script: Loaded);

    /// An entry could not be opened, or an archive could not be read to its end.
    fn failed(&mut self, entry: &Entry, error: ScriptError);

    /// The last script was large: give back the memory that it made this worker keep.
    fn shrink(&mut self);

    /// There are no more scripts.
    fn finish(&mut self) {}
}

/// Gives every script of `entries` to a worker. There is one for each thread of rayon's pool.
pub fn load<W: Worker + Send>(entries: &[Entry], loading: &Loading, new_worker: impl Fn() -> W + Sync) -> Vec<W> {
    loading.progress.set_length(entries.iter().map(|entry| entry.size).sum());
    let mut entries: Vec<&Entry> = entries.iter().collect();
    entries.sort_by_key(|entry| Reverse((matches!(entry.kind, Kind::Archive { .. }), entry.size.max(SMALL_BYTES))));
    let state = State {
        entries: entries.into_iter(),
        members: VecDeque::new(),
        queued: 0,
        in_flight: 0,
        feeding: 0,
        waiting: 0,
    };
    let pool = Pool {
        loading,
        threads: rayon::current_num_threads() as u64,
        state: Mutex::new(state),
        changed: Condvar::new(),
    };
    rayon::broadcast(|_| {
        let _alarm = PanicAlarm(&pool);
        let mut worker = new_worker();
        pool.work(&mut worker);
        worker.finish();
        worker
    })
}

struct Pool<'a> {
    loading: &'a Loading,
    threads: u64,
    state: Mutex<State<'a>>,
    changed: Condvar,
}

struct State<'a> {
    entries: std::vec::IntoIter<&'a Entry>,
    /// Members with the memory granted to them: large ones at the front, small ones at the back.
    members: VecDeque<(Loaded<'a>, u64)>,
    queued: u64,
    in_flight: u64,
    /// Threads at work on an archive, which may yet add members. Without any, an idle thread goes back to
    /// rayon, where it can take a share of a large script.
    feeding: usize,
    waiting: usize,
}

type Locked<'s, 'a> = MutexGuard<'s, State<'a>>;

impl<'a> Pool<'a> {
    fn work(&self, worker: &mut impl Worker) {
        let mut state = self.lock();
        while !self.is_stopped() {
            if let Some(member) = state.members.pop_front() {
                state = self.serve(state, member, worker);
            } else if let Some(entry) = state.entries.next() {
                let feeds = usize::from(matches!(entry.kind, Kind::Archive { .. }));
                state.feeding += feeds;
                drop(state);
                self.open(entry, worker);
                state = self.lock();
                state.feeding -= feeds;
                self.wake(&state);
            } else if state.feeding > 0 {
                state = self.wait(state);
            } else {
                break;
            }
        }
        self.wake(&state);
    }

    fn open(&self, entry: &'a Entry, worker: &mut impl Worker) {
        match &entry.kind {
            Kind::Closed(error) => worker.failed(entry, (**error).clone()),
            Kind::Script => {
                let granted = self.acquire(entry.size, worker);
                let bytes = read_raw(&entry.path, Some(entry.size));
                self.process(Loaded { path: entry.path.clone(), entry, bytes }, granted, worker);
                self.loading.progress.inc(entry.size);
            }
            Kind::Archive { check_first } => {
                let checked = if *check_first { self.check_archive(entry) } else { Ok(()) };
                match checked.and_then(|()| self.read_archive(entry, worker)) {
                    Err(error) if !self.is_stopped() => worker.failed(entry, describe(&entry.path, &error)),
                    _ => {}
                }
            }
        }
    }

    fn check_archive(&self, entry: &Entry) -> io::Result<()> {
        read_members(
            &entry.path,
            &Progress::default(),
            |_| true,
            |_, content| match content {
                Ok((size, reader)) if check_size(size).is_ok() => io::copy(reader, &mut io::sink()).and(self.go_on()),
                _ => Ok(()),
            },
        )
    }

    fn read_archive(&self, entry: &'a Entry, worker: &mut impl Worker) -> io::Result<()> {
        let selection = &self.loading.selection;
        let wants = |name: &std::path::Path| {
            let relative = entry.relative().join(name);
            selection.takes_script(&relative) || (is_archive(name) && !selection.excludes(&relative))
        };
        read_members(&entry.path, &self.loading.progress, wants, |name, content| {
            let (bytes, granted) = self.read_member(content, worker)?;
            self.enqueue(Loaded { path: entry.path.join(name), entry, bytes }, granted, worker);
            self.go_on()
        })
    }

    /// The outer error ends the archive; the inner one concerns this member alone.
    fn read_member(&self, content: Content, worker: &mut impl Worker) -> io::Result<(io::Result<Vec<u8>>, u64)> {
        let (size, reader) = match content {
            Ok(content) => content,
            Err(error) => return Ok((Err(error), 0)),
        };
        let granted = self.acquire(size, worker);
        match read_bounded(reader, size) {
            Err(error) if !matches!(error.kind(), io::ErrorKind::FileTooLarge | io::ErrorKind::OutOfMemory) => {
                self.release(granted);
                Err(error)
            }
            bytes => Ok((bytes, granted)),
        }
    }

    fn enqueue(&self, member: Loaded<'a>, granted: u64, worker: &mut impl Worker) {
        let mut state = self.lock();
        state.queued += granted;
        if granted > working_memory(SMALL_BYTES) {
            state.members.push_front((member, granted));
        } else {
            state.members.push_back((member, granted));
        }
        self.wake(&state);
        // The reader helps with small members, so that it is soon back to feed the others.
        while state.queued > (self.threads - 1) * QUEUED_PER_THREAD
            && let Some(member) = state.members.pop_back()
        {
            state = self.serve(state, member, worker);
        }
    }

    fn serve<'s>(
        &'s self,
        mut state: Locked<'s, 'a>,
        (member, granted): (Loaded, u64),
        worker: &mut impl Worker,
    ) -> Locked<'s, 'a> {
        state.queued -= granted;
        drop(state);
        self.process(member, granted, worker);
        self.lock()
    }

    fn process(&self, mut script: Loaded, mut granted: u64, worker: &mut impl Worker) {
        script.bytes = script.bytes.and_then(|raw| {
            unpack(raw, |size| {
                self.release(granted);
                granted = self.acquire_unpacked(size);
            })
        });
        if !self.is_stopped() {
            worker.script(script);
        }
        if granted > (self.loading.memory / self.threads / 4).min(256 << 20) {
            worker.shrink();
        }
        self.release(granted);
    }

    /// Waits for room for a script of `size` bytes. Queued members hold memory too, so it serves them meanwhile.
    fn acquire(&self, size: u64, worker: &mut impl Worker) -> u64 {
        let needed = if check_size(size).is_ok() { working_memory(size) } else { 0 };
        let mut state = self.lock();
        while state.in_flight > 0 && state.in_flight + needed > self.loading.memory && !self.is_stopped() {
            state = match state.members.pop_front() {
                Some(member) => self.serve(state, member, worker),
                None => self.wait(state),
            };
        }
        state.in_flight += needed;
        needed
    }

    /// Waits as `acquire` does, but for running scripts only: serving the queue from here would recurse.
    fn acquire_unpacked(&self, size: u64) -> u64 {
        let needed = working_memory(size);
        let mut state = self.lock();
        while state.in_flight > state.queued && state.in_flight + needed > self.loading.memory && !self.is_stopped() {
            state = self.wait(state);
        }
        state.in_flight += needed;
        needed
    }

    fn release(&self, granted: u64) {
        let mut state = self.lock();
        state.in_flight -= granted;
        self.wake(&state);
    }

    fn is_stopped(&self) -> bool {
        self.loading.stop.load(Ordering::Relaxed)
    }

    fn go_on(&self) -> io::Result<()> {
        if self.is_stopped() { Err(io::Error::other("stopped")) } else { Ok(()) }
    }

    fn lock(&self) -> Locked<'_, 'a> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'s>(&'s self, mut state: Locked<'s, 'a>) -> Locked<'s, 'a> {
        state.waiting += 1;
        state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
        state.waiting -= 1;
        state
    }

    /// A notification is a system call even when nobody waits.
    fn wake(&self, state: &State) {
        if state.waiting > 0 {
            self.changed.notify_all();
        }
    }
}

/// Keeps the other threads from waiting for one that has panicked.
struct PanicAlarm<'p, 'a>(&'p Pool<'a>);

impl Drop for PanicAlarm<'_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.loading.stop.store(true, Ordering::Relaxed);
            self.0.wake(&self.0.lock());
        }
    }
}
