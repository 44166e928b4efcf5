"""A study's regions, and their JSON. Jobs draw pages too, so this does without Dash."""

from collections.abc import Sequence
from typing import Any, TypedDict

import orjson

from ca_study.compute.scheduler import Scheduler, Waiting
from ca_study.intake.stacking import WAVE_VARIABLES
from ca_study.messages import Misfit
from ca_study.names.study_name import file_stem
from ca_study.names.version_facts import VersionFacts, version_facts
from ca_study.run import method_of, run
from ca_study.sharing.texts import shows_words
from ca_study.storage.opening import Opened
from ca_study.study import Study
from layouts.components.html import Component
from layouts.components.identity import fingerprint
from layouts.page import regions
from layouts.page.regions import Contents

BULKY_PROPS = ("data-figure", "rowData")


class Rendered(TypedDict):
    """One region. In its `frame`, each bulky prop is a position in `bulk`."""

    frame: str
    bulk: list[Any]
    marks: list[str]  # the fingerprints of the whole, and of the frame


def page_contents(opened: Opened, scheduler: Scheduler) -> tuple[Contents, dict[str, Any]]:
    """Each region's contents, and what the page's script is told."""
    facts = _facts(opened)
    try:
        analysis = run(opened.study.dataset, opened.settings, scheduler)
        contents = regions.analysed(opened.source, analysis)
        facts["study"] = opened._replace(settings=analysis.settings).for_page()
        facts["cleared"] = analysis.cleared
        facts["path"] = regions.path_key(analysis)
    except Misfit as need:
        contents = regions.misfit(opened.source, opened.settings, str(need), scheduler, need.offers)
    except Waiting:
        return waiting_contents(opened, scheduler)
    if scheduler.pending:
        facts["pending"] = scheduler.pending[0]._asdict()
    return contents, facts


def waiting_contents(opened: Opened, scheduler: Scheduler) -> tuple[Contents, dict[str, Any]]:
    """The blocking work was listed last, and runs before any that is optional."""
    facts = _facts(opened) | {"waiting": True, "pending": scheduler.pending[-1]._asdict()}
    return regions.waiting(opened.source, opened.settings, scheduler), facts


def _facts(opened: Opened) -> dict[str, Any]:
    return {
        "study": opened.for_page(),
        "name": opened.study.title,
        "fileStem": file_stem(opened.study.title),
        **_version_facts(opened),
        "method": method_of(opened.settings).name,
        "cases": opened.study.has_cases,
        "texts": _texts_fact(opened.study),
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


def _version_facts(opened: Opened) -> VersionFacts:
    study = opened.study
    named = (x for x in list(study.dataset.ways)[2:] if x in WAVE_VARIABLES)
    waves_in = opened.source.origin.wave_variable or next(named, "")
    return version_facts(study.name, study.dataset, study.settings, waves_in)


def render(children: Sequence[Any]) -> Rendered:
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
    marks = [fingerprint(frame + orjson.dumps(bulk)), fingerprint(frame)]
    return {"frame": frame.decode(), "bulk": bulk, "marks": marks}
