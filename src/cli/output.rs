//! Files that a command writes at the user's request.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use anyhow::{Context as _, bail};

use crate::source::{is_archive, is_script, path_text};

/// Writes a file, unless that would replace benchmarks or an index, as a slip in the arguments easily does.
pub fn write_file(path: &Path, content: &[u8]) -> anyhow::Result<()> {
    let name = path_text(path);
    if let Some(victim) = valuable(path) {
        bail!("that would overwrite the {victim} {name}; choose another name");
    }
    fs::write(path, content).with_context(|| format!("cannot write {name}"))
}

fn valuable(path: &Path) -> Option<&'static str> {
    const SQLITE_MAGIC: [u8; 16] = *b"SQLite format 3\0";
    let real = path.canonicalize().ok().filter(|real| real.is_file())?;
    if is_script(&real) {
        return Some("script");
    }
    if is_archive(&real) {
        return Some("archive");
    }
    let mut start = [0; 16];
    File::open(real).ok()?.read_exact(&mut start).ok()?;
    (start == SQLITE_MAGIC).then_some("database")
}
