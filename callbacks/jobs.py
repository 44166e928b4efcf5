"""Starts, watches and cancels background jobs."""

import threading
from dataclasses import asdict
from functools import partial
from typing import Any

import orjson
from dash import Dash, Input, Output

from ca_core import InputError
from ca_host.config import Config
from ca_host.guards import client_address
from ca_host.task_queue import TaskQueue
from ca_study.compute.jobs import INTERRUPTED, run_in_process
from ca_study.storage.repository import Repository
from callbacks import orders, tasks
from callbacks.requests import hand_over, open_study
from layouts.page.channels import Channel

_LOST = {"state": "failed", "error": INTERRUPTED}


def _run(repository: Repository, config: Config, job_id: str) -> None:
    run_in_process(job_id, tasks.work, repository.store, config)


def start(job_id: str, repository: Repository, config: Config, queue: TaskQueue | None) -> None:
    """Run a claimed job: on a worker if there is a queue, or else in a process on this machine."""
    if queue is None:
        threading.Thread(target=_run, args=(repository, config, job_id), daemon=True).start()
        return
    try:
        queue.send(job_id)
    except InputError as error:
        repository.store.jobs.finish(job_id, str(error))
        raise


def register(app: Dash, repository: Repository, config: Config, queue: TaskQueue | None) -> None:
    if queue is not None:
        queue.on_job(partial(_run, repository, config))

    @app.callback(
        Output(Channel.JOB_CLAIM, "data"),
        Input(Channel.JOB_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def claim(request: dict[str, Any]) -> dict[str, Any]:
        key = str(request.get("key"))[:100]
        try:
            if request.get("study"):
                study = open_study(repository, request["study"]).for_page()
                order = orjson.dumps({"task": "view", "key": key, "study": study})
            else:
                order = orders.placed(repository, key)
            job_id = repository.store.jobs.claim(client_address(), order)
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
        reply = asdict(status) if status else _LOST
        return reply | {"id": job_id, "interrupted": reply["error"] == INTERRUPTED}

    @app.callback(Input(Channel.JOB_CANCEL, "data"), prevent_initial_call=True)
    def cancel(request: dict[str, Any]) -> None:
        repository.store.jobs.cancel(str(request.get("id")))

    hand_over(app, "jobs.started", Input(Channel.JOB_CLAIM, "data"))
    hand_over(app, "jobs.polled", Input(Channel.JOB_STATUS, "data"))
