"""Tells whether a file that was just sent holds annotations, a wave, or a table of its own."""

from collections.abc import Sequence
from contextlib import suppress

from ca_core import InputError
from ca_core.data.dataset import Dataset
from ca_io.reader.fact_sheets import FactSheet, fact_sheets
from ca_study.intake.annotating import Match, best_match, is_about
from ca_study.intake.loading import File, load
from ca_study.storage import study_file

# Looking costs a second reading, and a sheet of facts is seldom larger.
_MOST_BYTES = 8 * 2**20


def _sheets(file: File) -> list[FactSheet]:
    if len(file.data) <= _MOST_BYTES and not study_file.looks_like_study(file.data):
        with suppress(InputError):
            return fact_sheets(file.data, file.options, file.name)
    return []


def facts_about(dataset: Dataset, file: File) -> Match | None:
    """How the file matches the dataset, if it has facts about its labels and is no wave."""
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
