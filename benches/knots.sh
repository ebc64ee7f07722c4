#!/usr/bin/env bash
# knotsearch beside scan_for_matches: one thread, both strands, the same output format.
#
#   benches/knots.sh BIN [pseudoknots|gaps|other|cliffs|generated]...
#
# knotsearch searches the whole bacterial set. The peer gets as much of its start as it can search
# in about two seconds, and the hits are compared there. SIMD=avx2 chooses the vector path.
# BASELINE names the folder of an earlier release, for `cliffs` to compare with.
bin=$1
shift
# shellcheck source=benches/lib.sh
source "$(dirname "$0")/lib.sh"
genomes=$(bacteria)
total=$(letters "$genomes")

has_peer=yes
if ! command -v scan_for_matches >/dev/null || scan_for_matches --version >/dev/null 2>&1; then
    has_peer=
    printf '\nThe original scan_for_matches is not on PATH: only knotsearch is timed.\n'
fi

search() { "$bin/knotsearch" -t 1 --simd "${SIMD:-auto}" --format patscan --pattern "$tmp/pattern" "$@"; }
peer() { scan_for_matches -c "$tmp/pattern" <"$tmp/slice.fa"; }

# Sets peer_rate and verdict. The slice has at least `least_hits`.
time_peer() {
    local size=$1 took
    while ((size < total)) && (($(head -c "$size" "$genomes" | search | grep -c '^>') < ${least_hits:-0})); do
        size=$((size * 3 / 2))
    done
    while :; do
        { head -c "$size" "$genomes" && echo; } >"$tmp/slice.fa"
        took=$(seconds 1 peer)
        [[ $(calc %d "$took < 1 && $size < $total") == 1 ]] || break
        size=$(calc %d "$size * ($took < 0.1 ? 12 : 1.6 / $took)")
    done
    peer_rate=$(calc %f "$(letters "$tmp/slice.fa") / $took")
    search "$tmp/slice.fa" >"$tmp/ours"
    verdict="$(grep -c '^>' "$tmp/ours" || :), equal"
    if grep -qE '\[[0-9]+,([1-9][0-9]*,[0-9]+|0,[1-9][0-9]*)\]' "$tmp/pattern" && ! cmp -s "$tmp/ours" "$tmp/out"; then
        # Copies of the peer lose some hits with indels, so there the Prolog engine is the judge.
        verdict="${verdict%,*}, peer $(grep -c '^>' "$tmp/out" || :)"
        head -c 30000 "$tmp/slice.fa" >"$tmp/short.fa"
        search "$tmp/short.fa" >"$tmp/ours"
        search --engine prolog "$tmp/short.fa" >"$tmp/out"
    fi
    require_same "$(cat "$tmp/pattern")" "$tmp/ours" "$tmp/out"
}

# compare NAME PATTERN [FIRST_SLICE]: prints a row, and sets took and ratio.
compare() {
    echo "$2" >"$tmp/pattern"
    took=$(seconds 5 search "$genomes")
    if [[ $has_peer ]]; then
        time_peer "${3:-20000}"
        ratio=$(calc %.0f "$total / $took / $peer_rate")
        row "$1" "$(rate "$total" "$took")" "$(rate "$peer_rate" 1)" "${ratio}x" "$verdict"
    else
        row "$1" "$(rate "$total" "$took")" - - -
    fi
}

preset() { sed 's/%.*//' "$root/patterns/$1.pat" | tr '\n' ' '; }
start_table() { table "$1" pattern 'knotsearch, Mb/s' 'scan_for_matches, Mb/s' ratio 'hits on the slice'; }
quoted() { echo "\`$1\`"; }

pseudoknots() {
    local name logs=0 least_hits=1
    start_table 'The five pseudoknot queries'
    for name in ps1_2 ps2_1 ps2_2 ps3 ps5; do
        compare "$name" "$(preset "$name")"
        [[ -z $has_peer ]] || logs="$logs + log($ratio)"
    done
    [[ -z $has_peer ]] || row 'geometric mean' '' '' "$(calc %.0f "exp(($logs) / 5)")x" ''
}

gaps() {
    local pattern narrow
    start_table 'Wide gaps'
    for pattern in 'p1=8...8 p2=8...8 50...30000 ~p2 p1' 'p1=3...3 CACTA p2=5...5 50...30000 ~p2 TAGTG p1'; do
        # The peer is faster on a slice shorter than the gap, so its slice is twice as long.
        compare "$(quoted "$pattern")" "$pattern" 60000
        narrow=$took
        echo "${pattern/30000/300000}" >"$tmp/pattern"
        took=$(seconds 3 search "$genomes")
        row "the same with a gap of 300000: $(calc %.2f "$took / $narrow") times the time" "$(rate "$total" "$took")" '' '' ''
    done
}

other() {
    local pattern file name
    start_table 'Other kinds of pattern'
    for pattern in \
        'r1={au,ua,gc,cg,gu,ug} p1=12...12 3...10 r1~p1' \
        'p1=12...12 3...10 ~p1[0,1,0]' \
        'p1=14...14 3...10 ~p1[1,1,1]' \
        'p1=8...20 3...10 ~p1' \
        'TTGACA[1,0,0] 15...19 (TATAAT | (TAAAAT | TATATT))' \
        'p1=7...10 2...4 ~p1[1,0,0] 6...10 CTRRT' \
        'r1={au,ua,gc,cg,gu,ug} p1=2...8 c p2=5...5 CAGWGH r1~p2 r1~p1' \
        '{(2,9,10,79),(95,2,1,2),(26,14,16,44),(59,13,15,13),(51,20,13,16),(1,3,0,96)} > 400'; do
        compare "$(quoted "$pattern")" "$pattern"
    done
    for file in "$root"/patterns/*.pat; do
        name=$(basename "$file" .pat)
        [[ $name == ps[0-9]* ]] || compare "$name" "$(preset "$name")"
    done
    echo '^ ACGTACGTACGTACGT' >"$tmp/pattern"
    row 'next to nothing: only reading the file' "$(rate "$total" "$(seconds 5 search --strand forward "$genomes")")" '' '' ''
}

# cliff WHAT FILE ARGUMENT...: a row, which sets took. With BASELINE, the two take turns.
cliff() {
    local what=$1 file=$2 earlier=1e9 against=-
    shift 2
    took=1e9
    for _ in 1 2 3; do
        took=$(least "$took" "$(seconds 2 "$bin/knotsearch" -t 1 "$@" "$file")")
        [[ ${BASELINE:-} ]] || continue
        mv "$tmp/out" "$tmp/ours"
        earlier=$(least "$earlier" "$(seconds 1 "$BASELINE/knotsearch" -t 1 "$@" "$file")")
        require_same "$what" "$tmp/ours" "$tmp/out"
        against=$(calc %.1f "$earlier / $took")x
    done
    row "$what" "$(letters "$file")" "$(calc %.1f "1000 * $took")" "$against"
}

# start_of LETTERS: a file with about that many.
start_of() { head -c "$1" "$genomes" >"$tmp/$1.fa" && echo "$tmp/$1.fa"; }

cliffs() {
    local name pattern transposon='p1=8...9 p2=20...20 50...30000 ~p2[2,1,1] p1' hairpin='p1=4...4 3...8 ~p1'
    table 'Patterns that are hard to plan' search letters ms 'against BASELINE'
    for name in h-pseudoknot h-pseudoknot-gu mite; do cliff "$name" "$genomes" --preset "$name"; done
    for pattern in "$transposon" "${transposon/2,1,1/2,0,0}"; do cliff "$(quoted "$pattern")" "$(start_of 8000)" -e "$pattern"; done
    pattern='p1=6...7 10...3010 p2=4...4 ~p2 YTCTTTSG[0,1,0] ~p1[0,1,0]'
    cliff "$(quoted "$pattern")" "$(start_of 8000)" -e "$pattern"
    for pattern in 'p1=6...12 20...60 ~p1[1,1,1] 0...15 $' '^ ACGTACGTACGTACGT'; do
        cliff "$(quoted "$pattern")" "$(start_of 100000)" -e "$pattern"
    done
    cliff "$(quoted "$hairpin"), every match counted" "$genomes" -e "$hairpin" --overlap all --count
    cliff "the same, with $(quoted 'gc(P1, G), G >= 0.9')" "$genomes" -e "$hairpin" --overlap all --count --where 'gc(P1, G), G >= 0.9'
}

generated() {
    [[ -z $has_peer ]] || "$root/benches/generated.py" "$bin" "$genomes" "${PATTERNS:-2000}"
}

(($#)) || set -- pseudoknots gaps other cliffs generated
for part; do "$part"; done
