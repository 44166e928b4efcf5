"""Populations whose truth is known, and every way of sampling a table from one."""

from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ca_core import Table, ca3, correspondence, matched, nsca, nsca3, square, taxicab
from ca_core.inference import Sampling
from ca_core.types import Array

DESIGNS = ("counts", "weighted", "ticks", "effective")

_SHAPES = {"ca": (8, 6), "nsca": (8, 6), "taxicab": (8, 6), "ca3": (5, 4, 3), "nsca3": (5, 4, 3)}


class Scene(NamedTuple):
    """`method` may end in ", unequal" (for matched), ", gaps" (or square) or ", two by two"."""

    method: str
    design: str
    per_cell: float
    uneven: bool
    effect: float = 0.0

    @property
    def title(self) -> str:
        margins = "uneven" if self.uneven else "even"
        return f"{self.method}, {self.design}, {self.per_cell:g} a cell, {margins}"

    @property
    def kind(self) -> str:
        return self.method.split(",")[0]

    def shares(self) -> Array:
        """Cell probabilities, with the waves first. The method's null is true at an effect of 0."""
        if "two by two" in self.method:
            return _as_shares(
                np.outer([1, 12], [1, 12]) * np.exp(12 * self.effect * np.diag([1, 0]))
            )
        shape = _SHAPES.get(self.kind, (7, 7) if self.kind == "square" else (7, 6))
        margins = [np.geomspace(1, 12 if self.uneven else 1, size) for size in shape]
        cells, tilt = reduce(np.multiply.outer, margins), self.effect * pattern(shape, 0)
        if self.kind == "nsca3":
            cells = cells * np.exp(0.6 * pattern(shape[1:], 1))  # related predictors
        if self.kind == "square":
            exchange = pattern(shape, 2)
            cells, tilt = cells * np.exp(0.3 * (exchange + exchange.T)), (tilt - tilt.T) / 1.5
        if self.kind != "matched":
            return _as_shares(cells * np.exp(tilt))
        cells = cells * np.exp(0.6 * pattern(shape, 1))
        later = _as_shares(cells * np.exp(tilt)) * (3 if "unequal" in self.method else 1)
        return _as_shares(np.stack([_as_shares(cells * np.exp(-tilt)), later]))

    def fit(self, cells: Array, **options: Any) -> Any:
        gaps = "gaps" in self.method
        if gaps:
            cells = cells.astype(float)
            cells[(1, 2, 3)[-cells.ndim :]] = np.nan
        if self.kind == "matched":
            return matched(*map(_table, cells), **options)
        if self.kind == "square":
            return square(_table(cells), leave_out_diagonal=gaps, **options)
        fits: dict[str, Callable[..., Any]] = {
            "ca": correspondence,
            "nsca": nsca,
            "taxicab": taxicab,
            "ca3": ca3,
            "nsca3": nsca3,
        }
        return fits[self.kind](_table(cells), **options)

    def samples(self, count: int) -> Iterator[tuple[Array, Sampling]]:
        """Seeded tables with no empty category, each with the description of its sampling."""
        shares, rng = self.shares(), np.random.default_rng(0)
        draw = {
            "counts": _counts,
            "weighted": _weighted,
            "ticks": _ticks,
            "effective": _effective,
            "panel": _panel,
        }[self.design]
        while count:
            cells, sampling = draw(shares, round(self.per_cell * shares.size), rng)
            if all(margin.all() for margin in Table(cells).margins):
                count -= 1
                yield cells, sampling


def pattern(shape: tuple[int, ...], seed: int) -> Array:
    """Two centred log-linear dimensions, the second weaker, with cells of about unit size."""
    rng = np.random.default_rng(seed)
    bases = [np.linalg.qr(np.c_[np.ones(k), rng.normal(size=(k, 2))]).Q * k**0.5 for k in shape]
    first, second = (reduce(np.multiply.outer, [x[:, k] for x in bases]) for k in (1, 2))
    return 0.8 * first + 0.55 * second


def presence_tables(
    shape: tuple[int, int], share: float, uneven: bool, effect: float, count: int
) -> Iterator[Table]:
    """At an effect of 0 this is Rasch's model, in which tables with equal margins are as likely."""
    rng = np.random.default_rng(0)
    ease = np.add.outer(*(np.linspace(-1, 1, size) * uneven for size in shape))
    odds = share / (1 - share) * np.exp(ease + effect * pattern(shape, 0))
    while count:
        table = Table(rng.random(shape) < odds / (1 + odds))
        if all(margin.all() for margin in table.margins):
            count -= 1
            yield table


def _as_shares(cells: Array) -> Array:
    return cells / cells.sum()


def _labels(shape: tuple[int, ...]) -> list[list[str]]:
    return [list(map(str, range(size))) for size in shape]


def _table(cells: Array) -> Table:
    return Table(cells, _labels(cells.shape))


def _cases(
    shape: tuple[int, ...], flat: Array, weights: Array | None = None, people: Array | None = None
) -> tuple[Array, Sampling]:
    cells = np.bincount(flat, weights, np.prod(shape)).reshape(shape)
    return cells, Sampling.cases(_labels(shape), np.unravel_index(flat, shape), weights, people)


def _counts(shares: Array, n: int, rng: np.random.Generator) -> tuple[Array, Sampling]:
    return rng.multinomial(n, shares.ravel()).reshape(shares.shape), Sampling.counts()


def _weighted(shares: Array, n: int, rng: np.random.Generator) -> tuple[Array, Sampling]:
    """Some cells are undersampled and weighted up, and weights vary within cells too."""
    boost = np.random.default_rng(1).lognormal(0, 0.3, shares.size)
    flat = rng.choice(shares.size, n, p=_as_shares(shares.ravel() / boost))
    return _cases(shares.shape, flat, np.round(1000 * boost[flat] * rng.lognormal(0, 0.5, n)))


def _effective(shares: Array, n: int, rng: np.random.Generator) -> tuple[Array, Sampling]:
    """A weighted table whose cases are gone, with Kish's effective n."""
    weights = rng.lognormal(0, 0.5, n)
    cells = _cases(shares.shape, rng.choice(shares.size, n, p=shares.ravel()), weights)[0]
    return cells, Sampling.effective(weights.sum() ** 2 / np.sum(weights**2))


def _ticks(shares: Array, n: int, rng: np.random.Generator) -> tuple[Array, Sampling]:
    """Each respondent gives one to four ticks along the last way, which tend to be alike."""
    lines = shares.reshape(-1, shares.shape[-1])
    people = np.repeat(np.arange(n), rng.integers(1, 5, n))
    line = rng.choice(len(lines), n, p=lines.sum(axis=1))[people]
    taste = (rng.random(n)[people] + 0.3 * rng.random(len(people))) % 1
    limits = np.cumsum(lines / lines.sum(axis=1, keepdims=True), axis=1)[line, :-1]
    flat = line * lines.shape[1] + (taste[:, None] > limits).sum(axis=1)
    return _cases(shares.shape, flat, people=people)


def _panel(shares: Array, n: int, rng: np.random.Generator) -> tuple[Array, Sampling]:
    """The same people answer in both waves, and most of them alike."""
    size = n // 2
    first = rng.random(size)
    tastes = first, np.where(rng.random(size) < 0.7, first, rng.random(size))
    flat = [
        k * wave.size + np.searchsorted(np.cumsum(_as_shares(wave))[:-1], taste)
        for k, (wave, taste) in enumerate(zip(shares, tastes, strict=True))
    ]
    return _cases(shares.shape, np.concatenate(flat), people=np.tile(np.arange(size), 2))
