"""Starts, watches and cancels background jobs."""

from dataclasses import asdict
from typing import Any

from dash import CeleryManager, Dash, Input, Output

from ca_core import InputError
from ca_host.config import Config
from ca_host.guards import client_address
from ca_study.compute import jobs
from ca_study.storage.repository import Repository
from callbacks.requests import open_study
from callbacks.viewing import hand_over
from layouts.page.shell import Channel

_LOST = {"state": "failed", "error": "The server has no record of this job. Try again."}


def register(app: Dash, repository: Repository, config: Config, celery: Any) -> None:
    """With a Celery app, jobs run on its workers; without, each in a process on this machine."""

    @app.callback(
        Output(Channel.JOB_CLAIM, "data"),
        Input(Channel.JOB_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def claim(request: dict[str, Any]) -> dict[str, Any]:
        key = str(request.get("key"))[:100]
        try:
            opened = open_study(repository, request.get("study"))
            job_id = jobs.claim(
                repository, client_address(), opened.reference, opened.settings, key
            )
        except InputError as error:
            return {"key": key, "error": str(error)}
        if celery is None:
            jobs.spawn(job_id, config)
        return {"key": key, "id": job_id}

    @app.callback(
        Output(Channel.JOB_STATUS, "data"),
        Input(Channel.JOB_POLL, "data"),
        prevent_initial_call=True,
    )
    def poll(request: dict[str, Any]) -> dict[str, Any]:
        job_id = str(request.get("id"))
        status = repository.store.jobs.status(job_id)
        return {"id": job_id} | (asdict(status) if status else _LOST)

    @app.callback(Input(Channel.JOB_CANCEL, "data"), prevent_initial_call=True)
    def cancel(request: dict[str, Any]) -> None:
        repository.store.jobs.cancel(str(request.get("id")))

    app.clientside_callback(
        "(claim) => caExplorer.jobs.started(claim)",
        Output(Channel.JOB_RUN, "data"),
        Input(Channel.JOB_CLAIM, "data"),
        prevent_initial_call=True,
    )
    hand_over(app, "jobs.polled", Input(Channel.JOB_STATUS, "data"))

    if celery is not None:

        @app.callback(
            Output(Channel.JOB_RAN, "data"),
            Input(Channel.JOB_RUN, "data"),
            background=True,
            manager=CeleryManager(celery),
            prevent_initial_call=True,
        )
        def run_on_worker(job_id: str) -> str:
            jobs.work(repository, str(job_id))
            return job_id
