"""A block with labels along its edges, to a two-way or three-way table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ca_core import Table
from ca_core.data.annotations import Annotations
from ca_core.errors import name_some
from ca_core.types import Array
from ca_io import limits
from ca_io.build.annotating import annotations_of
from ca_io.build.edges import CATEGORY_RULES, STATISTIC_RULES, Edge, apply_rules
from ca_io.build.values import likely_worth, read_values
from ca_io.cells import words
from ca_io.cells.labels import NO_LABEL, category_labels, variable_names
from ca_io.cells.numbers import Kind
from ca_io.errors import ReadError, quoted
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.roles.block import Block
from ca_io.roles.columns import Column, in_order
from ca_io.roles.label_columns import Sides, find_sides
from ca_io.roles.totals import Places
from ca_io.verdicts import Guess

_ESTIMATE = re.compile(r"^estimates?[\W_]+|[\W_]+estimates?\W*$", re.IGNORECASE)


@dataclass(frozen=True)
class Crosstab:
    """`places` says, for each way, where its categories stand in the file."""

    table: Table
    places: list[Places]
    annotations: tuple[Annotations, ...] = ()


def read_crosstab(block: Block, columns: list[Column], given: Overrides, log: ReadLog) -> Crosstab:
    sides = find_sides(block, columns, given, log)
    if not sides.numbers:
        raise ReadError(
            "No column of numbers was found beside the labels. Check the separator and the "
            "header line, or read the file as one row per case."
        )
    rows, heads = _edges(block, sides, given, log)
    limits.check_table([len(rows), len(heads)], ["rows", "columns"])
    log.assign("column", Guess(heads.positions, "count", "It holds numbers of the table"))
    worth = likely_worth(block, heads.positions, given)
    rows = apply_rules(STATISTIC_RULES, block, worth, rows, heads, given, log)
    heads = apply_rules(STATISTIC_RULES, block, worth, heads, rows, given, log)
    heads = apply_rules(CATEGORY_RULES, block, worth, heads, rows, given, log)
    rows = apply_rules(CATEGORY_RULES, block, worth, rows, heads, given, log)
    del worth
    rows, heads = _without_evident_totals(block, rows, heads, given, log)
    values, decimal = read_values(
        block,
        rows.positions,
        heads.positions,
        lambda i, j: f"{rows.labels[i] or NO_LABEL}, {heads.labels[j] or NO_LABEL}",
        given,
        log,
    )
    percent = any(words.SHARE_CORNER.fullmatch(column.heading) for column in sides.labels)
    if block.numbers.percent.any():
        signs = block.numbers.percent[block.grid.codes[np.ix_(rows.positions, heads.positions)]]
        percent |= bool(signs.any())
    table, places = _assemble(values, rows, heads, percent, log)
    facts = [
        annotations_of(block, table, way, edge, other, decimal, log)
        for way, (edge, other) in enumerate(((rows, heads), (heads, rows)))
        if places[way].categories is None
    ]
    return Crosstab(table, places, tuple(filter(None, facts)))


def _edges(block: Block, sides: Sides, given: Overrides, log: ReadLog) -> tuple[Edge, Edge]:
    labels, lines, texts = sides.labels, block.lines, block.grid.texts
    positions = np.array([column.position for column in sides.numbers])
    row_tiers = [column.codes for column in labels]
    row_names, column_names = _corner_names(block, labels, positions)
    if _names_the_rows(block, labels, positions):
        row_names = [texts[tier[0]] for tier in row_tiers]
        column_names = [texts[code] for code in block.heads[:, labels[-1].position]]
        log.assign("line", Guess(lines[:1], "header", "It names the row variables"))
        lines, row_tiers = lines[1:], [tier[1:] for tier in row_tiers]
    rows = Edge("line", lines, row_tiers, row_names, texts).with_outline_filled()
    described = {column.position: column.name for column in sides.annotations}
    heads = Edge("column", positions, list(block.heads[:, positions]), column_names, texts)
    heads = replace(heads.with_outline_filled(), annotations=described)
    chosen = [line for line, role in given.chosen("line").items() if role == "annotation"]
    if chosen:
        is_chosen = np.isin(lines, chosen)
        facts = {int(lines[k]): rows.labels[k] for k in np.flatnonzero(is_chosen).tolist()}
        rows = replace(rows, annotations=facts).select(~is_chosen)
    return rows, heads


def _names_the_rows(block: Block, labels: list[Column], positions: Array) -> bool:
    """pandas gives the name of the row variable a line of its own, under two header rows."""
    if len(block.header) < 2 or not labels or len(block.lines) < 2:
        return False
    return not block.grid.codes[block.lines[0], positions].any()


def _corner_names(
    block: Block, labels: list[Column], positions: Array
) -> tuple[list[str], list[str]]:
    """The variables' names, from the corner cells and from a caption above the column labels."""
    rows = ["" if _describes_cells(column.heading) else column.heading for column in labels]
    columns = [""] * len(block.header)
    if not block.header or not labels:
        return rows, columns
    if block.corner:
        return rows, [block.corner.column_variable]
    parts = re.split(r" ?\\ ?| / ", rows[-1])
    if len(parts) == 2:
        rows[-1], columns[-1] = parts
    if len(block.header) == 2:
        upper, lower = block.grid.spell(block.heads[:, labels[-1].position])
        columns[0] = upper if lower else ""
    elif block.header[0] and not columns[0]:
        above = block.grid.codes[block.header[0] - 1]
        above = np.where(above == block.heads[0], 0, above)
        if np.count_nonzero(above) == 1 and above[positions[0]]:
            caption = block.grid.texts[above[positions[0]]]
            columns[0] = "" if words.REMARK.search(caption) else caption
    return rows, columns


def _describes_cells(corner: str) -> bool:
    return bool(words.SHARE_CORNER.fullmatch(corner) or words.COUNT_CORNER.fullmatch(corner))


def _without_evident_totals(
    block: Block, rows: Edge, heads: Edge, given: Overrides, log: ReadLog
) -> tuple[Edge, Edge]:
    """Totals that cannot wait to be judged by their sums.

    Those of a pivot table have an outer label, such as "1988 Total", and no inner one. Those that
    a program wrote as formulas have no numbers.
    """
    if given.totals == "keep":
        return rows, heads
    kinds = block.numbers.kinds[block.grid.codes[np.ix_(rows.positions, heads.positions)]]
    kept = []
    for edge, axis in ((rows, 1), (heads, 0)):
        if len(edge.tiers) > 1:
            suspects = edge.tiers[-1] == 0
        else:
            suspects = (kinds == Kind.TEXT).any(axis) & ~(kinds == Kind.NUMBER).any(axis)
        found, chosen = np.zeros(len(edge), bool), given.chosen(edge.axis)
        for k in np.flatnonzero(suspects).tolist():
            named = words.MENTIONS_TOTAL.search(x := edge.labels[k]) or words.EVERYONE.fullmatch(x)
            found[k] = bool(named) and edge.positions[k] not in chosen
        if found.any():
            names = name_some([edge.labels[k] for k in np.flatnonzero(found).tolist()])
            log.assign(edge.axis, Guess(edge.positions[found], "total", "It is named as one"))
            log.note(
                f"Set aside as totals: the {edge.noun} {names}.", "Keep the totals", totals="keep"
            )
        kept.append(edge.select(~found))
    return kept[0], kept[1]


def _assemble(
    values: Array, rows: Edge, heads: Edge, percent: bool, log: ReadLog
) -> tuple[Table, list[Places]]:
    """An edge with two crossed tiers gives its outer one as the third way."""
    split = heads if heads.is_crossed() else rows if rows.is_crossed() else None
    if split is None:
        (row_labels, row_name), (column_labels, name) = _flat(rows, log), _flat(heads, log)
        names = variable_names([row_name, name])
        table = Table(values, [row_labels, column_labels], names, percentages=percent)
        return table, [Places(edge.axis, edge.positions) for edge in (rows, heads)]

    other = rows if split is heads else heads
    other_labels, other_name = _flat(other, log)
    (layers, layer_at), (inner, inner_at) = map(in_order, split.tiers)
    sizes = [len(other_labels), len(inner), len(layers)]
    limits.check_table(sizes, ["one edge", "the inner labels", "the outer labels"])
    counts = np.zeros(sizes)
    counts[:, inner_at, layer_at] = values if split is heads else values.T
    if (absent := len(inner) * len(layers) - len(split)) > 0:
        log.note(f"Pairs of {split.noun} labels that the file lacks ({absent:,}) count as 0.")
    ways = [other_labels] + [
        category_labels([split.texts[code] for code in codes], split.noun, log)
        for codes in (inner, layers)
    ]
    names = [other_name, split.names[1], split.names[0]]
    places = [Places(other.axis, other.positions)]
    places += [Places(split.axis, split.positions, at) for at in (inner_at, layer_at)]
    order = (0, 1, 2) if split is heads else (1, 0, 2)
    table = Table(
        counts.transpose(order),
        [ways[k] for k in order],
        variable_names([names[k] for k in order]),
        percentages=percent,
    )
    return table, [places[k] for k in order]


def _flat(edge: Edge, log: ReadLog) -> tuple[Sequence[str], str]:
    """One label for each member, and the variable's name."""
    if len(edge.tiers) == 2 and len(np.unique(edge.tiers[0])) == 1:
        # One outer label for all is the variable's name.
        name = edge.names[1] or edge.texts[edge.tiers[0][0]]
        edge = replace(edge, tiers=edge.tiers[1:], names=[name])
    if edge.groups is not None and len(np.unique(edge.tiers[0])) < len(edge):
        edge = replace(edge, tiers=[edge.groups, *edge.tiers])
    if len(edge.tiers) > 1 and len(edge):
        many = "two" if len(edge.tiers) == 2 else "several"
        example = quoted(edge.labels[0])
        log.note(f"Each {edge.noun} has {many} labels, which were joined, as in {example}.")
    written, name = edge.labels, " / ".join(filter(None, edge.names))
    labels: Sequence[str] = written
    if edge.axis == "line":
        labels, name = _without_constant_parts(labels, name)
    elif labels and all(map(_ESTIMATE.search, labels)):
        labels = [_ESTIMATE.sub("", label) for label in labels]
    if len(edge.tiers) == 1 and labels is written and _are_distinct(edge.tiers[0]):
        return labels, name
    return category_labels(list(labels), edge.noun, log), name


def _are_distinct(codes: Array) -> bool:
    return bool(codes.all()) and np.bincount(codes).max(initial=0) <= 1


def _without_constant_parts(labels: Sequence[str], name: str) -> tuple[Sequence[str], str]:
    """Eurostat packs several dimensions in one cell, as "A,NR,FR" under "freq,unit,geo"."""
    names = name.split(",")
    if len(names) < 2 or " " in name or any(x.count(",") != len(names) - 1 for x in labels):
        return labels, name
    parts = list(zip(*(label.split(",") for label in labels), strict=True))
    varying = [k for k, part in enumerate(parts) if len(set(part)) > 1]
    if not varying:
        return labels, name
    kept = zip(*(parts[k] for k in varying), strict=True)
    return [",".join(label) for label in kept], ",".join(names[k] for k in varying)
