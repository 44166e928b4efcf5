"""How numbers and cells are put in a sentence."""

from ca_core import Table
from ca_io.writer.result_table import Format
from ca_study.names import mention, mention_at


def cell_mentions(table: Table, row: int, column: int) -> tuple[str, str]:
    """With the variables, where a label alone could be of either."""
    first, second = mention_at(table, 0, row), mention_at(table, 1, column)
    if table.rows[row] in table.columns or table.columns[column] in table.rows:
        return f"{mention(table.variables[0])} {first}", f"{mention(table.variables[1])} {second}"
    return first, second


def p_value(p: float, samples: int = 0) -> str:
    """With `samples`, the smallest p that so many random tables can give is only a bound."""
    if samples and p <= 1 / (samples + 1):
        return f"p ≤ {p:.2g}"
    shown = Format("p", 4).show(p)
    return f"p {shown}" if shown.startswith("<") else f"p = {shown}"


def number(value: float, digits: int = 3) -> str:
    text = f"{value:z,.0f}" if abs(value) >= 10**digits else f"{value:z,.{digits}g}"
    return text.replace("-", "−")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
