"""Reads uploads, and reads them again with the user's corrections."""

from typing import Any

from dash import Dash, Input, Output, no_update
from pydantic import Field

from ca_core import InputError
from ca_host.budget import within_budget
from ca_host.guards import client_address
from ca_io.validation import validated
from ca_study.compute.sizes import are_large_files
from ca_study.intake import orders, resuming
from ca_study.intake.stacking import MAX_WAVES
from ca_study.settings import changed
from ca_study.storage import copies
from ca_study.storage.repository import Repository
from callbacks import intake, previewing, tasks
from callbacks.updates import hand_over
from layouts.page.channels import Channel, PreviewSlot
from layouts.page.preview.request import PreviewRequest
from layouts.page.preview.screen import reading_progress


class _LoadRequest(orders.LoadRequest, intake.Order):
    """Or else an order that a job has read, or the files of one that it never will."""

    collect: bool = False
    abandon: list[str] = Field(default=[], max_length=MAX_WAVES)
    resume: resuming.ExpiredStudy | None = None


def register(app: Dash, repository: Repository) -> None:
    @app.callback(
        Output(Channel.LOADED, "data"),
        Input(Channel.LOAD_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def load_files(sent: Any) -> dict[str, Any] | None:
        try:
            return _load(repository.for_one_request(), sent)
        except InputError as error:
            return {"error": str(error)}

    @app.callback(
        *(Output(slot, "children") for slot in PreviewSlot),
        Output(Channel.PREVIEWED, "data"),
        Input(Channel.PREVIEW_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def show_preview(sent: Any) -> list[Any]:
        asked = validated(PreviewRequest, sent, "request's")
        try:
            reply = tasks.preview_file(repository, sent, repository.scheduler())
        except InputError as error:
            reply = previewing.reply(asked, None, str(error))
        slots = reply.pop("slots", {PreviewSlot.STATUS: reading_progress(intake.READING)})
        return [*(slots.get(slot, no_update) for slot in PreviewSlot), reply]

    hand_over(app, "loading.loaded", Input(Channel.LOADED, "data"))
    hand_over(app, "preview.receive", Input(Channel.PREVIEWED, "data"))


def _load(repository: Repository, sent: Any) -> dict[str, Any] | None:
    request = validated(_LoadRequest, sent, "request's")
    if request.abandon:
        repository.release_files(request.abandon)
        return None
    expired = request.resume
    if expired and copies.why_gone(repository, expired.table) != "expired":
        expired = None
    if request.collect:
        reply = tasks.read_large_files(repository, sent, repository.scheduler())
    else:
        reply = _read(repository, request, expired)
    if expired and "pending" in reply:
        reply["pending"]["request"]["resume"] = expired.model_dump()
    if expired and "study" in reply:
        reply = _resumed(repository, expired, reply)
    return reply


def _read(
    repository: Repository, request: _LoadRequest, expired: resuming.ExpiredStudy | None
) -> dict[str, Any]:
    repository.store.count_use("upload", client_address())
    order = _order(repository, request, expired)
    files = orders.files_of(repository, [*order.parts, *(order.annotations or ())])
    is_large = are_large_files(file.data for file in files)
    if not is_large and (reply := within_budget(lambda: intake.read(repository, order))):
        return reply
    reply = tasks.read_large_files(repository, order.model_dump(), repository.scheduler())
    return reply | {"held": [x.file for x in request.files]}


def _order(
    repository: Repository, request: _LoadRequest, expired: resuming.ExpiredStudy | None
) -> intake.Order:
    if expired and expired.record and request.files and not request.second:
        chosen = {x.file: (x.name, len(repository.files.open(x.file))) for x in request.files}
        names = {x.name for x in (*expired.record.parts, *expired.record.annotations)}
        is_meant = expired.is_asked_for or names == {x.name for x in request.files}
        if is_meant and (known := resuming.parts_as_before(expired.record, chosen)):
            return intake.Order(parts=known[0], annotations=known[1], again=True)
    # An order that waited for the user has all its files listed already.
    received = request if request.checked else orders.receive(repository, request)
    return intake.Order(**dict(received))


def _resumed(
    repository: Repository, expired: resuming.ExpiredStudy, reply: dict[str, Any]
) -> dict[str, Any]:
    if not (resumed := resuming.resume(repository, expired, reply["study"]["table"])):
        return reply
    study = {"table": resumed.reference, "settings": changed(resumed.settings)}
    if resumed.is_certain:
        return {"study": study, "notice": resumed.notice}
    notice = f"{resumed.notice} {reply.get('notice', '')}".strip()
    return reply | {"study": study, "notice": notice, "afresh": reply["study"]["settings"]}
