#!/usr/bin/env bash
# Descriptors in E. coli, beside RNAMotif and RNArobo if the originals are on PATH.
#
#   benches/descriptors.sh BIN      DESCRIPTORS names a folder of .descr and .des files
bin=$1
# shellcheck source=benches/lib.sh
source "$(dirname "$0")/lib.sh"

folder=${DESCRIPTORS:-$root/examples/descriptors}
genome=$(made ecoli.fa packaged ragout-examples '/MG1655-K12\.fasta\.gz$')
packed=$(dpkg -L ragout-examples | grep '/MG1655-K12\.fasta\.gz$')
# RNAMotif is left out where it needs more than this many seconds for the first 20,000 letters.
patience=2
head -c 20500 "$genome" >"$tmp/start.fa"

is_original() { command -v "$1" >/dev/null && ! grep -q 'borealis links' "$(command -v "$1")"; }

our_spans() { awk -F '\t' 'NR > 1 { print $2, $3, $4 }' "$tmp/out" | sort -u; }
rnamotif_spans() { awk '!/^[#>]/ { print $3 ? $4 - $5 + 1 " " $4 " -" : $4 " " $4 + $5 - 1 " +" }' "$tmp/out" | sort -u; }
rnarobo_spans() { awk '/^ *[0-9]+ +[0-9]+ / { print ($1 > $2 ? $2 " " $1 " -" : $1 " " $2 " +") }' "$tmp/out" | sort -u; }

run_rnamotif() { rnamotif -descr "$1" "$genome" 2>/dev/null; }
run_rnarobo() { rnarobo -c "$1" "$genome"; }
finishes() { timeout "$patience" rnamotif -descr "$1" "$tmp/start.fa" &>/dev/null; }

# beside PEER FILE...: a row for each descriptor. Every span of the peer's must be among ours.
beside() {
    local peer=$1 file ours theirs logs=0 count=0
    table "Beside $peer" descriptor 'knotsearch, ms' "$peer, ms" ratio 'our spans' 'its spans' 'two threads, ms' 'from gzip, ms'
    for file in "${@:2}"; do
        local search=("$bin/knotsearch" --pattern "$file")
        local others=("$(seconds 5 "${search[@]}" -t 2 "$genome")" "$(seconds 3 "${search[@]}" -t 1 "$packed")")
        ours=$(seconds 7 "${search[@]}" -t 1 "$genome")
        our_spans >"$tmp/ours"
        theirs=$(seconds 1 "run_$peer" "$file")
        "${peer}_spans" >"$tmp/theirs"
        # Our runs are short, so a slow spell of the machine may have covered them all.
        ours=$(least "$ours" "$(seconds 7 "${search[@]}" -t 1 "$genome")")
        require_same "$file" <(comm -12 "$tmp/ours" "$tmp/theirs") "$tmp/theirs"
        logs=$(calc %f "$logs + log($theirs / $ours)") count=$((count + 1))
        row "$(basename "${file%.*}")" "$(calc %.1f "1e3 * $ours")" "$(calc %.0f "1e3 * $theirs")" "$(calc %.0f "$theirs / $ours")x" \
            "$(wc -l <"$tmp/ours")" "$(wc -l <"$tmp/theirs")" "$(calc %.1f "1e3 * ${others[0]}")" "$(calc %.1f "1e3 * ${others[1]}")"
    done
    row 'geometric mean' '' '' "$(calc %.0f "exp($logs / $count)")x" '' '' '' ''
}

if ! is_original rnamotif || ! is_original rnarobo; then
    echo 'rnamotif and rnarobo are not both on PATH. Skipped.' >&2
    exit
fi
finished=() endless=()
for file in "$folder"/*.descr; do
    if finishes "$file"; then finished+=("$file"); else endless+=("$file"); fi
done
beside rnamotif "${finished[@]}"
beside rnarobo "$folder"/*.des

# endless DESCRIPTOR OVERLAP FILE FLAG...: a row, which sets took.
endless() {
    took=$(seconds 1 "$bin/knotsearch" --pattern "$1" --count -t 1 "${@:3}")
    row "$(basename "${1%.*}")" "$2" "$(letters "$3")" "$(calc %.2f "$took")" "$(tail -n 1 "$tmp/out" | cut -f 2)"
}

head -c 100000 "$genome" >"$tmp/slice.fa"
((${#endless[@]} == 0)) || table 'Descriptors that RNAMotif does not finish' descriptor overlap letters seconds hits
for file in "${endless[@]}"; do
    endless "$file" none "$genome" --overlap none
    endless "$file" starts "$genome" --overlap starts
    # There may be hundreds of spans for each start, too many to wait for.
    endless "$file" 'the default' "$tmp/slice.fa"
    (($(calc %d "$took > 1"))) || endless "$file" 'the default' "$genome"
done
