"""Reads uploads, and reads them again with the user's corrections."""

from typing import Any

from dash import ALL, Dash, Input, Output
from pydantic import BaseModel, Field

from ca_core import InputError
from ca_host.guards import client_address
from ca_io.reader import preview, read_file
from ca_io.validation import validated
from ca_study.stacking import MAX_WAVES
from ca_study.storage import study_file
from ca_study.storage.origin import FilePart
from ca_study.storage.repository import Repository
from callbacks import intake
from callbacks.viewing import hand_over
from layouts.page import preview as preview_layout
from layouts.page.channels import PREVIEW, Channel


class _PreviewRequest(BaseModel):
    parts: list[FilePart] = Field(max_length=MAX_WAVES)
    part: int = Field(default=0, ge=0, lt=MAX_WAVES)


def register(app: Dash, repository: Repository) -> None:
    @app.callback(
        Output(Channel.LOADED, "data"),
        Input(Channel.LOAD_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def load_files(sent: Any) -> dict[str, Any]:
        try:
            request = validated(intake.LoadRequest, sent, "request's")
            repository.store.count_use("upload", client_address())
            order, arrived = intake.receive(repository, request)
            return intake.read(repository, repository.scheduler(), order, arrived)
        except InputError as error:
            return {"error": str(error)}

    @app.callback(
        Output(PREVIEW, "children"),
        Input(Channel.PREVIEW_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def show_preview(sent: Any) -> list[Any]:
        return _preview(repository, validated(_PreviewRequest, sent, "request's"))

    hand_over(app, "loading.loaded", Input(Channel.LOADED, "data"))
    hand_over(app, "loading.corrected", Input({"cells": ALL}, "cellValueChanged"))


def _preview(repository: Repository, request: _PreviewRequest) -> list[Any]:
    shown, readable = None, False
    try:
        file = intake.file_of(repository, request.parts[request.part])
        if study_file.looks_like_study(file.data):
            raise InputError(f"{file.name} came from a study, which has no cells to read again.")
        shown = preview(file.data, file.options, name=file.name)
        outcome = shown.problem
        if not outcome:
            reading = read_file(file.data, file.options, name=file.name)
            outcome, readable = " ".join([reading.summary, *(x.text for x in reading.notes)]), True
    except InputError as error:
        outcome = str(error)
    return preview_layout.dialog(request.model_dump(), shown, outcome, readable)
