"""Banner tables, whose breakdowns are of the same people and are related to each other."""

from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from benchmarks.calibration.claims.scene import Scene, Study
from ca_core.types import Array
from ca_io.options import ReadOptions
from ca_study.findings.breakdowns import BreakdownsDiffer
from ca_study.findings.cells import StrongestCells
from ca_study.intake.loading import File, load

GROUPS = {
    "Gender": ("Men", "Women"),
    "Age": ("Young", "Middle", "Old"),
    "Life stage": ("Single", "Family", "Empty nest"),
    "Region": ("North", "South", "East", "Islands"),
}
ANSWERS = ("Acme", "Bolt", "Crest", "Dyno", "Echo", "Flux")
KINDS = ("counts", "percentages", "weighted counts", "several answers")
_SHARES = np.array([0.33, 0.25, 0.2, 0.12, 0.07, 0.03])
_HALO = 0.5


class People(NamedTuple):
    groups: Array  # of shape (breakdowns, people)
    gave: Array  # of shape (answers, people)
    weights: Array


def draw_people(kind: str, rng: np.random.Generator, effect: float, size: int = 600) -> People:
    """Life stage mostly follows age. The effect raises the first answer among the young."""
    age = rng.choice(3, size, p=[0.2, 0.35, 0.45])
    stage = np.where(rng.random(size) < 0.8, age, rng.integers(3, size=size))
    region = rng.choice(4, size, p=[0.45, 0.3, 0.2, 0.05])
    groups = np.array([rng.integers(2, size=size), age, stage, region])
    shares = np.tile(_SHARES[:, None], size)
    shares[0] *= 1 + effect * (age == 0)
    if kind == "several answers":
        liking = np.sqrt(_HALO) * rng.normal(size=size)
        gave = liking + np.sqrt(1 - _HALO) * rng.normal(size=shares.shape) < ndtri(1.5 * shares)
    else:
        chosen = (rng.random(size) > np.cumsum(shares / shares.sum(axis=0), axis=0)).sum(axis=0)
        gave = np.arange(len(ANSWERS))[:, None] == chosen
    weights = np.ones(size)
    if kind == "weighted counts":  # to targets for age and gender
        weights = np.array([1.8, 1, 0.65])[age] * np.array([1.2, 0.8])[groups[0]]
    return People(groups, gave, weights * size / weights.sum())


def banner_file(people: People, kind: str) -> File:
    groups, gave, weights = people
    members = [
        own == k for own, x in zip(groups, GROUPS.values(), strict=True) for k in range(len(x))
    ]
    inside = np.array([np.ones(len(weights)), *members])
    bases, cells = inside @ weights, (gave * weights) @ inside.T
    lines = [
        ["", "", *(name * (k == 0) for name, x in GROUPS.items() for k in range(len(x)))],
        ["", "Total", *(label for x in GROUPS.values() for label in x)],
    ]
    named = {"Base": bases}
    if kind == "weighted counts":
        named = {"Unweighted base": inside.sum(axis=1), "Weighted base": bases}
    lines += [[name, *map("{:.0f}".format, line)] for name, line in named.items()]
    spell, cells = ("{:.0%}", cells / bases) if kind == "percentages" else ("{:.0f}", cells)
    lines += [[name, *map(spell.format, line)] for name, line in zip(ANSWERS, cells, strict=True)]
    return File("banner.csv", "\n".join(map(",".join, lines)).encode(), ReadOptions())


def _study(
    method: str, kind: str, real: float, rng: np.random.Generator, has_effect: bool
) -> Study:
    file = banner_file(draw_people(kind, rng, real or 1.5 * has_effect), kind)
    return Study(load([file]).study.dataset, {"method": method})


_BY_AGE = [f"{answer} × {x}" for answer in ANSWERS for x in GROUPS["Age"] + GROUPS["Life stage"]]

SCENES = [
    Scene(f"{method}, a banner of {kind}", partial(_study, method, kind, 0))
    for method, kind in [*product(["ca"], KINDS), ("nsca", "counts"), ("taxicab", "percentages")]
] + [
    Scene(
        f"ca, a banner of {kind} in which only age matters",
        partial(_study, "ca", kind, 0.9),
        {BreakdownsDiffer: ("Age", "Life stage"), StrongestCells: _BY_AGE},
    )
    for kind in ("counts", "several answers")
]
