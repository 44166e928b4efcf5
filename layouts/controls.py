"""Controls hold no state. Each carries the action it stands for, which the page's script runs.

An action is a small JSON object such as {"set": {"beta": 0.5}}; assets/21-actions.js has the verbs.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from dash import dcc, html, stringify_id
from dash.development.base_component import Component

from ca_study.messages import Offer

Action: TypeAlias = Mapping[str, Any]
# An entry of a menu or a row of buttons: its text, its action, and whether it is the current one.
Entry: TypeAlias = tuple[str, Action, bool]

_MOST_ENTRIES = 1_000
_NOTHING = "{}"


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
    props = attributes(data_act=json.dumps(action), **named)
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


def switch(label: str, setting: str, on: bool, **also: Any) -> Component:
    return toggle(label, change(**{setting: not on}, **also), on)


def toggle(label: str, action: Action, on: bool) -> Component:
    return button(label, action, "switch", role="switch", aria_checked=str(on).lower())


def menu(
    name: str, label: str, choices: Sequence[Entry], kind: str = "", hint: str = ""
) -> Component:
    """A drop-down. The current entry has the empty action, so that redrawing it does nothing."""
    kept = [entry for k, entry in enumerate(choices) if k < _MOST_ENTRIES or entry[2]]
    options = [
        {"label": text, "value": _NOTHING if current else json.dumps(action)}
        for text, action, current in kept
    ]
    dropdown = dcc.Dropdown(
        id={"menu": name},
        options=options,
        value=_NOTHING if any(current for *_, current in kept) else None,
        placeholder=hint,
        clearable=False,
        searchable=len(options) > 12,
        maxHeight=340,
    )
    return _labelled(label, dropdown, kind)


def label_list(
    setting: str, label: str, variable: str, labels: Sequence[str], chosen: Sequence[str]
) -> Component:
    """Picks some categories of a variable, for `left_out` or `supplementary`."""
    # Dash mangles ids that hold dots or quotes, so the variable's name travels as hexadecimal.
    identity = {"list": setting, "variable": variable.encode("utf-16-be").hex()}
    dropdown = dcc.Dropdown(
        id=identity,
        options=list(dict.fromkeys([*labels[:_MOST_ENTRIES], *chosen])),
        value=list(chosen),
        multi=True,
        placeholder="none",
        maxHeight=300,
    )
    return _labelled(label, dropdown)


def _labelled(label: str, control: Any, kind: str = "") -> Component:
    caption = html.Label(label, htmlFor=stringify_id(control.id), className="caption")
    return html.Div([caption, control], className=f"field {kind}")


def row(*children: Any) -> Component:
    return html.Div([child for child in children if child is not None], className="controls")
