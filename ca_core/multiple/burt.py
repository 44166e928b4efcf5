"""Passes over the cases: their cross-tables, and their scores. No indicator matrix is built.

Neighbouring questions are packed into one code, so that one count covers many pairs of them.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.cross_tables import MOST_CATEGORIES, CrossTables
from ca_core.errors import InputError, name_some
from ca_core.progress import part_of
from ca_core.types import Array, Progress

MOST_ANSWERS = 500
# With more answers than this, and one for every other case, a column names the cases.
_FEW_ANSWERS = 20
# The table of two packs then stays in the processor's cache.
_MOST_PACKED = 256
_BLOCK = 2**17


class _Pack(NamedTuple):
    positions: list[int]  # of its variables among the cases'
    sizes: list[int]  # their slots
    slots: slice

    def codes(self, cases: Cases, block: slice) -> Array:
        """In mixed radix. A digit is a code plus one, so a blank is 0."""
        packed = np.zeros(block.stop - block.start, np.int16)
        for position, size in zip(self.positions, self.sizes, strict=True):
            packed *= size
            packed += cases.codes[position, block]
            packed += 1
        return packed

    def indicators(self) -> Array:
        """For every packed code, the slots that it stands for."""
        digits = np.unravel_index(np.arange(math.prod(self.sizes)), self.sizes)
        return np.hstack([np.eye(k)[x - 1] for k, x in zip(self.sizes, digits, strict=True)])


def _packs(cases: Cases, variables: Sequence[str]) -> list[_Pack]:
    most = min(_MOST_PACKED, 2 * math.isqrt(len(cases)))
    groups: list[list[int]] = []
    sizes = [len(labels) + 1 for labels in cases.labels]
    for position in map(cases.position, variables):
        if not groups or math.prod(sizes[k] for k in [*groups[-1], position]) > most:
            groups.append([])
        groups[-1].append(position)
    packs, start = [], 0
    for group in groups:
        own = [sizes[k] for k in group]
        packs.append(_Pack(group, own, slice(start, start + sum(own))))
        start += sum(own)
    return packs


def _blocks(count: int, size: int = _BLOCK) -> Iterator[slice]:
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


class TooManyAnswers(InputError):
    """The questions have more than `MOST_CATEGORIES` in all."""


def require_questions(cases: Cases, variables: Sequence[str]) -> None:
    """The cross-tables grow with the square of the categories, so ids are refused first."""
    sizes = {}
    for name in variables:
        if name not in cases.identifiers:
            sizes[name] = len(cases.labels[cases.position(name)])
        if name in cases.identifiers or _FEW_ANSWERS < sizes[name] > len(cases) / 2:
            raise InputError(
                f"{name} cannot be a question: like an id, it has another value for most "
                "respondents. Leave it unused."
            )
        if sizes[name] > MOST_ANSWERS:
            raise InputError(
                f"{name} cannot be a question: like an id, it has {sizes[name]:,} different "
                f"answers, and the limit is {MOST_ANSWERS}. Merge them, or leave it unused."
            )
    if (count := sum(sizes.values())) > MOST_CATEGORIES:
        largest = sorted(sizes, key=sizes.__getitem__, reverse=True)[:3]
        stand_out = sizes[largest[0]] > min(sizes.values())
        raise TooManyAnswers(
            f"The {len(sizes):,} questions have {count:,} answers in all, and the limit is "
            f"{MOST_CATEGORIES:,}. Choose fewer questions"
            + (f"; {name_some(largest)} have the most." if stand_out else ".")
        )


def require_weights(cases: Cases) -> None:
    if cases.weights is None:
        return
    if (bad := ~(np.isfinite(cases.weights) & (cases.weights >= 0))).any():
        first = int(bad.argmax())
        place = f"case {first + 1}" if cases.lines is None else f"line {cases.lines[first]}"
        raise InputError(f"The weight of {place} is missing or negative.")
    if not cases.weights.any():
        raise InputError("Every weight is zero.")


def cross_tables(
    cases: Cases,
    variables: Sequence[str],
    *,
    sampling_weights: bool = False,
    progress: Progress | None = None,
) -> CrossTables:
    """Without `sampling_weights`, a case's weight is a number of identical cases."""
    require_questions(cases, variables)
    require_weights(cases)
    packs, report = _packs(cases, variables), part_of(progress)
    indicators = [pack.indicators() for pack in packs]
    sums = np.zeros((packs[-1].slots.stop,) * 2)
    for block in _blocks(len(cases)):
        weights = None if cases.weights is None else cases.weights[block]
        codes = [pack.codes(cases, block) for pack in packs]
        cells = np.empty(len(codes[0]), np.intp)
        for k, (pack, own) in enumerate(zip(packs, indicators, strict=True)):
            report((block.start + len(cells) * k / len(packs)) / len(cases))
            first = codes[k].astype(np.intp)
            sums[pack.slots, pack.slots] += own.T * np.bincount(first, weights, len(own)) @ own
            for other, theirs, second in zip(packs[:k], indicators, codes, strict=False):
                np.multiply(second, len(own), out=cells, dtype=np.intp)
                cells += first
                table = np.bincount(cells, weights, len(theirs) * len(own))
                sums[other.slots, pack.slots] += theirs.T @ table.reshape(-1, len(own)) @ own
    sums = np.triu(sums) + np.triu(sums, 1).T
    tallies = squares = sums.diagonal().copy()
    if sampling_weights and cases.weights is not None:
        tallies = slot_sums(cases, variables, cases.weights > 0)[0]
        squares = slot_sums(cases, variables, cases.weights**2)[0]
    labels = tuple(cases.labels[cases.position(name)] for name in variables)
    ordered = tuple(name for name in cases.ordered if name in variables)
    return CrossTables(tuple(variables), labels, sums, tallies, squares, ordered)


def slot_sums(
    cases: Cases, variables: Sequence[str], values: Array | None, groups: Array | None = None
) -> Array:
    """The cases' values added up by group and slot. With no groups, there is one."""
    count = 1 if groups is None else int(groups.max()) + 1
    parts = []
    for pack in _packs(cases, variables):
        own, cells = pack.indicators(), pack.codes(cases, slice(0, len(cases))).astype(np.intp)
        if groups is not None:
            cells += len(own) * groups.astype(np.intp)
        parts.append(np.bincount(cells, values, count * len(own)).reshape(count, -1) @ own)
    return np.hstack(parts)


def case_sums(cases: Cases, variables: Sequence[str], values: Array) -> Array:
    """For each case, the sum of its answers' values. `values` has one line a slot."""
    packs = _packs(cases, variables)
    lookups = [pack.indicators() @ values[pack.slots] for pack in packs]
    sums = np.zeros((len(cases), values.shape[1]))
    for block in _blocks(len(cases), _BLOCK // 16):
        for pack, lookup in zip(packs, lookups, strict=True):
            sums[block] += lookup.take(pack.codes(cases, block), axis=0)
    return sums


def indicator_matrix(cases: Cases, variables: Sequence[str]) -> Array:
    """Of shape (cases, slots), so only for a few thousand cases."""
    everyone = slice(0, len(cases))
    parts = [
        pack.indicators().astype(np.float32)[pack.codes(cases, everyone)]
        for pack in _packs(cases, variables)
    ]
    return np.hstack(parts)
