//! The paper's running example, step by step.

use super::*;
use crate::normal::{Method, Normalizer};
use crate::term::{Reading, read};

/// Figure 1.
const DECLARATIONS: &str = "(set-logic QF_UFLIA) (declare-fun f (Int) Int) (declare-const v Int)
    (declare-const w Int) (declare-const x Int) (declare-const y Int) (declare-const z Int)";
const ASSERTIONS: [&str; 6] = [
    "(>= (+ (f x) y) (- v 12))",
    "(< (+ x y) (* x z))",
    "(>= (+ (f y) x) (- w 12))",
    "(< (+ y x) (* x x))",
    "(< (+ x y) (* y y))",
    "(< (+ y x) (* y v))",
];

fn example() -> String {
    format!("{DECLARATIONS} {} (check-sat)", ASSERTIONS.map(|term| format!("(assert {term})")).join(" "))
}

#[test]
fn the_first_sort_gives_figure_4_and_the_names_of_figure_5() {
    let (mut pool, text) = (Pool::default(), example());
    let script = read(text.as_bytes(), Reading::Shared, &mut pool).unwrap();
    let outline = Outline::of(&mut pool, &script, Keep::Everything);
    let live = pool.reachable([outline.root]);
    let written: Vec<Id> = script.commands[7..13].iter().filter_map(|command| command.action.node()).collect();
    let classes = |sorted: &Formulas| -> Vec<Vec<usize>> {
        let number = |formula: &Formula| written.iter().position(|&root| root == formula.root).unwrap() + 1;
        sorted.formulas[..6]
            .chunk_by(|a, b| a.class == b.class)
            .map(|class| class.iter().map(number).collect())
            .collect()
    };

    let mut sorted = Formulas::by_pattern(&mut pool, &outline, &live, text.len()).unwrap();
    assert_eq!(classes(&sorted), [[2, 6], [4, 5], [1, 3]]);

    // The text has super-patterns reverse the last class, though Figure 5 does not show it.
    let ranks = roles::super_pattern_ranks(&sorted.formulas, pool.len());
    sorted.sort_classes(&mut pool, &ranks);
    assert_eq!(classes(&sorted), [[2, 6], [4, 5], [3, 1]]);

    let names: Vec<&[u8]> = symbols_in_order(&pool, &outline).into_iter().map(|symbol| pool.text(symbol)).collect();
    assert_eq!(names, [b"x", b"y", b"z", b"v", b"f", b"w"]);
}

#[test]
fn the_second_sort_reorders_the_middle_class_of_figure_5() {
    let form = Normalizer::new(Method::Pattern).normalize(example().as_bytes()).unwrap();
    let text = String::from_utf8(form.text).unwrap();
    assert_eq!(
        text.lines().filter(|line| line.starts_with("(assert")).collect::<Vec<_>>(),
        [
            "(assert (< (+ X1 X2) (* X1 X3)))",
            "(assert (< (+ X2 X1) (* X2 X4)))",
            "(assert (< (+ X1 X2) (* X2 X2)))",
            "(assert (< (+ X2 X1) (* X1 X1)))",
            "(assert (>= (+ (X5 X1) X2) (- X4 12)))",
            "(assert (>= (+ (X5 X2) X1) (- X6 12)))",
        ]
    );
}
