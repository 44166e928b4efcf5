"""The files and settings of `benchmarks.slowest`, most of them near a limit in `compute/sizes`."""

import io
import re
import zipfile
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ca_io.examples import example_file
from tests.support import ROOT, as_csv, structured_counts

File: TypeAlias = tuple[str, bytes]


class Scene(NamedTuple):
    name: str
    files: Callable[[int], list[File]]  # by seed: a table, and any that are added to it
    settings: Mapping[str, Mapping[str, Any]]
    point: str = "row: site 2"


def _tables(rows: int, columns: int, seed: int, waves: int = 1) -> list[File]:
    rng, means = np.random.default_rng(seed), structured_counts(0, rows, columns, 5)
    return [(f"wave {k + 1}.csv", as_csv(1 + rng.poisson(means))) for k in range(waves)]


def _square(size: int, seed: int) -> list[File]:
    places = [f"site {k + 1}" for k in range(size)]
    return [("moves.csv", as_csv(structured_counts(seed, size, size), places, places))]


def _with_facts(rows: int, columns: int, seed: int) -> list[File]:
    facts = np.random.default_rng(seed).normal(size=(rows, len(_FACTS))).round(3)
    return [*_tables(rows, columns, seed), ("facts.csv", as_csv(facts, columns=_FACTS))]


def _survey(people: int, questions: int, seed: int) -> list[File]:
    rng = np.random.default_rng(seed)
    leanings = rng.normal(size=(people, 3))[:, np.arange(questions) % 3]
    codes = np.digitize(leanings + rng.normal(size=leanings.shape), [-1.5, -0.5, 0.5, 1.5])
    answers = np.array(["no", "few", "some", "most", "all"])[codes].tolist()
    lines = [[f"q{k + 1}" for k in range(questions)], *answers]
    return [("survey.csv", "\n".join(map(",".join, lines)).encode())]


def _speeches(most_bytes: int, seed: int) -> list[File]:
    packed = io.BytesIO()
    source = ROOT / "ca_io" / "examples" / example_file("inaugural")
    with zipfile.ZipFile(source) as speeches, zipfile.ZipFile(packed, "w") as archive:
        for name in [x for x in speeches.namelist() if x.endswith(".txt")][seed:]:
            if (most_bytes := most_bytes - len(text := speeches.read(name))) > 0:
                archive.writestr(name, text)
    return [("speeches.zip", packed.getvalue())]


def _open_answers(people: int, seed: int) -> list[File]:
    with zipfile.ZipFile(io.BytesIO(_speeches(500_000, 0)[0][1])) as speeches:
        words = re.findall(rb"[a-z]+", b" ".join(map(speeches.read, speeches.namelist())))
    starts = np.random.default_rng(seed).integers(len(words) - 15, size=people)
    answers = [b"why", *(b" ".join(words[k : k + 15]) for k in starts)]
    lines = zip(_survey(people, 6, seed)[0][1].splitlines(), answers, strict=True)
    return [("survey.csv", b"\n".join(map(b",".join, lines)))]


def _workbook(rows: int, columns: int, seed: int) -> list[File]:
    packed = io.BytesIO()
    frame = pd.read_csv(io.BytesIO(_tables(rows, columns, seed)[0][1]), index_col=0)
    frame.to_excel(packed, engine="xlsxwriter")
    return [("table.xlsx", packed.getvalue())]


def _of(*methods: str, **settings: Any) -> dict[str, dict[str, Any]]:
    return {method: {"method": method, **settings} for method in methods}


_FACTS = [f"fact {k + 1}" for k in range(50)]
_TESTED = {"regions": True, "axes_test": True, "clusters": "both"}
_TWO_WAY = _of("seriation", "dca") | _of("taxicab", "nsca", "ca", **_TESTED)
_WAVES = _of("matched", "ca3", "nsca3", "waves", regions=True)
_ARROWS = _of("cca", constraints=_FACTS[:12], forward_selection=True) | {
    "50 arrows": {"method": "ca", "arrows": _FACTS}
}
_SURVEY = _of("mca", regions=True, segments="auto", group_by=["q1"])
_WORDS = {"words": {"regions": True, "suggest_phrases": True}}
_ANSWERS = {"words": {"method": "ca", "text": "why", "pooled_by": "q1"}}

USUAL = (
    Scene("table 60 × 25", partial(_tables, 60, 25), _TWO_WAY),
    Scene("facts 1,000 × 18", partial(_with_facts, 1000, 18), _ARROWS),
    Scene("waves 30 × 15 × 2", partial(_tables, 30, 15, waves=2), _WAVES),
    Scene("square 40", partial(_square, 40), _of("square", regions=True)),
    Scene("survey 3,000 × 20", partial(_survey, 3000, 20), _SURVEY, "q1: no"),
    Scene("texts 0.5 MB", partial(_speeches, 500_000), _WORDS, "word: peace"),
)
LARGER = (
    Scene("table 190 × 100", partial(_tables, 190, 100), _TWO_WAY),
    Scene("table 1,000 × 490", partial(_tables, 1000, 490), _of("seriation", "dca", "nsca", "ca")),
    Scene("table 2,000 × 600", partial(_tables, 2000, 600), {"β = 0.5": {"beta": 0.5}}),
    Scene("table 60,000 × 8", partial(_tables, 60_000, 8), _of("ca")),
    Scene("facts 4,900 × 30", partial(_with_facts, 4900, 30), _ARROWS),
    Scene("waves 100 × 30 × 6", partial(_tables, 100, 30, waves=6), _of("ca3", "waves")),
    Scene("waves 500 × 200 × 2", partial(_tables, 500, 200, waves=2), _of("matched", "waves")),
    Scene("workbook 2,000 × 130", partial(_workbook, 2000, 130), _of("ca")),
    Scene("answers 25,000", partial(_open_answers, 25_000), _ANSWERS, "word: peace"),
    Scene("answers 150,000", partial(_open_answers, 150_000), _ANSWERS, "word: peace"),
    Scene("square 400", partial(_square, 400), _of("square")),
    Scene("survey 15,000 × 60", partial(_survey, 15_000, 60), _SURVEY, "q1: no"),
    Scene("survey 200,000 × 20", partial(_survey, 200_000, 20), _SURVEY, "q1: no"),
)
