"""Ways to make a table square whose rows and columns are not quite the same categories."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from ca_core import Table
from ca_core.errors import name_some
from ca_core.types import Labels
from ca_io.notes import Note, Offer, Rank
from ca_study.names import mention_some
from ca_study.settings import Settings

_WORD = re.compile(r"\d+|[^\W\d_]+")

Renaming = tuple[dict[str, str], dict[str, str]]  # of the rows, and of the columns


def mostly_pair(rows: Labels, columns: Labels) -> bool:
    return _are_most(min(len(rows), len(columns)), rows, columns) and _most_pair(rows, columns)


# The list of methods asks at every change of the page.
@lru_cache(maxsize=8)
def _most_pair(rows: Labels, columns: Labels) -> bool:
    return _are_most(len({*rows} & {*columns}), rows, columns) or bool(_by_stem(rows, columns))


def ways_to_square(table: Table, settings: Settings) -> Iterator[Offer]:
    rows, columns = table.labels
    if renaming := _by_stem(rows, columns):
        yield _renaming_offer(table, renaming, settings)
        return
    lone_rows, lone_columns = _lone(table)
    if len(lone_rows) == len(lone_columns) and (
        _shares_most(table) or all(map(_may_abbreviate, lone_rows, lone_columns))
    ):
        renaming = {}, dict(zip(lone_columns, lone_rows, strict=True))
        yield _renaming_offer(table, renaming, settings, " and so on, in their order")
    if not _shares_most(table):
        return
    lone = name_some([*lone_rows, *lone_columns], 3)
    yield Offer(f"Keep {lone}, with no flow the other way", {"fill_in": True})
    left_out = {name: list(labels) for name, labels in settings.left_out.items()}
    for variable, labels in zip(table.variables, (lone_rows, lone_columns), strict=True):
        if labels:
            left_out[variable] = [*left_out.get(variable, ()), *labels]
    yield Offer(f"Leave out {lone}", {"left_out": left_out})


def with_zero_lines(table: Table, notes: list[Note]) -> Table:
    """Nobody left a new party, and nobody joined one that is gone."""
    lone_rows, lone_columns = _lone(table)
    if not (lone_rows or lone_columns) or not _shares_most(table):
        return table
    for way, lone, lack in ((1, lone_columns, "out of"), (0, lone_rows, "into")):
        if lone:
            text = (
                f"The table has no flow {lack} {mention_some(table.variables[way], lone)}, as only "
                f"the {('rows', 'columns')[way]} have that. Flows that can only run one way still "
                "count as asymmetry."
            )
            notes.append(Note(text, (Offer("Undo", {"fill_in": False}),), Rank.MISLEADING))
    counts = np.pad(table.counts, [(0, len(lone_columns)), (0, len(lone_rows))])
    labels = [(*table.rows, *lone_columns), (*table.columns, *lone_rows)]
    return Table(counts, labels, table.variables, percentages=table.percentages)


def _lone(table: Table) -> tuple[list[str], list[str]]:
    rows, columns = map(set, table.labels)
    return [x for x in table.rows if x not in columns], [x for x in table.columns if x not in rows]


def _may_abbreviate(row: str, column: str) -> bool:
    return row[:1].casefold() == column[:1].casefold() or column.strip("()").isdecimal()


def _shares_most(table: Table) -> bool:
    return _are_most(len({*table.rows} & {*table.columns}), *table.labels)


def _are_most(pairs: int, rows: Labels, columns: Labels) -> bool:
    return 2 * pairs > max(len(rows), len(columns))


def _by_stem(rows: Labels, columns: Labels) -> Renaming | None:
    """Pairs "From Red" with "to.red", if that pairs more labels than their spelling does."""
    row_stems, column_stems = _stems(rows), _stems(columns)
    shared = row_stems.keys() & column_stems.keys()
    if len(shared) <= len({*rows} & {*columns}) or not _are_most(len(shared), rows, columns):
        return None
    # Numbers alone pair anything: Site 1 is not Species 1.
    if all(key.isdecimal() for key in shared) and not _say_direction(rows[0], columns[0]):
        return None
    spelt = {key: stem for key, (_, stem) in (column_stems | row_stems).items()}
    first, second = (
        {label: spelt[key] for key, (label, _) in stems.items() if label != spelt[key]}
        for stems in (row_stems, column_stems)
    )
    return first, second


def _say_direction(row: str, column: str) -> bool:
    """As "from 1" and "to 1" do, or "1" and the "X1" that R makes of it."""
    return row.isdecimal() or column.isdecimal() or bool(re.match(r"(?i)from|orig", row))


def _stems(labels: Labels) -> dict[str, tuple[str, str]]:
    """Each label, and it without the words that all begin or end with. Empty if two are alike."""
    found = [list(_WORD.finditer(label)) for label in labels]
    if len(labels) < 2 or not all(found):
        return {}
    words = [[x[0].casefold() for x in own] for own in found]
    spare = min(map(len, words)) - 1
    start = min(_shared_start(words), spare)
    end = min(_shared_start([x[::-1] for x in words]), spare - start)
    stems = {}
    for label, own, plain in zip(labels, found, words, strict=True):
        first = own[start].start() if start else 0
        last = own[-1 - end].end() if end else len(label)
        stems[" ".join(plain[start : len(plain) - end])] = label, label[first:last]
    return stems if len(stems) == len(labels) else {}


def _shared_start(words: Sequence[Sequence[str]]) -> int:
    same = [len(set(column)) == 1 for column in zip(*words, strict=False)]
    return [*same, False].index(False)


def _renaming_offer(
    table: Table, renaming: Renaming, settings: Settings, more: str = " and so on"
) -> Offer:
    """A merged category of one member is that member under another label."""
    merged = {name: dict(groups) for name, groups in settings.merged.items()}
    orders = dict(settings.category_order)
    for variable, names in zip(table.variables, renaming, strict=True):
        if names:
            groups = merged.get(variable, {})
            kept = {name: members for name, members in groups.items() if name not in names}
            merged[variable] = kept | {new: groups.get(old, (old,)) for old, new in names.items()}
        if variable in orders:
            orders[variable] = tuple(names.get(x, x) for x in orders[variable])
    by_name = [
        {names.get(label, label): label for label in labels}
        for names, labels in zip(renaming, table.labels, strict=True)
    ]
    pairs = [(row, by_name[1].get(name)) for name, row in by_name[0].items()]
    pairs = [(row, column) for row, column in pairs if column not in (None, row)]
    label = f"Pair {pairs[0][0]} with {pairs[0][1]}{more if len(pairs) > 1 else ''}"
    return Offer(label, {"merged": merged} | ({"category_order": orders} if orders else {}))
