"""Has `gentzen check` confirm the refutation of each invalid document of some conformance suites."""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

LEAST_SHARE = 0.99


def is_confirmed(gentzen: str, suite: Path, case: dict[str, str]) -> bool:
    schema = suite / case["schema"]
    files = [str(schema) if schema.is_file() else case["schema"], str(suite / case["document"])]
    with tempfile.TemporaryDirectory() as folder:
        saved = str(Path(folder, "no.json"))
        verdict = subprocess.run(
            [gentzen, "validate", *files, "--save", saved], check=False, capture_output=True
        )
        check = subprocess.run([gentzen, "check", saved, *files], check=False, capture_output=True)
    return verdict.returncode == 1 and check.returncode == 0 and check.stdout.startswith(b"checked: not")


def holds(gentzen: str, suite: Path) -> bool:
    with open(suite / "cases.tsv", encoding="utf-8", newline="") as table:
        rows = csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)
        cases = [case for case in rows if case["expect"] == "invalid"]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(partial(is_confirmed, gentzen, suite), cases))
    missed = [case["id"] for case, result in zip(cases, results, strict=True) if not result]
    print(f"{suite.name}: {sum(results)}/{len(cases)} refutations confirmed", *missed[:20])
    return sum(results) >= LEAST_SHARE * len(cases)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="+", type=Path)
    parser.add_argument("--bin", default="target/release/gentzen")
    arguments = parser.parse_args()
    results = [holds(arguments.bin, suite) for suite in arguments.suites]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
