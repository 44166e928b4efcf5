"""The name that a study goes by: on the page, in Recent, and in the names of its exports."""

import re
import textwrap
import unicodedata

from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_core.errors import name_some
from ca_core.types import Labels
from ca_io.letter_case import upper_first
from ca_study.names import Names
from ca_study.names.made_up import made_up_sets, shared_noun
from ca_study.names.sets import guessed_sets
from ca_study.settings import Settings
from ca_study.settings.look import MAIN_TITLE

# The file name that the page gives to pasted cells.
PASTED = "Pasted cells"

NO_NAMES = (PASTED, "Table")  # the second stands in a link for a file's name, which stays behind

_ONLY_WAVES = re.compile(r"Wave \d+ (?:and|to) Wave \d+")
_LONGEST_PART, _LONGEST_STEM = 28, 60
_FEW, _MOST_LISTED = 4, 20
_CODE = re.compile(r"\d{1,3}|[^\W\d]\S*[\d_]\S*")
_DEVICE = re.compile(r"(?i)con|prn|aux|nul|(?:com|lpt)\d")  # Windows allows no such file


def study_name(source: str, dataset: Dataset, settings: Settings) -> str:
    """The user's name for it, or else their title for its map, or else that of its `source`.

    Pasted cells have no name, so theirs says what the data are of.
    """
    titles = (settings.titles.get(MAIN_TITLE, ""), *settings.titles.values())
    for typed in (settings.study_name, *titles):
        if words := typed.split():
            return " ".join(words)
    if source in NO_NAMES:
        return _from_data(dataset, settings)
    if _ONLY_WAVES.fullmatch(source):
        return f"{_from_data(dataset, settings)}, {source}"
    return source


def file_stem(name: str) -> str:
    """A name as the start of a file's, in any script and on any system.

    Examples
    --------
    >>> file_stem("Łódź: Q1/Q2 <draft>")
    'Łódź-Q1-Q2-draft'
    """
    # Not by \w, which lacks the vowel signs of Hindi and Thai.
    kept = "".join(x if unicodedata.category(x)[0] in "LMN" or x == "_" else " " for x in name)
    stem = "-".join(kept.split())[:_LONGEST_STEM].rstrip("-") or "study"
    return f"{stem}-study" if _DEVICE.fullmatch(stem) else stem


def _from_data(dataset: Dataset, settings: Settings) -> str:
    """Such as "Brand by attribute". A set that has no name is known by its labels or its size."""
    data = dataset.data
    if not isinstance(data, AnyTable):
        names = Names({**dataset.names, **settings.names})
        variables = [_short(names.of_variable(x)) for x in data.variables]
        text = " by ".join(variables) if len(variables) == 2 else name_some(variables, 3)
        return _capitalised(text)
    guessed = guessed_sets(data.variables, data.labels)
    names = Names({**dataset.names, **settings.names}, guessed, made_up=made_up_sets(data))
    parts, counted = [], 0
    for variable, labels in zip(data.variables[:2], data.labels, strict=False):
        if not names.is_unnamed(variable) or variable in guessed:
            parts.append(_short(names.of_kind(variable)))
        elif _say_what_they_are(labels):
            parts.append(_short(", ".join(labels)))
        else:
            parts.append(f"{len(labels):,} {shared_noun(labels) or f'{variable}s'}")
            counted += 1
    return _capitalised("table of " * (counted == 2) + " by ".join(parts))


def _say_what_they_are(labels: Labels) -> bool:
    """The first few of a long list, or of codes, tell a reader nothing."""
    if len(labels) > _MOST_LISTED:
        return False
    codes = sum(bool(_CODE.fullmatch(x)) for x in labels)
    return codes <= len(labels) / 2 or len(labels) <= _FEW


def _short(text: str) -> str:
    first, *rest = textwrap.wrap(text, _LONGEST_PART) or [""]
    return f"{first.rstrip(',')}…" if rest else first


def _capitalised(text: str) -> str:
    """Unless the first word has a case of its own, as "pH" has."""
    return upper_first(text) if text.partition(" ")[0].islower() else text
