"""The dictionary form of a word, from simplemma, which sees no context."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import cache
from typing import Any

from ca_io.texts.capitals import accented_words, with_capitals_joined
from ca_io.texts.splitting import folded

_DICTIONARY_CODES = {"no": "nb", "hr": "hbs"}
# A dictionary in full takes ten times the memory, and is looked up three times as fast.
_ENTRIES_A_FORM = 10
# A form stays a word of its own if its own inflections are at least this common beside it.
_SHARE_OF_INFLECTIONS = 0.1

_ELIDED = {
    "fr": "c|d|j|l|m|n|s|t|qu|jusqu|lorsqu|puisqu|quoiqu|quelqu",
    "it": "c|d|l|m|n|s|t|v|un|(?:a|da|de|ne|su|co|que)(?:ll|gl)"
    "|quest|nessun|ciascun|senz|anch|dov|com|cos",
    "ca": "d|l|m|n|s|t",
}
_CLITICS = {
    **{code: re.compile(f"^(?:(?:{x})')+", re.IGNORECASE) for code, x in _ELIDED.items()},
    "en": re.compile(r"(?:'(?:s|d|m|re|ve|ll))+$", re.IGNORECASE),
}

# Forms that the dictionary gives to a word with another meaning.
_OWN_LEMMAS = {
    "en": """arms beings cans capita customs fries goods greed havens interesting laden marketing
        measles media meeting mines news opera outdated owned owning owns parking pending shipping
        shopping spade thyself tidings training united wills""",
    "fr": "vacances courses sons tons unis unies",
    "es": "estado gracias unidos unidas",
    "it": "porta stato stati grazie politica",
    "pt": "ajuda entrega estado obrigada obrigado política unidos unidas",
}
# The dictionary makes up verbs for these: "unpay" for "unpaid".
_NEGATED_PARTICIPLE = re.compile(r"un(?!der)\w+(?:ed|en|ing|aid|old|own)")
# Lemmas that the dictionary misspells, or takes from an older word.
_GIVEN_AN_E = """alien annex assail blow breed craft cross deposit develop drench fix grow guard
    long mix patrol play proclaim recoup sing smooth spring swear swing thank think unfold wing"""
_CORRECTED = {
    "en": {
        **{f"{x}e": x for x in _GIVEN_AN_E.split()},
        **{x + x[-1]: x for x in ("cancel", "dispel", "model", "prefer", "signal", "travel")},
        **{f"{x[:-1]}ie": x for x in ("envy", "exemplify")},
        "determin": "determine",
        "gan": "go",
    },
    "es": {"buen": "bueno"},
    "de": {"gerechter": "gerecht", "faxen": "fax"},
    "ru": {"личной": "личный"},
}
_FIXED = {
    "en": {
        **{"worse": "bad", "worst": "bad", "won": "win", "americans": "american", "skies": "sky"},
        **{f"{x[:-1]}ves": x for x in ("calf", "half", "shelf", "thief")},
        "wives": "wife",
    },
    "fr": dict.fromkeys(("nouvel", "nouvelle", "nouvelles"), "nouveau"),
    "de": {"gerechter": "gerecht"},
    "ru": {"личной": "личный"},
}


def bare(form: str, language: str) -> str:
    """Without an elided word before it (l'homme), or an English ending (nation's, we're)."""
    if "'" not in form or language not in _CLITICS:
        return form
    return _CLITICS[language].sub("", form) or form


def has_lemmas(language: str) -> bool:
    return language == "ja" or _has_dictionary(language)


def _has_dictionary(language: str) -> bool:
    from simplemma.strategies.dictionaries.dictionary_factory import SUPPORTED_LANGUAGES

    return _DICTIONARY_CODES.get(language, language) in SUPPORTED_LANGUAGES


@cache
def _small_dictionaries() -> Any:
    from simplemma.strategies.dictionaries import StreamDictionaryFactory

    return StreamDictionaryFactory(cache_max_size=8)


def dictionary(language: str) -> Mapping[str, str] | None:
    if not _has_dictionary(language):
        return None
    return _small_dictionaries().get_dictionary(_DICTIONARY_CODES.get(language, language))


def lemmas_of(
    counts: Mapping[str, int], in_lower_case: Mapping[str, int], language: str
) -> dict[str, str]:
    """Each word's lemma in lower case.

    The words of `counts` are bare, and have their usual capitals. `in_lower_case` says how often
    each was written without any.
    """
    known = dictionary(language)
    if known is None:
        return {word: folded(word) for word in counts}
    from simplemma.strategies import DefaultDictionaryFactory, DefaultStrategy

    is_large = len(counts) * _ENTRIES_A_FORM > len(known)
    factory = DefaultDictionaryFactory() if is_large else _small_dictionaries()
    code = _DICTIONARY_CODES.get(language, language)
    listed = factory.get_dictionary(code).get
    look_up = DefaultStrategy(dictionary_factory=factory).get_lemma
    fixed = {x: x for x in _OWN_LEMMAS.get(language, "").split()} | _FIXED.get(language, {})
    corrected = _CORRECTED.get(language, {})

    def lemma(word: str) -> str:
        lower = folded(word)
        if lower in fixed or not word.isalpha():
            return fixed.get(lower, lower)
        found = listed(word) or look_up(word, code) or word
        if language == "de" and len(word) > 3 and lower in found[1:]:  # arbeit, not abarbeiten
            found = look_up(word.capitalize(), code) or word
        found = found if found == word else corrected.get(found, found)
        if language == "en" and _NEGATED_PARTICIPLE.fullmatch(lower) and found not in counts:
            return lower
        is_name_lost = word != lower and found.islower()
        return lower if is_name_lost or not found.isalpha() else folded(found)

    accented = accented_words(counts, listed, language)
    lemmas = {word: lemma(word) for word in counts}
    lemmas |= {word: lemma(word) for word in accented.values()}
    lemmas = with_capitals_joined(lemmas, in_lower_case, listed, lemma, language)
    lemmas = _with_headwords_kept(lemmas, Counter(counts))
    return lemmas | {word: lemmas[proper] for word, proper in accented.items()}


def _with_headwords_kept(lemmas: dict[str, str], counts: Mapping[str, int]) -> dict[str, str]:
    """Where "findings" counts as "finding", that must not count as "find"."""
    inflections: Counter[str] = Counter()
    for word, lemma in lemmas.items():
        if lemma != word and lemmas.get(lemma, lemma) != lemma:
            inflections[lemma] += counts[word]
    heads = (x for x, count in inflections.items() if count >= _SHARE_OF_INFLECTIONS * counts[x])
    return lemmas | {word: word for word in heads}
