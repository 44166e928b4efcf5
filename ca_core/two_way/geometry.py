"""How a two-way method turns a table into the matrix that it decomposes."""

from dataclasses import dataclass, replace

import numpy as np

from ca_core.two_way.quotients import double_centre, power
from ca_core.types import Array


@dataclass(frozen=True)
class Geometry:
    """What sets one two-way method apart. Resampling needs nothing else to repeat a fit.

    Every method starts from f(q), the quotients to the power `beta`. A weighted side counts
    each point by its mass. An unweighted side counts all points alike, and multiplies their cells
    by their masses instead, so that rare categories lie near the origin. CA weights both sides,
    and nonsymmetric CA only the columns. `taxicab` axes maximise absolute values, not squares.
    A `centred` f(q) has lost its weighted row and column means; at β = 0 that leaves log-ratios.
    """

    beta: float = 1.0
    weighted_rows: bool = True
    weighted_columns: bool = True
    taxicab: bool = False
    centred: bool = False

    def transposed(self) -> "Geometry":
        return replace(
            self, weighted_rows=self.weighted_columns, weighted_columns=self.weighted_rows
        )

    def scales(self, row_masses: Array, column_masses: Array) -> tuple[Array, Array]:
        """What each row's and each column's f(q) is multiplied by."""
        return (
            np.ones_like(row_masses) if self.weighted_rows else row_masses,
            np.ones_like(column_masses) if self.weighted_columns else column_masses,
        )

    def weights(self, row_masses: Array, column_masses: Array) -> tuple[Array, Array]:
        """How much each row and each column counts in the fit: 0 for an empty one."""
        return (
            row_masses if self.weighted_rows else np.sign(row_masses),
            column_masses if self.weighted_columns else np.sign(column_masses),
        )

    def cells(self, ratios: Array, row_masses: Array, column_masses: Array) -> Array:
        """The values that the map approximates, for one table's quotients or for a stack."""
        values = power(ratios, self.beta)
        if self.centred:
            double_centre(values, row_masses, column_masses)
        if not self.weighted_rows:
            values *= row_masses[..., :, None]
        if not self.weighted_columns:
            values *= column_masses[..., None, :]
        return values
