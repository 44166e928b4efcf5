"""Joins a sheet of facts to a dataset by label, and tells such a sheet from another table."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from ca_core import InputError
from ca_core.data.annotations import Annotation, Annotations
from ca_core.data.dataset import Dataset
from ca_core.data.pooling import levels_of
from ca_core.errors import name_some
from ca_core.types import Labels
from ca_io.notes import Note, reader_note
from ca_io.reader.fact_sheets import FactSheet
from ca_io.texts.file_names import as_labels
from ca_study.findings.wording import kind_before

_WHOLE_NUMBER = re.compile(r"0*([0-9]+)(?:\.0*)?")
_SEPARATORS = re.compile(r"(?<![0-9])[\s._-]+|[\s._-]+(?![0-9])")
_NO_LETTER = re.compile(r"[\W_]+")
_MOST_NAMED, _MOST_SCREENED = 8, 500
# A sheet is about a variable if it has this share of its labels. It is another table of the same
# kind if this share of its headings are labels too.
_MOST_LABELS, _SHARED_HEADINGS = 0.5, 0.5
# Any column of ids holds a question's codes, so labels that are numbers must fill this share of it.
_NUMBERED_LINES = 0.25
# Of the longer list. Any two numbered tables share some numbers, so those must nearly all match.
_NEARLY_ALL, _HALF = 0.9, 0.5
_FEWEST_COUNTED, _MANY_ZEROS = 8, 0.25


class Match(NamedTuple):
    """`lines` has, for each of the variable's labels, its line of the sheet or -1."""

    sheet: FactSheet
    key: int  # the column of labels
    variable: str
    labels: Labels
    lines: list[int]

    @property
    def matched(self) -> int:
        return len(self.lines) - self.lines.count(-1)

    @property
    def keys(self) -> Labels:
        return self.sheet.spelt[self.key]


class AnnotatedDataset(NamedTuple):
    dataset: Dataset
    notes: tuple[Note, ...]  # each mismatch, and last what was read


def _loosely(label: str) -> str:
    """Without what programs change on the way: case, spaces or dots between words, and zeros."""
    if number := _WHOLE_NUMBER.fullmatch(label):
        return number[1]
    return _SEPARATORS.sub("", label.casefold())


def _lines(labels: Labels, keys: Labels) -> list[int]:
    """Exact matches first. A loose one counts only where no other label or line could be meant."""
    exact = {key: k for k, key in reversed(list(enumerate(keys))) if key}
    unmatched = {label: _loosely(label) for label in labels if label not in exact}
    if not unmatched:
        return [exact[label] for label in labels]
    spare = {key: _loosely(key) for key in exact.keys() - set(labels)}
    uses = Counter([*unmatched.values(), *spare.values()])
    loose = {form: exact[key] for key, form in spare.items() if form and uses[form] == 2}
    return [exact[x] if x in exact else loose.get(unmatched[x], -1) for x in labels]


def _ways(dataset: Dataset) -> dict[str, Labels]:
    """The variables on show come first."""
    ways = dict(zip(dataset.data.variables, dataset.data.labels, strict=True))
    if dataset.corpus:  # the groups that documents are pooled by
        facts = (x for own in dataset.annotations for x in own.columns)
        ways |= {x.name: levels_of(x)[0] for x in facts if x.name == dataset.pooled_by}
    return {name: ways[name] for name in dataset.crossed if name in ways} | ways


def _is_another_table(sheet: FactSheet, dataset: Dataset, variable: str) -> bool:
    """A wave has the same headings: the other variable's labels, or the variables themselves."""
    if dataset.corpus:  # "author" and "year" are among the words of most documents
        return False
    headings = set(map(_loosely, sheet.headings[1:]))
    others = [labels for name, labels in _ways(dataset).items() if name != variable]
    for known in (*others, [name for name in dataset.data.variables if name != variable]):
        shared = len(headings.intersection(map(_loosely, known)))
        if shared and shared >= _SHARED_HEADINGS * min(len(headings), len(known)):
            return True
    return False


def may_be_about(text: str, dataset: Dataset) -> bool:
    """False only for a file's text that holds too few labels for `is_about` to be true."""
    ways = _ways(dataset).values()
    if dataset.corpus or sum(map(len, ways)) > _MOST_SCREENED:
        return True
    letters = _letters(text)
    # The headings of a header of several lines are joined by slashes.
    return any(
        sum("/" in x or _letters(_loosely(x)) in letters for x in way) >= _MOST_LABELS * len(way)
        for way in ways
    )


def _letters(text: str) -> str:
    """And digits: what is left however a cell is quoted, spaced or spelt."""
    return _NO_LETTER.sub("", unicodedata.normalize("NFKD", text).casefold())


def best_match(dataset: Dataset, sheets: Sequence[FactSheet]) -> Match | None:
    """The sheet, the column and the variable that have most labels in common; None for none."""
    if corpus := dataset.corpus:  # whose documents may be named with their folders and endings
        sheets = [
            replace(x, spelt=tuple(as_labels(keys, corpus.labels) for keys in x.spelt))
            for x in sheets
        ]
    matches = [
        Match(sheet, key, variable, labels, _lines(labels, keys))
        for sheet in sheets
        for variable, labels in _ways(dataset).items()
        for key, keys in enumerate(sheet.spelt)
        # A column of groups, or of small numbers, can hold a few labels by accident.
        if key == 0 or len(set(keys)) > _MOST_LABELS * len(keys)
    ]

    def rank(match: Match) -> tuple[bool, bool, float]:
        is_named = _loosely(match.sheet.headings[match.key]) == _loosely(match.variable)
        is_table = _is_another_table(match.sheet, dataset, match.variable)
        share = match.matched / max(len(match.labels), len(set(match.keys)))
        return not is_table, is_named, share

    return max((match for match in matches if match.matched), key=rank, default=None)


def is_about(match: Match | None, dataset: Dataset) -> bool:
    """Whether the sheet is one line of facts for each label, and no wave of the table."""
    if match is None or match.matched < _MOST_LABELS * len(match.labels):
        return False
    keys = [key for key in match.keys if key]
    are_numbers = all(map(_WHOLE_NUMBER.fullmatch, match.labels))
    if are_numbers and match.matched < _NUMBERED_LINES * len(keys):
        return False
    is_one_line_each = len(set(keys)) > _MOST_LABELS * len(keys)
    return is_one_line_each and not _is_another_table(match.sheet, dataset, match.variable)


def may_be_chance(match: Match) -> bool:
    """Whether a sheet of another size shares only row numbers, or is itself a table of counts."""
    share = match.matched / max(len(match.labels), len({*match.keys} - {""}))
    facts = [x for k, x in enumerate(match.sheet.columns) if k != match.key]
    has_words = not all(x.is_numeric for x in facts)
    if all(map(_WHOLE_NUMBER.fullmatch, match.labels)):
        return share < (_HALF if has_words else _NEARLY_ALL)
    if has_words or share >= _NEARLY_ALL or len(facts) < _FEWEST_COUNTED:
        return False
    cells = np.array([x.values for x in facts], float)
    are_counts = (cells % 1 == 0).all() or (cells == 0).mean() >= _MANY_ZEROS  # or cover values
    return bool(are_counts and not (cells < 0).any())


def annotate(dataset: Dataset, sheets: Sequence[FactSheet], name: str) -> AnnotatedDataset:
    """The dataset with the facts of the best of these sheets. `name` is that of their file."""
    if not (match := best_match(dataset, sheets)):
        wanted = "; ".join(
            f"{variable} has {name_some(labels, 3)}"
            for variable, labels in list(_ways(dataset).items())[:2]
        )
        found = name_some([key for key in sheets[0].spelt[0] if key] or ["nothing"], 3)
        raise InputError(
            f"No label in {name} is one of the table's. Its first column has {found}, and {wanted}."
        )
    if _is_another_table(match.sheet, dataset, match.variable) and len(match.sheet.columns) > 2:
        raise InputError(f"{name} has the table's own headings, so it holds no annotations.")
    _refuse_conflicts(match, name)
    facts = [
        column.at(match.lines)
        for k, column in enumerate(match.sheet.columns)
        if k != match.key and not _only_numbers_lines(column, k)
    ]
    if not (facts := [column for column in facts if _has_values(column)]):
        raise InputError(f"{name} has labels of {match.variable}, but no facts beside them.")
    earlier = next((x for x in dataset.annotations if x.variable == match.variable), None)
    kept = {x.name: x for x in earlier.of(match.labels).columns} if earlier else {}
    replaced = [column.name for column in facts if column.name in kept]
    columns = tuple((kept | {column.name: column for column in facts}).values())
    every = [x for x in dataset.annotations if x is not earlier]
    every.append(Annotations(match.variable, match.labels, columns))
    source = f"the sheet {match.sheet.sheet} of {name}" if match.sheet.sheet else name
    notes = (
        *_mismatches(match, name),
        *(f"{name}: {text}" for text in match.sheet.notes),
        *([f"Replaced by those of {name}: {name_some(replaced)}."] if replaced else []),
        f"Annotations from {source}, for {match.matched:,} of the {len(match.labels):,} labels of "
        f"{match.variable}: {name_some([column.name for column in facts], _MOST_NAMED)}.",
    )
    return AnnotatedDataset(
        replace(dataset, annotations=tuple(every)), tuple(map(reader_note, notes))
    )


def _has_values(column: Annotation) -> bool:
    return bool(np.isfinite(column.values).any() if column.is_numeric else any(column.values))


def _only_numbers_lines(column: Annotation, position: int) -> bool:
    """As R and pandas write them, before the labels."""
    return position == 0 and column.is_numeric and bool((np.diff(column.values) == 1).all())


def _refuse_conflicts(match: Match, name: str) -> None:
    used = {match.keys[line]: line for line in match.lines if line >= 0}
    again = [k for k, key in enumerate(match.keys) if used.get(key, k) != k]
    firsts = [used[match.keys[k]] for k in again]
    for position, column in enumerate(match.sheet.columns if again else ()):
        pairs = zip(again, column.at(again).values, column.at(firsts).values, strict=True)
        differing = dict.fromkeys(match.keys[k] for k, a, b in pairs if str(a) != str(b))
        if differing and not _only_numbers_lines(column, position):
            raise InputError(
                f"{name} lists {name_some(list(differing))} more than once, with different values "
                f"of {column.name}. Keep one line for each {match.variable}."
            )


def _mismatches(match: Match, name: str) -> Iterator[str]:
    def listed(labels: list[str]) -> str:
        return kind_before(match.variable, labels) + name_some(labels, _MOST_NAMED)

    pairs = list(zip(match.labels, match.lines, strict=True))
    if lacking := [label for label, line in pairs if line < 0]:
        yield f"Not in {name}, and so without annotations: {listed(lacking)}."
    used = {"", *(match.keys[line] for line in match.lines if line >= 0)}
    if spare := [key for key in dict.fromkeys(match.keys) if key not in used]:
        yield f"In {name} but not in the table, and passed over: {listed(spare)}."
    respelt = [
        f"“{match.keys[line]}” for “{label}”"
        for label, line in pairs
        if line >= 0 and match.keys[line] != label
    ]
    if respelt:
        yield f"Spelt otherwise in {name}, and matched: {name_some(respelt, 3)}."


def of_all_waves(dataset: Dataset, waves: Sequence[Dataset]) -> AnnotatedDataset:
    """The stacked dataset, with those facts on which its waves do not disagree."""
    every, notes = [], []
    for variable, labels in _ways(dataset).items():
        given = [x.of(labels) for wave in waves for x in wave.annotations if x.variable == variable]
        versions: dict[str, list[Annotation]] = {}
        for column in (column for facts in given for column in facts.columns):
            versions.setdefault(column.name, []).append(column)
        merged = {name: _agreed(columns) for name, columns in versions.items()}
        if columns := tuple(filter(None, merged.values())):
            every.append(Annotations(variable, labels, columns))
        if differing := [name for name, column in merged.items() if column is None]:
            notes.append(f"Not kept as annotations, as the waves differ: {name_some(differing)}.")
    return AnnotatedDataset(
        replace(dataset, annotations=tuple(every)), tuple(map(reader_note, notes))
    )


def _agreed(versions: Sequence[Annotation]) -> Annotation | None:
    first = versions[0]
    if any(x.is_numeric != first.is_numeric for x in versions):
        return None
    # A NaN differs from itself.
    known = [
        {x for x in row if x == x and x != ""}
        for row in zip(*(x.values for x in versions), strict=True)
    ]
    if any(len(values) > 1 for values in known):
        return None
    if first.is_numeric:
        return Annotation(first.name, np.array([next(iter(x), np.nan) for x in known]))
    return Annotation(first.name, tuple(next(iter(x), "") for x in known))


def with_colours_of(before: Dataset, dataset: Dataset) -> Dataset:
    """The dataset, in which each level of an annotation keeps the colour and shape that it had."""
    earlier = {(x.variable, y.name): y for x in before.annotations for y in x.columns}
    by_name = {name: column for (_, name), column in earlier.items()}

    def following(variable: str, column: Annotation) -> Annotation:
        old = earlier.get((variable, column.name), by_name.get(column.name))
        if old is None or old.is_numeric or column.is_numeric:
            return column
        had = {x: old.palette_places.get(x, k) for k, x in enumerate(old.levels)}
        taken = {had[x] for x in column.levels if x in had}
        free = (k for k in count() if k not in taken)
        places = {x: had[x] if x in had else next(free) for x in column.levels}
        is_in_order = list(places.values()) == list(range(len(places)))
        return replace(column, palette_places={} if is_in_order else places)

    every = (
        replace(facts, columns=tuple(following(facts.variable, x) for x in facts.columns))
        for facts in dataset.annotations
    )
    return replace(dataset, annotations=tuple(every))
