"""The server's reply to a change of display or of β, and `analyse` beside the fit."""

import gc
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np
from dash import no_update
from plotly.io.json import to_json_plotly

from benchmarks.timing import best_seconds, report
from ca_core import Table, correspondence
from ca_core.data.dataset import Dataset
from ca_core.types import Array
from ca_host.config import Config
from ca_host.store import Store
from ca_study import analyse
from ca_study.settings import Settings
from ca_study.storage.opening import open_study
from ca_study.storage.origin import StoredStudy
from ca_study.storage.repository import Repository
from ca_study.study import Study
from callbacks.rendering import page_of
from callbacks.updates import difference
from tests.support import structured_counts

_SIZES = ((2000, 500), (2000, 2400))
_CHANGES = (
    {"flip_x": True},
    {"flip_y": True},
    {"size_by_mass": True},
    {"fade": True},
    {"selected": ["row: row 7"]},
    {"min_cos2": 0.1},
    {"names": {"row: row 7": "seven"}},
)
# The first goes furthest from β = 1, which is the slowest change that there is.
_BETAS = (2.9, 0.5, 0.8, 1.3, 2.0)


def _replies(counts: Array, changes: Sequence[dict[str, Any]]) -> list[float]:
    """The callback's work for each change, none of which it has seen, until its reply is ready."""
    with tempfile.TemporaryDirectory() as folder:
        repository = Repository(Store(Config(data_dir=Path(folder))))
        study = Study("large", Dataset.of(Table(counts)), Settings())
        reference, shown = repository.save(StoredStudy(study)), {}

        def answer(settings: dict[str, Any]) -> float:
            start = perf_counter()
            sent = {"table": reference, "settings": settings}
            drawn, facts = page_of(open_study(repository, sent), repository.scheduler())
            reply = {x.region: difference(x, shown.get(x.region)) for x in drawn}
            shown.update((x.region, x.marks) for x in drawn)
            to_json_plotly({name: x for name, x in reply.items() if x is not no_update})
            assert not facts["pending"]
            return perf_counter() - start

        answer({})
        gc.collect()
        gc.freeze()  # as a worker of the server does
        return [answer(settings) for settings in changes]


def _one_table(counts: Array) -> Any:
    return analyse(Table(counts)).tables["row_coordinates"]


def _fit(counts: Array) -> Any:
    return correspondence(Table(counts), axes=10)


def change_of_beta() -> None:
    counts = structured_counts(0, *_SIZES[1])
    for name, more in (("", {}), (", centred", {"centred": True})):
        seconds = _replies(counts, [{"beta": beta, **more} for beta in _BETAS])
        figure = f"median {median(seconds):.2f} s, slowest {max(seconds):.2f} s"
        report(f"A change of β, 2,000 × 2,400{name}", figure, "0.7 s", max(seconds) <= 0.7)
    noise = np.random.default_rng(0).poisson(20, _SIZES[1])
    (slow,) = _replies(noise, [{"beta": 0.5}])
    report("β = ½ on noise of that size, which has no clear axes", f"{slow:.2f} s")


def main() -> None:
    change_of_beta()
    for rows, columns in _SIZES:
        counts, size = structured_counts(0, rows, columns), f"{rows:,} × {columns:,}"
        seconds = _replies(counts, _CHANGES)
        figure = f"median {1000 * median(seconds):.0f} ms, slowest {1000 * max(seconds):.0f} ms"
        report(f"A change of display, {size}", figure, "50 ms", max(seconds) < 0.05)
        whole, fit = (best_seconds(partial(work, counts)) for work in (_one_table, _fit))
        figure = f"{whole / fit:.2f}× the fit's {1000 * fit:.0f} ms"
        report(f"analyse() and one table, {size}", figure, "2×", whole <= 2 * fit)
