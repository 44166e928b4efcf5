"""How firm the order is: its rank intervals, and what makes it less firm than it looks."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ca_core.data.table import Table
from ca_core.inference.order_test import SHARP_BREAK, main_break
from ca_core.two_way.ordering import Ordering
from ca_core.two_way.rank_intervals import LOOSE_SHARE, RankIntervals, loose_rows, rank_intervals
from ca_core.types import Array, Labels, Progress
from ca_io.errors import counted
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.compute.threads import one_thread
from ca_study.findings.base import Description, Findings
from ca_study.findings.clumping import are_separate_cases
from ca_study.findings.wording import kind_before, rough_percent
from ca_study.messages import Part, Statement
from ca_study.names import mention_one, mention_set, mention_some
from ca_study.prepare.prepared import PreparedDense
from ca_study.settings import Settings, with_labels

MOST_CELLS = 500_000  # for the intervals and the test, each of which must fit a job's time
TOO_LARGE = f"the table has over {MOST_CELLS:,} cells"
ONE_AT_A_TIME = "The intervals hold one at a time, not all together."

_FEW_LINKS = "The order rests on few shared columns, and its intervals may be too narrow."
_SECONDS_A_CELL = 5e-5
_FIRM_SHARE = 0.25  # of the ranks, that a typical interval may reach over
_FEW_APART = 0.1  # of the rows
_FEWEST_COLUMNS = 5
_FEWEST_TO_BREAK = 6  # rows; fewer nearly always break sharply


def _intervals(table: Table, *, of_cases: bool, progress: Progress | None) -> RankIntervals:
    with one_thread():
        return rank_intervals(table, progress=progress, of_cases=of_cases)


def intervals_of(
    table: Table, prepared: PreparedDense, scheduler: Scheduler
) -> RankIntervals | None:
    """None while a job finds them."""
    label, seconds = "Finding the rank intervals", _SECONDS_A_CELL * table.size
    are_counts = prepared.sampling.kind == "counts" and bool(table.counts.max() > 1)
    of_cases = are_counts and are_separate_cases(prepared)
    return scheduler.cached_or_deferred(
        _intervals, table, label=label, seconds=seconds, of_cases=of_cases
    )


def named_rows(variable: str, labels: Labels, most: int = 6) -> str:
    kind = mention_one(variable) if len(labels) == 1 else mention_set(variable)
    return kind_before(kind, labels) + mention_some(variable, labels, most)


@dataclass(frozen=True, eq=False)
class Firmness(Description):
    """`rows` and `typical`, the median number of ranks in an interval, are of the largest part."""

    intervals: RankIntervals
    rows: int
    typical: int
    variable: str
    loose: Labels
    has_parts: bool

    @property
    def is_firm(self) -> bool:
        return self.typical - 1 <= _FIRM_SHARE * self.rows and not self.intervals.is_reweighted

    @property
    def is_loose(self) -> bool:
        return self.typical - 1 > LOOSE_SHARE * (self.rows - 1)

    @property
    def in_short(self) -> str:
        if self.intervals.is_reweighted:
            return _FEW_LINKS
        if self.typical == 1:
            return "A typical row keeps its rank in sample after sample."
        return f"A typical row could take any of {self.typical:,} of the {self.rows:,} ranks."

    def statement(self) -> Statement:
        of_part = " of the largest part" * self.has_parts
        said = [
            f"A typical row's 95% interval covers {self.typical:,} of the {self.rows:,} "
            f"ranks{of_part}. {ONE_AT_A_TIME}"
        ]
        if self.loose:
            said.append(f"Could lie almost anywhere: {named_rows(self.variable, self.loose)}.")
        drawn = "Each row's cases" if self.intervals.of_cases else "The columns"
        said.append(f"{drawn} were drawn again {self.intervals.samples:,} times.")
        if discarded := self.intervals.discarded:
            said.append(f"In {rough_percent(discarded)} of those the table fell into pieces,")
            said.append(
                f"so the columns were given random weights instead. {_FEW_LINKS}"
                if self.intervals.is_reweighted
                else "and they were discarded."
            )
        return Statement("How firm", " ".join(said), "order")


@dataclass(frozen=True)
class SetApart(Description):
    """A few rows that take up the axis, which then says little about the others."""

    variable: str
    labels: Labels

    @property
    def text(self) -> str:
        return (
            f"The order mostly sets {named_rows(self.variable, self.labels)} apart from the rest, "
            "so the others may be badly ordered."
        )

    def statement(self) -> Statement:
        return Statement("Set apart", self.text, "order")


@dataclass(frozen=True)
class TwoGroups(Description):
    """A sharp break in the order. It is worded only where no test tells groups from a sequence."""

    smaller: int

    @property
    def warning(self) -> str:
        return f"a sharp break sets {self.smaller:,} rows apart, so this may be no sequence."

    def statement(self) -> None:
        return None


@dataclass(frozen=True)
class Parts(Description):
    variable: str
    sizes: tuple[int, ...]
    outside: Labels  # the rows that are not in the largest

    @property
    def text(self) -> str:
        return (
            f"The table falls into {len(self.sizes):,} parts that share nothing, so each is "
            "ordered by itself. Nothing in it says which part comes first. The largest has "
            f"{counted(self.sizes[0], 'row')}; outside it: "
            f"{named_rows(self.variable, self.outside)}."
        )

    def statement(self) -> Statement:
        return Statement("Separate parts", self.text, "order")


@dataclass(frozen=True)
class OpenDirection(Description):
    def direction(self) -> Statement:
        text = "which end comes first needs outside evidence, such as dates."
        return Statement("Top to bottom", text, "order", part=Part.DIRECTION)

    def statement(self) -> Statement:
        text = (
            "The table fits the reverse order just as well. Which end comes first, and whether the "
            "order is one of time at all, needs outside evidence, such as dates or layers."
        )
        return Statement("The direction", text, "order")


def find_firmness(
    ordering: Ordering, prepared: PreparedDense, settings: Settings, scheduler: Scheduler
) -> Findings:
    findings = find_parts(ordering) + _find_break(ordering, settings)
    table, is_main = ordering.table, ordering.row_parts == 0
    if table.size > MOST_CELLS:
        text = f"There are no rank intervals, as {TOO_LARGE}. Filter out its rare columns for them."
        return findings + Findings(notes=(Note(text, rank=Rank.MISLEADING),))
    if ordering.intervals is None or not (intervals := intervals_of(table, prepared, scheduler)):
        return findings
    widths = np.diff(ordering.intervals)[:, 0] + 1
    fact = Firmness(
        intervals,
        int(is_main.sum()),
        int(np.ceil(np.median(widths[is_main]))),
        table.variables[0],
        _in_order(ordering, loose_rows(ordering)),
        not is_main.all(),
    )
    summary = {
        "typical_interval": fact.typical,
        "loose_rows": len(fact.loose),
        "samples": intervals.samples,
        "discarded_share": intervals.discarded,
    }
    return findings + Findings(summary, (fact,), tuple(_interval_notes(ordering, fact)))


def _interval_notes(ordering: Ordering, fact: Firmness) -> Iterator[Note]:
    columns = int(np.sum(ordering.column_parts == 0))
    if columns < _FEWEST_COLUMNS and not fact.intervals.of_cases:
        yield Note(
            f"The rank intervals show how far the columns agree. With only "
            f"{counted(columns, 'column')} they are wide, however large the counts."
        )
    elif fact.intervals.is_reweighted:
        yield Note(_FEW_LINKS, rank=Rank.MISLEADING)
    elif fact.loose:
        yield Note(f"Could lie almost anywhere: {named_rows(fact.variable, fact.loose)}.")


def find_parts(ordering: Ordering) -> Findings:
    sizes = tuple(ordering.part_sizes.tolist())
    if len(sizes) == 1:
        return Findings({"parts": 1})
    fact = Parts(ordering.table.variables[0], sizes, _in_order(ordering, ordering.row_parts > 0))
    return Findings({"parts": len(sizes)}, (fact,), (Note(fact.text, rank=Rank.MISLEADING),))


def _find_break(ordering: Ordering, settings: Settings) -> Findings:
    table, is_main = ordering.table, ordering.row_parts == 0
    if not ordering.eigenvalues[0]:
        return Findings()
    cut = main_break(ordering.row_scores[is_main], table.margins[0][is_main])
    if cut.share < SHARP_BREAK or is_main.sum() < _FEWEST_TO_BREAK:
        return Findings()
    if cut.is_apart.sum() > max(1, _FEW_APART * is_main.sum()):
        return Findings(facts=(TwoGroups(int(cut.is_apart.sum())),))
    variable, labels = table.variables[0], compress(table.rows, is_main)
    fact = SetApart(variable, tuple(compress(labels, cut.is_apart)))
    left_out = with_labels(settings.left_out, variable, *fact.labels)
    offer = Offer(f"Leave {'it' if len(fact.labels) == 1 else 'them'} out", {"left_out": left_out})
    return Findings(facts=(fact,), notes=(Note(fact.text, (offer,), Rank.MISLEADING),))


def _in_order(ordering: Ordering, marked: Array) -> Labels:
    return tuple(ordering.table.rows[i] for i in ordering.row_order if marked[i])
