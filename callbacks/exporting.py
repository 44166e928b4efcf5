"""The Export menu."""

import re
from typing import Any

from dash import Dash, Input, Output, dcc, no_update

from ca_core import InputError
from ca_io.writer.files import as_csv
from ca_study import study_file
from ca_study.library import Library
from ca_study.snippet import snippet
from ca_study.workbench import Waiting
from callbacks.requests import Opened, open_study
from callbacks.viewing import hand_over
from layouts.documents import writer_for
from layouts.panels.common import grid_key
from layouts.regions import alert
from layouts.shell import ALERT, DOWNLOAD, Channel

_UNFINISHED = "The analysis is still running. Export it when it has finished, or cancel it."


def register(app: Dash, library: Library) -> None:
    @app.callback(
        Output(DOWNLOAD, "data"),
        Output(Channel.SNIPPET, "data"),
        Output(ALERT, "children", allow_duplicate=True),
        Input(Channel.EXPORT_REQUEST, "data"),
        prevent_initial_call=True,
    )
    def export(request: dict[str, Any]) -> tuple[Any, Any, Any]:
        try:
            opened, kind = open_study(library, request.get("study")), str(request.get("format"))
            if kind == "python":
                return no_update, snippet(opened.study), None
            ending, data = _document(library, opened, kind)
        except InputError as error:
            return no_update, no_update, alert(str(error))
        except Waiting:
            return no_update, no_update, alert(_UNFINISHED)
        stem = re.sub(r"\W+", "-", opened.study.name).strip("-")[:60] or "study"
        return dcc.send_bytes(data, stem + ending), no_update, None

    hand_over(app, "showSnippet", Input(Channel.SNIPPET, "data"))


def _document(library: Library, opened: Opened, kind: str) -> tuple[str, bytes]:
    if kind == "json":
        return ".study.json", study_file.encode(opened.study)
    analysis = opened.analyse(library)
    if analysis.bench.pending:
        raise Waiting
    if kind == "csv":
        key = grid_key(analysis)
        return f"-{key}.csv", as_csv(analysis.tables[key])
    return f".{kind}", writer_for(f".{kind[:20]}")(opened.study, analysis)
