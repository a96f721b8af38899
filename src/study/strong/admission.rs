//! Which scripts may be rewritten: those in which every command, option, sort and operator has a known meaning.

use crate::graph::Id;
use crate::normal::verbatim::Verbatim;
use crate::study::terms::operator;
use crate::syntax::excerpt;
use crate::term::{Action, BuiltinSort, Effect, Kind, Logic, Pool, Role, Sorts};

/// Attributes that do not change what their term means.
const PLAIN_ATTRIBUTES: [&str; 8] =
    [":named", ":pattern", ":no-pattern", ":qid", ":skolemid", ":weight", ":lblpos", ":lblneg"];

/// The one logic of a script that is understood in full, or else the first thing that is not.
pub fn admit(verbatim: &mut Verbatim, sorts: &mut Sorts) -> Result<Logic, String> {
    let (pool, script) = (&mut *verbatim.pool, &verbatim.script);
    if script.has_partial_applications || script.has_sort_parameters {
        return Err("sort parameters or partial applications".into());
    }
    let (mut current, mut logics, mut roots) = (None, Vec::new(), Vec::new());
    for command in &script.commands {
        match command.action {
            Action::SetLogic(node) => current = Some(known_logic(pool, pool.child(node, 0))?),
            Action::SetOption(node, Effect::Meaning) => return Err(named("the setting", pool, pool.child(node, 0))),
            Action::Extension(node) => return Err(named("the command", pool, node)),
            Action::Query(node) if !matches!(pool.text(node), b"check-sat" | b"check-sat-assuming") => {
                return Err(named("the command", pool, node));
            }
            Action::Reset => current = None,
            Action::SetOption(..) | Action::Print(_) => {}
            action => {
                if let Action::Assert(term) = action {
                    check_operand(pool, term)?;
                }
                roots.extend(action.node());
                logics.push(current);
            }
        }
    }
    for node in pool.reachable(roots) {
        let is_sorted = sorts.of(pool, node).is_some();
        check(pool, node)?;
        let is_compound = matches!(pool.kind(node), Kind::Apply | Kind::Match | Kind::Forall | Kind::Exists);
        if !is_sorted && (is_compound || !operator(pool, node).is_empty()) {
            return Err("a term that is ill-sorted, or of an unknown sort".into());
        }
    }
    logics.dedup();
    match logics[..] {
        [] | [None] => Logic::parse("ALL").ok_or_else(|| "no logic".into()),
        [Some(logic)] => Ok(logic),
        _ => Err("a change of logic".into()),
    }
}

fn known_logic(pool: &Pool, name: Id) -> Result<Logic, String> {
    let logic = str::from_utf8(pool.text(name)).ok().and_then(Logic::parse);
    logic.ok_or_else(|| named("the logic", pool, name))
}

fn check(pool: &Pool, node: Id) -> Result<(), String> {
    let children = pool.children(node);
    let terms = match pool.kind(node) {
        Kind::Operator if operator(pool, node).is_empty() => return Err(named("the operator", pool, node)),
        Kind::Sort if pool.is_builtin(node, BuiltinSort::Other) => {
            return Err(named("the sort", pool, node));
        }
        Kind::Attribute if !PLAIN_ATTRIBUTES.iter().any(|plain| plain.as_bytes() == pool.text(node)) => {
            return Err(named("the attribute", pool, node));
        }
        Kind::Identifier if !is_known_identifier(pool, node) => {
            return Err(named("the identifier", pool, children[0]));
        }
        Kind::Function if pool.role(node) != Role::Plain => return Err("a relation or a rule's variable".into()),
        Kind::DatatypeDefinition if pool.head(node).tag != 0 => return Err("a codatatype".into()),
        Kind::Match => &children[..1],
        Kind::Operator | Kind::Apply | Kind::Annotated | Kind::LetVariable | Kind::Let | Kind::List => children,
        kind if kind.is_binder() => &children[..1],
        _ => &[],
    };
    terms.iter().try_for_each(|&term| check_operand(pool, term))
}

fn check_operand(pool: &Pool, term: Id) -> Result<(), String> {
    match pool.kind(term) {
        Kind::Text if operator(pool, term).is_empty() => Err(named("the symbol", pool, term)),
        _ => Ok(()),
    }
}

/// A tester, a constructor with its sort, or a constant array.
fn is_known_identifier(pool: &Pool, node: Id) -> bool {
    match *pool.children(node) {
        [subject, sort] if pool.text(node) == b"as" => match pool.kind(subject) {
            Kind::Text => pool.text(subject) == b"const" && pool.is_builtin(sort, BuiltinSort::Array),
            kind => kind == Kind::Constructor,
        },
        _ => pool.is_tester(node),
    }
}

fn named(what: &str, pool: &Pool, node: Id) -> String {
    let has_name = pool.kind(node).has_text() || pool.kind(node).is_symbol();
    if has_name { format!("{what} `{}`", excerpt(pool.text(node))) } else { what.to_owned() }
}
