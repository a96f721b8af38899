//! Which indexed file a path from elsewhere means.
//!
//! SMT-LIB has the same file names, and the same families, in many logics and in both of its parts. So a common
//! ending is not enough where either path tells more.

use std::collections::{HashMap, HashSet};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::index::{Failure, IndexedFile, resolve};
use crate::source::read_unpacked;
use crate::term::Logic;

#[derive(Clone, Copy)]
pub enum Match<'a> {
    None,
    Sure(&'a IndexedFile),
    /// The path ends with the file's path below its root, and with so many of its components in all.
    Likely(&'a IndexedFile, usize),
    Ambiguous(&'a Path, &'a Path),
}

/// How a row names its file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Name {
    pub path: PathBuf,
    /// The logic or family that the row gives beside its path.
    pub folders: Vec<String>,
}

impl From<PathBuf> for Name {
    fn from(path: PathBuf) -> Name {
        Name { path, folders: Vec::new() }
    }
}

/// A file that a row may mean.
struct Candidate<'a> {
    /// Nothing if it could not be indexed. Its rows must not go to a namesake.
    file: Option<&'a IndexedFile>,
    shown: &'a Path,
    absolute: PathBuf,
    /// The number of its components below its root.
    below: usize,
}

impl Candidate<'_> {
    fn sets_logic(&self, logic: &[u8]) -> bool {
        self.file.is_none_or(|file| file.logic.as_deref().map(str::as_bytes) == Some(logic))
    }

    fn belongs_to(&self, folder: &str) -> bool {
        let own = Parts::of(&self.absolute).0;
        self.sets_logic(folder.as_bytes()) || Parts::of(folder.as_ref()).0.iter().all(|name| own.contains(name))
    }
}

pub struct Paths<'a> {
    files: Vec<Candidate<'a>>,
    /// Places in `files`, by the last component and by the last two.
    by_ending: HashMap<Vec<u8>, Vec<usize>>,
    found: HashMap<Name, Match<'a>>,
    named: HashSet<i64>,
}

impl<'a> Paths<'a> {
    pub fn of(files: &'a [IndexedFile], failures: &'a [Failure], roots: &[PathBuf]) -> Paths<'a> {
        let current = std::env::current_dir().unwrap_or_default();
        let roots: HashSet<&Path> = roots.iter().map(|root| &**root).collect();
        let mut paths =
            Paths { files: Vec::new(), by_ending: HashMap::new(), found: HashMap::new(), named: HashSet::new() };
        let failed = failures.iter().map(|failure| (None, &*failure.path));
        for (place, (file, shown)) in files.iter().map(|file| (Some(file), &*file.path)).chain(failed).enumerate() {
            let absolute = current.join(shown);
            let below = absolute.ancestors().take_while(|above| !roots.contains(above)).count();
            let parts = Parts::of(&absolute).0;
            for length in 1..=parts.len().min(2) {
                paths.by_ending.entry(parts[parts.len() - length..].join(&b'/')).or_default().push(place);
            }
            paths.files.push(Candidate { file, shown, absolute, below });
        }
        paths
    }

    pub fn find(&mut self, name: &Name) -> Match<'a> {
        if let Some(&found) = self.found.get(name) {
            return found;
        }
        let Some(found) = self.search(name) else { return Match::None };
        if let Match::Sure(file) = found {
            self.named.insert(file.id);
        }
        self.found.insert(name.clone(), found);
        found
    }

    /// Whether some path surely meant this file.
    pub fn is_named(&self, file: &IndexedFile) -> bool {
        self.named.contains(&file.id)
    }

    /// Nothing if no file even has that name, as holds for most rows of a competition.
    fn search(&self, Name { path, folders }: &Name) -> Option<Match<'a>> {
        let row = Parts::of(path);
        let ending =
            |parts: &Parts, length| self.by_ending.get(&parts.0[parts.0.len().saturating_sub(length)..].join(&b'/'));
        ending(&row, 1)?;
        let resolved = resolve(path).unwrap_or_default();
        let namesakes = |parts: &Parts| {
            let all = ending(parts, 2).into_iter().flatten().map(|&place| &self.files[place]);
            all.filter(|candidate| folders.iter().all(|folder| candidate.belongs_to(folder)))
        };
        if let Some(candidate) = namesakes(&Parts::of(&resolved)).find(|candidate| candidate.absolute == resolved) {
            return Some(candidate.file.map_or(Match::None, Match::Sure));
        }
        let mut fits: Vec<_> = namesakes(&row).filter_map(|candidate| Some((row.fit(candidate)?, candidate))).collect();
        fits.sort_by_key(|&(fit, _)| std::cmp::Reverse(fit));
        let Some(&(best, &Candidate { file: Some(file), .. })) = fits.first() else { return Some(Match::None) };
        let differs = |other: &Candidate| other.file.is_none_or(|other| other.content_hash != file.content_hash);
        let is_another_file = || path.is_file() && read_unpacked(path).is_ok_and(|bytes| !file.has_bytes(&bytes));
        Some(match fits.iter().find(|&&(fit, other)| fit == best && differs(other)) {
            Some(&(_, other)) => Match::Ambiguous(&file.path, other.shown),
            None if is_another_file() => Match::None,
            None if best.is_sure => Match::Sure(file),
            None => Match::Likely(file, best.shared),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    is_sure: bool,
    shared: usize,
}

/// The names in a path, without the ending of a compressed file.
struct Parts<'p>(Vec<&'p [u8]>);

impl<'p> Parts<'p> {
    fn of(path: &'p Path) -> Parts<'p> {
        let mut parts = Vec::new();
        for name in path.as_os_str().as_bytes().split(|byte| b"/\\".contains(byte)) {
            match name {
                b"" | b"." => {}
                b".." => _ = parts.pop(),
                _ => parts.push(name),
            }
        }
        if let Some(name) = parts.last_mut() {
            let endings = [&b".zst"[..], b".gz", b".xz", b".bz2"];
            *name = endings.iter().find_map(|ending| name.strip_suffix(*ending)).unwrap_or(name);
        }
        Parts(parts)
    }

    /// The place of the folder that tells the part of the library, and whether that is the incremental one.
    fn part(&self) -> Option<(usize, bool)> {
        self.0.iter().enumerate().rev().find_map(|(place, &name)| match name {
            b"incremental" | b"track_incremental" => Some((place, true)),
            _ => (name == b"non-incremental" || name.starts_with(b"track_")).then_some((place, false)),
        })
    }

    /// The logic's folder, at `start` or later, with the number of components from it to the end.
    fn logic(&self, start: usize) -> Option<(&'p [u8], usize)> {
        // `A` and `S` would parse, and are more likely just folders.
        let is_logic =
            |name: &[u8]| name.len() > 1 && str::from_utf8(name).is_ok_and(|name| Logic::parse(name).is_some());
        let start = self.part().map_or(start, |(place, _)| place + 1);
        let place = (start..self.0.len().saturating_sub(1)).find(|&place| is_logic(self.0[place]))?;
        Some((self.0[place], self.0.len() - place))
    }

    /// How well this path from elsewhere fits `file`.
    fn fit(&self, file: &Candidate) -> Option<Fit> {
        let (own, below) = (Parts::of(&file.absolute), file.below);
        let shared = self.0.iter().rev().zip(own.0.iter().rev()).take_while(|(a, b)| a == b).count();
        if self.part().zip(own.part()).is_some_and(|(a, b)| a.1 != b.1) {
            return None;
        }
        // The root may be a logic's folder or a family's.
        let own_logic = own.logic(own.0.len().saturating_sub(below + 2));
        let is_sure = match (self.logic(0), own_logic) {
            (Some((_, length)), Some((_, own_length))) if shared == self.0.len() => length >= own_length,
            _ if shared == self.0.len() => true,
            (Some((_, length)), Some((_, own_length))) => shared >= length.max(own_length),
            (Some((logic, length)), None) => {
                shared >= length || shared + 1 == length && shared >= below && file.sets_logic(logic)
            }
            (None, _) => {
                let covers = shared >= below && own_logic.is_none_or(|(_, length)| shared + 1 >= length);
                return covers.then_some(Fit { is_sure: false, shared });
            }
        };
        is_sure.then_some(Fit { is_sure, shared })
    }
}
