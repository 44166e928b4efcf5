"""The dates beside a seriation: which way they turn it, and how well they agree with it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ca_core.errors import name_some
from ca_core.inference.rank_agreement import (
    PERMUTATIONS,
    Disagreement,
    disagreements,
    rank_correlation,
    rank_correlation_p,
)
from ca_core.two_way.ordering import Ordering
from ca_core.types import Array
from ca_io.errors import counted
from ca_io.notes import Note, Offer, Rank
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.compute.scheduler import Scheduler, digest_of
from ca_study.findings.base import Description, Findings, lazy
from ca_study.findings.claims import Support, SupportedClaim
from ca_study.findings.wording import p_value, short_mention
from ca_study.messages import Part, Statement
from ca_study.methods.order.arrangement import Arrangement
from ca_study.methods.order.dates import FEWEST_DATED, DateChoice, Dates, with_place
from ca_study.names import mention, point_keys

_MOST_NAMED = 3
_FAR = 0.15  # of the rows: by so many ranks, a true date seldom misses its interval
_NO_DATES = Offer("Use no dates", {"date_by": "", "dates_run": None, "placed_dates": {}})


@dataclass(frozen=True)
class DateAgreement(SupportedClaim):
    """That the computed order goes with the dates. `tried` facts share the test's level."""

    heading = "Against the dates"
    table = "dates"
    needs_main_test = False

    name: str
    rho: float  # its size: the sign only says which end comes first
    rows: int
    tried: int
    is_of_one_part: bool
    skipped: str = ""  # a sentence on the rows whose value has no known place

    def _figures(self, *, with_p: bool = True) -> str:
        where = " of the part with the most dates" * self.is_of_one_part
        text = f"a rank correlation of {self.rho:.2f} over {counted(self.rows, 'row')}{where}"
        if not with_p or self.tested.p_value is None:
            return text
        if self.tried == 1:
            return f"{text} ({p_value(self.tested.p_value, PERMUTATIONS)})"
        allowing = f"allowing for the {self.tried} facts that could have been picked"
        return f"{text} ({p_value(self.tested.p_value)}, {allowing})"

    def finding(self) -> str:
        name = mention(self.name)
        return (
            f"The computed order goes with {name} more than chance would give, with "
            f"{self._figures()}. That is no check if {name} was judged from this table. "
            f"{self.skipped}"
        ).strip()

    def denial(self) -> str:
        return (
            f"Chance could explain how far the computed order goes with {mention(self.name)}: "
            f"{self._figures()}. So the direction is in doubt too. {self.skipped}"
        ).strip()


@dataclass(frozen=True, eq=False)
class OutOfPlace(Description):
    ordering: Ordering
    dates: Dates
    found: tuple[Disagreement, ...]

    def statement(self) -> Statement:
        name, count = mention(self.dates.name), len(self.found)
        if not count:
            text = f"Every row's interval holds a rank that suits its {name}."
            return Statement("Out of place", text, "dates")
        said = "; ".join(map(self._one, self.found[:_MOST_NAMED]))
        opening = f"{count:,} rows disagree with their"
        if count == 1:
            opening = "One row disagrees with its"
        text = (
            f"{opening} {name}{', above all' * (count > _MOST_NAMED)}: {said}. "
            f"This is no test: it takes {name} to be exact, so a near miss means little."
        )
        return Statement("Out of place", text, "dates")

    def in_short(self) -> str:
        table = self.ordering.table
        far = [table.rows[x.row] for x in self.found if x.gap > max(_FAR * len(table.rows), 2)]
        if not far:
            return ""
        rows = [short_mention(table.variables[0], x, bare=True) for x in far[:2]]
        return f"Far out of place by that: {name_some([*rows, *far[2:]], 2)}."

    def _one(self, x: Disagreement) -> str:
        table, intervals = self.ordering.table, self.ordering.intervals
        assert intervals is not None
        row = short_mention(table.variables[0], table.rows[x.row], bare=True)
        return (
            f"{row} lies at {_ranks(*intervals[x.row])}, but “{self.dates.texts[x.row]}” would put "
            f"it at {_ranks(x.first, x.last)}"
        )


def _ranks(low: int, high: int) -> str:
    return f"rank {low:,}" if low == high else f"ranks {low:,} to {high:,}"


@dataclass(frozen=True, eq=False)
class DatedDirection(Description):
    """`is_doubtful` where the dates go with the order no more than chance would give."""

    dates: Dates
    is_reversed: bool
    is_doubtful: bool
    undated_parts: int
    out_of_place: OutOfPlace | None

    def sentence(self) -> str:
        ends = ("earlier", "later") if self.dates.way else ("lower", "higher")
        start, end = ends[::-1] if self.is_reversed else ends
        text = f"{start} to {end}, going by {mention(self.dates.name)}"
        return f"{text}, though that could be chance." if self.is_doubtful else f"{text}."

    def direction(self) -> Statement:
        text = f"{self.sentence()} {self.out_of_place.in_short() if self.out_of_place else ''}"
        return Statement("Top to bottom", text.strip(), "dates", part=Part.DIRECTION)

    def statement(self) -> Statement:
        text = f"The rows run from top to bottom, {self.sentence()} {assumption(self.dates)}"
        if self.undated_parts:
            text += f" The dates give no direction to {counted(self.undated_parts, 'part')}."
        return Statement("The direction", text, "dates")


def assumption(dates: Dates) -> str:
    first, last = dates.ends
    if not dates.way:
        return f"Nothing says that “{first}” to “{last}” is a run of time."
    why = f", as {dates.reason}" if dates.reason else ""
    return f"“{first}” was taken to be earlier than “{last}”{why}. {placed_by_hand(dates)}".strip()


def placed_by_hand(dates: Dates) -> str:
    places = [f"“{x}” after “{y}”" if y else f"“{x}” first" for x, y in dates.placed]
    return f"Placed by hand in {mention(dates.name)}: {', then '.join(places)}." * bool(places)


def find_dates(arranged: Arrangement, scheduler: Scheduler) -> Findings:
    """Only one part is compared with the dates, as the order of the parts means nothing."""
    choice, computed = arranged.choice, arranged.computed
    notes = tuple(_notes(choice))
    if not (dates := choice.dates) or not dates.has_order:
        return Findings(notes=notes)
    parts = computed.row_parts
    rows = np.flatnonzero(dates.known & (parts == np.bincount(parts[dates.known]).argmax()))
    # Rows that are alike tie, or the file's order, which often follows the dates, would count.
    scores = computed.row_scores[rows].round(8)
    times = -dates.times[rows] if arranged.is_reversed else dates.times[rows]
    if len(rows) < FEWEST_DATED or not (np.ptp(scores) and np.ptp(times)):
        text = f"Too few rows differ in place and in {mention(dates.name)} to compare the two."
        return Findings(notes=(*notes, Note(text)))
    tried, rho = max(len(choice.rivals), 1), abs(rank_correlation(scores, times))
    key = digest_of(rank_correlation_p.__name__, scores.tobytes(), times.tobytes())
    p = min(tried * scheduler.remember(key, lambda: rank_correlation_p(scores, times)), 1.0)
    claim = DateAgreement(
        Support(p), dates.name, rho, len(rows), tried, bool(parts.any()), _skipped(dates)
    )
    off = None
    if claim.is_made and computed.intervals is not None:
        found = disagreements(times, computed.ranks[rows], computed.intervals[rows])
        off = OutOfPlace(computed, dates, tuple(x._replace(row=int(rows[x.row])) for x in found))
    summary = {"dates": dates.name, "dated_rows": len(rows), "date_rho": rho, "date_p_value": p}
    table = lazy(_dates_table, "Dates and ranks", computed, dates, rows, off)
    return Findings(summary, (claim, off) if off else (claim,), notes, {"dates": table})


def dated_direction(arranged: Arrangement, findings: Findings) -> DatedDirection | None:
    claim, dates, computed = findings.fact(DateAgreement), arranged.choice.dates, arranged.computed
    if not (claim and dates and claim.rho):
        return None
    undated = sum(
        len(np.unique(dates.values[dates.known & (computed.row_parts == part)])) < 2
        for part in np.flatnonzero(computed.eigenvalues)
    )
    off = findings.fact(OutOfPlace)
    return DatedDirection(dates, arranged.is_reversed, not claim.is_made, undated, off)


def _notes(choice: DateChoice) -> Iterator[Note]:
    if choice.missing:
        yield Note(f"The rows have no fact called {choice.missing}, so no dates are used.")
    if choice.is_asked and (possible := choice.possible[:_MOST_NAMED]):
        offers = [Offer(f"Date by {mention(x.name)}", {"date_by": x.name}) for x in possible]
        names = " or ".join(mention(x.name) for x in possible)
        text = f"Does {names} say how old the rows are? Then it can give the order its direction."
        yield Note(text, (*offers, _NO_DATES), Rank.MISLEADING)
    if not (dates := choice.dates):
        return
    name = mention(dates.name)
    if not dates.has_order:
        why = "has too few values that differ" if dates.known.any() else "has no known order"
        yield Note(f"{name} {why}, so it stands beside the rows and gives no direction.")
        return
    if dates.way and dates.reason:
        other = "forwards" if dates.way == "backwards" else "backwards"
        turn = Offer(
            f"“{dates.ends[0]}” is the later one", {"date_by": dates.name, "dates_run": other}
        )
        yield Note(f"The rows are dated by {name}. {assumption(dates)}", (turn, _NO_DATES))
    if dates.unread:
        offers = [
            Offer(f"“{x}” is the {end}", {"placed_dates": with_place(dates, x, after)})
            for x in dates.unread[:1]
            for end, after in (("earliest", ""), ("latest", dates.ends[1]))
        ]
        yield Note(_skipped(dates), tuple(offers))


def _skipped(dates: Dates) -> str:
    if not (unread := [f"“{x}”" for x in dates.unread]):
        return ""
    count = np.count_nonzero(np.array(dates.texts, dtype=object)[~dates.known])
    return (
        f"The comparison skips {counted(int(count), 'row')}, as {name_some(unread)} "
        f"{'has' if len(unread) == 1 else 'have'} no known place in the order of "
        f"{mention(dates.name)}."
    )


def _dates_table(
    title: str, computed: Ordering, dates: Dates, rows: Array, off: OutOfPlace | None
) -> ResultTable:
    """Those that disagree come first."""
    found = {x.row: x for x in off.found} if off else {}
    listed = [*found, *(i for i in rows[computed.ranks[rows].argsort()] if i not in found)]
    labels, variable = [computed.table.rows[i] for i in listed], computed.table.variables[0]
    columns = {"date": [dates.texts[i] for i in listed], "rank": computed.ranks[listed]}
    if computed.intervals is not None:
        columns["rank_low"], columns["rank_high"] = computed.intervals[listed].T
    caption = f"The dates are from “{mention(dates.name)}”. The ranks are of the computed order."
    if computed.intervals is not None:
        caption += " The lowest and the highest are the ends of a 95% interval."
    if found:
        columns["disagrees"] = [
            f"its date suits {_ranks(found[i].first, found[i].last)}" if i in found else ""
            for i in listed
        ]
        caption += " Rows that disagree come first."
    return column_table(
        title,
        mention(variable),
        labels,
        columns,
        caption,
        kinds={"date": "text", "disagrees": "text"},
        points=point_keys(variable, labels),
    )
