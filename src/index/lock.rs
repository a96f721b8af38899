//! One writer at a time. SQLite's own lock lasts for a transaction, and a build has many.

use std::fs::{self, File, TryLockError};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::paths::with_suffix;
use super::{IndexError, Result};

/// Long enough for a writer that is about to end.
const PATIENCE: Duration = Duration::from_secs(2);

/// A lock on the file `INDEX-lock`. The system releases it if the process dies.
pub struct WriteLock {
    path: PathBuf,
    _file: File,
}

impl WriteLock {
    pub fn take(index: &Path) -> Result<WriteLock> {
        let path = with_suffix(index, "-lock");
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            let file = File::options().append(true).create(true).open(&path);
            let file = file.map_err(|error| IndexError::Storage(format!("cannot write in its folder: {error}")))?;
            // Where the file system has no such locks, SQLite's still keep the index whole.
            if let Err(TryLockError::WouldBlock) = file.try_lock() {
                std::thread::sleep(Duration::from_millis(20));
                continue;
            }
            // The previous holder may have removed the file since it was opened.
            let locked = file.metadata()?.ino();
            if fs::metadata(&path).is_ok_and(|current| current.ino() == locked) {
                return Ok(WriteLock { path, _file: file });
            }
        }
        Err(IndexError::Busy(index.into()))
    }
}

impl Drop for WriteLock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}
