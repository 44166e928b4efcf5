"""A block with labels along its edges, to a two-way or three-way table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ca_core import Table
from ca_core.data.annotations import Annotations
from ca_core.types import Array
from ca_io import limits
from ca_io.build.annotating import annotations_of
from ca_io.build.values import read_values
from ca_io.cells.labels import NO_LABEL, category_labels, variable_names
from ca_io.errors import quoted
from ca_io.log import ReadLog
from ca_io.options import Overrides
from ca_io.readings.crosstabs import CrosstabLayout
from ca_io.roles.block import Block
from ca_io.roles.breakdown_runs import MOST_GROUPS, base_line, in_breakdowns, is_total
from ca_io.roles.columns import in_order
from ca_io.roles.edges import Edge
from ca_io.roles.totals import Places

_ESTIMATE = re.compile(r"^estimates?[\W_]+|[\W_]+estimates?\W*$", re.IGNORECASE)


@dataclass(frozen=True)
class Crosstab:
    """`places` says, for each way, where its categories stand in the file."""

    table: Table
    places: list[Places]
    annotations: tuple[Annotations, ...] = ()
    has_signs: bool = False  # percent signs


def read_crosstab(
    block: Block, laid_out: CrosstabLayout, given: Overrides, log: ReadLog
) -> Crosstab:
    rows, heads, percent = laid_out
    limits.check_table([len(rows), len(heads)], ["rows", "columns"])
    values, decimal = read_values(
        block,
        rows.positions,
        heads.positions,
        lambda i, j: f"{rows.labels[i] or NO_LABEL}, {heads.labels[j] or NO_LABEL}",
        given,
        log,
    )
    has_signs = False
    if block.numbers.percent.any():
        signs = block.numbers.percent[block.grid.codes[np.ix_(rows.positions, heads.positions)]]
        has_signs = bool(signs.any())
    table, places = _assemble(values, rows, heads, percent or has_signs, log)
    facts = [
        annotations_of(block, table, way, edge, other, decimal, log)
        for way, (edge, other) in enumerate(((rows, heads), (heads, rows)))
        if places[way].categories is None
    ]
    return Crosstab(table, places, tuple(filter(None, facts)), has_signs)


def _assemble(
    values: Array, rows: Edge, heads: Edge, percent: bool, log: ReadLog
) -> tuple[Table, list[Places]]:
    """An edge with two crossed tiers gives its outer one as the third way."""
    split = heads if heads.is_crossed() else rows if rows.is_crossed() else None
    if split is None or (split is heads and _is_banner(values, rows, heads)):
        (row_labels, row_name), (column_labels, name) = (
            flat_labels(rows, log),
            flat_labels(heads, log),
        )
        names = variable_names([row_name, name])
        table = Table(values, [row_labels, column_labels], names, percentages=percent)
        return table, [Places(edge.axis, edge.positions) for edge in (rows, heads)]

    other = rows if split is heads else heads
    other_labels, other_name = flat_labels(other, log)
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


def _is_banner(values: Array, rows: Edge, heads: Edge) -> bool:
    """Several breakdowns can each have a Yes and a No. Their one Total shows what they are."""
    if len(heads) > MOST_GROUPS or sum(map(is_total, heads.labels)) != 1:
        return False
    cells = np.nan_to_num(values)
    return bool(in_breakdowns(cells.T, heads.labels, base_line(cells, rows.labels)).any())


def flat_labels(edge: Edge, log: ReadLog) -> tuple[Sequence[str], str]:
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
