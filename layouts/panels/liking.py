"""The tab that ranks a tasting's attributes by the liking that goes with them."""

from collections.abc import Sequence
from typing import Any

from ca_study.analysis import AnyAnalysis
from ca_study.findings.liking import Liking
from ca_study.prepare.scores import score_in_use, scored_grid
from layouts.components import html
from layouts.components.blocks import Tab, hint, lights
from layouts.components.controls import entries, menu, row
from layouts.components.tables import table_head
from layouts.figures.lift_chart import LiftBar, LiftChart, lift_chart

_NEEDS_TASTERS = (
    "The lift chart needs each taster's answers, which this study was shared without. It keeps "
    "each product's mean. To see the chart, ask for a link with the cases."
)
_NO_LIFT = "No attribute has a lift: none is both ticked and unticked among the scored products."
_LONG_NAME = 22  # characters


def applies(analysis: AnyAnalysis) -> bool:
    if scored_grid(analysis.dataset):
        return analysis.findings.fact(Liking) is not None
    return bool(score_in_use(analysis.dataset, analysis.settings))


def _tab(analysis: AnyAnalysis) -> Sequence[Any]:
    liking, answers = analysis.findings.fact(Liking), scored_grid(analysis.dataset)
    if not (liking and answers):
        return [hint(_NEEDS_TASTERS)]
    scores = {name: name for name in answers.grid.score_names}
    chooser = row(menu("score", "Score", entries("score", liking.score, scores)))
    parts = [chooser] if len(scores) > 1 else []
    if not (chart := lift_chart(analysis)):
        return [*parts, hint(_NO_LIFT)]
    warnings = [html.P(analysis.names.fill(x)) for x in liking.disagreements()]
    drawn = [html.H3(chart.title), hint(f"{chart.meaning}."), hint(chart.key), _bars(chart)]
    return [*parts, html.Div([*drawn, *warnings, hint(chart.caption)], className="lift-chart")]


def _bars(chart: LiftChart) -> Any:
    """A table, so that it reads aloud as one. The style sheet leaves room for the figures."""
    low, high = chart.ends
    span = high - low

    def line(bar: LiftBar) -> Any:
        kind = ("down" if bar.value < 0 else "up") + " solid" * bar.is_solid
        style = {
            "--from": f"{(min(bar.value, 0) - low) / span:.2%}",
            "--length": f"{abs(bar.value) / span:.2%}",
            "--zero": f"{-low / span:.2%}",
        }
        track = html.Div(
            html.Span(html.Span(f"{bar.figure} {bar.mark}".strip())),
            className="lift-track",
            style=style,
        )
        cells = [html.Th(bar.name, scope="row"), *map(html.Td, (track, bar.within, bar.ticked))]
        return html.Tr(cells, className=kind, **lights([bar.key]))

    head = table_head(("Attribute", "Lift", "Within tasters", "Ticked"))
    kinds = ["has-down"] * (low < 0)
    kinds += ["long-names"] * (max(len(bar.name) for bar in chart.bars) > _LONG_NAME)
    return html.Table([head, html.Tbody(list(map(line, chart.bars)))], className=" ".join(kinds))


TAB = Tab("liking", "Liking", _tab, applies)
