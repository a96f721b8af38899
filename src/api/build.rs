//! A build with options.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::index::{BuildOptions, BuildSummary, Index, IndexError, build};
use crate::normal::{DEFAULT_BUDGET, Method};
use crate::source::{Loading, Selection, path_text};

/// The options of a build, for when the defaults of [`Index::build`] do not do.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let mut build = smtidx::Build::default();
/// build.exclude.push("QF_*".into());
/// let summary = build.run(folder.path().join("smtidx.db"), &["examples/library"])?;
/// assert_eq!(summary.files, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Build {
    /// By default the index's own method, or [`Method::Equisat`] for a new one.
    pub method: Option<Method>,
    /// The search steps that one script gets before its form becomes inexact.
    pub budget: Option<u64>,
    /// Globs of the only files or folders to look at.
    pub include: Vec<String>,
    /// Globs of the files or folders to leave out.
    pub exclude: Vec<String>,
    /// Bytes for the scripts in work, by default half of the machine's.
    pub memory: Option<u64>,
    /// Set it from another thread to end the build early. What was indexed is kept, and the next build resumes.
    /// A build that cannot write sets it too.
    pub stop: Arc<AtomicBool>,
}

impl Build {
    /// Does what [`Index::build`] does, with these options. A build that was stopped is an error.
    pub fn run(&self, db: impl AsRef<Path>, paths: &[impl AsRef<Path>]) -> Result<BuildSummary, IndexError> {
        let paths: Vec<PathBuf> = paths.iter().map(|path| path.as_ref().into()).collect();
        let options = self.options()?;
        let mut summary = build(db.as_ref(), &paths, &options)?;
        summary.idle_globs = options.loading.selection.unmatched_globs().map(|(_, glob)| glob.into()).collect();
        if summary.interrupted {
            return Err(IndexError::Refused("stopped; what was indexed is kept, and the next build resumes".into()));
        }
        match summary.unread.first() {
            Some(error) => Err(IndexError::Refused(error.summary())),
            None => Ok(summary),
        }
    }

    fn options(&self) -> Result<BuildOptions, IndexError> {
        let selection = Selection::new(&self.include, &self.exclude);
        let defaults = Loading::default();
        let loading = Loading {
            selection: selection.map_err(|error| IndexError::Refused(error.to_string()))?,
            memory: self.memory.unwrap_or(defaults.memory),
            stop: self.stop.clone(),
            ..defaults
        };
        Ok(BuildOptions { method: self.method, budget: self.budget.unwrap_or(DEFAULT_BUDGET), loading, timed: false })
    }
}

impl BuildSummary {
    /// What may be a slip in the build's arguments or scripts, as sentences for its user.
    pub fn caveats(&self) -> Vec<String> {
        let empty = (self.files == 0).then(|| "found no .smt2 file to index".into());
        let globs = self.idle_globs.iter();
        let globs =
            globs.map(|glob| format!("'{glob}' matches nothing; a glob is matched with the path below a source"));
        empty.into_iter().chain(globs).chain(self.warnings.iter().map(ToString::to_string)).collect()
    }
}

impl Index {
    /// Creates or updates the index `db` from folders, files and archives, on the threads of rayon's current pool.
    ///
    /// A script that cannot be read is counted as failed. A path or an archive that cannot be read is an error,
    /// which is returned once the others are indexed. [`Build`] has options.
    pub fn build(db: impl AsRef<Path>, paths: &[impl AsRef<Path>]) -> Result<BuildSummary, IndexError> {
        Build::default().run(db, paths)
    }

    /// What puts the answers of this index in doubt, as sentences for its user. Usually there is nothing.
    pub fn caveats(&self) -> Result<Vec<String>, IndexError> {
        let mut caveats = Vec::new();
        if self.is_unfinished()? {
            caveats.push("the last build of the index has not finished, so files may be missing".into());
        }
        if let Some(shard) = self.shard()? {
            caveats.push(format!("the index holds only shard {shard}; see `smtidx merge`"));
        }
        if self.is_suspect()? {
            caveats
                .push("an earlier release made the classes, which are suspect until the index is built again".into());
        }
        for root in self.missing_roots()? {
            caveats.push(format!("{} is missing, but still indexed; see `smtidx roots`", path_text(&root)));
        }
        Ok(caveats)
    }
}
