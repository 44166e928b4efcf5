"""Sends the keyframes between which the β slider glides."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from dash import Dash, Input, Output, no_update

from ca_core import InputError
from ca_study.compute.scheduler import Job, Report, Waiting
from ca_study.compute.sizes import has_many_points, is_large_path
from ca_study.storage.repository import Repository
from callbacks import orders
from callbacks.requests import hand_over, open_study
from layouts.figures.keyframes import keyframes
from layouts.page.channels import Channel
from layouts.page.regions import path_key

_LABEL = "Preparing the β slider"


def register(app: Dash, repository: Repository) -> None:
    @app.callback(
        Output(Channel.PATH, "data"), Input(Channel.PATH_REQUEST, "data"), prevent_initial_call=True
    )
    def send_path(request: dict[str, Any]) -> Any:
        with suppress(InputError, Waiting):  # the slider then works without gliding
            return _path(repository, request) or no_update
        return no_update

    hand_over(app, "jobs.pathReplied", Input(Channel.PATH, "data"))


def _path(repository: Repository, request: Mapping[str, Any]) -> dict[str, Any] | None:
    opened = open_study(repository, request.get("study"))
    if has_many_points(opened.dataset, opened.settings):
        return None
    analysis = opened.analyse(repository)
    if not (path := path_key(analysis)):
        return None
    if not is_large_path(analysis.table):
        return {"key": path} | keyframes(analysis, finer=bool(request.get("finer")))
    key = orders.order_key("path", path)
    if frames := orders.collect(repository, key, is_due=bool(request.get("collect"))):
        return {"key": path} | frames
    pending = orders.place(repository, key, _LABEL, "path", study=opened.for_page())
    return {"key": path, "pending": pending, "study": opened.for_page()}


def path_in_job(repository: Repository, order: Mapping[str, Any], report: Report) -> None:
    job = Job(order["key"], lambda _, done: report(_LABEL, done), leaves_fits=False)
    analysis = open_study(repository, order["study"]).analyse(repository, job)
    orders.deliver(repository, order["key"], keyframes(analysis, finer=True))
