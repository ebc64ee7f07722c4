#!/usr/bin/env bash
# How reading scales: compressed files on two workers, shards of long records, and a projection to many cores.
#
#   benches/input.sh BIN [gzip|others|shards|projection|cluster|memory]...
#
# `cluster` writes a file of 3 GB. NODE_BANDWIDTH gives `projection` the GB/s of a larger node than this one.
# BASELINE names the folder of an earlier release, to compare one worker with.
bin=$1
shift
# shellcheck source=benches/lib.sh
source "$(dirname "$0")/lib.sh"
search=("$bin/knotsearch" --preset ps3)
plain=$(long_dna)
one_gzip=$(made long.plain-gzip.gz gzip -c "$plain")

# genomes NAME COUNT [COMPRESSOR...]: a folder with the packaged genomes, over and over.
genomes() {
    local folder=$data/$1 count=$2 sources i
    shift 2
    if [[ ! -d $folder ]]; then
        mapfile -t sources < <(dpkg -L ragout-examples | grep -E '/references/.*\.fasta\.gz$' | sort)
        mkdir -p "$folder.part"
        for ((i = 0; i < count; i++)); do
            if ((i >= ${#sources[@]})); then
                cp "$folder.part/$((1000 + i % ${#sources[@]})).fa" "$folder.part/$((1000 + i)).fa"
            elif (($#)); then
                zcat "${sources[i]}" | "$@" >"$folder.part/$((1000 + i)).fa"
            else
                cp "${sources[i]}" "$folder.part/$((1000 + i)).fa"
            fi
        done
        mv "$folder.part" "$folder"
    fi
    echo "$folder"
}
many_gzip=("$(genomes gzip-60 60)"/*)

# The genomes repeat their ids, which is worth a warning to a user but not here.
hushed() { "$@" 2>"$tmp/errors" || { cat "$tmp/errors" >&2; return 1; }; }

# profile FILE...: the medians of five runs on two workers. It sets the seconds of all work, of
# serial work and of a task. They are what --stats rounds.
profile() {
    for _ in {1..5}; do
        hushed "${search[@]}" -t 2 --trace "$tmp/trace" -o "$tmp/out" "$@"
        awk -F'"dur":' '/"cat":"serial"/ { serial += $2 } /"cat":"busy"/ { busy += $2 } /"name":"search".*"size"/ { tasks++; search += $2 }
            END { printf "%.6f %.6f %.6f\n", serial / (serial + busy), (serial + busy) / 1e6, search / tasks / 1e6 }' "$tmp/trace"
    done | sort -n | sed -n 3p >"$tmp/profile"
    read -r serial work task <"$tmp/profile"
}

# alone WORK FILE...
alone() {
    local name=$1 against=-
    shift
    profile "$@"
    if [[ ${BASELINE:-} ]]; then
        against=$(calc %.2f "$(seconds 3 hushed "$BASELINE/knotsearch" --preset ps3 -t 1 "$@") / $(seconds 3 hushed "${search[@]}" -t 1 "$@")")x
    fi
    row "$name" "$(calc %.2f "100 * $serial")%" "$against"
}

beside_rapidgzip() {
    local peer=$data/rapidgzip/bin/rapidgzip threads ours theirs
    [[ -x $peer ]] || { python3 -m venv "$data/rapidgzip" && "$data/rapidgzip/bin/pip" install --quiet rapidgzip; } ||
        { echo 'rapidgzip could not be installed. Skipped.' >&2; return; }
    table 'One gzip file: reading it and searching for a rare word, beside unpacking it and no more' \
        threads 'knotsearch, s' 'rapidgzip, s' ratio
    for threads in 1 2; do
        ours=$(seconds 5 "$bin/knotsearch" -e GATTACAGATTACAGATTACA --strand forward -t "$threads" "$one_gzip")
        theirs=$(seconds 5 "$peer" --verify -d -P "$threads" -o /dev/null -f "$one_gzip")
        row "$threads" "$(calc %.2f "$ours")" "$(calc %.2f "$theirs")" "$(calc %.2f "$theirs / $ours")x"
    done
}

part_gzip() {
    gain_table 'ps3 on gzip files: two threads against one'
    gain 21 '60 gzip genomes' hushed "${search[@]}" "${many_gzip[@]}"
    gain 21 'one gzip file of 193 Mb' "${search[@]}" "$one_gzip"
    gain 21 'the same, plain' "${search[@]}" "$plain"
    table 'ps3: the serial share' input 'serial share' 'one worker, against BASELINE'
    alone '60 gzip genomes' "${many_gzip[@]}"
    alone 'one gzip file of 193 Mb' "$one_gzip"
    alone 'the same, plain' "$plain"
    alone '20 plain genomes in one file' "$(bacteria)"
    beside_rapidgzip
}

part_others() {
    gain_table 'ps3 on other compressions: two threads against one'
    gain 3 '16 bzip2 genomes' "${search[@]}" "$(genomes bzip2-16 16 bzip2)"
    gain 3 '16 zstd genomes' "${search[@]}" "$(genomes zstd-16 16 zstd)"
    gain 3 'one xz file of 48 Mb, in blocks' "${search[@]}" "$(made bacteria.xz xz -1 -T 2 -c "$(bacteria)")"
    gain 3 'one zstd file of 48 Mb, in frames' "${search[@]}" "$(made bacteria.zst pzstd -q -c "$(bacteria)")"
}

cpu_seconds() {
    local TIMEFORMAT='%3U %3S'
    { time hushed "$@"; } 2>&1 | awk '{ print $1 + $2 }'
}

# in_shards COUNT ARGUMENT...: runs them one after another, checks their hits against $tmp/whole, and sets the
# CPU seconds of all and of the slowest. Indexes that $tmp/work has are used.
in_shards() {
    local count=$1 i
    shift
    for ((i = 0; i < count; i++)); do
        cpu_seconds "$bin/knotsearch" -t 1 "$@" --shard "$i/$count" --work-dir "$tmp/work"
    done | awk '{ sum += $1; if ($1 > most) most = $1 } END { print sum, most }' >"$tmp/shards"
    read -r all slowest <"$tmp/shards"
    "$bin/borealis" merge "$tmp/work" -o "$tmp/merged"
    require_same "shards of $*" "$tmp/merged" "$tmp/whole"
    rm "$tmp/work/job" "$tmp/work"/shard-*
}

# human FILTER: records with the lengths of the human chromosomes, in Mb. Each piece has gone through the filter.
human() {
    local length number=0
    head -c 1000000 < <(grep -v '^>' "$plain" | tr -d '\n') | fold -w 80 | awk 1 | "$1" >"$tmp/megabase"
    for length in 249 242 198 190 182 171 159 145 138 134 135 133 114 107 102 90 83 80 59 64 47 51 156 57; do
        echo ">chr$((++number))" | "$1"
        for ((; length > 0; length--)); do echo "$tmp/megabase"; done | xargs cat
    done
}
first_letters() { awk -v most="$1" 'NR == 1 || (total += length) <= most' "$plain"; }

part_shards() {
    local record file preset share
    record=$(made record.fa first_letters 5000000)
    table 'Six shards of one record of 5 Mb' file preset 'CPU time of all, s' 'largest share'
    for file in "$record" "$(made record.fa.gz gzip -c "$record")"; do
        for preset in ps3 h-pseudoknot; do
            "$bin/knotsearch" --preset "$preset" "$file" -o "$tmp/whole"
            # A shard takes a hundredth of a second, so the row is the median of nine rounds.
            for _ in {1..9}; do
                rm -rf "$tmp/work"
                in_shards 6 --preset "$preset" "$file"
                echo "$(calc %.0f "100 * $slowest / $all") $all"
            done >"$tmp/rounds"
            read -r share all < <(sort -n "$tmp/rounds" | sed -n 5p)
            row "$(basename "$file")" "$preset" "$(calc %.2f "$all")" "$share%"
        done
    done
}

# The projection is for a genome of this many letters, and one of 193 Mb stands in for it.
scale=$(calc %f "3.1e9 / 1.93e8")

# projected WORK BYTES_PER_LETTER FILE...: a row for one node. Memory may be slower than the workers.
projected() {
    local name=$1 traffic=$2 cores cells=() time
    shift 2
    profile "$@"
    for cores in 64 256; do
        time=$(calc %f "$start_up + $task + $scale * $work * ($serial + (1 - $serial) / $cores)")
        cells+=("$(calc %.0f "$scale * $work / $time")x" "$(calc %.0f "$traffic * 3.1 / $time")")
        cells+=("$(calc %.0f "$scale * $work / ($time > $traffic * 3.1 / $node_bandwidth ? $time : $traffic * 3.1 / $node_bandwidth)")x")
    done
    row "$name" "$(calc %.2f "100 * $serial")%" "${cells[@]}"
}

# projected_shards WORK FILTER: shards that start together end with the slowest. A second round, which
# finds the indexes made, tells what those cost.
projected_shards() {
    local count whole with_index
    human "$2" >"$tmp/human"
    whole=$(cpu_seconds "${search[@]}" -t 1 "$tmp/human" -o "$tmp/whole")
    for count in 64 256; do
        rm -rf "$tmp/work"
        in_shards "$count" --preset ps3 "$tmp/human"
        with_index=$slowest
        in_shards "$count" --preset ps3 "$tmp/human"
        row "$1" "$count" "$(calc %.1f "$whole")" "$(calc %.2f "$with_index")" "$(calc %.2f "$slowest")" \
            "$(calc %.0f "$whole / $with_index")x" "$(calc %.0f "$whole / $slowest")x"
    done
}

part_projection() {
    local one two
    cc -O2 -o "$tmp/bandwidth" "$root/benches/bandwidth.c"
    one=$("$tmp/bandwidth")
    twice_at_once "$tmp/bandwidth" >"$tmp/out"
    two=$(calc %.1f "$(<"$tmp/out") + $(<"$tmp/other")")
    node_bandwidth=${NODE_BANDWIDTH:-$two}
    start_up=$(seconds 9 "${search[@]}" -t 1 "$(made start.fa first_letters 1000)")
    table 'Memory bandwidth, and start-up' 'one core, GB/s' 'two cores, GB/s' 'start-up, ms'
    row "$one" "$two" "$(calc %.1f "1000 * $start_up")"

    table "A projection for ps3 on 3.1 Gb and one node, not a measurement" input 'serial share' \
        '64 cores' 'needs GB/s' "with $node_bandwidth GB/s" '256 cores' 'needs GB/s' "with $node_bandwidth GB/s"
    # A letter is read from the page cache, written to its record, and read for each strand. Gzip has
    # 0.3 bytes in the page cache; a page that waits is written and read, with two bytes if it was guessed.
    projected 'plain' 4 "$plain"
    projected 'one gzip file' 7.3 "$one_gzip"
    projected 'many gzip files' 5.3 "${many_gzip[@]}"
}

part_cluster() {
    table 'A projection for ps3 in shards of one core each, on records as long as the human chromosomes' \
        file shards 'one run, s' 'slowest shard, s' 'without indexing, s' speed-up 'without indexing'
    projected_shards plain cat
    projected_shards gzip gzip
}

# peak WORK LONGEST_RECORD ARGUMENT...
peak() {
    local name=$1 longest=$2
    shift 2
    hushed /usr/bin/time -f %M -o "$tmp/time" "${search[@]}" --count "$@" >"$tmp/out"
    row "$name" "$(($(<"$tmp/time") / 1024))" "$(calc %.0f "2 * $longest / 2^20 + 100 + 10 * $2")"
}

part_memory() {
    local threads tenfold=()
    for _ in {1..10}; do tenfold+=("${many_gzip[@]}"); done
    cat "${tenfold[@]}" >"$tmp/ten.gz"
    table 'Memory, with ps3' input 'peak MB' 'limit, MB'
    for threads in 2 16; do
        peak "60 gzip genomes, $threads workers" 4700000 -t "$threads" "${many_gzip[@]}"
        peak "ten times as many, $threads workers" 4700000 -t "$threads" "${tenfold[@]}"
        peak "those 600 in one file, $threads workers" 4700000 -t "$threads" "$tmp/ten.gz"
    done
}

(($#)) || set -- gzip others shards projection cluster memory
for part; do "part_$part"; done
