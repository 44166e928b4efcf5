"""The controls that say whose words are mapped, and which rows are added up into groups."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ca_core.data.annotations import Annotation
from ca_core.data.cases import Cases
from ca_core.data.sparse import AnyTable
from ca_io.texts.groups import likeliest_group
from ca_study.methods import method_of, opening_method
from ca_study.prepare.pooling import MOST_VALUES, USUAL_BANDS, decades, pooling_fact, usual_bands
from ca_study.prepare.usual_questions import usual_questions
from ca_study.prepare.words import text_in_use
from ca_study.quotes.sources import counts_words
from layouts.components.blocks import hint
from layouts.components.controls import Action, Entry, button, menu
from layouts.components.quotes import start_of
from layouts.page.beta_bar import folded_beta
from layouts.page.listed import Listed
from layouts.page.method_list import afresh
from layouts.page.question_list import questions_of

_LONGEST_NAME = 40


def _regroup(**settings: Any) -> Action:
    """Like a change of settings, but it also resets what was done to the map on show."""
    return {"regroup": settings}


def under_the_map(listed: Listed) -> list[Any]:
    """For texts these are the main controls."""
    dataset, settings = listed.prepared, listed.settings
    pool = _pool_menu(listed, "pooled by", "inline") if dataset.corpus or dataset.pooling else None
    if not counts_words(dataset):
        return [pool] if pool else []
    if dataset.respondents and not dataset.pooling and method_of(settings).needs_annotations:
        pool = None  # the questions are the predictors, which have a menu of their own
    parts = [
        _text_menu(listed) if dataset.respondents else None,
        pool,
        button("Choose words", {"drawer": "words"}, "choice", id="choose-words"),
    ]
    return [*parts, *folded_beta(settings)] if method_of(settings).uses("beta", settings) else parts


def pooling_controls(listed: Listed) -> list[Any]:
    """For the data panel. A survey's groups are changed in its list of questions."""
    if listed.prepared.respondents or not (chooser := _pool_menu(listed, "pooling")):
        return []
    if not (pooling := listed.prepared.pooling):
        return [chooser]
    sizes, unit = pooling.sizes.values(), listed.names.of_kind(pooling.unit)
    each = f"{min(sizes):,}" + f" to {max(sizes):,}" * (max(sizes) > min(sizes))
    return [chooser, hint(f"{len(sizes):,} groups. Members ({unit}) in each: {each}.")]


def _pool_menu(listed: Listed, name: str, kind: str = "") -> Any:
    original = listed.original
    if isinstance(original.data, Cases):
        unit, choices = "answer", list(_by_question(listed)) if listed.prepared.respondents else []
    else:
        unit, choices = original.data.variables[0], list(_by_annotation(listed))
    if not choices:
        return None
    alone = f"none: each {listed.names.of_kind(unit)}" if listed.prepared.of_words else "none"
    unpooled = (alone, _regroup(pooled_by=""), not listed.prepared.pooling)
    return menu(name, "Pool by", [unpooled, *choices], kind)


def _by_question(listed: Listed) -> Iterator[Entry]:
    assert listed.prepared.respondents
    cases, settings = listed.prepared.respondents.data, listed.settings
    assert isinstance(cases, Cases)
    current = pooling_fact(listed.original, settings)
    for name in cases.on_offer:
        if len(cases.ways[name]) > 1 or name == current:
            yield listed.names.of_variable(name), _regroup(pooled_by=name), name == current
    for name in cases.number_names:
        text = listed.names.of_variable(name)
        if name == current:
            yield text, {}, True
        elif name != cases.weight_name:
            # In bands it is a question, which must not join those of the survey's own map.
            asked = settings.questions or questions_of(cases, usual_questions(cases, settings))
            bands = settings.bands | {name: USUAL_BANDS}
            yield f"{text}, in bands", _regroup(pooled_by=name, bands=bands, questions=asked), False


def _by_annotation(listed: Listed) -> Iterator[Entry]:
    table = listed.original.data
    if not isinstance(table, AnyTable) or len(table.shape) != 2:
        return
    if listed.original.cells == "percentages":  # their bases differ
        return
    for facts in listed.original.annotations:
        for column in facts.columns if facts.variable in table.variables else ():
            if column.name not in table.variables:
                yield from _by_fact(listed, column)


def _by_fact(listed: Listed, column: Annotation) -> Iterator[Entry]:
    name, settings = column.name, listed.settings
    text, is_current = (
        listed.names.of_variable(name),
        name == pooling_fact(listed.original, settings),
    )
    if not column.is_numeric:
        if 1 < len(column.levels) < len(column.values) or is_current:
            yield text, _regroup(pooled_by=name), is_current
        return
    values, now = np.asarray(column.values), settings.bands.get(name)
    usual = usual_bands(values, name, settings)
    now = now or (usual if is_current else None)
    known = values[~np.isnan(values)]
    distinct = len(np.unique(known))
    ways: dict[Any, str] = {}
    if cuts := decades(name, values):
        ways[cuts] = f"{text}, by decade"
    if distinct > MOST_VALUES:
        ways[USUAL_BANDS] = f"{text}, in {USUAL_BANDS} bands"
    if 1 < distinct < len(known) and not usual:
        ways[None] = text
    if is_current or now:
        ways.setdefault(now, f"{text}, in your bands" if now else text)
    others = {key: x for key, x in settings.bands.items() if key != name}
    for bands, words in ways.items():
        action = _regroup(pooled_by=name, bands=others | ({name: bands} if bands else {}))
        yield words, action, is_current and bands == now


def _text_menu(listed: Listed) -> Any:
    cases, current = listed.original.data, text_in_use(listed.original, listed.settings)
    assert isinstance(cases, Cases)
    choices = [
        (listed.names.of_variable(x), _regroup(text=x), x == current) for x in cases.text_names
    ]
    if len(cases.questions) > 1:
        back = _regroup(text="", **afresh(opening_method(is_survey=True)))
        choices.append(("Back to the closed questions", back, False))
    return menu("text", "Words of", choices, "inline") if choices[1:] else None


def words_offer(listed: Listed) -> Sequence[Any]:
    """For a survey whose open questions are not on show. It offers the one with most text."""
    cases = listed.prepared.data
    if not (isinstance(cases, Cases) and cases.texts):
        return []
    text, settings = max(cases.texts, key=lambda x: len(x.content)).name, listed.settings
    group = settings.pooled_by
    if group not in ("", *cases.on_offer):
        group = listed.scheduler.cached(likeliest_group, listed.prepared, text=text)
    action = _regroup(text=text, pooled_by=group, **afresh(opening_method()))
    name = listed.names.of_variable(text)
    words = f"Map the words of “{start_of(name, _LONGEST_NAME)}”"
    return [button(words, action, "link", id="map-the-words", title=name)]
