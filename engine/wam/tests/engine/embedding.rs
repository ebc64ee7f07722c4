//! Foreign predicates, images, replicas and what a host can observe.

use std::sync::Arc;

use borealis_wam::{Atom, Call, Error, Machine, Outcome, Program, Retry, Scope, View};

use crate::{answers, assert_holds, machine_with};

fn with_foreign_predicates() -> Program {
    let mut program = Program::new();
    program.define("log", 1, |call: &mut Call, log: &mut Vec<String>| {
        log.push(call.get_text(call.arg(0))?);
        Ok(true)
    });
    program.define("half", 2, |call: &mut Call, _: &mut ()| {
        let (whole, half) = (call.get_float(call.arg(0))?, call.arg(1));
        Ok(call.unify_float(half, whole / 2.0))
    });
    program.define("refuse", 0, |_: &mut Call, _: &mut ()| {
        Err(Error::system("not today"))
    });
    program.define_nondet(
        "square",
        2,
        |call: &mut Call, _: &mut (), retry: &mut Retry| {
            let limit = call.get_int(call.arg(0))?;
            retry.state[0] += 1;
            let n = retry.state[0] as i64;
            let parts = [call.int(n), call.float((n * n) as f64)];
            let (wanted, pair) = (call.arg(1), call.compound(Atom::new("-"), &parts));
            Ok(match (call.unify(wanted, pair), n < limit) {
                (true, true) => Outcome::More,
                (true, false) => Outcome::Last,
                (false, true) => Outcome::Skip,
                (false, false) => Outcome::Fail,
            })
        },
    );
    program
}

#[test]
fn a_nondeterministic_predicate_backtracks_cuts_and_survives_collection() {
    let mut machine = Machine::new(Arc::new(with_foreign_predicates()));
    assert_eq!(
        answers(&mut machine, "square(3, X), garbage_collect"),
        ["1-1.0", "2-4.0", "3-9.0"]
    );
    assert_eq!(answers(&mut machine, "square(9, N-16.0)"), ["4"]);
    assert_eq!(
        answers(&mut machine, "square(2, X), once(square(5, _))"),
        ["1-1.0", "2-4.0"]
    );
    assert_eq!(
        answers(&mut machine, "square(a, _)"),
        ["error: square/2: type error: expected integer, found a"]
    );
    assert_eq!(answers(&mut machine, "half(3, X), half(X, 0.75)"), ["1.5"]);
    assert_eq!(answers(&mut machine, "refuse"), ["error: not today"]);
}

#[test]
fn a_predicate_gets_the_context_of_its_query() {
    let mut machine = Machine::new(Arc::new(with_foreign_predicates()));
    let mut log = Vec::<String>::new();
    assert!(
        machine
            .once(
                "forall(member(X, [a, \"b\", 3]), log(X)), square(1, _)",
                &mut log
            )
            .unwrap()
    );
    assert_eq!(log, ["a", "b", "3"]);
    assert_eq!(
        answers(&mut machine, "log(a)"),
        ["error: log/1 cannot be called here"]
    );
}

#[test]
fn an_uncaught_ball_can_be_inspected() {
    let mut machine = machine_with("");
    let error = machine
        .once("throw(oops([1.5], 99999999999999999999, _))", &mut ())
        .unwrap_err();
    let ball = machine.load(error.ball().unwrap());
    assert!(matches!(machine.view(ball), View::Compound(name, 3) if name.name() == "oops"));
    let views: Vec<_> = machine.args(ball).map(|arg| machine.view(arg)).collect();
    let [View::List(head, tail), View::BigInt, View::Var] = views[..] else {
        panic!("{views:?}")
    };
    assert!(matches!(
        (machine.view(head), machine.view(tail)),
        (View::Float(1.5), View::Atom(Atom::NIL))
    ));
}

#[test]
#[should_panic(expected = "no longer valid")]
fn a_stale_term_is_refused() {
    let mut machine = machine_with("");
    let stale = machine.var();
    assert_holds(&mut machine, "true");
    machine.view(stale);
}

const STATEFUL: &str = "
    :- op(700, xfx, likes).  :- dynamic fact/1.  :- nb_setval(setting, 2.5).
    fact(123456789012345678901234567890).  ann likes X :- fact(X).";

#[test]
fn machines_keep_their_changes_until_frozen() {
    let program = Arc::new(machine_with(STATEFUL).freeze());
    let (mut first, mut second) = (Machine::new(program.clone()), Machine::new(program));
    assert_holds(
        &mut first,
        "retract(fact(_)), assertz(fact(mine)), nb_setval(setting, 1)",
    );
    let probe = "ann likes X ; nb_getval(setting, X)";
    assert_eq!(
        answers(&mut second, probe),
        ["123456789012345678901234567890", "2.5"]
    );
    let frozen = Arc::new(first.freeze());
    assert_holds(&mut first, "assertz(fact(later))");
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                assert_eq!(
                    answers(&mut Machine::new(frozen.clone()), probe),
                    ["mine", "1"]
                )
            });
        }
    });
}

#[test]
fn images_and_replicas_behave_as_the_original() {
    let program = machine_with(STATEFUL).freeze();
    let replica = program.replicate();
    assert_ne!(replica.code_address(), program.code_address());
    let images = [program.to_image(), program.to_compiled_image()];
    let [plain, checked] = images.map(|image| Program::from_image(&image).unwrap());
    for copy in [
        replica,
        plain,
        checked,
        compiled(&program).replicate(),
        compiled(&program),
    ] {
        let mut machine = Machine::new(Arc::new(copy));
        let found = answers(
            &mut machine,
            "assertz(fact(b)), (ann likes X ; nb_getval(setting, X))",
        );
        assert_eq!(found, ["123456789012345678901234567890", "b", "2.5"]);
    }
}

#[allow(unsafe_code)]
fn compiled(program: &Program) -> Program {
    // SAFETY: the bytes are this process's own.
    unsafe { Program::from_compiled_image(program.to_compiled_image().leak()) }.unwrap()
}

#[test]
fn the_code_of_a_compiled_image_is_that_of_the_compiler() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../benches/prolog/programs");
    let mut lines = 0;
    for file in std::fs::read_dir(folder).unwrap() {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        let program = machine_with(&text).freeze();
        assert_eq!(compiled(&program).listing(), program.listing());
        lines += program.listing().lines().count();
    }
    assert!(lines > 1000, "{lines}");
}

#[test]
fn a_predicate_of_a_compiled_image_loses_its_code_when_it_changes() {
    let program = machine_with(":- multifile(p/1). p(1). p(2).").freeze();
    let mut copy = compiled(&program);
    copy.consult("more.pl", ":- multifile(p/1). p(3).", Scope::User)
        .unwrap();
    assert_eq!(
        answers(&mut Machine::new(Arc::new(copy)), "p(X)"),
        ["1", "2", "3"]
    );
}

#[test]
fn a_damaged_image_is_refused() {
    let image = Program::new().to_image();
    for at in (0..image.len()).step_by(image.len() / 40) {
        let mut damaged = image.clone();
        damaged[at] ^= 4;
        assert!(
            Program::from_image(&damaged).is_err() && Program::from_image(&image[..at]).is_err()
        );
    }
}

#[test]
fn inferences_are_counted_and_sampled() {
    let mut machine =
        machine_with("loop(0) :- !.  loop(N) :- often, often, often, M is N - 1, loop(M).  often.");
    machine.set_profiling(true);
    let before = machine.inferences();
    assert_holds(&mut machine, "loop(100000)");
    assert_eq!(machine.inferences() - before, 400_001);
    let profile = machine.profile();
    assert_eq!([&profile[0].0, &profile[1].0], ["often/0", "loop/1"]);
    assert!(profile[0].1.abs_diff(300_000) < 10_000, "{profile:?}");
}

#[test]
fn a_query_knows_when_it_has_ended() {
    let mut machine = machine_with("");
    let (goal, _) = machine.parse("member(_, [1, 2])").unwrap();
    let nothing = &mut ();
    let mut query = machine.query(goal, Scope::User, nothing);
    let mut step = || (query.next_solution().unwrap(), query.has_alternatives());
    assert_eq!(
        [step(), step(), step(), step()],
        [(true, true), (true, false), (false, false), (false, false)]
    );
}
