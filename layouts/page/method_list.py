"""The methods to choose from: first those that fit the data, and the others folded away."""

from typing import Any

from ca_core.data.dataset import Dataset
from ca_io.errors import counted
from ca_study.methods import METHODS
from ca_study.settings import Settings, defaults
from layouts.components import html
from layouts.components.controls import button, change
from layouts.panels import panel_for

# What made sense for one method and may not for the next.
_FOR_A_NEW_METHOD = defaults(lambda use: use.per_method)


def afresh(key: str) -> dict[str, Any]:
    """The change that starts this method."""
    return {"method": key, **_FOR_A_NEW_METHOD, **METHODS[key].opening_settings()}


def methods(dataset: Dataset, settings: Settings) -> list[Any]:
    needs = {key: method.need(dataset) for key, method in METHODS.items()}
    fitting = [key for key in METHODS if not needs[key]]
    in_sight = [key for key in METHODS if key in fitting or key == settings.method]
    in_sight.sort(key=lambda key: not panel_for(METHODS[key]).leads_methods)
    folded = sorted((x for x in METHODS if x not in in_sight), key=lambda key: bool(needs[key]))

    def entry(key: str) -> Any:
        method, is_current = METHODS[key], key == settings.method
        words = [html.Span(method.question), html.Small(method.name)]
        if needs[key] and not is_current:
            words.append(html.Small(f"Needs {needs[key]}", className="need"))
        suited = afresh(key) | method.suited_settings(dataset, settings)
        action = {} if is_current else change(**suited)
        return button(words, action, aria_pressed=str(is_current).lower(), data_method=key, key=key)

    summary = html.Summary(counted(len(folded), "more method"))
    # A new key closes the fold once a method has been taken from it.
    rest = html.Details([summary, *map(entry, folded)], key=f"beside {settings.method}")
    return [*map(entry, in_sight), rest if folded else None]
