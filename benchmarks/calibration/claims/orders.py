"""Graves by types, with no order, in unrelated groups, or with one odd grave."""

from functools import partial

import numpy as np

from benchmarks.calibration import ranks
from benchmarks.calibration.claims.scene import Scene, Study
from ca_core import Table
from ca_core.types import Array
from ca_study.methods.order.sequence import Seriates

_ROWS, _COLUMNS = 30, 25


def unordered(rng: np.random.Generator, groups: Array, theta: float | None, gap: float) -> Array:
    """Each group has a profile of its own. Without a `theta` for the clumps, presences."""
    profiles = rng.lognormal(0, 1, _COLUMNS) * rng.lognormal(0, gap, (groups.max() + 1, _COLUMNS))
    means = rng.lognormal(0, 0.5, (len(groups), 1)) * profiles[groups]
    means /= profiles.sum(axis=1)[groups, None]
    if theta is None:
        return (rng.poisson(8 * means) > 0).astype(int)
    return rng.poisson(60 * means * rng.gamma(theta, 1 / theta, means.shape))


def _study(
    groups: Array, theta: float | None, gap: float, rng: np.random.Generator, has_effect: bool
) -> Study:
    if not has_effect:
        counts = unordered(rng, groups, theta, gap)
    elif theta is None:
        counts = ranks.graves(rng, unevenness=0.5, strays=0.01)
    else:
        counts = ranks.sherds(rng, theta=theta, unevenness=0.5)
    return Study(Table(counts[counts.any(axis=1)][:, counts.any(axis=0)]), {"method": "seriation"})


_CELLS = {"presences": None, "counts": 1e6, "clumped counts": 1.0}
_GROUPS = {
    "no order": (np.zeros(_ROWS, int), 0.0),
    "two groups": (np.arange(_ROWS) % 3 // 2, 1.5),
    "one odd row": ((np.arange(_ROWS) == 7).astype(int), 3.0),
}

SCENES = [
    Scene(
        f"seriation, {cells}, {title}",
        partial(_study, groups, theta, gap),
        {Seriates: None} if gap else {},
    )
    for title, (groups, gap) in _GROUPS.items()
    for cells, theta in _CELLS.items()
]
