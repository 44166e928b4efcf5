"""All that the two-way methods share. A new one only has to say how it is fitted."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ca_core.algebra.biplot import Scaling, scale_factors
from ca_core.algebra.sparse_matrix import line_squares
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_core.data.subset import Subset
from ca_core.two_way.ordination import (
    EuclideanOrdination,
    Ordination,
    power_transformed_cells,
    weighted_matrix,
)
from ca_core.two_way.quotients import masses
from ca_core.two_way.sparse_quotients import sparse_cells
from ca_core.types import Array
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import common_tables as common
from ca_study.findings import diagnostics
from ca_study.findings.arch import find_arch
from ca_study.findings.association import find_association
from ca_study.findings.base import Advice, Findings, lazy
from ca_study.findings.cells import (
    StoredCells,
    StrongestCells,
    strongest_cells,
    strongest_cells_table,
    strongest_stored_cells,
)
from ca_study.findings.inference import find_inference
from ca_study.findings.ordered_tables import ordered_tables
from ca_study.findings.planes import in_plane, ordering_axis, plane
from ca_study.findings.regions import MapPart, find_regions
from ca_study.findings.verdict import Evidence, find_evidence, weigh_evidence
from ca_study.fit import Fit, axes_to_keep, few_axes
from ca_study.maps.focus import AXIS_NAMES, focus_on, focused
from ca_study.maps.map import Map, PointSet, inertia_shares, share_titles
from ca_study.maps.orientation import oriented
from ca_study.maps.reading import oppositions, plane_share, scaling_advice
from ca_study.maps.regions import with_regions, with_sampling_error
from ca_study.maps.scaling import scaled
from ca_study.maps.two_way import principal_sets, with_clusters
from ca_study.maps.view import View
from ca_study.messages import Note, Offer
from ca_study.methods.base import Method
from ca_study.names import mention_set
from ca_study.prepare.filling import filled_in, sparse_notes
from ca_study.prepare.rare import without_rare
from ca_study.prepare.tables import Prepared, two_way
from ca_study.settings import Settings
from ca_study.settings.steps import Feature

R = TypeVar("R", bound=Ordination)
E = TypeVar("E", bound=EuclideanOrdination)


class TwoWayMethod(Method[R]):
    """Gives any ordination its coordinates, warnings, regions, test of the axes and clusters."""

    features = frozenset({Feature.AXES, Feature.THIRD_VARIABLE, Feature.ORDINATION})
    scalings: tuple[Scaling, ...] = ("principal", "rows", "columns", "sqrt")
    example = "hair_eye"
    panel = "two_way"
    pattern = "the inertia"  # what a cell's share is a share of

    @abstractmethod
    def describe(self, fit: Fit[R], settings: Settings, scheduler: Scheduler) -> Findings:
        """The method's own summary and tables, the table "axes" among them."""

    @abstractmethod
    def cell_sizes(self, result: R) -> Array:
        """Each cell's part in the pattern, in any unit."""

    @abstractmethod
    def view(
        self, fit: Fit[R], sets: Sequence[PointSet], settings: Settings, scheduler: Scheduler
    ) -> View:
        """The maps of these points, which come in principal coordinates."""

    def stored_cells(self, result: R, table: SparseTable) -> StoredCells:
        """In place of `cell_sizes`, for a method that takes sparse tables. By default, inertia."""
        r, c = masses(table)
        matrix = sparse_cells(table, result.geometry, (np.sqrt(r), np.sqrt(c)))
        values = matrix.at_stored()
        return StoredCells(values, np.square(values), float(line_squares(matrix, 0).sum()))

    def pattern_of(self, result: R) -> str:
        return _of_any_subset(self.pattern, result)

    def evidence(self, fit: Fit[R], scheduler: Scheduler) -> Evidence:
        return weigh_evidence(fit, scheduler, whatever_the_fit=True)

    def headline(self, fit: Fit[R], evidence: Evidence, scheduler: Scheduler) -> Findings:
        """The answer to the method's question."""
        leading = self.strongest_cells(fit, scheduler).leading if fit.axes else None
        return find_association(fit, evidence, leading, scheduler)

    def prepare(self, dataset: Dataset, settings: Settings) -> Prepared:
        return filled_in(without_rare(two_way(dataset, settings), settings), settings)

    def find(self, fit: Fit[R], settings: Settings, scheduler: Scheduler) -> Findings:
        own = self.describe(fit, settings, scheduler)
        # The axes come first, and the method's own tables may replace shared ones.
        tables = {"axes": own.tables["axes"], **common.ordination_tables(fit.result)}
        evidence = self.evidence(fit, scheduler)
        findings = Findings({"n": fit.table.n}, tables=tables) + own
        findings += self.headline(fit, evidence, scheduler)
        if not fit.axes:
            return findings + Findings(find_evidence(evidence, fit).summary)
        findings += find_evidence(evidence, fit)
        cells = self.strongest_cells(fit, scheduler)
        tables = ordered_tables(fit.result, ordering_axis(settings, fit.axes))
        tables["strongest_cells"] = lazy(
            strongest_cells_table, "Strongest cells", fit.table, cells, self.pattern_of(fit.result)
        )
        notes = diagnostics.two_way_notes(fit, settings, scheduler)
        notes += sparse_notes(fit.prepared, settings)
        findings = Findings(notes=tuple(notes)) + findings + Findings(tables=tables)
        clouds = [(mention_set(x.variable), x.coordinates, x.masses) for x in fit.result.clouds()]
        findings += find_arch(clouds, plane(settings, fit.axes))
        findings += find_regions(
            fit, {"map": MapPart(plane(settings, fit.axes))}, settings, scheduler
        )
        return findings + find_inference(fit, settings, scheduler)

    def draw(
        self, fit: Fit[R], findings: Findings, settings: Settings, scheduler: Scheduler
    ) -> Mapping[str, View]:
        if not fit.axes:
            return {}
        sets = with_clusters(principal_sets(fit.result, plane(settings, fit.axes)), findings)
        sets = with_regions("map", sets, findings)
        view = self.view(fit, sets, settings, scheduler)
        if (evidence := findings.fact(Evidence)) and evidence.outcome == "chance":
            # Noise has strongest cells too, and to name them would read as a finding.
            reading = tuple(x for x in view.reading if not isinstance(x, StrongestCells))
            view = view._replace(reading=reading)
        return {"map": with_sampling_error(view, {"map": sets}, findings)}

    def strongest_cells(self, fit: Fit[R], scheduler: Scheduler) -> StrongestCells:
        cells = scheduler.cached(self._strongest_cells, fit)
        if constant := fit.prepared.constant:
            added = f"With {constant:g} added to every cell:"
            cells = replace(cells, counted_in=f"{cells.counted_in} {added}".strip())
        return cells

    def _strongest_cells(self, fit: Fit[R]) -> StrongestCells:
        geometry = fit.result.geometry
        if isinstance(fit.table, SparseTable):
            stored = self.stored_cells(fit.result, fit.table)
            return strongest_stored_cells(fit.table, stored, fit.prepared.one_case)
        if not geometry.centred:
            return strongest_cells(fit.table, self.cell_sizes(fit.result), fit.prepared.one_case)
        centred = power_transformed_cells(fit.table, geometry)
        sizes = np.abs(centred) if geometry.taxicab else np.square(centred)
        sizes *= fit.result.row_masses[:, None]
        sizes *= fit.result.column_masses
        return strongest_cells(fit.table, sizes, fit.prepared.one_case, centred)


def _of_any_subset(pattern: str, result: Ordination) -> str:
    return f"{pattern} of the subset" if isinstance(result.table, Subset) else pattern


class LeastSquaresMethod(TwoWayMethod[E]):
    """A two-way method that is one weighted SVD. Only `ordinate` must be written."""

    features = TwoWayMethod.features | {Feature.FOCUS}
    axes_caption = "An eigenvalue is the inertia that its axis holds."
    shown_pattern = "the inertia"  # what the plane's share is a share of

    @abstractmethod
    def ordinate(
        self, prepared: Prepared, axes: int | None, settings: Settings, scheduler: Scheduler
    ) -> E: ...

    def fit(self, prepared: Prepared, settings: Settings, scheduler: Scheduler) -> Fit[E]:
        axes, notes = axes_to_keep(settings, prepared.table.shape, few_axes(prepared.table))
        result = self.ordinate(prepared, axes, settings, scheduler)
        return Fit(prepared, result, result.table, len(result.eigenvalues), notes)

    def describe(self, fit: Fit[E], settings: Settings, scheduler: Scheduler) -> Findings:
        result = fit.result
        axes = common.axes_table("Axes", result.eigenvalues, result.shares, self.axes_caption)
        return Findings({"inertia": result.inertia}, tables={"axes": axes})

    def find(self, fit: Fit[E], settings: Settings, scheduler: Scheduler) -> Findings:
        if not (settings.regions and focus_on(fit.result, settings.focus)):
            return super().find(fit, settings, scheduler)
        undo = Offer("End the focus", {"focus": None})
        note = Note("Regions are drawn on the solution's own axes, not in a focus.", (undo,))
        findings = super().find(fit, settings.model_copy(update={"regions": False}), scheduler)
        return findings + Findings(notes=(note,))

    def cell_sizes(self, result: E) -> Array:
        matrix = weighted_matrix(result.table, result.geometry)
        return np.square(matrix, out=matrix)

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
            f"Map of {' and '.join(mention_set(name) for name in result.table.variables)}",
            share_titles(axes, result.shares),
            scaled(sets, result.singular_values, axes, self.scaling(settings), settings),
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
        fit: Fit[E],
        sets: Sequence[PointSet],
        projection: Sequence[Array],
        scheduler: Scheduler,
    ) -> Sequence[PointSet]:
        """Lets a method move the points. `projection` takes each side's coordinates to `sets`."""
        return sets

    def view(
        self, fit: Fit[E], sets: Sequence[PointSet], settings: Settings, scheduler: Scheduler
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
        advice = scaling_advice(scaling, *fit.table.variables)
        if isinstance(fit.table, Subset):
            advice = Advice(f"{advice.text} Profiles are compared only within the subset.")
        reading = (
            *([focus] if focus else []),
            plane_share(
                chart, share, _of_any_subset(self.shown_pattern, result), shape=fit.table.shape
            ),
            advice,
            *oppositions(chart),
            self.strongest_cells(fit, scheduler),
        )
        return View("Map", (chart,), fit.axes, reading)
