"""What a canonical CA finds: the shares that its predictors explain, against chance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ca_core.errors import name_some
from ca_core.inference.constraints import (
    PERMUTATIONS,
    TermTests,
    Tested,
    overall_test,
    seconds_for,
    term_tests,
)
from ca_core.two_way.canonical import CanonicalResult, Term
from ca_core.types import Labels, Progress
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Fact, Findings
from ca_study.findings.claims import LEVEL
from ca_study.findings.wording import number, p_value
from ca_study.fit import DenseFit
from ca_study.messages import Statement
from ca_study.methods.canonical.tables import canonical_tables, term_tables
from ca_study.names import mention

_HIGH_INFLATION = 10
_MOST_NAMED = 6
_MOST_SECONDS = 120


class Chosen(NamedTuple):
    """The names of a model's predictors."""

    constraints: Labels
    conditions: Labels

    @classmethod
    def of(cls, constraints: Sequence[Term], conditions: Sequence[Term]) -> "Chosen":
        return cls(tuple(x.name for x in constraints), tuple(x.name for x in conditions))

    def without(self, name: str) -> Offer:
        lists = {key: [x for x in names if x != name] for key, names in self._asdict().items()}
        return Offer(f"Do without {name}", lists)


def _named(terms: Sequence[Term]) -> str:
    return name_some([mention(term.name) for term in terms], _MOST_NAMED)


def adjusted_share(result: CanonicalResult, test: Tested) -> float:
    """The constrained share net of chance: 0 on average where the constraints explain nothing."""
    available = result.constrained + result.residual
    net = (result.constrained - test.chance) / (available - test.chance)
    return net * available / result.inertia


@dataclass(frozen=True)
class Explained(Fact):
    """`test` is None while it is still being run."""

    result: CanonicalResult
    test: Tested | None

    def statement(self) -> Statement:
        result, test = self.result, self.test
        names, row = _named(result.constraints), mention(result.points.table.variables[0])
        if not result.constrained_axes:
            text = f"No difference between one {row} and another goes with {names}."
            return Statement("What explains it", text, "inertia")
        verb = "accounts" if len(result.constraints) == 1 else "account"
        start = f"Allowing for {_named(result.conditions)}, " if result.conditions else ""
        text = (
            f"{start}{names} {verb} for {result.constrained / result.inertia:.1%} of the "
            f"differences between one {row} and another"
        )
        if test is None:
            text += ". The test against chance is still running."
        elif test.p_value > LEVEL:
            text += f", which could be chance: that alone gives {test.chance / result.inertia:.1%}."
        else:
            text += f", where chance alone gives {test.chance / result.inertia:.1%}."
        return Statement("What explains it", text, "inertia")


@dataclass(frozen=True)
class PermutationEvidence(Fact):
    result: CanonicalResult
    test: Tested

    def statement(self) -> Statement:
        result, test = self.result, self.test
        row = mention(result.points.table.variables[0])
        figures = f"{p_value(test.p_value, PERMUTATIONS)}, {PERMUTATIONS} shuffles"
        if np.isfinite(result.pseudo_f):
            size = f"{result.df:,} and {result.residual_df:,} df"
            figures = f"pseudo-F = {number(result.pseudo_f)} on {size}, {figures}"
        if test.p_value > LEVEL:
            text = f"Shuffled values often do as well ({figures}), so the map may show only noise."
        else:
            text = (
                f"That is more than chance would give ({figures}). Net of chance it is "
                f"{adjusted_share(result, test):.1%}."
            )
        if result.conditions:
            share = result.conditioned / result.inertia
            text += f" {share:.1%} went to {_named(result.conditions)} first."
        text += f" The test takes each {row} to be independent of the others, and shows no cause."
        return Statement("Evidence", text, "summary")


@dataclass(frozen=True)
class TermEvidence(Fact):
    """What each constraint adds to all the others."""

    result: CanonicalResult
    tests: TermTests

    @property
    def adding(self) -> list[str]:
        pairs = zip(self.result.constraints, self.tests.adjusted, strict=True)
        return [term.name for term, p in pairs if p <= LEVEL]

    def statement(self) -> Statement:
        result, adding = self.result, self.adding
        shares = {
            term.name: test.inertia / result.inertia
            for term, test in zip(result.constraints, self.tests.last, strict=True)
        }
        listed = [
            f"{mention(name)} ({shares[name]:.1%})"
            for name in sorted(adding, key=lambda name: -shares[name])
        ]
        lines = []
        if listed:
            lines.append(f"Beyond the others, and beyond chance: {name_some(listed, _MOST_NAMED)}.")
        if rest := [term for term in result.constraints if term.name not in adding]:
            lines.append(
                f"Not shown to add to the others: {_named(rest)}. One that overlaps with another "
                "may still matter."
            )
        return Statement("Each predictor", "\n".join(lines), "terms")


def find_canonical(fit: DenseFit[CanonicalResult], scheduler: Scheduler) -> Findings:
    result = fit.result
    summary = {
        "n": fit.table.n,
        "inertia": result.inertia,
        **({"conditioned_inertia": result.conditioned} if result.conditions else {}),
        "constrained_inertia": result.constrained,
        "residual_inertia": result.residual,
    }
    notes = tuple(_predictor_notes(result))
    findings = Findings(summary, notes=notes, tables=canonical_tables(result))
    if not fit.axes:
        return findings + Findings(facts=(Explained(result, None),))
    label = "Shuffling the predictors"
    test = scheduler.cached_or_deferred(_overall, fit, label=label, seconds=seconds_for(result, 1))
    figures = {"share": result.constrained / result.inertia, "df": result.df}
    figures["residual_df"] = result.residual_df
    if np.isfinite(result.pseudo_f):
        figures["pseudo_f"] = result.pseudo_f
    findings += Findings(figures, (Explained(result, test),))
    if test is None:
        return findings
    figures = {
        "p_value": test.p_value,
        "chance_share": test.chance / result.inertia,
        "adjusted_share": adjusted_share(result, test),
    }
    findings += Findings(figures, (PermutationEvidence(result, test),))
    seconds = seconds_for(result, 2 * len(result.constraints) - 1)
    if seconds > _MOST_SECONDS:
        text = "There are too many rows and predictors to test each one. Try fewer predictors."
        return findings + Findings(notes=(Note(text),))
    if not (tests := scheduler.cached_or_deferred(_by_term, fit, label=label, seconds=seconds)):
        return findings
    is_worded = len(result.constraints) > 1 and test.p_value <= LEVEL
    facts = (TermEvidence(result, tests),) if is_worded else ()
    return findings + Findings(facts=facts, tables=term_tables(result, tests))


def _overall(fit: DenseFit[CanonicalResult], *, progress: Progress | None) -> Tested:
    return overall_test(fit.result, progress=progress)


def _by_term(fit: DenseFit[CanonicalResult], *, progress: Progress | None) -> TermTests:
    return term_tests(fit.result, progress=progress)


def _predictor_notes(result: CanonicalResult) -> Iterator[Note]:
    terms = (*result.conditions, *result.constraints)
    for k, (term, df) in enumerate(zip(terms, result.added_df, strict=True)):
        name = mention(term.name)
        drop = (Chosen.of(result.constraints, result.conditions).without(term.name),)
        if not np.ptp(term.values):
            yield Note(f"{name} is the same throughout, so it adds nothing.", drop, Rank.MISLEADING)
        elif df < term.width:
            how = "partly " if df else ""
            text = (
                f"{name} {how}follows from {_named(terms[:k])} (it is collinear), so the data "
                "cannot say which of them matters."
            )
            yield Note(text, () if df else drop, Rank.MISLEADING)
    inflated = [
        f"{mention(term.name)} ({number(inflation)})"
        for term, inflation in zip(result.constraints, result.inflation, strict=True)
        if _HIGH_INFLATION < inflation < np.inf
    ]
    if inflated:
        yield Note(
            "Nearly collinear with other predictors, by variance inflation: "
            f"{name_some(inflated, _MOST_NAMED)}. Their separate effects can hardly be told apart.",
            rank=Rank.MISLEADING,
        )
    if result.df >= result.residual_df:
        yield Note(
            f"The predictors count for {result.df:,} of the {result.df + result.residual_df:,} "
            "degrees of freedom. So many would fit any table well: go by the share net of chance.",
            rank=Rank.MISLEADING,
        )
