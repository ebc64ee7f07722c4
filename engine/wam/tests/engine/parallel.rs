//! A team of machines gives the answers and the output of one machine.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use borealis_wam::{Call, Machine, Program, Scope, Sharing, Team};

use crate::generator::{Generator, PREDICATES};
use crate::{Output, answers, assert_holds, in_team, machine_with, seeds};

pub fn machine() -> Machine {
    machine_with(include_str!("parallel.pl"))
}

/// A program in which `reached` holds once any branch has called `reach`.
fn with_signal(text: &str) -> Program {
    let (mut program, signal) = (machine().freeze(), Arc::new(AtomicBool::new(false)));
    let raised = signal.clone();
    program.define("reach", 0, move |_: &mut Call, _: &mut ()| {
        raised.store(true, Ordering::SeqCst);
        Ok(true)
    });
    program.define("reached", 0, move |_: &mut Call, _: &mut ()| {
        Ok(signal.load(Ordering::SeqCst))
    });
    program.consult("go.pl", text, Scope::User).unwrap();
    program
}

pub fn total(sharing: &[Sharing], count: impl Fn(&Sharing) -> u64) -> u64 {
    sharing.iter().map(count).sum()
}

fn taken(sharing: &[Sharing]) -> u64 {
    total(sharing, |s| s.taken_within_domain + s.taken_across_domains)
}

/// Checks a goal's answers and output on 1, 2 and 8 workers, and gives what the 8 did.
#[track_caller]
pub fn check(goal: &str, expected: &[&str], printed: &str) -> Vec<Sharing> {
    let [.., sharing] = [1, 2, 8].map(|workers| {
        let mut machine = machine();
        let output = Output::of(&mut machine);
        let (found, sharing) = in_team(machine, Team::eager, workers, |m| answers(m, goal));
        assert_eq!(found, expected, "{goal} on {workers}");
        assert_eq!(output.take(), printed, "{goal} on {workers}");
        sharing
    });
    sharing
}

#[test]
fn random_programs_mean_the_same_on_any_number_of_workers() {
    let seeds = seeds(150);
    let (base, mut all) = (machine().freeze(), Vec::new());
    let counts = |all: &[Sharing]| {
        [
            taken(all),
            total(all, |s| s.siblings),
            total(all, |s| s.suspensions),
            total(all, |s| s.pruned_tasks),
            total(all, |s| s.bytes_reused),
        ]
    };
    let is_lively = |all: &[Sharing]| counts(all).iter().all(|&count| count > seeds);
    for seed in 0..10 * seeds {
        // How much is shared depends on the machine's load, so a busy one needs more programs.
        if seed >= seeds && is_lively(&all) {
            break;
        }
        let mut generator = Generator::new(seed, true);
        let (text, mut program) = (generator.program(), base.clone());
        program.consult("random.pl", &text, Scope::User).unwrap();
        let goals = (0..PREDICATES).map(|p| format!("try({})", generator.query(p)));
        let goals: Vec<_> = goals.collect();
        let [one, two, eight] = [1, 2, 8].map(|workers| {
            let mut machine = Machine::new(Arc::new(program.clone()));
            let output = Output::of(&mut machine);
            let run = |m: &mut Machine| goals.iter().for_each(|goal| assert_holds(m, goal));
            all.extend(in_team(machine, Team::eager, workers, run).1);
            output.take()
        });
        assert!(
            one == two && one == eight,
            "seed {seed}: {goals:?}\n{text}\n{one}\n{two}\n{eight}"
        );
    }
    assert!(is_lively(&all), "too dull: {:?}", counts(&all));
}

#[test]
fn a_commit_in_a_random_program_gives_one_of_its_solutions() {
    let base = machine().freeze();
    for seed in 0..seeds(300) {
        let mut generator = Generator::new(seed, false);
        let (text, mut program) = (generator.program(), base.clone());
        program.consult("random.pl", &text, Scope::User).unwrap();
        let goals = (0..PREDICATES).map(|p| format!("commits_well({})", generator.query(p)));
        let goals: Vec<_> = goals.collect();
        in_team(Machine::new(Arc::new(program)), Team::eager, 4, |m| {
            for goal in &goals {
                assert!(!answers(m, goal).is_empty(), "seed {seed}: {goal}\n{text}");
            }
        });
    }
}

#[test]
fn solutions_and_output_keep_their_order() {
    let boards = [
        "[5,3,1,6,4,2]",
        "[4,1,5,2,6,3]",
        "[3,6,2,5,1,4]",
        "[2,4,6,1,3,5]",
    ];
    check("queens(6, Q)", &boards, "");
    let all = format!("[{}]", boards.join(","));
    let sharing = check("L = L, findall(Q, queens(6, Q), L)", &[&all], "");
    assert!(taken(&sharing) > 0);
    check(
        "forall(queens(6, _Q), print(_Q)), fail",
        &[],
        &boards.concat(),
    );
    check(
        "N = N, aggregate_all(count, between(1, 500, _), N)",
        &["500"],
        "",
    );
    check(
        "S = S, aggregate_all(sum(X), between(-3, 100, X), S)",
        &["5044"],
        "",
    );
    check(
        "L = L, bagof(X, (digit(X), member(_K, [b, a])), L)",
        &["[0,1,2]"; 2],
        "",
    );
    check(
        "digit(D), write(D), format('~t~w~*|', [x, 4]), D = 2",
        &["2"],
        "0  x1x2x",
    );
}

#[test]
fn cuts_and_exceptions_prune_endless_branches() {
    for goal in [
        "once((work(200), X = 1 ; forever))",
        "X = 1, \\+ \\+ (work(200) ; forever)",
        "catch((work(200), throw(1) ; forever), X, true)",
        "(work(200), X = 1 ; write(no), assertz(fact(9)), halt), !, \\+ fact(9)",
        "(work(200), X = 1 ; throw(no)), !",
        "X = 1, \\+ ((work(200), fail) & forever)",
    ] {
        let sharing = check(goal, &["1"], "");
        assert!(total(&sharing, |s| s.pruned_tasks) > 0, "{goal}");
    }
}

#[test]
fn a_pruned_branch_stops_inside_a_builtin() {
    // The list takes many minutes to sort, since each comparison walks two long lists.
    let text = "go :- ( wait ; slow ), !.
        :- sequential wait/0.  wait :- ( reached -> work(100000) ; wait ).
        slow :- numlist(1, 200000, A), numlist(1, 200000, B), length(Pairs, 200000),
            maplist(=([A, B]), Pairs), append(Pairs, All), reach, msort(All, _).";
    let machine = Machine::new(Arc::new(with_signal(text)));
    in_team(machine, Team::new, 2, |m| assert_holds(m, "go"));
}

#[test]
fn each_domain_calls_its_own_code() {
    let (program, team) = (Arc::new(Program::new()), Team::new(&[0, 0, 1, 1]));
    let [a, b, c, d] = [0, 1, 2, 3].map(|worker| {
        let mut machine = Machine::new(program.clone());
        machine.join(&team, worker, |_| {});
        machine.code_address()
    });
    assert!(a == b && c == d && a != c);
    assert!(![a, c].contains(&program.code_address()));
}

#[test]
fn a_branch_sees_the_changes_made_to_its_left() {
    let goal = "L = L, findall(X, (work(200), assertz(fact(7)), fail ; fact(X)), L)";
    check(goal, &["[0,2,7]"], "");
    let goal = "X = X, S = s(a), (work(200), nb_setarg(1, S, f(b)), fail ; S = s(X))";
    check(goal, &["f(b)"], "");
    check(
        "X = X, S = s(a), (work(200), setarg(1, S, b)) & arg(1, S, X)",
        &["b"],
        "",
    );
    check(
        "X = X, S = s(a), work(200) & setarg(1, S, b), S = s(X)",
        &["b"],
        "",
    );
}

#[test]
fn conjunctions_backtrack_in_order() {
    let goal = "P = A-B, (member(A, [a, b]), work(100)) & member(B, [1, 2])";
    let sharing = check(goal, &["a-1", "a-2", "b-1", "b-2"], "");
    assert!(total(&sharing, |s| s.siblings) > 0);
    check("(work(100), X = 1) & (var(X) -> fail ; true)", &["1"], "");
    check(
        "L = L, findall(F, (between(9, 11, N), fib(N, F)), L)",
        &["[34,55,89]"],
        "",
    );
    let goal = "N = N, work(100) & aggregate_all(count, queens(5, _), N)";
    check(goal, &["10"], "");
    check("(indep(X, X) => digit(X) & X > 1)", &["2"], "");
}

#[test]
fn a_failed_right_side_stops_a_left_side_that_has_no_effects() {
    let mut machine = machine();
    let output = Output::of(&mut machine);
    in_team(machine, Team::new, 3, |m| {
        assert_holds(
            m,
            "findall(X, (findall(_, forever, _) & fail ; X = 1), [1])",
        );
        assert_holds(m, "\\+ ((between(1, 1, _), forever) & (work(100), fail))");
        assert_holds(m, "\\+ ((work(1000000), write(a)) & fail)");
        assert_holds(m, "catch((work(1000000), throw(b)) & fail, B, write(B))");
    });
    assert_eq!(output.take(), "ab");
}

#[test]
fn seeded_random_numbers_do_not_depend_on_the_workers() {
    let [one, eight] = [1, 8].map(|workers| {
        let draw = |m: &mut Machine| {
            assert_holds(m, "digit(D), work(50), D = 2, set_random(seed(7))");
            answers(m, "L = L, findall(R, (digit(_), R is random(1000000)), L)")
        };
        in_team(machine(), Team::eager, workers, draw).0
    });
    assert_eq!(one, eight);
}

#[test]
fn a_sequential_predicate_is_not_shared() {
    let sharing = check("own_digit(_), fail", &[], "");
    assert_eq!(taken(&sharing), 0);
    let goal = "own_digit(D), succ(D, 3)";
    for (declaration, is_shared) in [("sequential", false), ("parallel", true)] {
        let mut machine = machine_with(&format!(
            ":- sequential own_digit/1.  :- {declaration} own_digit/1.  :- sequential succ/2.
             own_digit(0). own_digit(1). own_digit(2)."
        ));
        assert_holds(&mut machine, &format!("assertz((go :- {goal}))"));
        let (_, sharing) = in_team(machine, Team::eager, 2, |m| assert_holds(m, "go"));
        assert_eq!(taken(&sharing) > 0, is_shared, "{declaration}");
    }
}

#[test]
fn branch_and_bound_finds_the_first_best_solution() {
    let (mut alone, mut costs) = (machine(), [0; 2]);
    for seed in 1..=4 {
        let start = format!("B = B, items({seed}, Items)");
        let all = "aggregate_all(max(V, T), packing(Items, whole, 14, 0, V, T), max(V0, T0))";
        let expected = answers(&mut alone, &format!("{start}, {all}, B = V0-T0"));
        for (pruning, cost) in ["whole", "pruned"].into_iter().zip(&mut costs) {
            let goal = format!("{start}, pack({pruning}, Items, 14, B)");
            check(&goal, &[&expected[0]], "");
            let calls = "nb_setval(n, 0), maxof(=<, V-T, (packing(Items, P, 14, 0, V, T), \
                         nb_getval(n, N), M is N + 1, nb_setval(n, M)), _), nb_getval(n, B)";
            let reached = answers(&mut alone, &format!("{start}, P = {pruning}, {calls}"));
            *cost += reached[0].parse::<u64>().unwrap();
        }
    }
    assert!(costs[1] < costs[0] / 4, "{costs:?}");
    check(
        "B = B, minof(@=<, V-I, nth1(I, [c, a, b, a], V), B)",
        &["a-2"],
        "",
    );
    check("maxof(=<, _-_, fail, _)", &[], "");
    // The branch that gives 9 runs, but is cut away, and its bound must not hide the 5.
    let goal = "B = B, maxof(=<, V-x, (work(3000), !, member(V, [1, 5]) ; V = 9), B)";
    check(goal, &["5-x"], "");
}

#[test]
fn a_commit_takes_a_solution_to_the_right_of_an_endless_branch() {
    let text = "found(0) :- forever.  found(1) :- forever.  found(2).";
    let mut program = machine().freeze();
    program.consult("found.pl", text, Scope::User).unwrap();
    let program = Arc::new(program);
    for goal in [
        "commit(found(X))",
        "commit((forever ; X = 2))",
        "commit((digit(X), found(X)))",
        "commit((between(0, 2, X), commit(found(X))))",
        "findall(Y, (digit(_), commit((fact(Y), found(Y)))), [X, X, X])",
    ] {
        let machine = Machine::new(program.clone());
        let (found, _) = in_team(machine, Team::eager, 24, |m| {
            answers(m, &format!("X = X, {goal}"))
        });
        assert_eq!(found, ["2"], "{goal}");
    }
}

#[test]
fn a_commit_gives_only_what_its_goal_could_give() {
    for goal in [
        "cut_late(X)",
        "cut_in_branch(X)",
        "cut_by_caller(X)",
        "call((work(300), !, X = 1 ; X = 2))",
        "catch((work(300), throw(1) ; X = 2), X, true)",
        "(work(300), !, X = 1 ; X = 2)",
        "(work(300), fail ; X = 1)",
    ] {
        check(&format!("X = X, commit(({goal}))"), &["1"], "");
    }
    check("commit((digit(_), fail))", &[], "");
    check("commit((work(300), fail ; write(a), X = 1))", &["1"], "a");
    let assigns = "X = X, S = s(0), commit((work(300), fail ; setarg(1, S, 1))), S = s(X)";
    check(assigns, &["1"], "");
}

#[test]
fn only_cavalier_output_escapes_a_pruned_branch() {
    let text = ":- sequential wait/0.  wait :- reached, !.  wait :- wait.
        go :- wait, !.
        go :- asynch write(a), asynch_section(k, write(b)), cavalier write(c), reach.";
    let mut machine = Machine::new(Arc::new(with_signal(text)));
    let output = Output::of(&mut machine);
    in_team(machine, Team::eager, 2, |m| assert_holds(m, "go"));
    assert_eq!(output.take(), "c");
}

#[test]
fn an_ordered_foreign_predicate_is_called_in_order() {
    let (mut program, calls) = (machine().freeze(), Arc::new(Mutex::new(Vec::new())));
    let noted = calls.clone();
    program.define("note", 1, move |call: &mut Call, _: &mut ()| {
        noted.lock().unwrap().push(call.get_int(call.arg(0))?);
        Ok(true)
    });
    program.keep_in_order("note", 1);
    let goal = "between(1, 60, N), note(N), work(20), N = 50";
    in_team(Machine::new(Arc::new(program)), Team::eager, 8, |m| {
        assert_holds(m, goal)
    });
    assert_eq!(*calls.lock().unwrap(), Vec::from_iter(1..=50));
}

#[test]
fn a_worker_is_recalled_from_an_endless_speculative_branch() {
    let text = "go :- ( true ; forever ), work(5000), findall(N, (digit(N), meet(N)), _).
        :- sequential meet/1.
        meet(0) :- ( reached -> true ; meet(0) ).
        meet(1) :- reach.";
    let machine = Machine::new(Arc::new(with_signal(text)));
    in_team(machine, Team::new, 2, |m| assert_holds(m, "go"));
}

#[test]
fn a_large_heap_is_copied_once() {
    let goal = "numlist(1, 20000, L), forall(between(1, 300, N), (work(2000), L = [_|_], N > 0))";
    // On a busy machine the second worker may hardly get a turn, and then has nothing to reuse.
    let mut runs = (0..50).map(|_| in_team(machine(), Team::eager, 2, |m| assert_holds(m, goal)).1);
    let sharing = runs.find(|sharing| taken(sharing) >= 20).unwrap();
    let copied = total(&sharing, |s| s.bytes_copied);
    assert!(total(&sharing, |s| s.bytes_reused) > copied, "{sharing:?}");
}

#[test]
fn a_speculative_branch_cannot_exhaust_the_stacks() {
    let mut machine = machine_with(
        "deep(N) :- M is N + 1, deep(M), deep(M).
         work(0) :- !.  work(N) :- M is N - 1, work(M).",
    );
    machine.set_stack_limit(1 << 20);
    in_team(machine, Team::new, 2, |m| {
        assert_holds(m, "once((work(500000) ; deep(0)))");
        assert_holds(
            m,
            "catch((work(50000), fail ; deep(0)), error(resource_error(_), _), true)",
        );
    });
}

#[test]
fn a_thousand_repeats_do_not_hang() {
    let goal =
        "findall(F, (digit(N), fib(N, F)), [0, 1, 1]), once((digit(D), D > 0, flag(f, _, D)))";
    let (_, sharing) = in_team(machine(), Team::eager, 4, |m| {
        (0..1000).for_each(|_| assert_holds(m, goal));
    });
    assert!(taken(&sharing) > 1000);
}
