//! Every real script has an exact form, and its scrambles have the same.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use rayon::prelude::*;
use smtidx::{Form, Method, Normalizer, Status};

use crate::{folder, scripts};

fn exact_form(normalizer: &mut Normalizer, path: &Path) -> Form {
    let form =
        normalizer.normalize(&fs::read(path).unwrap()).unwrap_or_else(|error| panic!("{}:{error}", path.display()));
    assert!(form.is_exact(), "{} is inexact", path.display());
    form
}

fn equisat() -> Normalizer {
    Normalizer::new(Method::Equisat)
}

#[test]
#[ignore = "needs the corpus"]
fn library_forms_are_exact_and_no_class_has_two_statuses() {
    let paths = scripts(&folder("non-incremental"));
    let forms = paths.par_iter().map_init(equisat, |normalizer, path| {
        let form = exact_form(normalizer, path);
        (form.hash(), form.statuses().first().copied().filter(|&status| status != Status::Unknown), path)
    });
    let mut classes = HashMap::new();
    for (hash, status, path) in forms.collect::<Vec<_>>() {
        let known: &mut Option<Status> = classes.entry(hash).or_default();
        assert!(known.zip(status).is_none_or(|(a, b)| a == b), "{} contradicts its class", path.display());
        *known = known.or(status);
    }
    // A separate prototype, with most of the rules, found this many.
    assert!(paths.len() - classes.len() >= 1845, "{} duplicates", paths.len() - classes.len());
}

#[test]
#[ignore = "needs the corpus"]
fn official_scrambles_have_the_form_of_their_original() {
    for seed in fs::read_dir(folder("scrambled")).unwrap().map(|entry| entry.unwrap().path()) {
        scripts(&seed).par_iter().for_each_init(equisat, |normalizer, path| {
            let original = folder("non-incremental").join(path.strip_prefix(&seed).unwrap());
            assert!(
                exact_form(normalizer, path).text() == exact_form(normalizer, &original).text(),
                "{}",
                path.display()
            );
        });
    }
}

#[test]
#[ignore = "needs the corpus"]
fn forms_read_back_as_themselves() {
    let mut paths = [scripts(&folder("incremental")), scripts(&folder("mariposa"))].concat();
    paths.extend(scripts(&folder("non-incremental")).into_iter().step_by(11));
    for method in [Method::Equisat, Method::Canonical] {
        paths.par_iter().for_each_init(
            || Normalizer::new(method),
            |normalizer, path| {
                let form = exact_form(normalizer, path);
                assert!(
                    normalizer.normalize(form.text()).unwrap().text() == form.text(),
                    "{method} of {}",
                    path.display()
                );
            },
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn nearly_all_of_the_solvers_own_tests_are_read() {
    let paths = scripts(&folder("suites"));
    for method in [Method::Equisat, Method::Canonical] {
        let is_read = |normalizer: &mut Normalizer, path: &std::path::PathBuf| {
            let Ok(form) = normalizer.normalize(&fs::read(path).unwrap()) else { return false };
            let again = normalizer.normalize(form.text());
            assert!(again.is_ok_and(|again| again.text() == form.text()), "{method} of {}", path.display());
            true
        };
        let read = paths.par_iter().map_init(|| Normalizer::new(method), is_read).filter(|&is_read| is_read).count();
        assert!(read * 100 >= paths.len() * 98, "{method} reads {read} of {}", paths.len());
    }
}
