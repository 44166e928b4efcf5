"""Serves what is the same for every visitor: compressed once, and kept by the browser for good."""

import gzip
from functools import cache
from pathlib import PurePath

import flask
from dash import Dash

from ca_host.guards import FILE_TYPES
from layouts.components.identity import fingerprint


def serve(dash_app: Dash, name: str, body: bytes) -> str:
    """Returns the address, which is the file's name with a fingerprint of its contents."""
    path, own_version = PurePath(name), fingerprint(body)
    start = f"{dash_app.config.url_base_pathname}{path.stem}-"

    # A higher level saves little more, and would keep a process's first visitor waiting.
    packed = cache(lambda: gzip.compress(body, 6))

    def send(version: str) -> flask.Response:
        # During an upgrade, a replica can be asked for another release's file.
        keeping = "max-age=31536000, immutable" if version == own_version else "no-store"
        headers = {"Cache-Control": keeping, "Vary": "Accept-Encoding"}
        data = body
        if flask.request.accept_encodings["gzip"]:
            data, headers["Content-Encoding"] = packed(), "gzip"
        return flask.Response(data, mimetype=FILE_TYPES[path.suffix], headers=headers)

    dash_app.server.add_url_rule(f"{start}<version>{path.suffix}", name, send)
    return f"{start}{own_version}{path.suffix}"


def offer(dash_app: Dash, name: str, body: bytes) -> None:
    """For a file that the page fetches when it needs it. `ca.addressOf(name)` finds it."""
    address = serve(dash_app, name, body)
    dash_app.config.meta_tags.append({"name": f"ca-{name}", "content": address})
