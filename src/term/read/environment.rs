//! What each word stands for at one point of a script, and how that is taken back.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashSet;

use super::outlasting::Outlasting;
use super::sort_syntax::is_standard_sort;
use crate::graph::Id;
use crate::term::AtomId;
use crate::term::atoms::Atoms;

/// What a word is by its spelling alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    /// Interned, but not yet met as a token.
    Unseen,
    Symbol,
    /// A name that a theory or a solver defines.
    Builtin,
    Literal,
    Keyword,
    Underscore,
    As,
    Let,
    Forall,
    Exists,
    Match,
    Bang,
    /// Reserved only since 2.7, so older scripts may declare it.
    Lambda,
    /// It starts as a negative number does: a symbol by the standard, a number for z3.
    Negative,
    /// A symbol that was kept as it stands, since nothing declared it.
    Foreign,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Binding {
    /// `term`, if set, caches the literal or constant.
    Free,
    /// `term` is a symbol, or the term that the name abbreviates.
    Bound,
    /// `term` is an `Overloads` node.
    Overloaded,
    /// `term` is a label, a polymorphic symbol or a constructor with parameters, whose every use is noted.
    Watched,
    /// A label on a term with bound variables.
    OpenLabel,
    /// Its declaration was popped or reset.
    Expired,
}

#[derive(Clone, Copy)]
pub(super) struct Meaning {
    pub term: Id,
    /// A user's sort symbol or alias, or else a cached builtin sort.
    pub sort: Id,
    pub class: Class,
    pub binding: Binding,
    pub sort_binding: Binding,
    /// The operator of this name, if any.
    pub tag: u8,
}

pub(super) const UNSEEN: Meaning = Meaning {
    term: Id::NONE,
    sort: Id::NONE,
    class: Class::Unseen,
    binding: Binding::Free,
    sort_binding: Binding::Free,
    tag: 0,
};

/// How to take a declaration back.
enum Undo {
    Term(AtomId, Id, Binding),
    Sort(AtomId),
}

pub(super) struct Environment {
    meanings: Vec<Meaning>,
    pub operator_atoms: [Option<AtomId>; 256],
    /// The numerals whose node is cached; a new logic can change their sort.
    pub numerals: Vec<AtomId>,
    /// The meanings that `let` and binders hide.
    locals: Vec<(AtomId, Meaning)>,
    /// Declarations that `pop` takes back, and those that only `reset` does.
    declared: Vec<Undo>,
    global: Vec<Undo>,
    pub are_global: bool,
    /// The names of theories and solvers whose declarations were taken back, but not for every solver.
    pub disputed: FxHashSet<AtomId>,
    pub outlasting: Outlasting,
    /// Functions and aliases declared with a global sort parameter.
    pub polymorphic: FxHashSet<Id>,
}

impl Index<AtomId> for Environment {
    type Output = Meaning;

    #[inline(always)]
    fn index(&self, atom: AtomId) -> &Meaning {
        &self.meanings[atom.index()]
    }
}

impl IndexMut<AtomId> for Environment {
    #[inline(always)]
    fn index_mut(&mut self, atom: AtomId) -> &mut Meaning {
        &mut self.meanings[atom.index()]
    }
}

impl Environment {
    pub fn new(expected_words: usize) -> Environment {
        Environment {
            meanings: Vec::with_capacity(expected_words),
            operator_atoms: [None; 256],
            numerals: Vec::new(),
            locals: Vec::new(),
            declared: Vec::new(),
            global: Vec::new(),
            are_global: false,
            disputed: FxHashSet::default(),
            outlasting: Outlasting::default(),
            polymorphic: FxHashSet::default(),
        }
    }

    /// The meaning of any atom, also of one that was never a token.
    #[inline(always)]
    pub fn meaning(&self, atom: AtomId) -> Meaning {
        self.meanings.get(atom.index()).copied().unwrap_or(UNSEEN)
    }

    #[inline(always)]
    pub fn is_classified(&self, atom: AtomId) -> bool {
        self.meanings.get(atom.index()).is_some_and(|meaning| meaning.class != Class::Unseen)
    }

    #[inline]
    pub fn classify(&mut self, atom: AtomId, class: Class, tag: u8) {
        while self.meanings.len() <= atom.index() {
            self.meanings.push(UNSEEN);
        }
        self[atom] = Meaning { class, tag, ..UNSEEN };
    }

    /// Whether the script has a declaration of this name in scope.
    pub fn is_declared(&self, atom: AtomId) -> bool {
        !matches!(self[atom].binding, Binding::Free | Binding::Expired)
    }

    pub fn has_declarations(&self) -> bool {
        !self.declared.is_empty() || !self.global.is_empty()
    }

    /// For [`Environment::unbind_locals`].
    #[inline]
    pub fn local_mark(&self) -> usize {
        self.locals.len()
    }

    /// For [`Environment::forget`].
    pub fn declaration_mark(&self) -> usize {
        self.declared.len()
    }

    #[inline]
    pub fn bind_local(&mut self, atom: AtomId, term: Id) {
        let meaning = &mut self.meanings[atom.index()];
        self.locals.push((atom, *meaning));
        (meaning.term, meaning.binding) = (term, Binding::Bound);
    }

    pub fn bind_local_sort(&mut self, atom: AtomId, sort: Id) {
        let meaning = &mut self.meanings[atom.index()];
        self.locals.push((atom, *meaning));
        (meaning.sort, meaning.sort_binding) = (sort, Binding::Bound);
    }

    #[inline]
    pub fn unbind_locals(&mut self, mark: usize) {
        for (atom, meaning) in self.locals.drain(mark..).rev() {
            self.meanings[atom.index()] = meaning;
        }
    }

    fn remember(&mut self, undo: Undo) {
        if self.are_global { &mut self.global } else { &mut self.declared }.push(undo);
    }

    /// Binds a name until its level is popped, whatever it meant before.
    pub fn bind(&mut self, atom: AtomId, term: Id, binding: Binding) {
        let meaning = &mut self[atom];
        let undo = Undo::Term(atom, meaning.term, meaning.binding);
        (meaning.term, meaning.binding) = (term, binding);
        self.remember(undo);
    }

    pub fn bind_sort(&mut self, atom: AtomId, sort: Id) {
        (self[atom].sort, self[atom].sort_binding) = (sort, Binding::Bound);
        self.remember(Undo::Sort(atom));
    }

    pub fn forget_numerals(&mut self) {
        for numeral in self.numerals.drain(..) {
            self.meanings[numeral.index()].term = Id::NONE;
        }
    }

    /// Takes back the global declarations, once the others are gone.
    pub fn forget_global(&mut self, atoms: &Atoms) {
        debug_assert!(self.declared.is_empty());
        std::mem::swap(&mut self.declared, &mut self.global);
        self.forget(0, false, atoms);
        self.are_global = false;
    }

    /// Takes back the declarations from `mark` on. If solvers may keep them, `is_disputed`, and a name
    /// that a theory or a solver has too does not get that meaning back.
    pub fn forget(&mut self, mark: usize, is_disputed: bool, atoms: &Atoms) {
        debug_assert!(self.locals.is_empty(), "a local would restore what is taken back here");
        for undo in self.declared.drain(mark..).rev() {
            match undo {
                Undo::Term(atom, term, binding) => {
                    let meaning = &mut self.meanings[atom.index()];
                    let is_builtin = meaning.class == Class::Builtin;
                    self.disputed.extend((is_builtin && is_disputed).then_some(atom));
                    if is_disputed {
                        self.outlasting.add(atom, meaning.term);
                    }
                    (meaning.term, meaning.binding) = match binding {
                        Binding::Free if is_builtin && !is_disputed => (Id::NONE, Binding::Free),
                        Binding::Free => (Id::NONE, Binding::Expired),
                        _ => (term, binding),
                    };
                }
                Undo::Sort(atom) => {
                    let is_builtin = is_standard_sort(atoms.text(atom));
                    self.disputed.extend((is_builtin && is_disputed).then_some(atom));
                    let returns = is_builtin && !self.disputed.contains(&atom);
                    let meaning = &mut self.meanings[atom.index()];
                    (meaning.sort, meaning.sort_binding) =
                        (Id::NONE, if returns { Binding::Free } else { Binding::Expired });
                }
            }
        }
    }
}
