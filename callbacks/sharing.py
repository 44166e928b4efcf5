"""Makes, opens, describes and deletes links."""

import re
from contextlib import suppress
from typing import Any

import flask
from dash import Dash, Input, Output

from ca_core import InputError
from ca_host.config import Config
from ca_host.errors import HostError
from ca_host.guards import client_address
from ca_host.schema import link_id_of
from ca_host.store import Store
from ca_study.sharing.effects import other_view
from ca_study.storage.files import Gone
from ca_study.storage.opening import Opened, open_study
from ca_study.storage.origin import StoredStudy
from ca_study.storage.repository import Repository
from callbacks import tasks
from callbacks.link_drafts import about
from callbacks.updates import hand_over
from layouts.page.bundles import MODULES
from layouts.page.channels import Channel
from layouts.page.link_pages import DELETE_PATH, delete_link_page, missing_link_page
from layouts.page.modules import linked

_TOKEN = re.compile(r"[\w-]{22,100}", re.ASCII)
_MOST_ASKED = 500
_DELETED = "The link is deleted. It no longer opens for anyone."


def register(app: Dash, repository: Repository, config: Config) -> None:
    root, server = config.path_prefix, app.server

    @server.get(f"{root}s/<path:link_id>")
    def open_link(link_id: str) -> Any:
        if not repository.store.has_link(link_id):
            return flask.Response(missing_link_page(root), 404)
        return app.index()

    @server.get(f"{root}{DELETE_PATH}")
    def ask_to_delete() -> str:
        return delete_link_page(root)

    @server.get(f"{root}{DELETE_PATH}.js")
    def send_delete_script() -> flask.Response:
        return flask.Response(linked(MODULES / "delete-link.mjs"), mimetype="text/javascript")

    # Ids and tokens come in the body, which no log keeps.
    @server.post(f"{root}links/about")
    def describe_link() -> dict[str, Any]:
        sent = _sent()
        link_id = str(sent["link"]) if "link" in sent else link_id_of(_token(sent) or "")
        try:
            return {"link": link_id} | about(repository.open(f"link:{link_id}").study)
        except Gone:
            return {"gone": True}
        except InputError as error:
            return {"error": str(error)}

    @server.post(f"{root}links/gone")
    def find_deleted_links() -> dict[str, Any]:
        links = _sent().get("links")
        asked = links[:_MOST_ASKED] if isinstance(links, list) else []
        return {"gone": [x for x in map(str, asked) if not repository.store.has_link(x)]}

    @server.post(f"{root}links/delete")
    def delete_link() -> dict[str, Any]:
        try:
            _delete(repository.store, _sent())
        except InputError as error:
            return {"error": str(error)}
        return {"notice": _DELETED}

    @app.callback(
        Output(Channel.SHARED, "data"),
        Input(Channel.SHARE_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def share(request: dict[str, Any]) -> dict[str, Any]:
        try:
            reply = (_unshare if "link" in request else _share)(repository, request)
        except InputError as error:
            reply = {"error": str(error)}
        return reply | {"stamp": request.get("stamp")}  # so that equal replies differ

    hand_over(app, "sharing.replied", Input(Channel.SHARED, "data"))


def _sent() -> dict[str, Any]:
    sent = flask.request.get_json()
    return sent if isinstance(sent, dict) else {}


def _token(request: dict[str, Any]) -> str | None:
    token = request.get("token")
    return token if isinstance(token, str) and _TOKEN.fullmatch(token) else None


def _share(repository: Repository, request: dict[str, Any]) -> dict[str, Any]:
    """A link, a `review`, or `pending` work. With any concern, a link needs the digest as `seen`.

    The browser chooses the `token`, so a request that it repeats finds the link of the first.
    """
    opened = open_study(repository, request.get("study"))
    token, store = _token(request), repository.store
    if "token" in request and not token:
        raise InputError("A link's token must be 22 to 100 letters, digits, dashes or underscores.")
    scheduler = repository.scheduler(owner=opened.reference)
    if token and store.has_link(link_id_of(token)):
        held = repository.open(f"link:{link_id_of(token)}").study
        said = about(held) | {"differs": other_view(opened.study, held, scheduler)}
    else:
        draft = tasks.link_draft(repository, opened, request, scheduler)
        if "pending" in draft:
            return draft
        said, review = draft["about"], draft["review"]
        is_reviewed = review["concerns"] or request.get("review") or "seen" in request
        if is_reviewed and request.get("seen") != review["review"]:
            return said | review
        store.count_use("share", client_address())
        token = store.share(draft["document"], token).delete_token
    made = {"link": link_id_of(token), "token": token, "name": opened.study.title}
    return made | said | {"study": opened.for_page()}


def _delete(store: Store, request: dict[str, Any]) -> None:
    link_id = str(request.get("link"))
    if not store.delete_link(link_id, str(request.get("token"))) and store.has_link(link_id):
        raise InputError(
            "Only the browser that made a link, or its whole delete link, can delete it."
        )


def _unshare(repository: Repository, request: dict[str, Any]) -> dict[str, Any]:
    """Needs nothing but the link's token: no upload, and no room."""
    link_id = str(request["link"])
    on_show: Opened | None = None
    with suppress(InputError):
        on_show = open_study(repository, request.get("study"))
    _delete(repository.store, request)
    reply = {"deleted": link_id, "notice": _DELETED}
    if on_show is None or on_show.reference != f"link:{link_id}":
        return reply
    # The creator keeps what is on screen, where there is room for it.
    for store_copy in (repository.save, repository.save_provisionally):
        with suppress(HostError):
            copy = store_copy(StoredStudy(on_show.study))
            return reply | {"study": on_show.for_page() | {"table": copy}}
    return reply | {"notice": f"{_DELETED} The server has no room to keep its table for you."}
