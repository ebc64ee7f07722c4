# shellcheck shell=bash
# What the benchmarks share. The caller sets $bin, the folder of the binaries.
set -euo pipefail
export LC_ALL=C

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
tmp=$(mktemp -d)
trap 'rm -rf "$tmp"' EXIT

# Files made once and kept.
data=${BENCH_DATA:-$root/target/bench-data}
mkdir -p "$data"

# made NAME COMMAND...: the path of a file that holds the command's output.
made() {
    local file=$data/$1
    shift
    [[ -f $file ]] || { "$@" >"$file.part" && mv "$file.part" "$file"; }
    echo "$file"
}

packaged() { dpkg -L "$1" | grep -E "$2" | sort | xargs zcat; }
bacteria() { made bacteria.fa packaged ragout-examples '/references/.*\.fasta\.gz$'; }
proteins() { made proteins.fa packaged mmseqs2-examples '/DB\.fasta\.gz$'; }

# joined TIMES FILE: one record with all the letters of FILE, that many times over.
joined() {
    echo '>joined'
    for ((i = 0; i < $1; i++)); do grep -v '^>' "$2"; done
}
long_dna() { made long.fa joined 4 "$(bacteria)"; }

letters() { grep -v '^>' "$1" | tr -d '\n' | wc -c; }

# seconds RUNS COMMAND...: the shortest wall time. The output goes to $tmp/out.
seconds() {
    local runs=$1 best='' began took
    shift
    for ((; runs > 0; runs--)); do
        rm -f "$tmp/out"
        began=${EPOCHREALTIME/./}
        "$@" >"$tmp/out" || { echo "failed: $*" >&2; exit 1; }
        took=$((${EPOCHREALTIME/./} - began))
        [[ -n $best && $best -le $took ]] || best=$took
    done
    calc %.6f "$best / 1e6"
}

# calc FORMAT EXPRESSION
calc() { awk "BEGIN { printf \"$1\", ($2) }"; }

least() { calc %f "$1 < $2 ? $1 : $2"; }

# rate LETTERS SECONDS: millions a second.
rate() { calc "$(calc %s "$1 / $2 >= 1e8 ? \"%.0f\" : \"%.3g\"")" "$1 / $2 / 1e6"; }

row() {
    local cell
    for cell in "$@"; do printf '| %s ' "${cell//|/\\|}"; done
    echo '|'
}

# table TITLE COLUMN...
table() {
    printf '\n### %s\n\n' "$1"
    shift
    row "$@"
    printf '|---%.0s' "$@"
    echo '|'
}

# require_same WHAT FILE FILE
require_same() { cmp -s "$2" "$3" || { echo "the hits differ: $1" >&2; exit 1; }; }

twice_at_once() {
    "$@" >"$tmp/other" &
    "$@"
    wait $!
}

gain_table() { table "$1" work 'one thread, s' 'two threads' 'two processes' 'share of their gain'; }

# gain ROUNDS WORK COMMAND...: a row of that table, with the medians of an odd number of rounds. Two
# independent processes show what the two cores can give at best. A round times all three, so that a
# slow spell of the machine hits them alike.
gain() {
    local rounds=$1 work=$2 one two apart round column medians=()
    shift 2
    for ((round = 0; round < rounds; round++)); do
        one=$(seconds 1 "$@" -t 1)
        mv "$tmp/out" "$tmp/one"
        two=$(seconds 1 "$@" -t 2)
        require_same "$work" "$tmp/one" "$tmp/out"
        apart=$(seconds 1 twice_at_once "$@" -t 1)
        awk "BEGIN { printf \"%.2f %.2fx %.2fx %.0f%%\\n\", $one, $one / $two, 2 * $one / $apart, 50 * $apart / $two }"
    done >"$tmp/rounds"
    for column in 1 2 3 4; do
        medians+=("$(cut -d' ' -f$column "$tmp/rounds" | sort -n | sed -n "$((rounds / 2 + 1))p")")
    done
    row "$work" "${medians[@]}"
}

# The PROSITE release to use: $PROSITE, or the one that datasets/fetch.sh downloads.
prosite_file() {
    local file=${PROSITE:-$root/datasets/full/prosite.dat}
    [[ -f $file ]] || { echo "No PROSITE file: run datasets/fetch.sh, or set PROSITE. Skipped." >&2; return 1; }
    echo "$file"
}
