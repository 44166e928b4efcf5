"""Find the columns that make up a tick-all question or a grid, from their headings and values."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from ca_core.types import Array, Labels
from ca_io.cells.labels import distinct
from ca_io.cells.numbers import means_no_answer
from ca_io.cells.tick_lists import Splitter, find_splitter
from ca_io.cells.tick_marks import Marks, marks_of
from ca_io.roles.tick_headings import (
    TickHeading,
    code_and_text,
    is_write_in,
    own_parts,
    split_heading,
    split_stem,
    tidy_question,
    wording,
)

WRITE_INS = "(written in)"
_FEWEST_WRITE_INS = 3
# Fewer columns of yes and no are likelier to be separate questions.
_FEWEST_PLAIN_BOXES = 3
_FEWEST_UNRELATED_ROWS = 3
_SHARED_OPTIONS, _MOST_ROWS_COMPARED = 0.6, 30
# These number a file's columns, and name no question.
_NO_QUESTION = re.compile(
    r"q|v|x|var|col(?:umn)?|item|question|spp?|species|taxon|otu|asv|type|has|is", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Answers:
    """One column, whatever it was read from. A code that `values` lacks is a blank."""

    name: str
    text: str
    position: int
    values: Mapping[int, str]
    codes: Array

    def holds(self, codes: Collection[int]) -> Array:
        return np.isin(self.codes, list(codes))


@dataclass(frozen=True, eq=False)
class Option:
    """`ticked` are the column's codes that tick it. It has `marks` if the column is its alone."""

    column: Answers
    place: Labels
    ticked: tuple[int, ...]
    marks: Marks | None = None

    @property
    def label(self) -> str:
        return self.place[-1]


@dataclass(frozen=True, eq=False)
class Question:
    """`text` is its wording, if the file has it. `is_coded` says that its labels are mere codes."""

    name: str
    text: str
    options: tuple[Option, ...]
    is_coded: bool = False

    @property
    def is_grid(self) -> bool:
        return len(self.options[0].place) == 2

    @property
    def ways(self) -> Labels:
        return (f"{self.name} rows", f"{self.name} columns") if self.is_grid else (self.name,)

    @property
    def columns(self) -> list[Answers]:
        return list(dict.fromkeys(option.column for option in self.options))

    @property
    def is_in_one_cell(self) -> bool:
        return self.options[0].marks is None


_Boxes = dict[Answers, Marks]


def find_questions(
    columns: Sequence[Answers], names: Sequence[str], chosen: Collection[str] = ()
) -> list[Question]:
    """`names` are those of all the file's columns, and `chosen` of those the user called ticks."""
    boxes = {
        column: marks
        for column in columns
        if not is_write_in(column.name) and (marks := marks_of(column.values)) is not None
    }
    lists = list(_by_stem(boxes, chosen))
    taken = {column for question in lists for column in question.columns}
    lists += _in_runs({x: marks for x, marks in boxes.items() if x not in taken}, chosen)
    lists += _in_cells([column for column in columns if column not in boxes])
    lists.sort(key=_position)
    found: list[Question] = []
    in_file = set(names)
    given: set[str] = set()
    for question in sorted(_with_grids(lists), key=_position):
        if question.is_grid or question.columns[0].name in chosen or _has_several_ticks(question):
            own = {question.name} & {question.columns[0].name}
            while any(
                x in given or (x in in_file and x not in own)
                for x in (question.name, *question.ways)
            ):
                question = replace(question, name=f"{question.name} (ticks)")
            given.update((question.name, *question.ways))
            found.append(question)
    return found


def headed_alike(questions: Sequence[Question], headings: Mapping[str, str]) -> list[str]:
    """Of these columns' names, each with its text, those headed as a question's own would be."""
    grids = {x.name for x in questions if x.is_in_one_cell and x.is_grid}
    boxes = (column for x in questions if not x.is_in_one_cell for column in x.columns)
    stems = {heading.stem for x in boxes if (heading := _heading(x.name, x.text))}
    return [
        name
        for name, text in headings.items()
        if not is_write_in(name)
        and (heading := _heading(name, text))
        and (heading.stem in stems or tidy_question(heading.stem) in grids)
    ]


def _position(question: Question) -> int:
    return question.columns[0].position


def _heading(name: str, text: str) -> TickHeading | None:
    name, text = code_and_text(name, text)
    return split_heading(name) or split_heading(text)


def _by_stem(boxes: _Boxes, chosen: Collection[str]) -> Iterator[Question]:
    headings = {
        column: heading for column in boxes if (heading := _heading(column.name, column.text))
    }
    sizes = Counter(heading.stem for heading in headings.values())
    groups: dict[str, dict[Answers, TickHeading]] = defaultdict(dict)
    for column, heading in headings.items():
        # An option with a separator of its own, as transport_car_share, belongs to the outer stem.
        outer = None if heading.is_code else split_heading(heading.stem)
        while outer and sizes[outer.stem] < 2:
            outer = split_heading(outer.stem)
        if outer and column.name.startswith(outer.stem):
            heading = TickHeading(outer.stem, column.name[len(outer.stem) :].lstrip(" -–:_./"))
        groups[heading.stem][column] = heading
    grouped = sum(len(group) for group in groups.values() if len(group) > 1)
    for stem, group in groups.items():
        own = {column: boxes[column] for column in group}
        if len(own) < 2 or not any(_varies(*box) for box in own.items()):
            continue
        is_named = any(x.is_code for x in group.values()) or bool(re.search(r"[\s\d]", stem))
        is_row = (outer := split_stem(stem)) is not None and outer.is_code
        is_likely = (
            (len(own) >= _FEWEST_PLAIN_BOXES or is_row)
            and not _NO_QUESTION.fullmatch(stem)
            # Among many other columns of 0 and 1, a shared word is a genus and no question.
            and (is_named or grouped > len(boxes) / 2)
            and not _are_separate_questions(list(own))
        )
        if is_likely or all(_is_surely_a_box(*x, chosen) for x in own.items() if x[1].ticked):
            yield _listed(tidy_question(stem), own, list(group.values()))


def _varies(column: Answers, marks: Marks) -> bool:
    return bool(marks.ticked) and not column.holds(marks.ticked).all()


def _are_separate_questions(columns: list[Answers]) -> bool:
    texts = [column.text for column in columns]
    return all(text.endswith(("?", "？")) for text in texts) and not own_parts(texts)[0]


def _is_surely_a_box(column: Answers, marks: Marks, chosen: Collection[str]) -> bool:
    is_own_text = marks.option and any(x.endswith(marks.option) for x in (column.name, column.text))
    is_negated = any(column.values[code] != "0" for code in marks.unticked)
    return bool(column.name in chosen or marks.says_selected or (is_own_text and not is_negated))


def _in_runs(boxes: _Boxes, chosen: Collection[str]) -> Iterator[Question]:
    """Neighbouring boxes whose headings have nothing in common."""
    sure = [column for column, marks in boxes.items() if _is_surely_a_box(column, marks, chosen)]
    for _, run in groupby(enumerate(sure), lambda x: x[1].position - x[0]):
        own = {column: boxes[column] for _, column in run}
        if len(own) > 1 and any(marks.ticked for marks in own.values()):
            names = [column.name for column in own]
            yield _listed(f"{names[0]} to {names[-1]}", own, [TickHeading("", x) for x in names])


def _listed(name: str, boxes: _Boxes, headings: list[TickHeading]) -> Question:
    """An option is called by what its ticks hold, or else by its column's text or heading."""
    texts = [code_and_text(column.name, column.text)[1] for column in boxes]
    shared, labels = own_parts(texts)
    is_coded = False
    if not all(labels) or len(set(labels)) < len(labels):
        shared, labels = shared or texts[0], [heading.key for heading in headings]
        is_coded = all(heading.is_code for heading in headings)
    held = [marks.option for marks in boxes.values() if marks.ticked]
    if all(held) and len(set(held)) == len(held):
        labels = [x.option or label for x, label in zip(boxes.values(), labels, strict=True)]
        is_coded = False
    options = [
        Option(column, (label,), marks.ticked, marks)
        for (column, marks), label in zip(boxes.items(), distinct(labels), strict=True)
        if column.values
    ]
    return Question(name, wording(shared), tuple(options), is_coded)


def _in_cells(columns: list[Answers]) -> Iterator[Question]:
    """The rows of a grid are split alike, even one in which nobody ticked two options."""
    families = defaultdict(list)
    for column in columns:
        if not is_write_in(column.name):
            heading = _heading(column.name, column.text)
            families[heading.stem if heading else column].append(column)
    for family in families.values():
        splitters = {x: found for x in family if (found := find_splitter(_cells([x])))}
        if splitters and len(family) > 1:
            seed, splitter = next(iter(splitters.items()))
            known = _pieces(seed, splitter)
            alike = [
                column
                for column in family
                if len((own := _pieces(column, splitter)) & known) >= max(1, len(own) / 2)
            ]
            if together := find_splitter(_cells(alike)):
                splitters |= dict.fromkeys(alike, together)
        yield from (_split(column, splitter) for column, splitter in splitters.items())


def _cells(columns: list[Answers]) -> list[str]:
    cells = dict.fromkeys(text for column in columns for text in column.values.values())
    return [text for text in cells if is_an_answer(text)]


def is_an_answer(text: str) -> bool:
    return text != "-99" and not means_no_answer(text)


def _pieces(column: Answers, splitter: Splitter) -> set[str]:
    return {piece for cell in _cells([column]) for piece in splitter.pieces(cell)}


def _split(column: Answers, splitter: Splitter) -> Question:
    holders = defaultdict(list)
    for code, text in column.values.items():
        for label in dict.fromkeys(splitter.options(text)) if is_an_answer(text) else ():
            holders[label].append(code)
    options = [Option(column, (label,), tuple(codes)) for label, codes in holders.items()]
    is_coded = all(label.isdecimal() for label in holders)
    if is_coded:
        options.sort(key=lambda option: (len(option.place[0]), option.place))
    return Question(column.name, wording(column.text), tuple(options), is_coded)


def _with_grids(lists: list[Question]) -> Iterator[Question]:
    """Lists of the same options are the rows of a grid."""
    families = defaultdict(list)
    for question in lists:
        outer = split_stem(question.name)
        families[outer.stem if outer else question].append(question)
    apart: list[Question] = []
    for stem, rows in families.items():
        if len(rows) > 1 and not _share_options(rows):
            rows = reworded if _share_options(reworded := list(map(_by_words, rows))) else rows
        if len(rows) > 1 and _share_options(rows):
            keys = [(split_stem(row.name) or TickHeading("", row.name)).key for row in rows]
            yield _grid(tidy_question(str(stem)), rows, keys)
        else:
            apart += map(_finished, rows)
    runs: list[list[Question]] = []
    for question in apart:
        before = runs[-1][-_MOST_ROWS_COMPARED:] if runs else []
        if before and not question.is_coded and _share_options([*before, question], each=True):
            runs[-1].append(question)
        else:
            runs.append([question])
    for run in runs:
        is_grid = len(run) >= _FEWEST_UNRELATED_ROWS
        if is_grid and (code := _shared_code(run)):
            yield _grid(code, run, [x.name.partition(" ")[2] for x in run])
            continue
        # Questions with a wording of their own, as on awareness and use, are also wanted singly.
        if not is_grid or any(x.text or re.search(r"[\d?？]", x.name) for x in run):
            yield from run
        if is_grid:
            yield _grid(f"{run[0].name} to {run[-1].name}", run, [x.name for x in run])


def _shared_code(rows: list[Question]) -> str:
    """The Q5 of "Q5 Acme" and "Q5 Bolt"."""
    code = rows[0].name.partition(" ")[0]
    is_shared = all(row.name.startswith(f"{code} ") for row in rows)
    return code if is_shared and re.fullmatch(r"[A-Za-z]{1,3}\d\w*", code) else ""


def _share_options(rows: list[Question], *, each: bool = False) -> bool:
    labels = [{x.place[0] for x in row.options if x.ticked} for row in rows]
    times = Counter(label for own in labels for label in own)
    shares = [sum(times[label] > 1 for label in own) / max(len(own), 1) for own in labels]
    is_one_layout = len({row.is_in_one_cell for row in rows}) == 1
    return is_one_layout and (min(shares) if each else float(np.mean(shares))) >= _SHARED_OPTIONS


def _by_words(row: Question) -> Question:
    """For texts such as "Question - Acme Is modern", with only a space before the option."""
    texts = [option.column.text for option in row.options]
    shared, labels = own_parts(texts, by_words=True)
    if not all(labels):
        return row
    options = (replace(x, place=(label,)) for x, label in zip(row.options, labels, strict=True))
    return replace(row, text=shared, options=tuple(options))


def _grid(name: str, rows: list[Question], keys: list[str]) -> Question:
    shared, labels = own_parts([row.text for row in rows])
    if not all(labels) or len(set(labels)) < len(labels):
        labels = [f"row {key}" if key.isdecimal() else key for key in keys]
    options = [
        replace(option, place=(label, f"column {own}" if own.isdecimal() else own))
        for row, label in zip(rows, distinct(labels), strict=True)
        for option in row.options
        for own in option.place
    ]
    return Question(name, shared, tuple(options))


def _finished(question: Question) -> Question:
    """Bare codes are given as their columns' names, and what only one person wrote is pooled."""
    if not question.is_in_one_cell:
        named = (replace(x, place=(x.column.name,)) for x in question.options)
        return replace(question, options=tuple(named)) if question.is_coded else question
    (column,) = question.columns
    times = np.bincount(column.codes[column.codes >= 0])
    once = [x for x in question.options if len(x.ticked) == 1 and times[x.ticked[0]] == 1]
    if len(once) < _FEWEST_WRITE_INS or question.is_coded:
        return question
    pooled = Option(column, (WRITE_INS,), tuple(option.ticked[0] for option in once))
    kept = [option for option in question.options if option not in once]
    return replace(question, options=(*kept, pooled))


def _has_several_ticks(question: Question) -> bool:
    """Otherwise it is one choice, written out as a column for each answer."""
    earlier = np.zeros(len(question.columns[0].codes), bool)
    for option in question.options:
        ticked = option.column.holds(option.ticked)
        if (earlier & ticked).any():
            return True
        earlier |= ticked
    return False
