"""Respondents or other cases, with their answers as integer codes."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from ca_core.data.annotations import Annotation
from ca_core.data.design import SurveyDesign
from ca_core.data.sparse import AnyTable, SparseTable, suits_sparse
from ca_core.data.table import Table, require_dense_size, require_distinct
from ca_core.data.texts import Texts
from ca_core.data.ticks import Box, TickQuestion, with_grids_spelt_out
from ca_core.errors import InputError, name_some
from ca_core.types import Array, Frozen, Labels

BLANK = -1
# Crossing tick-all questions with each other takes a pass over the cases for each pair of boxes.
_MOST_PAIRS_OF_BOXES = 20_000


@dataclass(frozen=True, eq=False)
class Cases(Frozen):
    """One answer of every case to every variable.

    Attributes
    ----------
    variables : tuple of str
    labels : tuple of tuple of str
        Each variable's categories.
    codes : integer array of shape (variables, cases)
        Positions in `labels`, or `BLANK`.
    weights : array of shape (cases,), optional
        What each case adds to its cell. NaN makes that cell missing.
    lines : integer array of shape (cases,), optional
        Each case's line in its file, counted from 1, for messages.
    numbers : tuple of Annotation
        The numeric variables, such as an age: one float a case, NaN for a blank. None of them is
        among `variables`.
    ordered : tuple of str
        The variables whose categories run in a meaningful order.
    identifiers : tuple of str
        The file's columns that were not kept, as nearly every case has its own value.
    ticks : tuple of TickQuestion
        The tick-all questions and grids that some of `variables` make up.
    weight_name : str
        The column that `weights` came from, where that is known.
    ids : mapping of str to int8 array of shape (cases, bytes)
        By column, the exact texts that could identify the cases, in UTF-8 padded with zeros. No
        link or study file holds them.
    id_name : str
        The one of `ids` that the reader took as the id, if any.
    design : SurveyDesign, optional
        The clusters and strata that the settings name. A test that ignores clusters is invalid.
    texts : tuple of Texts
        The answers to the open questions, one text a case. One with short answers that repeat
        may be among `variables` too.
    """

    variables: Labels
    labels: tuple[Labels, ...]
    codes: Array
    weights: Array | None = None
    lines: Array | None = None
    numbers: tuple[Annotation, ...] = ()
    ordered: Labels = ()
    identifiers: Labels = ()
    ticks: tuple[TickQuestion, ...] = ()
    weight_name: str = ""
    ids: Mapping[str, Array] = field(default_factory=dict)
    id_name: str = ""
    design: SurveyDesign | None = None
    texts: tuple[Texts, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        shape, count = self.codes.shape, len(self.variables)
        if len(shape) != 2 or shape[0] != count or len(self.labels) != count:
            raise InputError("Each variable needs one list of categories and one line of codes.")
        if self.codes.dtype.kind != "i":
            raise InputError("The codes of cases must be signed whole numbers.")
        asked = [name for x in self.ticks for name in dict.fromkeys([x.name, *x.ways])]
        require_distinct("the variables", [*self.variables, *self.number_names, *asked])
        known = set(self.variables)
        for question in self.ticks:
            scored = {score.variable for score in question.scores} - {*self.number_names}
            if lacking := sorted({*question.variables} - known | scored):
                raise InputError(f"The cases lack {name_some(lacking)} of {question.name}.")
        for variable, labels, codes in zip(self.variables, self.labels, self.codes, strict=True):
            require_distinct(variable, labels)
            if codes.min(initial=BLANK) < BLANK or codes.max(initial=BLANK) >= len(labels):
                raise InputError(f"Some codes of {variable} name none of its categories.")
        if any(x is not None and x.shape != shape[1:] for x in (self.weights, self.lines)):
            raise InputError(f"Weights and lines need one entry for each of {shape[1]:,} cases.")
        if any((x.shape[:-1], x.itemsize) != (shape[1:], 1) for x in self.ids.values()):
            raise InputError("The ids need one line of bytes for each case.")
        for column in self.numbers:
            if not column.is_numeric or np.shape(column.values) != shape[1:]:
                raise InputError(f"{column.name} needs one number for each case.")
        if misfit := next((x for x in self.texts if len(x) != shape[1]), None):
            raise InputError(f"{misfit.name} needs one text for each case.")

    def __len__(self) -> int:
        return self.codes.shape[1]

    @property
    def number_names(self) -> Labels:
        return tuple(column.name for column in self.numbers)

    @property
    def text_names(self) -> Labels:
        return tuple(column.name for column in self.texts)

    def answers_to(self, question: str) -> Texts | None:
        """An open question's texts, or those of one whose answers were read as categories."""
        if question in self.text_names:
            return self.texts[self.text_names.index(question)]
        if question not in self.variables:
            return None
        position = self.position(question)
        labels = (*self.labels[position], "")  # a blank takes the last
        return Texts.of(map(labels.__getitem__, self.codes[position].tolist()), question)

    def number(self, name: str) -> Array:
        """One numeric variable's values."""
        if name not in self.number_names:
            raise InputError(f"The cases have no numeric variable {name}.")
        return np.asarray(self.numbers[self.number_names.index(name)].values)

    @property
    def ways(self) -> dict[str, Labels]:
        """The categories of all that can be crossed: the variables and the tick-all questions."""
        ways = dict(zip(self.variables, self.labels, strict=True))
        return ways | {way: x for question in self.ticks for way, x in question.labels.items()}

    @property
    def on_offer(self) -> Labels:
        """The names to choose from: a tick-all question stands in the place of its boxes."""
        return with_grids_spelt_out(self.questions, self.ticks)

    @property
    def questions(self) -> Labels:
        """The variables, with each tick-all question or grid as one."""
        names: dict[str, Labels] = {}
        for question in self.ticks:
            names |= {x: (*names.get(x, ()), question.name) for x in question.variables}
        return tuple(dict.fromkeys(x for name in self.variables for x in names.get(name, (name,))))

    @property
    def tasting(self) -> TickQuestion | None:
        return next((x for x in self.ticks if x.is_tasting), None)

    def ticks_among(self, names: Sequence[str]) -> tuple[TickQuestion, ...]:
        return tuple(x for x in self.ticks if {x.name, *x.ways} & {*names})

    def position(self, variable: str) -> int:
        if self.ticks_among([variable]):
            raise InputError(f"{variable} takes several ticks a case. Name one of its options.")
        if variable not in self.variables:
            raise InputError(
                f"The cases have no variable {variable}; they have {name_some(self.on_offer, 12)}."
            )
        return self.variables.index(variable)

    def complete(self, variables: Sequence[str]) -> Array:
        """Marks the cases that have no blank in these variables, and were asked these questions."""
        plain = [self.position(name) for name in variables if not self.ticks_among([name])]
        complete = (self.codes[plain] != BLANK).all(axis=0)
        for question in self.ticks_among(variables):
            complete &= self.codes[list(map(self.position, question.variables))].max(axis=0) >= 0
        return complete

    def ticked(self, box: Box) -> Array:
        """Marks the cases that ticked this box."""
        position = self.position(box.variable)
        if box.tick not in self.labels[position]:
            return np.zeros(len(self), bool)
        return self.codes[position] == self.labels[position].index(box.tick)

    def entries(self, names: Sequence[str]) -> Iterator[tuple[Array, Array]]:
        """For each box of a crossing: the cases that it counts, and their flat cells in `ways`."""
        questions, ways, complete = self.ticks_among(names), self.ways, self.complete(names)
        if math.prod(len(question.boxes) for question in questions) > _MOST_PAIRS_OF_BOXES:
            both = name_some([question.name for question in questions])
            raise InputError(f"{both} have too many options to be crossed with each other.")
        sizes = [len(ways[name]) for name in names]
        steps = {name: math.prod(sizes[k + 1 :]) for k, name in enumerate(names)}
        cells = np.zeros(len(self), np.int64)
        for name in {*names} & {*self.variables}:
            cells += self.codes[self.position(name)] * np.int64(steps[name])
        for boxes in product(*(question.boxes for question in questions)):
            counted, offset = complete, 0
            for question, box in zip(questions, boxes, strict=True):
                counted = counted & self.ticked(box)
                for way, label in zip(question.ways, box.place, strict=True):
                    offset += steps.get(way, 0) * ways[way].index(label)
            who = np.flatnonzero(counted)
            yield who, cells[who] + offset

    def select(self, kept: Array) -> "Cases":
        """Only the marked cases."""
        if kept.all():
            return self
        weights, lines = (None if x is None else x[kept] for x in (self.weights, self.lines))
        ids = {name: x[kept] for name, x in self.ids.items()}
        numbers = tuple(Annotation(name, self.number(name)[kept]) for name in self.number_names)
        codes = self.codes.compress(kept, axis=1)
        design = self.design and self.design.select(kept)
        return replace(
            self,
            codes=codes,
            weights=weights,
            lines=lines,
            numbers=numbers,
            ids=ids,
            design=design,
            texts=tuple(x.select(kept) for x in self.texts),
        )

    def within(self, table: AnyTable) -> "Cases":
        """Without the cases that chose a category which this crossing of them no longer has."""
        kept = np.ones(len(self), bool)
        for variable, labels in zip(table.variables, table.labels, strict=True):
            kept &= ~self.chose(variable, {*self.labels[self.position(variable)]} - {*labels})
        return self.select(kept)

    def chose(self, variable: str, answers: Collection[str]) -> Array:
        """Marks the cases that gave one of these answers."""
        position = self.position(variable)
        is_among = np.array([*(label in answers for label in self.labels[position]), False])
        return is_among[self.codes[position]]  # a blank takes the last entry

    def cross(self, variables: Sequence[str], *, percentages: bool = False) -> AnyTable:
        """Tabulate two or three variables, over the cases that answered all of them.

        A category that none of those cases chose is not in the table. Of a tick-all question,
        each tick is counted.
        """
        variables = with_grids_spelt_out(variables, self.ticks)
        if not 2 <= len(set(variables)) == len(variables) <= 3:
            raise InputError("Name two or three different variables to cross.")
        complete = self.complete(variables)
        if not complete.any():
            raise InputError(
                f"Every case has a blank in {name_some(variables)}. Choose other variables."
            )
        if self.ticks_among(variables):
            return self._cross_ticks(variables, percentages)
        labels, places = [], []
        for position in map(self.position, variables):
            codes = self.codes[position][complete]
            chosen = np.bincount(codes) > 0
            labels.append([self.labels[position][k] for k in np.flatnonzero(chosen)])
            places.append((np.cumsum(chosen) - 1)[codes])
        sizes = [len(way) for way in labels]
        weights = None if self.weights is None else self.weights[complete]
        if suits_sparse(sizes, len(places[0])):
            amounts = np.ones(len(places[0])) if weights is None else weights
            table = SparseTable.from_cells(tuple(variables), labels, places, amounts)
            return table.marked(percentages=percentages)
        require_dense_size(sizes, variables)
        counts = np.bincount(np.ravel_multi_index(places, sizes), weights, math.prod(sizes))
        return Table(counts.reshape(sizes), labels, variables, percentages=percentages)

    def _cross_ticks(self, names: Labels, percentages: bool) -> Table:
        labels = list(map(self.ways.__getitem__, names))
        sizes = list(map(len, labels))
        require_dense_size(sizes, names)
        counts, chosen = np.zeros(math.prod(sizes)), np.zeros(math.prod(sizes), bool)
        for who, cells in self.entries(names):
            np.add.at(counts, cells, 1.0 if self.weights is None else self.weights[who])
            chosen[cells] = True
        if not chosen.any():
            raise InputError(f"None who answered {name_some(names)} ticked anything.")
        kept = [np.unique(way) for way in np.nonzero(chosen.reshape(sizes))]
        labels = [tuple(way[k] for k in places) for way, places in zip(labels, kept, strict=True)]
        return Table(counts.reshape(sizes)[np.ix_(*kept)], labels, names, percentages=percentages)


def code_type(labels: Sequence[Labels]) -> np.dtype:
    """The smallest integer type that holds the codes of all these variables."""
    return np.min_scalar_type(-max([1, *map(len, labels)]))
