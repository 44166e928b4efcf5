"""The screen's fixed parts, and what each reply puts in them."""

from typing import Any

from ca_io.errors import counted
from ca_io.notes import Note, Target
from ca_io.reader import Preview
from layouts.components import html
from layouts.components.controls import attributes, button, details, row
from layouts.components.html import Component
from layouts.page.channels import PreviewSlot
from layouts.page.preview.cells import is_matrix_market
from layouts.page.preview.changes import pinned
from layouts.page.preview.documents import documents_size, documents_table
from layouts.page.preview.grid import grid
from layouts.page.preview.options import option_menus, read_with
from layouts.page.preview.request import Check

_MORE = "Sheet, separator, encoding…"
_KEYS = (
    "Arrows move, and with Shift they select. Space selects a column, and Shift+Space a line. "
    "Enter takes what is selected, or corrects a cell."
)


def screen() -> Component:
    """The parts that never change. The page's script fills those that are no slot."""
    head = [
        html.Strong("CA Explorer"),
        html.Span(id="preview-file"),
        button("↶ Undo", {"undoReading": 1}, "quiet", id="preview-undo", title="Undo (Ctrl+Z)"),
        button("Close", {"close": "preview-dialog"}),
    ]
    cells = [
        html.H2(id="preview-title", tabIndex=-1, disable_n_clicks=True),
        html.P(id="preview-hint", disable_n_clicks=True),
        html.Div(id=PreviewSlot.DOCUMENTS, disable_n_clicks=True),
        html.Div(id="preview-cells", disable_n_clicks=True),
        html.P(id="preview-size", disable_n_clicks=True),
        html.P(_KEYS, id="preview-keys", className="hint"),
    ]
    options = html.Div(id=PreviewSlot.OPTIONS, className="fields", disable_n_clicks=True)
    choices = [
        html.Div(id=PreviewSlot.STATUS, role="status", disable_n_clicks=True),
        html.Div(
            id="preview-readings",
            role="group",
            disable_n_clicks=True,
            **attributes(aria_label="Ways to read the file"),
        ),
        button(None, {"confirmReading": 1}, "primary", id="preview-confirm"),
        details(_MORE, [options], id="preview-more"),
        html.Div(id=PreviewSlot.OUTCOME, role="status", disable_n_clicks=True),
    ]
    return html.Dialog(
        [
            html.Div(head, className="head", disable_n_clicks=True),
            html.Section(cells, disable_n_clicks=True),
            html.Aside(choices, disable_n_clicks=True),
        ],
        id="preview-dialog",
        disable_n_clicks=True,
        **attributes(aria_labelledby="preview-title"),
    )


def reading_progress(label: str) -> Component:
    """While a job reads a large file."""
    bar = html.Progress(max=1, **attributes(aria_label="Progress"))
    return html.Div([html.P(f"{label}… Close this screen to cancel."), bar], className="working")


def slots(check: Check, preview: Preview | None, problem: str) -> dict[str, list[Any]]:
    """`problem` is why the file cannot be read as asked, or empty."""
    notes = preview.notes if preview else ()
    status, outcome = [], []
    if problem:
        ways = [x for note in notes if note.text == problem for x in _offers(note, "")]
        back = button("Undo that change", {"undoReading": 1}, "way-back")
        status = [html.Div([html.P(problem), row(*ways, back)], className="problem")]
    elif preview:
        listed = [html.Li([f"{note.text} ", *_offers(note, "link")]) for note in notes]
        outcome = [html.P(preview.summary), *([html.Ul(listed)] if listed else [])]
    documents = preview.documents if preview else None
    return {
        PreviewSlot.DOCUMENTS.value: [documents_table(documents)] if documents else [],
        PreviewSlot.STATUS.value: status,
        PreviewSlot.OPTIONS.value: option_menus(check, preview),
        PreviewSlot.OUTCOME.value: outcome,
    }


def _offers(note: Note, kind: str) -> list[Component]:
    return [button(x.label, read_with(x.change), kind) for x in note.offers_for(Target.READING)]


def for_the_script(check: Check, preview: Preview | None, problem: str) -> dict[str, Any]:
    """What assets/page/preview.js draws, and the request that takes the reading on show."""
    title, hint = _question(check, preview, problem)
    given, is_last = check.file.options, not check.order or check.order.is_last
    readings = preview.readings if preview and not problem else ()
    name, size = check.file.name, ""
    if check.facts is None and len(check.parts) > 1:
        name = f"{name} (file {check.part + 1} of {len(check.parts)})"
    if preview and preview.documents:
        size = documents_size(preview.documents)
    elif preview and not is_matrix_market(preview):
        lines, columns = preview.size
        size = f"{counted(lines, 'line')} and {counted(columns, 'column')}"
    return {
        "check": check.model_dump(exclude={"change"}),
        "file": name,
        "title": title,
        "hint": hint,
        "size": size,
        "more": "Pieces, encoding…" if preview and preview.documents else _MORE,
        "grid": grid(check, preview) if preview and all(preview.size) else None,
        "readings": [
            {"title": x.title, "why": x.why, "options": {**given, **x.options}} for x in readings
        ],
        "confirm": "Show the map" if is_last else "Next file",
        "isLast": is_last,
        "load": _load_request(check, preview) if preview and not problem else None,
    }


def _load_request(check: Check, preview: Preview) -> dict[str, Any]:
    if not preview.sure:
        check = check.reading_with(pinned(check.file.options, preview))
    files = check.model_dump(include={"parts", "annotations"})
    if not check.order:
        return files | {"again": True}
    return files | check.order.model_dump(exclude={"is_last"}) | {"checked": check.part + 1}


def _question(check: Check, preview: Preview | None, problem: str) -> tuple[str, str]:
    """A heading, and what to do if the answer is no."""
    if preview and preview.documents:
        return "Are these your documents?", "The map compares them by their words."
    if preview is None or not all(preview.size):
        return "This file cannot be read yet", ""
    if is_matrix_market(preview):
        fixed = "A Matrix Market file says what each line is. Correct a cell in the file."
        return "How your file was read", fixed
    heading = "click a heading to say what that column is"
    cell = "Double-click a cell to correct it."
    if problem and preview.problem_cell:
        return "A cell cannot be read", f"Double-click it to correct it, or {heading}."
    if check.facts is not None:
        return "Are these your facts?", f"If not, {heading}. {cell}"
    if problem:
        return "Where are your counts?", f"Drag over them, or {heading}. {cell}"
    if preview.options.shape == "crosstab":
        return "Are these your counts?", f"If not, drag over the right cells, or {heading}. {cell}"
    return (
        "Is this how your file is laid out?",
        f"If not, {heading}, or drag over a block of counts. {cell}",
    )
