"""Hands a browser its copy of an upload, and takes the copy back once the upload has expired.

A request lists in a header the uploads and files that it needs and that its browser could send
again. If one is gone the request is not run, and the reply says which. So no callback has to know
about copies.
"""

from typing import Any

import flask
from dash import Dash, Input, Output
from pydantic import BaseModel, Field

from ca_core import InputError
from ca_host.config import MEGABYTE, Config
from ca_host.errors import HostError
from ca_host.failures import plain_page
from ca_host.guards import client_address
from ca_io.formats.content import pieces_of
from ca_io.limits import MAX_UPLOAD_BYTES
from ca_io.validation import validated
from ca_study.storage import copies
from ca_study.storage.files import Gone
from ca_study.storage.origin import MAX_FILES
from ca_study.storage.repository import Repository
from callbacks import tasks
from callbacks.updates import hand_over
from layouts.page.channels import Channel

_NEEDS, _EXPIRED, _DELETED = "CA-Needs", "CA-Expired", "CA-Deleted"
_NOT_TAKEN_BACK = "CA-Not-Taken-Back"


class _Wanted(BaseModel):
    """In the body, as an address would put the reference in a proxy's log."""

    table: copies.UploadReference
    file: str = Field(default="", max_length=200)


def was_copy_refused() -> bool:
    """Whether this request's page is already saying why its copy could not be taken back."""
    return _NOT_TAKEN_BACK in flask.request.headers


def register(app: Dash, repository: Repository, config: Config) -> None:
    most_bytes = min(int(config.largest_upload_mb * MEGABYTE), MAX_UPLOAD_BYTES)

    @app.server.before_request
    def list_what_is_gone() -> flask.Response | None:
        gone: dict[str, list[str]] = {_EXPIRED: [], _DELETED: []}
        for name in flask.request.headers.get(_NEEDS, "").split()[: 2 * MAX_FILES]:
            if cause := _why_gone(repository, name):
                gone[_DELETED if cause == "deleted" else _EXPIRED].append(name)
        headers = {header: " ".join(names) for header, names in gone.items() if names}
        return flask.Response(status=204, headers=headers) if headers else None

    @app.server.post(f"{config.path_prefix}copy/check")
    def find_nothing_gone() -> flask.Response:
        return flask.Response(status=204)

    @app.server.post(f"{config.path_prefix}copy/<any(record, table, file):part>")
    def send_part(part: str) -> flask.Response:
        try:
            wanted = validated(_Wanted, flask.request.get_json(), "request's")
            if part == "record":
                record = copies.record_of(repository, wanted.table)
                return flask.Response(record.model_dump_json(), mimetype="application/json")
            if part == "table":
                content = pieces_of(copies.table_of(repository, wanted.table, most_bytes))
            else:
                content = pieces_of(copies.file_of(repository, wanted.table, wanted.file))
        except HostError:
            raise  # which has a status of its own
        except InputError as error:
            return plain_page(str(error), 400)
        return flask.Response(content, mimetype="application/octet-stream")

    @app.callback(
        Output(Channel.COPY_REPLY, "data"),
        Input(Channel.COPY_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def take_back(request: dict[str, Any]) -> dict[str, Any]:
        reply = {"serial": request.get("serial")}
        try:
            if "collect" not in request:
                repository.store.count_use("upload", client_address())
            return reply | tasks.take_back_copy(repository, request, repository.scheduler())
        except InputError as error:
            return reply | {"error": str(error)}

    hand_over(app, "copies.replied", Input(Channel.COPY_REPLY, "data"))


def _why_gone(repository: Repository, name: str) -> str | None:
    kind, _, key = name.partition(":")
    if kind != "file":
        return copies.why_gone(repository, name)
    try:
        if not repository.files.has(key):
            repository.files.open(key)
    except Gone as gone:
        return gone.cause
    return None
