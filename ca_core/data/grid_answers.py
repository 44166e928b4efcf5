"""What each case said of each product in a grid, as plain arrays."""

from typing import NamedTuple

import numpy as np

from ca_core.data.cases import BLANK, Cases
from ca_core.data.ticks import TickQuestion
from ca_core.types import Array


class GridAnswers(NamedTuple):
    """Its products and attributes are the labels of the grid's two ways, in their order."""

    cases: Cases
    grid: TickQuestion

    def ticks(self, attribute: str) -> Array:
        """Cases by products: 1 for a tick, 0 for none, and `BLANK` where it was not asked."""
        cases, products = self.cases, self.grid.labels[self.grid.ways[0]]
        ticks = np.full((len(cases), len(products)), BLANK, np.int8)
        for box in (x for x in self.grid.boxes if x.place[1] == attribute):
            was_asked = cases.codes[cases.position(box.variable)] != BLANK
            ticks[:, products.index(box.place[0])] = np.where(was_asked, cases.ticked(box), BLANK)
        return ticks

    def totals(self, attribute: str) -> tuple[Array, Array]:
        """For each product, the weight of those who ticked this, and of those who were asked."""
        ticks, weights = self.ticks(attribute), self.cases.weights
        weights = np.ones(len(ticks)) if weights is None else np.nan_to_num(weights)
        return weights @ (ticks == 1), weights @ (ticks != BLANK)

    def scores(self, name: str) -> Array:
        """Cases by products, with NaN for a blank. A merged product has the mean of its parts."""
        products = self.grid.labels[self.grid.ways[0]]
        sums, counts = np.zeros((2, len(self.cases), len(products)))
        for score in (x for x in self.grid.scores if x.name == name):
            values, column = self.cases.number(score.variable), products.index(score.label)
            sums[:, column] += np.nan_to_num(values)
            counts[:, column] += ~np.isnan(values)
        return np.divide(sums, counts, out=np.full(sums.shape, np.nan), where=counts > 0)


def crossed_grid(cases: Cases, crossed: tuple[str, ...]) -> GridAnswers | None:
    """The grid whose two ways are both crossed, if any."""
    grids = (x for x in cases.ticks if x.is_grid and {*x.ways} <= {*crossed})
    return next((GridAnswers(cases, grid) for grid in grids), None)
