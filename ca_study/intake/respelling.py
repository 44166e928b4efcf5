"""Gives a new wave's labels the spelling of the earlier waves, where only that differs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ca_core import Table
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_core.errors import name_some
from ca_core.types import Labels
from ca_io.notes import Note, NoteKind, Offer, Target
from ca_study.names import point_key
from ca_study.prepare.spellings import matching_spellings, plain_spelling

_MOST_NAMED = 4

# By variable, the earlier spelling of each label that has one
Spellings = dict[str, dict[str, str]]


def earlier_spellings(wave: Dataset, earlier: Sequence[Dataset]) -> Spellings:
    """A label is matched only with one that its wave lacks, and only if there is no other."""
    if not earlier:
        return {}
    known: dict[str, set[str]] = {}
    for other in earlier:
        for name, labels in _ways_like(other, wave).items():
            known.setdefault(name, set()).update(labels)
    found = {name: matching_spellings(x, known.get(name, set())) for name, x in _ways(wave).items()}
    return {name: matches for name, matches in found.items() if matches}


def _ways(dataset: Dataset) -> dict[str, Labels]:
    """Without the boxes of tick-all questions, whose labels say what a tick is."""
    data = dataset.data
    boxes = {x for ticks in data.ticks for x in ticks.variables} if isinstance(data, Cases) else ()
    return {x: y for x, y in zip(data.variables, data.labels, strict=True) if x not in boxes}


def _ways_like(other: Dataset, wave: Dataset) -> dict[str, Labels]:
    """The other's labels under the wave's variables. A table can lie the other way round."""
    own, theirs = wave.table.labels, other.table.labels
    if own != theirs and _shared(own, theirs[::-1]) > _shared(own, theirs):
        theirs = theirs[::-1]
    return _ways(other) | dict(zip(wave.table.variables, theirs, strict=True))


def _shared(first: Sequence[Labels], second: Sequence[Labels]) -> int:
    pairs = zip(first, second, strict=True)
    return sum(len({*map(plain_spelling, x)} & {*map(plain_spelling, y)}) for x, y in pairs)


def respelt(dataset: Dataset, spellings: Mapping[str, Mapping[str, str]]) -> Dataset:
    """With its bases, annotations and display names under the same spellings."""

    def spelt(variable: str, labels: Labels) -> Labels:
        return tuple(spellings.get(variable, {}).get(label, label) for label in labels)

    data, bases = dataset.data, dataset.bases
    labels = tuple(map(spelt, data.variables, data.labels))
    if isinstance(data, Table):
        data = Table(data.counts, labels, data.variables, percentages=data.percentages)
    elif isinstance(data, SparseTable):
        data = SparseTable(data.matrix, labels, data.variables)
    else:
        data = replace(data, labels=labels)
    if banner := dataset.banner:
        banner = replace(banner, labels=spelt(banner.variable, banner.labels))
    keys = {
        point_key(variable, label): point_key(variable, earlier)
        for variable, matches in spellings.items()
        for label, earlier in matches.items()
    }
    return replace(
        dataset,
        data=data,
        banner=banner,
        bases=bases and replace(bases, labels=tuple(map(spelt, bases.variables, bases.labels))),
        annotations=tuple(
            replace(x, labels=spelt(x.variable, x.labels)) for x in dataset.annotations
        ),
        names={keys.get(key, key): name for key, name in dataset.names.items()},
    )


def respelling_note(wave: str, spellings: Spellings, file: int) -> Note:
    pairs = [f"“{x}” as “{y}”" for matches in spellings.values() for x, y in matches.items()]
    text = f"{wave}: read {name_some(pairs, _MOST_NAMED)}, to match the earlier spelling."
    undo = Offer("Keep them apart", {"match_labels": False}, Target.READING, file)
    return Note(text, (undo,), kind=NoteKind.READING)
