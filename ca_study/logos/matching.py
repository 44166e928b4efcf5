"""Finds the points that a picture's file name stands for."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ca_study.maps.map import Map
from ca_study.prepare.spellings import without_accents

_ENDING = re.compile(r"\.[A-Za-z]{2,4}$")
_WORD = re.compile(r"[^\W_]+")
# Words that say what kind of file it is, and not whose.
_FILLER = re.compile(
    r"logos?|logotype|wordmark|icon|image|img|final|copy|rgb|cmyk|transparent|png|jpe?g|svg"
    r"|\d+x\d+|\d+px|[23]x"
)
_YEAR_OR_VERSION = re.compile(r"(19|20)\d\d|v\d+")
_JOINED_FILLER = re.compile(r"^logo|logo$")
_PLAIN_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})


class Target(NamedTuple):
    """A point that can have a logo."""

    key: str
    variable: str
    label: str
    set_name: str
    name: str
    drawn: str  # which can include its question


def _words(text: str) -> list[str]:
    plain = without_accents(text).translate(_PLAIN_LETTERS)
    return _WORD.findall(plain.replace("&", " and "))


def _spellings(text: str) -> set[str]:
    """Without case, accents, spaces and punctuation. "&" may be spelt out or left out."""
    return {"".join(_words(x)) for x in (text, text.replace("&", " "))} - {""}


def targets_of(maps: Iterable[Map]) -> list[Target]:
    found = {}
    for points in (x for chart in maps for x in chart.sets if not x.is_cloud):
        texts = (points.keys, points.labels, points.display_labels, points.drawn_labels)
        for key, label, name, drawn in zip(*texts, strict=True):
            if points.figures:  # a mean is no part of a name
                drawn = name
            found[key] = Target(key, points.variable, label, points.display_variable, name, drawn)
    return list(found.values())


class Matcher:
    def __init__(self, targets: Sequence[Target]) -> None:
        self._by_name: dict[str, list[Target]] = defaultdict(list)
        self._by_full_name: dict[str, list[Target]] = defaultdict(list)
        self._labels: dict[str, set[str]] = defaultdict(set)
        for target in targets:
            names = _spellings(target.label) | _spellings(target.name) | _spellings(target.drawn)
            sets = _spellings(target.variable) | _spellings(target.set_name)
            for name in names:
                self._by_name[name].append(target)
            for name in {one + other for one in sets for other in names}:
                self._by_full_name[name].append(target)
            self._labels[target.variable].add(target.label)

    def candidates(self, file_name: str) -> list[Target]:
        """The points of the most literal reading of the name that fits any."""
        stem = _ENDING.sub("", file_name)
        words = _words(stem)
        bare = "".join(x for x in words if not _FILLER.fullmatch(x))
        without_logo = "".join(x for x in words if x != "logo")
        for name in ("".join(words), without_logo, bare, _JOINED_FILLER.sub("", bare)):
            if found := self._by_name.get(name) or self._by_full_name.get(name):
                return found
        return self._but_for_numbers([x for x in words if not _FILLER.fullmatch(x)])

    def _but_for_numbers(self, words: list[str]) -> list[Target]:
        """A year is filler only if no other point's name goes on from this one with a number."""
        name = "".join(x for x in words if not _YEAR_OR_VERSION.fullmatch(x))
        numbered = re.compile(rf"v?\d+{re.escape(name)}|{re.escape(name)}v?\d+")
        if any(map(numbered.fullmatch, self._by_name)):
            return []
        return self._by_name.get(name) or self._by_full_name.get(name) or []

    def are_one_category(self, found: Sequence[Target]) -> bool:
        """One point, or the row and the column of one category of a square table."""
        if len(found) != 2:
            return len(found) == 1
        one, other = found
        is_square = self._labels[one.variable] == self._labels[other.variable]
        return one.label == other.label and is_square and len(self._labels) == 2
