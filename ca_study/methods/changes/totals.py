"""Whole rows or columns that gained or lost between waves, which the maps leave out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ca_core import Table
from ca_core.inference.wave_changes import wave_pairs
from ca_core.types import Array
from ca_io.writer.result_table import Kind, ResultTable, column_table
from ca_study.findings import wording
from ca_study.findings.base import Findings, Gist, lazy
from ca_study.findings.claims import SupportedClaim
from ca_study.findings.verdict import Evidence
from ca_study.methods.changes import picking
from ca_study.methods.changes.picking import ADJUSTED
from ca_study.names import mention, mention_at, point_keys


class Points(NamedTuple):
    """The categories of some sides of a table, in the order of the core's tests of waves."""

    labels: list[str]
    sides: Array
    mentions: list[str]
    sets: list[str]  # mentions of their variables
    keys: list[str]

    @classmethod
    def of(cls, table: Table, sides: Sequence[int]) -> "Points":
        ways = [(table.variables[side], table.labels[side]) for side in sides]
        return cls(
            [label for _, labels in ways for label in labels],
            np.repeat(sides, [len(labels) for _, labels in ways]),
            wording.point_mentions(ways),
            [mention(variable) for variable, labels in ways for _ in labels],
            [key for way in ways for key in point_keys(*way)],
        )


class ChangedTotal(NamedTuple):
    """`point` is a mention, and `when` names two waves, unless there are only two."""

    label: str
    point: str
    before: float
    after: float
    when: str
    p_value: float

    def gist(self, earlier: str, later: str) -> Gist:
        shares = (self.before, self.after)
        return picking.share_compared(self.point, shares, (earlier, later), self.p_value)

    def __str__(self) -> str:
        change = picking.rose_or_fell(self.before, self.after)
        return f"{self.point} as a whole {change} of the total{self.when}"


@dataclass(frozen=True)
class ChangedTotals(SupportedClaim):
    """The clearest of each side. When one share rises the others must fall, so they go unnamed."""

    heading = "Totals"
    table = "changed_totals"
    procedure = (
        "The change in each row and column total was tested, with p-values adjusted by Holm's "
        "method."
    )

    clearest: tuple[ChangedTotal, ...]
    remark: str

    @property
    def named(self) -> tuple[str, ...]:
        return tuple(total.label for total in self.clearest)

    def finding(self) -> str:
        return f"Most clearly, {'; '.join(map(str, self.clearest))}. {self.remark}".strip()


def find_totals(
    table: Table,
    waves: Sequence[str],
    sides: Sequence[int],
    tests: tuple[Array, Array],
    evidence: Evidence,
    remark: str = "",
) -> Findings:
    """`waves` are mentions, and `tests` what `total_changes` gives for these sides."""
    (shares, adjusted), points = tests, Points.of(table, sides)
    chosen, every = picking.pair_to_name(adjusted), np.arange(len(shares))
    pairs = np.array(wave_pairs(len(waves)))[chosen]
    before, after = shares[every, pairs.T]
    sizes, last = picking.size_of_change(before, after), picking.non_answers(points.labels)
    by_side: dict[int, ChangedTotal] = {}
    for k in picking.passing(adjusted[every, chosen], sizes, last):
        when = " between {} and {}".format(*(waves[x] for x in pairs[k])) * (len(waves) > 2)
        p = float(adjusted[k, chosen[k]])
        total = ChangedTotal(points.labels[k], points.mentions[k], before[k], after[k], when, p)
        by_side.setdefault(points.sides[k], total)
    support = picking.after_main_test(evidence, adjusted)
    listed = lazy(_table, "Which totals changed", points, waves, shares, adjusted.min(axis=1))
    return Findings(
        facts=(ChangedTotals(support, tuple(by_side.values()), remark),),
        tables={"changed_totals": listed},
    )


def wave_mentions(by_wave: Table) -> list[str]:
    return [mention_at(by_wave, 2, k) for k in range(by_wave.shape[2])]


def _table(
    title: str, points: Points, waves: Sequence[str], shares: Array, adjusted: Array
) -> ResultTable:
    columns = {f"wave {k + 1}": values for k, values in enumerate(shares.T)}
    if len(waves) == 2:
        columns = dict(zip(("earlier", "later"), shares.T, strict=True))
    kinds: dict[str, Kind] = dict.fromkeys(columns, "percent")
    return column_table(
        title,
        "point",
        points.labels,
        {"set": points.sets, **columns, ADJUSTED: adjusted},
        f"Each one's share of the total, from {waves[0]} to {waves[-1]}, over the cells that every "
        "wave has. A small p says that the share is not the same in all.",
        kinds=kinds | {"set": "text", ADJUSTED: "p"},
        points=points.keys,
    )
