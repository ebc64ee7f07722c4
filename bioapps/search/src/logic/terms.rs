//! Reads the units and tests that Prolog has made. `prolog/units.pl` and `prolog/plan.pl` describe them.

use borealis_scanner::{
    Alphabet, Edits, LetterSet, Pairs, Placed, Reference, Relation, Run, Test, Unit,
};
use borealis_wam::{Atom, Error, Term, Terms, View};

use crate::model::Language;

type Result<T> = std::result::Result<T, Error>;

/// The name of an atom or a compound.
pub fn name_of(terms: &Terms, term: Term) -> &str {
    terms.name(term).unwrap_or_default()
}

/// The arguments of a compound that has `N`.
pub fn arguments<const N: usize>(terms: &Terms, term: Term) -> Result<[Term; N]> {
    let mut arguments = terms.args(term);
    if arguments.len() != N {
        return Err(terms.type_error("compound", term));
    }
    Ok(std::array::from_fn(|_| arguments.next().unwrap_or(term)))
}

pub fn integer<T: TryFrom<i64>>(terms: &Terms, term: Term) -> Result<T> {
    terms
        .get_int(term)?
        .try_into()
        .map_err(|_| terms.domain_error("integer_in_range", term))
}

/// An integer, or `None` for an atom such as `inf` or `any`.
fn optional<T: TryFrom<i64>>(terms: &Terms, term: Term) -> Result<Option<T>> {
    if matches!(terms.view(term), View::Atom(_)) {
        Ok(None)
    } else {
        integer(terms, term).map(Some)
    }
}

pub fn list<T>(
    terms: &Terms,
    term: Term,
    read: impl Fn(&Terms, Term) -> Result<T>,
) -> Result<Vec<T>> {
    let items = terms.get_list(term)?;
    // Collecting results would grow the vector step by step.
    let mut values = Vec::with_capacity(items.len());
    for item in items {
        values.push(read(terms, item)?);
    }
    Ok(values)
}

pub fn units(terms: &Terms, term: Term) -> Result<Vec<Unit>> {
    list(terms, term, unit)
}

fn unit(terms: &Terms, term: Term) -> Result<Unit> {
    Ok(match name_of(terms, term) {
        "run" => {
            let [letters, min, max, order] = arguments(terms, term)?;
            let (min, max) = (
                integer(terms, min)?,
                optional(terms, max)?.unwrap_or(usize::MAX),
            );
            let longest_first = min != max && name_of(terms, order) == "longest";
            Unit::Run(Run {
                letters: optional(terms, letters)?,
                min,
                max,
                longest_first,
            })
        }
        "word" => {
            let [sets, allowed] = arguments(terms, term)?;
            Unit::Word(list(terms, sets, integer)?, edits(terms, allowed)?)
        }
        "ref" => {
            let [name, way, answer, allowed] = arguments(terms, term)?;
            Unit::Reference(Reference {
                name: integer(terms, name)?,
                reversed: name_of(terms, way) == "backward",
                relation: relation(terms, answer)?,
                edits: edits(terms, allowed)?,
            })
        }
        "weights" => {
            let [rows, above, below] = arguments(terms, term)?;
            let rows = list(terms, rows, |terms, row| list(terms, row, integer))?;
            Unit::Weights {
                rows,
                above: integer(terms, above)?,
                below: optional(terms, below)?.unwrap_or(i64::MAX),
            }
        }
        "length" => {
            let [names, below] = arguments(terms, term)?;
            Unit::Length {
                names: list(terms, names, integer)?,
                below: integer(terms, below)?,
            }
        }
        "start" => Unit::Start,
        "end" => Unit::End,
        "either" => {
            let [branches] = arguments(terms, term)?;
            Unit::Either(list(terms, branches, units)?)
        }
        "named" => {
            let [name, inner] = arguments(terms, term)?;
            Unit::Named(integer(terms, name)?, Box::new(unit(terms, inner)?))
        }
        _ => return Err(terms.type_error("unit", term)),
    })
}

fn edits(terms: &Terms, term: Term) -> Result<Edits> {
    let [mismatches, deletions, insertions] =
        arguments(terms, term)?.map(|count| integer(terms, count));
    Ok(Edits {
        mismatches: mismatches?,
        deletions: deletions?,
        insertions: insertions?,
    })
}

fn relation(terms: &Terms, term: Term) -> Result<Relation> {
    if name_of(terms, term) == "same" {
        return Ok(Relation::Same);
    }
    let [a, c, g, t] = arguments(terms, term)?.map(|set| integer(terms, set));
    Ok(Relation::Pairs([a?, c?, g?, t?]))
}

pub fn test(terms: &Terms, term: Term) -> Result<Test> {
    Ok(match name_of(terms, term) {
        "columns" => {
            let [columns, allowed] = arguments(terms, term)?;
            Test::Columns(list(terms, columns, column)?, edits(terms, allowed)?)
        }
        "refined" => {
            let [first, columns] = arguments(terms, term)?;
            Test::Refined(Box::new(test(terms, first)?), list(terms, columns, column)?)
        }
        "pairs" => {
            let [left, way, from, to, len, answer, allowed] = arguments(terms, term)?;
            Test::Pairs(Pairs {
                left: integer(terms, left)?,
                left_backwards: name_of(terms, way) == "backward",
                right: integer(terms, from)?..=integer(terms, to)?,
                len: integer(terms, len)?,
                relation: relation(terms, answer)?,
                edits: edits(terms, allowed)?,
            })
        }
        "slide" => {
            let [from, to, inner] = arguments(terms, term)?;
            Test::Slide(
                integer(terms, from)?..=integer(terms, to)?,
                Box::new(test(terms, inner)?),
            )
        }
        "knot" => test(terms, arguments::<1>(terms, term)?[0])?,
        "all" => Test::All(list(terms, arguments::<1>(terms, term)?[0], test)?),
        "any" => Test::Any(list(terms, arguments::<1>(terms, term)?[0], test)?),
        _ => return Err(terms.type_error("test", term)),
    })
}

fn column(terms: &Terms, term: Term) -> Result<(usize, LetterSet)> {
    let [offset, set] = arguments(terms, term)?;
    Ok((integer(terms, offset)?, integer(terms, set)?))
}

pub fn placed(terms: &Terms, term: Term) -> Result<Placed> {
    let [unit, start, end, edits] = arguments(terms, term)?;
    Ok(Placed {
        unit: integer(terms, unit)?,
        start: integer(terms, start)?,
        end: integer(terms, end)?,
        edits: integer(terms, edits)?,
    })
}

pub fn atom(terms: &Terms, name: &str) -> Term {
    terms.atom(Atom::new(name))
}

/// The list of the codes of `text`.
pub fn codes(terms: &mut Terms, text: &str) -> Term {
    if text.is_ascii() {
        return terms.codes(text.as_bytes());
    }
    let codes: Vec<Term> = text
        .chars()
        .map(|c| terms.int(u32::from(c).into()))
        .collect();
    terms.list(&codes)
}

pub fn alphabet_name(alphabet: Alphabet) -> &'static str {
    if alphabet == Alphabet::Dna {
        "dna"
    } else {
        "protein"
    }
}

pub fn language_term(terms: &mut Terms, language: Language) -> Term {
    match language {
        Language::PatScan(alphabet) => {
            let alphabet = atom(terms, alphabet_name(alphabet));
            terms.compound(Atom::new("patscan"), &[alphabet])
        }
        Language::Prosite { greedy, lenient } => {
            let order = atom(terms, if greedy { "longest" } else { "shortest" });
            let x = atom(terms, if lenient { "lenient" } else { "strict" });
            terms.compound(Atom::new("prosite"), &[order, x])
        }
    }
}
