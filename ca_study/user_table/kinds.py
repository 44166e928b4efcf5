"""The user's table of a two-way ordination, of a three-way table, and of several waves."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ca_core import Table
from ca_core.data.banner import Banner
from ca_core.data.dataset import CellMeaning
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array, Labels
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.claims import LEVEL
from ca_study.findings.planes import ROWS
from ca_study.findings.verdict import Evidence
from ca_study.fit import TableFit
from ca_study.names import mention, pair_label, pair_name, point_key
from ca_study.prepare.abundance_notes import before_transforming
from ca_study.prepare.banner import banner_of
from ca_study.prepare.bases import are_proportions, people_asked
from ca_study.prepare.prepared import PreparedTable
from ca_study.user_table.table import CellTests, Choice, UserTable, untested

STILL_RUNNING = "the test is still running"
ONLY_CHANCE = "the main test finds no more than chance could give"


def why_unmarked(evidence: Evidence | None) -> str:
    """A clause on why no cell may be picked out, as in the reading; nothing if some may."""
    if evidence is None:
        return "there is no pattern to test"
    if evidence.may_be_clumping:
        return "counts that come in clumps could give this table"
    reasons = {"untested": evidence.untestable, "pending": STILL_RUNNING, "chance": ONLY_CHANCE}
    return reasons.get(evidence.outcome) or ""


def after_main_test(evidence: Evidence | None, passing: Array | None) -> CellTests:
    """For cells that the reading has tested. `passing` is None until a job has done that."""
    if (reason := why_unmarked(evidence)) or passing is None:
        return untested(reason or STILL_RUNNING)
    return lambda rows, columns: passing[np.ix_(rows, columns)]


def of_ordination(
    fit: TableFit[Ordination], evidence: Evidence | None, scheduler: Scheduler, level: float = LEVEL
) -> UserTable:
    prepared = fit.prepared
    about = [f"{prepared.constant:g} is added to every cell."] * bool(prepared.given_constant)
    about += [before_transforming(prepared)] * bool(prepared.abundances)
    about += prepared.levelled
    about += ["The totals are those of the whole table, not of the subset."] * any(prepared.subset)
    supplementary = (prepared.supplementary_rows, prepared.supplementary_columns)
    about += ["Supplementary lines, in italics, count in no other's total."] * any(supplementary)
    table = UserTable(
        prepared.as_given,
        prepared.dataset.table_cells,
        about=" ".join(about),
        supplementary=supplementary,
        mapped=prepared.subset,
        are_proportions=are_proportions(prepared),
    )

    if banner := banner_of(prepared.dataset, prepared.table):
        table = _of_banner(table, banner)

    def tests(rows: Array, columns: Array) -> Array | str:
        key = f"passing cells {prepared.digest} {level} {rows.tolist()} {columns.tolist()}"
        if (reason := why_unmarked(evidence)) or not evidence:
            return reason
        return scheduler.remember(key, lambda: _passing(fit, evidence, table, rows, columns, level))

    return _with_people(
        replace(table, tests=tests), prepared, people_asked(prepared, prepared.table)
    )


def _of_banner(table: UserTable, banner: Banner) -> UserTable:
    """Its totals count nobody twice, and shares of several answers are of the bases."""
    way = table.table.variables.index(banner.variable)
    active = table.is_active[way]
    if not (banner.bases[active] > 0).all():
        return table
    bases = np.where(active, banner.bases, 0)
    if banner.whole:  # whose margins are means
        return replace(table, line_weights={way: bases / bases[active].mean()})
    name, places = max(banner.groups.items(), key=lambda x: bases[x[1]].sum())
    about = f"So that nobody counts twice, the totals are those of {name}."
    table = replace(
        table,
        line_weights={way: np.isin(np.arange(len(bases)), places).astype(float)},
        about=f"{table.about} {about * (len(banner.groups) > 1)}".strip(),
    )
    if banner.one_answer:
        return table
    people = np.broadcast_to(np.expand_dims(banner.bases, 1 - way), table.table.shape)
    return replace(table, people=people, of_people="columns" if way else "rows")


def _with_people(table: UserTable, prepared: PreparedTable, people: Array | None) -> UserTable:
    if people is None or not (bases := prepared.dataset.bases):
        return table
    by_rows = table.table.variables[0] in bases.variables
    return replace(table, people=people, of_people="rows" if by_rows else "columns")


def _passing(
    fit: TableFit[Ordination],
    evidence: Evidence,
    table: UserTable,
    rows: Array,
    columns: Array,
    level: float,
) -> Array | str:
    lines = (rows, columns)
    active = [mask[some] for mask, some in zip(table.is_active, lines, strict=True)]
    in_result = [
        fit.table.positions(way, [table.table.labels[way][k] for k in lines[way][active[way]]])
        for way in (0, 1)
    ]
    observed = table.values(rows[active[0]], columns[active[1]])
    across, down = (x.ravel() for x in np.meshgrid(*in_result, indexing="ij"))
    found = evidence.cell_p_values(fit, across, down, observed.ravel(), level)
    if found is None:
        return "there is no valid test of a single cell of this kind"
    passing = np.zeros((len(rows), len(columns)), bool)
    passing[np.ix_(*active)] = found.reshape(observed.shape) <= level
    return passing


def of_pairs(table: Table, cells: CellMeaning) -> UserTable:
    """A three-way table with a row for each pair of its last two variables that occurs."""
    first, second, third = table.variables
    places = np.argwhere(table.counts.any(axis=0))
    pairs = [(table.labels[1][j], table.labels[2][k]) for j, k in places.tolist()]
    labels, variable = [pair_label(*pair) for pair in pairs], pair_name(second, third)

    def points(position: int) -> Labels:
        own = (labels[position], *pairs[position])
        return tuple(map(point_key, (variable, second, third), own))

    flat = Table(table.counts[:, *places.T].T, [labels, table.rows], [variable, first])
    return UserTable(flat, cells, points={ROWS: points})


def layers(
    prepared: PreparedTable, waves: Table, *, as_given: bool = True
) -> dict[Labels, UserTable]:
    """The change from the first layer to the last, and then each layer, by `table_of`.

    Cells that are not `as_given`, such as rescaled ones, are no longer those of their bases.
    """
    is_signed, levels = bool((waves.counts < 0).any()), waves.labels[2]
    people = people_asked(prepared, waves) if as_given else None
    each: dict[Labels, UserTable] = {}
    for k, level in enumerate(levels):
        table = UserTable(
            Table(waves.counts[:, :, k], waves.labels[:2], waves.variables[:2]),
            prepared.dataset.table_cells,
            name=mention(waves.variables[2], level),
            is_signed=is_signed,
            are_proportions=as_given and are_proportions(prepared),
        )
        each[(level,)] = _with_people(table, prepared, None if people is None else people[:, :, k])
    return {(): replace(each[levels[-1:]], earlier=each[levels[:1]]), **each}


def one_of(tables: Mapping[Labels, UserTable], wanted: Labels) -> UserTable:
    """The table that is wanted, or else the first, with the others on offer."""
    chosen = wanted if wanted in tables else next(iter(tables))
    options = tuple(
        (f"Change from {x.earlier.name} to {x.name}" if x.earlier else x.name, key)
        for key, x in tables.items()
    )
    return replace(tables[chosen], choices=(Choice("Table of", options),), chosen=chosen)
