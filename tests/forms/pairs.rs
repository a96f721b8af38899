//! Pairs of scripts that must, or must never, share a form.

use smtidx::Method;

use crate::form;

fn check_pairs(text: &str) -> usize {
    let cases: Vec<&str> = text.split("\n== ").skip(1).collect();
    for case in &cases {
        let (title, scripts) = case.split_once('\n').unwrap();
        let (a, b) = scripts.split_once("\n--\n").unwrap();
        match title.split_once(' ').unwrap().0 {
            "same" => assert_eq!(form(Method::Equisat, a), form(Method::Equisat, b), "{title}"),
            "alike" => {
                for method in crate::EXACT_METHODS {
                    assert_eq!(form(method, a), form(method, b), "{title} under {method}");
                }
            }
            "different" => {
                for method in [Method::Equisat, Method::Canonical, Method::Pattern, Method::Weber] {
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
