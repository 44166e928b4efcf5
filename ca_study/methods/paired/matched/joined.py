"""The two tables joined into one, so that each row, or each column, has a point for either."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ca_core.algebra.biplot import Scaling
from ca_core.paired.matched import MatchedResult, Part
from ca_core.types import Array, Progress
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.compute.scheduler import Scheduler, required
from ca_study.findings import common_tables as common
from ca_study.findings.base import Advice, Description, LazyTable
from ca_study.findings.planes import COLUMNS, ROWS, in_plane, plane
from ca_study.fit import DenseFit
from ca_study.maps.map import Map, inertia_shares, share_titles
from ca_study.maps.orientation import oriented
from ca_study.maps.reading import with_guide
from ca_study.maps.scaling import scaled
from ca_study.maps.view import View
from ca_study.messages import Statement
from ca_study.methods.paired import parts as paired
from ca_study.methods.paired.matched.findings import waves
from ca_study.methods.paired.matched.tables import ON_EIGENVALUES
from ca_study.names import mention, mention_set, point_key
from ca_study.settings import Settings

JOINED = "concatenated"
_LABEL = "Arrows"
# By the side that has a point for each table: the key, and how the tables are joined.
_JOINS = {ROWS: ("stacked", "stacked"), COLUMNS: ("side_by_side", "side by side")}


@dataclass(frozen=True)
class JoinedShown(Description):
    shares: tuple[float, ...]

    def statement(self) -> Statement:
        text = "The first map shows {:.1%} of the two tables' patterns, and the second {:.1%}."
        return Statement("How much is shown", text.format(*self.shares), "stacked_axes")


def _decompose(
    fit: DenseFit[MatchedResult], *, axes: int | None, progress: Progress | None = None
) -> tuple[Part, Part]:
    return fit.result.concatenated(ROWS, axes), fit.result.concatenated(COLUMNS, axes)


def joined_view(
    fit: DenseFit[MatchedResult], scaling: Scaling, settings: Settings, scheduler: Scheduler
) -> View:
    """It takes two more decompositions, so it has maps only while it is the view asked for."""
    if settings.view != JOINED:
        return View(_LABEL, (), fit.axes)
    seconds = paired.fitting_seconds(fit.table.shape, gaps=False)
    parts = required(
        scheduler.cached_or_deferred(
            _decompose, fit, label="Joining the tables", seconds=seconds, axes=settings.axes
        )
    )
    maps = tuple(_map(fit, side, part, scaling, settings) for side, part in enumerate(parts))
    shares = (float(x.shares[list(plane(settings, len(x.shares)))].sum()) for x in parts)
    earlier, later = waves(fit)
    how = Advice(
        f"Each arrow runs from {earlier} to {later}, while the other set stays put. An arrow that "
        "runs in the direction of a point of the other set, as seen from the centre, means a gain "
        "in their cell relative to its row and column. Chance alone makes arrows too, so go by the "
        "tests. Do not read row-to-column distances."
    )
    axes = max(len(part.shares) for part in parts)
    return View(_LABEL, maps, axes, (JoinedShown(tuple(shares)), how))


def _map(
    fit: DenseFit[MatchedResult], moving: int, part: Part, scaling: Scaling, settings: Settings
) -> Map:
    table, both, axes = fit.table, fit.prepared.table, plane(settings, len(part.shares))
    matrices, sets = np.split(part.matrix, 2, axis=moving), []
    for side, markers in enumerate((part.row_markers, part.column_markers)):
        xy = in_plane(markers * np.sqrt(part.singular_values), axes)
        trails = np.stack(np.split(xy, 2), axis=1) if side == moving else xy[:, None]
        squares = np.square(trails).sum(axis=1)
        points = paired.marker_set(table, side, np.sqrt(squares), squares.sum(axis=1), matrices)
        points = replace(points, xy=trails[:, -1])
        if side == moving:
            points = replace(points, trails=trails, trail_steps=(both.variables[2], both.labels[2]))
        sets.append(points)
    chart = Map(
        _JOINS[moving][0],
        f"Arrows for {mention_set(table.variables[moving])}",
        share_titles(axes, part.shares),
        scaled(sets, part.singular_values, axes, scaling, settings),
        axis_weights=tuple(part.eigenvalues[list(axes)]),
        inertia_shares=inertia_shares(axes, part.shares, scaling),
    )
    how = "Arrows run from {} to {}, towards what a point gained.".format(*waves(fit))
    return with_guide(oriented(chart, settings), how, float(part.shares[list(axes)].sum()))


def joined_tables(
    fit: DenseFit[MatchedResult], settings: Settings, scheduler: Scheduler
) -> dict[str, LazyTable]:
    def later(
        make: Callable[[str, DenseFit[MatchedResult], int, Part], ResultTable],
        title: str,
        side: int,
    ) -> LazyTable:
        def build() -> ResultTable:
            return make(
                title, fit, side, scheduler.cached(_decompose, fit, axes=settings.axes)[side]
            )

        return LazyTable(title, build)

    tables = {}
    for side, (key, how) in _JOINS.items():
        tables[f"{key}_axes"] = later(_axes_table, f"Axes of the two tables {how}", side)
        tables[f"{key}_markers"] = later(_markers_table, f"Markers of the two tables {how}", side)
    return tables


def _axes_table(title: str, _fit: object, _moving: int, part: Part) -> ResultTable:
    return common.axes_table(title, part.eigenvalues, part.shares, ON_EIGENVALUES).build()


def _markers_table(
    title: str, fit: DenseFit[MatchedResult], moving: int, part: Part
) -> ResultTable:
    table = fit.table
    lines = [
        (variable, label, wave)
        for side, (variable, labels) in enumerate(zip(table.variables, table.labels, strict=True))
        for wave in (waves(fit) if side == moving else ("both",))
        for label in labels
    ]
    markers: Array = np.vstack([part.row_markers, part.column_markers])
    return column_table(
        title,
        "point",
        [label for _, label, _ in lines],
        {
            "set": [mention(variable) for variable, *_ in lines],
            "table": [wave for *_, wave in lines],
            **{f"axis {k + 1}": values for k, values in enumerate(markers.T)},
        },
        "√σ on both sides.",
        kinds={"set": "text", "table": "text"},
        points=[point_key(variable, label) for variable, label, _ in lines],
    )
