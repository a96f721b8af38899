//! The stored forms, for many threads, with those used last kept ready.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::subject::Subject;
use crate::index::{FormId, Index, IndexError};

/// The summed [`Subject::size`] to keep, which takes about 400 MB.
const KEPT_SIZE: u64 = 20_000_000;

/// Threads that want the same form wait for the first.
type Slot = Arc<OnceLock<Option<Arc<Subject>>>>;

pub struct Library<'a> {
    index: Mutex<&'a mut Index>,
    shelf: Mutex<Shelf>,
}

#[derive(Default)]
struct Shelf {
    slots: FxHashMap<FormId, Slot>,
    /// The oldest first, with their sizes.
    ready: VecDeque<(FormId, u64)>,
    size: u64,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Library<'a> {
    pub fn new(index: &'a mut Index) -> Library<'a> {
        Library { index: Mutex::new(index), shelf: Mutex::default() }
    }

    pub fn text(&self, form: FormId) -> Result<Vec<u8>, IndexError> {
        let packed = lock(&self.index).packed_form(form)?;
        packed.checked_text()
    }

    /// `None` if the form is refused.
    pub fn subject(&self, form: FormId) -> Result<Option<Arc<Subject>>, IndexError> {
        let slot = lock(&self.shelf).slots.entry(form).or_default().clone();
        if let Some(subject) = slot.get() {
            return Ok(subject.clone());
        }
        let text = self.text(form)?;
        let read = || {
            let subject = Subject::read(&text).ok()?;
            lock(&self.shelf).add(form, subject.size());
            Some(Arc::new(subject))
        };
        Ok(slot.get_or_init(read).clone())
    }
}

impl Shelf {
    fn add(&mut self, form: FormId, size: u64) {
        /// What even the smallest subject takes.
        const OVERHEAD: u64 = 200;
        while self.size + size > KEPT_SIZE
            && let Some((oldest, size)) = self.ready.pop_front()
        {
            self.slots.remove(&oldest);
            self.size -= size;
        }
        self.ready.push_back((form, size + OVERHEAD));
        self.size += size + OVERHEAD;
    }
}
