//! Prints a whole outline, with declarations and shared terms where they belong.

use super::placement::Sites;
use super::sharing::Sharing;
use super::terms::Task;
use super::{Naming, Printer};
use crate::graph::Id;
use crate::normal::exact::Arranged;
use crate::normal::outline::{Keep, Step, logics};
use crate::syntax::Parsed;
use crate::term::{Action, BuiltinSort, Kind, Pool, Script, ops};

/// A printed script, and each declared name in it with the pool's name for the same symbol.
pub struct Printed {
    pub text: Vec<u8>,
    pub names: Vec<(String, String)>,
}

/// Prints the script in the pool's order. `naming` is not [`Naming::Verbatim`].
pub fn print_outline(
    pool: &Pool,
    script: &Script,
    arranged: &Arranged,
    Sharing { weights, hoisted }: Sharing,
    naming: Naming,
    script_bytes: usize,
    wants_names: bool,
) -> Parsed<Printed> {
    let Arranged { outline, live, scopes, .. } = arranged;
    let mut printer = Printer::new(pool, script, live, naming, script_bytes);
    (printer.weights, printer.hoisted, printer.scopes, printer.aliases_sorts) = (weights, hoisted, scopes, true);
    // A script without a logic may apply functions partially, which `ALL` does not allow.
    let may_be_higher_order = script.has_partial_applications || logics(pool, script).any(|logic| logic.higher_order);
    let is_higher_order = may_be_higher_order && uses_higher_order(pool, live);
    let needs_no_logic = script.may_need_no_logic && live.iter().any(|&node| names_special_relation(pool, node));

    let mut sites = Sites::default();
    let mut unused = &[][..];
    for step in outline.steps.iter().copied().map(Some).chain([None]) {
        if matches!(step, None | Some(Step::Command(Action::Reset | Action::ResetAssertions(false)))) {
            unused.iter().for_each(|&symbol| printer.mention(symbol));
            printer.declare_used(&mut sites);
        }
        match step {
            None => {}
            Some(Step::Command(action)) => printer.command(action)?,
            Some(Step::AnyLogic) if needs_no_logic => {}
            Some(Step::AnyLogic) => {
                printer.text(if is_higher_order { "(set-logic HO_ALL)\n" } else { "(set-logic ALL)\n" })
            }
            Some(Step::Declarations(group)) => (sites.start, unused) = (printer.out.len(), pool.children(group)),
            Some(Step::Anchored(group)) => {
                for &member in pool.children(group) {
                    let symbol = if pool.kind(member).is_symbol() { member } else { pool.child(member, 0) };
                    sites.anchors.insert(symbol, printer.out.len());
                    printer.mention(symbol);
                }
            }
            Some(Step::Assertions(group)) if outline.keep != Keep::Everything => printer.conjuncts(group),
            Some(Step::Rules(group)) => {
                pool.children(group).iter().try_for_each(|&rule| printer.command(Action::Extension(rule)))?;
            }
            Some(Step::Assertions(group)) => {
                pool.children(group).iter().try_for_each(|&term| printer.command(Action::Assert(term)))?;
            }
        }
        printer.check_limit()?;
    }
    let names = if wants_names { printer.name_map() } else { Vec::new() };
    Ok(Printed { text: printer.finish(), names })
}

impl Printer<'_> {
    /// One assertion for each conjunct, unless they share terms: then one for all.
    fn conjuncts(&mut self, group: Id) {
        let base = self.tasks.len();
        self.open_region(group);
        if self.bindings_of(0).is_empty() {
            let conjuncts = self.pool.children(group);
            for (place, conjunct) in conjuncts.chunks(1).enumerate() {
                self.preload(&conjuncts[place..]);
                self.text("(assert");
                self.run(Task::Operands(conjunct));
                self.text("\n");
            }
        } else {
            self.text("(assert ");
            self.run(Task::Scope(group, 0));
            self.text(")\n");
        }
        self.finish_tasks(base);
    }

    fn name_map(&self) -> Vec<(String, String)> {
        let symbols = self.introduced.iter().filter(|&&node| self.pool.kind(node).is_symbol());
        let pair = |&symbol: &Id| {
            let mut name = Vec::new();
            self.names.write(self.pool, symbol, &mut name);
            (String::from_utf8_lossy(&name).into(), String::from_utf8_lossy(self.pool.text(symbol)).into())
        };
        symbols.map(pair).collect()
    }
}

fn names_special_relation(pool: &Pool, node: Id) -> bool {
    let words = || pool.text(node).split(|&byte| byte == b' ');
    matches!(pool.kind(node), Kind::Text | Kind::Operator) && words().take(2).any(ops::needs_no_logic)
}

/// Whether functions occur as values, which solvers take only in a higher-order logic.
fn uses_higher_order(pool: &Pool, live: &[Id]) -> bool {
    let arity = |node: Id| if pool.kind(node).is_function() { pool.domain(node).len() } else { 0 };
    live.iter().any(|&node| {
        let children = pool.children(node);
        match pool.kind(node) {
            Kind::Lambda => true,
            Kind::Sort => pool.is_builtin(node, BuiltinSort::Map),
            Kind::Apply => {
                pool.kind(children[0]) != Kind::Identifier && arity(children[0]) != children.len() - 1
                    || children[1..].iter().any(|&argument| arity(argument) > 0)
            }
            Kind::Operator => pool.text(node) == b"@" || children.iter().any(|&operand| arity(operand) > 0),
            _ => false,
        }
    })
}
