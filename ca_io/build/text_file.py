"""A file that is read for the words of one column: as documents, or as cases with their texts."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.texts import DOCUMENT, WORD
from ca_core.errors import InputError, name_some
from ca_core.types import Labels
from ca_io.build.annotating import annotation
from ca_io.build.open_answers import texts_of, with_open_questions
from ca_io.build.records import read_uncrossed
from ca_io.build.ticks import Ticks
from ca_io.cells import text_words, words
from ca_io.cells.labels import distinct
from ca_io.errors import ReadError, counted, quoted
from ca_io.log import ReadLog
from ca_io.notes import NoteKind
from ca_io.options import Overrides
from ca_io.readings.choice import with_count
from ca_io.readings.reading import CLOSE, Reading
from ca_io.readings.text_clues import Written, find_texts
from ca_io.roles.block import Block
from ca_io.roles.columns import Column, find_columns
from ca_io.roles.shapes import Layout, find_layout
from ca_io.roles.variables import without
from ca_io.roles.weights import is_named_weight, is_weight
from ca_io.texts.documents import documents_dataset
from ca_io.texts.groups import likeliest_group, pooled_by
from ca_io.verdicts import Guess

# A text of this many words has a profile of its own, and needs no pooling.
_LONG_DOCUMENT = 200
_LONGEST_TITLE, _NEARLY_ALL = 30, 0.9


def named_text(block: Block, columns: list[Column], name: str) -> Column:
    """By its heading, its question's text or its number."""
    with suppress(ReadError):
        return find_columns(columns, [name])[0]
    if found := [x for x in columns if name == str(x.position + 1)]:
        return found[0]
    raise ReadError(f"There is no column {quoted(name)}. {text_columns_said(block, columns)}")


def read_texts(
    block: Block, columns: list[Column], column: Column, given: Overrides, log: ReadLog
) -> Dataset:
    """Unless the user named the text, short ones are pooled by the likeliest group."""
    written = Written.of(block, column)
    if not written.answered:
        raise ReadError(f"{column.name} holds no words. {text_columns_said(block, columns)}")
    closed = [x for x in columns if x is not column and given.columns.get(x.position) != "text"]
    ticks = Ticks(block, closed, given, log)
    groups = _groups(ticks, column, given)
    free = [x for x in closed if x.position not in given.columns and x.name not in groups]
    found = {x.column for x in find_texts(block, without(free, ticks.box_columns))}
    texts = [x for x in columns if x in found or x not in closed]
    is_long = written.usual_length >= _LONG_DOCUMENT
    title = _title(block, without(closed, [x for x in closed if x.name in groups]), given)

    of_cases = ReadLog()
    dataset = _as_cases(replace(ticks, log=of_cases), texts, column, groups, given)
    cases = dataset.data
    assert isinstance(cases, Cases)
    is_survey = len(cases.questions) > 1 and not (is_long and title)
    needs_cases = given.survey is True or cases.weights is not None or cases.ticks or groups[1:]
    if as_cases := bool(is_survey or needs_cases):
        log.extend(of_cases)
    else:
        facts = [x for x in closed if x is not title and x not in found]
        dataset = _as_documents(block, column, title, facts, groups, given, log)
    log.assign("column", Guess([column.position], "text", "Its words are counted"))
    log.settle(shape="cases", survey=as_cases, text=column.name, count=cases.weight_name)
    log.pin("", {"text": column.name})
    if not groups and given.text is None and not is_long:
        groups = _guessed_group(dataset, column, log)
    if groups:
        log.settle(variables=groups)
        log.pin("", {"variables": groups})
    try:
        return pooled_by(dataset, groups)
    except InputError as error:
        raise ReadError(str(error)) from None


def text_columns_said(block: Block, columns: list[Column]) -> str:
    if found := [x.column.name for x in find_texts(block, columns)]:
        return f"The columns of text are {name_some(found, 12)}."
    return f"The columns are {name_some([x.name for x in columns], 12)}."


def _groups(ticks: Ticks, text: Column, given: Overrides) -> Labels:
    """Their names in the dataset. A tick-all question may be named by its own name or text."""
    if not given.variables:
        return ()
    found = find_columns([*ticks.names, text], given.variables)
    if text in found:
        raise ReadError(f"{text.name} holds the texts, so it cannot also be their group.")
    return tuple(dict.fromkeys(column.name for column in found))


def _guessed_group(dataset: Dataset, text: Column, log: ReadLog) -> Labels:
    if not (group := likeliest_group(dataset)):
        return ()
    log.distinct_rival("This keeps each text apart.", {"text": text.name}, CLOSE)
    return (group,)


def _as_cases(
    ticks: Ticks, texts: Sequence[Column], text: Column, groups: Labels, given: Overrides
) -> Dataset:
    block, log = ticks.block, ticks.log
    closed = without(ticks.columns, texts)
    # A number stays one, so that it can be cut into bands.
    named = [x for x in without(closed, ticks.box_columns) if x.name in groups]
    roles = {x.position: "variable" for x in named if x.text or not x.measured}
    roles |= {x.position: "annotation" for x in named if x.position not in roles}
    own = given.model_copy(update={"columns": given.columns | roles, "variables": None})
    layout = with_count(find_layout(block, closed, own), Reading("cases", {}), own)
    if not layout.count and given.count is None:
        layout = _with_named_weight(layout)
    dataset = ticks.added_to(read_uncrossed(ticks.with_boxes_marked(layout), own, log), own)
    log.notes[:] = [note for note in log.notes if note.kind is not NoteKind.CROSSING]
    return with_open_questions(replace(dataset, text=text.name), block, texts, log)


def _with_named_weight(layout: Layout) -> Layout:
    """The usual rules want two questions beside a weight."""
    named = [x for x in layout.rest if x.numeric and is_named_weight(x.heading)]
    if found := next((x for x in named if is_weight(layout.block, x)), None):
        guess = Guess([], "weight", "Its heading names a weight", "likely")
        return replace(layout, count=found, count_guess=guess)
    return layout


def _title(block: Block, columns: list[Column], given: Overrides) -> Column | None:
    """A short text that tells the lines apart, or else an id."""
    if chosen := [x for x in columns if given.columns.get(x.position) == "label"]:
        return chosen[0]
    lines = len(block.lines)
    free = [x for x in columns if x.position not in given.columns and x.filled == lines]
    apart = [x for x in free if x.levels >= _NEARLY_ALL * lines]
    short = [x for x in apart if x.text and Written.of(block, x).usual_length <= _LONGEST_TITLE]
    titles = [x for x in short if text_words.TITLE.search(words.spaced(x.heading))]
    ids = [x for x in apart if x.unique and words.IDENTIFIER.fullmatch(x.heading)]
    first = [x for x in short if x.unique and x.position == block.columns[0]]
    first = [x for x in first if not words.ADDRESS.search(block.grid.texts[x.codes[0]])]
    return next(iter([*titles, *ids, *first]), None)


def _as_documents(
    block: Block,
    text: Column,
    title: Column | None,
    others: list[Column],
    groups: Labels,
    given: Overrides,
    log: ReadLog,
) -> Dataset:
    texts = texts_of(block, text)
    kept = np.diff(texts.starts) > 0
    if blank := int(np.count_nonzero(~kept)):
        log.note(
            f"Left out for having no text in {text.name}: {counted(blank, 'line')} of "
            f"{len(kept):,}, starting with line {block.lines[np.argmin(kept)] + 1}."
        )
    if kept.sum() < 2:
        raise ReadError(f"{text.name} holds fewer than two texts, so there is nothing to compare.")
    labels = [f"line {line + 1}" for line in block.lines[kept].tolist()]
    if title:
        labels = distinct(block.grid.spell(title.codes[kept]))
        log.assign("column", Guess([title.position], "label", "It names the documents"))
    wanted = {x for x in others if x.name in groups or x.position in given.columns}
    facts = [x for x in others if x in wanted or (x.levels > 1 and _describes(x))]
    log.assign("column", Guess([x.position for x in others], "ignored", "It makes no groups"))
    log.assign("column", Guess([x.position for x in facts], "annotation", "It describes the texts"))
    columns = [annotation(block, x.name, x.codes[kept], given.decimal, log) for x in facts]
    variable = distinct([WORD, *(x.name for x in facts), DOCUMENT])[-1]
    texts = texts.select(kept) if blank else texts
    try:
        return documents_dataset(texts, tuple(labels), columns, variable=variable)
    except InputError as error:
        raise ReadError(str(error)) from None


def _describes(column: Column) -> bool:
    is_id = not column.heading or words.IDENTIFIER.fullmatch(column.heading)
    return not column.unique or (column.numeric and not is_id)
