"""Canonical CA as a study: how much of a table its annotations account for."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ca_core.algebra.biplot import Scaling
from ca_core.data.dataset import Dataset
from ca_core.data.retained import RetainedTest
from ca_core.data.sparse import require_dense
from ca_core.errors import name_some
from ca_core.inference.constraints import seconds_to_shuffle
from ca_core.inference.forward_selection import select_forward
from ca_core.inference.member_tests import member_tests
from ca_core.two_way.canonical import (
    CanonicalResult,
    NothingToAdd,
    Term,
    TooManyPredictors,
    canonical,
)
from ca_core.two_way.supplementary import split
from ca_core.types import Progress
from ca_study.analysis import Analysis, DenseAnalysis
from ca_study.compute.scheduler import Scheduler, digest_of, required
from ca_study.findings.base import Findings
from ca_study.findings.claims import LEVEL
from ca_study.findings.contributions import AxisSources, sources_of_ordination
from ca_study.findings.retained import applying_test, retained_bound
from ca_study.fit import Fit
from ca_study.maps.map import Map, PointSet
from ca_study.maps.view import View
from ca_study.messages import Refusal
from ca_study.methods import references
from ca_study.methods.base import Inference
from ca_study.methods.canonical import account
from ca_study.methods.canonical.findings import TermEvidence, find_canonical
from ca_study.methods.canonical.maps import canonical_views
from ca_study.methods.canonical.selection import (
    SelectedPredictors,
    SelectedResult,
    candidates_in_words,
)
from ca_study.methods.canonical.terms import PreparedTerms, nothing_to_add, prepare_terms, too_many
from ca_study.methods.paper_tables import Excerpt
from ca_study.methods.tabular.method import TableMethod
from ca_study.names import mention
from ca_study.prepare.abundance import species_way, with_abundances
from ca_study.prepare.member_sampling import members_noun
from ca_study.prepare.tables import listed_by_variable
from ca_study.profiles.shares import Form, Shares
from ca_study.profiles.tables import cell_shares
from ca_study.settings import Settings
from ca_study.settings.steps import Feature

_CELLS_A_SECOND = 2e7
_USUAL_STEPS, _MOST_SECONDS_A_STEP = 4, 60


class CanonicalCA(TableMethod[PreparedTerms, CanonicalResult]):
    key = "cca"
    question = "What explains it?"
    name = "Canonical CA"
    works = (references.TER_BRAAK,)
    example = "meadows"
    printed = (
        Excerpt("inertia", "Inertia that the predictors explain"),
        Excerpt("axes", "Eigenvalues and shares of the constrained axes"),
        Excerpt("selection"),
        Excerpt("terms", "What each predictor adds to the others"),
    )
    panel = "canonical"
    features = frozenset(
        {
            Feature.AXES,
            Feature.THIRD_VARIABLE,
            Feature.CANONICAL,
            Feature.ABUNDANCE,
            Feature.SPECIES,
        }
    )
    scalings: tuple[Scaling, ...] = ("columns", "rows", "sqrt")
    inference = frozenset({Inference.TEST})
    needs_annotations = True

    def need(self, dataset: Dataset) -> str:
        has_facts = any(x.columns for x in dataset.annotations)
        return "" if has_facts else "facts about the rows or the columns"

    def opening_settings(self) -> dict[str, Any]:
        return {"units": "percent", "species_drawn": "auto"}

    def used_annotations(self, dataset: Dataset, settings: Settings) -> set[str]:
        chosen = self.tabulate(dataset, settings).chosen
        return super().used_annotations(dataset, settings) | {*chosen.names}

    def tabulate(self, dataset: Dataset, settings: Settings) -> PreparedTerms:
        return with_abundances(prepare_terms(dataset, settings), settings)

    def fit(
        self, prepared: PreparedTerms, settings: Settings, scheduler: Scheduler
    ) -> Fit[PreparedTerms, CanonicalResult]:
        seconds = prepared.table.counts.size / _CELLS_A_SECOND
        if prepared.selects:
            seconds += _USUAL_STEPS * _seconds_a_step(prepared)
        try:
            result = required(
                scheduler.cached_or_deferred(
                    _fitted, prepared, label=self.name, seconds=seconds, axes=settings.axes
                )
            )
        except TooManyPredictors:
            raise too_many(prepared) from None
        except NothingToAdd:
            raise nothing_to_add(prepared) from None
        axes = len(result.points.eigenvalues) if result.constrained_axes else 0
        return Fit(prepared, result, axes)

    def find(
        self, fit: Fit[PreparedTerms, CanonicalResult], settings: Settings, scheduler: Scheduler
    ) -> Findings:
        return find_canonical(fit, scheduler)

    def test_to_retain(
        self, analysis: Analysis[PreparedTerms, CanonicalResult]
    ) -> RetainedTest | None:
        """That of any members. The predictors can be shuffled without them."""
        fit = analysis.fit
        members, pooling = fit.prepared.sampling.members, fit.prepared.dataset.pooling
        if not (members and pooling):
            return None
        took = f"{len(members):,} {members_noun(pooling)}"
        return analysis.scheduler.remember(
            digest_of("retained test", fit.digest),
            lambda: retained_bound(fit, member_tests(members), took),
        )

    def applies_retained_test(self, fit: Fit[PreparedTerms, CanonicalResult]) -> bool:
        return bool(fit.prepared.dataset.pooling and applying_test(fit))

    def axis_sources(
        self, fit: Fit[PreparedTerms, CanonicalResult], maps: Sequence[Map], settings: Settings
    ) -> Sequence[AxisSources]:
        remark = "A row counts by its fitted place."
        return [sources_of_ordination(fit.result.points, fit.result.constrained_axes, remark)]

    def draw(
        self,
        fit: Fit[PreparedTerms, CanonicalResult],
        findings: Findings,
        settings: Settings,
        scheduler: Scheduler,
    ) -> Mapping[str, View]:
        if not fit.axes:
            return {}
        terms = findings.fact(TermEvidence) or findings.fact(SelectedPredictors)
        return canonical_views(fit, terms, self.scaling(settings), settings)

    def shares(
        self,
        fit: Fit[PreparedTerms, CanonicalResult],
        findings: Findings,
        chart: Map,
        points: PointSet,
    ) -> Shares | None:
        """A centroid stands for its rows, added up."""
        if not points.are_centroids:
            return super().shares(fit, findings, chart, points)
        term = next(x for x in fit.result.constraints if x.name == points.variable)
        table = require_dense(self._active_cells(fit))
        members = np.unique(term.values)[:, None] == term.values
        cells = (members @ table.counts)[..., None]
        return cell_shares(
            fit.prepared, Form.OF_POINT, cells, table.variables[1], table.columns, are_sums=True
        )

    def sites_and_species(
        self, fit: Fit[PreparedTerms, CanonicalResult], settings: Settings
    ) -> tuple[str, str]:
        way = species_way(fit.prepared.dataset, fit.table, settings)
        return fit.table.variables[1 - way], fit.table.variables[way]

    def omissions(self, analysis: Analysis[PreparedTerms, CanonicalResult]) -> Iterator[str]:
        yield from super().omissions(analysis)
        passive = {x.variable: x.supplementary_labels for x in analysis.result.points.clouds()}
        if listed := listed_by_variable(passive):
            yield f"Supplementary: {listed}."

    def procedure(self, analysis: DenseAnalysis[CanonicalResult]) -> Iterator[str]:
        return account.procedure(analysis)

    def own_inference(self, analysis: DenseAnalysis[CanonicalResult]) -> Iterator[str]:
        return account.inference(analysis)

    def variant(self, analysis: DenseAnalysis[CanonicalResult]) -> Iterator[str]:
        result = analysis.result
        if conditions := result.covariates:
            yield f"allowing for {name_some([mention(x.name) for x in conditions])}"
        if result.blocks:
            yield f"within blocks of {mention(result.blocks.name)}"
        if isinstance(result, SelectedResult):
            candidates = candidates_in_words(result.selection)
            if result.selection.selected:
                yield f"forward selection among {candidates}"
            else:
                yield f"the best of {candidates} though none was selected"
        yield "LC scores" if analysis.view_key == "fitted" else "WA scores"


def _seconds_a_step(prepared: PreparedTerms) -> float:
    width = sum(term.width for term in prepared.constraints)
    seconds = seconds_to_shuffle(prepared.active_shape, width)
    if seconds > _MOST_SECONDS_A_STEP:
        raise Refusal(
            "There are too many rows and candidates to select among. Try fewer candidates."
        )
    return seconds


def _fitted(
    prepared: PreparedTerms, *, axes: int | None, progress: Progress | None
) -> CanonicalResult:
    table, constraints = prepared.table, prepared.constraints
    passive = prepared.supplementary

    def by(terms: Sequence[Term]) -> CanonicalResult:
        return canonical(table, terms, prepared.conditions, prepared.blocks, axes=axes, **passive)

    if not prepared.selects:
        return by(constraints)
    rows = prepared.active_rows
    selection = select_forward(
        require_dense(split(table, **passive).active),
        [term.at(rows) for term in constraints],
        [term.at(rows) for term in prepared.conditions],
        prepared.blocks and prepared.blocks.at(rows),
        level=LEVEL,
        progress=progress,
    )
    by_name = {term.name: term for term in constraints}
    kept = [by_name[name] for name in selection.selected or [selection.steps[0].name]]
    return SelectedResult(**vars(by(kept)), selection=selection)
