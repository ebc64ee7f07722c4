% Plans the filter of a pattern: a test that holds at every start of a match, and at few others.
%
%   columns(OffsetsAndSets, Edits)    the letter at each offset is in its set
%   refined(Test, OffsetsAndSets)     the same, exactly, for the few starts that Test passes
%   pairs(Left, Way, From, To, Length, Relation, Edits)
%                                     Length letters from offset Left, read that Way, are answered by
%                                     the letters from an offset between From and To
%   slide(From, To, Test)             Test holds between From and To letters further on
%   all(Tests), any(Tests)
%   knot(Test)                        Test, which is of two crossing stems and too long to explain
%
% Each characteristic part of the pattern offers a probe(Rate, Cost, Test): the share of starts that
% it passes, going by the input's letter frequencies, and its cost. Those that save the matcher more
% than they cost are kept, and the most selective runs first. Costs are rough nanoseconds per start.
% A plan changes speed, never results.

%! plan(+Units, -Test, -Rate) is det.
plan(Units, Test, Rate) :- plan(Units, 0, Test, Rate).

%! plan(+Units, +Overhead, -Test, -Rate) is det.
%  Overhead is what a start costs besides the matching.
plan(Units, Overhead, Test, Rate) :-
    matcher_cost(Units, 1, 1, Cost),
    ( is_screened(Units) -> Verify is Overhead + 30 + Cost / 6 ; Verify is Overhead + Cost ),
    plan_units(Units, 0, 0, [], Verify, Apart),
    (   knot_plan(Units, Verify, Together)
    ->  better_probe(Apart, Together, Verify, Best)
    ;   Best = Apart
    ),
    Best = probe(Rate, _, Test).

% The first unit lies between Offset and Offset + Slack letters from the start.
% Names is a list of Name-held(Offset, Slack, Min, Max).
plan_units(Units, Offset, Slack, Names, Verify, Probe) :-
    offer_probes(Units, Offset, Slack, Names, Verify, [], Offers, []),
    (   Offers = [Only], Only = probe(Rate, Cost, _), (1 - Rate) * Verify > Cost
    ->  Probe = Only
    ;   joined_choice(Offers, saving, Verify, Greedy),
        % A costly probe may save the most alone, where a few cheap ones do as well together.
        (   Greedy = probe(_, Cost, _), Cost > 0.05
        ->  joined_choice(Offers, thrift, Verify, Thrifty),
            better_probe(Greedy, Thrifty, Verify, Probe)
        ;   Probe = Greedy
        )
    ).

joined_choice(Offers, Merit, Verify, probe(Rate, Cost, all(Tests))) :-
    choose_probes(Offers, Merit, Verify, Chosen),
    msort(Chosen, Sorted),
    foldl(join_probe, Sorted, Tests, 1.0-0.0, Rate-Cost).

join_probe(probe(Rate, Cost, Test), Test, Rate0-Cost0, Rate1-Cost1) :-
    Rate1 is Rate0 * Rate,
    Cost1 is Cost0 + Cost.

% Stake is what the matcher still costs for each start. The probe of the greatest Merit is next.
choose_probes(Offers, Merit, Stake, Chosen) :-
    gainful_probes(Offers, Merit, Stake, Gainful),
    (   keysort(Gainful, [_-Best|Others])
    ->  Chosen = [Best|More],
        Best = probe(Rate, _, _),
        Left is Stake * Rate,
        pairs_values(Others, Rest),
        choose_probes(Rest, Merit, Left, More)
    ;   Chosen = []
    ).

gainful_probes([], _, _, []).
gainful_probes([Probe|Probes], Merit, Stake, Gainful) :-
    Probe = probe(Rate, Cost, _),
    Loss is Cost - (1 - Rate) * Stake,
    (   Loss >= 0 -> Gainful = More
    ;   Merit == saving -> Gainful = [Loss-Probe|More]
    ;   Price is Cost / (1 - Rate), Gainful = [Price-Probe|More]
    ),
    gainful_probes(Probes, Merit, Stake, More).

% The matcher pays for each choice that it makes before the first unit that is likely to fail. A word
% or the like is not, once the filter has seen it. The last gap before a unit is scanned or joined.
matcher_cost([], _, _, 30).
matcher_cost([Unit|Units], Earlier, Last, Cost) :-
    (   Unit = named(_, Inner)
    ->  matcher_cost([Inner|Units], Earlier, Last, Cost)
    ;   Unit = run(any, Min, Max, _), integer(Max), Min < Max
    ->  Product is min(Earlier * Last, 100000),
        Lengths is Max - Min + 1,
        matcher_cost(Units, Product, Lengths, Cost)
    ;   ( Unit = run(any, _, _, _) ; Unit = word(_, edits(0, 0, 0)), Last =:= 1 )
    ->  matcher_cost(Units, Earlier, Last, Cost)
    ;   trial_cost(Unit, Earlier, Last, Own),
        (   Unit \= run(_, _, _, _),
            matcher_cost(Units, 1, 1, Later),
            % The filter knows a stem less well, so only a far dearer rest counts after one.
            ( Unit = ref(_, _, _, _) -> Later > 2000 ; Later > 30 )
        ->  Cost is Own + Later
        ;   Cost = Own
        )
    ).

trial_cost(Unit, Earlier, Last, Cost) :-
    (   ( Unit = ref(_, _, _, Edits) ; Unit = word(_, Edits) ), has_indels(Edits)
    ->  Cost is 40 + Earlier * (40 * min(Last, 3) + 2 * Last)
    ;   Cost is 25 + Earlier * (12 * min(Last, 5) + 0.3 * Last)
    ).

% The scanner says whether its matcher tries all lengths of a stem's side in one quick pass.
is_screened(Units) :-
    memberchk(ref(_, _, _, _), Units),
    tries_stem_lengths_at_once(Units).

has_indels(edits(_, Deletions, Insertions)) :- Deletions + Insertions > 0.

% How far from the start a test may look.
furthest_offset(4000).

% Exact letters with no variable length between them are gathered in Columns, as
% Frequency-(Offset-Set), and make one probe.
offer_probes([], _, Slack, _, _, Columns) --> exact_probe(Columns, Slack).
offer_probes([Unit|Units], Offset, Slack, Names, Verify, Columns) -->
    offer_unit(Unit, Units, Offset, Slack, Names, Verify, Columns).

offer_unit(run(Set, Min, Max, Order), Units, Offset, Slack, Names, Verify, Columns0) -->
    !,
    {   Set == any
    ->  Columns = Columns0
    ;   set_frequency(Set, Frequency),
        (   Min =:= 1
        ->  Columns = [Frequency-(Offset-Set)|Columns0]
        ;   Count is min(Min, 12),
            repeat_column(Count, Frequency, Offset, Set, Columns0, Columns)
        )
    },
    (   { Min == Max }
    ->  { Next is Offset + Min },
        offer_probes(Units, Next, Slack, Names, Verify, Columns)
    ;   offer_after(run(Set, Min, Max, Order), Units, Offset, Slack, Names, Verify, Columns)
    ).
offer_unit(word(Sets, edits(0, 0, 0)), Units, Offset, Slack, Names, Verify, Columns0) -->
    !,
    { word_columns(Sets, Offset, Next, Columns0, Columns) },
    offer_probes(Units, Next, Slack, Names, Verify, Columns).
offer_unit(named(Name, Unit), Units, Offset, Slack, Names, Verify, Columns) -->
    !,
    { held_lengths(Unit, Names, Min, Max) },
    offer_unit(Unit, Units, Offset, Slack, [Name-held(Offset, Slack, Min, Max)|Names], Verify, Columns).
offer_unit(Unit, Units, Offset, Slack, Names, Verify, Columns) -->
    ( { unit_probe(Unit, Offset, Slack, Names, Verify, Probe) } -> [Probe] ; [] ),
    offer_after(Unit, Units, Offset, Slack, Names, Verify, Columns).

offer_after(Unit, Units, Offset, Slack, Names, Verify, Columns) -->
    {   held_lengths(Unit, Names, Min, Max),
        Next is Offset + Min,
        Wider is Slack + Max - Min
    },
    (   { Min =:= Max }
    ->  offer_probes(Units, Next, Slack, Names, Verify, Columns)
    ;   exact_probe(Columns, Slack),
        offer_probes(Units, Next, Wider, Names, Verify, [])
    ).

held_lengths(Unit, Names, Min, Max) :-
    maplist(name_lengths, Names, Lengths),
    unit_lengths(Unit, Lengths, _, Min, Max).

name_lengths(Name-held(_, _, Min, Max), Name-(Min-Max)).

repeat_column(Count, Frequency, Offset, Set, Columns0, Columns) :-
    (   Count =:= 0
    ->  Columns = Columns0
    ;   Fewer is Count - 1,
        Next is Offset + 1,
        repeat_column(Fewer, Frequency, Next, Set, [Frequency-(Offset-Set)|Columns0], Columns)
    ).

word_columns([], Offset, Offset, Columns, Columns).
word_columns([Set|Sets], Offset, End, Columns0, Columns) :-
    set_frequency(Set, Frequency),
    Next is Offset + 1,
    word_columns(Sets, Next, End, [Frequency-(Offset-Set)|Columns0], Columns).

% The rarest columns are tested at every start. The next few cost less, by the start, than the
% matcher would, and are tested only where those pass.
exact_probe(Columns, Slack, Probes0, Probes) :-
    keysort(Columns, Sorted),
    furthest_offset(Furthest),
    Limit is Furthest - Slack,
    rarest_columns(Sorted, Limit, 1.0, Passing, 0.004, Cost, Rarest, Others),
    (   Rarest == []
    ->  Probes0 = Probes
    ;   further_columns(Others, 7, Limit, Passing, Rate, Further),
        First = columns(Rarest, edits(0, 0, 0)),
        ( Further == [] -> Test = First ; Test = refined(First, Further) ),
        slid(0, Slack, probe(Rate, Cost, Test), Probe),
        Probes0 = [Probe|Probes]
    ).

rarest_columns(Columns, Limit, Rate0, Rate, Cost0, Cost, Chosen, Others) :-
    (   Columns = [Frequency-Column|More],
        Rate0 * (1 - Frequency) > 0.0001,
        Column = Offset-_,
        Offset =< Limit
    ->  Chosen = [Column|Rest],
        Rate1 is Rate0 * Frequency,
        Cost1 is Cost0 + 0.0015,
        rarest_columns(More, Limit, Rate1, Rate, Cost1, Cost, Rest, Others)
    ;   Rate = Rate0, Cost = Cost0, Chosen = [], Others = Columns
    ).

further_columns(Columns, Most, Limit, Rate0, Rate, Chosen) :-
    (   Columns = [Frequency-Column|More],
        Most > 0,
        Frequency < 0.6,
        Column = Offset-_,
        Offset =< Limit
    ->  Chosen = [Column|Rest],
        Rate1 is Rate0 * Frequency,
        Fewer is Most - 1,
        further_columns(More, Fewer, Limit, Rate1, Rate, Rest)
    ;   Rate = Rate0, Chosen = []
    ).

%! slid(+Offset, +Slack, +Probe, -Slid) is det.
%  Slid holds where Probe holds between Offset and Offset + Slack letters further on.
slid(Offset, Slack, probe(Rate0, Cost0, Test), Probe) :-
    (   Offset + Slack =:= 0
    ->  Probe = probe(Rate0, Cost0, Test)
    ;   Rate is min(1.0, Rate0 * (Slack + 1)),
        Cost is Cost0 + 0.004 + 0.001 * min(Slack, 24),
        Last is Offset + Slack,
        Probe = probe(Rate, Cost, slide(Offset, Last, Test))
    ).

%! any_probe(+Probes, -Probe) is det.
any_probe([Probe], Probe) :- !.
any_probe(Probes, probe(Rate, Cost, any(Tests))) :-
    foldl(add_probe, Probes, Tests, 0.0-0.0, Sum-Cost),
    Rate is min(1.0, Sum).

add_probe(probe(Rate, Cost, Test), Test, Rate0-Cost0, Rate1-Cost1) :-
    Rate1 is Rate0 + Rate,
    Cost1 is Cost0 + Cost + 0.002.
