"""Puts numbers for people's labels, so that neither their order nor a text gives them away."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from hashlib import sha256
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from ca_core import Table
from ca_core.data.annotations import Annotation
from ca_core.data.bases import Bases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.types import Array, Labels
from ca_study.settings import USES, Settings, changed, validate
from ca_study.settings.steps import Refers
from ca_study.sharing.people import are_named_as_people, folded

Numbers: TypeAlias = Mapping[str, Mapping[str, str]]  # by variable and label, in rising order

_WORD = re.compile(r"[^\W\d_]+|\d+")


def numbers_for(dataset: Dataset, variables: Collection[str]) -> Numbers:
    """Numbers the lines by what they hold. One who is both a row and a column has one number."""
    table = dataset.table
    ways = {name: way for way, name in enumerate(table.variables) if name in variables}
    keys: dict[str, list[Any]] = {}
    for name, way in ways.items():
        facts = [x.of(table.labels[way]) for x in dataset.annotations if x.variable == name]
        for k, (label, (places, cells)) in enumerate(
            zip(table.labels[way], _lines(table, way), strict=True)
        ):
            content = places.tobytes() + cells.tobytes()
            if len(ways) > 1:  # the order of its cells is that of other people
                content = np.sort(cells).tobytes()
            about = [str(column.values[k]) for x in facts for column in x.columns]
            keys.setdefault(label, []).append((_hashed(content), about))
    # Lines that are alike in all of that must not stay in the file's order either.
    order = sorted(keys, key=lambda label: (keys[label], _hashed(label.encode())))
    held = {name: set(table.labels[way]) for name, way in ways.items()}
    are_shared = len(order) < sum(map(len, held.values()))
    numbers = {}
    for name, own in held.items():
        counted = order if are_shared else [x for x in order if x in own]
        numbers[name] = {x: str(k) for k, x in enumerate(counted, 1) if x in own}
    return numbers


def _lines(table: AnyTable, way: int) -> Iterator[tuple[Array, Array]]:
    """For each category, the places and the values of the cells that are stored."""
    if isinstance(table, SparseTable):
        matrix = (table.matrix.tocsc() if way else table.matrix.tocsr()).sorted_indices()
        for start, end in pairwise(matrix.indptr):
            yield matrix.indices[start:end], matrix.data[start:end]
        return
    for cells in np.moveaxis(table.counts, way, 0):
        yield np.arange(cells.size), cells.ravel()


def _hashed(data: bytes) -> bytes:
    return sha256(data).digest()


def renumbered(dataset: Dataset, numbers: Numbers) -> Dataset:
    """With its lines, their annotations and their bases in the order of the numbers."""

    def in_order(variable: str, labels: Labels) -> Labels:
        if variable not in numbers:
            return labels
        held = set(labels)
        return tuple(x for x in numbers[variable] if x in held)

    def new(variable: str, labels: Labels) -> Labels:
        return tuple(map(numbers[variable].__getitem__, labels)) if variable in numbers else labels

    table = dataset.table
    for way, variable in enumerate(table.variables):
        table = table.select(way, in_order(variable, table.labels[way]))
    labels = tuple(map(new, table.variables, table.labels))
    data: AnyTable
    if isinstance(table, SparseTable):
        data = SparseTable(table.matrix, labels, table.variables)
    else:
        data = Table(table.counts, labels, table.variables, percentages=table.percentages)
    ordered = (x.of(in_order(x.variable, x.labels)) for x in dataset.annotations)
    annotations = tuple(replace(x, labels=new(x.variable, x.labels)) for x in ordered)
    if bases := dataset.bases:
        bases = _bases_of(bases, tuple(map(in_order, bases.variables, bases.labels)))
        bases = replace(bases, labels=tuple(map(new, bases.variables, bases.labels)))
    if banner := dataset.banner:
        banner = banner.of(in_order(banner.variable, banner.labels))
        dataset = replace(
            dataset, banner=replace(banner, labels=new(banner.variable, banner.labels))
        )
    if pooling := dataset.pooling:
        groups = in_order(pooling.variable, dataset.ways[pooling.variable])
        sizes = [pooling.sizes.get(x, 0) for x in groups]
        pooling = replace(
            pooling, sizes=dict(zip(new(pooling.variable, groups), sizes, strict=True))
        )
    if (kept := dataset.retained) and (tested := kept.table):
        old = list(map(in_order, tested.variables, tested.labels))
        at = np.ix_(*([*map(x.index, y)] for x, y in zip(tested.labels, old, strict=True)))
        cells = None if tested.cell_p_values is None else tested.cell_p_values[at]
        rows, columns = map(new, tested.variables, old)
        tested = replace(tested, labels=(rows, columns), cell_p_values=cells)
        dataset = replace(dataset, retained=replace(kept, table=tested))
    if (kept := dataset.retained) and (letters := kept.letters):
        letters = letters.of(*map(in_order, letters.variables, letters.labels))
        rows, columns = map(new, letters.variables, letters.labels)
        letters = replace(letters, labels=(rows, columns))
        dataset = replace(dataset, retained=replace(kept, letters=letters))
    return replace(dataset, data=data, annotations=annotations, bases=bases, pooling=pooling)


def _bases_of(bases: Bases, labels: tuple[Labels, ...]) -> Bases:
    positions = [{x: k for k, x in enumerate(own)} for own in bases.labels]
    places = [[at[x] for x in own] for at, own in zip(positions, labels, strict=True)]
    return replace(bases, labels=labels, sizes=bases.sizes[np.ix_(*places)])


def naming_test(people: Collection[str], public: Iterable[str]) -> Callable[[str], bool]:
    """Whether a text has one of these labels, or a word of one, such as a given name.

    A word that most of them have, as "Patient", or that a `public` label has, names nobody.
    """
    spelt = {_words(x) for x in people}
    counts = Counter(word for words in spelt for word in set(words))
    common = {word for x in public for word in _words(x)}
    common.update(word for word, count in counts.items() if count > max(2, len(spelt) / 2))
    telling = {word for word in counts if len(word) > (3 if word.isdigit() else 1)} - common
    wholes = [f" {' '.join(x)} " for x in spelt if len(x) > 1]
    # Scripts without spaces run a name into its sentence.
    unspaced = [word for word in telling if word[0] >= "\u0e00"]

    def names_someone(text: str) -> bool:
        words = _words(text)
        line = f" {' '.join(words)} "
        return not telling.isdisjoint(words) or any(x in line for x in (*wholes, *unspaced))

    return names_someone


def _words(text: str) -> tuple[str, ...]:
    return tuple(_WORD.findall(folded(text)))


def with_levels_numbered(dataset: Dataset, names_someone: Callable[[str], bool]) -> Dataset:
    """Where an annotation's texts name people, they become "Owner 1", "Owner 2" and so on."""

    def numbered(column: Annotation) -> Annotation:
        if column.is_numeric or not (
            any(map(names_someone, column.levels)) or are_named_as_people("", column.levels)
        ):
            return column
        as_they_come = dict.fromkeys(filter(None, column.values))
        new = {text: f"{column.name} {k}" for k, text in enumerate(as_they_come, 1)}
        return Annotation(column.name, tuple(new.get(text, "") for text in column.values))

    annotations = (replace(x, columns=tuple(map(numbered, x.columns))) for x in dataset.annotations)
    return replace(dataset, annotations=tuple(annotations))


def without_people(settings: Settings, names_someone: Callable[[str], bool]) -> Settings:
    """Without the user's texts that name someone, and with no list in the file's order."""
    kept = changed(settings)
    groups = {x: f"Group {k}" for k, x in enumerate(settings.groups, 1) if names_someone(x)}
    for name in ("groups", "group_colours"):
        kept[name] = {groups.get(x, x): y for x, y in kept.get(name, {}).items()}
    for name, value in kept.items():
        use = USES[name]
        if use.own_text and name != "groups":
            value = _without_texts(value, names_someone)
        if use.refers_to is Refers.POINTS:
            value = _sorted(value)
        elif use.refers_to in (Refers.POINTS_BY_GROUP, Refers.LABELS_BY_VARIABLE):
            value = {key: _sorted(x) for key, x in value.items()}
        kept[name] = value
    return validate(kept)


def _without_texts(value: Any, names_someone: Callable[[str], bool]) -> Any:
    """Of a text, a list of them, texts by key, the keys of lists, or lists of named axis ends."""
    if isinstance(value, str):
        return "" if names_someone(value) else value
    if isinstance(value, list):
        return [x for x in value if not names_someone(x["text"] if isinstance(x, dict) else x)]
    kept = {}
    for key, x in value.items():
        if isinstance(x, list) and all(isinstance(name, str) for name in x):
            kept[key] = [] if names_someone(key) else x
        else:
            kept[key] = _without_texts(x, names_someone)
    return {key: x for key, x in kept.items() if x}


def _sorted(points: Any) -> Any:
    """Points in a list or as keys, or axis ends with their points' scores."""
    if isinstance(points, dict):
        return dict(sorted(points.items()))
    if not isinstance(points, list):
        return points
    if all(isinstance(x, dict) for x in points):
        return [end | {"scores": _sorted(end.get("scores", {}))} for end in points]
    return sorted(points)
