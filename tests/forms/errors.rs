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
        ("(declare-fun f (Int) Bool) (reset-assertions)\n(declare-fun f (Real) Bool)", "2:14: z3 keeps an earlier `f`"),
        ("(declare-const |a\0b| Int)", "1:18: z3 ends a name or a string at the character U+0000"),
        ("(assert (= \"a\0b\" \"a\"))", "1:14: z3 ends a name or a string"),
        ("(assert (= \"\\u0100\" \"\"))\n(set-option :encoding ascii)", "2:1: under this `:encoding`"),
        ("(declare-fun |!| (Bool) Bool)", "1:14: z3 takes an application of `|!|`"),
        ("(declare-datatype L ((a) (b (c L))))\n(assert (match a ((a true) ((b |_|) true))))", "2:31: z3 takes `|_|`"),
        ("(push) (declare-rel R ()) (rule R) (pop)\n(declare-rel R ())", "2:14: z3's rules may take this `R`"),
        ("(push) (declare-var x Int) (pop)\n(declare-const x Int)", "2:16: z3's rules may take this `x`"),
        ("(assert (let ((select 0))\n((lambda ((x Bool)) x) true)))", "2:1: z3 takes this application"),
        ("(declare-fun select (Int) Int) (declare-const b (Array Int Bool))\n(assert (b 1))", "2:9: z3 takes this"),
        ("(pop 1)", "1:1: `pop` closes more levels"),
        ("(push 4000000000)", "1:1: `push` opens more than the limit"),
        ("(assert (= (_ bv0 4000000000) #b0))", "1:12: a bit-vector is wider than the limit"),
        ("(declare-fun f (Int) Int) (assert (f 1 2))", "1:35: `f` takes 1 arguments, not 2"),
        ("(set-info :status maybe)", "1:19: the status `maybe`"),
        ("(include \"more.smt2\")", "1:1: the command `include` is not supported"),
        ("(declare-const x Int)\n(prove (= x x))", "2:1: this is TIP"),
        ("(set-logic LIA) (synth-fun f () Int)", "1:17: this is SyGuS"),
        ("(declare-const a\u{200b}b Int)", "1:17: the invisible character U+200B"),
        ("(assert (= 1 (choice ((x Int)) (> x 0))))", "1:14: the binder `choice` is not supported"),
        ("(assert (= 1 (sum ((x Int)) x)))", "1:14: the binder `sum` is not supported"),
        ("(assert (> pi2 0)) (declare-const pi2 Real)", "1:35: `pi2` is declared after its first use"),
        ("(declare-const |-1| Int) (assert (= -1 0))", "1:37: solvers disagree on whether `-1`"),
        ("(declare-const x Real) (assert (= x (root-obj (+ x y) 1)))", "1:37: `root-obj` takes a polynomial"),
        ("(assert true) ; note\r(assert false)\n(check-sat)", "1:15: a lone carriage return"),
        ("(declare-const |a\\| Int)", "1:18: solvers disagree on whether `\\|`"),
        ("(declare-const k Int) (set-option :goal k)", "1:41: cannot tell whether `k`"),
        ("(declare-datatype L ((a) (b)))\n(assert (let ((a b)) (is-a a)))", "2:23: cannot tell which declaration"),
        ("(declare-datatype L ((a) (b)))\n(assert (let ((a b)) ((_ is a) a)))", "2:29: cannot tell which declaration"),
        ("(declare-datatype L ((a) (b)))\n(assert (let ((a b)) (match b ((a false) (b true)))))", "2:33: cannot tell"),
    ];
    for (script, expected) in cases {
        let error = Normalizer::new(Method::Equisat).normalize(script.as_bytes()).expect_err(script).to_string();
        assert!(error.starts_with(expected), "{script}: {error}");
    }
}

/// In each, some solver takes a name for the user's where another reading takes it for an operator or a sort.
#[test]
fn a_name_whose_meaning_is_in_doubt_refuses_the_script() {
    let scripts = [
        "(declare-sort U 0) (declare-fun seq.prefixof (U U) Bool) (assert (seq.prefixof (seq.unit 1) (seq.unit 2)))",
        "(declare-fun union ((Seq Int) (Seq Int)) Bool) (declare-const s (Set Int)) (assert (= s (union s s)))",
        r#"(declare-fun str.prefixof ((Seq Int) (Seq Int)) Bool) (assert (str.prefixof "a" "ab"))"#,
        "(declare-fun true (Int) Bool) (assert (as true Bool))",
        "(declare-fun div (Bool Bool) Int) (assert (= 3 ((as div Int) 7 2)))",
        "(assert (! true :named div)) (assert (= 3 (div 7 2)))",
        "(assert (let ((div 1)) (= 3 (div 7 2))))",
        "(declare-fun default ((Array Int (Set Int))) Bool) (declare-const m (Array Int (Array Int Bool))) (assert (default m))",
        "(declare-fun sqrt (Int) Int) (reset-assertions) (declare-fun sqrt (String) Int) (assert (= 1 (sqrt 0)))",
        "(declare-datatype D ((a) (b))) (declare-fun is-a (D) Bool) (assert (is-a b))",
        "(declare-fun f (Int) Int) (define-fun f ((x Real)) Int 3) (assert (= (f 1) 4))",
        "(declare-fun f (Bool) Int) (define-fun f ((x Int)) Int 3) (assert (= (f true) 4))",
        "(declare-const ff1 Int) (assert (= (as ff1 (_ FiniteField 3)) (as ff2 (_ FiniteField 3))))",
        "(declare-const seq.empty Int) (assert (= (seq.len (as seq.empty (Seq Int))) 1))",
        "(declare-fun const (Int) (Array Int Int)) (assert (= (select ((as const (Array Int Int)) 1) 0) 2))",
        "(define-fun const ((x Int)) Int 0) (assert (= (select ((as const (Array Int Int)) 1) 0) 2))",
        "(define-sort Int () Bool) (reset-assertions) (declare-const a Int)",
        "(set-option :global-declarations true) (reset) (push) (define-sort Int () Bool) (pop) (declare-const a Int)",
        "(assert (let ((x 1)) (set.member #b0 (set.comprehension ((x (_ BitVec 1))) true x))))",
    ];
    for script in scripts {
        for method in crate::EXACT_METHODS {
            let error = Normalizer::new(method).normalize(script.as_bytes()).expect_err(script).to_string();
            let causes = ["cannot tell", "is used after", "no declaration of", "the binder"];
            assert!(causes.iter().any(|cause| error.contains(cause)), "{script}: {error}");
        }
    }
}
