"""The menus that override how a file is split into cells, and what its cells mean."""

from collections.abc import Mapping
from typing import Any

from ca_io.formats.endings import DOCUMENT_ENDINGS, ending_of
from ca_io.reader import Preview
from layouts.components.controls import Action, Entry, menu
from layouts.page.drawer import variable_menus
from layouts.page.preview.cells import is_matrix_market
from layouts.page.preview.request import Check

_ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "mac_roman": "Mac Roman",
    "shift_jis": "Japanese",
    "gb18030": "Chinese",
    "euc_kr": "Korean",
}
_SEPARATORS = {",": "Comma", ";": "Semicolon", "\t": "Tab", " ": "Spaces", "|": "Bar"}
_SHAPES = {"crosstab": "Cross-table", "long": "One row per cell", "cases": "One row per case"}
_DOCUMENTS = {
    "files": "A file",
    "chapters": "A chapter",
    "paragraphs": "A paragraph",
    "lines": "A line",
    "none": "None: read cells",
}
_MARKS = {"auto": "Read if known", "drop": "Read only the number", "keep": "Keep as written"}
_MERGING = ("Look-alike labels", {False: "Keep apart", True: "Merge"})
_OF_COUNTS: dict[str, tuple[str, Mapping[Any, str]]] = {
    "totals": (
        "Totals",
        {"auto": "Set aside if sure", "drop": "Set aside if likely", "keep": "Keep"},
    ),
    "blanks": ("Blank cells", {"zero": "Are zero", "missing": "Are missing"}),
    "missing": ("NA and dots", {"keep": "Are missing", "zero": "Are zero"}),
    "marks": ("Marks in cells", _MARKS),
    "merge_labels": _MERGING,
    "percentages": ("Cells are", {False: "Counts or amounts", True: "Percentages"}),
}
_OF_ANSWERS: dict[str, tuple[str, Mapping[Any, str]]] = {
    "blanks": ("NA and dashes", {"missing": "Are no answer", "zero": "Are answers"}),
    "merge_labels": _MERGING,
}
# A refusal offers these first. Their menus are for a change of mind.
_ONCE_CHOSEN: dict[str, tuple[str, Mapping[Any, str]]] = {
    "cover": (
        "Cover codes",
        {"ordinal": "Steps from 1 to 9", "percent": "Percent cover", "presence": "Presence"},
    ),
    "suppressed": ("Suppressed cells", {"missing": "Are missing", "zero": "Are zero"}),
}
_HEADER_LINES = 30


def read_with(options: Mapping[str, Any]) -> Action:
    return {"readWith": options}


def option_menus(check: Check, preview: Preview | None) -> list[Any]:
    def choice(name: str, label: str, texts: Mapping[Any, str]) -> Any:
        current = getattr(preview.options, name) if preview else check.file.options.get(name)
        texts = texts if current is None or current in texts else {current: str(current), **texts}
        entries: list[Entry] = [
            (text, read_with({name: x}), x == current) for x, text in texts.items()
        ]
        return menu(f"read {name}", label, entries, hint="As found")

    fields = [
        choice("separator", "Separator", _SEPARATORS),
        choice("encoding", "Encoding", _ENCODINGS),
    ]
    if preview is None:
        return fields
    if preview.documents:
        return [choice("documents", "Each document is", _DOCUMENTS), fields[1]]
    if is_matrix_market(preview):
        return [choice(name, *_OF_COUNTS[name]) for name in ("totals", "percentages")]
    guessed = preview.options
    if not guessed.encoding:
        fields = []
    if preview.sheets:
        fields.append(choice("sheet", "Sheet", {x: x for x in preview.sheets}))
    lines = range(1, min(preview.size[0], _HEADER_LINES) + 1)
    fields += [
        choice("decimal", "Decimal mark", {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}),
        choice("header_row", "Header", {0: "None"} | {k: f"Line {k}" for k in lines}),
    ]
    if check.facts is not None:
        return fields
    fields.append(choice("shape", "Shape", _SHAPES))
    if guessed.encoding and ending_of(check.file.name) in DOCUMENT_ENDINGS:
        fields.append(choice("documents", "Each document is", _DOCUMENTS))
    columns = {"": "None"} | {x: x for x in preview.columns}
    is_survey = guessed.survey is True and guessed.shape == "cases"
    if guessed.shape == "cases":
        fields.append(choice("text", "Count the words of", columns))
    if guessed.text:
        groups: list[Entry] = [
            (
                text,
                read_with({"variables": [x] if x else None}),
                x == "".join(guessed.variables or ()),
            )
            for x, text in columns.items()
            if x != guessed.text
        ]
        fields.append(menu("read group", "Group of the texts", groups))
    if is_survey or guessed.text:
        fields.append(choice("count", "Weight", columns))
    elif guessed.shape in ("long", "cases"):
        menus = variable_menus(
            preview.columns,
            guessed.variables or preview.columns[:2],
            lambda names: read_with({"variables": names}),
        )
        fields += [menu(f"read {label}", label, entries) for label, entries in menus.items()]
        fields.append(choice("count", "Count or weight", columns))
    else:
        fields.append(choice("header_rows", "Header rows", {1: "One", 2: "Two"}))
        fields.append(choice("label_columns", "Label columns", {0: "None", 1: "One", 2: "Two"}))
    of_cells = _OF_ANSWERS if is_survey or guessed.text else _OF_COUNTS
    of_cells = of_cells | {name: x for name, x in _ONCE_CHOSEN.items() if getattr(guessed, name)}
    return fields + [choice(name, label, texts) for name, (label, texts) in of_cells.items()]
