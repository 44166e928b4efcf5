"""What the reader gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_io.notes import Note
from ca_io.options import ReadOptions
from ca_io.texts.word_tables import counted_words
from ca_io.verdicts import AssignedRole


class Offered(NamedTuple):
    """A way to read a file. Put over the given options, `options` give it beyond doubt."""

    title: str
    why: str
    options: Mapping[str, Any]


class ListedDocuments(NamedTuple):
    """A row for each of the first documents, of `total`."""

    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    total: int


@dataclass(frozen=True)
class ParsedFile:
    """A dataset and how it was read. `options` has every guess filled in.

    `readings` are the one in use and the next likeliest. Unless `sure`, the user should choose.
    `fact_files` are the tables that came with documents and describe them, each with its name.
    `base_lines` are the bases that were set aside, by variable, kind of base and category.
    """

    dataset: Dataset
    summary: str
    notes: tuple[Note, ...]
    options: ReadOptions
    sheets: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    sure: bool = True
    readings: tuple[Offered, ...] = ()
    fact_files: tuple[tuple[str, bytes], ...] = ()
    base_lines: Mapping[str, dict[str, dict[str, float]]] = field(default_factory=dict)

    @cached_property
    def table(self) -> AnyTable:
        return counted_words(self.dataset).table

    @property
    def is_survey(self) -> bool:
        return self.options.survey is True and not self.dataset.text


@dataclass(frozen=True)
class Preview:
    """A window on the raw cells.

    `cells[i][j]` lies at the 0-based raw position (`line_numbers[i]`, `column_numbers[j]`),
    which is what a correction takes. `size` is that of the whole grid. `problem` is why the
    table cannot be read with these options, or empty, and `problem_cell` is where.
    `line_roles` and `column_roles` say what each one on show was taken for, or are None for one
    that plays no part. `summary` and `notes` are those of the reading; a refusal is the one note.
    """

    cells: tuple[tuple[str, ...], ...]
    line_numbers: tuple[int, ...]
    column_numbers: tuple[int, ...]
    size: tuple[int, int]
    options: ReadOptions
    sheets: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    problem: str = ""
    problem_cell: tuple[int, int] | None = None
    line_roles: tuple[AssignedRole | None, ...] = ()
    column_roles: tuple[AssignedRole | None, ...] = ()
    notes: tuple[Note, ...] = ()
    summary: str = ""
    sure: bool = True
    readings: tuple[Offered, ...] = ()
    documents: ListedDocuments | None = None  # in place of the cells
