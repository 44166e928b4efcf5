"""Taxicab CA as a study: the TCA and TCov maps, the QSR table, and its Euclidean counterparts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ca_core import Table
from ca_core.algebra.biplot import Scaling
from ca_core.two_way.correspondence import CAResult, correspondence
from ca_core.two_way.interbattery import interbattery
from ca_core.two_way.taxicab import (
    EXACT_BY_DEFAULT,
    EXACT_ON_REQUEST,
    Search,
    TaxicabResult,
    search_seconds,
    taxicab,
)
from ca_core.types import Array
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.analysis import Analysis, View
from ca_study.compute.scheduler import Scheduler, required
from ca_study.findings import common_tables as common
from ca_study.findings import diagnostics, inference, wording
from ca_study.findings.association import describe_association
from ca_study.maps.map import Map, PointSet, Ruler, in_plane, linear_ruler, plane, share_titles
from ca_study.maps.scaling import oriented, scaled
from ca_study.maps.two_way import for_sides, line_of, principal_sets, quotient_rulers
from ca_study.messages import Note, Offer, Statement
from ca_study.prepare import TwoWay, two_way
from ca_study.settings import Settings

_DEFAULT_AXES = 4
_SCALINGS: tuple[Scaling, ...] = ("principal", "rows", "columns", "sqrt")
QUADRANTS = ("qsr + +", "qsr − −", "qsr + −", "qsr − +")


def run(source: Table, settings: Settings, scheduler: Scheduler) -> Analysis:
    notes: list[Note] = []
    result = _fit(two_way(source, settings, notes), settings, scheduler, notes)
    table = result.table
    analysis = Analysis(source, settings, scheduler, table, result, notes)
    analysis.axes, analysis.scalings = len(result.dispersions), _SCALINGS
    analysis.not_counts = diagnostics.why_not_counts(table)
    analysis.summary = {"n": table.n, "exact": result.exact}
    _tabulate(analysis)
    describe_association(analysis)
    if not analysis.axes:
        return analysis

    axes = plane(settings, analysis.axes)
    sets = principal_sets(table, result, axes)
    if not scheduler.pending:  # further work waits for the axes that it is about
        inference.add_axes_test(analysis)
        sets = inference.with_clusters(analysis, inference.with_regions(analysis, sets, axes))
    maps = _maps(analysis, sets, axes)
    analysis.views["map"] = View("Map", maps, _reading(analysis, maps[0], axes))
    return analysis


def _fit(
    given: TwoWay, settings: Settings, scheduler: Scheduler, notes: list[Note]
) -> TaxicabResult:
    shape, axes = given.active.shape, settings.axes or _DEFAULT_AXES

    def attempt(search: Search, label: str) -> TaxicabResult | None:
        return scheduler.slow(
            taxicab,
            given.table,
            label=label,
            seconds=search_seconds(shape, axes, search) if min(shape) > 1 else 0,
            without={} if search == "criss-cross" else {"search": "criss-cross"},
            axes=axes,
            search=search,
            **given.supplementary,
        )

    exact = settings.search == "exact" or (
        settings.search == "auto" and min(shape) <= EXACT_BY_DEFAULT
    )
    if exact and (result := attempt("exact", "Searching for the proven optimum")):
        return result
    result = required(attempt("criss-cross", "Searching for the axes"))
    text = "These axes come from a search from many seeded starts, and are not the proven optimum."
    if exact:
        text += " The exact search will replace them."
    offer = not exact and min(shape) <= EXACT_ON_REQUEST
    notes.append(Note(text, (Offer("Search exactly", {"search": "exact"}),) if offer else ()))
    return result


def _tabulate(analysis: Analysis) -> None:
    result: TaxicabResult = analysis.result
    table, tables = analysis.table, analysis.tables
    quadrants = dict(zip(QUADRANTS, result.quadrant_qsr.T, strict=True))
    tables["axes"] = column_table(
        "Quality of the signs of the residuals (QSR)",
        "axis",
        range(1, analysis.axes + 1),
        {"dispersion": result.dispersions, "qsr": result.qsr} | quadrants,
        "Each axis cuts the residuals into four quadrants, named by the row's sign and then the "
        "column's. At ±100% every cell in a quadrant has the sign that the axis predicts. Keep "
        "the axes whose best positive quadrant stands clearly above those of the later axes.",
        kinds=dict.fromkeys(["qsr", *QUADRANTS], "percent"),
    )
    tables |= common.coordinate_tables(table, result)
    tables["counts"] = common.cell_table(table, "The table as analysed", table.counts)
    if not analysis.axes:
        return
    scores = (result.row_scores, result.column_scores)
    caption = "Coordinates times masses: the TCov map."
    tables |= common.for_both_sets(table, "scores", "TCov scores", scores, caption)
    covariances = result.residual(0)
    shares = np.abs(covariances) / np.abs(covariances).sum()
    tables["strongest_cells"] = common.strongest_cells_table(table, shares, "the covariances")
    axis = min(analysis.settings.order_axis, analysis.axes) - 1
    coordinates = (result.row_coordinates[:, axis], result.column_coordinates[:, axis])
    tables |= common.ordered_tables(table, axis, coordinates)
    tables["covariance_along_axis"] = _along_scores(
        analysis, axis, 0, "Covariances", "Observed minus expected shares of the total, × 10,000."
    )
    tables["residual_along_axis"] = _along_scores(
        analysis, axis, axis, "Residuals", "What the earlier axes leave, × 10,000."
    )


def _along_scores(analysis: Analysis, axis: int, step: int, name: str, caption: str) -> ResultTable:
    result: TaxicabResult = analysis.result
    residuals = Table(1e4 * result.residual(step), analysis.table.labels, analysis.table.variables)
    along = common.along_axis(
        residuals, (result.row_scores[:, axis], result.column_scores[:, axis])
    )
    return common.cell_table(along, f"{name} along axis {axis + 1}", along.counts, caption)


def _maps(analysis: Analysis, sets: list[PointSet], axes: Sequence[int]) -> tuple[Map, Map]:
    result: TaxicabResult = analysis.result
    table, settings, scaling = analysis.table, analysis.settings, analysis.scaling
    tca = Map(
        "tca",
        "TCA map: who is associated",
        tuple(
            f"Axis {k + 1} (δ = {result.dispersions[k]:.3g}, QSR {result.qsr[k]:.0%})" for k in axes
        ),
        scaled(sets, result.dispersions, axes, analysis),
        axis_weights=tuple(result.dispersions[list(axes)]),
        rulers=quotient_rulers(table, settings, scaling, 1.0),
        scalable=True,
    )

    def ruler(side: int, position: int) -> Ruler:
        meaning = f"Cases of {table.labels[side][position]} above the expected"
        return linear_ruler(meaning, line_of(result.residual(0), side, position), unit=table.n)

    scores = [replace(x, xy=x.xy * np.asarray(x.masses)[:, None], outlines=None) for x in sets[:2]]
    tcov = replace(
        tca,
        key="tcov",
        title="TCov map: who contributes",
        sets=scaled(scores, result.dispersions, axes, analysis),
        rulers=for_sides(ruler, list(tca.rulers)),
    )
    return oriented(tca, settings), oriented(tcov, settings)


def _reading(analysis: Analysis, chart: Map, axes: Sequence[int]) -> tuple[Statement, ...]:
    result: TaxicabResult = analysis.result
    qualities = " and ".join(f"{result.qsr[k]:.0%} on axis {k + 1}" for k in axes)
    search = "the proven optimum" if result.exact else "the best that was found, not proven"
    cautions = wording.cautions(analysis.scaling, *analysis.table.variables, distances=False)
    two_maps = (
        "A point far out on the TCA map is strongly associated with an axis. One far out on the "
        "TCov map builds it. A rare category can be the first without being the second. "
    )
    return (
        Statement(
            "How clean the axes are",
            f"The QSR is {qualities}; 100% would mean that every cell has the predicted sign. "
            f"The axes are {search}. Dispersions have no total, so there is no share explained.",
            "axes",
        ),
        *wording.oppositions(chart),
        wording.strongest_cells(analysis.tables["strongest_cells"]),
        cautions._replace(text=two_maps + cautions.text),
    )


def counterparts(analysis: Analysis) -> tuple[Map, Map, ResultTable]:
    """Classical CA and the interbattery map, turned to face as the taxicab maps do."""
    table, settings, scheduler = analysis.table, analysis.settings, analysis.scheduler
    taxi: TaxicabResult = analysis.result
    classical = scheduler.quick(correspondence, table, axes=analysis.axes)
    battery = scheduler.quick(interbattery, table, axes=analysis.axes)
    count = min(analysis.axes, len(classical.eigenvalues), len(battery.shares))
    axes = plane(settings, count)
    maps, cosines = [], []
    for key, title, rows, columns, shares, ours, weights in (
        ("classical", "Classical CA", classical.row_coordinates, classical.column_coordinates,
         classical.shares, taxi.row_coordinates, taxi.row_masses),
        ("interbattery", "Interbattery analysis", battery.row_scores, battery.column_scores,
         battery.shares, taxi.row_scores, np.ones(len(table.rows))),
    ):  # fmt: skip
        theirs, ours = rows[:, :count], ours[:, :count]
        cosine = weights @ (theirs * ours) / np.sqrt((weights @ theirs**2) * (weights @ ours**2))
        signs = np.where(cosine < 0, -1, 1)
        sets = tuple(
            PointSet(
                table.variables[side],
                table.labels[side],
                in_plane(x[:, :count] * signs, axes),
                side,
            )
            for side, x in enumerate((rows, columns))
        )
        maps.append(oriented(Map(key, title, share_titles(axes, shares), sets), settings))
        cosines.append(np.abs(cosine))
    comparison = column_table(
        "Taxicab beside its Euclidean counterparts",
        "axis",
        range(1, count + 1),
        {
            "taxicab δ": taxi.dispersions[:count],
            "classical σ": np.sqrt(classical.eigenvalues[:count]),
            "interbattery σ": battery.singular_values[:count],
            "TCA with classical": cosines[0],
            "TCov with interbattery": cosines[1],
            "top share, taxicab": _top_share(taxi)[:count],
            "top share, classical": _top_share(classical)[:count],
        },
        "The middle columns correlate the rows' positions: near 1, the methods agree. The top "
        "share is the most that any one category contributes; taxicab CA caps it at 50%.",
        kinds=dict.fromkeys(["top share, taxicab", "top share, classical"], "percent"),
    )
    return maps[0], maps[1], comparison


def _top_share(result: TaxicabResult | CAResult) -> Array:
    return np.maximum(result.row_contributions.max(axis=0), result.column_contributions.max(axis=0))
