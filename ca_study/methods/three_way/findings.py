"""The facts and warnings of a three-way analysis."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ca_core import Table
from ca_core.errors import name_some
from ca_core.inference.sample import sample_of
from ca_core.progress import part_of
from ca_core.three_way.model import ThreeWayResult, frequency_share
from ca_core.three_way.partition import TERM_MODES, TERMS, dependence
from ca_core.three_way.rank_choice import split_counts, split_groups, suggest_ranks
from ca_core.three_way.ranks import Ranks
from ca_core.types import Labels, Progress
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import diagnostics
from ca_study.findings.association import NoAssociation, no_link, strength
from ca_study.findings.base import Description, Findings, Gist
from ca_study.findings.cell_search import widest_gap
from ca_study.findings.cells import Telling, telling
from ca_study.findings.claims import LEVEL, Claim, MapClaim, Support
from ca_study.findings.prediction import Prediction
from ca_study.findings.verdict import Evidence, find_evidence, weigh_evidence
from ca_study.fit import DenseFit
from ca_study.messages import Statement
from ca_study.methods.three_way.terms import (
    Interaction,
    LinkedPairs,
    Pair,
    TermEvidence,
    linked_pairs,
    own_effects,
    weigh_terms,
)
from ca_study.names import mention, mention_set

# Above this share of an nsca3 map, how common the pairs are hides what they predict.
_NOTABLE_FREQUENCY = 0.1


def spelt(ranks: tuple[int, ...]) -> str:
    return ", ".join(map(str, ranks))


def term_names(result: ThreeWayResult) -> list[str]:
    return [" × ".join(mention(result.variables[k]) for k in modes) for modes in TERM_MODES]


def removed_names(result: ThreeWayResult) -> list[str]:
    return [x for x, term in zip(term_names(result), TERMS, strict=True) if term in result.removed]


def fitted_part(result: ThreeWayResult) -> str:
    """What the model's shares are shares of."""
    if result.subtracted:
        return "what is left of the model"
    return "the dependence that is left" if result.removed else "the dependence"


def mixes_in_frequency(result: ThreeWayResult) -> bool:
    """Whether related predictors keep the maps from showing how the response is predicted."""
    return not result.symmetric and frequency_share(result) > _NOTABLE_FREQUENCY


@dataclass(frozen=True)
class OverallDependence(MapClaim):
    """Whether three variables are all independent.

    `leading` is a pair that passed its own test or, where there is no test at all, the largest.
    """

    heading, table = "Association", "partition"

    variables: Labels
    evidence: Evidence
    leading: Pair | None
    example: str  # a sentence on one cell of this table, or nothing

    @property
    def support(self) -> Support:
        return self.evidence.support

    @property
    def _among(self) -> str:
        return f"among {name_some([mention_set(name) for name in self.variables])}"

    def finding(self) -> str:
        above_all = f", above all {self.leading.between}" if self.leading else ""
        return f"There is a {strength(self.evidence.w or 0)} link {self._among}{above_all}."

    def description(self) -> str:
        return f"the map describes the links {self._among}"

    def denial(self) -> str:
        return f"No link {self._among} stands out from chance, so the map may show only noise."

    @property
    def subject(self) -> str:
        return f"association {self._among}"

    def short_finding(self) -> Gist:
        link = f"there is a {strength(self.evidence.w or 0)} link"
        titles = (f"{link} {self._among}", f"{link} among the three variables")
        text = f"{titles[0]}. {self.example}".strip()
        if not (pair := self.leading):
            return Gist(titles, text)
        title = f"the strongest link is {pair.between}"
        return Gist((title, *titles), text, p_value=max(pair.p_summed, pair.p_within))

    def short_description(self) -> Gist:
        titles = (f"the strongest link is {self.leading.between}",) if self.leading else ()
        return Gist(
            titles, self.example.removeprefix("In this table, ") or f"{self.description()}."
        )

    def short_denial(self) -> Gist:
        return no_link(self._among)


@dataclass(frozen=True)
class SuggestedRanks(Description):
    """`ranks` is None where nothing stands above noise."""

    ranks: Ranks | None

    def statement(self) -> None:
        return None


@dataclass(frozen=True)
class ModelFit(Description):
    result: ThreeWayResult
    suggested: SuggestedRanks | None

    def statement(self) -> Statement:
        result = self.result
        outcome = "converged" if result.converged else "did not converge"
        text = f"Ranks {spelt(result.ranks)} fit {result.fit:.1%} of {fitted_part(result)}"
        if result.subtracted:
            fit = f"{result.fit:.1%}" if result.fit > 0 else "none"
            text = (
                f"Less those terms, the model of ranks {spelt(result.requested_ranks)} fits {fit} "
                "of the dependence that is left"
            )
        text += f": the best of {result.starts} tries, which {outcome}."
        if self.suggested and not self.suggested.ranks:
            text += " No ranks are suggested, as no model stands above noise."
        elif self.suggested and (ranks := self.suggested.ranks) and ranks != result.requested_ranks:
            text += f" The suggested ranks are {spelt(ranks)}."
        if not min(result.ranks):
            text = "Nothing is left to map once those terms are removed."
        return Statement("The model", text, "summary")


def find_dependence(fit: DenseFit[ThreeWayResult], scheduler: Scheduler) -> Findings:
    result, evidence = fit.result, weigh_evidence(fit, scheduler, whatever_the_fit=True)
    terms, tested = weigh_terms(fit, evidence, scheduler), find_evidence(evidence, fit)
    findings = Findings(_summary(fit), (terms,), tuple(_notes(fit)))
    suggested = _suggestion(fit, evidence, scheduler)
    if suggested:
        ranks = suggested.ranks and list(suggested.ranks)
        findings += Findings({"suggested_ranks": ranks}, (suggested,))
    if not result.inertia:
        none = NoAssociation("every combination occurs as its totals say")
        return findings + Findings(tested.summary, (none,))
    main: Claim
    parts: Claim
    if result.symmetric:
        parts = linked_pairs(result, terms)
        pair = _leading_pair(result, parts, evidence)
        if evidence.untestable:
            pair = parts.pairs[0]
        example = _example(fit, pair.variables) if pair else ""
        main = OverallDependence(result.variables, evidence, pair, example)
    else:
        response, *predictors = result.variables
        parts = own_effects(result, terms)
        tau, cell = result.gray_williams_tau, None
        if helping := [x for x in parts.predictors if x.name in parts.named]:
            text = _example(fit, (helping[0].name, response))
            cell = Gist((), text, p_value=max(x.p_value for x in helping)) if text else None
        slight = parts.adding_little(tau)
        main = Prediction(
            response, tuple(predictors), tau, True, evidence, cell, parts.named, slight
        )
    # Where the whole table shows nothing, its parts are not looked into.
    details = () if evidence.outcome == "chance" else (parts, Interaction(result.variables, terms))
    model = ModelFit(result, suggested)
    return findings + Findings(facts=(main,)) + tested + Findings(facts=(*details, model))


def _example(fit: DenseFit[ThreeWayResult], variables: Labels) -> str:
    """A sentence on one cell of two variables' table, summed over the third."""
    ways = [fit.table.variables.index(name) for name in variables]
    counts = np.einsum(fit.table.counts, [0, 1, 2], ways)
    table = Table(counts, [fit.table.labels[way] for way in ways], variables)
    told_as: Telling = "share" if telling(fit.prepared) == "share" else "ratio"
    return widest_gap(table, fit.prepared.one_case, told_as)


def _leading_pair(result: ThreeWayResult, pairs: LinkedPairs, evidence: Evidence) -> Pair | None:
    """The pair with the largest term, net of chance, if it is linked also within the third."""
    if not (evidence.test and pairs.linked):
        return None
    # Noise fills a term in proportion to its df, so the three-way term would often come first.
    shares, df = result.partition.shares, result.partition.df
    largest = np.argmax(shares - df / df.sum() * evidence.test.chance_share)
    variables = tuple(result.variables[mode] for mode in TERM_MODES[largest])
    return next((x for x in pairs.linked if x.variables == variables and x.p_within <= LEVEL), None)


def _suggestion(
    fit: DenseFit[ThreeWayResult], evidence: Evidence, scheduler: Scheduler
) -> SuggestedRanks | None:
    """None while a job works on it."""
    if evidence.outcome == "chance":
        return SuggestedRanks(None)
    ranks = scheduler.cached_or_deferred(
        _suggest,
        replace(fit, digest=fit.prepared.digest),
        label="Trying ranks on held-out cases",
        seconds=0,
        removed=removed_before_fitting(fit.result),
    )
    return None if ranks is None else SuggestedRanks(ranks or None)


def removed_before_fitting(result: ThreeWayResult) -> Labels:
    return () if result.subtracted else result.removed


def _suggest(
    fit: DenseFit[ThreeWayResult], *, removed: Labels, progress: Progress | None
) -> Ranks | tuple[()]:
    """Empty for no suggestion, as the scheduler takes None for work that is pending."""
    sample, splits = sample_of(fit.result, fit.prepared.sampling), None
    if sample.kind == "cases":
        splits = split_groups(sample.groups, sample.cells.shape)
    elif sample.kind != "none":
        splits = split_counts(sample.counts)
    parts = dependence(fit.table, symmetric=fit.result.symmetric)
    return suggest_ranks(parts, removed, splits, part_of(progress)) or ()


def _summary(fit: DenseFit[ThreeWayResult]) -> dict[str, Any]:
    result, partition = fit.result, fit.result.partition
    summary: dict[str, Any] = {"n": result.n, "inertia": result.inertia}
    if not result.symmetric:
        summary |= {"tau": result.tau, "gray_williams_tau": result.gray_williams_tau}
    if fit.prepared.sampling.kind == "counts":
        summary |= {"statistic": partition.total_statistic, "df": partition.total_df}
    summary |= {"ranks": list(result.ranks), "fit": result.fit, "converged": result.converged}
    return summary | {"iterations": result.iterations, "starts": result.starts}


def frequency_notes(result: ThreeWayResult, findings: Findings, offer: Offer) -> tuple[Note, ...]:
    """For the model's maps, where related predictors can make them mislead."""
    terms = findings.fact(TermEvidence)
    tests = terms.tests if terms else None
    may_be_related = tests is None or tests.summed[TERMS.index("JK")] <= LEVEL
    if not (may_be_related and mixes_in_frequency(result)):
        return ()
    response, second, third = map(mention_set, result.variables)
    text = (
        "These maps also show the link between the two predictors, which predicts nothing: "
        f"some pairs of {second} and {third} are relatively common, and some rare. So they "
        f"can suggest an effect on {response} that is not there."
    )
    return (Note(text, (offer,), Rank.MISLEADING),)


def _notes(fit: DenseFit[ThreeWayResult]) -> list[Note]:
    result = fit.result
    notes: list[Note] = []
    if names := removed_names(result):
        text = f"Removed before fitting: {name_some(names)}. The fit is a share of what is left."
        if result.subtracted:
            text = f"Subtracted from the model of the whole table: {name_some(names)}."
        notes.append(Note(text, (Offer("Put back", {"remove": []}),)))
    if fit.prepared.sampling.kind == "counts":
        expected = result.n * np.einsum("i,j,k->ijk", *result.masses)
        notes += diagnostics.small_counts_note(float((expected < 5).mean()), float(expected.min()))
    if not result.converged:
        text = f"The model did not converge in {result.iterations:,} iterations."
        notes.append(Note(text, rank=Rank.MISLEADING))
    if min(result.ranks) and not result.subtracted and result.ranks != result.requested_ranks:
        text = f"Some components came out empty, so the ranks are {spelt(result.ranks)}."
        notes.append(Note(text, rank=Rank.DETAIL))
    if empty := int((result.pair_masses == 0).sum()):
        _, second, third = map(mention, result.variables)
        text = f"Combinations of {second} and {third} that have no cases: {empty:,}."
        notes.append(Note(text, rank=Rank.DETAIL))
    return notes
