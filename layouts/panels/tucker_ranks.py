"""The Tucker ranks in words: how many patterns each variable has, the fit and the suggestion."""

from typing import Any

from ca_core.three_way.model import ThreeWayResult
from ca_core.three_way.ranks import largest_ranks, nearest_valid_ranks
from ca_io.errors import counted
from ca_study.analysis import DenseAnalysis
from ca_study.methods.three_way.findings import SuggestedRanks, spelt
from ca_study.methods.three_way.tables import RANK_NAMES
from layouts.components import html
from layouts.components.controls import button, change, menu, popup

_HIGHEST_OFFERED = 20


def rank_menu(analysis: DenseAnalysis[ThreeWayResult], mode: int) -> Any:
    """Each entry leads to a valid triple, and says so where the other ranks must move with it."""
    shape, now = analysis.table.shape, analysis.result.requested_ranks
    names = [analysis.names.in_brief(x) for x in analysis.result.variables]
    choices = []
    for rank in range(1, max(min(largest_ranks(shape)[mode], _HIGHEST_OFFERED), now[mode]) + 1):
        ranks = nearest_valid_ranks(shape, (*now[:mode], rank, *now[mode + 1 :]), mode)
        text = counted(rank, "pattern")
        if moved := [k for k in range(3) if k != mode and ranks[k] != now[k]]:
            text += f", with {' and '.join(f'{ranks[k]} for {names[k]}' for k in moved)}"
        choices.append((text, change(ranks=ranks), rank == now[mode]))
    return menu(f"rank {RANK_NAMES[mode]}", names[mode], choices, "rank")


def ranks_popup(analysis: DenseAnalysis[ThreeWayResult]) -> Any:
    """The three menus behind one button, for a row that has no room for them."""
    face = [html.Small("Patterns"), " ", html.Span(spelt(analysis.result.requested_ranks))]
    return popup(face, [rank_menu(analysis, mode) for mode in range(3)], "ranks-menu", "choice")


def fit_and_suggestion(analysis: DenseAnalysis[ThreeWayResult]) -> Any:
    result = analysis.result
    fit = html.Strong(f"Fit {max(result.fit, 0):.1%}", id="fit")
    whole = " of what is left" if result.removed else " of the links"
    return html.Div([html.P([fit, whole]), _suggestion(analysis)], id="model-fit")


def _suggestion(analysis: DenseAnalysis[ThreeWayResult]) -> Any:
    if not (found := analysis.findings.fact(SuggestedRanks)):
        return html.P("No suggestion yet", className="hint")
    if not found.ranks:
        return html.P("Nothing stands above noise", className="caution")
    if found.ranks == analysis.result.requested_ranks:
        return html.P("These are the suggested numbers", className="hint")
    return button(f"Use the suggested {spelt(found.ranks)}", change(ranks=found.ranks), "link")
