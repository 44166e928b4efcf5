"""Show what each line and column of a file of annotations was taken for."""

from collections.abc import Collection
from dataclasses import replace

from ca_io.reader.fact_sheets import FactSheet
from ca_io.results import Preview
from ca_io.verdicts import AssignedRole, Axis, Role


def with_roles_of_facts(cells: Preview, sheet: FactSheet | None, key: int = 0) -> Preview:
    """The same cells, without their reading as a table. `key` is the sheet's column of labels."""
    lines: dict[int, AssignedRole] = {}
    columns: dict[int, AssignedRole] = {}
    options = cells.options
    if sheet:
        header, positions = sheet.place.header, sheet.place.columns
        names = "It names the facts" if sheet.is_turned else "It holds the table's labels"
        lines |= _assigned("line", sheet.place.lines, "data", "It holds facts")
        lines |= _assigned("line", header, "header", "It names the columns")
        columns |= _assigned("column", positions, "annotation", "It holds facts")
        columns |= _assigned("column", positions[key : key + 1], "label", names)
        options = options.model_copy(update={"header_row": header[0] + 1 if header else 0})
    return replace(
        cells,
        options=options,
        problem="",
        problem_cell=None,
        line_roles=tuple(map(lines.get, cells.line_numbers)),
        column_roles=tuple(map(columns.get, cells.column_numbers)),
        notes=(),
        summary="",
        sure=True,
        readings=(),
    )


def _assigned(
    axis: Axis, positions: Collection[int], role: Role, evidence: str
) -> dict[int, AssignedRole]:
    return dict.fromkeys(positions, AssignedRole(axis, list(positions), role, evidence))
