"""Finds the "no" answers of a survey's map, which only mirror the "yes" answers."""

import numpy as np

from ca_core.types import Array
from ca_io.cells.tick_marks import noes_among
from ca_study.maps.map import PointSet
from ca_study.names.answers import yes_or_no


def no_answers(points: PointSet) -> Array | None:
    """A mask, or None if the set has none. The 0 of two groups, such as sexes, is no "no"."""
    if points.naming != "answers":
        return None
    noes = noes_among(points.labels)
    if "0" in noes and not yes_or_no((points.variable,), [points.labels]):
        return None
    return np.array([label in noes for label in points.labels]) if noes else None
