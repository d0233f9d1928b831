#!/usr/bin/env python3
"""Look for each bug in benches/planted with several seeds, and print the median time to a shrunk counterexample.

Each model is a rule file and a case file of properties. Its folder has one rule file for each bug.
The exit status is 1 if a sound model fails, or if fewer bugs are found in time than --at-least.
"""

import argparse
import json
import math
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MODELS = ROOT / "benches/planted"


@dataclass
class Run:
    is_passed: bool
    # The seconds and the instances are those of all the properties that were tried.
    clock: float
    processor: float
    instances: int
    has_counterexample: bool


def processor_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(gentzen: Path, cases: Path, rules: Path, seed: int, tries: int | None) -> Run:
    """Tries the properties in `cases` on `rules`, as one whole process."""
    fields = f"rules {rules}\n  seed {seed}" + (f"\n  tries {tries}" if tries else "")
    text = cases.read_text(encoding="utf-8").replace(f"rules ./{cases.stem}.rules", fields)
    with tempfile.TemporaryDirectory() as scratch:
        seeded = Path(scratch) / cases.name
        seeded.write_text(text, encoding="utf-8")
        clock, processor = time.monotonic(), processor_time()
        done = subprocess.run(
            [gentzen, "test", seeded, "--format", "json"], stdout=subprocess.PIPE, check=False
        )
        clock, processor = time.monotonic() - clock, processor_time() - processor
    properties = json.loads(done.stdout)["properties"]
    found = [it for it in properties if it["report"].startswith("a counterexample")]
    instances = sum(it["instances"] for it in properties)
    return Run(done.returncode == 0, clock, processor, instances, bool(found))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="only the rule files whose path has this text")
    parser.add_argument("--bin", type=Path, default=ROOT / "target/release/gentzen")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--tries", type=int, help="in place of the default budget")
    parser.add_argument("--within", type=float, default=10, help="the seconds in which a bug counts as found")
    parser.add_argument("--at-least", type=int, default=30)
    options = parser.parse_args()

    print("| Rules | Seeds that fail | Seconds | Processor seconds | Instances |\n|---|---|---|---|---|")
    bugs, in_time, are_sound = 0, 0, True
    for cases in sorted(MODELS.glob("*.cases")):
        sound = cases.with_suffix(".rules")
        for rules in [sound, *sorted((MODELS / cases.stem).glob("*.rules"))]:
            name = str(rules.relative_to(MODELS))
            if options.only not in name:
                continue
            runs = [run(options.bin, cases, rules, seed, options.tries) for seed in range(options.seeds)]
            # A seed that misses a bug counts as never finding it.
            clock = statistics.median(
                it.clock if it.has_counterexample or rules == sound else math.inf for it in runs
            )
            processor = statistics.median(it.processor for it in runs)
            instances = statistics.median_low(it.instances for it in runs)
            failures = sum(not it.is_passed for it in runs)
            print(f"| {name} | {failures} | {clock:.2f} | {processor:.2f} | {instances:,} |", flush=True)
            if rules == sound:
                are_sound &= failures == 0
            else:
                bugs, in_time = bugs + 1, in_time + (clock <= options.within)
    print(
        f"\n{in_time} of {bugs} bugs are found within {options.within:g} s, by the median of {options.seeds} seeds."
    )
    return 0 if are_sound and (in_time >= options.at_least or options.only) else 1


if __name__ == "__main__":
    sys.exit(main())
