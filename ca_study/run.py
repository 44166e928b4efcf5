"""Runs a study: the one way in for the page, the command line and Python callers."""

from collections.abc import Iterable

from ca_core import InputError, Table
from ca_core.errors import name_some
from ca_study.analysis import Analysis, Method
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.common_tables import points_table, summary_table
from ca_study.messages import Note, Offer
from ca_study.methods import METHODS
from ca_study.prepare import check_names
from ca_study.settings import Settings


def method_of(settings: Settings) -> Method:
    if settings.method not in METHODS:
        raise InputError(f"There is no method {settings.method}; choose from {', '.join(METHODS)}.")
    return METHODS[settings.method]


def run(table: Table, settings: Settings, scheduler: Scheduler | None = None) -> Analysis:
    check_names(table, settings)
    analysis = method_of(settings).run(table, settings, scheduler or Scheduler())
    if left_out := [f"{name_some(x)} ({name})" for name, x in settings.left_out.items() if x]:
        undo = Offer("Put back", {"left_out": {}})
        analysis.notes.insert(0, Note(f"Left out: {'; '.join(left_out)}.", (undo,)))
    across, up = settings.plane
    if (
        analysis.axes
        and {across, up} != {1, 2}
        and (across == up or max(across, up) > analysis.axes)
    ):
        analysis.notes.append(
            Note(f"There is no plane of axes {across} and {up}, so the first axes are shown.")
        )
    first = {"points": points_table(analysis)} if analysis.maps else {}
    analysis.tables = first | {"summary": summary_table(analysis.summary)} | analysis.tables
    return analysis


def note_unused(analysis: Analysis, given: Iterable[str]) -> None:
    """For callers who spell out their settings: say which had no effect.

    The page does not call this, as it keeps each method's settings for the way back.
    """
    settings, notes = analysis.settings, analysis.notes
    elsewhere = set().union(*(x.takes for x in METHODS.values())) - method_of(settings).takes
    for name in given:
        if name in elsewhere:
            text = f"{name} does not apply to the method {settings.method}, and was ignored."
            notes.append(Note(text))
        elif name == "view" and settings.view != analysis.view_key and analysis.views:
            text = f"There is no view {settings.view}; choose from {', '.join(analysis.views)}."
            notes.append(Note(text))
        elif name == "scaling" and settings.scaling not in (None, *analysis.scalings):
            notes.append(Note(f"The method {settings.method} has no scaling {settings.scaling}."))


def all_notes(analysis: Analysis) -> list[Note]:
    """The notes, led by the reason why a map is missing where one is."""
    reasons = [Note(analysis.headline[0].text)] if not analysis.maps else []
    empty = [Note(chart.caption) for chart in analysis.maps if not chart.axis_titles]
    return [*reasons, *empty, *analysis.notes]
