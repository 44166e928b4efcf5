"""Puts written dates and phases in order: "450–400 BC", "IIIa", "LT B2", "Late Bronze Age"."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping
from statistics import fmean
from typing import NamedTuple

import numpy as np

from ca_core.types import Array, Labels
from ca_study.prepare.time_order import time_order

# A way of reading must suit this share of the rows that have a text. The others are skipped.
_MOST = 0.75
_LONGEST = 100
_PRESENT = 1950

_ERROR = re.compile(r"(±|\+/?-)\s*\d+")
_THOUSANDS = re.compile(r"(?<=\d)[, ](?=\d{3}(?!\d))")
_ABOUT = re.compile(r"\b(ca?l?|circa|about)\b\.?|[?~]")
_RANGE = re.compile(r"\s*(?:[-–—/]|\bto\b)\s*")
_YEAR = re.compile(r"(ad|ce)?\s*(\d+)\s*(st|nd|rd|th)?\s*(?:century|cent)?\s*(bce?|bp|ad|ce)?")
_ROMAN = re.compile(r"(x{0,3})(ix|iv|v?i{0,3})([a-h]?)")
_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_BLANKS = frozenset({"", "unknown", "undated", "none", "na", "nd", "n a", "n d", "indet"})


def _ranked(*steps: str) -> dict[str, int]:
    return {word: k for k, step in enumerate(steps) for word in step.split()}


_STAGES = _ranked(
    "initial earliest",
    "early earlier lower older fruh fruhe ancien ancienne temprano antiguo",
    "middle mid mittel mittlere moyen moyenne medio",
    "late later upper younger spat spate recent recente tardif tardio",
    "final terminal latest",
)
_AGES = _ranked(
    "palaeolithic paleolithic",
    "mesolithic",
    "neolithic",
    "chalcolithic eneolithic copper",
    "bronze",
    "iron",
    "roman",
    "medieval mediaeval",
    "modern",
)


class ReadTexts(NamedTuple):
    values: Array
    weight: float = 0.0  # the log of the odds that such texts are dates
    runs_forwards: bool = False  # whether the texts themselves say that higher is later


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:_LONGEST].casefold())
    return "".join(x for x in letters if not unicodedata.combining(x))


def words_of(name: str) -> list[str]:
    """In lower case, with "B.C." as "bc" and "ageBP" as two words."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return re.findall(r"[^\W_]+", re.sub(r"(?<=\b[a-z])\.\s?", "", _plain(spaced)))


def _year(text: str) -> float | None:
    """The middle of a date that names its era, in years AD."""
    plain = _THOUSANDS.sub("", _ERROR.sub("", _plain(text)))
    plain = _ABOUT.sub("", re.sub(r"\b([ab])\.\s?([cdp])\b\.?(e\.)?", r"\1\2", plain))
    matches = [_YEAR.fullmatch(x.strip()) for x in _RANGE.split(plain)]
    ends = [x for x in matches if x]
    eras = [x[1] or x[4] for x in ends]
    if len(ends) < len(matches) or len(ends) > 2 or not any(eras):
        return None
    years = []
    for end, own in zip(ends, eras, strict=True):
        era = own or next(filter(None, eras))
        count = 100 * int(end[2]) - 50 if end[3] else int(end[2])
        years.append(_PRESENT - count if era == "bp" else -count if "bc" in era else count)
    # "AD 1250–75" and "450–25 BC" may or may not be abbreviated; only the first runs backwards.
    return years[0] if "bp" not in eras and years[-1] < years[0] > 0 else fmean(years)


def _bare_number(text: str) -> float | None:
    """The middle of a number or a range with no era, such as "10–20 cm" or "3200 ± 40"."""
    plain = _ABOUT.sub("", _THOUSANDS.sub("", _ERROR.sub("", _plain(text))))
    plain = re.sub(r"(?<=\d)\s*cm\b", "", plain).strip().replace("−", "-")
    if re.fullmatch(r"-?\d+(\.\d+)?", plain):
        return float(plain)
    ends = re.fullmatch(r"(\d+(?:\.\d+)?)\s*[-–—/]\s*(\d+(?:\.\d+)?)", plain)
    if not ends:
        return None
    first, last = float(ends[1]), float(ends[2])
    is_abbreviated = len(ends[1]) == 4 and len(ends[2]) <= 2  # "1250–75", or a year and a month
    return None if is_abbreviated else (first + last) / 2


class _Phase(NamedTuple):
    """Phases can be compared only if their other words, `family`, are the same."""

    family: tuple[str, ...]
    steps: tuple[float, ...]
    is_worded: bool


def _one_phase(text: str, *, roman: bool) -> _Phase:
    family, ages = [], []
    steps: list[int] = []
    stages: list[int] = []
    for word in re.findall(r"\d+|[^\W\d_]+", text):
        numeral = _ROMAN.fullmatch(word) if roman else None
        if word.isdecimal():
            steps.append(int(word))
        elif numeral and (numeral[1] or numeral[2]):
            steps.append(10 * len(numeral[1]) + _UNITS.index(numeral[2]))
            steps += [ord(x) - ord("a") + 1 for x in numeral[3]]
        elif len(word) == 1 and word.isascii():
            steps.append(ord(word) - ord("a") + 1)
        elif word in _STAGES:
            # "Late II" is a part of Late, and "II late" a part of II.
            (steps if steps else stages).append(_STAGES[word])
        elif word in _AGES:
            ages.append(_AGES[word])
        elif word not in ("age", "phase", "period"):
            family.append(word)
    if ages and not stages:
        stages = [_STAGES["middle"]]
    family += ["an age"] * len(ages) + ["a stage"] * bool(stages)
    return _Phase(tuple(family), (*ages, *stages, *steps), bool(stages))


def _phase(text: str, *, roman: bool) -> _Phase:
    """A phase such as "II/III" lies between its two ends."""
    first, *others = (_one_phase(x, roman=roman) for x in _RANGE.split(_plain(text)))
    if len(others) != 1 or not (first.steps and others[0].steps):
        return _one_phase(_plain(text), roman=roman)
    last = others[0]
    if first.is_worded != last.is_worded or last.steps < first.steps:  # "LT B1/2", "II-1"
        return _one_phase(_plain(text), roman=roman)
    if last.family not in ((), first.family) and first.family != ("a stage",):
        return _Phase((), (), is_worded=False)
    if len(first.steps) < len(last.steps) and first.is_worded:  # "Early/Middle Bronze Age"
        first = last._replace(steps=(*last.steps[: -len(first.steps)], *first.steps))
    pairs = zip(first.steps, last.steps, strict=False)
    for k, (start, end) in enumerate(pairs):
        if start != end:
            return first._replace(steps=(*first.steps[:k], (start + end) / 2))
    return first


def _phases(counts: Mapping[str, int]) -> tuple[dict[str, float], bool]:
    """The place of each phase of the commonest family, and whether words give their order."""
    letters = {x for text in counts for x in re.findall(r"\b[a-z]\b", _plain(text))}
    roman = not ("h" in letters or "j" in letters)  # else I is the letter between them
    phases = {text: x for text in counts if (x := _phase(text, roman=roman)).steps}
    families = Counter[tuple[str, ...]]()
    for text, phase in phases.items():
        families[phase.family] += counts[text]
    commonest = max(families, key=families.__getitem__, default=())
    kept = {text: x for text, x in phases.items() if x.family == commonest}
    place = {steps: k for k, steps in enumerate(sorted({x.steps for x in kept.values()}))}
    return {text: place[x.steps] for text, x in kept.items()}, "a stage" in commonest


def read_texts(texts: Labels) -> ReadTexts:
    counts = Counter(x for x in texts if " ".join(words_of(x)) not in _BLANKS)

    def each(read: Callable[[str], float | None]) -> dict[str, float]:
        return {text: x for text in counts if (x := read(text)) is not None}

    def suits(found: Mapping[str, float]) -> bool:
        return bool(found) and sum(counts[x] for x in found) >= _MOST * counts.total()

    def spread(found: Mapping[str, float]) -> Array:
        return np.array([found.get(text, np.nan) for text in texts], dtype=float)

    if suits(found := each(_year)):
        return ReadTexts(spread(found), 5, runs_forwards=True)
    if suits(found := each(_bare_number)):
        return ReadTexts(spread(found))
    listed = list(counts)
    if all(re.search(r"\d{4}", x) for x in listed):
        if order := time_order(listed):
            found = {listed[k]: place for place, k in enumerate(order)}
            return ReadTexts(spread(found), runs_forwards=True)
        if not all(re.match(r"\d{4}-\d\d", x) for x in listed):  # day and month may be either
            return ReadTexts(spread({}))
    found, is_worded = _phases(counts)
    if not suits(found):
        return ReadTexts(spread({}))
    if not is_worded:
        return ReadTexts(spread(found))
    if any("adult" in words_of(x) for x in found):
        return ReadTexts(spread(found), -5)
    # Lower, Middle and Upper are as often parts of a valley, or classes.
    says_time = any({"early", "late", *_AGES} & set(words_of(x)) for x in found)
    return ReadTexts(spread(found), 3.2 * says_time, runs_forwards=True)
