//! Which solvers count as one: versions and patched builds, and a solver with those that derive from it or wrap it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::Serialize;

use crate::index::open::Writer;
use crate::index::{Index, IndexError, Result};

/// A word in a solver's name, and the engines that a solver of such a name may answer with.
const BUILT_IN: &[(&str, &[&str])] = &[
    ("4simp", &["stp"]),
    ("abc", &["abc"]),
    ("abziz", &["bitwuzla", "mathsat", "sonolar", "stp", "z3"]),
    ("algaroba", &["z3"]),
    ("altergo", &["altergo"]),
    ("amaya", &["amaya"]),
    ("aprove", &["aprove"]),
    // In 2018 CVC4 entered under the name of its commit.
    ("b19c840", &["cvc"]),
    ("barcelogic", &["barcelogic"]),
    ("bitwuzla", &["bitwuzla"]),
    ("bitwuzllob", &["bitwuzla"]),
    ("booledass", &["z3"]),
    ("boolector", &["bitwuzla"]),
    ("bvdecide", &["bvdecide"]),
    ("colibri", &["colibri"]),
    ("cryptominisat", &["stp"]),
    ("ctrlergo", &["altergo"]),
    ("cvc", &["cvc"]),
    ("cvc4", &["cvc"]),
    ("cvc5", &["cvc"]),
    ("cvcl", &["cvc"]),
    ("iprover", &["iprover", "z3"]),
    ("ismt", &["yices"]),
    ("kleaver", &["stp"]),
    ("lazybv2int", &["cvc", "mathsat"]),
    ("leanwuzla", &["bvdecide"]),
    ("maplestp", &["stp"]),
    ("mathsat", &["mathsat"]),
    ("minismt", &["minismt"]),
    ("minkeyrink", &["stp"]),
    ("noodler", &["z3"]),
    ("norn", &["princess"]),
    ("nrals", &["cvc"]),
    ("opensmt", &["opensmt"]),
    ("ostrich", &["princess"]),
    ("par4", &["bitwuzla", "cvc", "spass", "stp", "yices", "z3"]),
    ("platsmt", &["platsmt"]),
    ("poolector", &["bitwuzla"]),
    ("princess", &["princess"]),
    ("q3b", &["q3b"]),
    ("rasat", &["rasat"]),
    ("redlog", &["redlog"]),
    ("s3p", &["z3"]),
    ("sirismt", &["z3"]),
    ("smtinterpol", &["smtinterpol"]),
    ("smtrat", &["smtrat"]),
    ("smts", &["opensmt"]),
    ("sonolar", &["sonolar"]),
    ("spass", &["spass"]),
    ("stp", &["stp"]),
    ("tdw", &["sonolar", "stp"]),
    ("trau", &["z3"]),
    ("ultimate", &["ultimate"]),
    ("ultimateeliminator", &["mathsat"]),
    ("vampire", &["vampire", "z3"]),
    ("verit", &["verit"]),
    ("wintermonte", &["sonolar", "stp"]),
    ("yaga", &["yaga"]),
    ("yices", &["yices"]),
    ("z3", &["z3"]),
];

/// Words that tell builds of one solver apart.
const BUILDS: &[&str] = &[
    "alpha",
    "base",
    "beta",
    "bugfix",
    "competition",
    "debug",
    "default",
    "dev",
    "final",
    "fix",
    "fixed",
    "inc",
    "incremental",
    "nightly",
    "patched",
    "pre",
    "rc",
    "release",
    "revised",
    "smtcomp",
    "v",
    "wrapped",
];

/// A solver under one of its names.
#[derive(Debug)]
pub struct Solver {
    pub name: String,
    /// Solvers that share one of these vote once.
    engines: BTreeSet<String>,
    /// A solver whose name has all the words of another's, as `Foo-LS` and `Foo`, is taken to derive from it.
    words: Vec<String>,
}

impl Solver {
    pub fn is_independent_of(&self, other: &Solver) -> bool {
        let extends = |a: &Solver, b: &Solver| b.words.iter().all(|word| a.words.contains(word));
        let is_related = |a, b| extends(a, b) || continues(&a.words.concat(), &b.words.concat());
        self.engines.is_disjoint(&other.engines) && !is_related(self, other) && !is_related(other, self)
    }
}

/// Whether `name` is `start` and more, as `foo2` and `foofixed` are for `foo`. `s12` is not for `s1`.
fn continues(name: &str, start: &str) -> bool {
    start.len() > 2 && start.ends_with(char::is_alphabetic) && name.starts_with(start)
}

/// Those of `votes` that count: no two of them share an engine. Among equals the first is taken.
pub fn independent<'s, T>(mut votes: Vec<T>, solver: impl Fn(&T) -> &'s Solver) -> Vec<T> {
    // A portfolio would shut out all the solvers that it wraps.
    votes.sort_by_key(|vote| (solver(vote).engines.len(), solver(vote).words.len()));
    let mut counted: Vec<T> = Vec::new();
    for vote in votes {
        if counted.iter().all(|other| solver(other).is_independent_of(solver(&vote))) {
            counted.push(vote);
        }
    }
    counted
}

/// The built-in table with the user's additions: a solver's name, and that of one that it counts as.
pub struct Voters(Vec<[String; 2]>);

impl Voters {
    /// The solvers that a `setting` names, such as the programs in a command, count as well as the name.
    pub fn solver(&self, name: &str, setting: &str) -> Solver {
        let programs = setting.split_whitespace().filter(|word| !word.starts_with('-'));
        let mut engines: BTreeSet<String> =
            programs.flat_map(|word| built_in(word.rsplit('/').next().unwrap_or(word))).collect();
        let (mut pending, mut seen) = (vec![name], BTreeSet::new());
        while let Some(name) = pending.pop() {
            let own = stem(name);
            if seen.insert(own.clone()) {
                pending.extend(self.0.iter().filter(|[solver, _]| stem(solver) == own).map(|[_, other]| &**other));
                let known = built_in(name);
                engines.extend(if known.is_empty() { vec![own] } else { known });
            }
        }
        Solver { name: name.into(), engines, words: words(name) }
    }
}

fn built_in(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, letter) in std::iter::once(' ').chain(name.chars()).zip(name.chars()) {
        if before.is_lowercase() && letter.is_uppercase() {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase());
    }
    let joined: String = spaced.chars().filter(|letter| letter.is_alphanumeric()).collect();
    // A few letters would turn up inside any name.
    let is_in_name = |word: &str| match word.len() < 5 && word.chars().all(char::is_alphabetic) {
        true => spaced.split(|letter: char| !letter.is_alphabetic()).any(|part| part == word),
        false => joined.contains(word),
    };
    BUILT_IN.iter().filter(|(word, _)| is_in_name(word)).flat_map(|entry| entry.1).map(|&it| it.into()).collect()
}

fn stem(name: &str) -> String {
    words(name).concat()
}

/// The words of a name up to its version, without case, punctuation, years and those such as `fixed`. Never empty.
fn words(name: &str) -> Vec<String> {
    let lower = name.to_lowercase();
    let all = lower.split(|letter: char| !letter.is_alphanumeric() && letter != '.').map(without_version);
    let all = all.filter(|word| !word.is_empty()).skip_while(|word| tells_build(word));
    let words: Vec<String> = all.take_while(|word| !tells_build(word)).map(Into::into).collect();
    if words.is_empty() { vec![lower] } else { words }
}

fn tells_build(word: &str) -> bool {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let is_commit = word.len() > 6 && word.contains(is_digit) && word.chars().all(|letter| letter.is_ascii_hexdigit());
    is_commit || word.starts_with(is_digit) || BUILDS.contains(&word.trim_end_matches(is_digit))
}

/// `foo` of `foo1.2`. Digits without a dot belong to the name, as in `mc2`.
fn without_version(word: &str) -> &str {
    match word.split_once('.') {
        Some((start, rest)) if rest.starts_with(|first: char| first.is_ascii_digit()) => {
            start.trim_end_matches(|last: char| last.is_ascii_digit())
        }
        _ => word,
    }
}

/// A row of the table of solvers that count as one.
#[derive(Debug, Serialize)]
pub struct SolverEntry {
    pub solver: String,
    pub counts_as: Vec<String>,
    /// `built in` for a word of any name, `added` by the user, or `answers` for a solver that gave some.
    pub origin: &'static str,
    pub answers: Option<u32>,
}

impl Index {
    pub(crate) fn voters(&self) -> Result<Voters> {
        let sql = "SELECT solver, counts_as FROM same_solvers";
        self.rows(sql, [], |row| Ok([row.get(0)?, row.get(1)?])).map(Voters)
    }

    pub(crate) fn solver_table(&self) -> Result<Vec<SolverEntry>> {
        let voters = self.voters()?;
        let entry =
            |solver: &str, counts_as, origin| SolverEntry { solver: solver.into(), counts_as, origin, answers: None };
        let mut table: Vec<_> = BUILT_IN
            .iter()
            .map(|(word, engines)| entry(word, engines.iter().map(|&it| it.into()).collect(), "built in"))
            .chain(voters.0.iter().map(|[solver, other]| entry(solver, vec![other.clone()], "added")))
            .collect();
        let mut answered = BTreeMap::<(String, Vec<String>), u32>::new();
        self.rows("SELECT solver, setting, count(*) FROM answers GROUP BY 1, 2", [], |row| {
            let solver = voters.solver(row.get_ref(0)?.as_str()?, row.get_ref(1)?.as_str()?);
            *answered.entry((solver.name, solver.engines.into_iter().collect())).or_default() +=
                row.get::<_, u32>(2)?;
            Ok(())
        })?;
        for ((solver, engines), answers) in answered {
            table.push(SolverEntry { answers: Some(answers), ..entry(&solver, engines, "answers") });
        }
        Ok(table)
    }
}

/// Makes `solver` count as `other`, or without one takes back what was added for it.
pub fn set_same_solver(db: &Path, solver: &str, other: Option<&str>) -> Result<()> {
    let connection = &Writer::open(db)?.connection;
    match other {
        Some(other) => _ = connection.execute("INSERT OR IGNORE INTO same_solvers VALUES (?, ?)", [solver, other])?,
        None if connection.execute("DELETE FROM same_solvers WHERE solver = ?", [solver])? > 0 => {}
        None => return Err(IndexError::Refused(format!("nothing was added for the solver '{solver}'"))),
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn votes(voters: &Voters, names: &[&str]) -> usize {
        let solvers: Vec<Solver> = names.iter().map(|name| voters.solver(name, "")).collect();
        independent(solvers.iter().collect(), |&solver| solver).len()
    }

    #[test]
    fn versions_derivatives_and_wrappers_vote_once() {
        let same: [&[&str]; 11] = [
            &["Bitwuzla", "Bitwuzla Fixed", "2022-Bitwuzla", "Boolector 1.2", "STP-Parti-Bitwuzla"],
            &["z3-4.8.17", "Z3++BV", "Z3-Noodler Fixed", "z3alpha_default", "2019-Par4"],
            &["cvc5", "2020-CVC4", "CVC3 v2.4", "cvc5-NRA-LS", "NRA-LS"],
            &["Yices2", "Yices 2.6.2 for SMTCOMP", "yicesQS", "yices-ismt"],
            &["MathSAT", "UltimateEliminator+MathSAT", "OptiMathSAT"],
            &["STP", "simplifyingSTP", "STP2", "2022-STP-fixed"],
            &["OpenSMT", "SMTS"],
            &["Spear v1.9 (sw-v)", "Spear v1.9 (fh-1-2)", "Spear a78dcf01_fast"],
            &["Novel", "Novel2"],
            &["Novel", "NovelFixed"],
            &["Novel", "2031-novel", "Novel Fixed", "novel-v2", "novel1.2.3", "Novel 4.0-rc1 (patched)", "Novel-LS"],
        ];
        for names in same {
            assert_eq!(votes(&Voters(Vec::new()), names), 1, "{names:?}");
        }
    }

    #[test]
    fn different_solvers_vote_each_and_a_portfolio_adds_nothing() {
        let voters = Voters(Vec::new());
        assert_eq!(votes(&voters, &["2019-Par4", "z3", "cvc5", "SMTInterpol", "SMT-RAT"]), 4);
        assert_eq!(votes(&voters, &["s1", "s2", "mock-a", "mock-b", "fastpath", "STP", "1", "2"]), 8);
    }

    #[test]
    fn additions_reach_through_each_other_and_commands_give_a_solver_away() {
        let voters = Voters([["mine", "yours"], ["yours", "Z3"], ["z3", "mine"]].map(|it| it.map(Into::into)).into());
        assert_eq!(votes(&voters, &["Mine 2.0", "z3-alpha"]), 1);
        let [fast, slow] = [("fast", "timeout 9 /opt/z3 -in"), ("slow", "z3 -in")].map(|it| voters.solver(it.0, it.1));
        assert!(!fast.is_independent_of(&slow));
        assert!(fast.is_independent_of(&voters.solver("other", "/opt/z3/other --like-z3")));
    }
}
