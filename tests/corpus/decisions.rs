//! Pruning, templates and splits of the whole library. With `--nocapture` the tests print their figures.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::{folder, scripts};

/// Runs in `place`, and fails on any exit status but 0.
fn json(place: &Path, line: &str) -> Value {
    let mut command = Command::new(env!("CARGO_BIN_EXE_smtidx"));
    command.args(line.split(' ')).args(["--format", "json"]).current_dir(place).env_remove("SMTIDX_DB");
    let output = command.output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn rows(array: &Value) -> &[Value] {
    array.as_array().unwrap()
}

fn text<'v>(row: &'v Value, key: &str) -> &'v str {
    row[key].as_str().unwrap()
}

/// A folder with a copy of the library as `lib`, and its index.
fn indexed_copy() -> (tempfile::TempDir, PathBuf) {
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (place, library) = (scratch.path().to_owned(), folder("non-incremental"));
    for script in scripts(&library) {
        let copy = place.join("lib").join(script.strip_prefix(&library).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::copy(script, copy).unwrap();
    }
    json(&place, "build lib");
    (scratch, place)
}

/// For each class, the statuses that its files declare.
fn classes(place: &Path) -> BTreeMap<String, BTreeSet<String>> {
    let mut classes = BTreeMap::<String, BTreeSet<String>>::new();
    for row in rows(&json(place, "list")) {
        let known = Some(text(row, "status")).filter(|&status| status != "unknown");
        classes.entry(text(row, "hash").into()).or_default().extend(known.map(String::from));
    }
    classes
}

#[test]
#[ignore = "needs the corpus"]
fn deleting_the_redundant_files_leaves_each_class_once_with_its_status() {
    let (_scratch, place) = indexed_copy();
    let (before, redundant) = (classes(&place), json(&place, "list --redundant"));
    rows(&redundant).iter().for_each(|row| fs::remove_file(place.join(text(row, "path"))).unwrap());
    assert_eq!(json(&place, "build")["duplicates"], 0);
    assert!(classes(&place) == before && rows(&redundant).len() >= 1845);
    println!("{} files deleted, {} classes left", rows(&redundant).len(), before.len());
}

#[test]
#[ignore = "needs the corpus"]
fn a_split_has_its_shares_and_no_leak() {
    let (_scratch, place) = indexed_copy();
    let (templates, split) = (json(&place, "dups --templates"), json(&place, "split --test 0.2"));
    let is_equation = |member: &&Value| text(member, "path").contains("/STC_");
    let equations = rows(&templates).iter().map(|group| rows(&group["members"]).iter().filter(is_equation).count());
    assert!(equations.max() >= Some(950));

    let test: BTreeSet<&str> =
        rows(&split).iter().filter(|row| row["part"] == "test").map(|row| text(row, "path")).collect();
    let share = test.len() as f64 / rows(&split).len() as f64;
    assert!((share - 0.2).abs() < 0.03, "{share}");
    for group in rows(&templates) {
        let sides = rows(&group["members"]).iter().map(|member| test.contains(text(member, "path")));
        assert_eq!(sides.collect::<BTreeSet<_>>().len(), 1, "{}", group["hash"]);
    }

    for path in &test {
        let moved = place.join("test").join(path);
        fs::create_dir_all(moved.parent().unwrap()).unwrap();
        fs::rename(place.join(path), moved).unwrap();
    }
    json(&place, "build");
    let verdicts = json(&place, "check test --only-index --near 0.9 --strict");
    assert_eq!(rows(&verdicts).len(), test.len());
    println!("{} of {} files are for testing", test.len(), rows(&split).len());
}
