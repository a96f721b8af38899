//! The sort checker and the narrowest logics, held against z3 and cvc5.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use rayon::prelude::*;
use serde_json::Value;

use crate::{folder, scripts};

/// z3 checks the logic as it reads. cvc5 finds a nonlinear term only when it starts to solve.
const Z3: &[&str] = &["z3", "-T:5", "rlimit=1000"];
const CVC5: &[&str] = &["cvc5", "--lang=smt2", "--strings-exp", "--fp-exp", "--rlimit-per=3000", "--tlimit-per=300"];

static LIBRARY: LazyLock<Vec<Value>> = LazyLock::new(|| profiles(&folder("non-incremental")));

fn profiles(folder: &Path) -> Vec<Value> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_smtidx"));
    let output = command.args(["theories", "--quiet", "--format=json"]).arg(folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn text<'a>(row: &'a Value, key: &str) -> &'a str {
    row[key].as_str().unwrap_or_else(|| panic!("no {key} in {row}"))
}

/// The first error that a solver reports. Its remark that it does not know a logic's name is none.
fn complaint(solver: &[&str], script: impl AsRef<[u8]>) -> Option<String> {
    let file = tempfile::Builder::new().suffix(".smt2").tempfile().unwrap();
    fs::write(&file, script).unwrap();
    let output = Command::new(solver[0]).args(&solver[1..]).arg(file.path()).output().expect("the solver is on PATH");
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    printed.lines().find(|line| line.contains("(error") && !line.contains("limit exceeded")).map(str::to_owned)
}

#[test]
#[ignore = "needs the corpus and cvc5"]
fn every_file_sort_checks_or_cvc5_rejects_it_too() {
    assert_eq!(LIBRARY.len(), scripts(&folder("non-incremental")).len());
    for row in LIBRARY.iter().filter(|row| !row["error"].is_null()) {
        let script = fs::read(text(row, "path")).unwrap();
        assert!(complaint(&[CVC5, &["--parse-only"]].concat(), script).is_some(), "only smtidx rejects {row}");
    }
}

#[test]
#[ignore = "needs the corpus, z3 and cvc5"]
fn solvers_accept_the_narrowest_logic_in_every_family() {
    for solver in [Z3, CVC5] {
        let too_narrow = "(set-logic QF_LIA) (declare-const x Int) (assert (= (* x x) 4)) (check-sat)";
        assert!(complaint(solver, too_narrow).is_some(), "{} does not hold scripts to their logic", solver[0]);
    }
    // The smallest file for each change of logic in each family. A script whose logic stays is the original.
    let mut changed: Vec<&Value> = LIBRARY.iter().filter(|row| row["logic"] != row["narrowest_logic"]).collect();
    changed.sort_by_cached_key(|row| std::cmp::Reverse(fs::metadata(text(row, "path")).unwrap().len()));
    let sample: BTreeMap<_, _> = changed
        .into_iter()
        .map(|row| (["family", "logic", "narrowest_logic"].map(|key| text(row, key)), row))
        .collect();
    assert!(!sample.is_empty());
    sample.into_par_iter().for_each(|([_, logic, narrowest], row)| {
        let original = String::from_utf8_lossy(&fs::read(text(row, "path")).unwrap()).into_owned();
        let narrowed = original.replace(&format!("(set-logic {logic})"), &format!("(set-logic {narrowest})"));
        assert!(narrowed != original, "no set-logic found in {row}");
        for solver in [Z3, CVC5] {
            if let Some(error) = complaint(solver, &narrowed) {
                assert!(complaint(solver, &original).is_some(), "{}: {error} in {row}", solver[0]);
            }
        }
    });
}
