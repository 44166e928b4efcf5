"""Classical and power CA as a study: its tables, its map and its reading."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ca_core import Table
from ca_core.algebra.biplot import Scaling
from ca_core.errors import ZeroCellsError
from ca_core.two_way.correspondence import CAResult, beta_path, correspondence
from ca_core.two_way.npa import NPAResult, npa
from ca_core.two_way.quotients import power, quotients
from ca_io.writer.result_table import column_table, matrix_table
from ca_study.analysis import Analysis, View, axes_to_keep
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import common_tables as common
from ca_study.findings import diagnostics, inference, wording
from ca_study.findings.association import describe_association
from ca_study.maps.map import COLUMNS, Map, PointSet, in_plane, plane, share_titles
from ca_study.maps.scaling import balanced, balancing_gain, oriented, rescaled
from ca_study.maps.two_way import principal_sets, quotient_rulers
from ca_study.messages import Note, Offer, Refusal, Statement
from ca_study.prepare import TwoWay, two_way
from ca_study.settings import Settings

SCALINGS: tuple[Scaling, ...] = ("principal", "rows", "columns", "sqrt", "contribution")

# Distances come unasked up to the first number of points, and on request up to the second.
DISTANCES_UNASKED, DISTANCES_ASKED = 100, 2_000

ADD_CONSTANT = Offer("Add 0.5 to every cell", {"constant": 0.5})


def run(source: Table, settings: Settings, scheduler: Scheduler) -> Analysis:
    notes: list[Note] = []
    given = _prepared(source, settings, notes)
    axes = axes_to_keep(settings, given.table.shape, notes)
    try:
        result = scheduler.quick(
            correspondence, given.table, beta=settings.beta, axes=axes, **given.supplementary
        )
    except ZeroCellsError as error:
        raise Refusal(str(error), ADD_CONSTANT, Offer("Use β = 0.1", {"beta": 0.1})) from None
    table = result.table
    analysis = Analysis(source, settings, scheduler, table, result, notes)
    analysis.axes, analysis.scalings = len(result.eigenvalues), SCALINGS
    analysis.not_counts = diagnostics.why_not_counts(table, settings.constant)
    _summarise(analysis)
    _tabulate(analysis)
    describe_association(analysis)
    if not analysis.axes:
        return analysis

    for side, word in enumerate(("row", "column")):
        notes += diagnostics.rare_category_notes(
            settings,
            table.variables[side],
            table.labels[side],
            getattr(result, f"{word}_masses"),
            getattr(result, f"{word}_contributions"),
        )
    if analysis.scaling == "contribution" and result.supplementary_columns:
        notes.append(Note("Supplementary columns contribute nothing, so this scaling omits them."))
    inference.add_axes_test(analysis)
    shown = plane(settings, analysis.axes)
    sets = inference.with_regions(analysis, principal_sets(table, result, shown), shown)
    chart = _map(analysis, result, inference.with_clusters(analysis, sets), shown)
    analysis.views["map"] = View("Map", (chart,), _reading(analysis, chart, shown))
    return analysis


def _prepared(source: Table, settings: Settings, notes: list[Note]) -> TwoWay:
    given = two_way(source, settings, notes)
    if not settings.constant:
        return given
    table = given.table
    undo = Offer("Remove it", {"constant": 0, "beta": settings.beta or 1, "dissimilarity": "power"})
    notes.append(Note(f"{settings.constant:g} was added to every cell.", (undo,)))
    # Negative cells are left for the method to refuse.
    cells = np.where(table.counts < 0, table.counts, table.counts + settings.constant)
    raised = Table(cells, table.labels, table.variables, percentages=table.percentages)
    return replace(given, table=raised)


def _summarise(analysis: Analysis) -> None:
    result: CAResult = analysis.result
    analysis.summary = {
        "n": analysis.table.n,
        "beta": result.beta,
        "inertia": result.inertia,
        "row_pair_inertia": result.row_pair_inertia,
        "column_pair_inertia": result.column_pair_inertia,
        "row_eccentricity": result.row_eccentricity,
        "column_eccentricity": result.column_eccentricity,
    }


def _tabulate(analysis: Analysis) -> None:
    result: CAResult = analysis.result
    table, tables = analysis.table, analysis.tables
    caption = "An eigenvalue is the inertia that its axis holds."
    tables["axes"] = common.axes_table("Axes", result.eigenvalues, result.shares, caption)
    tables |= common.coordinate_tables(table, result)
    tables["counts"] = common.cell_table(table, "The table as analysed", table.counts)
    if not analysis.axes:
        return
    tables |= common.cos2_tables(table, result)
    loadings = (result.row_loadings, result.column_loadings)
    caption = "Correlations with the axes, under the power dissimilarity."
    tables |= common.for_both_sets(table, "loadings", "Loadings", loadings, caption)
    if analysis.settings.dissimilarity != "power":
        _tabulate_npa(analysis)
    _tabulate_points(analysis, 0, "row")
    _tabulate_points(analysis, 1, "column")
    ratios = quotients(table)
    bent = power(ratios, result.beta)
    shares = (
        bent * np.abs(bent) * np.outer(result.row_masses / result.inertia, result.column_masses)
    )
    tables["strongest_cells"] = common.strongest_cells_table(table, np.abs(shares), "the inertia")
    caption = "Observed over expected: 2 is twice as many as independence would give."
    tables["quotients"] = common.cell_table(table, "Quotients", ratios, caption)
    caption = (
        "Each cell's share of the inertia at this β; negative where it is rarer than expected."
    )
    tables["cell_shares"] = common.cell_table(table, "Cell shares", shares, caption, "percent")
    axis = min(analysis.settings.order_axis, analysis.axes) - 1
    scores = (result.row_coordinates[:, axis], result.column_coordinates[:, axis])
    tables |= common.ordered_tables(table, axis, scores)


def _tabulate_npa(analysis: Analysis) -> None:
    name = analysis.settings.dissimilarity
    _, result = loadings(analysis)
    caption = f"Correlations with the axes, under the {name} dissimilarity."
    values = (result.row_loadings, result.column_loadings)
    analysis.tables |= common.for_both_sets(analysis.table, "loadings", "Loadings", values, caption)
    shares = result.eigenvalues / result.inertia
    caption = f"Under the {name} dissimilarity."
    analysis.tables["npa_axes"] = common.axes_table(
        "Axes of the loadings", result.eigenvalues, shares, caption
    )
    for figure in ("inertia", "row_eccentricity", "column_eccentricity"):
        analysis.summary[f"npa_{figure}"] = getattr(result, figure)


def _tabulate_points(analysis: Analysis, side: int, word: str) -> None:
    result: CAResult = analysis.result
    variable, labels = analysis.table.variables[side], analysis.table.labels[side]
    masses, norms = getattr(result, f"{word}_masses"), getattr(result, f"{word}_squared_norms")
    analysis.tables[f"{word}_masses"] = column_table(
        f"Masses and inertias of {wording.named(variable)}",
        variable,
        labels,
        {"mass": masses, "distance": np.sqrt(norms), "inertia": masses * norms / result.inertia},
        "A point's share of the total, its distance to the origin, and its share of the inertia.",
        kinds={"mass": "percent", "inertia": "percent"},
        points=analysis.tables[f"{word}_coordinates"].points,
    )
    if len(labels) <= (DISTANCES_ASKED if analysis.settings.distances else DISTANCES_UNASKED):
        analysis.tables[f"{word}_distances"] = matrix_table(
            f"Squared distances within {wording.named(variable)}",
            variable,
            labels,
            labels,
            getattr(result, f"{word}_dissimilarities")(),
            "Over all axes.",
        )
    elif analysis.settings.distances:
        text = (
            f"Distances are listed for up to {DISTANCES_ASKED:,} points, and {variable} has more."
        )
        analysis.notes.append(Note(text))


def _gain(analysis: Analysis, axes: Sequence[int]) -> float:
    """Taken at β = 1 whatever β is, so that it cannot jump during a drag."""
    if analysis.scaling == "principal":
        return 1.0
    classical = analysis.scheduler.quick(correspondence, analysis.table, axes=max(axes) + 1)
    sets = principal_sets(analysis.table, classical, axes)
    sets_then = rescaled(sets, np.sqrt(classical.eigenvalues), axes, analysis.scaling)
    return balancing_gain(sets_then, analysis.scaling, analysis.settings)


def _map(
    analysis: Analysis, result: CAResult, sets: Sequence[PointSet], axes: Sequence[int]
) -> Map:
    table, settings, scaling = result.table, analysis.settings, analysis.scaling
    if scaling == "contribution":
        sets = [x for x in sets if not (x.supplementary and x.side == COLUMNS)]
    unbalanced = rescaled(sets, np.sqrt(result.eigenvalues), axes, scaling)
    scaled = balanced(unbalanced, scaling, _gain(analysis, axes))
    # Contribution coordinates are no weighted cloud, so their centroid would mean nothing.
    centroids = np.array([np.asarray(x.masses) @ x.xy for x in scaled[:2]])
    if scaling == "contribution":
        centroids[1] = centroids[0]
    chart = Map(
        "map",
        f"Map of {' and '.join(map(wording.named, table.variables))}",
        share_titles(axes, result.shares),
        scaled,
        axis_weights=tuple(in_plane(result.eigenvalues[None], axes)[0]),
        rulers=quotient_rulers(table, settings, scaling, result.beta),
        scalable=True,
        centroids=centroids,
        beta=result.beta,
    )
    return oriented(chart, settings)


def _reading(analysis: Analysis, chart: Map, axes: Sequence[int]) -> tuple[Statement, ...]:
    result: CAResult = analysis.result
    statements = [
        wording.plane_share(chart, result.shares[list(axes)].sum(), "the inertia"),
        wording.cautions(analysis.scaling, *analysis.table.variables),
        *wording.oppositions(chart),
        wording.strongest_cells(analysis.tables["strongest_cells"]),
    ]
    if result.beta != 1:
        stressed = "rarer" if result.beta < 1 else "commoner"
        text = (
            f"This stresses cells that are {stressed} than expected. The origin is the average "
            f"profile, and the crosses mark the points' centroids (eccentricities "
            f"{result.row_eccentricity:.3f} and {result.column_eccentricity:.3f})."
        )
        statements.append(Statement(f"β = {result.beta:g}", text, "summary"))
    return tuple(statements)


def path(analysis: Analysis, *, finer: bool = False) -> tuple[CAResult, ...]:
    """The analysis over the whole range of β."""
    given = _prepared(analysis.source, analysis.settings, [])
    return analysis.scheduler.quick(beta_path, given.table, finer=finer, **given.supplementary)


def path_map(analysis: Analysis, result: CAResult, axes: Sequence[int]) -> Map:
    """One keyframe, scaled and flipped as the exact map is."""
    return _map(analysis, result, principal_sets(result.table, result, axes), axes)


def loadings(analysis: Analysis) -> tuple[Map, CAResult | NPAResult]:
    """The circle of loadings under the chosen dissimilarity."""
    settings, table = analysis.settings, analysis.table
    result: CAResult | NPAResult = analysis.result
    if settings.dissimilarity != "power":
        options = {"dissimilarity": settings.dissimilarity, "axes": max(analysis.axes, 2)}
        try:
            result = analysis.scheduler.quick(npa, table, **options)
        except ZeroCellsError as error:
            raise Refusal(str(error), ADD_CONSTANT) from None
    axes = plane(settings, len(result.eigenvalues))
    sets = []
    for side, values in enumerate((result.row_loadings, result.column_loadings)):
        xy = in_plane(values, axes)
        cos2 = np.square(xy).sum(axis=1)
        sets.append(PointSet(table.variables[side], table.labels[side], xy, side, cos2=cos2))
    titles = share_titles(axes, result.eigenvalues / result.inertia)
    chart = Map("loadings", "Loadings", titles, tuple(sets), unit_circle=True)
    return oriented(chart, settings), result
