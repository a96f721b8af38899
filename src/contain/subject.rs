//! A script that is ready to be matched, as the inner or as the outer one.

use std::sync::OnceLock;

use super::admission::{Refusal, admit_commands, admit_terms};
use super::links::Links;
use super::stacks::Stacks;
use super::window::Keyed;
use crate::graph::{Budget, Id, hash_node};
use crate::normal::DEFAULT_BUDGET;
use crate::normal::exact::{colour, merge_equal_binders};
use crate::normal::outline::Keep;
use crate::term::{Kind, Pool, Reading, read};

/// The queries of an admitted script. This much decides which pairs are worth a search.
pub struct Queries {
    /// The options that choose what the theories mean.
    pub choices: Vec<Vec<u8>>,
    pub stacks: Stacks,
    /// The nodes that some query reaches, ascending.
    live: Vec<Id>,
    /// For each live node, a hash that ignores which symbol is which.
    pub shapes: Vec<u64>,
}

impl Queries {
    /// The ids are those of any other equisat reading of `text`.
    pub fn read(text: &[u8], pool: &mut Pool) -> Result<Queries, Refusal> {
        let mut script = read(text, Reading::Equisat, pool).map_err(|_| Refusal::Unreadable)?;
        let choices = admit_commands(pool, &script)?;
        merge_equal_binders(pool, &mut script, Keep::Problem, &mut Budget::new(DEFAULT_BUDGET));
        let stacks = Stacks::of(pool, &script);
        let live = pool.reachable(stacks.facts.iter().copied());
        admit_terms(pool, &live)?;
        let mut shapes = vec![0; pool.len()];
        for &node in &live {
            shapes[node.index()] = hash_node(&pool.dag, node, colour(pool, node), |child| shapes[child.index()]);
        }
        Ok(Queries { choices, stacks, live, shapes })
    }
}

pub struct Subject {
    pub pool: Pool,
    pub choices: Vec<Vec<u8>>,
    pub stacks: Stacks,
    pub shapes: Vec<u64>,
    pub links: Links,
    /// The facts by their tokens, and by their nodes.
    pub tokens: Keyed,
    pub terms: Keyed,
    /// The declared symbols that some query reaches, in the order of their declaration.
    pub symbols: Vec<Id>,
    /// For each query, its canonical hash once that was needed.
    pub hashes: Vec<OnceLock<u64>>,
    /// The live nodes, and the distinct facts, by shape.
    nodes: Vec<Id>,
    facts: Vec<Id>,
}

impl Subject {
    pub fn read(text: &[u8]) -> Result<Subject, Refusal> {
        let mut pool = Pool::default();
        let Queries { choices, stacks, live, shapes } = Queries::read(text, &mut pool)?;
        pool.release_tables();
        let by_shape = |nodes: &[Id]| {
            let mut keyed: Vec<(u64, Id)> = nodes.iter().map(|&node| (shapes[node.index()], node)).collect();
            keyed.sort_unstable();
            keyed.dedup();
            keyed.into_iter().map(|(_, node)| node).collect()
        };
        let is_declared = |kind: Kind| kind.is_symbol() && !matches!(kind, Kind::Variable | Kind::SortVariable);
        Ok(Subject {
            symbols: live.iter().copied().filter(|&node| is_declared(pool.kind(node))).collect(),
            links: Links::of(&pool, &live, &shapes),
            tokens: Keyed::new(&stacks, stacks.tokens(&shapes)),
            terms: Keyed::new(&stacks, stacks.facts.iter().map(|fact| fact.0).collect()),
            hashes: vec![OnceLock::new(); stacks.tops.len()],
            nodes: by_shape(&live),
            facts: by_shape(&stacks.facts),
            pool,
            choices,
            stacks,
            shapes,
        })
    }

    /// Its nodes and edges: the measure of its memory, and of what a match without a wrong turn costs.
    pub fn size(&self) -> u64 {
        (self.pool.len() + self.links.end_count() + self.stacks.tops.len()) as u64
    }

    /// The facts of its largest query.
    pub fn height(&self) -> usize {
        self.stacks.segments.iter().map(|segment| segment.height).max().unwrap_or(0)
    }

    pub fn with_shape(&self, shape: u64, only_facts: bool) -> &[Id] {
        let nodes = if only_facts { &self.facts } else { &self.nodes };
        let rest = &nodes[nodes.partition_point(|node| self.shapes[node.index()] < shape)..];
        &rest[..rest.partition_point(|node| self.shapes[node.index()] == shape)]
    }

    /// Whether two nodes are the same, apart from their children and from a symbol's name. No hash decides this.
    pub fn is_like(&self, node: Id, other: &Subject, image: Id) -> bool {
        let (pool, others) = (&self.pool, &other.pool);
        let (head, other_head) = (pool.head(node), others.head(image));
        (head.kind, head.tag, pool.children(node).len())
            == (other_head.kind, other_head.tag, others.children(image).len())
            && match head.kind {
                kind if kind.has_text() => pool.text(node) == others.text(image),
                kind => kind.is_symbol() || head.data == other_head.data,
            }
    }
}
