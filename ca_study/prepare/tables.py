"""From the crossed table to the table that a method analyses."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations, product, starmap

import numpy as np

from ca_core import InputError, Table
from ca_core.data.checks import require_not_negative, require_shape
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, SameKind, SparseTable
from ca_core.data.texts import ANSWER
from ca_core.errors import name_some
from ca_core.types import Labels
from ca_io.notes import Note, NoteKind, Offer
from ca_study.findings.wording import kind_before
from ca_study.names import mention, mention_some, pair_label, pair_name
from ca_study.prepare.prepared import PreparedTable
from ca_study.prepare.set_aside import refuse_if_merged, refuse_if_set_aside
from ca_study.settings import Settings


def arranged(table: SameKind, settings: Settings) -> SameKind:
    """The table with its ways in the order of `settings.variables`; unnamed ways come last."""
    names = dict.fromkeys([*settings.variables, *table.variables])
    order = [way_of(table, name) for name in names]
    return table if order == sorted(order) else table.transpose(*order)


def two_way(dataset: Dataset, settings: Settings) -> PreparedTable:
    notes: list[Note] = []
    table = flattened(dataset.table, settings, notes)
    passive = tuple(settings.supplementary.get(variable, ()) for variable in table.variables)
    whole, table = table, without_empty(table, [] if dataset.has_all_words else notes, passive)
    if dataset.has_all_words:
        notes += _wordless_notes(dataset, whole, table)
    rows, columns = (
        tuple(filter(set(labels).__contains__, chosen))
        for labels, chosen in zip(table.labels, passive, strict=True)
    )
    return PreparedTable(dataset, table, rows, columns, notes=tuple(notes))


def _wordless_notes(dataset: Dataset, whole: AnyTable, kept: AnyTable) -> Iterator[Note]:
    """A document is named. Blank answers are many and usual, so another note counts them."""
    way = 1 - whole.variables.index(dataset.word_variable)
    variable, placed = whole.variables[way], {*kept.labels[way]}
    if variable != ANSWER and (empty := [x for x in whole.labels[way] if x not in placed]):
        listed = kind_before(mention(variable), empty) + mention_some(variable, empty)
        yield Note(f"Set aside, with no word that counts: {listed}.")


def flattened(table: SameKind, settings: Settings, notes: list[Note]) -> SameKind:
    """A two-way table, less what is left out: the third variable is summed, sliced or combined."""
    table = less_left_out(table, settings)
    if isinstance(table, SparseTable) or len(table.shape) == 2:
        return table
    if 0 in table.shape:
        require_shape(table, 3)
    second, third = table.variables[1:]
    if settings.third == "slice":
        _, (level,) = levels_in_use(table, settings)
        if level not in table.labels[2]:
            refuse_if_set_aside(third, [level], settings, "level")
        where = f"{mention(third)} is {mention(third, level)}"
        notes.append(
            Note(f"Only the part of the table where {where} is analysed.", kind=NoteKind.FLATTENING)
        )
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
            f"This method takes two variables, so the table was summed over {mention(third)}.",
            (
                Offer(f"Take one {mention(third)}", {"third": "slice"}),
                Offer(f"Combine it with {mention(second)}", {"third": "combine"}),
            ),
            kind=NoteKind.FLATTENING,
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


def levels_in_use(crossed: AnyTable, settings: Settings) -> tuple[str, Labels]:
    """The third variable, and those of its categories that `flattened` draws on."""
    table = less_left_out(crossed, settings)
    levels = table.labels[2]
    if settings.third == "slice":
        levels = levels[:1] if settings.level is None else (settings.level,)
    return table.variables[2], levels


def all_active(table: SameKind, settings: Settings, notes: list[Note]) -> SameKind:
    """For methods with no supplementary points, which leave those out too."""
    table = less_left_out(table, settings)
    for way, variable in enumerate(table.variables):
        if labels := [
            x for x in settings.supplementary.get(variable, ()) if x in table.labels[way]
        ]:
            listed = mention_some(variable, labels)
            text = f"This method has no supplementary points, so it leaves out {listed}."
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


def without(table: SameKind, way: int, labels: Labels | list[str]) -> SameKind:
    dropped = set(labels)
    if not dropped:
        return table
    return table.select(way, [label for label in table.labels[way] if label not in dropped])


def active_part(table: SameKind, rows: Labels, columns: Labels) -> SameKind:
    """Without these supplementary rows and columns."""
    return without(without(table, 0, rows), 1, columns)


def active_table(prepared: PreparedTable) -> AnyTable:
    return active_part(prepared.table, prepared.supplementary_rows, prepared.supplementary_columns)


def without_empty(table: SameKind, notes: list[Note], passive: tuple[Labels, ...] = ()) -> SameKind:
    """Set aside the categories that have no counts in the other ways' active categories."""
    ways = range(len(table.shape))
    empty = []
    for way in ways:
        among = table
        for other, labels in enumerate(passive):
            if other != way:
                among = without(among, other, labels)
        empty.append([table.labels[way][k] for k in np.flatnonzero(among.occurrences[way] == 0)])
    if table.size and not table.occurrences[0].any():
        raise InputError("Every cell of the table is zero.")
    if not any(empty) or not all(table.shape):
        return table
    listed = listed_by_variable(dict(zip(table.variables, empty, strict=True)))
    where = " outside the supplementary categories" if any(passive) else ""
    notes.append(Note(f"Set aside because they have no counts{where}: {listed}."))
    for way in ways:
        table = without(table, way, empty[way])
    return table


def left_out_notes(dataset: Dataset, settings: Settings) -> list[Note]:
    left_out = settings.left_out and within_table(settings, dataset.table).left_out
    if not any(left_out.values()):
        return []
    return [
        Note(f"Left out: {listed_by_variable(left_out)}.", (Offer("Put back", {"left_out": {}}),))
    ]


def unmapped_supplementary_notes(prepared: PreparedTable, settings: Settings) -> Iterator[Note]:
    """For the categories of a variable that was summed over, sliced or combined."""
    for variable in prepared.dataset.table.variables:
        labels = settings.supplementary.get(variable)
        if labels and variable not in prepared.table.variables:
            rest = {name: x for name, x in settings.supplementary.items() if name != variable}
            yield Note(
                f"This map has no points for {mention(variable)}, so making "
                f"{mention_some(variable, labels)} supplementary has no effect.",
                (Offer("Forget it", {"supplementary": rest}),),
            )


def listed_by_variable(labels: Mapping[str, Sequence[str]]) -> str:
    return "; ".join(
        f"{mention_some(name, x)} ({mention(name)})" for name, x in labels.items() if x
    )


def within_table(settings: Settings, table: AnyTable) -> Settings:
    """Without the choices about categories that the cases have and this crossing lacks."""

    def kept(by_variable: Mapping[str, Labels]) -> dict[str, Labels]:
        known = {name: _categories(table.variables, table.labels, name) for name in by_variable}
        lists = {name: tuple(x for x in by_variable[name] if x in known[name]) for name in known}
        return {name: labels for name, labels in lists.items() if labels}

    lists = {
        name: kept(getattr(settings, name)) for name in ("left_out", "supplementary", "subset")
    }
    return settings.model_copy(update=lists)


def check_names(dataset: Dataset, settings: Settings) -> None:
    """A misspelt variable or category would otherwise be passed over in silence."""
    variables, every_label = tuple(dataset.ways), tuple(dataset.ways.values())
    lists = (settings.left_out, settings.supplementary, settings.subset)
    for variable, labels in (entry for by_variable in lists for entry in by_variable.items()):
        if not (known := _categories(variables, every_label, variable)):
            raise _no_variable(variable, variables)
        if unknown := [label for label in labels if label not in known]:
            refuse_if_merged(variable, unknown, settings)
            raise InputError(f"{variable} has no category {name_some(unknown)}.")


def _categories(variables: Labels, labels: tuple[Labels, ...], variable: str) -> set[str]:
    """Of one of the variables or of a pair of them; none for any other name."""
    ways = dict(zip(variables, labels, strict=True))
    if variable in ways:
        return set(ways[variable])
    for first, second in permutations(ways, 2):
        if pair_name(first, second) == variable:
            return set(starmap(pair_label, product(ways[first], ways[second])))
    return set()


def _no_variable(variable: str, variables: Labels) -> InputError:
    return InputError(f"The table has no variable {variable}; it has {name_some(variables)}.")


def way_of(table: AnyTable, variable: str) -> int:
    if variable not in table.variables:
        raise _no_variable(variable, table.variables)
    return table.variables.index(variable)


def less_left_out(table: SameKind, settings: Settings) -> SameKind:
    table = arranged(table, settings)
    for way, variable in enumerate(table.variables):
        table = without(table, way, settings.left_out.get(variable, ()))
    return table
