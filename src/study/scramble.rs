//! Seeded changes of notation that keep a script's meaning.

use fastrand::Rng;

use crate::normal::verbatim::{Freedom, Run, Verbatim};
use crate::syntax::ScriptError;
use crate::term::{Action, Command, Pool};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
pub enum Scheme {
    /// Number names in order; shuffle operands, bound variables, declarations and assertions; flip comparisons
    #[value(name = "2011")]
    #[serde(rename = "2011")]
    Old,
    /// As 2011, with the names permuted
    #[value(name = "2016")]
    #[serde(rename = "2016")]
    New,
    /// Permute names and shuffle assertions, and leave terms as they are
    #[serde(rename = "mariposa")]
    Mariposa,
}

/// Scrambles `text`. The result has one command a line and no `set-info`.
pub fn scramble(text: &[u8], scheme: Scheme, seed: u64, pool: &mut Pool) -> Result<Vec<u8>, ScriptError> {
    let mut random = Rng::with_seed(seed);
    let mut script = Verbatim::read(text, pool).map_err(|fault| fault.locate(text))?;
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
    script.print().map_err(|fault| fault.locate(text))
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
