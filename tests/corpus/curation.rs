//! The curator's tools on the whole library. With `--nocapture` the tests print their figures.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

use rayon::prelude::*;
use serde_json::Value;

use crate::{folder, scripts};

fn smtidx(db: &Path, arguments: &[&str]) -> Output {
    let output = Command::new(env!("CARGO_BIN_EXE_smtidx")).args(arguments).env("SMTIDX_DB", db).output().unwrap();
    assert!(matches!(output.status.code(), Some(0 | 1)), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    output
}

/// What a command says about the library, which is indexed once for all tests.
fn json(arguments: &[&str]) -> Value {
    serde_json::from_slice(&smtidx(&LIBRARY, &[arguments, &["--format", "json"]].concat()).stdout).unwrap()
}

static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("curation");
    fs::remove_dir_all(&scratch).ok();
    smtidx(&scratch.join("library.db"), &["build", text(&folder("non-incremental"))]);
    scratch.join("library.db")
});

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

fn column<'a>(rows: &'a Value, key: &str) -> Vec<&'a str> {
    rows.as_array().unwrap().iter().map(|row| row[key].as_str().unwrap()).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn the_checker_verifies_every_duplicate() {
    let classes = json(&["dups"]);
    let classes: Vec<_> = classes.as_array().unwrap().iter().map(|class| column(&class["members"], "path")).collect();
    let pairs: Vec<_> = classes.iter().flat_map(|paths| paths[1..].iter().map(|&path| (paths[0], path))).collect();
    assert!(pairs.len() >= 1845, "{} duplicates", pairs.len());
    pairs.par_iter().for_each(|&(a, b)| assert_eq!(json(&["explain", a, b])["verified"], true, "{a} {b}"));
}

#[test]
#[ignore = "needs the corpus"]
fn a_scramble_without_some_of_its_assertions_leads_to_its_original() {
    const SAMPLE: usize = 200;
    let db = &*LIBRARY;
    let mut paths = scripts(&folder("non-incremental").canonicalize().unwrap());
    fastrand::Rng::with_seed(1).shuffle(&mut paths);
    let is_long = |path: &PathBuf| memchr::memmem::find_iter(&fs::read(path).unwrap(), "(assert").count() >= 20;
    let sample: Vec<PathBuf> = paths.into_iter().filter(is_long).take(SAMPLE).collect();
    let is_found = |path: &&PathBuf| {
        let scrambled = smtidx(db, &["scramble", text(path)]).stdout;
        // The assertions are shuffled, so every twentieth is a random one.
        let mut assertions = 0..;
        let stays = |line: &&[u8]| !line.starts_with(b"(assert") || assertions.next().unwrap() % 20 != 9;
        let query = tempfile::NamedTempFile::new().unwrap();
        fs::write(&query, Vec::from_iter(scrambled.split_inclusive(|&byte| byte == b'\n').filter(stays)).concat())
            .unwrap();
        column(&json(&["similar", text(query.path())]), "path").iter().any(|found| path.ends_with(found))
    };
    let found = sample.par_iter().filter(is_found).count();
    println!("the original is among the 10 nearest for {found} of {SAMPLE}");
    assert!(found * 10 >= SAMPLE * 9);
}

#[test]
#[ignore = "needs the corpus"]
fn banding_finds_the_pairs_that_exhaustive_comparison_finds() {
    let index = rusqlite::Connection::open(&*LIBRARY).unwrap();
    let mut select = index.prepare("SELECT hash, sketch FROM forms JOIN sketches ON form = id ORDER BY hash").unwrap();
    let rows = select.query_map([], |row| Ok((row.get(0)?, row.get(1)?))).unwrap();
    let sketches: Vec<(String, [u8; 256])> = rows.map(Result::unwrap).collect();
    let clusters = json(&["dups", "--near", "0.8"]);
    let mut cluster_of = HashMap::new();
    for (number, cluster) in clusters.as_array().unwrap().iter().enumerate() {
        cluster_of.extend(column(&cluster["members"], "hash").into_iter().map(|hash| (hash, number)));
    }
    let is_near = |a: &[u8; 256], b: &[u8; 256]| {
        let slots = || a.iter().zip(b);
        slots().filter(|(a, b)| a != b).count() * 5 <= slots().filter(|&(a, b)| a | b != 0).count()
    };
    let pairs = sketches.par_iter().step_by(130).flat_map_iter(|a| {
        let near = sketches.iter().filter(move |b| a.0 != b.0 && is_near(&a.1, &b.1));
        near.map(|b| cluster_of.get(&*a.0).is_some_and(|cluster| cluster_of.get(&*b.0) == Some(cluster)))
    });
    let pairs: Vec<bool> = pairs.collect();
    let found = pairs.iter().filter(|&&is_found| is_found).count();
    println!("{found} of {} pairs at 0.8 or above share a cluster", pairs.len());
    assert!(pairs.len() > 100 && found * 100 >= pairs.len() * 95);
}

#[test]
#[ignore = "needs the corpus and git"]
fn planted_twins_get_their_status_and_a_contradiction_gets_nothing() {
    let copy = tempfile::tempdir().unwrap();
    let (db, library) = (copy.path().join("copy.db"), copy.path().join("library"));
    fs::create_dir(&library).unwrap();
    let git = |arguments: &[&str]| {
        assert!(Command::new("git").args(arguments).current_dir(&library).status().unwrap().success())
    };
    git(&["init", "--quiet"]);
    let declaring =
        |status: &str, script: &[u8]| [format!("(set-info :status {status})\n").as_bytes(), script].concat();
    let known = |path: &PathBuf| {
        let original = fs::read(path).unwrap();
        let declares =
            |status: &&str| memchr::memmem::find(&original, format!(":status {status}").as_bytes()).is_some();
        let status = ["sat", "unsat"].into_iter().find(declares)?;
        Some((original, status, smtidx(&db, &["scramble", text(path)]).stdout))
    };
    let mut expected = Vec::new();
    let paths = scripts(&folder("non-incremental"));
    for (number, (original, status, twin)) in paths.iter().step_by(200).filter_map(known).enumerate() {
        let mut plant = |name: &str, before: Vec<u8>, after: Vec<u8>| {
            let path = library.join(format!("{number}-{name}.smt2"));
            fs::write(&path, before).unwrap();
            expected.push((path, after));
        };
        plant("original", original.clone(), original);
        plant("twin", declaring("unknown", &twin), declaring(if number == 0 { "unknown" } else { status }, &twin));
        if number == 0 {
            let contrary = declaring(if status == "sat" { "unsat" } else { "sat" }, &twin);
            plant("contrary", contrary.clone(), contrary);
        }
    }
    assert!(expected.len() > 50);
    smtidx(&db, &["build", text(&library)]);
    let patch = smtidx(&db, &["status", "--patch"]);
    assert_eq!(patch.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&patch.stderr).contains("0-contrary.smt2"));
    fs::write(copy.path().join("patch"), patch.stdout).unwrap();
    let assert_expected =
        || expected.iter().for_each(|(path, after)| assert!(fs::read(path).unwrap() == *after, "{path:?}"));
    git(&["apply", "../patch"]);
    assert_expected();
    git(&["apply", "--reverse", "../patch"]);
    smtidx(&db, &["status", "--apply"]);
    assert_expected();
}
