//! What the page's script is given. What repeats for each file is kept short.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::Path;

use serde::Serialize;

use super::overlap::Overlap;
use crate::index::{Class, Counts, IndexedFile, Overview};
use crate::normal::Method;
use crate::report::printable;
use crate::source::path_text;
use crate::term::Status;

#[derive(Serialize)]
pub struct Data<'a> {
    version: &'static str,
    method: Method,
    /// The folder above all files, with its final slash; every path is shown without it.
    base: String,
    total: &'a Counts,
    family: Grouped<'a>,
    logic: Grouped<'a>,
    folders: Vec<Folder>,
    classes: Vec<Listed<'a>>,
    /// The place of a class, the place of a member, a query from 1, its status, and the member that has it.
    inferences: Vec<(usize, usize, usize, Status, usize)>,
    failures: Vec<Failed>,
}

#[derive(Serialize)]
struct Grouped<'a> {
    /// Those with most duplicates first.
    groups: Vec<Group<'a>>,
    overlap: Overlap,
}

#[derive(Serialize)]
struct Group<'a> {
    name: String,
    #[serde(flatten)]
    counts: &'a Counts,
}

/// What many files have in common.
#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
struct Folder {
    folder: String,
    family: String,
    logic: String,
}

#[derive(Serialize)]
struct Listed<'a> {
    hash: &'a str,
    /// As far as any member knows it, or `conflict`.
    status: String,
    /// The place of a folder, a file's name, its declared status, and those imported for it.
    members: Vec<(usize, String, String, String)>,
}

#[derive(Serialize)]
struct Failed {
    place: String,
    message: String,
}

fn logic(file: &IndexedFile) -> &str {
    file.logic.as_deref().unwrap_or_default()
}

fn text(path: &Path) -> String {
    printable(&path_text(path)).into()
}

impl<'a> Data<'a> {
    pub fn of(overview: &'a Overview) -> Data<'a> {
        let Overview { method, base, by_family, by_logic, classes, failures } = overview;

        let (mut folders, mut places) = (Vec::new(), HashMap::new());
        let mut member = |file: &IndexedFile| {
            let mut folder = text(&file.path);
            let name = folder.split_off(folder.rfind('/').map_or(0, |slash| slash + 1));
            let folder =
                Folder { folder, family: printable(&file.family).into(), logic: printable(logic(file)).into() };
            let place = *places.entry(folder).or_insert_with_key(|folder| {
                folders.push(folder.clone());
                folders.len() - 1
            });
            let imports =
                file.imported.iter().map(|it| format!("{} from {}", Status::join(&it.statuses), printable(&it.source)));
            (place, name, Status::join(&file.statuses), imports.collect::<Vec<_>>().join("; "))
        };
        let listed = classes.iter().map(|class| Listed {
            hash: &class.hash,
            status: if class.has_conflict() { "conflict".into() } else { Status::join(&class.statuses()) },
            members: class.members.iter().map(&mut member).collect(),
        });
        let failed = failures.iter().map(|failure| Failed {
            place: format!("{}:{}:{}", text(&failure.path), failure.line, failure.column),
            message: printable(&failure.message).into(),
        });
        Data {
            version: env!("CARGO_PKG_VERSION"),
            method: *method,
            base: text(&base.join("")),
            total: &by_family.total,
            family: Grouped::of(&by_family.groups, Overlap::of(classes, |file| &file.family)),
            logic: Grouped::of(&by_logic.groups, Overlap::of(classes, logic)),
            classes: listed.collect(),
            folders,
            inferences: classes.iter().enumerate().flat_map(|(place, class)| inferences(place, class)).collect(),
            failures: failed.collect(),
        }
    }
}

impl<'a> Grouped<'a> {
    fn of(groups: &'a [(String, Counts)], overlap: Overlap) -> Grouped<'a> {
        let mut groups: Vec<Group> =
            groups.iter().map(|(name, counts)| Group { name: printable(name).into(), counts }).collect();
        groups.sort_by_key(|group| Reverse((group.counts.duplicates, group.counts.files)));
        Grouped { groups, overlap }
    }
}

fn inferences(place: usize, class: &Class) -> Vec<(usize, usize, usize, Status, usize)> {
    let members: HashMap<i64, usize> = class.members.iter().map(|file| file.id).zip(0..).collect();
    let inferences = class.inferences().into_iter();
    inferences.map(|it| (place, members[&it.file.id], it.query + 1, it.status, members[&it.from.id])).collect()
}
