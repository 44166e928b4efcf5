"""Builds the Dash app from the page's layout and its callbacks."""

import re
from collections.abc import Callable
from typing import Any

import dash_ag_grid  # noqa: F401 (importing it makes Dash serve its scripts)
import flask
from dash import Dash

from ca_host.config import Config
from ca_host.guards import protect
from ca_host.store import Store
from ca_host.task_queue import TaskQueue
from ca_study.storage.repository import Repository
from callbacks import (
    copying,
    deleting,
    exporting,
    helping,
    jobs,
    loading,
    logos,
    publishing,
    sharing,
    uploading,
    viewing,
)
from layouts.components.identity import fingerprint
from layouts.exports.modules import linked
from layouts.exports.report import ASSETS, MODULES
from layouts.figures.plotly_script import plotly_script
from layouts.page.shell import shell

_KEPT_FOR_GOOD = "max-age=31536000, immutable"


class _Explorer(Dash):
    def interpolate_index(self, *arguments: Any, **parts: Any) -> str:
        # Dash's polyfill replaces fast built-ins with slow ones, for browsers that nobody runs.
        parts["scripts"] = re.sub(
            r'<script src="[^"]*/polyfill@[^"]*"></script>', "", parts["scripts"]
        )
        modules = self.get_relative_path(f"/modules-{fingerprint(_modules())}.js")
        parts["scripts"] += f'<script src="{modules}"></script>'
        parts["favicon"] = f'<link rel="icon" href="{self.get_asset_url("icon.svg")}">'
        return (
            super().interpolate_index(*arguments, **parts).replace("<html>", '<html lang="en">', 1)
        )


def _serve_plotly(dash_app: Dash, config: Config) -> None:
    # The hint lets Chromium compile it while the rest of the page is still loading.
    script = f"//# allFunctionsCalledOnLoad\n{plotly_script()}".encode()
    address = f"{config.path_prefix}plotly-{fingerprint(script)}.js"
    dash_app.config.external_scripts.append(address)

    @dash_app.server.get(address)
    def send_plotly() -> flask.Response:
        headers = {"Cache-Control": _KEPT_FOR_GOOD}
        return flask.Response(script, mimetype="text/javascript", headers=headers)


def _modules() -> bytes:
    return linked(MODULES / "plot.mjs", MODULES / "page.mjs").encode()


def _serve_modules(dash_app: Dash, config: Config) -> None:
    @dash_app.server.get(f"{config.path_prefix}modules-<version>.js")
    def send_modules(version: str) -> flask.Response:
        script = _modules()
        # During an upgrade, a replica can be asked for another release's script.
        keeping = _KEPT_FOR_GOOD if version == fingerprint(script) else "no-store"
        headers = {"Cache-Control": keeping}
        return flask.Response(script, mimetype="text/javascript", headers=headers)


def make_app(
    config: Config, store: Store, run_job: Callable[[str], None], queue: TaskQueue | None
) -> Dash:
    dash_app = _Explorer(
        __name__,
        title="CA Explorer",
        update_title=None,
        assets_folder=str(ASSETS),
        assets_path_ignore=[f"^{MODULES.name}$"],
        url_base_pathname=config.path_prefix,
        suppress_callback_exceptions=True,
        shared_storage=None,
    )
    _serve_plotly(dash_app, config)
    _serve_modules(dash_app, config)
    dash_app.layout = shell(config)
    repository = Repository(store)
    viewing.register(dash_app, repository)
    uploading.register(dash_app, repository, config)
    copying.register(dash_app, repository, config)
    loading.register(dash_app, repository)
    exporting.register(dash_app, repository)
    publishing.register(dash_app, repository)
    helping.register(dash_app, config)
    logos.register(dash_app, repository)
    sharing.register(dash_app, repository, config)
    deleting.register(dash_app, repository)
    jobs.register(dash_app, store, run_job, queue)
    protect(dash_app.server, config, store, dash_app.csp_hashes, queue)
    return dash_app
