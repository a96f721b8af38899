//! Random families of scripts that share conjuncts, with z3's answers as the truth.
//!
//! In the texts here, `$` starts a name that each script spells in its own way, and `?` stands for a random digit.

use std::collections::BTreeSet;
use std::process::Command;

use fastrand::Rng;
use rayon::prelude::*;

use super::Library;

const CONSTANTS: [(&str, &str); 5] = [("i", "Int"), ("p", "Bool"), ("u", "$U"), ("c", "$Colour"), ("l", "$List")];

/// Each has two readings, under which the same conjuncts may have another answer.
const DEFINITIONS: [[&str; 2]; 5] = [
    ["(declare-datatype $Colour (($k0) ($k1)))", "(declare-datatype $Colour (($k0) ($k1) ($k2)))"],
    [
        "(declare-datatype $List (($nil) ($cons ($head Int) ($tail $List))))",
        "(declare-datatype $List (($nil) ($other) ($cons ($head Int) ($tail $List))))",
    ],
    ["(declare-sort $U 0)", "(declare-datatype $U (($only)))"],
    [
        "(define-fun $below (($a Int) ($b Int)) Bool (< $a $b))",
        "(define-fun $below (($b Int) ($a Int)) Bool (< $a $b))",
    ],
    [
        "(define-fun-rec $size (($a $List)) Int (ite ((_ is $cons) $a) (ite ((_ is $cons) ($tail $a)) 2 1) 0))",
        "(define-fun-rec $size (($a $List)) Int (ite ((_ is $cons) $a) (ite ((_ is $cons) ($tail $a)) 2 0) 1))",
    ],
];

const ATOMS: [&str; 18] = [
    "$p?",
    "(< $i? $i?)",
    "(= $i? ?)",
    "($below $i? ?)",
    "($below $i? $i?)",
    "(= ($f $i?) ?)",
    "(= $u0 $u1)",
    "(= $c? $k?)",
    "(distinct $c0 $c1 $k?)",
    "((_ is $nil) $l?)",
    "((_ is $cons) $l?)",
    "(= $l? ($cons $i? $nil))",
    "(= ($size $l?) ?)",
    "(forall (($a $U) ($b $U)) (= $a $b))",
    "(forall (($a $Colour)) (or (= $a $c0) (= $a $c1)))",
    "(exists (($a Int) ($b Int)) (and ($below $i? $a) (< $a $b 2)))",
    "(forall (($a Bool)) (exists (($b Bool)) (and (or $a $p?) (= $b $p?))))",
    "(forall (($a Int)) (=> (< 0 $a 2) (= ($f $a) ?)))",
];

struct Query {
    /// Places among the family's conjuncts.
    conjuncts: BTreeSet<usize>,
    answer: String,
    is_shown: bool,
}

struct Script {
    name: String,
    /// Scripts with the same number have the same conjuncts to choose from, and the same definitions.
    kin: (usize, Option<usize>),
    queries: Vec<Query>,
}

fn conjunct(rng: &mut Rng) -> String {
    let literal = |rng: &mut Rng| {
        let atom = ATOMS[rng.usize(..ATOMS.len())];
        let atom: String = atom.chars().map(|letter| if letter == '?' { rng.digit(2) } else { letter }).collect();
        if rng.bool() { atom } else { format!("(not {atom})") }
    };
    if rng.u8(..5) == 0 { format!("(or {} {})", literal(rng), literal(rng)) } else { literal(rng) }
}

fn preamble(rng: &mut Rng, changed: Option<usize>) -> String {
    let definitions =
        DEFINITIONS.iter().zip(0..).map(|(readings, place)| readings[usize::from(changed == Some(place))]);
    let constants =
        CONSTANTS.iter().flat_map(|(name, sort)| [0, 1].map(|digit| format!("(declare-const ${name}{digit} {sort})")));
    let mut declarations: Vec<String> = constants.chain(["(declare-fun $f (Int) Int)".into()]).collect();
    rng.shuffle(&mut declarations);
    format!("(set-logic ALL)\n{}\n{}\n", Vec::from_iter(definitions).join("\n"), declarations.join("\n"))
}

/// The commands up to each query, the query itself, and what holds at it.
fn session(rng: &mut Rng, conjuncts: &[String], queries: usize) -> Vec<(String, String, BTreeSet<usize>)> {
    let (mut levels, mut top) = (Vec::new(), BTreeSet::new());
    let query = |_| {
        let mut commands = String::new();
        for _ in 0..rng.usize(1..6) {
            let [a, b] = [(); 2].map(|()| rng.usize(..conjuncts.len()));
            commands += &match rng.u8(..6) {
                0 | 1 if queries > 1 && !levels.is_empty() => {
                    top = levels.pop().unwrap();
                    "(pop 1)\n".into()
                }
                0..=2 if queries > 1 => {
                    levels.push(top.clone());
                    "(push 1)\n".into()
                }
                3 => {
                    top.extend([a, b]);
                    format!("(assert (and {} {}))\n", conjuncts[a], conjuncts[b])
                }
                _ => {
                    top.insert(a);
                    format!("(assert {})\n", conjuncts[a])
                }
            };
        }
        let assumed = (rng.u8(..3) == 0).then(|| rng.usize(..conjuncts.len()));
        let query = assumed.map_or("(check-sat)".into(), |a| format!("(check-sat-assuming ({}))", conjuncts[a]));
        (commands, query, top.iter().copied().chain(assumed).collect())
    };
    (0..queries).map(query).collect()
}

/// Gives the names a prefix, and may exchange the two constants of each sort.
fn spelled(text: &str, prefix: char, is_exchanged: bool) -> String {
    let mut text = text.to_owned();
    for (name, _) in CONSTANTS.iter().filter(|_| is_exchanged) {
        let [first, second] = [0, 1].map(|digit| format!("${name}{digit}"));
        text = text.replace(&first, "\0").replace(&second, &first).replace('\0', &second);
    }
    text.replace('$', &format!("{prefix}_"))
}

fn write_script(library: &Library, rng: &mut Rng, name: String, family: usize, conjuncts: &[String]) -> Script {
    let changed = (rng.u8(..3) == 0).then(|| rng.usize(..DEFINITIONS.len()));
    let count = if rng.bool() { 1 } else { 6 };
    let (preamble, session) = (preamble(rng, changed), session(rng, conjuncts, count));
    let (prefix, is_exchanged) = (rng.lowercase(), rng.bool());
    let write = |statuses: Vec<&str>| {
        let parts = session.iter().zip(statuses);
        let parts =
            parts.map(|((commands, query, _), status)| format!("{commands}(set-info :status {status})\n{query}\n"));
        library.write(&name, spelled(&(preamble.clone() + &parts.collect::<String>()), prefix, is_exchanged));
    };
    write(vec!["unknown"; count]);
    let output = Command::new("z3").arg("rlimit=1000000").arg(library.path(&name)).output().expect("z3 is on PATH");
    let answers = String::from_utf8(output.stdout).unwrap();
    assert!(answers.lines().count() == count && !answers.contains("error"), "{name}: {answers}");
    let query = |(part, answer): (&(_, _, BTreeSet<usize>), &str)| Query {
        conjuncts: part.2.clone(),
        answer: answer.into(),
        is_shown: rng.bool(),
    };
    let queries: Vec<Query> = session.iter().zip(answers.lines()).map(query).collect();
    write(queries.iter().map(|query| if query.is_shown { &query.answer } else { "unknown" }).collect());
    Script { name, kin: (family, changed), queries }
}

#[test]
#[ignore = "needs z3"]
fn z3_agrees_with_every_inferred_status_and_none_is_missed() {
    let library = Library::new();
    let family = |family: usize| {
        let mut rng = Rng::with_seed(family as u64);
        let conjuncts: Vec<String> = (0..8).map(|_| conjunct(&mut rng)).collect();
        let script = |member| write_script(&library, &mut rng, format!("{family}/{member}.smt2"), family, &conjuncts);
        (0..8).map(script).collect::<Vec<_>>()
    };
    let scripts: Vec<Script> = (0..60).into_par_iter().flat_map_iter(family).collect();
    let settled = library.settle();
    for script in &scripts {
        let kin = || scripts.iter().filter(|other| other.kin == script.kin).flat_map(|other| &other.queries);
        for (number, query) in script.queries.iter().enumerate().filter(|(_, query)| !query.is_shown) {
            let follows = kin().filter(|known| known.is_shown).any(|known| match &*known.answer {
                "sat" => query.conjuncts.is_subset(&known.conjuncts),
                "unsat" => query.conjuncts.is_superset(&known.conjuncts),
                _ => false,
            });
            let is_right = match settled.get(&(script.name.clone(), number)) {
                Some(status) => [status, "unknown"].contains(&&*query.answer),
                None => !follows,
            };
            assert!(is_right, "query {} of {}", number + 1, script.name);
        }
    }
    let counts = ["sat", "unsat"].map(|status| settled.values().filter(|own| *own == status).count());
    println!("z3 agrees with {} sat and {} unsat", counts[0], counts[1]);
    assert!(counts.iter().all(|&count| count >= 100));
}
