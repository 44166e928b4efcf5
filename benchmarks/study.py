"""What a study adds to the mathematics: a change of display, and `analyse` beside the fit."""

import gc
import tempfile
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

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
from ca_study.storage.repository import Repository, StoredStudy
from ca_study.study import Study
from callbacks.updates import update
from callbacks.viewing import view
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


def _change_of_display(counts: Array) -> list[float]:
    """The callback's work for each change, none of which it has seen, until its reply is ready."""
    with tempfile.TemporaryDirectory() as folder:
        repository = Repository(Store(Config(data_dir=Path(folder))))
        study = Study("large", Dataset.of(Table(counts)), Settings())
        reference, shown = repository.keep(StoredStudy(study)), {}

        def answer(settings: dict[str, Any]) -> float:
            start = perf_counter()
            contents, facts = view(repository, {"table": reference, "settings": settings})
            reply = {}
            for region, children in contents.items():
                reply[str(region)], shown[region] = update(children, shown.get(region))
            to_json_plotly({name: x for name, x in reply.items() if x is not no_update})
            assert not facts["pending"]
            return perf_counter() - start

        answer({})
        gc.collect()
        gc.freeze()  # as a worker of the server does
        return [answer(settings) for settings in _CHANGES]


def _one_table(counts: Array) -> Any:
    return analyse(Table(counts)).tables["row_coordinates"]


def _fit(counts: Array) -> Any:
    return correspondence(Table(counts), axes=10)


def main() -> None:
    for rows, columns in _SIZES:
        counts, size = structured_counts(0, rows, columns), f"{rows:,} × {columns:,}"
        seconds = _change_of_display(counts)
        figure = f"median {1000 * median(seconds):.0f} ms, slowest {1000 * max(seconds):.0f} ms"
        report(f"A change of display, {size}", figure, "50 ms", max(seconds) < 0.05)
        whole, fit = (best_seconds(partial(work, counts)) for work in (_one_table, _fit))
        figure = f"{whole / fit:.2f}× the fit's {1000 * fit:.0f} ms"
        report(f"analyse() and one table, {size}", figure, "2×", whole <= 2 * fit)
