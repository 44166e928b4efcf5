"""The result tables of a seriation."""

from typing import Any

import numpy as np

from ca_core.data.table import Table
from ca_core.inference.order_test import OrderTest
from ca_core.two_way.ordering import Ordering, order_fit, supplementary_places
from ca_core.two_way.rank_intervals import loose_rows
from ca_core.types import Array, Labels
from ca_io.writer.result_table import Kind, ResultTable, column_table
from ca_study.findings.base import LazyTable, lazy
from ca_study.findings.common_tables import grid_table
from ca_study.methods.order.firmness import ONE_AT_A_TIME
from ca_study.names import mention, point_keys
from ca_study.prepare.prepared import PreparedDense


def order_tables(
    prepared: PreparedDense, shown: Ordering, computed: Ordering
) -> dict[str, LazyTable]:
    tables = {
        "order": lazy(_rows, "The order of the rows", shown, computed),
        "column_order": lazy(_columns, "The order of the columns", shown, prepared),
        "counts_in_order": lazy(_cells, "The table in order", shown)._replace(cell_by_cell=True),
    }
    if prepared.supplementary_rows:
        title = "Where the supplementary rows fall"
        tables["supplementary_order"] = lazy(_supplementary, title, computed, prepared)
    return tables


def fit_table(
    title: str, shown: Ordering, computed: Ordering, test: OrderTest | None
) -> ResultTable:
    orders = {"Computed order": computed.row_order}
    if (shown.ranks != computed.ranks).any():
        orders["Order on show"] = shown.row_order
    orders["Order of the file"] = np.arange(len(shown.row_order))
    fits = {name: order_fit(shown.table.counts, order) for name, order in orders.items()}
    lines = {name: (fit.spread, float(fit.gaps), np.nan) for name, fit in fits.items()}
    if test:
        if len(shown.eigenvalues) > 1:
            lines["Largest part"] = (test.spread, np.nan, np.nan)
        lines["Random tables, each seriated"] = (test.null_spreads.mean(), np.nan, test.p_value)
    names = ("spread", "gaps", "p_value") if test else ("spread", "gaps")
    caption = (
        "The spread is how many places a column's entries lie from its middle, on average, with "
        "every row counting alike. Gaps are empty cells between a column's first and last entry. "
        "Less is better."
    )
    if test:
        caption += " The random tables keep the totals."
        if test.p_clumping:
            caption += " The p-value is the larger of theirs and one for clumped counts."
    columns = dict(zip(names, zip(*lines.values(), strict=True), strict=False))
    return column_table(title, "order", [*lines], columns, caption, kinds={"p_value": "p"})


def _listed(
    title: str, variable: str, labels: Labels, columns: dict[str, Any], caption: str
) -> ResultTable:
    kinds: dict[str, Kind] = {x: "text" for x in columns if x in ("flag", "after", "before")}
    keys = point_keys(variable, labels)
    return column_table(
        title, mention(variable), labels, columns, caption, kinds=kinds, points=keys
    )


def _rows(title: str, shown: Ordering, computed: Ordering) -> ResultTable:
    table, order = shown.table, shown.row_order
    columns: dict[str, Array] = {"rank": shown.ranks}
    caption = "The table alone does not say which end comes first."
    if shown.intervals is not None:
        columns["rank_low"], columns["rank_high"] = shown.intervals.T
        caption = f"Each row has a 95% interval of ranks. {ONE_AT_A_TIME} {caption}"
    if (shown.ranks != computed.ranks).any():
        columns["computed_rank"] = computed.ranks
        caption += " The intervals and the scores are those of the computed order."
    columns |= {"score": shown.row_scores, "total": table.margins[0]}
    if len(shown.eigenvalues) > 1:
        columns["part"] = shown.row_parts + 1
        caption += " Parts share nothing, so ranks and scores compare only within one."
    if (loose := loose_rows(shown)).any():
        columns["flag"] = np.where(loose, "could lie almost anywhere", "")
    in_order = {name: values[order].tolist() for name, values in columns.items()}
    labels = tuple(table.rows[i] for i in order)
    return _listed(title, table.variables[0], labels, in_order, caption)


def _columns(title: str, shown: Ordering, prepared: PreparedDense) -> ResultTable:
    table, order, extra = shown.table, shown.column_order, prepared.supplementary_columns
    labels = (*(table.columns[j] for j in order), *extra)
    cells = _cells_of(prepared.table, table.rows, labels)[shown.row_order]
    shares = cells / table.margins[0][shown.row_order, None]
    ranks, blanks = np.arange(1, len(cells) + 1), np.full(len(extra), np.nan)
    columns = {
        "rank": np.r_[1 : len(order) + 1, blanks],
        "first": (cells > 0).argmax(axis=0) + 1,
        "middle": ranks @ shares / shares.sum(axis=0),
        "last": len(cells) - (cells[::-1] > 0).argmax(axis=0),
        "rows": np.count_nonzero(cells, axis=0),
        "score": np.r_[shown.column_scores[order], blanks],
    }
    if len(shown.eigenvalues) > 1:
        columns["part"] = np.r_[shown.column_parts[order] + 1, blanks]
    caption = "First, middle and last are ranks of the rows in which a column occurs."
    caption += " Supplementary columns have no rank of their own." * bool(extra)
    return _listed(title, table.variables[1], labels, columns, caption)


def _cells(title: str, shown: Ordering) -> ResultTable:
    table, orders = shown.table, (shown.row_order, shown.column_order)
    labels = [[way[k] for k in order] for way, order in zip(table.labels, orders, strict=True)]
    return grid_table(title, Table(table.counts[np.ix_(*orders)], labels, table.variables))


def _supplementary(title: str, computed: Ordering, prepared: PreparedDense) -> ResultTable:
    table, labels = computed.table, prepared.supplementary_rows
    places = supplementary_places(computed, _cells_of(prepared.table, labels, table.columns))
    names = ["", *(mention(table.variables[0], table.rows[i]) for i in computed.row_order), ""]
    columns = {
        "place": places + 0.5,
        "after": [names[k] for k in places],
        "before": [names[k + 1] for k in places],
    }
    caption = "Each is placed in the computed order by what it holds. It has no interval."
    return _listed(title, table.variables[0], labels, columns, caption)


def _cells_of(table: Table, rows: Labels, columns: Labels) -> Array:
    return table.counts[np.ix_(table.positions(0, rows), table.positions(1, columns))]
