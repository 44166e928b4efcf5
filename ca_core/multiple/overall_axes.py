"""How the axes of one class of respondents lie against those of the whole sample."""

from dataclasses import dataclass

import numpy as np

from ca_core.algebra.svd import NOISE
from ca_core.multiple.solution import Design, Solution, active_matrix, unit_vectors
from ca_core.types import Array, Frozen


@dataclass(frozen=True, eq=False)
class OverallAxes(Frozen):
    """Both arrays have the shape (the class's axes, the whole sample's axes).

    Attributes
    ----------
    cosines : array
        Of the angle between two axes. The squares of a line add up to 1 at most.
    correlations : array
        Of the class's scores on two axes. NaN where it does not vary along the overall one.
    """

    cosines: Array
    correlations: Array


def compare_axes(
    design: Design, solution: Solution, whole_design: Design, whole: Solution, most: int
) -> OverallAxes:
    """Of the first `most` axes of each. Both designs must have the same slots to choose from."""
    given = np.isin(whole_design.slots[whole_design.active], design.slots[design.active])
    own = unit_vectors(design, solution)[:, :most]
    overall = unit_vectors(whole_design, whole)[given, :most]
    cosines = own.T @ overall
    variances = (overall * (active_matrix(design) @ overall)).sum(axis=0)
    ratios = solution.eigenvalues[:most, None] / np.where(variances > NOISE, variances, np.nan)
    return OverallAxes(cosines, cosines * np.sqrt(ratios))
