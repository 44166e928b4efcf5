"""The commands of whoever runs a server. They import late, so that `analyse` starts quickly."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any
from wsgiref.types import WSGIApplication


def add_host_commands(commands: Any, load_app: Callable[[], WSGIApplication]) -> None:
    """`commands` is what `ArgumentParser.add_subparsers` returns."""
    serve = commands.add_parser("serve", help="run the app (the default)", allow_abbrev=False)
    serve.add_argument("--host", help="default: 127.0.0.1")
    serve.add_argument("--port", type=int, help="default: 8050")
    serve.set_defaults(command=partial(_serve, load_app))


def _serve(load_app: Callable[[], WSGIApplication], options: argparse.Namespace) -> None:
    from ca_host.config import Config
    from ca_host.serving import serve

    config = Config.from_environment()
    port = config.port if options.port is None else options.port
    serve(load_app, options.host or config.host, port)
