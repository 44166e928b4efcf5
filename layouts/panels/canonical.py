"""The panel of canonical CA."""

from collections.abc import Iterator, Sequence
from typing import Any

from ca_core.errors import name_some
from ca_core.two_way.canonical import CanonicalResult, Term
from ca_study.analysis import Analysis
from ca_study.maps.traits import Traits
from ca_study.methods.canonical.findings import TermEvidence
from ca_study.methods.canonical.selection import SelectedResult
from ca_study.methods.canonical.terms import PreparedTerms, can_explain, row_traits
from layouts.components import html
from layouts.components.blocks import Panel, Tab, hint, side_by_side
from layouts.components.controls import (
    Entry,
    change,
    entries,
    menu,
    name_list,
    popup,
    segmented,
    switch,
)
from layouts.components.tables import small_table
from layouts.page.annotating import groups_switch
from layouts.panels import common
from layouts.panels.contributions import axis_folds

Canonical = Analysis[PreparedTerms, CanonicalResult]

_MOST_NAMED = 3


def _traits(analysis: Canonical) -> Traits:
    return row_traits(analysis.dataset, analysis.table, analysis.settings)


def _model_menu(analysis: Canonical) -> Iterator[Any]:
    names, chosen, traits = analysis.names, analysis.fit.prepared.chosen, _traits(analysis)
    lists = {"constraints": chosen.constraints, "conditions": chosen.conditions}
    texts = {
        name: names.of_variable(name)
        for name, trait in traits.items()
        if can_explain(trait) and name != chosen.blocks
    }
    selects = analysis.settings.forward_selection

    def chooser(label: str, setting: str, other: str, offer_all: bool = False) -> Any:
        def moved(listed: list[str]) -> dict[str, Any]:
            return {other: [name for name in lists[other] if name not in listed]}

        return name_list(label, setting, lists[setting], texts, offer_all=offer_all, also=moved)

    def as_blocks(name: str) -> Entry:
        rest = {key: [x for x in listed if x != name] for key, listed in lists.items()}
        return names.of_variable(name), change(blocks=name, **rest), name == chosen.blocks

    yield chooser("Explain by", "constraints", "conditions", offer_all=selects)
    if len(texts) > 1 or selects:
        yield switch("Forward selection among these", "forward_selection", selects)
    if len(texts) > 1 or chosen.conditions:
        yield chooser("Allow for", "conditions", "constraints")
    groupings = [
        name
        for name, trait in traits.items()
        if name == chosen.blocks
        or (chosen.constraints != (name,) and can_explain(trait.as_groups()))
    ]
    if groupings:
        free = ("none", change(blocks=None), chosen.blocks is None)
        yield menu("blocks", "Shuffle within blocks", [free, *map(as_blocks, groupings)])


def _face(analysis: Canonical) -> list[Any]:
    result = analysis.result

    def listed(terms: Sequence[Term]) -> str:
        return name_some([analysis.names.of_variable(x.name) for x in terms], _MOST_NAMED)

    tested = analysis.findings.fact(TermEvidence)
    text = listed(tested.ranked if tested else result.constraints)
    if isinstance(result, SelectedResult):
        kind = "selected from" if result.selection.selected else "the best of"
        text += f" ({kind} {result.selection.steps[0].tried})"
    if result.covariates:
        text += f", allowing for {listed(result.covariates)}"
    if result.blocks:
        text += f", within each {listed([result.blocks])}"
    return [html.Small("Explained by"), " ", html.Span(text)]


def _bar(analysis: Canonical) -> Sequence[Any]:
    names = analysis.names
    fields = [popup(_face(analysis), list(_model_menu(analysis)), "predictors-menu", "choice")]
    if analysis.views:
        labels = {key: view.label for key, view in analysis.views.items()}
        caption = f"Place of each {names.of_one(analysis.table.variables[0])}"
        fields.append(segmented(caption, entries("view", analysis.view_key, labels)))
    return fields


def _options(analysis: Canonical) -> Sequence[Any]:
    traits, chosen = _traits(analysis), analysis.fit.prepared.chosen
    switches = (
        groups_switch(analysis, traits[name], f"Take {analysis.names.of_variable(name)} as groups")
        for name in (*chosen.constraints, *chosen.conditions)
    )
    return [switch for switch in switches if switch is not None]


def _predictors(analysis: Canonical) -> Sequence[Any]:
    if "selection" in analysis.tables:
        why = (
            "The ordinary tests are not shown, as they would flatter selected predictors. They "
            "would do so too if you now chose the same ones by hand."
        )
        return [small_table(analysis.tables["selection"]), hint(why)]
    if "terms" not in analysis.tables:
        return [hint("The tests of single predictors are still running, or too large to run.")]
    return [small_table(analysis.tables[key]) for key in ("terms", "terms_in_order")]


def _shares(analysis: Canonical) -> Sequence[Any]:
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
)
