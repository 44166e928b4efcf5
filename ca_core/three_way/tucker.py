"""Unweighted Tucker3 by alternating least squares, with all the starts advancing as one batch.

The array is first turned into its HOSVD bases, which loses nothing. The starts race to a rough
tolerance. The best and the HOSVD start then go on until the fit rests, and the winner until its
components do. Each mode is finally turned to the principal axes of the core.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ca_core.algebra.svd import NOISE, leading_signs, svd
from ca_core.progress import part_of
from ca_core.three_way.ranks import Ranks, largest_ranks
from ca_core.types import Array, Progress

STARTS = 12

# The starts race to this tolerance; only the finalists go on to full precision.
_RACE_TOLERANCE = 1e-7
_RACE_ITERATIONS = 200
_MOST_ITERATIONS = 10_000
_REFIT_SWEEPS = 8
_FIT_ROUNDING = 2e-15
_COMPONENT_TOLERANCE = 1e-12
# A Gram matrix is trusted while the eigenvalues in use are at least this fraction of its first.
_GRAM_FLOOR = 1e-8
# Above this fraction, dividing by the singular values is as orthonormal as a QR, and quicker.
_SCALING_FLOOR = 1e-2
_TINY = np.finfo(float).tiny


class Compressed(NamedTuple):
    """An array in its HOSVD bases, without the directions that hold only rounding noise."""

    array: Array
    bases: tuple[Array, ...]


class Tucker(NamedTuple):
    """Orthonormal components on the principal axes of the core, largest first."""

    components: tuple[Array, ...]
    core: Array
    converged: bool
    iterations: int


class _Batch(NamedTuple):
    """Several starts: each array's first index is the start."""

    b: Array
    c: Array
    fits: Array
    iterations: Array
    converged: Array


def unfold(array: Array, mode: int) -> Array:
    others = [size for way, size in enumerate(array.shape) if way != mode]
    return np.moveaxis(array, mode, 0).reshape(array.shape[mode], others[0] * others[1])


def multiply(array: Array, matrices: Sequence[Array]) -> Array:
    """Apply one matrix to each mode."""
    first, second, third = matrices
    turned = first @ unfold(array, 0)
    return second @ turned.reshape(len(first), *array.shape[1:]) @ third.T


def compress(array: Array, scale: float = 0.0, progress: Progress | None = None) -> Compressed:
    """This loses nothing, shrinks a long mode, and makes the HOSVD start the identity."""
    bases = []
    for mode in range(3):
        part_of(progress)(0.0)
        bases.append(_basis(unfold(array, mode), scale))
    return Compressed(multiply(array, [basis.T for basis in bases]), tuple(bases))


def _basis(matrix: Array, scale: float) -> Array:
    if matrix.shape[0] <= matrix.shape[1]:
        values, vectors = np.linalg.eigh(matrix @ matrix.T)
        if values[0] > max(_GRAM_FLOOR * values[-1], (NOISE * scale) ** 2):
            return np.ascontiguousarray(vectors[:, ::-1])
        matrix = np.transpose(np.linalg.qr(matrix.T, mode="r"))
    return svd(matrix, scale=scale).left


def tucker3(
    compressed: Compressed,
    ranks: Ranks,
    *,
    starts: int = STARTS,
    seed: int = 0,
    tolerance: float = 0.0,
    progress: Progress | None = None,
) -> Tucker:
    """The best fit from the HOSVD start and `starts` − 1 seeded ones.

    It stops when the relative error falls by less than `tolerance` in a sweep; at 0, when the
    components themselves rest. Components that the array cannot fill are left out.
    """
    array, bases = compressed
    if not array.size:
        return Tucker(tuple(basis[:, :0] for basis in bases), np.zeros((0, 0, 0)), True, 0)
    ranks = largest_ranks(np.minimum(ranks, array.shape).tolist())
    sweep = _Sweep(array, ranks)
    best = _best_start(sweep, starts, seed, tolerance, part_of(progress, 0.0, 0.9))
    b, c, iterations = best.b, best.c, int(best.iterations[0])
    if not tolerance and best.converged[0]:
        b, c, extra = _sharpen(sweep, b, c, part_of(progress, 0.9, 1.0))
        iterations += extra
    a, b, c, _ = sweep(b, c)
    components, core = _principal_axes(array, bases, (a[0], b[0], c[0]))
    return Tucker(components, core, bool(best.converged[0]), iterations + 1)


def best_fit(
    array: Array, ranks: Ranks, starts: int, seed: int, progress: Progress
) -> tuple[float, bool]:
    """The fit that `tucker3` reaches on this compressed array, and whether it converged."""
    best = _best_start(_Sweep(array, ranks), starts, seed, 0.0, progress)
    return min(float(best.fits[0]), 1.0), bool(best.converged[0])


def refitted(arrays: Array, first_rank: int, b: Array, c: Array) -> Array:
    """The model of each array in a stack, by a few sweeps from the B and C of a similar array."""
    count = len(arrays)
    for _ in range(_REFIT_SWEEPS):
        with_c = arrays @ c[..., None, :, :]
        with_both = b.mT[..., None, :, :] @ with_c
        a = _leading(with_both.reshape(count, arrays.shape[1], -1).mT, first_rank)
        with_a = (a.mT @ arrays.reshape(*a.shape[:2], -1)).reshape(count, -1, *arrays.shape[2:])
        b = _leading((with_a @ c[..., None, :, :]).mT.reshape(count, -1, b.shape[-2]), b.shape[-1])
        c = _leading((b.mT[:, None] @ with_a).reshape(count, -1, c.shape[-2]), c.shape[-1])
    model = b[:, None] @ (b.mT[:, None] @ with_a @ c[:, None]) @ c.mT[:, None]
    return (a @ model.reshape(count, first_rank, -1)).reshape(arrays.shape)


class _Sweep:
    """One update of A, B and C in turn, for a batch of starts."""

    def __init__(self, array: Array, ranks: Ranks) -> None:
        self.shape, self.ranks = array.shape, ranks
        unit = array / np.linalg.norm(array)
        self._by_first, self._by_third = unfold(unit, 0), np.ascontiguousarray(unfold(unit, 2))

    def __call__(self, b: Array, c: Array) -> tuple[Array, Array, Array, Array]:
        """The new A, B and C, and the fit."""
        (i, j, k), (p, q, r), starts = self.shape, self.ranks, len(b)
        # Only two products touch the whole array, and each serves every start at once.
        with_c = (c.mT.reshape(-1, k) @ self._by_third).reshape(starts, r, i, j)
        a = _leading((b.mT[:, None] @ with_c.mT).reshape(starts, r * q, i), p)
        b = _leading((a.mT[:, None] @ with_c).reshape(starts, r * p, j), q)
        with_a = (a.mT.reshape(-1, i) @ self._by_first).reshape(starts, p, j, k)
        with_both = (b.mT[:, None] @ with_a).reshape(starts, p * q, k)
        c = _leading(with_both, r)
        core = (with_both @ c).reshape(starts, -1)
        return a, b, c, np.vecdot(core, core)


def _leading(matrices: Array, rank: int) -> Array:
    """For each matrix, an orthonormal basis of its leading right singular vectors."""
    starts, height, size = matrices.shape
    if rank == size:
        return np.eye(size)[None].repeat(starts, axis=0)
    if rank == height:
        return np.linalg.qr(matrices.mT).Q
    wide = height < size
    values, vectors = np.linalg.eigh(matrices @ matrices.mT if wide else matrices.mT @ matrices)
    weakest = (values[:, -rank] / (values[:, -1] + _TINY)).min()
    if weakest <= _GRAM_FLOOR:
        return np.linalg.svd(matrices, full_matrices=False).Vh[:, :rank].mT
    if not wide:
        return vectors[..., -rank:].copy()
    if weakest <= _SCALING_FLOOR:
        return np.linalg.qr(matrices.mT @ vectors[..., : -rank - 1 : -1]).Q
    return matrices.mT @ (vectors[..., -rank:] / np.sqrt(values[:, None, -rank:]))


def _best_start(
    sweep: _Sweep, starts: int, seed: int, tolerance: float, progress: Progress
) -> _Batch:
    rng = np.random.default_rng(seed)
    b, c = (_starting_bases(sweep.shape[mode], sweep.ranks[mode], starts, rng) for mode in (1, 2))
    batch = _Batch(b, c, np.zeros(starts), np.zeros(starts, int), np.zeros(starts, bool))
    if starts > 1:
        race_tolerance = max(tolerance, _RACE_TOLERANCE)
        _climb(sweep, batch, race_tolerance, _RACE_ITERATIONS, part_of(progress, 0.0, 0.7))
        # The HOSVD start may only be crossing a plateau, so it is always a finalist.
        batch = _take(batch, sorted({0, _winner(batch.fits, _RACE_TOLERANCE)}))
    _climb(sweep, batch, tolerance, _MOST_ITERATIONS, part_of(progress, 0.7, 1.0))
    return _take(batch, [_winner(batch.fits, 1e-13)])


def _starting_bases(size: int, rank: int, starts: int, rng: np.random.Generator) -> Array:
    seeded = np.linalg.qr(rng.standard_normal((starts - 1, size, rank))).Q
    return np.concatenate([np.eye(size, rank)[None], seeded])


def _winner(fits: Array, tie: float) -> int:
    return int(np.argmax(fits >= fits.max() - tie))


def _take(batch: _Batch, starts: list[int]) -> _Batch:
    return _Batch(*(field[starts] for field in batch))


def _climb(sweep: _Sweep, batch: _Batch, tolerance: float, most: int, progress: Progress) -> None:
    """Advance the batch in place. Each start drops out when its fit rests."""
    running, b, c, fits = np.arange(len(batch.b)), batch.b, batch.c, batch.fits
    for iteration in range(1, most + 1):
        progress(iteration / (iteration + 50))
        previous = fits
        _, b, c, fits = sweep(b, c)
        # The relative error is √(1 − fit), so this gain lowers it by at most the tolerance.
        rested = fits - previous <= 2 * tolerance * np.sqrt(np.abs(1 - fits)) + _FIT_ROUNDING
        if rested.any() or iteration == most:
            batch.b[running], batch.c[running], batch.fits[running] = b, c, fits
            batch.converged[running] = rested
            batch.iterations[running[rested | (iteration == most)]] += iteration
            running, b, c, fits = (field[~rested] for field in (running, b, c, fits))
            if not len(running):
                return


def _sharpen(sweep: _Sweep, b: Array, c: Array, progress: Progress) -> tuple[Array, Array, int]:
    """A fit that rests to 15 digits pins the components to only 7: go on while they close in."""
    last_move = np.inf
    for iteration in range(1, _MOST_ITERATIONS):
        progress(iteration / (iteration + 50))
        before = b, c
        _, b, c, _ = sweep(b, c)
        move = sum(
            float(np.linalg.norm(new - old @ (old.mT @ new)))
            for old, new in zip(before, (b, c), strict=True)
        )
        if move <= _COMPONENT_TOLERANCE or move >= last_move:
            break
        last_move = move
    return b, c, iteration


def _principal_axes(
    array: Array, bases: Sequence[Array], subspaces: Sequence[Array]
) -> tuple[tuple[Array, ...], Array]:
    core = multiply(array, [subspace.T for subspace in subspaces])
    components, turns = [], []
    for mode, (basis, subspace) in enumerate(zip(bases, subspaces, strict=True)):
        turn = svd(unfold(core, mode)).left
        vectors = basis @ (subspace @ turn)
        signs = leading_signs(vectors)
        components.append(vectors * signs)
        turns.append((turn * signs).T)
    return tuple(components), multiply(core, turns)
