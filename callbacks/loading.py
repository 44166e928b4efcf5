"""Reads uploads, and reads them again with the user's corrections."""

from collections.abc import Mapping
from typing import Any

from dash import ALL, Dash, Input, Output
from pydantic import BaseModel, Field

from ca_core import InputError
from ca_host.guards import client_address
from ca_host.schema import new_secret
from ca_io.reader import preview
from ca_io.validation import validated
from ca_study.compute.scheduler import Report
from ca_study.compute.sizes import are_large_files
from ca_study.intake.loading import File
from ca_study.intake.stacking import MAX_WAVES
from ca_study.storage import study_file
from ca_study.storage.origin import FilePart
from ca_study.storage.repository import Repository
from callbacks import intake, orders
from callbacks.requests import hand_over
from callbacks.updates import update
from layouts.page import preview as preview_layout
from layouts.page.channels import PREVIEW, Channel
from layouts.page.dialogs import reading_progress


class _PreviewRequest(BaseModel):
    parts: list[FilePart] = Field(max_length=MAX_WAVES)
    part: int = Field(default=0, ge=0, lt=MAX_WAVES)
    collect: bool = False


class _LoadRequest(intake.LoadRequest):
    """Or else the key of a job that has read the files, or the files of one that never will."""

    collect: str = Field(default="", max_length=200)
    abandon: list[str] = Field(default=[], max_length=MAX_WAVES)


def register(app: Dash, repository: Repository) -> None:
    @app.callback(
        Output(Channel.LOADED, "data"),
        Input(Channel.LOAD_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def load_files(sent: Any) -> dict[str, Any] | None:
        try:
            return _load(repository, validated(_LoadRequest, sent, "request's"))
        except InputError as error:
            return {"error": str(error)}

    @app.callback(
        Output(PREVIEW, "children"),
        Output(Channel.PREVIEW_PENDING, "data"),
        Input(Channel.PREVIEW_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def show_preview(sent: Any) -> tuple[Any, Any]:
        request = validated(_PreviewRequest, sent, "request's")
        asked = request.model_dump(exclude={"collect"})
        try:
            (file,) = intake.files_of(repository, [request.parts[request.part]])
            if not are_large_files([file.data]):
                return _preview(asked, file), {}
            key = orders.order_key("preview", asked)
            if made := orders.collect(repository, key, is_due=request.collect):
                return made["dialog"], {}
            pending = orders.place(repository, key, intake.READING, "preview", request=asked)
        except InputError as error:
            return preview_layout.dialog(asked, None, str(error), False), {}
        return reading_progress(intake.READING), {"pending": pending}

    hand_over(app, "loading.loaded", Input(Channel.LOADED, "data"))
    hand_over(app, "loading.previewPending", Input(Channel.PREVIEW_PENDING, "data"))
    hand_over(app, "loading.corrected", Input({"cells": ALL}, "cellValueChanged"))


def _load(repository: Repository, request: _LoadRequest) -> dict[str, Any] | None:
    if request.collect:
        return orders.collect(repository, request.collect, is_due=True)
    if request.abandon:
        repository.release_files(request.abandon)
        return None
    repository.store.count_use("upload", client_address())
    order = intake.receive(repository, request)
    files = intake.files_of(repository, order.parts)
    facts = intake.files_of(repository, order.annotations or ())
    if not are_large_files(file.data for file in (*files, *facts)):
        return intake.read(repository, order)
    pending = orders.place(repository, new_secret(), intake.READING, "load", **order.model_dump())
    return {"pending": pending, "held": [x.file for x in request.files]}


def load_in_job(repository: Repository, order: Mapping[str, Any], report: Report) -> None:
    wanted = intake.LoadOrder.model_validate(order)
    reply = intake.read(repository, wanted, report)
    orders.deliver(repository, order["key"], reply)


def preview_in_job(repository: Repository, order: Mapping[str, Any], report: Report) -> None:
    request = order["request"]
    report(intake.READING, 0)
    (file,) = intake.files_of(repository, [FilePart(**request["parts"][request["part"]])])
    orders.deliver(repository, order["key"], {"dialog": update(_preview(request, file), None)[0]})


def _preview(request: Mapping[str, Any], file: File) -> list[Any]:
    shown, readable = None, False
    try:
        if study_file.looks_like_study(file.data):
            raise InputError(f"{file.name} came from a study, which has no cells to read again.")
        shown = preview(file.data, file.options, name=file.name)
        outcome, readable = shown.problem or shown.summary, not shown.problem
    except InputError as error:
        outcome = str(error)
    return preview_layout.dialog(request, shown, outcome, readable)
