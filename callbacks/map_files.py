"""A map's footnote, and the files that the server writes around a map: PDF, deck and Word."""

import base64
from collections.abc import Mapping
from typing import Any

from ca_core import InputError
from ca_study.analysis import AnyAnalysis
from ca_study.study import Study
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

Request = Mapping[str, Any]


def words(study: Study, analysis: AnyAnalysis, request: Request) -> dict[str, Any]:
    apart = {"apart": figures_apart(analysis)} if request.get("format") == "docx" else {}
    return words_of(study, analysis) | apart


def _decoded(file: Any) -> bytes:
    try:
        return base64.b64decode(file, validate=True)
    except (TypeError, ValueError):
        raise InputError("The template did not arrive whole. Choose it again.") from None


def checked_template(request: Request) -> dict[str, Any]:
    """The template without its slides, for the browser to keep, and the size of a map in it."""
    from layouts.exports.deck.template import Template

    template = Template(_decoded(request.get("template")))
    _, _, width, height = map(round, template.room)
    file = base64.b64encode(template.as_file()).decode()
    return {"file": file, "width": width, "height": height}


def as_pdf(request: Request) -> str:
    # Each of these libraries is slow to load, and most visits need none.
    from layouts.exports.pdf import pdf

    return base64.b64encode(pdf(read_scene(request.get("scene")))).decode()


def as_word(study: Study, analysis: AnyAnalysis, request: Request) -> str:
    from layouts.exports.word.document import word_document
    from layouts.exports.word.figure import read_drawings

    file = word_document(study, analysis, read_drawings(request.get("drawings")))
    return base64.b64encode(file).decode()


def as_deck(study: Study, analysis: AnyAnalysis, request: Request) -> str:
    from layouts.exports.deck.charts import charts_of
    from layouts.exports.deck.slides import deck
    from layouts.exports.deck.template import Template

    given = request.get("template")
    file = deck(
        read_scene(request.get("scene")),
        findings_of(analysis),
        analysis.method.data_tables(analysis),
        notes_of(study, analysis),
        details=details_of(analysis),
        charts=charts_of(analysis),
        receipts=receipts_of(study),
        is_grey=study.settings.black_and_white,
        template=None if given is None else Template(_decoded(given), own_colours(study)),
    )
    return base64.b64encode(file).decode()
