"""What the findings step gives: typed facts, notes, and tables that are built when asked for."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Concatenate, Literal, NamedTuple, ParamSpec, TypeVar

from ca_io.notes import Note
from ca_io.writer.result_table import ResultTable
from ca_study.messages import Statement

P = ParamSpec("P")


# "pending" while a background job runs the test.
Outcome = Literal["real", "chance", "untested", "pending"]


class Gist(NamedTuple):
    """A main finding in short. Titles and text start in lower case, so that words can precede them.

    `titles` run from the most telling to one that fits whatever the user's names are. `pattern` is
    what chance would have to give. `p_value` is that of anything that is singled out, and
    `singled_out` has words for that, such as "this pair".
    """

    titles: tuple[str, ...]
    text: str
    pattern: str = "a link this strong"
    p_value: float = 0.0
    singled_out: str = ""
    parts: str = ""  # in its place, words for several things of which each has passed a test


class MainTest(NamedTuple):
    """A method's one test of the whole table, for the short reading and for a report."""

    outcome: Outcome
    p_value: float | None = None
    figures: str = ""  # as a journal prints them
    untestable: str | None = None  # why there is no test, as a clause
    remark: str = ""  # a sentence on what it assumes, where that may well be wrong
    rival: str = "Chance alone"  # the explanation that the test failed to rule out
    caution: str = ""  # a sentence on why it could find little


class Fact(ABC):
    """Numbers that a test can check. Its statement only words them."""

    @abstractmethod
    def statement(self) -> Statement | None:
        """None for a fact that only maps and tables show."""

    def gist(self) -> Gist | None:
        """For a fact that can open the reading."""
        return None

    def direction(self) -> Statement | None:
        """For a fact that says what runs across or up a map: one short sentence."""
        return None

    def main_test(self) -> MainTest | None:
        return None


class Description(Fact):
    """A fact about this table or this map alone. One that reaches beyond them is a `Claim`."""


F = TypeVar("F", bound=Fact)


@dataclass(frozen=True)
class Advice(Description):
    """How to read a map, which holds whatever the numbers are."""

    text: str
    about_lines: str = ""  # dropped where hiding and filters leave no line between points

    def statement(self) -> Statement:
        return Statement("How to read it", f"{self.text} {self.about_lines}".rstrip())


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
