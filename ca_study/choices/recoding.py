"""What becomes of a dataset's categories when they are merged, split or cut into other bands."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.types import Array, Labels
from ca_study.choices.translator import Successors
from ca_study.prepare.bands import cut
from ca_study.prepare.cases import NO_ANSWER, values_of
from ca_study.prepare.categories import regrouping
from ca_study.prepare.ticks import regrouped_ticks
from ca_study.settings import Settings

# The settings that make the categories, in the order in which they apply.
RECODING = ("as_numbers", "bands", "merged")


class Coding(NamedTuple):
    """A variable's labels, and the code of each case, or of each label that the file has."""

    labels: Labels
    codes: Array


def recoded_variables(*settings: Settings) -> list[str]:
    return list(
        dict.fromkeys(x for one in settings for name in RECODING for x in getattr(one, name))
    )


def recoding_of(variable: str, settings: Settings) -> tuple[Any, ...]:
    is_number = variable in settings.as_numbers
    return is_number, settings.bands.get(variable), settings.merged.get(variable, {})


def coding(dataset: Dataset, variable: str, settings: Settings, *, by_case: bool) -> Coding | None:
    """None for a number. Bands can only be given `by_case`."""
    cases = dataset.data
    if isinstance(cases, Cases) and variable in settings.bands:
        counts = cases.weights if dataset.cells == "counts" else None
        labels, codes = cut(variable, values_of(cases, variable), settings.bands[variable], counts)
    elif variable in settings.as_numbers or variable not in dataset.ways:
        return None
    elif isinstance(cases, Cases) and by_case:
        labels, codes = dataset.ways[variable], cases.codes[cases.position(variable)]
    else:
        labels = dataset.ways[variable]
        codes = np.arange(len(labels))
    if new := regrouping(variable, labels, Settings.model_construct(merged=settings.merged)):
        return Coding(new.labels, np.append(new.places, -1)[codes])
    return Coding(labels, codes)


def successors(dataset: Dataset, variable: str, before: Settings, after: Settings) -> Successors:
    by_case = variable in before.bands or variable in after.bands
    old, new = (coding(dataset, variable, x, by_case=by_case) for x in (before, after))
    if old is None or new is None:
        return Successors(dict.fromkeys((*old.labels, NO_ANSWER) if old else (), ()))
    old_labels, new_labels = ((*x.labels, NO_ANSWER) for x in (old, new))  # a blank's code is -1
    meets = np.zeros((len(old_labels), len(new_labels)), bool)
    meets[old.codes, new.codes] = meets[-1, -1] = True
    members = {x: name for name, group in after.merged.get(variable, {}).items() for x in group}
    targets = {}
    for label, line in zip(old_labels, meets, strict=True):
        found = tuple(new_labels[k] for k in np.flatnonzero(line))
        # A band that holds nobody is known only by its label.
        targets[label] = found or tuple({members.get(label, label)} & {*new_labels})
    return Successors(targets, {*members} - {*new_labels})


def merged_boxes(dataset: Dataset, before: Settings, after: Settings) -> Iterator[str]:
    """The boxes of tick-all questions that a merge or a split does away with."""
    if not isinstance(cases := dataset.data, Cases):
        return
    variables = dict(zip(cases.variables, zip(cases.labels, cases.codes, strict=True), strict=True))
    for question in cases.ticks:
        if any(before.merged.get(way) != after.merged.get(way) for way in question.ways):
            old, new = (
                regrouped_ticks(question, variables, Settings.model_construct(merged=x.merged))[0]
                for x in (before, after)
            )
            yield from (x for x in old.variables if x not in new.variables)


def as_range(cases: Cases, variable: str, kept: Array, ranges: Mapping[str, Any]) -> Any:
    """The range of a number that keeps just the marked cases, or None if there is none."""
    values = values_of(cases, variable)
    low, high = ranges.get(variable, (None, None))
    if low is not None:
        kept = kept & (values >= low)
    if high is not None:
        kept = kept & (values <= high)
    if not kept.any():
        return None
    low, high = float(values[kept].min()), float(values[kept].max())
    if not np.array_equal(kept, (values >= low) & (values <= high)):
        return None
    return [
        None if low == np.nanmin(values) else low,
        None if high == np.nanmax(values) else high,
    ]
