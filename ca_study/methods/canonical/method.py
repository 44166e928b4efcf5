"""Canonical CA as a study: how much of a table its annotations account for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ca_core import Table
from ca_core.algebra.biplot import Scaling
from ca_core.data.dataset import Dataset
from ca_core.data.retained import RetainedTest
from ca_core.data.sparse import SparseTable
from ca_core.errors import name_some
from ca_core.inference.member_tests import member_tests
from ca_core.two_way.canonical import (
    CanonicalResult,
    NothingToAdd,
    Term,
    TooManyPredictors,
    canonical,
)
from ca_core.types import Labels, Progress
from ca_io.notes import Note, Offer, Rank
from ca_study.analysis import Analysis, DenseAnalysis
from ca_study.compute.scheduler import Scheduler, digest_of, required
from ca_study.findings.base import Findings
from ca_study.findings.contributions import AxisSources, sources_of_ordination
from ca_study.findings.retained import applying_test, retained_bound
from ca_study.fit import Fit
from ca_study.maps.map import Map, PointSet
from ca_study.maps.traits import Trait, Traits, annotation_traits, with_groups
from ca_study.maps.view import View
from ca_study.messages import Misfit, Refusal
from ca_study.methods import references
from ca_study.methods.base import Inference
from ca_study.methods.canonical import account
from ca_study.methods.canonical.findings import Chosen, TermEvidence, find_canonical
from ca_study.methods.canonical.maps import canonical_views
from ca_study.methods.paper_tables import Excerpt
from ca_study.methods.tabular.method import TableMethod
from ca_study.names import mention, mention_some
from ca_study.prepare.filling import dense_table, fits_dense
from ca_study.prepare.member_sampling import members_noun
from ca_study.prepare.prepared import PreparedDense
from ca_study.prepare.rare import without_rare
from ca_study.prepare.tables import all_active, flattened, two_way, without, without_empty
from ca_study.profiles.shares import Form, Shares
from ca_study.profiles.tables import cell_shares
from ca_study.settings import Settings
from ca_study.settings.steps import Feature

_MOST_OFFERED = 12
_FEWEST_ROWS, _ROWS_A_PREDICTOR, _NEARLY_ALL_ROWS = 3, 3, 0.9
_MOST_DF, _MOST_DESIGN_CELLS = 300, 10_000_000
_CELLS_A_SECOND = 2e7


@dataclass(frozen=True, eq=False)
class PreparedTerms(PreparedDense):
    """Its table has the annotated variable as the rows."""

    constraints: tuple[Term, ...] = ()
    conditions: tuple[Term, ...] = ()


class CanonicalCA(TableMethod[PreparedTerms, CanonicalResult]):
    key = "cca"
    question = "What explains it?"
    name = "Canonical CA"
    works = (references.TER_BRAAK,)
    example = "meadows"
    printed = (
        Excerpt("inertia", "Inertia that the predictors explain"),
        Excerpt("axes", "Eigenvalues and shares of the constrained axes"),
        Excerpt("terms", "What each predictor adds to the others"),
    )
    panel = "canonical"
    features = frozenset({Feature.AXES, Feature.THIRD_VARIABLE, Feature.CANONICAL})
    scalings: tuple[Scaling, ...] = ("columns", "rows", "sqrt")
    inference = frozenset({Inference.TEST})
    needs_annotations = True

    def need(self, dataset: Dataset) -> str:
        has_facts = any(x.columns for x in dataset.annotations)
        return "" if has_facts else "facts about the rows or the columns"

    def opening_settings(self) -> dict[str, Any]:
        return {"units": "percent"}

    def used_annotations(self, dataset: Dataset, settings: Settings) -> set[str]:
        terms = self.tabulate(dataset, settings)
        predictors = {term.name for term in (*terms.constraints, *terms.conditions)}
        return super().used_annotations(dataset, settings) | predictors

    def tabulate(self, dataset: Dataset, settings: Settings) -> PreparedTerms:
        notes: list[Note] = []
        table = all_active(_dense(dataset, settings, notes), settings, notes)
        table, chosen = _chosen(without_empty(table, notes), dataset, settings, notes)
        table = _with_every_value(table, row_traits(dataset, table, settings), chosen, notes)
        traits = row_traits(dataset, table, settings)
        constraints, conditions = (
            tuple(Term(x, traits[x].values, traits[x].levels) for x in names) for names in chosen
        )
        width = sum(term.width for term in (*constraints, *conditions))
        if width > min(_MOST_DF, _MOST_DESIGN_CELLS // len(table.rows)):
            raise _too_many(constraints, conditions, len(table.rows))
        return PreparedTerms(
            dataset, table, notes=tuple(notes), constraints=constraints, conditions=conditions
        )

    def fit(
        self, prepared: PreparedTerms, settings: Settings, scheduler: Scheduler
    ) -> Fit[PreparedTerms, CanonicalResult]:
        seconds = prepared.table.counts.size / _CELLS_A_SECOND
        try:
            result = required(
                scheduler.cached_or_deferred(
                    _fitted, prepared, label=self.name, seconds=seconds, axes=settings.axes
                )
            )
        except TooManyPredictors:
            raise _too_many(
                prepared.constraints, prepared.conditions, len(prepared.table.rows)
            ) from None
        except NothingToAdd:
            raise _nothing_to_add(prepared) from None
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
        return canonical_views(fit, findings.fact(TermEvidence), self.scaling(settings), settings)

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
        table, members = fit.prepared.table, np.unique(term.values)[:, None] == term.values
        cells = (members @ table.counts)[..., None]
        return cell_shares(
            fit.prepared, Form.OF_POINT, cells, table.variables[1], table.columns, are_sums=True
        )

    def procedure(self, analysis: DenseAnalysis[CanonicalResult]) -> Iterator[str]:
        return account.procedure(analysis)

    def own_inference(self, analysis: DenseAnalysis[CanonicalResult]) -> Iterator[str]:
        return account.inference(analysis)

    def variant(self, analysis: DenseAnalysis[CanonicalResult]) -> Iterator[str]:
        if conditions := [mention(term.name) for term in analysis.result.conditions]:
            yield f"allowing for {name_some(conditions)}"
        yield "LC scores" if analysis.view_key == "fitted" else "WA scores"


def _fitted(
    prepared: PreparedTerms, *, axes: int | None, progress: Progress | None
) -> CanonicalResult:
    return canonical(prepared.table, prepared.constraints, prepared.conditions, axes=axes)


def row_traits(dataset: Dataset, table: Table, settings: Settings) -> Traits:
    traits = annotation_traits(dataset, table.variables[0], table.rows)
    return with_groups(traits, settings.as_groups)


def can_explain(trait: Trait) -> bool:
    """Not a constant, nor a name or a remark that differs for most rows."""
    values = trait.values[trait.known]
    distinct = len(np.unique(values))
    return distinct > 1 and (trait.is_numeric or distinct <= len(values) / 2)


def _dense(dataset: Dataset, settings: Settings, notes: list[Note]) -> Table:
    """Of texts it takes the same words as a plain map does."""
    if not dataset.of_words:
        return flattened(dense_table(dataset, settings), settings, notes)
    prepared = without_rare(two_way(dataset, settings), settings)
    notes += prepared.notes
    if not isinstance(table := prepared.table, SparseTable):
        return table
    if not fits_dense(table):
        raise Misfit("This method cannot take so many texts and words. Pool them, or keep fewer.")
    return table.to_dense()


def _chosen(
    table: Table, dataset: Dataset, settings: Settings, notes: list[Note]
) -> tuple[Table, Chosen]:
    """The table with its annotated way as the rows, and the annotations to use."""
    both = [table, table.transpose(1, 0)]
    traits = [row_traits(dataset, x, settings) for x in both]
    if not any(traits):
        raise Misfit(
            "This method needs annotations: facts about each row or column, such as a site's pH "
            "or a grave's phase. They can be columns of the table's file, or come in a second "
            "file."
        )
    constraints = tuple(dict.fromkeys(settings.constraints or ()))
    conditions = tuple(dict.fromkeys(settings.conditions))
    if twice := [x for x in constraints if x in conditions]:
        rest = [x for x in conditions if x not in twice]
        raise Refusal(
            f"{name_some(twice)} cannot both explain the table and be allowed for.",
            Offer("Explain by it", {"conditions": rest}),
        )
    for turned, known in zip(both, traits, strict=True):
        if not all(name in known for name in (*constraints, *conditions)):
            continue
        if constraints:
            return turned, Chosen(constraints, conditions)
        if settings.constraints is None and (every := _all_if_few(known, conditions)):
            if len(every) > 1:
                text = "No predictors were chosen, so every annotation that can be one is used."
                notes.append(Note(text))
            return turned, Chosen(every, conditions)
    raise _unchosen((*constraints, *conditions), traits)


def _all_if_few(traits: Traits, conditions: Labels) -> Labels:
    """None where using them all would overfit, or cost many rows for their blanks."""
    usable = [x for name, x in traits.items() if name not in conditions and can_explain(x)]
    if not usable:
        return ()
    complete = np.logical_and.reduce([x.known for x in usable])
    width = sum(Term(x.name, x.values[complete], x.levels).width for x in usable)
    is_safe = complete.mean() >= _NEARLY_ALL_ROWS and _ROWS_A_PREDICTOR * width <= complete.sum()
    return tuple(x.name for x in usable) if is_safe else ()


def _unchosen(wanted: Labels, by_way: list[Traits]) -> Misfit:
    """Asks which annotations to use, and says what is wrong with those that were named."""
    every = list(dict.fromkeys(name for traits in by_way for name in traits))
    text = "Choose the annotations that might explain the table. You can add more afterwards."
    if unknown := [name for name in wanted if name not in every]:
        text = f"There is no annotation {name_some(unknown)}; choose from {name_some(every, 12)}."
    elif not any(all(name in traits for name in wanted) for traits in by_way):
        text = "The annotations must all be about the rows, or all about the columns."
    offers = []
    for traits in by_way:
        usable = [name for name, trait in traits.items() if can_explain(trait)]
        choices = {name: [name] for name in usable[:_MOST_OFFERED]}
        if 1 < len(usable) <= _MOST_OFFERED:
            choices["Both" if len(usable) == 2 else f"All {len(usable)}"] = usable
        offers += [Offer(x, {"constraints": y, "conditions": []}) for x, y in choices.items()]
    if not offers and not unknown:
        text = (
            f"None of the annotations can explain the table ({name_some(every)}): each is the same "
            "throughout, or a text that differs almost everywhere."
        )
    return Misfit(text, *offers)


def _with_every_value(table: Table, traits: Traits, chosen: Chosen, notes: list[Note]) -> Table:
    """Less the rows that lack a predictor's value. Nothing is filled in."""
    used = (*chosen.constraints, *chosen.conditions)
    blanks = {name: ~traits[name].known for name in used if not traits[name].known.all()}
    if not blanks:
        return table
    lacking = [table.rows[k] for k in np.flatnonzero(np.logical_or.reduce(list(blanks.values())))]
    worst = sorted(blanks, key=lambda name: -blanks[name].sum())
    # Doing without one helps only where it alone is lacking.
    alone = np.sum(list(blanks.values()), axis=0) == 1
    helpful = [x for x in worst if (blanks[x] & alone).any() and chosen.constraints != (x,)]
    offers = tuple(map(chosen.without, helpful[:3]))
    if len(table.rows) - len(lacking) < _FEWEST_ROWS:
        left = len(table.rows) - len(lacking)
        text = f"Only {left} of {len(table.rows):,} rows have a value for {name_some(worst)}."
        raise Refusal(text, *offers)
    counts = name_some([f"{mention(name)} ({blanks[name].sum():,})" for name in worst])
    text = (
        f"{len(lacking):,} of {len(table.rows):,} left out for lack of {counts}: "
        f"{mention(table.variables[0])} {mention_some(table.variables[0], lacking)}."
    )
    notes.append(Note(text, offers, Rank.MISLEADING))
    return without_empty(without(table, 0, lacking), notes)


def _too_many(constraints: tuple[Term, ...], conditions: tuple[Term, ...], rows: int) -> Refusal:
    terms = (*constraints, *conditions)
    most = min(rows - 2, _MOST_DF, _MOST_DESIGN_CELLS // rows)
    why = ", as more would account for any table in full" if most == rows - 2 else ""
    widest = max(terms, key=lambda term: term.width)
    text = (
        f"There are too many predictors. They count for {sum(term.width for term in terms):,}, "
        f"and {rows:,} rows allow at most {most:,}{why}. A number counts for one, and a grouping "
        "for one less than its groups"
    )
    text += f": {widest.name} for {widest.width:,}." if widest.width > 1 else "."
    if widest.width == 1:
        return Refusal(text)
    return Refusal(text, Chosen.of(constraints, conditions).without(widest.name))


def _nothing_to_add(prepared: PreparedTerms) -> Refusal:
    names = name_some([term.name for term in prepared.constraints])
    if not any(np.ptp(term.values) for term in prepared.constraints):
        return Refusal(f"Every row has the same {names}, which therefore explains nothing.")
    return Refusal(
        f"Nothing is left of {names} once {name_some([x.name for x in prepared.conditions])} is "
        "allowed for: the one follows from the other.",
        Offer("Allow for nothing", {"conditions": []}),
    )
