"""What each thing that a user does to a preview makes of the file's reading options.

A change is put over the options that pin the present reading, so that the rest of it stays.
In a change, None gives an option back to the reader.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ca_core import InputError
from ca_io.reader import Preview
from ca_io.verdicts import Role
from layouts.page.preview.block import AS_CROSSTAB, counted_columns, counting
from layouts.page.preview.cells import ShownCells
from layouts.page.preview.request import Cell, Change, Roles, Run

Options = dict[str, Any]

_OF_THE_LAYOUT = (
    "header_row",
    "header_rows",
    "label_columns",
    "shape",
    "variables",
    "count",
    "text",
    "corrections",
    "column_roles",
    "line_roles",
)
# Choosing one of these makes some earlier choices meaningless.
_RESETS = {
    "sheet": _OF_THE_LAYOUT,
    "separator": _OF_THE_LAYOUT,
    "encoding": ("variables", "count", "text"),
    "header_row": ("variables", "count", "text", "header_rows"),
    "shape": ("variables", "count", "label_columns", "text"),
    "text": ("variables", "shape", "label_columns"),
}
_OF_RECORDS = ("variable", "tick", "weight", "text")
_SET_ASIDE = ("total", "statistic")
# The roles that would overrule an option.
_OVERRULING = {
    "count": ("count", "weight"),
    "label_columns": ("label", "count", "annotation"),
}
_MOST_ROLES = 150_000


def starts_afresh(change: Change) -> bool:
    """Whether the file is split into other cells, of which no earlier reading is true."""
    return not {"sheet", "separator", "encoding", "documents"}.isdisjoint(change.options or ())


def pinned(given: Mapping[str, Any], preview: Preview | None) -> Options:
    return {**given, **(preview.readings[0].options if preview and preview.readings else {})}


def changed(
    given: Mapping[str, Any], preview: Preview | None, change: Change, *, of_facts: bool = False
) -> Options:
    """`preview` shows the file as it is read with the `given` options, if it can be."""
    options = dict(given) if starts_afresh(change) else pinned(given, preview)
    if change.options:
        options = _with_options(options, change.options, preview)
    elif change.cell:
        options["corrections"] = _corrections(options, change.cell)
    elif preview and change.block:
        lines = _within(change.block.lines, preview.size[0])
        options |= counting(preview, lines, _within(change.block.columns, preview.size[1]))
    elif preview and change.roles:
        options |= _giving_roles(options, preview, change.roles, of_facts=of_facts)
    if len(options.get("line_roles") or ()) > _MOST_ROLES:
        raise InputError(
            f"That picks out more than {_MOST_ROLES:,} lines. Take in the file's last line, or "
            "delete from the file those that you do not need."
        )
    return {name: value for name, value in options.items() if value is not None}


def _within(run: Run, size: int) -> range:
    if not run[0] <= run[1] <= size:
        raise InputError("The cells that were selected are not in the file.")
    return range(run[0], run[1] + 1)


def _roles(options: Options, name: str, without: Collection[str] = ()) -> dict[str, Role]:
    return {str(key): x for key, x in (options.get(name) or {}).items() if x not in without}


def _corrections(options: Options, cell: Cell) -> list[Sequence[Any]]:
    place = [cell.line - 1, cell.column - 1]
    others = [x for x in options.get("corrections", ()) if list(x[:2]) != place]
    return [*others, [*place, cell.text]]


def _with_options(options: Options, change: Options, preview: Preview | None) -> Options:
    for name, value in change.items():
        options |= dict.fromkeys(_RESETS.get(name, ()))
        options |= _making_way(options, name, value, preview)
    # A note's offer lists only the roles that it is about, or none to have all guessed again.
    roles = {
        name: _roles(options, name) | _roles(change, name)
        for name in ("column_roles", "line_roles")
        if change.get(name)
    }
    return options | change | roles


def _making_way(options: Options, name: str, value: Any, preview: Preview | None) -> Options:
    """What else has to change for an option to take effect."""
    change: Options = {}
    if name in _OVERRULING:
        change["column_roles"] = _roles(options, "column_roles", _OVERRULING[name]) or None
    if name == "totals":
        overruling = _SET_ASIDE if value == "keep" else (*_SET_ASIDE, "count")
        if preview and preview.options.shape == "crosstab":
            change["column_roles"] = _roles(options, "column_roles", overruling) or None
        change["line_roles"] = _roles(options, "line_roles", _SET_ASIDE) or None
    elif name in ("sheet", "separator") and "survey" in options:
        change["survey"] = "auto"
    elif name == "header_row":
        change["line_roles"] = _roles_below(options, value or 0)
    elif name == "header_rows" and preview and preview.options.header_row:
        change["line_roles"] = _roles_below(options, preview.options.header_row + (value or 1) - 1)
    elif name == "shape":
        change |= _as_shape(options, value)
    elif name == "text":
        change["survey"] = "auto"
    elif name == "count" and preview and not preview.options.text:
        change |= _with_count(preview, value)
    if name in ("variables", "text") and preview and value:
        cells, names = ShownCells(preview), {value} if name == "text" else {*value}
        named = [str(x) for x in cells.columns if {*cells.down(x, cells.header)} & names]
        roles = _roles(options, "column_roles")
        change["column_roles"] = {key: x for key, x in roles.items() if key not in named}
    return change


def _with_count(preview: Preview, name: str | None) -> Options:
    """A survey stays one, whatever weights it. Other lines may turn out to be cells or cases."""
    if preview.options.survey is True and preview.options.shape == "cases":
        return {"shape": "cases", "survey": True}
    return {"shape": None if name else "cases", "variables": None}


def _as_shape(options: Options, shape: str) -> Options:
    """Only the roles that mean the same in the new shape are kept."""
    kept = ("ignored", "label") if shape == "crosstab" else ("ignored", *_OF_RECORDS)
    roles = {key: x for key, x in _roles(options, "column_roles").items() if x in kept}
    change: Options = dict.fromkeys(_RESETS["shape"]) | {"shape": shape, "column_roles": roles}
    if shape == "crosstab":
        return change | {"survey": None}
    lines = _roles(options, "line_roles", ["annotation"])
    return change | {"survey": "auto", "header_rows": None, "line_roles": lines}


def _roles_below(options: Options, line: int) -> dict[str, Role]:
    return {key: x for key, x in _roles(options, "line_roles").items() if int(key) > line}


def _giving_roles(options: Options, preview: Preview, roles: Roles, *, of_facts: bool) -> Options:
    size = preview.size[roles.axis == "columns"]
    members = sorted({number for run in roles.runs for number in _within(run, size)})
    if roles.axis == "lines":
        return _giving_lines(options, preview, members, roles.role)
    if of_facts:
        others = _roles(options, "column_roles", ["label"] if roles.role == "label" else [])
        members = members[:1] if roles.role == "label" else members
        return {"column_roles": _given(others, members, roles.role)}
    return _giving_columns(options, preview, members, roles.role)


def _given(roles: dict[str, Role], members: Sequence[int], role: Role | None) -> dict[str, Role]:
    keys = dict.fromkeys(map(str, members))
    others = {key: x for key, x in roles.items() if key not in keys}
    return others | dict.fromkeys(keys, role) if role else others


def _giving_lines(
    options: Options, preview: Preview, lines: list[int], role: Role | None
) -> Options:
    header = ShownCells(preview).header
    renamed: Options = dict.fromkeys(_RESETS["header_row"])
    if role == "header":
        rows = 2 if lines[0] + 1 in lines else 1
        below = _roles_below(options, lines[0] + rows - 1)
        return renamed | {"header_row": lines[0], "header_rows": rows, "line_roles": below}
    change: Options = {}
    if role == "annotation" and _shape(options, preview) != "crosstab":
        change |= _as_shape(options, "crosstab")
    if not set(header).isdisjoint(lines):
        left = [line for line in header if line not in lines]
        is_in_table = role in ("data", "annotation")
        change |= renamed | {"header_row": left[0] if left else 0 if is_in_table else None}
        change |= {"header_rows": 1} if left else {}
    return change | {"line_roles": _given(_roles(options, "line_roles"), lines, role)}


def _shape(options: Options, preview: Preview) -> str:
    """A refusal can come before the reader has settled on one."""
    return preview.options.shape or options.get("shape") or "crosstab"


def _giving_columns(
    options: Options, preview: Preview, columns: list[int], role: Role | None
) -> Options:
    cells, is_crosstab = ShownCells(preview), _shape(options, preview) == "crosstab"
    if is_crosstab and role in _OF_RECORDS:
        return _turned_to_records(options, cells, columns, role)
    if is_crosstab:
        return AS_CROSSTAB | {"column_roles": _in_crosstab(options, cells, columns, role)}
    if preview.options.text:
        return _among_texts(options, preview, columns, role)
    if role == "label":
        change = _as_shape(options, "crosstab")
        others = _roles(change, "column_roles", ["label"])
        return change | {"column_roles": _given(others, columns, role)}
    if role == "count" and len(columns) > 1:
        return AS_CROSSTAB | {"column_roles": counted_columns(preview, columns, cells.body)}
    return _in_records(options, preview, columns, role)


def _among_texts(
    options: Options, preview: Preview, columns: list[int], role: Role | None
) -> Options:
    """The words stay on show, unless their own column gets another role."""
    cells = ShownCells(preview)
    roles = _roles(options, "column_roles", [role] if role in ("label", "weight") else [])
    change: Options = {"column_roles": _given(roles, columns, role)}
    headings = {text for line in cells.header for text in cells.across(line, columns)}
    headings |= {f"column {column}" for column in columns}
    if preview.options.text in headings and role != "text":
        return change | {"text": None, "variables": None}
    if role != "variable" and headings & {*(preview.options.variables or ())}:
        change["variables"] = None
    if role == "weight":
        change["count"] = None
    elif preview.options.count in headings:
        change["count"] = ""
    return change


def _in_crosstab(
    options: Options, cells: ShownCells, columns: list[int], role: Role | None
) -> dict[str, Role]:
    """New row names take the place of the old, which become facts."""
    roles = _roles(options, "column_roles")
    if options.get("label_columns") or role == "label":
        old_names: Role = "annotation" if role == "label" else "label"
        roles = _given(roles, cells.columns_of("label"), old_names)
    return _given(roles, columns, role)


def _turned_to_records(
    options: Options, cells: ShownCells, columns: list[int], role: Role | None
) -> Options:
    """If one column of counts is left beside the questions, each line is a cell."""
    counts = [column for column in cells.columns_of("count") if column not in columns]
    is_long = role == "variable" and len(counts) == 1
    change = _as_shape(options, "long" if is_long else "cases")
    roles = _given(change["column_roles"], counts if is_long else [], "count")
    columns = columns[:1] if role == "weight" else columns
    return change | {"column_roles": _given(roles, columns, role)}


def _in_records(
    options: Options, preview: Preview, columns: list[int], role: Role | None
) -> Options:
    cells, roles = ShownCells(preview), _roles(options, "column_roles")
    change: Options = {"shape": _shape(options, preview)}
    if preview.options.survey is True:
        change["survey"] = True
    counts = cells.columns_of("count", "weight")
    if role in ("count", "weight"):
        columns = columns[:1]
        roles = _given(_roles(options, "column_roles", ["count", "weight"]), counts, "annotation")
        change |= {"shape": "long" if role == "count" else "cases", "count": None}
    elif not set(counts).isdisjoint(columns):
        change |= {"shape": "cases", "count": "" if role else None}
    if role == "tick":
        change |= {"shape": "cases", "ticks": None}
    others = [column for column in cells.columns if column not in columns]
    headings = {text for line in cells.header for text in cells.across(line, others)}
    if role in ("variable", "tick") or not headings.issuperset(options.get("variables") or ()):
        change["variables"] = None
    return change | {"column_roles": _given(roles, columns, role)}
