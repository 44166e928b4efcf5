"""The base of the two-way methods that are one weighted SVD, whose axes share out a total."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import TypeVar, cast

import numpy as np

from ca_core.algebra.biplot import scale_factors
from ca_core.data.sparse import require_dense
from ca_core.data.subset import Subset
from ca_core.two_way.ordination import (
    EuclideanOrdination,
    weighted_matrix,
)
from ca_core.types import Array
from ca_io.notes import Note, Offer
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import common_tables as common
from ca_study.findings.base import Advice, Findings
from ca_study.findings.dominant_cell import dominant_cell_notes
from ca_study.findings.planes import in_plane, plane
from ca_study.fit import Fit, axes_to_keep, few_axes
from ca_study.frozen import replace
from ca_study.maps.focus import AXIS_NAMES, focus_on, focused
from ca_study.maps.map import Map, PointSet, inertia_shares, share_titles
from ca_study.maps.oppositions import oppositions
from ca_study.maps.orientation import oriented
from ca_study.maps.reading import going_together, plane_share, scaling_advice, with_guide
from ca_study.maps.scaling import scaled
from ca_study.maps.two_way import principal_sets
from ca_study.maps.view import View
from ca_study.methods.two_way.decomposition import DecompositionMethod, of_any_subset
from ca_study.methods.two_way.method import map_title
from ca_study.prepare.prepared import PreparedTable
from ca_study.settings import Settings
from ca_study.settings.steps import Feature

P = TypeVar("P", bound=PreparedTable)
E = TypeVar("E", bound=EuclideanOrdination)

_MOST_CELLS_REFITTED = 100_000


class WeightedSVDMethod(DecompositionMethod[P, E]):
    """Adds the axes' shares and the focus. Its points must be those that `ordinate` gives."""

    features = DecompositionMethod.features | {Feature.FOCUS}
    axes_caption = "An eigenvalue is the inertia that its axis holds."
    shown_pattern = "the pattern"  # what the plane's share is a share of

    @abstractmethod
    def ordinate(
        self, prepared: P, axes: int | None, settings: Settings, scheduler: Scheduler
    ) -> E: ...

    def fit(self, prepared: P, settings: Settings, scheduler: Scheduler) -> Fit[P, E]:
        axes, notes = axes_to_keep(settings, prepared.table.shape, few_axes(prepared.table))
        result = self.ordinate(prepared, axes, settings, scheduler)
        return Fit(prepared, result, len(result.eigenvalues), notes)

    def describe(self, fit: Fit[P, E], settings: Settings, scheduler: Scheduler) -> Findings:
        result = fit.result
        axes = common.axes_table("Axes", result.eigenvalues, result.shares, self.axes_caption)
        findings = Findings({"inertia": result.inertia}, tables={"axes": axes})
        if not fit.axes or Feature.LEVELLING not in self.features:
            return findings

        def refit(prepared: PreparedTable) -> E | None:
            if prepared.table.size > _MOST_CELLS_REFITTED:
                return None
            return self.ordinate(cast(P, prepared), max(shown) + 2, settings, scheduler)

        cells, shown = self.strongest_cells(fit, scheduler).listed, plane(settings, fit.axes)
        return findings + Findings(notes=dominant_cell_notes(fit, cells, shown, settings, refit))

    def find(self, fit: Fit[P, E], settings: Settings, scheduler: Scheduler) -> Findings:
        if not (settings.regions and focus_on(fit.result, settings.focus)):
            return super().find(fit, settings, scheduler)
        undo = Offer("End the focus", {"focus": None})
        note = Note("Regions are drawn on the solution's own axes, not in a focus.", (undo,))
        findings = super().find(fit, settings.model_copy(update={"regions": False}), scheduler)
        return findings + Findings(notes=(note,))

    def cell_sizes(self, result: E) -> Array:
        matrix = weighted_matrix(require_dense(result.table), result.geometry)
        return np.square(matrix, out=matrix)

    def scaled_sets(
        self,
        result: E,
        sets: Sequence[PointSet],
        axes: Sequence[int],
        settings: Settings,
        scheduler: Scheduler,
    ) -> tuple[PointSet, ...]:
        return scaled(sets, result.singular_values, axes, self.scaling(settings), settings)

    def map(
        self,
        result: E,
        sets: Sequence[PointSet],
        axes: Sequence[int],
        settings: Settings,
        scheduler: Scheduler,
    ) -> Map:
        """The map before any flip or rotation, of sets in the result's principal coordinates."""
        return Map(
            "map",
            map_title(result),
            share_titles(axes, result.shares),
            self.scaled_sets(result, sets, axes, settings, scheduler),
            axis_weights=tuple(in_plane(result.eigenvalues[None], axes)[0]),
            inertia_shares=inertia_shares(axes, result.shares, self.scaling(settings)),
        )

    def drawn(
        self, result: E, sets: Sequence[PointSet], settings: Settings, scheduler: Scheduler
    ) -> Map:
        """The finished map. In a focus, `sets` must be those of the focused result."""
        scaling = self.scaling(settings)
        if not (focus := focus_on(result, settings.focus)):
            axes = plane(settings, len(result.eigenvalues))
            return oriented(self.map(result, sets, axes, settings, scheduler), settings)
        chart = self.map(focused(result, focus, scaling), sets, (0, 1), settings, scheduler)
        chart = replace(chart, is_focused=True)
        if scaling == "sqrt":
            return oriented(replace(chart, axis_titles=AXIS_NAMES), settings)
        shares = zip(AXIS_NAMES, np.diag(focus.inertia_shares), strict=True)
        titles = tuple(f"{name} ({share:.1%})" for name, share in shares)
        return oriented(
            replace(chart, axis_titles=titles, inertia_shares=focus.inertia_shares), settings
        )

    def directions(self, result: E, settings: Settings) -> Array:
        """The two axes on show, over all the result's axes, as an array of shape (axes, 2)."""
        if focus := focus_on(result, settings.focus):
            return focus.directions
        count = len(result.eigenvalues)
        return in_plane(np.eye(count), plane(settings, count))

    def points(
        self,
        fit: Fit[P, E],
        sets: Sequence[PointSet],
        projection: Sequence[Array],
        scheduler: Scheduler,
    ) -> Sequence[PointSet]:
        """Lets a method move the points. `projection` takes each side's coordinates to `sets`."""
        return sets

    def view(
        self, fit: Fit[P, E], sets: Sequence[PointSet], settings: Settings, scheduler: Scheduler
    ) -> View:
        result, scaling = fit.result, self.scaling(settings)
        directions = self.directions(result, settings)
        projection = [directions, directions]
        if focus := focus_on(result, settings.focus):
            turned = principal_sets(focused(result, focus, scaling), (0, 1))
            sets = [replace(x, clusters=old.clusters) for x, old in zip(turned, sets, strict=True)]
            factors = scale_factors(result.singular_values, scaling)
            projection = [factor[:, None] * directions for factor in factors]
        chart = self.drawn(
            result, self.points(fit, sets, projection, scheduler), settings, scheduler
        )
        share = result.shares @ np.square(directions).sum(axis=1)
        of_what = of_any_subset(self.shown_pattern, result)
        chart = with_guide(chart, going_together(chart, scaling), share, of_what)
        advice = scaling_advice(scaling, *fit.result.table.variables)
        if isinstance(fit.result.table, Subset):
            advice = Advice(f"{advice.text} Profiles are compared only within the subset.")
        reading = (
            *([focus] if focus else []),
            plane_share(chart, share, of_what, shape=fit.result.table.shape),
            advice,
            *oppositions(chart),
            self.strongest_cells(fit, scheduler),
        )
        return View("Map", (chart,), fit.axes, reading)
