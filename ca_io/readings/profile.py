"""What the numbers of each column are like, measured on an even sample of the lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ca_core.types import Array
from ca_io.cells.numbers import LARGEST, Kind, zero_filled
from ca_io.cells.scales import FAR_CODES
from ca_io.roles.block import Block
from ca_io.roles.columns import MOST_CODES, Column

_MOST_LINES, _FEWEST_LINES, _MOST_CELLS = 600, 40, 100_000
_FEWEST_IN_A_SERIES = 5
_RARELY = 0.05
_FEWEST_RATINGS = 3


@dataclass(frozen=True, eq=False)
class Profile:
    """`values` has a row for each of `columns`, with 0 where a cell holds no number.

    `step` is how many of the file's lines each line of the sample stands for.
    """

    columns: Sequence[Column]
    values: Array
    written: Array
    step: int = 1

    @classmethod
    def of(
        cls, block: Block, columns: Sequence[Column], lines: Array, worth: Array | None = None
    ) -> "Profile":
        """`worth` is each code's number, once the decimal mark has been judged."""
        most = min(_MOST_LINES, max(_FEWEST_LINES, _MOST_CELLS // max(1, len(columns))))
        step = -(-len(lines) // most) or 1
        positions = np.array([column.position for column in columns], int)
        codes = block.grid.codes[np.ix_(lines[::step], positions)]
        written = block.numbers.kinds[codes] == Kind.NUMBER
        used = written.any(axis=1)
        used |= not used.any()
        values = block.numbers.either(codes[used]) if worth is None else worth[codes[used]]
        return cls(columns, zero_filled(values.T).clip(-LARGEST, LARGEST), written[used].T, step)

    def __len__(self) -> int:
        return len(self.columns)

    def select(self, members: Array) -> "Profile":
        columns = [self.columns[k] for k in members.tolist()]
        return Profile(columns, self.values[members], self.written[members], self.step)

    @property
    def lines(self) -> int:
        return int(self.values.shape[1])

    @cached_property
    def positions(self) -> Array:
        return np.array([column.position for column in self.columns], int)

    @cached_property
    def _sorted(self) -> Array:
        return np.sort(self.values, axis=1)

    @property
    def tops(self) -> Array:
        return self._sorted[:, -1]

    @cached_property
    def levels(self) -> Array:
        return np.asarray(1 + np.count_nonzero(np.diff(self._sorted, axis=1), axis=1))

    @cached_property
    def zeros(self) -> Array:
        """The share of each column that is 0 or blank."""
        return np.asarray((self.values == 0).mean(axis=1))

    @cached_property
    def fractional(self) -> Array:
        return np.asarray((self.values % 1 != 0).any(axis=1))

    @cached_property
    def negative(self) -> Array:
        return np.asarray(self._sorted[:, 0] < 0)

    @cached_property
    def binary(self) -> Array:
        return np.asarray((self.tops <= 1) & ~self.fractional & ~self.negative)

    @cached_property
    def never_zero(self) -> Array:
        return np.asarray(self.zeros <= _RARELY)

    @cached_property
    def _logs(self) -> tuple[Array, Array]:
        """The mean and the standard deviation of the logarithms of the cells that are not 0."""
        filled = self.values != 0
        sizes = np.maximum(1, filled.sum(axis=1))
        logs = np.log(np.abs(self.values), out=np.zeros_like(self.values), where=filled)
        means = logs.sum(axis=1) / sizes
        return means, np.sqrt(np.maximum(0, np.square(logs).sum(axis=1) / sizes - means**2))

    @property
    def scale(self) -> Array:
        return self._logs[0]

    @property
    def spread(self) -> Array:
        return self._logs[1]

    @cached_property
    def coded(self) -> Array:
        """Marks the columns of a few small whole numbers from 1 up, each used again and again."""
        is_small = (self.tops <= MOST_CODES) & ~self.fractional & ~self.negative
        has_no_zero = ~((self.values == 0) & self.written).any(axis=1) & (self.zeros < 0.5)
        return np.asarray(
            is_small & has_no_zero & (self.levels > 1) & (self.lines >= 2 * self.levels)
        )

    @cached_property
    def unanswered(self) -> Array:
        """Marks the cells such as 99, where several columns have nothing else but a short scale."""
        repeats = (self.lines >= 2 * self.levels) & ~self.fractional
        if np.count_nonzero(repeats) < _FEWEST_RATINGS:
            return np.zeros(self.values.shape, bool)
        is_code = np.isin(self.values, FAR_CODES)
        is_rating = (is_code | (np.abs(self.values) <= MOST_CODES)).all(axis=1)
        is_code &= (is_rating & repeats)[:, None]
        for code in np.unique(self.values[is_code]):
            cells = is_code & (self.values == code)
            if cells.any(axis=1).sum() < _FEWEST_RATINGS:
                is_code &= ~cells
        return is_code

    def answered(self) -> "Profile":
        """With blanks for the codes of no answer, which would pass for a long tail of counts."""
        if not (codes := self.unanswered).any():
            return self
        return Profile(self.columns, self.values * ~codes, self.written & ~codes, self.step)

    @cached_property
    def serial(self) -> Array:
        """Marks the columns that number the lines, groups of them, or the lines in each group."""
        if self.lines < _FEWEST_IN_A_SERIES:
            return np.zeros(len(self), bool)
        steps = np.diff(self.values, axis=1)
        by_one = np.maximum(*((steps == sign * self.step).mean(axis=1) for sign in (1, -1)))
        counts_on = by_one >= (0.6 if self.lines >= 4 * _FEWEST_IN_A_SERIES else 0.99)
        in_groups = ((steps == 0) | (steps == 1)).all(axis=1) & (self.levels > 1)
        in_groups &= self.lines >= 2 * _FEWEST_IN_A_SERIES
        is_filled = self.never_zero | (self.levels >= _FEWEST_IN_A_SERIES)
        return np.asarray((counts_on | in_groups) & is_filled & ~self.fractional)

    @cached_property
    def follows_size(self) -> Array:
        """Each column's correlation with the size of the lines, which counts tend to share."""
        logs = np.log1p(np.abs(self.values) / np.exp(self.scale)[:, None])
        own = logs - logs.mean(axis=1, keepdims=True)
        own /= np.maximum(np.linalg.norm(own, axis=1, keepdims=True), 1e-9)
        others = own.sum(axis=0) - own
        return np.asarray(
            (own * others).sum(axis=1) / np.maximum(np.linalg.norm(others, axis=1), 1e-9)
        )
