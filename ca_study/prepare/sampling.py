"""How the prepared table was sampled, which decides the tests and regions that it can get."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ca_core.data.bases import Bases
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, SparseTable, require_dense
from ca_core.data.tastings import count_tasters
from ca_core.inference import Sampling
from ca_core.inference.base_sums import base_sums
from ca_core.inference.sample import SUBSET_OF_PRESENCES, design_obstacle
from ca_core.inference.tick_sums import tick_sums
from ca_core.inference.verdicts import NOT_WHILE_SPARSE
from ca_core.types import Array
from ca_io.errors import counted
from ca_study.names import pair_label, pair_name
from ca_study.prepare.banner import SAME_PEOPLE
from ca_study.prepare.bases import bases_in_use, bases_of_ticks
from ca_study.prepare.design import design_in_use
from ca_study.prepare.member_sampling import of_groups, of_single_texts
from ca_study.prepare.prepared import PreparedTable
from ca_study.prepare.ratings import LIKE_RATINGS, look_like_ratings
from ca_study.prepare.tables import active_table, levels_in_use
from ca_study.prepare.wave_units import are_in_different_units
from ca_study.settings import Settings

WITHOUT_CASES = "the cells add up weights, and the cases behind them are not here"
WITHOUT_CLUSTERS = "the sample is clustered, and its clusters are not here"
DIFFERENT_UNITS = "some waves hold percentages and others do not"
TRANSFORMED = "the cells were transformed, and are no longer counts"
PICKED = "the categories were picked for how much they differ"
_NO_TEST = {
    "weighted": WITHOUT_CASES,
    "ticks": "one respondent can be in several cells, and the respondents are not here",
    "percentages": "the cells are percentages, not counts",
    "amounts": "the cells are amounts, not counts of cases",
}


class Sampled(NamedTuple):
    sampling: Sampling
    untestable: str | None = None  # why there can be no test, as a clause
    way_forward: str = ""


def how_sampled(prepared: PreparedTable, settings: Settings, ways: Sequence[int] | None) -> Sampled:
    """`ways` is the order in which the core wants the table's ways, if that is another."""
    dataset, table = prepared.dataset, prepared.table
    if prepared.abundances:
        # Shuffling pooled groups is still valid only together with the test of their members.
        given = replace(prepared, table=prepared.as_given, abundances=None, constant=0.0)
        members = how_sampled(given, settings, ways).sampling.members if dataset.pooling else None
        return Sampled(replace(Sampling.none(), members=members), TRANSFORMED)
    if prepared.constant:
        return Sampled(Sampling.none(), "a constant was added to the cells")
    if settings.rescale_waves == "shares" and dataset.cells == "amounts":
        return Sampled(Sampling.none(), "the cells are shares, not counts")
    if dataset.pooling and dataset.cells != "ticks":
        return _or_why_not(of_groups(prepared, settings))
    if prepared.is_picked:
        advice = "Keep the commonest instead to get them." * (not dataset.picked)
        return Sampled(Sampling.none(), PICKED, advice)
    if dataset.banner:
        if prepared.levelled:
            return Sampled(Sampling.none(), "some cells were set to their expected values")
        # `findings/breakdowns.py` then tests each breakdown by itself.
        is_counted = dataset.cells not in ("amounts", "presence")
        return Sampled(Sampling.none(), SAME_PEOPLE if is_counted else _NO_TEST["amounts"])
    if dataset.of_words:
        return _or_why_not(of_single_texts(prepared))
    if are_in_different_units(dataset):
        return Sampled(Sampling.none(), DIFFERENT_UNITS)
    if dataset.cells in ("counts", "weighted") and (sampled := _of_cases(prepared, settings, ways)):
        return sampled
    if dataset.cells == "presence" and isinstance(table, SparseTable):
        return Sampled(Sampling.none(), NOT_WHILE_SPARSE)
    if dataset.cells == "ticks" and dataset.crosses_ticks:
        return _of_ticks(prepared, settings, ways)
    if bases := bases_in_use(dataset):
        return _of_bases(bases, prepared, settings, ways)
    # A tick of a known base varies less than a separate case, which leaves room for ticks that go
    # together. So they are tested as counts.
    if dataset.cells in _NO_TEST and not bases_of_ticks(dataset):
        return Sampled(Sampling.none(), _NO_TEST[dataset.cells])
    if dataset.cells == "presence":
        if len(table.shape) == 3 or not np.isin(require_dense(table).counts, (0, 1)).all():
            return Sampled(Sampling.none(), "presences can be tested only as one table of 0 and 1")
        if any(prepared.subset):
            return Sampled(Sampling.none(), SUBSET_OF_PRESENCES)
        return Sampled(Sampling.presence())
    if not table.holds_counts:
        return Sampled(Sampling.none(), "the cells are not whole counts")
    if not settings.independent_counts and look_like_ratings(dataset):
        return Sampled(Sampling.none(), LIKE_RATINGS)
    return Sampled(Sampling.counts())


def _or_why_not(found: Sampling | tuple[str, str]) -> Sampled:
    return Sampled(found) if isinstance(found, Sampling) else Sampled(Sampling.none(), *found)


def _of_cases(
    prepared: PreparedTable, settings: Settings, ways: Sequence[int] | None
) -> Sampled | None:
    """For cells that add up cases. None where they are plain counts, or weights with no cases."""
    dataset, table = prepared.dataset, prepared.table
    design = design_in_use(dataset)
    is_weighted = dataset.cells == "weighted"
    if (
        settings.effective_n
        and (is_weighted or dataset.clustered)
        and not (design or dataset.crosses_ticks)
    ):
        # The user's figure is for the whole table, of which part may be left out.
        size = settings.effective_n * _analysed_total(prepared) / dataset.table.n
        return Sampled(Sampling.effective(max(size, 2)))
    if settings.sampling_cluster in table.variables:
        return Sampled(Sampling.none(), "the clusters are themselves a variable of the table")
    if dataset.clustered and not design:
        return Sampled(Sampling.none(), WITHOUT_CLUSTERS)
    if not isinstance(dataset.data, Cases):
        return None
    if (is_weighted or design) and isinstance(table, SparseTable):
        return Sampled(Sampling.none(), NOT_WHILE_SPARSE)
    if dataset.crosses_ticks:
        return _of_ticks(prepared, settings, ways)
    if design or (is_weighted and respondents(dataset)):
        cases = replace(dataset.data, design=design)
        # A line that stands for w identical cases adds w ones.
        squares = None if is_weighted or cases.weights is None else np.nan_to_num(cases.weights)
        return _cases(cases, prepared, settings, ways, squares=squares)
    return None


def _of_ticks(prepared: PreparedTable, settings: Settings, ways: Sequence[int] | None) -> Sampled:
    dataset = prepared.dataset
    assert isinstance(dataset.data, Cases)
    cases = replace(dataset.data, design=design_in_use(dataset))
    sums = tick_sums(cases, dataset.table.variables, repeated=dataset.cells == "counts")
    return _cases(sums.entries, prepared, settings, ways, sums.pools, sums.squares)


def _of_bases(
    bases: Bases, prepared: PreparedTable, settings: Settings, ways: Sequence[int] | None
) -> Sampled:
    table = require_dense(prepared.dataset.table)
    sums = base_sums(table, bases)
    sampling = _cases(sums.entries, prepared, settings, ways, sums.pools, sums.squares).sampling
    if sampling.weights[(sampling.codes >= 0).all(axis=0)].sum() < prepared.table.n * (1 - 1e-9):
        return Sampled(Sampling.none(), "some of the percentages have no base")
    order = ways or range(len(prepared.table.shape))
    sharing = {*table.variables} - {*bases.variables}
    way = next((k for k, x in enumerate(order) if prepared.table.variables[x] in sharing), None)
    return Sampled(replace(sampling, shared_base_way=way))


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
    if (grid := cases.tasting) and {*grid.ways} & {*dataset.crossed}:
        ways = dict(zip(table.variables, table.labels, strict=True))
        products = ways.get(grid.ways[0]) or grid.labels[grid.ways[0]]
        tasters = counted(count_tasters(cases.select(asked)), "taster")
        return f"{tasters}, {counted(len(products), 'product')} and {ticks}"
    counts_lines = is_weighted or cases.weights is None
    people = asked.sum() if counts_lines else np.nansum(np.asarray(cases.weights)[asked])
    return f"{ticks} from {people:,.0f} respondents"


def _analysed_total(prepared: PreparedTable) -> float:
    """Without supplementary categories, and those that only one of two tables has."""
    table = active_table(prepared)
    if isinstance(table, SparseTable) or len(table.shape) == 2:
        return table.n
    missing = np.isnan(table.counts)
    lone = missing.all(axis=0, keepdims=True) | missing.all(axis=1, keepdims=True)
    return float(np.nansum(table.counts[~np.any(lone, axis=2)]))


def _cases(
    cases: Cases,
    prepared: PreparedTable,
    settings: Settings,
    ways: Sequence[int] | None,
    pools: Array | None = None,
    squares: Array | None = None,
) -> Sampled:
    """Each case's cell of the prepared table. A case that is not in it gets a negative code."""
    crossed, table = prepared.dataset.table, prepared.table
    used = cases.complete(crossed.variables)
    if len(table.shape) < len(crossed.shape):
        third, levels = levels_in_use(crossed, settings)
        used &= _codes(cases, third, levels) >= 0
    order = ways or range(len(table.shape))
    codes = [_codes(cases, table.variables[way], table.labels[way])[used] for way in order]
    weights = None if cases.weights is None else np.nan_to_num(cases.weights[used])
    pools, squares = (None if x is None else x[used] for x in (pools, squares))
    design = cases.design and cases.design.select(used)
    labels = [table.labels[way] for way in order]
    sampling = Sampling.cases(labels, codes, weights, pools, squares, design)
    return Sampled(sampling, (design and design_obstacle(design)) or None)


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
