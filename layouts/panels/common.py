"""The controls and tabs that several methods share."""

from collections.abc import Sequence
from typing import Any

from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.inference.sample import Result
from ca_study.analysis import AnyAnalysis, AnyTableAnalysis, TableAnalysis
from ca_study.compute.sizes import is_large_path
from ca_study.findings.inference import Clusters
from ca_study.findings.planes import plane
from ca_study.findings.regions import why_no_regions, why_no_resampling
from ca_study.fit import TableFit
from ca_study.methods.base import Inference
from ca_study.names import Names
from ca_study.prepare.tables import arranged
from ca_study.settings import Settings
from ca_study.settings.analysis import MAX_CLUSTERS
from layouts.components import controls, html
from layouts.components.blocks import Tab, hint, plot, side_by_side
from layouts.components.controls import Action, Entry, change, entries, menu, row, segmented, switch
from layouts.components.grids import grid
from layouts.components.ordered_table import offered_views, ordered_figures
from layouts.components.tables import small_table
from layouts.figures import charts
from layouts.figures.style import shortened
from layouts.panels.contributions import axis_folds

_AXES_OFFERED = (1, 2, 3, 4, 5, 6, 8, 10, 20)


def has_every_cell(analysis: AnyTableAnalysis | TableFit[Any]) -> bool:
    return not isinstance(analysis.table, SparseTable)


def is_quick_to_refit(analysis: AnyTableAnalysis | TableFit[Any]) -> bool:
    """For the tabs that make several more fits."""
    return has_every_cell(analysis) or not is_large_path(analysis.table)


def grid_key(analysis: AnyAnalysis) -> str:
    wanted = analysis.settings.grid
    return wanted if wanted and wanted in analysis.tables else next(iter(analysis.tables))


def _results(analysis: AnyAnalysis) -> Sequence[Any]:
    key = grid_key(analysis)
    titles = {name: analysis.tables.title(name) for name in analysis.tables}
    chooser = menu("grid", "Table", entries("grid", key, titles), "wide")
    save = controls.button("Save this table as CSV", {"export": "csv"})
    copy = controls.button("Copy as LaTeX", {"export": "latex"}, "copy-latex")
    return [row(chooser, save, copy), grid(analysis.tables[key], analysis.settings.selected)]


def axes_menu(analysis: AnyTableAnalysis) -> Any:
    label = "Axes to keep"
    current, most = analysis.settings.axes, min(analysis.table.shape[:2])
    counts = sorted({*(k for k in _AXES_OFFERED if k <= most), *([current] if current else [])})
    texts = {None: "automatic"} | {k: str(k) for k in counts}
    return menu(f"axes {label}", label, entries("axes", current, texts))


def constant_menu(analysis: AnyAnalysis) -> Any:
    now = analysis.settings.constant
    texts = {x: f"{x:g}" if x else "nothing" for x in sorted({0, 0.01, 0.1, 0.5, 1, now})}
    return menu("constant", "Add to every cell", entries("constant", now, texts))


def axis_chooser(analysis: AnyAnalysis, label: str) -> Any:
    current = min(analysis.settings.order_axis, analysis.axes)
    texts = {k: str(k) for k in range(1, max(min(analysis.axes, 8), current) + 1)}
    return segmented(label, entries("order_axis", current, texts))


def scree_tab(*, by: str = "eigenvalue", only: Sequence[str] = ()) -> Tab:
    def build(analysis: TableAnalysis[Result]) -> Sequence[Any]:
        table, test = analysis.tables["axes"], analysis.tables.get("axes_test")
        figure = charts.scree(
            table.data[:, 0],
            table.data[:, 1] if by == "eigenvalue" else None,
            plane(analysis.settings, analysis.axes),
            by.capitalize(),
            test.data[:, 1] if test else None,
        )
        chart = plot("scree", figure, "Scree plot", "The axes on the map are highlighted.", 300)
        listed = small_table(test or table, most=12, only=() if test else only)
        return [
            *axis_folds(analysis),
            row(inference_switch(analysis, "axes_test")),
            side_by_side(chart, listed),
        ]

    return Tab("axes", "Axes", build, lambda analysis: "axes" in analysis.tables)


def inference_switch(analysis: TableAnalysis[Result], setting: str) -> Any:
    label = {"regions": "Confidence regions", "axes_test": "Test the axes against noise"}[setting]
    if Inference[setting.upper()] not in analysis.method.inference:
        return None
    fit = analysis.fit
    if reason := why_no_regions(fit) if setting == "regions" else why_no_resampling(fit):
        return hint(f"{label}: not offered, as {reason}.")
    if setting == "regions":
        return regions_switch(analysis)
    return switch(label, setting, analysis.settings.axes_test)


def regions_switch(analysis: AnyAnalysis) -> Any:
    """While regions are on, with the choice of the set that shows them."""
    settings = analysis.settings
    sets = {
        points.variable: f"{shortened(points.display_variable, 40)} only"
        for chart in analysis.maps
        for points in chart.sets
        if points.outlines is not None
    }
    parts = [switch("Confidence regions", "regions", settings.regions)]
    if len(sets) > 1:
        chosen = settings.regions_of if settings.regions_of in sets else None
        choices = entries("regions_of", chosen, {None: "all points", **sets})
        parts.append(menu("regions of", "Draw regions for", choices))
    return html.Div(parts, className="regions-controls")


def _ordered(analysis: AnyTableAnalysis) -> Sequence[Any]:
    offered = offered_views(analysis)
    usual = "totals" if "covariance" in offered else "counts"
    current = analysis.settings.order_view if analysis.settings.order_view in offered else usual
    return [
        row(
            segmented("Order", entries("order_view", current, offered)),
            None if current == "totals" else axis_chooser(analysis, "Axis"),
        ),
        *ordered_figures(analysis, current),
    ]


def _has_clusters(analysis: AnyAnalysis) -> bool:
    return Inference.CLUSTERS in analysis.method.inference


def _clusters(analysis: AnyTableAnalysis) -> Sequence[Any]:
    settings = analysis.settings
    rows, columns = map(analysis.names.of_variable, analysis.table.variables)
    which = entries(
        "clusters",
        settings.clusters,
        {"none": "None", "rows": rows, "columns": columns, "both": "Both together"},
    )
    if not (clusters := analysis.findings.fact(Clusters)):
        text = "Ward's method groups points with like profiles, and marks them on the map."
        return [row(segmented("Cluster", which)), hint(text)]
    table = analysis.tables["clusters"]
    counts = {k: str(k) for k in range(2, min(MAX_CLUSTERS, len(table.index)) + 1)}
    count = int(table.data[:, 0].max())
    figure = charts.dendrogram(clusters.tree, table.index, table.data[:, 0].astype(int))
    return [
        row(
            segmented("Cluster", which),
            segmented("How many", entries("cluster_count", count, counts)),
            None if settings.clusters == "both" else _cluster_axes_menu(analysis),
        ),
        plot(
            "dendrogram",
            figure,
            table.title,
            table.caption,
            charts.dendrogram_height(len(table.index)),
        ),
    ]


def _cluster_axes_menu(analysis: AnyTableAnalysis) -> Any:
    kept, wanted = analysis.fit.axes, analysis.settings.cluster_axes
    current = wanted if wanted and wanted < kept else None
    counts = sorted({*(k for k in _AXES_OFFERED if k < kept), *([current] if current else [])})
    texts = {None: f"all {kept}"} | {k: f"the first {k}" if k > 1 else "the first" for k in counts}
    return (
        menu("cluster axes", "On axes", entries("cluster_axes", current, texts)) if counts else None
    )


def third_variable(analysis: AnyTableAnalysis) -> Sequence[Any]:
    """For a two-way method on a three-way table: sum over, slice by or combine the third."""
    settings = analysis.settings
    if len(analysis.source.shape) == 2:
        return []
    table = arranged(analysis.source, settings)
    _, second, shown = map(Names(settings.names).of_variable, table.variables)
    how = {"sum": "Sum over it", "slice": "Take one category", "combine": f"Combine with {second}"}
    choices = entries("third", settings.third, how, selected=[])
    return [menu("third", f"What to do with {shown}", choices)]


def role_menu(table: AnyTable, settings: Settings, way: int, role: str) -> Any:
    return menu(f"role {way}", role, role_entries(table, settings, way))


def role_entries(table: AnyTable, settings: Settings, way: int) -> list[Entry]:
    def swapped(other: int) -> Action:
        order = [0, 1, 2]
        order[way], order[other] = other, way
        return change(variables=[table.variables[k] for k in order], ordered=None, selected=[])

    shown = map(Names(settings.names).of_variable, table.variables)
    return [(x, swapped(k), k == way) for k, x in enumerate(shown)]


def swap_button(analysis: AnyTableAnalysis, text: str = "Swap rows and columns") -> Any:
    first, second, *rest = arranged(analysis.source, analysis.settings).variables
    return controls.button(text, change(variables=[second, first, *rest]))


def two_way_table(analysis: AnyTableAnalysis) -> Sequence[Any]:
    return [*third_variable(analysis), swap_button(analysis)]


def view_chooser(analysis: AnyAnalysis) -> Any:
    labels = {key: view.label for key, view in analysis.views.items()}
    return segmented("Show", entries("view", analysis.view_key, labels))


RESULTS = Tab("results", "Results", _results)
ORDERED = Tab("ordered", "Ordered table", _ordered, has_every_cell)
CLUSTERS = Tab("clusters", "Clusters", _clusters, _has_clusters)
