"""Several breakdowns of the same people side by side, such as sex and age."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.table import require_distinct
from ca_core.errors import InputError
from ca_core.types import Array, Frozen, Labels

BREAKDOWN = "Breakdown"
SIZES = ("bases", "asked", "effective")


@dataclass(frozen=True, eq=False)
class Banner(Frozen):
    """The groups of one variable, usually the columns. They are matched by label.

    Attributes
    ----------
    variable : str
    labels, breakdowns : tuple of str
        Each group, and the name of its breakdown.
    bases : array
        What a group's cells are shares of, weighted if they are. NaN if it is not known.
    asked : array
        How many people are in each group, or NaN.
    effective : array
        The size of a simple sample that is as precise. NaN where a group cannot be tested.
    whole : float
        The cell that stands for all of a base: 100, or 1 for proportions. It is 0 for counts.
    rounding : float
        The step to which percentages were rounded.
    one_answer : bool
        Whether nobody is in two cells of one group.
    """

    variable: str
    labels: Labels
    breakdowns: Labels
    bases: Array
    asked: Array
    effective: Array
    whole: float
    rounding: float
    one_answer: bool

    def __post_init__(self) -> None:
        super().__post_init__()
        # As they come back from a file, so that a job's cache keys are those of the page.
        for name in ("whole", "rounding"):
            object.__setattr__(self, name, float(getattr(self, name)))
        require_distinct(self.variable, self.labels)
        sizes = [getattr(self, name) for name in SIZES]
        if any(np.shape(x) != (len(self.labels),) for x in (self.breakdowns, *sizes)):
            raise InputError("A banner needs a breakdown and a base for each of its groups.")
        if any((x < 0).any() or np.isinf(x).any() for x in sizes):
            raise InputError("A base must be a number of people.")
        if self.whole not in (0, 1, 100) or not 0 <= self.rounding <= 1:
            raise InputError("A banner must hold counts, percentages or proportions.")

    def of(self, labels: Sequence[str]) -> "Banner":
        """These groups, in this order."""
        position = {label: k for k, label in enumerate(self.labels)}
        if unknown := [x for x in labels if x not in position]:
            raise InputError(f"{unknown[0]} is in none of the banner's breakdowns.")
        places = [position[label] for label in labels]
        return replace(
            self,
            labels=tuple(labels),
            breakdowns=tuple(self.breakdowns[k] for k in places),
            **{name: getattr(self, name)[places] for name in SIZES},
        )

    @cached_property
    def groups(self) -> dict[str, Array]:
        """The positions of each breakdown's groups."""
        names = np.array(self.breakdowns)
        return {name: np.flatnonzero(names == name) for name in dict.fromkeys(self.breakdowns)}

    @property
    def people(self) -> float:
        """Those of the largest breakdown, so that nobody counts twice. NaN if it is not known."""
        return float(np.fmax.reduce([self.asked[x].sum() for x in self.groups.values()]))

    @property
    def is_weighted(self) -> bool:
        are_alike = np.allclose(self.bases, self.asked, rtol=0, atol=0.5, equal_nan=True)
        return not are_alike and bool(np.isfinite(self.bases).any())

    @property
    def overlap(self) -> Array:
        """Marks the groups that share people with others of their own breakdown."""
        return (self.asked > 0) & np.isnan(self.effective)

    def shares(self, cells: Array) -> Array:
        """As fractions of the bases, for cells of shape (answers, groups)."""
        return cells / (self.whole or np.where(self.bases > 0, self.bases, np.nan))

    def annotation(self) -> Annotations:
        return Annotations(self.variable, self.labels, (Annotation(BREAKDOWN, self.breakdowns),))

    def equal_weights(self, totals: Array) -> Array:
        """What to multiply each group's cells by, given their totals.

        A group then counts by its base within its breakdown, and every breakdown has the total of
        the largest. A breakdown of only one group keeps its size, as it covers few of the people.
        """
        factors = np.ones(len(totals))
        if self.whole and (self.bases > 0).all():
            factors = self.bases / self.whole
        sums = {name: (factors * totals)[x].sum() for name, x in self.groups.items()}
        for name, places in self.groups.items():
            if len(places) > 1 and sums[name] > 0:
                factors[places] *= max(sums.values()) / sums[name]
        return factors

    def allowing_for_weights(self) -> "Banner":
        """With smaller effective sizes, where the file gave none.

        Where one breakdown's groups have unequal mean weights, those weights vary within the
        groups of the others. Kish's design effect of them is all that the bases show.
        """
        effects = {}
        for name, places in self.groups.items():
            bases, asked = self.bases[places], self.asked[places]
            if (bases > 0).all() and (asked > 0).all():
                effects[name] = asked.sum() * np.sum(bases**2 / asked) / bases.sum() ** 2
        others = [np.prod([x for k, x in effects.items() if k != own]) for own in self.breakdowns]
        lowered = np.round(self.asked / np.array(others), 6)
        return replace(
            self, effective=np.where(self.effective == self.asked, lowered, self.effective)
        )
