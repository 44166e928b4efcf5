"""The facts and warnings of a three-way analysis."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ca_core.errors import name_some
from ca_core.three_way.model import ThreeWayResult
from ca_core.three_way.partition import TERM_MODES, TERMS
from ca_core.types import Labels
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import diagnostics, wording
from ca_study.findings.association import NoAssociation, strength
from ca_study.findings.base import Fact, Findings
from ca_study.findings.prediction import Prediction
from ca_study.findings.verdict import Outcome, find_evidence, weigh_evidence
from ca_study.fit import Fit
from ca_study.messages import Note, Offer, Rank, Statement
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
class Dependence(Fact):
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
                "that is not tested against chance."
            )
        return Statement("Association", text, "partition")


@dataclass(frozen=True)
class LargestTerms(Fact):
    """The two largest terms of the partition, with their shares."""

    of_what: str
    terms: tuple[tuple[str, float], ...]

    def statement(self) -> Statement:
        terms = ", then ".join(f"{name} ({share:.1%})" for name, share in self.terms)
        return Statement(
            "Where it lies", f"The largest term of {self.of_what} is {terms}.", "partition"
        )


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


def find_dependence(fit: Fit[ThreeWayResult], scheduler: Scheduler) -> Findings:
    result, evidence = fit.result, weigh_evidence(fit, scheduler, whatever_the_fit=True)
    findings, tested = (
        Findings(_summary(fit), notes=tuple(_notes(fit))),
        find_evidence(evidence, fit),
    )
    if not result.inertia:
        none = NoAssociation("every combination occurs as its totals say")
        return findings + Findings(tested.summary, (none,))
    names, shares = term_names(result), result.partition.shares
    terms = tuple((names[k], float(shares[k])) for k in np.argsort(-shares, kind="stable")[:2])
    main: Fact
    if result.symmetric:
        main = Dependence(result.variables, evidence.outcome, evidence.w, terms[0][0])
        whole = "χ²/n"
    else:
        response, *predictors = result.variables
        tau = result.gray_williams_tau
        main = Prediction(response, tuple(predictors), tau, True, evidence.outcome)
        whole = f"Marcotorchino's τ ({wording.number(result.tau)})"
    model = ModelFit(result.ranks, result.fit, fitted_part(result), result.starts, result.converged)
    details = Findings(facts=(LargestTerms(whole, terms), model))
    return findings + Findings(facts=(main,)) + tested + details


def _summary(fit: Fit[ThreeWayResult]) -> dict[str, Any]:
    result, partition = fit.result, fit.result.partition
    summary: dict[str, Any] = {"n": result.n, "inertia": result.inertia}
    if not result.symmetric:
        summary |= {"tau": result.tau, "gray_williams_tau": result.gray_williams_tau}
    if fit.prepared.sampling.kind == "counts":
        summary |= {"statistic": partition.total_statistic, "df": partition.total_df}
    summary |= {"ranks": list(result.ranks), "fit": result.fit, "converged": result.converged}
    return summary | {"iterations": result.iterations, "starts": result.starts}


def _notes(fit: Fit[ThreeWayResult]) -> list[Note]:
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
