"""Sites by species and documents by words, whose counts come in clumps."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from benchmarks.calibration.claims.scene import Scene, Study
from ca_core import Table
from ca_core.types import Array

Draw = Callable[[np.random.Generator, float], Array]

_SLOPE = 0.7


def clumped(rng: np.random.Generator, slope: float, theta: Array | float) -> Array:
    """Negative binomial counts of 30 sites and 25 species, along a gradient of this slope."""
    means = np.outer(rng.lognormal(0, 0.5, 30), rng.lognormal(1, 1, 25))
    return _negative_binomial(rng, means, slope, theta)


def bursty_words(rng: np.random.Generator, slope: float) -> Array:
    """20 documents by 40 words. The rarer a word, the more it keeps to a few documents."""
    means = np.outer(rng.lognormal(0, 0.7, 20), 60 / np.arange(1, 41))
    return _negative_binomial(rng, means, slope, np.geomspace(20, 0.15, 40))


def _negative_binomial(
    rng: np.random.Generator, means: Array, slope: float, theta: Array | float
) -> Array:
    gradient = np.outer(*(rng.normal(size=size) for size in means.shape))
    counts = rng.poisson(
        means * np.exp(slope * gradient) * rng.gamma(theta, 1 / theta, means.shape)
    )
    return counts[counts.any(axis=1)][:, counts.any(axis=0)]


def _study(
    draw: Draw, settings: Mapping[str, Any], rng: np.random.Generator, has_effect: bool
) -> Study:
    return Study(Table(draw(rng, _SLOPE * has_effect)), settings)


_TABLES: dict[str, Draw] = {
    "no clumping": partial(clumped, theta=1e6),
    "slight clumping": partial(clumped, theta=10),
    "clumping": partial(clumped, theta=1),
    "clumping that differs by species": lambda rng, slope: clumped(
        rng, slope, rng.lognormal(0, 1.2, 25)
    ),
    "bursty words": bursty_words,
    "bursty words in the rows": lambda rng, slope: bursty_words(rng, slope).T,
}
_WITH_AXES = {"axes_test": True, "axes": 2}

SCENES = [
    *(Scene(f"ca, {title}", partial(_study, draw, {})) for title, draw in _TABLES.items()),
    *(
        Scene(f"{method}, {title}, two axes", partial(_study, _TABLES[title], settings))
        for method, title, settings in (
            ("ca", "clumping", _WITH_AXES | {"regions": True}),
            ("nsca", "bursty words", _WITH_AXES | {"method": "nsca"}),
            ("taxicab", "clumping", {"method": "taxicab", "search": "criss-cross", "axes": 2}),
        )
    ),
]
