//! What only one of two scripts says. This is an account for people: nothing is inferred from it.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64;

use super::problem::Problem;
use crate::graph::{Id, combine, hash_node, mix};
use crate::syntax::{Lexer, Lines};
use crate::term::{Action, Effect, Kind, Pool, ops};

/// Nodes that pairing symbols by their use may visit, about a second's work.
const PAIRING_WORK: usize = 20_000_000;

/// How the symbols of one script were taken to stand for those of the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Pairing {
    /// By their names.
    Name,
    /// By where they are used.
    Use,
    /// Not at all: any two of one signature count as the same.
    Signature,
}

/// A command that says something which the other script does not.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Extra {
    /// Where it starts, from 1.
    pub line: usize,
    /// How the command starts.
    pub text: String,
    /// How many of its conjuncts the other script lacks.
    pub conjuncts: usize,
}

/// The commands that only the first script has, and those that only the second has, each cut to its side's
/// `quoted_bytes`. Without a `renaming`, the symbols are paired as well as they can be.
pub fn extras(
    problems: [&Problem; 2],
    renaming: Option<&[(Id, Id)]>,
    quoted_bytes: [usize; 2],
) -> (Pairing, [Vec<Extra>; 2]) {
    let sides = problems.map(Side::new);
    let (pairing, offsets) = match renaming {
        Some(renaming) => {
            let partners: FxHashMap<Id, Id> = renaming.iter().copied().collect();
            let first = sides[0]
                .marks(|id| partners.get(&id).map_or(combine(0, id.0.into()), |partner| combine(1, partner.0.into())));
            let keeps_names = renaming.iter().all(|&(a, b)| problems[0].bare_name(a) == problems[1].bare_name(b));
            (
                if keeps_names { Pairing::Name } else { Pairing::Use },
                unmatched(&sides, [first, sides[1].marks(|id| combine(1, id.0.into()))]),
            )
        }
        None => best_pairing(&sides),
    };
    (pairing, [0, 1].map(|side| sides[side].quote(&offsets[side], quoted_bytes[side])))
}

fn best_pairing(sides: &[Side; 2]) -> (Pairing, [Vec<usize>; 2]) {
    let unmatched_under = |marks| unmatched(sides, marks);
    let size = |claims: &[Vec<usize>; 2]| claims[0].len() + claims[1].len();
    let by_signature = unmatched_under(sides.each_ref().map(|side| side.marks(|_| 0)));
    let by_name = unmatched_under(sides.each_ref().map(|side| side.marks(|id| xxh3_64(side.problem.pool.text(id)))));
    let mut best = (Pairing::Name, by_name);
    // No pairing leaves less unmatched than ignoring the symbols does.
    if size(&best.1) > size(&by_signature) {
        let (marks, is_complete) = pair_by_use(sides);
        let by_use = unmatched_under(marks);
        // Symbols that are left unpaired hide differences, so names then get the benefit of the doubt.
        if size(&by_use) + if is_complete { 0 } else { size(&by_use) + 8 } < size(&best.1) {
            best = (Pairing::Use, by_use);
        }
    }
    if size(&by_signature) > 0 && size(&best.1) > 4 * size(&by_signature) + 8 {
        best = (Pairing::Signature, by_signature);
    }
    best
}

struct Side<'a> {
    problem: &'a Problem,
    /// Each distinct conjunct, definition, option and list of assumptions, with its command's offset.
    claims: Vec<(Id, usize)>,
    live: Vec<Id>,
    colours: Vec<u64>,
}

impl<'a> Side<'a> {
    fn new(problem: &'a Problem) -> Side<'a> {
        let pool = &problem.pool;
        let mut claims = claims(problem);
        let is_datatype = |node: Id| pool.kind(node) == Kind::DatatypeDefinition;
        let live = pool.reachable(claims.iter().map(|claim| claim.0).filter(|&node| !is_datatype(node)));
        claims.retain(|claim| live.binary_search(&claim.0).is_ok());
        let mut colours = vec![0; pool.len()];
        let places = variable_places(pool);
        for &node in &live {
            let head = pool.head(node);
            let (height, place) = places[node.index()];
            let detail = match head.kind {
                kind if kind.has_text() => xxh3_64(pool.text(node)),
                kind if kind.is_symbol() => combine(height.into(), place.into()),
                _ => head.data.into(),
            };
            colours[node.index()] = combine(head.kind as u64, detail);
        }
        let mut side = Side { problem, claims, live, colours };
        // A quantified conjunct that is written twice is two nodes.
        let (keys, mut seen) = (side.keys(&side.marks(|symbol| symbol.0.into())), FxHashSet::default());
        side.claims.retain(|claim| seen.insert(keys[claim.0.index()]));
        side
    }

    fn symbols(&self) -> impl Iterator<Item = Id> {
        self.live.iter().copied().filter(|&node| self.problem.is_declared(node))
    }

    /// By node, what tells a declared symbol from others of its signature; 0 for nothing.
    fn marks(&self, mark: impl Fn(Id) -> u64) -> Vec<u64> {
        let mut marks = vec![0; self.colours.len()];
        self.symbols().for_each(|symbol| marks[symbol.index()] = mark(symbol));
        marks
    }

    /// A hash of each node. Bound variables are told apart by the terms that they are operands of.
    fn keys(&self, marks: &[u64]) -> Vec<u64> {
        let pool = &self.problem.pool;
        let (mut keys, mut marks) = (vec![0; marks.len()], marks.to_vec());
        for _ in 0..1 + usize::from(self.problem.script.has_binders) {
            for &node in &self.live {
                let colour = self.colours[node.index()] ^ marks[node.index()];
                keys[node.index()] = hash_node(&pool.dag, node, colour, |child| keys[child.index()]);
                for (child, share) in self.shares(node, keys[node.index()]) {
                    if pool.kind(child) == Kind::Variable {
                        marks[child.index()] = marks[child.index()].wrapping_add(share);
                    }
                }
            }
        }
        keys
    }

    /// Each child of `node`, with `hash` varied by its position where that matters.
    fn shares(&self, node: Id, hash: u64) -> impl Iterator<Item = (Id, u64)> {
        let (fixed, free) = self.problem.pool.dag.split_children(node);
        let fixed = (1..).zip(fixed).map(move |(position, &child)| (child, combine(hash, position)));
        fixed.chain(free.iter().map(move |&child| (child, hash)))
    }

    /// A hash of all the ways down to each node from the trusted claims; 0 if there is none.
    fn uses(&self, keys: &[u64], is_trusted: impl Fn(u64) -> bool) -> Vec<u64> {
        let mut uses = vec![0u64; keys.len()];
        for &(claim, _) in &self.claims {
            uses[claim.index()] = is_trusted(keys[claim.index()]).into();
        }
        for &node in self.live.iter().rev() {
            if uses[node.index()] != 0 {
                uses[node.index()] = combine(uses[node.index()], keys[node.index()]);
                for (child, share) in self.shares(node, uses[node.index()]) {
                    uses[child.index()] = uses[child.index()].wrapping_add(share);
                }
            }
        }
        uses
    }

    /// The commands at these offsets, which ascend and repeat for each conjunct.
    fn quote(&self, offsets: &[usize], bytes: usize) -> Vec<Extra> {
        let lines = Lines::of(&self.problem.text);
        let extra = |run: &[usize]| {
            let mut text = Vec::new();
            let copied = Lexer::new(&self.problem.text[run[0]..]).copy_expression(&mut text);
            if copied.is_err() || text.len() > bytes {
                text.truncate(bytes);
                text.extend(b"...");
            }
            Extra { line: lines.number(run[0]), text: String::from_utf8_lossy(&text).into(), conjuncts: run.len() }
        };
        offsets.chunk_by(|a, b| a == b).map(extra).collect()
    }
}

/// For each bound variable: how deeply binders nest in its own binder, and its place there if that matters.
fn variable_places(pool: &Pool) -> Vec<(u32, u32)> {
    let mut heights = vec![0; pool.len()];
    let mut places = vec![(0, 0); pool.len()];
    for node in (0..pool.len() as u32).map(Id) {
        let (kind, children) = (pool.kind(node), pool.children(node));
        if !kind.is_symbol() {
            let below = children.iter().map(|child| heights[child.index()]).max().unwrap_or(0);
            heights[node.index()] = below + u32::from(kind.is_binder());
        }
        let variables = match kind {
            Kind::Datatype => children,
            _ if kind.is_binder() => &children[1..],
            _ => continue,
        };
        let is_ordered = !matches!(kind, Kind::Forall | Kind::Exists);
        for (place, variable) in (0..).zip(variables) {
            places[variable.index()] = (heights[node.index()], if is_ordered { place } else { 0 });
        }
    }
    places
}

/// Whether `term` says just what its children say together: it is an `and`, or `true`.
fn is_conjunction(pool: &Pool, term: Id) -> bool {
    let head = pool.head(term);
    matches!((head.kind, head.tag), (Kind::Operator, ops::AND) | (Kind::Text, ops::TRUE))
}

fn claims(problem: &Problem) -> Vec<(Id, usize)> {
    let Problem { pool, script, .. } = problem;
    let last_query = script.commands.iter().rposition(|command| matches!(command.action, Action::Query(_)));
    let (mut claims, mut is_seen) = (Vec::new(), vec![false; pool.len()]);
    for command in &script.commands[..last_query.map_or(script.commands.len(), |last| last + 1)] {
        let mut pending = match command.action {
            Action::Assert(node) | Action::Query(node) | Action::Extension(node) => vec![node],
            Action::SetOption(node, Effect::Meaning) => vec![node],
            Action::Recursive(group) | Action::Datatypes(group) => pool.children(group).to_vec(),
            _ => continue,
        };
        while let Some(node) = pending.pop() {
            match (std::mem::replace(&mut is_seen[node.index()], true), is_conjunction(pool, node)) {
                (true, _) => {}
                (false, true) => pending.extend(pool.children(node)),
                (false, false) => claims.push((node, command.offset as usize)),
            }
        }
    }
    claims
}

/// How many claims of each side have each key.
fn tally(sides: &[Side; 2], keys: &[Vec<u64>; 2]) -> FxHashMap<u64, [u32; 2]> {
    let mut counts = FxHashMap::<u64, [u32; 2]>::default();
    for side in 0..2 {
        for (claim, _) in &sides[side].claims {
            counts.entry(keys[side][claim.index()]).or_default()[side] += 1;
        }
    }
    counts
}

/// For each side, the offsets of the claims that are left when those that are equal under the marks cancel.
fn unmatched(sides: &[Side; 2], marks: [Vec<u64>; 2]) -> [Vec<usize>; 2] {
    let keys = &[0, 1].map(|side| sides[side].keys(&marks[side]));
    let mut counts = tally(sides, keys);
    [0, 1].map(|side| {
        let is_left = |claim: &&(Id, usize)| {
            let partners = &mut counts.entry(keys[side][claim.0.index()]).or_default()[1 - side];
            std::mem::replace(partners, partners.saturating_sub(1)) == 0
        };
        sides[side].claims.iter().filter(is_left).map(|claim| claim.1).collect()
    })
}

/// Gives symbols that are used alike one mark, starting from the claims that are unique on both
/// sides. Each pair makes more claims unique. Also tells whether it got to the end.
fn pair_by_use(sides: &[Side; 2]) -> ([Vec<u64>; 2], bool) {
    const TRUST: [fn([u32; 2]) -> bool; 3] = [|[a, b]| a == 1 && b == 1, |[a, b]| a == b, |[a, b]| a > 0 && b > 0];
    let mut marks = sides.each_ref().map(|side| side.marks(|_| 0));
    for _ in 0..(PAIRING_WORK / (1 + marks[0].len() + marks[1].len()) / TRUST.len()).max(4) {
        let keys = [0, 1].map(|side| sides[side].keys(&marks[side]));
        let counts = tally(sides, &keys);
        let (mut pairs, mut guess) = (Vec::new(), None);
        for is_trusted in TRUST {
            let mut alike = FxHashMap::<u64, [Vec<Id>; 2]>::default();
            for side in 0..2 {
                let uses = sides[side].uses(&keys[side], |key| is_trusted(counts[&key]));
                for symbol in sides[side].symbols().filter(|id| marks[side][id.index()] == 0 && uses[id.index()] != 0) {
                    alike.entry(uses[symbol.index()]).or_default()[side].push(symbol);
                }
            }
            let firsts = alike.values().filter_map(|[a, b]| Some((a.len() + b.len(), [*a.first()?, *b.first()?])));
            pairs.extend(firsts.clone().filter(|&(size, _)| size == 2));
            guess = guess.or(firsts.min());
            if !pairs.is_empty() {
                break;
            }
        }
        if pairs.is_empty() {
            let Some(guess) = guess else { return (marks, true) };
            pairs.push(guess);
        }
        for (_, [a, b]) in pairs {
            let mark = mix(1 + u64::from(a.0));
            (marks[0][a.index()], marks[1][b.index()]) = (mark, mark);
        }
    }
    (marks, false)
}
