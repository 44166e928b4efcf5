"""Tastings in which no attribute goes with liking, though generous tickers may also like more."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from benchmarks.calibration.claims.scene import Scene, Study
from ca_core.data.annotations import Annotation
from ca_core.data.cases import BLANK, Cases
from ca_core.data.dataset import Dataset
from ca_core.data.ticks import Box, Score, TickQuestion
from ca_core.types import Array

_PRODUCTS, _ATTRIBUTES, _TOWNS = 5, 20, 15


class Panel(NamedTuple):
    tasters: int = 100
    tasted: int = _PRODUCTS
    halo: float = 1.0  # how far generous tickers also like more
    odds: float = -1.0  # the log odds of a tick
    usual_liking: float = 5.0
    is_weighted: bool = False
    in_towns: bool = False  # each of which has its own tastes


PANELS = {
    "no halo": Panel(halo=0),
    "generous tickers who also like more": Panel(),
    "30 tasters": Panel(tasters=30),
    "three of five products, blanks and weights": Panel(tasted=3, is_weighted=True),
    "rare attributes and liking near its ceiling": Panel(odds=-3.3, usual_liking=7.5),
    "towns with tastes of their own": Panel(tasters=200, in_towns=True),
}


def tasting_dataset(ticks: Array, liking: Array, weights: Array | None = None) -> Dataset:
    """`ticks` are tasters by products by attributes. The tasters live in towns, taken in turn."""
    tasters, *shape = ticks.shape
    boxes = tuple(Box(f"{j}, {k}", "1", (f"p{j}", f"a{k}")) for j, k in np.ndindex(*shape))
    scores = tuple(Score("liking", f"p{j}", f"liking {j}") for j in range(shape[0]))
    cases = Cases(
        (*(box.variable for box in boxes), "town"),
        (*[("0", "1")] * len(boxes), tuple(f"t{k}" for k in range(_TOWNS))),
        np.vstack([ticks.reshape(tasters, -1).T, np.arange(tasters) % _TOWNS]).astype(np.int8),
        weights,
        numbers=tuple(Annotation(x.variable, liking[:, j]) for j, x in enumerate(scores)),
        ticks=(TickQuestion("tasting", ("product", "attribute"), boxes, scores, is_tasting=True),),
    )
    return Dataset(cases, "counts" if weights is None else "weighted", ("product", "attribute"))


def _study(panel: Panel, rng: np.random.Generator, has_effect: bool) -> Study:
    """With the effect, the first attribute adds one point."""
    shape = panel.tasters, _PRODUCTS
    generosity = rng.normal(size=(panel.tasters, 1))
    ticks = rng.logistic(panel.odds + generosity[..., None], size=(*shape, _ATTRIBUTES)) > 0
    liking = rng.normal(panel.usual_liking + panel.halo * generosity, 1.6, shape)
    liking += has_effect * ticks[..., 0]
    settings: dict[str, Any] = {"arrows": ["mean liking"]}
    if panel.in_towns:
        tastes = rng.normal(0, 0.4, (_TOWNS, _ATTRIBUTES))[np.arange(panel.tasters) % _TOWNS]
        liking += np.einsum("ijk,ik->ij", ticks, tastes)
        settings["sampling_cluster"] = "town"
    untasted = rng.random(shape).argsort(axis=1) >= panel.tasted
    is_blank = untasted | (rng.random(shape) < 0.1 * (panel.tasted < _PRODUCTS))
    dataset = tasting_dataset(
        np.where(untasted[..., None], BLANK, ticks),
        np.where(is_blank, np.nan, liking.round().clip(1, 9)),
        rng.lognormal(0.3 * generosity[:, 0], 0.6) if panel.is_weighted else None,
    )
    return Study(dataset, settings)


SCENES = [Scene(f"a tasting, with {name}", partial(_study, x)) for name, x in PANELS.items()]
