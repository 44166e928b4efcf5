"""The whole of an analysis for Python callers, exactly as the page computes it."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_io.api import read_options
from ca_io.formats.sources import load_bytes
from ca_study.lazy_dict import LazyDict
from ca_study.loading import File, load
from ca_study.run import all_notes, run, with_unused_noted
from ca_study.settings import validate

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Results:
    """The same summary, tables and notes as `ca-explorer analyse --json`, and the reading.

    Attributes
    ----------
    method : str
    summary : dict
        Single figures by name, such as `n` and `inertia`.
    tables : dict of pandas.DataFrame
        Each is built when it is first read.
    notes : tuple of str
        What could mislead, and what was set aside.
    reading : tuple of str
        The findings in plain language.
    """

    method: str
    summary: dict[str, Any]
    tables: dict[str, "pd.DataFrame"]
    notes: tuple[str, ...]
    reading: tuple[str, ...]


def analyse(table: Table | Dataset, **settings: Any) -> Results:
    """Analyse a table as the page and the command line do.

    Parameters
    ----------
    table : Table, or what `read_dataset` returns
    **settings
        Any setting of a study, such as `method`, `beta` or `left_out`. See docs/settings.md.

    Returns
    -------
    Results

    Raises
    ------
    InputError
        If the table or a setting cannot be used. The message names the cause.

    Examples
    --------
    >>> from ca_io import example
    >>> results = analyse(example("brands"), method="taxicab", axes=3)
    >>> results.tables["axes"]["qsr"].round(4).tolist()
    [0.6701, 0.7299, 0.6625]
    """
    analysis = with_unused_noted(run(table, validate(settings)), settings)
    tables = analysis.tables
    return Results(
        method=analysis.settings.method,
        summary=dict(analysis.summary),
        tables=LazyDict(tables, lambda name: tables[name].to_frame()),
        notes=tuple(note.text for note in all_notes(analysis)),
        reading=tuple(f"{part.heading}: {part.text}" for part in analysis.reading),
    )


def read_dataset(path: str | Path, **options: Any) -> Dataset:
    """Read all that a file holds: its cases and weights, annotations, and what a cell means.

    `read_table` keeps only the crossed table. Give this result to `analyse` to cross any
    variables of a survey without reading it again.

    Parameters
    ----------
    path : str or Path
        Any file that the page takes, a study file included.
    **options
        The overrides of `read_table`.

    Returns
    -------
    Dataset
        For `analyse`. Its fields are not public.

    Raises
    ------
    InputError
        If the file cannot be read. Each choice that you should know of comes as a warning.

    Examples
    --------
    >>> from importlib.resources import files
    >>> votes = read_dataset(files("ca_io.examples") / "referenda.csv")
    >>> analyse(votes, method="matched").summary["later"]
    '1998'
    """
    file = Path(path)
    study = load([File(file.name, load_bytes(file), read_options(options))]).study
    for note in study.file_notes:
        warnings.warn(note, stacklevel=2)
    return study.dataset
