//! Declares what an epoch has used: each symbol as early as it can be, after what it mentions.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Printer;
use super::declarations::Piece;
use crate::graph::Id;
use crate::term::Kind;

/// The places in the output where one epoch's declarations go.
#[derive(Default)]
pub struct Sites {
    /// The start of the epoch.
    pub start: usize,
    /// Where each anchored symbol must stand.
    pub anchors: FxHashMap<Id, usize>,
    /// How many of the printer's introduced nodes earlier epochs have declared.
    pub declared: usize,
}

/// Commands in the order of their dependencies: at one site sorts, plain functions, then the rest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    site: usize,
    is_function: bool,
    depth: usize,
    first_piece: usize,
}

impl Printer<'_> {
    pub(super) fn declare_used(&mut self, sites: &mut Sites) {
        let end = self.out.len();
        let has_anchored_sorts = sites.anchors.keys().any(|&symbol| self.pool.kind(symbol).is_sort());
        let (mut functions, mut pieces) = (Vec::new(), Vec::new());
        while let Some(&node) = self.introduced.get(sites.declared) {
            self.preload(&self.introduced[sites.declared..]);
            sites.declared += 1;
            match self.pool.kind(node) {
                Kind::Constructor | Kind::Selector | Kind::Label => {}
                // The bulk of all declarations, which need no ordering.
                Kind::Function if !has_anchored_sorts => {
                    std::mem::swap(&mut self.out, &mut functions);
                    self.declaration(node);
                    std::mem::swap(&mut self.out, &mut functions);
                }
                _ => pieces.push(self.piece(node)),
            }
        }
        let commands = self.order_pieces(&pieces, sites);
        let before_functions = commands.partition_point(|(place, _)| place.site == sites.start && !place.is_function);
        let (mut text, mut insertions) = (Vec::new(), Vec::new());
        for (number, (place, members)) in commands.iter().enumerate() {
            if number == before_functions {
                text.append(&mut functions);
                insertions.push((sites.start, text.len()));
            }
            self.join_pieces(members, &mut text);
            insertions.push((place.site, text.len()));
        }
        if before_functions == commands.len() {
            text.append(&mut functions);
            insertions.push((sites.start, text.len()));
        }
        self.out.truncate(end);
        insert(&mut self.out, &text, &insertions);
        // A term or sort without symbols can occur again after a reset.
        for piece in pieces.iter().filter(|piece| !self.pool.kind(piece.symbol).is_symbol()) {
            self.names.forget(piece.symbol);
        }
        sites.anchors.clear();
    }

    /// Groups mutually recursive pieces into commands, and sorts those.
    fn order_pieces<'p>(&self, pieces: &'p [Piece], sites: &Sites) -> Vec<(Place, Vec<&'p Piece>)> {
        let numbers: FxHashMap<Id, usize> =
            pieces.iter().zip(0..).map(|(piece, number)| (piece.symbol, number)).collect();
        let mut graph = DiGraph::<(), ()>::new();
        for _ in pieces {
            graph.add_node(());
        }
        for (number, piece) in pieces.iter().enumerate() {
            for other in self.mentioned_by(piece.symbol, &numbers) {
                graph.add_edge(NodeIndex::new(number), NodeIndex::new(other), ());
            }
        }
        let mut places: Vec<Option<Place>> = vec![None; pieces.len()];
        let mut commands = Vec::new();
        for mut members in kosaraju_scc(&graph) {
            members.sort_unstable();
            let first_piece = members[0].index();
            let symbol = pieces[first_piece].symbol;
            let site = sites.anchors.get(&symbol).copied().unwrap_or(sites.start);
            let mut place = Place { site, is_function: !self.pool.kind(symbol).is_sort(), depth: 0, first_piece };
            for earlier in
                members.iter().flat_map(|&member| graph.neighbors(member)).filter_map(|other| places[other.index()])
            {
                (place.site, place.depth) = (place.site.max(earlier.site), place.depth.max(earlier.depth + 1));
            }
            for member in &members {
                places[member.index()] = Some(place);
            }
            commands.push((place, members.iter().map(|member| &pieces[member.index()]).collect()));
        }
        commands.sort_unstable_by_key(|command| command.0);
        commands
    }

    /// The pieces whose names occur in the piece of `symbol`.
    fn mentioned_by(&self, symbol: Id, numbers: &FxHashMap<Id, usize>) -> Vec<usize> {
        let pool = self.pool;
        let is_datatype = pool.kind(symbol) == Kind::Datatype;
        let mut pending = pool.children(symbol).to_vec();
        pending.extend(pool.definitions.get(&symbol).into_iter().chain(self.hoisted.get(&symbol)));
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(node) = pending.pop() {
            let kind = pool.kind(node);
            if !seen.insert(node) {
                continue;
            }
            match numbers.get(&node) {
                Some(&number) if kind.is_symbol() || !is_datatype => found.push(number),
                _ if kind == Kind::Function => {}
                _ => pending.extend(pool.children(node)),
            }
        }
        found
    }
}

/// Inserts consecutive parts of `text` into `out`. Each insertion is a place in `out`, ascending,
/// and where its part ends.
fn insert(out: &mut Vec<u8>, text: &[u8], insertions: &[(usize, usize)]) {
    let mut unmoved = out.len();
    out.resize(out.len() + text.len(), 0);
    for (number, &(site, end)) in insertions.iter().enumerate().rev() {
        let start = number.checked_sub(1).map_or(0, |previous| insertions[previous].1);
        out.copy_within(site..unmoved, site + end);
        out[site + start..site + end].copy_from_slice(&text[start..end]);
        unmoved = site;
    }
}
