"""The whole of an analysis for Python callers, exactly as the page computes it."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack, cast

from ca_api.keywords import SettingKeywords
from ca_api.lazy_dict import LazyDict
from ca_api.results import Results
from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_io.api import read_options
from ca_io.doubts import doubt_warning
from ca_io.formats.sources import load_bytes, name_of
from ca_io.notes import Note, NoteKind
from ca_io.reader.fact_sheets import frame_sheet
from ca_io.reader.frames import is_frame, read_frame
from ca_study.intake.annotating import AnnotatedDataset, annotate
from ca_study.intake.loading import File, annotated_by, load
from ca_study.intake.text_choices import (
    names_groups,
    needs_cases,
    require_method_for_words,
    text_settings,
)
from ca_study.methods import method_named, method_of, opening_method
from ca_study.prepare.design import design_columns
from ca_study.prepare.tastings import with_ideal_supplementary
from ca_study.run import all_notes, run
from ca_study.settings import validate
from ca_study.study import Study
from ca_study.unused_settings import with_unused_noted

if TYPE_CHECKING:
    import pandas as pd


def analyse(
    table: "Table | Dataset | pd.DataFrame",
    *,
    annotations: "str | Path | pd.DataFrame | None" = None,
    **settings: Unpack[SettingKeywords],
) -> Results:
    """Analyse a table as the page and the command line do.

    Parameters
    ----------
    table : Table, pandas.DataFrame, or what `read_dataset` returns
        A frame of counts is a table. A frame of answers, or any frame with `method="mca"`, has a
        case in each row. With more than three questions, its default method is "mca".
    annotations : str, Path or pandas.DataFrame, optional
        Facts about the rows or the columns, matched by the labels in the index or the first
        column. Labels that do not match are named in the notes. See docs/how-to/annotations.md.
    **settings
        Any setting, such as `method`, `beta` or `left_out`. See docs/reference/settings.md.
        `text="why", variables=["region"]` maps the words of that column by region.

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
    given: dict[str, Any] = dict(settings)
    if text := given.get("text"):
        require_method_for_words(given)
    groups = given.get("variables") or ()
    groups = [groups] if isinstance(groups, str) else groups
    read: tuple[Note, ...] = ()
    if is_frame(table) and (text or len(groups) == 1) and method_named(given).ways:
        table, given, read = _words_of_frame(table, given, groups)
    elif isinstance(table, Dataset) and (text or names_groups(table, groups)):
        table, chosen = text_settings(table, text, groups)
        given = chosen | {name: x for name, x in given.items() if name not in ("text", "variables")}
    elif text:
        raise InputError("A table holds no texts. Give a data frame, or what read_dataset returns.")
    if "variables" in given:
        given = {method_named(given).variables_setting: given.pop("variables")} | given
    if is_frame(table):
        table, given, read = _from_frame(table, given)
    table = cast(Table | Dataset, table)
    if annotations is not None:
        table, said = _annotated(Dataset.of(table), annotations)
        read += said
    chosen_settings = validate(given)
    if isinstance(table, Dataset) and "supplementary" not in given:
        chosen_settings = with_ideal_supplementary(table, chosen_settings)
    analysis = with_unused_noted(run(table, chosen_settings), given)
    tables = analysis.tables
    results = Results(
        method=analysis.settings.method,
        summary=dict(analysis.summary),
        tables=LazyDict(tables, lambda name: tables[name].to_frame()),
        notes=tuple(note.text for note in (*read, *all_notes(analysis))),
        reading=tuple(f"{part.heading}: {part.text}" for part in analysis.reading),
    )
    study = Study("", Dataset.of(table), analysis.settings, read)
    vars(results).update(_analysis=analysis, _study=study)
    return results


def _words_of_frame(
    frame: "pd.DataFrame", settings: dict[str, Any], groups: Sequence[str]
) -> tuple[Dataset, dict[str, Any], tuple[Note, ...]]:
    rest = {name: x for name, x in settings.items() if name not in ("text", "variables")}
    given = validate(rest)
    if given.pooled_by in set(map(str, frame.columns)):
        groups = [str(given.pooled_by)]
    options = {"text": settings.get("text"), "variables": groups or None}
    options["survey"] = needs_cases(rest) if options["text"] else False
    dataset, notes, _ = read_frame(
        frame, as_cases=False, weight=given.weight, named=design_columns(given), reading=options
    )
    return dataset, rest, tuple(notes)


def _from_frame(
    frame: "pd.DataFrame", settings: dict[str, Any]
) -> tuple[Dataset, dict[str, Any], tuple[Note, ...]]:
    """With the notes on how it was read. A guess that changes the numbers is a warning too."""
    given = validate(settings)
    as_cases = not method_of(given).ways or given.questions is not None or bool(given.crossed)
    design = design_columns(given)
    named = {*(given.questions or ()), *given.supplementary_variables, *given.crossed, *design}
    dataset, notes, is_survey = read_frame(
        frame, as_cases=as_cases or bool(design), weight=given.weight, named=named
    )
    if is_survey and not given.crossed:
        settings = {"method": opening_method(is_survey=True)} | settings
    if given.crossed or not method_named(settings).ways:
        notes = [note for note in notes if note.kind is not NoteKind.CROSSING]
    for note in notes:
        if note.undo:
            warnings.warn(note.text, stacklevel=3)
    return dataset, settings, tuple(notes)


def _annotated(dataset: Dataset, given: "str | Path | pd.DataFrame") -> AnnotatedDataset:
    if isinstance(given, str | Path):
        return annotated_by(
            dataset, File(Path(given).name, load_bytes(Path(given)), read_options({}))
        )
    return annotate(dataset, [frame_sheet(given)], "the data frame")


def read_dataset(path: str | Path, **options: Any) -> Dataset:
    """Read all that a file holds: its cases and weights, annotations, and what a cell means.

    `read_table` keeps only the crossed table. Give this result to `analyse` to cross any
    variables of a survey without reading it again.

    Parameters
    ----------
    path : str or Path
        Any file or folder that the page takes, a study file included.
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
    study, parsed, *_ = load([File(name_of(file), load_bytes(file), read_options(options))])
    if not parsed and (
        options.get("text") or names_groups(study.dataset, options.get("variables") or ())
    ):
        dataset, chosen = text_settings(
            study.dataset, options.get("text"), options.get("variables") or ()
        )
        study = replace(study, dataset=replace(dataset, **chosen))
    for note in (*(doubt_warning(x) for x in parsed if not x.sure), *study.file_notes):
        warnings.warn(note, stacklevel=2)
    return study.dataset
