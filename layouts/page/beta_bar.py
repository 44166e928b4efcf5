"""The β bar. No reply redraws it, so none disturbs a drag; assets/modules/page fills it in."""

from ca_core.two_way.quotients import MAX_BETA
from ca_study.settings import Settings
from layouts.components import html
from layouts.components.controls import attributes, button, change, popup
from layouts.components.html import Component
from layouts.page.slots import Region, slot

# Short of the ends: a table with a zero has no map at 0, and at 3 one cell often makes the map.
MARKS = {0.25: "rare pairings", 1: "standard", 2.5: "common pairings"}
_NAMED = {0: "Logarithms", 0.5: "Hellinger", 1: "Classical, χ²"}


def beta_bar() -> Component:
    marks = [
        button(
            text,
            {"beta": beta},
            title=f"β = {beta:g}",
            data_beta=beta,
            style={"--at": str(beta / MAX_BETA)},
        )
        for beta, text in MARKS.items()
    ]
    track = html.Div(
        html.Div(marks, className="marks", disable_n_clicks=True),
        id="beta",
        role="group",
        disable_n_clicks=True,
        **attributes(aria_label="Stress on", data_most=MAX_BETA),
    )
    verdict = [
        button(None, change(tab="beta"), "link", id="beta-verdict", hidden=True),
        html.Small("Faint lines lead from β = 1", id="beta-trails-key", hidden=True),
    ]
    parts = [html.Span("Stress on"), track, _menu(), html.Div(verdict, className="verdict")]
    return html.Div(parts, className="beta", disable_n_clicks=True)


def _menu() -> Component:
    readout = [
        html.Span(["β = ", html.Span(id="beta-value")]),
        html.Small("centred", id="beta-centred", hidden=True),
    ]
    named = [
        button([html.Span(name), html.Small(f"β = {beta:g}")], {"beta": beta}, "closes")
        for beta, name in _NAMED.items()
    ]
    typed = html.Label(f"Any β, 0 to {MAX_BETA:g}", id="beta-box", disable_n_clicks=True)
    return popup(readout, [*named, typed, slot(Region.BESIDE_BETA)], "beta-menu", "choice")


def folded_beta(settings: Settings) -> list[Component]:
    """The button that stands for the bar where other controls come first."""
    if settings.beta != 1 or settings.centred:
        return []
    return [button("Stress (β)", {"showBeta": 1}, "quiet", id="show-beta")]
