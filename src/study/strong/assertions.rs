//! The commands of the rewritten script.

use fastrand::Rng;

use super::Rewrite;
use super::rewriter::Rewriter;
use crate::graph::Id;
use crate::term::{Action, Command, Kind};

/// Neighbouring assertions that may be reordered, and each other command alone.
pub fn runs(commands: &[Command]) -> impl Iterator<Item = &[Command]> {
    commands.chunk_by(|a, b| is_free(a) && is_free(b))
}

fn is_free(command: &Command) -> bool {
    !command.pinned && matches!(command.action, Action::Assert(_))
}

impl Rewriter<'_> {
    pub fn commands(&mut self, originals: &[Command], random: &mut Rng) -> Vec<Command> {
        self.random = random.fork();
        let mut commands = Vec::with_capacity(originals.len());
        for run in runs(originals) {
            if is_free(&run[0]) {
                commands.extend(self.assertions(run).into_iter().map(|action| Command { action, ..run[0] }));
            } else if !self.is_idle(run[0].action) {
                commands.push(run[0]);
            }
        }
        commands
    }

    fn is_idle(&self, action: Action) -> bool {
        self.uses(Rewrite::Pruning)
            && matches!(action, Action::Declare(symbol)
                if self.pool.kind(symbol) == Kind::Function && self.survey[symbol].uses == 0)
    }

    /// A run of assertions with the names that it needs, all at its own level of the stack.
    fn assertions(&mut self, run: &[Command]) -> Vec<Action> {
        let (mut actions, mut formulas) = (Vec::new(), Vec::new());
        for definition in self.definitions.remove(&run[0].offset).unwrap_or_default() {
            actions.push(Action::Declare(definition.name));
            formulas.push(definition.formula);
        }
        formulas.extend(run.iter().filter_map(|command| command.action.node()).map(|term| self.replacement(term)));
        // A label counts for an unsat core only right below `assert`.
        let (labelled, mut plain): (Vec<Id>, Vec<Id>) =
            formulas.into_iter().partition(|&formula| self.pool.kind(formula) == Kind::Annotated);
        actions.extend(labelled.into_iter().map(Action::Assert));
        self.random.shuffle(&mut plain);
        while let Some(mut formula) = plain.pop() {
            if self.tosses(Rewrite::Regroup)
                && let Some(other) = plain.pop()
            {
                formula = self.spelled("and", &[formula, other]);
            }
            actions.push(Action::Assert(formula));
        }
        actions
    }
}
