//! What differs between two indexes, such as those of two releases of a library.

use std::collections::{HashMap, HashSet, VecDeque};
use std::ffi::{OsStr, OsString};
use std::hash::Hash;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::paths::{AT_OR_BELOW, SqlPath, path_at};
use super::{FormId, Index, Result};
use crate::source::{ContentHash, path_text};

/// The differences between two indexes. Each list is in the order of its paths.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Diff {
    /// Files at a new path, unless they moved there.
    pub added: Vec<Change>,
    /// Files whose path is gone, unless they moved.
    pub removed: Vec<Change>,
    /// Files whose path is gone, and whose problem has appeared at a new path.
    pub moved: Vec<Change>,
    /// Paths that now hold another problem.
    pub changed: Vec<Change>,
    /// Files, moved or not, that declare another status for the same problem.
    pub status_changed: Vec<Change>,
}

/// One file that differs. A hash or a status is `None` on a side where the file is absent or could not be indexed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// Its path below its root: the new one, unless it was removed.
    pub path: String,
    /// Its old path, if it moved.
    pub from: Option<String>,
    /// The hash of its new form.
    pub hash: Option<String>,
    /// The statuses that it declares now, joined by commas.
    pub status: Option<String>,
    /// The hash of its old form.
    pub old_hash: Option<String>,
    /// The statuses that it declared.
    pub old_status: Option<String>,
}

impl Diff {
    /// Each list with its name.
    pub(crate) fn lists(&self) -> [(&'static str, &[Change]); 5] {
        [
            ("added", &self.added),
            ("removed", &self.removed),
            ("moved", &self.moved),
            ("changed", &self.changed),
            ("status_changed", &self.status_changed),
        ]
    }

    /// Whether the indexes hold the same problems with the same statuses at the same paths.
    pub fn is_empty(&self) -> bool {
        self.lists().iter().all(|(_, changes)| changes.is_empty())
    }

    /// Enters a file that is on both sides.
    fn compare(&mut self, old: &File, new: &File) {
        // The same bytes may have two forms, under two budgets or versions.
        let has_same_bytes = old.content == new.content;
        let is_same = has_same_bytes || old.hash.is_some() && old.hash == new.hash;
        let change = || Change::between(Some(old), Some(new));
        if old.name() != new.name() {
            self.moved.push(change());
        }
        if !is_same {
            self.changed.push(change());
        } else if !has_same_bytes && old.status != new.status {
            self.status_changed.push(change());
        }
    }

    /// Pairs off the files that have the same `key`, in the order of their paths.
    fn pair<'f, K: Hash + Eq>(
        &mut self,
        gone: &mut Vec<&'f File>,
        come: &mut Vec<&'f File>,
        key: impl Fn(&'f File) -> Option<K>,
    ) {
        let mut waiting: HashMap<K, VecDeque<usize>> = HashMap::new();
        for (position, key) in gone.iter().enumerate().filter_map(|(position, file)| Some((position, key(file)?))) {
            waiting.entry(key).or_default().push_back(position);
        }
        let mut unpaired: Vec<Option<&File>> = gone.drain(..).map(Some).collect();
        for new in std::mem::take(come) {
            match key(new).and_then(|key| unpaired[waiting.get_mut(&key)?.pop_front()?].take()) {
                Some(old) => self.compare(old, new),
                None => come.push(new),
            }
        }
        gone.extend(unpaired.into_iter().flatten());
    }
}

impl Change {
    fn between(old: Option<&File>, new: Option<&File>) -> Change {
        let text = |file: &File| path_text(file.name());
        Change {
            path: new.or(old).map(text).unwrap_or_default(),
            from: old.filter(|old| new.is_some_and(|new| new.name() != old.name())).map(text),
            hash: new.and_then(|file| file.hash.clone()),
            status: new.and_then(|file| file.status.clone()),
            old_hash: old.and_then(|file| file.hash.clone()),
            old_status: old.and_then(|file| file.status.clone()),
        }
    }
}

struct File {
    path: PathBuf,
    /// The folder that its name starts in, as a length of `path`.
    above: usize,
    hash: Option<String>,
    status: Option<String>,
    content: Option<ContentHash>,
}

impl File {
    fn name(&self) -> &Path {
        let name = &self.path.as_os_str().as_bytes()[self.above..];
        Path::new(OsStr::from_bytes(name.strip_prefix(b"/").unwrap_or(name)))
    }

    fn lengthen_name(&mut self) {
        let before = &self.path.as_os_str().as_encoded_bytes()[..self.above];
        self.above = memchr::memrchr(b'/', before).unwrap_or(0);
    }
}

/// Compares two indexes of one method, by the paths of their files below their roots.
pub fn diff(old: &Index, new: &Index) -> Result<Diff> {
    new.expect_forms(old.method)?;
    old.expect_forms(old.method)?;
    let mut sides = [old.named_files()?, new.named_files()?];
    tell_namesakes_apart(&mut sides);
    let [mut gone, mut come] = sides.each_ref().map(|files| files.iter().collect::<Vec<_>>());
    let mut diff = Diff::default();
    diff.pair(&mut gone, &mut come, |file| Some(file.name().as_os_str()));
    // Where a problem has several copies, the likeliest pairs come first.
    diff.pair(&mut gone, &mut come, |file| Some((file.content?.to_string(), file.path.file_name())));
    diff.pair(&mut gone, &mut come, |file| Some(file.content?.to_string()));
    diff.pair(&mut gone, &mut come, |file| Some((file.hash.as_ref()?, file.path.file_name())));
    diff.pair(&mut gone, &mut come, |file| file.hash.as_ref());
    diff.removed = gone.into_iter().map(|file| Change::between(Some(file), None)).collect();
    diff.added = come.into_iter().map(|file| Change::between(None, Some(file))).collect();
    for list in [&mut diff.added, &mut diff.removed, &mut diff.moved, &mut diff.changed, &mut diff.status_changed] {
        list.sort_by(|a, b| a.path.cmp(&b.path));
    }
    Ok(diff)
}

/// Where two roots of an index have a file of one name, that name gets folders in front, on both sides.
fn tell_namesakes_apart(sides: &mut [Vec<File>; 2]) {
    loop {
        let mut repeated: HashSet<OsString> = HashSet::new();
        for files in &*sides {
            let mut seen = HashSet::with_capacity(files.len());
            for name in files.iter().map(|file| file.name().as_os_str()) {
                if !seen.insert(name) {
                    repeated.insert(name.into());
                }
            }
        }
        let is_repeated = |file: &&mut File| file.above > 0 && repeated.contains(file.name().as_os_str());
        let namesakes: Vec<&mut File> = sides.iter_mut().flatten().filter(is_repeated).collect();
        if namesakes.is_empty() {
            return;
        }
        namesakes.into_iter().for_each(File::lengthen_name);
    }
}

impl Index {
    /// Every file, failed ones too.
    fn named_files(&self) -> Result<Vec<File>> {
        let _snapshot = self.snapshot()?;
        let hashes = self.rows("SELECT id, hash FROM forms INDEXED BY forms_by_hash", [], |row| row.try_into())?;
        let hashes: FxHashMap<FormId, String> = hashes.into_iter().collect();
        let sql = format!("SELECT path, form, status, content_hash FROM files WHERE {AT_OR_BELOW} ORDER BY path");
        let mut files = Vec::new();
        for root in self.root_paths()? {
            files.extend(self.rows(&sql, [SqlPath(&root)], |row| {
                let path = path_at(row, 0)?;
                let above = if path == root { root.parent().unwrap_or(&root) } else { &root };
                Ok(File {
                    path: path.into(),
                    above: above.as_os_str().len(),
                    hash: row.get::<_, Option<FormId>>(1)?.and_then(|form| hashes.get(&form).cloned()),
                    status: row.get(2)?,
                    content: row.get_ref(3)?.as_str().ok().and_then(ContentHash::parse),
                })
            })?);
        }
        Ok(files)
    }
}
