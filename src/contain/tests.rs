//! The search against brute force, on scripts whose queries are small graphs.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::Steps;
use super::subject::Subject;
use super::sweep::{Goal, sweep};

const VERTICES: usize = 5;

/// `(< a b)` if it is directed, and else `(distinct a b)` with `a` the lower.
type Edge = (bool, usize, usize);
type Graph = BTreeSet<Edge>;

fn edge(is_directed: bool, a: usize, b: usize) -> Edge {
    if is_directed { (true, a, b) } else { (false, a.min(b), a.max(b)) }
}

/// A script with `push`, `pop` and assumptions, and the edges at each of its queries.
fn random_script(rng: &mut Rng, commands: usize) -> (Subject, Vec<Graph>) {
    let mut text: String = (0..VERTICES).map(|vertex| format!("(declare-const v{vertex} Int)\n")).collect();
    let (mut levels, mut queries) = (vec![Graph::new()], Vec::new());
    for left in (0..commands).rev() {
        let new = edge(rng.u8(..4) == 0, rng.usize(..VERTICES), rng.usize(..VERTICES));
        let term = format!("({} v{} v{})", if new.0 { "<" } else { "distinct" }, new.1, new.2);
        let mut top = levels.pop().unwrap();
        text += &match if left == 0 { 0 } else { rng.u8(..10) } {
            0 => {
                queries.push(top.clone());
                "(check-sat)\n".into()
            }
            1 => {
                queries.push(top.iter().copied().chain([new]).collect());
                format!("(check-sat-assuming ({term}))\n")
            }
            2 => {
                levels.push(top.clone());
                "(push 1)\n".into()
            }
            3 if !levels.is_empty() => {
                top = levels.pop().unwrap();
                "(pop 1)\n".into()
            }
            _ => {
                top.insert(new);
                format!("(assert {term})\n")
            }
        };
        levels.push(top);
    }
    (Subject::read(text.as_bytes()).unwrap(), queries)
}

fn lies_in(inner: &Graph, outer: &Graph, images: &mut Vec<usize>) -> bool {
    if images.len() == VERTICES {
        return inner.iter().all(|&(is_directed, a, b)| outer.contains(&edge(is_directed, images[a], images[b])));
    }
    let free: Vec<usize> = (0..VERTICES).filter(|vertex| !images.contains(vertex)).collect();
    free.into_iter().any(|image| {
        images.push(image);
        let is_found = lies_in(inner, outer, images);
        images.pop();
        is_found
    })
}

#[test]
fn the_search_finds_what_brute_force_finds() {
    let mut rng = Rng::with_seed(1);
    let mut outcomes = [0; 2];
    for round in 0..1500 {
        let (inner, outer) = (random_script(&mut rng, 12), random_script(&mut rng, 30));
        let inner = if round % 4 == 0 { &outer } else { &inner };
        let [queries, wanted] =
            [inner, &outer].map(|script| (0..script.1.len() as u32).filter(|_| rng.bool()).collect::<Vec<_>>());
        let all = queries.iter().flat_map(|&query| wanted.iter().map(move |&partner| (query, partner)));
        let expected: Vec<_> =
            all.filter(|&(a, b)| lies_in(&inner.1[a as usize], &outer.1[b as usize], &mut Vec::new())).collect();
        outcomes[0] += expected.len();
        outcomes[1] += queries.len() * wanted.len() - expected.len();
        for goal in [Goal::EachInner, Goal::EachOuter, Goal::Equal] {
            let mut expected = expected.clone();
            expected.retain(|&(a, b)| goal != Goal::Equal || inner.1[a as usize].len() == outer.1[b as usize].len());
            let (wanted, mut steps) = (wanted.iter().copied().collect(), Steps(u64::MAX));
            let swept = sweep([&inner.0, &outer.0], &queries, wanted, goal, &mut steps, Steps(u64::MAX));
            assert!(swept.exhausted.is_empty() && swept.pairs.iter().all(|pair| expected.contains(pair)), "{round}");
            let served = |pairs: &[(u32, u32)]| -> BTreeSet<u32> {
                pairs.iter().map(|pair| if goal == Goal::EachOuter { pair.1 } else { pair.0 }).collect()
            };
            assert_eq!(served(&swept.pairs), served(&expected), "{round}");
        }
    }
    assert!(outcomes.iter().all(|&count| count > 1000), "{outcomes:?}");
}
