"""Starts, watches and cancels background jobs."""

from dataclasses import asdict
from typing import Any

from dash import Dash, Input, Output

from ca_core import InputError
from ca_host.config import Config
from ca_host.guards import client_address
from ca_host.task_queue import TaskQueue
from ca_study.compute import jobs
from ca_study.storage.repository import Repository
from callbacks.requests import open_study
from callbacks.viewing import hand_over
from layouts.page.shell import Channel

_LOST = {"state": "failed", "error": "The server has no record of this job. Try again."}


def start(job_id: str, repository: Repository, config: Config, queue: TaskQueue | None) -> None:
    """Run a claimed job: on a worker if there is a queue, or else in a process on this machine."""
    if queue is None:
        jobs.spawn(job_id, config)
        return
    try:
        queue.send(job_id)
    except InputError as error:
        repository.store.jobs.finish(job_id, str(error))
        raise


def register(app: Dash, repository: Repository, config: Config, queue: TaskQueue | None) -> None:
    if queue is not None:
        queue.on_job(lambda job_id: jobs.work(repository, job_id))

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
            start(job_id, repository, config, queue)
        except InputError as error:
            return {"key": key, "error": str(error)}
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

    hand_over(app, "jobs.started", Input(Channel.JOB_CLAIM, "data"))
    hand_over(app, "jobs.polled", Input(Channel.JOB_STATUS, "data"))
