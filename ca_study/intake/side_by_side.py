"""Tables that share only their rows, or only their columns, as the breakdowns of one banner."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np

from ca_core import Table
from ca_core.chance.tails import reciprocal
from ca_core.data.banner import SIZES, Banner
from ca_core.data.dataset import Dataset
from ca_core.errors import name_some
from ca_io.build.breakdowns import as_banner
from ca_io.build.group_bases import one_breakdown
from ca_io.notes import Note, Rank, reader_note
from ca_study.intake.respelling import earlier_spellings, respelt
from ca_study.intake.wave_names import shared_title, unused
from ca_study.names import DEFAULT_VARIABLES
from ca_study.prepare.banner import by_group
from ca_study.prepare.crossing import prepared_dataset
from ca_study.settings import Settings
from ca_study.study import Study

# By variable, kind of base and category, as the reader gives them.
BaseLines: TypeAlias = Mapping[str, dict[str, dict[str, float]]]

_MOST_ANSWERS = 0.75  # of each table's must be in all of them
_MOST_APART = 0.06  # the share of the answers that one breakdown may have elsewhere


def side_by_side(studies: Sequence[Study], lines: Mapping[int, BaseLines]) -> Study | None:
    """None unless they are such tables. `lines` are by position, for those that were just read."""
    if not all(_is_plain_table(x.dataset) for x in studies):
        return None
    datasets = [prepared_dataset(x.dataset, x.settings) for x in studies]
    datasets[1:] = [respelt(x, earlier_spellings(x, datasets[:1])) for x in datasets[1:]]
    tables = [x.table for x in datasets if isinstance(x.table, Table)]
    way = next((way for way in (1, 0) if _differ_along(tables, way)), None)
    if way is None or any(
        x.banner and x.banner.variable != x.table.variables[way] for x in datasets
    ):
        return None
    names: list[str] = []
    for study, table in zip(studies, tables, strict=True):
        own = table.variables[way]
        is_named = own not in DEFAULT_VARIABLES and sum(own in x.variables for x in tables) == 1
        names.append(unused(own if is_named else study.name, names))
    parts = [_part(x, way, names[k], lines.get(k, {})) for k, x in enumerate(datasets)]
    if len({x.whole for x in parts}) > 1:
        return None

    first = tables[0]
    answers = [x for x in first.labels[1 - way] if all(x in y.labels[1 - way] for y in tables)]
    banner = _joined(parts, first.variables[way] if names[0] != first.variables[way] else "group")
    cells = np.concatenate([x.select(1 - way, answers).counts for x in tables], axis=way)
    labels, variables = [answers, list(banner.labels)], [first.variables[1 - way], banner.variable]
    order = 1 if way else -1
    table = Table(cells, labels[::order], variables[::order], percentages=first.percentages)
    facts = tuple(x for x in datasets[0].annotations if x.variable == variables[0])
    dataset = as_banner(Dataset(table, datasets[0].cells, annotations=facts), banner)
    if any(x.cells == "amounts" and not lines.get(k) for k, x in enumerate(datasets)):
        dataset = replace(dataset, cells="amounts")
        if not are_same_people(dataset):  # more likely, one of them describes the other's rows
            return None

    shared, others = ("rows", "columns")[::order]
    notes = [
        *_notes_by_table(studies),
        reader_note(
            f"The tables share their {shared} but not their {others}, so they were set side by "
            f"side as breakdowns of the same people: {name_some(list(banner.groups), 12)}."
        ),
    ]
    every = dict.fromkeys(x for table in tables for x in table.labels[1 - way])
    if lacking := [x for x in every if x not in answers]:
        notes.append(
            reader_note(f"Left out, as some of the tables lack them: {name_some(lacking)}.")
        )
    if not are_same_people(dataset):
        text = (
            f"The tables' totals for the {shared} differ a good deal, so they may not be of the "
            f"same people. If one only describes the {shared}, add it as annotations instead."
        )
        notes.append(reader_note(text)._replace(rank=Rank.MISLEADING))
    title = shared_title([x.name for x in studies]) or name_some(list(banner.groups), 3)
    return Study(title, dataset, Settings(), tuple(notes))


def are_same_people(dataset: Dataset) -> bool:
    """Whether it is a banner whose breakdowns have nearly the same share of every answer."""
    if not (banner := dataset.banner):
        return False
    cells = np.nan_to_num(by_group(dataset.table, banner))
    cells = cells * banner.equal_weights(cells.sum(axis=0))
    sums = np.array([cells[:, x].sum(axis=1) for x in banner.groups.values()])
    shares = sums * reciprocal(sums.sum(axis=1, keepdims=True))
    return bool(np.abs(shares - shares[0]).sum(axis=1).max() / 2 <= _MOST_APART)


def _is_plain_table(dataset: Dataset) -> bool:
    table = dataset.data
    if not isinstance(table, Table) or len(table.shape) != 2 or dataset.of_words:
        return False
    return dataset.cells != "presence" and not (table.counts < 0).any()


def _differ_along(tables: Sequence[Table], way: int) -> bool:
    """Two breakdowns can both have a group such as Other, but waves share more."""
    answers = set.intersection(*({*x.labels[1 - way]} for x in tables))
    if len(answers) < max(2, *(_MOST_ANSWERS * x.shape[1 - way] for x in tables)):
        return False
    pairs = combinations(({*x.labels[way]} for x in tables), 2)
    return all(len(one & other) < 2 for one, other in pairs)


def _part(dataset: Dataset, way: int, name: str, lines: BaseLines) -> Banner:
    table = dataset.table
    assert isinstance(table, Table)
    if dataset.banner:
        return dataset.banner.of(table.labels[way])
    known = lines.get(table.variables[way], {})
    if not known and (bases := dataset.bases) and bases.variables == (table.variables[way],):
        known = {"": dict(zip(bases.labels[0], bases.sizes.tolist(), strict=True))}
    part = one_breakdown(table, way, known)
    if not known and dataset.cells in ("weighted", "ticks"):  # whose sums count no people
        part = replace(part, asked=part.asked * np.nan, effective=part.asked * np.nan)
    return replace(part, breakdowns=(name,) * len(part.labels))


def _joined(parts: Sequence[Banner], variable: str) -> Banner:
    """A label that two breakdowns have is told apart by their names."""
    times = Counter(x for part in parts for x in part.labels)
    labels: list[str] = []
    breakdowns: list[str] = []
    for part in parts:
        names = {x: unused(x, breakdowns) for x in part.groups}
        for label, name in zip(part.labels, part.breakdowns, strict=True):
            labels.append(unused(f"{names[name]} / {label}" if times[label] > 1 else label, labels))
            breakdowns.append(names[name])
    sizes: dict[str, Any] = {x: np.concatenate([getattr(y, x) for y in parts]) for x in SIZES}
    return replace(
        parts[0],
        variable=variable,
        labels=tuple(labels),
        breakdowns=tuple(breakdowns),
        rounding=max(x.rounding for x in parts),
        one_answer=all(x.one_answer for x in parts),
        **sizes,
    )


def _notes_by_table(studies: Sequence[Study]) -> list[Note]:
    return [
        note._replace(
            text=f"{study.name}: {note.text}",
            offers=tuple(x._replace(file=k) for x in note.offers),
        )
        for k, study in enumerate(studies)
        for note in study.notes
    ]
