//! `(! term attribute..)`, and the labels that `:named` defines.

use rustc_hash::FxHashSet;

use super::environment::{Binding, Class};
use super::terms::{Awaiting, Frame};
use super::{Reader, Reading};
use crate::graph::{Id, Order};
use crate::syntax::Parsed;
use crate::term::{AtomId, Head, Kind};

impl Reader<'_> {
    /// Takes the annotated term or an attribute's term, and reads attributes up to the next term.
    pub(super) fn continue_annotation(&mut self, frame: Frame, value: Id) -> Parsed<Option<Id>> {
        let base = frame.base as usize;
        if frame.awaiting == Awaiting::Annotated {
            self.stack.push(value);
        } else {
            self.push_attribute(AtomId(frame.data), Some(value));
        }
        while !self.lexer.eat(b')') {
            let before = self.lexer;
            let (keyword, meaning) = self.atom()?;
            if meaning.class != Class::Keyword {
                return Err(before.unexpected("an attribute"));
            }
            let has_value = !matches!(self.lexer.peek(), Some(b':' | b')'));
            let text = self.pool.atoms.text(keyword);
            self.session.describes_system |= describes_system(text);
            if text == b":named" {
                let label = self.label(self.stack[base])?;
                self.push_attribute(keyword, Some(label));
            } else if self.reading == Reading::Equisat {
                if has_value {
                    self.skip_value()?;
                }
            } else if has_value && (text == b":pattern" || text == b":no-pattern") {
                let is_list = text == b":pattern" && self.lexer.eat(b'(');
                self.frames.push(Frame { awaiting: Awaiting::AttributeValue, data: keyword.0, ..frame });
                if is_list {
                    self.push_frame(Awaiting::Triggers, 0, 0, self.lexer.offset())?;
                }
                return Ok(None);
            } else {
                let value = match has_value {
                    true if has_own_names(text) => Some(self.raw_expression()?),
                    true => Some(self.resolved_expression()?),
                    false => None,
                };
                self.push_attribute(keyword, value);
            }
        }
        if self.stack.len() == base + 1 {
            return Ok(self.stack.pop());
        }
        Ok(Some(self.build(Head::plain(Kind::Annotated), Order::Fixed, base)))
    }

    fn push_attribute(&mut self, keyword: AtomId, value: Option<Id>) {
        if self.reading != Reading::Equisat {
            let base = self.stack.len();
            self.stack.extend(value);
            let attribute = self.build(Head::named(Kind::Attribute, keyword), Order::Fixed, base);
            self.stack.push(attribute);
        }
    }

    /// Reads the name after `:named` and defines it as `term`.
    fn label(&mut self, term: Id) -> Parsed<Id> {
        let offset = self.here();
        let name = self.new_name()?;
        let is_open = self.current.open_binders > 0 && self.has_free_variables(term);
        if self.names.is_declared(name) {
            return Err(self.redeclared(name, offset));
        }
        if self.names[name].class == Class::Foreign {
            return Err(self.declared_too_late(name, offset));
        }
        let label = self.pool.fresh(Head::named(Kind::Label, name), Order::Fixed, &[term]);
        self.labels.commands.insert(label, self.script.commands.len());
        if self.current.mentions_parameter {
            self.names.polymorphic.insert(label);
        }
        self.names.bind(name, label, if is_open { Binding::OpenLabel } else { Binding::Watched });
        Ok(label)
    }

    fn has_free_variables(&self, term: Id) -> bool {
        let (mut seen, mut bound) = (FxHashSet::default(), FxHashSet::<Id>::default());
        let mut pending = vec![term];
        while let Some(node) = pending.pop() {
            let (kind, children) = (self.pool.kind(node), self.pool.children(node));
            // A variable is met only below its binder, if that is part of the term at all.
            if kind == Kind::Variable && !bound.contains(&node) {
                return true;
            }
            if kind.is_binder() {
                bound.extend(&children[1..]);
            }
            if !kind.is_symbol() || kind == Kind::LetVariable {
                pending.extend(children.iter().filter(|&&child| seen.insert(child)));
            }
        }
        false
    }

    /// The term that a use of a label or polymorphic symbol stands for.
    pub(super) fn use_watched(&mut self, symbol: Id) -> Id {
        self.current.mentions_parameter |= self.names.polymorphic.contains(&symbol);
        let Some(&defining) = self.labels.commands.get(&symbol) else { return symbol };
        let term = self.pool.child(symbol, 0);
        match self.reading {
            Reading::Equisat => term,
            Reading::Verbatim => {
                self.current.is_pinned = true;
                if let Some(command) = self.script.commands.get_mut(defining) {
                    command.pinned = true;
                }
                symbol
            }
            _ if self.current.keeps_labels && defining < self.script.commands.len() => symbol,
            // Assertions are reordered, so they may not depend on each other's labels.
            _ => self.without_labels(term),
        }
    }

    /// `term` without the labels in it, as far as they lie outside binders.
    fn without_labels(&mut self, term: Id) -> Id {
        let mut pending = vec![term];
        while let Some(&node) = pending.last() {
            let (head, waiting) = (self.pool.head(node), pending.len());
            if !matches!(head.kind, Kind::Operator | Kind::Apply | Kind::Annotated) {
                self.labels.values.insert(node, node);
            } else if !self.labels.values.contains_key(&node) {
                pending.extend(self.pool.children(node).iter().filter(|child| !self.labels.values.contains_key(child)));
                if pending.len() > waiting {
                    continue;
                }
                let is_label =
                    |child: Id| self.pool.kind(child) == Kind::Attribute && self.pool.text(child) == b":named";
                let mut children: Vec<Id> = self
                    .pool
                    .children(node)
                    .iter()
                    .filter(|&&child| !is_label(child))
                    .map(|child| self.labels.values[child])
                    .collect();
                let order = self.pool.dag.order(node);
                if self.normalizes() {
                    let fixed = order.fixed(children.len());
                    children[fixed..].sort_unstable();
                }
                let value = match children[..] {
                    [only] if head.kind == Kind::Annotated => only,
                    _ => self.pool.shared(head, order, &children),
                };
                self.labels.values.insert(node, value);
            }
            pending.pop();
        }
        self.labels.values[&term]
    }
}

/// Whether solvers take the value of this attribute for a tag or a number, whatever else has that name.
fn has_own_names(keyword: &[u8]) -> bool {
    matches!(keyword, b":qid" | b":skolemid" | b":lblpos" | b":lblneg" | b":weight" | b":comment" | b":origin")
}

/// The attributes by which VMT turns definitions into a transition system.
fn describes_system(keyword: &[u8]) -> bool {
    matches!(keyword, b":next" | b":init" | b":trans" | b":invar-property" | b":live-property" | b":ltl-property")
}
