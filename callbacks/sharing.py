"""Makes, opens and deletes links."""

from contextlib import suppress
from typing import Any

import flask
from dash import Dash, Input, Output

from ca_core import InputError
from ca_host.config import Config
from ca_host.errors import HostError
from ca_host.guards import client_address
from ca_study.storage.opening import Opened, open_study
from ca_study.storage.origin import StoredStudy
from ca_study.storage.repository import Repository
from callbacks.updates import hand_over
from layouts.page.channels import Channel
from layouts.page.missing_link import missing_link_page


def register(app: Dash, repository: Repository, config: Config) -> None:
    @app.server.get(f"{config.path_prefix}s/<path:link_id>")
    def open_link(link_id: str) -> Any:
        if repository.store.open_link(link_id) is None:
            return flask.Response(missing_link_page(config.path_prefix), 404)
        return app.index()

    @app.callback(
        Output(Channel.SHARED, "data"),
        Input(Channel.SHARE_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def share(request: dict[str, Any]) -> dict[str, Any]:
        try:
            if "link" in request:
                return _delete(repository, request)
            opened = open_study(repository, request.get("study"))
            repository.store.count_use("share", client_address())
            with_cases = request.get("cases") is True and opened.study.has_cases
            link = repository.share(opened.reference, opened.settings, with_cases=with_cases)
        except InputError as error:
            return {"error": str(error)}
        made = {"link": link.link_id, "token": link.delete_token, "cases": with_cases}
        return made | {"study": opened.for_page(), "name": opened.study.name}

    hand_over(app, "sharing.replied", Input(Channel.SHARED, "data"))


def _delete(repository: Repository, request: dict[str, Any]) -> dict[str, Any]:
    """Needs nothing but the link's token: no upload, and no room."""
    link_id, store = str(request["link"]), repository.store
    on_show: Opened | None = None
    with suppress(InputError):
        on_show = open_study(repository, request.get("study"))
    if not store.delete_link(link_id, str(request.get("token"))) and store.open_link(link_id):
        raise InputError("Only the browser that made a link can delete it.")
    reply = {"deleted": link_id, "notice": "The link is deleted. It no longer opens for anyone."}
    if on_show is None or on_show.reference != f"link:{link_id}":
        return reply
    # The creator keeps what is on screen, where there is room for it.
    for store_copy in (repository.save, repository.save_provisionally):
        with suppress(HostError):
            copy = store_copy(StoredStudy(on_show.study))
            return reply | {"study": on_show.for_page() | {"table": copy}}
    return reply | {
        "notice": f"{reply['notice']} The server has no room to keep its table for you."
    }
