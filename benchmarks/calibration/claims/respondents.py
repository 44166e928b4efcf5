"""Surveys with the flaws that real ones have, each given to every method that crosses questions."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.calibration.claims.scene import Scene, Study
from ca_core.types import Array

_SIZE, _SMALL_SIZE, _CLUSTERS = 600, 80, 30
SHARES = {
    "q1": (0.35, 0.25, 0.2, 0.12, 0.08),
    "q2": (0.35, 0.25, 0.2, 0.12, 0.08),
    "q3": (0.6, 0.4),
    "q4": (0.5, 0.3, 0.2),
    "q5": (0.4, 0.3, 0.2, 0.1),
}
_TWO, _THREE = {"crossed": ["q1", "q2"]}, {"crossed": ["q1", "q2", "q3"]}
METHODS: dict[str, dict[str, Any]] = {
    "ca": _TWO | {"axes_test": True, "axes": 2, "regions": True},
    "nsca": _TWO,
    "taxicab": _TWO,
    "square": _TWO,
    "matched": _THREE,
    "waves": _THREE,
    "ca3": _THREE | {"ranks": (2, 2, 2)},
    "nsca3": _THREE | {"ranks": (2, 2, 2)},
    "mca": {"questions": list(SHARES)},
}

Flaw = Callable[[np.random.Generator, bool], Study]


def answers(
    rng: np.random.Generator, size: int, has_effect: bool, clusters: int = 0
) -> pd.DataFrame:
    """Independent questions. The effect is that q2 often follows from q1 and q3."""
    codes = {}
    for name, shares in SHARES.items():
        own: Array = np.tile(shares, (size, 1))
        if clusters:
            own = rng.dirichlet(8 * np.array(shares), clusters)[np.arange(size) % clusters]
        codes[name] = (rng.random((size, 1)) > own.cumsum(axis=1)[:, :-1]).sum(axis=1)
    follows = rng.random(size) < 0.3 * has_effect
    codes["q2"] = np.where(follows, (codes["q1"] + 2 * codes["q3"]) % 5, codes["q2"])
    labels = np.array(["north", "east", "south", "west", "centre"], object)
    return pd.DataFrame({name: labels[x] for name, x in codes.items()})


def _skip_logic(rng: np.random.Generator, has_effect: bool) -> Study:
    frame = answers(rng, _SIZE, has_effect)
    frame.loc[rng.random(_SIZE) < 0.4, ["q2", "q4", "q5"]] = None
    return Study(frame, {})


def _break_offs(rng: np.random.Generator, has_effect: bool) -> Study:
    frame = answers(rng, _SIZE, has_effect)
    answered = np.where(rng.random(_SIZE) < 0.3, rng.integers(1, 5, _SIZE), 5)
    return Study(frame.where(np.arange(5) < answered[:, None]), {})


def _weights(rng: np.random.Generator, has_effect: bool) -> Study:
    """Those who answer q1 with "north" were undersampled, and are weighted up."""
    frame = answers(rng, _SIZE, has_effect)
    is_scarce = (frame["q1"] == "north").to_numpy()
    frame["weight"] = np.where(is_scarce, 4, 1) * rng.lognormal(0, 0.5, _SIZE)
    return Study(frame[~is_scarce | (rng.random(_SIZE) < 0.25)], {"weight": "weight"})


def _clusters(rng: np.random.Generator, has_effect: bool) -> Study:
    frame = answers(rng, _SIZE, has_effect, _CLUSTERS)
    frame["village"] = [f"village {k % _CLUSTERS}" for k in range(_SIZE)]
    return Study(frame, {"sampling_cluster": "village"})


def _small_bases(rng: np.random.Generator, has_effect: bool) -> Study:
    return Study(answers(rng, _SMALL_SIZE, has_effect), {})


_FLAWS: dict[str, Flaw] = {
    "skip logic": _skip_logic,
    "break-offs": _break_offs,
    "weights that follow a question": _weights,
    "clusters": _clusters,
    "small bases": _small_bases,
}


def _study(method: str, flaw: Flaw, rng: np.random.Generator, has_effect: bool) -> Study:
    frame, settings = flaw(rng, has_effect)
    return Study(frame, {"method": method, **METHODS[method], **settings})


SCENES = [
    Scene(f"{method}, respondents with {title}", partial(_study, method, flaw))
    for method, (title, flaw) in product(METHODS, _FLAWS.items())
]
