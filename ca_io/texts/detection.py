"""Finds the language of some texts, by its function words and its dictionary.

Korean and Basque are often missed, and Macedonian, which has no stop list, passes for Bulgarian.
"""

from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np

from ca_core.data.texts import Texts
from ca_core.errors import InputError
from ca_host.budget import checkpoint
from ca_io.texts.languages import LANGUAGES
from ca_io.texts.lemmas import bare, dictionary
from ca_io.texts.splitting import folded, pieces
from ca_io.texts.stop_lists import stop_list
from ca_io.texts.unspaced import SEGMENTED, unspaced_language

_SAMPLED_TEXTS = 300
_SAMPLED_BYTES = 120_000

# Tried in turn where the function words say too little.
_COMMON = ("en", "es", "fr", "de", "pt", "it", "nl", "ru")
# A dictionary takes up to half a second to load.
_MOST_RIVALS = 4
_RIVAL_SHARE = 0.6
# A language's fit is the share of the words in its dictionary plus the share in its stop list.
_CLEAR_FIT, _LEAST_FIT = 0.95, 0.75
# A language outside `_COMMON` must fit better by this much, and on this many different words.
_HEAD_START, _FEWEST_WORDS = 0.06, 4
_LEAST_FUNCTION_SHARE = 0.15
# What a language without a dictionary is taken to know, for each function word found.
_KNOWN_BY_FUNCTION_WORD = 3


class Detected(NamedTuple):
    """The fields of `Corpus` that have these names."""

    language: str
    foreign_share: float = 0.0
    foreign_language: str = ""


def sample_of(texts: Texts) -> list[str]:
    """The middles of some texts that are spread over them all. A heading can mislead."""
    filled = np.flatnonzero(np.diff(texts.starts))
    count = min(len(filled), _SAMPLED_TEXTS)
    # A fixed stride could meet only one language of a file that alternates them.
    chosen = np.sort(np.random.RandomState(0).permutation(filled)[:count])
    most, sample = _SAMPLED_BYTES // max(count, 1), []
    for start, end in zip(texts.starts[chosen], texts.starts[chosen + 1], strict=True):
        spare = max(end - start - most, 0) // 2
        sample.append(texts.content[start + spare : end - spare].tobytes().decode(errors="ignore"))
    return sample


def detected(sample: list[str]) -> Detected:
    texts = [x for x in map(_words, sample) if x]
    language = unspaced_language(" ".join(sample)) or _language(texts)
    if not language:
        return Detected("")
    others = Counter(filter(None, (_other_language(x, language) for x in texts)))
    if not others:
        return Detected(language)
    return Detected(language, others.total() / len(texts), others.most_common(1)[0][0])


def _words(text: str) -> list[str]:
    return [folded(x.written) for x in pieces(text) if x.written[:1].isalpha()]


@cache
def _languages_by_function_word() -> dict[str, list[str]]:
    languages: dict[str, list[str]] = {}
    # Of two that fit as well, the commoner comes first.
    for language in dict.fromkeys([*_COMMON, *LANGUAGES]):
        for word in stop_list(language) if language not in SEGMENTED else ():
            languages.setdefault(word, []).append(language)
    return languages


def _function_words(words: Counter[str]) -> Counter[str]:
    """How many of the words are in each language's stop list."""
    found: Counter[str] = Counter()
    for word, count in words.items():
        for language in _languages_by_function_word().get(word, ()):
            found[language] += count
    return found


def _known_share(words: Counter[str], language: str) -> float:
    known, listed = dictionary(language), stop_list(language)
    if known is None:
        share = sum(n for x, n in words.items() if x in listed) / words.total()
        return min(_KNOWN_BY_FUNCTION_WORD * share, 0.9)
    stems = ((bare(x, language), n) for x, n in words.items())
    found = (n for x, n in stems if x in listed or x in known or x.capitalize() in known)
    return sum(found) / words.total()


def _language(texts: list[list[str]]) -> str:
    words = Counter(word for text in texts for word in text)
    if not words:
        return ""
    hits = _function_words(words)
    most = max(hits.values(), default=0)
    rivals = [x for x, n in hits.most_common(_MOST_RIVALS) if n >= _RIVAL_SHARE * most]
    if len(words) < _FEWEST_WORDS:
        rivals = [x for x in rivals if x in _COMMON]

    def fit(language: str) -> float:
        checkpoint()  # as one more dictionary may have to be loaded
        return _known_share(words, language) + hits[language] / words.total()

    fits = {language: fit(language) for language in rivals}
    for language in _COMMON:
        if language not in fits:
            fits[language] = fit(language)
        if max(fits.values()) >= _CLEAR_FIT:
            break
    best = max(fits, key=lambda x: fits[x] + _HEAD_START * (x in _COMMON))
    if fits[best] >= _LEAST_FIT:
        return best
    # Jargon is in no dictionary, but function words that one language alone has will do.
    if rivals == [best] and best in _COMMON and most >= _LEAST_FUNCTION_SHARE * words.total():
        return best if len(stop_list(best).intersection(words)) >= _FEWEST_WORDS else ""
    # In a mixed corpus, it is enough to fit the texts that are not in another language.
    own = Counter(x for text in texts if not _other_language(text, best) for x in text)
    if 3 * own.total() < words.total():
        return ""
    own_fit = _known_share(own, best) + _function_words(own)[best] / own.total()
    return best if own_fit >= _CLEAR_FIT else ""


def _other_language(text: list[str], language: str) -> str:
    """The language of one text, if it is plainly not the given one."""
    try:
        unspaced = unspaced_language(" ".join(text))
    except InputError:  # in a script that cannot be split
        return ""
    if unspaced:
        return "" if language in SEGMENTED else unspaced
    words = Counter(text)
    hits = _function_words(words)
    other = max(hits, key=lambda x: hits[x] * (1.3 if x in _COMMON else 1), default=language)
    # It needs clearly more of another language's function words, and many unknown words.
    if len(text) < 3 or hits[other] <= max(1.5 * hits[language], 0.1 * len(text)):
        return ""
    return other if language in SEGMENTED or _known_share(words, language) < 0.65 else ""
