"""Good signs u for ‖X u‖₁, by ascent from many starts. They need not be the best.

The best summits are improved by single flips, and later rounds climb from shaken copies of them.
"""

import numpy as np

from ca_core.algebra.svd import svd
from ca_core.progress import part_of
from ca_core.types import Array, Progress

# Cells × starts: small tables get many starts, since they cost next to nothing.
_BUDGET = 10**8
_FEWEST_STARTS, _MOST_STARTS = 32, 1024
_SCORES_AT_ONCE = 2**20
_ROUNDS = 4
_LEADERS = 8
_MOST_FLIPS = 16
_EUCLIDEAN_AXES = 12

STACKED_STARTS = 16
_STACKED_STEPS = 8


def count_starts(cells: int) -> int:
    return min(_MOST_STARTS, max(_FEWEST_STARTS, _BUDGET // cells))


def criss_cross_signs(matrix: Array, rng: np.random.Generator, progress: Progress) -> Array:
    """The best column signs found. Each later round climbs from shaken copies of the best."""
    count = count_starts(matrix.size)
    rounded = whole_numbers(matrix)
    signs = _starts(rounded, count, rng)
    for turn in range(_ROUNDS):
        norms = _climb(rounded, signs, part_of(progress, turn / _ROUNDS, (turn + 1) / _ROUNDS))
        _, distinct = np.unique(-norms, return_index=True)
        leaders = np.array([_flip_singly(rounded, signs[k]) for k in distinct[:_LEADERS]])
        signs = np.resize(leaders, signs.shape)
        shaken = signs[len(leaders) :]
        shaken[rng.random(shaken.shape) < rng.uniform(0.05, 0.35, (len(shaken), 1))] *= -1
    norms = np.abs(leaders @ matrix.T).sum(axis=1)
    return leaders[np.argmax(norms >= norms.max() * (1 - 1e-13))].astype(float)


def stacked_signs(matrices: Array, rng: np.random.Generator) -> Array:
    """A column of signs for each matrix of a stack, by a short search that suits resampling."""
    rounded = whole_numbers(matrices)
    starts = rng.standard_normal((len(rounded), rounded.shape[2], STACKED_STARTS), np.float32)
    # Half of the starts first lean towards the leading Euclidean axes.
    leaning = starts[..., ::2]
    for _ in range(_STACKED_STEPS // 2):
        leaning[:] = rounded.mT @ (rounded @ leaning)
        leaning /= np.maximum(np.abs(leaning).max(axis=1, keepdims=True), 1)
    signs = sign(starts)
    for _ in range(_STACKED_STEPS):
        signs = sign(rounded.mT @ sign(rounded @ signs))
    best = np.abs(rounded @ signs).sum(axis=1, dtype=float).argmax(axis=1)
    return np.take_along_axis(signs, best[:, None, None], axis=2).astype(float)


def sign(scores: Array) -> Array:
    """±1 in the precision of the scores, with −1 for zero."""
    signs = (scores > 0).astype(scores.dtype)
    signs *= 2
    signs -= 1
    return signs


def whole_numbers(matrix: Array) -> Array:
    """Scale and round a matrix, or a stack, so that single precision adds its lines exactly.

    The ascent is then twice as fast, and takes the same path whatever the order of additions.
    """
    size = np.abs(matrix)
    largest = max(size.sum(axis=-1).max(), size.sum(axis=-2).max())
    return np.rint(matrix * (2.0**22 / (largest or 1.0))).astype(np.float32)


def _starts(rounded: Array, count: int, rng: np.random.Generator) -> Array:
    """Signs of the Euclidean axes, of random blends of them, of the heaviest rows, and of noise.

    On a large table, ascent from a row or from noise often ends below where those axes begin.
    """
    axes = svd(rounded.astype(float), _EUCLIDEAN_AXES).right.T
    blends = (rng.normal(size=(count // 2, len(axes))) / np.arange(1, len(axes) + 1)) @ axes
    heaviest = np.argsort(-np.abs(rounded).sum(axis=1), kind="stable")[: count // 4]
    noise = rng.normal(size=(count // 2, rounded.shape[1]))
    return sign(np.vstack([axes, blends, rounded[heaviest], noise], dtype=np.float32)[:count])


def _climb(rounded: Array, signs: Array, progress: Progress) -> Array:
    """Alternate row and column signs until each start stops rising. `signs` ends at the summits."""
    norms = np.zeros(len(signs))
    step = max(1, _SCORES_AT_ONCE // len(rounded))
    for start in range(0, len(signs), step):
        end = min(len(signs), start + step)
        climbing = np.arange(start, end)
        while len(climbing):
            progress((end - len(climbing)) / len(signs))
            scores = signs[climbing] @ rounded.T
            reached = np.abs(scores).sum(axis=1, dtype=float)
            rising = reached > norms[climbing]
            norms[climbing] = reached
            climbing = climbing[rising]
            signs[climbing] = sign(sign(scores[rising]) @ rounded)
    return norms


def _flip_singly(rounded: Array, signs: Array) -> Array:
    """Flip one column at a time while that helps: it can leave a summit of the alternation."""
    signs = signs.copy()
    reach = 2 * np.abs(rounded).max(axis=1)
    for _ in range(_MOST_FLIPS):
        scores = rounded @ signs
        # Only rows with a small score can change side, which is what a flip may gain from.
        near = np.abs(scores) < reach
        sides = sign(scores)
        overshoot = sides[near, None] * (2 * signs * rounded[near] - scores[near, None])
        gains = np.maximum(overshoot, 0).sum(axis=0, dtype=float) - signs * (sides @ rounded)
        if gains.max() <= 0:
            break
        signs[gains.argmax()] *= -1
    return signs
