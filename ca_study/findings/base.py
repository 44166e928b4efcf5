"""What the findings step gives: typed facts, notes, and tables that are built when asked for."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar

from ca_io.notes import Note
from ca_io.writer.result_table import ResultTable
from ca_study.messages import Statement

P = ParamSpec("P")


class Fact(ABC):
    """Numbers that a test can check. Its statement only words them."""

    @abstractmethod
    def statement(self) -> Statement | None:
        """None for a fact that only maps and tables show."""


class Description(Fact):
    """A fact about this table or this map alone. One that reaches beyond them is a `Claim`."""


F = TypeVar("F", bound=Fact)


@dataclass(frozen=True)
class Advice(Description):
    """How to read a map, which holds whatever the numbers are."""

    text: str

    def statement(self) -> Statement:
        return Statement("How to read it", self.text)


class LazyTable(NamedTuple):
    """A table that can be listed by its title before it is built."""

    title: str
    build: Callable[[], ResultTable]
    cell_by_cell: bool = False  # as large as the table that was analysed
    cells: int = 0  # its size, where that is large for another reason
    case_by_case: bool = False  # with a line for each respondent


def lazy(
    make: Callable[Concatenate[str, P], ResultTable], title: str, *given: P.args, **named: P.kwargs
) -> LazyTable:
    """`make(title, …)`, put off until the table is asked for."""
    return LazyTable(title, lambda: make(title, *given, **named))


@dataclass(frozen=True, eq=False)
class Findings:
    """All that holds whichever map is shown. Parts are put together with `+`."""

    summary: Mapping[str, Any] = field(default_factory=dict)
    facts: tuple[Fact, ...] = ()
    notes: tuple[Note, ...] = ()
    tables: Mapping[str, LazyTable] = field(default_factory=dict)

    def __add__(self, other: "Findings") -> "Findings":
        return Findings(
            {**self.summary, **other.summary},
            self.facts + other.facts,
            self.notes + other.notes,
            {**self.tables, **other.tables},
        )

    def fact(self, kind: type[F]) -> F | None:
        return next((fact for fact in self.facts if isinstance(fact, kind)), None)
