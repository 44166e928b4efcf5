"""A seriation's dates, its rows moved by hand, and the orders of other methods."""

from collections.abc import Sequence
from typing import Any

from ca_study.analysis import AnyAnalysis
from ca_study.maps.map import Point
from ca_study.methods.order.arrangement import BACK_TO_COMPUTED, arrangement_of
from ca_study.methods.order.dates import Dates
from ca_study.methods.order.other_orders import COMPUTED, OTHERS
from ca_study.names import mention
from layouts.components import html
from layouts.components.blocks import Tab, hint, small_table
from layouts.components.controls import button, change, entries, menu, row, segmented, switch


def controls(analysis: AnyAnalysis) -> list[Any]:
    return [
        *_date_menus(analysis),
        switch("Reverse the order", "reverse_order", analysis.settings.reverse_order),
    ]


def _date_menus(analysis: AnyAnalysis) -> list[Any]:
    choice = arrangement_of(analysis.findings).choice
    if not choice.facts:
        return []
    texts = {"": "nothing"} | {x.name: analysis.names.fill(mention(x.name)) for x in choice.facts}
    current = choice.dates.name if choice.dates else ""
    menus = [menu("date_by", "Date by", entries("date_by", current, texts, dates_run=None))]
    if choice.dates and choice.dates.has_order:
        menus.append(_earliest_menu(choice.dates))
    return menus


def _earliest_menu(dates: Dates) -> Any:
    lowest, highest = dates.ends[::-1] if dates.way == "backwards" else dates.ends
    texts = {"forwards": lowest, "backwards": highest}
    choices = entries("dates_run", dates.way, texts, date_by=dates.name)
    return menu("dates_run", "Earliest", choices, hint="" if dates.way else "not known")


def row_moves(analysis: AnyAnalysis, point: Point) -> list[Any]:
    """For a row's card. `row-keys.mjs` finds the two steps by their shortcuts."""
    order = arrangement_of(analysis.findings).by_hand
    if point.key not in order.shown:
        return []

    def step(text: str, key: str, places: int) -> Any:
        place = order.shown.index(point.key) + places
        is_inside = 0 <= place < len(order.shown)
        moves = order.with_row_at(point.key, place) if is_inside else []
        named = {"aria_keyshortcuts": f"Alt+Arrow{key}", "title": f"Alt+{key}"}
        return button(text, change(moved_rows=moves), "link", disabled=not is_inside, **named)

    buttons = [step("Move up", "Up", -1), step("Move down", "Down", 1)]
    if point.key in order.moved:
        back = change(moved_rows=order.with_row_back(point.key))
        buttons.append(button("Put it back", back, "link"))
    return [html.P(buttons, className="actions")]


def _dates(analysis: AnyAnalysis) -> Sequence[Any]:
    said = [x for x in analysis.reading if x.table == "dates"]
    return [*(html.P(x.text) for x in said), small_table(analysis.tables["dates"], "dates-table")]


def _other_orders(analysis: AnyAnalysis) -> Sequence[Any]:
    settings = analysis.settings
    texts = {None: COMPUTED} | {key: other.title for key, other in OTHERS.items()}
    choices = entries("adopted_order", settings.adopted_order, texts)
    back = button(BACK_TO_COMPUTED.label, change(**BACK_TO_COMPUTED.change), "link")
    return [
        *_comparison(analysis),
        row(segmented("Order the rows by", choices), back if settings.moved_rows else None),
        hint("The tests and the rank intervals stay those of classical CA, and exports say so."),
    ]


def _comparison(analysis: AnyAnalysis) -> Sequence[Any]:
    return [small_table(analysis.tables["other_orders"], "other-orders-table")]


TABS = (
    Tab("dates", "Dates", _dates, lambda x: "dates" in x.tables),
    Tab("orders", "Other orders", _other_orders, lambda x: "other_orders" in x.tables, _comparison),
)
