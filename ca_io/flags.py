"""The reading options as flags of the command line."""

import argparse
import csv
import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import groupby
from typing import Any, get_args

from ca_io.options import MOST_LABEL_COLUMNS, Cover, DocumentUnit
from ca_io.verdicts import ColumnRole, LineRole

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_READING_FLAGS = (
    *("encoding", "separator", "decimal", "header_row", "header_rows", "label_columns", "shape"),
    *("variables", "text", "count", "totals", "blanks", "percentages", "corrections"),
    *("missing", "marks", "suppressed", "cover", "merge_labels", "match_labels", "ticks"),
    *("documents", "tasting"),
)
_ROLE_FLAGS = {"column_roles": "--column-role", "line_roles": "--line-role"}
_PLACES = re.compile(r"[1-9]\d{0,6}(?:-[1-9]\d{0,6})?(?:,[1-9]\d{0,6}(?:-[1-9]\d{0,6})?)*")
_LONGEST_RANGE = 100_000


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("how to read the file (guessed by default)").add_argument
    add(
        "--variables", type=_names, metavar="A,B[,C]", help="the first is the rows, or the response"
    )
    add("--text", metavar="COLUMN",
        help="count this column's words, by the group in --variables; '' for none")  # fmt: skip
    add("--count", metavar="COLUMN", help="the column of counts or weights; '' for none")
    add("--sheet", action="append", default=[], metavar="NAME", help="repeat it for waves")
    add("--shape", choices=("crosstab", "long", "cases"))
    add("--documents", choices=get_args(DocumentUnit),
        help="what makes one document of prose; none reads the files as tables")  # fmt: skip
    add("--encoding", metavar="NAME")
    add("--separator", type=lambda text: _SEPARATOR_NAMES.get(text, text), metavar="CHARACTER")
    add("--decimal", choices=(".", ","), metavar="MARK")
    add("--header-row", type=int, metavar="LINE", help="0 for no header")
    add("--header-rows", type=int, choices=(1, 2))
    add("--label-columns", type=int, choices=range(MOST_LABEL_COLUMNS + 1))
    add("--totals", choices=("auto", "keep", "drop"))
    add("--blanks", choices=("zero", "missing"))
    add("--missing", choices=("keep", "zero"), help="zero: NA, a dot and the like count as 0")
    add("--marks", choices=("auto", "keep", "drop"), help="flags after numbers, and x for presence")
    add("--suppressed", choices=("missing", "zero"), help="what marks such as * and <5 stand for")
    add("--cover", choices=get_args(Cover), help="how Braun-Blanquet codes become numbers")
    add("--merge-labels", action=argparse.BooleanOptionalAction,
        help="merge labels that differ only in case or spacing")  # fmt: skip
    add("--match-labels", action=argparse.BooleanOptionalAction,
        help="match the labels of waves whatever their case, accents or punctuation")  # fmt: skip
    add("--ticks", action=argparse.BooleanOptionalAction,
        help="read a tick-all question or a grid as one question")  # fmt: skip
    add("--tasting", action=argparse.BooleanOptionalAction,
        help="whether each line is one product as one taster found it")  # fmt: skip
    for name, roles, places in (
        ("column_roles", get_args(ColumnRole), "a heading, or numbers such as 2,5-7"),
        ("line_roles", get_args(LineRole), "numbers such as 2,5-7"),
    ):
        add(_ROLE_FLAGS[name], type=_roles, action="extend", dest=name, metavar="WHICH=ROLE",
            help=f"WHICH is {places}; ROLE is one of {', '.join(roles)}")  # fmt: skip
    add(
        "--percentages",
        action=argparse.BooleanOptionalAction,
        help="whether the cells are percentages",
    )
    add("--correct", type=_correction, action="append", dest="corrections",
        metavar="LINE,COLUMN=TEXT", help="replace one cell; may be repeated")  # fmt: skip


def given_options(parsed: argparse.Namespace) -> dict[str, Any]:
    """The reading options among the flags. `--sheet` is left to the caller, as it can repeat."""
    options = {name: x for name in _READING_FLAGS if (x := getattr(parsed, name)) is not None}
    return options | {name: dict(x) for name in _ROLE_FLAGS if (x := getattr(parsed, name))}


def as_arguments(options: Mapping[str, Any]) -> list[str]:
    """Reading options as words of a command. Whether it is a survey follows from the method."""
    words = []
    for name, value in options.items():
        flag = name.replace("_", "-")
        if name in _ROLE_FLAGS:
            words += [word for x in _role_arguments(value) for word in (_ROLE_FLAGS[name], x)]
        elif name == "survey" or value in (None, (), []):
            continue
        elif isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        else:
            text = ",".join(value) if isinstance(value, list | tuple) else str(value)
            text = "tab" if text == "\t" else text
            words += [f"--{flag}={text}"] if text.startswith("-") else [f"--{flag}", text]
    return words


def _role_arguments(roles: dict[Any, str]) -> list[str]:
    numbered, named = defaultdict(list), []
    for key, role in roles.items():
        if str(key).isdecimal():
            numbered[role].append(int(key))
        else:
            named.append(f"{key}={role}")
    return named + [f"{_ranges(numbers)}={role}" for role, numbers in numbered.items()]


def _ranges(numbers: list[int]) -> str:
    """As 2,5-7."""
    runs = groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    ends = ([number for _, number in run] for _, run in runs)
    return ",".join(f"{x[0]}-{x[-1]}" if x[2:] else ",".join(map(str, x)) for x in ends)


def _names(text: str) -> list[str]:
    """A name with a comma may be put in double quotes, though the reader finds it without."""
    try:
        names = next(csv.reader([text], skipinitialspace=True, strict=True))
    except csv.Error:
        names = text.split(",")
    return [name.strip() for name in names]


def _roles(text: str) -> list[tuple[str, str]]:
    which, _, role = text.rpartition("=")
    if not which:
        raise argparse.ArgumentTypeError(f"give WHICH=ROLE, as in 2=ignored, not {text}")
    if not _PLACES.fullmatch(which):
        return [(which, role)]
    ends = [(int(x.split("-")[0]), int(x.split("-")[-1])) for x in which.split(",")]
    if any(not 0 <= last - first < _LONGEST_RANGE for first, last in ends):
        raise argparse.ArgumentTypeError(f"{which} runs backwards, or is too long a range")
    return [(str(k), role) for first, last in ends for k in range(first, last + 1)]


def _correction(text: str) -> tuple[int, int, str]:
    if not (found := re.fullmatch(r"([1-9]\d*),([1-9]\d*)=(.*)", text, re.DOTALL)):
        raise argparse.ArgumentTypeError(f"give LINE,COLUMN=TEXT, counted from 1, not {text}")
    return int(found[1]) - 1, int(found[2]) - 1, found[3]
