#!/usr/bin/env python3
"""Time Gentzen beside its peers, and print ratios of whole-process time, processor time and peak memory.

Needs a release build, ../shared, and Debian's jing, libxml2-utils, swi-prolog-nox and racket.
"""

import argparse
import csv
import os
import random
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
Command = list[str | Path]


@dataclass
class Row:
    work: str
    ours: Command
    peer: str
    theirs: Command
    # The exit status that Gentzen must have.
    status: int = 0


@dataclass
class Bench:
    gentzen: Path
    shared: Path
    scratch: Path
    # An earlier build to compare with.
    earlier: Path | None
    # How to make each input that no row has needed so far.
    unmade: dict[Path, Callable[[], object]] = field(default_factory=dict)

    @property
    def real(self) -> Path:
        return self.shared / "suites/real"

    def grown(self, tool: str, *arguments: str) -> Path:
        path = self.scratch / "-".join([tool, *arguments])

        def grow() -> None:
            # Not through this process, whose size would count towards each child's peak memory.
            with path.open("wb") as file:
                subprocess.run([self.shared / "tools" / tool, *arguments], stdout=file, check=True)

        if not path.exists():
            self.unmade[path] = grow
        return path

    def make_inputs(self, command: Command) -> None:
        for argument in command:
            if isinstance(argument, Path) and argument in self.unmade:
                self.unmade.pop(argument)()

    def validate(self, schema: str | Path, *rest: str | Path) -> Command:
        return [self.gentzen, "validate", schema, *rest]

    def largest_documents(self) -> dict[str, tuple[Path, Path]]:
        """The schema and the largest valid document of each RELAX NG family."""
        with open(self.real / "cases.tsv", encoding="utf-8", newline="") as file:
            cases = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
        valid = [case for case in cases if case["expect"] == "valid" and case["schema"].endswith(".rng")]
        valid.sort(key=lambda case: (self.real / case["document"]).stat().st_size)
        pairs = [(Path(case["schema"]), Path(case["document"])) for case in valid]
        return {schema.parts[0]: (self.real / schema, self.real / document) for schema, document in pairs}

    def real_rows(self) -> Iterator[Row]:
        for family, (schema, document) in sorted(self.largest_documents().items()):
            size = document.stat().st_size
            work, ours = f"{family}, {size // 1000} KB", self.validate(schema, document)
            yield Row(work, ours, "jing -i", ["jing", "-i", schema, document])
            if size > 100_000:
                yield Row(work, ours, "xmllint", ["xmllint", "--noout", "--relaxng", schema, document])

    def grown_rows(self) -> Iterator[Row]:
        docbook = self.real / "docbook/docbook.rng"
        article = self.grown("grow-xml", "paras", "150")
        linted: Command = ["xmllint", "--noout", "--relaxng", docbook, article]
        yield Row("DocBook article, 150 paragraphs", self.validate(docbook, article), "xmllint", linted)
        book = self.grown("grow-xml", "docbook", "50")
        yield Row(
            "DocBook book, 50 MB", self.validate(docbook, book), "jing -i", ["jing", "-i", docbook, book]
        )
        gpx, track = next((self.real / "gpx").glob("*.xsd")), self.grown("grow-xml", "gpx", "50")
        linted = ["xmllint", "--noout", "--schema", gpx, track]
        yield Row("GPX track, 50 MB", self.validate(gpx, track), "xmllint", linted)
        few, many = (self.grown("grow-xml", "paras", count) for count in ["10000", "100000"])
        yield Row("100,000 paragraphs", self.validate(docbook, many), "10,000", self.validate(docbook, few))
        few, many = (self.grown("grow-oda", count) for count in ["1000", "10000"])
        yield Row("ODA, 10,000 constituents", self.validate("oda", many), "1,000", self.validate("oda", few))

    def shape_rows(self) -> Iterator[Row]:
        """The shapes of `race`, which leaves its files whatever its own timings come to."""
        race: Command = [self.shared / "tools/race", "--bin", "true", "--keep", self.scratch]
        lint: Command = ["xmllint", "--noout", "--schema"]
        shapes: list[tuple[str, str, list[str], Command, int]] = [
            ("optional_attributes", "rnc", [], ["jing", "-i", "-c"], 0),
            ("ids", "rnc", ["--ids"], ["jing", "-c"], 0),
            ("one_id", "xsd", [], lint, 0),
            ("one_type", "xsd", [], lint, 0),
            ("constraints", "xsd", [], lint, 0),
            ("error_in_large_schema", "xsd", [], lint, 1),
        ]
        for shape, ending, flags, peer, status in shapes:
            schema, document = (self.scratch / shape / name for name in [f"schema.{ending}", "document.xml"])
            self.unmade[schema] = partial(
                subprocess.run, [*race, "--only", f"^{shape}$"], capture_output=True
            )
            ours = self.validate(schema, document, *flags)
            yield Row(f"`race`: `{shape}`", ours, str(peer[0]), [*peer, schema, document], status)

    def earlier_rows(self) -> Iterator[Row]:
        if self.earlier is None:
            return
        docbook, gpx = self.real / "docbook/docbook.rng", self.real / "gpx/gpx.xsd"
        small = {
            "small.rnc": "element a { text }",
            "small.xml": "<a>x</a>",
            "small.gpx": '<gpx xmlns="http://www.topografix.com/GPX/1/1" version="1.1" creator="x"/>',
        }
        for name, text in small.items():
            (self.scratch / name).write_text(text, encoding="utf-8")
        grammar, document, track = (self.scratch / name for name in small)
        jobs = {
            "A small document by `.rnc`": self.validate(grammar, document),
            "A small document by `.xsd`": self.validate(gpx, track),
            "A small document by `oda`": self.validate("oda", self.grown("grow-oda", "25")),
            "DocBook book, 10 MB": self.validate(docbook, self.grown("grow-xml", "docbook", "10")),
            "GPX track, 10 MB": self.validate(gpx, self.grown("grow-xml", "gpx", "10")),
            "ODA, 10,000 constituents": self.validate("oda", self.grown("grow-oda", "10000")),
            "IMP, sum to 100,000": self.summing(100_000),
        }
        for work, ours in jobs.items():
            yield Row(work, ours, "earlier build", [self.earlier, *ours[1:]])

    def invalid_rows(self) -> Iterator[Row]:
        """A checked "invalid", beside the mended document and beside one of a tenth of the size."""
        docbook, gpx = self.real / "docbook/docbook.rng", self.real / "gpx/gpx.xsd"
        shapes = [
            ("paras", 100_000, docbook),
            ("nested", 10_000, docbook),
            ("docbook", 10, docbook),
            ("gpx", 10, gpx),
        ]
        for shape, size, schema in shapes:
            work = f"`grow-xml {shape} {size} bad`"
            ours = self.validate(schema, self.grown("grow-xml", shape, str(size), "bad"))
            mended = self.validate(schema, self.grown("grow-xml", shape, str(size)))
            tenth = self.validate(schema, self.grown("grow-xml", shape, str(size // 10), "bad"))
            yield Row(work, ours, "mended", mended, status=1)
            yield Row(work, ours, "a tenth", tenth, status=1)

    def summing(self, count: int) -> Command:
        goal = f"⟨while i do (s := s + i; i := i + -1), i ↦ {count}, s ↦ 0, ∅⟩ ⇓ ?σ"
        return [self.gentzen, "prove", "imp", goal, "--quiet"]

    def imp_rows(self) -> Iterator[Row]:
        peers = self.shared / "peers"
        yield Row(
            "IMP, sum to 100,000",
            self.summing(100_000),
            "Prolog",
            ["swipl", "-O", peers / "imp.pl", "100000"],
        )
        yield Row("IMP, sum to 1,000", self.summing(1000), "Redex", ["racket", peers / "imp.rkt", "1000"])

    def system_rows(self) -> Iterator[Row]:
        here, term = ROOT / "benches", typable_term(random.Random(1), 10_000, "x")
        goals, terms = self.scratch / "term.goals", self.scratch / "term.txt"
        goals.write_text(f"∅ ⊢ λf. λg. λx. {term[0]} : ?τ\n", encoding="utf-8")
        terms.write_text(f"lam(f, lam(g, lam(x, {term[1]}))).\n", encoding="utf-8")
        yield Row(
            "the type of a 10,000-node term",
            [self.gentzen, "prove", here / "curry.rules", "--goals", goals],
            "Prolog",
            ["swipl", "-O", here / "curry.pl", terms],
        )
        countdown = "(λf. f f) (λf. λi. if0 i then 0 else f f (i - 1)) 2499 ⟶* ?v"
        yield Row(
            "10,000 reductions under contexts",
            [self.gentzen, "prove", "callcc", countdown, "--quiet"],
            "Redex",
            ["racket", here / "callcc.rkt", "2499"],
        )

    def own_rows(self) -> Iterator[Row]:
        (docbook, chapter), saved = self.largest_documents()["docbook"], self.scratch / "saved.json"
        saving = self.validate(docbook, chapter, "--save", saved)
        self.unmade[saved] = partial(subprocess.run, saving, check=True, capture_output=True)
        yield Row("check of the DocBook chapter", [self.gentzen, "check", saved], "validate --save", saving)
        before, end_tag, after = chapter.read_bytes().rpartition(b"</para>")
        broken = self.scratch / "broken.xml"
        broken.write_bytes(before + b"<pare/>" + end_tag + after)
        yield Row(
            "one mistake in that chapter",
            self.validate(docbook, broken),
            "mended",
            self.validate(docbook, chapter),
            status=1,
        )
        many = self.validate(docbook, *[self.grown("grow-xml", "paras", "1000")] * 200)
        yield Row(
            "200 documents on two cores",
            ["taskset", "-c", "0,1", *many],
            "one core",
            ["taskset", "-c", "0", *many],
        )
        cases: Command = [self.gentzen, "test", ROOT / "specs"]
        yield Row("gentzen test specs", cases, "one core", ["taskset", "-c", "0", *cases])


def typable_term(chance: random.Random, nodes: int, name: str) -> tuple[str, str]:
    """A term of about this size over `f`, `g` and `name`, in Gentzen's notation and in Prolog's."""
    if nodes < 4:
        return name, f"var({name})"
    left = chance.randrange(nodes // 4, 3 * nodes // 4)
    argument = typable_term(chance, left, name)
    if chance.random() < 0.5:
        other = typable_term(chance, nodes - left - 5, name)
        return (
            f"g (f ({argument[0]})) ({other[0]})",
            f"app(app(var(g), app(var(f), {argument[1]})), {other[1]})",
        )
    bound = f"y{chance.randrange(5)}"
    body = typable_term(chance, nodes - left - 2, bound)
    return f"(λ{bound}. {body[0]}) ({argument[0]})", f"app(lam({bound}, {body[1]}), {argument[1]})"


@dataclass
class Cost:
    seconds: float
    processor: float
    megabytes: float
    status: int

    @staticmethod
    def of(command: Command) -> "Cost":
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        seconds, processor = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
        return Cost(seconds, processor, usage.ru_maxrss / 1024, os.waitstatus_to_exitcode(status))

    @staticmethod
    def least(runs: tuple["Cost", ...]) -> "Cost":
        seconds, processor = min(run.seconds for run in runs), min(run.processor for run in runs)
        return Cost(seconds, processor, runs[0].megabytes, runs[0].status)

    def __str__(self) -> str:
        return f"{self.processor:.3f} s, {self.megabytes:.0f} MB"


def measure(row: Row, runs: int) -> str:
    # In turns, so that a change in the machine's load falls on both.
    turns = [(Cost.of(row.ours), Cost.of(row.theirs)) for _ in range(runs)]
    ours, theirs = map(Cost.least, zip(*turns, strict=True))
    if ours.status != row.status:
        return f"| {row.work} | exits with {ours.status} | | | | |"
    return (
        f"| {row.work} | {ours} | {row.peer}: {theirs} | {ours.seconds / theirs.seconds:.2g}× "
        f"| {ours.processor / theirs.processor:.2g}× | {ours.megabytes / theirs.megabytes:.2g}× |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", type=Path, default=ROOT / "target/release/gentzen")
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared")
    parser.add_argument("--earlier", type=Path, metavar="BIN", help="add rows beside this build")
    parser.add_argument("--runs", type=int, default=3, help="runs of each command, of which the best counts")
    parser.add_argument("--only", default="", metavar="TEXT", help="only the rows whose work has this text")
    arguments = parser.parse_args()
    print("| Work | Gentzen | Peer | Time | CPU | Memory |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.bin.resolve(), arguments.shared.resolve(), Path(scratch), arguments.earlier)
        kinds = [bench.real_rows, bench.grown_rows, bench.shape_rows, bench.invalid_rows]
        kinds += [bench.imp_rows, bench.system_rows, bench.own_rows, bench.earlier_rows]
        for rows in (kind() for kind in kinds):
            for row in (row for row in rows if arguments.only in row.work):
                bench.make_inputs(row.ours + row.theirs)
                print(measure(row, arguments.runs), flush=True)


if __name__ == "__main__":
    main()
