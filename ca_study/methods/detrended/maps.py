"""The map of a detrended CA."""

from ca_core.two_way.detrended import DetrendedResult
from ca_study.findings.planes import in_plane, plane
from ca_study.fit import TableFit
from ca_study.maps.map import Map, PointSet
from ca_study.maps.orientation import oriented
from ca_study.maps.reading import oppositions
from ca_study.maps.view import View
from ca_study.settings import Settings


def detrended_view(fit: TableFit[DetrendedResult], settings: Settings) -> View:
    result, axes = fit.result, plane(settings, fit.axes)
    table = result.table
    both = (
        (result.row_coordinates, result.row_masses),
        (result.column_coordinates, result.column_masses),
    )
    sets = tuple(
        PointSet(
            table.variables[k], table.labels[k], in_plane(x - result.centre, axes), k, masses=m
        )
        for k, (x, m) in enumerate(both)
    )
    titles = tuple(f"Axis {k + 1} (SD units)" for k in axes)
    chart = oriented(Map("map", "Detrended map", titles, sets), settings)
    return View("Map", (chart,), fit.axes, tuple(oppositions(chart)))
