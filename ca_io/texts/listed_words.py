"""The words of a table that came without its texts: their language and their stop words."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ca_core.data.dataset import Dataset
from ca_core.errors import InputError
from ca_core.types import Array, Labels
from ca_io.texts.detection import detected
from ca_io.texts.languages import language_code
from ca_io.texts.lemmas import bare
from ca_io.texts.splitting import folded
from ca_io.texts.stop_lists import stop_list
from ca_io.texts.vocabulary import WordChoices

# No more words than a map can label were most likely chosen by hand.
FEW_WORDS = 120
# Running text leaves many rare words, and a stylometrist's list of the commonest has none.
_RARE_TOTAL, _RARE_SHARE = 10, 0.1
_MORE_THAN_ANY_LIST = 2_000
_SAMPLED_USES = 3_000


def with_vocabulary_judged(words: Dataset) -> Dataset:
    """Marks a table of documents by words that has all their words, and not a chosen few."""
    table = words.table
    if words.cells != "counts" or len(table.columns) <= FEW_WORDS:
        return words
    totals = table.margins[1]
    if np.mean(totals < _RARE_TOTAL) < _RARE_SHARE and len(totals) <= _MORE_THAN_ANY_LIST:
        return words
    return replace(words, whole_vocabulary=True, language=language_of(table.columns, totals))


def language_of(words: Sequence[str], totals: Array) -> str:
    """That of a text which has the words as often as this. Empty if none fits."""
    order = np.argsort(-totals, kind="stable")
    ends = np.cumsum(totals[order])
    uses = np.searchsorted(ends, np.linspace(0, ends[-1], _SAMPLED_USES, endpoint=False), "right")
    try:
        return detected([" ".join(words[k] for k in order[uses])]).language
    except InputError:  # its script cannot be split, and need not be
        return ""


def language_in_use(words: Dataset, choices: WordChoices) -> str:
    return language_code(choices.language) if choices.language else words.language


def stopped_among(words: Labels, language: str, choices: WordChoices) -> Labels:
    """In any case. As in texts, numbers, marks and single letters go with the stop list."""
    listed = stop_list(language)
    own, kept = ({*map(_spelt, x)} for x in (choices.own_stop_words, choices.kept_words))

    def is_stopped(word: str) -> bool:
        forms = {word, stem := bare(word, language)}
        is_letter = bool(language) and len(stem) == 1 and stem.islower()
        is_listed = is_letter or forms & listed or not any(map(str.isalpha, word))
        return not forms & kept and bool(forms & own or (choices.stop_words and is_listed))

    return tuple(x for x in words if is_stopped(_spelt(x)))


def _spelt(word: str) -> str:
    return folded(word).replace("’", "'")
