"""The cells behind a set of points, and what they are shares of. A method supplies these."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, fields
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import kl_div

from ca_core.types import Array, Labels


class Form(Enum):
    """What a point's cells are divided by."""

    OF_CATEGORY = auto()  # each category's total, as on the point's calibrated axis
    OF_POINT = auto()  # the point's own total
    OF_PEOPLE = auto()  # the respondents who were asked, where the cells are their ticks
    AS_GIVEN = auto()  # nothing, as they are percentages already or cannot be added up


class Sizes(NamedTuple):
    """How large each point is, as in "127 respondents" or "127 ticks in 2024"."""

    values: Array
    noun: str = ""
    ending: str = ""


class Cells(NamedTuple):
    """Arrays of shape (points, categories, steps). NaN marks what is not known."""

    counts: Array
    bases: Array
    averages: Array  # the share that the totals alone would give

    @property
    def shares(self) -> Array:
        return _ratio(self.counts, self.bases)

    @property
    def residuals(self) -> Array:
        """Deviance residuals, which put a large share of a tiny base after a well-founded one."""
        expected = self.bases * self.averages
        deviances = kl_div(self.counts, expected)
        is_known = (deviances > 0) & (deviances < np.inf)
        return np.copysign(np.sqrt(2 * np.where(is_known, deviances, 0)), self.counts - expected)

    @property
    def changes(self) -> Array:
        """From the first step's share to the last one's, in units of its usual noise."""
        counts, bases, shares = (x[..., [0, -1]] for x in (self.counts, self.bases, self.shares))
        pooled = np.abs(_ratio(counts.sum(axis=-1), bases.sum(axis=-1)))
        noise = np.sqrt(pooled * _ratio(np.ones(1), np.abs(bases)).sum(axis=-1))
        return np.nan_to_num(_ratio(shares[..., 1] - shares[..., 0], noise))


@dataclass(frozen=True, eq=False)
class Shares:
    """Each point has a cell for every category, in each of one or more steps such as waves.

    Attributes
    ----------
    form : Form
    lines : function
        From positions in the set to their cells, of shape (points, categories, steps).
    totals : array of shape (points, steps)
    margins : array of shape (categories, steps)
    whole : array of shape (steps,)
    category : function
        From a position to its variable and label.
    sizes : Sizes
    meaning : str
        What the bars show. It can hold mentions, and `POINT` stands for the point.
    steps : tuple of str
        Their names, where there are several. They can hold mentions.
    follows_change : bool
        Whether the steps are in time, so that the categories that changed most come first.
    questions : integer array, optional
        For a survey, each category's question. Shares are then of those who answered it.
    percent : float
        What makes percentages of cells that are given as they are; 0 if they are none.
    people : function, optional
        Like `lines`, for how many people each cell is of.
    remark : str
    everyone : str
        For a survey, whom the averages are of.
    """

    form: Form
    lines: Callable[[Array], Array]
    totals: Array
    margins: Array
    whole: Array
    category: Callable[[int], tuple[str, str]]
    sizes: Sizes
    meaning: str
    steps: Labels = ()
    follows_change: bool = False
    questions: Array | None = None
    percent: float = 0.0
    people: Callable[[Array], Array] | None = None
    remark: str = ""
    everyone: str = "everyone"

    def cells(self, positions: Array) -> Cells:
        counts, totals = self.lines(positions), self.totals[positions][:, None]
        if self.questions is not None:
            bases = self._by_question(counts)
            averages = _ratio(self.margins[None], self._by_question(self.margins[None]))
        elif self.form is Form.OF_CATEGORY:
            bases, averages = self.margins, _ratio(totals, self.whole)
        elif self.form is Form.OF_POINT:
            bases, averages = totals, _ratio(self.margins, self.whole)
        else:
            is_divided = self.form is Form.OF_PEOPLE
            bases = self.people(positions) if is_divided and self.people else np.ones(1)
            averages = _ratio(totals * self.margins, self.whole * bases)
        blank = np.zeros(counts.shape)  # far quicker than np.broadcast_arrays
        return Cells(counts, bases + blank, averages + blank)

    def digest(self, positions: Array) -> str:
        """Identifies all that is known of these points. No field can be left out of it."""
        whole = hashlib.sha256(positions.tobytes())
        held = {x.name: getattr(self, x.name) for x in fields(self)}
        held["category"] = [*map(self.category, range(len(self.margins)))]
        for value in (*held.pop("sizes"), *held.values()):
            part = value(positions) if callable(value) else value
            if isinstance(part, np.ndarray):
                whole.update(f"{part.dtype.char}{part.shape}".encode() + part.tobytes())
            else:
                whole.update(ascii(part).encode())
        return whole.hexdigest()

    @property
    def are_against_expected(self) -> bool:
        """Whether they add up to no whole, so that each has an expected value and no average."""
        return self.form in (Form.OF_PEOPLE, Form.AS_GIVEN)

    @cached_property
    def have_mirrors(self) -> Array:
        """The answers to questions that have two, of which the rarer says nothing new."""
        if self.questions is None:
            return np.zeros(len(self.margins), bool)
        return np.bincount(self.questions)[self.questions] == 2

    def _by_question(self, cells: Array) -> Array:
        _, starts, owners = np.unique(np.asarray(self.questions), True, True)
        return np.add.reduceat(cells, starts, axis=1)[:, owners]


POINT = "\x02point\x03"


def _ratio(above: Array, below: Array) -> Array:
    return above / np.where(below == 0, np.nan, below)
