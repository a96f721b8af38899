//! Seeded properties of the exact forms.

use std::io::Write;
use std::process::Command;

use fastrand::Rng;
use smtidx::{Method, Normalizer};

use crate::generator::Problem;
use crate::{EXACT_METHODS, form};

#[test]
fn names_order_and_notation_do_not_change_either_form() {
    let mut random = Rng::with_seed(1);
    for _ in 0..300 {
        let problem = Problem::random(&mut random);
        let [a, b] = [(); 2].map(|()| problem.write(&mut random, false));
        for method in EXACT_METHODS {
            assert_eq!(form(method, &a), form(method, &b), "{a}\n\n{b}");
        }
    }
}

#[test]
fn padding_does_not_change_the_equisat_form() {
    let mut random = Rng::with_seed(2);
    for _ in 0..300 {
        let problem = Problem::random(&mut random);
        let [plain, padded] = [false, true].map(|pads| problem.write(&mut random, pads));
        let expected = form(Method::Equisat, &plain);
        assert_eq!(form(Method::Equisat, &padded), expected, "{plain}\n\n{padded}");
        assert_eq!(form(Method::Equisat, &form(Method::Canonical, &padded)), expected, "{padded}");
    }
}

#[test]
fn a_form_does_not_depend_on_what_the_normalizer_did_before() {
    let mut random = Rng::with_seed(3);
    let mut reused = Normalizer::new(Method::Equisat);
    for _ in 0..100 {
        let script = Problem::random(&mut random).write(&mut random, true);
        reused.normalize(&script.as_bytes()[..script.len() / 2]).ok();
        assert_eq!(reused.normalize(script.as_bytes()).unwrap().text(), form(Method::Equisat, &script).as_bytes());
    }
}

#[test]
fn damaged_scripts_get_a_form_or_a_position_inside_them() {
    let mut random = Rng::with_seed(4);
    for _ in 0..1500 {
        let script = Problem::random(&mut random).write(&mut random, true).replace('(', "( ").replace(')', " )");
        let mut words: Vec<&str> = script.split(' ').collect();
        let [from, to] = [(); 2].map(|()| random.usize(..words.len()));
        words[to] = words[from];
        let script = words.join(" ");
        for method in EXACT_METHODS {
            match Normalizer::new(method).normalize(script.as_bytes()) {
                Ok(_) => drop(form(method, &script)),
                Err(error) => assert!(error.line as usize <= script.lines().count() + 1, "{error} in {script}"),
            }
        }
    }
}

fn z3_answers(script: &str) -> Vec<String> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(script.as_bytes()).unwrap();
    let output = Command::new("z3").args(["-T:2", "rlimit=200000"]).arg(file.path()).output().expect("z3 is on PATH");
    String::from_utf8_lossy(&output.stdout).lines().map(str::to_owned).collect()
}

#[test]
#[ignore = "needs z3"]
fn z3_answers_random_scripts_and_their_forms_alike() {
    let mut random = Rng::with_seed(5);
    let mut agreements = [0, 0];
    for _ in 0..120 {
        let script = Problem::random(&mut random).write(&mut random, true);
        let expected = z3_answers(&script);
        for method in EXACT_METHODS {
            let form = form(method, &script);
            for (answer, expected) in z3_answers(&form).iter().zip(&expected) {
                assert!(
                    !answer.contains("error") || answer.contains("limit") || answer.contains("canceled"),
                    "{answer} on\n{form}"
                );
                if let [Some(a), Some(b)] =
                    [answer, expected].map(|text| ["sat", "unsat"].iter().position(|word| word == text))
                {
                    assert_eq!(a, b, "{script}\n\n{form}");
                    agreements[a] += 1;
                }
            }
        }
    }
    assert!(agreements.iter().all(|&count| count > 50), "{agreements:?}");
}
