"""Serves the words of the help, and the examples' files."""

from importlib.resources import files

import flask
import orjson
from dash import Dash

from ca_host.config import Config
from ca_io.examples import EXAMPLES, example_file
from callbacks.fixed_files import offer
from layouts.help.contents import contents


def register(dash_app: Dash, config: Config) -> None:
    words = contents()
    # The first screen dots the terms. The rest waits until help is wanted.
    offer(dash_app, "terms.json", orjson.dumps(words.pop("terms")))
    offer(dash_app, "help.json", orjson.dumps(words))

    @dash_app.server.get(f"{config.path_prefix}examples/<name>")
    def send_example(name: str) -> flask.Response:
        if name not in map(example_file, EXAMPLES):
            flask.abort(404)
        data = (files("ca_io.examples") / name).read_bytes()
        headers = {"Content-Disposition": f"attachment; filename={name}"}
        kind = "application/zip" if name.endswith(".zip") else "text/csv"
        return flask.Response(data, mimetype=kind, headers=headers)
