"""Builds the Dash app from the page's layout and its callbacks."""

import re
from collections.abc import Callable
from typing import Any

from dash import Dash

from ca_host.config import Config
from ca_host.guards import protect
from ca_host.store import Store
from ca_host.task_queue import TaskQueue
from ca_study.storage.repository import Repository
from callbacks import (
    copying,
    deleting,
    dispatch,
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
from callbacks.fixed_files import offer, serve
from layouts.figures.plotly_script import plotly_script
from layouts.page.bundles import ASSETS, grid_script, page_script, styles
from layouts.page.shell import shell

# Dash always lists these. Its table is not used, and its polyfill replaces fast built-ins with slow
# ones, for browsers that nobody runs.
_UNUSED_SCRIPTS = re.compile(r'<script src="[^"]*/(?:polyfill@|dash_table/)[^"]*"></script>')


class _Explorer(Dash):
    def interpolate_index(self, *arguments: Any, **parts: Any) -> str:
        parts["scripts"] = _UNUSED_SCRIPTS.sub("", parts["scripts"])
        parts["favicon"] = f'<link rel="icon" href="{self.get_asset_url("icon.svg")}">'
        return (
            super().interpolate_index(*arguments, **parts).replace("<html>", '<html lang="en">', 1)
        )


def _serve_bundles(dash_app: Dash) -> None:
    # The hint lets Chromium compile it while the rest of the page is still loading.
    plotly = f"//# allFunctionsCalledOnLoad\n{plotly_script()}"
    for name, script in (("plotly.js", plotly), ("page.js", page_script())):
        dash_app.config.external_scripts.append(serve(dash_app, name, script.encode()))
    dash_app.config.external_stylesheets.append(serve(dash_app, "page.css", styles().encode()))
    offer(dash_app, "grid.js", grid_script().encode())


def make_app(
    config: Config, store: Store, run_job: Callable[[str], None], queue: TaskQueue | None
) -> Dash:
    dash_app = _Explorer(
        __name__,
        title="CA Explorer",
        update_title=None,
        assets_folder=str(ASSETS),
        include_assets_files=False,
        url_base_pathname=config.path_prefix,
        suppress_callback_exceptions=True,
        shared_storage=None,
    )
    _serve_bundles(dash_app)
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
    dispatch.install(dash_app)
    protect(dash_app.server, config, store, dash_app.csp_hashes, queue)
    return dash_app
