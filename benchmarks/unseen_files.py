"""Scores the reader on a folder of files whose right readings were written down beforehand.

    python -m benchmarks.unseen_files FOLDER [--list]

FOLDER holds the files and `truth.jsonl`, with a line `{"file": …, "readings": […]}` for each.
Any of a file's readings counts as right. A reading has a `shape`, and by shape:

- `crosstab`: `n`, the total of the counts; `by`, the heading of a tasting's products
- `long`: `count`, the heading of the counts; `n`; `variables`, the columns that may be crossed
- `cases`: `lines`; `weight`; `not_variables`, the columns that must stay out of the analysis
"""

import json
import math
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ca_core.data.cases import Cases
from ca_io.reader import ParsedFile, ReadError, ReadOptions, read_file

# A long table loses the lines that have a blank in a crossed column.
_LEAST_SHARE_KEPT = 0.8


class Outcome(NamedTuple):
    file: str
    right: bool
    offered: bool
    asked: bool  # or refused
    says: str


def is_right(read: ParsedFile, truth: Mapping[str, Any]) -> bool:
    options, table, cases = read.options, read.table, read.dataset.data
    if truth["shape"] == "crosstab":
        is_table = options.shape == "crosstab"
        if "by" in truth:  # stacked blocks have no heading for the product
            is_table = bool({truth["by"], "product"} & {*table.variables}) and not read.is_survey
        return is_table and math.isclose(table.n, truth["n"], rel_tol=1e-5)
    counted_by = _tidy(truth.get("count") or truth.get("weight") or "")
    if options.shape != truth["shape"] or (options.count or "") != counted_by:
        return False
    if truth["shape"] == "long":
        is_whole = _LEAST_SHARE_KEPT * truth["n"] <= table.n <= truth["n"] * (1 + 1e-5)
        return is_whole and {*table.variables} <= {*map(_tidy, truth["variables"])}
    assert isinstance(cases, Cases)
    used = cases.questions if read.is_survey else table.variables
    return len(cases) == truth["lines"] and not {*used} & {*map(_tidy, truth["not_variables"])}


def _tidy(heading: str) -> str:
    return " ".join(heading.split())


def outcome(path: Path, truths: list[Mapping[str, Any]]) -> Outcome:
    """The file is read as the page reads it."""

    def read(change: Mapping[str, Any]) -> ParsedFile:
        return read_file(path, ReadOptions.model_validate({"survey": "auto", **change}))

    def gives_truth(change: Mapping[str, Any]) -> bool:
        try:
            return any(is_right(read(change), truth) for truth in truths)
        except ReadError:
            return False

    try:
        first = read({})
    except ReadError as error:
        is_offered = any(gives_truth(change) for _, change in error.offers)
        return Outcome(path.name, False, is_offered, True, str(error))
    right = any(is_right(first, truth) for truth in truths)
    offered = right or any(gives_truth(other.options) for other in first.readings[1:])
    return Outcome(path.name, right, offered, not first.sure, first.summary)


def main(folder: Path, *, listed: bool) -> None:
    entries = map(json.loads, (folder / "truth.jsonl").read_text("utf-8").splitlines())
    outcomes = [outcome(folder / entry["file"], entry["readings"]) for entry in entries]
    for x in outcomes if listed else ():
        if x.asked or not x.right:
            verdict = "right" if x.right else "offered" if x.offered else "wrong"
            print(f"{x.file}: {verdict}, {'asked' if x.asked else 'sure'}. {x.says}")
    right = [x for x in outcomes if x.right]
    for name, some, of in (
        ("Right at once", right, outcomes),
        ("Right or offered", [x for x in outcomes if x.offered], outcomes),
        ("Wrong while sure", [x for x in outcomes if not (x.right or x.asked)], outcomes),
        ("Right, but interrupted", [x for x in right if x.asked], right),
    ):
        print(f"{name}: {len(some)} of {len(of)} ({len(some) / len(of):.0%})")


if __name__ == "__main__":
    main(Path(sys.argv[1]), listed="--list" in sys.argv)
