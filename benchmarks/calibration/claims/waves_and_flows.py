"""Waves, matched tables and square tables in which only totals changed, or only one thing did."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from benchmarks.calibration.claims.scene import Scene, Study
from ca_core import Table
from ca_core.data.bases import Bases
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.types import Array
from ca_study.findings.cells import StrongestCells
from ca_study.findings.claims import Claim
from ca_study.methods.changes.totals import ChangedTotals
from ca_study.methods.paired.matched.findings import Change
from ca_study.methods.paired.matched.moves import ChangedProfiles, Moves
from ca_study.methods.paired.square.claims import (
    NetGains,
    OneWayFlow,
    QuasiSymmetry,
    StrongestLean,
    UnevenPairs,
)
from ca_study.methods.waves.movers import Movement
from ca_study.names import pair_label

_BRANDS, _TRAITS = tuple("ABCDEF"), tuple("qrstuvwx")
# Brand F is small.
_IMAGES = np.outer([5, 5, 4, 3, 2, 0.3], np.ones(8)) * np.random.default_rng(1).gamma(
    8, size=(6, 8)
)
_EXCHANGE = np.outer([5, 5, 4, 3, 2, 0.5], [5, 5, 4, 3, 2, 0.5]) * (1 + 4 * np.eye(6))

_Truth: TypeAlias = dict[type[Claim], Collection[str] | None]
# From a generator, the cells' shares, their labels and the variables.
Design: TypeAlias = Callable[[np.random.Generator, Array, Sequence[Any], Sequence[str]], Study]


def _counts(
    n: int, rng: np.random.Generator, shares: Array, labels: Sequence[Any], names: Sequence[str]
) -> Study:
    return Study(Table(rng.poisson(n * shares / shares.sum()), labels, names), {})


def _cases(
    codes: Array, labels: Sequence[Any], names: Sequence[str], weights: Array | None
) -> Dataset:
    cases = Cases(tuple(names), tuple(map(tuple, labels)), codes, weights)
    return Dataset(cases, "counts" if weights is None else "weighted", tuple(names))


def _weighted(
    rng: np.random.Generator, shares: Array, labels: Sequence[Any], names: Sequence[str]
) -> Study:
    """Some cells are undersampled and weighted up, and weights vary within cells too."""
    boost = np.random.default_rng(2).lognormal(0, 0.5, shares.size)
    chances = shares.ravel() / boost
    cells = rng.choice(shares.size, 4000, p=chances / chances.sum())
    weights = 1000 * boost[cells] * rng.lognormal(0, 0.5, len(cells))
    return Study(
        _cases(np.array(np.unravel_index(cells, shares.shape)), labels, names, weights), {}
    )


def _clustered(
    rng: np.random.Generator, shares: Array, labels: Sequence[Any], names: Sequence[str]
) -> Study:
    """Sixty clusters, each with shares of its own around the population's."""
    own = rng.gamma(1.0, size=(60, shares.size)) * shares.ravel() / shares.sum()
    counts = rng.poisson(100 * own).ravel()
    codes = np.unravel_index(np.repeat(np.arange(counts.size), counts), (60, *shares.shape))
    return _with_ids(np.array(codes), labels, names)


def _panel(
    rng: np.random.Generator, shares: Array, labels: Sequence[Any], names: Sequence[str]
) -> Study:
    """The same people answer in every wave, and most of them alike."""
    usual, lines = rng.random(1200), []
    for k, wave in enumerate(np.moveaxis(shares, 2, 0)):
        tastes = np.where(rng.random(len(usual)) < 0.8, usual, rng.random(len(usual)))
        cells = np.searchsorted(np.cumsum(wave)[:-1] / wave.sum(), tastes)
        lines.append([range(len(usual)), *np.unravel_index(cells, wave.shape), [k] * len(usual)])
    return _with_ids(np.hstack(lines), labels, names)


def _ticks(
    rng: np.random.Generator, shares: Array, labels: Sequence[Any], names: Sequence[str]
) -> Study:
    """Each respondent is in one wave, and ticks cells as readily as is their habit."""
    wave = rng.integers(shares.shape[2], size=600)
    liking = rng.gamma(2, 0.5, (len(wave), shares.shape[0], 1))
    chances = 5 * np.moveaxis(shares / shares[..., 0].sum(), 2, 0)[wave] * liking
    who, row, column = np.nonzero(rng.random(chances.shape) < chances)
    return _with_ids(np.array([who, row, column, wave[who]]), labels, names)


def _percentages(
    rng: np.random.Generator, shares: Array, labels: Sequence[Any], names: Sequence[str]
) -> Study:
    """The share of each brand's users who tick each trait, with bases from 900 down to 25."""
    sizes = np.outer([900, 850, 400, 300, 60, 25], np.ones(shares.shape[2], int))
    chances = 1.5 * shares / _IMAGES.sum(axis=1)[:, None, None]
    cells = np.round(100 * rng.binomial(sizes[:, None], chances) / sizes[:, None])
    bases = Bases((names[0], names[2]), (tuple(labels[0]), tuple(labels[2])), 1.0 * sizes, 100, 1)
    table = Table(cells, labels, names, percentages=True)
    return Study(Dataset(table, "percentages", bases=bases), {})


def _with_ids(codes: Array, labels: Sequence[Any], names: Sequence[str]) -> Study:
    ids = [str(k) for k in range(codes[0].max() + 1)]
    dataset = _cases(codes, [ids, *labels], ["id", *names], None)
    return Study(dataset, {"sampling_cluster": "id", "crossed": list(names)})


_DESIGNS: dict[str, Design] = {
    "counts": partial(_counts, 8000),
    "small bases": partial(_counts, 400),
    "weights": _weighted,
    "clusters": _clustered,
    "a panel": _panel,
    "ticks": _ticks,
    "percentages with bases": _percentages,
}


def _waves(
    method: str,
    design: Design,
    factors: Sequence[tuple[float, float]],
    rng: np.random.Generator,
    has_effect: bool,
) -> Study:
    """In each wave, `factors` multiply all of brand A, and its cell q."""
    shares = np.dstack([_IMAGES] * len(factors))
    for k, (whole, cell) in enumerate(factors):
        shares[0, :, k] *= whole
        shares[0, 0, k] *= cell
    if has_effect:
        shares[1, 1, -1] *= 2.5
    labels = [_BRANDS, _TRAITS, [str(2020 + k) for k in range(len(factors))]]
    data, settings = design(rng, shares, labels, ["brand", "trait", "year"])
    return Study(data, {**settings, "method": method})


def _flows(design: Design, truth: str, rng: np.random.Generator, has_effect: bool) -> Study:
    shares = _EXCHANGE.copy()
    if truth == "one gains evenly":
        shares[:, 0] *= 1.8
    elif truth == "a cycle without gains":
        shares[[0, 1, 2], [1, 2, 0]] += 20
    if has_effect:
        shares[3, 1] *= 3
    data, settings = design(rng, shares, [_BRANDS, _BRANDS], ["before", "after"])
    return Study(data, {**settings, "method": "square"})


def _scenes(how: str, design: Design) -> Iterator[Scene]:
    same, even, cell = (1.0, 1.0), (1.6, 1.0), (1.0, 2.5)
    waves, matched = partial(_waves, "waves", design), partial(_waves, "matched", design)
    images: _Truth = {StrongestCells: None}  # the brands do differ, in every wave
    gain: _Truth = images | {ChangedTotals: ["A"]}
    yield Scene(f"waves, {how}, one gains evenly", partial(waves, [same, even]), gain)
    only_a: _Truth = images | {Movement: ["A"], ChangedTotals: None}
    yield Scene(f"waves, {how}, the middle differs", partial(waves, [same, cell, same]), only_a)
    yield Scene(f"matched, {how}, no change", partial(matched, [same] * 2))
    # Every trait is then spread otherwise over the brands, and its total shifts a little.
    totals: _Truth = {Change: None, ChangedTotals: ["A", *_TRAITS], ChangedProfiles: _TRAITS}
    yield Scene(f"matched, {how}, one gains evenly", partial(matched, [same, even]), totals)
    yield Scene(f"waves, {how}, no change in three", partial(waves, [same] * 3), images)
    if how == "counts":
        yield Scene("waves, counts, no change in six", partial(waves, [same] * 6), images)
        yield Scene("waves, counts, a large brand moves", partial(waves, [same, cell]), only_a)
        # Relative to their totals, the other cells of that row and column do fall.
        cross = [pair_label(x, y) for x in _BRANDS for y in _TRAITS if x == "A" or y == "q"]
        one: _Truth = {Change: None, ChangedTotals: None, ChangedProfiles: "Aq", Moves: cross}
        yield Scene("matched, counts, one cell rises", partial(matched, [same, cell]), one)
    if design in (_panel, _ticks, _percentages):
        return
    to_a = [pair_label(x, "A") for x in _BRANDS]
    cycle = [pair_label(*pair) for pair in ("AB", "BC", "CA")]
    truths: dict[str, _Truth] = {
        "even flows": {},
        "one gains evenly": {OneWayFlow: None, NetGains: None, UnevenPairs: to_a},
        "a cycle without gains": {
            OneWayFlow: None,
            QuasiSymmetry: None,
            UnevenPairs: cycle,
            StrongestLean: cycle,
        },
    }
    for truth, true in truths.items():
        yield Scene(f"square, {how}, {truth}", partial(_flows, design, truth), true)


SCENES = [scene for how, design in _DESIGNS.items() for scene in _scenes(how, design)]
