//! Scripts that are refused, with the place and the cause.

use smtidx::{Method, Normalizer};

#[test]
fn errors_name_line_column_and_cause() {
    let cases = [
        ("; nothing\n", "1:1: the file is empty"),
        ("(assert true)\r\n(assert (not", "2:13: the file is truncated"),
        ("(assert true)\r(assert \"open)", "2:9: the file is truncated: this string literal"),
        ("(declare-const |é| Int) )", "1:25: expected a command"),
        ("(benchmark old :logic QF_UF)", "1:1: this is SMT-LIB 1"),
        ("(declare-const x Int)\n(declare-const x Int)\n(define-fun x () Int 1)", "3:13: `x` is already declared"),
        ("(push 1) (declare-const x Bool) (pop 1) (assert x)", "1:49: `x` is used after `pop`"),
        ("(check-sat) (set-option :global-declarations true)", "1:13: `:global-declarations` must be set before"),
        ("(set-option :global-declarations |true|)", "1:1: `:global-declarations` takes `true` or `false`"),
        ("(define-fun sqrt ((a Int)) Int 1)\n(assert (= 1 (sqrt 4.0)))", "2:14: cannot tell which declaration"),
        ("(define-fun abs ((a Int)) Int 1)\n(assert (= 1 (abs 4.0)))", "2:14: cannot tell which declaration"),
        ("(declare-fun pi (Int) Real)\n(assert (< 3 pi))", "2:14: cannot tell which declaration"),
        (
            "(declare-const const (Array Int Int))\n(assert (= const ((as const (Array Int Int)) 1)))",
            "2:19: cannot tell",
        ),
        ("(declare-fun exp (Int) Int) (reset-assertions)\n(assert (= 1 (exp 0)))", "2:15: `exp` is used after"),
        ("(pop 1)", "1:1: `pop` closes more levels"),
        ("(push 4000000000)", "1:1: `push` opens more than the limit"),
        ("(assert (= (_ bv0 4000000000) #b0))", "1:12: a bit-vector is wider than the limit"),
        ("(declare-fun f (Int) Int) (assert (f 1 2))", "1:35: `f` takes 1 arguments, not 2"),
        ("(set-info :status maybe)", "1:19: the status `maybe`"),
        ("(assert-soft false)", "1:1: the command `assert-soft` is not supported"),
        ("(declare-datatype L ((a) (b)))\n(assert (let ((a b)) (is-a a)))", "2:23: cannot tell which declaration"),
        ("(declare-datatype L ((a) (b)))\n(assert (let ((a b)) ((_ is a) a)))", "2:29: cannot tell which declaration"),
        ("(declare-datatype L ((a) (b)))\n(assert (let ((a b)) (match b ((a false) (b true)))))", "2:33: cannot tell"),
    ];
    for (script, expected) in cases {
        let error = Normalizer::new(Method::Equisat).normalize(script.as_bytes()).expect_err(script).to_string();
        assert!(error.starts_with(expected), "{script}: {error}");
    }
}
