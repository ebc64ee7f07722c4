#!/usr/bin/env python3
"""Times generated patterns of every kind in docs/patterns.md beside scan_for_matches.

    benches/generated.py BIN GENOMES.fa [COUNT [FIRST_SEED]]

Each side has one thread, and searches both strands of as much of the genomes, joined into one
record, as takes it a measurable time. The ratio is of letters for each second of CPU time, start-up included.
"""

import os
import re
import resource
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from random import Random
from statistics import geometric_mean, median

PEER_SECONDS = 0.02
OUR_SECONDS = 0.1
MOST_SECONDS = 5
SHOWN = 30
# It does with deletions or insertions, and in a pattern that starts with an alternative.
PEER_LOSES_HITS = re.compile(r"\[\d,(1,\d|\d,1)]|^\(")


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        # The least length of each named unit.
        self.names: list[int] = []
        self.unpaired: list[int] = []

    def lengths(self, least: int, spreads: list[int]) -> str:
        return f"{least}...{least + self.random.choice(spreads)}"

    def edits(self, letters: int) -> str:
        if letters < 6 or self.random.random() < 0.55:
            return ""
        few = ["[1,0,0]", "[1,0,0]", "[0,1,0]", "[0,0,1]"]
        many = ["[2,0,0]", "[2,0,0]", "[3,0,0]", "[1,1,1]", "[2,1,1]"]
        return self.random.choice(few if letters < 12 else few + many)

    def word(self) -> str:
        count = self.random.choice([2, 3, 4, 5, 6, 8, 12, 20])
        return "".join(self.random.choices("ACGT" * 6 + "RYWSN", k=count)) + self.edits(count)

    def gap(self) -> str:
        spreads = [0, 2, 4, 4, 8, 15, 40, 200] + [3000] * (self.random.random() < 0.3)
        return self.lengths(self.random.choice([0, 1, 3, 5, 10, 30]), spreads)

    def named(self) -> str:
        self.unpaired.append(len(self.names))
        self.names.append(self.random.choice([4, 5, 6, 8, 10, 12, 20]))
        return f"p{len(self.names)}={self.lengths(self.names[-1], [0, 0, 1, 3, 6])}"

    def reference(self) -> str:
        name = self.unpaired.pop(self.random.randrange(len(self.unpaired)))
        way = self.random.choice(["~", "~", "~", "r1~", "", "<"])
        return f"{way}p{name + 1}{self.edits(self.names[name])}"

    def weights(self) -> str:
        rows = [self.random.sample([70, 15, 10, 5], 4) for _ in range(self.random.randint(5, 12))]
        tuples = ",".join(f"({','.join(map(str, row))})" for row in rows)
        return f"{{{tuples}}} > {int(len(rows) * self.random.uniform(48, 62))}"

    def landmark(self) -> str:
        kind = self.random.random()
        if kind < 0.7:
            return self.word()
        return f"({self.word()} | {self.word()})" if kind < 0.88 else self.weights()

    def pattern(self) -> str:
        stems, landmarks = self.random.choice(
            [(0, 1), (0, 2), (0, 3), (1, 0), (1, 1), (1, 1), (1, 2), (2, 0), (2, 1)]
        )
        units: list[str] = []
        while stems or landmarks or self.unpaired:
            if units and self.random.random() < 0.7:
                units.append(self.gap())
            kind = self.random.randrange(stems + landmarks + len(self.unpaired))
            if kind < stems:
                units.append(self.named())
                stems -= 1
            elif kind < stems + landmarks:
                units.append(self.landmark())
                landmarks -= 1
            else:
                units.append(self.reference())
        if len(self.names) == 2 and self.random.random() < 0.15:
            units.append(f"length(p1+p2) < {sum(self.names) + 3}")
        text = " ".join(units) + " $" * (self.random.random() < 0.03)
        # The peer searches nothing if a pairing rule stands before a first alternative.
        return re.sub(r"(?=r1~)", "r1={au,ua,gc,cg,gu,ug} ", text, count=1)


@dataclass(order=True)
class Timing:
    # Our speed-up on the peer.
    ratio: float
    # Our letters a second.
    rate: float
    hits_per_letter: float
    has_equal_hits: bool
    pattern: str


@dataclass
class Bench:
    knotsearch: str
    folder: Path
    letters: bytes

    def run(self, command: list[str], count: int) -> tuple[float, bytes | None]:
        """The CPU time on the first `count` letters, and the output unless it was cut off."""
        fasta, out = self.folder / f"{count}.fa", self.folder / "out"
        if not fasta.exists():
            lines = (self.letters[at : min(at + 60, count)] for at in range(0, count, 60))
            fasta.write_bytes(b">s\n" + b"\n".join(lines) + b"\n")
        with fasta.open("rb") as source, out.open("wb") as sink:
            child = subprocess.Popen(command, stdin=source, stdout=sink, stderr=subprocess.DEVNULL)
            resource.prlimit(child.pid, resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS))
            _, child.returncode, usage = os.wait4(child.pid, 0)
        return usage.ru_utime + usage.ru_stime, None if child.returncode else out.read_bytes()

    def measure(
        self, command: list[str], count: int, seconds: float
    ) -> tuple[int, float, bytes | None]:
        """Takes four times the letters until the search takes `seconds`."""
        while True:
            took, output = self.run(command, count)
            if took >= seconds or count == len(self.letters):
                return count, took, output
            count = min(len(self.letters), count * (16 if took < seconds / 8 else 4))

    def timed(self, pattern: str) -> Timing:
        file = self.folder / "pattern"
        file.write_text(pattern + "\n")
        ours = [self.knotsearch, "-t1", "--format=patscan", f"--pattern={file}"]
        count, peer_took, expected = self.measure(
            ["scan_for_matches", "-c", str(file)], 1024, PEER_SECONDS
        )
        has_equal_hits = expected is not None and self.run(ours, count)[1] == expected
        if not (has_equal_hits or expected is None or PEER_LOSES_HITS.search(pattern)):
            sys.exit(f"the hits differ in the first {count} letters: {pattern}")
        our_count, took, output = self.measure(
            ours, min(16 * count, len(self.letters)), OUR_SECONDS
        )
        rate, hits = our_count / took, (output or b"").count(b">")
        return Timing(rate / (count / peer_took), rate, hits / our_count, has_equal_hits, pattern)


def print_summary(hits: str, timings: list[Timing]) -> None:
    if ratios := [timing.ratio for timing in timings]:
        print(
            f"| {hits} | {len(ratios)} | {geometric_mean(ratios):.0f}x | {median(ratios):.0f}x "
            f"| {min(ratios):.1f}x | {sum(ratio < 5 for ratio in ratios)} |"
        )


def main() -> None:
    count, first = (int(word) for word in (sys.argv[3:] + ["2000", "0"][len(sys.argv) - 3 :]))
    lines = Path(sys.argv[2]).read_bytes().splitlines()
    letters = b"".join(line for line in lines if not line.startswith(b">"))
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(f"{sys.argv[1]}/knotsearch", Path(folder), letters)
        patterns = [Generator(seed).pattern() for seed in range(first, first + count)]
        timings = sorted(bench.timed(pattern) for pattern in patterns)
    equal = [timing for timing in timings if timing.has_equal_hits]
    print("\n### Generated patterns\n")
    print("| hits | patterns | geometric mean | median | least | under 5x |")
    print("|---|---|---|---|---|---|")
    print_summary("equal", equal)
    others = [timing for timing in timings if not timing.has_equal_hits]
    print_summary("the peer loses some, or does not end", others)
    print("\n| the slowest with equal hits | knotsearch, Mb/s | hits in 1,000 letters | ratio |")
    print("|---|---|---|---|")
    for timing in equal[:SHOWN]:
        shown = timing.pattern.replace("|", "\\|")
        print(
            f"| `{shown}` | {timing.rate / 1e6:.3g} | {1000 * timing.hits_per_letter:.3g} "
            f"| {timing.ratio:.1f}x |"
        )


if __name__ == "__main__":
    main()
