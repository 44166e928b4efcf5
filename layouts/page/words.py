"""The controls of the vocabulary: which words are counted, and which are on the map."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from ca_core.data.texts import Corpus
from ca_core.errors import name_some
from ca_io.texts.languages import LANGUAGES, NO_LANGUAGE, language_code
from ca_io.texts.lemmas import has_lemmas
from ca_io.texts.splitting import folded
from ca_io.texts.suggestions import suggested_phrases
from ca_io.texts.vocabulary import vocabulary
from ca_study.analysis import AnyAnalysis
from ca_study.maps.map import Point
from ca_study.prepare.words import word_choices
from ca_study.quotes.sources import counts_words
from ca_study.settings import Settings, with_labels
from layouts.components import html
from layouts.components.blocks import hint
from layouts.components.controls import (
    attributes,
    button,
    change,
    chip_field,
    details,
    entries,
    label_list,
    menu,
    switch,
)
from layouts.page.analysed import Analysed
from layouts.page.listed import Listed
from layouts.page.rare_filters import word_filters

_SUGGESTED, _MOST_UNMATCHED, _MOST_STOPPED = 8, 8, 300
_SEARCHED_UNASKED = 500_000  # words
_LISTS = {
    "own_stop_words": ("Your stop words", "Paste a list: lines, commas or spaces"),
    "kept_words": ("Words to keep", "Counted even if a stop list has them"),
    "phrases": ("Phrases", "One a line, such as customer service"),
}


def word_controls(listed: Listed, analysed: Analysed | None) -> list[Any]:
    dataset, settings = listed.prepared, listed.settings
    if not (counts_words(dataset) and listed.table):
        return []
    variable = dataset.word_variable
    words = dataset.ways[variable]
    on_the_map = [
        word_filters(listed, analysed),
        label_list(
            "dropped words", "Dropped words", settings, "left_out", variable, words, listed.names
        ),
        _merges(settings.merged.get(variable, {})),
        _unmatched(_unknown_words(listed), "Not among the counted words"),
    ]
    if dataset.whole_vocabulary:
        known = {*map(folded, (*words, *dataset.stopped))}
        return [
            _language_menu(dataset.language, settings),
            switch("Leave out stop words", "stop_words", settings.stop_words),
            _stopped(dataset.stopped),
            *on_the_map,
            *(
                _list_box(x, settings, [y for y in getattr(settings, x) if folded(y) not in known])
                for x in ("own_stop_words", "kept_words")
            ),
        ]
    if not (corpus := dataset.corpus):
        return [
            hint("The texts are not here, so they cannot be counted anew."),
            *on_the_map,
        ]
    counted = vocabulary(corpus, word_choices(settings))
    return [
        _language_menu(corpus.language, settings),
        switch("Leave out stop words", "stop_words", settings.stop_words),
        _stopped(counted.stopped),
        switch("Join a word's forms (lemmas)", "lemmas", settings.lemmas)
        if has_lemmas(counted.language)
        else hint("There are no lemmas for this language, so each form is counted apart."),
        *on_the_map,
        *(_list_box(name, settings, counted.unmatched.get(name, ())) for name in _LISTS),
        _suggestions(listed, corpus),
    ]


def _language_menu(language: str, settings: Settings) -> Any:
    detected = LANGUAGES.get(language)
    texts: dict[str | None, str] = {None: f"{detected} (detected)" if detected else "not detected"}
    texts |= dict(sorted(LANGUAGES.items(), key=lambda entry: entry[1]))
    texts[NO_LANGUAGE] = "none of these"
    chosen = settings.language and (language_code(settings.language) or NO_LANGUAGE)
    return menu("language", "Language", entries("language", chosen, texts))


def _stopped(words: Sequence[str]) -> Any:
    if not words:
        return None
    listed = html.P(name_some(words, _MOST_STOPPED), tabIndex=0, dir="auto")
    return details(f"The {len(words):,} left out", [listed], id="stopped", className="hint")


def _unmatched(entries: Sequence[str], lead: str = "No match in the texts") -> Any:
    if not entries:
        return None
    text = f"{lead}: {name_some(entries, _MOST_UNMATCHED)}."
    return html.P(text, className="hint unmatched")


def _unknown_words(listed: Listed) -> list[str]:
    """Those that were dropped or merged, and that this vocabulary lacks."""
    settings, corpus = listed.settings, listed.prepared.corpus
    variable = listed.prepared.word_variable
    merges = settings.merged.get(variable, {})
    named = [*settings.left_out.get(variable, ()), *(x for own in merges.values() for x in own)]
    if not (named and listed.prepared.has_all_words):
        return []
    if corpus:
        known = {*vocabulary(corpus, word_choices(settings)).words, *merges}
    else:
        known = {*listed.original.ways[variable], *merges} - {*listed.prepared.stopped}
    return [x for x in named if x not in known]


def _list_box(setting: str, settings: Settings, unmatched: Sequence[str]) -> Any:
    """assets/modules/page/words.mjs puts the box in it."""
    label, example = _LISTS[setting]
    data = attributes(
        data_list_for=setting,
        data_listed=json.dumps(getattr(settings, setting)),
        data_label=label,
        data_hint=example,
    )
    holder = html.Div(disable_n_clicks=True, **data)
    return html.Div([holder, _unmatched(unmatched)], className="field", key=setting)


def _suggestions(listed: Listed, corpus: Corpus) -> Any:
    if len(corpus.tokens) > _SEARCHED_UNASKED and not listed.settings.suggest_phrases:
        return html.P(button("Suggest phrases", change(suggest_phrases=True), "link"))
    choices = word_choices(listed.settings)
    found = listed.scheduler.cached(suggested_phrases, corpus, choices=choices, limit=_SUGGESTED)
    offers = [
        button([phrase, " ", html.Small(f"{count:,}")], {"addPhrase": phrase}, "suggestion")
        for phrase, count in found
    ]
    return chip_field("Suggested phrases", offers)


def _merges(merges: Mapping[str, Sequence[str]]) -> Any:
    chips = [
        button(f"{name}: {name_some(members)}", {"splitWords": name}, "chip", title="Split again")
        for name, members in merges.items()
    ]
    return chip_field("Merged words", chips)


def word_actions(analysis: AnyAnalysis, point: Point) -> list[Any]:
    """For the card of a picked word."""
    if not analysis.dataset.is_words(point.among.variable):
        return []
    left_out = with_labels(analysis.settings.left_out, point.among.variable, point.label)
    return [
        button("Merge…", {"mergeWords": [point.key]}, "link", id="merge-with"),
        button("Drop this word", change(left_out=left_out, selected=[]), "link"),
    ]
