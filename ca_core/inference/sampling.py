"""How a table was sampled. Every test and region takes this one description."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ca_core.data.design import SurveyDesign
from ca_core.data.sparse import AnyTable
from ca_core.errors import InputError
from ca_core.inference.members import MemberCounts
from ca_core.types import Array, Frozen, Labels

Kind: TypeAlias = Literal["counts", "cases", "effective", "presence", "members", "clumps", "none"]

# Beyond this, floats cannot count single cases.
LARGEST_COUNT = 2**53


@dataclass(frozen=True, eq=False)
class Sampling(Frozen):
    """Make one with the class method for its kind."""

    kind: Kind
    effective_n: tuple[float, ...] = ()
    labels: tuple[Labels, ...] = ()
    codes: Array = field(default_factory=lambda: np.empty((0, 0), int))
    weights: Array = field(default_factory=lambda: np.empty(0))
    respondents: Array = field(default_factory=lambda: np.empty(0, int))
    squares: Array = field(default_factory=lambda: np.empty(0))
    design: SurveyDesign | None = None
    # Where the cases were unfolded from percentages: any way along which cells share a base.
    shared_base_way: int | None = None
    members: MemberCounts | None = None
    group_way: int = 0

    def places_of(self, table: AnyTable) -> tuple[Array, Array]:
        """For members: where a table's groups are among `labels`, and then its other categories."""
        places = [{label: k for k, label in enumerate(way)} for way in self.labels]
        ways = zip(places, table.labels, strict=True)
        found = [np.array([place[x] for x in labels]) for place, labels in ways]
        return found[self.group_way], found[1 - self.group_way]

    @classmethod
    def counts(cls) -> "Sampling":
        """Each cell counts independently sampled cases."""
        return cls("counts")

    @classmethod
    def cases(
        cls,
        labels: Sequence[Sequence[str]],
        codes: ArrayLike,
        weights: ArrayLike | None = None,
        respondents: ArrayLike | None = None,
        squares: ArrayLike | None = None,
        design: SurveyDesign | None = None,
    ) -> "Sampling":
        """The table adds up entries: weighted cases, or the ticks of respondents.

        Parameters
        ----------
        labels : sequence of sequence of str
            The categories of each way of the analysed table. They are matched by label, so their
            order is free, and a label that is given twice merges two codes. Matched tables have
            the wave first, with two labels of any text: the earlier, then the later.
        codes : integer array of shape (ways, entries)
            Positions in `labels`. An entry is ignored if it has a negative code, or a label or a
            cell that the analysed table lacks.
        weights : array of shape (entries,), optional
            What each entry adds to its cell. By default, 1.
        respondents : array of shape (entries,), optional
            Entries with one value here were sampled together, as are one person's ticks or both
            waves of a panel. By default, every entry is a respondent.
        squares : array of shape (entries,), optional
            Where an entry adds up several ticks, the sum of their squared weights.
        design : SurveyDesign, optional
            The entries' clusters and strata. A respondent's entries must be in one cluster.
        """
        places = np.array(codes)
        if places.ndim != 2 or len(places) != len(labels) or places.dtype.kind not in "iu":
            raise InputError("Cases need one list of labels and one line of whole codes a way.")
        if (places.max(axis=1, initial=0) >= [len(way) for way in labels]).any():
            raise InputError("Some codes of the cases name none of their categories.")
        count = places.shape[1]
        amounts = np.ones(count) if weights is None else np.array(weights, dtype=float)
        people = np.arange(count) if respondents is None else np.asarray(respondents)
        squared = amounts**2 if squares is None else np.array(squares, dtype=float)
        if not amounts.shape == people.shape == squared.shape == (count,):
            raise InputError(f"Weights and respondents need one value for each of {count:,} cases.")
        if design and design.clusters.shape != (count,):
            raise InputError(f"The design needs a cluster for each of {count:,} cases.")
        if (amounts < 0).any():
            raise InputError("The weights of cases must be zero or more.")
        return cls(
            "cases",
            labels=tuple(tuple(map(str, way)) for way in labels),
            codes=places,
            weights=amounts,
            respondents=np.unique(people, return_inverse=True)[1],
            squares=squared,
            design=design,
        )

    @classmethod
    def effective(cls, *n: float) -> "Sampling":
        """The table is as precise as n independent cases. Matched tables may give one n each."""
        if not n or not all(2 <= size <= LARGEST_COUNT for size in n):
            raise InputError("An effective n must be a number of cases, at least 2.")
        return cls("effective", effective_n=tuple(map(float, n)))

    @classmethod
    def presence(cls) -> "Sampling":
        """Each cell is 0 or 1."""
        return cls("presence")

    @classmethod
    def of_members(cls, members: MemberCounts, labels: Sequence[Labels], way: int) -> "Sampling":
        """The categories of this way add up documents, respondents or sites.

        `labels` are the table's rows and columns, in the order that `members` has them.
        """
        return cls("members", labels=tuple(labels), members=members, group_way=way)

    @classmethod
    def clumps(cls) -> "Sampling":
        """The counts come in clumps, as words do. Only `beyond_clumping` can test them."""
        return cls("clumps")

    @classmethod
    def none(cls) -> "Sampling":
        """Percentages, amounts, or weighted cells without their cases: nothing can be tested."""
        return cls("none")
