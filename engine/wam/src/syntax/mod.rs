//! Prolog text: reading and writing terms.

mod input;
mod lexer;
mod operators;
mod parser;
mod writer;

use std::sync::Arc;

pub(crate) use input::Input;
pub use lexer::split_sentence;
pub(crate) use lexer::{SyntaxError, parse_number};
pub(crate) use operators::{Fixity, Operator, Operators};
pub(crate) use parser::{DoubleQuotes, Parsed, read_term};
pub(crate) use writer::{WriteOptions, quote_atom, show, write_term};

fn is_symbol_char(c: char) -> bool {
    if c.is_ascii() {
        return matches!(c, '+' | '-' | '*' | '/' | '\\' | '^' | '<' | '>' | '=')
            || matches!(c, '~' | ':' | '.' | '?' | '@' | '#' | '&' | '$');
    }
    !c.is_alphanumeric() && !c.is_whitespace() && !c.is_control()
}

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn starts_variable(c: char) -> bool {
    c.is_uppercase() || c == '_'
}

/// How terms are read and written.
#[derive(Clone)]
pub(crate) struct Syntax {
    pub operators: Arc<Operators>,
    pub double_quotes: DoubleQuotes,
}
