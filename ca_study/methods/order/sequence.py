"""Whether the rows have an order beyond chance, and whether it is more than two groups."""

from dataclasses import dataclass, replace

import numpy as np

from ca_core.data.table import Table
from ca_core.inference.order_test import FEWEST_ROWS, SAMPLES, OrderTest, order_test
from ca_core.two_way.ordering import Ordering
from ca_core.types import Progress
from ca_io.errors import counted
from ca_io.letter_case import upper_first
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.compute.threads import one_thread
from ca_study.findings.base import Findings, Gist, MainTest
from ca_study.findings.claims import LEVEL, PENDING, UNTESTED, Support, SupportedClaim
from ca_study.findings.clumping import THEY_ARE_CASES, are_separate_cases
from ca_study.findings.verdict import CLUMPING_BOUND
from ca_study.findings.wording import distinct_numbers, journal_p
from ca_study.fit import DenseFit
from ca_study.methods.order.firmness import (
    MOST_CELLS,
    TOO_LARGE,
    Firmness,
    Parts,
    SetApart,
    TwoGroups,
)
from ca_study.names import DEFAULT_VARIABLES, mention_set

_SECONDS_A_CELL = 5e-5
_SHORTEST_SIDE = 5
_TOO_NARROW = "so narrow a table cannot tell an order from counts that come in clumps"
_PATTERN = "an order this good"


@dataclass(frozen=True)
class FinerOrder(SupportedClaim):
    heading = "Sequence or groups"
    table = "summary"
    procedure = (
        "To tell a sequence from groups, the rows were cut at the largest break on the axis, and "
        "again at any further sharp break, and the test was repeated with the cells dealt only "
        "within those groups."
    )

    def finding(self) -> str:
        return (
            "The order also holds on the sides of its largest break, so it is more than two "
            "groups or one odd row. Several unrelated groups can pass this test too: in a true "
            "sequence, the columns' runs overlap all along the diagonal."
        )

    def denial(self) -> str:
        return (
            "Within the groups that the order sets apart, no finer order stands out from chance. "
            "So it may sort the rows into groups, and be no sequence."
        )


@dataclass(frozen=True, eq=False)
class Seriates(SupportedClaim):
    """Of the largest part. The other facts say which warning its title must carry."""

    heading = "The order"
    table = "order"

    variable: str
    test: OrderTest | None
    untestable: str | None
    is_presence: bool
    finer: Support
    firmness: Firmness | None
    set_apart: SetApart | None
    two_groups: TwoGroups | None
    parts: Parts | None

    @property
    def _rows(self) -> str:
        """A heading such as "grave" cannot stand for all of its rows in these sentences."""
        return mention_set(self.variable) if self.variable in DEFAULT_VARIABLES else "the rows"

    @property
    def _where(self) -> str:
        return "in the largest part, " if self.parts else ""

    @property
    def subject(self) -> str:
        return f"order of {self._rows}"

    @property
    def may_be_clumping(self) -> bool:
        return bool(self.test and self.test.p_margins <= LEVEL < self.test.p_clumping)

    def _against_chance(self) -> str:
        assert self.test
        own, null = distinct_numbers(self.test.spread, self.test.null_spreads.mean(), 2)
        text = (
            f"{self._where}a column's entries lie {own} places from its middle on average, against "
            f"{null} in random tables with the same totals, each put in its own order."
        )
        return upper_first(text)

    def finding(self) -> str:
        return f"The table orders {self._rows} better than chance. {self._against_chance()}"

    def denial(self) -> str:
        if self.may_be_clumping:
            return (
                f"An order of {self._rows} is not established. {self._against_chance()} But "
                "counts that come in clumps could do as well."
            )
        return f"No order of {self._rows} stands out from chance. {self._against_chance()}"

    def description(self) -> str:
        if self.two_groups:
            return f"the order of {self._rows} breaks sharply, and may be only two groups"
        return f"{self._rows} can be put in order"

    def _titles(self, *forms: str) -> tuple[str, ...]:
        """Each form has {} for the rows."""
        if self.parts:
            forms = ("{} can be ordered only within parts that share nothing",)
        elif self.set_apart:
            forms = ("the order of {} mostly sets a few apart from the rest",)
            if len(self.set_apart.labels) == 1:
                forms = ("the order of {} mostly sets one apart from the rest",)
        return tuple(x.replace("{}", rows) for x in forms for rows in (self._rows, "the rows"))

    def _gist_text(self, opening: str) -> str:
        more = self.firmness.in_short if self.firmness else ""
        if self.set_apart:
            more = f"But the order mostly sets {counted(len(self.set_apart.labels), 'row')} apart."
        return f"{self._where}{opening} {more}".strip()

    def short_finding(self) -> Gist:
        if self.finer.outcome != "real":
            titles = self._titles("the table orders {}, but perhaps only into groups")
            text = "the computed order beats chance, but it may be groups rather than a sequence."
            return Gist(titles, self._gist_text(text), _PATTERN)
        title = "the table puts {} in sequence, with uncertain ranks"
        if self.firmness and self.firmness.is_firm:
            title = "the table puts {} in a firm sequence"
        elif self.firmness and self.firmness.is_loose:
            title = "the table orders {}, but most could lie almost anywhere"
        text = (
            "neighbours in the computed order are more alike than chance would make them, as in a "
            "sequence or in several separate groups."
        )
        return Gist(self._titles(title), self._gist_text(text), _PATTERN)

    def short_description(self) -> Gist:
        if self.two_groups:
            titles = self._titles("the order of {} may be only two groups")
            return Gist(titles, self.two_groups.warning)
        titles = self._titles("{} can be put in order")
        return Gist(titles, self._gist_text("the computed order puts like rows side by side."))

    def short_denial(self) -> Gist:
        title = "no order of {} stands out from chance"
        text = "any table can be sorted, and the computed order may be only noise."
        if self.may_be_clumping:
            title = "the counts are uneven, but no order of {} is established"
        titles = tuple(title.replace("{}", rows) for rows in (self._rows, "the rows"))
        return Gist(titles, self._where + text, _PATTERN)

    def main_test(self) -> MainTest:
        if not (test := self.test):
            return MainTest(self.outcome, untestable=self.untestable)
        own, null = distinct_numbers(test.spread, test.null_spreads.mean(), 2)
        figures = f"spread {own} places against {null}, {journal_p(test.p_margins, SAMPLES)}"
        if test.p_clumping:
            figures += f"; allowing for clumped counts, {journal_p(test.p_clumping)}"
        found = MainTest(self.outcome, test.p_value, figures)
        if self.may_be_clumping:
            return found._replace(rival="Counts often come in clumps, and that alone")
        if not self.is_made:
            return found
        remarks = []
        if test.p_clumping:
            remarks.append("That allows for counts that come in clumps.")
        if test.p_within and CLUMPING_BOUND <= test.p_within <= LEVEL:
            remarks.append("That it is more than groups is less sure.")
        return found._replace(remark=" ".join(remarks))


def _test(
    table: Table, *, is_presence: bool, may_clump: bool, progress: Progress | None
) -> OrderTest:
    with one_thread():
        return order_test(table, is_presence=is_presence, may_clump=may_clump, progress=progress)


def _why_untestable(fit: DenseFit[Ordering], *, may_clump: bool) -> str | None:
    if fit.prepared.untestable:
        return fit.prepared.untestable
    if fit.prepared.sampling.kind not in ("counts", "presence", "clumps"):
        return "the test of an order needs plain counts or presences"
    if fit.result.part_sizes[0] < FEWEST_ROWS or not fit.result.eigenvalues[0]:
        return "the test needs three rows that differ and are linked by their columns"
    main = (np.sum(x == 0) for x in (fit.result.row_parts, fit.result.column_parts))
    if may_clump and min(main) < _SHORTEST_SIDE:
        return _TOO_NARROW
    return TOO_LARGE if fit.table.size > MOST_CELLS else None


def find_sequence(fit: DenseFit[Ordering], firm: Findings, scheduler: Scheduler) -> Findings:
    """`firm` are the findings on the intervals, which the title waits for."""
    prepared, table = fit.prepared, fit.table
    is_presence = bool(table.counts.max() == 1)
    may_clump = not (is_presence or are_separate_cases(prepared))
    untestable, test = _why_untestable(fit, may_clump=may_clump), None
    if not (untestable or fit.provisional):
        test = scheduler.cached_or_deferred(
            _test,
            table,
            label="Testing against chance",
            seconds=_SECONDS_A_CELL * table.size,
            is_presence=is_presence,
            may_clump=may_clump,
        )
    claim = Seriates(
        UNTESTED if untestable else PENDING,
        table.variables[0],
        test,
        untestable,
        is_presence,
        UNTESTED,
        firm.fact(Firmness),
        firm.fact(SetApart),
        firm.fact(TwoGroups) if untestable else None,
        firm.fact(Parts),
    )
    if not test:
        return Findings(facts=(claim,), notes=_clumping_notes(claim, prepared.independent_counts))
    finer = FinerOrder(Support(test.p_within))
    claim = replace(claim, tested=Support(test.p_value), finer=finer.support)
    summary = {"p_value": test.p_value, "chance_spread": float(test.null_spreads.mean())}
    if test.p_clumping:
        summary["p_beyond_clumping"] = test.p_clumping
    if test.p_within:
        summary["p_within_groups"] = test.p_within
    facts = (claim, finer) if claim.is_made else (claim,)
    return Findings(summary, facts, _clumping_notes(claim, prepared.independent_counts))


def _clumping_notes(claim: Seriates, independent_counts: bool) -> tuple[Note, ...]:
    if claim.may_be_clumping or claim.untestable == _TOO_NARROW:
        text = (
            "Counts can come in clumps, as the sherds of one pot do. The reading allows for that, "
            "which makes it cautious."
        )
        return (Note(text, (THEY_ARE_CASES,), Rank.MISLEADING),)
    if independent_counts:
        undo = Offer("Allow for clumps", {"independent_counts": False})
        return (Note("The counts are taken to be of separate cases.", (undo,), Rank.DETAIL),)
    return ()
