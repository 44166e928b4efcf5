"""The left column: the data, the method, and the controls that fold away."""

from collections.abc import Sequence
from typing import Any

from dash import html

from ca_core import Table
from ca_core.data.cases import Cases
from ca_io.examples import EXAMPLES
from ca_study.analysis import Analysis
from ca_study.crossing import is_recrossed
from ca_study.methods import METHODS
from ca_study.prepare import arranged
from ca_study.settings import Settings, defaults
from ca_study.storage.repository import StoredStudy
from layouts.components.controls import (
    Action,
    Entry,
    button,
    change,
    entries,
    label_list,
    menu,
    row,
    segmented,
    switch,
)
from layouts.panels import panel_of
from layouts.panels.common import role_menu

_CONTRIBUTION_FLOORS = (0, 0.001, 0.005, 0.01, 0.02, 0.05, 0.1)
_COS2_FLOORS = (0, 0.1, 0.25, 0.5, 0.75, 0.9)

# What made sense for one method and may not for the next.
_FOR_A_NEW_METHOD = defaults(lambda use: use.per_method)


def open_example(key: str, **settings: Any) -> Action:
    return {"study": {"table": f"example:{key}", "settings": settings or EXAMPLES[key].settings}}


def data_summary(
    reference: str, source: StoredStudy, settings: Settings, table: Table | None
) -> list[Any]:
    choices = [
        (x.title, open_example(key), reference == f"example:{key}") for key, x in EXAMPLES.items()
    ]
    parts = source.origin.parts_crossing(settings.crossed)
    review = [
        button(
            "Check how it was read" if len(parts) == 1 else f"Check table {k + 1}",
            {"preview": {"parts": parts, "part": k}},
            "link",
        )
        for k in range(len(parts))
    ]
    name = None if reference.startswith("example:") else html.Strong(f"{source.study.name}. ")
    summary, cases = source.origin.summary, source.study.dataset.data
    menus = []
    if table and isinstance(cases, Cases):
        menus = _crossing_menus(cases, table)
        if is_recrossed(source.study.dataset, settings):
            size = " × ".join(f"{length:,}" for length in table.shape)
            summary = f"Crossed {' by '.join(table.variables)}, {size}, n = {table.n:,.10g}."
    return [
        menu("example", "Or pick an example", choices, hint="Examples"),
        html.P(
            [name, summary, " ", *review],
            id="read-summary",
            className="hint",
        ),
        *menus,
    ]


def methods(settings: Settings) -> list[Any]:
    return [
        button(
            [html.Span(method.question), html.Small(method.name)],
            change(method=key, **_FOR_A_NEW_METHOD) if key != settings.method else {},
            aria_pressed=str(key == settings.method).lower(),
            data_method=key,
        )
        for key, method in METHODS.items()
    ]


def table_controls(crossed: Table, settings: Settings, analysis: Analysis | None) -> list[Any]:
    panel, table = panel_of(settings), arranged(crossed, settings)
    fields: list[Any] = []
    if len(table.shape) == 3:
        fields += [
            role_menu(table, settings, way, role) for way, role in enumerate(panel.roles) if role
        ]
    fields += panel.table(analysis) if analysis else []
    ways = dict(zip(table.variables, table.labels, strict=True))
    analysed = analysis.table if analysis else table
    for variable, labels in zip(analysed.variables, analysed.labels, strict=True):
        ways.setdefault(variable, labels)  # a combination of two variables
    for k, (variable, labels) in enumerate(ways.items()):
        lists = {"left_out": "Leave out"}
        if panel.supplementary and variable in analysed.variables:
            lists["supplementary"] = "Supplementary"
        fields += [
            label_list(f"{setting} {k}", f"{text} {variable}", settings, setting, variable, labels)
            for setting, text in lists.items()
        ]
    return fields


def cross(variables: Sequence[str]) -> Action:
    return {"cross": variables}


def _crossing_menus(cases: Cases, table: Table) -> list[Any]:
    if len(cases.variables) == 2:
        return []
    menus = variable_menus(cases.variables, table.variables, cross)
    return [menu(f"variable {k}", *entry) for k, entry in enumerate(menus.items())]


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


def display_controls(analysis: Analysis) -> list[Any]:
    settings, maps = analysis.settings, [chart for chart in analysis.maps if chart.axis_titles]
    sets = [points for chart in maps for points in chart.sets]
    fields: list[Any] = []

    def floors(setting: str, label: str, values: Sequence[float]) -> Any:
        now = getattr(settings, setting)
        texts = {x: f"{100 * x:g}% or more" if x else "all points" for x in sorted({*values, now})}
        return menu(setting, label, entries(setting, now, texts))

    if any(points.masses is not None for points in sets):
        fields.append(switch("Size by mass", "size_by_mass", settings.size_by_mass))
    if any(points.cos2 is not None for points in sets):
        fields.append(switch("Fade points shown badly", "fade", settings.fade))
        fields.append(floors("min_cos2", "Filter by cos²", _COS2_FLOORS))
    if any(points.contributions is not None for points in sets):
        fields.append(floors("min_contribution", "Filter by contribution", _CONTRIBUTION_FLOORS))
    if any(not chart.areas for chart in maps):
        fields.append(switch("Flip left and right", "flip_x", settings.flip_x))
    if any(not chart.areas and len(chart.axis_titles) == 2 for chart in maps):
        fields.append(switch("Flip up and down", "flip_y", settings.flip_y))
    if analysis.scalings and analysis.scaling not in ("principal", "sqrt"):
        fields.append(switch("Draw both sets at one size", "balance", settings.balance))
    if "principal" in analysis.scalings:
        units = {"quotient": "Quotients", "percent": "Percentages"}
        fields.append(
            segmented("Ticks of a calibrated axis", entries("units", settings.units, units))
        )
    if any(settings.moved_labels.values()):
        fields.append(row(button("Put moved labels back", change(moved_labels={}))))
    return fields
