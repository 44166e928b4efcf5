"""What the methods make a paper's tables from: result tables, cut down and titled for print."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ca_core.algebra.contributions import reach_average
from ca_core.types import Array
from ca_io.writer.result_table import Format, ResultTable, number_format
from ca_study.analysis import AnyAnalysis
from ca_study.findings.planes import plane
from ca_study.maps.map import Map, PointSet

MOST_LINES = 150  # about three pages
SMALL = 40  # lines, which fit on one
_FEWEST_AXES = 6  # even, as skew axes come in pairs


class Excerpt(NamedTuple):
    """A result table as a paper prints it. What is left empty stays as it is on the page.

    `columns` are the ones to keep, where the table has them, each with its heading.
    """

    key: str
    title: str = ""
    columns: Mapping[str, str] | None = None
    most_lines: int = MOST_LINES
    note: str = ""
    is_sequence: bool = False  # so that a cut one must run from end to end


AXES = Excerpt("axes", "Eigenvalues and shares of inertia")


def excerpts(analysis: AnyAnalysis, wanted: Sequence[Excerpt]) -> list[ResultTable]:
    """Of those tables that this analysis has."""
    tables = (_cut(analysis.tables[x.key], x, analysis) for x in wanted if x.key in analysis.tables)
    return [table for table in tables if table.data.size]


def _cut(table: ResultTable, excerpt: Excerpt, analysis: AnyAnalysis) -> ResultTable:
    table = replace(
        table,
        title=excerpt.title or table.title,
        caption=excerpt.note or table.caption,
        bears_out=(excerpt.key,),
    )
    if excerpt.columns:
        names = [x for x in excerpt.columns if x in table.columns]
        kept = [table.columns.index(x) for x in names]
        table = replace(
            table,
            columns=names,
            data=table.data[:, kept],
            formats=[table.formats[k] for k in kept],
            printed_headings=[excerpt.columns[x] for x in names],
        )
    if excerpt.key.endswith("axes") and table.index_name == "axis":
        return first_lines(table, printed_axes(analysis), "axes")
    if excerpt.is_sequence:
        return _spaced_lines(table, excerpt.most_lines, named_points(analysis))
    return first_lines(table, excerpt.most_lines, "lines", named_points(analysis))


def named_points(analysis: AnyAnalysis) -> set[str]:
    """The keys of those that the text names, which a table that it cites must not lack."""
    return {piece.key for x in analysis.reading for piece in x.pieces if piece.key}


def leading(points: PointSet, importance: Array, named: Collection[str], most: int) -> Array:
    """The positions of the named points, and of the most important others up to `most` in all."""
    is_named = np.array([key in named for key in points.keys])
    return np.sort(np.lexsort((-importance, ~is_named))[: max(most, is_named.sum())])


def printed_axes(analysis: AnyAnalysis) -> int:
    """The first few, and at least one more than the map reaches."""
    shown = plane(analysis.settings, analysis.axes)
    return max(_FEWEST_AXES, max(shown, default=0) + 2)


def first_lines(
    table: ResultTable, most: int, noun: str, named: Collection[str] = ()
) -> ResultTable:
    """With any later line that is of a `named` point."""
    later = [k for k, key in enumerate(table.points) if k >= most and key in named]
    if len(table.index) <= most + len(later):
        return table
    said = f"The first {most} of {len(table.index):,} {noun} are listed"
    said += ", and then those that the text names" * bool(later)
    return _only(table, [*range(most), *later], said)


def _spaced_lines(table: ResultTable, most: int, named: Collection[str]) -> ResultTable:
    count = len(table.index)
    if count <= most:
        return table
    step = -(-count // most)
    kept = {*range(0, count, step), count - 1}
    extra = {k for k, key in enumerate(table.points) if key in named} - kept
    said = f"Of {count:,} lines, one in {step} is listed, from the first to the last"
    said += ", with those that the text names" * bool(extra)
    return _only(table, sorted(kept | extra), said)


def _only(table: ResultTable, kept: list[int], said: str) -> ResultTable:
    return replace(
        table,
        index=[table.index[k] for k in kept],
        printed_index=table.printed_index and [table.printed_index[k] for k in kept],
        data=table.data[kept],
        points=table.points and [table.points[k] for k in kept],
        caption=f"{said}. {table.caption}",
    )


def point_tables(analysis: AnyAnalysis, by_side: list[ResultTable]) -> list[ResultTable]:
    """`by_side` list the points that build each axis. A small map also has all its points listed.

    Two maps would take six tables in that way, and get one each.
    """
    maps = [x for x in analysis.maps if x.axis_titles and not all(y.is_cloud for y in x.sets)]
    named = named_points(analysis)
    if by_side and len(maps) == 1:
        is_small = sum(len(x.labels) for x in maps[0].sets) <= SMALL
        return [*by_side, _point_table(maps[0], "", named)] if is_small else by_side
    return [_point_table(x, f": {x.title}" * (len(maps) > 1), named) for x in maps]


class _Measure(NamedTuple):
    span: str
    heading: str
    values: list[Array | None]  # of each set
    is_share: bool = True


def _measures(chart: Map, sets: Sequence[PointSet]) -> Iterator[_Measure]:
    axes = list(chart.axis_names)
    axes = axes if all(axes) else ["Across", "Up"]
    yield _Measure("", "Mass", [x.masses for x in sets])
    for k, axis in enumerate(axes):
        yield _Measure("Coordinate", axis, [x.xy[:, k] for x in sets], is_share=False)
    for k, axis in enumerate(axes):
        parts = [None if x.contributions is None else x.contributions[:, k] for x in sets]
        yield _Measure("Contribution", axis, parts)
    yield _Measure("", "cos²", [x.cos2 for x in sets])


def _point_table(chart: Map, which: str, named: Collection[str]) -> ResultTable:
    sets = [x for x in chart.sets if not x.is_cloud and len(x.labels)]
    kept = [
        leading(x, chart.importance(x), named, SMALL if len(x.labels) > MOST_LINES else MOST_LINES)
        for x in sets
    ]
    measures = [x for x in _measures(chart, sets) if any(y is not None for y in x.values)]

    def column(measure: _Measure) -> Array:
        parts = zip(measure.values, kept, strict=True)
        return np.concatenate([np.full(len(k), np.nan) if x is None else x[k] for x, k in parts])

    data = np.column_stack([*map(column, measures)])
    coordinate = number_format(data[:, [not x.is_share for x in measures]])
    starts = np.cumsum([0, *map(len, kept)]).tolist()
    notes = ["Coordinates are as on the map."]
    if any(x.trails is not None for x in sets):
        notes.append("A moving point is listed at the head of its arrow.")
    has_contributions = any(x.contributions is not None for x in sets)
    notes += ["Contributions that reach the average of their set are in bold."] * has_contributions
    averages = np.repeat([1 / len(x.labels) for x in sets], [*map(len, kept)])
    is_bold = reach_average(data, averages[:, None]) & [x.span == "Contribution" for x in measures]
    if any(x.cos2 is not None for x in sets):
        notes.append("cos² is the share of a point's squared distance that the map shows.")
    notes += [
        f"Of the {len(x.labels):,} points under “{_name(x)}”, {len(own)} are listed: any that the "
        "text names, and those that weigh most on the map."
        for x, own in zip(sets, kept, strict=True)
        if len(x.labels) > len(own)
    ]
    return ResultTable(
        f"Coordinates{' and contributions' * has_contributions} of the points{which}",
        [x.display_labels[k] for x, own in zip(sets, kept, strict=True) for k in own],
        [f"{x.span} {x.heading}".strip() for x in measures],
        data,
        " ".join(notes),
        "point",
        [Format("percent", 1) if x.is_share else coordinate for x in measures],
        sections={start: _name(x) for start, x in zip(starts, sets, strict=False)},
        spans=[x.span for x in measures],
        printed_headings=[x.heading for x in measures],
        bold={(line, column) for line, column in np.argwhere(is_bold).tolist()},
        bears_out=("points",),
    )


def _name(points: PointSet) -> str:
    gain = f" (drawn × {points.gain:g})" * (points.gain != 1)
    return points.display_variable + points.role + gain
