"""How the prepared table was sampled, which decides the tests and regions that it can get."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, SparseTable, require_dense
from ca_core.inference import Sampling
from ca_core.inference.sample import SUBSET_OF_PRESENCES
from ca_core.inference.tick_sums import TickSums, tick_sums
from ca_core.inference.verdicts import NOT_WHILE_SPARSE
from ca_core.types import Array
from ca_study.names import pair_label, pair_name
from ca_study.prepare.prepared import PreparedTable
from ca_study.prepare.tables import levels_in_use, without
from ca_study.settings import Settings

WITHOUT_CASES = "the cells add up weights, and the cases behind them are not here"
_NO_TEST = {
    "weighted": WITHOUT_CASES,
    "ticks": "one respondent can be in several cells, and the respondents are not here",
    "percentages": "the cells are percentages, not counts",
    "amounts": "the cells are amounts, not counts of cases",
}


class Sampled(NamedTuple):
    sampling: Sampling
    untestable: str | None = None  # why there can be no test, as a clause


def how_sampled(prepared: PreparedTable, settings: Settings, ways: Sequence[int] | None) -> Sampled:
    """`ways` is the order in which the core wants the table's ways, if that is another."""
    dataset, table = prepared.dataset, prepared.table
    if prepared.constant:
        return Sampled(Sampling.none(), "a constant was added to the cells")
    is_redrawn = dataset.cells == "presence" or (
        dataset.cells == "weighted" and not settings.effective_n and isinstance(dataset.data, Cases)
    )
    if is_redrawn and isinstance(table, SparseTable):
        return Sampled(Sampling.none(), NOT_WHILE_SPARSE)
    if dataset.crosses_ticks and dataset.table_cells == "ticks":
        assert isinstance(dataset.data, Cases)
        sums = tick_sums(dataset.data, dataset.table.variables, repeated=dataset.cells == "counts")
        return Sampled(_cases(sums.entries, dataset.table, table, settings, ways, sums))
    if dataset.cells == "weighted" and settings.effective_n:
        # The user's figure is for the whole table, of which part may be left out.
        size = settings.effective_n * _analysed_total(prepared) / dataset.table.n
        return Sampled(Sampling.effective(max(size, 2)))
    if dataset.cells == "weighted" and (cases := respondents(dataset)):
        return Sampled(_cases(cases, dataset.table, table, settings, ways))
    if dataset.cells in _NO_TEST:
        return Sampled(Sampling.none(), _NO_TEST[dataset.cells])
    if dataset.cells == "presence":
        if len(table.shape) == 3 or not np.isin(require_dense(table).counts, (0, 1)).all():
            return Sampled(Sampling.none(), "presences can be tested only as one table of 0 and 1")
        if any(prepared.subset):
            return Sampled(Sampling.none(), SUBSET_OF_PRESENCES)
        return Sampled(Sampling.presence())
    if not table.holds_counts:
        return Sampled(Sampling.none(), "the cells are not whole counts")
    return Sampled(Sampling.counts())


def respondents(dataset: Dataset) -> Cases | None:
    """The dataset's cases, unless its lines are the cells of a table in long form.

    Such lines never repeat a combination, though they hold most that there are. Respondents would.
    """
    cases = dataset.data
    if not isinstance(cases, Cases):
        return None
    sizes = [len(labels) for labels in cases.labels]
    if len(cases) <= math.prod(sizes) <= 2 * len(cases):
        return cases if np.unique(cases.codes, axis=1).shape[1] < len(cases) else None
    return cases


def ticks_in_words(dataset: Dataset, table: AnyTable, total: float) -> str:
    """`table` is the analysed part of the dataset's, and `total` its ticks."""
    cases = dataset.data
    if not isinstance(cases, Cases) or not dataset.crosses_ticks:
        return f"{total:,.0f} ticks, with several a respondent"
    is_weighted = dataset.cells == "weighted"
    ticks = f"{total:,.0f} {'weighted ticks' if is_weighted else 'ticks'}"
    groups = [name for name in dataset.crossed if name in cases.variables]
    if not {*groups} <= {*table.variables}:
        return f"{ticks}, with several a respondent"
    asked = cases.complete(dataset.crossed)
    for name in groups:
        asked &= _codes(cases, name, table.labels[table.variables.index(name)]) >= 0
    counts_lines = is_weighted or cases.weights is None
    people = asked.sum() if counts_lines else np.nansum(np.asarray(cases.weights)[asked])
    return f"{ticks} from {people:,.0f} respondents"


def _analysed_total(prepared: PreparedTable) -> float:
    """Without supplementary categories, and those that only one of two tables has."""
    table = without(prepared.table, 0, prepared.supplementary_rows)
    table = without(table, 1, prepared.supplementary_columns)
    if isinstance(table, SparseTable) or len(table.shape) == 2:
        return table.n
    missing = np.isnan(table.counts)
    lone = missing.all(axis=0, keepdims=True) | missing.all(axis=1, keepdims=True)
    return float(np.nansum(table.counts[~np.any(lone, axis=2)]))


def _cases(
    cases: Cases,
    crossed: AnyTable,
    table: AnyTable,
    settings: Settings,
    ways: Sequence[int] | None,
    ticks: TickSums | None = None,
) -> Sampling:
    """Each case's cell of the prepared table. A case that is not in it gets a negative code."""
    used = cases.complete(crossed.variables)
    if len(table.shape) < len(crossed.shape):
        third, levels = levels_in_use(crossed, settings)
        used &= _codes(cases, third, levels) >= 0
    order = ways or range(len(table.shape))
    codes = [_codes(cases, table.variables[way], table.labels[way])[used] for way in order]
    weights = None if cases.weights is None else np.nan_to_num(cases.weights[used])
    pools, squares = (ticks.pools[used], ticks.squares[used]) if ticks else (None, None)
    return Sampling.cases([table.labels[way] for way in order], codes, weights, pools, squares)


def _codes(cases: Cases, variable: str, labels: Sequence[str]) -> Array:
    """Positions in `labels`, for one of the cases' variables or for a pair of them."""
    place = {label: k for k, label in enumerate(labels)}
    if variable in cases.variables:
        own = cases.position(variable)
        return np.array([place.get(label, -1) for label in cases.labels[own]])[cases.codes[own]]
    names = list(enumerate(cases.variables))
    j, k = next((j, k) for j, a in names for k, b in names if pair_name(a, b) == variable)
    pairs = [[place.get(pair_label(a, b), -1) for b in cases.labels[k]] for a in cases.labels[j]]
    return np.array(pairs)[cases.codes[j], cases.codes[k]]
