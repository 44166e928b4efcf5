"""Labels that differ only in case or spacing."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ca_core import Table
from ca_core.errors import name_some
from ca_io.log import ReadLog
from ca_io.notes import Note, NoteKind, reader_note
from ca_io.options import Overrides

MOST_LABELS_COMPARED = 2_000


def look_alikes(labels: Sequence[str]) -> list[list[int]]:
    """The positions of each group of labels that a person would take for one."""
    groups = defaultdict(list)
    for k, label in enumerate(labels):
        plain = unicodedata.normalize("NFKC", label).casefold().rstrip(".,;")
        groups[plain.replace(" ", "")].append(k)
    return [group for group in groups.values() if len(group) > 1]


def offer_to_merge(variable: str, labels: Sequence[str], kind: NoteKind) -> list[Note]:
    groups = look_alikes(labels) if len(labels) <= MOST_LABELS_COMPARED else []
    if not groups:
        return []
    alike = name_some([labels[k] for k in groups[0]])
    text = f"In {variable}, {alike} look like one category, but were kept apart."
    if len(groups) > 1:
        text += f" So were the spellings of {name_some([labels[x[0]] for x in groups[1:]])}."
    return [reader_note(text, "Merge them", {"merge_labels": True}, kind=kind)]


def note_merged(variable: str, labels: Sequence[str], log: ReadLog) -> None:
    log.note(
        f"In {variable}, other spellings were merged into {name_some(labels)}.",
        "Keep them apart",
        merge_labels=False,
    )


def merged_table(table: Table, given: Overrides, log: ReadLog) -> Table:
    """Add up a cross-table's look-alikes if that was asked for, and else offer to."""
    if not given.merge_labels:
        for variable, labels in zip(table.variables, table.labels, strict=True):
            log.notes += offer_to_merge(variable, labels, NoteKind.READING)
        return table
    for way, variable in enumerate(table.variables):
        labels = table.labels[way]
        if not (groups := look_alikes(labels)):
            continue
        counts = np.moveaxis(table.counts, way, 0).copy()
        for group in groups:
            counts[group[0]] = counts[group].sum(axis=0)
        note_merged(variable, [labels[group[0]] for group in groups], log)
        gone = {k for group in groups for k in group[1:]}
        summed = np.moveaxis(counts, 0, way)
        table = Table(summed, table.labels, table.variables, percentages=table.percentages)
        table = table.select(way, [label for k, label in enumerate(labels) if k not in gone])
    return table
