"""The whole of an analysis for Python callers, exactly as the page computes it."""

import warnings
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, cast

from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_io.api import read_options
from ca_io.formats.sources import load_bytes
from ca_io.reader.fact_sheets import fact_sheets, frame_sheet
from ca_io.reader.frames import is_frame, read_frame
from ca_study.analysis import Analysis
from ca_study.api.lazy_dict import LazyDict
from ca_study.findings.wording import counted
from ca_study.intake.annotating import AnnotatedDataset, annotate
from ca_study.intake.loading import File, load
from ca_study.run import all_notes, run, with_unused_noted
from ca_study.settings import validate

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure


@dataclass(frozen=True)
class Results:
    """The same summary, tables and notes as `ca-explorer analyse --json`, and the reading.

    In a notebook it shows its map and its reading.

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

    # No field, so that results are compared, copied and pickled as plain data.
    _analysis: ClassVar[Analysis[Any] | None] = None

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def figure(self, position: int = 0) -> "Figure":
        """The map as a Plotly figure. Where a view has two maps, `position` 1 is the second."""
        from layouts.exports.notebook import plotly_figure  # loads Dash, which is slow

        if (analysis := self._analysis) is None:
            raise InputError("A copy of results has no map. Call analyse again.")
        maps = [chart for chart in analysis.maps if chart.axis_titles]
        if position not in range(len(maps)):
            raise InputError(
                f"There is no map {position}: these results have {counted(len(maps), 'map')}."
            )
        return plotly_figure(maps[position], analysis.settings)

    def _repr_html_(self) -> str | None:
        from layouts.exports.notebook import as_html

        return as_html(self._analysis, self.notes) if self._analysis else None


def analyse(
    table: "Table | Dataset | pd.DataFrame",
    *,
    annotations: "str | Path | pd.DataFrame | None" = None,
    **settings: Any,
) -> Results:
    """Analyse a table as the page and the command line do.

    Parameters
    ----------
    table : Table, pandas.DataFrame, or what `read_dataset` returns
        A frame of counts is a table. A frame of answers, or any frame with `method="mca"`, has a
        case in each row. With more than three questions, its default method is "mca".
    annotations : str, Path or pandas.DataFrame, optional
        Facts about the rows or the columns, matched by the labels in the index or the first
        column. Labels that do not match are named in the notes. See docs/annotations.md.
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
    if settings.get("method") == "mca" and "variables" in settings:
        settings = {"questions": settings.pop("variables")} | settings
    read: tuple[str, ...] = ()
    if is_frame(table):
        table, settings, read = _from_frame(table, settings)
    table = cast(Table | Dataset, table)
    if annotations is not None:
        table, said = _annotated(Dataset.of(table), annotations)
        read += said
    analysis = with_unused_noted(run(table, validate(settings)), settings)
    tables = analysis.tables
    results = Results(
        method=analysis.settings.method,
        summary=dict(analysis.summary),
        tables=LazyDict(tables, lambda name: tables[name].to_frame()),
        notes=(*read, *(note.text for note in all_notes(analysis))),
        reading=tuple(f"{part.heading}: {part.text}" for part in analysis.reading),
    )
    vars(results)["_analysis"] = analysis
    return results


def _from_frame(
    frame: "pd.DataFrame", settings: dict[str, Any]
) -> tuple[Dataset, dict[str, Any], tuple[str, ...]]:
    """With the notes on how it was read. A guess that changes the numbers is a warning too."""
    given = validate(settings)
    as_cases = given.method == "mca" or given.questions is not None or bool(given.crossed)
    dataset, notes, is_survey = read_frame(frame, as_cases=as_cases, weight=given.weight)
    if is_survey and not given.crossed:
        settings = {"method": "mca"} | settings
    if given.crossed or settings.get("method") == "mca":
        notes = [note for note in notes if not note.crossing]
    for note in notes:
        if note.undo:
            warnings.warn(note.text, stacklevel=3)
    return dataset, settings, tuple(note.text for note in notes)


def _annotated(dataset: Dataset, given: "str | Path | pd.DataFrame") -> AnnotatedDataset:
    if isinstance(given, str | Path):
        file = Path(given)
        sheets = fact_sheets(load_bytes(file), read_options({}), file.name)
        return annotate(dataset, sheets, file.name)
    return annotate(dataset, [frame_sheet(given)], "the data frame")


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
