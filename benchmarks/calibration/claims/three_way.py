"""A response and two related predictors, analysed whole or summed over the second predictor."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.calibration.claims.scene import Scene, Study
from ca_core import Table
from ca_core.types import Array
from ca_study.findings.association import Association
from ca_study.findings.cells import StrongestCells
from ca_study.findings.claims import Claim
from ca_study.findings.prediction import Prediction
from ca_study.findings.summed import LinkFadesWithin
from ca_study.methods.three_way.findings import OverallDependence
from ca_study.methods.three_way.terms import LinkedPairs, OwnEffects

_VARIABLES = ["y", "x", "z"]
_CLUSTERS = 40


class Terms(NamedTuple):
    """The sizes of a log-linear model's terms."""

    yx: float = 0.0
    yz: float = 0.0
    xz: float = 0.0
    yxz: float = 0.0


def shares(shape: tuple[int, ...], terms: Terms) -> Array:
    """With uneven margins, and scores from −1 to 1 along each variable."""
    y, x, z = np.ix_(*(np.linspace(-1, 1, size) for size in shape))
    logs = 0.5 * y + 0.3 * x + terms.yx * y * x + terms.yz * y * z + terms.xz * x * z
    cells = np.exp(logs + terms.yxz * y * x * z)
    return cells / cells.sum()


def _respondents(rng: np.random.Generator, cells: Array, n: int, sampling: str) -> Study:
    """Weights follow z. Within a cluster, people often give the same answers."""
    drawn = rng.choice(cells.size, n, p=cells.ravel())
    cluster = np.arange(n) % _CLUSTERS
    if sampling == "clustered":
        drawn = np.where(rng.random(n) < 0.3, drawn[cluster], drawn)
    codes = np.unravel_index(drawn, cells.shape)
    frame = pd.DataFrame(
        {x: [f"{x}{k}" for k in way] for x, way in zip(_VARIABLES, codes, strict=True)}
    )
    if sampling == "clustered":
        return Study(frame.assign(psu=cluster), {"crossed": _VARIABLES, "sampling_cluster": "psu"})
    weights = rng.lognormal(0, 0.6, n) * (1 + codes[2])
    return Study(frame.assign(w=weights), {"crossed": _VARIABLES, "weight": "w"})


def _draw(
    method: str,
    shape: tuple[int, ...],
    n: int,
    sampling: str,
    terms: tuple[Terms, Terms],
    rng: np.random.Generator,
    has_effect: bool,
) -> Study:
    cells = shares(shape, terms[has_effect])
    settings: dict[str, Any] = {"method": method}
    if method.endswith("3"):
        settings["ranks"] = [1, 1, 1]  # the quickest, and no claim depends on the ranks
    if sampling == "counts":
        counts = rng.multinomial(n, cells.ravel()).reshape(shape)
        return Study(Table(counts, variables=_VARIABLES), settings)
    frame, design = _respondents(rng, cells, n, sampling)
    return Study(frame, {**settings, **design})


def _scenes(
    method: str,
    title: str,
    shape: tuple[int, ...],
    terms: tuple[Terms, Terms],
    true: Mapping[type[Claim], Any],
) -> list[Scene]:
    """`terms` are those without the effect, and with it."""
    samples = [("counts", 2000), ("counts", 200), ("weighted", 1000), ("clustered", 1000)]
    return [
        Scene(
            f"{method}, {title}, {n:,} cases ({sampling})",
            partial(_draw, method, shape, n, sampling, terms),
            true,
        )
        for sampling, n in samples
    ]


SCENES = [
    *_scenes("ca3", "three unrelated", (4, 3, 3), (Terms(), Terms(yx=0.5, yxz=0.6)), {}),
    *_scenes(
        "ca3",
        "one linked pair",
        (4, 3, 3),
        (Terms(xz=1), Terms(0.5, 0, 1, 0.6)),
        {OverallDependence: None, LinkedPairs: ["x × z"]},
    ),
    *_scenes("nsca3", "related idle predictors", (4, 3, 3), (Terms(xz=1), Terms(0.5, 0, 1)), {}),
    *_scenes(
        "nsca3",
        "an idle predictor related to a real one",
        (4, 3, 3),
        (Terms(0, 0.8, 1), Terms(0.5, 0.8, 1, 0.6)),
        {Prediction: None, OwnEffects: ["z"]},
    ),
    *_scenes(
        "ca",
        "summed over the cause of just under half of the link",
        (2, 2, 4),
        (Terms(0.32, 0.8, 0.8), Terms(0, 0.8, 0.8)),
        {Association: None, StrongestCells: None},
    ),
    *_scenes(
        "ca",
        "summed over the whole cause of the link",
        (2, 2, 4),
        (Terms(0, 1, 1), Terms(-0.25, 1.5, 1.5)),
        {Association: None, StrongestCells: None, LinkFadesWithin: None},
    ),
    *_scenes(
        "nsca",
        "summed with no link at all",
        (3, 3, 4),
        (Terms(0, 1), Terms(yxz=0.7)),
        {},
    ),
]
