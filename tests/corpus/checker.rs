//! `explain` and its checker on real scripts. With `--nocapture` the tests print their figures.

use std::path::Path;
use std::process::Command;

use rayon::prelude::*;
use serde_json::Value;

use crate::{folder, scripts};

pub fn explain(a: &Path, b: &Path) -> Value {
    let output = Command::new(env!("CARGO_BIN_EXE_smtidx")).args(["explain", "--format=json"]).args([a, b]).output();
    let output = output.unwrap();
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{a:?} {b:?}: {output:?}"))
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
