"""The reading options that count exactly the cells that the user dragged over."""

from collections.abc import Sequence
from typing import Any

from ca_io.options import MOST_LABEL_COLUMNS
from ca_io.reader import Preview
from ca_io.verdicts import Role
from layouts.page.preview.cells import ShownCells, are_numbers

AS_CROSSTAB = {
    "shape": "crosstab",
    "survey": None,
    "variables": None,
    "count": None,
    "label_columns": None,
}
# Past this many, the columns that are counted already are not listed, to keep requests small.
_MOST_LISTED = 2_500


def counting(preview: Preview, lines: range, columns: range) -> dict[str, Any]:
    """Headings and row names that were taken in with the counts stay what they are."""
    cells = ShownCells(preview)
    inside = _without_row_names(cells, lines, columns)
    lines = _without_headings(cells, lines, inside, has_names=inside != columns)
    header = _header_above(cells, lines.start, inside)
    roles = _line_roles(cells, lines, inside, header, preview.size[0])
    change: dict[str, Any] = {"header_row": header[0] if header else 0, "header_rows": None}
    if header and header == cells.header:
        change = {"header_row": preview.options.header_row}
    skipped = _set_aside_within(preview, inside)
    column_roles = counted_columns(preview, [x for x in inside if x not in skipped], lines)
    return AS_CROSSTAB | change | {"line_roles": roles, "column_roles": column_roles}


def _set_aside_within(preview: Preview, columns: range) -> set[int]:
    """A drag cannot skip the totals, percentages and margins of error between its ends."""
    return {
        k + 1
        for k, verdict in zip(preview.column_numbers, preview.column_roles, strict=True)
        if verdict and k + 1 in columns[1:-1] and preview.options.shape == "crosstab"
        if verdict.role in ("total", "statistic")
        or (verdict.role != "count" and verdict.sureness == "sure")
    }


def counted_columns(
    preview: Preview, counted: Sequence[int], lines: Sequence[int]
) -> dict[str, Role]:
    """The other columns name the rows or describe them, unless they were set aside already."""
    cells, inside = ShownCells(preview), set(counted)
    lines = [line for line in cells.lines if line in lines]
    is_crosstab = preview.options.shape == "crosstab"
    # After a refusal, a column without a role may only have been out of the reader's reach.
    aside = ("total", "statistic", *([] if preview.problem else ["ignored"])) if is_crosstab else ()
    roles: dict[int, Role] = {}
    for column in range(1, preview.size[1] + 1):
        role = cells.columns.get(column)
        if column in inside:
            if role or not is_crosstab or len(inside) <= _MOST_LISTED:
                roles[column] = "count"
        elif role and not any(cells.down(column, lines)):
            roles[column] = "ignored"
        elif role and role in aside:
            roles[column] = role
        else:
            roles[column] = "annotation"
    names = _row_names(cells, inside, lines)
    words = [x for x in cells.columns if not are_numbers(cells.down(x, lines))]
    has_statistics = len(names) > 1 and set(names) <= set(words) and cells.lines_of("statistic")
    if names and not has_statistics:
        roles |= dict.fromkeys(names, "label")
    else:  # the reader knows a column that names statistics, and what to make of words that repeat
        free = names or [x for x in words if roles.get(x) == "annotation"]
        roles = {x: role for x, role in roles.items() if x not in free}
    return {str(column): role for column, role in roles.items()}


def _row_names(cells: ShownCells, counted: set[int], lines: Sequence[int]) -> list[int]:
    """Those that were, or else the first column that tells the rows apart. Words go first."""
    if kept := [column for column in cells.columns_of("label") if column not in counted]:
        return kept[:MOST_LABEL_COLUMNS]
    first = min(counted)
    texts = {x: cells.down(x, lines) for x in cells.columns if x not in counted}
    distinct = [x for x, names in texts.items() if len({*names} - {""}) == len(names)]
    words = [x for x in distinct if not are_numbers(texts[x])]
    before = [x for x in distinct if x < first]
    return ([x for x in before if x in words] or before or words)[:1]


def _without_row_names(cells: ShownCells, lines: range, columns: range) -> range:
    shown = [line for line in cells.lines if line in lines]
    numeric = (x for x in cells.columns if x in columns and are_numbers(cells.down(x, shown)))
    first = next(numeric, columns.start)  # with none, they may be marks such as x
    named = [x for x in range(columns.start, first) if len({*cells.down(x, shown)}) > 2]
    return range(named[-1] + 1 if named else columns.start, columns.stop)


def _without_headings(cells: ShownCells, lines: range, columns: range, *, has_names: bool) -> range:
    """Numbers in the header, such as years, are headings if the row names were taken in too."""
    numeric = [x for x in cells.lines if x in lines and are_numbers(cells.across(x, columns))]
    for line in lines:
        texts = cells.across(line, columns)
        if cells.lines.get(line) == "header":
            is_heading = has_names or line not in numeric
        else:
            is_heading = bool(numeric) and line < numeric[0] and _are_headings(texts)
        if not is_heading:
            return range(line, lines.stop)
    return lines


def _are_headings(texts: Sequence[str]) -> bool:
    """Marks such as x repeat, where headings differ."""
    return not are_numbers(texts) and 2 * len({*texts} - {""}) > len(texts)


def _header_above(cells: ShownCells, top: int, columns: range) -> list[int]:
    """The present header, unless it is a title or belongs to a table further up."""
    header = [line for line in cells.header if line < top]
    above = [x for x in cells.lines if x < top and any(cells.across(x, columns))]
    words = [line for line in above if _are_headings(cells.across(line, columns))]
    if not (header and header[-1] in above):
        return words[-1:] or above[-1:]
    numbers = [x for x in above if x > header[-1] and are_numbers(cells.across(x, columns))]
    return [x for x in words[-1:] if numbers and x > numbers[0]] or header


def _line_roles(
    cells: ShownCells, lines: range, columns: range, header: list[int], height: int
) -> dict[str, Role]:
    roles: dict[int, Role] = {}
    for line in range(header[-1] + 1 if header else 1, height + 1):
        role = cells.lines.get(line)
        if line in lines:
            if inside := _role_inside(cells, line, lines, columns):
                roles[line] = inside
        elif role in ("annotation", "total", "statistic"):
            roles[line] = role
        elif role != "ignored" or line > lines.start or header != cells.header:
            roles[line] = "ignored"  # but not what the reader reads as a part of the header
    return {str(line): role for line, role in roles.items()}


def _role_inside(cells: ShownCells, line: int, lines: range, columns: range) -> Role | None:
    """None where the reader needs no telling."""
    role, texts = cells.lines.get(line), cells.across(line, columns)
    if role is None:  # it is not on show, and may lie past where the reader stopped
        return "data" if cells.lines.get(lines[-1]) == "ignored" and _is_cut(cells) else None
    if not any(texts):
        return None
    if line in (lines[0], lines[-1]):
        return "data"
    if role in ("annotation", "total", "statistic"):
        return role
    if any(texts == cells.across(x, columns) for x in cells.header if x < lines[0]):
        return "ignored"
    return "data" if role != "data" and are_numbers(texts) else None


def _is_cut(cells: ShownCells) -> bool:
    """Whether the table was taken to end before the last lines on show, and not among them."""
    gap = next(x for x in cells.lines if x > 1 and x - 1 not in cells.lines)
    return cells.lines[gap] == "ignored"
