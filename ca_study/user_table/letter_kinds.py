"""Which lettered table some data can give, if any, and which test is valid for it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ca_core import Table
from ca_core.data.banner import Banner
from ca_core.data.cases import Cases
from ca_core.data.grid_answers import GridAnswers, crossed_grid
from ca_core.data.sparse import SparseTable
from ca_core.inference.same_people import Cochran
from ca_core.types import Array, Labels
from ca_io.writer.result_table import ResultTable
from ca_study.compute.scheduler import Scheduler, digest_of
from ca_study.findings.base import LazyTable, lazy
from ca_study.prepare.bases import bases_in_use, bases_of_ticks
from ca_study.prepare.prepared import PreparedTable
from ca_study.prepare.sampling import PICKED, respondents
from ca_study.prepare.tables import levels_in_use
from ca_study.settings import Settings
from ca_study.user_table import case_rows, table_rows
from ca_study.user_table.case_rows import Respondents
from ca_study.user_table.letter_tables import cochran_table
from ca_study.user_table.lettering import Comparison, Lettered, Lettering, fits, shares_of, withheld
from ca_study.user_table.retained_letters import retained_lettering

_MAY_CLUMP = "counts can come in clumps, and these are not known to be of separate people"


@dataclass(frozen=True, eq=False)
class _Source:
    prepared: PreparedTable
    table: Table
    settings: Settings
    scheduler: Scheduler

    @property
    def passive(self) -> tuple[Labels, Labels]:
        return self.prepared.supplementary_rows, self.prepared.supplementary_columns

    def active(self, way: int) -> Labels:
        passive = {*self.passive[way]}
        return tuple(x for x in self.table.labels[way] if x not in passive)

    def way(self, usual: int) -> int:
        """Whose categories are the lettered columns."""
        return {"rows": 0, "columns": 1, None: usual}[self.settings.lettered]

    def sides(self, way: int) -> tuple[tuple[str, str], tuple[Labels, Labels]]:
        variables, labels = self.table.variables, self.table.labels
        return (variables[1 - way], variables[way]), (labels[1 - way], labels[way])

    def cells(self, way: int, values: Array | None = None) -> Array:
        values = self.table.counts if values is None else values
        return values if way else values.T

    def families(self, way: int) -> Array:
        """Without the respondents, a supplementary column may share people with any other."""
        is_passive = np.isin(self.table.labels[way], self.passive[way])
        return np.cumsum(is_passive) * is_passive

    def lettering(
        self, way: int, compare: Callable[[], Comparison], rows: Labels = (), **traits: Any
    ) -> Lettering | None:
        variables, labels = self.sides(way)
        labels = (rows or labels[0], labels[1])
        key = digest_of("lettered table", self.prepared.digest, way)
        build = partial(self.scheduler.remember, key, lambda: Lettered.of(compare()))
        traits["can_swap"] = traits.get("can_swap", False) and fits(labels[::-1])
        # Top boxes are read as shares of those who rated, never as ticks.
        if isinstance(cases := self.prepared.dataset.data, Cases):
            crossed = cases.ticks_among(variables)
            if any(x.name in self.settings.top_boxes for x in crossed):
                traits["is_shown_first"] = True
        return Lettering(variables, labels, way, build, **traits) if fits(labels) else None

    def unless_untestable(self, comparison: Comparison) -> Comparison:
        reason = self.prepared.untestable
        return withheld(comparison, reason) if reason else comparison


def lettering_of(
    prepared: PreparedTable, settings: Settings, scheduler: Scheduler, *, may_clump: bool = False
) -> Lettering | None:
    """None where the cells cannot be put as percentages of people."""
    if not (source := _source(prepared, settings, scheduler)):
        return None
    dataset = prepared.dataset
    if _has_respondents(source):
        if grid := _grid(source):
            return _of_grid(source, grid)
        return _of_questions(source)
    if prepared.constant or prepared.levelled:
        return None
    if dataset.banner:
        return _of_banner(source, dataset.banner)
    if kept := retained_lettering(prepared, source.table, settings):
        return kept
    if bases_in_use(dataset) or bases_of_ticks(dataset):
        return _of_bases(source)
    if dataset.table_cells in ("counts", "weighted") and not np.isnan(source.table.counts).any():
        return _of_counts(source, may_clump)
    return None


def cochran_tables(
    prepared: PreparedTable, settings: Settings, scheduler: Scheduler
) -> dict[str, LazyTable]:
    """For a grid with its cases."""
    source = _source(prepared, settings, scheduler)
    if not (source and _has_respondents(source) and (grid := _grid(source))):
        return {}
    way = source.table.variables.index(grid.grid.ways[0])
    variables, labels = source.sides(way)

    def table(title: str) -> ResultTable:
        tests, about = _cochran(source, grid, way), _people(source).allowances
        return cochran_table(title, variables, labels[0], tests, about)

    return {"cochran": lazy(table, "Cochran's Q")}


def _source(prepared: PreparedTable, settings: Settings, scheduler: Scheduler) -> _Source | None:
    dataset, table = prepared.dataset, prepared.as_given
    if isinstance(table, SparseTable) or len(table.shape) != 2 or prepared.abundances:
        return None
    if dataset.of_words or dataset.pooling:
        return None
    return _Source(prepared, table, settings, scheduler)


def _has_respondents(source: _Source) -> bool:
    """Whether each line of the table is an answer or an option of cases that are at hand."""
    dataset, table = source.prepared.dataset, source.table
    cases = dataset.data
    if not isinstance(cases, Cases):
        return False
    if not dataset.crosses_ticks:
        is_weighted = dataset.cells == "weighted" and respondents(dataset) is not None
        if not (is_weighted or (dataset.cells == "counts" and dataset.clustered)):
            return False
    elif dataset.cells not in ("counts", "weighted", "ticks"):
        return False
    ways, others = cases.ways, {*dataset.table.variables} - {*table.variables}
    is_grid = [
        x.is_grid and {*x.ways} != {*table.variables} for x in cases.ticks_among(table.variables)
    ]
    return (
        all(
            {*x} <= {*ways.get(name, ())}
            for name, x in zip(table.variables, table.labels, strict=True)
        )
        and others <= {*cases.variables}
        and not any(is_grid)
    )


def _people(source: _Source) -> Respondents:
    """Those who are in the table."""
    dataset = source.prepared.dataset
    cases, crossed = dataset.data, dataset.table
    assert isinstance(cases, Cases)
    kept = np.ones(len(cases), bool)
    chosen = dict(zip(source.table.variables, source.table.labels, strict=True))
    if len(crossed.shape) == 3:
        chosen.update([levels_in_use(crossed, source.settings)])
    for name in {*chosen} & {*cases.variables}:
        kept &= cases.chose(name, chosen[name])
    is_weighted = dataset.cells != "counts" and cases.weights is not None
    return Respondents(cases, is_weighted).among(kept)


def _grid(source: _Source) -> GridAnswers | None:
    cases = source.prepared.dataset.data
    assert isinstance(cases, Cases)
    return crossed_grid(cases, source.table.variables)


def _cochran(source: _Source, grid: GridAnswers, way: int) -> list[Cochran]:
    def tests() -> list[Cochran]:
        people, (variables, labels) = _people(source), source.sides(way)
        own = grid._replace(cases=people.cases)
        return case_rows.cochran_tests(people, own, variables[0], labels[0], source.active(way))

    return source.scheduler.remember(digest_of("cochran", source.prepared.digest, way), tests)


def _of_grid(source: _Source, grid: GridAnswers) -> Lettering | None:
    is_tasting, products = grid.grid.is_tasting, source.table.variables.index(grid.grid.ways[0])
    way = products if is_tasting else source.way(products)

    def compare() -> Comparison:
        people, (variables, labels) = _people(source), source.sides(way)
        own, overall = grid._replace(cases=people.cases), _cochran(source, grid, way)
        is_active = source.families(way) == 0
        found = case_rows.of_same_people(people, own, variables[0], labels, overall, is_active)
        return source.unless_untestable(found)

    return source.lettering(way, compare, can_swap=not is_tasting, is_shown_first=is_tasting)


def _of_questions(source: _Source) -> Lettering | None:
    """Beside a tick-all question, the other's answers are the groups."""
    cases = source.prepared.dataset.data
    assert isinstance(cases, Cases)
    is_plain = [name in cases.variables for name in source.table.variables]
    way = source.way(0 if is_plain == [True, False] else 1)

    def compare() -> Comparison:
        found = case_rows.of_groups(_people(source), *source.sides(way))
        found = source.unless_untestable(found)
        return _with_base_explained(source, way, found) if is_plain[1 - way] else found

    return source.lettering(way, compare, can_swap=True)


def _with_base_explained(source: _Source, way: int, comparison: Comparison) -> Comparison:
    if not source.settings.left_out.get(source.table.variables[1 - way]):
        return comparison
    about = f"{comparison.about} Answers that are left out are not in the base."
    return comparison._replace(about=about.strip())


def _of_banner(source: _Source, whole: Banner) -> Lettering | None:
    if whole.variable not in source.table.variables:
        return None
    way = source.table.variables.index(whole.variable)
    banner = whole.of(source.table.labels[way])
    if not (banner.whole or (banner.bases > 0).any()):
        return None

    def compare() -> Comparison:
        found = table_rows.of_banner(source.cells(way), banner, source.families(way) == 0)
        return withheld(found, PICKED) if source.prepared.is_picked else found

    return source.lettering(way, compare, breakdowns=banner.breakdowns)


def _of_bases(source: _Source) -> Lettering | None:
    bases, table = source.prepared.dataset.bases, source.table
    assert bases
    sizes = bases.of(table)
    if np.isnan(sizes).all():
        return None
    way = table.variables.index(bases.variables[0])

    def compare() -> Comparison:
        cells, people = source.cells(way), source.cells(way, sizes)
        shares = cells / bases.whole if bases.whole else shares_of(cells, people)
        rounding = bases.rounding / bases.whole if bases.whole else 0.0
        found = table_rows.of_bases(shares, people, rounding)
        return source.unless_untestable(found._replace(families=source.families(way)))

    return source.lettering(way, compare)


def _of_counts(source: _Source, may_clump: bool) -> Lettering | None:
    """A supplementary row is left out, unless it is known to be an answer of the same cases."""
    prepared, way = source.prepared, source.way(1)
    dataset, every = prepared.dataset, source.table.labels[1 - way]
    is_weighted = dataset.cells == "weighted"
    is_of_people = respondents(dataset) is not None or dataset.from_cases
    if not (is_weighted or source.table.holds_counts):
        return None
    rows = every if dataset.is_of_cases else source.active(1 - way)

    def compare() -> Comparison:
        cells = source.cells(way)[np.isin(every, rows)]
        is_effective = prepared.sampling.kind == "effective"
        one_case = None if is_weighted or dataset.clustered else 1.0
        one_case = prepared.one_case if is_effective else one_case
        found = table_rows.of_counts(cells, one_case, is_weighted=is_weighted)
        if is_effective:
            found = found._replace(about="It goes by the effective n that was given.")
        elif not is_of_people:
            found = found._replace(about="It assumes that each count is a separate person.")
        if not dataset.is_of_cases:
            found = found._replace(families=source.families(way))
        found = withheld(found, _MAY_CLUMP) if may_clump else source.unless_untestable(found)
        return _with_base_explained(source, way, found)

    return source.lettering(way, compare, rows, can_swap=True, is_of_people=is_of_people)
