//! The decision tree that picks a predicate's candidate clauses before any choice point is made.
//!
//! It branches on whichever arguments are bound, on the first item of a list argument, and on the
//! comparison that a clause opens with.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::assembler::{Assembler, FAIL, Label};
use super::goal::{CLAUSE_LEVEL, ClauseTree, Goal, Node, Test};
use super::operands::SCRATCH;
use crate::arithmetic::Comparison;
use crate::code::{Clause, Instr, KeyTable, OrderTable, Slot, VarSet};
use crate::term::{Cell, Tag, TermCells};
use crate::watch;

const INDEXED_ARGUMENTS: usize = 16;
/// How many bound places the tree looks at on one path.
const MAX_BOUND: usize = 3;
/// How many candidates, summed over its nodes, the tree may have for each clause.
const BUDGET_PER_CLAUSE: usize = 96;

/// A part of the call that the tree can look at.
#[derive(Clone, Copy, PartialEq)]
enum CallPart {
    Argument(usize),
    ListHead(usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Comparand {
    CallPart(CallPart),
    Int(Cell),
}

/// The comparison that a clause's body starts with.
struct Guard {
    operands: (CallPart, Comparand),
    orders: Comparison,
    /// If the comparison holds, the clause is certain to reach a cut.
    commits: bool,
}

/// What a path through the tree has already looked at.
#[derive(Clone, Default)]
struct Examined {
    parts: Vec<CallPart>,
    lists: Vec<usize>,
    guards: Vec<(CallPart, Comparand)>,
    bound: usize,
}

struct Selector<'a> {
    out: &'a mut Assembler,
    clauses: &'a [&'a Clause],
    guards: Vec<Option<Guard>>,
    starts: &'a [Label],
    arity: usize,
    pending: Vec<(Label, Vec<usize>, Examined)>,
    chains: FxHashMap<Vec<usize>, Label>,
    budget: usize,
}

pub(super) fn emit_selection(
    out: &mut Assembler,
    clauses: &[&Clause],
    trees: &[Option<ClauseTree>],
    starts: &[Label],
    arity: usize,
) {
    let mut selector = Selector {
        out,
        clauses,
        guards: trees.iter().map(|tree| guard_of(tree.as_ref()?)).collect(),
        starts,
        arity,
        pending: Vec::new(),
        chains: FxHashMap::default(),
        budget: BUDGET_PER_CLAUSE * clauses.len(),
    };
    selector.node((0..clauses.len()).collect(), Examined::default());
    let mut next = 0;
    while let Some((label, candidates, seen)) = selector.pending.get(next).cloned() {
        selector.out.place(label);
        selector.node(candidates, seen);
        next += 1;
    }
}

fn guard_of(tree: &ClauseTree) -> Option<Guard> {
    let goals = match &tree.body {
        Goal::All(goals) => goals.as_slice(),
        only => std::slice::from_ref(only),
    };
    let Goal::Test(Test::Compare(orders, left, right)) = goals.first()? else {
        return None;
    };
    let bound = |node: &Node| match *node {
        Node::Const(value) if value.is(Tag::Int) => Some(Comparand::Int(value)),
        Node::Var(var) => tree.head.iter().enumerate().find_map(|(i, arg)| {
            let is_var = |node: &Node| matches!(*node, Node::Var(other) if other == var);
            match arg {
                Node::Compound(Cell::LIST_FUNCTOR, pair) if is_var(&pair[0]) => {
                    Some(Comparand::CallPart(CallPart::ListHead(i)))
                }
                _ => is_var(arg).then_some(Comparand::CallPart(CallPart::Argument(i))),
            }
        }),
        _ => None,
    };
    let (operands, orders) = match (bound(left)?, bound(right)?) {
        (Comparand::CallPart(left), right) => ((left, right), *orders),
        (left, Comparand::CallPart(right)) => ((right, left), orders.swapped()),
        _ => return None,
    };
    let mut vars = VarSet::default();
    let head_cannot_fail = tree.head.iter().all(|arg| match *arg {
        Node::Var(var) if !vars.contains(var) => {
            vars.insert(var);
            true
        }
        _ => false,
    });
    let commits = head_cannot_fail && matches!(goals.get(1), Some(Goal::Cut(CLAUSE_LEVEL)));
    Some(Guard {
        operands,
        orders,
        commits,
    })
}

impl Selector<'_> {
    fn key(&self, clause: usize, part: CallPart) -> Option<Cell> {
        watch::spend(2);
        let record = &self.clauses[clause].record;
        let (CallPart::Argument(i) | CallPart::ListHead(i)) = part;
        let arg = record.resolve(record.args_of(self.clauses[clause].head())[i]);
        match part {
            CallPart::Argument(_) => record.key(arg),
            CallPart::ListHead(_) if arg.is(Tag::List) => {
                record.key(record.resolve(record.args_of(arg)[0]))
            }
            CallPart::ListHead(_) => None,
        }
    }

    /// The distinct keys that the candidates have at a part.
    fn keys(&self, candidates: &[usize], part: CallPart) -> Vec<Cell> {
        let mut keys: Vec<_> = candidates
            .iter()
            .filter_map(|&c| self.key(c, part))
            .collect();
        keys.sort_by_key(|key| key.0);
        keys.dedup();
        keys
    }

    fn choose_part(&self, candidates: &[usize], seen: &Examined) -> Option<CallPart> {
        let heads = seen.lists.iter().map(|&i| CallPart::ListHead(i));
        let arguments = (0..self.arity.min(INDEXED_ARGUMENTS)).map(CallPart::Argument);
        let mut parts = heads
            .chain(arguments)
            .filter(|part| !seen.parts.contains(part));
        parts.find(|&part| match self.keys(candidates, part)[..] {
            [] => false,
            // One key tells little, and is often an output; but it may lead to list heads.
            [key] => {
                let keyed = candidates.iter().all(|&c| self.key(c, part).is_some());
                match part {
                    CallPart::Argument(i) if key == Cell::LIST_FUNCTOR => {
                        let head = CallPart::ListHead(i);
                        let mut guards = candidates.iter().filter_map(|&c| self.guards[c].as_ref());
                        (i == 0 && !keyed)
                            || !self.keys(candidates, head).is_empty()
                            || guards.any(|g| {
                                g.operands.0 == head || g.operands.1 == Comparand::CallPart(head)
                            })
                    }
                    CallPart::Argument(i) => !keyed && (i == 0 || seen.bound == 0),
                    CallPart::ListHead(_) => !keyed,
                }
            }
            _ => true,
        })
    }

    fn choose_guard(&self, candidates: &[usize], seen: &Examined) -> Option<(CallPart, Comparand)> {
        let reachable = |part| match part {
            CallPart::ListHead(i) => seen.lists.contains(&i),
            CallPart::Argument(_) => true,
        };
        let guards = candidates.iter().filter_map(|&c| self.guards[c].as_ref());
        guards.map(|guard| guard.operands).find(|&(left, right)| {
            reachable(left)
                && !matches!(right, Comparand::CallPart(right) if !reachable(right))
                && !seen.guards.contains(&(left, right))
        })
    }

    /// The label of code that tries the candidates.
    fn branch(&mut self, candidates: Vec<usize>, seen: &Examined) -> Label {
        match candidates[..] {
            [] => return FAIL,
            [only] => return self.starts[only],
            _ => {}
        }
        let is_leaf = !self.may_grow(seen)
            || (self.choose_part(&candidates, seen).is_none()
                && self.choose_guard(&candidates, seen).is_none());
        if let Some(&label) = self.chains.get(&candidates).filter(|_| is_leaf) {
            return label;
        }
        let label = self.out.label();
        self.budget = self.budget.saturating_sub(candidates.len());
        if is_leaf {
            self.chains.insert(candidates.clone(), label);
        }
        self.pending.push((label, candidates, seen.clone()));
        label
    }

    fn may_grow(&self, seen: &Examined) -> bool {
        seen.bound < MAX_BOUND && self.budget > 0
    }

    fn node(&mut self, candidates: Vec<usize>, seen: Examined) {
        if self.may_grow(&seen) {
            let part = self.choose_part(&candidates, &seen);
            let guard = self.choose_guard(&candidates, &seen);
            match (part, guard) {
                (Some(part @ (CallPart::Argument(0) | CallPart::ListHead(_))), _)
                | (Some(part), None) => {
                    return self.switch_on_key(&candidates, part, seen);
                }
                (_, Some(operands)) => return self.switch_on_order(&candidates, operands, seen),
                (None, None) => {}
            }
        }
        if candidates.is_empty() {
            self.out.emit(Instr::Fail);
        }
        for (i, &candidate) in candidates.iter().enumerate() {
            let clause = self.starts[candidate];
            self.out.emit(match i {
                0 => Instr::Try {
                    arity: self.arity as u16,
                    clause,
                },
                _ if i + 1 < candidates.len() => Instr::Retry { clause },
                _ => Instr::Trust { clause },
            });
        }
    }

    fn load(&mut self, part: CallPart, spare: Slot) -> Slot {
        match part {
            CallPart::Argument(i) => i as Slot,
            CallPart::ListHead(i) => {
                self.out.emit(Instr::PeekHead {
                    to: spare,
                    list: i as Slot,
                });
                spare
            }
        }
    }

    fn switch_on_key(&mut self, candidates: &[usize], part: CallPart, mut seen: Examined) {
        seen.parts.push(part);
        let if_var = self.branch(candidates.to_vec(), &seen);
        seen.bound += 1;
        let keys = self.keys(candidates, part);
        let keyed: Vec<_> = candidates.iter().map(|&c| (c, self.key(c, part))).collect();
        let mut case = |key: Option<Cell>| {
            watch::spend(keyed.len());
            let matching = keyed.iter().filter(|(_, own)| own.is_none() || *own == key);
            let mut seen = seen.clone();
            if let (Some(Cell::LIST_FUNCTOR), CallPart::Argument(i)) = (key, part) {
                seen.lists.push(i);
            }
            self.branch(matching.map(|&(c, _)| c).collect(), &seen)
        };
        let otherwise = case(None);
        let cases: Vec<_> = keys.iter().map(|&key| (key, case(Some(key)))).collect();
        let slot = self.load(part, SCRATCH);
        let (lists, others): (Vec<_>, Vec<_>) = cases
            .iter()
            .copied()
            .partition(|(key, _)| *key == Cell::LIST_FUNCTOR);
        self.out.emit(match (&lists[..], &others[..]) {
            (&[(_, if_list)], []) => Instr::SwitchList {
                slot,
                if_var,
                if_list,
                otherwise,
            },
            // The clauses of the one other key will check it themselves.
            (&[(_, if_list)], &[(_, other)]) if otherwise == FAIL => Instr::SwitchList {
                slot,
                if_var,
                if_list,
                otherwise: other,
            },
            _ => Instr::SwitchKey {
                slot,
                table: KeyTable::new(&cases, if_var, otherwise).into(),
            },
        });
    }

    fn switch_on_order(
        &mut self,
        candidates: &[usize],
        operands: (CallPart, Comparand),
        mut seen: Examined,
    ) {
        seen.guards.push(operands);
        let reversed = match operands {
            (left, Comparand::CallPart(right)) => Some((right, Comparand::CallPart(left))),
            _ => None,
        };
        seen.guards.extend(reversed);
        seen.bound += 1;
        let mut targets = [self.branch(candidates.to_vec(), &seen); 4];
        let orders = [Ordering::Less, Ordering::Equal, Ordering::Greater];
        for (target, order) in targets.iter_mut().zip(orders) {
            let mut possible = Vec::new();
            for &candidate in candidates {
                let verdict = self.guards[candidate].as_ref().and_then(|guard| {
                    let order = match guard.operands {
                        own if own == operands => order,
                        own if Some(own) == reversed => order.reverse(),
                        _ => return None,
                    };
                    Some((guard.orders.accepts(order), guard.commits))
                });
                if !matches!(verdict, Some((false, _))) {
                    possible.push(candidate);
                }
                if verdict == Some((true, true)) {
                    break;
                }
            }
            *target = self.branch(possible, &seen);
        }
        let left = self.load(operands.0, SCRATCH);
        let (right, constant) = match operands.1 {
            Comparand::CallPart(part) => (Some(self.load(part, SCRATCH - 1)), Cell::default()),
            Comparand::Int(value) => (None, value),
        };
        let table = Box::new(OrderTable {
            right,
            constant,
            targets,
        });
        self.out.emit(Instr::SwitchOrder { left, table });
    }
}
