"""A seriation's dates, its rows moved by hand, and the orders of other methods."""

from collections.abc import Sequence
from typing import Any

from ca_study.analysis import AnyAnalysis
from ca_study.maps.map import Point
from ca_study.methods.order.arrangement import BACK_TO_COMPUTED, arrangement_of
from ca_study.methods.order.dates import Dates, with_place
from ca_study.methods.order.other_orders import COMPUTED, OTHERS
from ca_study.names import mention
from layouts.components import html
from layouts.components.blocks import Tab, hint
from layouts.components.controls import button, change, entries, menu, row, segmented, switch
from layouts.components.tables import small_table

_MOST_TO_PLACE = 12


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
    choices = entries("date_by", current, texts, dates_run=None, placed_dates={})
    menus = [menu("date_by", "Date by", choices)]
    if not (dates := choice.dates):
        return menus
    if dates.has_order and not dates.placed:
        menus.append(_earliest_menu(dates))
    names = sorted({*dates.unread, *dict(dates.placed)})
    if len(names) <= _MOST_TO_PLACE:
        menus += [_place_menu(dates, text, k) for k, text in enumerate(names)]
    return menus


def _place_menu(dates: Dates, text: str, number: int) -> Any:
    in_order = [dates.texts[i] for i in dates.times.argsort(kind="stable") if dates.known[i]]
    known = list(dict.fromkeys(in_order))
    current = ["", *known][known.index(text)] if text in known else None
    places = {None: "no place", "": "first"} | {x: f"after {x}" for x in known if x != text}
    choices = [
        (words, change(placed_dates=with_place(dates, text, after)), after == current)
        for after, words in places.items()
    ]
    return menu(f"place-date-{number}", f"Place of “{text}”", choices)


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
    return [*map(hint, _about_row(analysis, point.position)), html.P(buttons, className="actions")]


def _about_row(analysis: AnyAnalysis, row: int) -> list[str]:
    arranged, matrix = arrangement_of(analysis.findings), analysis.maps[0].matrix
    assert matrix
    rank = f"Rank {row + 1:,} of {len(matrix.rows):,}"
    if (computed := arranged.computed.ranks[arranged.shown.row_order[row]]) != row + 1:
        rank += f", computed as {computed:,}"
    if matrix.intervals is not None:
        low, high = matrix.intervals[row]
        rank += f" (95% interval {low:,} to {high:,})"
    facts = [f"{mention(x.name)}: {x.texts[row]}" for x in matrix.facts if x.texts[row]]
    return [rank, analysis.names.fill(" · ".join(facts))] if facts else [rank]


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
