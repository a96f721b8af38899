//! A script as a row of steps, in which everything that may be reordered hangs below one node.
//!
//! Declarations are no steps: the printer declares each symbol at the start of its epoch, which
//! runs from one reset to the next.

use crate::graph::{Id, Order};
use crate::term::{Action, Effect, Head, Kind, Logic, Pool, Script, ops};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// A command that is printed as it stands.
    Command(Action),
    /// `(set-logic ALL)`, in place of the script's own logic.
    AnyLogic,
    /// The place of the epoch's declarations. The `Group` holds symbols to declare even if unused.
    Declarations(Id),
    /// A `Group` of recursive definitions and sorts that must stay at this stack level.
    Anchored(Id),
    /// A `Group` of the assertions between two commands that they may not cross.
    Assertions(Id),
    /// A `Group` of z3's `rule` commands, likewise.
    Rules(Id),
}

impl Step {
    pub fn node(self) -> Option<Id> {
        match self {
            Step::Command(action) => action.node(),
            Step::AnyLogic => None,
            Step::Declarations(node) | Step::Anchored(node) | Step::Assertions(node) | Step::Rules(node) => Some(node),
        }
    }
}

/// How much of a script an outline keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keep {
    Everything,
    /// Only what bears on the answers. Assertions are split into distinct conjuncts.
    Problem,
    /// As `Problem`, with all declarations and the commands that print a term.
    Definitions,
}

pub struct Outline {
    pub steps: Vec<Step>,
    pub keep: Keep,
    /// The nodes of the steps, in order. Commands without terms are left out, so that setting an
    /// option does not reorder the assertions.
    pub root: Id,
}

impl Outline {
    pub fn of(pool: &mut Pool, script: &Script, keep: Keep) -> Outline {
        let mut builder = Builder {
            is_active: if keep == Keep::Everything { Vec::new() } else { vec![false; pool.len()] },
            pool,
            script,
            keep,
            steps: Vec::new(),
            needs_logic: keep != Keep::Everything && !script.is_schematic,
            declarations_step: None,
            declared: Vec::new(),
            anchored: Vec::new(),
            assertions: Vec::new(),
            rules: Vec::new(),
            objectives: Vec::new(),
            active: Vec::new(),
            levels: Vec::new(),
        };
        let keeps_scoping = keep == Keep::Everything || scoping_matters(builder.pool, script);
        for command in &script.commands {
            builder.take(command.action, keeps_scoping);
        }
        builder.end_epoch();
        let steps = builder.steps;
        let nodes: Vec<Id> = steps.iter().filter_map(|step| step.node()).filter(|&node| !is_bare(pool, node)).collect();
        Outline { steps, keep, root: pool.fresh(Head::plain(Kind::Group), Order::Fixed, &nodes) }
    }
}

fn is_bare(pool: &Pool, node: Id) -> bool {
    pool.kind(node) == Kind::Command && pool.children(node).iter().all(|&word| pool.kind(word) == Kind::Text)
}

fn logic_of(pool: &Pool, command: Id) -> Option<Logic> {
    Logic::parse(str::from_utf8(pool.text(pool.child(command, 0))).ok()?)
}

/// The logics that a script sets, as far as their names can be read.
pub fn logics(pool: &Pool, script: &Script) -> impl Iterator<Item = Logic> {
    script.commands.iter().filter_map(|command| match command.action {
        Action::SetLogic(node) => logic_of(pool, node),
        _ => None,
    })
}

/// Whether `:global-declarations` still changes anything once plain declarations are hoisted.
fn scoping_matters(pool: &Pool, script: &Script) -> bool {
    let mut actions = script.commands.iter().map(|command| command.action);
    let turns_on = |action| {
        matches!(action, Action::SetOption(node, Effect::Scoping)
            if pool.children(node).get(1).is_some_and(|&value| pool.text(value) == b"true"))
    };
    actions.clone().any(turns_on)
        && (script.is_schematic
            || actions.any(|action| matches!(action, Action::Recursive(_) | Action::ResetAssertions(_))))
}

struct Builder<'a> {
    pool: &'a mut Pool,
    script: &'a Script,
    keep: Keep,
    steps: Vec<Step>,
    needs_logic: bool,
    declarations_step: Option<usize>,
    declared: Vec<Id>,
    anchored: Vec<Id>,
    assertions: Vec<Id>,
    rules: Vec<Id>,
    /// Their order sets priorities, but their place among the assertions means nothing.
    objectives: Vec<Action>,
    /// The conjuncts and conjunctions on the assertion stack, as a set and in order.
    is_active: Vec<bool>,
    active: Vec<Id>,
    /// For each open level, the length of `active` below it.
    levels: Vec<usize>,
}

impl Builder<'_> {
    fn take(&mut self, action: Action, keeps_scoping: bool) {
        let keeps_all = self.keep == Keep::Everything;
        match action {
            Action::Assert(term) if keeps_all => self.assertions.push(term),
            Action::Assert(term) => self.add_conjuncts(term),
            Action::Declare(symbol) => self.declare(symbol),
            Action::Datatypes(group) => {
                for place in 0..self.pool.children(group).len() {
                    self.declare(self.pool.child(self.pool.child(group, place), 0));
                }
            }
            Action::Recursive(group) => self.anchored.extend(self.pool.children(group)),
            // A solver's own logic, such as `HORN`, may choose an engine or a meaning.
            Action::SetLogic(node) if logic_of(self.pool, node).is_none() => {
                self.needs_logic = false;
                self.steps.push(Step::Command(action));
            }
            Action::SetLogic(_) if !keeps_all && !self.script.is_schematic => {}
            Action::Print(node) if self.keep == Keep::Definitions && !is_bare(self.pool, node) => self.barrier(action),
            Action::SetOption(_, Effect::None) | Action::Print(_) if !keeps_all => {}
            Action::SetOption(_, Effect::Scoping) if !keeps_scoping => {}
            Action::SetOption(_, Effect::Meaning)
                if !(self.assertions.is_empty() && self.rules.is_empty() && self.objectives.is_empty()) =>
            {
                self.barrier(action)
            }
            // These see no assertion, so they go ahead of the run that they stand in.
            Action::SetLogic(_) | Action::SetOption(..) => self.steps.push(Step::Command(action)),
            Action::Print(_) if action.is_preliminary(self.pool) => self.steps.push(Step::Command(action)),
            Action::Extension(node) if self.pool.text(node) == b"rule" => self.rules.push(node),
            Action::Extension(node) if self.pool.text(node) != b"declare-heap" => self.objectives.push(action),
            Action::Print(_) | Action::Query(_) | Action::Extension(_) => self.barrier(action),
            Action::Push(count) => {
                self.levels.extend(std::iter::repeat_n(self.active.len(), count as usize));
                self.barrier(action);
            }
            Action::Pop(count) => {
                let remaining = self.levels.len().saturating_sub(count as usize);
                self.retract(self.levels.get(remaining).copied().unwrap_or(0));
                self.levels.truncate(remaining);
                self.barrier(action);
            }
            Action::Reset | Action::ResetAssertions(_) => {
                self.levels.clear();
                self.retract(0);
                if action == Action::ResetAssertions(true) {
                    return self.barrier(action);
                }
                self.end_epoch();
                self.steps.push(Step::Command(action));
                self.needs_logic = action == Action::Reset && !keeps_all && !self.script.is_schematic;
            }
        }
    }

    fn declare(&mut self, symbol: Id) {
        // A polymorphic assertion speaks of every sort in scope, used or not.
        if self.script.is_schematic && matches!(self.pool.kind(symbol), Kind::SortSymbol | Kind::Datatype) {
            self.anchored.push(symbol);
        } else if self.keep != Keep::Problem {
            self.declared.push(symbol);
        }
    }

    fn add_conjuncts(&mut self, term: Id) {
        let mut next = self.active.len();
        self.activate(term);
        while let Some(&node) = self.active.get(next) {
            next += 1;
            match self.pool.head(node) {
                Head { kind: Kind::Operator, tag: ops::AND, .. } => {
                    for place in 0..self.pool.children(node).len() {
                        self.activate(self.pool.child(node, place));
                    }
                }
                Head { kind: Kind::Text, tag: ops::TRUE, .. } => {}
                _ => self.assertions.push(node),
            }
        }
    }

    fn activate(&mut self, term: Id) {
        if !std::mem::replace(&mut self.is_active[term.index()], true) {
            self.active.push(term);
        }
    }

    fn retract(&mut self, mark: usize) {
        for term in self.active.drain(mark..) {
            self.is_active[term.index()] = false;
        }
    }

    fn barrier(&mut self, action: Action) {
        self.end_run();
        match (self.steps.last_mut(), action) {
            (Some(Step::Command(Action::Push(total))), Action::Push(count))
            | (Some(Step::Command(Action::Pop(total))), Action::Pop(count)) => *total += count,
            _ => self.steps.push(Step::Command(action)),
        }
    }

    fn end_run(&mut self) {
        if self.declarations_step.is_none() {
            self.steps.extend(std::mem::take(&mut self.needs_logic).then_some(Step::AnyLogic));
            self.declarations_step = Some(self.steps.len());
            self.steps.push(Step::Declarations(Id::NONE));
        }
        if !self.anchored.is_empty() {
            self.steps.push(Step::Anchored(group(self.pool, &mut self.anchored)));
        }
        if !self.assertions.is_empty() {
            self.steps.push(Step::Assertions(group(self.pool, &mut self.assertions)));
        }
        if !self.rules.is_empty() {
            self.steps.push(Step::Rules(group(self.pool, &mut self.rules)));
        }
        self.steps.extend(self.objectives.drain(..).map(Step::Command));
    }

    fn end_epoch(&mut self) {
        self.end_run();
        if let Some(step) = self.declarations_step.take() {
            self.steps[step] = Step::Declarations(group(self.pool, &mut self.declared));
        }
    }
}

/// Moves `members` into a new node.
fn group(pool: &mut Pool, members: &mut Vec<Id>) -> Id {
    let node = pool.fresh(Head::plain(Kind::Group), Order::Free, members);
    members.clear();
    node
}
