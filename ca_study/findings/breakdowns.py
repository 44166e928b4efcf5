"""Which of a banner's breakdowns the answers differ by, and in which cells."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ca_core.data.banner import Banner
from ca_core.data.sparse import require_dense
from ca_core.data.subset import whole_of
from ca_core.errors import name_some
from ca_core.inference.breakdowns import BannerTests, BreakdownTest, banner_tests
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array
from ca_io.errors import counted
from ca_io.letter_case import upper_first
from ca_io.notes import Note, Rank
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.compute.scheduler import Scheduler, digest_of
from ca_study.findings.association import strength
from ca_study.findings.base import Findings, Gist, MainTest, lazy
from ca_study.findings.cells import Cell, StrongestCells
from ca_study.findings.claims import LEVEL, MapClaim, Support
from ca_study.findings.verdict import Evidence, bare_verdict
from ca_study.findings.wording import any_of, journal_p, p_value
from ca_study.fit import TableFit
from ca_study.messages import Statement
from ca_study.prepare.banner import NO_BASES, SAME_PEOPLE, banner_of, by_group, given_cells

_NOTHING_TO_COMPARE = "no breakdown has two separate groups with known bases"
_MOST_NAMED = 4


@dataclass(frozen=True, eq=False)
class BannerEvidence(Evidence):
    """Its test is that of the surest breakdown, allowing for them all."""

    banner: Banner | None = None
    tests: tuple[BreakdownTest, ...] = ()
    cells: Array | None = None  # their p-values, in the shape of the map's table
    assumption: str = ""

    @property
    def w(self) -> None:
        return None

    @property
    def passing(self) -> list[BreakdownTest]:
        """The surest first."""
        passed = (x for x in self.tests if x.adjusted_p <= LEVEL)
        return sorted(passed, key=lambda x: (x.p_value, -x.statistic))

    def cell_p_values(
        self, fit: TableFit[Ordination], rows: Array, columns: Array, cells: Array, level: float = 1
    ) -> Array | None:
        return None if self.cells is None else self.cells[rows, columns]

    def of_every_cell(self, fit: TableFit[Ordination]) -> Array | None:
        return self.cells

    @property
    def _allowing(self) -> str:
        return f", allowing for {len(self.tests)} breakdowns" * (len(self.tests) > 1)

    def statement(self) -> Statement:
        each = "; ".join(f"{x.name}, {p_value(x.adjusted_p)}" for x in self.tests)
        text = f"Each breakdown is tested on its own base{self._allowing}: {each}."
        return Statement("Evidence", f"{text} {self.assumption}", "breakdowns")

    def main_test(self) -> MainTest:
        each = "; ".join(f"{x.name}, {journal_p(x.adjusted_p)}" for x in self.tests)
        how = "each on its own base, with Holm's correction" if self._allowing else "on its bases"
        remark = self.assumption if self.banner and self.banner.is_weighted else ""
        return MainTest(self.outcome, self.support.p_value, f"{each}; {how}", remark=remark)

    def summary(self) -> dict[str, float]:
        return {"p_value": self.test.p_value} if self.test else {}


def weigh_breakdowns(fit: TableFit[Ordination], scheduler: Scheduler) -> Evidence:
    return scheduler.remember(digest_of("breakdowns", fit.digest), lambda: _weighed(fit))


def _weighed(fit: TableFit[Ordination]) -> Evidence:
    prepared, table = fit.prepared, fit.table
    banner = banner_of(prepared.dataset, table)
    if prepared.untestable != SAME_PEOPLE or not banner:
        return Evidence(None, "none", prepared.untestable)
    way, whole = table.variables.index(banner.variable), whole_of(table)
    if table.shape[1 - way] < whole.shape[1 - way]:  # a subset's answers are no whole
        banner = replace(banner, one_answer=False)
    found = banner_tests(by_group(given_cells(prepared, table), banner), banner)
    if not found.tests:
        reason = NO_BASES if np.isnan(banner.asked).all() else _NOTHING_TO_COMPARE
        return Evidence(None, "none", reason)
    test = bare_verdict(min(x.adjusted_p for x in found.tests), "bases")
    cells = np.moveaxis(_where_all_agree(found, fit, banner), 1, way)
    return BannerEvidence(
        test,
        "none",
        None,
        banner=banner,
        tests=found.tests,
        cells=cells,
        assumption=_assumption(banner),
    )


def _where_all_agree(found: BannerTests, fit: TableFit[Ordination], banner: Banner) -> Array:
    """A cell passes only if its test, its percentage and the map all put it on one side."""
    table = require_dense(fit.table)
    mapped = table.counts - np.outer(*table.margins) / table.n
    mapped = np.moveaxis(mapped, table.variables.index(banner.variable), 1)
    shares, overall = _percentages(fit, banner)
    agree = (found.signs * mapped > 0) & (found.signs * (shares - overall) > 0)
    return np.where(agree, found.cell_p_values, 1)


def _percentages(fit: TableFit[Ordination], banner: Banner) -> tuple[Array, Array]:
    """Each cell as a percentage of its base, and that of its whole breakdown."""
    shares = 100 * banner.shares(by_group(given_cells(fit.prepared, fit.table), banner))
    overall = np.empty(shares.shape)
    for places in banner.groups.values():
        weights = banner.bases[places] if (banner.bases[places] > 0).all() else None
        overall[:, places] = np.average(shares[:, places], axis=1, weights=weights)[:, None]
    return shares, overall


def _assumption(banner: Banner) -> str:
    if not banner.is_weighted:
        return "The tests assume a simple random sample."
    return "Heavy weighting that the bases do not show would make it less sure."


def in_own_numbers(cells: StrongestCells, fit: TableFit[Ordination]) -> StrongestCells:
    """Listed cells as they were given, and those that may be named as shares of their bases."""
    banner = banner_of(fit.prepared.dataset, fit.table)
    assert banner
    way, given = fit.table.variables.index(banner.variable), given_cells(fit.prepared, fit.table)
    shares, overall = (np.moveaxis(x, 1, way) for x in _percentages(fit, banner))
    factors = np.broadcast_to(
        require_dense(fit.table).counts.sum(1 - way, keepdims=True)
        / np.maximum(given.counts.sum(1 - way, keepdims=True), np.finfo(float).tiny),
        given.shape,
    )

    def as_given(x: Cell) -> Cell:
        expected = x.expected / float(factors[x.place]) if factors[x.place] else 0.0
        return x._replace(observed=float(given.counts[x.place]), expected=expected)

    def of_base(some: tuple[Cell, ...], sign: int) -> tuple[Cell, ...]:
        return tuple(
            x._replace(observed=float(shares[x.place]), expected=float(overall[x.place]))
            for x in some
            if sign * (shares[x.place] - overall[x.place]) > 0
        )

    return replace(
        cells,
        listed=tuple(map(as_given, cells.listed)),
        commoner=of_base(cells.commoner, 1),
        rarer=of_base(cells.rarer, -1),
        told_as="of base",
        of_columns=way == 1,
    )


@dataclass(frozen=True)
class BreakdownsDiffer(MapClaim):
    """It names the breakdowns that pass, and ranks none: no test compares them."""

    heading = "Breakdowns"
    table = "breakdowns"

    evidence: BannerEvidence
    leading: str  # a clause that names a cell, if its own claim is made
    cell: Gist | None

    @property
    def support(self) -> Support:
        return self.evidence.support

    @property
    def named(self) -> tuple[str, ...]:
        return tuple(x.name for x in self.evidence.passing)

    @property
    def subject(self) -> str:
        return "difference in the answers by breakdown"

    def finding(self) -> str:
        passed = [
            x.name if math.isnan(x.w) else f"{x.name} (a {strength(x.w)} link)"
            for x in self.evidence.passing
        ]
        text = f"The answers differ by {name_some(passed, len(passed))}"
        text = f"{text}: {self.leading}." if self.leading else f"{text}."
        if failed := [x.name for x in self.evidence.tests if x.name not in self.named]:
            text += f" No difference by {_either(failed)} stands out from chance."
        return text

    def denial(self) -> str:
        text = f"No difference by {self._tested} stands out from chance"
        return f"{text}, so the map may show only noise."

    @property
    def _tested(self) -> str:
        return _either([x.name for x in self.evidence.tests])

    def short_finding(self) -> Gist:
        differ = f"answers differ by {name_some(self.named, _MOST_NAMED)}"
        count = counted(len(self.named), "breakdown")
        titles = (differ, f"answers differ by {count}")
        # Every breakdown that is named must be as sure as the short reading says.
        least_sure = self.evidence.passing[-1].adjusted_p
        if not (self.cell and self.cell.titles):
            text = f"{differ}, but the tests single out no one figure."
            return Gist(titles, text, "such a difference", least_sure)
        return Gist(
            (*(f"{differ}: {x}" for x in self.cell.titles), *titles),
            f"{differ}. {upper_first(self.cell.text)}",
            "such a difference",
            max(least_sure, self.cell.p_value),
        )

    def short_denial(self) -> Gist:
        return Gist(
            (
                f"no difference by {self._tested} stands out from chance",
                "no difference between the groups stands out from chance",
            ),
            "the differences in this table could be chance, so the map may show only noise.",
            "such a difference",
        )


def _either(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        return f"any of {len(names)} breakdowns"
    return any_of(names)


def find_breakdowns(evidence: BannerEvidence, cells: StrongestCells | None) -> Findings:
    banner = evidence.banner
    assert banner
    leading, cell = (cells.leading, cells.leading_gist) if cells else ("", None)
    tested, notes = {x.name for x in evidence.tests}, []
    if others := [x for x, own in banner.groups.items() if x not in tested and len(own) > 1]:
        text = f"Not tested, as the groups overlap or lack a base: {name_some(others)}."
        notes.append(Note(text, rank=Rank.DETAIL))
    table = lazy(_tests_table, "Test of each breakdown", evidence, banner)
    claim = BreakdownsDiffer(evidence, leading, cell)
    return Findings(facts=(claim,), notes=tuple(notes), tables={"breakdowns": table})


def _tests_table(title: str, evidence: BannerEvidence, banner: Banner) -> ResultTable:
    tests = evidence.tests
    places = [banner.groups[x.name] for x in tests]
    columns = {
        "groups": [len(x) for x in places],
        "base": [banner.asked[x].sum() for x in places],
        "effective base": [round(banner.effective[x].sum()) for x in places],
        "chi_square": [x.statistic for x in tests],
        "df": [x.df for x in tests],
        "corrected_w": [x.w for x in tests],
        "p_value": [x.p_value for x in tests],
        "adjusted p": [x.adjusted_p for x in tests],
    }
    caption = "The adjusted p allows for the number of breakdowns, by Holm's method."
    if not banner.is_weighted:
        del columns["effective base"]
    if not banner.one_answer:
        del columns["corrected_w"]
        caption = (
            "Each answer is tested by itself. χ² is that of the one that differs most, and p "
            f"allows for the number of answers. {caption}"
        )
    return column_table(
        title,
        "breakdown",
        [x.name for x in tests],
        columns,
        f"{caption} {evidence.assumption}",
        kinds={"p_value": "p", "adjusted p": "p"},
    )
