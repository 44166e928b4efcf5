"""The facts and warnings of a three-way analysis."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ca_core.errors import name_some
from ca_core.three_way.model import ThreeWayResult
from ca_core.three_way.partition import TERM_MODES, TERMS
from ca_core.types import Labels
from ca_study.findings import diagnostics, wording
from ca_study.findings.association import NoAssociation
from ca_study.findings.base import Fact, Findings
from ca_study.fit import Fit
from ca_study.messages import Note, Offer, Statement
from ca_study.names import mention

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
    """`largest_terms` holds the two largest terms of the partition, with their shares."""

    variables: Labels
    symmetric: bool
    inertia: float
    tau: float
    gray_williams_tau: float
    p_value: float | None
    largest_terms: tuple[tuple[str, float], ...]

    def statement(self) -> Statement:
        first, second, third = map(mention, self.variables)
        if self.symmetric:
            text = f"The three variables depart from independence by χ²/n = {self.inertia:.3g}"
        else:
            avoided = wording.number(100 * self.gray_williams_tau)
            text = (
                f"Knowing {second} and {third} avoids {avoided}% of the errors in guessing "
                f"{first}. Marcotorchino's τ is {wording.number(self.tau)}"
            )
        if self.p_value is not None:
            text += f", {wording.verdict(self.p_value)} ({wording.p_value(self.p_value)})"
        terms = ", then ".join(f"{name} ({share:.1%})" for name, share in self.largest_terms)
        heading = "Association" if self.symmetric else "Prediction"
        return Statement(heading, f"{text}. Its largest term is {terms}.", "partition")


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


def find_dependence(fit: Fit[ThreeWayResult]) -> Findings:
    result, summary, notes = fit.result, _summary(fit), tuple(_notes(fit))
    if not result.inertia:
        return Findings(
            summary, (NoAssociation("every combination occurs as its totals say"),), notes
        )
    names, shares = term_names(result), result.partition.shares
    dependence = Dependence(
        result.variables,
        result.symmetric,
        result.inertia,
        result.tau,
        result.gray_williams_tau,
        summary.get("p_value"),
        tuple((names[k], float(shares[k])) for k in np.argsort(-shares, kind="stable")[:2]),
    )
    model = ModelFit(result.ranks, result.fit, fitted_part(result), result.starts, result.converged)
    return Findings(summary, (dependence, model), notes)


def _summary(fit: Fit[ThreeWayResult]) -> dict[str, Any]:
    result, partition = fit.result, fit.result.partition
    summary: dict[str, Any] = {"n": result.n, "inertia": result.inertia}
    if not result.symmetric:
        summary |= {"tau": result.tau, "gray_williams_tau": result.gray_williams_tau}
    if not fit.prepared.not_counts:
        summary |= {"statistic": partition.total_statistic, "df": partition.total_df}
        summary["p_value"] = partition.total_p_value
    summary |= {"ranks": list(result.ranks), "fit": result.fit, "converged": result.converged}
    return summary | {"iterations": result.iterations, "starts": result.starts}


def _notes(fit: Fit[ThreeWayResult]) -> list[Note]:
    result, notes = fit.result, diagnostics.withheld_notes(fit)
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
    if not fit.prepared.not_counts:
        expected = result.n * np.einsum("i,j,k->ijk", *result.masses)
        notes += diagnostics.small_counts_note(float((expected < 5).mean()), float(expected.min()))
    if not result.converged:
        notes.append(Note(f"The model did not converge in {result.iterations:,} iterations."))
    if min(result.ranks) and result.ranks != result.requested_ranks:
        text = f"Some components came out empty, so the ranks are {spelt(result.ranks)}."
        notes.append(Note(text))
    if empty := int((result.pair_masses == 0).sum()):
        _, second, third = map(mention, result.variables)
        notes.append(Note(f"Combinations of {second} and {third} that have no cases: {empty:,}."))
    return notes
