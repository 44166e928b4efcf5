"""Compares two maps by the points that they share."""

from typing import NamedTuple

import numpy as np

from ca_core.types import Array
from ca_study.maps.map import Map, PointSet


class Likeness(NamedTuple):
    """`products[a, b]` correlates axis a of the new map with axis b of the old, about the origin.

    Both maps are scaled to a sum of squares of 1, so no likeness is above 1.
    """

    products: Array

    def after(self, matrix: Array) -> float:
        """Tucker's congruence, once the new map's points are multiplied by this matrix."""
        return float((matrix * self.products).sum())

    @property
    def as_drawn(self) -> float:
        return self.after(np.eye(2))

    @property
    def at_best(self) -> float:
        """After the turn and mirroring that fit best, as in an orthogonal Procrustes analysis."""
        return float(np.linalg.svd(self.products, compute_uv=False).sum())


def likeness(old: Map, new: Map) -> Likeness | None:
    """None where they share no point. Points count by their mass, and rows as much as columns."""
    by_side: dict[int, list[Array]] = {}
    for points in _active(old):
        if (shared := _shared_positions(points, _active(new))) is not None:
            by_side.setdefault(points.side, []).append(shared)
    products = []
    for parts in by_side.values():
        before, after = np.hsplit(np.vstack(parts), 2)
        if size := np.linalg.norm(before) * np.linalg.norm(after):
            products.append(after.T @ before / size)
    return Likeness(np.mean(products, axis=0)) if products else None


def _active(chart: Map) -> list[PointSet]:
    """Without the rim of a moon plot, whose points have a direction but no position."""
    return [x for x in chart.sets if not (x.is_cloud or x.supplementary) and x.strengths is None]


def _shared_positions(old: PointSet, candidates: list[PointSet]) -> Array | None:
    """A line for each shared point: its old place, then its new one, times the root of its mass.

    Sets are matched by their labels, as a new reading can rename a variable or turn the table.
    """
    labels = set(old.labels)
    if old.naming == "answers":  # a survey's other questions can have the same answers
        candidates = [x for x in candidates if x.variable == old.variable]
    if not (candidates := [x for x in candidates if not labels.isdisjoint(x.labels)]):
        return None
    new = max(
        candidates,
        key=lambda x: (len(labels & {*x.labels}), x.variable == old.variable, x.side == old.side),
    )
    position = {label: k for k, label in enumerate(new.labels)}
    before = [k for k, label in enumerate(old.labels) if label in position]
    after = [position[old.labels[k]] for k in before]
    both = np.hstack([_first_places(old)[before], _first_places(new)[after]])
    both *= np.sqrt(old.weights[before])[:, None]
    return both[np.isfinite(both).all(axis=1)]


def _first_places(points: PointSet) -> Array:
    """A moving point is drawn at its last wave, which the other map need not have."""
    return points.xy if points.trails is None else points.trails[:, 0]
