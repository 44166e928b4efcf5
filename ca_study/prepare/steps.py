"""Applies the preparing settings in remembered stages.

Only recoding copies the codes, so another weight, crossing or choice of questions costs little.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ca_core import InputError, Table
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_core.data.texts import ANSWER, WORD
from ca_core.types import Labels
from ca_io.texts.vocabulary import WordChoices
from ca_study.compute.scheduler import Scheduler, digest_of
from ca_study.prepare.banner_merging import regrouped_banner
from ca_study.prepare.cases import recoded_cases, with_order_marked
from ca_study.prepare.categories import require_variables, with_merged_facts
from ca_study.prepare.design import design_columns
from ca_study.prepare.dormant import in_force, pooled_variable
from ca_study.prepare.joining import joined_bases, only_joins
from ca_study.prepare.merging import regrouped_sparse, regrouped_table
from ca_study.prepare.notes import filter_sentence
from ca_study.prepare.pooling import pooled, pooling_fact
from ca_study.prepare.top_boxes import with_top_boxes
from ca_study.prepare.wave_units import without_units_of
from ca_study.prepare.weights import is_reweighted, reweighted
from ca_study.prepare.words import (
    answers_dataset,
    recounted,
    text_in_use,
    with_known_words,
    with_questions_as_facts,
    without_stop_words,
    word_choices,
)
from ca_study.settings import Settings
from ca_study.settings.preparing import PREPARING
from ca_study.settings.texts import TEXT_SETTINGS

_FOR_TABLES_TOO = ("merged", "category_order")
_BESIDE_RECODING = ("top_boxes", "in_order", "weight")


def preparing_choices(settings: Settings) -> dict[str, Any]:
    """Those of the preparing settings that are in use."""
    return settings.model_dump(include=set(PREPARING), exclude_defaults=True)


def with_preparing_of(settings: Settings, other: Settings) -> Settings:
    return settings.model_copy(
        update={name: getattr(other, name) for name in (*PREPARING, *TEXT_SETTINGS)}
    )


def prepared_data(dataset: Dataset, settings: Settings, scheduler: Scheduler) -> Dataset:
    """Cases are recoded, then any words are counted and merged, and then their texts are pooled."""
    left_out, settings = settings.left_out, in_force(dataset, settings)
    text, choices = text_in_use(dataset, settings), word_choices(settings)
    fact = pooling_fact(dataset, settings) if text or not isinstance(dataset.data, Cases) else ""
    if not (text or fact or dataset.has_all_words):
        return recoded_data(dataset, settings, scheduler)
    stage = partial(_stage, scheduler)
    if text:
        respondents = recoded_data(dataset, _apart(settings, WORD)[1], scheduler)
        if settings.cells in ("counts", "weighted"):  # which says what their weights are
            retold = partial(replace, respondents, cells=settings.cells)
            respondents = stage(retold, respondents, {"cells": settings.cells})
        work = partial(answers_dataset, respondents, text, choices, scheduler)
        lines = stage(work, respondents, {"text": text, "words": choices})
        of_groups, of_lines = Settings(), _apart(settings, WORD)[0]
    else:
        lines = dataset
        if dataset.corpus and choices != WordChoices():
            lines = stage(partial(recounted, dataset, choices=choices), dataset, {"words": choices})
        elif dataset.whole_vocabulary:
            lines = stage(
                partial(without_stop_words, dataset, choices), dataset, {"words": choices}
            )
        of_groups, of_lines = _apart(settings, fact)
    lines = recoded_data(lines, with_known_words(of_lines, lines), scheduler)
    if fact:
        unused = left_out.get(ANSWER if text else pooled_variable(dataset, fact), ())
        read = {"pooled": fact, "without": unused, **preparing_choices(of_groups)}
        return stage(partial(pooled, lines, fact, of_groups, unused), lines, read)
    return stage(partial(with_questions_as_facts, lines), lines, {"facts": 1}) if text else lines


def _apart(settings: Settings, variable: str) -> tuple[Settings, Settings]:
    """The preparing choices about one variable's categories, and all the others."""
    own, others = {}, {}
    for name in ("bands", *_FOR_TABLES_TOO):
        chosen = getattr(settings, name)
        own[name] = {key: x for key, x in chosen.items() if key == variable}
        others[name] = {key: x for key, x in chosen.items() if key != variable}
    return Settings().model_copy(update=own), settings.model_copy(update=others)


def _stage(
    scheduler: Scheduler, work: Callable[[], Dataset], given: Dataset, read: Mapping[str, Any]
) -> Dataset:
    key = digest_of("prepared", given.digest, read)
    return scheduler.remember(key, lambda: work().with_digest(key))


def recoded_data(dataset: Dataset, settings: Settings, scheduler: Scheduler) -> Dataset:
    if dataset.wave_cells:
        unused = settings.left_out.get(dataset.data.variables[-1], ())
        dataset = scheduler.cached(without_units_of, dataset, unused=unused)
    if not (choices := preparing_choices(settings)):
        return dataset
    stage = partial(_stage, scheduler)
    if not isinstance(dataset.data, Cases):
        if misfit := next((x for x in choices if x not in _FOR_TABLES_TOO), None):
            raise InputError(f"The setting {misfit} needs a file with one row per case.")
        read = choices | {"cells": settings.cells}
        return stage(lambda: _regrouped(dataset, settings), dataset, read)
    if settings.top_boxes:
        work = partial(with_top_boxes, dataset, settings.top_boxes)
        dataset = stage(work, dataset, {"top_boxes": list(settings.top_boxes.items())})
    recoded = dataset
    if recoding := {name: x for name, x in choices.items() if name not in _BESIDE_RECODING}:
        recoded = stage(lambda: _recoded(dataset, settings), dataset, recoding)
    return stage(lambda: _finished(dataset, recoded, settings), recoded, choices)


def _regrouped(dataset: Dataset, settings: Settings) -> Dataset:
    data, cells = dataset.data, settings.cells or dataset.cells
    require_variables([*settings.merged, *settings.category_order], data.variables)
    bases, dataset = dataset.bases, with_merged_facts(dataset, settings)
    if dataset.banner:
        return regrouped_banner(dataset, dataset.banner, settings)
    if bases and settings.merged and only_joins(dataset, settings):
        dataset = replace(dataset, bases=joined_bases(bases, settings))
    if isinstance(data, SparseTable):
        return replace(dataset, data=regrouped_sparse(data, cells, settings))
    if isinstance(data, Table):
        return replace(dataset, data=regrouped_table(data, cells, settings))
    raise InputError("Categories can be merged and reordered only where the cases are there.")


def _recoded(dataset: Dataset, settings: Settings) -> Dataset:
    assert isinstance(dataset.data, Cases)
    counts = dataset.data.weights if dataset.cells == "counts" else None
    cases = recoded_cases(dataset.data, settings, counts=counts)
    crossed = _still_crossed(dataset.crossed, cases, settings)
    dataset = replace(with_merged_facts(dataset, settings), data=cases, crossed=crossed)
    return replace(dataset, clustered=dataset.clustered or bool(settings.sampling_cluster))


def _still_crossed(crossed: Labels, cases: Cases, settings: Settings) -> Labels:
    """One that has become a number, or the cluster, gives its place to another question."""
    ways, design = cases.ways, design_columns(settings)
    if {*crossed} <= {*ways} - {settings.sampling_cluster}:
        return crossed
    kept = [name for name in crossed if name in ways and name not in design]
    others = sorted(cases.on_offer, key=design.__contains__)
    return tuple(dict.fromkeys([*kept, *others]))[:2]


def _finished(original: Dataset, recoded: Dataset, settings: Settings) -> Dataset:
    assert isinstance(original.data, Cases) and isinstance(recoded.data, Cases)
    cases, cells = with_order_marked(recoded.data, settings), recoded.cells
    if is_reweighted(original.data, settings):
        cases, cells = reweighted(cases, settings.weight or "")
    finished = replace(recoded, data=cases, cells=cells)
    return replace(finished, filtered=filter_sentence(original, finished, settings))
