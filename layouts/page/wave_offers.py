"""The ways to add waves to the table on show."""

from typing import Any

from ca_study.stacking import MAX_WAVES
from ca_study.storage.origin import Origin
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


def sheet_menu(origin: Origin) -> list[Any]:
    if not origin.sheets or len(origin.parts) >= MAX_WAVES:
        return []
    others: list[Entry] = [(name, _add_sheet(origin, name), False) for name in origin.sheets]
    return [menu("sheet", "Add a sheet as a wave", _all_sheets(origin) + others, hint="Sheets")]


def _all_sheets(origin: Origin) -> list[Entry]:
    if not 2 < len(origin.all_sheets) <= MAX_WAVES:
        return []
    parts = [_sheet(origin, name) for name in origin.all_sheets]
    return [(f"All {len(parts)} sheets as waves", {"load": {"parts": parts}}, False)]


def _add_sheet(origin: Origin, name: str) -> Action:
    return {"load": {"parts": [_sheet(origin, name)], "second": True}}


def _sheet(origin: Origin, name: str) -> dict[str, Any]:
    return origin.parts[0].model_dump() | {"options": {"sheet": name}}
