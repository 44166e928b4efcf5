"""Reading for Python callers."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_io import reader
from ca_io.doubts import doubt_warning
from ca_io.examples import example_dataset
from ca_io.texts.word_tables import counted_words
from ca_io.validation import validated


def read_table(path: str | Path, **options: Any) -> Table:
    """Read a file as the page does, and give the table that it would show first.

    Parameters
    ----------
    path : str or Path
        Text, a workbook, an SPSS or Stata file, or a folder or a zip of documents. A file's
        content decides, not its name.
    **options
        Overrides of the reader's guesses, such as `sheet="Wave 2"` or `variables=["eye", "hair"]`.
        See docs/reference/files.md. With `text="why"` it is the table of all that column's words,
        by the group in `variables`.

    Returns
    -------
    Table
        It remembers what a cell is, so `analyse` does not test weights or ticks as counts. Their
        tests need the respondents, which `read_dataset` keeps.

    Raises
    ------
    InputError
        If the file cannot be read. Each choice that you should know of comes as a warning.

    Examples
    --------
    >>> from importlib.resources import files
    >>> table = read_table(files("ca_io.examples") / "students.csv", variables=["sex", "study"])
    >>> table.shape, table.n
    ((2, 7), 405998.0)
    """
    result = reader.read_file(Path(path), read_options(options))
    if not result.sure:
        warnings.warn(doubt_warning(result), stacklevel=2)
    for note in result.notes:
        warnings.warn(note.text, stacklevel=2)
    # To callers, a sparse table is a Table too.
    return cast(Table, counted_words(result.dataset).lone_table())


def example(name: str) -> Table | Dataset:
    """One of the built-in tables.

    Parameters
    ----------
    name : str
        "hair_eye", "brands", "glass", "coffee", "referenda", "mobility" or "students"; or
        "election", "yoghurts", "meadows", "graves", "letters" or "inaugural", which bring their
        respondents, facts or texts.

    Returns
    -------
    Table
        For the last six, a dataset for `analyse`.

    Raises
    ------
    InputError
        If there is no example of that name.

    Examples
    --------
    >>> example("hair_eye").rows
    ('brown', 'hazel', 'green', 'blue')
    """
    dataset = example_dataset(name)
    return dataset if dataset.annotations or dataset.crossed else cast(Table, dataset.lone_table())


def read_options(values: Mapping[str, Any]) -> reader.ReadOptions:
    return validated(reader.ReadOptions, values, "reading option")
