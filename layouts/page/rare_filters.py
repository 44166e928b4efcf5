"""The fields that filter out rare rows and columns. A small table has no need of them."""

from typing import Any

from ca_core.data.sparse import AnyTable
from ca_study.methods import method_of
from ca_study.names import Names
from ca_study.prepare.rare import FILTERS
from ca_study.settings import Settings
from layouts.components import html
from layouts.components.controls import attributes, number_field

_WORTH_FILTERING = 12
_CAPTIONS = dict(
    zip(FILTERS, ("Total at least", "Occurs in at least", "Top", "Most distinctive"), strict=True)
)


def rare_filters(
    source: AnyTable, analysed: AnyTable, settings: Settings, names: Names
) -> list[Any]:
    if not method_of(settings).uses("top", settings):
        return []
    sizes = dict(zip(source.variables, source.shape, strict=True))
    groups = []
    for variable, size in zip(analysed.variables[:2], analysed.shape, strict=False):
        is_filtered = any(variable in getattr(settings, name) for name in FILTERS)
        whole = sizes.get(variable, size)
        if not is_filtered and whole <= _WORTH_FILTERING:
            continue
        count = f"{size:,} of {whole:,}" if size < whole else f"{whole:,}"
        fields = [
            number_field(text, name, getattr(settings, name).get(variable), key=variable)
            for name, text in _CAPTIONS.items()
        ]
        groups.append(html.Fieldset([html.Legend(f"{names.of_kind(variable)} ({count})"), *fields]))
    if not groups:
        return []
    # Open while in use, as the column is drawn anew when a large table waits for its job.
    in_use = {"open": True} if any(getattr(settings, name) for name in FILTERS) else {}
    summary = html.Summary("Filter out rare ones", disable_n_clicks=True)
    return [
        html.Details(
            [summary, *groups],
            className="rare-filters",
            key="rare-filters",
            **attributes(**in_use),
            disable_n_clicks=True,
        )
    ]
