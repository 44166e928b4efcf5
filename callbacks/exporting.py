"""The Export menu. A large document is made by a job, and fetched from an address of its own."""

import io
import re
from collections.abc import Mapping
from typing import Any

import flask
from dash import Dash, Input, Output, dcc, no_update

from ca_core import InputError
from ca_io.writer.files import as_csv
from ca_study.compute.scheduler import Job, Report, Waiting
from ca_study.compute.sizes import is_large_document
from ca_study.storage import study_file
from ca_study.storage.repository import Repository
from callbacks import orders
from callbacks.requests import Opened, hand_over, open_study
from layouts.exports.documents import writer_for
from layouts.exports.snippet import snippet
from layouts.page.channels import ALERT, DOWNLOAD, Channel
from layouts.page.regions import alert
from layouts.panels.common import grid_key

_UNFINISHED = "The analysis is still running. Export it when it has finished, or cancel it."
_LABEL = "Preparing the export"


def register(app: Dash, repository: Repository) -> None:
    @app.server.get(f"{app.config.routes_pathname_prefix}export/<key>")
    def send_document(key: str) -> flask.Response:
        made, data = orders.collect(repository, key), repository.store.get_result(f"export {key}")
        if made is None or data is None:
            return flask.Response("This export has expired.", 404, mimetype="text/plain")
        return flask.send_file(
            io.BytesIO(data), "application/octet-stream", True, download_name=made["name"]
        )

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
            opened = open_study(repository, request.get("study"))
            kind = str(request.get("format"))[:20]
            if kind == "python":
                return no_update, snippet(opened.study), no_update, None
            lists_cases = kind == "cases" or (opened.study.is_survey and kind != "json")
            is_study_file = kind in ("json", "cases")
            if is_large_document(
                opened.dataset, is_study_file=is_study_file, lists_cases=lists_cases
            ):
                return no_update, no_update, by_job(opened, kind, "collect" in request), None
            name, data = _document(repository, opened, kind)
        except InputError as error:
            return no_update, no_update, no_update, alert(str(error))
        return dcc.send_bytes(data, name), no_update, no_update, None

    def by_job(opened: Opened, kind: str, is_due: bool) -> dict[str, Any]:
        request = {"study": opened.for_page(), "format": kind}
        key = orders.order_key("export", request)
        if is_due and orders.collect(repository, key, is_due=True):
            return {"address": app.get_relative_path(f"/export/{key}")}
        pending = orders.place(repository, key, _LABEL, "export", **request)
        return {"pending": pending, "request": request}

    hand_over(app, "showSnippet", Input(Channel.SNIPPET, "data"))
    hand_over(app, "jobs.exported", Input(Channel.EXPORTED, "data"))


def export_in_job(repository: Repository, order: Mapping[str, Any], report: Report) -> None:
    job = Job(order["key"], lambda _, done: report(_LABEL, done), leaves_fits=False)
    name, data = _document(repository, open_study(repository, order["study"]), order["format"], job)
    repository.store.put_result(f"export {order['key']}", data)
    orders.deliver(repository, order["key"], {"name": name})


def _document(
    repository: Repository, opened: Opened, kind: str, job: Job | None = None
) -> tuple[str, bytes]:
    stem = re.sub(r"\W+", "-", opened.study.name).strip("-")[:60] or "study"
    if kind in ("json", "cases"):
        scheduler = repository.scheduler(job)
        study = opened.study if kind == "cases" else opened.study.without_cases(scheduler)
        return f"{stem}.study.json", study_file.encode(study)
    try:
        analysis = opened.analyse(repository, job)
        if analysis.scheduler.pending:
            raise Waiting
        if kind == "csv":
            key = grid_key(analysis)
            return f"{stem}-{key}.csv", as_csv(analysis.tables[key])
        return f"{stem}.{kind}", writer_for(f".{kind}")(opened.study, analysis)
    except Waiting:
        raise InputError(_UNFINISHED) from None
