//! `explain` and its checker on real scripts. With `--nocapture` the tests print their figures.

use std::io::read_to_string;
use std::path::{Path, PathBuf};
use std::process::Command;

use flate2::read::GzDecoder;
use rayon::prelude::*;
use serde_json::Value;

use crate::{folder, scripts};

fn explain(a: &Path, b: &Path) -> Value {
    let output = Command::new(env!("CARGO_BIN_EXE_smtidx")).args(["explain", "--format=json"]).args([a, b]).output();
    let output = output.unwrap();
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{a:?} {b:?}: {output:?}"))
}

/// The pairs of one kind that a separate matcher has listed.
fn listed(kind: &str) -> Vec<[PathBuf; 2]> {
    let table = GzDecoder::new(std::fs::File::open(folder("expected").join("contained.tsv.gz")).unwrap());
    let (table, library) = (read_to_string(table).unwrap(), folder("non-incremental"));
    let rows = table.lines().filter_map(|line| line.strip_suffix(kind)?.strip_suffix('\t')?.split_once('\t'));
    rows.map(|(a, b)| [library.join(a), library.join(b)]).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn contained_pairs_are_proved_and_lookalikes_are_not() {
    let is_proved = |[a, b]: &&[PathBuf; 2]| explain(a, b)["contained"] == "a_in_b";
    let (contained, lookalikes) = (listed("contained"), listed("lookalike"));
    assert!(!lookalikes.is_empty());
    assert_eq!(lookalikes.iter().find(is_proved), None);
    let sample: Vec<_> = contained.into_iter().step_by(10).collect();
    let proved = sample.par_iter().filter(is_proved).count();
    println!("{proved} of {} contained pairs are proved", sample.len());
    assert!(sample.len() > 1000 && proved * 100 >= sample.len() * 99);
}

#[test]
#[ignore = "needs the corpus"]
fn the_checker_verifies_the_official_scrambles() {
    let scrambles = folder("scrambled/seed1");
    scripts(&scrambles).par_iter().for_each(|scramble| {
        let original = folder("non-incremental").join(scramble.strip_prefix(&scrambles).unwrap());
        let explanation = explain(&original, scramble);
        assert_eq!(explanation["verified"], true, "{original:?}: {}", explanation["not_verified"]);
    });
}
