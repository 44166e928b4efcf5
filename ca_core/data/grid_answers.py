"""What each case said of each product in a grid, as plain arrays."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ca_core.data.cases import BLANK, Cases
from ca_core.data.ticks import TickQuestion
from ca_core.types import Array, Labels


class GridAnswers(NamedTuple):
    """Its products and attributes are the labels of the grid's two ways, in their order."""

    cases: Cases
    grid: TickQuestion

    @property
    def parts(self) -> Labels:
        """The products, where one that was merged in a tasting stands once for each part."""
        most: dict[str, int] = {}
        for (product, _), count in Counter(x.place for x in self.grid.boxes).items():
            most[product] = max(count, most.get(product, 0))
        return tuple(product for product, count in most.items() for _ in range(count))

    def membership(self, products: Labels | None = None) -> Array:
        """Parts by these products, or by all: 1 where the part is of the product."""
        products = self.grid.labels[self.grid.ways[0]] if products is None else products
        return np.array([[part == x for x in products] for part in self.parts], float)

    def ticks(self, attribute: str) -> Array:
        """Cases by parts: 1 for a tick, 0 for none, and `BLANK` where it was not asked."""
        cases, parts = self.cases, self.parts
        ticks = np.full((len(cases), len(parts)), BLANK, np.int8)
        boxes = [x for x in self.grid.boxes if x.place[1] == attribute]
        for box, column in zip(boxes, _columns(parts, (x.place[0] for x in boxes)), strict=True):
            was_asked = cases.codes[cases.position(box.variable)] != BLANK
            ticks[:, column] = np.where(was_asked, cases.ticked(box), BLANK)
        return ticks

    def totals(self, attribute: str) -> tuple[Array, Array]:
        """For each product, the weight of the answers that ticked this, and of all answers."""
        ticks, weights, membership = self.ticks(attribute), self.cases.weights, self.membership()
        weights = np.ones(len(ticks)) if weights is None else np.nan_to_num(weights)
        return weights @ (ticks == 1) @ membership, weights @ (ticks != BLANK) @ membership

    def scores(self, name: str) -> Array:
        """Cases by parts, with NaN for a blank. Scores that share a part give their mean."""
        parts, own = self.parts, [x for x in self.grid.scores if x.name == name]
        sums, counts = np.zeros((2, len(self.cases), len(parts)))
        for score, column in zip(own, _columns(parts, (x.label for x in own)), strict=True):
            values = self.cases.number(score.variable)
            sums[:, column] += np.nan_to_num(values)
            counts[:, column] += ~np.isnan(values)
        return np.divide(sums, counts, out=np.full(sums.shape, np.nan), where=counts > 0)


def _columns(parts: Labels, products: Iterable[str]) -> Iterator[int]:
    """A product that comes again takes its next part, if it has one."""
    seen: Counter[str] = Counter()
    for product in products:
        yield parts.index(product) + seen[product] % parts.count(product)
        seen[product] += 1


def crossed_grid(cases: Cases, crossed: tuple[str, ...]) -> GridAnswers | None:
    """The grid whose two ways are both crossed, if any."""
    grids = (x for x in cases.ticks if x.is_grid and {*x.ways} <= {*crossed})
    return next((GridAnswers(cases, grid) for grid in grids), None)
