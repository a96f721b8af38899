//! A program written against the first release, which uses all of its public API. It must never need a change.

use std::collections::{BTreeSet, HashSet};
use std::error::Error;
use std::fmt::{Debug, Display};
use std::fs;
use std::hash::Hash;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::json;
use smtidx::{
    BuildSummary, Class, FORM_VERSION, Form, FormHash, Index, IndexError, IndexedFile, Method, Normalizer, ScriptError,
    Status,
};

type Outcome = Result<(), Box<dyn Error>>;

const KNOWN: &str = "(set-logic QF_LIA) (set-info :status unsat) (declare-const x Int)
    (assert (> x 3)) (assert (< x 2)) (check-sat)";
const TWIN: &str = "(set-logic QF_LIA) (declare-fun y () Int) (assert (and (> 2 y) (< 3 y))) (check-sat)";
const OTHER: &str = "(declare-const p Bool) (assert p) (check-sat)";

/// Has no wildcard, so `Status` cannot gain a variant.
fn word(status: Status) -> &'static str {
    match status {
        Status::Sat => "sat",
        Status::Unsat => "unsat",
        Status::Unknown => "unknown",
    }
}

fn culprit(error: &IndexError) -> (&'static str, Option<&PathBuf>) {
    match error {
        IndexError::Missing(path) => ("missing", Some(path)),
        IndexError::NotAnIndex(path) => ("not an index", Some(path)),
        IndexError::Newer(path) => ("newer", Some(path)),
        IndexError::Busy(path) => ("busy", Some(path)),
        IndexError::Refused(message) if !String::is_empty(message) => ("refused", None),
        IndexError::Storage(message) if !String::is_empty(message) => ("storage", None),
        _ => ("other", None),
    }
}

const _TRAITS: fn() = || {
    fn value<T: Clone + Debug + Send + Sync + Unpin + std::panic::UnwindSafe + 'static>() {}
    fn key<T: Copy + Eq + Hash + Display>() {}
    fn serialized<T: Serialize + Debug + Send + Sync>() {}
    fn error<T: Error + Send + Sync + 'static>() {}
    fn sent<T: Send + 'static>() {}
    fn equal<T: Eq>() {}
    let _ = [value::<Form>, value::<FormHash>, value::<Method>, value::<Status>, value::<ScriptError>];
    let _ = [value::<Class>, value::<IndexedFile>];
    let _ = [key::<FormHash>, key::<Method>, key::<Status>];
    let _ = [serialized::<Method>, serialized::<Status>, serialized::<ScriptError>, serialized::<BuildSummary>];
    let _ = [serialized::<Class>, serialized::<IndexedFile>];
    let _ = [error::<ScriptError>, error::<IndexError>, equal::<ScriptError>, sent::<Index>, sent::<Normalizer>];
    let _: fn(rusqlite::Error) -> IndexError = IndexError::from;
};

#[test]
fn normalizes() -> Outcome {
    let mut normalizer: Normalizer = Normalizer::new(Method::Equisat).with_budget(1_000_000_u64).with_names();
    let known: Form = normalizer.normalize(KNOWN.as_bytes())?;
    let twin = normalizer.normalize(TWIN.as_bytes())?;
    let other = normalizer.normalize(OTHER.as_bytes())?;
    let (text, names): (&[u8], &[(String, String)]) = (known.text(), twin.names());
    assert_eq!(text, twin.text());
    assert_eq!(names.iter().map(|(_, original)| original).collect::<Vec<_>>(), ["y"]);
    assert!(known.is_exact());
    assert_eq!((known.statuses(), twin.statuses()), (&[Status::Unsat][..], &[Status::Unknown][..]));
    assert_eq!(BTreeSet::<FormHash>::from([known.hash(), twin.hash(), other.hash()]).len(), 2);
    assert_eq!(known.hash().to_string().len(), 32);
    assert!(Form::default().text().is_empty());
    assert_ne!(std::hint::black_box::<u32>(FORM_VERSION), 0);

    for status in BTreeSet::from([Status::Sat, Status::Unsat, Status::Unknown]) {
        assert_eq!((status.to_string(), json!(status)), (word(status).into(), json!(word(status))));
    }
    let ScriptError { line, column, message, .. } = normalizer.normalize(b"(check-sat)\n  (nonsense)").unwrap_err();
    assert_eq!((line, column), (2_u32, 3_u32));
    assert!(String::as_str(&message).contains("nonsense"));
    Ok(())
}

#[test]
fn has_four_methods() -> Outcome {
    let methods = [Method::Equisat, Method::Canonical, Method::Pattern, Method::Weber];
    assert_eq!(methods.map(|method| method.to_string()), ["equisat", "canonical", "pattern", "weber"]);
    assert_eq!(json!(methods), json!(["equisat", "canonical", "pattern", "weber"]));
    let normalizers = [
        Normalizer::new(Method::Canonical),
        Normalizer::new(Method::Pattern).without_super_patterns(),
        Normalizer::new(Method::Weber).with_retained_names(),
    ];
    let mut exact = Vec::new();
    for mut normalizer in normalizers {
        exact.push(normalizer.normalize(KNOWN.as_bytes())?.is_exact());
    }
    assert_eq!(exact, [true, false, false]);
    Ok(())
}

#[test]
fn builds_and_asks_an_index() -> Outcome {
    let folder = tempfile::tempdir()?;
    let (db, family) = (folder.path().join("smtidx.db"), folder.path().join("library/QF_LIA/bounds"));
    fs::create_dir_all(&family)?;
    for (name, text) in [("a.smt2", KNOWN), ("b.smt2", TWIN), ("c.smt2", "(assert")] {
        fs::write(family.join(name), text)?;
    }
    let summary: BuildSummary = Index::build(&db, &[folder.path().join("library")])?;
    let BuildSummary { files, unchanged, removed, failed, classes, duplicates, inexact, .. } = summary;
    assert_eq!([files, unchanged, removed, failed, classes, duplicates, inexact], [3_usize, 0, 0, 1, 1, 1, 0]);
    assert_eq!(json!(BuildSummary::default())["files"], 0);

    let index: Index = Index::open(&db)?;
    let mut normalizer = Normalizer::new(index.method());
    assert!(index.lookup(&normalizer.normalize(OTHER.as_bytes())?)?.is_none());
    let form = normalizer.normalize(TWIN.as_bytes())?;
    let class: Class = index.lookup(&form)?.ok_or("no match")?;
    let statuses: Vec<Status> = class.statuses();
    assert_eq!((statuses, class.has_conflict()), (vec![Status::Unsat], false));
    assert_eq!(json!(class)["members"][1]["status"], "unknown");

    let Class { hash: class_hash, members, .. } = class;
    let members: Vec<IndexedFile> = members;
    let IndexedFile { path, hash, logic, family, statuses, exact, size, .. } = members[0].clone();
    assert!(PathBuf::as_path(&path).ends_with("QF_LIA/bounds/a.smt2"));
    assert_eq!(HashSet::from([class_hash, hash, form.hash().to_string()]).len(), 1);
    assert_eq!((logic, family), (Some("QF_LIA".to_string()), "bounds".to_string()));
    assert_eq!((statuses, exact, size), (vec![Status::Unsat], true, KNOWN.len() as u64));

    let duplicates: Vec<Class> = index.duplicates()?;
    assert_eq!(duplicates.iter().map(|class| class.members.len()).collect::<Vec<_>>(), [2]);
    Ok(())
}

#[test]
fn tells_errors_apart() -> Outcome {
    let folder = tempfile::tempdir()?;
    let (absent, text) = (folder.path().join("absent"), folder.path().join("notes.txt"));
    fs::write(&text, "These notes are no index.")?;
    let failure = |path: &Path| Index::open(path).err().ok_or("it opened");
    assert_eq!(culprit(&failure(&absent)?), ("missing", Some(&absent)));
    assert_eq!(culprit(&failure(&text)?), ("not an index", Some(&text)));
    assert_eq!(culprit(&Index::build(folder.path().join("a.db"), &[&absent]).unwrap_err()), ("refused", None));
    assert_eq!(culprit(&std::io::Error::other("no room").into()), ("storage", None));
    Ok(())
}

#[cfg(feature = "cli")]
#[test]
fn takes_a_method_as_a_flag() {
    let _: fn() -> std::process::ExitCode = smtidx::cli::main;
    assert_eq!(<Method as clap::ValueEnum>::from_str("weber", false), Ok(Method::Weber));
}
