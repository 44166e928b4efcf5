"""From one file or several to a study, for the page and the command line alike."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ca_core import InputError
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import require_dense
from ca_core.progress import part_of
from ca_core.types import Progress
from ca_io.formats.content import PIECE_BYTES, Content, Streamed
from ca_io.formats.file_sets import is_zip
from ca_io.notes import Note, reader_note
from ca_io.reader import ParsedFile, ReadError, ReadOptions, read_file
from ca_io.reader.document_files import document_files
from ca_io.reader.fact_sheets import fact_sheets
from ca_study.intake.annotating import AnnotatedDataset, annotate
from ca_study.intake.side_by_side import side_by_side
from ca_study.intake.stacking import require_wave_count, stack
from ca_study.intake.wave_names import stem_of
from ca_study.methods import opening_method
from ca_study.prepare.tastings import with_ideal_supplementary
from ca_study.prepare.wave_mismatches import stranger_among
from ca_study.settings import Settings
from ca_study.storage import study_file
from ca_study.study import Study

_SHARE_OF_SPLITTING = 0.7


class File(NamedTuple):
    name: str
    data: Content
    options: ReadOptions


class Loaded(NamedTuple):
    study: Study
    parsed: tuple[ParsedFile, ...]  # none for a study file
    extended: Study | None = None  # the first study file among several files, as it was saved
    matching: tuple[Note, ...] = ()  # as in `Stacked`


class FileError(InputError):
    """The file at `position` could not be read. `offers` are as in a `ReadError`."""

    def __init__(self, name: str, position: int, cause: InputError) -> None:
        super().__init__(str(cause) if name in str(cause) else f"{name}: {cause}")
        self.position = position
        self.cell = cause.cell if isinstance(cause, ReadError) else None
        self.offers = cause.offers if isinstance(cause, ReadError) else ()


class UnrelatedFile(InputError):
    """The file at `position` was read, but is about something else than the other waves."""

    def __init__(self, message: str, position: int) -> None:
        super().__init__(message)
        self.position = position


def load(
    files: Sequence[File],
    *,
    as_sources: bool = False,
    design: Sequence[str] = (),
    as_cases: bool = False,
    progress: Progress | None = None,
) -> Loaded:
    """Several files become the waves of one study, or one banner. See `stack` for `as_sources`.

    `design` names the columns of clusters and strata. They are kept though they look like ids, and
    make each line a case. With `as_cases`, so is each line of a file of texts.
    """
    require_wave_count(len(files))
    if len(files) == 1 and study_file.looks_like_study(files[0].data):
        return Loaded(study_file.decode(files[0].data), ())
    studies, all_parsed, report = [], [], part_of(progress)
    extended, base_lines = None, {}
    for position, file in enumerate(files):
        report(position / len(files))
        own_report = part_of(report, position / len(files), (position + 1) / len(files))
        data = _reporting(file.data, own_report)
        try:
            if study_file.looks_like_study(file.data):
                studies.append(study_file.decode(file.data))
                extended = extended or studies[-1]
                continue
            given = _as_a_wave(file) if len(files) > 1 else file.options
            parsed = read_file(data, given, name=file.name, progress=own_report)
            if parsed.options.text and (as_cases or len(files) > 1):
                read = {"text": parsed.options.text, "variables": parsed.options.variables}
                given = given.model_copy(update={**read, "survey": True})
                if parsed.dataset.corpus:
                    parsed = read_file(data, given, name=file.name)
            if options := _for_design(design, given, parsed, is_wave=len(files) > 1):
                parsed = read_file(data, options, name=file.name)
        except InputError as error:
            raise FileError(file.name, position, error) from None
        all_parsed.append(parsed)
        base_lines[position] = parsed.base_lines
        is_one_of_sheets = any(x.data == file.data and x.options != file.options for x in files)
        name = (is_one_of_sheets and parsed.options.sheet) or stem_of(file.name) or "table"
        settings = Settings(method=opening_method(is_survey=parsed.is_survey and len(files) == 1))
        settings = with_ideal_supplementary(parsed.dataset, settings)
        studies.append(Study(name, parsed.dataset, settings, parsed.notes))
    if len(studies) == 1:
        return _with_own_facts(Loaded(studies[0], tuple(all_parsed)))
    if banner := side_by_side(studies, base_lines):
        return Loaded(banner, tuple(all_parsed), extended)
    as_spelt = [k for k, file in enumerate(files) if not file.options.match_labels]
    study, matching = stack(studies, as_sources=as_sources, as_spelt=as_spelt)
    study = replace(study, settings=with_ideal_supplementary(study.dataset, study.settings))
    return Loaded(study, tuple(all_parsed), extended, matching)


def _as_a_wave(file: File) -> ReadOptions:
    """Among tables, a file that could be either is a table too."""
    documents = document_files(file.data, file.options, file.name)
    if documents is None:
        return file.options
    if not documents.doubt:
        raise ReadError(f"{file.name} holds prose, so it cannot be a wave. Open it on its own.")
    return file.options.model_copy(update={"documents": "none"})


def _with_own_facts(loaded: Loaded) -> Loaded:
    """A table that came among documents and cannot be joined to them is only noted."""
    for name, data in loaded.parsed[0].fact_files:
        try:
            loaded = with_annotations(loaded, [File(name, data, ReadOptions())])
        except InputError as error:
            notes = (*loaded.study.notes, reader_note(f"{name} was left out. {error}"))
            loaded = loaded._replace(study=replace(loaded.study, notes=notes))
    return loaded


def require_waves_of_one_study(loaded: Loaded, files: Sequence[File]) -> None:
    """Names the file of a wave that has other rows or other columns than the rest."""
    if len(files) < 2 or loaded.study.dataset.text or loaded.study.dataset.banner:
        return
    waves = require_dense(loaded.study.table)
    # Crossed cases have 0 for a label that their wave lacks.
    present = waves.counts > 0 if loaded.study.has_cases else ~np.isnan(waves.counts)
    if stranger := stranger_among(waves, present):
        # Only the first file can hold several waves.
        position = max(stranger.position - waves.shape[2] + len(files), 0)
        file = files[position]
        name = f"{file.name}, sheet {file.options.sheet}," if file.options.sheet else file.name
        raise UnrelatedFile(f"{name} does not fit the other waves: {stranger.cause}.", position)


def _for_design(
    design: Sequence[str], given: ReadOptions, read: ParsedFile, *, is_wave: bool
) -> ReadOptions | None:
    """The options to read a file again with, if it lost these columns or was not read as cases."""
    cases, is_cases = read.dataset.data, read.options.shape == "cases"
    kept: Sequence[str] = ()
    if isinstance(cases, Cases):  # stacked waves keep no numbers
        kept = cases.variables + cases.number_names * (is_cases and not is_wave)
    found = [name for name in design if name in read.columns]
    lost = [name for name in found if name not in kept]
    if not found or (not lost and (is_cases or given.shape)):
        return None
    roles = dict.fromkeys(lost, "variable") | given.column_roles
    change: dict[str, Any] = {"column_roles": roles, "shape": given.shape or "cases"}
    if is_cases:  # these columns make no survey of a file that was none
        change["survey"] = read.options.survey
    return given.model_copy(update=change)


def _reporting(data: Content, report: Progress) -> Content:
    """Going through a large file's pieces is most of the work of reading it."""
    if not isinstance(data, Streamed) or is_zip(data.start):
        return data

    def pieces() -> Iterator[bytes]:
        for k, piece in enumerate(data.pieces()):
            report(_SHARE_OF_SPLITTING * k * PIECE_BYTES / data.size)
            yield piece

    return replace(data, pieces=pieces)


def with_annotations(loaded: Loaded, files: Sequence[File]) -> Loaded:
    """Each file has facts about the rows or the columns, which are matched by their labels."""
    for file in files:
        dataset, notes = annotated_by(loaded.study.dataset, file)
        study = replace(loaded.study, dataset=dataset, notes=(*loaded.study.notes, *notes))
        loaded = loaded._replace(study=study)
    return loaded


def annotated_by(dataset: Dataset, file: File) -> AnnotatedDataset:
    try:
        sheets = fact_sheets(file.data, file.options, file.name)
    except InputError as error:
        raise InputError(f"{file.name} cannot be read as annotations. {error}") from None
    return annotate(dataset, sheets, file.name)
