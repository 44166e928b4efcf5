"""From the table as loaded to the table that a method analyses."""

from dataclasses import dataclass
from itertools import permutations, product, starmap

import numpy as np

from ca_core import InputError, Table
from ca_core.data.checks import require_not_negative, require_shape
from ca_core.errors import name_some
from ca_core.types import Labels
from ca_study.messages import Note, Offer
from ca_study.settings import Settings


@dataclass(frozen=True)
class TwoWay:
    """A table for a two-way method, supplementary points included."""

    table: Table
    supplementary_rows: Labels
    supplementary_columns: Labels

    @property
    def supplementary(self) -> dict[str, Labels]:
        """As the keyword arguments that the methods take."""
        return {
            "supplementary_rows": self.supplementary_rows,
            "supplementary_columns": self.supplementary_columns,
        }

    @property
    def active(self) -> Table:
        rows = without(self.table, 0, self.supplementary_rows)
        return without(rows, 1, self.supplementary_columns)


def arranged(table: Table, settings: Settings) -> Table:
    """The table with its ways in the order of `settings.variables`; unnamed ways come last."""
    names = dict.fromkeys([*settings.variables, *table.variables])
    order = [way_of(table, name) for name in names]
    return table if order == sorted(order) else table.transpose(*order)


def two_way(table: Table, settings: Settings, notes: list[Note]) -> TwoWay:
    table = flattened(table, settings, notes)
    passive = tuple(settings.supplementary.get(variable, ()) for variable in table.variables)
    table = without_empty(table, notes, passive)
    rows, columns = (
        tuple(filter(set(labels).__contains__, chosen))
        for labels, chosen in zip(table.labels, passive, strict=True)
    )
    return TwoWay(table, rows, columns)


def flattened(table: Table, settings: Settings, notes: list[Note]) -> Table:
    """A two-way table, less what is left out: the third variable is summed, sliced or combined."""
    table = _less_left_out(table, settings)
    if table.counts.ndim == 2:
        return table
    if 0 in table.shape:
        require_shape(table, 3)
    second, third = table.variables[1:]
    if settings.third == "slice":
        level = settings.level if settings.level is not None else table.labels[2][0]
        notes.append(Note(f"Only the part of the table where {third} is {level} is analysed."))
        return layer(table, level)
    if settings.third == "combine":
        labels = [pair_label(one, other) for one in table.labels[1] for other in table.labels[2]]
        combined = Table(
            table.counts.reshape(len(table.rows), -1),
            [table.rows, labels],
            [table.variables[0], pair_name(second, third)],
            percentages=table.percentages,
        )
        return without(combined, 1, settings.left_out.get(combined.variables[1], ()))
    # A sum would hide a negative cell.
    require_not_negative(table)
    notes.append(
        Note(
            f"This method takes two variables, so the table was summed over {third}.",
            (
                Offer(f"Take one {third}", {"third": "slice"}),
                Offer(f"Combine it with {second}", {"third": "combine"}),
            ),
        )
    )
    # A category that one level lacks altogether adds nothing; a single missing cell stays missing.
    missing = np.isnan(table.counts)
    absent = missing.all(axis=0, keepdims=True) | missing.all(axis=1, keepdims=True)
    return Table(
        np.where(absent, 0, table.counts).sum(axis=2),
        table.labels[:2],
        table.variables[:2],
        percentages=table.percentages,
    )


def all_active(table: Table, settings: Settings, notes: list[Note]) -> Table:
    """For methods with no supplementary points, which leave those out too."""
    table = _less_left_out(table, settings)
    for way, variable in enumerate(table.variables):
        if labels := [
            x for x in settings.supplementary.get(variable, ()) if x in table.labels[way]
        ]:
            text = f"This method has no supplementary points, so it leaves out {name_some(labels)}."
            notes.append(Note(text, (Offer("Make them active", {"supplementary": {}}),)))
            table = without(table, way, labels)
    return table


def layer(table: Table, level: str) -> Table:
    """One level of the third variable, less the categories that this level does not have."""
    cells = table.select(2, [level]).counts[:, :, 0]
    part = Table(cells, table.labels[:2], table.variables[:2], percentages=table.percentages)
    for way in (0, 1):
        absent = np.isnan(cells).all(axis=1 - way)
        part = without(part, way, [table.labels[way][k] for k in np.flatnonzero(absent)])
    return part


def without(table: Table, way: int, labels: Labels | list[str]) -> Table:
    dropped = set(labels)
    if not dropped:
        return table
    return table.select(way, [label for label in table.labels[way] if label not in dropped])


def without_empty(table: Table, notes: list[Note], passive: tuple[Labels, ...] = ()) -> Table:
    """Set aside the categories that have no counts in the other ways' active categories."""
    ways = range(table.counts.ndim)
    filled = table.counts != 0
    empty = []
    for way in ways:
        among = filled
        for other, labels in enumerate(passive):
            if other != way and labels:
                among = among.compress(~np.isin(table.labels[other], labels), axis=other)
        has_counts = among.any(axis=tuple(other for other in ways if other != way))
        empty.append([table.labels[way][k] for k in np.flatnonzero(~has_counts)])
    if filled.size and not filled.any():
        raise InputError("Every cell of the table is zero.")
    if not any(empty) or not all(table.shape):
        return table
    named = [
        f"{name_some(x)} ({name})" for x, name in zip(empty, table.variables, strict=True) if x
    ]
    notes.append(Note(f"Set aside because they have no counts: {'; '.join(named)}."))
    for way in ways:
        table = without(table, way, empty[way])
    return table


def pair_name(first: str, second: str) -> str:
    return f"{first} × {second}"


def pair_label(first: str, second: str) -> str:
    return f"{first} · {second}"


def check_names(table: Table, settings: Settings) -> None:
    """A misspelt variable or category would otherwise be passed over in silence."""
    ways = dict(zip(table.variables, table.labels, strict=True))
    pairs = {pair_name(*pair): pair for pair in permutations(ways, 2)}
    for variable, labels in [*settings.left_out.items(), *settings.supplementary.items()]:
        if variable in pairs:
            first, second = pairs[variable]
            known = set(starmap(pair_label, product(ways[first], ways[second])))
        else:
            known = set(table.labels[way_of(table, variable)])
        if unknown := [label for label in labels if label not in known]:
            raise InputError(f"{variable} has no category {name_some(unknown)}.")


def way_of(table: Table, variable: str) -> int:
    if variable not in table.variables:
        raise InputError(
            f"The table has no variable {variable}; it has {name_some(table.variables)}."
        )
    return table.variables.index(variable)


def _less_left_out(table: Table, settings: Settings) -> Table:
    table = arranged(table, settings)
    for way, variable in enumerate(table.variables):
        table = without(table, way, settings.left_out.get(variable, ()))
    return table
