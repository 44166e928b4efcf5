"""Each pair of active questions among those who answered both, and what the blanks add to that.

Skip logic and break-offs tie questions together whatever their answers are. So a cross-table is
split into what its own margins expect, which only tells who answered, and a residual.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import chdtri

from ca_core.chance.tails import reciprocal
from ca_core.multiple.solution import Design, Solution, standard_coordinates, standardised
from ca_core.types import Array, Frozen

# Boxes are of one tick-all question if this share of their blanks are the same respondents'.
_SAME_BLANKS = 0.9
# Blanks go together past this correlation, if so many share them and chance cannot explain it.
_TOGETHER, _FEWEST_SHARING, _LEVEL = 0.3, 5, 0.01
# Q times an eigenvalue is 1 for unrelated questions. Blanks that add less than this are slight.
_SLIGHT = 0.1
_PART_OF_THE_LARGEST = 0.1


class AnsweredPairs:
    """Square arrays over the active questions' categories, as shares of the total weight.

    Attributes
    ----------
    counted : boolean array
        Marks the cells that cross real answers to two different questions.
    observed, expected : arrays
        Zero in any other cell. A pair's own margins give what is expected.
    both : array
        The share who answered both questions of a cell.
    rates : array
        Among those, the share who gave the row's answer.
    """

    def __init__(self, design: Design) -> None:
        among = design.of_questions
        self.owners, self.shares = design.owners[among], design.shares[among]
        self.answered = ~design.missing[among]
        self.joint = design.sums[np.ix_(among, among)] / design.tables.total
        self.counted = (self.owners[:, None] != self.owners) & np.outer(*[self.answered] * 2)
        self._starts = np.searchsorted(self.owners, np.arange(design.questions))
        self._unticking = list(self._ticked_nothing(design))
        self.observed = self._among_answered(self.joint)
        rows = self.row_totals(self.observed)
        self.both = self.row_totals(rows.T)
        self.rates = rows * reciprocal(self.both)
        self.expected = rows * self.rates.T

    def row_totals(self, cells: Array) -> Array:
        """In each cell, the sum of its row of its own cross-table."""
        return np.add.reduceat(cells, self._starts, axis=1).take(self.owners, axis=1)

    def by_question(self, values: Array) -> Array:
        return np.add.reduceat(values, self._starts)

    def without_margins(self, cells: Array) -> Array:
        """What is left of each cross-table once its rows and columns are centred."""
        for _ in range(2):
            cells = (cells - self.row_totals(cells) * self.rates.T).T
        return cells

    def residual(self, joint: Array) -> Array:
        """Of any part of the respondents. The parts' residuals add up to observed − expected."""
        return self.without_margins(self._among_answered(joint))

    def _among_answered(self, joint: Array) -> Array:
        cells = joint.copy()
        for unticked, blanks, part in self._unticking:
            cells[np.ix_(unticked, unticked)] += part * joint[np.ix_(blanks, blanks)]
        return cells * self.counted

    def _ticked_nothing(self, design: Design) -> list[tuple[Array, Array, float]]:
        """For each set of boxes: its unticked and blank categories, and the blanks' part that
        stands for no tick at all.

        Where those who tick nothing are blank, the boxes seem to exclude each other among the
        rest. The part is the one that explains the most of that.
        """
        among = design.of_questions
        is_blank = design.tables.is_blank[design.slots[among]] & ~self.answered
        has_both = self.by_question(1 * is_blank) * self.by_question(1 * design.unticked[among])
        is_box = ((has_both == 1) & (self.by_question(1 * self.answered) == 2))[self.owners]
        blanks = np.flatnonzero(is_box & is_blank)
        unticked = np.flatnonzero(is_box & design.unticked[among])
        ticked = np.flatnonzero(is_box & self.answered & ~design.unticked[among])
        if len(blanks) < 2:
            return []
        shared = self.joint[np.ix_(blanks, blanks)]
        is_same = shared >= _SAME_BLANKS * np.maximum.outer(*[shared.diagonal()] * 2)
        count, sets = connected_components(is_same, directed=False)
        found = []
        for boxes in (np.flatnonzero(sets == k) for k in range(count)):
            if len(boxes) > 1:
                yes, no, pairs = ticked[boxes], unticked[boxes], np.triu_indices(len(boxes), 1)
                yy, yn, nn = (self.joint[np.ix_(*x)] for x in ((yes, yes), (yes, no), (no, no)))
                lacking = (yn * yn.T - yy * nn)[pairs].sum()
                gained = (yy * shared[np.ix_(boxes, boxes)])[pairs].sum()
                part = float(np.clip(lacking / gained, 0, 1)) if gained else 1.0
                found.append((no, blanks[boxes], part))
        return found

    @property
    def has_tick_boxes(self) -> bool:
        """Whether some blanks seem to be of those who ticked nothing."""
        return any(part > 0 for *_, part in self._unticking)

    @property
    def can_vary(self) -> bool:
        """Whether any two questions both vary among those who answered both."""
        varies = (self.rates > 0) & (self.rates < 1 - 1e-12)
        return bool((varies & varies.T).any())


@dataclass(frozen=True, eq=False)
class Routing(Frozen):
    """How far the axes come of who answered, not of what they answered.

    Attributes
    ----------
    parts : array of shape (axes,)
        What the missing answers add to each eigenvalue.
    shaped, made : boolean arrays of shape (axes,)
        Whether that is more than slight, and whether it is also more than the answers add.
    behind : boolean array of shape (questions, axes)
        The questions whose missing answers add it.
    together : boolean array of shape (questions,)
        Those whose missing answers go with another's.
    has_tick_boxes, can_vary : bool
        As in `AnsweredPairs`.
    """

    parts: Array
    shaped: Array
    made: Array
    behind: Array
    together: Array
    has_tick_boxes: bool = False
    can_vary: bool = True


def routing_of(design: Design, solution: Solution) -> Routing:
    among, count, axes = design.of_questions, design.questions, len(solution.eigenvalues)
    if not design.missing[among].any():
        none = np.zeros((count, axes), bool)
        return Routing(np.zeros(axes), none[0], none[0], none, np.zeros(count, bool))
    pairs, active = AnsweredPairs(design), design.active[among]
    roots = np.sqrt(pairs.shares)
    vectors = np.zeros((len(roots), axes))
    vectors[active] = standard_coordinates(solution) * roots[active, None] / np.sqrt(count)
    residual = (pairs.observed - pairs.expected) / np.outer(roots, roots)
    apart = pairs.owners[:, None] != pairs.owners
    between = count * standardised(pairs.joint, pairs.shares, count) * apart
    added = pairs.by_question(vectors * ((between - residual) @ vectors))
    parts, of_answers = added.sum(axis=0), (vectors * (residual @ vectors)).sum(axis=0)
    added *= pairs.by_question(pairs.shares * ~pairs.answered)[:, None] > 0
    return Routing(
        parts / count,
        parts > _SLIGHT,
        parts > np.maximum(of_answers, _SLIGHT),
        added > _PART_OF_THE_LARGEST * added.max(axis=0),
        _missing_together(pairs, design.tables.effective_n),
        pairs.has_tick_boxes,
        pairs.can_vary,
    )


def _missing_together(pairs: AnsweredPairs, n: float) -> Array:
    missing = ~pairs.answered
    shared = pairs.by_question(pairs.by_question(pairs.joint * np.outer(missing, missing)).T)
    shares = shared.diagonal().copy()
    spreads = np.sqrt(np.maximum(shares * (1 - shares), 0))
    correlations = (shared - np.outer(shares, shares)) * reciprocal(np.outer(spreads, spreads))
    np.fill_diagonal(correlations, 0)
    least = max(_TOGETHER, np.sqrt(chdtri(1, _LEVEL / len(shares) ** 2) / n))
    return ((correlations > least) & (n * shared >= _FEWEST_SHARING)).any(axis=1)
