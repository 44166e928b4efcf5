"""The group by which texts are likeliest to be compared.

It is chosen without looking at the words, so a test of the groups' words stays valid.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ca_core.data.cases import BLANK, Cases, code_type
from ca_core.data.dataset import Dataset
from ca_core.errors import InputError, name_some
from ca_core.types import Array
from ca_io.cells import text_words, words
from ca_io.readings.reading import Clue, weight_of
from ca_io.roles.respondents import DESIGN

_FEWEST_GROUPS, _MOST_GROUPS, _MOST_AT_ALL = 3, 12, 60
_SMALL_GROUP, _AMPLE_GROUP = 5, 30
_MANY_SCALES = 4
_LONG_FRACTION = re.compile(r"-?\d*[.,]\d{4,}")  # as a weight or a computed score has


def pooled_by(dataset: Dataset, groups: Sequence[str]) -> Dataset:
    """The dataset, to open pooled by a question or a fact, or by the combinations of two."""
    cases = dataset.data
    if not groups[1:]:
        return replace(dataset, pooled_by="".join(groups))
    if groups[2:] or not isinstance(cases, Cases) or not {*groups} <= {*cases.variables}:
        raise InputError(
            f"Texts cannot be pooled by {name_some(groups)} at once. Name one group, or two "
            "questions that each have a few answers and take one a line."
        )
    name = " × ".join(groups)
    if name in cases.variables:
        return replace(dataset, pooled_by=name)
    (first, outer), (second, inner) = (
        (cases.codes[k].astype(np.int64), cases.labels[k]) for k in map(cases.position, groups)
    )
    both, codes = cases.complete(groups), np.full(len(cases), BLANK)
    pairs, codes[both] = np.unique((first * len(inner) + second)[both], return_inverse=True)
    labels = (
        *cases.labels,
        tuple(f"{outer[k // len(inner)]} / {inner[k % len(inner)]}" for k in pairs),
    )
    codes = np.vstack([cases.codes, codes]).astype(code_type(labels))
    cases = replace(cases, variables=(*cases.variables, name), labels=labels, codes=codes)
    return replace(dataset, data=cases, pooled_by=name)


def likeliest_group(dataset: Dataset, text: str = "") -> str:
    """A question of the cases that answered `text`, or a fact about the documents. Or nothing."""
    return next(iter(ranked_groups(dataset, text)), "")


def ranked_groups(dataset: Dataset, text: str = "") -> dict[str, float]:
    """Those that would do, the likeliest first, each with the weight of its evidence."""
    scales = _scales(dataset)
    weights = {
        name: weight_of(
            _group_clues(f"{name} {dataset.names.get(name, '')}", codes, name in scales)
        )
        for name, codes in _candidates(dataset, text or dataset.text)
    }
    return {x: weights[x] for x in sorted(weights, key=lambda x: -weights[x]) if weights[x] > 0}


def _scales(dataset: Dataset) -> set[str]:
    """Questions that are answered in bare numbers, if there are many. A lone one is a rating."""
    if not isinstance(cases := dataset.data, Cases):
        return set()
    numbered = {
        name
        for name, labels in zip(cases.variables, cases.labels, strict=True)
        if len(labels) >= _FEWEST_GROUPS and all(map(str.isdigit, labels))
    }
    return numbered if len(numbered) >= _MANY_SCALES else set()


def _candidates(dataset: Dataset, text: str) -> Iterator[tuple[str, Array]]:
    cases = dataset.data
    if not isinstance(cases, Cases):
        for facts in dataset.annotations:
            for column in facts.columns if facts.variable == cases.variables[0] else ():
                values = np.asarray(column.values)
                is_blank = np.isnan(values) if column.is_numeric else values == ""
                codes = np.unique(values, return_inverse=True)[1]
                yield column.name, np.where(is_blank, BLANK, codes)
        return
    answered = np.ones(len(cases), bool)
    if text in cases.text_names:
        answered = np.diff(cases.texts[cases.text_names.index(text)].starts) > 0
    boxes = {name for question in cases.ticks for name in question.variables}
    for name, codes in zip(cases.variables, cases.codes, strict=True):
        is_measure = any(map(_LONG_FRACTION.fullmatch, cases.ways.get(name, ())))
        if name not in boxes and name != text and not is_measure:
            yield name, codes[answered]


def _group_clues(heading: str, codes: Array, is_scale: bool) -> Iterator[Clue]:
    sizes = np.bincount(codes[codes != BLANK])
    sizes = sizes[sizes > 0]
    if not 2 <= len(sizes) <= min(_MOST_AT_ALL, sizes.sum() / 2):
        return
    shares = sizes / sizes.sum()
    if len(sizes) < _FEWEST_GROUPS:
        yield Clue(1.5, "Two groups make a map of one axis")
    else:
        yield Clue(5 if len(sizes) <= _MOST_GROUPS else 3, "It makes a few groups")
    # In steps, so that the file's order decides between groups that are about as good.
    yield Clue(-round(4 * float(np.mean(codes == BLANK))), "Many texts are in no group")
    yield Clue(-2.5 * (shares.max() > 0.85), "Nearly all texts are in one group")
    yield Clue(-1.0 * (np.median(sizes) < _SMALL_GROUP), "The groups are small")
    name = words.spaced(heading)
    is_opinion = bool(text_words.HABIT_OR_ATTITUDE.search(name))
    is_grouping = bool(text_words.GROUPING.search(name)) and not is_opinion
    yield Clue(1.0 * is_grouping, "It is headed as a group")
    yield Clue(-0.4 * is_opinion, "It asks about a habit or an attitude")
    yield Clue(-1.25 * is_scale, "It is one of many scales, whose numbers name no group")
    if len(sizes) >= _FEWEST_GROUPS:
        yield Clue(-0.75 * (sizes.mean() < _AMPLE_GROUP), "Fewer, larger groups would show more")
    is_record = words.FIELDWORK.search(name) or DESIGN.search(name)
    yield Clue(-3.0 * bool(is_record), "It records the fieldwork")
