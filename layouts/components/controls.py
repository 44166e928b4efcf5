"""Controls hold no state. Each carries the action it stands for, which the page's script runs.

An action is a small JSON object such as {"set": {"beta": 0.5}}; assets/page has the verbs.
"""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

from ca_io.notes import Offer
from ca_study.names import Names
from ca_study.settings import Settings, with_labels
from layouts.components import html
from layouts.components.html import Component

Action: TypeAlias = Mapping[str, Any]
# An entry of a menu or a row of buttons: its text, its action, and whether it is the current one.
Entry: TypeAlias = tuple[str, Action, bool]

_MOST_ENTRIES, _MOST_CHIPS = 1_000, 40

# For a control that is a function of a few plain values. Pages share it, so none may alter it.
reused = lru_cache(maxsize=256, typed=True)


def change(**settings: Any) -> Action:
    return {"set": settings}


def entries(setting: str, current: Any, texts: Mapping[Any, str], **also: Any) -> list[Entry]:
    """One entry for each value of a setting."""
    return [
        (text, change(**{setting: value}, **also), value == current)
        for value, text in texts.items()
    ]


def attributes(**named: Any) -> dict[str, Any]:
    """`aria_label=…` becomes `aria-label`."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def button(text: Any, action: Action, kind: str = "", **named: Any) -> Component:
    props = {"data-act": json.dumps(action)}
    for name, value in named.items():
        props[name.replace("_", "-")] = value
    # Dash would otherwise count the clicks, and redraw for each.
    return html.Button(text, type="button", className=kind, disable_n_clicks=True, **props)


def offers(choices: Iterable[Offer]) -> list[Component]:
    return [button(offer.label, {"set": offer.change}, "link") for offer in choices]


def segmented(label: str, choices: Sequence[Entry], *, captioned: bool = True) -> Component:
    buttons = [
        button(text, action, aria_pressed=str(current).lower()) for text, action, current in choices
    ]
    group = html.Div(buttons, className="segmented", role="group", **attributes(aria_label=label))
    return html.Div(
        [html.Span(label, className="caption") if captioned else None, group], className="field"
    )


@reused
def switch(label: str, setting: str, on: bool) -> Component:
    return toggle(label, change(**{setting: not on}), on)


def toggle(label: str, action: Action, on: bool, **named: Any) -> Component:
    return button(label, action, "switch", role="switch", aria_checked=str(on).lower(), **named)


def menu(
    name: str, label: str, choices: Sequence[Entry], kind: str = "", hint: str = ""
) -> Component:
    kept = [entry for k, entry in enumerate(choices) if k < _MOST_ENTRIES or entry[2]]
    return html.Div(_select(name, label, kept, hint), className=f"field {kind}")


def number_field(
    label: str, setting: str, value: float | None, key: str = "", usual: float | None = None
) -> Component:
    """A box for a number, which the page's script puts in this element. Empty means none.

    With a `key`, the number is that entry of the setting. `usual` is what an empty box stands for.
    """
    data = attributes(data_number_for=setting, data_value="" if value is None else f"{value:.10g}")
    data |= attributes(data_entry=key) if key else {}
    data |= {} if usual is None else attributes(data_usual=f"{usual:.10g}")
    caption = html.Span(label, className="caption")
    return html.Label([caption, html.Span(**data)], className="field", disable_n_clicks=True)


def label_list(
    name: str,
    label: str,
    settings: Settings,
    setting: str,
    variable: str,
    labels: Sequence[str],
    names: Names,
) -> Component:
    """Picks some categories of a variable, for `left_out` or `supplementary`."""
    lists = getattr(settings, setting)
    chosen = lists.get(variable, ())
    listed = tuple(labels[:_MOST_ENTRIES])
    # Only a renamed category needs an action of its own, which keeps a long menu small.
    free = [
        [x] if text == x else [text, change(**{setting: with_labels(lists, variable, x)})]
        for x, text in zip(listed, names.of_labels(variable, listed), strict=True)
        if x not in chosen
    ]
    hint = "add…" if len(labels) <= _MOST_ENTRIES else "add, or pick it on the map…"
    select = _select(name, label, free, hint, data_adds_to=json.dumps([setting, variable]))

    def chip(text: str, rest: list[str]) -> Component:
        others = {key: x for key, x in (lists | {variable: rest}).items() if x}
        return button(text, change(**{setting: others}), "chip", title="Put back")

    chips = [
        chip(names.of_label(variable, x), [other for other in chosen if other != x])
        for x in chosen[:_MOST_CHIPS]
    ]
    if len(chosen) > 1:
        chips.append(chip(f"all {len(chosen):,}", []))
    return html.Div([*select, html.Div(chips, className="chips")], className="field")


def name_list(
    label: str,
    setting: str,
    chosen: Sequence[str],
    texts: Mapping[str, str],
    *,
    offer_all: bool = False,
    kind: str = "",
    also: Callable[[list[str]], Mapping[str, Any]] = lambda _: {},
) -> Component:
    """Picks some of `texts`, in order, for a setting that is a list of names.

    `also` gives the other changes that go with a new list.
    """

    def action(names: Iterable[str]) -> Action:
        listed = list(names)
        return change(**{setting: listed}, **also(listed))

    free = [name for name in texts if name not in chosen]
    choices = [(texts[name], action([*chosen, name]), False) for name in free[:_MOST_ENTRIES]]
    if offer_all and 1 < len(free) <= _MOST_CHIPS:
        choices.append((f"all {len(free)}", action([*chosen, *free]), False))
    chips = [
        button(texts.get(x, x), action(y for y in chosen if y != x), "chip", title="Remove")
        for x in chosen
    ]
    select = _select(setting, label, choices, "add…")
    return html.Div([*select, html.Div(chips, className="chips")], className=f"field {kind}")


def _select(name: str, label: str, choices: Sequence[Any], hint: str, **more: Any) -> list[Any]:
    identity = f"menu-{name.lower().replace(' ', '-')}"
    data = attributes(data_entries=json.dumps(choices), data_hint=hint, **more)
    caption = html.Label(label, htmlFor=identity, className="caption", disable_n_clicks=True)
    return [caption, html.Select(id=identity, disable_n_clicks=True, **data)]


def chip_field(caption: str, chips: Sequence[Component]) -> Component | None:
    if not chips:
        return None
    parts = [html.Span(caption, className="caption"), html.Div(chips, className="chips")]
    return html.Div(parts, className="field", key=caption)


def swapped_pair(pair: Sequence[Any], place: int, value: Any) -> list[Any]:
    """With the value in that place. If the other place had it, the two change places."""
    other = pair[place] if value == pair[1 - place] else pair[1 - place]
    return [value, other] if place == 0 else [other, value]


def details(title: Any, contents: Sequence[Any], **props: Any) -> Component:
    """Contents that are folded away under a title."""
    summary = html.Summary(title, disable_n_clicks=True)
    return html.Details([summary, *contents], **props, disable_n_clicks=True)


def popup(face: Any, contents: Sequence[Any], identity: str, kind: str = "") -> Component:
    """A menu that opens over the page. It closes at a click outside it, or within `.closes`."""
    summary = html.Summary(face, className=kind, disable_n_clicks=True)
    body = html.Div(list(contents), disable_n_clicks=True)
    return html.Details([summary, body], id=identity, className="menu", disable_n_clicks=True)


def row(*children: Any) -> Component:
    return html.Div([child for child in children if child is not None], className="controls")
