"""Whether the variable that a table was summed over changes what is found in the sum."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ca_core import Table
from ca_core.data.sparse import require_dense
from ca_core.data.subset import Subset, whole_of
from ca_core.inference import Sampling
from ca_core.inference.sample import Sample, sample_of
from ca_core.inference.summed_link import SummedLink, against_the_rest, summed_link
from ca_core.inference.within_levels import link_within
from ca_core.progress import part_of
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array, Progress
from ca_io.notes import Note, NoteKind, Offer, Rank
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import wording
from ca_study.findings.association import Association
from ca_study.findings.base import Findings, Gist, lazy
from ca_study.findings.cells import StrongestCells
from ca_study.findings.claims import LEVEL, PENDING, UNTESTED, Claim, Support
from ca_study.findings.verdict import Evidence
from ca_study.fit import TableFit
from ca_study.names import mention, mention_at, mention_set
from ca_study.prepare.sampling import how_sampled
from ca_study.prepare.tables import arranged, levels_in_use
from ca_study.settings import Settings

_HEADING, _TABLE = "The summed variable", "within_levels"
_LEVELS_SPELT_OUT = 3


class Percentages(NamedTuple):
    """A row's share of one column and of the other columns, in each level and then in the sum."""

    table: Table
    row: int
    column: int
    shares: Array  # of shape (2, K + 1), and NaN where there are no cases
    totals: Array

    @property
    def _sums(self) -> Table:
        return Table(self.table.counts.sum(axis=2), self.table.labels[:2], self.table.variables[:2])

    @property
    def cell(self) -> tuple[str, str]:
        return wording.cell_mentions(self._sums, self.row, self.column)

    @property
    def _mean_within(self) -> Array:
        """By Mantel and Haenszel's weights, so that the percentages agree with the test."""
        compared = np.flatnonzero(self.totals[:, :-1].all(axis=0))
        shares, totals = self.shares[:, compared], self.totals[:, compared]
        return np.average(shares, axis=1, weights=totals.prod(axis=0) / totals.sum(axis=0))

    def gist(self, fate: str) -> Gist:
        """Of a link that "fades" or "reverses" within the levels."""
        third = mention(self.table.variables[2])
        row, column = wording.short_cell(self._sums, self.row, self.column)
        pair = " and ".join(wording.short_cell(self._sums, self.row, self.column, bare=True))
        first, second = wording.distinct_percents(*self.shares[:, -1])
        titles = (
            f"the link between {pair} {fate} once {third} is allowed for",
            f"the strongest link {fate} once {third} is allowed for",
            f"the strongest link {fate} within the groups",
        )
        text = (
            f"of all that is counted for {column}, {row} makes up {first}, against {second} for "
            f"{self.others}. But within one {third} it is {_against(self._mean_within)}, "
            "on average."
        )
        return Gist(titles, text, "such a change")

    @property
    def others(self) -> str:
        if self.table.shape[1] == 2:
            return mention_at(self.table, 1, 1 - self.column)
        return "the rest"

    def __str__(self) -> str:
        row, column = self.cell
        first, second = wording.distinct_percents(*self.shares[:, -1])
        text = f"In all, {row} makes up {first} of {column}, against {second} of {self.others}."
        compared = np.flatnonzero(self.totals[:, :-1].all(axis=0))
        shares = self.shares[:, compared]
        if len(compared) <= _LEVELS_SPELT_OUT:
            levels = (
                f"{_against(pair)} in {mention_at(self.table, 2, k)}"
                for k, pair in zip(compared.tolist(), shares.T, strict=True)
            )
            return f"{text} But it is {', and '.join(levels)}."
        third = mention(self.table.variables[2])
        mean = self._mean_within
        return (
            f"{text} Within one {third} it is {_against(mean)} on average, with the larger ones "
            f"counting more. It is higher for {column} in {np.sum(shares[0] > shares[1])} of the "
            f"{len(compared)}, and single ones may differ either way."
        )


@dataclass(frozen=True, eq=False)
class LinkFadesWithin(Claim):
    """Less than half of the strongest link is left within the levels."""

    heading, table = _HEADING, _TABLE
    procedure = (
        "The strongest association was also tested within the levels of the variable that was "
        "summed over."
    )

    link: SummedLink
    percentages: Percentages

    @property
    def support(self) -> Support:
        return Support(self.link.p_halved)

    def _link_that(self, fate: str) -> str:
        pair = " goes with ".join(self.percentages.cell)
        third = mention(self.percentages.table.variables[2])
        return f"{pair} overall, but on average within one {third}, that link {fate}"

    def finding(self) -> str:
        fate = "no longer stands out from chance"
        if Support(self.link.p_none).outcome == "real":
            fate = "is less than half as strong" if self.link.within > 0 else "is gone"
        return f"{self._link_that(fate)}. {self.percentages}"

    def description(self) -> str | None:
        if self.link.within >= self.link.summed / 2:
            return None
        return self._link_that("is reversed" if self.link.within < 0 else "largely goes")

    def short_finding(self) -> Gist:
        return self.percentages.gist("fades")

    def short_description(self) -> Gist:
        return self.percentages.gist("reverses" if self.link.within < 0 else "fades")


class LinkReversesWithin(LinkFadesWithin):
    @property
    def support(self) -> Support:
        if self.link.p_none is None or self.link.within >= 0:
            return UNTESTED
        return Support(min(2 * self.link.p_none, 1.0))  # it is the second look at this link

    def finding(self) -> str:
        return f"{self._link_that('is reversed')}. {self.percentages}"

    def short_finding(self) -> Gist:
        return self.percentages.gist("reverses")

    def description(self) -> None:
        """The claim that the link fades describes a reversal too."""


@dataclass(frozen=True, eq=False)
class LinkHiddenBySum(Claim):
    """The levels hold a link, where their sum shows none."""

    heading, table = _HEADING, "summary"
    procedure = (
        "The association was also tested within the levels of the variable that was summed over."
    )
    needs_main_test = False

    variables: tuple[str, ...]
    p_value: float | None  # None while it is being tested

    @property
    def support(self) -> Support:
        if self.p_value is None:
            return PENDING
        return Support(min(2 * self.p_value, 1.0))  # it is the second look for a link

    def finding(self) -> str:
        rows, columns = map(mention_set, self.variables[:2])
        return (
            f"There is a link between {rows} and {columns} within at least one "
            f"{mention(self.variables[2])}, which summing over them hides. The map is of the sum."
        )

    def short_finding(self) -> Gist:
        rows, columns = map(mention_set, self.variables[:2])
        third = mention(self.variables[2])
        titles = (
            f"adding up over {third} hides a link between {rows} and {columns}",
            "adding up over the third variable hides a link",
        )
        return Gist(titles, self.finding())


def with_summed(
    headline: Findings,
    fit: TableFit[Ordination],
    evidence: Evidence,
    cells: StrongestCells | None,
    settings: Settings,
    scheduler: Scheduler,
) -> Findings:
    """The headline of the sum, led by whatever the summed variable changes in it."""
    prepared = fit.prepared
    is_flattened = any(note.kind is NoteKind.FLATTENING for note in prepared.notes)
    is_plain_sum = is_flattened and settings.third == "sum" and not prepared.levelled
    if not is_plain_sum or prepared.dataset.cells == "presence":
        return headline
    table, sampling = scheduler.remember(
        f"{prepared.digest} before summing", lambda: _before_summing(fit, settings)
    )
    if table.shape[2] < 2 or evidence.outcome == "pending":
        return headline
    levels = _Levels(table, sampling, prepared.digest)
    claims: tuple[Claim, ...] = ()
    if not fit.axes or (evidence.test and evidence.test.p_value > LEVEL):
        claims = () if isinstance(fit.table, Subset) else _hidden_link(levels, scheduler)
    elif cells and (place := cells.leading_place):
        row, column = (table.labels[k].index(fit.table.labels[k][place[k]]) for k in (0, 1))
        claims = scheduler.cached(_link_of_cell, levels, row=row, column=column)
    if not (claim := next((x for x in claims if x.statement()), None)):
        return headline + Findings(facts=claims)
    third = mention(table.variables[2])
    note = Note(
        f"The map is of the sum over {third}, which can mislead here.",
        (Offer(f"Look within each {third}", {"third": "slice"}),),
        Rank.MISLEADING,
    )
    tables = {}
    if isinstance(claim, LinkFadesWithin):
        tables[_TABLE] = lazy(_levels_table, f"Within each {third}", claim.percentages)
    facts = tuple(
        replace(x, leading=f"{x.leading}, in the sum over {third}")
        if isinstance(x, Association) and x.leading
        else x
        for x in headline.facts
    )
    return Findings({}, claims, (note,), tables) + replace(headline, facts=facts)


class _Levels(NamedTuple):
    table: Table
    sampling: Sampling
    digest: str

    @property
    def sample(self) -> Sample:
        return sample_of(self.table, self.sampling)


def _before_summing(fit: TableFit[Ordination], settings: Settings) -> tuple[Table, Sampling]:
    """The levels of the active categories, and how they were sampled."""
    prepared = fit.prepared
    table = require_dense(arranged(prepared.dataset.table, settings))
    _, levels = levels_in_use(prepared.dataset.table, settings)
    for way, labels in enumerate((*whole_of(fit.table).labels, levels)):
        table = table.select(way, labels)
    counts = np.nan_to_num(table.counts)
    table = Table(counts, table.labels, table.variables, percentages=table.percentages)
    if prepared.untestable:
        return table, Sampling.none()
    unsummed = replace(prepared, table=table, supplementary_rows=(), supplementary_columns=())
    return table, how_sampled(unsummed, settings, None).sampling


def _link_of_cell(levels: _Levels, *, row: int, column: int) -> tuple[Claim, ...]:
    table, link = levels.table, summed_link(levels.sample, row, column)
    if link is None or link.summed <= 0:
        return ()
    fourfold = against_the_rest(table.counts, row, column)
    fourfold = np.dstack([fourfold, fourfold.sum(axis=2)])
    totals = fourfold.sum(axis=0)
    shares = fourfold[0] / np.where(totals > 0, totals, np.nan)
    percentages = Percentages(table, row, column, shares, totals)
    reversal = LinkReversesWithin(link, percentages)
    return (reversal,) if reversal.is_made else (reversal, LinkFadesWithin(link, percentages))


def _hidden_link(levels: _Levels, scheduler: Scheduler) -> tuple[Claim, ...]:
    if levels.sample.kind == "none":
        return ()
    label = "Testing within the levels"
    p_value = scheduler.cached_or_deferred(_test_within, levels, label=label, seconds=0)
    return (LinkHiddenBySum(levels.table.variables, p_value),)


def _test_within(levels: _Levels, *, progress: Progress | None) -> float:
    return link_within(levels.sample, 2, part_of(progress)).p_value


def _against(shares: Array) -> str:
    return " against ".join(wording.distinct_percents(*shares))


def _levels_table(title: str, percentages: Percentages) -> ResultTable:
    table, shares = percentages.table, percentages.shares
    third, levels = table.variables[2], table.labels[2]
    row_name, column_name = percentages.cell
    columns = {"of these": shares[0], "of the rest": shares[1]}
    return column_table(
        title,
        mention(third),
        [*(mention(third, level) for level in levels), "all together"],
        columns,
        f"How much {row_name} makes up of {column_name} (these), and of the rest.",
        kinds=dict.fromkeys(columns, "percent"),
    )
