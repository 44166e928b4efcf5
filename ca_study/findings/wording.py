"""How numbers, cells and verdicts are put in a sentence."""

from ca_core import Table
from ca_io.writer.result_table import Format
from ca_study.names import mention, mention_at


def cell_name(table: Table, row: int, column: int) -> str:
    """With the variables, where a label alone could be of either."""
    names = [mention_at(table, 0, row), mention_at(table, 1, column)]
    if table.rows[row] in table.columns or table.columns[column] in table.rows:
        names = [f"{mention(x)} {name}" for x, name in zip(table.variables, names, strict=True)]
    return " with ".join(names)


def p_value(p: float) -> str:
    shown = Format("p", 4).show(p)
    return f"p {shown}" if shown.startswith("<") else f"p = {shown}"


def number(value: float, digits: int = 3) -> str:
    text = f"{value:z,.0f}" if abs(value) >= 10**digits else f"{value:z,.{digits}g}"
    return text.replace("-", "−")


def verdict(p: float) -> str:
    if p < 0.05:
        return "more than chance would give"
    return "no more than chance could give, so the map may show only noise"
