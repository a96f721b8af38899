//! Which files count: by name, by the user's globs and by shard.

use std::fmt;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use xxhash_rust::xxh3::xxh3_64;

/// `.smt` is taken so that SMT-LIB 1 files are reported, not passed over.
const SCRIPTS: [&str; 2] = [".smt2", ".smt"];
const COMPRESSED: [&str; 4] = [".zst", ".gz", ".xz", ".bz2"];
const SHORT_TARS: [&str; 4] = [".tzst", ".tgz", ".txz", ".tbz2"];

/// What may follow a glob.
const FILE_OR_FOLDER: &[&str] = &["", "/**"];

fn without<'a>(name: &'a [u8], endings: &[&str]) -> Option<&'a [u8]> {
    endings.iter().find_map(|ending| {
        let (stem, end) = name.split_at(name.len().checked_sub(ending.len())?);
        end.eq_ignore_ascii_case(ending.as_bytes()).then_some(stem)
    })
}

fn has_ending(path: &Path, endings: &[&str]) -> bool {
    let name = path.as_os_str().as_bytes();
    without(without(name, &COMPRESSED).unwrap_or(name), endings).is_some()
}

pub fn is_script(path: &Path) -> bool {
    has_ending(path, &SCRIPTS)
}

pub fn is_zip(path: &Path) -> bool {
    has_ending(path, &[".zip"])
}

pub fn is_archive(path: &Path) -> bool {
    is_zip(path) || has_ending(path, &[".tar"]) || has_ending(path, &SHORT_TARS)
}

/// One of several disjoint parts of a library, written `I/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub number: u32,
    pub count: u32,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        let parts = text.split_once('/').and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()));
        match parts {
            Some((number, count)) if number < count => Ok(Shard { number, count }),
            _ => Err("expected I/N with I from 0 to N-1, such as 0/3"),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}/{}", self.number, self.count)
    }
}

/// A filter on paths below the folder that the user named. An archive counts as a folder.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    include: GlobSet,
    exclude: GlobSet,
    /// Includes that spell out an extension, and so may add files that are not named as scripts.
    extra: GlobSet,
    globs: String,
    watched: Arc<[Watched]>,
    pub shard: Option<Shard>,
}

/// One glob, and whether any path has matched it yet.
#[derive(Debug)]
struct Watched {
    is_include: bool,
    text: String,
    matcher: GlobSet,
    has_matched: AtomicBool,
}

impl Selection {
    pub fn new(include: &[String], exclude: &[String]) -> Result<Selection, globset::Error> {
        let has_extension =
            |glob: &&String| glob.rsplit_once('.').is_some_and(|(_, end)| !end.contains(['*', '?', '/']));
        let flags =
            include.iter().map(|glob| format!("+{glob}\n")).chain(exclude.iter().map(|glob| format!("-{glob}\n")));
        let given = include.iter().map(|text| (true, text)).chain(exclude.iter().map(|text| (false, text)));
        let watched = given.map(|(is_include, text)| {
            let matcher = glob_set([text].into_iter(), FILE_OR_FOLDER)?;
            Ok(Watched { is_include, text: text.clone(), matcher, has_matched: false.into() })
        });
        Ok(Selection {
            watched: watched.collect::<Result<_, globset::Error>>()?,
            include: glob_set(include.iter(), FILE_OR_FOLDER)?,
            exclude: glob_set(exclude.iter(), FILE_OR_FOLDER)?,
            extra: glob_set(include.iter().filter(has_extension), &[""])?,
            globs: flags.collect(),
            shard: None,
        })
    }

    /// The globs as text; equal texts select the same files.
    pub fn globs(&self) -> &str {
        &self.globs
    }

    /// The globs that no path has matched so far, each after `include` or `exclude`.
    pub fn unmatched_globs(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.unmatched().map(|glob| (if glob.is_include { "include" } else { "exclude" }, &*glob.text))
    }

    /// Takes note of an archive that is not read again. Only its indexed members are known, and no excluded one.
    pub fn pass_over<'p>(&self, members: impl Iterator<Item = &'p Path>) {
        self.unmatched()
            .filter(|glob| !glob.is_include)
            .for_each(|glob| glob.has_matched.store(true, Ordering::Relaxed));
        members.take_while(|_| self.unmatched().next().is_some()).for_each(|relative| self.meet(relative));
    }

    fn unmatched(&self) -> impl Iterator<Item = &Watched> {
        self.watched.iter().filter(|glob| !glob.has_matched.load(Ordering::Relaxed))
    }

    fn meet(&self, relative: &Path) {
        for glob in self.unmatched().filter(|glob| glob.matcher.is_match(relative)) {
            glob.has_matched.store(true, Ordering::Relaxed);
        }
    }

    /// Whether `--include` says nothing about this file, as opposed to `--exclude` ruling it out.
    pub fn overlooks(&self, relative: &Path) -> bool {
        !self.include.is_empty() && !self.include.is_match(relative) && !self.excludes(relative)
    }

    pub(super) fn excludes(&self, relative: &Path) -> bool {
        self.meet(relative);
        // macOS keeps a file's attributes in a binary twin named `._file`.
        let is_clutter = |name: &[u8]| name.starts_with(b"._") || [&b".git"[..], b".hg", b".svn"].contains(&name);
        relative.file_name().is_some_and(|name| is_clutter(name.as_bytes())) || self.exclude.is_match(relative)
    }

    pub(super) fn takes_script(&self, relative: &Path) -> bool {
        self.takes_named(relative) && (is_script(relative) || self.extra.is_match(relative))
    }

    /// Whether a walk passes this file over only because of its extension.
    pub fn misses_by_name(&self, relative: &Path) -> bool {
        !self.takes_script(relative) && !is_archive(relative) && self.takes_named(relative)
    }

    /// Whether a file that the user named is taken, whatever its extension.
    pub(super) fn takes_named(&self, relative: &Path) -> bool {
        let is_ours =
            |shard: Shard| xxh3_64(relative.as_os_str().as_bytes()) % u64::from(shard.count) == u64::from(shard.number);
        !self.excludes(relative)
            && (self.include.is_empty() || self.include.is_match(relative))
            && self.shard.is_none_or(is_ours)
    }
}

/// As in `.gitignore`, a glob matches at any depth unless it starts with a slash.
fn glob_set<'a>(globs: impl Iterator<Item = &'a String>, endings: &[&str]) -> Result<GlobSet, globset::Error> {
    let mut set = GlobSetBuilder::new();
    for glob in globs {
        // Checked as typed, so that an error quotes the user's own text.
        GlobBuilder::new(glob).build()?;
        let glob = glob.trim_end_matches('/');
        let anchored = glob.strip_prefix("./").or(glob.strip_prefix('/'));
        let glob = anchored.map_or_else(|| format!("**/{glob}"), str::to_owned);
        for ending in endings {
            set.add(GlobBuilder::new(&format!("{glob}{ending}")).literal_separator(true).build()?);
        }
    }
    set.build()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn taken(include: &[&str], exclude: &[&str]) -> Vec<&'static str> {
        let owned = |globs: &[&str]| globs.iter().map(|&glob| glob.to_owned()).collect::<Vec<_>>();
        let selection = Selection::new(&owned(include), &owned(exclude)).unwrap();
        let paths = ["LIA/a.SMT2", "LIA/notes.txt", "LIA/._a.smt2", "x/LIA/b.smt2.gz", "QF_LIA/c.smt2"];
        paths.into_iter().filter(|path| selection.takes_script(Path::new(path))).collect()
    }

    #[test]
    fn globs_match_files_and_folders_at_any_depth() {
        assert_eq!(taken(&[], &[]), ["LIA/a.SMT2", "x/LIA/b.smt2.gz", "QF_LIA/c.smt2"]);
        assert_eq!(taken(&["LIA"], &[]), ["LIA/a.SMT2", "x/LIA/b.smt2.gz"]);
        assert_eq!(taken(&["/LIA/**"], &[]), ["LIA/a.SMT2"]);
        assert_eq!(taken(&[], &["*.gz", "QF_*/"]), ["LIA/a.SMT2"]);
        assert_eq!(taken(&["*.txt"], &[]), ["LIA/notes.txt"]);
    }

    #[test]
    fn a_shard_is_numbered_from_zero() {
        assert_eq!("0/3".parse(), Ok(Shard { number: 0, count: 3 }));
        assert!(["3/3", "0/0", "1", "-1/2"].iter().all(|text| text.parse::<Shard>().is_err()));
    }
}
