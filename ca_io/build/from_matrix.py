"""A Matrix Market file with its label files, as a dataset."""

import csv
import re
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ca_core.data.annotations import Annotations
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_core.errors import name_some
from ca_io.build.annotating import annotation_of_texts
from ca_io.build.sparse import sparse_dataset
from ca_io.cells.grid import tidy
from ca_io.cells.labels import DEFAULT_VARIABLES, category_labels, distinct, variable_names
from ca_io.errors import ReadError, counted
from ca_io.formats.decoding import decode
from ca_io.formats.matrix_files import LABEL_NAMES, Member
from ca_io.formats.matrix_market import MatrixHeader, read_cells, read_heading
from ca_io.formats.wide_text import SAMPLE_LINES
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.verdicts import Guess, Role

_NOUNS = DEFAULT_VARIABLES[:2]


class _LabelFile(NamedTuple):
    """`variable` and `way` are what its name says, if anything."""

    name: str
    lines: list[list[str]]
    variable: str
    way: int | None

    def misfit(self, way: int, size: int) -> int:
        """0 if it has a line for each label, 1 if also a header, and 2 if it cannot be theirs."""
        extra = len(self.lines) - size
        return extra if extra in (0, 1) and self.way in (None, way) else 2


def read_matrix(matrix: Member, others: list[Member], given: Overrides, log: ReadLog) -> Dataset:
    name, data = matrix
    heading = read_heading(data, name)
    files = _matched([_label_file(*x, given, log) for x in others], heading.shape, name, log)
    ways = [_way(file, k, heading.shape[k], log) for k, file in enumerate(files)]
    variables = tuple(variable_names([way.variable for way in ways]))
    places, values = read_cells(data, heading, name)
    table = SparseTable.from_cells(variables, [way.labels for way in ways], places, values)
    if repeats := int((values != 0).sum()) - len(table.values):
        if (values < 0).any():
            raise ReadError(f"{name} has negative cells, and lists some cells more than once.")
        log.note(f"{counted(repeats, 'line')} of {name} repeat a cell, and were added to it.")
    log.settle(shape="crosstab", header_row=1)
    _record_roles(heading, log)
    facts = [
        Annotations(x, way.labels, way.columns) for x, way in zip(variables, ways, strict=True)
    ]
    return sparse_dataset(table, [], given, log, [x for x in facts if x.columns])


def _record_roles(heading: MatrixHeader, log: ReadLog) -> None:
    """For the preview. The format leaves nothing to choose."""
    body = np.arange(heading.lines, heading.lines + SAMPLE_LINES)
    log.assign("line", Guess(np.arange(heading.lines), "header", "It describes the matrix"))
    log.assign("line", Guess(body, "data", "It gives one cell"))
    for k, field in enumerate(heading.fields):
        role: Role = "count" if field == "value" else "label"
        log.assign("column", Guess([k], role, f"It gives the cell's {field}"))


def _label_file(name: str, data: bytes, given: Overrides, log: ReadLog) -> _LabelFile:
    own = ReadLog()
    text = decode(data, given, own, name) if data else ""
    log.notes += own.notes
    # Not splitlines, which also ends a line at characters that a word may hold.
    lines = re.split(r"\r\n?|\n", text.rstrip("\r\n"))
    if "\t" in lines[0]:
        rows = [line.split("\t") for line in lines]
    elif re.search(r"(?i)\.csv(\.gz)?$", name):
        separator = ";" if lines[0].count(";") > lines[0].count(",") else ","
        try:
            rows = [next(csv.reader([line], delimiter=separator), []) or [""] for line in lines]
        except csv.Error:
            raise ReadError(f"{name} has a line that is too long for a label.") from None
    else:
        rows = [[line] for line in lines]
    said = (
        meaning
        for pattern, meaning in LABEL_NAMES.items()
        if re.search(rf"(?i)(?<![a-z])(?:{pattern})(?:\.(?:txt|tsv|csv))?(?:\.gz)?$", name)
    )
    return _LabelFile(name, rows, *next(said, ("", None)))


def _matched(
    files: list[_LabelFile], shape: tuple[int, int], matrix: str, log: ReadLog
) -> tuple[_LabelFile | None, ...]:
    """The rows' file and the columns', told by their lengths, their names and then their order."""

    def cost(pair: tuple[int, int]) -> tuple[int, int]:
        fits = [2 if k < 0 else files[k].misfit(way, shape[way]) for way, k in enumerate(pair)]
        return sum(fits), -sum(bool(files[k].variable) for k in pair if k >= 0)

    options = [
        [*(k for k, file in enumerate(files) if file.misfit(way, size) < 2), -1]
        for way, size in enumerate(shape)
    ]
    pairs = [(j, k) for j in options[0] for k in options[1] if j != k or j < 0]
    best = min(pairs, key=cost)
    unused = [file for k, file in enumerate(files) if k not in best]
    if unused and -1 in best:
        raise ReadError(
            f"{unused[0].name} has {counted(len(unused[0].lines), 'line')}, and {matrix} has "
            f"{shape[0]:,} rows and {shape[1]:,} columns. A label file needs one line for each "
            "row, or for each column, and may have a header."
        )
    chosen = tuple(files[k] if k >= 0 else None for k in best)
    parts = [
        f"the {noun}s are labelled by {file.name}" if file else f"the {noun}s are numbered"
        for noun, file in zip(_NOUNS, chosen, strict=True)
    ]
    text = f"In {matrix}, {' and '.join(parts)}."
    if best[0] != best[1] and best[::-1] in pairs:
        text += " The other way round would fit too: to be sure, name the files rows and columns."
    elif -1 in best:
        text += " For labels, give a file of one label a line together with the matrix."
    if headed := [x.name for x, size in zip(chosen, shape, strict=True) if x and x.lines[size:]]:
        text += f" The first line of {name_some(headed)} was read as a header."
    if unused:
        text += f" Not used: {name_some([file.name for file in unused])}."
    log.note(text)
    return chosen


def _way(file: _LabelFile | None, way: int, size: int, log: ReadLog) -> Annotations:
    """The labels, with the file's other columns as facts about them."""
    noun = _NOUNS[way]
    if file is None:
        return Annotations(noun, tuple(f"{noun} {k + 1}" for k in range(size)), ())
    columns = [list(map(tidy, x)) for x in zip_longest(*file.lines, fillvalue="")]
    has_header = len(file.lines) > size
    headings = [x.pop(0) if has_header else "" for x in columns]
    numbering = [[str(k + first) for k in range(size)] for first in (0, 1)]
    if len(columns) > 1 and columns[0] in numbering:  # as R and pandas write it
        columns, headings = columns[1:], headings[1:]
    names = distinct([x or f"column {k + 2}" for k, x in enumerate(headings[1:])])
    return Annotations(
        headings[0] if len(headings[0]) > 1 else file.variable or noun,
        tuple(category_labels(columns[0], noun, log)),
        tuple(map(annotation_of_texts, names, columns[1:])),
    )
