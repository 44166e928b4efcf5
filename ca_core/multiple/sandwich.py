"""Whether a variable goes with the respondents' scores, allowing for weights and clusters.

Each respondent adds u = w(x − x̄)(f − f̄). The u are summed by cluster, and (Σu)ᵀ(Σuuᵀ)⁻¹(Σu) is
referred to Hotelling's law, which is χ² for many clusters.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import betainc

from ca_core.data.cases import Cases
from ca_core.multiple.clusters import clusters_of
from ca_core.types import Array

# More clusters, or respondents who are each their own, are pooled.
_MOST_UNITS = 1_000


def sampling_units(cases: Cases) -> Array:
    """For each case, which of the independent parts of the sample it is in."""
    sampled = clusters_of(cases)
    return (sampled.clusters if sampled else np.arange(len(cases))) % _MOST_UNITS


class Sandwich:
    """Tests variables against `scores`, which is respondents by tests by dimensions."""

    def __init__(self, cases: Cases, scores: Array) -> None:
        self._units = sampling_units(cases)
        self._weights = np.ones(len(cases)) if cases.weights is None else cases.weights
        self._scores, self._cases = scores, cases

    def of_number(self, name: str) -> Array:
        """A p-value for each test, among those who have a value."""
        values = self._cases.number(name)
        weights, values = self._weights * np.isfinite(values), np.nan_to_num(values)
        centred = values - weights @ values / (weights.sum() or 1)
        sums = [np.bincount(self._units, centred * x) for x in self._weighted(weights)]
        return self._p_values(np.transpose(sums))

    def of_answers(self, variable: str, answered: Array) -> Array:
        """Tests by slots. Each slot that is marked as `answered` is set against the others."""
        count = len(answered)
        codes = self._cases.codes[self._cases.position(variable)].astype(np.intp) % count
        weights, cells = self._weights * answered[codes], self._units * count + codes
        shares = np.bincount(codes, weights, count) / (weights.sum() or 1)
        size = (int(self._units.max()) + 1) * count
        sums = np.transpose([np.bincount(cells, x, size) for x in self._weighted(weights)])
        sums = sums.reshape(-1, count, sums.shape[1])
        sums -= shares[:, None] * sums.sum(axis=1, keepdims=True)
        return np.transpose([self._p_values(sums[:, k]) for k in range(count)])

    def _weighted(self, weights: Array) -> Iterator[Array]:
        for column in self._scores.reshape(len(weights), -1).T:
            yield weights * (column - weights @ column / (weights.sum() or 1))

    def _p_values(self, sums: Array) -> Array:
        by_test = sums.reshape(len(sums), *self._scores.shape[1:]).swapaxes(0, 1)
        filled = (x[x.any(axis=1)] for x in by_test)
        return np.array([hotelling(x.sum(axis=0), x.T @ x, len(x)) for x in filled])


def hotelling(total: Array, products: Array, units: float) -> float:
    """The p-value of Σu, given Σuuᵀ over so many units."""
    dimensions = len(total)
    if units <= dimensions:
        return 1.0
    statistic = float(total @ np.linalg.pinv(products, 1e-10, hermitian=True) @ total)
    return float(betainc((units - dimensions) / 2, dimensions / 2, max(1 - statistic / units, 0)))
