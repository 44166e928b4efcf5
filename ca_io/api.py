"""Reading for Python callers."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ca_core import Table
from ca_io import reader
from ca_io.examples import example_table
from ca_io.validation import validated


def read_table(path: str | Path, **options: Any) -> Table:
    """Read a file as the page does. Each choice that you should know of comes as a warning.

    The options are the command line's, such as `sheet="Wave 2"` or `variables=["eye", "hair"]`.
    Raises `ca_core.InputError` for a file that cannot be read.
    """
    result = reader.read_file(Path(path), read_options(options))
    for note in result.notes:
        warnings.warn(note.text, stacklevel=2)
    return result.table


def example(name: str) -> Table:
    """A built-in table: hair_eye, brands, referenda, mobility or students."""
    return example_table(name)


def read_options(values: Mapping[str, Any]) -> reader.ReadOptions:
    return validated(reader.ReadOptions, values, "reading option")
