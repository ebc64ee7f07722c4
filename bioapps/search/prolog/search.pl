% The search: what is done once for each pattern, and the goal that every worker runs.
%
% Foreign predicates:
%   chunk(-Number)                  nondet  the chunks that this worker draws from the shared queue
%   scanned_start(-Start)           nondet  the chunk's starts at which the scanner has a match
%   scanned_match(+Start)           nondet  makes each match there the current one
%   every_start(-Pattern, -Subject, -Start)  nondet  all of the chunk's starts
%   set_match(+Placed)              semidet makes that the current match, unless it is empty
%   report_match                    det     makes the current match a hit, and resumes after it
%   report_scanned                  det     reports the scanner's matches with no return to Prolog
%   accepts_every_match             semidet there is no goal, and no score section
%   only_goal_decides               semidet there is no score section
%   offered_match(-Entry)           nondet  makes each match that the goal must see the current one, and
%                                           enters the rule; backtracking into it rejects the match
%   enter_rule(-Entry)              semidet fails if there is no goal; until leave_rule(+Entry), a call
%                                           of any predicate listed here ends the run
%   outside_rule                    det     does nothing
% and, for a search with profiles or post-processing, in which report_match/0 only holds a hit:
%   held_protein(-Motifs)           nondet  the chunk's proteins with a hit, as post_process/2 takes them
%   set_levels(+Motifs)             det     gives the protein's hits their levels and tags
%   profile_match                   nondet  writes the protein's hits, but stops at each of a profile
%   write_match                     det     writes the current match

:- module(borealis_search,
          [ numbered_pattern/2, search/2, parsed_pattern/3, explained_pattern/3, planned_pattern/4,
            kept_pattern/4, accepted/0 ]).

:- dynamic(numbered_pattern/2).

%! search(+Engine, +Matches) is det.
%  Matches is first or all: which of the accepted matches at a start are hits.
search(Engine, Matches) :-
    begin_scores,
    chunk(_),
    chunk_hit(Engine, Matches),
    fail.
search(_, _) :- end_scores.

chunk_hit(fold, _) :- !, chunk_knots.
chunk_hit(Engine, Matches) :-
    (   Engine == native, accepts_every_match
    ->  report_scanned
    ;   Engine == native, only_goal_decides
    ->  offered_match(Entry),
        abolish_all_tables,                 % or they would grow with the number of matches
        ( user:'--where' -> leave_rule(Entry) ),
        report_match
    ;   start_of(Engine, Start),
        hit_at(Matches, Start),
        report_match
    ).
chunk_hit(_, _) :-
    held_protein(Motifs0),
    post_process(Motifs0, Motifs),
    set_levels(Motifs),
    profile_match,
    accepted,
    write_match.

start_of(native, Start) :- scanned_start(Start).
start_of(prolog, start(Units, Subject, At)) :-
    every_start(Pattern, Subject, At),
    numbered_pattern(Pattern, Units).

% The user's goal is part of the match: when it fails, the next match at the start is tried.
hit_at(first, Start) :- match_from(Start), accepted, !.
hit_at(all, Start) :- match_from(Start), accepted.

match_from(Start) :-
    (   Start = start(Units, Subject, At)
    ->  ( is_list(Units) -> match_at(Units, Subject, At, Placed) ; descriptor_match(Units, Subject, At, Placed) ),
        set_match(Placed)
    ;   scanned_match(Start)
    ).

%! parsed_pattern(+Language, +Codes, -Result) is det.
%  Result is parsed(Units, Names), or pattern_error(CodesLeft, Cause).
parsed_pattern(Language, Codes, Result) :-
    catch(( parse_pattern(Language, Codes, Units, Names), Result = parsed(Units, Names) ),
          pattern_error(CodesLeft, Cause),
          Result = pattern_error(CodesLeft, Cause)).

%! parse_pattern(+Language, +Codes, -Units, -Names) is det.
parse_pattern(patscan(Alphabet), Codes, Units, Names) :- patscan_units(Alphabet, Codes, Units, Names).
parse_pattern(prosite(Order, _), Codes, Units, []) :- prosite_units(Order, Codes, Units).

%! explained_pattern(+Language, +Parsed, -Codes) is semidet.
explained_pattern(patscan(Alphabet), parsed(Units, Names), Explanation) :-
    explanation(Alphabet, Units, Names, Explanation).
explained_pattern(_, Described, Explanation) :- descriptor_explanation(Described, Explanation).

%! planned_pattern(+Language, +Parsed, +Engine, -Plan) is det.
%  Plan is plan(Units, Searched, Test). Searched is same, or the units to search for if they differ
%  from those written.
planned_pattern(Language, parsed(Units, _), Engine, plan(Units, Searched, Test)) :-
    searched_units(Language, Units, Admitted),
    ( Admitted == Units -> Searched = same ; Searched = Admitted ),
    engine_test(Engine, Language, Admitted, Test).

searched_units(Language, Units, Searched) :-
    ( Language = prosite(_, lenient) -> admit_x(Units, Searched) ; Searched = Units ).

% To the filter, the end of a protein is one more letter, whose set is 1.
engine_test(native, Language, Units, Test) :-
    (   Language = prosite(_, _), memberchk(end, Units), append(Before, [end], Units)
    ->  append(Before, [run(1, 1, 1, shortest)], Planned)
    ;   Planned = Units
    ),
    % Among a thousand motifs, the one that a start is for is seldom in the cache.
    ( Language = prosite(_, _) -> Overhead = 300 ; Overhead = 0 ),
    plan(Planned, Overhead, Test, _).
engine_test(prolog, _, _, all([])).
engine_test(fold, _, _, all([])).

%! kept_pattern(+Language, +Parsed, +Number, -Done) is det.
%  Stores the pattern for the Prolog engine.
kept_pattern(Language, parsed(Units, _), Number, done) :-
    searched_units(Language, Units, Searched),
    number_leaves(Searched, Numbered),
    assertz(numbered_pattern(Number, Numbered)).
kept_pattern(_, Described, Number, done) :- keep_descriptor(Described, Number).

%! accepted is semidet.
%  The score section, if there is one, keeps the current match, and so does the user's goal.
accepted :-
    score_verdict(Verdict),
    (   Verdict = hold(Name)
    ->  ( goal_holds -> hold_match(Name, true) ; hold_match(Name, false) ),
        fail
    ;   Verdict == accept,
        goal_holds
    ).

goal_holds :-
    (   enter_rule(Entry)
    ->  abolish_all_tables,
        ( \+ user:'--where' -> leave_rule(Entry), fail ; leave_rule(Entry) )
    ;   true
    ).
