use std::path::{Path, PathBuf};

use super::*;

/// The project's files of one kind below `folder`, with their texts.
fn files(folder: &str, extension: &str) -> Vec<(PathBuf, String)> {
    let entries = walkdir::WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).into_iter();
    let paths = entries.map(|entry| entry.unwrap().into_path());
    let paths = paths.filter(|path| path.extension().is_some_and(|own| own == extension));
    let files: Vec<_> = paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect();
    assert!(!files.is_empty(), "{folder}");
    files
}

fn read(text: &str) -> Result<Script, NotUnderstood> {
    Script::read(text.as_bytes(), Vec::new())
}

/// A renaming given as `a=b c=d`.
fn hint([first, second]: [&Script; 2], renaming: &str) -> Hint {
    let find =
        |script: &Script, name: &str| script.symbols().find(|symbol| *symbol.1.name == *name.as_bytes()).unwrap().0;
    let pairs = renaming.split_whitespace().map(|pair| pair.split_once('=').unwrap());
    Hint { symbols: pairs.map(|(from, to)| (find(first, from), find(second, to))).collect(), ..Hint::default() }
}

fn equal(first: &str, second: &str, renaming: &str) -> Result<(), NotVerified> {
    let scripts = [first, second].map(|text| read(text).unwrap());
    verify_equal(scripts.each_ref(), &hint(scripts.each_ref(), renaming))
}

fn contained(inner: &str, outer: &str, renaming: &str, queries: &[(usize, usize)]) -> Result<(), NotVerified> {
    let scripts = [inner, outer].map(|text| read(text).unwrap());
    verify_contained(scripts.each_ref(), &hint(scripts.each_ref(), renaming), queries)
}

/// Every pairing of some symbols of one script with symbols of the other, with each quantifier as written and reversed.
fn all_hints([first, second]: [&Script; 2]) -> impl Iterator<Item = Hint> {
    let mut renamings = vec![Vec::<(SymbolId, SymbolId)>::new()];
    for (a, from) in first.symbols() {
        for renaming in renamings.clone() {
            let partners =
                second.symbols().filter(|(b, to)| from.role == to.role && renaming.iter().all(|pair| pair.1 != *b));
            renamings.extend(partners.map(|(b, _)| [&renaming[..], &[(a, b)]].concat()));
        }
    }
    renamings.into_iter().flat_map(|symbols| {
        [Vec::new(), (0..16).rev().collect()].map(|variable_keys| Hint { symbols: symbols.clone(), variable_keys })
    })
}

#[test]
fn no_hint_makes_scripts_equal_that_must_stay_apart() {
    let files = files("tests/cases", "txt");
    let cases = files.iter().flat_map(|file| file.1.split("\n== ").skip(1));
    let mut compared = 0;
    for case in cases.filter(|case| case.starts_with("apart ") || case.starts_with("different ")) {
        let (title, scripts) = case.split_once('\n').unwrap();
        let (a, b) = scripts.split_once("\n--\n").unwrap();
        let (Ok(a), Ok(b)) = (read(a), read(b)) else { continue };
        assert!(all_hints([&a, &b]).all(|hint| verify_equal([&a, &b], &hint).is_err()), "{title}");
        assert!(all_hints([&a, &a]).any(|hint| verify_equal([&a, &a], &hint).is_ok()), "{title}");
        compared += 1;
    }
    assert!(compared >= 55, "only {compared} pairs are understood");
}

#[test]
fn the_checker_uses_nothing_else_of_the_crate() {
    for (file, code) in files("src/checker", "rs").iter().filter(|file| !file.0.ends_with("tests.rs")) {
        assert!(code.split("crate::").skip(1).all(|path| path.starts_with("checker::")), "{}", file.display());
        assert!(!code.contains("super::super"), "{}", file.display());
    }
}

#[test]
fn the_right_renaming_passes_and_wrong_ones_do_not() {
    let a = "(declare-const x Int) (declare-const y Int) (assert (and (< x y) (> x 0) true)) (check-sat)";
    let b = "(declare-const q Int) (declare-const p Int) (assert (< 0 p)) (assert (> q p)) (check-sat)";
    assert_eq!(equal(a, b, "x=p y=q"), Ok(()));
    assert_eq!(equal(a, b, "x=q y=p"), Err(NotVerified::Assertions(1)));
    assert_eq!(equal(a, b, "x=p"), Err(NotVerified::Assertions(1)));
    assert_eq!(equal(a, b, "x=p y=p"), Err(NotVerified::NotOneToOne));
    assert_eq!(equal(a, b, "x=p x=q"), Err(NotVerified::NotOneToOne));
}

#[test]
fn paired_symbols_must_be_declared_alike() {
    for (a, b, renaming) in [
        ("(declare-const x Int)", "(declare-const x Real)", "x=x"),
        ("(declare-sort U 0)", "(declare-sort U 1)", "U=U"),
        ("(declare-sort U 0)", "(declare-datatype U ((u)))", "U=U"),
        ("(declare-datatype U ((u)))", "(declare-codatatype U ((u)))", "U=U u=u"),
        ("(declare-datatype C ((r) (g)))", "(declare-datatype C ((r) (g) (b)))", "C=C r=r g=g"),
        ("(define-fun f ((a Int) (b Int)) Int a)", "(define-fun f ((a Int) (b Int)) Int b)", "f=f"),
    ] {
        assert_eq!(equal(a, a, renaming), Ok(()));
        assert!(matches!(equal(a, b, renaming), Err(NotVerified::Declaration(..))), "{b}");
    }
}

#[test]
fn literals_are_compared_by_value_unless_solvers_disagree_on_it() {
    let verdict = |a: &str, b: &str| {
        let [a, b] = [a, b].map(|literal| format!("(assert (distinct {literal})) (check-sat)"));
        equal(&a, &b, "").is_ok()
    };
    let same = [("#x0f", "(_ bv15 8)"), ("2.50", "2.5"), ("-1", "(- 1)"), (r#""\u{61}\u0062""#, r#""ab""#)];
    let apart = [("#x0f", "#xf"), ("2", "2.0"), ("\"\0\"", r#""\u{0}""#), ("\"é\"", r#""\u{e9}""#)];
    assert_eq!(same.map(|(a, b)| verdict(a, b)), [true; 4]);
    assert_eq!(apart.map(|(a, b)| verdict(a, b)), [false; 4]);
}

#[test]
fn all_of_a_script_without_a_query_counts() {
    let defined = "(declare-const p Bool) (define-fun q () Bool (not p))";
    assert_eq!(equal(defined, "(declare-const r Bool) (define-fun s () Bool (not r))", "p=r"), Ok(()));
    for other in ["", "(assert (not p))", "(define-fun q () Bool (not p)) (declare-sort U 0)"] {
        assert_eq!(equal(defined, &format!("(declare-const p Bool) {other}"), "p=p"), Err(NotVerified::Assertions(1)));
    }
}

#[test]
fn bound_variables_are_never_confused() {
    let script = |body: &str| format!("(assert (forall ((x Int) (y Int)) (exists ((z Int)) {body}))) (check-sat)");
    let renamed = "(assert (forall ((z Int) (a Int)) (exists ((x Int)) (< z x)))) (check-sat)";
    assert_eq!(equal(&script("(< x z)"), renamed, ""), Ok(()));
    for body in ["(< z x)", "(< x x)", "(< z z)", "(< x y)"] {
        assert_eq!(equal(&script(body), renamed, ""), Err(NotVerified::Assertions(1)), "{body}");
    }
}

#[test]
fn each_query_sees_its_own_stack() {
    let recursive = "(push) (define-fun-rec f () Int (+ f 1)) (pop) (check-sat)";
    let global = format!("(set-option :global-declarations true) {recursive}");
    for (a, b, expected) in [
        ("(assert false) (push) (assert false) (pop) (check-sat)", "(assert false) (check-sat)", Ok(())),
        ("(push 2) (assert false) (pop 1) (check-sat)", "(check-sat) (assert false)", Ok(())),
        ("(assert false) (reset-assertions) (check-sat)", "(assert false) (reset) (check-sat)", Ok(())),
        ("(check-sat-assuming (false))", "(assert false) (check-sat) (exit) anything", Ok(())),
        (
            "(push) (assert false) (check-sat) (pop) (check-sat)",
            "(assert false) (check-sat) (check-sat)",
            Err(NotVerified::Assertions(2)),
        ),
        ("(assert false)", "(assert true)", Err(NotVerified::Assertions(1))),
        ("(assert false)", "(assert false) (check-sat)", Err(NotVerified::QueryCount)),
        ("(check-sat) (check-sat)", "(check-sat)", Err(NotVerified::QueryCount)),
        ("(set-option :encoding ascii) (check-sat)", "(check-sat)", Err(NotVerified::Options(1))),
        ("(set-logic HORN) (check-sat)", "(set-logic LIA) (check-sat)", Err(NotVerified::Options(1))),
        (recursive, "(check-sat)", Ok(())),
        (&global, "(check-sat)", Err(NotVerified::Assertions(1))),
    ] {
        assert_eq!(equal(a, b, ""), expected, "{a}");
    }
}

#[test]
fn containment_holds_in_one_direction_and_only_at_the_right_queries() {
    let inner = "(declare-const x Int) (assert (< x 0)) (check-sat) (check-sat-assuming ((> x 5)))";
    let outer = "(declare-const y Int) (check-sat) (push) (assert (and (> 0 y) (< y 9))) (check-sat)
                 (assert (< 5 y)) (check-sat) (pop) (assert (< 5 y)) (check-sat)";
    let lies_in =
        |query| (0..5).filter(|&at| contained(inner, outer, "x=y", &[(query, at)]).is_ok()).collect::<Vec<_>>();
    assert_eq!((lies_in(0), lies_in(1), lies_in(2)), (vec![1, 2], vec![2], vec![]));
    assert_eq!(contained(inner, outer, "x=y", &[(0, 1), (1, 2)]), Ok(()));
    // What an earlier step has covered counts only where it still holds.
    assert_eq!(contained(inner, outer, "x=y", &[(1, 2), (1, 3)]), Err(NotVerified::Assertions(2)));
    assert_eq!(contained(outer, inner, "y=x", &[(1, 1)]), Err(NotVerified::Assertions(2)));
}

#[test]
fn containment_needs_equal_options_that_are_known() {
    let under = |option: &str, assertion: &str| format!("(set-option {option}) (assert {assertion}) (check-sat)");
    let verdict = |a: &str, b: &str| contained(&under(a, "true"), &under(b, "false"), "", &[(0, 0)]);
    assert_eq!(verdict(":smt.MBQI false", ":produce-models true"), Ok(()));
    assert_eq!(verdict(":encoding ascii", ":encoding ascii"), Ok(()));
    assert_eq!(verdict(":encoding ascii", ":encoding bmp"), Err(NotVerified::Options(1)));
    assert!(matches!(verdict(":global-negate true", ":global-negate true"), Err(NotVerified::UnknownSetting(_))));
    let horn = "(set-logic HORN) (check-sat)";
    assert!(matches!(contained(horn, horn, "", &[(0, 0)]), Err(NotVerified::UnknownSetting(_))));
}

#[test]
fn what_is_not_understood_is_named_with_its_place() {
    for (script, message) in [
        ("(declare-const c Int)\n (minimize c)", "line 2, column 3: the command `minimize`"),
        ("(assert (set.comprehension ((x Int)) true x))", "line 1, column 10: the symbol `set.comprehension`"),
        ("(assert (! true :fun-def))", "line 1, column 17: the attribute `:fun-def`"),
        ("(declare-const l (List Int))", "the sort `List`"),
        ("(assert (= 0 (root-obj x 1)))", "the construct `root-obj`"),
        ("(declare-fun abs (Real) Real) (assert (= 1.0 (abs 1)))", "what `abs` means here"),
        ("(set-logic UF) (declare-sort Tuple 1) (declare-const t (Tuple Bool))", "`Tuple` is the script's own"),
        ("(define-sort Set (T) (Array T Int)) (declare-const s (Set Bool))", "`Set` is the script's own"),
        ("(declare-fun const (Int) Bool) (assert ((as const Bool) 1))", "what `const` means here"),
        ("(declare-sort T 0) (declare-datatype L (par (T) ((mk (v T)))))", "the parameter `T`"),
        ("(declare-fun exp (Real) Real) (assert (> (exp 0.0) 2.0))", "what `exp` means here"),
        ("(set-logic ALL) (define-fun-rec log ((n Int)) Int 9) (assert (> (log 1) 2))", "what `log` means here"),
        ("(declare-fun f (Int) Bool) (assert (f \"a\"))", "what `f` means here"),
        ("(assert (let ((a true) (a false)) a))", "`a` is bound twice"),
        ("; a\r(assert false)\n", "lone carriage return"),
        ("(assert true) (set-option :encoding ascii)", "in the middle of the script"),
        ("(define-fun-rec f () Int 0) (reset-assertions)", "outlast `reset-assertions`"),
        ("(assert (let ((|a\0b| false)) true))", "which name `a\\0b` is"),
        ("(assert (! true :qid a:fun-def))", "the attribute `:fun-def`"),
        ("(declare-fun f (Int) Int) (assert (exists ((f Int)) (= (f 0) 0)))", "what `f` means here"),
        ("(simplify (+ 1 2))", "without a query"),
        ("(push) (assert false) (pop)", "without a query"),
        ("(assert (forall ((x Bool)) (! x :named n))) (assert n)", "what `n` means here"),
    ] {
        let found = read(script).err().map(|what| what.to_string());
        assert!(found.as_ref().is_some_and(|found| found.contains(message)), "{script}: {found:?}");
    }
}

#[test]
fn a_declared_transcendental_function_is_the_users_where_no_solver_has_its_own() {
    for script in [
        "(set-logic UFNRA) (declare-fun exp (Real) Real) (assert (> (exp 0.0) 2.0)) (check-sat)",
        "(declare-fun exp (String) Bool) (assert (exp \"a\")) (check-sat)",
    ] {
        assert_eq!(equal(script, &script.replace("exp", "f"), "exp=f"), Ok(()));
    }
}

#[test]
fn a_declared_sort_is_the_users_under_a_logic_without_its_theory() {
    assert!(read("(set-logic UFLIA) (declare-sort Set 1) (declare-const s (Set Int))").is_ok());
}

#[test]
fn a_name_that_needs_bars_is_no_solvers_own() {
    let script = |name| format!("(declare-const {name} (-> Int Bool)) (assert ({name} 0)) (check-sat)");
    assert!(read(&script("|set.of Z|")).is_ok() && read(&script("|set.of|")).is_err());
}

#[test]
fn damaged_scripts_are_read_or_refused_without_a_panic() {
    let file = [include_str!("../../tests/cases/edges.txt"), include_str!("../../tests/cases/traps.txt")].concat();
    let spaced = file.replace('(', " ( ").replace(')', " ) ");
    let cases = spaced.split("\n== ").skip(1).map(|case| case.split_once('\n').unwrap().1);
    let mut random = fastrand::Rng::with_seed(1);
    let mut understood = 0;
    for script in cases.flat_map(|case| case.split("\n--\n")) {
        for _ in 0..200 {
            let mut tokens: Vec<&str> = script.split_whitespace().collect();
            let [from, to] = [(); 2].map(|()| random.usize(..tokens.len()));
            match random.u8(..3) {
                0 => drop(tokens.remove(to)),
                1 => tokens.insert(to, tokens[from]),
                _ => tokens[to] = tokens[from],
            }
            let Ok(script) = read(&tokens.join(" ")) else { continue };
            let hint = Hint { symbols: script.symbols().map(|(id, _)| (id, id)).collect(), ..Hint::default() };
            assert_eq!(verify_equal([&script, &script], &hint), Ok(()), "{}", tokens.join(" "));
            understood += 1;
        }
    }
    assert!(understood > 1000, "{understood}");
}

#[test]
fn deep_terms_and_sorts_are_not_recursed_into() {
    const DEPTH: usize = 50_000;
    let nest = |open: &str, core: &str| [&open.repeat(DEPTH), core, &")".repeat(DEPTH)].concat();
    let (sort, term) = (nest("(Array Int ", "T"), nest("(forall ((x Int) (y Int)) ", "(= a a)"));
    let script = format!("(define-sort S (T) {sort}) (declare-const a (S Int)) (assert {term}) (check-sat)");
    assert_eq!(equal(&script, &script, "a=a"), Ok(()));
}
