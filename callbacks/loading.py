"""Reads uploads, and reads them again with the user's corrections."""

from typing import Any

from dash import ALL, Dash, Input, Output
from pydantic import Field

from ca_core import InputError
from ca_host.guards import client_address
from ca_io.validation import validated
from ca_study.compute.sizes import are_large_files
from ca_study.intake import orders
from ca_study.intake.stacking import MAX_WAVES
from ca_study.storage.repository import Repository
from callbacks import intake, tasks
from callbacks.updates import hand_over
from layouts.page.channels import PREVIEW, Channel
from layouts.page.dialogs import reading_progress
from layouts.page.preview import dialog


class _LoadRequest(orders.LoadRequest):
    """Or else an order that a job has read, or the files of one that it never will."""

    collect: bool = False
    abandon: list[str] = Field(default=[], max_length=MAX_WAVES)


def register(app: Dash, repository: Repository) -> None:
    @app.callback(
        Output(Channel.LOADED, "data"),
        Input(Channel.LOAD_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def load_files(sent: Any) -> dict[str, Any] | None:
        try:
            return _load(repository, sent)
        except InputError as error:
            return {"error": str(error)}

    @app.callback(
        Output(PREVIEW, "children"),
        Output(Channel.PREVIEW_PENDING, "data"),
        Input(Channel.PREVIEW_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def show_preview(sent: Any) -> tuple[Any, Any]:
        asked = validated(tasks.PreviewRequest, sent, "request's").model_dump()
        try:
            reply = tasks.preview_file(repository, sent, repository.scheduler())
        except InputError as error:
            return dialog(asked, None, str(error), False), {}
        if "pending" in reply:
            return reading_progress(intake.READING), reply
        return reply["dialog"], {}

    hand_over(app, "loading.loaded", Input(Channel.LOADED, "data"))
    hand_over(app, "loading.previewPending", Input(Channel.PREVIEW_PENDING, "data"))
    hand_over(app, "loading.corrected", Input({"cells": ALL}, "cellValueChanged"))


def _load(repository: Repository, sent: Any) -> dict[str, Any] | None:
    request = validated(_LoadRequest, sent, "request's")
    if request.collect:
        return tasks.read_large_files(repository, sent, repository.scheduler())
    if request.abandon:
        repository.release_files(request.abandon)
        return None
    repository.store.count_use("upload", client_address())
    order = orders.receive(repository, request)
    files = orders.files_of(repository, [*order.parts, *(order.annotations or ())])
    if not are_large_files(file.data for file in files):
        return intake.read(repository, order)
    reply = tasks.read_large_files(repository, order.model_dump(), repository.scheduler())
    return reply | {"held": [x.file for x in request.files]}
