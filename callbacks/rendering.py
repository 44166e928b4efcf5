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


@dataclass(frozen=True)
class Rendered:
    """One region. In its `frame`, each bulky prop is a position in `bulk`. Both are JSON."""

    region: str
    frame: str
    bulk: str
    marks: list[str]  # the fingerprints of the whole, and of the frame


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
    """As plain JSON, which Dash sends far faster than its own objects."""
    bulk: list[Any] = []

    def plain(component: Component) -> dict[str, Any]:
        described = component.to_plotly_json()
        for name in BULKY_PROPS:
            if name in component.props:
                described["props"] = described["props"] | {name: len(bulk)}
                bulk.append(component.props[name])
        return described

    present = [child for child in children if child is not None]
    frame = orjson.dumps(present, default=plain, option=orjson.OPT_SERIALIZE_NUMPY)
    mark = fingerprint(frame)
    if not bulk:
        return Rendered(region, frame.decode(), "", [mark, mark])
    data = orjson.dumps(bulk)
    return Rendered(region, frame.decode(), data.decode(), [fingerprint(frame + data), mark])
