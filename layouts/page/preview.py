"""The dialog in which every guess of the reader can be overridden and a cell corrected."""

from collections.abc import Mapping
from typing import Any

from ca_io.notes import Note, Target
from ca_io.reader import Preview
from layouts.components import html
from layouts.components.blocks import hint
from layouts.components.controls import Action, Entry, button, menu, row
from layouts.page.preview_grid import cells_with_roles, is_matrix_market
from layouts.page.sidebar import variable_menus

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
_HEADER_LINES = 30
_HOW_TO = "Click a role to see why, or to change it. Double-click a cell to correct it."
_NOTHING_TO_CHANGE = "A Matrix Market file says what each line is. Correct a cell in the file."

# Choosing one of these makes the earlier choices about the cells meaningless.
_RESETS = {
    "sheet": (
        "header_row",
        "header_rows",
        "label_columns",
        "shape",
        "variables",
        "count",
        "corrections",
        "column_roles",
        "line_roles",
    ),
    "separator": ("variables", "count", "corrections", "column_roles"),
    "encoding": ("variables", "count"),
    "header_row": ("variables", "count"),
    "shape": ("variables", "count", "column_roles"),
    "label_columns": ("column_roles",),
    "count": ("variables",),
}


def dialog(
    request: Mapping[str, Any], preview: Preview | None, outcome: str, readable: bool
) -> list[Any]:
    parts, position = request["parts"], request["part"]
    given = parts[position]["options"]

    def with_options(options: Mapping[str, Any]) -> Action:
        changed = [
            *parts[:position],
            parts[position] | {"options": options},
            *parts[position + 1 :],
        ]
        return {"preview": {"parts": changed, "part": position}}

    def with_option(name: str, value: Any) -> Action:
        kept = {key: x for key, x in given.items() if key not in _RESETS.get(name, ())}
        return with_options(kept | {name: value})

    def with_fix(note: Note) -> list[Any]:
        undos = note.offers_for(Target.READING)
        fixes = [button(x.label, with_options({**given, **x.change}), "link") for x in undos]
        return [f"{note.text} ", *fixes]

    def choice(name: str, label: str, texts: Mapping[Any, str]) -> Any:
        current = getattr(preview.options, name) if preview else given.get(name)
        texts = texts if current is None or current in texts else {current: str(current), **texts}
        options: list[Entry] = [
            (text, with_option(name, x), x == current) for x, text in texts.items()
        ]
        return menu(f"read {name}", label, options, hint="As found")

    fields = [
        choice("encoding", "Encoding", _ENCODINGS),
        choice("separator", "Separator", _SEPARATORS),
    ]
    is_fixed = preview is not None and is_matrix_market(preview)
    if is_fixed:
        fields = [choice(name, *_OF_COUNTS[name]) for name in ("totals", "percentages")]
    elif preview:
        guessed = preview.options
        lines = range(1, min(preview.size[0], _HEADER_LINES) + 1)
        fields = fields if guessed.encoding else []
        fields += (
            [choice("sheet", "Sheet", {x: x for x in preview.sheets})] if preview.sheets else []
        )
        fields += [
            choice("decimal", "Decimal mark", {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}),
            choice("header_row", "Header", {0: "None"} | {k: f"Line {k}" for k in lines}),
            choice("shape", "Shape", _SHAPES),
        ]
        columns = {"": "None"} | {x: x for x in preview.columns}
        is_survey = guessed.survey is True and guessed.shape == "cases"
        if is_survey:
            fields.append(choice("count", "Weight", columns))
        elif guessed.shape in ("long", "cases"):
            menus = variable_menus(
                preview.columns,
                guessed.variables or preview.columns[:2],
                lambda x: with_option("variables", x),
            )
            fields += [menu(f"read {label}", label, options) for label, options in menus.items()]
            fields.append(choice("count", "Count or weight", columns))
        else:
            fields.append(choice("header_rows", "Header rows", {1: "One", 2: "Two"}))
            fields.append(choice("label_columns", "Label columns", {0: "None", 1: "One", 2: "Two"}))
        of_cells = _OF_ANSWERS if is_survey else _OF_COUNTS
        fields += [choice(name, label, texts) for name, (label, texts) in of_cells.items()]
    use = {"load": {"parts": parts, "again": True}, "close": "preview-dialog"}
    notes = preview.notes if preview else ()
    how_to = _NOTHING_TO_CHANGE if is_fixed else _HOW_TO
    said: list[Any] = [outcome]
    if preview and readable:
        said = [html.P(preview.summary), html.Ul([html.Li(with_fix(note)) for note in notes])]
    elif notes:
        said = with_fix(notes[0])
    return [
        html.Div(fields, className="fields"),
        *([cells_with_roles(request, preview), hint(how_to)] if preview else []),
        html.Div(
            said,
            id="preview-outcome",
            role="status",
            className="outcome" if readable else "outcome problem",
        ),
        row(button("Use this reading", use, "primary", disabled=not readable)),
    ]
