"""Grids of rounded percentages with a Base line, whose respondents are not in the file."""

from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from benchmarks.calibration.claims.scene import Scene, Study
from ca_core.types import Array
from ca_io.options import ReadOptions
from ca_study.intake.loading import File, load

BASES = (900, 850, 400, 200, 60, 25)
LABELS = [f"says {x}" for x in "stuvwxyz"], list("ABCDEF")
_PROFILE = np.array([0.6, 0.45, 0.5, 0.25, 0.35, 0.45, 0.1, 0.05])
_LEVELS = np.array([1, 0.95, 0.7, 0.8, 0.5, 0.6])
# How far one person's ticks go together: all of them, and those of one half of the statements.
ANSWERS = {
    "one answer each": None,
    "independent ticks": (0.0, 0.0),
    "ticks with a halo": (0.5, 0.0),
    "ticks in two themes": (0.2, 0.4),
}
_METHODS: dict[str, tuple[int, dict[str, Any]]] = {
    "ca": (1, {"axes_test": True, "axes": 2, "regions": True}),
    "nsca": (1, {}),
    "taxicab": (1, {}),
    "matched": (2, {}),
    "waves": (3, {}),
    "ca3": (2, {"ranks": (2, 2, 2)}),
}


def true_shares(answers: str, effect: float) -> Array:
    """Every brand has one profile, but that the effect raises two statements of two brands."""
    shares = np.outer(_PROFILE, _LEVELS)
    shares[[3, 6], [0, 2]] *= 1 + effect
    return shares if ANSWERS[answers] else shares / shares.sum(axis=0)


def grid_file(answers: str, rng: np.random.Generator, effect: float, name: str = "grid") -> File:
    columns = []
    for base, shares in zip(BASES, true_shares(answers, effect).T, strict=True):
        if not (together := ANSWERS[answers]):
            columns.append(rng.multinomial(base, shares) / base)
            continue
        halo, theme = together
        liking = np.sqrt(halo) * rng.normal(size=(base, 1))
        liking = liking + np.sqrt(theme) * rng.normal(size=(base, 2)).repeat(4, axis=1)
        liking += np.sqrt(1 - halo - theme) * rng.normal(size=liking.shape)
        columns.append((liking < ndtri(shares)).mean(axis=0))
    frame = pd.DataFrame(np.transpose(columns), *LABELS)
    frame = frame.map("{:.0%}".format)
    frame.loc["Base"] = list(map(str, BASES))
    return File(f"{name}.csv", frame.to_csv().encode(), ReadOptions())


def _study(method: str, answers: str, rng: np.random.Generator, has_effect: bool) -> Study:
    """Of several waves, only the last has the effect."""
    waves, settings = _METHODS[method]
    effects = [0.0] * (waves - 1) + [0.7 * has_effect]
    files = [grid_file(answers, rng, x, f"wave {k + 1}") for k, x in enumerate(effects)]
    return Study(load(files).study.dataset, {"method": method, **settings})


SCENES = [
    Scene(f"{method}, percentages with bases and {answers}", partial(_study, method, answers))
    for method, answers in product(_METHODS, ANSWERS)
]
