"""The weighted, unweighted and effective bases of a cross-table's groups."""

import re

import numpy as np

from ca_core import Table
from ca_core.data.banner import Banner
from ca_core.types import Array, Labels
from ca_io.build.bases import base_positions
from ca_io.build.crosstab import Crosstab
from ca_io.cells.numbers import zero_filled
from ca_io.roles.block import Block
from ca_io.roles.totals import rounding_slack, rounding_unit

_KINDS = re.compile(r"(?i)un-?weighted|effective|weighted")
# One answer each may leave out a few who gave none.
_NEARLY_ALL = 0.85


def base_lines(read: Crosstab, block: Block, way: int) -> dict[str, dict[str, float]]:
    """By kind, which is "" for a plain base, the size of each category of this way."""
    table, lines = read.table, {}
    for k in reversed(base_positions(read, block, 1 - way)):
        kind = _KINDS.search(table.labels[1 - way][k])
        sizes = table.counts.take(k, axis=1 - way)
        if not (sizes < 0).any():
            name = kind[0].lower().replace("-", "") if kind else ""
            lines[name] = dict(zip(table.labels[way], sizes.tolist(), strict=True))
    return lines


def one_breakdown(table: Table, way: int, lines: dict[str, dict[str, float]]) -> Banner:
    """All the categories of this way, as the groups of a breakdown that has no name yet."""
    labels, cells = table.labels[way], np.moveaxis(zero_filled(table.counts), way, 1)
    sums, step = cells.sum(axis=0), min(rounding_unit(cells), 1)
    unknown = np.full(len(labels), np.nan)
    given = {kind: _sizes(line, labels) for kind, line in lines.items()}
    whole = 0 if not table.percentages else 1 if cells.max() <= 1 else 100

    asked = given.get("unweighted", unknown)
    is_plain = not {"weighted", "unweighted"} & {*given}
    if is_plain and (whole or table.holds_counts):
        asked = given.get("", unknown if whole else sums)
    bases = given.get("weighted", given.get("", asked))
    if not whole and not {"weighted", ""} & {*given}:
        # Weighted counts of one answer each add up to about as many as were asked.
        is_near = _NEARLY_ALL * np.nansum(asked) <= sums.sum() <= np.nansum(asked) / _NEARLY_ALL
        bases = sums if is_near or np.isnan(asked).all() else asked

    full = np.full(len(labels), float(whole)) if whole else bases
    slack = rounding_slack(len(cells), step)
    fits = (sums <= full + slack) & (sums >= _NEARLY_ALL * full - slack)
    return Banner(
        table.variables[way],
        labels,
        ("",) * len(labels),
        bases,
        asked,
        given.get("effective", asked),
        whole,
        step if whole else 0,
        one_answer=bool(fits[sums > 0].all()),
    )


def _sizes(line: dict[str, float], labels: Labels) -> Array:
    return np.array([line.get(label, np.nan) for label in labels])
