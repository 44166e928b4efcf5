"""The controls that put annotations on a map. A map whose points have none gets no controls."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ca_study.analysis import AnyAnalysis
from ca_study.maps.annotated import arrow_candidates
from ca_study.maps.trait_filters import BLANK
from ca_study.maps.traits import Trait
from layouts.components import html
from layouts.components.controls import (
    button,
    change,
    entries,
    menu,
    name_list,
    number_field,
    segmented,
    toggle,
)
from layouts.figures.trait_styles import with_levels_hidden

_OUTLINES = {None: "None", "hull": "Hulls", "ellipse": "Ellipses"}
_MOST_SWITCHES, _MOST_CODES = 12, 30


def _traits(analysis: AnyAnalysis, *, of_clouds: bool = True) -> dict[str, Trait]:
    found: dict[str, Trait] = {}
    for chart in analysis.maps:
        for points in chart.sets if chart.axis_titles and not chart.matrix else ():
            if of_clouds or not points.is_cloud:
                found |= {name: x for name, x in points.traits.items() if name not in found}
    return found


def annotation_controls(analysis: AnyAnalysis) -> list[Any]:
    settings, traits = analysis.settings, _traits(analysis)
    if not traits:
        return []
    marked = _traits(analysis, of_clouds=False)  # a cloud has no marks to shape or size
    numbers = [name for name, x in marked.items() if x.is_numeric]
    groups = [name for name, x in traits.items() if not x.is_numeric]

    def chooser(label: str, setting: str, among: Iterable[str], **also: Any) -> Any:
        texts = {None: "nothing"} | {name: analysis.names.of_variable(name) for name in among}
        choices = entries(setting, getattr(settings, setting), texts, **also)
        return menu(label, label, choices) if len(texts) > 1 else None

    colouring = traits.get(settings.colour_by or "")
    fields = [
        chooser("Colour by", "colour_by", traits),
        colouring and groups_switch(analysis, colouring, "Its numbers are groups"),
        chooser("Shape by", "shape_by", filter(marked.__contains__, groups)),
    ]
    if settings.colour_by in groups or settings.shape_by in groups:
        outlines = entries("group_outline", settings.group_outline, _OUTLINES)
        fields.append(segmented("Outline the groups", outlines))
    fields += [
        *_label_switches(analysis),
        chooser("Size by", "size_by", numbers),
        _arrow_list(analysis),
        chooser("Filter by", "filter_by", traits, filter_min=None, filter_max=None),
        *_filter_fields(analysis, traits.get(settings.filter_by or "")),
    ]
    return [field for field in fields if field is not None]


def _label_switches(analysis: AnyAnalysis) -> list[Any]:
    """Once colours tell the points apart, their labels may only be in the way."""
    off, names = analysis.settings.unlabelled, analysis.names
    sets = (x for chart in analysis.maps for x in chart.sets if x.traits and not x.is_cloud)
    return [
        toggle(
            f"Labels of {names.of_set(variable)}",
            change(unlabelled=sorted({*off} ^ {variable})),
            variable not in off,
        )
        for variable in dict.fromkeys(points.variable for points in sets)
    ]


def groups_switch(analysis: AnyAnalysis, trait: Trait, label: str) -> Any:
    """For an annotation whose few whole numbers may be codes, such as phases; else None."""
    chosen = analysis.settings.as_groups
    if trait.name in chosen:
        return toggle(label, change(as_groups=[x for x in chosen if x != trait.name]), True)
    if not trait.is_numeric:
        return None
    values = np.unique(trait.values[trait.known])
    if len(values) > _MOST_CODES or (values != np.rint(values)).any():
        return None
    return toggle(label, change(as_groups=[*chosen, trait.name]), False)


def _arrow_list(analysis: AnyAnalysis) -> Any:
    offered = {name: None for chart in analysis.maps for name in arrow_candidates(chart)}
    if not offered:
        return None
    texts = {name: analysis.names.of_variable(name) for name in offered}
    return name_list("Fit as arrows", "arrows", analysis.settings.arrows, texts, offer_all=True)


def _filter_fields(analysis: AnyAnalysis, trait: Trait | None) -> Sequence[Any]:
    settings = analysis.settings
    if trait is None:
        return []
    if trait.levels is None:
        low = number_field("From", "filter_min", settings.filter_min)
        return [
            html.Div(
                [low, number_field("To", "filter_max", settings.filter_max)], className="range"
            )
        ]
    hidden = settings.hidden_levels.get(trait.name, ())
    used = np.unique(trait.values).tolist()
    texts = {
        trait.levels[k]: analysis.names.of_label(trait.name, trait.levels[k])
        for k in used
        if k >= 0
    }
    texts |= {BLANK: "not given"} if -1 in used else {}

    def action(level: str) -> Any:
        return change(**with_levels_hidden(settings, trait.name, [level], level not in hidden))

    if len(texts) <= _MOST_SWITCHES:
        return [toggle(text, action(level), level not in hidden) for level, text in texts.items()]
    chips = [button(texts[x], action(x), "chip", title="Show") for x in hidden if x in texts]
    shown = [(text, action(level), False) for level, text in texts.items() if level not in hidden]
    return [menu("hide level", "Hide", shown, hint="add…"), html.Div(chips, className="chips")]
