#!/usr/bin/env bash
# Times Prolog programs on one and two workers, and weighs the shards of a search.
#
#   benches/prolog/parallel.sh BIN
bin=$1
# shellcheck source=benches/lib.sh
source "$(dirname "$0")/../lib.sh"
programs=$root/benches/prolog/programs
queens='place([1,2,3,4,5,6,7,8,9,10,11], [], Rows)'
run=("$bin/borealis" run)

# median_gain WORK COMMAND...: as gain, but each figure is the median of nine rounds.
median_gain() {
    local work=$1 one two apart column
    shift
    for _ in {1..9}; do
        one=$(seconds 1 "$@" -t 1)
        mv "$tmp/out" "$tmp/one"
        two=$(seconds 1 "$@" -t 2)
        require_same "$work" "$tmp/one" "$tmp/out"
        apart=$(seconds 1 twice_at_once "$@" -t 1)
        awk "BEGIN { printf \"%.2f %.2fx %.2fx %.0f%%\\n\", $one, $one / $two, 2 * $one / $apart, 50 * $apart / $two }"
    done >"$tmp/rounds"
    local medians=()
    for column in 1 2 3 4; do medians+=("$(cut -d' ' -f$column "$tmp/rounds" | sort -n | sed -n 5p)"); done
    row "$work" "${medians[@]}"
}

gain_table 'Prolog on two workers'
median_gain '11 queens' "${run[@]}" "$programs/queens.pl" -g "findall(Rows, $queens, All), print(All)"
median_gain '13 queens, counted' "${run[@]}" "$programs/queens.pl" -g "findall(Rows, ${queens/11/11,12,13}, All), length(All, N), print(N)"
median_gain 'fib(31) with &' "${run[@]}" "$root/benches/prolog/parallel/fib.pl" -g 'fib(31, F), print(F)'
if prosite=$(prosite_file); then
    awk '/^>/ { n++ } n <= 60' "$root/datasets/proteins.fa" >"$tmp/proteins.fa"
    median_gain 'motif search' "${run[@]}" "$root/examples/motif_search.pl" -g "motif_search('$prosite', '$tmp/proteins.fa')"
fi
median_gain 'guessing, with shared state' "${run[@]}" "$root/benches/prolog/parallel/guessing.pl" -g 'solve([t,t,g,a,c,t,g,c,a,t], W), print(W)'
for name in naive_reverse tak deriv quicksort sieve dcg_parser; do
    median_gain "${name/_/-}, no parallelism" "${run[@]}" "$programs/$name.pl" "$root/benches/prolog/parallel/one_by_one.pl" -g main
done

for shard in {0..15}; do
    "$bin/borealis" run -t 1 "$programs/queens.pl" -g "$queens" --shard "$shard/16" --work-dir "$tmp/work" --stats 2>&1 |
        awk '$1 == "inferences" { gsub(",", "", $2); print $2; exit }'
done >"$tmp/inferences"
table 'Sixteen shards of 11 queens' solutions 'mean inferences' 'largest / mean'
read -r mean ratio < <(awk '{ sum += $1; if ($1 > most) most = $1 } END { printf "%d %.2f\n", sum / NR, most * NR / sum }' "$tmp/inferences")
row "$("$bin/borealis" merge "$tmp/work" | wc -l)" "$mean" "$ratio"
