"""All that the two-way methods share. A new one only has to say how it is fitted."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from ca_core.algebra.biplot import Scaling
from ca_core.data.dataset import Dataset
from ca_core.two_way.ordination import EuclideanOrdination, Ordination, weighted_matrix
from ca_core.types import Array
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import common_tables as common
from ca_study.findings import diagnostics
from ca_study.findings.association import find_association
from ca_study.findings.base import Findings, lazy
from ca_study.findings.cells import StrongestCells, strongest_cells, strongest_cells_table
from ca_study.findings.inference import find_inference
from ca_study.findings.ordered_tables import ordered_tables
from ca_study.findings.regions import MapPart, find_regions
from ca_study.findings.verdict import Evidence, find_evidence, weigh_evidence
from ca_study.fit import Fit, axes_to_keep
from ca_study.maps.map import Map, PointSet, share_titles
from ca_study.maps.reading import oppositions, plane_share, scaling_advice
from ca_study.maps.regions import with_regions, with_sampling_error
from ca_study.maps.scaling import oriented, scaled
from ca_study.maps.two_way import principal_sets, with_clusters
from ca_study.maps.view import View
from ca_study.methods.base import Method
from ca_study.names import mention_set
from ca_study.planes import in_plane, ordering_axis, plane
from ca_study.prepare import Prepared, two_way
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

    def headline(self, fit: Fit[R], evidence: Evidence, scheduler: Scheduler) -> Findings:
        """The answer to the method's question."""
        leading = self.strongest_cells(fit, scheduler).leading if fit.axes else None
        return find_association(fit, evidence, leading, scheduler)

    def prepare(self, dataset: Dataset, settings: Settings) -> Prepared:
        return two_way(dataset, settings)

    def find(self, fit: Fit[R], settings: Settings, scheduler: Scheduler) -> Findings:
        own = self.describe(fit, settings, scheduler)
        # The axes come first, and the method's own tables may replace shared ones.
        tables = {"axes": own.tables["axes"], **common.ordination_tables(fit.result)}
        evidence = weigh_evidence(fit, scheduler, whatever_the_fit=True)
        findings = Findings({"n": fit.table.n}, tables=tables) + own
        findings += self.headline(fit, evidence, scheduler)
        if not fit.axes:
            return findings + Findings(find_evidence(evidence, fit).summary)
        findings += find_evidence(evidence, fit)
        cells = self.strongest_cells(fit, scheduler)
        tables = ordered_tables(fit.result, ordering_axis(settings, fit.axes))
        tables["strongest_cells"] = lazy(
            strongest_cells_table, "Strongest cells", fit.table, cells, self.pattern
        )
        notes = diagnostics.two_way_notes(fit, settings, scheduler)
        findings = Findings(notes=tuple(notes)) + findings + Findings(tables=tables)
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
        return {"map": with_sampling_error(view, {"map": sets}, findings)}

    def strongest_cells(self, fit: Fit[R], scheduler: Scheduler) -> StrongestCells:
        return scheduler.quick(self._strongest_cells, fit)

    def _strongest_cells(self, fit: Fit[R]) -> StrongestCells:
        return strongest_cells(fit.table, self.cell_sizes(fit.result), fit.prepared.one_case)


class LeastSquaresMethod(TwoWayMethod[E]):
    """A two-way method that is one weighted SVD. Only `ordinate` must be written."""

    axes_caption = "An eigenvalue is the inertia that its axis holds."
    shown_pattern = "the inertia"  # what the plane's share is a share of

    @abstractmethod
    def ordinate(
        self, prepared: Prepared, axes: int | None, settings: Settings, scheduler: Scheduler
    ) -> E: ...

    def fit(self, prepared: Prepared, settings: Settings, scheduler: Scheduler) -> Fit[E]:
        axes, notes = axes_to_keep(settings, prepared.table.shape)
        result = self.ordinate(prepared, axes, settings, scheduler)
        return Fit(prepared, result, result.table, len(result.eigenvalues), notes)

    def describe(self, fit: Fit[E], settings: Settings, scheduler: Scheduler) -> Findings:
        result = fit.result
        axes = common.axes_table("Axes", result.eigenvalues, result.shares, self.axes_caption)
        return Findings({"inertia": result.inertia}, tables={"axes": axes})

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
        """The map before any flip."""
        return Map(
            "map",
            f"Map of {' and '.join(mention_set(name) for name in result.table.variables)}",
            share_titles(axes, result.shares),
            scaled(sets, result.singular_values, axes, self.scaling(settings), settings),
            axis_weights=tuple(in_plane(result.eigenvalues[None], axes)[0]),
        )

    def view(
        self, fit: Fit[E], sets: Sequence[PointSet], settings: Settings, scheduler: Scheduler
    ) -> View:
        axes = plane(settings, fit.axes)
        chart = oriented(self.map(fit.result, sets, axes, settings, scheduler), settings)
        reading = (
            plane_share(
                chart,
                fit.result.shares[list(axes)].sum(),
                self.shown_pattern,
                shape=fit.table.shape,
            ),
            scaling_advice(self.scaling(settings), *fit.table.variables),
            *oppositions(chart),
            self.strongest_cells(fit, scheduler),
        )
        return View("Map", (chart,), fit.axes, reading)
