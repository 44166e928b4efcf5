"""Runs a study step by step: the one way in for the page, the command line and Python callers."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from ca_core import InputError
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_io.notes import Note, Rank
from ca_study.analysis import Analysis, AnyAnalysis, view_key
from ca_study.choices.segments import Renumbered, renumbered, segment_variable
from ca_study.compute.scheduler import Scheduler, Waiting, digest_of
from ca_study.findings.base import Findings, LazyTable, lazy
from ca_study.findings.common_tables import summary_table
from ca_study.findings.contribution_tables import contribution_tables
from ca_study.findings.contributions import axis_contributions
from ca_study.findings.liking import find_liking
from ca_study.findings.short_reading import MainFinding, main_finding
from ca_study.fit import Fit
from ca_study.frozen import replace
from ca_study.maps.annotated import annotated_view
from ca_study.maps.edits import edited_view
from ca_study.maps.map import Map
from ca_study.maps.mean_scores import with_means_written
from ca_study.maps.moon import moon_view
from ca_study.maps.negligible import with_negligible_marked
from ca_study.maps.points_table import points_table
from ca_study.maps.reading import with_noise_marked
from ca_study.maps.transformed import with_transformed_rulers
from ca_study.maps.view import View
from ca_study.messages import Misfit, Part
from ca_study.methods import method_of
from ca_study.methods.base import Found, Inference, Method
from ca_study.names.titles import fitted_title
from ca_study.prepare.crossing import prepared_dataset
from ca_study.prepare.dormant import in_force
from ca_study.prepare.prepared import Prepared
from ca_study.prepare.scope import scopes, within
from ca_study.presentation import Presentation, present
from ca_study.profiles.shares import Shares
from ca_study.settings import USES, Settings, changed, validate
from ca_study.settings.look import MAIN_TITLE
from ca_study.settings.steps import Refers, Step
from ca_study.user_table.measures import measure_tables
from ca_study.user_table.table import UserTable

# By the setting that asks for it, and that setting's value when it does not.
_INFERENCE_SETTINGS = {
    Inference.REGIONS: ("regions", False),
    Inference.AXES_TEST: ("axes_test", False),
    Inference.CLUSTERS: ("clusters", "none"),
}
_AXIS_SETTINGS = [name for name, use in USES.items() if use.refers_to is Refers.AXIS]


def run(
    data: AnyTable | Dataset, settings: Settings, scheduler: Scheduler | None = None
) -> Analysis[Any, Any]:
    method, scheduler = method_of(settings), scheduler or Scheduler()
    found = find(Dataset.of(data), settings, scheduler)
    fit, findings, cleared = found.fit, found.findings, ""
    if settings.segments_of is not None and method.has_segments(findings):
        followed = follow_segments(found.original, settings.segments_of, found, scheduler)
        settings, cleared = followed.settings, followed.notice

    mapping = _with_declared_inference(method, settings).up_to(Step.MAPS)
    views = {}
    for name, view in method.draw(fit, findings, mapping, scheduler).items():
        view = with_negligible_marked(with_noise_marked(view, findings, mapping))
        view = moon_view(with_transformed_rulers(view, fit.prepared), mapping)
        views[name] = annotated_view(view, fit.prepared.dataset, mapping, scheduler)
    shown = settings.up_to(Step.PRESENTATION)
    user_table = method.user_table(fit, findings, shown, scheduler)
    presentation = _present(method, fit, findings, views, user_table, shown)
    return Analysis(method, settings, scheduler, fit, findings, presentation, user_table, cleared)


def _key(dataset: Dataset, given: Mapping[str, Any], step: Step) -> str:
    known = {name: value for name, value in given.items() if USES[name].step <= step}
    return digest_of(dataset.digest, step, known)


def fitted(dataset: Dataset, settings: Settings, scheduler: Scheduler) -> Fit[Any, Any]:
    """The steps as far as the fit."""
    method, key_of = method_of(settings), partial(_key, dataset, changed(settings))

    def prepare() -> Prepared:
        own = settings.up_to(Step.PREPARE)
        data = prepared_dataset(dataset, own, scheduler)
        if data.of_words and (need := method.need(data)):
            raise Misfit(f"This method needs {need}, which this table of words does not have.")
        return method.prepare(dataset, data, in_force(dataset, own))

    key = key_of(Step.PREPARE)
    prepared = replace(scheduler.remember(key, prepare), digest=key)

    fit = method.fit(prepared, settings.up_to(Step.FIT), scheduler)
    return replace(fit, digest=digest_of(key_of(Step.FIT), fit.provisional))


def find(dataset: Dataset, settings: Settings, scheduler: Scheduler) -> Found[Any, Any]:
    """The steps as far as the findings."""
    method, key_of = method_of(settings), partial(_key, dataset, changed(settings))
    fit = fitted(dataset, settings, scheduler)
    allowed, earlier = _with_declared_inference(method, settings), len(scheduler.pending)
    findings = method.find(fit, allowed.up_to(Step.FINDINGS), scheduler)
    findings += find_liking(fit.prepared, settings.up_to(Step.FINDINGS), scheduler)
    findings += Findings(notes=method.retained_notes(fit), tables=method.about_data(fit))
    if settings.regions and not allowed.regions:
        findings += Findings(notes=(Note(method.without_regions, rank=Rank.DETAIL),))
    # A table that is built while a test is pending lacks its results.
    key = digest_of(key_of(Step.FINDINGS), fit.digest, scheduler.pending[earlier:])
    tables = _cached(findings.tables, key, scheduler)
    return Found(dataset, settings, fit, replace(findings, tables=tables))


def follow_segments(
    dataset: Dataset, made_by: Mapping[str, Any], present: Found[Any, Any], scheduler: Scheduler
) -> Renumbered:
    """The present settings, which still name the segments that `made_by` gave for `dataset`."""
    method, successors = method_of(present.settings), {}
    with suppress(InputError):  # then there were no segments
        pending = len(scheduler.pending)
        earlier = find(dataset, validate({**made_by, "method": method.key}), scheduler)
        if method.has_segments(earlier.findings):
            successors = dict(method.segment_successors(earlier, present, scheduler))
        elif len(scheduler.pending) > pending:
            raise Waiting
    return renumbered(segment_variable(dataset), present.settings, successors)


def _with_declared_inference(method: Method[Any, Any], settings: Settings) -> Settings:
    undeclared = _INFERENCE_SETTINGS.keys() - method.inference
    off = dict(_INFERENCE_SETTINGS[x] for x in undeclared)
    return settings.model_copy(update=off) if off else settings


def _cached(
    tables: Mapping[str, LazyTable], key: str, scheduler: Scheduler
) -> dict[str, LazyTable]:
    """So that a table on show is not built again when only the map changes."""
    return {
        name: table._replace(build=partial(scheduler.remember, f"{key} {name}", table.build))
        for name, table in tables.items()
    }


def _present(
    method: Method[Any, Any],
    fit: Fit[Prepared, object],
    findings: Findings,
    views: Mapping[str, View],
    user_table: UserTable | None,
    settings: Settings,
) -> Presentation:
    names = method.names(fit, settings.names)
    if roles := method.sites_and_species(fit, settings):
        names = names.with_sites_and_species(*roles)
    main, parts = main_finding(findings.facts), scopes(fit.prepared, settings, names)
    if parts:
        main = _said_within(parts, main)
    finding, done = fitted_title(main.titles, names), dict[str, View]()

    def edited(key: str) -> View:
        if key not in done:
            view = _with_shares(views[key], method, fit, findings)
            view = with_means_written(view, fit.prepared.dataset, settings)
            view = _titled_within(parts[0], view) if parts else view
            shows_finding = key == next(iter(views)) and view.shows_finding
            done[key] = edited_view(view, settings, names, finding * shows_finding)
        return done[key]

    if settings.axis_ends:
        names = names.with_ends({x.key: x.end_names for key in views for x in edited(key).maps})
    notes = [*fit.prepared.notes, *fit.notes, *findings.notes]
    notes += _missing_axis_notes(method, settings, fit.axes)
    tables = {"summary": lazy(summary_table, "Summary", findings.summary), **findings.tables}
    shown = view_key(views, settings)
    if view := edited(shown) if shown else None:
        notes += [*view.notes, *_missing_plane_notes(settings, view.axes)]
        tables = {"points": lazy(points_table, "Points on the map", view.maps), **tables}
        tables |= view.tables
        sources = method.axis_sources(fit, view.maps, settings)
        tables |= contribution_tables(axis_contributions(sources, settings))
    tables |= measure_tables(user_table) if user_table else {}
    tables = method.listed_tables(fit, tables, view, settings)
    title = settings.titles.get(MAIN_TITLE) or finding or method.question
    return present(
        title,
        main.statements,
        findings.facts,
        notes,
        views,
        tables,
        edited=edited,
        names=names,
        scope=next(iter(parts), ""),
    )


def _said_within(parts: Sequence[str], main: MainFinding) -> MainFinding:
    titles = tuple(within(part, title) for title in main.titles for part in parts)
    statements = tuple(
        x._replace(text=within(parts[0], x.text)) if x.part is Part.FINDING else x
        for x in main.statements
    )
    return main._replace(titles=titles, statements=statements)


def _titled_within(part: str, view: View) -> View:
    """For a lone map that keeps its own title. Two maps stand under the finding."""
    if len(view.maps) != 1:
        return view
    return view._replace(maps=(replace(view.maps[0], title=f"{view.maps[0].title}, {part}"),))


def _with_shares(
    view: View, method: Method[Any, Any], fit: Fit[Prepared, object], findings: Findings
) -> View:
    """They are worked out only for the sets that are drawn or picked from."""

    def attached(chart: Map) -> Map:
        shares = partial(method.shares, fit, findings, chart)
        sets = tuple(replace(x, shares=_once(partial(shares, x))) for x in chart.sets)
        return replace(chart, sets=sets)

    return view._replace(maps=tuple(map(attached, view.maps)))


def _once(make: Callable[[], Shares | None]) -> Callable[[], Shares | None]:
    """`functools.cache` is slow to set up for each of a survey's many sets."""
    made: list[Shares | None] = []

    def shares() -> Shares | None:
        if not made:
            made.append(make())
        return made[0]

    return shares


def _missing_plane_notes(settings: Settings, axes: int) -> list[Note]:
    across, up = settings.plane
    exists = across != up and max(across, up) <= axes
    if exists or not axes or {across, up} == {1, 2}:
        return []
    return [
        Note(
            f"There is no map of axes {across} and {up}, so the first axes are shown.",
            rank=Rank.DETAIL,
        )
    ]


def _missing_axis_notes(method: Method[Any, Any], settings: Settings, axes: int) -> list[Note]:
    ranks = {x: getattr(settings, x) for x in _AXIS_SETTINGS}
    return [
        Note(
            f"There is no axis {rank}, so “{name.replace('_', ' ')}” stops at the last one.",
            rank=Rank.DETAIL,
        )
        for name, rank in ranks.items()
        if rank and rank > axes > 0 and method.uses(name, settings)
    ]


def all_notes(analysis: AnyAnalysis) -> list[Note]:
    """The notes, led by the reason why a map is missing where one is."""
    reasons = [] if analysis.maps else [Note(analysis.presentation.headline[0].text)]
    empty = [Note(chart.caption) for chart in analysis.maps if not chart.axis_titles]
    cleared = [Note(analysis.cleared)] if analysis.cleared else []
    return [*cleared, *reasons, *empty, *analysis.notes]
