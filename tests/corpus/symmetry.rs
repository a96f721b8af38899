//! Problems that refinement cannot settle, checked against nauty's counts and generated cases.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::process::Command;

use fastrand::Rng;
use smtidx::{FormHash, Method, Normalizer};

fn exact_hash(script: &[u8]) -> FormHash {
    let form = Normalizer::new(Method::Equisat).normalize(script).unwrap();
    assert!(form.is_exact());
    form.hash()
}

/// Weber's encoding of a graph in graph6 format, shuffled: a constant for each vertex, and an
/// equation for each edge.
fn encode(graph6: &[u8], random: &mut Rng) -> String {
    let mut names: Vec<u8> = (0..graph6[0] - 63).collect();
    random.shuffle(&mut names);
    let bits = graph6[1..].iter().flat_map(|byte| (0..6).rev().map(move |bit| (byte - 63) >> bit & 1 == 1));
    let pairs = (0..names.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
    let mut edges: Vec<[usize; 2]> = pairs.zip(bits).filter_map(|(pair, is_edge)| is_edge.then_some(pair)).collect();
    random.shuffle(&mut edges);
    let declarations = (0..names.len()).map(|name| format!("(declare-fun v{name} () Bool)\n"));
    let equations = edges.iter_mut().map(|edge| {
        random.shuffle(edge);
        format!("(assert (= v{} v{}))\n", names[edge[0]], names[edge[1]])
    });
    declarations.chain(equations).chain(["(check-sat)\n".into()]).collect()
}

#[test]
#[ignore = "needs nauty"]
fn graphs_fall_into_as_many_classes_as_nauty_counts() {
    let mut random = Rng::with_seed(1);
    for (arguments, count) in [(&["8"][..], 12_346), (&["-c", "-d3", "-D3", "16"], 4_060)] {
        let output = Command::new("nauty-geng").args(arguments).output().expect("nauty-geng is on PATH");
        let mut classes = HashSet::new();
        for graph in output.stdout.split(|&byte| byte == b'\n').filter(|line| !line.is_empty()) {
            let [a, b] = [(); 2].map(|()| exact_hash(encode(graph, &mut random).as_bytes()));
            assert_eq!(a, b, "{}", String::from_utf8_lossy(graph));
            classes.insert(a);
        }
        assert_eq!(classes.len(), count);
    }
}

#[test]
#[ignore = "needs Python"]
fn each_hard_case_has_one_exact_form_of_its_own() {
    let mut names_by_hash = HashMap::new();
    for seed in 1..=5 {
        let folder = tempfile::tempdir().unwrap();
        let generator = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/hard_cases.py");
        assert!(
            Command::new("python3").arg(generator).arg(folder.path()).arg(seed.to_string()).status().unwrap().success()
        );
        for path in crate::scripts(folder.path()) {
            let name = path.file_name().unwrap().to_owned();
            assert_eq!(*names_by_hash.entry(exact_hash(&fs::read(&path).unwrap())).or_insert(name.clone()), name);
        }
        assert_eq!(names_by_hash.len(), 19, "seed {seed}");
    }
}
