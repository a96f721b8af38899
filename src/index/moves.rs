//! Giving indexed files new paths. Nothing is read or normalized again.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::open::Writer;
use super::paths::{AT_OR_BELOW, SqlPath, path_at, rebased, resolve};
use super::roots::identity;
use super::{Index, IndexError, Result};
use crate::source::{family, path_text};

/// What was at or below `from` is now at or below `to`.
pub struct Move {
    pub from: PathBuf,
    pub to: PathBuf,
}

/// Tells an index that a root, a folder above roots or a part of a root is now at `new`, and counts its files.
pub fn move_root(db: &Path, old: &Path, new: &Path) -> Result<usize> {
    let writer = Writer::open(db)?;
    let refuse = |path: &Path, cause: &str| Err(IndexError::Refused(format!("{} {cause}", path_text(path))));
    if !new.exists() {
        return refuse(new, "does not exist");
    }
    let to = resolve(new)?;
    // A link may have been left in its place, so the spelling comes first that does not follow it.
    let spelled = std::path::absolute(old)?;
    let unfollowed = spelled.parent().zip(spelled.file_name()).map(|(above, name)| Ok(resolve(above)?.join(name)));
    let mut from = None;
    for path in [Some(Ok(spelled.components().collect())), unfollowed, Some(resolve(old))].into_iter().flatten() {
        let path: PathBuf = path?;
        if from.is_none() && writer.knows(&path)? {
            from = Some(path);
        }
    }
    let Some(from) = from else {
        // The index may have followed by itself.
        return if writer.knows(&to)? { Ok(0) } else { refuse(old, "is not in the index; see `smtidx roots`") };
    };
    if !writer.sample(&from)?.fits(&to) {
        return refuse(new, &format!("does not hold the files of {}", path_text(old)));
    }
    writer.relocate(&[Move { from, to }])
}

impl Index {
    /// Makes all of `moves` at once, in one transaction, and counts their files.
    ///
    /// It takes the lock of a [`Writer`], or a private copy of the index.
    pub(super) fn relocate(&self, moves: &[Move]) -> Result<usize> {
        if moves.is_empty() {
            return Ok(0);
        }
        let transaction = self.connection.unchecked_transaction()?;
        let (mut files, mut roots) = (Vec::new(), Vec::new());
        for step in moves {
            files.extend(self.moved_files(step)?);
            roots.extend(self.take_roots(step)?);
        }
        if is_tangled(moves) {
            for (id, ..) in &files {
                self.connection.prepare_cached("UPDATE files SET path = id WHERE id = ?")?.execute([id])?;
            }
        }
        let mut has_dropped = false;
        for (id, path, family) in &files {
            let sql = "UPDATE OR IGNORE files SET path = ?, family = iif(form IS NULL, NULL, ?) WHERE id = ?";
            // A build has met the file at its new place already, so that row is the newer one.
            if self.connection.prepare_cached(sql)?.execute((SqlPath(path), family, id))? == 0 {
                self.connection.prepare_cached("DELETE FROM files WHERE id = ?")?.execute([id])?;
                has_dropped = true;
            }
        }
        for root in roots {
            self.put_root(&root, &identity(&root).unwrap_or_default(), Some(&self.place))?;
        }
        moves.iter().try_for_each(|step| self.move_archives(step))?;
        if has_dropped {
            self.collect_garbage()?;
        }
        transaction.commit()?;
        Ok(files.len())
    }

    /// The id, new path and new family of each file.
    fn moved_files(&self, Move { from, to }: &Move) -> Result<Vec<(i64, PathBuf, String)>> {
        self.rows(&format!("SELECT id, path, logic FROM files WHERE {AT_OR_BELOW}"), [SqlPath(from)], |row| {
            let path = rebased(path_at(row, 1)?, from, to);
            let family = family(&path, row.get_ref(2)?.as_str().ok());
            Ok((row.get(0)?, path, family))
        })
    }

    /// Deletes the roots that move, and returns their new paths. A part of a root becomes a root.
    fn take_roots(&self, Move { from, to }: &Move) -> Result<Vec<PathBuf>> {
        let sql = format!("DELETE FROM roots WHERE {AT_OR_BELOW} RETURNING path");
        let roots = self.rows(&sql, [SqlPath(from)], |row| Ok(rebased(path_at(row, 0)?, from, to)))?;
        Ok(if roots.is_empty() { vec![to.clone()] } else { roots })
    }

    fn move_archives(&self, Move { from, to }: &Move) -> Result<()> {
        let sql = format!("DELETE FROM archives WHERE {AT_OR_BELOW} RETURNING path, stamp, globs");
        let archives: Vec<(PathBuf, i64, String)> =
            self.rows(&sql, [SqlPath(from)], |row| Ok((path_at(row, 0)?.into(), row.get(1)?, row.get(2)?)))?;
        for (path, stamp, globs) in archives {
            self.put_archive(&rebased(&path, from, to), stamp, &globs)?;
        }
        // An archive that loses members has to be read again.
        for above in from.ancestors().skip(1) {
            self.connection.prepare_cached("DELETE FROM archives WHERE path = ?")?.execute([SqlPath(above)])?;
        }
        Ok(())
    }
}

/// Whether one file's new path may be another's old one.
fn is_tangled(moves: &[Move]) -> bool {
    let lies_in = |inner: fn(&Move) -> &Path, outer: fn(&Move) -> &Path| {
        let outer: HashSet<&Path> = moves.iter().map(outer).collect();
        moves.iter().flat_map(|step| inner(step).ancestors()).any(|above| outer.contains(above))
    };
    lies_in(|step| &step.from, |step| &step.to) || lies_in(|step| &step.to, |step| &step.from)
}
