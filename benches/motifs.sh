#!/usr/bin/env bash
# motifscan with all PROSITE patterns, beside ps_scan.pl and Vectorscan, on one thread; and start-up.
#
#   benches/motifs.sh BIN [ps_scan|vectorscan|start_up]...
bin=$1
shift
# shellcheck source=benches/lib.sh
source "$(dirname "$0")/lib.sh"
motifs=$(prosite_file) || exit 0
all=$(proteins)
total=$(letters "$all")

search() { "$bin/motifscan" -t 1 --patterns-only --format pff "$motifs" "$@"; }
first() { awk -v most="$1" '/^>/ { n++ } n <= most' "$all"; }

first 1 >"$tmp/one.fa"
# Our runs are short, so they are timed before the peer and after it: a slow spell may cover either.
ours=1e9 start=1e9
time_ours() {
    ours=$(least "$ours" "$(seconds 7 search "$all")")
    start=$(least "$start" "$(seconds 7 search "$tmp/one.fa")")
}

# versus PEER LETTERS SECONDS VERDICT
versus() {
    time_ours
    table "PROSITE patterns, beside $1" 'motifscan, M residues/s' "$1, M residues/s" ratio 'without our start-up' hits
    row "$(rate "$total" "$ours")" "$(rate "$2" "$3")" "$(calc %.1f "$total / $ours / ($2 / $3)")x" \
        "$(calc %.1f "$total / ($ours - $start) / ($2 / $3)")x" "$4"
}

ps_scan() {
    local took
    first 100 >"$tmp/slice.fa"
    time_ours
    took=$(seconds 1 ps_scan.pl -x 0 -r -o pff -d "$motifs" "$tmp/slice.fa")
    require_same ps_scan.pl "$tmp/out" <(search "$tmp/slice.fa")
    versus ps_scan.pl "$(letters "$tmp/slice.fa")" "$took" "$(wc -l <"$tmp/out") in 100 proteins, equal"
}

# Vectorscan reports where matches end, so what is compared is which motif occurs in which protein.
vectorscan() {
    local took
    cc -O2 -o "$tmp/vectorscan" "$root/benches/vectorscan.c" -lhs
    awk '/^AC / { ac = substr($2, 1, length($2) - 1) } /^PA / { pa = pa $2 }
         /^\/\// { if (pa) print ac, pa; pa = "" }' "$motifs" >"$tmp/patterns"
    cut -d' ' -f2 "$tmp/patterns" | perl -pe '
        s/\.$//;
        s/(\[.*?\]|\{.*?\}|[A-Zx])/element($1)/ge;
        tr/()<>@#-/{}^$()/d;
        sub element {
            my ($set) = @_;
            return "." if $set =~ /x/i;
            return "[^$1]" if $set =~ /^\{(.*)\}/;
            $set =~ tr/[]//d;
            $set .= "B" if $set =~ /[ND]/;
            $set .= "Z" if $set =~ /[QE]/;
            return $set =~ s/([<>])// ? "\@[$set]|$1#" : "[$set]";
        }' >"$tmp/regexes"
    seqkit seq -s -w 0 "$all" >"$tmp/lines"
    time_ours
    took=$("$tmp/vectorscan" "$tmp/regexes" "$tmp/lines" "$tmp/pairs")
    seqkit replace -p '.*' -r '{nr}' "$all" | search | awk '
        NR == FNR { number[$1] = FNR; next } { print $1, number[$4] }' "$tmp/patterns" - | uniq >"$tmp/ours"
    require_same Vectorscan "$tmp/pairs" "$tmp/ours"
    versus "Vectorscan's scan alone" "$total" "$took" "$(wc -l <"$tmp/ours") pairs of protein and motif, equal"
}

start_up() {
    milliseconds() { calc %.1f "1000 * $(seconds 20 "$@")"; }
    head -c 1000 "$(bacteria)" >"$tmp/tiny.fa"
    table Start-up 'whole process, default threads' ms
    row 'knotsearch, ps2_1 on 1,000 bases' "$(milliseconds "$bin/knotsearch" --preset ps2_1 "$tmp/tiny.fa")"
    row 'motifscan, all patterns on one protein' "$(milliseconds "$bin/motifscan" --patterns-only "$motifs" "$tmp/one.fa")"
}

(($#)) || set -- ps_scan vectorscan start_up
for part; do "$part"; done
