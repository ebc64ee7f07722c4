//! Comparing and sorting by the standard order of terms.

use std::cmp::Ordering;

use super::{Args, Definition, pure};
use crate::error::Result;
use crate::machine::Machine;
use crate::term::{Cell, Heap, Tag, TermCells, atom};
use crate::watch;

pub(super) const BUILTINS: &[Definition] = &[
    pure("@<", 2, |m, a| Ok(m.heap.compare(a[0], a[1]).is_lt())),
    pure("@>", 2, |m, a| Ok(m.heap.compare(a[0], a[1]).is_gt())),
    pure("@=<", 2, |m, a| Ok(m.heap.compare(a[0], a[1]).is_le())),
    pure("@>=", 2, |m, a| Ok(m.heap.compare(a[0], a[1]).is_ge())),
    pure("compare", 3, compare),
    pure("sort", 2, |m, a| {
        sort(m, a[0], a[1], Sorting::DISTINCT, |_, item| Ok(item))
    }),
    pure("msort", 2, |m, a| {
        sort(m, a[0], a[1], Sorting::WITH_DUPLICATES, |_, item| Ok(item))
    }),
    pure("keysort", 2, |m, a| {
        sort(m, a[0], a[1], Sorting::WITH_DUPLICATES, key_of_pair)
    }),
    pure("sort", 4, sort_on_argument),
];

fn compare(m: &mut Machine, &[order, a, b, _]: &Args) -> Result<bool> {
    let names = [atom::LESS, atom::UNIFY, atom::GREATER];
    if !order.is(Tag::Ref) && !names.contains(&m.heap.get_atom(order)?) {
        return Err(m.heap.domain_error("order", order));
    }
    let name = names[(m.heap.compare(a, b) as i8 + 1) as usize];
    Ok(m.heap.unify(order, Cell::atom(name)))
}

#[derive(Clone, Copy)]
struct Sorting {
    descending: bool,
    distinct: bool,
}

impl Sorting {
    const DISTINCT: Sorting = Sorting {
        descending: false,
        distinct: true,
    };
    const WITH_DUPLICATES: Sorting = Sorting {
        descending: false,
        distinct: false,
    };
}

fn key_of_pair(heap: &Heap, item: Cell) -> Result<Cell> {
    let pair = heap.match_compound::<2>(item, atom::MINUS);
    pair.map(|[key, _]| key)
        .ok_or_else(|| heap.expected("pair", item))
}

fn sort_on_argument(m: &mut Machine, &[position, order, list, sorted]: &Args) -> Result<bool> {
    let key = m.heap.get_count(position)?;
    let sorting = match m.heap.get_atom(order)?.name() {
        "@<" => Sorting::DISTINCT,
        "@=<" => Sorting::WITH_DUPLICATES,
        "@>" => Sorting {
            descending: true,
            ..Sorting::DISTINCT
        },
        "@>=" => Sorting {
            descending: true,
            ..Sorting::WITH_DUPLICATES
        },
        _ => return Err(m.heap.domain_error("order", order)),
    };
    sort(m, list, sorted, sorting, |heap, item| match key {
        0 => Ok(item),
        _ if !item.is_compound() => Err(heap.expected("compound", item)),
        _ => heap
            .args_of(item)
            .get(key - 1)
            .map(|&arg| heap.resolve(arg))
            .ok_or_else(|| heap.error_about("existence_error", &["argument"], position)),
    })
}

fn sort(
    m: &mut Machine,
    list: Cell,
    sorted: Cell,
    sorting: Sorting,
    key: impl Fn(&Heap, Cell) -> Result<Cell>,
) -> Result<bool> {
    let heap = &m.heap;
    let unkeyed = heap.get_list(list)?;
    let mut items = Vec::with_capacity(unkeyed.len());
    for item in unkeyed {
        watch::spend(1);
        items.push((key(heap, item)?, item));
    }
    heap.check_partial_list(sorted)?;
    let order = |a: &(Cell, Cell), b: &(Cell, Cell)| {
        watch::spend(2);
        match sorting.descending {
            true => heap.compare(b.0, a.0),
            false => heap.compare(a.0, b.0),
        }
    };
    if items.iter().any(|(key, _)| key.is_compound()) {
        merge_sort(&mut items, order);
    } else {
        items.sort_by(order);
    }
    if sorting.distinct {
        items.dedup_by(|a, b| order(a, b).is_eq());
    }
    m.unify_built(sorted, |heap| {
        heap.new_list(items.into_iter().map(|(_, item)| item))
    })
}

/// A stable sort that tolerates what the standard library's may panic on: cyclic terms have no
/// total order.
fn merge_sort<T: Copy>(items: &mut Vec<T>, order: impl Fn(&T, &T) -> Ordering) {
    let mut merged = Vec::with_capacity(items.len());
    let mut width = 1;
    while width < items.len() {
        for run in items.chunks(2 * width) {
            let (mut left, mut right) = run.split_at(width.min(run.len()));
            while let (Some(a), Some(b)) = (left.first(), right.first()) {
                let side = if order(a, b).is_gt() {
                    &mut right
                } else {
                    &mut left
                };
                merged.extend(side.split_off_first());
            }
            merged.extend(left.iter().chain(right));
        }
        std::mem::swap(items, &mut merged);
        merged.clear();
        width *= 2;
    }
}
