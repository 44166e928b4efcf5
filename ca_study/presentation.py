"""The last step: findings and maps under their display names. It changes no number."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from ca_host.budget import checkpoint
from ca_io.letter_case import upper_first
from ca_io.notes import Note, Piece
from ca_io.writer.result_table import ResultTable
from ca_study.findings.base import Fact, LazyTable
from ca_study.findings.claims import Claim
from ca_study.frozen import replace
from ca_study.maps.map import Map, PointSet
from ca_study.maps.view import View
from ca_study.messages import Statement, both_wordings
from ca_study.names import Names
from ca_study.names.answers import says_little
from ca_study.names.titles import capitalised, plain
from ca_study.prepare.scope import within

_MOST_GROUPINGS_BY_MARK = 4
_MOST_QUESTIONS_BY_COLOUR = 12
_NAME_OPENS_SENTENCE = re.compile(r"(?<=\.) (?=“?\x02)")


class ShownView:
    """A view under its display names. Each part is finished when it is first read."""

    def __init__(self, label: str, axes: int, edit: Callable[[], View], names: Names) -> None:
        self.label, self.axes, self._edit, self._names = label, axes, edit, names

    @cached_property
    def _view(self) -> View:
        return self._edit()

    @cached_property
    def maps(self) -> tuple[Map, ...]:
        return tuple(named_map(chart, self._names) for chart in self._view.maps)

    @cached_property
    def unnamed_lead(self) -> tuple[Statement, ...]:
        return _statements(self._view.lead)

    @cached_property
    def unnamed_reading(self) -> tuple[Statement, ...]:
        return _statements(self._view.reading)

    @cached_property
    def lead(self) -> tuple[Statement, ...]:
        return tuple(named_statement(x, self._names) for x in self.unnamed_lead)

    @cached_property
    def reading(self) -> tuple[Statement, ...]:
        return tuple(named_statement(x, self._names) for x in self.unnamed_reading)

    @cached_property
    def directions(self) -> tuple[Statement, ...]:
        return _short(filter(None, (x.direction() for x in self._view.reading)), self._names)


NO_VIEW = ShownView("", 0, lambda: View("", (), 0), Names({}))


class Tables(Mapping[str, ResultTable]):
    """Result tables by name. Each is built when it is first read."""

    def __init__(self, listed: Mapping[str, LazyTable], names: Names) -> None:
        self._listed = listed
        self._names = names
        self._built: dict[str, ResultTable] = {}

    def __getitem__(self, key: str) -> ResultTable:
        if key not in self._built:
            checkpoint()
            self._built[key] = named_table(self._listed[key].build(), self._names)
        return self._built[key]

    def __contains__(self, key: object) -> bool:
        return key in self._listed

    def __iter__(self) -> Iterator[str]:
        return iter(self._listed)

    def __len__(self) -> int:
        return len(self._listed)

    def title(self, key: str) -> str:
        return self._names.fill(self._listed[key].title)

    def is_larger(self, key: str, cells: int, analysed_cells: int) -> bool:
        size = analysed_cells if self.is_cell_by_cell(key) else self._listed[key].cells
        return size > cells

    def is_case_by_case(self, key: str) -> bool:
        return self._listed[key].case_by_case

    def is_cell_by_cell(self, key: str) -> bool:
        return self._listed[key].cell_by_cell


@dataclass(frozen=True, eq=False)
class Presentation:
    names: Names
    title: str  # the finding on one line, or the method's question while there is none
    in_short: tuple[Statement, ...]  # the finding, and how sure it is
    facts: Sequence[Fact]  # true whichever view is shown
    scope: str  # which part of the data the main finding is of, if not of them all
    notes: tuple[Note, ...]
    views: Mapping[str, ShownView]
    tables: Tables
    claims: tuple[Claim, ...]  # made or not, of every view

    @cached_property
    def unnamed_headline(self) -> tuple[Statement, ...]:
        statements = _statements(self.facts)
        if not (self.scope and statements):
            return statements
        text = within(self.scope, statements[0].text)
        main = statements[0]._replace(text=upper_first(text), prose=None)
        return (main, *statements[1:])

    @cached_property
    def headline(self) -> tuple[Statement, ...]:
        return tuple(named_statement(x, self.names) for x in self.unnamed_headline)


def present(
    title: str,
    in_short: Iterable[Statement],
    facts: Sequence[Fact],
    notes: Iterable[Note],
    views: Mapping[str, View],
    tables: Mapping[str, LazyTable],
    *,
    edited: Callable[[str], View],
    names: Names,
    scope: str = "",
) -> Presentation:
    """`edited` gives the view of a key with the user's edits, which change no claim."""
    shown = {k: ShownView(x.label, x.axes, partial(edited, k), names) for k, x in views.items()}
    named_notes = tuple(_named_note(x, names) for x in sorted(notes, key=lambda note: note.rank))
    of_views = [fact for view in views.values() for fact in (*view.lead, *view.reading)]
    claims = tuple(fact for fact in (*facts, *of_views) if isinstance(fact, Claim))
    short, listed = _short(in_short, names), Tables(tables, names)
    return Presentation(names, title, short, facts, scope, named_notes, shown, listed, claims)


def named_map(chart: Map, names: Names) -> Map:
    sets = tuple(replace(points, names=names) for points in chart.sets)
    return replace(
        chart,
        title=names.fill(names.with_questions_quoted(chart.title)),
        how_to_read=plain(names.light_pieces(chart.how_to_read)),
        sets=_with_unclear_marked(sets),
    )


def _with_unclear_marked(sets: tuple[PointSet, ...]) -> tuple[PointSet, ...]:
    """Marks the questions that share an answer with another, or have only numbers, yes or no.

    Where colours cannot tell the questions apart, it marks all that their answers do not spell.
    """
    answers = [points for points in sets if points.naming == "answers"]
    unclear = _with_unclear_labels(answers)
    is_many = len({points.variable for points in answers}) > _MOST_QUESTIONS_BY_COLOUR
    if is_many or any(points.heading for points in answers):
        unclear |= {points.variable for points in answers if not points.names_its_question}
    centroids = [points for points in sets if points.are_centroids]
    if len(centroids) > _MOST_GROUPINGS_BY_MARK:
        unclear |= {points.variable for points in centroids}
    unclear |= _with_unclear_labels(centroids)
    return tuple(replace(x, needs_question=True) if x.variable in unclear else x for x in sets)


def _with_unclear_labels(sets: list[PointSet]) -> set[str]:
    """The variables with a label that another of these sets has too, or that says little."""
    uses = Counter(label for points in sets for label in points.display_labels)
    return {
        points.variable
        for points in sets
        if any(uses[x] > 1 or says_little(x) for x in points.display_labels)
    }


def _statements(facts: Iterable[Fact]) -> tuple[Statement, ...]:
    return tuple(filter(None, [fact.statement() for fact in facts]))


def named_statement(statement: Statement, names: Names) -> Statement:
    """As the page says it."""
    return _worded(statement, names, names.pieces(both_wordings(statement.text)[0]))


def still_statement(statement: Statement, names: Names) -> Statement:
    """Its pieces leave out what only the page lets one do."""
    still = names.pieces(both_wordings(statement.text)[1])
    return named_statement(statement, names)._replace(pieces=still)


def in_prose(statement: Statement, names: Names) -> str:
    """As a paper says it."""
    text = (statement.prose and statement.prose()) or statement.text
    sentences = _NAME_OPENS_SENTENCE.split(both_wordings(text)[1].replace("\n", " ").strip())
    return " ".join(plain(capitalised(names.pieces(x))) for x in sentences)


def _worded(statement: Statement, names: Names, pieces: tuple[Piece, ...]) -> Statement:
    heading = names.fill(statement.heading)
    return Statement(heading, plain(pieces), statement.table, pieces, statement.part)


def _short(statements: Iterable[Statement], names: Names) -> tuple[Statement, ...]:
    return tuple(_worded(x, names, capitalised(names.light_pieces(x.text))) for x in statements)


def _named_note(note: Note, names: Names) -> Note:
    offers = tuple(offer._replace(label=names.fill(offer.label)) for offer in note.offers)
    pieces = names.pieces(note.text)
    return note._replace(text=plain(pieces), offers=offers, pieces=pieces)


def named_table(table: ResultTable, names: Names) -> ResultTable:
    data = table.data
    for k, shown in enumerate(table.formats if data.dtype == object else ()):
        if shown.kind == "text":
            data = data.copy() if data is table.data else data
            filled = {text: names.fill(text) for text in set(data[:, k])}
            data[:, k] = [filled[text] for text in data[:, k]]
    index = names.of_points(table.points, table.index)
    index = [names.fill(x) if isinstance(x, str) else x for x in index]
    return replace(
        table,
        title=names.fill(table.title),
        caption=names.fill(table.caption),
        index_name=names.fill(table.index_name),
        index=index,
        columns=[*map(names.fill, names.of_points(table.column_points, table.columns))],
        data=data,
        sections={line: names.fill(text) for line, text in table.sections.items()},
        spans=[*map(names.fill, table.spans)],
        printed_headings=[*map(names.fill, table.printed_headings)],
        printed_index=[*map(names.fill, table.printed_index)],
    )
