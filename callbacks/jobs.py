"""Starts, watches and cancels background jobs."""

import threading
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import orjson
from dash import Dash, Input, Output

from ca_core import InputError
from ca_host.guards import client_address
from ca_host.jobs import INTERRUPTED
from ca_host.store import Store
from ca_host.task_queue import TaskQueue
from callbacks.tasks import TASKS
from callbacks.updates import hand_over
from layouts.page.channels import Channel

_LOST = {"state": "failed", "error": INTERRUPTED}


def register(app: Dash, store: Store, run: Callable[[str], None], queue: TaskQueue | None) -> None:
    """A job is `run` by a worker if there is a queue, or else on this machine."""

    def start(job_id: str) -> None:
        if queue is None:
            threading.Thread(target=run, args=(job_id,), daemon=True).start()
            return
        try:
            queue.send(job_id)
        except InputError as error:
            store.jobs.finish(job_id, str(error))
            raise

    @app.callback(
        Output(Channel.JOB_CLAIM, "data"),
        Input(Channel.JOB_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def claim(request: dict[str, Any]) -> dict[str, Any]:
        key, task = str(request.get("key"))[:100], str(request.get("task", "view"))
        try:
            if task not in TASKS:
                raise InputError(f"A job's task must be one of: {', '.join(TASKS)}.")
            payload = orjson.dumps(request | {"key": key, "task": task})
            job_id = store.jobs.claim(client_address(), payload)
            start(job_id)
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
        status = store.jobs.status(job_id)
        reply = asdict(status) if status else _LOST
        return reply | {"id": job_id, "interrupted": reply["error"] == INTERRUPTED}

    @app.callback(Input(Channel.JOB_CANCEL, "data"), prevent_initial_call=True)
    def cancel(request: dict[str, Any]) -> None:
        store.jobs.cancel(str(request.get("id")))

    hand_over(app, "jobs.started", Input(Channel.JOB_CLAIM, "data"))
    hand_over(app, "jobs.polled", Input(Channel.JOB_STATUS, "data"))
