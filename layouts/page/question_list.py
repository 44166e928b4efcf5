"""The list of a survey's questions, or of a table's variables, where the data are prepared.

It goes to the page as data, which assets/page/question-list.js draws: as Dash components, a
hundred questions would slow every update.
"""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from os.path import commonprefix
from typing import Any

import numpy as np
import orjson

from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.types import Labels
from ca_io.errors import counted
from ca_study.names import Names
from ca_study.prepare.bands import other_than_numbers
from ca_study.prepare.case_id import id_column
from ca_study.prepare.cases import REMOVE_FILTERS
from ca_study.prepare.notes import filter_in_brief
from ca_study.prepare.passive import Shortcut
from ca_study.prepare.pooling import fact_named, pooling_fact
from ca_study.prepare.rating_grids import rating_grids
from ca_study.prepare.tallies import Spread, Tally, spreads, tallies, tick_tallies
from ca_study.prepare.top_boxes import main_grid, ratings_sentence, top_box_offers
from ca_study.prepare.usual_questions import usual_questions
from layouts.components import html
from layouts.components.blocks import hint
from layouts.components.controls import attributes, button, change, offers
from layouts.page.listed import Listed
from layouts.panels import panel_of

_MOST_ANSWERS, _MOST_CATEGORIES, _MOST_AFFECTED = 200, 1_000, 100
# Neighbours that start with this many of the same letters are items of one battery.
_SHARED_START = 25
_FITS = 70  # letters, on the two lines of an entry
_QUESTION_NUMBER = re.compile(r"^[A-Za-z]{0,3}\d[\w.]*[:)]? ")

Entry = dict[str, Any]
_MOST_IN_BAR, _IN_NOTES = 100, "that the notes list"


class _ListedRespondents(Listed):
    """The cases whose words are on show. The only question in use is the one that pools them."""

    @cached_property
    def roles(self) -> tuple[Labels, Labels]:
        fact = pooling_fact(self.original, self.settings)
        return (fact,) if fact else (), ()

    def passive_shortcuts(self) -> Sequence[Shortcut]:
        return ()


def survey_questions(listed: Listed) -> list[Any]:
    if respondents := listed.prepared.respondents:
        listed = _ListedRespondents(listed.original, respondents, listed.settings, listed.scheduler)
    cases, original = listed.prepared.data, listed.original.data
    if isinstance(cases, CrossTables):
        return _shared_questions(listed, cases)
    if not (isinstance(cases, Cases) and isinstance(original, Cases)):
        return []
    # Each stays where it is when it is cut into bands, or made a number.
    scores = (x for question in original.ticks for x in question.score_names)
    order = (*original.on_offer, *scores, *original.number_names, *original.identifiers)
    place = {name: k for k, name in enumerate(order)}
    found = _survey_entries(listed, cases, original)
    entries = _shortened(sorted(found, key=lambda entry: place.get(entry["name"], -1)))
    entries = _with_headings(listed, entries)
    usual = usual_questions(cases, listed.settings)
    about = {
        "questions": True,
        "recodes": True,
        "survey": listed.chooses_questions,
        "usual": questions_of(cases, usual),
        "ownWeight": original.weights is not None and _own_weight(original),
        "cells": listed.prepared.cells,
    }
    return [_holder(entries, about), *_ratings(listed), *_shortcuts(listed)]


def _with_headings(listed: Listed, entries: list[Entry]) -> list[Entry]:
    headings = listed.settings.headings if listed.chooses_questions else {}
    of = {name: {"heading": heading} for heading, names in headings.items() for name in names}
    return [entry | of.get(entry.get("tickAll") or entry["name"], {}) for entry in entries]


def _ratings(listed: Listed) -> Iterator[Any]:
    original, settings = listed.original, listed.settings
    for name, grid in rating_grids(original).items():
        said = hint(ratings_sentence(grid, settings.top_boxes.get(name, 0)))
        choices = offers(top_box_offers(original, grid, settings))
        yield html.Div([said, *choices], className="shortcut ratings", key=f"ratings {name}")


def ratings_offer(listed: Listed) -> list[Any]:
    """For a survey that is mostly one grid of ratings, until the user chooses what to map."""
    original, settings = listed.original, listed.settings
    is_as_opened = listed.chooses_questions and not (settings.questions or settings.top_boxes)
    if not (is_as_opened and (grid := main_grid(original))):
        return []
    top_two = top_box_offers(original, grid, settings)[-1]
    action, title = {"set": top_two.change}, ratings_sentence(grid, 2)
    return [button("Map the top two boxes", action, id="map-top-boxes", title=title)]


def questions_of(cases: Cases, variables: Sequence[str]) -> list[str]:
    """In their order. The boxes of a tick-all question count as one."""
    asked = {box: question.name for question in cases.ticks for box in question.variables}
    return list(dict.fromkeys(asked.get(name, name) for name in variables))


def _shared_questions(listed: Listed, tables: CrossTables) -> list[Any]:
    """Without the respondents, roles and names can change, and answers can be made passive."""
    tallied = listed.scheduler.cached(tallies, listed.prepared)
    entries = _shortened([_question(listed, name, tally) for name, tally in tallied.items()])
    for name in listed.kept_numbers(tables):
        entries.append(_named(listed, name) | {"kind": "number", "role": listed.role(name)})
    about = {
        "questions": True,
        "survey": listed.chooses_questions,
        "usual": tables.variables,
        "cells": listed.prepared.cells,
    }
    why = hint("The respondents are not here, so nothing can be merged, filtered or reweighted.")
    return [_holder(_with_headings(listed, entries), about), *_shortcuts(listed), why]


def table_variables(listed: Listed) -> list[Any]:
    """For merging, ordering and renaming a table's categories."""
    if isinstance(listed.prepared.data, Cases | CrossTables) or listed.prepared.respondents:
        return []
    tallied = listed.scheduler.cached(tallies, listed.prepared)
    entries = [
        _categories(listed, name, x, _MOST_CATEGORIES) | _pooling_number(listed, name)
        for name, x in tallied.items()
    ]
    if panel_of(listed.settings).twin_ways:
        first, second = entries[:2]
        if {*tallied[first["name"]].labels} == {*tallied[second["name"]].labels}:
            first["twin"], second["twin"] = second["name"], first["name"]
    caption = html.Span("Merge, reorder or rename", className="caption")
    about = {"recodes": True, "cells": listed.prepared.cells}
    return [html.Div([caption, _holder(entries, about)], className="field", key="variables")]


def _pooling_number(listed: Listed, name: str) -> Entry:
    """What the list needs to offer other bands, where the groups are those of a number."""
    column = fact_named(listed.original, name)
    if not (column and column.is_numeric):
        return {}
    span = float(np.nanmin(column.values)), float(np.nanmax(column.values))
    return {"span": span, "bands": listed.settings.bands.get(name)}


def filter_bar(listed: Listed) -> list[Any]:
    """Stands by the map, so that a part of the cases is never taken for all of them."""
    group = listed.group_on_show()
    if not (text := listed.names.fill(f"{listed.prepared.filtered} {group.text}".strip())):
        return []
    brief = filter_in_brief(listed.names.fill(listed.prepared.filtered), _MOST_IN_BAR, _IN_NOTES)
    brief = f"{brief} {listed.names.fill(group.text)}".strip()
    remove = offers([*[REMOVE_FILTERS] * listed.settings.filters_cases, *group.offers])
    return [html.Div([html.Span(brief, title=text), *remove], id="filtered", role="status")]


def _holder(entries: Sequence[Entry], about: dict[str, Any]) -> Any:
    data = orjson.dumps(about | {"entries": entries}).decode()
    return html.Div(id="question-list", disable_n_clicks=True, **attributes(data_questions=data))


def _own_weight(cases: Cases) -> str:
    return cases.weight_name or "The file's weight"


def _survey_entries(listed: Listed, cases: Cases, original: Cases) -> Iterator[Entry]:
    settings, scheduler = listed.settings, listed.scheduler
    spread = scheduler.cached(spreads, listed.prepared)
    unfiltered = scheduler.cached(spreads, listed.original)

    def numeric(name: str) -> Entry:
        return {
            "span": _span(unfiltered.get(name) or spread.get(name)),
            "bands": settings.bands.get(name),
            "range": settings.ranges.get(name),
            "wasQuestion": name in original.variables,
        }

    tallied = scheduler.cached(tallies, listed.prepared)
    tallied = tallied | scheduler.cached(tick_tallies, listed.prepared)
    ticks = {way: question for question in cases.ticks for way in question.ways}
    for name in cases.on_offer:
        tally = tallied[name]
        entry = _question(listed, name, tally) | {"ordered": name in cases.ordered}
        if name in ticks:
            entry["tickAll"] = ticks[name].name
            entry["role"] = listed.role_of_ticks(name, ticks[name])
        if name in settings.filters or name in settings.dropped:
            entry["filtered"] = True
        if listed.chooses_questions and name in settings.within:
            entry["within"] = True
        if name in settings.bands or name in settings.ranges:
            entry |= numeric(name)
        elif len(cases.variables) > 2 and name not in settings.merged and name not in ticks:
            entry["canBeNumber"] = not other_than_numbers(tally.labels)
        yield entry
    scores = {score.variable for question in cases.ticks for score in question.scores}
    for name in dict.fromkeys(x for question in cases.ticks for x in question.score_names):
        yield _named(listed, name) | {"kind": "score", "role": ""}
    for name, x in spread.items():
        if name in scores and not (name in settings.ranges or listed.role(name) != "unused"):
            continue
        described = {
            "kind": "number",
            "role": listed.role(name),
            "blankShare": round(x.blank_share, 4),
        }
        yield _named(listed, name) | described | numeric(name)
    if original.weights is not None and original.weight_name not in (*spread, *cases.variables):
        is_on = cases.weights is not None and cases.weight_name == original.weight_name
        described = {"kind": "weight", "role": "weight" if is_on else "unused"}
        yield _named(listed, _own_weight(original)) | described
    for name in cases.identifiers:
        is_id = name == id_column(cases, listed.settings)
        yield _named(listed, name) | {"kind": "identifier", "isId": is_id}


def _question(listed: Listed, name: str, tally: Tally) -> Entry:
    role = listed.role(name)
    can_be_passive = role == "active" and panel_of(listed.settings).supplementary
    described = {"role": role, "blank": tally.blank, "canBePassive": can_be_passive}
    return _categories(listed, name, tally, _MOST_ANSWERS) | described


def _span(spread: Spread | None) -> tuple[float, float] | None:
    return None if spread is None or math.isnan(spread.low) else (spread.low, spread.high)


def _named(listed: Listed, name: str) -> Entry:
    design = {"design": role} if (role := listed.design_role(name)) else {}
    return {"name": name, "text": listed.names.of_kind(name)} | design


def _categories(listed: Listed, name: str, tally: Tally, most: int) -> Entry:
    settings, labels = listed.settings, tally.labels[:most]
    passive, left_out = (set(x.get(name, ())) for x in (settings.supplementary, settings.left_out))
    kept, merged = set(settings.filters.get(name, ())), settings.merged.get(name, {})
    dropped = set(settings.dropped.get(name, ()))
    answers = []
    texts = listed.names.of_labels(name, labels)
    for label, text, total in zip(labels, texts, tally.totals[:most].tolist(), strict=True):
        marks = {
            "text": text != label and text,
            "passive": label in passive,
            "leftOut": label in left_out,
            "dropped": label in dropped or (bool(kept) and label not in kept),
            "members": merged.get(label),
        }
        answers.append({"label": label, "total": total} | {k: x for k, x in marks.items() if x})
    return _named(listed, name) | {
        "kind": "question",
        "answers": answers,
        "count": len(tally.labels),
        "whole": tally.whole,
        "cases": None
        if tally.cases is None
        else [*tally.cases[:-1][:most].tolist(), int(tally.cases[-1])],
        "reordered": name in settings.category_order,
    }


def _shortened(entries: list[Entry]) -> list[Entry]:
    """Items of a battery differ only at the end, which a narrow list would cut off."""
    texts = ["", *(_QUESTION_NUMBER.sub("", x["text"]) for x in entries), ""]
    for entry, before, text, after in zip(entries, texts, texts[1:], texts[2:], strict=False):
        shared = max((commonprefix([text, x]) for x in (before, after)), key=len)  # noqa: RUF071
        start = max(shared.rfind(mark) + len(mark) for mark in (": ", "? ", " - ", " – ", ". "))
        if start < _SHARED_START or len(text) - start > _FITS:
            start = shared.rfind(" ") + 1
        if _SHARED_START <= start < len(text):
            entry["short"] = f"{entry['text'].removesuffix(text)}… {text[start:]}"
    return entries


def _shortcuts(listed: Listed) -> list[Any]:
    if not panel_of(listed.settings).supplementary:
        return []
    settings, active = listed.settings, listed.roles[0]
    parts = [_shortcut(x, listed.names) for x in listed.passive_shortcuts()]
    if count := sum(len(settings.supplementary.get(name, ())) for name in active):
        text = f"Make the {count:,} passive answers active"
        text = text if count > 1 else "Make the passive answer active"
        parts.append(button(text, change(supplementary={}), "link"))
    return parts


def _shortcut(shortcut: Shortcut, names: Names) -> Any:
    def line(question: str, labels: Labels) -> Any:
        answers = ", ".join(names.of_labels(question, labels))
        return html.Li([html.B(answers), f" in {names.of_variable(question)}"])

    affected = [line(*x) for x in list(shortcut.answers.items())[:_MOST_AFFECTED]]
    answers, questions = (
        counted(shortcut.size, "answer"),
        counted(len(shortcut.answers), "question"),
    )
    which = html.Details([html.Summary(f"{answers} in {questions}"), html.Ul(affected, tabIndex=0)])
    return html.Div([*offers([shortcut.offer]), which], className="shortcut", key=shortcut.kind)
