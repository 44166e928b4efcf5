"""A sentence about the population, which holds the test of the very thing that it names."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, final

from ca_study.findings.base import Fact, Gist, Outcome
from ca_study.messages import Statement

LEVEL = 0.05


class Support(NamedTuple):
    """`p_value` already allows for how many things were looked at. None means no valid test."""

    p_value: float | None = None
    is_pending: bool = False

    @classmethod
    def of_any(cls, adjusted: Iterable[float]) -> "Support":
        """For a claim that names whichever things pass, given their adjusted p-values."""
        return cls(min((float(p) for p in adjusted if p == p), default=1.0))

    def and_also(self, other: "Support") -> "Support":
        """For a claim that must pass both tests. One that fails settles it."""
        known = [x.p_value for x in (self, other) if x.p_value is not None]
        if len(known) == 2 or "chance" in (self.outcome, other.outcome):
            return Support(max(known))
        return UNTESTED if UNTESTED in (self, other) else PENDING

    @property
    def outcome(self) -> Outcome:
        if self.p_value is None:
            return "pending" if self.is_pending else "untested"
        return "real" if self.p_value <= LEVEL else "chance"


UNTESTED, PENDING = Support(), Support(is_pending=True)


def not_tested(outcome: Outcome) -> str:
    return f"not {'yet ' if outcome == 'pending' else ''}tested against chance"


class Claim(Fact):
    """Its support alone decides which of its three wordings is used, in full or in short.

    `benchmarks/calibration/claims` finds every subclass, and counts how often it is made falsely.
    """

    heading: ClassVar[str]
    table: ClassVar[str]  # the key of the result table that bears it out
    # For the methods paragraph, a sentence on its test. The main test has its own there.
    procedure: ClassVar[str] = ""
    needs_main_test: ClassVar[bool] = True  # whether it is looked into only if that passes

    @property
    @abstractmethod
    def support(self) -> Support: ...

    @property
    def named(self) -> tuple[str, ...]:
        """The plain labels that the finding picks out, if it picks any."""
        return ()

    @property
    def outcome(self) -> Outcome:
        return self.support.outcome

    @property
    def is_made(self) -> bool:
        return self.outcome == "real"

    def doubts_axis(self, axis: int) -> bool:
        """Whether its test leaves this axis of the map, counted from 0, as possible noise."""
        return False

    @abstractmethod
    def finding(self) -> str:
        """The sentences for when its test passes."""

    def finding_in_prose(self) -> str:
        """Those for a paper, where they are set out as a list."""
        return ""

    def description(self) -> str | None:
        """A clause that is true of this sample, for when there is no valid test."""
        return None

    def denial(self) -> str | None:
        """The sentences for when its test fails. They must name nothing that was picked."""
        return None

    @property
    def subject(self) -> str:
        """What the method's main test is of, to follow "the". Only its main claim has one."""
        return ""

    def short_finding(self) -> Gist | None:
        return None

    def short_description(self) -> Gist | None:
        return None

    def short_denial(self) -> Gist | None:
        return None

    @final
    def gist(self) -> Gist | None:
        if self.outcome == "real":
            return self.short_finding()
        if self.outcome == "chance":
            return self.short_denial()
        gist = self.short_description()
        return gist and Gist(
            tuple(f"in this table, {x}" for x in gist.titles), f"in this table, {gist.text}"
        )

    @final
    def statement(self) -> Statement | None:
        text: str | None
        if (outcome := self.outcome) == "real":
            text = self.finding()
        elif outcome == "chance":
            text = self.denial()
        elif text := self.description():
            text = f"In this table, {text}, though that is {not_tested(outcome)}."
        prose = self.finding_in_prose if outcome == "real" else None
        return Statement(self.heading, text, self.table, prose=prose) if text else None


@dataclass(frozen=True)
class SupportedClaim(Claim):
    """A claim that is given its support, ready made."""

    tested: Support

    @property
    def support(self) -> Support:
        return self.tested


class MapClaim(Claim):
    """That there is a pattern to map at all."""

    def doubts_axis(self, axis: int) -> bool:
        return self.outcome == "chance"
