"""What is run: `gunicorn app:server`, `python app.py` and `celery -A app:celery worker`."""

from functools import cache, partial
from typing import Any

from ca_host.config import Config
from ca_host.store import Store
from ca_host.task_queue import TaskQueue
from ca_study.compute.jobs import run_in_process

__all__ = ["celery", "server"]  # noqa: F822 (`server` comes from `__getattr__`)

_config = Config.from_environment()
_store = Store(_config)
_run_job = partial(run_in_process, "callbacks.tasks:run_job", _store, _config)
_queue = TaskQueue(_config, _run_job) if _config.redis_url else None
celery = _queue.celery if _queue else None


@cache
def _dash_app() -> Any:
    from callbacks.dash_app import make_app

    return make_app(_config, _store, _run_job, _queue)


def __getattr__(name: str) -> Any:
    """Builds the Dash app when it is first asked for, so that a Celery worker never loads Dash."""
    if name == "app":
        return _dash_app()
    if name == "server":
        return _dash_app().server
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if __name__ == "__main__":
    from importlib import import_module

    from ca_host.serving import serve

    # Imported afresh, so that it reads the settings as `serve` has completed them.
    serve(lambda: import_module("app").server, _config.host, _config.port)
