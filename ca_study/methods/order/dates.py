"""Which fact about the rows is a date, and which way it runs.

Only a fact's name and values are weighed, never its fit to the order, so the guess does not
bias the test that compares the two.
"""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from ca_core.data.annotations import Annotation, spelt
from ca_core.data.dataset import Dataset
from ca_core.types import Array, Labels
from ca_study.methods.order.date_texts import read_texts, words_of
from ca_study.settings import Settings

Way = Literal["forwards", "backwards"]
Place = tuple[str, str]

# Weights are logs of odds. Above the first a fact is taken for a date; above the second we ask.
_SURE, _POSSIBLE = 1.0, -0.25
_PRIOR, _BEYOND_DOUBT = -2.0, 1.5
_LONGEST_LIFE = 120
FEWEST_DATED = 3


class _Name(NamedTuple):
    words: str
    weight: float
    way: Way
    reason: str


# The first that matches decides.
_NAMES = (
    _Name("bp calbp ybp ka kya kyr mya ago", 5, "backwards", "years before the present count down"),
    _Name("bc bce calbc vchr", 5, "backwards", "years BC count down"),
    _Name("ad ce calad nchr", 3.5, "forwards", "years AD count up"),
    _Name("c14 14c radiocarbon", 4, "backwards", "radiocarbon ages count down"),
    _Name("age alter edad", 3.5, "backwards", "a greater age is earlier"),
    _Name("depth tiefe profondeur profundidad", 3.2, "backwards", "deeper is earlier"),
    _Name(
        "phase period periode periodo fase stage stufe horizon epoch era chronology",
        3.5,
        "forwards",
        "phases are numbered from the earliest",
    ),
    _Name(
        "date dates dating datum datierung datation fecha year years jahr annee century",
        4,
        "forwards",
        "a higher number is later",
    ),
    _Name(
        "layer level stratum spit schicht couche niveau",
        2,
        "backwards",
        "layers are numbered from the top",
    ),
)
# These make it the date, the age or the depth of something else, or the error of one.
_DOUBTS = {
    "death dead individual skeletal excavation excavated dug found discovery published": -5,
    "publication recorded entered water error err sd std sigma uncertainty span duration id": -5,
    "grave pit soil": -1.4,
}


@dataclass(frozen=True, eq=False)
class Dates:
    """One fact about the rows, read as a date.

    Attributes
    ----------
    name : str
    texts : tuple of str
        Each row's value as the user wrote it, or "".
    values : ndarray
        Numbers that put the values in order, with NaN where there is none.
    way : "forwards", "backwards" or None
        Whether higher `values` are later or earlier. None if nothing says that they are times.
    reason : str
        A clause on why they are taken to run that way, or "" if the user or the texts said so.
    weight : float
        The log of the odds that the fact is a date.
    placed : tuple of pairs
        The names that the user gave a place, in turn, each with the value that it follows, or "".
    """

    name: str
    texts: Labels
    values: Array
    way: Way | None
    reason: str
    weight: float
    placed: tuple[Place, ...] = ()

    @property
    def times(self) -> Array:
        """Higher is later."""
        return -self.values if self.way == "backwards" else self.values

    @property
    def known(self) -> Array:
        return np.isfinite(self.values)

    @property
    def has_order(self) -> bool:
        known = self.values[self.known]
        return len(known) >= FEWEST_DATED and bool(np.ptp(known) > 0)

    @property
    def is_likely(self) -> bool:
        return self.weight >= _SURE and any(self.texts)

    @property
    def ends(self) -> tuple[str, str]:
        """The earliest value and the latest."""
        return self.texts[np.nanargmin(self.times)], self.texts[np.nanargmax(self.times)]

    @property
    def unread(self) -> Labels:
        """The values that have no place among the others."""
        pairs = zip(self.texts, self.known, strict=True)
        return tuple(dict.fromkeys(text for text, known in pairs if text and not known))


def read_dates(fact: Annotation) -> Dates:
    words = set(words_of(fact.name))
    named = next((x for x in _NAMES if words & set(x.words.split())), None)
    weight = _PRIOR + (named.weight if named else 0)
    weight += min((x for said, x in _DOUBTS.items() if words & set(said.split())), default=0)
    way, reason = (named.way, named.reason) if named else (None, "")
    if isinstance(fact.values, np.ndarray):
        values = fact.values
        texts = tuple(spelt(x).replace("-", "−") if np.isfinite(x) else "" for x in values)
    else:
        texts, read = fact.values, read_texts(fact.values)
        values, weight = read.values, weight + read.weight
        if read.runs_forwards:
            return Dates(fact.name, texts, values, "forwards", "", weight)
    known = values[np.isfinite(values)]
    if named and "age" in named.words.split() and known.max(initial=0) <= _LONGEST_LIFE:
        weight -= 3  # more likely that of a person
    if len(known):
        has_both_eras = bool(words & {"bc", "bce", "calbc"} and words & {"ad", "ce"})
        is_signed = known.min() < 0 if words & {"bc", "bce", "calbc"} else known.max() <= 0
        if way == "backwards" and (has_both_eras or is_signed):
            way, reason = "forwards", "the lowest number is the earliest"
    return Dates(fact.name, texts, values, way, reason, weight)


def _placed(dates: Dates, text: str, after: str) -> Dates:
    """Only a name with no place can be given one, and only after a value that has one."""
    texts, times = np.array(dates.texts, dtype=object), dates.times
    before = times[dates.known & (texts == after)] if after else np.array([-np.inf])
    if text not in dates.unread or not len(before):
        return dates
    later = times[times > before[0]]
    low = before[0] if after else later.min(initial=1) - 2
    time = (low + later.min(initial=low + 2)) / 2
    values = np.where(texts == text, -time if dates.way == "backwards" else time, dates.values)
    placed = (*dates.placed, (text, after))
    return replace(dates, values=values, way=dates.way or "forwards", reason="", placed=placed)


def with_place(dates: Dates, text: str, after: str | None) -> dict[str, list[Place]]:
    """The setting that puts a name after another, first for "", or nowhere for None."""
    own = dict(dates.placed).get(text, "")
    # Whatever followed it follows what it did.
    places = [(x, own if y == text else y) for x, y in dates.placed if x != text]
    places += [] if after is None else [(text, after)]
    return {dates.name: places} if places else {}


class DateChoice(NamedTuple):
    """`dates` is the one in use, among all the `facts` about the rows."""

    facts: tuple[Dates, ...]
    dates: Dates | None
    guessed: Dates | None
    asked_for: str | None

    @property
    def missing(self) -> str:
        return "" if self.dates else self.asked_for or ""

    @property
    def is_asked(self) -> bool:
        """Whether the user may be asked, having chosen nothing where nothing is likely."""
        return self.asked_for is None and not self.dates

    @property
    def is_guessed(self) -> bool:
        return bool(self.dates and self.guessed and self.dates.name == self.guessed.name)

    @property
    def rivals(self) -> Labels:
        """The facts that could have been tried, if the one in use was picked for its fit."""
        if self.is_guessed or not (self.dates and self.dates.has_order):
            return ()
        return tuple(x.name for x in self.facts if x.has_order)

    @property
    def beside(self) -> list[Dates]:
        """The one in use, and another that is likely: a phase as well as a date."""
        if not self.dates:
            return []
        others = (x for x in self.facts if x.is_likely and x.name != self.dates.name)
        return [self.dates, *sorted(others, key=_merit, reverse=True)[:1]]

    @property
    def needed(self) -> set[str]:
        """The facts that a link must hold, for its test to come out the same."""
        return {*self.rivals, *(x.name for x in self.beside)}

    @property
    def possible(self) -> list[Dates]:
        """Those to ask about, where none is likely."""
        return [x for x in self.facts if x.weight >= _POSSIBLE and x.has_order]


def _merit(dates: Dates) -> tuple[bool, float, int]:
    """Of two that are beyond doubt, the one that orders more pairs of rows is the better."""
    counts = np.unique(dates.values[dates.known], return_counts=True)[1]
    return dates.has_order, min(dates.weight, _BEYOND_DOUBT), counts.sum() ** 2 - counts @ counts


def choose_dates(dataset: Dataset, variable: str, rows: Labels, settings: Settings) -> DateChoice:
    about_rows = (x.of(rows) for x in dataset.annotations if x.variable == variable)
    facts = tuple(read_dates(column) for x in about_rows for column in x.columns)
    likely = [x for x in facts if x.is_likely]
    guessed = max(likely, key=_merit, default=None)
    dates = guessed
    if settings.date_by is not None:
        dates = next((x for x in facts if x.name == settings.date_by), None)
    if dates and settings.dates_run and settings.dates_run != dates.way:
        # With no `date_by`, the way may have been chosen for a fact that a new file lacks.
        reason = "that direction was asked for" if settings.date_by is None else ""
        dates = replace(dates, way=settings.dates_run, reason=reason)
    if dates and dates.name in settings.placed_dates:
        for text, after in settings.placed_dates[dates.name]:
            dates = _placed(dates, text, after)
        facts = tuple(dates if x.name == dates.name else x for x in facts)
    return DateChoice(facts, dates, guessed, settings.date_by)
