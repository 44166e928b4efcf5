"""How often a seriation's rank intervals hold the ranks that were planted."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.timing import report
from ca_core import Table
from ca_core.two_way.ordering import order_table
from ca_core.two_way.rank_intervals import rank_intervals
from ca_core.types import Array

TABLES = 60
Draw = Callable[[np.random.Generator], Array]


def curves(rng: np.random.Generator, rows: int, columns: int, width: Array | float) -> Array:
    """Each column rises and falls along the rows, which are in order and unevenly spaced."""
    places, peaks = np.sort(rng.random(rows)), np.linspace(-0.05, 1.05, columns)
    return np.exp(-0.5 * ((places[:, None] - peaks) / width) ** 2)


def sherds(
    rng: np.random.Generator,
    shape: tuple[int, int] = (30, 15),
    total: int = 50,
    theta: float = 1e6,
    width: float = 0.12,
    unevenness: float = 0.0,
) -> Array:
    """A small `theta` makes clumps. `unevenness` varies the totals and the columns' lengths."""
    rows, columns = shape
    means = curves(rng, rows, columns, width * rng.lognormal(0, unevenness / 2, columns))
    means *= rng.lognormal(0, unevenness, columns) * rng.gamma(theta, 1 / theta, shape)
    totals = np.ceil(total * rng.lognormal(0, unevenness, rows)).astype(int)
    return rng.multinomial(totals, means / means.sum(axis=1, keepdims=True))


def graves(
    rng: np.random.Generator,
    shape: tuple[int, int] = (40, 30),
    peak: float = 0.8,
    width: float = 0.1,
    unevenness: float = 0.0,
    strays: float = 0.0,
) -> Array:
    """Presences. `strays` is the chance of a find outside its time."""
    rows, columns = shape
    chances = peak * curves(rng, rows, columns, width * rng.lognormal(0, unevenness / 2, columns))
    chances *= np.outer(*(rng.lognormal(0, unevenness, size) for size in shape))
    return (rng.random(shape) < chances + strays).astype(int)


DESIGNS: dict[str, Draw] = {
    "30 × 15, 50 a row": sherds,
    "overdispersed, 300 a row": partial(sherds, total=300, theta=3),
    "presences, 40 × 30": graves,
    "uneven totals, strong clumps": partial(sherds, theta=0.7, unevenness=1.0),
    "5 columns, 20 a row": partial(sherds, shape=(20, 5), total=20, width=0.25),
    "3 columns, 20 a row": partial(sherds, shape=(20, 3), total=20, width=0.4),
    "weak gradient": partial(sherds, total=20, theta=2, width=0.5),
    "rich and poor graves": partial(graves, shape=(60, 70), peak=0.4, width=0.06, unevenness=0.6),
    "stray finds": partial(graves, unevenness=0.5, strays=0.02),
    "short-lived types": partial(graves, shape=(40, 40), peak=1.0, width=0.03),
}


class Coverage(NamedTuple):
    singly: float
    together: float
    width: float  # from the lowest rank to the highest
    discarded: float


def coverage(draw: Draw, tables: int = TABLES, *, of_cases: bool = False) -> Coverage:
    """Of each table's largest part, read in the direction that was planted."""
    found = []
    for seed in range(tables):
        counts = draw(np.random.default_rng(seed))
        counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
        whole = order_table(Table(counts))
        table = Table(counts[np.ix_(whole.row_parts == 0, whole.column_parts == 0)])
        intervals, planted = (
            rank_intervals(table, of_cases=of_cases),
            np.arange(1, len(table.rows) + 1),
        )
        low, high = intervals.ranks.T
        holds = (low <= planted) & (planted <= high)
        found.append((holds.mean(), holds.all(), (high - low).mean(), intervals.discarded))
    return Coverage(*np.mean(found, axis=0))


def main() -> None:
    of_counts = [
        (f"{x}, drawing cases", draw, True) for x, draw in DESIGNS.items() if " a row" in x
    ]
    for title, draw, of_cases in [*((*x, False) for x in DESIGNS.items()), *of_counts]:
        x = coverage(draw, of_cases=of_cases)
        figures = f"{x.singly:.1%} singly, {x.together:.0%} together, width {x.width:.1f}"
        report(f"Rank intervals: {title}", f"{figures}, {x.discarded:.0%} discarded")
