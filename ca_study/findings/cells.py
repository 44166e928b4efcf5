"""The claim on the cells that shape a two-way map most, and its wordings."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Literal, NamedTuple

import numpy as np

from ca_core.data.sparse import AnyTable
from ca_core.errors import name_some
from ca_core.two_way.ordination import Ordination
from ca_io.letter_case import lower_first
from ca_study.findings import wording
from ca_study.findings.base import Gist
from ca_study.findings.claims import LEVEL, UNTESTED, Claim, Support
from ca_study.findings.verdict import Evidence
from ca_study.fit import TableFit
from ca_study.frozen import replace
from ca_study.names import DEFAULT_VARIABLES, mention_as_drawn, mention_item
from ca_study.prepare.bases import percent_factor
from ca_study.prepare.non_answers import is_missing_code
from ca_study.prepare.prepared import PreparedTable

MOST_NAMED = 2

# A cell's figure: its share of its row, the cell itself, observed over expected, or its
# percentage of its group's base.
Telling = Literal["share", "amount", "percent", "ratio", "of base"]


class CrossedAnswers(NamedTuple):
    """Of a table that crosses two of a survey's questions, among those who answered both."""

    skipped: tuple[float, ...]  # by row, those who gave no answer to the columns' question
    everyone: str  # follows the share among all of them

    def apart_from(self, row: int) -> str:
        if (count := self.skipped[row]) <= 0:
            return ""
        who = f"{count:,.0f}" if count.is_integer() else "any"
        return f" (not counting {who} with no answer to the other question)"


class Cell(NamedTuple):
    """`row` and `column` are mentions, and `share` is the cell's part of the pattern.

    `p_value` allows for all the table's cells.
    """

    row: str
    column: str
    observed: float
    expected: float
    share: float
    place: tuple[int, int]
    p_value: float | None = None


@dataclass(frozen=True)
class StrongestCells(Claim):
    """The cells with the largest shares, and the strongest of those that are not rare.

    A cell is named only if the whole table's test passes too, as noise has strongest cells as well.
    """

    heading = "Strongest cells"
    table = "strongest_cells"
    procedure = "Single cells were tested with an adjustment for the number of cells."

    cells_of: AnyTable
    listed: tuple[Cell, ...]
    commoner: tuple[Cell, ...]  # the candidates, strongest first
    rarer: tuple[Cell, ...]
    counted_in: str = ""  # a line to say so, where the table is not one that the user gave
    told_as: Telling = "amount"
    overall: Support = UNTESTED
    of_columns: bool = False  # whether a share is of the column, as for a predictor
    of_answers: CrossedAnswers | None = None
    of_words: bool = False  # whether a share is of just those words that are on the map

    @cached_property
    def support(self) -> Support:
        tested = [x.p_value for x in self._answers((*self.commoner, *self.rarer))]
        if None in tested:
            return self.overall if self.overall.is_pending else self.overall.and_also(UNTESTED)
        return self.overall.and_also(Support.of_any(p for p in tested if p is not None))

    @property
    def named(self) -> tuple[str, ...]:
        cells = (*self._passing(self.commoner), *self._passing(self.rarer))
        return tuple(" × ".join(self._labels(cell)) for cell in cells)

    @property
    def leading(self) -> str:
        """A clause on the strongest cell that may be named, if there is one."""
        if self.outcome == "chance" or not (cells := self._passing(self.commoner)):
            return ""
        rank = "above all" if cells[0] == self.commoner[0] else "for one"
        if self.of_words and self.told_as == "share":  # "its" must follow the text or the group
            return f"{rank}, {self._part_in_whole(cells[0])} is common ({self._figures(cells[0])})"
        figures = self._figures(
            cells[0], f" of {cells[0].column if self.of_columns else cells[0].row}"
        )
        return f"{rank}, {cells[0].row} goes with {cells[0].column} relatively often ({figures})"

    @property
    def leading_gist(self) -> Gist | None:
        """The cell that `leading` names, or else a rare one that may be named.

        Where only the whole table has a test, the cell gets no title.
        """
        cells = self._passing(self.commoner) or self._passing(self.rarer)
        if self.outcome == "chance" or not cells:
            return None
        cell = cells[0]
        text = self._opening + self.in_short(cell)
        if self.overall.outcome == "real" and not self.is_made:
            return Gist((), f"in this table, {text}")
        pairs = (wording.short_cell(self.cells_of, *cell.place, bare=x) for x in (False, True))
        verb = "go together" if cell in self.commoner else "tend not to go together"
        titles = tuple(f"{row} and {column} {verb}" for row, column in pairs)
        if cell.p_value is None:
            return Gist(titles, text)
        return Gist(titles, text, p_value=cell.p_value, singled_out="this pair")

    def in_short(self, cell: Cell) -> str:
        """A sentence with the user's own numbers, which starts in lower case."""
        whole, part = wording.short_cell(self.cells_of, *cell.place)
        if self.of_answers:
            whole, part = map(mention_as_drawn, self.cells_of.variables, self._labels(cell))
        if self.told_as == "ratio":
            return f"{whole} with {part} comes to {self._figures(cell)}."
        if self.told_as == "of base":
            group, answer = (part, whole) if self.of_columns else (whole, part)
            way = int(self.of_columns)
            if (variable := self.cells_of.variables[way]) in DEFAULT_VARIABLES:
                group = mention_item(variable, self._labels(cell)[way])
            return f"in the group {group}, {answer} has {self._figures(cell)}."
        if self.told_as != "share":
            return f"the figure for {whole} with {part} is {self._figures(cell)}."
        if self.of_columns:
            whole, part = part, whole
        total = float(self.cells_of.margins[self.of_columns][cell.place[self.of_columns]])
        share, overall = wording.distinct_percents(cell.observed / total, cell.expected / total)
        count, figure = "those" if self.of_answers else "all that is", share
        if cell.observed.is_integer() and total.is_integer():
            count, figure = f"the {total:,.0f}", f"{share} ({cell.observed:,.0f})"
        text = f"counted for {whole}, {part} makes up {figure}"
        if self.of_words:
            count = f"the {wording.mapped_words(total)}"
            text = f"in {whole}, {part} makes up {figure}"
        if self.of_answers:
            text = f"who answered {whole}{self.of_answers.apart_from(cell.place[0])}"
            everyone = self.of_answers.everyone
            return (
                f"of {count} {text}, {figure} also answered {part}, against {overall} {everyone}."
            )
        return f"of {count} {text}, against {overall} overall."

    @property
    def leading_place(self) -> tuple[int, int] | None:
        """Of the cell that `leading` names, or else of the strongest candidate."""
        cells = self._passing(self.commoner) or self._answers(self.commoner)
        return cells[0].place if cells else None

    def finding(self) -> str:
        lines = [f"Relatively {word}: {'; '.join(cells)}." for word, cells in self._worded()]
        return "\n".join(filter(None, [self.counted_in, *lines]))

    def finding_in_prose(self) -> str:
        text = self.description()
        return text and f"{text}."

    def description(self) -> str:
        clauses = [
            f"{name_some(cells)} {'is' if len(cells) == 1 else 'are'} relatively {word}"
            for word, cells in self._worded()
        ]
        return self._opening + ", and ".join(clauses) if clauses else ""

    @property
    def _opening(self) -> str:
        """`counted_in`, as the start of a clause."""
        where = self.counted_in.rstrip(":.")
        return f"{lower_first(where)}, " if where else ""

    def _worded(self) -> list[tuple[str, list[str]]]:
        named = {"common": self._passing(self.commoner), "rare": self._passing(self.rarer)[:1]}
        return [
            (word, [f"{self._part_in_whole(x)} ({self._figures(x)})" for x in cells])
            for word, cells in named.items()
            if cells
        ]

    def _part_in_whole(self, cell: Cell) -> str:
        if self.told_as not in ("share", "of base"):
            return f"{cell.row} with {cell.column}"
        return f"{cell.row} in {cell.column}" if self.of_columns else f"{cell.column} in {cell.row}"

    def _figures(self, cell: Cell, of_what: str = "") -> str:
        if self.told_as == "ratio":
            times, _ = wording.distinct_numbers(cell.observed / cell.expected, 1, 2)
            return f"{times} times what the totals would give"
        if self.told_as == "of base":
            observed, expected = wording.distinct_percents(cell.observed / 100, cell.expected / 100)
            return f"{observed}{of_what}, against {expected} overall"
        if self.told_as != "share":
            observed, expected = wording.distinct_numbers(cell.observed, cell.expected)
            unit = "%" * (self.told_as == "percent")
            return f"{observed}{unit}, where the totals would give {expected}{unit}"
        total = self.cells_of.margins[self.of_columns][cell.place[self.of_columns]]
        observed, expected = wording.distinct_percents(cell.observed / total, cell.expected / total)
        if self.of_words:
            of_what = f" of its {wording.mapped_words(float(total))}"
        return f"{observed}{of_what}, against {expected} overall"

    def _labels(self, cell: Cell) -> tuple[str, str]:
        return self.cells_of.rows[cell.place[0]], self.cells_of.columns[cell.place[1]]

    def _answers(self, cells: Sequence[Cell]) -> list[Cell]:
        return [x for x in cells if not any(map(is_missing_code, self._labels(x)))]

    def _passing(self, cells: Sequence[Cell]) -> list[Cell]:
        return [x for x in self._answers(cells) if (x.p_value or 0) <= LEVEL][:MOST_NAMED]


def telling(prepared: PreparedTable) -> Telling:
    """The figure that the user can check: a sum of weights or of percentages is none."""
    dataset, table = prepared.dataset, prepared.as_given
    if prepared.given_constant:
        return "amount"
    if dataset.table_cells in ("counts", "weighted"):
        return "share"
    may_be_summed = len(dataset.table.shape) == 3
    if dataset.cells == "weighted" or (may_be_summed and dataset.cells == "percentages"):
        return "ratio"
    is_out_of_100 = table.n / table.size > 1
    return "percent" if percent_factor(prepared) and is_out_of_100 else "amount"


def with_tests(
    cells: StrongestCells, fit: TableFit[Ordination], evidence: Evidence
) -> StrongestCells:
    """Each cell with its own p-value, where the sampling allows one."""
    every = (*cells.listed, *cells.commoner, *cells.rarer)
    if (fit.prepared.untestable and not evidence.test) or not every:
        return cells
    rows, columns = np.array([cell.place for cell in every]).T
    observed = np.array([cell.observed for cell in every])
    found = evidence.cell_p_values(fit, rows, columns, observed)
    if found is None:
        return cells
    tested = (Cell._make((*x[:-1], p)) for x, p in zip(every, found.tolist(), strict=True))
    listed, commoner, rarer = (
        tuple(islice(tested, len(some))) for some in (cells.listed, cells.commoner, cells.rarer)
    )
    return replace(cells, listed=listed, commoner=commoner, rarer=rarer)
