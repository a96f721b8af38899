//! Bringing an index up to date with folders, files and archives.
//!
//! Rows are added and replaced in many short transactions, and deleted only in the last one. So a build that is cut
//! short leaves a whole index, and the next one finds its files unchanged.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};

use serde::Serialize;

use super::indexer::{Indexer, SharedStore};
use super::known::{Known, KnownFile};
use super::open::{RELEASE, Writer};
use super::roots::{Root, scan};
use super::timings::{Stopwatch, Timings};
use super::{Index, IndexError, Result};
use crate::normal::Method;
use crate::source::{Entry, FileError, Kind, Loading, Selection, Shard, is_script, load, walk};

pub struct BuildOptions {
    /// `None` is the index's own method, or `equisat` for a new one.
    pub method: Option<Method>,
    pub budget: u64,
    pub loading: Loading,
    pub timed: bool,
}

impl BuildOptions {
    pub(super) fn stored_budget(&self) -> i64 {
        self.budget.try_into().unwrap_or(i64::MAX)
    }
}

/// What a build did, and what the index holds after it.
#[derive(Debug, Default, Serialize)]
#[non_exhaustive]
pub struct BuildSummary {
    /// Files seen by this build, failed ones too.
    pub files: usize,
    /// Those of them that were already indexed as they are.
    pub unchanged: usize,
    /// Files that were indexed before and are gone.
    pub removed: usize,
    /// Files seen that could not be indexed.
    pub failed: usize,
    /// Distinct forms in the whole index.
    pub classes: usize,
    /// Indexed files in the whole index, less the classes.
    pub duplicates: usize,
    /// Files in the whole index whose form is inexact.
    pub inexact: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) timings: Option<Timings>,
    /// The paths and archives that could not be read; their rows were kept.
    #[serde(skip)]
    pub(crate) unread: Vec<FileError>,
    /// The files read by this build that go on after `exit`.
    #[serde(skip)]
    pub(crate) warnings: Vec<FileError>,
    /// The globs of a [`crate::Build`] that matched nothing.
    #[serde(skip)]
    pub(crate) idle_globs: Vec<String>,
    #[serde(skip)]
    pub(crate) interrupted: bool,
}

/// Counts of the files that one thread has met.
#[derive(Default)]
pub struct Seen {
    pub files: usize,
    pub unchanged: usize,
    pub failed: usize,
}

impl Seen {
    pub fn add_unchanged(&mut self, file: &KnownFile) {
        file.keep();
        self.files += 1;
        self.unchanged += 1;
        self.failed += usize::from(file.failed);
    }
}

impl BuildSummary {
    fn add(&mut self, seen: &Seen) {
        self.files += seen.files;
        self.unchanged += seen.unchanged;
        self.failed += seen.failed;
    }
}

pub fn build(db: &Path, paths: &[PathBuf], options: &BuildOptions) -> Result<BuildSummary> {
    let selection = &options.loading.selection;
    let mut stopwatch = Stopwatch::of_process(options.timed);
    let mut timings = Timings::default();
    let mut summary = BuildSummary::default();

    let mut roots = scan(paths, selection, &mut summary.unread);
    if roots.is_empty() && !summary.unread.is_empty() {
        return Err(IndexError::Refused(summary.unread.iter().map(FileError::summary).collect::<Vec<_>>().join("; ")));
    }
    let mut writer = Writer::open_or_create(db, options.method)?;
    writer.renew_forms(options.budget)?;
    writer.recognize(&roots, &options.loading)?;
    writer.drop_unmounted(&mut roots, &mut summary.unread)?;
    let resumes = writer.is_unfinished()?;
    writer.begin_build(&roots, options)?;
    let root_paths = roots.iter().map(|root| root.path.as_path());
    let known = Known::below(&writer, root_paths, options.stored_budget(), selection.globs())?;
    keep_overlooked(&roots, &known, selection);
    follow_other_extensions(&mut roots, &known, selection);
    let (entries, archives) = plan(&mut roots, &known, selection, &mut summary);
    timings.walk = stopwatch.lap();

    let method = writer.method;
    let shared = Mutex::new(SharedStore::begin(writer)?);
    for indexer in load(&entries, &options.loading, || Indexer::new(options, method, &known, &shared)) {
        summary.add(&indexer.seen);
        summary.unread.extend(indexer.broken_archives);
        summary.warnings.extend(indexer.warnings);
        timings += indexer.timings;
    }
    summary.unread.sort_by(|a, b| a.path.cmp(&b.path));
    summary.warnings.sort_by(|a, b| a.path.cmp(&b.path));
    stopwatch.lap();

    let writer = shared.into_inner().unwrap_or_else(PoisonError::into_inner).finish()?;
    summary.interrupted = options.loading.stop.load(Ordering::Relaxed);
    if !summary.interrupted {
        for file in known.unmet() {
            writer.remove_file(file)?;
            summary.removed += 1;
        }
        writer.end_build(&roots, &archives, &summary.unread, selection.globs())?;
        if resumes || summary.removed > 0 || summary.unchanged < summary.files {
            writer.collect_garbage()?;
        }
    }
    writer.commit()?;
    (summary.classes, summary.duplicates, summary.inexact) = writer.totals()?;
    drop(writer);
    timings.store += stopwatch.lap();
    summary.timings = options.timed.then_some(timings.in_whole_milliseconds());
    Ok(summary)
}

/// `--include` narrows what a build looks at, so the rest of a root stays indexed as it is.
fn keep_overlooked(roots: &[Root], known: &Known, selection: &Selection) {
    for root in roots.iter().filter(|_| !selection.globs().is_empty()) {
        let folder = root.path.parent().filter(|_| !root.path.is_dir()).unwrap_or(&root.path);
        let is_overlooked = |path: &Path| path.strip_prefix(folder).is_ok_and(|relative| selection.overlooks(relative));
        known
            .at_or_inside(&root.path)
            .filter(|file| !file.failed && is_overlooked(file.path()))
            .for_each(KnownFile::keep);
    }
}

/// A file that was indexed by its name or by `--include` is followed from then on, though a walk passes it over.
fn follow_other_extensions(roots: &mut [Root], known: &Known, selection: &Selection) {
    for root in roots {
        let is_missed = |path: &&Path| {
            !is_script(path) && path.strip_prefix(&root.path).is_ok_and(|relative| selection.misses_by_name(relative))
        };
        let missed = known.inside(&root.path).iter().map(KnownFile::path).filter(is_missed);
        let existing = missed.filter(|path| path.is_file());
        root.entries.extend(existing.filter_map(|path| walk(path, &Selection::default()).ok()).flatten());
    }
}

/// The entries that have to be read, and the path and stamp of every archive.
fn plan(
    roots: &mut [Root],
    known: &Known,
    selection: &Selection,
    summary: &mut BuildSummary,
) -> (Vec<Entry>, Vec<(PathBuf, i64)>) {
    let (mut to_read, mut archives, mut seen) = (Vec::new(), Vec::new(), Seen::default());
    for mut entry in roots.iter_mut().flat_map(|root| std::mem::take(&mut root.entries)) {
        match &mut entry.kind {
            Kind::Script => {
                if let Some(file) = known.file(&entry.path).filter(|file| file.stamp == Some(entry.stamp)) {
                    seen.add_unchanged(file);
                    continue;
                }
            }
            Kind::Archive { check_first } => {
                archives.push((entry.path.clone(), entry.stamp));
                let mut members = known.inside(&entry.path).iter().filter(|member| !member.is_kept());
                if known.was_read_whole(&entry.path, entry.stamp)
                    && members.clone().all(|member| member.stamp.is_some())
                {
                    selection.pass_over(members.clone().map(|member| entry.below_root(member.path())));
                    members.for_each(|member| seen.add_unchanged(member));
                    continue;
                }
                // Damage may show only in the checksum at the end, after good rows were replaced.
                *check_first = members.any(|member| member.stamp != Some(entry.stamp));
            }
            Kind::Closed(_) => {}
        }
        to_read.push(entry);
    }
    summary.add(&seen);
    (to_read, archives)
}

impl Writer {
    fn begin_build(&self, roots: &[Root], options: &BuildOptions) -> Result<()> {
        let selection = &options.loading.selection;
        self.begin()?;
        self.set_shard(selection.shard)?;
        self.set_meta("globs", Some(selection.globs()))?;
        self.set_meta("unfinished", Some(""))?;
        if self.meta("release")?.as_deref() != Some(RELEASE) {
            // This release may read what another refused.
            self.connection.execute("UPDATE files SET stamp = NULL WHERE form IS NULL", [])?;
            self.set_meta("release", Some(RELEASE))?;
        }
        roots.iter().try_for_each(|root| self.add_root(&root.path, &root.identity))?;
        self.commit()
    }

    fn end_build(&self, roots: &[Root], archives: &[(PathBuf, i64)], unread: &[FileError], globs: &str) -> Result<()> {
        for root in roots {
            self.remove_below("archives", &root.path)?;
        }
        for (path, stamp) in archives.iter().filter(|(path, _)| unread.iter().all(|error| error.path != *path)) {
            self.put_archive(path, *stamp, globs)?;
        }
        // A shard that lacks a root must not pass for whole in a merge.
        let is_whole = unread.is_empty() || self.shard()?.is_none();
        self.set_meta("unfinished", (!is_whole).then_some(""))
    }

    /// A shard may grow into a whole index, but nothing may shrink into a shard.
    pub(super) fn set_shard(&self, shard: Option<Shard>) -> Result<()> {
        let own = self.shard()?;
        if own == shard {
            return Ok(());
        }
        if let Some(shard) = shard
            && !self.root_paths()?.is_empty()
        {
            let holds = own.map_or("a whole library".into(), |own| format!("shard {own}"));
            let path = self.path.display();
            return Err(IndexError::Refused(format!(
                "{path} holds {holds}; give shard {shard} its own file with --db"
            )));
        }
        self.connection.execute("DELETE FROM archives", [])?;
        self.set_meta("shard", shard.map(|shard| shard.to_string()).as_deref())
    }
}

impl Index {
    pub(crate) fn shard(&self) -> Result<Option<Shard>> {
        self.meta("shard")?.map(|text| text.parse().map_err(IndexError::damaged)).transpose()
    }

    /// Classes, duplicates and inexact files.
    pub(super) fn totals(&self) -> Result<(usize, usize, usize)> {
        let sql = "SELECT (SELECT count(DISTINCT form) FROM files), count(form), count(budget) FROM files";
        let (classes, indexed, inexact): (u32, u32, u32) = self.connection.query_row(sql, [], |row| row.try_into())?;
        Ok((classes as usize, (indexed - classes) as usize, inexact as usize))
    }
}
