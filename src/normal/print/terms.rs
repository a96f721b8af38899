//! Prints terms and sorts, with a stack of tasks in place of recursion.

use std::ops::Range;

use super::Printer;
use super::names::{BINDING, Naming, VARIABLE};
use super::sharing::can_be_named;
use crate::graph::Id;
use crate::term::Kind;

/// What is left to print.
pub enum Task<'a> {
    Text(&'static str),
    Node(Id),
    /// A space and a term for each, then `)`.
    Operands(&'a [Id]),
    /// As `Operands`, but each on a line of its own.
    Conjuncts(&'a [Id]),
    /// A term that shares nothing with its neighbours.
    Region(Id),
    /// Back to the region with these bindings.
    EndRegion(Range<u32>),
    /// A term inside the `let`s of a scope.
    Scope(Id, u32),
    /// The binding at the start of the range. The `let` that it belongs to starts at the number.
    Bindings(Range<u32>, u32),
    EndBindings(Range<u32>),
    EndVariables(usize),
    /// The `Case` for a constructor.
    Case(Id, Id),
    Attribute(Id),
}

impl<'a> Printer<'a> {
    /// Prints `task` and all that it leads to, unless the output passes its limit.
    #[inline(always)]
    pub(super) fn run(&mut self, task: Task<'a>) {
        if let Task::Node(node) = task
            && self.names.write(self.pool, node, &mut self.out)
        {
            return;
        }
        let base = self.tasks.len();
        match task {
            Task::Operands(operands) => self.applications(operands),
            _ => self.tasks.push(task),
        }
        if self.tasks.len() > base {
            self.finish_tasks(base);
        }
    }

    pub(super) fn finish_tasks(&mut self, base: usize) {
        while self.tasks.len() > base && !self.is_over_limit() {
            let Some(task) = self.tasks.pop() else { break };
            self.perform(task);
        }
        self.tasks.truncate(base);
    }

    #[inline(always)]
    fn perform(&mut self, task: Task<'a>) {
        match task {
            Task::Text(text) => self.text(text),
            Task::Node(node) => self.node(node),
            Task::Operands(operands) => self.applications(operands),
            Task::Conjuncts([]) => self.text(")"),
            Task::Conjuncts(all @ [first, rest @ ..]) => {
                self.preload(all);
                self.text("\n ");
                self.tasks.push(Task::Conjuncts(rest));
                self.node(*first);
            }
            Task::Region(root) if !self.may_need_bindings(root) => self.node(root),
            Task::Region(root) => {
                self.open_region(root);
                self.scope(root, 0);
            }
            Task::EndRegion(outer) => {
                self.bindings.truncate(self.region.start as usize);
                self.region = outer;
            }
            Task::Scope(body, scope) => self.scope(body, scope),
            Task::Bindings(rest, first) => self.binding(rest, first),
            Task::EndBindings(range) => self.close_bindings(range),
            Task::EndVariables(count) => self.close_variables(count),
            Task::Case(constructor, case) => self.case(constructor, case),
            Task::Attribute(attribute) => self.attribute(attribute),
        }
    }

    fn may_need_bindings(&self, root: Id) -> bool {
        self.weights.is_heavy(root) && can_be_named(self.pool.kind(root)) && !self.is_hoisted(root)
    }

    /// Finds the bindings below `root`. They hold until the tasks pushed after this call are done.
    pub(super) fn open_region(&mut self, root: Id) {
        let start = self.bindings.len() as u32;
        if self.weights.is_heavy(root) && !self.names.has(root) {
            self.find_bindings(root);
        }
        let outer = std::mem::replace(&mut self.region, start..self.bindings.len() as u32);
        self.tasks.push(Task::EndRegion(outer));
    }

    /// The inner loop: nests of plain applications are printed without leaving it.
    #[inline(never)]
    fn applications(&mut self, mut rest: &'a [Id]) {
        let (pool, base) = (self.pool, self.tasks.len());
        loop {
            let Some((&node, tail)) = rest.split_first() else {
                self.out.push(b')');
                match self.tasks.last() {
                    Some(&Task::Operands(outer)) if self.tasks.len() > base => rest = outer,
                    _ => return,
                }
                self.tasks.pop();
                continue;
            };
            self.preload(rest);
            rest = tail;
            self.out.push(b' ');
            if self.names.write(pool, node, &mut self.out) {
                continue;
            }
            let (head, children) = (pool.head(node), pool.children(node));
            match head.kind {
                Kind::Operator if !self.is_hoisted(node) => {
                    self.out.push(b'(');
                    pool.atoms.write(head.atom(), &mut self.out);
                    self.tasks.push(Task::Operands(std::mem::replace(&mut rest, children)));
                }
                Kind::Apply if self.names.has(children[0]) && !self.is_hoisted(node) => {
                    self.out.push(b'(');
                    self.names.write(pool, children[0], &mut self.out);
                    self.tasks.push(Task::Operands(std::mem::replace(&mut rest, &children[1..])));
                }
                Kind::Function => self.introduce(node),
                Kind::Literal | Kind::Text if !self.weights.is_heavy(node) => {
                    self.names.adopt(pool, node);
                    pool.atoms.write(head.atom(), &mut self.out);
                }
                _ => {
                    self.tasks.push(Task::Operands(rest));
                    return self.node(node);
                }
            }
        }
    }

    /// Starts on a node, by its name if it has or needs one.
    fn node(&mut self, node: Id) {
        if self.names.write(self.pool, node, &mut self.out) {
            return;
        }
        match self.pool.kind(node) {
            // The term that defines this label is not in the form.
            Kind::Label if self.naming != Naming::Verbatim => self.tasks.push(Task::Node(self.pool.child(node, 0))),
            kind if kind.is_symbol() || self.is_hoisted(node) || kind.is_sort() && self.is_aliased(node) => {
                self.introduce(node)
            }
            _ => self.expand(node),
        }
    }

    /// Starts on a node's own text.
    pub(super) fn expand(&mut self, node: Id) {
        let (head, children) = (self.pool.head(node), self.pool.children(node));
        match head.kind {
            Kind::BitVecSort => {
                self.text("(_ BitVec ");
                self.number(head.data as usize);
                self.text(")");
            }
            Kind::Literal | Kind::Text | Kind::Sort if children.is_empty() => {
                if !self.weights.is_heavy(node) {
                    self.names.adopt(self.pool, node);
                }
                self.pool.atoms.write(head.atom(), &mut self.out)
            }
            Kind::Apply | Kind::SortApply => {
                self.text("(");
                self.tasks.extend([Task::Operands(&children[1..]), Task::Node(children[0])]);
            }
            Kind::Identifier if self.pool.is_tester(node) && self.has_many_instances(children[1]) => {
                self.short_tester(children[1])
            }
            // In an index with a signature, z3 takes only that spelling.
            Kind::List if matches!(*children, [first, second, _] if self.pool.is_tester(first) && self.pool.kind(second) == Kind::List) =>
            {
                self.text("(");
                self.short_tester(self.pool.child(children[0], 1));
                self.tasks.push(Task::Operands(&children[1..]));
            }
            Kind::Forall => self.binder("(forall ", node),
            Kind::Exists => self.binder("(exists ", node),
            Kind::Lambda => self.binder("(lambda ", node),
            Kind::Match => {
                self.text("(match ");
                self.tasks.push(Task::Text("))"));
                for (place, pair) in children[1..].chunks_exact(2).enumerate().rev() {
                    self.tasks
                        .extend([Task::Case(pair[0], pair[1]), Task::Text(if place == 0 { " ((" } else { " (" })]);
                }
                self.tasks.push(Task::Node(children[0]));
            }
            Kind::Annotated => {
                self.open_annotation(node);
                self.tasks.push(Task::Node(children[0]));
            }
            Kind::Let => {
                self.text("(let ");
                self.tasks.extend([Task::Operands(&children[..1]), Task::Text(")")]);
                for (place, &variable) in children[1..].iter().enumerate().rev() {
                    let opening = Task::Text(if place == 0 { "((" } else { " (" });
                    self.tasks.extend([Task::Operands(self.pool.children(variable)), Task::Node(variable), opening]);
                }
            }
            Kind::Group if children.len() == 1 => self.tasks.push(Task::Node(children[0])),
            Kind::Group => {
                self.text("(and");
                self.tasks.push(Task::Conjuncts(children));
            }
            Kind::List | Kind::Command => {
                self.text("(");
                if head.kind == Kind::Command {
                    self.pool.atoms.write(head.atom(), &mut self.out);
                }
                self.tasks.push(Task::Text(")"));
                for (place, &item) in children.iter().enumerate().rev() {
                    self.tasks.push(Task::Region(item));
                    self.tasks.extend((place > 0 || head.kind == Kind::Command).then_some(Task::Text(" ")));
                }
            }
            _ => {
                self.text("(");
                self.pool.atoms.write(head.atom(), &mut self.out);
                self.tasks.push(Task::Operands(children));
            }
        }
    }

    /// Prints `is-C`.
    fn short_tester(&mut self, constructor: Id) {
        self.mention(constructor);
        let start = self.out.len();
        self.names.write(self.pool, constructor, &mut self.out);
        let inside_bars = start + usize::from(self.out[start] == b'|');
        self.out.splice(inside_bars..inside_bars, *b"is-");
    }

    fn binder(&mut self, opening: &'static str, binder: Id) {
        self.text(opening);
        self.sorted_variables(binder);
        self.text(" ");
        self.tasks.push(Task::Text(")"));
        self.body(binder);
    }

    /// Names a binder's variables, and prints them with their sorts.
    pub(super) fn sorted_variables(&mut self, binder: Id) {
        self.text("(");
        for (place, &variable) in self.pool.children(binder)[1..].iter().enumerate() {
            self.text(if place == 0 { "(" } else { " (" });
            self.bind_variable(variable, VARIABLE);
            self.run(Task::Operands(self.pool.children(variable)));
        }
        self.text(")");
    }

    pub(super) fn bind_variable(&mut self, variable: Id, letter: u8) {
        match self.naming {
            Naming::Verbatim => self.names.adopt(self.pool, variable),
            _ => self.names.generate(variable, letter),
        }
        self.names.write(self.pool, variable, &mut self.out);
    }

    /// Starts on the body of a binder whose variables have been named.
    pub(super) fn body(&mut self, binder: Id) {
        let children = self.pool.children(binder);
        self.tasks.push(Task::EndVariables(children.len() - 1));
        let scope = self.scopes.opened_by(self.pool, binder);
        self.tasks.push(scope.map_or(Task::Node(children[0]), |scope| Task::Scope(children[0], scope)));
    }

    fn close_variables(&mut self, count: usize) {
        if self.naming != Naming::Verbatim {
            self.names.release(VARIABLE, count);
        }
    }

    fn case(&mut self, constructor: Id, case: Id) {
        let variables = &self.pool.children(case)[1..];
        let is_default = self.pool.kind(constructor) != Kind::Constructor;
        let has_fields = !is_default && !variables.is_empty();
        self.text(if has_fields { "(" } else { "" });
        if !is_default {
            self.node(constructor);
        }
        for &variable in variables {
            self.text(if has_fields { " " } else { "" });
            self.bind_variable(variable, VARIABLE);
        }
        self.text(if has_fields { ") " } else { " " });
        self.tasks.push(Task::Text(")"));
        self.body(case);
    }

    /// Prints `(!` and leaves the attributes for after the term.
    fn open_annotation(&mut self, annotated: Id) {
        let pool = self.pool;
        let label_of = |attribute| pool.children(attribute).first().filter(|_| pool.text(attribute) == b":named");
        let base = self.tasks.len();
        for &attribute in pool.children(annotated)[1..].iter().rev() {
            if label_of(attribute).is_none_or(|&label| self.defined_labels.insert(label)) {
                self.tasks.push(Task::Attribute(attribute));
            }
        }
        if self.tasks.len() > base {
            self.text("(! ");
            self.tasks.insert(base, Task::Text(")"));
        }
    }

    fn attribute(&mut self, attribute: Id) {
        self.text(" ");
        self.out.extend_from_slice(self.pool.text(attribute));
        if let Some(&value) = self.pool.children(attribute).first() {
            self.text(" ");
            if self.pool.text(attribute) == b":named" {
                self.introduce(value);
            } else {
                self.tasks.push(Task::Region(value));
            }
        }
    }

    /// The current region's bindings for one scope.
    pub(super) fn bindings_of(&self, scope: u32) -> Range<u32> {
        let all = &self.bindings[self.region.start as usize..self.region.end as usize];
        let place = |limit: u32| self.region.start + all.partition_point(|binding| binding.scope < limit) as u32;
        place(scope)..place(scope + 1)
    }

    /// Starts on `body` inside the scope's `let`s. An annotation stays outside them, because
    /// solvers look for triggers right below the quantifier, and for labels right below `assert`.
    pub(super) fn scope(&mut self, mut body: Id, scope: u32) {
        let bindings = self.bindings_of(scope);
        if bindings.is_empty() {
            return self.tasks.push(Task::Node(body));
        }
        if self.pool.kind(body) == Kind::Annotated && !self.names.has(body) {
            self.open_annotation(body);
            body = self.pool.child(body, 0);
        }
        let first = bindings.start;
        self.tasks.extend([Task::EndBindings(bindings.clone()), Task::Node(body), Task::Bindings(bindings, first)]);
    }

    fn binding(&mut self, rest: Range<u32>, mut first: u32) {
        let level = |place: u32| self.bindings[place as usize].level;
        if rest.is_empty() || level(rest.start) != level(first) {
            // `let` binds in parallel, so the names hold only from here on.
            for place in first..rest.start {
                self.names.generate(self.bindings[place as usize].term, BINDING);
            }
            self.text(")) ");
            first = rest.start;
        }
        if !rest.is_empty() {
            self.text(if rest.start == first { "(let ((" } else { ") (" });
            self.names.write_upcoming(BINDING, (rest.start - first) as usize, &mut self.out);
            self.text(" ");
            self.tasks.push(Task::Bindings(rest.start + 1..rest.end, first));
            self.node(self.bindings[rest.start as usize].term);
        }
    }

    fn close_bindings(&mut self, range: Range<u32>) {
        let bindings = &self.bindings[range.start as usize..range.end as usize];
        for binding in bindings {
            self.names.forget(binding.term);
        }
        self.names.release(BINDING, bindings.len());
        self.out.extend(bindings.chunk_by(|a, b| a.level == b.level).map(|_| b')'));
    }
}
