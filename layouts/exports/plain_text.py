"""An analysis as text for a terminal."""

import json
import re
import shlex
import textwrap
from collections.abc import Iterable, Sequence
from itertools import starmap
from typing import Any

from ca_io.flags import as_arguments
from ca_io.notes import Offer, Target
from ca_io.writer.result_table import ResultTable, plain_lines
from ca_study.analysis import AnyAnalysis
from ca_study.study import Study

_WIDTH, _MOST_LINES, _MOST_COLUMNS = 96, 30, 12
_ALWAYS_SHOWN = ("summary", "points")


def plain_text(study: Study, analysis: AnyAnalysis, how_read: Sequence[str]) -> str:
    parts = [f"{analysis.method.name} of {study.title}", *map(_wrapped, how_read)]
    parts += [_wrapped(f"{part.heading}. {part.text}") for part in analysis.reading]
    cited = {part.table for part in analysis.reading}
    for name in analysis.tables:
        if name in _ALWAYS_SHOWN or name.endswith("axes") or name in cited:
            table = analysis.tables[name]
            if len(table.index) and len(table.columns) <= _MOST_COLUMNS:
                parts.append(_table(table))
    parts.append("For all tables, use --json or --output.")
    return printable("\n\n".join(parts))


def hints(offers: Iterable[Offer]) -> str:
    """The page's buttons, as flags. Of the offers that files share, the last stands for all."""
    flags = {offer.label: " ".join(_flags(offer)) for offer in offers}
    return "".join(f"\n  {label}: {words}" for label, words in flags.items() if words)


def _flags(offer: Offer) -> Iterable[str]:
    if offer.target is Target.READING:
        return map(shlex.quote, as_arguments(offer.change))
    return starmap(_setting_flag, offer.change.items())


def _setting_flag(name: str, value: Any) -> str:
    if name in ("method", "beta", "axes"):
        return f"--{name} {value}"
    if not isinstance(value, str):
        value = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return f"--set {shlex.quote(f'{name}={value}')}"


def printable(text: str) -> str:
    """Without the control characters by which a label could drive the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _WIDTH)


def _table(table: ResultTable) -> str:
    lines = [[table.index_name, *table.columns]]
    for label, line in zip(table.index, plain_lines(table, _MOST_LINES), strict=False):
        lines.append(
            [str(label), *(shown.show(x) for shown, x in zip(table.formats, line, strict=True))]
        )
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    text = [
        "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
        for first, *rest in lines
    ]
    more = len(table.index) - _MOST_LINES
    return "\n".join([table.title, *text, *([f"… and {more:,} more"] if more > 0 else [])])
