"""Answers what the page asks while it exports a map."""

from collections.abc import Callable
from typing import Any

from dash import Dash, Input, Output

from ca_core import InputError
from ca_study.compute.scheduler import Scheduler
from ca_study.storage.repository import Repository
from callbacks import tasks
from callbacks.map_files import checked_template
from callbacks.updates import hand_over
from layouts.page.export_menu import Exchange


def register(app: Dash, repository: Repository) -> None:
    def answer_with(exchange: Exchange, task: Callable[[Repository, Any, Scheduler], Any]) -> None:
        @app.callback(
            Output(exchange.reply, "data"),
            Input(exchange.request, "data"),
            prevent_initial_call=True,
        )
        def reply(request: dict[str, Any]) -> dict[str, Any]:
            serial = {"serial": request.get("serial")}
            try:
                return serial | task(repository, request, repository.scheduler())
            except InputError as error:
                return serial | {"error": str(error)}

        hand_over(app, "publishing.replied", Input(exchange.reply, "data"))

    answer_with(Exchange.WORDS, tasks.map_words)
    answer_with(Exchange.FILE, tasks.map_file)
    answer_with(Exchange.TEMPLATE, lambda _, sent, __: {"answer": checked_template(sent)})
