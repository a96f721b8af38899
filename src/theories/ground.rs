//! The quantifier-free part of a script as a solver sees it: without definitions, `match` or annotations.

use rustc_hash::FxHashMap;

use crate::graph::{Id, Order};
use crate::term::{Head, Kind, Pool, Sorts, ops};

/// Terms and operands that expanding calls may visit; nested definitions can grow exponentially.
const STEPS: usize = 20_000_000;

enum Task {
    Visit(Id),
    /// The first node becomes what the second has become.
    Forward(Id, Id),
    /// The operands of this application are done.
    Rebuild(Id),
    /// `body` is done for `call`, which `node` stands for. `mark` is where its open nodes start.
    Return {
        node: Id,
        call: Id,
        body: Id,
        mark: usize,
    },
    /// The scrutinee of this `match` is done.
    Bind(Id),
    /// The cases of this `match` are done.
    Choose(Id),
}

/// Rewrites terms into the pool that they are in. A quantified formula stays as it is.
pub struct Expander<'a> {
    pool: &'a mut Pool,
    sorts: &'a mut Sorts,
    /// What each written node has become.
    values: Vec<Id>,
    /// Which of these rest on the parameters of a call, and so hold only until it returns.
    is_open: Vec<bool>,
    open: Vec<Id>,
    operands: Vec<Id>,
    calls: FxHashMap<Id, Id>,
    tasks: Vec<Task>,
    steps: usize,
    /// Whether every call was expanded. Past the limit, calls stay as free functions.
    pub is_complete: bool,
}

impl<'a> Expander<'a> {
    pub fn new(pool: &'a mut Pool, sorts: &'a mut Sorts) -> Expander<'a> {
        Expander {
            values: vec![Id::NONE; pool.len()],
            is_open: vec![false; pool.len()],
            pool,
            sorts,
            open: Vec::new(),
            operands: Vec::new(),
            calls: FxHashMap::default(),
            tasks: Vec::new(),
            steps: 0,
            is_complete: true,
        }
    }

    pub fn expand(&mut self, term: Id) -> Id {
        self.tasks.push(Task::Visit(term));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Visit(node) if self.value(node) != Id::NONE => {}
                Task::Visit(node) => self.visit(node),
                Task::Forward(node, inner) => self.finish(node, self.value(inner)),
                Task::Rebuild(node) => self.rebuild(node),
                Task::Return { node, call, body, mark } => {
                    let value = self.value(body);
                    self.open.drain(mark..).for_each(|open| self.values[open.index()] = Id::NONE);
                    self.calls.insert(call, value);
                    self.finish(node, value);
                }
                Task::Bind(node) => self.bind_patterns(node),
                Task::Choose(node) => self.choose_case(node),
            }
        }
        self.value(term)
    }

    fn value(&self, node: Id) -> Id {
        self.values[node.index()]
    }

    fn finish(&mut self, node: Id, value: Id) {
        let is_open = self.pool.children(node).iter().any(|child| self.is_open[child.index()]);
        self.assign(node, value, is_open);
    }

    fn assign(&mut self, node: Id, value: Id, is_open: bool) {
        (self.values[node.index()], self.is_open[node.index()]) = (value, is_open);
        if is_open {
            self.open.push(node);
            self.steps += self.pool.children(node).len() + 1;
        }
    }

    fn visit(&mut self, node: Id) {
        let (kind, children) = (self.pool.kind(node), self.pool.children(node));
        let is_redundant = |subject| subject != node && self.sorts.get(subject) == self.sorts.get(node);
        match kind {
            Kind::Identifier if !is_redundant(self.pool.unqualified(node)) => self.finish(node, node),
            Kind::Annotated | Kind::Case | Kind::Label | Kind::Identifier => {
                self.tasks.extend([Task::Forward(node, children[0]), Task::Visit(children[0])]);
            }
            Kind::Operator | Kind::Apply => {
                self.tasks.push(Task::Rebuild(node));
                self.tasks.extend(children[usize::from(kind == Kind::Apply)..].iter().map(|&child| Task::Visit(child)));
            }
            Kind::Match => self.tasks.extend([Task::Bind(node), Task::Visit(children[0])]),
            Kind::Defined => self.call(node, node, node, &[]),
            _ => self.finish(node, node),
        }
    }

    fn rebuild(&mut self, node: Id) {
        let (head, order) = (self.pool.head(node), self.pool.dag.order(node));
        let kept = usize::from(head.kind == Kind::Apply);
        let mut children = std::mem::take(&mut self.operands);
        self.pool.children(node).clone_into(&mut children);
        children[kept..].iter_mut().for_each(|child| *child = self.value(*child));
        let fixed = order.fixed(children.len());
        children[fixed..].sort_unstable();
        let rebuilt = if children == self.pool.children(node) { node } else { self.make(head, order, &children) };
        let function = self.pool.unqualified(children[0]);
        if head.kind == Kind::Apply && self.pool.kind(function) == Kind::Defined {
            self.call(node, rebuilt, function, &children[1..]);
        } else {
            self.finish(node, rebuilt);
        }
        self.operands = children;
    }

    fn call(&mut self, node: Id, call: Id, function: Id, arguments: &[Id]) {
        if let Some(&value) = self.calls.get(&call) {
            return self.finish(node, value);
        }
        let definition = self.pool.child(function, 1);
        let (body, parameters) = (self.pool.child(definition, 0), self.pool.children(definition).len() - 1);
        let is_affordable = self.steps < STEPS || parameters == 0;
        self.is_complete &= is_affordable;
        if !is_affordable || parameters != arguments.len() {
            return self.finish(node, call);
        }
        // No definition calls itself, so its nodes are in use by one call at a time.
        self.tasks.extend([Task::Return { node, call, body, mark: self.open.len() }, Task::Visit(body)]);
        for (place, &argument) in (1..).zip(arguments) {
            self.assign(self.pool.child(definition, place), argument, true);
        }
    }

    /// Each pattern variable becomes a selector applied to the scrutinee.
    fn bind_patterns(&mut self, node: Id) {
        let parts = self.pool.children(node).to_vec();
        let scrutinee = self.value(parts[0]);
        self.tasks.push(Task::Choose(node));
        for &[pattern, case] in parts[1..].as_chunks().0 {
            for place in 1..self.pool.children(case).len() {
                let value = match self.pool.kind(pattern) {
                    Kind::Constructor => self.apply(self.pool.child(pattern, place), scrutinee),
                    _ => scrutinee,
                };
                self.assign(self.pool.child(case, place), value, self.is_open[parts[0].index()]);
            }
            self.tasks.push(Task::Visit(case));
        }
    }

    /// The cases become a chain of `ite` over testers.
    fn choose_case(&mut self, node: Id) {
        let parts = self.pool.children(node).to_vec();
        let scrutinee = self.value(parts[0]);
        let [is, underscore, ite] = ["is", "_", "ite"].map(|word| self.pool.atoms.intern_text(word.as_bytes()));
        let is = self.make(Head::named(Kind::Text, is), Order::Fixed, &[]);
        let ite = Head { tag: ops::lookup(b"ite", 0).unwrap_or(0), ..Head::named(Kind::Operator, ite) };
        let mut rest = None;
        for &[pattern, case] in parts[1..].as_chunks().0.iter().rev() {
            let value = self.value(case);
            rest = Some(match rest {
                Some(rest) if self.pool.kind(pattern) == Kind::Constructor => {
                    let tester = self.make(Head::named(Kind::Identifier, underscore), Order::Fixed, &[is, pattern]);
                    let condition = self.apply(tester, scrutinee);
                    self.make(ite, Order::Fixed, &[condition, value, rest])
                }
                _ => value,
            });
        }
        self.finish(node, rest.unwrap_or(scrutinee));
    }

    fn apply(&mut self, function: Id, argument: Id) -> Id {
        self.make(Head::plain(Kind::Apply), Order::Fixed, &[function, argument])
    }

    fn make(&mut self, head: Head, order: Order, children: &[Id]) -> Id {
        let known = self.pool.len();
        let node = self.pool.shared(head, order, children);
        if node.index() >= known {
            // Only an instance of a polymorphic definition can fail; its sort is then unknown.
            self.sorts.check(self.pool, node).ok();
        }
        node
    }
}
