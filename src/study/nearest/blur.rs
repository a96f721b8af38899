//! The skeleton that is left without polarity, grouping, spelling, offsets, masks, letters, guards or names for terms.

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_64;

use super::constants::{Constant, constants};
use super::padding::{Padding, Signed, junction};
use super::skeleton::{Edge, Node, Skeleton};
use crate::graph::{Id, combine, mix};
use crate::normal::exact::colour;
use crate::study::terms::{is_declared_constant, is_literal, operator, post_order, whole_number};
use crate::term::{Kind, LiteralClass, Pool};

/// A definition may itself have a name, and is found once that is resolved.
const NAMING_ROUNDS: usize = 3;

/// Operators that keep only their kind of work, and whose nests are flat.
const FLAT: [(&str, &[&str]); 9] = [
    ("+", &["+", "-"]),
    ("*", &["*"]),
    ("bvand", &["bvand", "bvor"]),
    ("bvadd", &["bvadd", "bvsub"]),
    ("bvxor", &["bvxor"]),
    ("bvmul", &["bvmul"]),
    ("str.++", &["str.++"]),
    ("re.++", &["re.++"]),
    ("re.union", &["re.union", "re.opt"]),
];

/// The node for a term. Its sign counts only where no scrambler can turn it.
#[derive(Clone, Copy)]
struct Image {
    node: usize,
    is_negated: bool,
    has_sign: bool,
}

struct Blur<'a> {
    pool: &'a Pool,
    padding: &'a Padding,
    /// The constants that an equation defines.
    meanings: FxHashMap<Id, Signed>,
    constants: FxHashMap<Id, Constant>,
    images: Vec<Option<Image>>,
    skeleton: Skeleton,
}

pub fn blurred(pool: &Pool, padding: &Padding, assertions: &[Id]) -> Skeleton {
    let (meanings, images) = (FxHashMap::default(), vec![None; pool.len()]);
    let mut blur = Blur { pool, padding, meanings, constants: constants(pool), images, skeleton: Skeleton::default() };
    let mut conjuncts = blur.resolve_names(assertions);
    if !conjuncts.iter().all(|conjunct| padding.is_idle(conjunct.term)) {
        conjuncts.retain(|conjunct| !padding.is_idle(conjunct.term));
    }
    let meanings = blur.meanings.clone();
    let needs = |node| meanings.get(&node).map_or(pool.children(node), |meaning| std::slice::from_ref(&meaning.term));
    for node in post_order(pool.len(), conjuncts.iter().map(|conjunct| conjunct.term).collect(), needs) {
        blur.images[node.index()] = blur.translate(node);
    }
    let conjuncts = conjuncts.into_iter().filter_map(|conjunct| Some(edge(blur.image(conjunct)?, 1)));
    Skeleton { conjuncts: conjuncts.collect(), nodes: blur.skeleton.nodes }
}

fn label(name: &str) -> u64 {
    xxh3_64(name.as_bytes())
}

fn edge(image: Image, weight: u64) -> Edge {
    Edge {
        to: image.node,
        weight: if image.has_sign && image.is_negated { mix(weight) } else { weight },
        is_merged: false,
    }
}

impl Blur<'_> {
    /// Finds the meanings of constants, and returns the conjuncts that define none.
    fn resolve_names(&mut self, assertions: &[Id]) -> Vec<Signed> {
        let (mut definitions, mut conjuncts) = (FxHashSet::default(), Vec::new());
        for _ in 0..NAMING_ROUNDS {
            conjuncts = self.padding.conjuncts(self.pool, assertions, |name| self.meanings.get(&name).copied());
            let known = definitions.len();
            conjuncts.retain(|&conjunct| !definitions.contains(&conjunct));
            // An equation of two constants could take the name that another equation has to define.
            let mut equations: Vec<_> = conjuncts.iter().filter_map(|&one| Some((one, self.sides(one)?))).collect();
            equations.sort_by_key(|(_, sides)| sides.iter().all(|side| is_declared_constant(self.pool, side.term)));
            for (conjunct, [a, b]) in equations {
                let is_free = |(name, _): &(Signed, Signed)| {
                    is_declared_constant(self.pool, name.term) && !self.meanings.contains_key(&name.term)
                };
                if let Some((name, meaning)) = [(a, b), (b, a)].into_iter().find(is_free) {
                    self.meanings.insert(name.term, meaning.negated_if(name.is_negated));
                    definitions.insert(conjunct);
                }
            }
            if definitions.len() == known {
                break;
            }
        }
        conjuncts.retain(|conjunct| !definitions.contains(conjunct));
        conjuncts
    }

    /// The two terms that `conjunct` equates, but for offsets and masks.
    fn sides(&self, conjunct: Signed) -> Option<[Signed; 2]> {
        const LARGEST_DISGUISE: usize = 12;
        let mut pending = self.pool.children(conjunct.term).to_vec();
        let wanted = if conjunct.is_negated { "distinct" } else { "=" };
        if operator(self.pool, conjunct.term) != wanted || pending.len() != 2 {
            return None;
        }
        let mut sides = Vec::new();
        for _ in 0..LARGEST_DISGUISE {
            let Some(term) = pending.pop() else { return sides.try_into().ok() };
            let core = self.padding.core(Signed::plain(term))?;
            let term = core.term;
            match (operator(self.pool, term), self.unmasked(term)) {
                ("+" | "-", _) => pending.extend(self.pool.children(term)),
                (_, Some(inner)) => pending.push(inner),
                _ if self.is_offset(term) => {}
                _ => sides.push(core),
            }
        }
        None
    }

    fn is_offset(&self, term: Id) -> bool {
        whole_number(self.pool, term).is_some()
    }

    /// What a negation or a mask is applied to.
    fn unmasked(&self, term: Id) -> Option<Id> {
        match (operator(self.pool, term), self.pool.children(term)) {
            _ if self.constants.contains_key(&term) => None,
            ("bvnot" | "bvneg", &[inner]) => Some(inner),
            ("bvxor", &[mask, inner] | &[inner, mask]) if self.constants.contains_key(&mask) => Some(inner),
            _ => None,
        }
    }

    fn image(&self, signed: Signed) -> Option<Image> {
        let image = self.images[signed.term.index()]?;
        Some(Image { is_negated: image.is_negated != signed.is_negated, ..image })
    }

    /// `None` for what is true or false.
    fn translate(&mut self, node: Id) -> Option<Image> {
        let (pool, core) = (self.pool, self.padding.core(Signed::plain(node))?);
        let same = Some(core).filter(|core| core.term != node).or(self.meanings.get(&node).copied());
        if let Some(image) = same.or(self.unmasked(node).map(Signed::plain)).and_then(|same| self.image(same)) {
            return Some(image);
        }
        if let Some((is_negated, parts)) = junction(pool, node) {
            let flat = |part: Image| Edge { is_merged: !part.is_negated && self.is(part, "and"), ..edge(part, 1) };
            let edges = parts.filter_map(|part| self.image(part)).map(flat).collect();
            return Some(Image { is_negated, ..self.add(label("and"), edges) });
        }
        let (name, operands) = (operator(pool, node), pool.children(node));
        Some(match (name, operands) {
            _ if self.constants.contains_key(&node) => self.literal(node),
            ("=" | "distinct" | "xor", [_, _]) => {
                let is_signed = |&operand: &Id| self.images[operand.index()].is_some_and(|image| image.is_negated);
                let has_sign = !operands.iter().any(is_signed) && name != "xor";
                Image { is_negated: name != "=", has_sign, ..self.add(label("="), self.flat("+", operands)) }
            }
            ("<" | "<=", _) => self.add(label("<"), self.flat("+", operands)),
            ("bvult" | "bvslt", &[a, b]) => self.ordering(name, a, b),
            ("bvule", &[a, b]) => Image { is_negated: true, ..self.ordering("bvult", b, a) },
            ("bvsle", &[a, b]) => Image { is_negated: true, ..self.ordering("bvslt", b, a) },
            ("ite", &[condition, then, otherwise]) => {
                let unsigned = self.images[condition.index()].map(|image| edge(Image { has_sign: false, ..image }, 3));
                self.add(label(name), unsigned.into_iter().chain(self.edges([(then, 1), (otherwise, 1)])).collect())
            }
            ("*", &[factor, term] | &[term, factor]) if self.is_offset(factor) && !self.is_offset(term) => {
                let magnitude = whole_number(pool, factor).map_or(1, i64::unsigned_abs);
                let mut edges = self.flat("+", &[term]);
                edges.iter_mut().for_each(|edge| edge.weight = magnitude);
                self.sum(edges)
            }
            _ if self.is_offset(node) => self.literal(node),
            _ => match FLAT.iter().find(|(_, names)| names.contains(&name)) {
                Some(("+", _)) => self.sum(self.flat("+", operands)),
                Some((kind, _)) => self.add(label(kind), self.flat(kind, operands)),
                None if pool.kind(node) == Kind::Literal => self.literal(node),
                None => self.as_it_is(node),
            },
        })
    }

    fn is(&self, image: Image, name: &str) -> bool {
        self.skeleton.nodes[image.node].label == label(name)
    }

    fn edges(&self, children: impl IntoIterator<Item = (Id, u64)>) -> impl Iterator<Item = Edge> {
        children.into_iter().filter_map(|(child, weight)| Some(edge(self.images[child.index()]?, weight)))
    }

    /// Edges to `operands`, which merge with a parent of this `kind`. A sum loses its offsets, and a union its `""`.
    fn flat(&self, kind: &str, operands: &[Id]) -> Vec<Edge> {
        let stays = |&operand: &Id| match (kind, self.pool.children(operand)) {
            ("+", _) => !self.is_offset(operand),
            ("re.union", &[word]) => {
                !is_literal(self.pool, word, LiteralClass::String) || self.pool.text(word) != b"\"\""
            }
            _ => true,
        };
        let images = operands.iter().copied().filter(stays).filter_map(|operand| self.images[operand.index()]);
        images.map(|image| Edge { to: image.node, weight: 1, is_merged: self.is(image, kind) }).collect()
    }

    fn sum(&mut self, edges: Vec<Edge>) -> Image {
        match edges[..] {
            [Edge { to, weight: 1, .. }] => Image { node: to, is_negated: false, has_sign: false },
            _ => self.add(label("+"), edges),
        }
    }

    fn ordering(&mut self, name: &str, less: Id, greater: Id) -> Image {
        Image { has_sign: true, ..self.add(label(name), self.edges([(less, 1), (greater, 3)]).collect()) }
    }

    fn literal(&mut self, node: Id) -> Image {
        let pool = self.pool;
        let (kind, value) = match (self.constants.get(&node), whole_number(pool, node)) {
            (Some(Constant::Word(word)), _) => (LiteralClass::String as u8, repetitions(word)),
            (Some(&Constant::Bits(value, width)), _) => {
                (LiteralClass::BitVector as u8, combine(combine(width.into(), value as u64), (value >> 64) as u64))
            }
            (_, Some(number)) => (LiteralClass::Integer as u8, mix(number as u64)),
            _ => (pool.head(node).tag, colour(pool, node)),
        };
        self.push(Node { label: mix(kind.into()), value: Some(value), ..Node::default() })
    }

    fn as_it_is(&mut self, node: Id) -> Image {
        let (pool, mut children) = (self.pool, Vec::new());
        pool.dag.for_each_child(node, |child, weight| children.push((child, weight)));
        let (kind, mut label) = (pool.kind(node), colour(pool, node));
        if kind.is_symbol() || kind == Kind::Apply {
            // A signature is part of what a symbol is, and a function of what its application is.
            let first = children.first().and_then(|(child, _)| self.images[child.index()]);
            label = combine(label, first.map_or(0, |image| self.skeleton.nodes[image.node].label));
            label = combine(label, children.len() as u64);
        }
        let edges = self.edges(children).collect();
        let image = self.push(Node { label, value: None, is_symbol: kind.is_symbol(), edges });
        Image { has_sign: !kind.is_symbol() && kind != Kind::Apply, ..image }
    }

    fn add(&mut self, label: u64, edges: Vec<Edge>) -> Image {
        self.push(Node { label, edges, ..Node::default() })
    }

    fn push(&mut self, node: Node) -> Image {
        self.skeleton.nodes.push(node);
        Image { node: self.skeleton.nodes.len() - 1, is_negated: false, has_sign: false }
    }
}

/// A hash of where a word repeats its characters, which no permutation of the alphabet changes.
fn repetitions(word: &[u32]) -> u64 {
    let mut firsts = FxHashMap::default();
    (0..).zip(word).fold(0, |hash, (place, code)| combine(hash, *firsts.entry(code).or_insert(place)))
}
