"""The ways to add waves or annotations to the table on show."""

from typing import Any

from ca_study.intake.stacking import MAX_WAVES
from ca_study.storage.origin import Origin
from layouts.components import html
from layouts.components.controls import Action, Entry, button, menu

_MOST_BUTTONS = 8


def wave_buttons(origin: Origin) -> list[Any]:
    """For a method that needs more tables than it has."""
    return [
        button("Add the second table…", {"browse": "second"}, "primary"),
        button("Paste it…", {"askForCells": "second"}),
        *(button(text, action) for text, action, _ in _all_sheets(origin)),
        *(
            button(f"Compare with the sheet {name}", _add_sheet(origin, name))
            for name in origin.sheets[:_MOST_BUTTONS]
        ),
    ]


def annotation_buttons(origin: Origin) -> list[Any]:
    """For a method that needs annotations, of a table that has none."""
    buttons = [
        button("Add a file of annotations…", {"browse": "second"}, "primary"),
        button("Paste them…", {"askForCells": "second"}),
        *(
            button(f"Use the sheet {x}", _add_sheet(origin, x))
            for x in origin.sheets[:_MOST_BUTTONS]
        ),
    ]
    if len(parts := origin.parts_crossing(())) == 1:
        review = {"preview": {"parts": parts, "part": 0}}
        buttons.append(button("Mark columns of this file…", review))
    return buttons


def annotation_files(origin: Origin) -> list[Any]:
    """For each, a chip that takes it away and a link to how it was read."""
    parts, files = origin.parts_crossing(()), [x.model_dump() for x in origin.annotations]
    rows = []
    for k, part in enumerate(origin.annotations):
        without = {"parts": parts, "annotations": files[:k] + files[k + 1 :], "again": True}
        name = part.options.get("sheet") or part.name
        chip = button(name, {"load": without}, "chip", title="Remove these annotations")
        check = {"preview": {"parts": parts, "annotations": files, "facts": k}}
        link = button("Check the facts", check, "link", aria_label=f"Check the facts in {name}")
        rows.append(html.Div([chip, link], className="facts-file hint"))
    return rows


def sheet_menu(origin: Origin) -> list[Any]:
    if not origin.sheets or len(origin.parts) >= MAX_WAVES:
        return []
    others: list[Entry] = [(name, _add_sheet(origin, name), False) for name in origin.sheets]
    return [menu("sheet", "Add a sheet", _all_sheets(origin) + others, hint="Sheets")]


def _all_sheets(origin: Origin) -> list[Entry]:
    if not 2 < len(origin.all_sheets) <= MAX_WAVES:
        return []
    parts = [_sheet(origin, name) for name in origin.all_sheets]
    return [(f"All {len(parts)} sheets as waves", {"load": {"parts": parts}}, False)]


def _add_sheet(origin: Origin, name: str) -> Action:
    return {"load": {"parts": [_sheet(origin, name)], "second": True}}


def _sheet(origin: Origin, name: str) -> dict[str, Any]:
    return origin.parts[0].model_dump() | {"options": {"sheet": name}}
