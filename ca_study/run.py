"""Runs a study step by step: the one way in for the page, the command line and Python callers."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_study.analysis import Analysis, view_key
from ca_study.compute.scheduler import Scheduler, digest_of
from ca_study.findings.base import Findings, LazyTable, lazy
from ca_study.findings.characteristic import characteristic_tables
from ca_study.findings.common_tables import annotation_tables, summary_table
from ca_study.fit import Fit
from ca_study.maps.annotated import NAMING_SETTINGS, annotated_view, unused_annotations
from ca_study.maps.edits import edited_view
from ca_study.maps.moon import moon_view
from ca_study.maps.points_table import points_table
from ca_study.maps.view import View
from ca_study.messages import Note, Rank
from ca_study.methods import METHODS
from ca_study.methods.base import Method
from ca_study.names import Names, on_both_sides
from ca_study.names.sets import guessed_sets
from ca_study.prepare.crossing import crossing_notes, prepared_dataset, require_kind
from ca_study.prepare.filling import dense_dataset, dense_needed, fill_in_offer
from ca_study.prepare.notes import preparing_notes
from ca_study.prepare.sampling import how_sampled
from ca_study.prepare.tables import Prepared, check_names, left_out_notes
from ca_study.presentation import Presentation, present
from ca_study.settings import USES, Settings, changed
from ca_study.settings.steps import Feature, Step

R = TypeVar("R")


def method_of(settings: Settings) -> Method[Any]:
    if settings.method not in METHODS:
        raise InputError(f"There is no method {settings.method}; choose from {', '.join(METHODS)}.")
    return METHODS[settings.method]


def run(
    data: Table | Dataset, settings: Settings, scheduler: Scheduler | None = None
) -> Analysis[Any]:
    dataset, method, scheduler = Dataset.of(data), method_of(settings), scheduler or Scheduler()

    given = changed(settings)

    def key_of(step: Step) -> str:
        known = {name: value for name, value in given.items() if USES[name].step <= step}
        return digest_of(dataset.digest, step, known)

    prepare = partial(_prepare, method, dataset, settings.up_to(Step.PREPARE), scheduler)
    prepared = scheduler.remember(key_of(Step.PREPARE), prepare)
    prepared = replace(prepared, digest=key_of(Step.PREPARE))

    fit = method.fit(prepared, settings.up_to(Step.FIT), scheduler)
    fit = replace(fit, digest=digest_of(key_of(Step.FIT), fit.provisional))

    findings = method.find(fit, settings.up_to(Step.FINDINGS), scheduler)
    findings += Findings(tables=annotation_tables(prepared.dataset, fit.table))
    tables = _cached(findings.tables, digest_of(key_of(Step.FINDINGS), fit.digest), scheduler)
    findings = replace(findings, tables=tables)

    mapping = settings.up_to(Step.MAPS)
    views = {
        key: annotated_view(moon_view(view, mapping), prepared.dataset, mapping, scheduler)
        for key, view in method.draw(fit, findings, mapping, scheduler).items()
    }
    presentation = _present(method, fit, findings, views, settings.up_to(Step.PRESENTATION))
    return Analysis(method, settings, scheduler, fit, findings, presentation)


def _prepare(
    method: Method[R], dataset: Dataset, settings: Settings, scheduler: Scheduler
) -> Prepared:
    data = prepared_dataset(dataset, settings, scheduler)
    require_kind(data, method.takes)
    check_names(data, settings)
    prepared = _prepared_by(method, data, settings)
    if Feature.SURVEY in method.features:  # it crosses no table
        return replace(prepared, notes=(*preparing_notes(dataset, data, settings), *prepared.notes))
    notes = (
        *preparing_notes(dataset, data, settings),
        *crossing_notes(dataset, data, settings),
        *left_out_notes(data, settings),
        *prepared.notes,
    )
    sampling, untestable = how_sampled(prepared, settings, method.sampled_ways)
    return replace(prepared, notes=notes, sampling=sampling, untestable=untestable)


def _prepared_by(method: Method[R], data: Dataset, settings: Settings) -> Prepared:
    """An ordination fills a sparse table in by itself, once its filters have cut it down."""
    # A three-way method refuses any two-way table, so filling one in would be no way out.
    if Table in method.takes and method.ways == 2 and Feature.ORDINATION not in method.features:
        data = dense_dataset(data, settings)
    prepared = method.prepare(data, settings)
    if isinstance(prepared.table, SparseTable) and SparseTable not in method.takes:
        raise dense_needed(fill_in_offer(prepared.table, settings))
    return prepared


def _cached(
    tables: Mapping[str, LazyTable], key: str, scheduler: Scheduler
) -> dict[str, LazyTable]:
    """So that a table on show is not built again when only the map changes."""
    return {
        name: table._replace(build=partial(scheduler.remember, f"{key} {name}", table.build))
        for name, table in tables.items()
    }


def _present(
    method: Method[R],
    fit: Fit[R],
    findings: Findings,
    views: Mapping[str, View],
    settings: Settings,
) -> Presentation:
    is_square = Feature.SQUARE in method.features
    given = on_both_sides(settings.names, fit.table) if is_square else settings.names
    dataset = fit.prepared.dataset
    guessed = guessed_sets(dataset.data.variables, dataset.data.labels)
    names = Names({**dataset.names, **given}, guessed, questions=fit.prepared.questions_named)
    views = {key: edited_view(view, settings, names) for key, view in views.items()}
    names = names.with_ends({x.key: x.end_names for view in views.values() for x in view.maps})
    notes = [*fit.prepared.notes, *fit.notes, *findings.notes]
    tables = {"summary": lazy(summary_table, "Summary", findings.summary), **findings.tables}
    if key := view_key(views, settings):
        view = views[key]
        notes += [*view.notes, *_missing_plane_notes(settings, view.axes)]
        tables = {"points": lazy(points_table, "Points on the map", view.maps), **tables}
        tables |= view.tables
        if Feature.ORDINATION in method.features:
            tables |= characteristic_tables(fit.prepared, view.maps, settings)
    if isinstance(fit.table, SparseTable):
        tables = {name: table for name, table in tables.items() if not table.cell_by_cell}
    return present(findings.facts, notes, views, tables, names)


def _missing_plane_notes(settings: Settings, axes: int) -> list[Note]:
    across, up = settings.plane
    exists = across != up and max(across, up) <= axes
    if exists or not axes or {across, up} == {1, 2}:
        return []
    return [
        Note(
            f"There is no plane of axes {across} and {up}, so the first axes are shown.",
            rank=Rank.DETAIL,
        )
    ]


def with_unused_noted(analysis: Analysis[R], given: Iterable[str]) -> Analysis[R]:
    """For callers who spell out their settings: say which had no effect.

    The page does not call this, as it keeps each method's settings for the way back.
    """
    settings, texts = analysis.settings, []
    for name in given:
        if name == "constant" and analysis.fit.prepared.constant:
            continue  # taxicab log-ratio analysis uses it too
        if USES[name].feature not in (None, *analysis.method.features):
            texts.append(f"{name} does not apply to the method {settings.method}, and was ignored.")
        elif name == "view" and settings.view != analysis.view_key and analysis.views:
            texts.append(
                f"There is no view {settings.view}; choose from {', '.join(analysis.views)}."
            )
        elif name in ("on_right", "focus") and (key := getattr(settings, name)):
            if not any(next(chart.find([key]), None) for chart in analysis.maps):
                texts.append(f"The map has no point {key}, so {name} was ignored.")
        elif name in NAMING_SETTINGS:
            texts += unused_annotations(name, settings, analysis.maps)
        elif name == "effective_n" and analysis.fit.prepared.dataset.cells != "weighted":
            texts.append("effective_n applies only to weighted cells, and was ignored.")
        elif name == "scaling" and settings.scaling not in (None, *analysis.method.scalings):
            texts.append(f"The method {settings.method} has no scaling {settings.scaling}.")
    notes = (*analysis.notes, *(Note(text, rank=Rank.DETAIL) for text in texts))
    return replace(analysis, presentation=replace(analysis.presentation, notes=notes))


def all_notes(analysis: Analysis[R]) -> list[Note]:
    """The notes, led by the reason why a map is missing where one is."""
    reasons = [] if analysis.maps else [Note(analysis.presentation.headline[0].text)]
    empty = [Note(chart.caption) for chart in analysis.maps if not chart.axis_titles]
    return [*reasons, *empty, *analysis.notes]
