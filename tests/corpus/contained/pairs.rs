//! The pairs that a separate matcher found.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs::{self, File};
use std::io::read_to_string;

use flate2::read::GzDecoder;
use rayon::prelude::*;

use super::{Library, statuses};
use crate::checker::explain;
use crate::{folder, scripts};

/// The inner and the outer path of each pair of one kind.
fn listed(kind: &str) -> Vec<[String; 2]> {
    let table = File::open(folder("expected").join("contained.tsv.gz")).unwrap();
    let table = read_to_string(GzDecoder::new(table)).unwrap();
    let rows = table.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    rows.filter(|row| row[2] == kind).map(|row| [row[0].into(), row[1].into()]).collect()
}

#[test]
#[ignore = "needs the corpus"]
fn contained_pairs_are_proved_and_lookalikes_are_not() {
    let root = folder("non-incremental");
    let is_proved = |[a, b]: &&[String; 2]| explain(&root.join(a), &root.join(b))["contained"] == "a_in_b";
    let lookalikes = listed("lookalike");
    assert!(!lookalikes.is_empty());
    assert_eq!(lookalikes.iter().find(is_proved), None);
    let sample: Vec<_> = listed("contained").into_iter().step_by(20).collect();
    let proved = sample.par_iter().filter(is_proved).count();
    println!("{proved} of {} contained pairs are proved", sample.len());
    assert!(sample.len() > 500 && proved * 100 >= sample.len() * 99);
}

#[test]
#[ignore = "needs the corpus"]
fn hidden_statuses_are_recovered_and_none_wrongly() {
    let (root, library, mut rng) = (folder("non-incremental"), Library::new(), fastrand::Rng::with_seed(1));
    let (mut declared, mut hidden) = (HashMap::new(), HashSet::new());
    for path in scripts(&root) {
        let name = path.strip_prefix(&root).unwrap().to_str().unwrap().to_owned();
        let mut script = String::from_utf8_lossy(&fs::read(&path).unwrap()).into_owned();
        if let [status @ ("sat" | "unsat")] = statuses(&script)[..] {
            declared.insert(name.clone(), status.to_owned());
            if rng.bool() {
                script = script.replace(&format!("(set-info :status {status}"), "(set-info :status unknown");
                hidden.insert(name.clone());
            }
        }
        library.write(&name, script);
    }
    let settled = library.settle();
    let recovered: Vec<_> = settled.iter().filter(|((name, _), _)| hidden.contains(name)).collect();
    recovered.iter().for_each(|((name, _), status)| assert_eq!(*status, &declared[name], "{name}"));
    let shows = |name: &String, status| !hidden.contains(name) && declared.get(name).is_some_and(|own| own == status);
    let mut given = BTreeSet::new();
    for [inner, outer] in listed("contained") {
        given.extend(shows(&inner, "unsat").then(|| outer.clone()));
        given.extend(shows(&outer, "sat").then_some(inner));
    }
    given.retain(|name| hidden.contains(name) || !declared.contains_key(name));
    println!(
        "{} of {} hidden statuses are recovered, and {} unknown ones settled; the pairs give {} in all",
        recovered.len(),
        hidden.len(),
        settled.len() - recovered.len(),
        given.len()
    );
    assert!(given.len() > 100);
    given.retain(|name| !settled.contains_key(&(name.clone(), 0)));
    assert_eq!(given, BTreeSet::new());
}
