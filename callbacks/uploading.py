"""Takes in a file a piece a request, so that any replica can take any piece.

PUT is used because a browser sends it to another site only with that site's consent.
"""

import flask
from dash import Dash

from ca_core import InputError
from ca_host.config import MEGABYTE, Config
from ca_host.errors import HostError
from ca_host.failures import plain_page
from ca_host.guards import client_address
from ca_io.formats.content import PIECE_BYTES
from ca_io.limits import check_file_size
from ca_study.storage.repository import Repository


def register(app: Dash, repository: Repository, config: Config) -> None:
    @app.server.put(f"{config.path_prefix}upload")
    def begin_upload() -> flask.Response:
        """Takes the first piece, and answers with the file's key."""
        size = flask.request.args.get("size", -1, type=int)
        try:
            check_file_size(size, int(config.largest_upload_mb * MEGABYTE))
            repository.store.count_use("file", client_address())
            key = repository.begin_file(size, _piece(), flask.request.args.get("key"))
            return plain_page(key, 200)
        except InputError as error:
            return _refusal(error)

    @app.server.put(f"{config.path_prefix}upload/<key>/<int:index>")
    def continue_upload(key: str, index: int) -> flask.Response:
        try:
            repository.add_piece(key, index, _piece())
        except InputError as error:
            return _refusal(error)
        return plain_page(key, 200)


def _piece() -> bytes:
    request = flask.request
    request.max_content_length = min(PIECE_BYTES + 1, request.max_content_length or PIECE_BYTES)
    return request.get_data(cache=False)


def _refusal(error: InputError) -> flask.Response:
    if isinstance(error, HostError):
        raise error  # which has a status of its own
    return plain_page(str(error), 400)
