"""A study as one versioned JSON document: what is downloaded, and what a link keeps.

Every later release must open version 1. Add a version and a migration; never change this one.
"""

from dataclasses import dataclass
from typing import Any

import orjson
from pydantic import BaseModel, ConfigDict, StrictBool

from ca_core import InputError, Table
from ca_io.reader import MAX_TABLE_CELLS
from ca_io.validation import validated
from ca_study.settings import Settings, validate

FORMAT = "ca-explorer-study"
VERSION = 1


@dataclass(frozen=True, eq=False)
class Study:
    name: str
    table: Table
    settings: Settings
    notes: tuple[str, ...] = ()  # how the file was read


class _StoredTable(BaseModel):
    model_config = ConfigDict(extra="forbid")

    variables: tuple[str, ...]
    labels: tuple[tuple[str, ...], ...]
    counts: list[Any]
    percentages: StrictBool


class _Stored(BaseModel):
    model_config = ConfigDict(extra="forbid")

    format: str
    version: int
    name: str
    notes: tuple[str, ...]
    settings: dict[str, Any]
    table: _StoredTable


def encode(study: Study) -> bytes:
    table = study.table
    document = {
        "format": FORMAT,
        "version": VERSION,
        "name": study.name,
        "notes": study.notes,
        # Defaults too, so that a later change of default leaves this view as it was.
        "settings": study.settings.model_dump(mode="json"),
        "table": {
            "variables": table.variables,
            "labels": table.labels,
            "percentages": table.percentages,
            "counts": table.counts,  # a missing cell becomes null
        },
    }
    return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)


def looks_like_study(data: bytes) -> bool:
    return _unmarked(data[:64]).lstrip().startswith(b"{") and FORMAT.encode() in data


def decode(data: bytes) -> Study:
    try:
        document = orjson.loads(_unmarked(data))
    except orjson.JSONDecodeError as error:
        raise InputError(
            f"The study file is damaged or cut short, at line {error.lineno}, column {error.colno}."
        ) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("This is not a CA Explorer study file.")
    if document.get("version") != VERSION:
        raise InputError(
            f"The study file has format version {str(document.get('version'))[:20]}, and this "
            f"release reads version {VERSION}. Upgrade CA Explorer to open it."
        )
    stored = validated(_Stored, document, "study file's field")
    cells = stored.table
    table = Table(cells.counts, cells.labels, cells.variables, percentages=cells.percentages)
    if table.counts.size > MAX_TABLE_CELLS:
        raise InputError(f"The study's table has more than the limit of {MAX_TABLE_CELLS:,} cells.")
    return Study(stored.name, table, validate(stored.settings), stored.notes)


def _unmarked(data: bytes) -> bytes:
    """Without the byte-order mark that Windows editors add."""
    return data.removeprefix(b"\xef\xbb\xbf")
