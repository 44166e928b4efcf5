"""From one or two files to a study, for the page and the command line alike."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_io.reader import MAX_TABLE_CELLS, ParsedFile, ReadOptions, read_file
from ca_study.crossing import chosen
from ca_study.settings import Settings
from ca_study.storage import study_file
from ca_study.study import Study


class File(NamedTuple):
    name: str
    data: bytes
    options: ReadOptions


class Loaded(NamedTuple):
    study: Study
    parsed: tuple[ParsedFile, ...]  # none for a study file


class FileError(InputError):
    """One of the files could not be read; `position` says which."""

    def __init__(self, message: str, position: int) -> None:
        super().__init__(message)
        self.position = position


def load(files: Sequence[File], earlier: Study | None = None) -> Loaded:
    """Two files, or `earlier` and one file, become one table whose third variable names them."""
    if len(files) == 1 and not earlier and study_file.looks_like_study(files[0].data):
        return Loaded(study_file.decode(files[0].data), ())
    all_parsed = []
    for position, file in enumerate(files):
        try:
            all_parsed.append(read_file(file.data, file.options, name=file.name))
        except InputError as error:
            message = str(error) if file.name in str(error) else f"{file.name}: {error}"
            raise FileError(message, position) from None
    same_file = len(files) == 2 and files[0].data == files[1].data
    studies = [earlier] if earlier else []
    for file, parsed in zip(files, all_parsed, strict=True):
        name = (same_file and parsed.options.sheet) or PurePath(file.name).stem or "table"
        notes = tuple(note.text for note in parsed.notes if not note.crossing)
        crossing_notes = tuple(note.text for note in parsed.notes if note.crossing)
        studies.append(Study(name, parsed.dataset, Settings(), notes, crossing_notes))
    return Loaded(studies[0] if len(studies) == 1 else _paired(*studies), tuple(all_parsed))


def _paired(earlier: Study, later: Study) -> Study:
    earlier, later = earlier.without_cases(), later.without_cases()
    names = [earlier.name, f"{later.name} (2)" if later.name == earlier.name else later.name]
    notes = [
        f"{name}: {note}"
        for name, one in zip(names, (earlier, later), strict=True)
        for note in one.file_notes
    ]
    first, second = earlier.table, later.table
    for name, table in zip(names, (first, second), strict=True):
        if len(table.shape) == 3:
            raise InputError(
                f"{name} has three variables. To compare two files, each must hold a two-way table."
            )
    if _shared(first, second.transpose()) > _shared(first, second):
        second = second.transpose()
        notes.append(f"{names[1]} has its rows and columns the other way round, and was turned.")
    labels = [tuple(dict.fromkeys(first.labels[way] + second.labels[way])) for way in (0, 1)]
    if 2 * len(labels[0]) * len(labels[1]) > MAX_TABLE_CELLS:
        raise InputError(f"Together the tables pass the limit of {MAX_TABLE_CELLS:,} cells.")
    cells = np.full((len(labels[0]), len(labels[1]), 2), np.nan)
    positions = [{label: k for k, label in enumerate(way)} for way in labels]
    for k, table in enumerate((first, second)):
        places = ([positions[way][label] for label in table.labels[way]] for way in (0, 1))
        cells[:, :, k][np.ix_(*places)] = table.counts
    third = next(name for name in ("source", "file", "table") if name not in first.variables)
    percentages = first.percentages or second.percentages
    both = Table(cells, [*labels, names], [*first.variables, third], percentages=percentages)
    meanings = [chosen(one.dataset, one.settings).cells for one in (earlier, later)]
    dataset = Dataset(
        both,
        "percentages" if percentages else next((x for x in meanings if x != "counts"), "counts"),
        annotations=earlier.dataset.annotations,
        names={**later.dataset.names, **earlier.dataset.names},
    )
    return Study(" and ".join(names), dataset, Settings(method="matched"), tuple(notes))


def _shared(first: Table, second: Table) -> int:
    return sum(len(set(first.labels[way]) & set(second.labels[way])) for way in (0, 1))
