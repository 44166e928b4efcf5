"""The order on show: the computed one, turned by the dates and then changed by the user."""

from dataclasses import dataclass, replace

import numpy as np

from ca_core.data.dataset import Dataset
from ca_core.inference.rank_agreement import rank_correlation
from ca_core.two_way.ordering import Ordering, order_fit
from ca_core.types import Array, Labels
from ca_io.errors import counted
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Description, Findings
from ca_study.findings.wording import distinct_numbers
from ca_study.maps.ordered_matrix import OrderedMatrix, RowFact
from ca_study.messages import Statement
from ca_study.methods.order.dates import DateChoice, Dates, choose_dates
from ca_study.methods.order.moves import HandOrder, after_moves
from ca_study.methods.order.other_orders import OTHERS, order_of, other_scores
from ca_study.names import mention_some, point_keys
from ca_study.settings import Settings
from ca_study.settings.order import OtherOrder

BACK_TO_COMPUTED = Offer("Back to the computed order", {"moved_rows": [], "adopted_order": None})
OF_THE_COMPUTED = "The tests and the rank intervals are those of the computed order."


@dataclass(frozen=True, eq=False)
class Arrangement(Description):
    """The orders of one study, and what the user did to them.

    Attributes
    ----------
    computed : Ordering
        In the direction on show. Every test and interval is of this order.
    before_moves : array
        The order that the moves start from: the computed one, or one that was adopted.
    shown : Ordering
    moved : array
        Which of the table's rows were moved by hand.
    adopted : str, optional
    choice : DateChoice
    is_reversed : bool
        Whether the user turned the order, from the direction that it would otherwise have.
    lapsed : int
        How many moves name a row that is not in the table.
    """

    computed: Ordering
    before_moves: Array
    shown: Ordering
    moved: Array
    adopted: OtherOrder | None
    choice: DateChoice
    is_reversed: bool
    lapsed: int

    @property
    def is_changed(self) -> bool:
        return bool(self.adopted or self.moved.any())

    @property
    def moved_labels(self) -> Labels:
        return tuple(self.shown.table.rows[i] for i in self.shown.row_order if self.moved[i])

    @property
    def by_hand(self) -> HandOrder:
        table = self.shown.table
        keys = point_keys(table.variables[0], table.rows)
        start, shown = ([keys[i] for i in x] for x in (self.before_moves, self.shown.row_order))
        return HandOrder(start, shown, frozenset(keys[i] for i in np.flatnonzero(self.moved)))

    def changes(self, most_named: int) -> str:
        """Sentences on how the order on show was made, where it is not the computed one."""
        said = []
        if self.adopted:
            method = OTHERS[self.adopted].in_prose
            said.append(f"The rows are in the order of {method}, with any ties as in classical CA.")
        if labels := self.moved_labels:
            named = mention_some(self.shown.table.variables[0], labels, most_named)
            said.append(f"The order was changed by hand, by moving {named}.")
        return " ".join(said)

    def fits(self) -> str:
        counts = self.shown.table.counts
        own, computed = (order_fit(counts, x.row_order) for x in (self.shown, self.computed))
        spreads = distinct_numbers(own.spread, computed.spread)
        return (
            f"This order has a spread of {spreads[0]} places and {counted(own.gaps, 'gap')}; the "
            f"computed one has {spreads[1]} and {computed.gaps:,}. Less is better."
        )

    def statement(self) -> Statement | None:
        if not self.is_changed:
            return None
        text = f"{self.changes(6)} {self.fits()} {OF_THE_COMPUTED}"
        return Statement("Your order", text, "order")


def arrange(
    ordering: Ordering, dataset: Dataset, settings: Settings, scheduler: Scheduler
) -> Arrangement:
    table = ordering.table
    choice = choose_dates(dataset, table.variables[0], table.rows, settings)
    computed = _earliest_first(ordering, choice.dates) if choice.dates else ordering
    if settings.reverse_order:
        computed = computed.reversed()
    start, adopted = computed.row_order, settings.adopted_order
    if adopted:
        start = order_of(other_scores(computed, adopted, scheduler), computed)
    keys = point_keys(table.variables[0], table.rows)
    position = {key: i for i, key in enumerate(keys)}
    moves = [(x, y) for x, y in settings.moved_rows if {x, y} <= position.keys()]
    order = np.array([position[x] for x in after_moves([keys[i] for i in start], moves)])
    moved = np.zeros(len(keys), bool)
    moved[[position[row] for row, _ in moves]] = True
    moved &= _has_passed_another(start, order)
    shown = computed.with_row_order(order)
    is_reversed, lapsed = settings.reverse_order, len(settings.moved_rows) - len(moves)
    return Arrangement(computed, start, shown, moved, adopted, choice, is_reversed, lapsed)


def arrangement_of(findings: Findings) -> Arrangement:
    arranged = findings.fact(Arrangement)
    assert arranged
    return arranged


def with_arrangement(matrix: OrderedMatrix, arranged: Arrangement) -> OrderedMatrix:
    """With the dates beside the rows, and those that were moved marked."""
    order = arranged.shown.row_order
    facts = tuple(
        RowFact(x.name, tuple(x.texts[i] for i in order), x.times[order] if x.has_order else None)
        for x in arranged.choice.beside
    )
    moved = arranged.moved[order] if arranged.moved.any() else None
    return replace(matrix, facts=facts, is_moved=moved)


def _has_passed_another(start: Array, order: Array) -> Array:
    """False for a row with the same rows before it as at the start."""
    was_at, places = start.argsort()[order], np.arange(len(order))
    return ((was_at != places) | (np.maximum.accumulate(was_at) != places))[order.argsort()]


def _earliest_first(ordering: Ordering, dates: Dates) -> Ordering:
    """Each part is turned by its own dates."""
    backwards = []
    for part in np.unique(ordering.row_parts[dates.known]):
        rows = dates.known & (ordering.row_parts == part)
        if rank_correlation(ordering.row_scores[rows].round(8), dates.times[rows]) < 0:
            backwards.append(part)
    return ordering.reversed(backwards)


def find_changes(arranged: Arrangement) -> Findings:
    """The arrangement is a fact even if nothing was changed, so that later steps can find it."""
    text = f"Not made: {counted(arranged.lapsed, 'move')} of or to a row that is not in the table."
    lapsed = (Note(text),) if arranged.lapsed else ()
    if not arranged.is_changed:
        return Findings(facts=(arranged,), notes=lapsed)
    note = Note(f"{arranged.changes(3)} {arranged.fits()}", (BACK_TO_COMPUTED,), Rank.MISLEADING)
    fit = order_fit(arranged.shown.table.counts, arranged.shown.row_order)
    summary = {"spread_as_shown": fit.spread, "gaps_as_shown": fit.gaps}
    return Findings(summary, (arranged,), (note, *lapsed))
