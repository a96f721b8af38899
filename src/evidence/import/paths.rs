//! Which indexed file a path from elsewhere means.
//!
//! SMT-LIB has the same file names, and the same families, in many logics and in both of its parts. So a common
//! ending is not enough where either path tells more.

use std::collections::{HashMap, HashSet};
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};

use crate::index::{IndexedFile, resolve};
use crate::source::{ContentHash, read_unpacked};
use crate::term::Logic;

#[derive(Clone, Copy)]
pub enum Match<'a> {
    None,
    Sure(&'a IndexedFile),
    /// The path ends with the file's path below its root, and with so many of its components in all.
    Likely(&'a IndexedFile, usize),
    Ambiguous(&'a IndexedFile, &'a IndexedFile),
}

pub struct Paths<'a> {
    /// Each file with its absolute path, and the number of its components below its root.
    files: Vec<(&'a IndexedFile, PathBuf, usize)>,
    /// Places in `files`, by the last component and by the last two.
    by_ending: HashMap<Vec<u8>, Vec<usize>>,
    found: HashMap<PathBuf, Match<'a>>,
    named: HashSet<i64>,
}

impl<'a> Paths<'a> {
    pub fn of(files: &'a [IndexedFile], roots: &[PathBuf]) -> Paths<'a> {
        let current = std::env::current_dir().unwrap_or_default();
        let roots: HashSet<&Path> = roots.iter().map(|root| &**root).collect();
        let mut paths =
            Paths { files: Vec::new(), by_ending: HashMap::new(), found: HashMap::new(), named: HashSet::new() };
        for (place, file) in files.iter().enumerate() {
            let path = current.join(&file.path);
            let below = path.ancestors().take_while(|above| !roots.contains(above)).count();
            let parts = Parts::of(&path).0;
            for length in 1..=parts.len().min(2) {
                paths.by_ending.entry(parts[parts.len() - length..].join(&b'/')).or_default().push(place);
            }
            paths.files.push((file, path, below));
        }
        paths
    }

    pub fn find(&mut self, path: &Path) -> Match<'a> {
        if let Some(&found) = self.found.get(path) {
            return found;
        }
        let Some(found) = self.search(path) else { return Match::None };
        if let Match::Sure(file) = found {
            self.named.insert(file.id);
        }
        self.found.insert(path.into(), found);
        found
    }

    /// Whether some path surely meant this file.
    pub fn is_named(&self, file: &IndexedFile) -> bool {
        self.named.contains(&file.id)
    }

    /// Nothing if no file even has that name, as holds for most rows of a competition.
    fn search(&self, path: &Path) -> Option<Match<'a>> {
        let row = Parts::of(path);
        let ending =
            |parts: &Parts, length| self.by_ending.get(&parts.0[parts.0.len().saturating_sub(length)..].join(&b'/'));
        ending(&row, 1)?;
        let resolved = resolve(path).unwrap_or_default();
        let mut namesakes = ending(&Parts::of(&resolved), 2).into_iter().flatten().map(|&place| &self.files[place]);
        if let Some(&(file, ..)) = namesakes.find(|(_, own, _)| *own == resolved) {
            return Some(Match::Sure(file));
        }
        let candidates = ending(&row, 2).into_iter().flatten().map(|&place| &self.files[place]);
        let mut fits: Vec<_> = candidates
            .filter_map(|(file, own, below)| Some((row.fit(&Parts::of(own), *below, file)?, *file)))
            .collect();
        fits.sort_by_key(|&(fit, _)| std::cmp::Reverse(fit));
        let Some(&(best, file)) = fits.first() else { return Some(Match::None) };
        let rival = fits.iter().find(|&&(fit, other)| fit == best && other.content_hash != file.content_hash);
        let is_another_file = || {
            path.is_file()
                && read_unpacked(path)
                    .is_ok_and(|bytes| ContentHash::parse(&file.content_hash) != Some(ContentHash::of(&bytes)))
        };
        Some(match rival {
            Some(&(_, other)) => Match::Ambiguous(file, other),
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
        let names = path.components().filter(|part| matches!(part, Component::Normal(_)));
        let mut parts: Vec<&[u8]> =
            names.flat_map(|name| name.as_os_str().as_bytes().split(|&byte| byte == b'\\')).collect();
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

    /// How well this path from elsewhere fits `file`, whose path is `own`, with `below` components below its root.
    fn fit(&self, own: &Parts, below: usize, file: &IndexedFile) -> Option<Fit> {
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
                shared >= length
                    || shared + 1 == length
                        && shared >= below
                        && file.logic.as_deref().map(str::as_bytes) == Some(logic)
            }
            (None, _) => {
                let covers = shared >= below && own_logic.is_none_or(|(_, length)| shared + 1 >= length);
                return covers.then_some(Fit { is_sure: false, shared });
            }
        };
        is_sure.then_some(Fit { is_sure, shared })
    }
}
