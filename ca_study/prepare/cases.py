"""Recodes and filters cases. However much changes, the codes are copied once at most."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ca_core import InputError
from ca_core.data.annotations import Annotation
from ca_core.data.cases import BLANK, Cases, code_type
from ca_core.data.texts import Texts
from ca_core.data.ticks import TickQuestion
from ca_core.types import Array, Labels
from ca_io.notes import Offer
from ca_study.messages import Refusal
from ca_study.prepare.bands import as_number, cut
from ca_study.prepare.categories import Questions, regrouping, require_known, require_variables
from ca_study.prepare.design import design_of
from ca_study.prepare.ticks import regrouped_ticks, ticked_any
from ca_study.settings import Settings

# Stands for a blank among the answers of a filter.
NO_ANSWER = ""
REMOVE_FILTERS = Offer("Remove the filters", {"filters": {}, "dropped": {}, "ranges": {}})


def recoded_cases(cases: Cases, settings: Settings, *, counts: Array | None) -> Cases:
    """`counts` are the weights, where each says how many cases its line stands for."""
    require_variables(
        [*settings.as_numbers, *settings.bands, *settings.ranges],
        (*cases.variables, *cases.number_names),
    )
    questions = dict(zip(cases.variables, zip(cases.labels, cases.codes, strict=True), strict=True))
    numbers = {name: cases.number(name) for name in cases.number_names}
    ticks = list(cases.ticks)
    for k, question in enumerate(cases.ticks):
        ticks[k], questions = regrouped_ticks(question, questions, settings)
    tick_ways = {way: question for question in ticks for way in question.ways}
    for name in settings.as_numbers:
        numbers[name] = values_of(cases, name)
        if name not in settings.bands:
            questions.pop(name, None)
    for name, bands in settings.bands.items():
        questions[name] = cut(name, values_of(cases, name), bands, counts)
        numbers.pop(name, None)
    if len(questions) < min(2, len(cases.variables)):
        raise InputError("At least two questions must stay questions, and not become numbers.")
    changed = settings.merged | settings.category_order
    named = [*changed, *settings.filters, *settings.dropped]
    _require_questions(named, (*questions, *tick_ways), tuple(numbers))
    for name in (x for x in changed if x in questions):
        labels, codes = questions[name]
        if new := regrouping(name, labels, settings):
            questions[name] = new.labels, np.append(new.places, BLANK).astype(codes.dtype)[codes]

    design = design_of(cases, questions, numbers, settings)
    kept = _kept(cases, questions, tick_ways, settings)
    all_labels = tuple(labels for labels, _ in questions.values())
    size = len(cases) if kept is None else len(kept)
    all_codes = np.empty((len(questions), size), code_type(all_labels))

    def some(values: Array) -> Array:
        return values if kept is None else values.take(kept, axis=0)

    for line, (_, codes) in zip(all_codes, questions.values(), strict=True):
        line[:] = some(codes)
    ordered = {*cases.ordered, *settings.bands, *settings.category_order}
    return replace(
        cases,
        variables=tuple(questions),
        labels=all_labels,
        codes=all_codes,
        weights=None if cases.weights is None else some(cases.weights),
        lines=None if cases.lines is None else some(cases.lines),
        ids={name: some(texts) for name, texts in cases.ids.items()},
        numbers=tuple(Annotation(name, some(values)) for name, values in numbers.items()),
        ordered=tuple(name for name in questions if name in ordered),
        ticks=tuple(ticks),
        texts=cases.texts if kept is None else _kept_texts(cases, kept),
        design=design if design is None or kept is None else design.select(kept),
    )


def _kept_texts(cases: Cases, kept: Array) -> tuple[Texts, ...]:
    return tuple(x.select(np.bincount(kept, minlength=len(cases)) > 0) for x in cases.texts)


def values_of(cases: Cases, name: str) -> Array:
    """A numeric variable, or a question whose answers are whole numbers."""
    if name not in cases.variables:
        return cases.number(name)
    position = cases.position(name)
    return as_number(name, cases.labels[position], cases.codes[position])


def with_order_marked(cases: Cases, settings: Settings) -> Cases:
    if not settings.in_order:
        return cases
    require_variables(settings.in_order, cases.variables)
    ordered = (x for x in cases.variables if settings.in_order.get(x, x in cases.ordered))
    return replace(cases, ordered=tuple(ordered))


def _require_questions(names: list[str], questions: Labels, numbers: Labels) -> None:
    if misfit := next((name for name in names if name in numbers), None):
        raise InputError(
            f"{misfit} is a number, and has no categories. Cut it into bands, or keep a range."
        )
    require_variables(names, questions)


def _gave(
    name: str, answers: Labels, questions: Questions, ticks: dict[str, TickQuestion]
) -> Array:
    if name in ticks:
        return ticked_any(ticks[name], name, answers, questions)
    labels, codes = questions[name]
    wanted, known = set(answers), (*labels, NO_ANSWER)  # a blank takes the last entry
    require_known(name, answers, set(known))
    return np.array([label in wanted for label in known])[codes]


def who_gave(cases: Cases, answers: Mapping[str, Labels]) -> Array:
    """Marks the cases that the same `filters` would keep."""
    questions = dict(zip(cases.variables, zip(cases.labels, cases.codes, strict=True), strict=True))
    ticks = {way: question for question in cases.ticks for way in question.ways}
    _require_questions(list(answers), (*questions, *ticks), cases.number_names)
    return np.all([_gave(name, x, questions, ticks) for name, x in answers.items()], axis=0)


def as_filter(settings: Settings) -> dict[str, Any]:
    """The change that keeps the group of `within` by a filter instead."""
    narrowed = {
        name: tuple(x for x in answers if x in settings.filters.get(name, answers))
        for name, answers in settings.within.items()
    }
    return {"filters": settings.filters | narrowed, "within": {}}


def _kept(
    cases: Cases, questions: Questions, ticks: dict[str, TickQuestion], settings: Settings
) -> Array | None:
    """The positions of the cases that pass every filter; None for all."""
    passes = np.ones(len(cases), bool)
    for name, answers in settings.filters.items():
        passes &= _gave(name, answers, questions, ticks)
    for name, answers in settings.dropped.items():
        passes &= ~_gave(name, answers, questions, ticks)
    for name, (low, high) in settings.ranges.items():
        values = values_of(cases, name)
        passes &= values >= (-np.inf if low is None else low)
        passes &= values <= (np.inf if high is None else high)
    if not passes.any():
        raise Refusal(f"None of the {len(cases):,} cases passes these filters.", REMOVE_FILTERS)
    return None if passes.all() else np.flatnonzero(passes)
