//! The rewrites of the `strong` scheme. docs/organizers.md says why each keeps satisfiability.
//!
//! One pass upwards gives every term a replacement. Only terms of a few nodes are copied, so the output is linear in the input.

mod admission;
mod alphabet;
mod assertions;
mod disguise;
mod linear;
mod rewriter;
mod spelling;
mod survey;

use fastrand::Rng;

use self::alphabet::Alphabet;
use self::rewriter::Rewriter;
use self::survey::Survey;
use super::terms::post_order;
use crate::normal::verbatim::Verbatim;

/// A part of the `strong` scheme that can be switched off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rewrite {
    Polarity,
    Shift,
    Mask,
    Alphabet,
    Regroup,
    Spelling,
    Naming,
    Splitting,
    Guards,
    Pruning,
}

/// Rewrites `script`, which can then only be printed. Its names must be numbered, so that none hides an operator.
///
/// If the meaning of something in it is not known, that is the error, and the script is unchanged.
pub fn rewrite(script: &mut Verbatim, without: &[Rewrite], random: &mut Rng) -> Result<(), String> {
    let survey = Survey::of(script, random.u64(..))?;
    let alphabet = Alphabet::of(script.pool, &script.live, random).filter(|_| !without.contains(&Rewrite::Alphabet));
    let mut rewriter = Rewriter::new(script.pool, &survey, without, random.fork());
    script.live.iter().for_each(|&node| rewriter.visit(node));
    script.script.commands = rewriter.commands(&script.script.commands, random);
    if let Some(alphabet) = alphabet {
        let roots = script.script.commands.iter().filter_map(|command| command.action.node());
        let live = post_order(script.pool.len(), roots.collect(), |node| script.pool.children(node));
        alphabet.apply(script.pool, &live);
    }
    Ok(())
}
