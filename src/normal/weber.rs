//! Weber's normalizer ("Scrambling and Descrambling SMT-LIB Benchmarks", SMT 2016), which sorts
//! at every place where the 2011 scrambler shuffles.

use super::exact::colour;
use super::verbatim::{Freedom, Verbatim};
use crate::graph::{Id, combine};
use crate::term::{Pool, ops};

/// Orders terms by their text alone: leaves first, by spelling with shorter ones first so that
/// `x2` precedes `x10`, then compound terms by a hash. Equal hashes leave an order as it was.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    is_compound: bool,
    length: u32,
    /// The start of the spelling.
    prefix: u64,
    hash: u64,
}

pub fn arrange(script: &mut Verbatim, retains_names: bool) {
    if retains_names {
        script.rename_builtins();
    } else {
        script.number(&script.names());
    }
    let mut keys = vec![Key::default(); script.pool.len()];
    for place in 0..script.live.len() {
        let node = script.live[place];
        match script.freedom(node) {
            Freedom::Permute => script.pool.dag.free_children_mut(node).sort_by_key(|child| keys[child.index()]),
            Freedom::Flip if ops::by_tag(script.pool.head(node).tag).is_reversed() => script.flip(node),
            _ => {}
        }
        keys[node.index()] = key(script.pool, node, &keys);
    }
    script.arrange_runs(|_, run| run.sort_by_key(|command| command.action.node().map(|node| keys[node.index()])));
}

fn key(pool: &Pool, node: Id, keys: &[Key]) -> Key {
    let (head, children) = (pool.head(node), pool.children(node));
    let text = if head.kind.has_text() || head.kind.is_symbol() { pool.text(node) } else { &[] };
    let own = combine(colour(pool, node), if head.kind.is_symbol() { pool.atoms.hash(head.atom()) } else { 0 });
    let hash = children.iter().fold(own, |hash, child| combine(hash, keys[child.index()].hash));
    if !head.kind.is_symbol() && !children.is_empty() {
        return Key { is_compound: true, hash, ..Key::default() };
    }
    let prefix = text.iter().take(8).fold(0, |prefix, &byte| prefix << 8 | u64::from(byte));
    Key { is_compound: false, length: text.len() as u32, prefix, hash }
}
