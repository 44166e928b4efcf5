"""How numbers, lists and cells are put in a sentence."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ca_core.data.sparse import AnyTable
from ca_core.types import Labels
from ca_io.errors import counted
from ca_io.writer.result_table import Format
from ca_study.names import DEFAULT_VARIABLES, mention, mention_in_context, mention_item, mention_one
from ca_study.names.answers import is_code, with_variable


def cell_mentions(table: AnyTable, row: int, column: int) -> tuple[str, str]:
    """With the variables, where a label alone could be of either, or says little."""
    rows, columns = table.rows, table.columns
    first, second = rows[row], columns[column]
    is_shared = first in columns or second in rows
    return (
        (_placed if is_shared or is_code(first) else mention)(table.variables[0], first),
        (_placed if is_shared or is_code(second) else mention)(table.variables[1], second),
    )


def short_mention(variable: str, label: str, *, is_shared: bool = False, bare: bool = False) -> str:
    """For the short reading. Even if `bare`, a label that is shared or a code has its variable."""
    if (is_shared or is_code(label)) and variable in DEFAULT_VARIABLES:
        if len(label) > 3 and not (is_shared or label.isalpha()):  # such as "15-24" or "1998"
            return mention_item(variable, label)
        return f"{mention_one(variable)} {mention_item(variable, label)}"
    if is_shared or is_code(label):
        return _placed(variable, label)
    return (mention_item if bare else mention_in_context)(variable, label)


def short_cell(table: AnyTable, row: int, column: int, *, bare: bool = False) -> tuple[str, str]:
    labels = table.rows[row], table.columns[column]
    is_shared = labels[0] in table.columns or labels[1] in table.rows
    first, second = (
        short_mention(variable, label, is_shared=is_shared, bare=bare)
        for variable, label in zip(table.variables, labels, strict=True)
    )
    return first, second


def versus_titles(opening: str, first: Labels, second: Labels) -> tuple[str, ...]:
    """With two of the mentions at each end of an axis, and then with one."""
    if not (first and second):
        return ()
    return tuple(
        f"{opening} {' and '.join(first[:k])} versus {' and '.join(second[:k])}" for k in (2, 1)
    )


def point_mentions(sets: Sequence[tuple[str, Labels]]) -> list[str]:
    """Of every point of these variables; with its variable, where another has the same label."""
    uses = Counter(label for _, labels in sets for label in labels)
    return [
        _placed(variable, label) if uses[label] > 1 else mention(variable, label)
        for variable, labels in sets
        for label in labels
    ]


def _placed(variable: str, label: str) -> str:
    if variable in DEFAULT_VARIABLES:
        return f"{mention(variable, label)} ({mention_one(variable)})"
    return with_variable(variable, [label])


def p_value(p: float, samples: int = 0) -> str:
    """With `samples`, the smallest p that so many random tables can give is only a bound."""
    if samples and p <= 1 / (samples + 1):
        return f"p ≤ {p:.2g}"
    shown = Format("p", 4).show(p)
    return f"p {shown}" if shown.startswith("<") else f"p = {shown}"


def journal_p(p: float, samples: int = 0) -> str:
    """As "p = .032". Like `p_value`, it gives only a bound where random tables can do no more."""
    if samples and p <= 1 / (samples + 1):
        return f"p ≤ {max(p, 0.001):.3f}".replace("0.", ".")
    if p < 0.001:
        return "p < .001"
    # A p just above the level must not be printed as if it were on it.
    digits = 4 if Format("p", 3).show(p) == "0.050" else 3
    return "p > .999" if p > 0.999 else f"p = {Format('p', digits).show(p)}".replace("0.", ".")


def rough_percent(share: float) -> str:
    """Never 0% or 100% for a share that is neither."""
    if 0.995 <= share < 1 - 1e-9:
        return "over 99%"
    return "under 1%" if 1e-9 < share < 0.01 else f"{share:.0%}"


def number(value: float, digits: int = 3) -> str:
    """With so many significant digits, or all that stand before the point; never an exponent."""
    text = f"{value:z,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:z,.{digits}g}"
    if "e" in text:
        text = np.format_float_positional(value, digits, fractional=False, trim="-")
    return text.replace("-", "−")


def effect(value: float) -> str:
    """For a share or an index, in which a trace left by rounding is no effect."""
    return number(round(value, 12))


def distinct_numbers(first: float, second: float, digits: int = 3) -> tuple[str, str]:
    """With more digits, where two different numbers would read alike."""
    for k in range(digits, digits + 6):
        if (one := number(first, k)) != (other := number(second, k)):
            return one, other
    return number(first, digits), number(second, digits)


def distinct_percents(first: float, second: float, digits: int = 2) -> tuple[str, str]:
    """Shares as percentages, with more digits where two different shares would read alike."""
    one, other = distinct_numbers(100 * first, 100 * second, digits)
    return f"{one}%", f"{other}%"


def any_of(names: Sequence[str]) -> str:
    """As "a, b or c"."""
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def mapped_words(total: float) -> str:
    """The base of a share of words. A weighted total is no count to quote."""
    return counted(int(total), "mapped word") if total.is_integer() else "mapped words"


def kind_before(variable: str, labels: Sequence[str]) -> str:
    """Makes "Left out: site 7" of "Left out: 7", which would be read as a count."""
    return f"{variable} " if labels[0].isdecimal() else ""
