"""How often an arch is pointed out, on tables that have one and on tables that have none.

python -m benchmarks.arch
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ca_core import Table, correspondence, nsca, taxicab
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array
from ca_study.findings.arch import arch_share

Design = Callable[[np.random.Generator], Array]


def gradients(
    rng: np.random.Generator, rows: int, columns: int, lengths: tuple[float, ...], peak: float = 20
) -> Array:
    """Bell-shaped responses along gradients, whose lengths are in widths of a response."""
    sites = rng.uniform(size=(rows, 1, len(lengths))) * lengths
    optima = rng.uniform(-0.1, 1.1, size=(columns, len(lengths))) * lengths
    heights = peak * rng.lognormal(0, 0.5, columns)
    return rng.poisson(heights * np.exp(-np.square(sites - optima).sum(axis=2) / 2))


def graves(rng: np.random.Generator, rows: int, columns: int) -> Array:
    """Presences of short-lived types. Late graves are few, so the arch is lopsided."""
    dates, starts = rng.beta(1, 1.6, (rows, 1)), rng.beta(1, 1.6, columns)
    return rng.binomial(1, 0.6 * np.exp(-np.square((dates - starts) / 0.07) / 2))


def clusters(
    rng: np.random.Generator, rows: int, columns: int, contrast: float, groups: int = 3
) -> Array:
    profiles = rng.lognormal(0, contrast, (groups, columns))
    own = rng.lognormal(0, 0.2, (rows, columns)) * rng.lognormal(0, 0.5, (rows, 1))
    return rng.poisson(5 * profiles[np.arange(rows) % groups] * own)


def blocks(rng: np.random.Generator, rows: int, columns: int) -> Array:
    """Three groups of rows with their own columns, each row more or less typical of its group."""
    inside = np.equal.outer(np.arange(rows) % 3, np.arange(columns) % 3)
    return rng.poisson(2 + inside * rng.uniform(2, 30, (rows, 1)))


def noise(rng: np.random.Generator, rows: int, columns: int, mean: float) -> Array:
    return rng.poisson(mean * np.outer(rng.lognormal(0, 0.7, rows), rng.lognormal(0, 0.7, columns)))


WITH_ARCH: dict[str, Design] = {
    "one gradient, 30 × 20": partial(gradients, rows=30, columns=20, lengths=(5,)),
    "one gradient, 15 × 12": partial(gradients, rows=15, columns=12, lengths=(5,)),
    "one long gradient, 60 × 80": partial(gradients, rows=60, columns=80, lengths=(12,)),
    "one gradient, small counts": partial(gradients, rows=50, columns=40, lengths=(6,), peak=2),
    "graves, 59 × 70": partial(graves, rows=59, columns=70),
}
WITHOUT_ARCH: dict[str, Design] = {
    "two gradients, 40 × 40": partial(gradients, rows=40, columns=40, lengths=(4, 4)),
    "two short gradients, 15 × 12": partial(gradients, rows=15, columns=12, lengths=(2, 2)),
    "three clusters, 30 × 20": partial(clusters, rows=30, columns=20, contrast=1),
    "three clusters, 9 × 9": partial(clusters, rows=9, columns=9, contrast=1),
    "three blocks, 30 × 21": partial(blocks, rows=30, columns=21),
    "few points, 5 × 5": partial(gradients, rows=5, columns=5, lengths=(3,)),
    "noise, 7 × 6": partial(noise, rows=7, columns=6, mean=20),
    "noise, 12 × 10": partial(noise, rows=12, columns=10, mean=20),
    "sparse noise, 40 × 30": partial(noise, rows=40, columns=30, mean=0.3),
}
# The cubic is fooled more often by these.
HARD: dict[str, Design] = {
    "five clusters, 30 × 20": partial(clusters, rows=30, columns=20, contrast=1, groups=5),
    "two long gradients, 60 × 80": partial(gradients, rows=60, columns=80, lengths=(8, 8)),
    "very sparse noise, 40 × 30": partial(noise, rows=40, columns=30, mean=0.08),
}
METHODS: dict[str, Callable[[Table], Ordination]] = {
    "CA": partial(correspondence, axes=2),
    "centred, β = ½": partial(correspondence, axes=2, beta=0.5, centred=True),
    "nonsymmetric": partial(nsca, axes=2),
    "taxicab": partial(taxicab, search="criss-cross"),
}


def rate(design: Design, method: Callable[[Table], Ordination], tables: int) -> float:
    """The share of seeded tables in which the rows or the columns are said to form an arch."""
    rng, found = np.random.default_rng(0), 0
    for _ in range(tables):
        counts = design(rng)
        result = method(Table(counts[counts.any(axis=1)][:, counts.any(axis=0)]))
        found += any(arch_share(x.coordinates, x.masses) for x in result.clouds())
    return found / tables


def main() -> None:
    print(f"{'of 200 tables':32}{'wanted':>8}", *(f"{name:>15}" for name in METHODS))
    for designs, wanted in ((WITH_ARCH, "most"), (WITHOUT_ARCH, "< 5%"), (HARD, "few")):
        for name, design in designs.items():
            rates = (f"{rate(design, method, 200):15.1%}" for method in METHODS.values())
            print(f"{name:32}{wanted:>8}", *rates)


if __name__ == "__main__":
    main()
