"""Tells a common word that is written with capitals, or without its accents, from a name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping

from ca_io.texts.splitting import folded

LookUp = Callable[[str], str | None]

# Where capitals often go without their accents.
_DROP_ACCENTS = ("ca", "el", "es", "fr", "it", "pt")
_ACCENTS = "\u0301\u0300\u0302"
_MARKS = re.compile(f"[{_ACCENTS}\u0308\u0327]")
_LONGEST_ACRONYM = 4
# With a capital, these are seldom the inflections that they look like.
_NAMES = {
    "en": """aids banks bridges brooks burns fields gates jobs mars pence reading rivers sanders
        wales waters wells windows woods""",
    "fr": "cannes paris tours",
}


def accented_words(counts: Mapping[str, int], listed: LookUp, language: str) -> dict[str, str]:
    """The proper spellings of words such as Etats and SECURITE, which are no words as they are."""
    if language not in _DROP_ACCENTS:
        return {}
    marked = sorted((x for x in counts if not x.isascii()), key=counts.__getitem__)
    commonest = {plain: x for x in marked if (plain := _plain(x)) != folded(x)}
    found = {}
    for word in counts:
        lower = folded(word)
        proper = commonest.get(lower if lower.isascii() else _plain(lower))
        if proper and len(_marks(proper)) > len(_marks(word)):
            if not listed(lower):
                found[word] = proper
        elif lower[0] in "aeiou" and not listed(lower) and not word.isupper():
            spellings = (unicodedata.normalize("NFC", word[0] + x) + word[1:] for x in _ACCENTS)
            if proper := next((x for x in spellings if listed(folded(x))), None):
                found[word] = proper
    return found


def _marks(word: str) -> list[str]:
    return _MARKS.findall(unicodedata.normalize("NFD", word))


def _plain(word: str) -> str:
    return _MARKS.sub("", unicodedata.normalize("NFD", folded(word)))


def with_capitals_joined(
    lemmas: dict[str, str],
    in_lower_case: Mapping[str, int],
    listed: LookUp,
    lemma: Callable[[str], str],
    language: str,
) -> dict[str, str]:
    """A word with capitals joins a common word if the texts have another form of that.

    One that may be a name or an acronym must also be written in lower case somewhere.
    """
    names, common = _NAMES.get(language, "").split(), {}
    for word in lemmas:
        if word.islower() or (lower := folded(word)) == word or lower in names:
            continue
        title = lower.capitalize()
        entry = listed(title) or ""
        is_acronym = word.isupper() and len(word) <= _LONGEST_ACRONYM
        if is_acronym and lower not in in_lower_case:
            continue
        if language == "de" and entry.istitle():  # every noun has a capital
            stem = listed(lower) or ""
            is_adjective = listed(f"{stem.capitalize()}e") == f"{stem.capitalize()}er"
            common[word] = stem if is_adjective and stem.islower() else lemma(title)
        elif (stem := listed(lower) or "") and (
            lower in in_lower_case
            # Many English surnames are plurals. Presidents is not one, if there is a President.
            or not (entry.istitle() or (language == "en" and stem.capitalize() not in lemmas))
        ):
            is_own = entry.istitle() and folded(entry) != lower  # Indians, of Indian
            common[word] = lemma(title if is_own else lower)
        elif entry.istitle():
            common[word] = lemma(title)
    forms = Counter((lemmas | common).values())
    return lemmas | {word: x for word, x in common.items() if forms[x] > 1}
