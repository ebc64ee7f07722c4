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

gain_table 'Prolog on two workers'
gain 9 '11 queens' "${run[@]}" "$programs/queens.pl" -g "findall(Rows, $queens, All), print(All)"
gain 9 '13 queens, counted' "${run[@]}" "$programs/queens.pl" -g "findall(Rows, ${queens/11/11,12,13}, All), length(All, N), print(N)"
gain 9 'fib(31) with &' "${run[@]}" "$root/benches/prolog/parallel/fib.pl" -g 'fib(31, F), print(F)'
if prosite=$(prosite_file); then
    for count in 60 300; do
        awk -v most="$count" '/^>/ { n++ } n <= most' "$root/datasets/proteins.fa" >"$tmp/proteins.fa"
        gain 9 "motif search, $count proteins" "${run[@]}" "$root/examples/motif_search.pl" -g "motif_search('$prosite', '$tmp/proteins.fa')"
    done
fi
gain 9 'guessing, with shared state' "${run[@]}" "$root/benches/prolog/parallel/guessing.pl" -g 'solve([t,t,g,a,c,t,g,c,a,t], W), print(W)'
for name in naive_reverse tak deriv quicksort sieve dcg_parser; do
    gain 9 "${name/_/-}, no parallelism" "${run[@]}" "$programs/$name.pl" "$root/benches/prolog/parallel/one_by_one.pl" -g main
done

for shard in {0..15}; do
    "$bin/borealis" run -t 1 "$programs/queens.pl" -g "$queens" --shard "$shard/16" --work-dir "$tmp/work" --stats 2>&1 |
        awk '$1 == "inferences" { gsub(",", "", $2); print $2; exit }'
done >"$tmp/inferences"
table 'Sixteen shards of 11 queens' solutions 'mean inferences' 'largest / mean'
read -r mean ratio < <(awk '{ sum += $1; if ($1 > most) most = $1 } END { printf "%d %.2f\n", sum / NR, most * NR / sum }' "$tmp/inferences")
row "$("$bin/borealis" merge "$tmp/work" | wc -l)" "$mean" "$ratio"
