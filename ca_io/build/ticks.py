"""Tick-all questions in a file of cases.

While the variables are chosen, one made-up column stands in for each way of a question, so that
every other rule of the reader sees one question. Its boxes then take that column's place.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ca_core.data.cases import BLANK, Cases, code_type
from ca_core.data.dataset import Dataset
from ca_core.errors import InputError, name_some
from ca_core.types import Labels
from ca_io.build.answers import levels_of
from ca_io.build.boxes import (
    BoxVariable,
    box_variables,
    is_spelt_out,
    readable_names,
    tick_question,
)
from ca_io.build.crossing import describe_crossing
from ca_io.build.scores import with_liking_of_grids
from ca_io.build.tick_notes import note_gaps, note_questions, note_summaries
from ca_io.cells.numbers import Kind
from ca_io.cells.tick_lists import MOST_OPTIONS, find_splitter
from ca_io.errors import ReadError, place, quoted
from ca_io.log import ReadLog
from ca_io.notes import NoteKind
from ca_io.options import Overrides
from ca_io.readings.records import is_tasting
from ca_io.roles.block import Block
from ca_io.roles.columns import Column, find_columns, is_categorical
from ca_io.roles.declared_sets import declared_and_found
from ca_io.roles.derived import summaries_of_boxes
from ca_io.roles.dummies import Dummies, find_dummies
from ca_io.roles.shapes import Layout
from ca_io.roles.tick_questions import Answers, Question
from ca_io.roles.variables import without

_SAMPLE_LINES = 2_000
_RARE_SLIPS = 0.02


@dataclass
class Ticks:
    """The questions among a block's columns. They are looked for only once they are needed."""

    block: Block
    columns: list[Column]
    given: Overrides
    log: ReadLog
    standing: tuple[Question, ...] = ()

    @property
    def questions(self) -> list[Question]:
        return self._found[0]

    @cached_property
    def _found(self) -> tuple[list[Question], set[Column]]:
        """The questions, and the columns that only spell out their ticks once more."""
        if not self.given.ticks:
            return [], set()
        questions = self._questions_among(self.columns)
        at = {column.position: column for column in self.columns}
        summaries: set[Column] = set()
        for question in (x for x in questions if not x.is_in_one_cell):
            boxes = [at[column.position] for column in question.columns]
            ends = {boxes[0].position - 1, boxes[-1].position + 1} - self.given.columns.keys()
            summaries.update(summaries_of_boxes([at[k] for k in ends if k in at], boxes))
        if summaries:
            questions = self._questions_among(without(self.columns, summaries))
        return questions, summaries

    @cached_property
    def _dummies(self) -> list[Dummies]:
        return find_dummies(self.block, self.columns, self.given.columns)

    @property
    def _dummy_names(self) -> list[Column]:
        """To look names up by. The columns are joined later."""
        return [replace(x.columns[0], name=x.name, question="") for x in self._dummies]

    @property
    def _positions(self) -> frozenset[int]:
        return frozenset(x.position for question in self.questions for x in question.columns)

    @property
    def box_columns(self) -> list[Column]:
        """Those that the questions are read from, or that repeat their ticks."""
        positions = self._positions
        return [x for x in self.columns if x.position in positions or x in self._found[1]]

    @property
    def names(self) -> list[Column]:
        """To look up a column or a question by its name."""
        return [*self._with_stand_ins(self.columns, []), *self._dummy_names]

    def with_boxes_marked(self, layout: Layout) -> Layout:
        return replace(layout, rest=without(layout.rest, self._found[1]), boxes=self._positions)

    def _is_dummies(self, question: Question, groups: dict[int, str]) -> bool:
        """Several single choices can share one stem, as d_1 to d_12."""
        own = {groups.get(column.position) for column in question.columns}
        return not question.is_grid and len(own) > 1 and None not in own

    def _questions_among(self, columns: list[Column]) -> list[Question]:
        roles = self.given.columns
        free = [x for x in columns if roles.get(x.position, "tick") == "tick"]
        chosen = [column.name for column in free if column.position in roles]
        answers = [found for column in free if (found := _answers(self.block, column))]
        names = [column.name for column in columns]
        questions = declared_and_found(self.block.grid.response_sets, answers, names, chosen)
        if questions:
            groups = {x.position: group.name for group in self._dummies for x in group.columns}
            questions = [x for x in questions if not self._is_dummies(x, groups)]
        read = {column.name for question in questions for column in question.columns}
        if strays := [name for name in chosen if name not in read]:
            for column in find_columns(self.columns, strays):
                refuse_a_slip(self.block, column)
            raise ReadError(
                f"{name_some(strays)} cannot be read as ticks. That takes two or more neighbouring "
                "columns that each hold a tick or its absence, or a column that lists the ticks.",
                undo_label="Guess the roles again",
                undo={"column_roles": {}},
            )
        pages = [x for x in questions if x.columns[0].name in chosen]
        is_paged = len(pages) > 1 or any(x.is_grid for x in pages)
        if is_paged and is_tasting(self.block, self.columns, self.given):
            return [_as_one(pages), *(x for x in questions if x not in pages)]
        return questions

    @cached_property
    def _boxes(self) -> dict[Question, list[BoxVariable]]:
        return {question: list(box_variables(question)) for question in self.questions}

    def if_named(self) -> tuple[list[Column], Overrides]:
        """The columns, with stand-ins if the user names a question, and the overrides for them."""
        given, roles = self.given, self.given.columns
        if not (given.variables or "tick" in roles.values()) or not self.questions:
            return self.columns, given
        grids = {x.name: x for x in self.questions if x.is_grid}
        stand_ins = [x for question in self.questions for x in self._stand_ins(question)]
        wholes = [replace(stand_ins[0], name=name, question=x.text) for name, x in grids.items()]
        named: list[Column] = []
        with suppress(ReadError):  # the reader says so later
            known = [*stand_ins, *wholes, *self.columns, *self._dummy_names]
            named = find_columns(known, given.variables or ())
        if not {*named} & {*stand_ins, *wholes} and "tick" not in roles.values():
            return self.columns, given
        names = [way for x in named for way in (grids[x.name].ways if x in wholes else [x.name])]
        if named:
            is_one_list = len(names) == 1 and given.survey is True
            wanted = None if is_one_list else tuple(names)
            given = given.model_copy(update={"variables": wanted})
        self.standing = tuple(self.questions)
        columns = self._with_stand_ins(self.columns, named)
        if sum(map(is_categorical, columns)) < 2 and given.survey is True:
            self.standing = ()
        return columns if self.standing else self.columns, given

    def if_wanted(self, layout: Layout, given: Overrides) -> Layout:
        """With stand-ins where a survey is looked for, or where nothing else can be crossed."""
        is_plain = not given.survey and sum(map(is_categorical, layout.rest)) > 1
        if not self.questions:
            return layout
        layout = self.with_boxes_marked(layout)
        try:
            named = find_columns(layout.columns, given.variables or ())
        except ReadError:  # again, for a message that lists the questions
            known = [*self._with_stand_ins(layout.columns, []), *self._dummy_names]
            named = find_columns(known, given.variables or ())
        if is_plain:
            return layout
        rest = self._with_stand_ins(layout.rest, named)
        if sum(is_categorical(x) for x in rest if x is not layout.count) < 2:
            return layout
        self.standing = tuple(self.questions)
        original = set(layout.columns)
        others = self._with_stand_ins(without(layout.columns, rest), named)
        others = [column for column in others if column in original]
        columns, kept = others + rest, {column.position for column in others}
        aside = {
            rule: replace(guess, members=members)
            for rule, guess in layout.aside.items()
            if (members := [k for k in guess.members if k in kept])
        }
        columns.sort(key=lambda column: column.position)
        return replace(layout, columns=columns, rest=rest, aside=aside)

    def _with_stand_ins(self, columns: list[Column], named: list[Column]) -> list[Column]:
        gone, wanted = self._positions, set(named)
        kept = [x for x in columns if x.position not in gone or x in wanted]
        kept = without(kept, self._found[1])
        stand_ins = [x for question in self.questions for x in self._stand_ins(question)]
        return sorted([*kept, *stand_ins], key=lambda column: column.position)

    def _stand_ins(self, question: Question) -> list[Column]:
        """Two made-up answers, and a blank for those who were not asked."""
        asked = np.flatnonzero(np.max([x.codes for x in self._boxes[question]], axis=0) != BLANK)
        words = 1 + np.argsort(
            self.block.numbers.kinds[1:_SAMPLE_LINES] != Kind.TEXT, kind="stable"
        )
        text, stand_ins = "" if question.is_grid else question.text, []
        for k, way in enumerate(question.ways):
            codes = np.zeros(len(self.block.lines), np.int32)
            codes[asked] = words[np.arange(len(asked)) >> k & 1]
            position = question.columns[k].position
            stand_ins.append(Column(position, way, way, codes, len(asked), 2, False, True, text))
        return stand_ins

    def added_to(self, dataset: Dataset, given: Overrides) -> Dataset:
        """The dataset with its questions, and all that there is to say about them."""
        cases, log = dataset.data, self.log
        assert isinstance(cases, Cases)
        # Unless it was asked for, a list of ticks that is crossed keeps its combinations.
        whole = [x for x in self.questions if self._is_crossed_whole(x, dataset.crossed)]
        questions = [x for x in self.questions if x not in whole]
        note_summaries(self._found[1], log)
        for question in whole:
            log.note_on_crossing(
                f"{question.columns[0].name} seems to list several ticks in a cell. Here each "
                "combination of them is a category.",
                "Count each option",
                variables=self._crossing(question, cases.variables, 2) or dataset.crossed,
            )
        if not questions:
            return dataset
        cases = self._with_boxes(cases, questions, dataset.crossed)
        cases = with_liking_of_grids(cases, self.block, self.columns, given, log)
        known = {*cases.ways, *cases.number_names}
        names = {name: text for name, text in dataset.names.items() if name in known}
        names |= {x.name: x.text for x in questions if x.text and not x.is_grid}
        for question in questions:
            readable = readable_names(question, self._boxes[question])
            names |= {name: x for name, x in readable.items() if name not in dataset.crossed}
        facts = tuple(x for x in dataset.annotations if x.variable in cases.variables)
        dataset = replace(dataset, data=cases, names=names, annotations=facts)
        if self.standing:
            dataset = self._recrossed(dataset, cases, questions, given)
        note_questions(questions, log, are_named=bool(self.standing))
        note_gaps(questions, self.columns, self._boxes, given, log)
        if not dataset.crosses_ticks and not given.variables:
            self._offer_crossing(questions, cases)
        return dataset

    def _is_crossed_whole(self, question: Question, crossed: Labels) -> bool:
        is_crossed = any(column.name in crossed for column in question.columns)
        return question.is_in_one_cell and is_crossed and not self.standing

    def _with_boxes(self, cases: Cases, questions: list[Question], crossed: Labels) -> Cases:
        assert cases.lines is not None
        is_whole = len(cases) == len(self.block.lines)
        kept = slice(None) if is_whole else np.searchsorted(self.block.lines, cases.lines - 1)
        gone = {name for x in questions for name in (*x.ways, *(c.name for c in x.columns))}
        # A box that is crossed as a plain variable stays as the reader made it.
        gone -= {c.name for x in questions if is_spelt_out(x) for c in x.columns} & {*crossed}
        position = {x.name: x.position for x in (*self._dummy_names, *self.columns)}
        variables = {
            x.name: x._replace(codes=x.codes[kept]) for q in questions for x in self._boxes[q]
        }
        for name, labels, codes in zip(cases.variables, cases.labels, cases.codes, strict=True):
            if name not in gone:
                variables[name] = BoxVariable(name, labels, codes, position.get(name, 0))
        in_order = sorted(variables.values(), key=lambda x: x.position)
        every_label = tuple(x.labels for x in in_order)
        return replace(
            cases,
            variables=tuple(x.name for x in in_order),
            labels=every_label,
            codes=np.array([x.codes for x in in_order], code_type(every_label)),
            numbers=tuple(x for x in cases.numbers if x.name not in gone),
            ordered=tuple(x for x in cases.ordered if x not in gone),
            identifiers=tuple(x for x in cases.identifiers if x not in gone),
            ids={name: x for name, x in cases.ids.items() if name not in gone},
            ticks=tuple(tick_question(x, self._boxes[x]) for x in questions),
        )

    def _crossing(self, question: Question, variables: Sequence[str], ways: int) -> Labels:
        """A grid alone, or the first other variable by the question. Empty if there is none."""
        ticked = {x.name for boxes in self._boxes.values() for x in boxes}
        ticked |= {x.name for other in self.questions for x in other.columns}
        others = [name for name in variables if name not in ticked]
        others += [x.name for x in self.questions if x is not question and not x.is_grid]
        names = (
            [*question.ways, *others]
            if question.is_grid
            else [*others[:1], question.name, *others[1:]]
        )
        return tuple(names[:ways]) if len(names) > 1 else ()

    def _recrossed(
        self, dataset: Dataset, cases: Cases, questions: list[Question], given: Overrides
    ) -> Dataset:
        """Unless told otherwise, cross the first grid or else the first question."""
        log = self.log
        log.columns = (
            *cases.on_offer,
            *cases.number_names,
            *filter(None, [cases.weight_name]),
        )
        log.columns += tuple(x for x in dataset.crossed if x not in log.columns)
        notes = [note for note in log.notes if note.kind is not NoteKind.CROSSING]
        if not given.variables:
            first = max(questions, key=lambda question: question.is_grid)
            varied = [x for x, own in zip(cases.variables, cases.labels, strict=True) if own[1:]]
            chosen = {x.name for x in self.columns if given.columns.get(x.position) == "variable"}
            varied.sort(key=lambda name: name not in chosen)
            wanted = dataset.crossing(self._crossing(first, varied, given.ways or 2))
            with suppress(InputError):  # as where none of those asked has a group
                dataset = wanted if min(wanted.table.shape) > 1 else dataset
            log.settle(variables=dataset.crossed, ways=len(dataset.crossed))
        try:
            dataset.table  # noqa: B018
        except InputError as error:
            raise ReadError(str(error)) from None
        log.notes[:] = [*notes, *describe_crossing(cases, dataset.crossed)]
        return dataset

    def _offer_crossing(self, questions: list[Question], cases: Cases) -> None:
        first = max(questions, key=lambda question: question.is_grid)
        if wanted := self._crossing(first, cases.variables, 2):
            text = f"The table does not count the ticks of {first.name}."
            self.log.note_on_crossing(text, f"Cross {' by '.join(wanted)}", variables=wanted)


def _as_one(pages: list[Question]) -> Question:
    """A taster may tick looks, smell and taste in turn. Sour can be on two pages."""
    options = [option for page in pages for option in page.options]
    if len({option.label for option in options}) < len(options):
        options = [replace(x, place=(x.column.name,)) for x in options]
    return Question(f"{options[0].column.name} to {options[-1].column.name}", "", tuple(options))


def refuse_a_slip(block: Block, column: Column) -> None:
    """A column of 0 and 1 with one or two other cells."""
    is_other = ~np.isin(block.numbers.either(column.codes), (0, 1)) & (column.codes != 0)
    if 0 < is_other.mean() < _RARE_SLIPS:
        cell = int(block.lines[np.argmax(is_other)]), column.position
        raise ReadError(
            f"{column.name} holds {quoted(block.grid.text(*cell))} at {place(*cell)}, where a tick "
            "is 1 or 0. Correct the cell.",
            cell,
        )


def _answers(block: Block, column: Column) -> Answers | None:
    """None for a column of too many values to be worth spelling out."""
    if column.levels > MOST_OPTIONS:
        sample = column.codes[column.codes != 0][:_SAMPLE_LINES]
        if not find_splitter(block.grid.spell(np.unique(sample))):
            return None
    levels = levels_of(column.codes)
    values = dict(zip(levels.tolist(), block.grid.spell(levels), strict=True))
    return Answers(column.name, column.question, column.position, values, column.codes)
