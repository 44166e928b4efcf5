"""The Export menu. A large document is made by a job, and fetched from an address of its own."""

import io
from typing import Any

import flask
from dash import Dash, Input, Output, dcc, no_update

from ca_core import InputError
from ca_host.failures import plain_page
from ca_study.storage.repository import Repository
from callbacks import tasks
from callbacks.updates import hand_over
from layouts.page.channels import ALERT, DOWNLOAD, Channel
from layouts.page.regions import alert


def register(app: Dash, repository: Repository) -> None:
    @app.server.get(f"{app.config.routes_pathname_prefix}export/<key>")
    def send_document(key: str) -> flask.Response:
        stored = repository.store.get_result(f"export {key}")
        if stored is None:
            return plain_page("This export has expired, or its study was deleted.", 404)
        name, _, data = stored.partition(b"\n")
        response = flask.send_file(
            io.BytesIO(data), "application/octet-stream", True, name.decode()
        )
        response.headers["Cache-Control"] = "no-store"  # or a proxy's copy would outlive a deletion
        return response

    @app.callback(
        Output(DOWNLOAD, "data"),
        Output(Channel.SNIPPET, "data"),
        Output(Channel.EXPORTED, "data"),
        Output(ALERT, "children", allow_duplicate=True),
        Input(Channel.EXPORT_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def export(request: dict[str, Any]) -> tuple[Any, Any, Any, Any]:
        try:
            reply = tasks.export(repository, request, repository.scheduler())
        except InputError as error:
            return no_update, no_update, no_update, alert(str(error))
        stamp = {"stamp": request.get("stamp")}  # so that equal replies differ
        match reply:
            case {"snippet": code}:
                return no_update, code, no_update, None
            case {"document": (name, data), **about}:
                return dcc.send_bytes(data, name), no_update, about | stamp, None
            case {"latex": _}:
                reply |= stamp
            case {"stored": key, **about}:
                reply = {"address": app.get_relative_path(f"/export/{key}"), **about, **stamp}
        return no_update, no_update, reply, None

    hand_over(app, "showSnippet", Input(Channel.SNIPPET, "data"))
    hand_over(app, "jobs.exported", Input(Channel.EXPORTED, "data"))
