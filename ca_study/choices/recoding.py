"""What becomes of a dataset's categories when they are merged, split or cut into other bands."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.texts import WORD
from ca_core.types import Array, Labels
from ca_study.choices.translator import Successors
from ca_study.prepare.bands import cut
from ca_study.prepare.cases import NO_ANSWER, values_of
from ca_study.prepare.categories import regrouping
from ca_study.prepare.dormant import in_force
from ca_study.prepare.pooling import fact_groups, fact_named
from ca_study.prepare.ticks import regrouped_ticks
from ca_study.settings import Settings

# The settings that make the categories, in the order in which they apply.
RECODING = ("as_numbers", "bands", "merged")


class Coding(NamedTuple):
    """A variable's labels, and the code of each case, or of each label that the file has."""

    labels: Labels
    codes: Array


def names_words(dataset: Dataset, variable: str) -> bool:
    """Whether its categories are the words of texts, which depend on how those are counted."""
    is_question = isinstance(dataset.data, Cases) and WORD in dataset.ways
    return variable == WORD and dataset.has_texts and not is_question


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
    elif fact := fact_named(dataset, variable):
        banded = settings if variable in settings.bands else in_force(dataset, settings)
        labels, codes = fact_groups(fact, banded)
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
    if names_words(dataset, variable):
        return _merged_words(before, after)
    by_case = variable in before.bands or variable in after.bands
    old, new = (coding(dataset, variable, x, by_case=by_case) for x in (before, after))
    if old is None or new is None:
        return Successors(dict.fromkeys((*old.labels, NO_ANSWER) if old else (), ()))
    old_labels, new_labels = ((*x.labels, NO_ANSWER) for x in (old, new))  # a blank's code is -1
    shape = len(old_labels), len(new_labels)
    codes = np.append(old.codes, -1), np.append(new.codes, -1)
    pairs = np.unique(np.ravel_multi_index(codes, shape, mode="wrap"))
    found: dict[str, list[str]] = {}
    for was, becomes in zip(*np.divmod(pairs, shape[1]), strict=True):
        found.setdefault(old_labels[was], []).append(new_labels[becomes])
    members = {x: name for name, group in after.merged.get(variable, {}).items() for x in group}
    known = {*new_labels}
    # A band that holds nobody is known only by its label.
    targets = {x: tuple(found.get(x) or {members.get(x, x)} & known) for x in old_labels}
    return Successors(targets, {*members} - known)


def _merged_words(before: Settings, after: Settings) -> Successors:
    """From the merges alone, as they may name words that this vocabulary lacks."""
    old, new = (
        {x: name for name, group in one.merged.get(WORD, {}).items() for x in group}
        for one in (before, after)
    )
    targets: dict[str, dict[str, None]] = {}
    for word in old | new:
        targets.setdefault(old.get(word, word), {})[new.get(word, word)] = None
    dormant = {*new} - {*new.values()}
    return Successors({label: tuple(x) for label, x in targets.items()}, dormant)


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
