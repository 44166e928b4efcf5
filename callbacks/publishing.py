"""A map's footnote, and the files that the server writes around a map: PDF, deck and Word."""

import base64
from collections.abc import Callable
from typing import Any

from dash import Dash, Input, Output

from ca_core import InputError
from ca_host.errors import HostError
from ca_study.analysis import AnyAnalysis
from ca_study.compute.scheduler import Waiting
from ca_study.storage.opening import UNFINISHED, open_study
from ca_study.storage.repository import Repository
from ca_study.study import Study
from callbacks.updates import hand_over
from layouts.exports.deck.contents import (
    details_of,
    findings_of,
    notes_of,
    own_colours,
    receipts_of,
)
from layouts.exports.footnote import words_of
from layouts.exports.paper_maps import figures_apart
from layouts.exports.scene import read_scene
from layouts.page.export_menu import Exchange


def register(app: Dash, repository: Repository) -> None:
    def answer_with(exchange: Exchange, answer: Callable[[Repository, Any], Any]) -> None:
        @app.callback(
            Output(exchange.reply, "data"),
            Input(exchange.request, "data"),
            prevent_initial_call=True,
        )
        def reply(request: dict[str, Any]) -> dict[str, Any]:
            serial = {"serial": request.get("serial")}
            try:
                return serial | {"answer": answer(repository, request)}
            except (InputError, HostError) as error:
                return serial | {"error": str(error)}
            except Waiting:
                return serial | {"error": UNFINISHED}

        hand_over(app, "publishing.replied", Input(exchange.reply, "data"))

    answer_with(Exchange.WORDS, _words)
    answer_with(Exchange.FILE, _file)
    answer_with(Exchange.TEMPLATE, lambda _, request: _checked_template(request))


def _analysed(repository: Repository, request: dict[str, Any]) -> tuple[Study, AnyAnalysis]:
    opened = open_study(repository, request.get("study"))
    analysis = opened.analyse(repository)
    if analysis.scheduler.pending:
        raise Waiting
    return opened.study, analysis


def _words(repository: Repository, request: dict[str, Any]) -> dict[str, Any]:
    study, analysis = _analysed(repository, request)
    apart = {"apart": figures_apart(analysis)} if request.get("format") == "docx" else {}
    return words_of(study, analysis) | apart


def _decoded(file: Any) -> bytes:
    try:
        return base64.b64decode(file, validate=True)
    except (TypeError, ValueError):
        raise InputError("The template did not arrive whole. Choose it again.") from None


def _checked_template(request: dict[str, Any]) -> dict[str, Any]:
    """The template without its slides, for the browser to keep, and the size of a map in it."""
    from layouts.exports.deck.template import Template

    template = Template(_decoded(request.get("template")))
    _, _, width, height = map(round, template.room)
    file = base64.b64encode(template.as_file()).decode()
    return {"file": file, "width": width, "height": height}


def _word_document(repository: Repository, request: dict[str, Any]) -> bytes:
    from layouts.exports.word.document import word_document
    from layouts.exports.word.figure import read_drawings

    drawings = read_drawings(request.get("drawings"))
    return word_document(*_analysed(repository, request), drawings)


def _file(repository: Repository, request: dict[str, Any]) -> str:
    # Both libraries are slow to load, and most visits need neither.
    from layouts.exports.deck.charts import charts_of
    from layouts.exports.deck.slides import deck
    from layouts.exports.deck.template import Template
    from layouts.exports.pdf import pdf

    if request.get("format") == "docx":
        return base64.b64encode(_word_document(repository, request)).decode()
    scene = read_scene(request.get("scene"))
    match request.get("format"):
        case "pdf":
            file = pdf(scene)
        case "pptx":
            study, analysis = _analysed(repository, request)
            given = request.get("template")
            file = deck(
                scene,
                findings_of(analysis),
                analysis.method.data_tables(analysis),
                notes_of(study, analysis),
                details=details_of(analysis),
                charts=charts_of(analysis),
                receipts=receipts_of(study),
                is_grey=study.settings.black_and_white,
                template=None if given is None else Template(_decoded(given), own_colours(study)),
            )
        case _:
            raise InputError("The server writes a map as pdf, pptx or docx only.")
    return base64.b64encode(file).decode()
