"""Labels and settings as the Share dialog words them."""

from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from ca_core.data.annotations import spelt
from ca_core.errors import name_some
from ca_study.methods import METHODS
from ca_study.prepare.notes import range_in_words

_MOST_NAMED, _LONGEST_NAMED = 4, 32
_START_KEPT = 10
# Settings whose own names would say little.
_HEADINGS = {
    "beta": "β",
    "case_id": "Id column",
    "dropped": "Without the cases of",
    "filters": "Only the cases of",
    "flip_x": "Mirrored left to right",
    "flip_y": "Mirrored top to bottom",
    "plane": "Axes on show",
    "ranges": "Only the cases where",
    "segments_of": "Segments first made with",
    "tab": "Tab on show",
    "view": "Map asked for",
    "within": "Axes within the cases of",
}


def some(texts: Sequence[str], most: int = _MOST_NAMED) -> str:
    """A few of them, each cut short."""
    return name_some([*told_apart(texts[:most]), *texts[most:]], most)


def shortened(text: str, longest: int = _LONGEST_NAMED) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1].rstrip()}…"


def told_apart(texts: Sequence[str], longest: int = _LONGEST_NAMED) -> list[str]:
    """Each cut short. Those that would then look alike lose what they share instead."""

    def cut(text: str) -> str:
        short = shortened(text, longest)
        twins = {x for x in texts if shortened(x, longest) == short} - {text}
        if not twins:
            return short
        shared = max((_shared_start(text, x) for x in twins), key=len)
        word = shared.rstrip().rfind(" ") + 1 if shared == text else shared.rfind(" ") + 1
        start = max(word, len(shared) - _START_KEPT)
        return f"{text[:_START_KEPT].rstrip()}…{shortened(text[start:], longest - 2)}"

    return list(map(cut, texts))


def _shared_start(one: str, other: str) -> str:
    pairs = zip(one, other, strict=False)
    return "".join(x for x, _ in takewhile(lambda pair: pair[0] == pair[1], pairs))


def setting_in_words(name: str, value: Any) -> str:
    """Such as "Only the cases where: Salary is at least 35,000", from a JSON value."""
    if name == "ranges":
        text = "; ".join(f"{x} is {range_in_words(*ends)}" for x, ends in value.items())
    elif name == "method":
        text = METHODS[value].name
    elif name == "segments_of":
        text = "; ".join(setting_in_words(*x) for x in value.items()) or "the defaults"
    else:
        text = _in_words(value)
    return f"{_HEADINGS.get(name, name.replace('_', ' ').capitalize())}: {text}"


def _in_words(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return spelt(value)
    if isinstance(value, dict) and value:
        return "; ".join(f"{key} ({_in_words(x)})" for key, x in value.items())
    if isinstance(value, list) and value:
        return name_some(list(map(_in_words, value)), len(value))
    return value or "none"
