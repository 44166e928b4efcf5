"""Serves the words of the help, and the examples' files."""

from importlib.resources import files

import flask
import orjson
from dash import Dash

from ca_host.config import Config
from ca_io.examples import EXAMPLES, example_file
from layouts.components.identity import fingerprint
from layouts.help.contents import contents


def register(dash_app: Dash, config: Config) -> None:
    prefix, body = config.path_prefix, orjson.dumps(contents())
    address = f"{prefix}help-{fingerprint(body)}.json"
    dash_app.config.meta_tags.append({"name": "ca-help", "content": address})

    @dash_app.server.get(address)
    def send_help() -> flask.Response:
        headers = {"Cache-Control": "max-age=31536000, immutable"}
        return flask.Response(body, mimetype="application/json", headers=headers)

    @dash_app.server.get(f"{prefix}examples/<name>")
    def send_example(name: str) -> flask.Response:
        if name not in map(example_file, EXAMPLES):
            flask.abort(404)
        data = (files("ca_io.examples") / name).read_bytes()
        headers = {"Content-Disposition": f"attachment; filename={name}"}
        kind = "application/zip" if name.endswith(".zip") else "text/csv"
        return flask.Response(data, mimetype=kind, headers=headers)
