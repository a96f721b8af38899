//! What the page's script is given. What repeats for each file is kept short.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::Path;

use serde::Serialize;

use super::overlap::Overlap;
use crate::evidence::{Conflict, Findings, How};
use crate::index::{Counts, IndexedFile, Overview};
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
    /// A file, a query from 1, its status, how that follows, from which file, and who vouches for that one's status.
    inferences: Vec<(File, usize, Status, How, File, String)>,
    /// The queries for which a search for a containment ran out of budget.
    exhausted: usize,
    conflicts: Vec<Disputed>,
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
    /// Each with its declared status.
    members: Vec<(File, String)>,
}

/// The place of a folder, and a name.
type File = (usize, String);

#[derive(Serialize)]
struct Disputed {
    hash: String,
    contained: bool,
    /// A path, a query from 1, a status, and who says so.
    claims: Vec<(String, usize, Status, String)>,
}

impl Disputed {
    fn of(Conflict { hash, contained, claims, .. }: Conflict) -> Disputed {
        let claims = claims.iter().map(|it| (text(&it.path), it.query, it.status, printable(&it.speaker()).into()));
        Disputed { hash, contained, claims: claims.collect() }
    }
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
    pub fn of(overview: &'a Overview, findings: &Findings) -> Data<'a> {
        let Overview { method, base, by_family, by_logic, classes, failures } = overview;

        let (mut folders, mut places) = (Vec::new(), HashMap::new());
        let mut place = |file: &IndexedFile| {
            let mut folder = text(&file.path);
            let name = folder.split_off(folder.rfind('/').map_or(0, |slash| slash + 1));
            let folder =
                Folder { folder, family: printable(&file.family).into(), logic: printable(logic(file)).into() };
            let place = *places.entry(folder).or_insert_with_key(|folder| {
                folders.push(folder.clone());
                folders.len() - 1
            });
            (place, name)
        };
        let (known, mut listed, mut inferences) = (findings.known(), Vec::new(), Vec::new());
        for class in classes {
            let statuses: Vec<Status> = (0..class.queries()).map(|query| known.at(class.form(), query)).collect();
            listed.push(Listed {
                hash: &class.hash,
                status: if known.disputes(class.form()) { "conflict".into() } else { Status::join(&statuses) },
                members: class.members.iter().map(|file| (place(file), Status::join(&file.statuses))).collect(),
            });
        }
        let steps = findings.inferences();
        let report = findings.report_of(&steps);
        for (inference, row) in steps.iter().zip(&report.inferred) {
            let query = row.from_query.filter(|&query| query > 1).map(|query| format!("query {query}"));
            let note = query.into_iter().chain(row.vouchers()).collect::<Vec<_>>().join(": ");
            let note = row.inherited.map_or(note.clone(), |status| format!("{note} (but it inherits {status})"));
            let (file, from) = (place(inference.file), place(inference.grounds[0].file));
            inferences.push((file, row.query, row.status, row.how, from, printable(&note).into()));
        }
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
            classes: listed,
            folders,
            inferences,
            exhausted: report.exhausted.unwrap_or(0),
            conflicts: report.conflicts.into_iter().map(Disputed::of).collect(),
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
