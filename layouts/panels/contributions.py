"""What builds each axis, for the Axes tab of every method whose points have contributions."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from ca_io.errors import counted
from ca_io.letter_case import upper_first
from ca_study.analysis import AnyAnalysis
from ca_study.findings.contribution_tables import ABOUT_SUMS, largest, name_of
from ca_study.findings.contributions import AxisContributions, Block, Contribution
from ca_study.findings.planes import plane
from ca_study.names import Names, point_key
from layouts.components import html
from layouts.components.blocks import Tab, hint, lights
from layouts.components.controls import button, change, details, row
from layouts.components.tables import table_head

_MOST_PER_SIDE, _MOST_QUESTIONS, _MOST_LIT = 12, 30, 200


def axis_folds(analysis: AnyAnalysis, *, opens_first: bool = False) -> list[Any]:
    if not (axes := analysis.method.contributions(analysis)):
        return []
    head = html.H3("What builds each axis")
    both = _narrowing(analysis, None) if analysis.axes > 1 else None
    folds = [_fold(analysis, x, is_open=opens_first and x is axes[0]) for x in axes]
    return [html.Div([html.Header([head, both]), *folds], id="contributions", key="contributions")]


def _narrowing(analysis: AnyAnalysis, found: AxisContributions | None) -> Any:
    """Maps the points that are listed for one axis, or for both on show; or goes back."""
    settings, shown = analysis.settings, plane(analysis.settings, analysis.axes)
    text = "Map only these"
    # The tables are of the principal axes, on the map that has the contributing points.
    wanted: dict[str, Any] = {"angle": 0, "on_right": None, "focus": None}
    if found is None:
        wanted["min_contribution"] = "average"
        text = f"Map only those of axes {shown[0] + 1} and {shown[1] + 1}"
    else:
        is_across = found.axis == shown[0] if found.place is None else found.place == 0
        wanted["min_contribution"] = "average-x" if is_across else "average-y"
        if found.place is None and found.axis not in shown:
            wanted |= {"plane": (shown[0] + 1, found.axis + 1), "flip_y": False}
    if not any(x.contributions is not None for chart in analysis.maps for x in chart.sets):
        wanted["view"] = None
    changes = {name: x for name, x in wanted.items() if getattr(settings, name) != x}
    if not changes:
        return button("Map all points again", change(min_contribution=0), "link")
    return button(text, change(**changes), "link")


def _fold(analysis: AnyAnalysis, found: AxisContributions, *, is_open: bool) -> Any:
    names, blocks = analysis.names, found.blocks
    count = sum(x.size for x in blocks)
    noun = "answer" if found.sources.of_questions else "point"
    name = names.fill(found.name)
    title = [html.B(upper_first(name)), f" {counted(count, noun)} above the average"]
    listed = largest(blocks, _MOST_QUESTIONS)
    more = f"{len(blocks) - len(listed):,} more questions are in Results. "
    about = f"{more * (len(blocks) > len(listed))}Figures are percentages of the axis."
    body = [
        hint(names.fill(found.account())),
        row(_narrowing(analysis, found)),
        html.Table(
            [table_head(map(str.capitalize, found.side_names)), *_bodies(found, listed, names)]
        ),
        hint(f"{about} {ABOUT_SUMS}" if found.sources.of_questions else about),
    ]
    return details(title, body, key=found.key, open=is_open)


def _bodies(found: AxisContributions, blocks: Sequence[Block], names: Names) -> Iterator[Any]:
    for heading, under in groupby(blocks, lambda x: x.heading):
        if heading:
            own = [x for x in found.blocks if x.heading == heading]
            sums = {"listed": sum(x.listed for x in own), "total": found.heading_totals[heading]}
            yield html.Tbody(_title_line(heading, own, sums), className="heading")
        for block in under:
            sums = {"listed": block.listed}
            if found.sources.of_questions:
                sums |= {"total": block.total, "opposition": block.opposition}
            sides = html.Tr([html.Td(_points(block, side, names)) for side in block.sides])
            yield html.Tbody([_title_line(names.fill(name_of(found, block)), [block], sums), sides])


def _title_line(name: str, blocks: Sequence[Block], sums: dict[str, float]) -> Any:
    figures = " · ".join(f"{word} {100 * x:.1f}" for word, x in sums.items() if not math.isnan(x))
    keys = [
        point_key(block.variable, x.label)
        for block in blocks
        for side in block.sides
        for x in side[:_MOST_PER_SIDE]
    ]
    # A lone key would pick its point at a click, which only the point's own line should.
    lit = lights(keys[:_MOST_LIT]) if len(keys) > 1 else {}
    words = html.Div([html.Span(name), html.Small(figures)], **lit)
    return html.Tr(html.Th(words, colSpan=2, scope="rowgroup"))


def _points(block: Block, side: Sequence[Contribution], names: Names) -> list[Any]:
    lines = [
        html.Div(
            [
                html.Span(names.of_answer(block.variable, x.label)),
                html.Span(f"{100 * x.share:.1f}"),
            ],
            **lights([point_key(block.variable, x.label)]),
        )
        for x in side[:_MOST_PER_SIDE]
    ]
    rest = len(side) - len(lines)
    return [*lines, html.Small(f"{rest:,} more in Results")] if rest else lines


def _own_tab(analysis: AnyAnalysis) -> Sequence[Any]:
    folds = axis_folds(analysis, opens_first=True)
    return folds or [hint("A map that is turned has no axes of its own to list.")]


TAB = Tab("axes", "Axes", _own_tab)  # for a method that has nothing else to say of its axes
