"""What a file that was just given is for: annotations, a wave, an update or a table of its own."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_io.reader.document_files import document_files
from ca_io.reader.fact_sheets import FactSheet, fact_sheets, plain_text
from ca_study.intake.annotating import Match, best_match, is_about, may_be_about, may_be_chance
from ca_study.intake.carry_over import is_update
from ca_study.intake.loading import File, Loaded, load, with_annotations
from ca_study.intake.orders import LoadOrder, annotation_files, earlier_waves, files_of
from ca_study.intake.side_by_side import are_same_people
from ca_study.intake.stacking import MAX_WAVES, wave_variable
from ca_study.intake.wave_names import stem_of
from ca_study.names.study_name import NO_NAMES, PASTED
from ca_study.storage import study_file
from ca_study.storage.opening import Opened
from ca_study.storage.origin import FilePart
from ca_study.storage.repository import Repository

# Looking costs a second reading, and a sheet of facts is seldom larger.
_MOST_BYTES, _MOST_BYTES_SCREENED = 8 * 2**20, 30_000
_MOST_BYTES_OF_A_BANNER, _MOST_GROUPS = 100_000, 20
_LONGEST_NAME = 290  # a part's name has up to 300 characters


class Alternative(NamedTuple):
    """Another use of the same files."""

    label: str
    parts: Sequence[FilePart]
    annotations: Sequence[FilePart] = ()


class Purpose(NamedTuple):
    """An order in which each file has its role, what to say of that, and the other choices."""

    order: LoadOrder
    notice: str = ""
    alternatives: Sequence[Alternative] = ()


def _sheets(file: File) -> list[FactSheet]:
    if len(file.data) <= _MOST_BYTES and not study_file.looks_like_study(file.data):
        with suppress(InputError):
            if not document_files(file.data, file.options, file.name):
                return fact_sheets(file.data, file.options, file.name)
    return []


def facts_about(dataset: Dataset, file: File) -> Match | None:
    """How the file matches the dataset, if it has facts about its labels and is no wave."""
    if len(file.data) <= _MOST_BYTES_SCREENED:
        with suppress(InputError):
            text = plain_text(file.data, file.options, file.name)
            if text and not may_be_about(text, dataset):
                return None
    match = best_match(dataset, _sheets(file))
    return match if is_about(match, dataset) else None


def annotations_among(files: Sequence[File]) -> int | None:
    """Of files that came together, the one that describes the others: the smallest, if any."""
    for position in sorted(range(len(files)), key=lambda k: len(files[k].data))[:2]:
        sheets = _sheets(files[position])
        if not any(sheet.describes for sheet in sheets):
            continue
        with suppress(InputError):
            dataset = load([files[0 if position else 1]]).study.dataset
            match = best_match(dataset, sheets)
            if match and match.sheet.describes and is_about(match, dataset):
                return position
    return None


def purpose_of(repository: Repository, order: LoadOrder, before: Opened | None) -> Purpose:
    """Finds the annotations among the new files. `before` is the study on show."""
    parts = order.parts
    if order.unsorted > 1 and not order.second:
        position = annotations_among(files_of(repository, parts))
        if position is None:
            return Purpose(order)
        tables = [*parts[:position], *parts[position + 1 :]]
        as_wave = Alternative("It is a wave", parts)
        return _as_annotations(order, tables, order.annotations or [], parts[position], as_wave)
    is_example = before and before.reference.startswith("example:")
    if order.unsorted == 1 and before and (order.second or not is_example):
        return _beside(repository, order, before)
    return Purpose(order)


def _beside(repository: Repository, order: LoadOrder, before: Opened) -> Purpose:
    """One new file, which may describe the table on show."""
    *tables, new = order.parts
    kept = order.annotations or []
    corpus = before.source.study.dataset.corpus
    has_waves = corpus is None or bool(corpus.texts.name)  # a column's texts, and no folder's
    wants_facts = before.study.method.needs_annotations or not has_waves
    match = facts_about(before.dataset, files_of(repository, [new])[0])
    if order.second and not wants_facts and _are_breakdowns(files_of(repository, order.parts)):
        return Purpose(order)
    if not order.second:
        if not match:
            return Purpose(order)
        tables, kept = earlier_waves(repository, before), annotation_files(repository, before)
        # Numbers alone, under the same labels, are as likely to be another table.
        if may_be_chance(match) or not (match.sheet.describes or wants_facts):
            other = Alternative("Use it as annotations of the last table", tables, [*kept, new])
            return Purpose(order, alternatives=[other])
    elif not (match or wants_facts):
        other = Alternative("Use it to describe the rows or columns instead", tables, [*kept, new])
        return Purpose(order, alternatives=[other] if len(tables) == 1 else [])
    as_wave = Alternative("It is a wave", [*tables, new], kept) if has_waves else None
    return _as_annotations(order, tables, kept, new, as_wave)


def _are_breakdowns(files: Sequence[File]) -> bool:
    """Whether they are one question of the same people, by different groups."""
    if any(len(x.data) > _MOST_BYTES_OF_A_BANNER for x in files):
        return False
    with suppress(InputError):
        return are_same_people(load(files).study.dataset)
    return False


def with_other_sheets(repository: Repository, loaded: Loaded, purpose: Purpose) -> Purpose | None:
    """For a new workbook that has a breakdown on each sheet."""
    order, table = purpose.order, loaded.study.dataset.data
    if not (order.unsorted == len(order.parts) == len(loaded.parsed) == 1):
        return None
    (part,), sheets = order.parts, loaded.parsed[0].sheets
    if part.options.get("sheet") or not 1 < len(sheets) <= MAX_WAVES:
        return None
    if not isinstance(table, Table) or len(table.shape) != 2 or min(table.shape) > _MOST_GROUPS:
        return None
    parts = [part.with_options(sheet=name) for name in sheets]
    # Two sheets settle it for most workbooks.
    if not all(_are_breakdowns(files_of(repository, parts[:n])) for n in sorted({2, len(parts)})):
        return None
    alone = Alternative("Only the first sheet", parts[:1])
    notice = f"The {len(parts)} sheets were read as breakdowns of the same people."
    return Purpose(order.model_copy(update={"parts": parts}), notice, [alone])


def _as_annotations(
    order: LoadOrder,
    tables: list[FilePart],
    kept: list[FilePart],
    new: FilePart,
    as_wave: Alternative | None,
) -> Purpose:
    name = new.options.get("sheet") or new.name
    return Purpose(
        order.model_copy(update={"parts": tables, "annotations": [*kept, new]}),
        f"{name} was read as annotations. See Colours and annotations, under View.",
        [*filter(None, [as_wave]), Alternative("It is a table of its own", [new])],
    )


def as_update(
    repository: Repository, loaded: Loaded, purpose: Purpose, before: Opened
) -> tuple[Loaded, Purpose]:
    """A lone table with the labels on show takes their annotations, or could be the next wave."""
    order, earlier = purpose.order, before.source.origin.parts
    is_lone = order.unsorted == len(order.parts) == 1 and bool(loaded.parsed)
    is_open = not (order.annotations or purpose.alternatives)
    if not (is_lone and is_open and is_update(before.study, loaded.study)):
        return loaded, purpose
    (new,) = order.parts
    if new.name == PASTED and (name := _name_to_inherit(before)):
        loaded = loaded._replace(study=replace(loaded.study, name=name))
        # Each new reading names the study after its part, less what looks like a file's ending.
        part = new.model_copy(update={"name": name if stem_of(name) == name else f"{name}.txt"})
        order = order.model_copy(update={"parts": [part]})
    if not earlier:
        return loaded, purpose._replace(order=order)
    facts = annotation_files(repository, before)
    with suppress(InputError):
        loaded = with_annotations(loaded, files_of(repository, facts))
        order = order.model_copy(update={"annotations": facts})
    if loaded.study.dataset.corpus:  # documents make no waves
        return loaded, Purpose(order)
    as_wave = Alternative("Add it as a wave instead", [*earlier, new], facts)
    notice = f"{new.name} took the place of the last table."
    return loaded, Purpose(order, notice, [as_wave])


def _name_to_inherit(before: Opened) -> str:
    """For pasted cells that update it. One table is neither the example nor all of its waves."""
    study = before.source.study
    if before.reference.startswith("example:") or study.name in NO_NAMES or wave_variable(study):
        return ""
    return study.name[:_LONGEST_NAME]
