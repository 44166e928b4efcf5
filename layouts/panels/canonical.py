"""The panel of canonical CA."""

from collections.abc import Sequence
from typing import Any

from ca_core.errors import name_some
from ca_core.two_way.canonical import CanonicalResult
from ca_study.analysis import DenseAnalysis
from ca_study.maps.traits import Traits
from ca_study.methods.canonical.findings import Chosen
from ca_study.methods.canonical.method import can_explain, row_traits
from layouts.components import html
from layouts.components.blocks import Panel, Tab, hint, side_by_side, small_table
from layouts.components.controls import entries, name_list, popup, segmented
from layouts.page.annotating import groups_switch
from layouts.panels import common
from layouts.panels.contributions import axis_folds

_MOST_NAMED = 3


def _traits(analysis: DenseAnalysis[CanonicalResult]) -> Traits:
    return row_traits(analysis.dataset, analysis.table, analysis.settings)


def _chosen(analysis: DenseAnalysis[CanonicalResult]) -> Chosen:
    return Chosen.of(analysis.result.constraints, analysis.result.conditions)


def _bar(analysis: DenseAnalysis[CanonicalResult]) -> Sequence[Any]:
    names, chosen = analysis.names, _chosen(analysis)._asdict()
    texts = {
        x: names.of_variable(x) for x, trait in _traits(analysis).items() if can_explain(trait)
    }

    def chooser(label: str, setting: str, other: str) -> Any:
        def moved(listed: list[str]) -> dict[str, Any]:
            return {other: [name for name in chosen[other] if name not in listed]}

        return name_list(label, setting, chosen[setting], texts, also=moved)

    def listed(setting: str) -> str:
        return name_some([names.of_variable(x) for x in chosen[setting]], _MOST_NAMED)

    lists = [chooser("Explain by", "constraints", "conditions")]
    if len(texts) > 1 or chosen["conditions"]:
        lists.append(chooser("Allow for", "conditions", "constraints"))
    allowed = f", allowing for {listed('conditions')}" if chosen["conditions"] else ""
    face = [html.Small("Explained by"), " ", html.Span(listed("constraints") + allowed)]
    fields = [popup(face, lists, "predictors-menu", "choice")]
    if analysis.views:
        labels = {key: view.label for key, view in analysis.views.items()}
        caption = f"Place of each {names.of_variable(analysis.table.variables[0])}"
        fields.append(segmented(caption, entries("view", analysis.view_key, labels)))
    return fields


def _options(analysis: DenseAnalysis[CanonicalResult]) -> Sequence[Any]:
    traits, (constraints, conditions) = _traits(analysis), _chosen(analysis)
    switches = (
        groups_switch(analysis, traits[name], f"Take {analysis.names.of_variable(name)} as groups")
        for name in (*constraints, *conditions)
    )
    return [switch for switch in switches if switch is not None]


def _predictors(analysis: DenseAnalysis[CanonicalResult]) -> Sequence[Any]:
    if "terms" not in analysis.tables:
        return [hint("The tests of single predictors are still running, or too large to run.")]
    return [small_table(analysis.tables[key]) for key in ("terms", "terms_in_order")]


def _shares(analysis: DenseAnalysis[CanonicalResult]) -> Sequence[Any]:
    tables = (small_table(analysis.tables[key]) for key in ("inertia", "axes"))
    return [*axis_folds(analysis), side_by_side(*tables)]


PANEL = Panel(
    tabs=(
        Tab("axes", "Axes", _shares),
        Tab("predictors", "Predictors", _predictors),
        common.RESULTS,
    ),
    bar=_bar,
    options=_options,
    table=common.third_variable,
    supplementary=False,
)
