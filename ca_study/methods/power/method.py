"""Classical and power CA as a study."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ca_core.algebra.biplot import Scaling
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_core.data.subset import Subset, whole_of
from ca_core.errors import ZeroCellsError
from ca_core.two_way.correspondence import CAResult, correspondence
from ca_core.types import Array
from ca_io.notes import Note, Offer
from ca_study.analysis import TableAnalysis
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import diagnostics
from ca_study.findings.arch import Arch
from ca_study.findings.base import Description, Findings
from ca_study.findings.planes import COLUMNS, ROWS
from ca_study.fit import TableFit
from ca_study.frozen import replace
from ca_study.maps.map import Map, PointSet
from ca_study.maps.scaling import balanced, balancing_gain, is_balanced, rescaled
from ca_study.maps.two_way import principal_sets, quotient_rulers
from ca_study.maps.view import View
from ca_study.messages import Refusal, Statement
from ca_study.methods import references
from ca_study.methods.base import Inference
from ca_study.methods.power import account
from ca_study.methods.power.centred import Centred, zeros_notes
from ca_study.methods.power.centroid import (
    find_one_sided_axes,
    offer_beta,
    one_sided_axes,
    with_one_sided_axes,
)
from ca_study.methods.power.loadings import find_loadings
from ca_study.methods.power.path import core_options
from ca_study.methods.power.stability import find_stability, stability_reading
from ca_study.methods.power.subset import find_subset, with_subset
from ca_study.methods.power.tables import find_cells, find_distances
from ca_study.methods.two_way.added_constant import (
    constant_added,
    constant_notes,
    offer_constant,
    with_constant,
)
from ca_study.methods.two_way.method import two_way_table
from ca_study.methods.two_way.weighted_svd import WeightedSVDMethod
from ca_study.prepare.abundance import downweighting_offers, looks_like_abundances, with_abundances
from ca_study.prepare.abundance_notes import OF_TRANSFORMED
from ca_study.prepare.prepared import PreparedTable
from ca_study.settings import Settings
from ca_study.settings.steps import Feature


@dataclass(frozen=True)
class OffCentre(Description):
    """Away from β = 1 the points' centroids leave the origin."""

    beta: float
    is_marked: bool = True

    def statement(self) -> Statement:
        stressed = "rarer" if self.beta < 1 else "commoner"
        text = (
            f"This gives more weight to cells that are {stressed} than their row's and column's "
            "totals would suggest. The axes cross at the whole table's average"
        )
        if self.is_marked:
            text += ", and each small cross marks the centre of one set of points"
        return Statement(f"β = {self.beta:g}", f"{text}.", "summary")


class PowerCA(WeightedSVDMethod[PreparedTable, CAResult]):
    key = "ca"
    question = "What goes with what?"
    name = "Correspondence analysis"
    works = (references.BAVAUD, references.GREENACRE)
    panel = "power_ca"
    takes_sparse = True
    inference = frozenset(Inference)
    features = WeightedSVDMethod.features | {Feature.POWER, Feature.LEVELLING, Feature.ABUNDANCE}
    scalings: tuple[Scaling, ...] = (*WeightedSVDMethod.scalings, "contribution")

    def tabulate(self, dataset: Dataset, settings: Settings) -> PreparedTable:
        prepared = with_subset(two_way_table(dataset, settings), settings)
        return with_constant(with_abundances(prepared, settings), settings.constant)

    def ordinate(
        self, prepared: PreparedTable, axes: int | None, settings: Settings, scheduler: Scheduler
    ) -> CAResult:
        options = core_options(prepared, centred=settings.centred)
        options |= {"beta": settings.beta, "axes": axes}
        try:
            return scheduler.cached_fit(correspondence, prepared.table, **options)
        except ZeroCellsError as error:
            low = offer_beta(prepared, 0.1, "Use β = 0.1", settings, scheduler)
            raise Refusal(str(error), offer_constant(prepared.table), low) from None

    def describe(
        self, fit: TableFit[CAResult], settings: Settings, scheduler: Scheduler
    ) -> Findings:
        result = fit.result
        summary = {
            "beta": result.beta,
            "curvature": result.curvature,
            "inertia": result.inertia,
            "row_pair_inertia": result.row_pair_inertia,
            "column_pair_inertia": result.column_pair_inertia,
            "row_eccentricity": result.row_eccentricity,
            "column_eccentricity": result.column_eccentricity,
        }
        undo = {"beta": settings.beta or 1, "dissimilarity": "power"}
        notes = constant_notes(fit.prepared, undo, of_ratios=result.geometry.centred)
        findings = Findings(summary, notes=notes) + find_subset(fit, settings, scheduler)
        findings += super().describe(fit, settings, scheduler)
        if not fit.axes:
            return findings
        findings += find_one_sided_axes(fit, settings, scheduler)
        findings += Findings(notes=zeros_notes(fit, scheduler))
        findings += Findings(notes=_rare_category_notes(fit, settings, scheduler))
        findings += find_stability(fit, settings, scheduler)
        findings += find_loadings(fit, settings, scheduler)
        return findings + find_distances(result, settings) + find_cells(result)

    def scaled_sets(
        self,
        result: CAResult,
        sets: Sequence[PointSet],
        axes: Sequence[int],
        settings: Settings,
        scheduler: Scheduler,
    ) -> tuple[PointSet, ...]:
        scaling = self.scaling(settings)
        if scaling == "contribution":
            sets = [x for x in sets if not (x.supplementary and x.side == COLUMNS)]
        gain = classical_gain(result.table, axes, scaling, settings, scheduler)
        return balanced(rescaled(sets, result.singular_values, axes, scaling), scaling, gain)

    def map(
        self,
        result: CAResult,
        sets: Sequence[PointSet],
        axes: Sequence[int],
        settings: Settings,
        scheduler: Scheduler,
    ) -> Map:
        chart, scaling = (
            super().map(result, sets, axes, settings, scheduler),
            self.scaling(settings),
        )
        centroids = centroids_of(result, [x.xy for x in chart.sets], scaling)
        return replace(
            chart,
            rulers=quotient_rulers(result.table, settings, scaling, result.geometry),
            scalable=True,
            centroids=centroids if marks_centroids(result.table, settings) else None,
            beta=result.beta,
        )

    def view(
        self,
        fit: TableFit[CAResult],
        sets: Sequence[PointSet],
        settings: Settings,
        scheduler: Scheduler,
    ) -> View:
        view, result = super().view(fit, sets, settings, scheduler), fit.result
        if result.geometry.centred:
            view = view._replace(reading=(Centred(result.beta), *view.reading))
        elif result.beta != 1:
            if not (settings.angle or settings.on_right or settings.focus):
                view = with_one_sided_axes(view, one_sided_axes(fit, scheduler), settings)
            fact = OffCentre(result.beta, marks_centroids(fit.table, settings))
            view = view._replace(reading=(*view.reading, fact))
        view = view._replace(reading=(*view.reading, *stability_reading(fit, settings, scheduler)))
        if self.scaling(settings) == "contribution" and result.supplementary_columns:
            text = "Supplementary columns contribute nothing, so this scaling omits them."
            view = view._replace(notes=(Note(text),))
        return view

    def responding_way(self, analysis: TableAnalysis[CAResult]) -> int | None:
        """Only where facts about the sites, or an arch, suggest that there is a gradient."""
        if (way := super().responding_way(analysis)) is None:
            return None
        sites = analysis.table.variables[1 - way]
        has_facts = any(x.columns for x in analysis.dataset.annotations if x.variable == sites)
        has_arch = analysis.findings.fact(Arch) and looks_like_abundances(analysis.fit.prepared)
        return way if has_facts or has_arch else None

    def procedure(self, analysis: TableAnalysis[CAResult]) -> Iterator[str]:
        return account.procedure(analysis)

    def variant(self, analysis: TableAnalysis[CAResult]) -> Iterator[str]:
        settings = analysis.settings
        yield self.variant_in_tabs(settings)
        if settings.centred and settings.beta != 1:
            yield "centred" if settings.beta else "centred (weighted log-ratio analysis)"
        yield from constant_added(analysis.fit.prepared)

    def variant_in_tabs(self, settings: Settings) -> str:
        return f"β = {settings.beta:g}"


def centroids_of(result: CAResult, sets: Sequence[Array], scaling: Scaling) -> Array:
    """Of the rows and the columns as they are drawn, in one map or a stack."""
    rows = result.row_masses @ sets[ROWS]
    # Contribution coordinates are no weighted cloud, so their centroid would mean nothing.
    columns = rows if scaling == "contribution" else result.column_masses @ sets[COLUMNS]
    return np.stack([rows, columns], axis=-2)


def marks_centroids(table: AnyTable, settings: Settings) -> bool:
    """Centred points have theirs on the origin, and a subset's would say nothing about β."""
    return not (settings.centred or isinstance(table, Subset))


def _rare_category_notes(
    fit: TableFit[CAResult], settings: Settings, scheduler: Scheduler
) -> tuple[Note, ...]:
    clouds, offers = fit.result.clouds(), []
    if not diagnostics.rare_category_notes(clouds, settings):
        return ()
    if not isinstance(fit.table, Subset):
        if fit.prepared.dataset.cells == "counts":
            offers += diagnostics.filter_offers(fit.prepared.given_part(fit.table), settings)
        ratios = {"log_ratio": True} if settings.centred and not settings.beta else {}
        offers.append(Offer("Use taxicab CA", {"method": "taxicab", **ratios}))
    if settings.beta > 0.5:
        offers.append(offer_beta(fit.prepared, 0.5, "Lower β to ½", settings, scheduler))
    why = " A β above 1 magnifies the cells of rare categories." if settings.beta > 1 else ""
    why += f" {OF_TRANSFORMED}" * bool(fit.prepared.abundances)
    (note,) = diagnostics.rare_category_notes(clouds, settings, *offers)
    passive = note.offers[0].change["supplementary"].items()  # which names the categories
    named = {x: labels[len(settings.supplementary.get(x, ())) :] for x, labels in passive}
    more = downweighting_offers(fit.prepared, settings, named)
    return (note._replace(text=note.text + why, offers=(*note.offers, *more)),)


def classical_gain(
    table: AnyTable, axes: Sequence[int], scaling: Scaling, settings: Settings, scheduler: Scheduler
) -> float:
    """Taken at β = 1 whatever β is, so that it cannot jump during a drag."""
    if not is_balanced(scaling, settings):
        return 1.0
    subset = {"subset_rows": table.rows, "subset_columns": table.columns}
    options = subset if isinstance(table, Subset) else {}
    classical = scheduler.cached_fit(correspondence, whole_of(table), axes=max(axes) + 1, **options)
    sets = rescaled(principal_sets(classical, axes), classical.singular_values, axes, scaling)
    return balancing_gain(sets, scaling, settings)
