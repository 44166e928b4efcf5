"""A study's regions, as JSON. Jobs draw pages too, so this does without Dash.

A page has four parts, and each is built only when what it depends on has changed: the results, the
regions about the data, those about their source, and the facts for the page's script.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import orjson

from ca_study.compute.scheduler import Scheduler, Waiting, digest_of
from ca_study.intake.stacking import WAVE_VARIABLES
from ca_study.messages import Misfit
from ca_study.names.study_name import file_stem
from ca_study.names.version_facts import VersionFacts, version_facts
from ca_study.run import method_of, run
from ca_study.settings import Settings, changed
from ca_study.sharing.texts import shows_words
from ca_study.storage.opening import Opened
from ca_study.study import Study
from callbacks.reusing import by_what_it_reads, unless_pending
from layouts.components.html import Component
from layouts.components.identity import fingerprint
from layouts.page import notes, regions
from layouts.page.analysed import Analysed
from layouts.page.regions import Contents

BULKY_PROPS = ("data-figure", "rowData")
_BULKY_KEYS = [f'"{name}":'.encode() for name in BULKY_PROPS]


@dataclass(frozen=True)
class Rendered:
    region: str
    text: str  # its children, as JSON
    marks: list[str]  # the fingerprints of the whole, and of all but its bulky props


class Page(NamedTuple):
    regions: Sequence[Rendered]
    facts: dict[str, Any]  # what the page's script is told


class _Results(NamedTuple):
    regions: Sequence[Rendered]
    analysed: Analysed
    digest: str  # of `analysed`
    renumbered: Settings | None  # the settings, where segments have taken them to others
    cleared: str
    path: str | None


def page_of(opened: Opened, scheduler: Scheduler) -> Page:
    source, settings, given = opened.source, opened.settings, changed(opened.settings)
    facts = _facts(opened, scheduler, given)
    try:
        results = _results(opened, scheduler, given)
    except Misfit as need:
        drawn = _all(regions.misfit(source, settings, str(need), scheduler, need.offers))
    except Waiting:
        return waiting_page(opened, scheduler)
    else:
        if results.renumbered:
            settings, given = results.renumbered, changed(results.renumbered)
        study = {"table": opened.reference, "settings": given}
        facts |= {"study": study, "cleared": results.cleared, "path": results.path}
        dataset, analysed = source.study.dataset, results.analysed

        def about_data(settings: Settings) -> list[Rendered]:
            return _all(regions.about_data(regions.listing(dataset, settings, scheduler), analysed))

        def about_source(settings: Settings) -> list[Rendered]:
            listed = regions.listing(dataset, settings, scheduler)
            return _all(regions.about_source(source, listed, analysed))

        drawn = [*results.regions]
        for build, subject in ((about_data, dataset.digest), (about_source, source.serial)):
            key = f"{build.__name__} {subject} {results.digest}"
            drawn += by_what_it_reads(scheduler, key, build, settings, given)
    if scheduler.pending:
        facts["pending"] = scheduler.pending[0]._asdict()
    return Page(drawn, facts)


def waiting_page(opened: Opened, scheduler: Scheduler) -> Page:
    """The blocking work was listed last, and runs before any that is optional."""
    pending = {"waiting": True, "pending": scheduler.pending[-1]._asdict()}
    facts = _facts(opened, scheduler, changed(opened.settings)) | pending
    return Page(_all(regions.waiting(opened.source, opened.settings, scheduler)), facts)


def _results(opened: Opened, scheduler: Scheduler, given: dict[str, Any]) -> _Results:
    """Of the source they take only its warnings, so a link has those of the study that made it."""
    source, settings = opened.source, opened.settings
    warnings = notes.of_file(source, settings, is_analysed=True).warnings

    def build() -> _Results:
        analysis = run(source.study.dataset, settings, scheduler)
        listed = regions.listing(source.study.dataset, analysis.settings, scheduler)
        renumbered = None if analysis.settings is settings else analysis.settings
        said = notes.of_file(source, renumbered, is_analysed=True).warnings if renumbered else None
        path = regions.path_key(analysis)
        drawn = _all(regions.results(analysis, listed, warnings if said is None else said, path))
        analysed = Analysed.of(analysis, has_table=bool(listed.table))
        return _Results(drawn, analysed, analysed.digest, renumbered, analysis.cleared, path)

    key = digest_of("results", source.study.dataset.digest, given, warnings)
    return unless_pending(scheduler, key, build)


def _facts(opened: Opened, scheduler: Scheduler, given: dict[str, Any]) -> dict[str, Any]:
    def about_study(settings: Settings) -> dict[str, Any]:
        study = opened._replace(settings=settings).study
        title = study.title
        return {
            "name": title,
            "fileStem": file_stem(title),
            **_version_facts(study, opened.source.origin.wave_variable),
            "method": method_of(settings).name,
            "cases": study.has_cases,
            "texts": _texts_fact(study),
        }

    subject = f"facts {opened.source.serial}"
    return {
        "study": {"table": opened.reference, "settings": given},
        **by_what_it_reads(scheduler, subject, about_study, opened.settings, given),
        "cleared": "",
        "waiting": False,
        "path": None,
        "pending": None,
    }


def _texts_fact(study: Study) -> str:
    """Whether it has texts: "shown" where their words are on show, or else "held"."""
    if not study.dataset.has_texts:
        return ""
    return "shown" if shows_words(study) else "held"


def _version_facts(study: Study, wave_variable: str) -> VersionFacts:
    named = (x for x in list(study.dataset.ways)[2:] if x in WAVE_VARIABLES)
    waves_in = wave_variable or next(named, "")
    return version_facts(study.name, study.dataset, study.settings, waves_in)


def _all(contents: Contents) -> list[Rendered]:
    return [render(children, region.value) for region, children in contents.items()]


def render(children: Sequence[Any], region: str = "") -> Rendered:
    present, options = [x for x in children if x is not None], orjson.OPT_SERIALIZE_NUMPY
    whole = orjson.dumps(present, option=options)
    marks = [fingerprint(whole)] * 2
    if any(key in whole for key in _BULKY_KEYS):
        options |= orjson.OPT_PASSTHROUGH_DATACLASS
        marks[1] = fingerprint(orjson.dumps(present, _without_bulk, options))
    return Rendered(region, whole.decode(), marks)


def _without_bulk(component: Component) -> tuple[str, dict[str, Any]]:
    props = component.props
    for name in BULKY_PROPS:
        if name in props:
            props = props | {name: None}
    return component.type, props
