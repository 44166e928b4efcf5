"""Answers the screen that checks a file: makes the user's change, and reads the file with it."""

from dataclasses import replace
from typing import Any

from ca_core import InputError
from ca_core.data.dataset import Dataset
from ca_io.reader import Preview, preview
from ca_io.reader.fact_previews import with_roles_of_facts
from ca_io.reader.fact_sheets import fact_sheets
from ca_io.results import Offered
from ca_study.intake.annotating import annotate, best_match
from ca_study.intake.loading import File, load
from ca_study.intake.orders import files_of
from ca_study.storage import study_file
from ca_study.storage.repository import Repository
from layouts.page.preview.changes import changed, starts_afresh
from layouts.page.preview.request import Check, PreviewRequest
from layouts.page.preview.screen import for_the_script, slots

# How many of the first and of the last are on show, until more are asked for.
_LINES, _COLUMNS, _ZOOM_FACTOR = (32, 8), (24, 12), 3


def answer(repository: Repository, request: PreviewRequest) -> dict[str, Any]:
    check: Check = request
    change, table = request.change, None
    if check.facts is not None:
        table = load(files_of(repository, check.parts)).study.dataset
    if change and change.more:
        check = check.showing_more(change.more)
    elif change:
        before, _ = _read(repository, check, table)
        try:
            options = changed(check.file.options, before, change, of_facts=table is not None)
        except InputError as error:
            return reply(check, before, str(error))
        check = check.reading_with(options)
    is_afresh = bool(change and starts_afresh(change))
    return reply(check, *_read(repository, check, table)) | {"afresh": is_afresh}


def reply(check: Check, shown: Preview | None, problem: str) -> dict[str, Any]:
    return for_the_script(check, shown, problem) | {"slots": slots(check, shown, problem)}


def _read(
    repository: Repository, check: Check, table: Dataset | None
) -> tuple[Preview | None, str]:
    """The cells, if any, and what stands in the way. With a `table`, they are its facts."""
    try:
        (file,) = files_of(repository, [check.file])
        if study_file.looks_like_study(file.data):
            raise InputError(f"{file.name} came from a study, which has no cells to read again.")
        shown = _cells(file, check) if table is None else _facts(file, check, table)
    except InputError as error:
        return None, str(error)
    return shown, shown.problem


def _cells(file: File, check: Check) -> Preview:
    lines, last_lines = (x * _ZOOM_FACTOR ** check.zoom.get("lines", 0) for x in _LINES)
    columns, last_columns = (x * _ZOOM_FACTOR ** check.zoom.get("columns", 0) for x in _COLUMNS)
    return preview(
        file.data,
        file.options,
        name=file.name,
        lines=lines,
        columns=columns,
        last=(last_lines, last_columns),
    )


def _facts(file: File, check: Check, table: Dataset) -> Preview:
    file = file._replace(options=file.options.model_copy(update={"documents": "none"}))
    try:
        sheets = fact_sheets(file.data, file.options, file.name)
    except InputError as error:
        return replace(with_roles_of_facts(_cells(file, check), None), problem=str(error))
    match = best_match(table, sheets)
    sheet, key = (match.sheet, match.key) if match else (sheets[0], 0)
    pin = {"sheet": sheet.sheet} if sheet.sheet else {}
    cells = _cells(file._replace(options=file.options.model_copy(update=pin)), check)
    shown = with_roles_of_facts(cells, sheet, key)
    try:
        *notes, summary = annotate(table, sheets, file.name).notes
    except InputError as error:
        return replace(shown, problem=str(error))
    assert match
    title = f"Facts for {match.matched:,} of the {len(match.labels):,} labels of {match.variable}"
    where = "the header" if sheet.is_turned else f"the column {sheet.headings[key]}"
    reading = Offered(title, f"The labels are matched in {where}.", pin)
    return replace(shown, summary=summary.text, notes=tuple(notes), readings=(reading,))
