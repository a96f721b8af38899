//! Tests on real benchmarks and with real tools. `SMTIDX_CORPUS` names the corpus, a folder with
//! `non-incremental`, `incremental`, `mariposa`, `suites` and `scrambled`.

mod checker;
mod contained;
mod curation;
mod decisions;
mod dialects;
mod forms;
mod index;
mod statuses;
mod study;
mod symmetry;
mod theories;
mod z3;

use std::path::{Path, PathBuf};

/// A folder of the corpus. A missing one fails the test.
fn folder(name: &str) -> PathBuf {
    let corpus = std::env::var_os("SMTIDX_CORPUS").expect("SMTIDX_CORPUS names the corpus");
    let folder = Path::new(&corpus).join(name);
    assert!(folder.is_dir(), "{} is missing", folder.display());
    folder
}

/// The scripts below `folder`, in order.
fn scripts(folder: &Path) -> Vec<PathBuf> {
    let paths = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
    let scripts: Vec<PathBuf> = paths.filter(|path| path.extension().is_some_and(|ending| ending == "smt2")).collect();
    assert!(!scripts.is_empty(), "{} has no scripts", folder.display());
    scripts
}
