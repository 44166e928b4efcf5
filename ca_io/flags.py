"""The reading options as flags of the command line."""

import argparse
import re
import shlex
from typing import Any

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_READING_FLAGS = (
    *("encoding", "separator", "decimal", "header_row", "header_rows", "label_columns", "shape"),
    *("variables", "count", "totals", "blanks", "percentages", "corrections"),
)


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("how to read the file (guessed by default)").add_argument
    add(
        "--variables", type=_names, metavar="A,B[,C]", help="the first is the rows, or the response"
    )
    add("--count", metavar="COLUMN", help="the column of counts or weights; '' for none")
    add("--sheet", action="append", default=[], metavar="NAME", help="twice, to compare two sheets")
    add("--shape", choices=("crosstab", "long", "cases"))
    add("--encoding", metavar="NAME")
    add("--separator", type=lambda text: _SEPARATOR_NAMES.get(text, text), metavar="CHARACTER")
    add("--decimal", choices=(".", ","), metavar="MARK")
    add("--header-row", type=int, metavar="LINE", help="0 for no header")
    add("--header-rows", type=int, choices=(1, 2))
    add("--label-columns", type=int, choices=(0, 1, 2))
    add("--totals", choices=("auto", "keep", "drop"))
    add("--blanks", choices=("zero", "missing"))
    add("--percentages", action=argparse.BooleanOptionalAction, help="whether the cells are")
    add("--correct", type=_correction, action="append", dest="corrections",
        metavar="LINE,COLUMN=TEXT", help="replace one cell; may be repeated")  # fmt: skip


def given_options(parsed: argparse.Namespace) -> dict[str, Any]:
    """The reading options among the flags. `--sheet` is left to the caller, as it can repeat."""
    return {name: x for name in _READING_FLAGS if (x := getattr(parsed, name)) is not None}


def as_flag(name: str, value: Any) -> str:
    """A reading option as it would be typed."""
    if isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    text = ",".join(value) if isinstance(value, list | tuple) else str(value)
    return f"--{name.replace('_', '-')} {shlex.quote('tab' if text == chr(9) else text)}"


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _correction(text: str) -> tuple[int, int, str]:
    if not (found := re.fullmatch(r"([1-9]\d*),([1-9]\d*)=(.*)", text, re.DOTALL)):
        raise argparse.ArgumentTypeError(f"give LINE,COLUMN=TEXT, counted from 1, not {text}")
    return int(found[1]) - 1, int(found[2]) - 1, found[3]
