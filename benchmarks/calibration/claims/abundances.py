"""Sites by species and documents by words, whose counts come in clumps."""

from functools import partial

import numpy as np

from benchmarks.calibration.claims.scene import Scene, Study
from ca_core import Table
from ca_core.types import Array


def clumped(rng: np.random.Generator, slope: float, theta: float) -> Array:
    """Negative binomial counts of 30 sites and 25 species, along a gradient of this slope."""
    means = np.outer(rng.lognormal(0, 0.5, 30), rng.lognormal(1, 1, 25))
    means *= np.exp(slope * np.outer(rng.normal(size=30), rng.normal(size=25)))
    return rng.poisson(means * rng.gamma(theta, 1 / theta, means.shape))


def _sites(theta: float, method: str, rng: np.random.Generator, has_effect: bool) -> Study:
    return Study(Table(clumped(rng, 0.7 * has_effect, theta)), {"method": method})


SCENES = [Scene("ca, counts that do not clump", partial(_sites, 1e6, "ca"))]
