"""The facts and warnings of a three-way analysis."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ca_core.errors import name_some
from ca_core.three_way.model import ThreeWayResult
from ca_core.three_way.partition import TERM_MODES, TERMS
from ca_core.types import Labels
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import diagnostics, wording
from ca_study.findings.association import NoAssociation, strength
from ca_study.findings.base import Fact, Findings
from ca_study.findings.claims import Outcome, not_tested
from ca_study.findings.prediction import Prediction
from ca_study.findings.verdict import Evidence, find_evidence, weigh_evidence
from ca_study.fit import DenseFit
from ca_study.messages import Statement
from ca_study.names import mention, mention_set

# Above this share of τ, the link between the predictors is pointed out.
_NOTABLE_SHARE = 0.2


def spelt(ranks: tuple[int, ...]) -> str:
    return ", ".join(map(str, ranks))


def term_names(result: ThreeWayResult) -> list[str]:
    return [" × ".join(mention(result.variables[k]) for k in modes) for modes in TERM_MODES]


def fitted_part(result: ThreeWayResult) -> str:
    """What the model's shares are shares of."""
    return "the dependence that is left" if result.removed else "the dependence"


@dataclass(frozen=True)
class OverallDependence(Fact):
    """Whether three variables are all independent. `w` is Cohen's, net of chance."""

    variables: Labels
    outcome: Outcome
    w: float | None
    largest_term: str

    def statement(self) -> Statement:
        among = f"among {name_some([mention_set(name) for name in self.variables])}"
        if self.outcome == "chance":
            text = f"No link {among} stands out from chance, so the map may show only noise."
        elif self.outcome == "real" and self.w is not None:
            text = f"There is a {strength(self.w)} link {among}, above all in {self.largest_term}."
        else:
            text = (
                f"In this table the link {among} lies above all in {self.largest_term}, though "
                f"that is {not_tested(self.outcome)}."
            )
        return Statement("Association", text, "partition")


class TermShare(NamedTuple):
    """`chance` is the part of `share` that chance alone would give, where that is known."""

    name: str
    share: float
    chance: float | None

    def __str__(self) -> str:
        chance = "" if self.chance is None else f", against {self.chance:.1%} by chance alone"
        return f"{self.name} ({self.share:.1%}{chance})"


@dataclass(frozen=True)
class LargestTerms(Fact):
    """The one or two largest terms of the partition; net of chance, where that is known."""

    of_what: str
    terms: tuple[TermShare, ...]
    mixed_remainder: bool  # whether the three-way term is named, and related predictors swell it

    def statement(self) -> Statement:
        largest = "The largest" if self.terms[0].chance is None else "Net of chance, the largest"
        text = f"{largest} term of {self.of_what} is {', then '.join(map(str, self.terms))}."
        if self.mixed_remainder:
            text += " Part of the three-way term is only the link between the predictors."
        return Statement("Where it lies", text, "partition")


@dataclass(frozen=True)
class ModelFit(Fact):
    ranks: tuple[int, ...]
    fit: float
    of_what: str
    starts: int
    converged: bool

    def statement(self) -> Statement:
        outcome = "converged" if self.converged else "did not converge"
        text = (
            f"Ranks {spelt(self.ranks)} fit {self.fit:.1%} of {self.of_what}: the best of "
            f"{self.starts} seeded starts, which {outcome}."
        )
        if not min(self.ranks):
            text = "Nothing is left to map once those terms are removed."
        return Statement("The model", text, "summary")


def find_dependence(fit: DenseFit[ThreeWayResult], scheduler: Scheduler) -> Findings:
    result, evidence = fit.result, weigh_evidence(fit, scheduler, whatever_the_fit=True)
    findings, tested = (
        Findings(_summary(fit), notes=tuple(_notes(fit))),
        find_evidence(evidence, fit),
    )
    if not result.inertia:
        none = NoAssociation("every combination occurs as its totals say")
        return findings + Findings(tested.summary, (none,))
    terms = _largest_terms(result, evidence)
    main: Fact
    if result.symmetric:
        main = OverallDependence(
            result.variables, evidence.outcome, evidence.w, terms.terms[0].name
        )
    else:
        response, *predictors = result.variables
        tau = result.gray_williams_tau
        main = Prediction(response, tuple(predictors), tau, True, evidence)
    model = ModelFit(result.ranks, result.fit, fitted_part(result), result.starts, result.converged)
    # Naming the largest of four chance terms would make it look real.
    details = (model,) if evidence.outcome == "chance" else (terms, model)
    return findings + Findings(facts=(main,)) + tested + Findings(facts=details)


def _largest_terms(result: ThreeWayResult, evidence: Evidence) -> LargestTerms:
    """Noise fills a term in proportion to its df, so the three-way term would often come first."""
    names, shares, df = term_names(result), result.partition.shares, result.partition.df
    test = evidence.test if result.symmetric else None
    chance = df / df.sum() * (test.chance / test.observed if test else 0)
    first, second = np.argsort(chance - shares, kind="stable")[:2].tolist()
    named = [first, second] if shares[second] > chance[second] else [first]
    terms = tuple(TermShare(names[k], shares[k], chance[k] if test else None) for k in named)
    if result.symmetric:
        return LargestTerms("χ²/n", terms, False)
    # The link between the predictors enters the three-way term as far as the response is uneven.
    response = result.masses[0]
    from_predictors = shares[TERMS.index("JK")] * (len(response) * response @ response - 1)
    remainder = TERMS.index("IJK")
    mixed = remainder in named and bool(from_predictors > _NOTABLE_SHARE * shares[remainder])
    return LargestTerms(f"Marcotorchino's τ ({wording.number(result.tau)})", terms, mixed)


def _summary(fit: DenseFit[ThreeWayResult]) -> dict[str, Any]:
    result, partition = fit.result, fit.result.partition
    summary: dict[str, Any] = {"n": result.n, "inertia": result.inertia}
    if not result.symmetric:
        summary |= {"tau": result.tau, "gray_williams_tau": result.gray_williams_tau}
    if fit.prepared.sampling.kind == "counts":
        summary |= {"statistic": partition.total_statistic, "df": partition.total_df}
    summary |= {"ranks": list(result.ranks), "fit": result.fit, "converged": result.converged}
    return summary | {"iterations": result.iterations, "starts": result.starts}


def _notes(fit: DenseFit[ThreeWayResult]) -> list[Note]:
    result = fit.result
    notes: list[Note] = []
    if result.removed:
        names = [
            x for x, term in zip(term_names(result), TERMS, strict=True) if term in result.removed
        ]
        text = f"Removed before fitting: {name_some(names)}. The fit is a share of what is left."
        notes.append(Note(text, (Offer("Put back", {"remove": []}),)))
    between_predictors = result.partition.shares[TERMS.index("JK")]
    if not result.symmetric and "JK" not in result.removed and between_predictors > _NOTABLE_SHARE:
        text = (
            f"{between_predictors:.0%} of Marcotorchino's τ is the link between the two "
            "predictors, which predicts nothing."
        )
        notes.append(Note(text, (Offer("Remove it", {"remove": [*result.removed, "JK"]}),)))
    if fit.prepared.sampling.kind == "counts":
        expected = result.n * np.einsum("i,j,k->ijk", *result.masses)
        notes += diagnostics.small_counts_note(float((expected < 5).mean()), float(expected.min()))
    if not result.converged:
        text = f"The model did not converge in {result.iterations:,} iterations."
        notes.append(Note(text, rank=Rank.MISLEADING))
    if min(result.ranks) and result.ranks != result.requested_ranks:
        text = f"Some components came out empty, so the ranks are {spelt(result.ranks)}."
        notes.append(Note(text, rank=Rank.DETAIL))
    if empty := int((result.pair_masses == 0).sum()):
        _, second, third = map(mention, result.variables)
        text = f"Combinations of {second} and {third} that have no cases: {empty:,}."
        notes.append(Note(text, rank=Rank.DETAIL))
    return notes
