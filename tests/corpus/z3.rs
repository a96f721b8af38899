//! z3 answers an equisat form as it answers the original.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use rayon::prelude::*;
use smtidx::{Method, Normalizer};

use crate::{folder, scripts};

/// What z3 prints within a second, and whether it complained about the script.
fn z3(path: &Path) -> (Vec<String>, bool) {
    let output = Command::new("z3").arg("-T:1").arg(path).output().expect("z3 is on PATH");
    let text = String::from_utf8_lossy(&output.stdout);
    let answers = text.lines().filter(|line| ["sat", "unsat", "unknown"].contains(line)).map(str::to_owned);
    (answers.collect(), text.contains("(error"))
}

/// How many queries z3 decided for both the script and its form.
fn agreements(path: &PathBuf) -> usize {
    let form = Normalizer::new(Method::Equisat).normalize(&fs::read(path).unwrap()).unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, form.text()).unwrap();
    let ((expected, was_refused), (answers, is_refused)) = (z3(path), z3(file.path()));
    if was_refused {
        return 0;
    }
    assert!(!is_refused, "z3 refuses the form of {}", path.display());
    let decided = answers.iter().zip(&expected).filter(|(a, b)| *a != "unknown" && *b != "unknown");
    decided.inspect(|(answer, expected)| assert_eq!(answer, expected, "{}", path.display())).count()
}

#[test]
#[ignore = "needs the corpus and z3"]
fn forms_are_answered_as_their_originals_in_every_logic() {
    let logics = ["non-incremental", "incremental"].into_iter().flat_map(|name| fs::read_dir(folder(name)).unwrap());
    let logics: Vec<PathBuf> = logics.map(|entry| entry.unwrap().path()).collect();
    let is_decided = |logic: &&PathBuf| {
        let mut paths = scripts(logic);
        paths.sort_by_cached_key(|path| fs::metadata(path).unwrap().len());
        // The smallest, and one a quarter of the way up.
        paths.iter().step_by(paths.len().div_ceil(4)).take(2).map(agreements).sum::<usize>() > 0
    };
    let decided = logics.par_iter().filter(is_decided).count();
    assert!(decided * 2 > logics.len(), "z3 decided a query in only {decided} of {} logics", logics.len());
}
