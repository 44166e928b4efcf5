"""Tells whether a table's labels stand for single people. It goes by signs, and can be wrong."""

import re
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable
from ca_core.types import Labels
from ca_study.names import Names
from ca_study.prepare.small_groups import are_answers
from ca_study.prepare.spellings import without_accents

EMAIL = re.compile(r"[\w.+-]{1,64}@[\w-]{1,63}(?:\.[\w-]{1,63})+")
_PHONE = re.compile(r"(?:\+|\(?0|\(\d{3}\)|\d{3}[-. ]\d{3}[-. ])[\d ()./-]{4,22}|\d{10,12}")
_DATE_OR_DECIMAL = re.compile(r"\d{1,4}([-./])\d{1,2}\1\d{2,4}(?: .*)?|\d+\.\d+")
_PHONE_DIGITS = range(8, 16)
_PERSON = (
    "respondent|resp|response|participant|person|patient|subject|employee|staff|student|pupil"
    "|customer|client|member|user|panel+ist|consumer|assessor|rater|interviewee|candidate"
    "|applicant|teilnehmer|befragter?|repondant|individu|participante|encuestado"
)
_ID = r"[\W_]*(?:id|no|nr|number|code|name)?"
_PERSON_HEADING = re.compile(
    rf"(?:{_PERSON}){_ID}|(?:first|last|full|given|family|sur|user|your|vor|nach)[\W_]*name"
    r"|e?.?mail(?:.?address)?|(?:tele)?phone(?:.?number)?|mobile|prenom|apellidos?|pid|ssn"
)
_PERSON_LABEL = re.compile(
    rf"(?:{_PERSON}|subj){_ID}[\W_]*\d+|r_[a-z0-9]{{15}}|\d{{3}}-\d\d-\d{{4}}"
    r"|[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
)
_INTERVIEW = re.compile(
    "interview|interviewee|respondent|participant|patient|informant|entretien|entrevista|intervista"
)
_TITLE = re.compile(r"(?:mr|mrs|ms|miss|dr|prof|herr|frau|mme|sra?)\.? \w")
_ABOUT_A_PERSON = re.compile(
    r"age|sex|gender|salary|income|wage|height|bmi|q\d+(?:\W|_|[a-z]$|$).*"
)
_THING = (
    "species|taxon|taxa|otu|asv|grave|tomb|burial|arte?i?fact|quadrat|releve|transect|lemma|word"
    "|term|document|assemblage|espece|especie|grab|tombe"
)
_THING_HEADING = re.compile(rf"(?:{_THING})s?{_ID}")
_PLACE = re.compile(rf"(?:{_THING}|site|plot|sample|station|context|brand|product|country)s?\b.*")
_GIVEN_NAMES = frozenset(files(__package__).joinpath("given_names.txt").read_text("utf-8").split())

ONE_LINE_AN_ANSWER = "one line for each answer"

_MOST_LOOKED_AT = 2_000
_FEWEST_LINES = 8  # with fewer, "student" or "customer" is more likely to head kinds of them
_TOP_OF_A_SCALE = 10
# Counts of things have more zeros than ratings do. A long list of numbered lines may hold ticks.
_FEW_ZEROS, _FEW_ZEROS_IN_A_LIST = 0.15, 0.7
_LINES_OF_A_LIST, _LINES_A_COLUMN = 50, 3


class People(NamedTuple):
    """`why` completes "they look like …". `is_way` is false for an annotation."""

    variable: str
    labels: Labels
    why: str
    is_way: bool


def folded(text: str) -> str:
    """In lower case, and without accents."""
    return text.strip().lower() if text.isascii() else without_accents(text.strip())


def are_things(variables: Iterable[str]) -> bool:
    """Whether cases with these variables are finds, plants or words, and so no people."""
    return any(_THING_HEADING.fullmatch(folded(name)) for name in variables)


def are_named_as_people(variable: str, labels: Sequence[str]) -> bool:
    return bool(_PERSON_HEADING.fullmatch(folded(variable)) or _by_labels(labels))


def people_in(dataset: Dataset, names: Names) -> Iterator[People]:
    for way, (variable, labels) in enumerate(dataset.ways.items()):
        if dataset.is_words(variable):
            # With the texts, all of them are public. Numbers for words would leave no map.
            if not dataset.corpus and (addresses := tuple(filter(EMAIL.search, labels))):
                yield People(variable, addresses, "e-mail addresses", False)
            continue
        why, shown = _by_labels(labels), tuple(names.of_labels(variable, labels))
        if not why and shown != labels:
            why = _by_labels(shown)
        if dataset.of_words and not dataset.pooling:
            why = why or _by_texts(dataset, labels)
        elif not why and isinstance(dataset.data, AnyTable):
            why = _by_lines(dataset, way)
        if why:
            yield People(variable, labels, why, True)
    for column in (x for facts in dataset.annotations for x in facts.columns):
        if not column.is_numeric and (why := _by_labels(column.levels)):
            yield People(column.name, column.levels, why, False)


def _by_labels(labels: Sequence[str]) -> str:
    if any("@" in x and EMAIL.search(x) for x in labels):
        return "e-mail addresses"
    some = [folded(x) for x in labels[:_MOST_LOOKED_AT]]
    signs = (
        ("phone numbers", _is_phone, 0.5),
        ("people's ids", _PERSON_LABEL.fullmatch, 0.5),
        ("people's names", _is_name, 0.35),
    )
    for why, applies, share in signs:
        if len([*filter(applies, some)]) >= max(3, share * len(some)):
            return why
    return ""


def _by_texts(dataset: Dataset, labels: Labels) -> str:
    """A file's name has more words than a label, as in "2024-03 interview Maria final"."""
    words = [re.findall(r"[^\W\d_]+", folded(x)) for x in labels[:_MOST_LOOKED_AT]]
    named = sum(not _GIVEN_NAMES.isdisjoint(x) for x in words)
    if named >= max(2, 0.35 * len(words)):
        return "people's names"
    if not dataset.corpus and are_answers(dataset):
        return ONE_LINE_AN_ANSWER
    of_people = sum(any(map(_INTERVIEW.fullmatch, x)) for x in words)
    return "one line for each person" if of_people >= max(2, len(words) / 2) else ""


def _is_phone(label: str) -> bool:
    if not _PHONE.fullmatch(label) or _DATE_OR_DECIMAL.fullmatch(label):
        return False
    return sum(map(str.isdigit, label)) in _PHONE_DIGITS


def _is_name(label: str) -> bool:
    words = re.findall(r"[^\W\d_]+", label)
    if not 0 < len(words) <= 4:
        return False
    return bool(_TITLE.match(label)) or words[0] in _GIVEN_NAMES or words[-1] in _GIVEN_NAMES


def _by_lines(dataset: Dataset, way: int) -> str:
    """From the heading, and from what each line of this way holds."""
    table = dataset.table
    heading, labels = folded(table.variables[way]), table.labels[way]
    if len(labels) < _FEWEST_LINES:
        return ""
    if _PERSON_HEADING.fullmatch(heading) and not _are_large_counts(table, way, labels):
        return "one line for each person"
    is_of_things = are_things(table.variables) or _PLACE.fullmatch(heading)
    if is_of_things or _PLACE.fullmatch(folded(labels[0])) or len(labels) < max(table.shape):
        return ""
    others = [x for k, own in enumerate(table.labels) if k != way for x in own[:_MOST_LOOKED_AT]]
    others += [x.name for facts in dataset.annotations for x in facts.columns]
    is_asked = sum(bool(_ABOUT_A_PERSON.fullmatch(folded(x))) for x in others) > 1
    is_long = len(labels) >= max(_LINES_OF_A_LIST, _LINES_A_COLUMN * table.size / len(labels))
    is_list = is_long and _have_digits(labels)
    if _holds_answers(table, is_list) or (is_asked and not _are_large_counts(table, way, labels)):
        return "one line for each person"
    return ""


def _are_large_counts(table: AnyTable, way: int, labels: Labels) -> bool:
    """As under a heading "subject" or "customer", where the labels are words for kinds of them."""
    return not _have_digits(labels) and bool(
        np.nanmedian(table.margins[way]) > _TOP_OF_A_SCALE * table.size / len(labels)
    )


def _have_digits(labels: Labels) -> bool:
    return all(any(map(str.isdigit, x)) for x in labels[:_MOST_LOOKED_AT])


def _holds_answers(table: AnyTable, is_list: bool) -> bool:
    """Whole numbers up to 10, of which few are zero."""
    if not isinstance(table, Table):
        return False
    cells = table.counts[np.isfinite(table.counts)]
    top, most_zeros = cells.max(initial=0), _FEW_ZEROS_IN_A_LIST if is_list else _FEW_ZEROS
    is_on_a_scale = (cells == np.round(cells)).all() and top <= _TOP_OF_A_SCALE
    return bool(is_on_a_scale and (top > 1 or is_list) and np.mean(cells == 0) < most_zeros)
