"""Graves that seriate, with dates that may have nothing to do with their order."""

from functools import partial

import numpy as np

from benchmarks.calibration.claims import claim_kinds
from benchmarks.calibration.claims.scene import Scene, Study
from ca_core import Table
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from ca_core.inference.rank_agreement import rank_correlation
from ca_core.two_way.ordering import order_table
from ca_core.types import Array
from ca_study.findings.claims import Claim
from ca_study.methods.order.date_findings import DateAgreement

_GRAVES, _TYPES, _FACTS = 24, 14, 6


def graves(rng: np.random.Generator, times: Array) -> Table:
    """Presences of types that are each in fashion for a while, so that some rows are alike."""
    peaks = np.linspace(0, 1, _TYPES)
    distances = np.abs(times[:, None] - peaks)
    found = rng.random(distances.shape) < np.exp(-0.5 * (distances / 0.12) ** 2)
    found[np.arange(len(times)), distances.argmin(axis=1)] = True
    return Table(1.0 * found[:, found.any(axis=0)], variables=["grave", "type"])


def _study(table: Table, facts: dict[str, Array], **settings: str) -> Study:
    columns = tuple(Annotation(*fact) for fact in facts.items())
    dataset = Dataset(table, "counts", annotations=(Annotations("grave", table.rows, columns),))
    return Study(dataset, {"method": "seriation", **settings})


def _dated(step: int, rng: np.random.Generator, has_effect: bool) -> Study:
    """The file is sorted by date. Dates are rounded to `step` years, and a third are missing."""
    years = np.sort(rng.random(_GRAVES))
    table = graves(rng, years if has_effect else rng.permutation(years))
    dates = step * np.round((500 - 300 * years) / step)
    return _study(table, {"date BC": np.where(rng.random(_GRAVES) < 1 / 3, np.nan, dates)})


def _picked(rng: np.random.Generator, has_effect: bool) -> Study:
    """The user tries every fact, and keeps the one that fits best."""
    times = rng.random(_GRAVES)
    table, facts = graves(rng, times), {f"fact {k}": rng.random(_GRAVES) for k in range(_FACTS)}
    facts["fact 0"] += 2 * has_effect * times
    scores = order_table(table).row_scores
    best = max(facts, key=lambda name: abs(rank_correlation(scores, facts[name])))
    return _study(table, facts, date_by=best)


def _of_the_table() -> dict[type[Claim], None]:
    """The graves do seriate, so the method's other claims are true."""
    package = DateAgreement.__module__.rpartition(".")[0]
    kinds = [x for x in claim_kinds() if x.__module__.startswith(package)]
    return {x: None for x in kinds if x is not DateAgreement}


SCENES = [
    Scene("dates, close together and some missing", partial(_dated, 25), _of_the_table()),
    Scene("dates, in three or four phases", partial(_dated, 100), _of_the_table()),
    Scene("dates, picked because they fit", _picked, _of_the_table()),
]
