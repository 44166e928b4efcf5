"""The fields that filter out rare rows and columns. A small table has no need of them."""

from typing import Any

from ca_core.data.sparse import AnyTable
from ca_study.methods import method_of
from ca_study.names import Names
from ca_study.prepare.dormant import in_force
from ca_study.prepare.prepared import PreparedTable
from ca_study.prepare.rare import FILTERS
from ca_study.prepare.tables import two_way, without
from ca_study.prepare.word_threshold import text_unit, with_usual_threshold
from ca_study.prepare.words import with_known_words
from ca_study.settings import Settings
from layouts.components import html
from layouts.components.controls import attributes, button, change, details, number_field, switch
from layouts.page.analysed import Analysed
from layouts.page.listed import Listed

_WORTH_FILTERING = 12
_CAPTIONS = dict(
    zip(FILTERS, ("Total at least", "Occurs in at least", "Top", "Most distinctive"), strict=True)
)
_OF_WORDS = {
    "min_total": "Used at least … times",
    "min_occurrences": "In at least … {}",
    "top": "The … commonest",
    "distinctive": "The … most distinctive",
}


def rare_filters(
    source: AnyTable, analysed: AnyTable, settings: Settings, names: Names, but: str | None
) -> list[Any]:
    if not method_of(settings).uses("top", settings):
        return []
    sizes = dict(zip(source.variables, source.shape, strict=True))
    groups = []
    for variable, size in zip(analysed.variables[:2], analysed.shape, strict=False):
        is_filtered = any(variable in getattr(settings, name) for name in FILTERS)
        whole = sizes.get(variable, size)
        if variable == but or (not is_filtered and whole <= _WORTH_FILTERING):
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
    in_use = {"open": True} if any({*getattr(settings, x)} - {but} for x in FILTERS) else {}
    name = "rare-filters"
    return [details("Filter out rare ones", groups, className=name, key=name, **in_use)]


def word_filters(listed: Listed, analysed: Analysed | None) -> Any:
    """The threshold in force. While the user gives none, the usual one stands pale in its box."""
    settings, dataset = listed.settings, listed.prepared
    usual, legend = settings, "Words on the map"
    if analysed and isinstance(prepared := analysed.prepared, PreparedTable):
        kept = len(prepared.table.labels[prepared.table.variables.index(dataset.word_variable)])
        legend += f": {kept:,} of {len(dataset.ways[dataset.word_variable]):,}"
        key = f"usual threshold {prepared.digest}"
        usual = listed.scheduler.remember(key, lambda: _with_usual_threshold(listed))
    units = "groups" if dataset.pooling else "texts"
    fields = [
        number_field(
            text.format(units),
            name,
            getattr(settings, name).get(dataset.word_variable),
            key=dataset.word_variable,
            usual=getattr(usual, name).get(dataset.word_variable),
        )
        for name, text in _OF_WORDS.items()
    ]
    others = {name: {**getattr(settings, name)} for name in FILTERS}
    given = [x.pop(dataset.word_variable) for x in others.values() if dataset.word_variable in x]
    back = button("Back to the usual threshold", change(**others), "link")
    parts = [
        html.Fieldset([html.Legend(legend), *fields]),
        switch(
            f"Leave out words of mostly one {text_unit(dataset)}",
            "drop_concentrated",
            bool(usual.drop_concentrated),
        )
        if dataset.has_all_words
        else None,
        back if given and dataset.has_all_words else None,
    ]
    named = attributes(data_word_variable=dataset.word_variable)  # for words.mjs
    return html.Div(parts, className="rare-filters of-words", key="threshold", **named)


def _with_usual_threshold(listed: Listed) -> Settings:
    settings = with_known_words(in_force(listed.original, listed.settings), listed.prepared)
    whole = two_way(listed.prepared, settings)
    active = without(whole.table, 0, whole.supplementary_rows)
    active = without(active, 1, whole.supplementary_columns)
    return with_usual_threshold(settings, listed.prepared, active)
