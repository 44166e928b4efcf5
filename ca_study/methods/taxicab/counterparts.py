"""Taxicab CA beside its Euclidean counterparts: classical CA and interbattery analysis."""

import numpy as np

from ca_core.two_way.correspondence import correspondence
from ca_core.two_way.interbattery import interbattery
from ca_core.two_way.ordination import Ordination
from ca_core.two_way.taxicab import TaxicabResult
from ca_core.types import Array
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import LazyTable, lazy
from ca_study.findings.common_tables import WAY_WORDS, point_table
from ca_study.findings.planes import in_plane, plane
from ca_study.fit import TableFit
from ca_study.maps.map import Map, PointSet, share_titles
from ca_study.maps.orientation import oriented
from ca_study.names import mention_set
from ca_study.settings import Settings


def interbattery_tables(fit: TableFit[TaxicabResult], scheduler: Scheduler) -> dict[str, LazyTable]:
    """The interbattery scores, with the signs that its map has."""

    def scores(title: str, side: int) -> ResultTable:
        log_ratio = fit.result.geometry.centred
        battery = scheduler.cached_fit(interbattery, fit.table, axes=fit.axes, log_ratio=log_ratio)
        count = len(battery.shares)
        agreement = (battery.row_scores * fit.result.row_scores[:, :count]).sum(axis=0)
        values = (battery.row_scores, battery.column_scores)[side] * np.where(agreement < 0, -1, 1)
        caption = "The least-squares counterpart of the TCov scores."
        return point_table(
            title, fit.table.variables[side], fit.table.labels[side], values, caption
        )

    return {
        f"{WAY_WORDS[side]}_interbattery_scores": lazy(
            scores, f"Interbattery scores of {mention_set(variable)}", side
        )
        for side, variable in enumerate(fit.table.variables)
    }


def counterparts(
    fit: TableFit[TaxicabResult], settings: Settings, scheduler: Scheduler
) -> tuple[Map, Map, ResultTable]:
    """CA or log-ratio analysis, and the interbattery map, facing as the taxicab maps do."""
    table, taxi = fit.table, fit.result
    beta, centred = taxi.geometry.beta, taxi.geometry.centred
    classical = scheduler.cached_fit(
        correspondence, table, axes=fit.axes, beta=beta, centred=centred
    )
    battery = scheduler.cached_fit(interbattery, table, axes=fit.axes, log_ratio=centred)
    name = "Classical log-ratio analysis" if centred else "Classical CA"
    count = min(fit.axes, len(classical.eigenvalues), len(battery.shares))
    axes = plane(settings, count)
    maps, cosines = [], []
    for key, title, rows, columns, shares, ours, weights in (
        ("classical", name, classical.row_coordinates, classical.column_coordinates,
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


def _top_share(result: Ordination) -> Array:
    return np.maximum(result.row_contributions.max(axis=0), result.column_contributions.max(axis=0))
