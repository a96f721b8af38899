//! The scheme `strong`: what it changes, what it leaves alone, and that a solver's answers stay.

use std::process::Command;

use fastrand::Rng;

use crate::normalize::printed;
use crate::sandbox::Sandbox;
use crate::scramble::RICH;

const REWRITES: [&str; 10] =
    ["polarity", "shift", "mask", "alphabet", "regroup", "spelling", "naming", "splitting", "guards", "pruning"];

/// Has something for each rewrite.
const VARIED: &str = r#"(set-logic ALL) (declare-const p Bool) (declare-const q Bool) (declare-const idle Int)
    (declare-const x Int) (declare-const y Int) (declare-const b (_ BitVec 8)) (declare-const s String)
    (assert (or p (< (+ x y 1 (* 2 x)) 4) (bvult (bvadd b b #x01) #x07) (str.prefixof "ab" s) (and p q (not (= x y)))))
    (assert (=> q (let ((a (str.len s))) (<= a 3)))) (check-sat)"#;

fn scrambles(options: &str, script: &str) -> Vec<String> {
    (1..=8).map(|seed| printed(&format!("scramble --scheme strong --seed {seed} {options} -"), script)).collect()
}

fn only(rewrite: &str) -> String {
    format!("--without {}", Vec::from_iter(REWRITES.into_iter().filter(|&other| other != rewrite)).join(","))
}

#[test]
fn each_rewrite_changes_the_form_and_can_be_switched_off() {
    let form = |script: &str| printed("normalize -", script);
    // Sums are written anew in any case.
    let plain = form(&scrambles(&only(""), VARIED)[0]);
    assert!(scrambles(&only(""), VARIED).iter().all(|script| form(script) == plain));
    for rewrite in REWRITES {
        assert!(scrambles(&only(rewrite), VARIED).iter().any(|script| form(script) != plain), "{rewrite}");
    }
    assert_eq!(scrambles("", RICH), scrambles("", RICH));
    Sandbox::new().run_with_input("scramble --without mask -", "").exits(2).says("needs --scheme strong");
}

#[test]
fn what_is_not_understood_is_only_renamed_and_shuffled() {
    let cases = [
        ("(set-logic HORN)", "the logic `HORN`"),
        ("(set-option :smt.string_solver none)", "the setting `:smt.string_solver`"),
        ("(minimize x)", "the command `minimize`"),
        ("(check-sat-using smt)", "the command `check-sat-using`"),
        ("(declare-var v Int)", "a relation or a rule's variable"),
        ("(declare-const e (Seq Int))", "the sort `Seq`"),
        ("(assert (< (sin 1.0) 2.0))", "the operator `sin`"),
        ("(assert mystery)", "the symbol `mystery`"),
        ("(assert (! p :fun-def))", "the attribute `:fun-def`"),
        ("(assert (< (+ p 1) x))", "a term that is ill-sorted"),
        ("(assert (select (lambda ((i Int)) p) x))", "a term that is ill-sorted, or of an unknown sort"),
        ("(check-sat) (reset) (set-logic QF_IDL) (declare-const z Int)", "a change of logic"),
    ];
    for (part, cause) in cases {
        let script = format!("(declare-const x Int) (declare-const p Bool) (assert (or p (< x 3))) {part} (check-sat)");
        let run = Sandbox::new().run_with_input("scramble --scheme strong -", &script).exits(0).says(cause);
        assert_eq!(printed("normalize -", &run.stdout), printed("normalize -", &script), "{part}");
    }
}

#[test]
fn triggers_assumptions_and_ordered_strings_keep_their_shapes() {
    let script = r#"(declare-fun r (Int) Bool) (declare-const p Bool) (declare-const s String)
        (assert (forall ((i Int)) (! (=> (< i 3) (r i)) :pattern ((r i))))) (assert (str.< s "hello"))
        (assert (= (select ((as const (Array Int Int)) (- 7)) 0) 1)) (check-sat-assuming ((not p)))"#;
    for scrambled in scrambles("--without splitting", script) {
        let bare =
            scrambled.replace(|character: char| character.is_ascii_digit() && character != '7', "").replace("x7", "x");
        for kept in [":pattern ((x x))", "\"hello\"", "Int)) (- 7))", "(check-sat-assuming ((not x)))"] {
            assert!(bare.contains(kept), "{kept} in {scrambled}");
        }
    }
}

#[test]
fn the_output_is_linear_where_terms_are_shared_or_deep() {
    let lets: String = (0..2000).map(|level| format!("(let ((a{} (+ a{level} a{level} 1))) ", level + 1)).collect();
    let (nest, ends) = ("(or p (and (< a0 1) ".repeat(20_000), "))".repeat(20_000));
    let script = format!(
        "(declare-const a0 Int) (declare-const p Bool) (assert {lets} (< a2000 0) {}) (assert {nest} p {ends})",
        ")".repeat(2000)
    );
    assert!(printed("scramble --scheme strong -", &script).len() < 4 * script.len());
}

/// Rules for terms: a capital letter stands for a term of that kind, and the first rule of each has none.
type Grammar = &'static [(char, &'static str)];

const CONNECTIVES: (char, &str) = (
    'B',
    "p;q;(not B);(and B B B);(or B B);(or B (or B B) B);(=> B B B);(=> B B);(xor B B);(= B B);(ite B B B);\
     (let ((p B) (q B)) B)",
);

/// A logic, its declarations with assertions that leave few models, and its terms.
const THEORIES: [(&str, &str, Grammar); 6] = [
    (
        "UFLIA",
        "(declare-const x Int) (declare-const y Int) (declare-const z Int) (declare-fun r (Int) Bool)
         (define-fun g ((i Int)) Bool (or q (< (- i x) 1))) (assert (= x 2)) (assert (= (+ y 1) 0)) (assert (= z 1))
         (assert (r 1)) (assert (not (r 0)))",
        &[
            ('B', "(< I I);(<= I I);(> I I);(>= I I);(= I I);(distinct I I);(< I I I);(r J);(g I);(let ((y I)) B)"),
            ('B', "(forall ((y Int) (p Bool)) (or (< y 0) (> y 1) (= p (< y x)) (<= I I)))"),
            ('I', "x;y;1;0;(- 2);(+ I I I);(- I I);(- I);(- I I I);(* 2 x);(* y (- 3));(ite B I I)"),
            ('J', "z;0;(ite B z 0)"),
        ],
    ),
    (
        "QF_IDL",
        "(declare-const x Int) (declare-const y Int) (declare-const z Int) (assert (= (- x y) 1)) (assert (= y z))",
        &[
            ('B', "(< V V);(>= V V);(<= (- V V) C);(> (- V V) C);(= (- V V) C);(distinct (- V V) C);(< (- V V) C)"),
            ('V', "x;y;z"),
            ('C', "0;1;(- 1)"),
        ],
    ),
    (
        "QF_NRA",
        "(declare-const x Real) (declare-const y Real) (declare-const z Real) (assert (= x 0.5)) (assert (= y (- 1)))
         (assert (= z 2))",
        &[
            ('B', "(< R R);(<= R R);(> R R);(>= R R);(= R R);(let ((x R)) B)"),
            ('R', "x;y;1;0.5;(+ R R);(- R R);(- R);(* 2 x);(* z (* z 3.0));(/ z 4);(ite B R R)"),
        ],
    ),
    (
        "QF_BV",
        "(declare-const x (_ BitVec 2)) (declare-const y (_ BitVec 2)) (assert (= x #b10)) (assert (= y #b01))",
        &[
            ('B', "(bvult V V);(bvule V V);(bvugt V V);(bvsge V V);(bvslt V V);(= V V);(let ((x V)) B)"),
            ('V', "x;y;#b11;(bvand V V);(bvor V V V);(bvsub V V);(bvadd V (bvadd V V));(bvxor V V);(bvmul V V);(ite B V V)"),
        ],
    ),
    (
        "QF_SLIA",
        r#"(declare-const s String) (assert (= s "b1"))"#,
        &[
            ('B', r#"(str.in_re S L);(str.in_re "c" L);(= S S);(str.contains S S);(< (str.to_int S) (str.len S))"#),
            ('S', r#"s;"";"b";"1";"\u{62}";"d";"""";(str.++ S (str.++ S S));(str.at S 1)"#),
            ('L', r#"re.allchar;(re.range "a" "c");(str.to_re "b1");(re.opt L);(re.* L);(re.union L L L);(re.++ L L)"#),
        ],
    ),
    (
        "ALL",
        "(declare-datatype T ((leaf) (node (mark Bool) (size Int)))) (declare-const t T) (declare-const x Int)
         (declare-const u Real) (declare-const f Float32) (assert (= t (node true 1))) (assert (= x 1)) (assert (= u 0.5))
         (assert (fp.isNaN f)) (define-fun-rec d ((i Int)) Bool (ite (<= i 0) p (and (< x 2) (not (d (- i 1))))))",
        &[
            ('B', "(fp.lt f f);(fp.geq f f);(= f f);(d 3);((_ is node) D);(< I I);(< I u);(>= (+ u I) 1.5);(= t D)"),
            ('B', "(match D ((leaf B) ((node q y) (and B (< y I)))))"),
            ('D', "t;leaf;(node B I)"),
            ('I', "x;0;(size t);(+ I I);(- I 1);(select ((as const (Array Int Int)) 2) I)"),
        ],
    ),
];

fn term(kind: char, depth: usize, grammar: Grammar, random: &mut Rng) -> String {
    let rules = [&CONNECTIVES].into_iter().chain(grammar).filter(|rule| rule.0 == kind);
    let rules: Vec<&str> = rules.flat_map(|rule| rule.1.split(';')).collect();
    let rule = rules[random.usize(..if depth == 0 { 2 } else { rules.len() })];
    let mut expand = |word: &str| match word.trim_end_matches([' ', ')']).as_bytes() {
        &[kind] if kind.is_ascii_uppercase() => term(kind.into(), depth - 1, grammar, random) + &word[1..],
        _ => word.to_owned(),
    };
    rule.split_inclusive(' ').map(&mut expand).collect()
}

fn z3(sandbox: &Sandbox, script: &str) -> String {
    sandbox.write("query.smt2", script);
    let output = Command::new("z3").arg("-T:60").arg(sandbox.path("query.smt2")).output().expect("z3 is on PATH");
    String::from_utf8_lossy(&output.stdout).into()
}

/// Nearly every query is decided by one model, so that a small mistake in a term changes its answer.
#[test]
#[ignore = "needs z3"]
fn z3_answers_random_queries_as_before() {
    const QUERIES: usize = 60;
    let (sandbox, mut random) = (Sandbox::new(), Rng::with_seed(1));
    for (logic, preamble, grammar) in THEORIES {
        for seed in 1..=5 {
            let mut query =
                |_| format!("(push 1) (assert {}) (check-sat) (pop 1)\n", term('B', 3, grammar, &mut random));
            let script = format!(
                "(set-logic {logic}) (declare-const p Bool) (declare-const q Bool) (assert p) (assert (not q))
                 {preamble}\n{}",
                (0..QUERIES).map(&mut query).collect::<String>()
            );
            let run = sandbox.run_with_input(&format!("scramble --scheme strong --seed {seed} -"), &script).exits(0);
            assert_eq!(run.stderr, "");
            let expected = z3(&sandbox, &script);
            let count = |answer| expected.lines().filter(|&line| line == answer).count();
            assert!(count("sat") > 10 && count("unsat") > 10 && count("sat") + count("unsat") == QUERIES, "{expected}");
            assert_eq!(z3(&sandbox, &run.stdout), expected, "{script}\n{}", run.stdout);
        }
    }
}

/// Each has a place where a rewrite that is sound elsewhere would change an answer.
#[test]
#[ignore = "needs z3"]
fn z3_answers_as_before_across_scopes_labels_overloads_and_escapes() {
    let scripts = [
        "(set-option :global-declarations true) (push 1) (declare-const x Int) (assert (and (< x 0) (> x 0)))
         (check-sat) (pop 1) (assert (> x 3)) (check-sat) (assert (< x 4)) (check-sat)",
        "(declare-const p Bool) (declare-const x Int) (assert (or (! (< x 0) :named a) (< x x))) (assert (=> a p))
         (check-sat-assuming (p)) (check-sat-assuming ((not p)))",
        "(declare-fun f (Int) Bool) (declare-fun f (Bool) Bool) (declare-const x Int) (assert (f x))
         (assert (not (f true))) (check-sat) (assert (not (f (+ x 0)))) (check-sat)",
        "(declare-const p Bool) (assert (< (ite p 0 0.5) (ite p 0 0.7))) (check-sat) (assert p) (check-sat)",
        r#"(declare-const s String) (assert (= s "\u{5c}u{41}")) (assert (= (str.len s) 6)) (check-sat)
           (assert (str.in_re (str.at s 1) (re.range "v" "z"))) (check-sat)"#,
    ];
    let sandbox = Sandbox::new();
    for script in scripts {
        let expected = z3(&sandbox, script);
        assert!(expected.ends_with("sat\nunsat\n") && !expected.contains("error"), "{expected}");
        for scrambled in scrambles("", script) {
            assert_eq!(z3(&sandbox, &scrambled), expected, "{scrambled}");
        }
    }
}
