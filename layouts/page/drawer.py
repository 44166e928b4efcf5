"""The panel under the study's name: what was read, and the controls that change the table."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_io.errors import counted
from ca_study.methods import method_of
from ca_study.names import Names
from ca_study.names.study_name import NO_NAMES
from ca_study.prepare.crossing import crossed_as_read, is_recrossed
from ca_study.prepare.sampling import respondents, ticks_in_words
from ca_study.prepare.steps import prepared_data
from ca_study.prepare.tables import arranged
from ca_study.quotes.sources import counts_words
from ca_study.settings import Settings
from ca_study.storage.origin import StoredStudy
from layouts.components import html
from layouts.components.controls import (
    Action,
    Entry,
    attributes,
    button,
    change,
    label_list,
    menu,
    number_field,
    row,
)
from layouts.components.map_edits import edit_button, level_fields, name_field
from layouts.help.own_words import own_terms
from layouts.page.abundances import abundance_fields
from layouts.page.analysed import Analysed
from layouts.page.listed import Listed
from layouts.page.rare_filters import rare_filters
from layouts.panels import panel_of
from layouts.panels.common import role_menu

_CELL_MEANINGS = {
    "counts": "a count of cases",
    "weighted": "a sum of survey weights",
    "ticks": "a count of ticks, several a person",
    "presence": "1 if present, 0 if absent",
    "percentages": "a percentage",
    "amounts": "an amount, not of cases",
}


def data_summary(source: StoredStudy, listed: Listed) -> list[Any]:
    """What was read, and then the menus that change it."""
    settings = listed.settings
    parts = source.origin.parts_crossing(crossed_as_read(settings))
    review = [
        button(
            "Check how it was read" if len(parts) == 1 else f"Check table {k + 1}",
            {"preview": {"parts": parts, "part": k}},
            "link",
        )
        for k in range(len(parts))
    ]
    menus: list[Any] = []
    summary = listed.summary(source.origin)
    if summary is None:
        summary, menus = _about_table(listed, source.origin.summary)
    own = own_terms(listed.original, settings, listed.scheduler)
    return [
        html.P(
            [summary, " ", *review],
            id="read-summary",
            className="hint",
            **attributes(data_own_terms=json.dumps(own)),
        ),
        *menus,
    ]


def name_line(source: StoredStudy, settings: Settings) -> Any:
    """The study's name, and under it that of its file once the two differ."""
    name = replace(source.study, settings=settings).title
    unnamed = settings.model_copy(update={"study_name": ""})
    automatic = replace(source.study, settings=unnamed).title
    field = {"label": "Name", "setting": "study_name", "value": name, "hint": automatic}
    rename = edit_button("Rename", "Rename the study", "link", fields=[field | {"most": 200}])
    origin = None
    if source.study.name not in name and source.study.name not in NO_NAMES:
        origin = html.Small(f"From {source.study.name}", className="hint")
    return html.Div([html.Strong(name), rename, origin], id="name-line")


def _about_table(listed: Listed, summary: str) -> tuple[str, list[Any]]:
    """The reader's summary, unless the table is another by now, and the menus that change it."""
    settings, cases, table, menus = listed.settings, listed.prepared.data, listed.table, []
    if listed.prepared.respondents:
        summary = _about_answers(listed)
    elif table and isinstance(cases, Cases):
        menus = _crossing_menus(cases, table, listed.names)
        if is_recrossed(listed.original, settings):
            size = " × ".join(f"{length:,}" for length in table.shape)
            total = f"n = {table.n:,.10g}"
            if listed.prepared.crosses_ticks:
                total = ticks_in_words(listed.prepared, table, table.n)
            elif listed.prepared.cells == "weighted":
                total = f"{cases.complete(table.variables).sum():,} weighted cases"
            crossed = " by ".join(map(listed.names.of_variable, table.variables))
            summary = f"Crossed {crossed}, {size}, {total}."
    elif table and isinstance(cases, CrossTables) and len(cases.variables) > 2:
        pair = variable_menus(cases.variables, table.variables, cross)
        menus = _named_menus(pair, listed.names)[:2]
    if settings.cells or not (listed.prepared.crosses_ticks or listed.prepared.of_words):
        detected = prepared_data(listed.original, settings, listed.scheduler)
        menus += _cell_meaning(detected, settings)
    return summary, menus


def _about_answers(listed: Listed) -> str:
    """The reader's summary can be of the closed questions, or of another open one."""
    corpus = listed.prepared.corpus
    assert corpus
    given = int(np.count_nonzero(np.diff(corpus.texts.starts)))
    question = listed.names.of_variable(corpus.texts.name)
    return f"{given:,} of {counted(len(corpus.texts), 'line')} have a text for “{question}”."


def _cell_meaning(dataset: Dataset, settings: Settings) -> list[Any]:
    """It decides which tests are valid, so it is never folded away."""
    current = settings.cells or dataset.cells
    choices = [
        (text, change(cells=None if cells == dataset.cells else cells), cells == current)
        for cells, text in _CELL_MEANINGS.items()
    ]
    fields = [menu("cells", "A cell is", choices)]
    lacks_cases = current == "weighted" and (settings.effective_n or not respondents(dataset))
    if (lacks_cases or dataset.clustered) and not settings.sampling_cluster:
        fields.append(number_field("Effective n, for tests", "effective_n", settings.effective_n))
    return fields


def table_controls(
    crossed: AnyTable, settings: Settings, known: Analysed | None, dataset: Dataset
) -> list[Any]:
    panel, table = panel_of(settings), arranged(crossed, settings)
    names = known.names if known else Names(settings.names)
    fields: list[Any] = []
    if len(table.shape) == 3:
        fields += [
            role_menu(table, settings, way, role) for way, role in enumerate(panel.roles) if role
        ]
    fields += known.reshaping if known else []
    ways = dict(zip(table.variables, table.labels, strict=True))
    analysed = known.table if known and known.table else table
    for variable, labels in zip(analysed.variables, analysed.labels, strict=True):
        ways.setdefault(variable, labels)  # a combination of two variables
    # Words have a section of their own.
    words = dataset.word_variable if counts_words(dataset) else None
    fields += rare_filters(table, analysed, settings, names, but=words)
    fields += abundance_fields(dataset, analysed, settings, names)
    for k, (variable, labels) in enumerate(ways.items()):
        lists = {} if variable == words else {"left_out": "Leave out"}
        if panel.supplementary and variable in analysed.variables:
            lists["supplementary"] = "Supplementary"
            if known and method_of(settings).uses("subset", settings):
                lists["subset"] = "Map a subset of"
        fields += [
            label_list(
                f"{setting} {k}",
                f"{text} {names.of_kind(variable)}",
                settings,
                setting,
                variable,
                labels,
                names,
            )
            for setting, text in lists.items()
        ]
    return [*fields, _rename_button(table, names)]


def _rename_button(table: AnyTable, names: Names) -> Any:
    """Also for what no map has a point of, such as the waves."""
    fields = [name_field(names, x, f"Name of {x}") for x in table.variables]
    if len(table.shape) == 3:
        fields += level_fields(names, table.variables[2], table.labels[2])
    return row(edit_button("Rename…", "Rename the variables", "", fields=fields))


def cross(variables: Sequence[str]) -> Action:
    return {"cross": variables}


def _crossing_menus(cases: Cases, table: AnyTable, names: Names) -> list[Any]:
    offered = list(dict.fromkeys([*cases.on_offer, *table.variables]))
    if len(offered) == 2:
        return []
    menus = variable_menus(offered, table.variables, cross)
    menus["First variable"] += [
        (f"{question.name}: the whole grid", cross(question.ways), False)
        for question in cases.ticks
        if question.is_grid and table.variables[:2] != question.ways
    ]
    return _named_menus(menus, names)


def _named_menus(menus: dict[str, list[Entry]], names: Names) -> list[Any]:
    return [
        menu(f"variable {k}", label, [(names.of_variable(x), act, on) for x, act, on in choices])
        for k, (label, choices) in enumerate(menus.items())
    ]


def variable_menus(
    columns: Sequence[str], current: Sequence[str], action: Any
) -> dict[str, list[Entry]]:
    """Menus for two or three variables. Picking one that is in use swaps the two."""
    menus = {}
    for k, label in enumerate(("First variable", "Second variable", "Third variable")):
        held = current[k] if k < len(current) else None
        choices: list[Entry] = [("none", action(list(current[:2])), held is None)] if k == 2 else []
        for name in columns:
            others = [held if x == name else x for x in current]
            picked = [*others[:k], name, *others[k + 1 :]]
            if None not in picked:
                choices.append((name, action(picked), name == held))
        menus[label] = choices
    return menus
