//! `(! term attribute..)`, and the labels that `:named` defines.

use rustc_hash::FxHashSet;

use super::names::{Binding, Class};
use super::terms::{Awaiting, Frame};
use super::{Reader, Reading};
use crate::graph::{Id, Order};
use crate::syntax::{Fault, Parsed};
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
                let value = if has_value { Some(self.raw_expression()?) } else { None };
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

    /// Steps over an s-expression that has no bearing on the form.
    pub(super) fn skip_value(&mut self) -> Parsed<()> {
        let offset = self.here();
        let mut defines = false;
        self.lexer.walk_expression(|token| defines |= token == b":named")?;
        if defines {
            Err(Fault::new(offset, "`:named` is not supported inside an attribute or a solver's own command"))
        } else {
            Ok(())
        }
    }

    /// Reads the name after `:named` and defines it as `term`.
    fn label(&mut self, term: Id) -> Parsed<Id> {
        let offset = self.here();
        let name = self.new_name()?;
        let is_open = self.open_binders > 0 && self.has_free_variables(term);
        if self.is_declared(name) {
            return Err(self.redeclared(name, offset));
        }
        let label = self.pool.fresh(Head::named(Kind::Label, name), Order::Fixed, &[term]);
        self.label_commands.insert(label, self.script.commands.len());
        if self.mentions_parameter {
            self.polymorphic.insert(label);
        }
        self.bind(name, label, if is_open { Binding::OpenLabel } else { Binding::Watched });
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
        self.mentions_parameter |= self.polymorphic.contains(&symbol);
        let Some(&defining) = self.label_commands.get(&symbol) else { return symbol };
        let term = self.pool.child(symbol, 0);
        match self.reading {
            Reading::Equisat => term,
            Reading::Verbatim => {
                self.is_pinned = true;
                if let Some(command) = self.script.commands.get_mut(defining) {
                    command.pinned = true;
                }
                symbol
            }
            _ if self.keeps_labels && defining < self.script.commands.len() => symbol,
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
                self.label_values.insert(node, node);
            } else if !self.label_values.contains_key(&node) {
                pending.extend(self.pool.children(node).iter().filter(|child| !self.label_values.contains_key(child)));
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
                    .map(|child| self.label_values[child])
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
                self.label_values.insert(node, value);
            }
            pending.pop();
        }
        self.label_values[&term]
    }
}
