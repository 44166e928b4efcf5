"""The methods to choose from: first those that fit the data, and the others folded away."""

from typing import Any

from ca_core import Table
from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.data.dataset import Dataset
from ca_study.methods import METHODS
from ca_study.methods.base import Method
from ca_study.settings import Settings, defaults
from ca_study.settings.steps import Feature
from layouts.components import html
from layouts.components.controls import button, change

# What made sense for one method and may not for the next.
_FOR_A_NEW_METHOD = defaults(lambda use: use.per_method)


def methods(dataset: Dataset, settings: Settings) -> list[Any]:
    """Beside a survey's own method only the plain one is in sight, to leave the questions room."""
    needs = {key: need(method, dataset) for key, method in METHODS.items()}
    fitting = [key for key in METHODS if not needs[key]]
    if Feature.SURVEY in METHODS[settings.method].features:
        fitting = [Settings().method]
    in_sight = [key for key in METHODS if key in fitting or key == settings.method]
    in_sight.sort(key=lambda key: Feature.SURVEY not in METHODS[key].features)
    folded = sorted((x for x in METHODS if x not in in_sight), key=lambda key: bool(needs[key]))

    def entry(key: str) -> Any:
        method, is_current = METHODS[key], key == settings.method
        words = [html.Span(method.question), html.Small(method.name)]
        if needs[key] and not is_current:
            words.append(html.Small(f"Needs {needs[key]}", className="need"))
        action = {} if is_current else change(method=key, **_FOR_A_NEW_METHOD)
        return button(words, action, aria_pressed=str(is_current).lower(), data_method=key, key=key)

    summary = html.Summary(f"{len(folded)} more {'methods' if len(folded) > 1 else 'method'}")
    # A new key closes the fold once a method has been taken from it.
    rest = html.Details([summary, *map(entry, folded)], key=f"beside {settings.method}")
    return [*map(entry, in_sight), rest if folded else None]


def need(method: Method[Any], dataset: Dataset) -> str:
    """What the data lack for a method, as far as their kind and labels tell; else nothing."""
    data, ways = dataset.data, dataset.ways
    is_cases, is_shared = isinstance(data, Cases), isinstance(data, CrossTables)
    if Table not in method.takes:
        return "" if isinstance(data, method.takes) else "a file with one row per respondent"
    crossed = dataset.crossed or data.variables[: 2 if is_cases or is_shared else 3]
    if method.ways == 3 and len(crossed) < 3:
        if is_shared:
            return "the respondents, who are not here"
        if is_cases and len(ways) > 2:
            return "a third variable, chosen under Data"
        is_waves = method.features & {Feature.WAVES, Feature.MATCHED}
        return "a second wave of the table" if is_waves else "a table with three variables"
    if Feature.SQUARE in method.features and not _has_like_ways([ways[x] for x in crossed]):
        return "the same categories as rows and as columns"
    if Feature.CANONICAL in method.features and not any(x.columns for x in dataset.annotations):
        return "facts about the rows or the columns"
    return ""


def _has_like_ways(labels: list[tuple[str, ...]]) -> bool:
    """Most labels are enough, as the rest can be left out."""
    sets = list(map(set, labels))
    return any(2 * len(a & b) > max(len(a), len(b)) for k, a in enumerate(sets) for b in sets[:k])
