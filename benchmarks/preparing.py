"""Recoding a large survey, and listing its questions, in processor time."""

import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.timing import report
from ca_core.data.annotations import Annotation
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_study.compute.scheduler import Scheduler
from ca_study.prepare.crossing import prepared_dataset
from ca_study.settings import validate
from layouts.page.listed import Listed
from layouts.page.question_list import survey_questions

_RECIPE = {
    "merged": {"q1": {"agree": ["a", "b"]}},
    "category_order": {"q2": ["e", "d"]},
    "bands": {"age": 4},
    "filters": {"q3": ["a", "b", "c", "d"]},
}


def _survey(cases: int, questions: int) -> Dataset:
    rng = np.random.default_rng(0)
    codes = rng.integers(-1, 5, (questions, cases), np.int8)
    numbers = (
        Annotation("age", rng.integers(18, 90, cases).astype(float)),
        Annotation("w", rng.gamma(8, 1 / 8, cases)),
    )
    names = tuple(f"q{k}" for k in range(questions))
    data = Cases(names, (tuple("abcde"),) * questions, codes, numbers=numbers)
    return Dataset(data, "counts").with_digest("survey")


def _measured(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds, and the most megabytes that it asked for."""
    tracemalloc.start()
    start = time.process_time()
    work()
    seconds, peak = time.process_time() - start, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def _one_size(cases: int, questions: int, most_seconds: float | None) -> None:
    dataset, scheduler = _survey(cases, questions), Scheduler()

    def show(values: dict[str, Any]) -> Callable[[], object]:
        settings = validate(values | {"method": "mca"})
        return lambda: survey_questions(
            Listed(dataset, prepared_dataset(dataset, settings, scheduler), settings, scheduler)
        )

    weighted = _RECIPE | {"weight": "w"}
    steps = {
        "list the questions": show({}),
        "merge, order, cut and filter": show(_RECIPE),
        "choose a weight": show(weighted),
        "choose other questions": show(weighted | {"questions": ["q1", "q2", "age"]}),
    }
    for work, step in steps.items():
        seconds, megabytes = _measured(step)
        target = (f"under {most_seconds:g} s", seconds < most_seconds) if most_seconds else ()
        figure = f"{seconds:.3f} s, {megabytes:.0f} MB"
        report(f"{cases:,} × {questions}: {work}", figure, *target)


def main() -> None:
    _one_size(100_000, 30, 1.0)
    _one_size(1_000_000, 100, None)
