"""The Export menu."""

import re
from typing import Any

from dash import Dash, Input, Output, dcc, no_update

from ca_core import InputError
from ca_io.writer.files import as_csv
from ca_study.compute.scheduler import Waiting
from ca_study.snippet import snippet
from ca_study.storage import study_file
from ca_study.storage.repository import Repository
from callbacks.requests import Opened, open_study
from callbacks.viewing import hand_over
from layouts.exports.documents import writer_for
from layouts.page.channels import ALERT, DOWNLOAD, Channel
from layouts.page.regions import alert
from layouts.panels.common import grid_key

_UNFINISHED = "The analysis is still running. Export it when it has finished, or cancel it."


def register(app: Dash, repository: Repository) -> None:
    @app.callback(
        Output(DOWNLOAD, "data"),
        Output(Channel.SNIPPET, "data"),
        Output(ALERT, "children", allow_duplicate=True),
        Input(Channel.EXPORT_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def export(request: dict[str, Any]) -> tuple[Any, Any, Any]:
        try:
            opened, kind = open_study(repository, request.get("study")), str(request.get("format"))
            if kind == "python":
                return no_update, snippet(opened.study), None
            ending, data = _document(repository, opened, kind)
        except InputError as error:
            return no_update, no_update, alert(str(error))
        except Waiting:
            return no_update, no_update, alert(_UNFINISHED)
        stem = re.sub(r"\W+", "-", opened.study.name).strip("-")[:60] or "study"
        return dcc.send_bytes(data, stem + ending), no_update, None

    hand_over(app, "showSnippet", Input(Channel.SNIPPET, "data"))


def _document(repository: Repository, opened: Opened, kind: str) -> tuple[str, bytes]:
    if kind in ("json", "cases"):
        study = opened.study if kind == "cases" else opened.study.without_cases()
        return ".study.json", study_file.encode(study)
    analysis = opened.analyse(repository)
    if analysis.scheduler.pending:
        raise Waiting
    if kind == "csv":
        key = grid_key(analysis)
        return f"-{key}.csv", as_csv(analysis.tables[key])
    return f".{kind}", writer_for(f".{kind[:20]}")(opened.study, analysis)
