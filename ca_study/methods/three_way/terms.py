"""What the tests of a three-way table's terms allow to be said."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ca_core.chance.tails import holm
from ca_core.errors import name_some
from ca_core.inference.sample import sample_of
from ca_core.inference.within_levels import THIRD_WAYS, TermTests, term_tests
from ca_core.three_way.model import ThreeWayResult
from ca_core.three_way.partition import TERM_MODES
from ca_core.types import Labels, Progress
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import wording
from ca_study.findings.base import Description
from ca_study.findings.claims import LEVEL, PENDING, UNTESTED, Claim, Support
from ca_study.findings.verdict import Evidence
from ca_study.fit import DenseFit
from ca_study.names import mention_set

# A predictor adds little if its own gain is below this part of what both give.
_LITTLE = 0.05


@dataclass(frozen=True, eq=False)
class TermEvidence(Description):
    """`tests` is None where there are none, or none yet."""

    tests: TermTests | None
    is_pending: bool = False

    def statement(self) -> None:
        return None

    def support(self, adjusted: list[float]) -> Support:
        if self.tests is None:
            return PENDING if self.is_pending else UNTESTED
        return Support.of_any(adjusted)

    def within(self, terms: int) -> list[float]:
        """Of the first so many terms within the third variable, adjusted for their number."""
        if self.tests is None:
            return [np.nan] * terms
        return holm(np.array([x.p_value for x in self.tests.within[:terms]])).tolist()

    def idle_modes(self, *, symmetric: bool) -> set[int]:
        """The variables with no link of their own that passes; for `nsca3`, with the response."""
        if self.tests is None:
            return set()
        p_values = self.within(3 if symmetric else 2)
        linked = [TERM_MODES[k] for k, p in enumerate(p_values) if p <= LEVEL]
        return {0, 1, 2}.difference(*linked)


def weigh_terms(
    fit: DenseFit[ThreeWayResult], evidence: Evidence, scheduler: Scheduler
) -> TermEvidence:
    if evidence.untestable:
        return TermEvidence(None)
    subject = replace(fit, digest=fit.prepared.digest)
    tests = scheduler.cached_or_deferred(_test, subject, label="Testing each term", seconds=0)
    return TermEvidence(tests, is_pending=tests is None)


def _test(fit: DenseFit[ThreeWayResult], *, progress: Progress | None) -> TermTests:
    sample = sample_of(fit.result, fit.prepared.sampling)
    tests = term_tests(sample, progress)
    if sample.kind == "counts":  # these are the verdicts of the two-way methods
        return tests._replace(summed=tuple(fit.result.partition.p_values[:3]))
    return tests


class Predictor(NamedTuple):
    """`gain` is the further share of errors that it avoids, and `p_value` tests it, by Holm."""

    name: str
    other: str
    gain: float
    p_value: float
    seems_to_help: bool  # taken alone, while it is related to the other


@dataclass(frozen=True, eq=False)
class OwnEffects(Claim):
    """Which predictors tell something of the response once the other is known."""

    heading, table = "Each predictor", "partition"
    procedure = (
        "Each predictor was tested conditionally on the other, with p-values adjusted by Holm's "
        "method."
    )

    predictors: tuple[Predictor, ...]
    evidence: TermEvidence

    @property
    def support(self) -> Support:
        return self.evidence.support([x.p_value for x in self.predictors])

    @property
    def named(self) -> tuple[str, ...]:
        return tuple(x.name for x in self.predictors if x.p_value <= LEVEL)

    def adding_little(self, tau: float) -> tuple[str, float] | None:
        """The one predictor that adds little to the other in this table, and what it adds."""
        slight = [(x.name, x.gain) for x in self.predictors if x.gain < _LITTLE * tau]
        return slight[0] if len(slight) == 1 else None

    def finding(self) -> str:
        sentences = []
        for predictor in self.predictors:
            name, other = mention_set(predictor.name), mention_set(predictor.other)
            text = f"Once {other} is known, {name} "
            if predictor.name in self.named:
                gain = wording.number(100 * predictor.gain, 2)
                text += f"still helps: in this table it avoids a further {gain}% of the errors."
            elif predictor.seems_to_help:
                text += f"is not shown to help. What it seems to tell may come from {other}."
            else:
                text += "is not shown to help."
            sentences.append(text)
        return " ".join(sentences)

    def description(self) -> str:
        first, second = (
            f"{mention_set(x.name)} avoids a further {wording.number(100 * x.gain, 2)}%"
            for x in self.predictors
        )
        return f"once the other is known, {first} of the errors and {second}"

    def denial(self) -> str:
        return "Neither predictor is shown to help once the other is known."


def own_effects(result: ThreeWayResult, evidence: TermEvidence) -> OwnEffects:
    alone, tests, p_values = result.partition.taus[:2], evidence.tests, evidence.within(2)
    predictors = [
        Predictor(
            result.variables[1 + k],
            result.variables[2 - k],
            max(round(result.gray_williams_tau - alone[1 - k], 12), 0),
            p_values[k],
            tests is not None and max(tests.summed[k], tests.summed[2]) <= LEVEL,
        )
        for k in (0, 1)
    ]
    predictors.sort(key=lambda x: (x.p_value > LEVEL, -x.gain))
    return OwnEffects(tuple(predictors), evidence)


class Pair(NamedTuple):
    """`share` is of χ²/n. Its p-values are adjusted for the three pairs."""

    variables: Labels
    third: str
    share: float
    p_summed: float
    p_within: float

    @property
    def between(self) -> str:
        return f"between {' and '.join(map(mention_set, self.variables))}"


@dataclass(frozen=True, eq=False)
class LinkedPairs(Claim):
    """Which two of three variables are linked. `pairs` come largest first."""

    heading, table = "Where it lies", "partition"
    procedure = (
        "Each pair of variables was tested, both marginally and conditionally on the third, with "
        "p-values adjusted by Holm's method."
    )

    pairs: tuple[Pair, ...]
    evidence: TermEvidence

    @property
    def support(self) -> Support:
        return self.evidence.support([x.p_summed for x in self.pairs])

    @property
    def linked(self) -> list[Pair]:
        return [x for x in self.pairs if x.p_summed <= LEVEL]

    @property
    def named(self) -> tuple[str, ...]:
        return tuple(" × ".join(x.variables) for x in self.linked)

    def finding(self) -> str:
        first, *more = self.linked
        links = [f"{first.between} ({first.share:.1%} of the dependence in this table)"]
        links += [f"{x.between} ({x.share:.1%})" for x in more]
        text = f"There {'are links' if more else 'is a link'} {name_some(links)}."
        for pair in self.linked:
            if pair.p_within > LEVEL:
                text += (
                    f" The link {pair.between} no longer stands out from chance once "
                    f"{mention_set(pair.third)} is known."
                )
        return text

    def description(self) -> str:
        first, *more = self.pairs
        shares = [f"{first.share:.1%} of the dependence lies {first.between}"]
        return name_some([*shares, *(f"{x.share:.1%} {x.between}" for x in more)])

    def denial(self) -> str:
        return "No two of them, taken alone, have a link that stands out from chance."


def linked_pairs(result: ThreeWayResult, evidence: TermEvidence) -> LinkedPairs:
    summed = holm(np.array(evidence.tests.summed)) if evidence.tests else np.full(3, np.nan)
    pairs = [
        Pair(
            tuple(result.variables[mode] for mode in TERM_MODES[k]),
            result.variables[third],
            result.partition.shares[k],
            summed[k],
            within,
        )
        for k, (third, within) in enumerate(zip(THIRD_WAYS, evidence.within(3), strict=True))
    ]
    return LinkedPairs(tuple(sorted(pairs, key=lambda x: -x.share)), evidence)


@dataclass(frozen=True, eq=False)
class Interaction(Claim):
    """The link between two variables is not the same within every level of the third."""

    heading, table = "All three together", "partition"
    procedure = (
        "The three-way interaction was tested against the log-linear model with all two-way terms."
    )

    variables: Labels
    evidence: TermEvidence

    @property
    def support(self) -> Support:
        tests = self.evidence.tests
        if tests is None or np.isnan(tests.interaction.p_value):
            return UNTESTED
        return Support(tests.interaction.p_value)

    def finding(self) -> str:
        first, second, third = map(mention_set, self.variables)
        return f"How {first} goes with {second} depends on {third}."
