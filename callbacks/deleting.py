"""Deletes uploads."""

from typing import Any

from dash import Dash, Input, Output

from ca_core import InputError
from ca_study.storage.repository import Repository
from callbacks.updates import hand_over
from layouts.page.channels import Channel

_MOST_DROPPED = 200
_NOT_YET_ERASED = (
    "It is deleted and no longer opens. The server's disk is full, so its bytes are erased only "
    "once there is room. Tell whoever runs the server."
)


def register(app: Dash, repository: Repository) -> None:
    @app.callback(
        Output(Channel.DROPPED, "data"),
        Input(Channel.DROP_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def drop(request: dict[str, Any]) -> dict[str, Any]:
        reply = {"stamp": request.get("stamp")}  # so that equal replies differ
        references = list(request.get("tables") or ())[:_MOST_DROPPED]
        try:
            erased = [repository.drop(str(reference)) for reference in references]
        except InputError as error:
            return reply | {"error": str(error)}
        return reply if all(erased) else reply | {"notice": _NOT_YET_ERASED}

    hand_over(app, "uploadsDeleted", Input(Channel.DROPPED, "data"))
