//! Ranks the symbols that the sweeps leave tied. A large residue is cut into parts, which threads share.

use std::borrow::Cow;

use super::partition::{Partition, Row};
use super::parts::{Part, Parts, components};
use super::residue::{CACHED_VERTICES, Residue, Vertex};
use super::search::{Budget, canonical_order};
use super::{Dag, Id};
use crate::parallel;

/// Smaller pieces are gathered into parts of about this many vertices.
const PART_VERTICES: usize = CACHED_VERTICES / 4;

/// Symbols, each with its position in the canonical order of all vertices.
pub type Ranks = Vec<(Id, u32)>;

pub struct Ties<'a> {
    pub dag: &'a Dag,
    /// By node, whether it is a symbol that needs a rank.
    pub is_needed: &'a [bool],
}

/// The tied nodes, ascending, as vertices.
pub struct Vertices {
    pub nodes: Vec<Id>,
    pub colours: Vec<u64>,
    /// By node, its place in `nodes`.
    pub vertex_of: Vec<Id>,
}

impl Ties<'_> {
    pub fn rank(&self, vertices: Vertices, budget: &mut Budget) -> Ranks {
        if vertices.nodes.len() > CACHED_VERTICES {
            return self.rank_in_parts(vertices, PART_VERTICES, budget);
        }
        let Vertices { nodes, colours, vertex_of } = vertices;
        let graph = Residue::of_dag(self.dag, &nodes, &vertex_of);
        drop(vertex_of);
        self.search(&graph, Partition::by_colour(colours.into_iter()), &nodes, &[], budget)
    }

    /// `part_vertices` changes only the time taken.
    pub(super) fn rank_in_parts(&self, vertices: Vertices, part_vertices: usize, budget: &mut Budget) -> Ranks {
        let Vertices { nodes, colours, mut vertex_of } = vertices;
        let (row, components) =
            parallel::join(nodes.len(), || Row::by_colour(colours), || components(self.dag, &nodes, &vertex_of));
        let Some(parts) = Parts::of(components, &row, part_vertices) else {
            let graph = Residue::of_dag(self.dag, &nodes, &vertex_of);
            drop(vertex_of);
            return self.search_nearby(graph, row, nodes.into(), &[], budget);
        };
        let vertices = nodes.len();
        let (parts, places) = parts.cut(nodes, &mut vertex_of);
        let rank_part = |Part { nodes, positions }: &Part, budget: &mut Budget| {
            let graph = Residue::of_dag(self.dag, nodes, &vertex_of);
            self.search_nearby(graph, row.restricted(positions, &places), nodes.into(), positions, budget)
        };
        // Fixed shares keep the outcome apart from the threads. A part that needs more gets the rest afterwards.
        let share = budget.share(parts.len());
        let tries = parallel::map(vertices, &parts, |part| {
            let mut left = share;
            let ranks = rank_part(part, &mut left);
            left.is_exact().then_some((ranks, left))
        });
        tries.iter().flatten().for_each(|(_, left)| budget.settle(share, *left));
        let finish =
            |(part, tried): (&Part, Option<(Ranks, _)>)| tried.map_or_else(|| rank_part(part, budget), |it| it.0);
        parts.iter().zip(tries).flat_map(finish).collect()
    }

    /// A graph beyond the cache, if scattered, is renumbered along its arcs, so that one pass waits for memory and
    /// not each.
    fn search_nearby(
        &self,
        graph: Residue,
        row: Row,
        nodes: Cow<[Id]>,
        positions: &[u32],
        budget: &mut Budget,
    ) -> Ranks {
        if graph.len() <= CACHED_VERTICES || !graph.is_scattered() {
            return self.search(&graph, Partition::of_row(row), &nodes, positions, budget);
        }
        let (graph, places) = graph.breadth_first();
        let mut renumbered = vec![Id::NONE; nodes.len()];
        for (&node, place) in nodes.iter().zip(&places) {
            renumbered[place.index()] = node;
        }
        drop(nodes);
        self.search(&graph, Partition::of_row(row.renumbered(places)), &renumbered, positions, budget)
    }

    fn search(&self, graph: &Residue, start: Partition, nodes: &[Id], positions: &[u32], budget: &mut Budget) -> Ranks {
        let is_needed = |vertex: Vertex| self.is_needed[nodes[vertex.index()].index()];
        let order = canonical_order(graph, start, positions, is_needed, budget);
        let needed = (0..).zip(order).filter(|&(_, vertex)| is_needed(vertex));
        needed
            .map(|(own, vertex)| (nodes[vertex.index()], positions.get(own as usize).copied().unwrap_or(own)))
            .collect()
    }
}
