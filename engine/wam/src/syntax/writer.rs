//! Writes terms as text, with a stack of its own.

use std::borrow::Cow;
use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Fixity, Operator, Operators, is_name_char, is_symbol_char, starts_variable};
use crate::term::{Atom, Cell, Number, Tag, TermCells, atom};
use crate::watch;

#[derive(Clone)]
pub(crate) struct WriteOptions {
    pub quoted: bool,
    pub ignore_ops: bool,
    pub numbervars: bool,
    /// Put a space after the comma between arguments.
    pub spaced: bool,
    pub priority: u16,
    /// Deeper subterms and later list items are written as `...`.
    pub max_depth: usize,
    /// Writing stops once the text is longer than this.
    pub max_bytes: usize,
    pub variable_names: FxHashMap<Cell, Atom>,
}

impl WriteOptions {
    /// The options of `write/1`, or of `writeq/1`.
    pub fn new(quoted: bool) -> WriteOptions {
        WriteOptions {
            quoted,
            ignore_ops: false,
            numbervars: true,
            spaced: false,
            priority: 1200,
            max_depth: usize::MAX,
            max_bytes: 1 << 30,
            variable_names: FxHashMap::default(),
        }
    }
}

/// A term as `writeq/1` writes it with the standard operators, cut short after `max_bytes`.
pub(crate) fn show(cells: &[Cell], term: Cell, max_bytes: usize) -> String {
    static STANDARD: LazyLock<Operators> = LazyLock::new(Operators::standard);
    write_term(
        cells,
        term,
        &STANDARD,
        &WriteOptions {
            max_bytes,
            ..WriteOptions::new(true)
        },
    )
}

/// Where a cyclic term comes back to itself, it is written as `...`.
pub(crate) fn write_term(
    cells: &[Cell],
    term: Cell,
    operators: &Operators,
    options: &WriteOptions,
) -> String {
    let cyclic = cells.resolve(term).is_compound() && !cells.is_acyclic(term);
    let mut writer = Writer {
        cells,
        operators,
        options,
        out: String::new(),
        pieces: Vec::new(),
        enclosing: cyclic.then(FxHashSet::default),
        after_prefix: None,
    };
    writer.term(term, options.priority, 1);
    while let Some(piece) = writer.pieces.pop() {
        if writer.out.len() > options.max_bytes {
            writer.out.push_str("...");
            break;
        }
        watch::need(size_of_val(&writer.pieces[..]));
        writer.perform(piece);
    }
    writer.out
}

/// An atom's text, in quotes if it would not read back without.
pub(crate) fn quote_atom(name: Atom) -> Cow<'static, str> {
    let text = name.name();
    let plain = match text.chars().next() {
        Some(first) if first.is_alphabetic() && !starts_variable(first) => {
            text.chars().all(is_name_char)
        }
        Some(first) if is_symbol_char(first) => {
            text.chars().all(is_symbol_char) && text != "." && !text.starts_with("/*")
        }
        _ => matches!(text, "[]" | "{}" | "!" | ";"),
    };
    if plain {
        return text.into();
    }
    let mut quoted = String::from("'");
    for c in text.chars() {
        watch::spend(4);
        match "'\\\x07\x08\t\n\x0b\x0c\r".find(c) {
            Some(which) => quoted.extend(['\\', char::from(b"'\\abtnvfr"[which])]),
            None if c.is_control() => quoted.push_str(&format!("\\{:o}\\", c as u32)),
            None => quoted.push(c),
        }
    }
    quoted.push('\'');
    quoted.into()
}

enum Piece {
    Argument {
        term: Cell,
        priority: u16,
        depth: usize,
    },
    Operand {
        term: Cell,
        priority: u16,
        depth: usize,
    },
    ListTail {
        tail: Cell,
        depth: usize,
    },
    Infix(Atom),
    Name(Atom),
    Text(&'static str),
    Leave(Cell),
}

struct Writer<'a> {
    cells: &'a [Cell],
    operators: &'a Operators,
    options: &'a WriteOptions,
    out: String,
    pieces: Vec<Piece>,
    /// The compound terms being written; kept only for a cyclic term.
    enclosing: Option<FxHashSet<Cell>>,
    /// The prefix operator that was the last token.
    after_prefix: Option<Atom>,
}

impl Writer<'_> {
    /// Appends a token, after a space if it would run together with the one before.
    fn token(&mut self, text: &str) {
        watch::spend(8 + text.len() / 8);
        if let (Some(last), Some(first)) = (self.out.chars().next_back(), text.chars().next()) {
            let prefix = self.after_prefix.take();
            if (is_name_char(last) && is_name_char(first))
                || (is_symbol_char(last) && is_symbol_char(first))
                || (first == '\'' && (last == '\'' || last.is_ascii_digit()))
                || (first == '(' && prefix.is_some())
                || (first.is_ascii_digit() && matches!(prefix, Some(atom::MINUS | atom::PLUS)))
            {
                self.out.push(' ');
            }
        }
        self.out.push_str(text);
    }

    fn name(&mut self, name: Atom) {
        match self.options.quoted {
            true => self.token(&quote_atom(name)),
            false => self.token(name.name()),
        }
    }

    fn comma(&self) -> &'static str {
        if self.options.spaced { ", " } else { "," }
    }

    fn perform(&mut self, piece: Piece) {
        match piece {
            Piece::Argument {
                term,
                priority,
                depth,
            } => self.term(term, priority, depth),
            Piece::Operand {
                term,
                priority,
                depth,
            } => {
                let name = self.cells.resolve(term).as_atom();
                self.bracket_if(name.is_some_and(|name| self.operators.is_operator(name)));
                self.term(term, priority, depth);
            }
            Piece::ListTail { tail, depth } => self.list_tail(self.cells.resolve(tail), depth),
            Piece::Infix(atom::COMMA) => self.token(self.comma()),
            Piece::Infix(atom::BAR) => self.token("|"),
            Piece::Infix(name) => {
                let spaced = name.name().starts_with(is_name_char);
                self.out.extend(spaced.then_some(' '));
                self.name(name);
                self.out.extend(spaced.then_some(' '));
            }
            Piece::Name(name) => self.name(name),
            Piece::Text(text) => self.token(text),
            Piece::Leave(term) => _ = self.enclosing.as_mut().map(|set| set.remove(&term)),
        }
    }

    fn bracket_if(&mut self, needed: bool) {
        if needed {
            self.token("(");
            self.pieces.push(Piece::Text(")"));
        }
    }

    /// Whether a compound term is to be written out, and not as `...`.
    fn enter(&mut self, term: Cell) -> bool {
        let Some(enclosing) = &mut self.enclosing else {
            return true;
        };
        let fresh = enclosing.insert(term);
        if fresh {
            self.pieces.push(Piece::Leave(term));
        }
        fresh
    }

    fn term(&mut self, term: Cell, priority: u16, depth: usize) {
        let term = self.cells.resolve(term);
        if depth > self.options.max_depth || (term.is_compound() && !self.enter(term)) {
            return self.token("...");
        }
        match term.tag() {
            Tag::Ref => match self.options.variable_names.get(&term) {
                Some(name) => self.token(name.name()),
                None => self.token(&format!("_G{}", term.index())),
            },
            Tag::Atom => self.name(term.name()),
            Tag::List => {
                self.token("[");
                self.pieces.push(Piece::Text("]"));
                self.list_item(term, depth);
            }
            Tag::Struct => self.compound(term, priority, depth + 1),
            _ => match self.cells.number(term) {
                Some(Number::Int(value)) => self.token(itoa::Buffer::new().format(value)),
                other => self.token(&other.map(|number| number.to_string()).unwrap_or_default()),
            },
        }
    }

    fn list_item(&mut self, pair: Cell, depth: usize) {
        let (term, tail) = (self.cells[pair.index()], self.cells[pair.index() + 1]);
        self.pieces.push(Piece::ListTail {
            tail,
            depth: depth + 1,
        });
        self.pieces.push(Piece::Argument {
            term,
            priority: 999,
            depth: depth + 1,
        });
    }

    fn list_tail(&mut self, tail: Cell, depth: usize) {
        if tail == Cell::NIL {
            return;
        }
        if !tail.is(Tag::List) {
            self.token("|");
            self.term(tail, 999, depth);
        } else if depth >= self.options.max_depth || !self.enter(tail) {
            self.token("|...");
        } else {
            self.token(self.comma());
            self.list_item(tail, depth);
        }
    }

    fn compound(&mut self, term: Cell, priority: u16, depth: usize) {
        let name = self.cells[term.index()].name();
        let args = self.cells.args_of(term);
        if let (atom::NUMBERED_VAR, &[arg], true) = (name, args, self.options.numbervars)
            && let Some(number @ 0..) = self.cells.resolve(arg).as_int()
        {
            let letter = char::from(b'A' + (number % 26) as u8);
            return match number / 26 {
                0 => self.token(&letter.to_string()),
                suffix => self.token(&format!("{letter}{suffix}")),
            };
        }
        // `portray_clause/1` marks the variables that occur once.
        if let (atom::NUMBERED_VAR, &[arg], true) = (name, args, self.options.numbervars)
            && self.cells.resolve(arg) == Cell::atom(atom::SINGLETON)
        {
            return self.token("_");
        }
        if let (atom::CURLY, &[term]) = (name, args) {
            self.token("{");
            self.pieces.extend([
                Piece::Text("}"),
                Piece::Argument {
                    term,
                    priority: 1200,
                    depth,
                },
            ]);
            return;
        }
        if !self.options.ignore_ops && self.operation(name, args, priority, depth) {
            return;
        }
        self.name(name);
        self.out.push('(');
        self.pieces.push(Piece::Text(")"));
        for (i, &term) in args.iter().enumerate().rev() {
            self.pieces.push(Piece::Argument {
                term,
                priority: 999,
                depth,
            });
            if i > 0 {
                self.pieces.push(Piece::Text(self.comma()));
            }
        }
    }

    /// The priority for a left operand. One that is open to the right at the operator's own
    /// priority needs brackets, or it would swallow the operator when read.
    fn left_priority(&self, operator: Operator, operand: Cell) -> u16 {
        let inner = self
            .cells
            .functor_of(self.cells.resolve(operand))
            .and_then(|functor| {
                let fixity =
                    [Fixity::Prefix, Fixity::Infix].get(functor.arity().wrapping_sub(1))?;
                self.operators.get(functor.name(), *fixity)
            });
        let swallows = inner.is_some_and(|inner| inner.right() == operator.priority);
        if swallows {
            operator.priority - 1
        } else {
            operator.left()
        }
    }

    /// Writes a compound term in operator form, if it has one.
    fn operation(&mut self, name: Atom, args: &[Cell], max_priority: u16, depth: usize) -> bool {
        let operand = |term, priority| Piece::Operand {
            term,
            priority,
            depth,
        };
        let operator = |fixity| self.operators.get(name, fixity);
        match (
            args,
            operator(Fixity::Infix),
            operator(Fixity::Prefix),
            operator(Fixity::Postfix),
        ) {
            (&[left, right], Some(op), _, _) => {
                self.bracket_if(op.priority > max_priority);
                let parts = [
                    operand(right, op.right()),
                    Piece::Infix(name),
                    operand(left, self.left_priority(op, left)),
                ];
                self.pieces.extend(parts);
            }
            (&[arg], _, Some(op), _) => {
                self.bracket_if(op.priority > max_priority);
                self.name(name);
                self.after_prefix = Some(name);
                self.pieces.push(operand(arg, op.right()));
            }
            (&[arg], _, _, Some(op)) => {
                self.bracket_if(op.priority > max_priority);
                self.pieces
                    .extend([Piece::Name(name), operand(arg, self.left_priority(op, arg))]);
            }
            _ => return false,
        }
        true
    }
}
