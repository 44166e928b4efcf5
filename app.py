"""Builds the Dash app. `gunicorn app:server` and `python app.py` both serve it."""

from typing import Any

from dash import Dash

from ca_core import InputError
from ca_host.config import Config
from ca_host.guards import protect
from ca_host.store import Store
from ca_study.library import Library
from callbacks import exporting, jobs, loading, sharing, viewing
from layouts.report import ASSETS
from layouts.shell import shell

__all__ = ["celery", "server"]

_PLOTLY = {"namespace": "plotly", "relative_package_path": "package_data/plotly.min.js"}


def _make_celery(config: Config) -> Any:
    if config.redis_url is None:
        return None
    try:
        from celery import Celery
    except ImportError:
        raise InputError("CA_EXPLORER_REDIS_URL needs the replicas extra installed.") from None
    queue = Celery("ca_explorer", broker=config.redis_url, backend=config.redis_url)
    queue.conf.update(
        task_time_limit=config.job_seconds + 10, result_expires=3600, worker_prefetch_multiplier=1
    )
    return queue


def _make_app(config: Config, queue: Any) -> Dash:
    dash_app = Dash(
        __name__,
        title="CA Explorer",
        update_title=None,
        assets_folder=str(ASSETS),
        url_base_pathname=config.path_prefix,
        suppress_callback_exceptions=True,
        shared_storage=None,
    )
    dash_app.index_string = dash_app.index_string.replace("<html>", '<html lang="en">').replace(
        "{%favicon%}", f'<link rel="icon" href="{config.path_prefix}assets/icon.svg">'
    )
    dash_app.scripts.append_script(_PLOTLY)
    dash_app.layout = shell(config)
    library = Library(Store(config))
    viewing.register(dash_app, library)
    loading.register(dash_app, library)
    exporting.register(dash_app, library)
    sharing.register(dash_app, library, config)
    jobs.register(dash_app, library, config, queue)
    protect(dash_app.server, config, library.store, dash_app.csp_hashes)
    return dash_app


_config = Config.from_environment()
celery = _make_celery(_config)
app = _make_app(_config, celery)
server = app.server

if __name__ == "__main__":
    from ca_host.serving import serve

    serve(lambda: server, _config.host, _config.port)
