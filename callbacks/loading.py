"""Reads uploads, and reads them again with the user's corrections."""

import base64
import binascii
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dash import ALL, Dash, Input, Output, no_update
from pydantic import BaseModel, Field

from ca_core import InputError
from ca_host.guards import client_address
from ca_io.api import read_options
from ca_io.reader import ParsedFile, ReadError, preview, read_file
from ca_io.validation import validated
from ca_study.compute.scheduler import Waiting
from ca_study.loading import File, FileError, Loaded, load
from ca_study.messages import Misfit
from ca_study.run import method_of, run
from ca_study.settings import Settings, changed, validate
from ca_study.settings.steps import Survives
from ca_study.storage.origin import FileNote, FilePart, Origin
from ca_study.storage.repository import Repository, StoredStudy
from callbacks.requests import Opened, open_study
from callbacks.viewing import hand_over
from layouts.components.controls import button
from layouts.page import preview as preview_layout
from layouts.page.channels import ALERT, PREVIEW, Channel
from layouts.page.regions import alert


class _Upload(BaseModel):
    name: str = Field(max_length=300)
    content: str


class _Request(BaseModel):
    files: list[_Upload] = Field(default=[], max_length=2)
    parts: list[FilePart] = Field(default=[], max_length=2)
    part: int = Field(default=0, ge=0, le=1)
    second: bool = False
    again: bool = False
    study: Any = None


def register(app: Dash, repository: Repository) -> None:
    @app.callback(
        Output(Channel.LOADED, "data"),
        Output(ALERT, "children", allow_duplicate=True),
        Input(Channel.LOAD_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def load_files(sent: Any) -> tuple[Any, Any]:
        parts: list[FilePart] = []
        try:
            request = validated(_Request, sent, "request's")
            repository.store.count_use("upload", client_address())
            return _load(repository, request, parts), no_update
        except FileError as error:
            review = {"preview": {"parts": [x.model_dump() for x in parts], "part": error.position}}
            can_review = _has_cells(repository, parts[error.position])
            actions = [button("Open the preview to correct it", review)] if can_review else []
            return {}, alert(str(error), *actions)
        except InputError as error:
            return {}, alert(str(error))

    @app.callback(
        Output(PREVIEW, "children"),
        Input(Channel.PREVIEW_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def show_preview(sent: Any) -> list[Any]:
        request = validated(_Request, sent, "request's")
        shown, readable = None, False
        try:
            file = _file(repository, request.parts[request.part])
            shown = preview(file.data, file.options, name=file.name)
            outcome = shown.problem
            if not outcome:
                reading = read_file(file.data, file.options, name=file.name)
                outcome, readable = (
                    " ".join([reading.summary, *(x.text for x in reading.notes)]),
                    True,
                )
        except InputError as error:
            outcome = str(error)
        return preview_layout.dialog(request.model_dump(), shown, outcome, readable)

    hand_over(app, "loading.loaded", Input(Channel.LOADED, "data"))
    hand_over(app, "loading.corrected", Input({"cells": ALL}, "cellValueChanged"))


def _load(repository: Repository, request: _Request, parts: list[FilePart]) -> dict[str, Any]:
    """Fills `parts` as it goes, so that a file that fails can still be previewed."""
    before: Opened | None = None
    with suppress(InputError):
        before = open_study(repository, request.study)
    previous = before.settings if before else Settings()
    earlier = None
    if request.second and before:
        parts += [FilePart(**x) for x in before.source.origin.parts_crossing(previous.crossed)[:1]]
        earlier = None if parts else before.study
    parts += request.parts
    files = [_file(repository, part) for part in parts]
    wants_three = method_of(previous).ways == 3 and len(request.files) == 1 and not request.second
    for upload in request.files[: 1 if request.second else 2]:
        try:
            data = base64.b64decode(upload.content, validate=True)
        except (binascii.Error, ValueError):
            raise InputError(f"{upload.name} did not arrive whole. Please try again.") from None
        options = {"ways": 3} if wants_three else {}
        parts.append(FilePart(file=repository.keep_file(data), name=upload.name, options=options))
        files.append(File(upload.name, data, read_options(options)))
    if not files:
        raise InputError("No file was given.")
    loaded = load(files, earlier)
    study, notice = loaded.study, None
    if loaded.parsed:
        change = Survives.NEW_READING if request.again else Survives.NEW_FILE
        carried = changed(previous, lambda use: use.survives >= change)
        settings, notice = _fitting(repository, loaded, validate(carried | changed(study.settings)))
        study = replace(study, settings=settings)
    reference = repository.keep(StoredStudy(study, _origin(loaded, [] if earlier else parts)))
    return {"study": {"table": reference, "settings": changed(study.settings)}, "notice": notice}


def _fitting(
    repository: Repository, loaded: Loaded, settings: Settings
) -> tuple[Settings, str | None]:
    """Fall back on plain CA where the method in use cannot take the new table."""
    if settings.method in ("ca", "matched"):  # the latter asks for its second table
        return settings, None
    try:
        run(loaded.study.dataset, settings, repository.scheduler())
    except Misfit as need:
        return settings.model_copy(update={"method": "ca"}), f"{need} Showing plain CA instead."
    except (InputError, Waiting):
        pass  # the page's next request reports it
    return settings, None


def _origin(loaded: Loaded, parts: list[FilePart]) -> Origin:
    if not loaded.parsed:
        return Origin(summary="From a study file.")
    first, summary = loaded.parsed[0], " ".join(x.summary for x in loaded.parsed)
    if len(parts) != 1:
        return Origin(summary=summary, parts=tuple(parts))
    sheets = tuple(name for name in first.sheets if name != first.options.sheet)
    return Origin(summary=summary, parts=tuple(parts), sheets=sheets, notes=_notes(first, parts[0]))


def _notes(parsed: ParsedFile, part: FilePart) -> tuple[FileNote, ...]:
    variables = parsed.table.variables
    return tuple(
        FileNote(
            text=note.text,
            undo_label=note.undo_label,
            undo=[part.with_options(**note.undo).model_dump()] if note.undo else None,
            leave_out=tuple((variables[way], label) for way, label in note.leave_out),
            crossing=note.crossing,
        )
        for note in parsed.notes
    )


def _file(repository: Repository, part: FilePart) -> File:
    return File(part.name, repository.file(part.file), read_options(part.options))


def _has_cells(repository: Repository, part: FilePart) -> bool:
    try:
        file = _file(repository, part)
        return bool(preview(file.data, file.options, name=file.name).cells)
    except ReadError:
        return False
