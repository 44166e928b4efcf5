"""Detrended CA: whether its arrows' test holds its level, and what its lengths measure."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from benchmarks.timing import report
from benchmarks.vegan import community
from ca_core import Table
from ca_core.inference.fitted_arrows import fit_arrows
from ca_core.two_way.detrended import DetrendedResult, Disconnected, detrended
from ca_core.types import Array

_SAMPLES, _SITES, _SPECIES, _CLUMPING = 1_000, 30, 40, 0.7


def main() -> None:
    rng = np.random.default_rng(0)
    nulls: dict[str, Callable[[np.random.Generator], tuple[Array, Array]]] = {
        "a gradient that it has no part in": lambda rng: _sites(rng, 5, effort=0),
        "the same in presences": lambda rng: _presences(*_sites(rng, 5, effort=0)),
        "a gradient, and totals that rise with it": lambda rng: _sites(rng, 5, effort=0.7),
        "the same, skewed": lambda rng: _skewed(*_sites(rng, 5, effort=0.7)),
        "noise, and totals that rise with it": lambda rng: _sites(rng, 0, effort=0.7),
    }
    for name, draw in nulls.items():
        p_values = []
        while len(p_values) < _SAMPLES:
            cells, fact = draw(rng)
            with suppress(Disconnected):
                result = _fitted(cells)
                xy, values = result.row_coordinates[:, :2], fact[cells.any(axis=1)]
                if arrow := fit_arrows(xy, [values], result.row_masses, seed=len(p_values))[0]:
                    p_values.append(arrow.p_value)
        rate = np.mean(np.array(p_values) <= 0.05)
        report(f"An idle arrow: {name}", f"{rate:.1%}", "7%", bool(rate <= 0.07))
    for length in (2, 4, 8):
        found = [_fitted(community(rng, 50, 80, (length, 0))[0]).lengths[0] for _ in range(200)]
        report(f"Axis 1 on a gradient of {length} SD", _middle(found))
    for filled in (0.1, 0.5):
        found = []
        for _ in range(200):
            with suppress(Disconnected):
                found.append(_fitted(1.0 * (rng.random((_SITES, _SPECIES)) < filled)).lengths[0])
        report(f"Axis 1 on random presences, {filled:.0%} filled", _middle(found))


def _middle(lengths: list[float]) -> str:
    return "{:.1f} to {:.1f} SD in nine of ten".format(*np.quantile(lengths, [0.05, 0.95]))


def _fitted(cells: Array) -> DetrendedResult:
    return detrended(Table(cells[cells.any(axis=1)][:, cells.any(axis=0)]))


def _sites(rng: np.random.Generator, length: float, effort: float) -> tuple[Array, Array]:
    """Clumped counts with uneven totals, and a fact that changes no site's make-up."""
    fact, places = rng.normal(size=_SITES), rng.uniform(0, length, (_SITES, 1))
    logs = rng.normal(1.5, 1, _SPECIES) - (places - rng.uniform(-1, length + 1, _SPECIES)) ** 2 / 2
    logs += (effort * fact + 0.7 * rng.normal(size=_SITES))[:, None]
    return rng.poisson(rng.gamma(_CLUMPING, np.exp(logs) / _CLUMPING)), fact


def _presences(cells: Array, fact: Array) -> tuple[Array, Array]:
    return 1.0 * (cells > 0), fact


def _skewed(cells: Array, fact: Array) -> tuple[Array, Array]:
    return cells, np.exp(fact)
