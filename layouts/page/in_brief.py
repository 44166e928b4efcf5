"""What stays in sight of the data while their panel is closed. A click on either opens it."""

import re
from dataclasses import replace
from typing import Any

from ca_core.data.cases import Cases
from ca_core.data.sparse import AnyTable
from ca_core.errors import name_some
from ca_io.errors import counted
from ca_study.methods import method_of
from ca_study.prepare.crossing import unused_variables
from ca_study.prepare.tables import arranged
from ca_study.storage.origin import StoredStudy
from layouts.components import html
from layouts.components.controls import button, change, entries, menu
from layouts.page.analysed import Analysed
from layouts.page.listed import Listed
from layouts.page.question_list import questions_of

_CELLS = {
    "weighted": "weighted",
    "ticks": "ticks",
    "presence": "presences",
    "percentages": "percentages",
    "amounts": "amounts",
}


def study_name(
    source: StoredStudy, listed: Listed, receipts: int, analysed: Analysed | None
) -> list[Any]:
    """With what a cell was taken for, as that decides the tests, or with how many are analysed."""
    kind = _CELLS.get(listed.prepared.cells)
    if analysed and (not kind or listed.prepared.banner):
        kind = re.split("[,;] ", analysed.sample_size)[0]
    parts = [
        html.Span(replace(source.study, settings=listed.settings).title),
        " ",
        html.Small(kind),
    ]
    if receipts:
        parts += [" ", html.Small(counted(receipts, "note"), className="badge")]
    return parts


def level_menu(listed: Listed) -> list[Any]:
    """Steps through the categories of a third variable, while a method takes only one of them."""
    settings, names = listed.settings, listed.names
    if settings.third != "slice" or not method_of(settings).uses("third", settings):
        return []
    if not listed.table or len(listed.table.shape) != 3:
        return []
    table = arranged(listed.table, settings)
    third = table.variables[2]
    levels = [x for x in table.labels[2] if x not in settings.left_out.get(third, ())]
    current = next(iter(levels), None) if settings.level is None else settings.level
    choices = entries("level", current, {x: names.of_label(third, x) for x in levels})
    choices.append(("all, added up", change(third="sum", level=None, selected=[]), False))
    return [menu("level", names.in_brief(third), choices, "level")]


def _is_plain_tasting(listed: Listed) -> bool:
    """Products by attributes is what a tasting is for, so other crossings stay in the panel."""
    data = listed.prepared.data
    tasting = data.tasting if isinstance(data, Cases) else None
    return tasting is not None and {*listed.prepared.crossed} == {*tasting.ways}


def unused_note(listed: Listed) -> list[Any]:
    """Names the variables that are added up over, and offers each a place on the map."""
    settings, names, method = listed.settings, listed.names, method_of(listed.settings)
    unused = unused_variables(listed.prepared, settings)
    if not (method.ways and unused and listed.table) or _is_plain_tasting(listed):
        return []
    first, second, *third = arranged(listed.table, settings).variables
    is_summed = method.uses("third", settings) and settings.third == "sum"
    absent = [names.of_variable(x) for x in (*(third if is_summed else ()), *unused)]
    verb, them = ("is", "it") if len(absent) == 1 else ("are", "them")
    text = f"{name_some(absent)} {verb} not on this map: the table is added up over {them}."

    def offer(name: str) -> Any:
        crossed, replaced = [first, name, *third], second
        if method.uses("ranks", settings):
            crossed, replaced = [first, second, name], third[0]
        words = f"Use {names.in_brief(name)} instead of {names.in_brief(replaced)}"
        return button(words, {"cross": crossed}, "link")

    return [html.Li([text, " ", *map(offer, unused)])]


def variables_button(listed: Listed) -> list[Any]:
    """Which of a survey's questions are on the map, where there is a choice."""
    data = listed.prepared.data
    if isinstance(data, AnyTable):
        return []
    active = listed.roles[0]
    offered = data.questions if isinstance(data, Cases) else data.variables
    if listed.chooses_questions:
        asked = questions_of(data, active) if isinstance(data, Cases) else active
        caption, text, part = "Questions", f"{len(asked):,} of {len(offered):,}", "questions"
    elif len(data.variables) > 2 and not _is_plain_tasting(listed):
        caption, text, part = "Crossed", " by ".join(map(listed.names.in_brief, active)), "open"
    else:
        return []
    words = [html.Small(caption), " ", html.Span(text)]
    return [button(words, {"drawer": part}, "choice", id="choose-variables", title=text)]
