//! The exact forms: puts everything that may be reordered into its canonical order.

use super::alpha::merge_binders;
use super::outline::{Keep, Outline, logics};
use crate::graph::{Budget, Id, Labelling, Order, label, mix};
use crate::parallel;
use crate::term::{Action, Head, Kind, Pool, Scopes, Script, ops};

/// A script whose DAG is in the order that it will be printed in.
pub struct Arranged {
    pub outline: Outline,
    /// The nodes that the outline reaches, ascending.
    pub live: Vec<Id>,
    pub scopes: Scopes,
}

/// Orders the free children of every node canonically, in the pool.
pub fn arrange(pool: &mut Pool, script: &mut Script, keep: Keep, budget: &mut Budget) -> Arranged {
    let arranged = outline(pool, script, keep, budget);
    order(pool, script, &arranged, budget);
    arranged
}

/// The first half of [`arrange`].
pub(super) fn outline(pool: &mut Pool, script: &mut Script, keep: Keep, budget: &mut Budget) -> Arranged {
    let keep = if script.keeps_definitions { Keep::Definitions } else { keep };
    let (scopes, _) = merge_equal_binders(pool, script, keep, budget);
    let outline = Outline::of(pool, script, keep);
    let live = pool.reachable([outline.root]);
    Arranged { outline, live, scopes }
}

/// The second half, which needs only the logics of the script's commands.
pub(super) fn order(pool: &mut Pool, script: &Script, Arranged { outline, live, .. }: &Arranged, budget: &mut Budget) {
    let symbols = live.iter().copied().filter(|&node| pool.kind(node).is_symbol()).collect();
    let labelling = label(&pool.dag, live, symbols, |node| colour(pool, node), budget);
    if !sort_children(pool, live, &labelling) {
        budget.give_up();
    }
    if outline.keep == Keep::Everything && logics(pool, script).any(|logic| logic.difference) {
        move_constants_right(pool, live);
    }
}

/// Makes equal terms one node even where they bind variables. Returns the scopes and the merged variables.
pub fn merge_equal_binders(
    pool: &mut Pool,
    script: &mut Script,
    keep: Keep,
    budget: &mut Budget,
) -> (Scopes, Vec<(Id, Id)>) {
    if !script.has_binders {
        return Default::default();
    }
    let is_kept = |action: &Action| keep != Keep::Problem || !matches!(action, Action::Declare(_) | Action::Print(_));
    let kept = script.commands.iter().map(|command| command.action).filter(is_kept);
    let live = pool.reachable(kept.filter_map(Action::node));
    let scopes = Scopes::of(pool, &live);
    let merged_variables = merge_binders(pool, script, &live, &scopes, budget);
    (scopes, merged_variables)
}

/// What a node is, apart from its children and its name.
#[inline(always)]
pub fn colour(pool: &Pool, node: Id) -> u64 {
    let head = pool.head(node);
    let data = match head.kind {
        kind if kind.has_text() => pool.atoms.hash(head.atom()),
        kind if kind.is_symbol() => u64::from(head.tag) << 8,
        _ => u64::from(head.data) << 16 | u64::from(head.tag) << 8,
    };
    mix(data ^ head.kind as u64)
}

/// Sorts by shape first, so that similar terms are neighbours and the form compresses well.
/// Returns false if two keys collided, which leaves their order to chance.
fn sort_children(pool: &mut Pool, live: &[Id], labelling: &Labelling) -> bool {
    let rank = |node: Id| u128::from(labelling.shapes[node.index()]) << 64 | u128::from(labelling.keys[node.index()]);
    let mut is_decided = true;
    let mut ranked = Vec::new();
    for &node in live {
        if pool.dag.order(node) == Order::Fixed {
            continue;
        }
        match pool.dag.free_children_mut(node) {
            [a, b] => {
                let (first, second) = (rank(*a), rank(*b));
                is_decided &= first != second || a == b;
                (*a, *b) = if first <= second { (*a, *b) } else { (*b, *a) };
            }
            children => {
                ranked.clear();
                ranked.extend(children.iter().map(|&child| rank(child) << 32 | u128::from(child.0)));
                parallel::sort(&mut ranked);
                is_decided &= ranked.windows(2).all(|pair| pair[0] == pair[1] || pair[0] >> 32 != pair[1] >> 32);
                for (child, &entry) in children.iter_mut().zip(&ranked) {
                    *child = Id(entry as u32);
                }
            }
        }
    }
    is_decided
}

/// Difference logics allow `(< (- x y) 3)`, but not `(> 3 (- x y))`.
pub fn move_constants_right(pool: &mut Pool, live: &[Id]) {
    let mut is_constant = vec![false; pool.len()];
    for &node in live {
        let (head, children) = (pool.head(node), pool.children(node));
        is_constant[node.index()] = match head.kind {
            Kind::Literal => true,
            Kind::Operator | Kind::Body => children.iter().all(|child| is_constant[child.index()]),
            Kind::Defined => is_constant[children[1].index()],
            _ => false,
        };
        if head.kind != Kind::Operator {
            continue;
        }
        if let (&[left, right], Some(tag)) = (children, ops::converse(head.tag))
            && is_constant[left.index()]
            && !is_constant[right.index()]
        {
            let data = pool.atoms.intern_text(ops::by_tag(tag).name.as_bytes()).0;
            pool.set_head(node, Head { tag, data, ..head });
            pool.dag.children_mut(node).reverse();
        }
        pool.dag.free_children_mut(node).sort_by_key(|child| is_constant[child.index()]);
    }
}
