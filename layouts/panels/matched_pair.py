"""The panel of two matched tables."""

from collections.abc import Sequence
from typing import Any

from ca_core import MatchedResult
from ca_io.writer.result_table import Format
from ca_study.analysis import DenseAnalysis
from ca_study.methods.paired.matched.findings import direction
from ca_study.prepare.tables import arranged
from layouts.components import html
from layouts.components.blocks import Panel, Tab, plot
from layouts.components.controls import Entry, button, change, menu, swapped_pair, switch
from layouts.components.tables import small_table
from layouts.figures import charts
from layouts.panels import common, paired

_MOST_RANKED = 12


def _bar(analysis: DenseAnalysis[MatchedResult]) -> Sequence[Any]:
    swapped = change(levels=[analysis.summary["later"], analysis.summary["earlier"]])
    is_complex = analysis.view_key == "complex"
    return [
        html.Strong(analysis.names.fill(direction(analysis.fit)), className="direction"),
        button("Swap", swapped, aria_label="Swap the two tables"),
        common.view_chooser(analysis) if analysis.views else None,
        paired.plane_chooser(analysis, analysis.result.complex.shares) if is_complex else None,
    ]


def _table(analysis: DenseAnalysis[MatchedResult]) -> Sequence[Any]:
    settings, names = analysis.settings, analysis.names
    table = arranged(analysis.source, settings)
    variable, pair = table.variables[2], [analysis.summary["earlier"], analysis.summary["later"]]
    levels = [x for x in table.labels[2] if x not in settings.left_out.get(variable, ())]

    def choices(side: int) -> list[Entry]:
        return [
            (
                names.of_label(variable, x),
                change(levels=swapped_pair(pair, side, x)),
                x == pair[side],
            )
            for x in levels
        ]

    menus = [
        menu(which, f"{which} {names.of_variable(variable)}", choices(side))
        for side, which in enumerate(("Earlier", "Later"))
    ]
    return [*(menus if len(levels) > 2 else []), common.swap_button(analysis)]


def _options(analysis: DenseAnalysis[MatchedResult]) -> Sequence[Any]:
    equal = switch("Rescale to equal totals", "equal_totals", analysis.settings.equal_totals)
    return [equal, *paired.options(analysis)]


def _ranked_axes(analysis: DenseAnalysis[MatchedResult]) -> Sequence[Any]:
    ranked = analysis.tables["ranked_axes"]
    labels, shares = ranked.index[:_MOST_RANKED], ranked.data[:_MOST_RANKED, 1]
    figure = charts.bars(labels, shares, Format("percent", 1))
    return [plot("ranked", figure, ranked.title, height=charts.bars_height(len(labels)))]


def _models(analysis: DenseAnalysis[MatchedResult]) -> Sequence[Any]:
    tables = analysis.tables
    return [
        small_table(tables["residuals"], most=6),
        small_table(tables["separate_models"], most=24),
        small_table(tables["joint_models"], most=14),
        small_table(tables["complex_models"], most=14),
    ]


PANEL = Panel(
    tabs=(
        paired.axes_tab("common", "specific", before=_ranked_axes),
        paired.parts_tab("common", "specific"),
        Tab("models", "Models", _models),
        common.RESULTS,
    ),
    bar=_bar,
    options=_options,
    table=_table,
    roles=("Rows", "Columns", "Compared"),
    supplementary=False,
)
