"""Weighted samples drawn in clusters and strata, for every method that crosses questions."""

from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.calibration.claims.respondents import METHODS, SHARES
from benchmarks.calibration.claims.scene import Scene, Study
from ca_core.types import Array

LABELS = np.array(["north", "east", "south", "west", "centre"], object)
_CASES = 1_200
# The Dirichlet's concentration: two people of a cluster agree with a correlation of 1/21.
_ALIKE = 20


class Design(NamedTuple):
    title: str
    strata: int
    clusters: int  # in each stratum

    @property
    def roles(self) -> dict[str, str | None]:
        return {
            "weight": "weight",
            "sampling_cluster": "psu" if self.strata * self.clusters < _CASES else None,
            "sampling_stratum": "stratum" if self.strata > 1 else None,
        }


DESIGNS = (
    Design("5 clusters (4 df)", 1, 5),
    Design("4 strata of 2 clusters (4 df)", 4, 2),
    Design("15 strata of 2 clusters (15 df)", 15, 2),
    Design("10 strata of 4 clusters (30 df)", 10, 4),
    Design("6 strata without clusters", 6, _CASES // 6),
)


def sampled(design: Design, rng: np.random.Generator, effect: float) -> pd.DataFrame:
    """The strata lean either way on q1. In `effect` of the cases, q2 follows from q1 and q3."""
    count = design.strata * design.clusters
    cluster = rng.choice(count, _CASES, p=rng.dirichlet(np.full(count, 10)))
    if count == _CASES:
        cluster = np.arange(_CASES)
    stratum = np.arange(count) // design.clusters
    lean = np.linspace(-0.1, 0.1, design.strata) * (design.strata > 1)
    first = np.tile(SHARES["q1"], (count, 1))
    first[:, :2] += np.outer(lean[stratum], [1, -1])
    # Each cluster has its own table of the crossed questions, so that links cluster too.
    joint = np.einsum("gi,j,k->gijk", first, SHARES["q2"], SHARES["q3"])
    cells = _answers(joint.reshape(count, -1), cluster, rng)
    codes = dict(zip(SHARES, np.unravel_index(cells, joint.shape[1:]), strict=False))
    for name in ("q4", "q5"):
        codes[name] = _answers(np.tile(SHARES[name], (count, 1)), cluster, rng)
    follows = rng.random(_CASES) < effect
    codes["q2"] = np.where(follows, (codes["q1"] + 2 * codes["q3"]) % 5, codes["q2"])
    weight = rng.lognormal(0, 0.3, count)[cluster] * rng.lognormal(0, 0.4, _CASES)
    columns = {"weight": weight, "psu": cluster, "stratum": stratum[cluster]}
    return pd.DataFrame({name: LABELS[x] for name, x in codes.items()} | columns)


def _answers(means: Array, cluster: Array, rng: np.random.Generator) -> Array:
    own = rng.gamma(_ALIKE * means)
    bounds = (own / own.sum(axis=1, keepdims=True)).cumsum(axis=1)[cluster, :-1]
    return (rng.random((len(cluster), 1)) > bounds).sum(axis=1)


def _study(method: str, design: Design, rng: np.random.Generator, has_effect: bool) -> Study:
    frame = sampled(design, rng, 0.3 * has_effect)
    return Study(frame, {"method": method, **METHODS[method], **design.roles})


SCENES = [
    Scene(f"{method}, a design of {design.title}", partial(_study, method, design))
    for method, design in product(METHODS, DESIGNS)
]
