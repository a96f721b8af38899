//! Seeded changes of notation that keep a script's meaning.

use std::str::FromStr;

use fastrand::Rng;

use super::strong::{Rewrite, rewrite};
use crate::normal::verbatim::{Freedom, Run, Verbatim};
use crate::syntax::ScriptError;
use crate::term::{Action, Command, Pool};

/// A scrambling algorithm. It is parsed from its name: `2011`, `2016`, `mariposa` or `strong`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(into = "&str")]
#[non_exhaustive]
pub enum Scheme {
    /// Numbers names in order; shuffles operands, bound variables, declarations and assertions; flips comparisons.
    Old,
    /// As `Old`, with the names permuted.
    New,
    /// Permutes names and shuffles assertions, and leaves terms as they are.
    Mariposa,
    /// As `New`, after rewriting terms and changing variables.
    Strong,
}

impl Scheme {
    const ALL: [Scheme; 4] = [Scheme::Old, Scheme::New, Scheme::Mariposa, Scheme::Strong];
}

impl From<Scheme> for &str {
    fn from(scheme: Scheme) -> Self {
        match scheme {
            Scheme::Old => "2011",
            Scheme::New => "2016",
            Scheme::Mariposa => "mariposa",
            Scheme::Strong => "strong",
        }
    }
}

impl FromStr for Scheme {
    type Err = String;

    fn from_str(name: &str) -> Result<Scheme, String> {
        let names = Scheme::ALL.map(<&str>::from);
        let found = Scheme::ALL.into_iter().find(|&scheme| <&str>::from(scheme) == name);
        found.ok_or_else(|| format!("`{name}` is not a scheme; expected one of {}", names.join(", ")))
    }
}

/// Scrambles `text`. The result has one command a line and no `set-info`.
pub fn scramble(text: &[u8], scheme: Scheme, seed: u64, pool: &mut Pool) -> Result<Vec<u8>, ScriptError> {
    Ok(scramble_without(&[], text, scheme, seed, pool)?.text)
}

pub struct Scrambled {
    pub text: Vec<u8>,
    /// Why [`Scheme::Strong`] did not rewrite the script.
    pub warning: Option<String>,
}

/// As [`scramble`], with some of the rewrites of [`Scheme::Strong`] switched off.
pub fn scramble_without(
    without: &[Rewrite],
    text: &[u8],
    scheme: Scheme,
    seed: u64,
    pool: &mut Pool,
) -> Result<Scrambled, ScriptError> {
    let (mut random, mut warning) = (Rng::with_seed(seed), None);
    let mut script = Verbatim::read(text, pool).map_err(|fault| fault.locate(text))?;
    if scheme == Scheme::Strong {
        script.number(&script.names());
        gather_assertions(&mut script);
        let unknown = rewrite(&mut script, without, &mut random).err();
        warning = unknown.map(|what| format!("only renamed and shuffled, since it has {what}"));
        let rewritten = script.print().map_err(|fault| fault.locate(text))?;
        script = Verbatim::read(&rewritten, pool).map_err(|fault| {
            ScriptError::at_start(format!("cannot be rewritten: {}", fault.locate(&rewritten).message))
        })?;
    }
    let mut names = script.names();
    if scheme != Scheme::Old {
        random.shuffle(&mut names);
    }
    script.number(&names);
    if scheme == Scheme::Mariposa {
        gather_assertions(&mut script);
    } else {
        shuffle_terms(&mut script, &mut random);
    }
    script.arrange_runs(|run, commands| {
        if scheme != Scheme::Mariposa || run == Run::Assertions {
            random.shuffle(commands);
        }
    });
    Ok(Scrambled { text: script.print().map_err(|fault| fault.locate(text))?, warning })
}

fn shuffle_terms(script: &mut Verbatim, random: &mut Rng) {
    for place in 0..script.live.len() {
        let node = script.live[place];
        match script.freedom(node) {
            Freedom::Permute => random.shuffle(script.pool.dag.free_children_mut(node)),
            Freedom::Flip if random.bool() => script.flip(node),
            _ => {}
        }
    }
}

/// Moves assertions behind the declarations that they alternate with. Verifiers write most axioms
/// right after a declaration, where shuffling neighbours would leave them in place.
fn gather_assertions(script: &mut Verbatim) {
    // What an assertion with a sort parameter says depends on the sorts declared before it.
    if script.script.is_schematic {
        return;
    }
    let is_free = |command: &Command| {
        use Action::*;
        !command.pinned && matches!(command.action, Assert(_) | Declare(_) | Datatypes(_) | Recursive(_))
    };
    for stretch in script.script.commands.chunk_by_mut(|a, b| is_free(a) && is_free(b)) {
        stretch.sort_by_key(|command| matches!(command.action, Action::Assert(_)));
    }
}
