"""What may be said of a square table's flows, each by its own test."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ca_core.chance.loglinear import LogLinearFit
from ca_core.types import Array
from ca_io.errors import counted
from ca_study.findings import wording
from ca_study.findings.base import Gist, Outcome
from ca_study.findings.claims import SupportedClaim
from ca_study.names import pair_label

_IMBALANCE = "an imbalance this large"


class Flow(NamedTuple):
    """`start` and `end` are mentions. With a `total`, the amounts are given as shares of it."""

    labels: tuple[str, str]
    start: str
    end: str
    there: float
    back: float
    total: float | None

    @property
    def amounts(self) -> tuple[str, str]:
        if not self.total:
            return wording.distinct_numbers(self.there, self.back, 4)
        there, back = wording.distinct_percents(self.there / self.total, self.back / self.total, 3)
        return f"{there} of the total", back

    @property
    def in_brief(self) -> str:
        return "from {} to {} ({}, against {} back)".format(self.start, self.end, *self.amounts)

    def __str__(self) -> str:
        there, back = self.amounts
        return f"the flow from {self.start} to {self.end} is {there}, and the flow back is {back}"


class NetFlow(NamedTuple):
    """`category` is a mention. With a `total`, the amount is given as a share of it."""

    label: str
    category: str
    gain: float
    total: float | None

    def __str__(self) -> str:
        size = abs(self.gain)
        amount = wording.number(size, 4)
        if self.total:
            amount = f"{wording.number(100 * size / self.total, 2)}% of the total"
        verb, way = ("gains", "in than out") if self.gain > 0 else ("loses", "out than in")
        return f"{self.category} {verb} ({amount} more {way})"


@dataclass(frozen=True)
class OneWayFlow(SupportedClaim):
    """Whether as many go each way between every two categories.

    `leading` passed its own test or, where there is no test at all, is the least even pair.
    `overall` is a sentence that describes the whole table, for the short reading.
    """

    heading = "One-way flow"
    table = "counts"

    leading: Flow | None
    leading_p: float = 0.0
    overall: str = ""

    def finding(self) -> str:
        text = "The flows are not the same both ways"
        return f"{text}: most clearly, {self.leading}." if self.leading else f"{text}."

    def description(self) -> str:
        if self.leading:
            return f"the least even exchange is {self.leading.in_brief}"
        return "the flows are not the same both ways"

    def denial(self) -> str:
        return "No one-way flow stands out from chance, so any lean may be only noise."

    @property
    def subject(self) -> str:
        return "asymmetry of the flows"

    def short_finding(self) -> Gist:
        uneven = "the flows are not the same both ways"
        if not (flow := self.leading):
            text = f"{uneven}, but the tests single out no pair. {self.overall}"
            return Gist((uneven,), text.strip(), _IMBALANCE)
        title = f"more go from {flow.start} to {flow.end} than the other way"
        return Gist((title, uneven), f"{flow}. {self.overall}".strip(), _IMBALANCE, self.leading_p)

    def short_description(self) -> Gist:
        return self.short_finding() if self.leading else Gist((), f"{self.description()}.")

    def short_denial(self) -> Gist:
        text = f"any difference between a flow and the flow back could be chance. {self.overall}"
        return Gist(("no one-way flow stands out from chance",), text.strip(), _IMBALANCE)


@dataclass(frozen=True)
class UnevenPairs(SupportedClaim):
    """The clearest of the `uneven` pairs. The headline has the first, if it `is_headlined`."""

    heading = "Uneven pairs"
    table = "uneven_pairs"
    procedure = (
        "Each flow was tested against the reverse flow, with p-values adjusted by Holm's method."
    )

    flows: tuple[Flow, ...]
    uneven: int
    looked_at: int
    is_headlined: bool
    flows_differ: bool  # as a whole
    passing: Array = field(compare=False)  # marks both cells of every uneven pair

    @property
    def named(self) -> tuple[str, ...]:
        return tuple(pair_label(*flow.labels) for flow in self.flows)

    def _count(self, how_many: str) -> str:
        pairs = counted(self.looked_at, "pair")
        return f"Allowing for the {pairs} looked at, {how_many} uneven by more than sampling error"

    def finding(self) -> str:
        listed = [flow.in_brief for flow in self.flows[self.is_headlined :]]
        if not listed:
            return ""
        count = self._count(f"{self.uneven:,} {'is' if self.uneven == 1 else 'are'}")
        return (
            f"{count}. {'Next clearest' if self.is_headlined else 'Clearest'}: {'; '.join(listed)}."
        )

    def denial(self) -> str | None:
        return f"{self._count('no single one is')}." if self.flows_differ else None


@dataclass(frozen=True)
class NetGains(SupportedClaim):
    """The clearest winner and loser, of those that pass, and all gains' share of the imbalance."""

    heading = "Net flows"
    table = "net_flows"
    procedure = "Each category's net flow was tested, with p-values adjusted by Holm's method."

    flows: tuple[NetFlow, ...]
    share: float

    @property
    def named(self) -> tuple[str, ...]:
        return tuple(flow.label for flow in self.flows)

    @property
    def _listed(self) -> str:
        return ", and ".join(map(str, self.flows))

    def finding(self) -> str:
        return (
            f"Most clearly, {self._listed}. Overall gains and losses make {self.share:.0%} of the "
            "imbalance in this table, and the maps leave them out."
        )

    def description(self) -> str | None:
        return f"at the extremes, {self._listed}" if self.flows else None


@dataclass(frozen=True)
class QuasiSymmetry(SupportedClaim):
    """Whether any one-way flow is left once each category has an overall pull of its own."""

    heading = "Beyond gains and losses"
    table = "summary"
    procedure = "The fit of the log-linear model of quasi-symmetry was also tested."

    model: LogLinearFit
    overall: Outcome  # of the test of symmetry

    @property
    def _figures(self) -> str:
        model, p = self.model, wording.p_value(self.tested.p_value or 0.0)
        name = "χ²" if model.is_sparse else "G²"
        return f"(test of quasi-symmetry: {name} = {model.statistic:,.1f} on {model.df:,} df, {p})"

    def finding(self) -> str:
        text = (
            "Some exchanges lean one way by more than the categories' overall gains and losses "
            f"explain {self._figures}."
        )
        if self.overall == "chance":
            text += " This test looks at the lean alone, so it can disagree with the main one."
        return text

    def denial(self) -> str:
        return (
            "The categories' overall gains and losses could explain any one-way flow "
            f"{self._figures}."
        ) + " So the map of the lean may show only noise." * (self.overall == "real")


@dataclass(frozen=True)
class StrongestLean(SupportedClaim):
    heading = "Strongest lean"
    table = "skew"

    flow: Flow | None

    @property
    def named(self) -> tuple[str, ...]:
        return (pair_label(*self.flow.labels),) if self.flow else ()

    def finding(self) -> str:
        assert self.flow
        there, back = self.flow.amounts
        return (
            "Once every overall gain is taken out, the exchange leans most clearly from "
            f"{self.flow.start} to {self.flow.end}. With those gains, the table has {there} that "
            f"way and {back} back."
        )

    def description(self) -> str | None:
        return self.flow and (
            f"the exchange leans most from {self.flow.start} to {self.flow.end} once every overall "
            "gain is taken out"
        )
