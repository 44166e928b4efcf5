"""The whole of an analysis for Python callers, exactly as the page computes it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ca_core import Table
from ca_core.data.checks import require_table
from ca_study.run import all_notes, note_unused, run
from ca_study.settings import validate

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Results:
    """The same summary, tables and notes as `ca-explorer analyse --json`, and the reading."""

    method: str
    summary: dict[str, Any]
    tables: dict[str, "pd.DataFrame"]
    notes: tuple[str, ...]
    reading: tuple[str, ...]


def analyse(table: Table, **settings: Any) -> Results:
    """Analyse a table, as in `analyse(table, method="taxicab", axes=3)`.

    Raises `ca_core.InputError` for a table or a setting that cannot be used.
    """
    require_table(table)
    analysis = run(table, validate(settings))
    note_unused(analysis, settings)
    return Results(
        method=analysis.settings.method,
        summary=analysis.summary,
        tables={name: result.to_frame() for name, result in analysis.tables.items()},
        notes=tuple(note.text for note in all_notes(analysis)),
        reading=tuple(f"{part.heading}: {part.text}" for part in analysis.reading),
    )
