"""The table that clients read: percentages of respondents, bases and significance letters."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from ca_core.chance.tails import holm, reciprocal
from ca_core.types import Array, Labels
from ca_study.findings.claims import LEVEL
from ca_study.prepare.bases import SMALL_BASE

FEWEST_TESTED = 30
WEIGHTED_BASE = "Weighted base"  # which need not be a number of people
MOST_ROWS, MOST_COLUMNS = 300, 40


class Row(NamedTuple):
    """One answer. Its arrays have an entry for each column, or for each pair of columns."""

    shares: Array
    people: Array  # the base, as it is printed
    effective: Array  # the base that tests go by; NaN where that is not known
    p_values: Array | None = None  # before any adjustment
    allowed: Array | bool = True  # False where one column may not be called higher than another
    cochran: float = np.nan  # the p-value of the row as a whole

    @classmethod
    def of_sums(cls, yes: Array, weights: Array, squares: Array, people: Array) -> "Row":
        return cls(shares_of(yes, weights), people, weights**2 * reciprocal(squares))


def shares_of(parts: Array, bases: Array) -> Array:
    return np.divide(parts, bases, out=np.full(np.shape(parts), np.nan), where=bases > 0)


class Comparison(NamedTuple):
    """How the rows were tested.

    Attributes
    ----------
    test : str
        Its name, to follow "by". Without one there are no letters, and `withheld` says why.
    about : str
        Sentences on what it allows for or assumes, and on who is in the base.
    families : integer array, optional
        Columns are compared only with those of the same number.
    base_name : str
    scope : str
        What the level is for.
    """

    rows: list[Row]
    test: str = ""
    withheld: str = ""
    about: str = ""
    families: Array | None = None
    base_name: str = "Base"
    scope: str = "each row"


def withheld(comparison: Comparison, reason: str) -> Comparison:
    rows = [x._replace(p_values=None, cochran=np.nan) for x in comparison.rows]
    return comparison._replace(rows=rows, test="", withheld=reason, about="")


@dataclass(frozen=True, eq=False)
class Lettered:
    """The arrays are rows by columns. `lower[i, j, k]` says that in row i, k is lower than j."""

    shares: Array
    people: Array
    effective: Array
    lower: Array
    cochran: Array
    explanation: str
    base_name: str = "Base"

    @classmethod
    def of(cls, comparison: Comparison) -> "Lettered":
        rows = comparison.rows
        shares, people, effective = (np.array([row[k] for row in rows], float) for k in range(3))
        families = comparison.families
        families = np.zeros(shares.shape[1]) if families is None else families
        lower = np.array([_lower(row, families) for row in rows])
        cochran = np.array([row.cochran for row in rows])
        table = cls(shares, people, effective, lower, cochran, "", comparison.base_name)
        return replace(table, explanation=_explanation(table, comparison))

    @property
    def sizes(self) -> Array:
        """What makes a base small."""
        if self.base_name == WEIGHTED_BASE:
            return self.effective.round(6)
        return np.fmin(self.effective, self.people).round(6)

    @property
    def is_weighted(self) -> bool:
        return bool((np.abs(self.effective - self.people) >= 0.5).any())

    def letters(self, row: int, column: int) -> str:
        return " ".join(map(letter_of, np.flatnonzero(self.lower[row, column]).tolist()))

    def marks(self) -> Array:
        """For each cell, * for a small base and ** for one too small to test."""
        levels = (self.sizes < SMALL_BASE).astype(int) + (self.sizes < FEWEST_TESTED)
        return np.array(["", "*", "**"])[levels * ~np.isnan(self.shares)]

    def base_lines(self) -> dict[str, list[str]]:
        """A range stands for a base that differs between rows. The last line bears the marks."""
        lines = {self.base_name: self.people}
        if self.is_weighted:
            lines["Effective base"] = self.effective
        is_shown = ~np.isnan(self.shares)
        texts = {
            name: [span_of(x[shown]) for x, shown in zip(sizes.T, is_shown.T, strict=True)]
            for name, sizes in lines.items()
        }
        last = texts[[*texts][-1]]
        last[:] = [x + max(marks) for x, marks in zip(last, self.marks().T.tolist(), strict=True)]
        return texts

    def percentages(self) -> list[list[str]]:
        """A cell bears the mark of a small base where its column's cells do not all have it."""
        marks, is_shown = self.marks(), ~np.isnan(self.shares)
        alike = [len({*x[shown]}) < 2 for x, shown in zip(marks.T, is_shown.T, strict=True)]
        marks[:, alike] = ""
        # Halves go up, as in a spreadsheet.
        whole = np.floor(self.shares * 100 + 0.5 + 1e-9)
        return [
            ["" if np.isnan(x) else f"{x:.0f}%{mark}" for x, mark in zip(*line, strict=True)]
            for line in zip(whole, marks, strict=True)
        ]


@dataclass(frozen=True, eq=False)
class Lettering:
    """A lettered table, which is worked out only when it is read.

    Attributes
    ----------
    variables, labels
        Of its rows and its columns.
    way : int
        Which way of the user's table its columns are.
    is_of_people : bool
        Whether the cells are known to count respondents.
    can_swap : bool
        Whether the other way could be its columns.
    is_shown_first : bool
        Whether the table opens on it.
    breakdowns : tuple of str
        For a banner, that of each column.
    """

    variables: tuple[str, str]
    labels: tuple[Labels, Labels]
    way: int
    build: Callable[[], Lettered]
    is_of_people: bool = True
    can_swap: bool = False
    is_shown_first: bool = False
    breakdowns: Labels = ()


def fits(labels: tuple[Labels, Labels]) -> bool:
    return len(labels[0]) <= MOST_ROWS and 2 <= len(labels[1]) <= MOST_COLUMNS


def letter_of(column: int) -> str:
    """As a spreadsheet names its columns."""
    laps, place = divmod(column, len(ascii_uppercase))
    return (ascii_uppercase[laps - 1] if laps else "") + ascii_uppercase[place]


def _lower(row: Row, families: Array) -> Array:
    """Holm's correction is over the pairs that are tested within one family."""
    count = len(row.shares)
    if row.p_values is None:
        return np.zeros((count, count), bool)
    is_tested = (row.effective.round(6) >= FEWEST_TESTED) & ~np.isnan(row.shares)
    differs = np.zeros((count, count), bool)
    for family in np.unique(families):
        members = is_tested & (families == family)
        pairs = np.triu(np.outer(members, members), 1)
        differs[pairs] = holm(row.p_values[pairs]) <= LEVEL
    return (differs | differs.T) & np.greater.outer(row.shares, row.shares) & row.allowed


def span_of(sizes: Array) -> str:
    if not (sizes := sizes[~np.isnan(sizes)]).size:
        return ""
    # Rounded down, so that a base marked as under 30 never reads 30.
    low, high = (f"{np.floor(x + 1e-6):,.0f}" for x in (sizes.min(), sizes.max()))
    return low if low == high else f"{low}–{high}"


def _explanation(table: Lettered, comparison: Comparison) -> str:
    said = [f"There are no letters, as {comparison.withheld}."]
    if comparison.test:
        said = [
            f"Letters name the columns that are significantly lower, by {comparison.test}. The "
            f"level is {LEVEL:.0%} for {comparison.scope}, over all of its pairs (Holm)."
        ]
    marks, base = table.marks(), "Effective base" if table.is_weighted else "Base"
    said += [comparison.about]
    said += [f"* {base} under {SMALL_BASE}."] * bool((marks == "*").any())
    said += [f"** {base} under {FEWEST_TESTED}: not tested."] * bool((marks == "**").any())
    return " ".join(filter(None, said))
