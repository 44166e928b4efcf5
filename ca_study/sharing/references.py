"""Keeps, of the settings, only what names something in the shared data.

What a setting names is found from its `Use`, so a new setting needs no code here.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables, blank_label
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_study.choices.changes import ways_on_show
from ca_study.choices.translator import Successors, Translator
from ca_study.maps.trait_filters import BLANK
from ca_study.maps.traits import annotation_traits
from ca_study.prepare.scores import names_of_scores
from ca_study.settings import USES, Settings, changed, validate
from ca_study.settings.steps import Refers


class _Held(Successors):
    """A label that it does not list is gone."""

    def within(self, labels: Sequence[str]) -> tuple[list[str], list[str]]:
        found = [self.targets[x][0] for x in labels if x in self.targets]
        return found, [x for x in labels if x not in self.targets]


def variables_of(dataset: Dataset) -> set[str]:
    """Every name of a question, a number or an annotation."""
    data = dataset.data
    names = {*dataset.ways, *(x.name for facts in dataset.annotations for x in facts.columns)}
    if isinstance(data, Cases | CrossTables):
        names.update(data.number_names)
    if isinstance(data, Cases):
        names.update(data.identifiers, data.questions)
    return names | {*names_of_scores(dataset)}


def translator_to(
    shared: Dataset,
    settings: Settings,
    earlier: Iterable[str],
    renamed: Mapping[str, Mapping[str, str]],
) -> Translator:
    """`earlier` are the variables that there were. `renamed` has new labels, by variable."""
    labels = {name: {*x, blank_label(x)} for name, x in shared.ways.items()}
    if isinstance(shared.data, AnyTable):  # a square table lends a side the labels that it lacks
        labels = dict.fromkeys(labels, set[str]().union(*labels.values()))
    for facts in shared.annotations:
        for name, trait in annotation_traits(shared, facts.variable, facts.labels).items():
            labels[name] = {*labels.get(name, ()), *(trait.as_groups().levels or ()), BLANK}
    held = {name: {x: x for x in own} for name, own in labels.items()} | {**renamed}
    categories = {name: _Held({x: (y,) for x, y in own.items()}) for name, own in held.items()}
    variables = dict.fromkeys(earlier) | {name: name for name in variables_of(shared)}
    ways = ways_on_show(shared, settings)
    return Translator(variables, categories, (ways, ways))


def held_names(names: Mapping[str, str], translator: Translator) -> dict[str, str]:
    """A renamed category has no display name, which would undo the renaming."""
    return {key: text for key, text in names.items() if translator.point(key) == key}


def held_settings(settings: Settings, translator: Translator) -> Settings:
    kept: dict[str, Any] = {}
    for name, value in changed(settings).items():
        value = translator.setting(name, value)
        if USES[name].refers_to is Refers.POINTS_BY_GROUP and value:
            value = {group: points for group, points in value.items() if points}
        if value is not None:
            kept[name] = value
    # These only qualify another setting, and go with it.
    groups = kept.get("groups", ())
    kept["group_colours"] = {x: y for x, y in settings.group_colours.items() if x in groups}
    if "filter_by" not in kept:
        kept |= {"filter_min": None, "filter_max": None}
    return validate(kept)
