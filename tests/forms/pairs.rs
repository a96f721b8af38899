//! Pairs of scripts that must, or must never, share a form.

use smtidx::Method;

use crate::{METHODS, form};

fn check_pairs(text: &str) -> usize {
    let cases: Vec<&str> = text.split("\n== ").skip(1).collect();
    for case in &cases {
        let (title, scripts) = case.split_once('\n').unwrap();
        let (a, b) = scripts.split_once("\n--\n").unwrap_or((scripts, ""));
        match title.split_once(' ').unwrap().0 {
            // The answers are checked where z3 is at hand.
            "read" | "sat" | "unsat" => METHODS.into_iter().for_each(|method| drop(form(method, a))),
            "same" => assert_eq!(form(Method::Equisat, a), form(Method::Equisat, b), "{title}"),
            "alike" => {
                for method in crate::EXACT_METHODS {
                    assert_eq!(form(method, a), form(method, b), "{title} under {method}");
                }
            }
            "different" | "apart" => {
                for method in METHODS {
                    assert_ne!(form(method, a), form(method, b), "{title} under {method}");
                }
            }
            _ => panic!("unknown verdict in {title}"),
        }
    }
    cases.len()
}

#[test]
fn basic_pairs_come_out_right() {
    assert_eq!(check_pairs(include_str!("../cases/pairs.txt")), 24);
}

#[test]
fn pairs_at_the_edges_of_the_language_come_out_right() {
    assert!(check_pairs(include_str!("../cases/edges.txt")) > 20);
}

#[test]
fn the_dialects_that_tools_write_come_out_right() {
    assert_eq!(check_pairs(include_str!("../cases/dialects.txt")), 21);
    assert!(check_pairs(include_str!("../cases/extensions.txt")) > 20);
}
