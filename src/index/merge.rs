//! Merging indexes, above all the shards of one library.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::form::FormId;
use super::known::Known;
use super::open::Writer;
use super::paths::path_at;
use super::store::{Benchmark, FileRecord, Store};
use super::{Index, IndexError, Result};
use crate::normal::{DEFAULT_BUDGET, FORM_VERSION};
use crate::source::path_text;
use crate::syntax::ScriptError;

#[derive(Default, Serialize)]
pub struct MergeSummary {
    pub indexes: usize,
    /// Rows copied.
    pub files: usize,
    pub removed: usize,
    pub classes: usize,
    pub duplicates: usize,
    pub inexact: usize,
    /// The shards that are missing and the builds that are unfinished.
    #[serde(skip)]
    pub gaps: Vec<String>,
}

/// What the shards of one build have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ShardSet {
    roots: Vec<PathBuf>,
    globs: String,
    count: u32,
}

/// Merges `sources` into `db` in one transaction. Unless `partial`, it refuses before it writes if there are gaps.
pub fn merge(db: &Path, sources: &[PathBuf], partial: bool) -> Result<MergeSummary> {
    let sources = other_than(db, sources);
    let mut summary = MergeSummary { indexes: sources.len(), ..MergeSummary::default() };
    let mut sets: BTreeMap<ShardSet, BTreeSet<u32>> = BTreeMap::new();
    let mut method = None;
    // They are opened one at a time, as there may be more shards than file descriptors.
    for path in &sources {
        let source = open_source(path)?;
        source.expect_forms(*method.get_or_insert(source.method))?;
        if source.is_unfinished()? {
            summary.gaps.push(format!("the build of {} did not finish", path_text(path)));
        }
        source.join_shard_set(&mut sets)?;
    }
    let target_is_shard = match Index::open(db) {
        Err(IndexError::Missing(_)) => false,
        target => target?.join_shard_set(&mut sets)?,
    };
    summary.gaps.extend(sets.iter().filter_map(|(set, present)| missing_shards(set, present)));
    if !summary.gaps.is_empty() && !partial {
        return Err(IndexError::Refused(format!("{}; --partial merges what there is", summary.gaps.join("; "))));
    }

    let mut writer = Writer::open_or_create(db, method)?;
    writer.renew_forms(DEFAULT_BUDGET)?;
    // A whole set of shards is the truth about its roots, so files that none of them has are gone.
    let is_whole = summary.gaps.is_empty() && !target_is_shard;
    let replaced: BTreeSet<&Path> =
        sets.keys().filter(|_| is_whole).flat_map(|set| &set.roots).map(|root| &**root).collect();
    let known = Known::below(&writer, replaced.iter().copied(), 0, "")?;
    writer.begin()?;
    writer.set_shard(None)?;
    let mut store = Store::new(writer);
    let mut archives = HashMap::new();
    for path in &sources {
        let source = open_source(path)?;
        let _snapshot = source.connection.unchecked_transaction()?;
        // Classes of an older version must stay suspect in an index of this one.
        let is_current = source.form_version == FORM_VERSION;
        summary.files += source.copy_files(&mut store, &known, is_current)?;
        store.writer.copy_evidence(&source)?;
        for (root, identity) in source.root_identities()? {
            store.writer.add_root(&root, &identity)?;
            store.writer.remove_below("archives", &root)?;
        }
        for (path, reading) in source.archives()? {
            let agreed = archives.entry(path).or_insert_with(|| Some(reading.clone()));
            agreed.take_if(|agreed| !is_current || *agreed != reading);
        }
    }
    let writer = store.writer;
    // An archive counts as read only if all of it came, and from one version of it.
    for (path, reading) in archives.iter().filter(|_| is_whole) {
        reading.as_ref().map_or(Ok(()), |(stamp, globs)| writer.put_archive(path, *stamp, globs))?;
    }
    for file in known.unmet() {
        writer.remove_file(file)?;
        summary.removed += 1;
    }
    writer.collect_garbage()?;
    writer.set_meta("unfinished", None)?;
    writer.commit()?;
    (summary.classes, summary.duplicates, summary.inexact) = writer.totals()?;
    Ok(summary)
}

/// Copies only the imports, answers and runs of `sources` into the index `db`, in one transaction.
pub fn merge_evidence(db: &Path, sources: &[PathBuf]) -> Result<MergeSummary> {
    let (writer, sources) = (Writer::open(db)?, other_than(db, sources));
    let mut summary = MergeSummary { indexes: sources.len(), ..MergeSummary::default() };
    writer.begin()?;
    sources.into_iter().try_for_each(|path| writer.copy_evidence(&open_source(path)?))?;
    writer.commit()?;
    (summary.classes, summary.duplicates, summary.inexact) = writer.totals()?;
    Ok(summary)
}

fn other_than<'a>(db: &Path, sources: &'a [PathBuf]) -> Vec<&'a PathBuf> {
    let target = db.canonicalize().ok();
    sources.iter().filter(|path| target.is_none() || path.canonicalize().ok() != target).collect()
}

fn open_source(path: &Path) -> Result<Index> {
    Index::open(path).map_err(|error| match error {
        IndexError::Missing(_) => IndexError::Refused(format!("{} is missing or empty", path_text(path))),
        IndexError::Storage(cause) => IndexError::Refused(format!("{}: {cause}", path_text(path))),
        other => other,
    })
}

fn missing_shards(set: &ShardSet, present: &BTreeSet<u32>) -> Option<String> {
    const NAMED: usize = 20;
    let absent = (0..set.count).filter(|number| !present.contains(number));
    let mut names: Vec<String> = absent.take(NAMED + 1).map(|number| format!("{number}/{}", set.count)).collect();
    names.get_mut(NAMED).into_iter().for_each(|last| *last = "...".into());
    let root = set.roots.first().map_or_else(String::new, |root| path_text(root));
    match names.as_slice() {
        [] => None,
        [name] => Some(format!("shard {name} of {root} is missing")),
        _ => Some(format!("shards {} of {root} are missing", names.join(", "))),
    }
}

impl Index {
    /// Enters this index in `sets` if it is a shard, and says whether it is.
    fn join_shard_set(&self, sets: &mut BTreeMap<ShardSet, BTreeSet<u32>>) -> Result<bool> {
        let Some(shard) = self.shard()? else { return Ok(false) };
        let set =
            ShardSet { roots: self.root_paths()?, globs: self.meta("globs")?.unwrap_or_default(), count: shard.count };
        sets.entry(set).or_default().insert(shard.number);
        Ok(true)
    }

    fn archives(&self) -> Result<Vec<(PathBuf, (i64, String))>> {
        let sql = "SELECT path, stamp, globs FROM archives";
        self.rows(sql, [], |row| Ok((path_at(row, 0)?.into(), (row.get(1)?, row.get(2)?))))
    }

    fn copy_files(&self, store: &mut Store, known: &Known, keep_stamps: bool) -> Result<usize> {
        let mut statement = self.connection.prepare(
            "SELECT path, size, stamp, content_hash, form, budget, logic, family, status, json,
                    error_line, error_column, error
             FROM files LEFT JOIN headers ON headers.id = files.headers",
        )?;
        let mut rows = statement.query([])?;
        let mut count = 0;
        while let Some(row) = rows.next()? {
            let content = match row.get::<_, Option<FormId>>(4)? {
                Some(form) => Ok(Benchmark {
                    form,
                    budget: row.get(5)?,
                    logic: row.get(6)?,
                    family: row.get(7)?,
                    status: row.get(8)?,
                    headers: row.get(9)?,
                }),
                None => Err(ScriptError { line: row.get(10)?, column: row.get(11)?, message: row.get(12)? }),
            };
            let path = path_at(row, 0)?.to_owned();
            known.file(&path).inspect(|file| file.keep());
            let stamp = row.get::<_, Option<i64>>(2)?.filter(|_| keep_stamps);
            let file = FileRecord { path, size: row.get(1)?, stamp, content_hash: row.get(3)?, content };
            store.put(&file, |writer, &form| writer.intern_form(&self.packed_form(form)?))?;
            count += 1;
        }
        Ok(count)
    }
}
