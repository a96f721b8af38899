//! The front end: the assertion stack here, and the rest of the grammar in the files beside this one.

mod datatypes;
mod functions;
mod header;
mod identifiers;
mod scope;
mod sorts;
mod terms;
mod typing;

use rustc_hash::FxHashMap;

use self::header::Settings;
use self::scope::Scope;
use self::typing::{Signature, Typing};
use super::script::{Mark, Role, Script, Stack, SymbolId};
use super::table::{Head, Node};
use super::tokens::Tokens;
use super::{NotUnderstood, Understood, quoted, settings};

pub fn parse(text: &[u8]) -> Result<Script, NotUnderstood> {
    let mut parser = Parser { tokens: Tokens::new(text), ..Parser::default() };
    match parser.commands() {
        Ok(()) => Ok(parser.script),
        Err(cause) => {
            let before = &text[..parser.tokens.start];
            let line_start = memchr::memrchr(b'\n', before).map_or(0, |end| end + 1);
            let column = 1 + String::from_utf8_lossy(&before[line_start..]).chars().count();
            Err(NotUnderstood { line: 1 + memchr::memchr_iter(b'\n', before).count(), column, cause })
        }
    }
}

#[derive(Default)]
struct Parser<'a> {
    tokens: Tokens<'a>,
    script: Script,
    scope: Scope<'a>,
    typing: Typing,
    settings: Settings<'a>,
    levels: Vec<Level>,
    /// How many variables of quantifiers there have been, and how many others.
    variables: [u32; 2],
    /// The terms of the definitions without parameters.
    definitions: Vec<Node>,
    /// Some term was popped, or stood in a command that only prints.
    has_passed_over_terms: bool,
    /// The names that `reset-assertions` took back, and that z3 keeps, each with its signature if it had just one.
    lingering: FxHashMap<&'a [u8], Option<Signature>>,
}

/// A run of levels that one `push` has opened.
#[derive(Clone, Copy)]
struct Level {
    count: u32,
    facts: Mark,
    names: usize,
}

impl<'a> Parser<'a> {
    fn commands(&mut self) -> Understood<()> {
        while self.tokens.peek()?.is_some() {
            self.tokens.open()?;
            let name = self.tokens.word()?;
            if name == b"exit" {
                self.tokens.close()?;
                break;
            }
            self.command(name)?;
            self.tokens.close()?;
        }
        if self.script.history.queries.is_empty() {
            self.make_up_query()?;
        }
        self.script.table.seal();
        Ok(())
    }

    /// Without a query, nothing tells which part of a script matters, so all of it does.
    fn make_up_query(&mut self) -> Understood<()> {
        if self.has_passed_over_terms {
            return Err("what a script without a query computes or takes back".into());
        }
        self.script.lacks_query = true;
        let symbols = (0..self.script.symbols.len() as u32).map(SymbolId);
        self.definitions.extend(symbols.map(|symbol| self.script.table.add(Head::Symbol(symbol), &[])));
        for &definition in &self.definitions {
            // Defining a term is not asserting it.
            let fact = self.script.table.add(Head::List, &[definition]);
            self.script.history.hold(fact, Stack::Scoped);
        }
        self.ask();
        Ok(())
    }

    fn command(&mut self, name: &[u8]) -> Understood<()> {
        match name {
            b"set-info" => self.set_info(),
            b"set-logic" => self.set_logic(),
            b"set-option" => self.set_option(),
            b"reset" => self.reset(),
            b"eval" | b"simplify" | b"display" | b"get-qe" | b"get-qe-disjunct" => self.pass_over(Self::term),
            b"get-value" => self.pass_over(|parser| parser.list(Self::term)),
            _ if settings::synthesizes(name) => self.pass_over(|parser| parser.tokens.skip()),
            _ if settings::only_prints(name) => self.tokens.skip_rest(),
            _ => {
                self.settings.has_started = true;
                self.stack_command(name)
            }
        }
    }

    /// Reads the terms of a command that only prints, for the labels that they define.
    fn pass_over<T>(&mut self, terms: impl FnOnce(&mut Self) -> Understood<T>) -> Understood<()> {
        self.has_passed_over_terms = true;
        terms(self)?;
        self.tokens.skip_rest()
    }

    fn stack_command(&mut self, name: &[u8]) -> Understood<()> {
        match name {
            b"assert" => self.term().map(|term| self.script.assert(term)),
            b"declare-fun" | b"declare-const" => self.declare_fun(name == b"declare-fun"),
            b"define-fun" | b"define-const" => self.define_fun(name == b"define-fun"),
            b"define-fun-rec" | b"define-funs-rec" => self.define_recursive(name == b"define-funs-rec"),
            b"declare-sort" => self.declare_sort(),
            b"define-sort" => self.define_sort(),
            b"declare-datatype" => self.declare_datatype(Role::Datatype),
            b"declare-datatypes" => self.declare_datatypes(Role::Datatype),
            b"declare-codatatype" => self.declare_datatype(Role::Codatatype),
            b"declare-codatatypes" => self.declare_datatypes(Role::Codatatype),
            b"check-sat" | b"check-sat-assuming" => self.check_sat(name == b"check-sat-assuming"),
            b"push" => self.push(),
            b"pop" => self.pop(),
            b"reset-assertions" => self.reset_assertions(),
            _ => Err(format!("the command {}", quoted(name))),
        }
    }

    /// Reads items up to a `)`, and leaves that.
    fn items<T>(&mut self, mut item: impl FnMut(&mut Self) -> Understood<T>) -> Understood<Vec<T>> {
        let mut items = Vec::new();
        while !self.tokens.is_at_close()? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Understood<T>) -> Understood<Vec<T>> {
        self.parenthesized(|parser| parser.items(item))
    }

    fn parenthesized<T>(&mut self, inner: impl FnOnce(&mut Self) -> Understood<T>) -> Understood<T> {
        self.tokens.open()?;
        let inner = inner(self)?;
        self.tokens.close().map(|()| inner)
    }

    fn check_sat(&mut self, has_list: bool) -> Understood<()> {
        // z3 takes assumptions in `check-sat` too.
        let assumptions = if has_list { self.list(Self::term)? } else { self.items(Self::term)? };
        let mark = self.script.history.mark();
        assumptions.into_iter().for_each(|assumption| self.script.assert(assumption));
        self.ask();
        self.script.history.return_to(mark);
        Ok(())
    }

    fn ask(&mut self) {
        let choices = self.script.table.add(Head::List, self.settings.choices.as_slice());
        self.script.history.ask(choices);
        if self.script.unknown_setting.is_none() {
            self.script.unknown_setting = self.settings.unknown.take();
        }
    }

    fn level_count(&mut self) -> Understood<u32> {
        if self.tokens.is_at_close()? { Ok(1) } else { self.tokens.number() }
    }

    fn push(&mut self) -> Understood<()> {
        let level = Level { count: self.level_count()?, facts: self.script.history.mark(), names: self.scope.mark() };
        self.levels.extend((level.count > 0).then_some(level));
        Ok(())
    }

    fn pop(&mut self) -> Understood<()> {
        let mut left = self.level_count()?;
        while left > 0 {
            let level = self.levels.pop().ok_or("a `pop` without its `push`")?;
            self.return_to(level.facts, level.names);
            self.levels.extend((level.count > left).then(|| Level { count: level.count - left, ..level }));
            left = left.saturating_sub(level.count);
        }
        Ok(())
    }

    fn return_to(&mut self, facts: Mark, names: usize) {
        self.has_passed_over_terms = true;
        self.script.history.return_to(facts);
        if !self.settings.declarations_are_global {
            self.scope.return_to(names);
        }
    }

    fn reset_assertions(&mut self) -> Understood<()> {
        if self.settings.has_lasting_declaration && !self.settings.declarations_are_global {
            return Err("solvers disagree on which declarations outlast `reset-assertions`".into());
        }
        if !self.settings.declarations_are_global {
            for (name, globals) in self.scope.functions() {
                let signature = if let [only] = globals { self.signature_of_global(*only) } else { None };
                self.lingering.insert(name, signature);
            }
        }
        self.levels.clear();
        self.return_to(Mark::default(), 0);
        Ok(())
    }

    fn reset(&mut self) -> Understood<()> {
        if self.settings.declarations_are_global || self.settings.is_before_2_6 {
            return Err("solvers disagree on which settings outlast this `reset`".into());
        }
        self.levels.clear();
        self.return_to(Mark::default(), 0);
        self.lingering.clear();
        // Options may or may not outlast it, so they must agree on either side of it.
        self.settings =
            Settings { choices: self.settings.choices, unknown: self.settings.unknown.take(), ..Settings::default() };
        if self.settings.choices.is_some() {
            self.choose(b"reset", b"");
        }
        Ok(())
    }
}
