"""Labels that are one category, spelt otherwise from one wave to the next."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations

_ACCENTS = re.compile("[\u0300-\u036f]")
_DASHES = re.compile("[\u2010-\u2015\u2212]")
_APOSTROPHES = re.compile("['’`´]")
# Signs such as + # < % tell categories apart, and so does the punctuation of a number or a grade.
_NUMBER = re.compile(r"(?<![\w)])[-.]?\d+(?: ?[-.,/:] ?\d+)*|\d+|-$")
_PUNCTUATION = re.compile(r"[\s\-_.,;:/!?()\[\]\"“”‘«»®™©]+")
_ROMAN = re.compile("[ivx]+")
_LEAST_LETTERS, _LEAST_LETTERS_WITH_SLIP, _SHORTEST_MISTYPED_WORD, _MOST_SLIPS = 3, 5, 4, 2
_MOST_COMPARED_IN_PAIRS = 400


def without_accents(text: str) -> str:
    """And in lower case."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(x for x in letters if not unicodedata.combining(x))


def _words(label: str) -> list[str]:
    """In lower case, without accents or punctuation. Each number stays whole, in braces."""
    text = unicodedata.normalize("NFKD", re.sub("[®™©]", "", _APOSTROPHES.sub("", label)))
    text = _DASHES.sub("-", _ACCENTS.sub("", text.casefold())).replace("&", " and ").strip()
    numbers = ["{" + x.replace(" ", "") + "}" for x in _NUMBER.findall(text)]
    words = []
    for between, number in zip(_NUMBER.split(text), [*numbers, ""], strict=True):
        words += [*_PUNCTUATION.split(between), number]
    return list(filter(None, words))


@lru_cache(maxsize=2**16)
def plain_spelling(label: str) -> str:
    """Equal for labels that differ only in case, spaces, accents or punctuation.

    A code of one or two letters stays as it is, since there every mark can matter.

    Examples
    --------
    >>> plain_spelling("Drive-In Café") == plain_spelling("drive in cafe.")
    True
    >>> plain_spelling("aged 1-5") == plain_spelling("aged 15")
    False
    """
    plain = "".join(_words(label))
    return plain if len(plain) >= _LEAST_LETTERS else label


def matching_spellings(labels: Sequence[str], known: set[str]) -> dict[str, str]:
    """For each unknown label, the known one with its plain spelling, if neither has a rival."""
    if known.issuperset(labels):
        return {}
    new, old = _by_spelling(labels), _by_spelling(sorted(known))
    return {
        label: old[plain][0]
        for plain, (label, *rivals) in new.items()
        if not rivals and len(old.get(plain, ())) == 1 and label not in known
    }


def _by_spelling(labels: Sequence[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for label in dict.fromkeys(labels):
        groups.setdefault(plain_spelling(label), []).append(label)
    return groups


def similar_labels(labels: Sequence[str], waves_of: Sequence[set[int]]) -> list[list[str]]:
    """Groups of labels that look like one category, and of which no two stand in one wave."""
    words = list(map(_words, labels))
    plain = ["".join(x) or label for x, label in zip(words, labels, strict=True)]
    first_with: dict[str, int] = {}
    pairs = [(first_with.setdefault(text, k), k) for k, text in enumerate(plain)]
    if len(labels) <= _MOST_COMPARED_IN_PAIRS:
        pairs += [
            (i, j)
            for i, j in combinations(range(len(labels)), 2)
            if waves_of[i].isdisjoint(waves_of[j]) and _is_mistyped(words[i], words[j])
        ]
    group_of = [{k} for k in range(len(labels))]
    for i, j in pairs:
        both = group_of[i] | group_of[j]
        for k in both:
            group_of[k] = both
    groups = [sorted(x) for k, x in enumerate(group_of) if len(x) > 1 and k == min(x)]
    return [
        [labels[k] for k in group]
        for group in groups
        if all(waves_of[i].isdisjoint(waves_of[j]) for i, j in combinations(group, 2))
    ]


def _is_mistyped(first: list[str], second: list[str]) -> bool:
    """A number, a numeral or a short word that differs is no slip: Brand 1, Type III, Plan B."""
    if len(first) != len(second) or len("".join(first)) < _LEAST_LETTERS_WITH_SLIP:
        return False
    differing = [(x, y) for x, y in zip(first, second, strict=True) if x != y]
    return len(differing) <= _MOST_SLIPS and all(
        min(len(x), len(y)) >= _SHORTEST_MISTYPED_WORD
        and (x + y).isalpha()
        and not _ROMAN.fullmatch(x + y)
        and _is_one_slip_apart(x, y)
        for x, y in differing
    )


def _is_one_slip_apart(first: str, second: str) -> bool:
    """One letter changed, dropped or added, or two neighbours swapped."""
    start = [*map(str.__eq__, first, second), False].index(False)
    x, y = first[start:], second[start:]
    return x[1:] == y[1:] or x[1:] == y or x == y[1:] or (x[:2] == y[1::-1] and x[2:] == y[2:])
