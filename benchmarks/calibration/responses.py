"""How often a species' card names an optimum, for responses that have one and that have none.

python -m benchmarks.calibration.responses
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from ca_core.two_way.response import response_curve
from ca_core.types import Array


def _bell(x: Array, optimum: float, tolerance: float) -> Array:
    return np.exp(-np.square((x - optimum) / tolerance) / 2)


# Each is at most 1, for sites between 0 and 1. Only the first has its one peak among them.
SHAPES: dict[str, Callable[[Array], Array]] = {
    "a peak inside": lambda x: _bell(x, 0.45, 0.15),
    "a peak beyond the sites": lambda x: _bell(x, 1.2, 0.4),
    "a rise to a plateau": lambda x: 1 / (1 + np.exp(-15 * (x - 0.35))),
    "flat": lambda x: np.full(len(x), 0.4),
    "high at both ends": lambda x: np.square(2 * x - 1),
}
NOISES: dict[str, Callable[[np.random.Generator, Array], Array]] = {
    "counts": lambda rng, mean: rng.poisson(10 * mean),
    "clumped": lambda rng, mean: rng.poisson(10 * mean * rng.gamma(1, 1, len(mean))),
    "presences": lambda rng, mean: rng.binomial(1, 0.8 * mean),
}


def rate(shape: str, noise: str, sites: int, species: int, *, any_fall: bool = False) -> float:
    """Of the species that get a curve. Half the time, the sites crowd towards the low end."""
    rng, found = np.random.default_rng(0), []
    while len(found) < species:
        x = rng.beta(1, 1 + len(found) % 2, sites)
        abundances = NOISES[noise](rng, SHAPES[shape](x))
        if np.count_nonzero(abundances) >= 4:
            curve = response_curve(x, abundances)
            found.append(any(curve.falls) if any_fall else curve.has_optimum)
    return float(np.mean(found))


def main() -> None:
    designs = list(product(NOISES, (20, 60, 300)))
    print(f"{'of 400 species':24}", *(f"{f'{noise} {sites}':>13}" for noise, sites in designs))
    for shape in SHAPES:
        print(f"{shape:24}", *(f"{rate(shape, *x, 400):13.1%}" for x in designs))
    falls = (f"{rate('flat', *x, 400, any_fall=True):13.1%}" for x in designs)
    print(f"{'flat, but said to fall':24}", *falls)


if __name__ == "__main__":
    main()
