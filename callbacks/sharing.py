"""Makes, opens and deletes links."""

from typing import Any

import flask
from dash import Dash, Input, Output

from ca_core import InputError
from ca_host.config import Config
from ca_host.guards import client_address
from ca_study.storage.repository import Repository, StoredStudy
from callbacks.requests import Opened, open_study
from callbacks.viewing import hand_over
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
            opened = open_study(repository, request.get("study"))
            if "link" in request:
                return _delete(repository, opened, str(request["link"]), str(request.get("token")))
            repository.store.count_use("share", client_address())
            with_cases = request.get("cases") is True and opened.study.has_cases
            link = repository.share(opened.reference, opened.settings, with_cases=with_cases)
        except InputError as error:
            return {"error": str(error)}
        made = {"link": link.link_id, "token": link.delete_token, "cases": with_cases}
        return made | {"study": opened.for_page()}

    hand_over(app, "sharing.replied", Input(Channel.SHARED, "data"))


def _delete(repository: Repository, opened: Opened, link_id: str, token: str) -> dict[str, Any]:
    if not repository.store.delete_link(link_id, token):
        raise InputError("Only the browser that made a link can delete it.")
    study = opened.for_page()
    if opened.reference == f"link:{link_id}":  # the creator keeps what is on screen
        study["table"] = repository.keep(StoredStudy(opened.study))
    return {"deleted": link_id, "study": study}
