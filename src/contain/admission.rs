//! Which scripts take part. Equal forms need only the same text to mean the same; containment also
//! needs that one more assertion never gains a model, so it admits only what is known to be plain logic.

use crate::checker::knows;
use crate::graph::Id;
use crate::syntax::excerpt;
use crate::term::{Action, BuiltinSort, Effect, Kind, Logic, Pool, Role, Script};

/// Options that choose what a theory means. Under each choice, more assertions have fewer models.
const THEORY_CHOICES: [&str; 6] = [
    ":smt-lib-version",
    ":encoding",
    ":strings-alpha-card",
    ":bv-div-zero-const",
    ":rewriter.hi-div0",
    ":rewriter.hi-fp-unspecified",
];

/// Why nothing flows through a script.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("it cannot be read")]
    Unreadable,
    #[error("it has no query")]
    NoQuery,
    #[error("it uses `{0}`, which may mean more than a constraint on its operands")]
    Extension(String),
    #[error("it has annotations that bear on its meaning")]
    Annotation,
    #[error("it has sort parameters, so its assertions speak of every sort in scope")]
    SortParameters,
    #[error("its options change between or within queries")]
    ChangingOptions,
    #[error("solvers disagree on how long its recursive definitions hold")]
    LastingRecursion,
}

/// The options that choose what the script's theories mean, sorted. They hold for all its queries.
pub fn admit_commands(pool: &Pool, script: &Script) -> Result<Vec<Vec<u8>>, Refusal> {
    let actions = || script.commands.iter().map(|command| command.action);
    let mut choices: Vec<(String, Id)> = Vec::new();
    let (mut has_started, mut is_global) = (false, false);
    for action in actions() {
        match action {
            Action::Extension(command) => return Err(extension(pool, command)),
            Action::Query(command) if !matches!(pool.text(command), b"check-sat" | b"check-sat-assuming") => {
                return Err(extension(pool, command));
            }
            // A solver's own logic may choose an engine or a meaning.
            Action::SetLogic(command) if !is_standard_logic(pool.text(pool.child(command, 0))) => {
                return Err(extension(pool, pool.child(command, 0)));
            }
            Action::SetOption(command, Effect::Meaning) => {
                let keyword = pool.child(command, 0);
                let name = String::from_utf8_lossy(pool.text(keyword)).to_ascii_lowercase().replace('_', "-");
                if !THEORY_CHOICES.contains(&name.as_str()) {
                    return Err(extension(pool, keyword));
                }
                if has_started || choices.iter().any(|choice| choice.0 == name) {
                    return Err(Refusal::ChangingOptions);
                }
                choices.push((name, command));
            }
            Action::SetOption(command, Effect::Scoping) => {
                is_global |= pool.children(command).last().is_some_and(|&value| pool.text(value) == b"true");
            }
            // Solvers differ on which options survive it.
            Action::Reset if !choices.is_empty() => return Err(Refusal::ChangingOptions),
            Action::Assert(_) | Action::Recursive(_) | Action::Query(_) => has_started = true,
            _ => {}
        }
    }
    let mut after_recursion = actions().skip_while(|action| !matches!(action, Action::Recursive(_)));
    let may_outlast = |action| match action {
        Action::ResetAssertions(_) => true,
        Action::Pop(_) => is_global,
        _ => false,
    };
    if after_recursion.any(may_outlast) {
        return Err(Refusal::LastingRecursion);
    }
    if script.is_schematic {
        return Err(Refusal::SortParameters);
    }
    if script.keeps_definitions || !actions().any(|action| matches!(action, Action::Query(_))) {
        return Err(Refusal::NoQuery);
    }
    choices.sort();
    let words = |&(_, command): &(String, Id)| pool.children(command).iter().map(|&word| pool.text(word));
    Ok(choices.iter().map(|choice| words(choice).collect::<Vec<_>>().join(&b' ')).collect())
}

/// Checks the nodes that some query reaches.
pub fn admit_terms(pool: &Pool, live: &[Id]) -> Result<(), Refusal> {
    for &node in live {
        let head = pool.head(node);
        let is_admitted = match head.kind {
            Kind::Annotated | Kind::Attribute | Kind::Label | Kind::List => return Err(Refusal::Annotation),
            Kind::SortParameter => return Err(Refusal::SortParameters),
            Kind::Operator => head.tag != 0 || is_plain(pool.text(node)),
            Kind::Function => head.tag == Role::Plain as u8,
            // These also stand for a sort's arity and a pattern's `_`.
            Kind::Text => {
                head.tag != 0 || matches!(pool.text(node), b"_" | [b'0'..=b'9', ..]) || is_plain(pool.text(node))
            }
            Kind::Sort => !pool.is_builtin(node, BuiltinSort::Other) || is_plain(pool.text(node)),
            _ => true,
        };
        if !is_admitted {
            return Err(extension(pool, node));
        }
    }
    Ok(())
}

/// Whether a solver's function or sort, perhaps with indices, is known to depend on its operands alone.
fn is_plain(text: &[u8]) -> bool {
    let name = text.strip_prefix(b"(_ ").and_then(|rest| rest.split(|&byte| byte == b' ').next());
    knows(name.unwrap_or(text))
}

fn is_standard_logic(name: &[u8]) -> bool {
    str::from_utf8(name).is_ok_and(|name| Logic::parse(name).is_some())
}

fn extension(pool: &Pool, node: Id) -> Refusal {
    Refusal::Extension(excerpt(pool.text(node)))
}
