//! What forms look like, and how large they get.

use smtidx::{Method, Normalizer};

use crate::generator::Problem;
use crate::{EXACT_METHODS, form};

#[test]
fn equisat_keeps_only_the_problem() {
    let script =
        "(set-option :produce-models true) (set-logic QF_LRA) (declare-const unused Bool) (declare-const width Real)
        (assert (! (> width 2) :named goal)) (check-sat) (get-model) (exit)";
    assert_eq!(
        form(Method::Equisat, script),
        "(set-logic ALL)\n(declare-fun x1 () Real)\n(assert (< 2.0 x1))\n(check-sat)\n"
    );
}

#[test]
fn canonical_keeps_what_a_solver_session_needs() {
    let script = "(set-option :produce-unsat-cores true) (set-logic UFLIA) (declare-fun f (Int) Int)
        (assert (! (forall ((n Int)) (! (> (f n) n) :pattern ((f n)) :qid grows)) :named axiom))
        (check-sat) (get-value (axiom (f 1)))";
    let expected = "(set-option :produce-unsat-cores true)\n(set-logic UFLIA)\n(declare-fun f1 (Int) Int)\n\
        (assert (! (forall ((v1 Int)) (! (< v1 (f1 v1)) :pattern ((f1 v1)) :qid grows)) :named n1))\n\
        (check-sat)\n(get-value (n1 (f1 1)))\n";
    assert_eq!(form(Method::Canonical, script), expected);
    let named = Normalizer::new(Method::Canonical).with_names().normalize(script.as_bytes()).unwrap();
    assert_eq!(named.names(), [("f1".into(), "f".into()), ("n1".into(), "axiom".into())]);
}

#[test]
fn options_and_messages_leave_the_rest_of_a_canonical_form_alone() {
    let mut random = fastrand::Rng::with_seed(7);
    let extra = "(set-option :timeout 5)\n(echo \"start\")\n";
    for _ in 0..30 {
        let script = Problem::random(&mut random).write(&mut random, false);
        assert_eq!(
            form(Method::Canonical, &format!("{extra}{script}")),
            extra.to_owned() + &form(Method::Canonical, &script)
        );
    }
}

#[test]
fn difference_logic_keeps_constants_on_the_right() {
    for operator in ["<", ">", "<=", ">=", "=", "distinct"] {
        for constant in ["3", "(- 3)", "4", "17"] {
            let script = format!(
                "(set-logic QF_IDL) (declare-const a Int) (declare-const b Int) (assert ({operator} (- a b) {constant}))"
            );
            assert!(
                form(Method::Canonical, &script).ends_with(&format!("(assert ({operator} (- x1 x2) {constant}))\n")),
                "{script}"
            );
        }
    }
}

#[test]
fn lets_stay_inside_annotations_and_out_of_lists() {
    let long = "(f (f (f (f (f (f (f (f (f (f x))))))))))";
    let script = format!(
        "(declare-fun f (Int) Int) (declare-const x Int)
        (assert (forall ((x Int)) (! (= {long} (- {long})) :pattern ({long} (- {long})))))
        (check-sat-assuming ((= {long} 1) (= {long} 2))) (get-value ({long} (* {long} {long})))"
    );
    let text = form(Method::Canonical, &script);
    for expected in ["(! (let ((t1 (f1", ":pattern ((f1", "(check-sat-assuming ((=", "(get-value ((f1"] {
        assert!(text.contains(expected), "{expected} in {text}");
    }
}

#[test]
fn a_shared_label_is_defined_once() {
    let script = "(declare-const p Bool) (assert (let ((a (! p :named n))) (or a (not a)))) (assert n) (check-sat)";
    assert_eq!(form(Method::Canonical, script).matches(":named").count(), 1);
}

#[test]
fn a_form_with_nothing_left_is_still_a_script() {
    assert_eq!(form(Method::Canonical, "(set-info :status sat)"), "(exit)\n");
}

#[test]
fn global_declarations_may_follow_messages_and_a_reset() {
    let script = "(check-sat) (reset) (get-info :version) (set-option :global-declarations true)
        (declare-const p Bool) (reset-assertions) (assert p) (check-sat)";
    for method in EXACT_METHODS {
        assert!(form(method, script).contains("true)\n") && form(method, script).contains("(assert x1)"));
    }
}

#[test]
fn generated_names_avoid_undeclared_symbols() {
    let text = form(Method::Equisat, "(declare-const a Int) (assert (< a x1 t1_))");
    assert!(text.contains("(< x1__ x1 t1_)"), "{text}");
}

#[test]
fn definitions_follow_the_recursive_functions_that_they_use() {
    let script = "(push 1) (define-funs-rec ((even ((n Int)) Bool) (odd ((n Int)) Bool))
        ((or (= n 0) (odd (- n 1))) (and (> n 0) (even (- n 1)))))
        (define-fun both ((n Int)) Bool (and (even n) (odd n))) (assert (both 3)) (check-sat)";
    for method in EXACT_METHODS {
        let text = form(method, script);
        let places =
            ["(push 1)", "(define-funs-rec", "(define-fun ", "(assert"].map(|command| text.find(command).unwrap());
        assert!(places.is_sorted(), "{text}");
    }
}

#[test]
fn higher_order_scripts_keep_a_higher_order_logic() {
    let declarations = "(set-logic HO_UF) (declare-fun f (Bool) Bool) (declare-fun g (Bool) Bool)";
    assert!(form(Method::Equisat, &format!("{declarations} (assert (= f g))")).starts_with("(set-logic HO_ALL)"));
    assert!(form(Method::Equisat, &format!("{declarations} (assert (f (g true)))")).starts_with("(set-logic ALL)"));
    let without_logic = "(declare-fun f (Int Int) Int) (assert (= (f 1) (f 2)))";
    assert!(form(Method::Equisat, without_logic).starts_with("(set-logic HO_ALL)"));
}

#[test]
fn deep_terms_need_no_stack() {
    let depth = 200_000;
    let nests =
        [("(not ", ")"), ("(forall ((p Bool)) (or p ", "))"), ("(let ((p (xor p p))) ", ")"), ("(! ", " :weight 1)")];
    for (opening, closing) in nests {
        let script = format!("(declare-const p Bool) (assert {}p{})", opening.repeat(depth), closing.repeat(depth));
        for method in EXACT_METHODS {
            assert!(form(method, &script).len() < 3 * script.len());
        }
    }
}

#[test]
fn shared_terms_and_sorts_are_never_expanded() {
    let terms: String = (1..300).map(|n| format!("(define-fun t{n} () Int (+ t{0} t{0}))", n - 1)).collect();
    let queries: String = (0..300).map(|n| format!("(push 1) (assert (> t299 {n})) (check-sat) (pop 1)")).collect();
    let sorts: String = (1..300).map(|n| format!("(define-sort A{n} () (Array A{0} A{0}))", n - 1)).collect();
    let scripts = [
        format!("(declare-const t0 Int) {terms} {queries}"),
        format!("(define-sort A0 () Int) {sorts} (declare-const a A299) (assert (forall ((b A299)) (= a b)))"),
    ];
    for script in scripts {
        for method in EXACT_METHODS {
            assert!(form(method, &script).len() < 3 * script.len());
        }
    }
}

#[test]
fn a_spent_budget_gives_an_inexact_form_of_the_same_problem() {
    let declarations: String = (0..40).map(|n| format!("(declare-const p{n} Bool)")).collect();
    let ring: String = (0..40).map(|n| format!("(assert (xor p{n} p{}))", (n + 1) % 40)).collect();
    let script = declarations + &ring;
    let hasty = Normalizer::new(Method::Equisat).with_budget(0).normalize(script.as_bytes()).unwrap();
    assert!(!hasty.is_exact());
    assert_eq!(form(Method::Equisat, str::from_utf8(hasty.text()).unwrap()), form(Method::Equisat, &script));
}

#[test]
fn a_sort_parameter_is_declared_as_the_script_does_since_no_spelling_suits_both_solvers() {
    for command in ["declare-type-var", "declare-sort-parameter"] {
        let script = format!("({command} A) (declare-fun id (A) A) (assert (= (id 1) 1)) (check-sat)");
        let form = smtidx::Normalizer::new(smtidx::Method::Canonical).normalize(script.as_bytes()).unwrap();
        assert!(form.text().starts_with(format!("({command} ").as_bytes()));
    }
}
