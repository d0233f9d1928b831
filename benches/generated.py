#!/usr/bin/env python3
"""Generates documents for each real schema in ../shared, and has Jing or xmllint judge their labels."""

import argparse
import csv
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
REAL = SHARED / "suites" / "real"


def real_schemas() -> list[str]:
    with open(REAL / "cases.tsv", encoding="utf-8", newline="") as table:
        return sorted(
            {row["schema"] for row in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)}
        )


def agrees(binary: str, schema: str, count: int, seed: int, folder: Path) -> bool:
    """Prints one row of the table."""
    start = time.monotonic()
    command = [
        binary,
        "generate",
        str(REAL / schema),
        f"--count={count}",
        f"--seed={seed}",
        f"--out={folder}",
    ]
    summary = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    seconds = time.monotonic() - start
    judge = [str(SHARED / "tools" / "judge-generated"), str(REAL / schema), str(folder)]
    judged = subprocess.run(judge, stdout=subprocess.PIPE, text=True, check=False)
    used = re.search(r"elements used: (.*)", summary)
    print(f"| {schema} | {used[1] if used else ''} | {judged.stdout.strip()} | {seconds:.1f} s |", flush=True)
    return judged.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", default=str(ROOT / "target" / "release" / "gentzen"))
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="a regular expression for the schemas' paths")
    parser.add_argument("--keep", type=Path, help="leave the documents in this folder")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.keep or Path(temporary)
        results = [
            agrees(arguments.bin, schema, arguments.count, arguments.seed, folder / Path(schema).name)
            for schema in real_schemas()
            if re.search(arguments.only, schema)
        ]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
