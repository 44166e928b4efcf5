"""Runs a study: the one way in for the page, the command line and Python callers."""

from ca_core import InputError, Table
from ca_study.analysis import Analysis, Method
from ca_study.common_tables import points_table, summary_table
from ca_study.messages import Note
from ca_study.methods import METHODS
from ca_study.prepare import check_variables
from ca_study.settings import Settings
from ca_study.workbench import Workbench


def method_of(settings: Settings) -> Method:
    if settings.method not in METHODS:
        raise InputError(f"There is no method {settings.method}; choose from {', '.join(METHODS)}.")
    return METHODS[settings.method]


def run(table: Table, settings: Settings, bench: Workbench | None = None) -> Analysis:
    check_variables(table, settings)
    analysis = method_of(settings).run(table, settings, bench or Workbench())
    first = {"points": points_table(analysis)} if analysis.maps else {}
    analysis.tables = first | {"summary": summary_table(analysis.summary)} | analysis.tables
    return analysis


def all_notes(analysis: Analysis) -> list[Note]:
    """The notes, led by the reason why a map is missing where one is."""
    reasons = [Note(analysis.headline[0].text)] if not analysis.maps else []
    empty = [Note(chart.caption) for chart in analysis.maps if not chart.axis_titles]
    return [*reasons, *empty, *analysis.notes]
