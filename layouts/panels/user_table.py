"""The Table tab: the user's own numbers beside the map. A script draws them from JSON."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import orjson

from ca_core.types import Array
from ca_io.writer.result_table import Format, plain
from ca_study.analysis import AnyAnalysis
from ca_study.maps.map import Map
from ca_study.settings.look import Measure
from ca_study.user_table.measures import RESULT_TABLES, SHARES, meaning_of, name_of
from ca_study.user_table.order import lines_on_show
from ca_study.user_table.table import Block, UserTable
from layouts.components import html
from layouts.components.blocks import Tab
from layouts.components.controls import attributes, button, change, entries, menu, row, segmented
from layouts.figures.label_order import named_in, named_in_readings
from layouts.panels.lettered_table import lettered_parts

_SHADES = 4  # each way
# Counts get the darkest shade no nearer than this to what is expected, so that noise stays pale.
_DARKEST_RESIDUAL = 6.0


def _build(analysis: AnyAnalysis) -> Sequence[Any]:
    table = analysis.user_table
    assert table is not None
    measure = table.measure(analysis.settings.measure)
    names = {x: name_of(x, table) for x in table.measures}
    switch = segmented("Show", entries("measure", measure, names), captioned=False)
    if measure == "letters":
        key, drawing, said = lettered_parts(analysis, table)
    else:
        key, drawing, said = _parts(analysis, table, measure)
    drawing |= {
        "picked": analysis.settings.selected,
        "found": named_in(analysis.short_reading[:1]),
        "pinned": {"table_of": table.chosen} if len(table.choices) > 1 else None,
    }
    drawn = orjson.dumps(drawing).decode()
    return [
        html.Div(
            [
                row(*_choosers(analysis, table)),
                row(switch if len(names) > 1 else None),
                key,
                html.Div(
                    className="cells", disable_n_clicks=True, **attributes(data_user_table=drawn)
                ),
                html.P(said, className="hint"),
            ],
            className="user-table",
            key="user-table",
        )
    ]


def _parts(
    analysis: AnyAnalysis, table: UserTable, measure: Measure
) -> tuple[Any, dict[str, Any], list[Any]]:
    """The line above the table, its drawing, and what is said under it."""
    chart = next((chart for chart in analysis.maps if chart.axis_titles), None)
    named = named_in_readings(analysis)
    block = table.block(*lines_on_show(table, chart, [*analysis.settings.selected, *named]))
    passing = table.tests(block.rows, block.columns)
    said = [meaning_of(measure, table), table.about, _window(block), _order(block, chart, analysis)]
    return (
        _key(block, passing, analysis),
        _drawing(analysis, block, measure, passing),
        [analysis.names.fill(" ".join(filter(None, said))), " ", _in_full(analysis, measure)],
    )


def _choosers(analysis: AnyAnalysis, table: UserTable) -> list[Any]:
    # Where the picked point decides the table, it would undo the choice.
    also: dict[str, Any] = {"selected": []} if len(table.choices) > 1 else {}
    return [
        menu(
            f"table {label}",
            label,
            [
                (analysis.names.fill(text), change(table_of=value, **also), value == table.chosen)
                for text, value in options
            ],
        )
        for label, options in table.choices
    ]


def _key(block: Block, passing: Array | str, analysis: AnyAnalysis) -> Any:
    """What the shades and the mark mean."""
    table, words, than = block.of, ("More", "less"), "than expected"
    if table.earlier:
        words = ("Larger", "smaller") if block.is_change_of_shares else ("Higher", "lower")
        than = "share of the total " * block.is_change_of_shares + f"than in {table.earlier.name}"
    elif table.baseline == "flow back":
        than = "than the flow back"
    elif table.is_signed:
        words, than = ("Above", "below"), "zero"
    if isinstance(passing, str):
        mark = f"No cell is marked, as {passing}."
    elif passing.any():
        mark = f"✱ marks a gap beyond chance, allowing for {table.allowing_for}."
    else:
        mark = f"No single cell here is beyond chance, allowing for {table.allowing_for}."
    above, below = html.Span(words[0], className="above"), html.Span(words[1], className="below")
    text = analysis.names.fill(f" {than}. {mark}")
    return html.P([above, " or ", below, text], className="table-key")


def _in_full(analysis: AnyAnalysis, measure: Measure) -> Any:
    """Leads to the result table, where there is one."""
    if measure not in RESULT_TABLES or (key := RESULT_TABLES[measure][0]) not in analysis.tables:
        return None
    return button("More digits, or save as CSV", change(tab="results", grid=key), "link")


def _order(block: Block, chart: Map | None, analysis: AnyAnalysis) -> str:
    """A map of questions, or one that lacks a variable, orders one side or none."""
    sides = [
        word
        for way, (word, lines) in enumerate((("Rows", block.rows), ("Columns", block.columns)))
        if chart and next(chart.find(block.of.keys(way, int(lines[0]))), None)
    ]
    start = f"{sides[0]} are ordered" if len(sides) == 1 else "Ordered"
    which = "the first map" if sum(bool(x.axis_titles) for x in analysis.maps) > 1 else "the map"
    return f"{start} as on {which}, from left to right." * bool(sides)


def _window(block: Block) -> str:
    parts = [
        f"{len(lines):,} of {whole:,} {word}"
        for way, (word, lines) in enumerate((("rows", block.rows), ("columns", block.columns)))
        if len(lines) < (whole := len(block.of.shown(way)))
    ]
    return (
        f"Shown are {' and '.join(parts)}: those that lead on the map, are named in the summary or "
        "are picked. Totals are of the whole table."
    ) * bool(parts)


def _drawing(
    analysis: AnyAnalysis, block: Block, measure: Measure, passing: Array | str
) -> dict[str, Any]:
    """As `Drawing` in assets/modules/plot/user-table.mjs describes it."""
    table, names, figures = block.of, analysis.names, block.figures(measure)
    earlier = block.earlier.figures(measure) if block.earlier else None
    shown = _format_in(table, figures[:-1, :-1], measure)
    margin = "Mean" if table.cells == "percentages" and measure not in SHARES else "Total"
    has_margins = not np.isnan(figures[-1, -1])
    kept = np.s_[:, :] if has_margins else np.s_[:-1, :-1]
    down, across = map(names.of_set, table.table.variables)
    drawing = {
        "title": f"{name_of(measure, table)} of {down} by {across}",
        "variables": [
            "" if names.is_unnamed(x) else names.of_variable(x) for x in table.table.variables
        ],
        "rows": _headings(analysis, table, 0, block.rows),
        "columns": _headings(analysis, table, 1, block.columns),
        "margins": ["All" if measure == "rows" else margin] * has_margins,
        "lastColumn": ("All" if measure == "columns" else margin) * has_margins,
        "texts": _texts(figures[kept], shown),
        "earlier": None if earlier is None else _texts(earlier[kept], shown),
        "shades": _shades(block, passing).tolist(),
        "marked": [] if isinstance(passing, str) else np.argwhere(passing).tolist(),
    }
    if "expected" in table.measures:
        for name in ("observed", "expected"):
            values = getattr(block, name)[:-1, :-1]
            drawing[name] = _texts(values, _format_in(table, values, "cells"))
    return drawing


def _headings(analysis: AnyAnalysis, table: UserTable, way: int, lines: Array) -> list[Any]:
    variable, labels = table.table.variables[way], table.table.labels[way]
    return [
        {
            "text": analysis.names.of_answer(variable, labels[k]),
            "keys": table.keys(way, k),
            "supplementary": not table.is_active[way][k],
        }
        for k in lines.tolist()
    ]


def _format_in(table: UserTable, values: Array, measure: Measure) -> Format:
    if table.are_proportions and measure not in SHARES:
        return _format(100 * values, measure)._replace(kind="percent")
    return _format(values, measure)


def _format(values: Array, measure: Measure) -> Format:
    """Few enough digits to be read at a glance. The result tables have them all."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not sizes.size:
        return Format("percent" if measure in SHARES else "number")
    typical = float(np.median(sizes))
    if measure in SHARES:
        fewest = int(measure == "total")  # as the reading gives a change
        return Format("percent", int(np.clip(np.ceil(-np.log10(typical * 20)), fewest, 4)))
    decimals = int(np.clip(1 - np.floor(np.log10(typical)), 0, 8))
    if measure == "residuals":
        return Format("number", int(np.clip(1 - np.floor(np.log10(sizes.max())), typical < 10, 8)))
    decimals = max(decimals, int(typical < 100))
    exact = (k for k in range(decimals) if np.allclose(sizes, sizes.round(k), rtol=1e-9, atol=0))
    return Format("number", next(exact, decimals))


def _texts(values: Array, shown: Format) -> list[list[str]]:
    return [list(map(shown.show, line)) for line in plain(values)]


def _shades(block: Block, passing: Array | str) -> Array:
    """From −4 to 4. A marked cell always has one, which says the way that it departs."""
    departures = np.nan_to_num(block.departures())
    sizes = np.abs(departures)
    # One extreme cell must not leave all the others white.
    darkest = float(np.quantile(sizes, 0.98, method="higher")) or float(sizes.max())
    floor = _DARKEST_RESIDUAL if block.of.cells == "counts" else 1e-6 * np.sqrt(_largest(block))
    steps = _SHADES * departures / (max(darkest, floor) or 1.0)
    shades = np.clip(steps.round(), -_SHADES, _SHADES)
    if not isinstance(passing, str):
        shades = np.where(passing & (shades == 0), np.sign(departures), shades)
    return shades.astype(int)


def _largest(block: Block) -> float:
    return float(np.abs(np.nan_to_num(block.observed[:-1, :-1])).max())


TAB = Tab("table", "Table", _build, lambda analysis: analysis.user_table is not None)
