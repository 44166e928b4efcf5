"""The points that build each axis as tables: a line a point for programs, and by side for print."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, zip_longest
from typing import Any

import numpy as np

from ca_io.writer.result_table import Format, Kind, ResultTable, column_table
from ca_study.findings.base import LazyTable, lazy
from ca_study.findings.contributions import AxisContributions, Block, heading_sums
from ca_study.names import mention, mention_answer, mention_item, mention_kind, point_key

ABOUT_SUMS = (
    "Listed is the sum of a question's answers in this table, and total that of all its answers. "
    "Opposition is the share of the axis that lies between its listed answers on the two sides."
)
_MOST_PRINTED_WHOLE = 100  # lines; a longer table is cut to these
_MOST_PRINTED_PER_SIDE, _MOST_PRINTED_QUESTIONS = 15, 40
_BY_HEADING = "Contributions of the headings"


def contribution_tables(axes: Sequence[AxisContributions]) -> dict[str, LazyTable]:
    tables = {x.key: lazy(_by_point, f"What builds {x.name}", x) for x in axes}
    if axes and axes[0].sources.headings:
        tables["heading_contributions"] = lazy(_by_heading, _BY_HEADING, axes)
    return tables


def printed_tables(axes: Sequence[AxisContributions], shown: Sequence[int]) -> list[ResultTable]:
    """For the axes that are `shown`. They still mention what they name."""
    tables = [_by_side(x) for x in axes if x.axis in shown or x.sources.are_as_drawn]
    if axes and axes[0].sources.headings:
        table = _by_heading(_BY_HEADING, axes)
        formats = [Format("percent", 1) if x.kind == "percent" else x for x in table.formats]
        headings = [name.capitalize() for name in table.columns]
        tables.insert(0, replace(table, formats=formats, printed_headings=headings))
    return tables


def _by_point(title: str, found: AxisContributions) -> ResultTable:
    lines = [
        (block, name, point)
        for block in found.blocks
        for name, side in zip(found.side_names, block.sides, strict=True)
        for point in side
    ]
    columns: dict[str, list[Any]] = {
        "side": [name for _, name, _ in lines],
        "coordinate": [point.coordinate for *_, point in lines],
        "contribution": [point.share for *_, point in lines],
        "listed": [block.listed for block, *_ in lines],
    }
    scale = "principal" if found.place is None else "principal, with the signs of the map"
    scale = "as drawn" if found.sources.are_as_drawn else scale
    caption = f"{found.account()} Coordinates are {scale}."
    if found.sources.of_questions:
        columns["total"] = [block.total for block, *_ in lines]
        columns["opposition"] = [block.opposition for block, *_ in lines]
        caption += f" {ABOUT_SUMS}"
    if found.sources.headings:
        columns["heading"] = [block.heading for block, *_ in lines]
        columns["heading total"] = [found.heading_totals[block.heading] for block, *_ in lines]
    kinds: dict[str, Kind] = dict.fromkeys(columns, "percent")
    kinds |= {"variable": "text", "side": "text", "heading": "text", "coordinate": "number"}
    pairs = [(block.variable, point.label) for block, _, point in lines]
    names = [f"{variable}: {mention_item(variable, label)}" for variable, label in pairs]
    if not found.sources.of_questions:
        names = [label for _, label in pairs]
        columns = {"variable": [mention(variable) for variable, _ in pairs]} | columns
    keys = [point_key(*pair) for pair in pairs]
    return column_table(title, "category", names, columns, caption, kinds=kinds, points=keys)


def _by_heading(title: str, axes: Sequence[AxisContributions]) -> ResultTable:
    sources = axes[0].sources
    sums, (cloud,) = heading_sums(sources), sources.clouds
    questions = Counter(sources.headings[x] for x in cloud.variables)
    answers = Counter(sources.headings[cloud.variables[k]] for k in cloud.owners)
    shares = {f"axis {x.axis + 1}": [own[x.axis] for own in sums.values()] for x in axes}
    columns = {"questions": [questions[x] for x in sums], "answers": [answers[x] for x in sums]}
    caption = (
        "The share of each axis that a heading's active answers build. A heading with more answers "
        "tends to build more."
    )
    kinds: dict[str, Kind] = dict.fromkeys(shares, "percent")
    return column_table(title, "heading", list(sums), columns | shares, caption, kinds=kinds)


def name_of(found: AxisContributions, block: Block) -> str:
    return (mention if found.sources.of_questions else mention_kind)(block.variable)


def largest(blocks: Sequence[Block], most: int) -> list[Block]:
    """In the order that they had."""
    kept = sorted(range(len(blocks)), key=lambda k: -blocks[k].total)[:most]
    return [blocks[k] for k in sorted(kept)]


def _printed_lines(block: Block, most: int) -> Iterator[list[Any]]:
    """The two sides next to each other, with the sums on the first line."""
    sums = [block.listed, block.total, block.opposition]
    for pair in zip_longest(*(side[:most] for side in block.sides)):
        left, right = (
            (mention_answer(block.variable, x.label), x.share) if x else ("", math.nan)
            for x in pair
        )
        yield [*left, *right, *sums]
        sums = [math.nan] * len(sums)


def _sum_line(blocks: Sequence[Block], total: float) -> list[Any]:
    left, right = (sum(x.share for block in blocks for x in block.sides[k]) for k in (0, 1))
    return ["", left, "", right, left + right, total, math.nan]


def _by_side(found: AxisContributions) -> ResultTable:
    of_questions = found.sources.of_questions
    index: list[str] = []
    lines: list[list[Any]] = []
    sections, totals = {}, []

    def add_total(name: str, blocks: Sequence[Block], total: float) -> None:
        totals.append(len(lines))
        index.append(name)
        lines.append(_sum_line(blocks, total))

    most, most_blocks = _MOST_PRINTED_PER_SIDE, _MOST_PRINTED_QUESTIONS
    if sum(max(map(len, x.sides)) for x in found.blocks) <= _MOST_PRINTED_WHOLE:
        most = most_blocks = _MOST_PRINTED_WHOLE
    printed = largest(found.blocks, most_blocks)
    for heading, blocks in groupby(printed, lambda x: x.heading):
        if heading:
            sections[len(lines)] = heading
        for block in blocks:
            own = list(_printed_lines(block, most))
            index += [name_of(found, block), *[""] * (len(own) - 1)]
            lines += own
        if heading:
            under = [x for x in found.blocks if x.heading == heading]
            add_total("Whole heading", under, found.heading_totals[heading])
    if of_questions:
        add_total("All questions", found.blocks, 1.0)

    caption = f"{found.account()} Ctr is a contribution to the axis."
    caption += f" {ABOUT_SUMS}" * of_questions
    caption += " The summed totals include questions with no listed answer." * of_questions
    count = sum(min(len(side), most) for x in printed for side in x.sides)
    if count < sum(x.size for x in found.blocks):
        caption += f" Only {count:,} of them are printed; the sums are of them all."
    noun, width = ("Answer", 7) if of_questions else ("Category", 5)
    low, high = (name.capitalize() for name in found.side_names)
    text, share = Format("text"), Format("percent", 1)
    sums = ["Listed", "Total", "Opposition"]
    return ResultTable(
        f"{'Answers' if of_questions else 'Categories'} above the average contribution to "
        f"{found.name}",
        index,
        [low, f"{low} ctr", high, f"{high} ctr", *sums][:width],
        np.array(lines, object)[:, :width],
        caption,
        "Question" if of_questions else "Variable",
        [text, share, text, share, share, share, share][:width],
        sections=sections,
        spans=[low, low, high, high, *["Question" * of_questions] * 3][:width],
        printed_headings=[noun, "Ctr", noun, "Ctr", *sums][:width],
        totals=totals,
        bears_out=() if found.place is None else (f"Axis {found.axis + 1}",),
    )
