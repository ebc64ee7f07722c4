//! Safe handles to terms on a machine's heap.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::{Error, Result};
use crate::saved_term::SavedTerm;
use crate::syntax::{Input, Parsed, Syntax, WriteOptions, read_term, write_term};
use crate::term::{Atom, Cell, Heap, Number, Record, Tag, TermCells};

/// A handle to a term.
///
/// Running Prolog moves and frees terms, so a handle lasts only so long:
///
/// | made | valid until |
/// |---|---|
/// | in a foreign predicate | that call returns |
/// | on a [`Machine`](crate::Machine) | the next query on it is dropped |
/// | on a [`Query`](crate::Query) | its next solution is asked for |
///
/// Using it later, or with another machine, panics. [`Terms::save`] makes a lasting copy.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    cell: Cell,
    stamp: u64,
}

/// The outermost part of a term.
#[derive(Clone, Copy, Debug)]
pub enum View {
    /// An unbound variable.
    Var,
    /// An integer that fits in 64 bits.
    Int(i64),
    /// A larger integer; [`Terms::get_text`] gives its digits.
    BigInt,
    /// A float.
    Float(f64),
    /// An atom, which may be the empty list, [`Atom::NIL`].
    Atom(Atom),
    /// The head and the tail of a list.
    List(Term, Term),
    /// The name and the arity of any other compound term.
    Compound(Atom, usize),
}

/// Reads, builds and unifies the terms of one machine.
pub struct Terms {
    pub(crate) heap: Heap,
    pub(crate) syntax: Syntax,
    /// Marks the handles made since Prolog last ran. No two machines ever use the same stamp.
    pub(crate) stamp: u64,
    /// Marks the handles made before the current query, whose cells do not move.
    lasting_stamp: u64,
}

/// A machine draws stamps from the process in blocks of this size.
const STAMP_BLOCK: u64 = 1 << 24;

fn new_stamp_block() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(STAMP_BLOCK, Ordering::Relaxed)
}

impl Terms {
    pub(crate) fn new(syntax: Syntax) -> Terms {
        let stamp = new_stamp_block();
        Terms {
            heap: Heap::default(),
            syntax,
            stamp,
            lasting_stamp: stamp,
        }
    }

    /// Invalidates the handles made during the current query, and gives the new stamp.
    #[inline]
    pub(crate) fn forget_recent(&mut self) -> u64 {
        self.stamp += 1;
        if self.stamp.is_multiple_of(STAMP_BLOCK) {
            self.stamp = new_stamp_block();
        }
        self.stamp
    }

    pub(crate) fn forget_all(&mut self) {
        self.lasting_stamp = self.forget_recent();
    }

    #[inline]
    pub(crate) fn handle(&self, cell: Cell) -> Term {
        Term {
            cell,
            stamp: self.stamp,
        }
    }

    /// The resolved cell of a valid handle.
    #[inline(always)]
    #[track_caller]
    pub(crate) fn cell(&self, term: Term) -> Cell {
        if term.stamp != self.stamp {
            self.check_older(term);
        }
        self.heap.resolve(term.cell)
    }

    #[track_caller]
    fn check_older(&self, Term { cell, stamp }: Term) {
        let lasts = || cell.is(Tag::Int) || cell.as_atom().is_some_and(Atom::is_pinned);
        assert!(
            stamp == self.lasting_stamp || lasts(),
            "this Term is no longer valid, or belongs to another machine"
        );
    }

    /// The name of an atom or a compound term. Unlike an [`Atom`], it does not keep the name for good.
    #[inline]
    pub fn name(&self, term: Term) -> Option<&str> {
        Some(self.heap.functor_of(self.cell(term))?.name().name())
    }

    /// What the term is, with its bindings followed.
    #[inline]
    pub fn view(&self, term: Term) -> View {
        let cell = self.cell(term);
        match (cell.tag(), self.heap.args_of(cell)) {
            (Tag::Atom, _) => View::Atom(cell.name().pinned()),
            (Tag::List, &[head, tail]) => View::List(self.handle(head), self.handle(tail)),
            (Tag::Struct, args) => {
                View::Compound(self.heap.cells[cell.index()].name().pinned(), args.len())
            }
            _ => match self.heap.number(cell) {
                Some(Number::Int(value)) => View::Int(value),
                Some(Number::Float(value)) => View::Float(value),
                Some(Number::Big(_)) => View::BigInt,
                None => View::Var,
            },
        }
    }

    /// The arguments of a compound term; none for any other.
    #[inline]
    pub fn args(&self, term: Term) -> impl ExactSizeIterator<Item = Term> {
        self.heap
            .args_of(self.cell(term))
            .iter()
            .map(|&arg| self.handle(arg))
    }

    /// The value of an integer; else an instantiation, type or representation error.
    #[inline]
    pub fn get_int(&self, term: Term) -> Result<i64> {
        self.heap.get_int(self.cell(term))
    }

    /// As [`Terms::get_int`], with a domain error for a negative integer.
    #[inline]
    pub fn get_usize(&self, term: Term) -> Result<usize> {
        self.heap.get_count(self.cell(term))
    }

    /// The value of any number; else an instantiation or type error.
    #[inline]
    pub fn get_float(&self, term: Term) -> Result<f64> {
        let cell = self.cell(term);
        let number = self
            .heap
            .number(cell)
            .ok_or_else(|| self.heap.expected("number", cell))?;
        Ok(number.to_f64())
    }

    /// The atom; else an instantiation or type error.
    #[inline]
    pub fn get_atom(&self, term: Term) -> Result<Atom> {
        self.heap.get_atom(self.cell(term)).map(Atom::pinned)
    }

    /// The items of a proper list; else an instantiation or type error.
    pub fn get_list(&self, term: Term) -> Result<Vec<Term>> {
        Ok(self
            .heap
            .get_list(self.cell(term))?
            .into_iter()
            .map(|item| self.handle(item))
            .collect())
    }

    /// The text of an atom, a number, or a list of codes or characters. `[]` is the empty text.
    pub fn get_text(&self, term: Term) -> Result<String> {
        Ok(self.heap.get_text(self.cell(term))?.into_owned())
    }

    #[inline]
    fn build(&mut self, build: impl FnOnce(&mut Heap) -> Cell) -> Term {
        let cell = build(&mut self.heap);
        self.anchored(cell)
    }

    /// A handle that keeps a bare atom alive too, by a cell on the heap.
    #[inline]
    fn anchored(&mut self, cell: Cell) -> Term {
        if cell.is(Tag::Atom) {
            self.heap.cells.push(cell);
        }
        self.handle(cell)
    }

    /// A fresh variable.
    #[inline]
    pub fn var(&mut self) -> Term {
        self.build(Heap::new_var)
    }

    /// An integer.
    #[inline]
    pub fn int(&mut self, value: i64) -> Term {
        self.build(|heap| heap.new_int(value))
    }

    /// A float.
    #[inline]
    pub fn float(&mut self, value: f64) -> Term {
        self.build(|heap| heap.new_float(value))
    }

    /// An atom.
    #[inline]
    pub fn atom(&self, atom: Atom) -> Term {
        self.handle(Cell::atom(atom))
    }

    /// An atom that is freed once Prolog no longer uses it.
    pub fn text_atom(&mut self, text: &str) -> Term {
        self.build(|heap| heap.new_atom(text))
    }

    /// A compound term, or the atom if there are no arguments.
    #[inline]
    pub fn compound(&mut self, name: Atom, args: &[Term]) -> Term {
        if args.is_empty() {
            return self.atom(name);
        }
        assert!(args.len() <= Cell::MAX_ARITY, "too many arguments");
        args.iter().for_each(|&arg| _ = self.cell(arg));
        let term = self.heap.open_compound(Cell::functor(name, args.len()));
        self.heap.cells.extend(args.iter().map(|arg| arg.cell));
        self.handle(term)
    }

    /// A proper list.
    pub fn list(&mut self, items: &[Term]) -> Term {
        items.iter().for_each(|&item| _ = self.cell(item));
        self.build(|heap| heap.new_list(items.iter().map(|item| item.cell)))
    }

    /// A list with one code for each byte.
    pub fn codes(&mut self, bytes: &[u8]) -> Term {
        self.build(|heap| heap.new_list(bytes.iter().map(|&byte| Cell::int(byte.into()))))
    }

    /// Unifies two terms. If that fails, some bindings may stay until Prolog backtracks.
    #[inline]
    pub fn unify(&mut self, a: Term, b: Term) -> bool {
        self.heap.unify(self.cell(a), self.cell(b))
    }

    /// Unifies a term with an integer.
    #[inline]
    pub fn unify_int(&mut self, term: Term, value: i64) -> bool {
        let value = self.int(value);
        self.unify(term, value)
    }

    /// Unifies a term with a float.
    #[inline]
    pub fn unify_float(&mut self, term: Term, value: f64) -> bool {
        let value = self.float(value);
        self.unify(term, value)
    }

    /// Unifies a term with an atom.
    #[inline]
    pub fn unify_atom(&mut self, term: Term, atom: Atom) -> bool {
        self.unify(term, self.atom(atom))
    }

    /// Reads one term, whose full stop may be left out. Gives its named variables too, in order.
    pub fn parse(&mut self, text: &str) -> Result<(Term, Vec<(String, Term)>)> {
        let parsed = self.read_text(text)?;
        let term = self.anchored(parsed.term);
        let variables = parsed
            .variables
            .into_iter()
            .map(|var| (var.name, self.handle(var.cell)));
        Ok((term, variables.collect()))
    }

    pub(crate) fn read_text(&mut self, text: &str) -> Result<Parsed> {
        let Syntax {
            operators,
            double_quotes,
        } = &self.syntax;
        read_term(
            &mut Input::from_text(text),
            &mut self.heap,
            operators,
            *double_quotes,
            true,
        )?
        .ok_or_else(|| Error::formal("syntax_error", &["a term is missing"]))
    }

    /// The term as `writeq/1` writes it.
    pub fn show(&self, term: Term) -> String {
        let options = WriteOptions::new(true);
        write_term(
            &self.heap.cells,
            self.cell(term),
            &self.syntax.operators,
            &options,
        )
    }

    /// Copies a term off the machine.
    pub fn save(&self, term: Term) -> SavedTerm {
        SavedTerm(Record::new(&self.heap.cells, self.cell(term)))
    }

    /// Copies a saved term onto the machine, with fresh variables.
    pub fn load(&mut self, saved: &SavedTerm) -> Term {
        self.build(|heap| heap.load(saved.0.cells()))
    }

    /// `error(type_error(Expected, Culprit), _)`.
    pub fn type_error(&self, expected: &str, culprit: Term) -> Error {
        self.heap.type_error(expected, self.cell(culprit))
    }

    /// `error(domain_error(Domain, Culprit), _)`.
    pub fn domain_error(&self, domain: &str, culprit: Term) -> Error {
        self.heap.domain_error(domain, self.cell(culprit))
    }

    /// `error(existence_error(Kind, Culprit), _)`.
    pub fn existence_error(&self, kind: &str, culprit: Term) -> Error {
        self.heap
            .error_about("existence_error", &[kind], self.cell(culprit))
    }

    /// The exception that `throw(Ball)` raises.
    pub fn throw(&self, ball: Term) -> Error {
        self.throw_cell(self.cell(ball))
    }

    pub(crate) fn throw_cell(&self, ball: Cell) -> Error {
        if ball.is(Tag::Ref) {
            Error::instantiation()
        } else {
            Error::thrown(&self.heap.cells, ball)
        }
    }
}
