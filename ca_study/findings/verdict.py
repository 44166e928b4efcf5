"""Each method's one test against chance, and the words for it."""

import math
import re
from dataclasses import dataclass, replace

from ca_core.data.subset import Subset
from ca_core.inference import Verdict, verdict
from ca_core.inference.sample import Result
from ca_core.inference.sampling import Kind
from ca_core.types import Progress
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import wording
from ca_study.findings.base import Fact, Findings
from ca_study.findings.claims import PENDING, UNTESTED, Outcome, Support
from ca_study.fit import TableFit
from ca_study.messages import Statement
from ca_study.prepare.sampling import WITHOUT_CASES, WITHOUT_CLUSTERS

_MOSTLY = 2 / 3

_MEASURES = {"inertia": "χ²/n is", "tau": "τ is", "co-occurrence": "The co-occurrence index is"}
# The test is of the whole table, and must not be taken for one of the cell that is headlined.
_SUBJECTS = {
    "independence": "The link as a whole",
    "no prediction": "The gain in prediction",
    "no change": "The difference as a whole",
    "no one-way flow": "The imbalance as a whole",
}
_SUBSET = "With the categories outside the subset pooled into one, the link"
_WORDS = re.compile(r"(word|token|lemma|n-?gram)s?", re.IGNORECASE)
_WORDS_REPEAT = (
    " The test takes each use of a word to be independent. A real text repeats its words, which "
    "makes p too small."
)


@dataclass(frozen=True, eq=False)
class Evidence(Fact):
    """The test behind the main finding. `test` is None while it is pending or withheld."""

    test: Verdict | None
    sampled_as: Kind
    untestable: str | None
    of_subset: bool = False
    of_ticks: bool = False
    of_words: bool = False

    @property
    def support(self) -> Support:
        """Of the main finding, and of nothing that is picked out afterwards."""
        if self.test is None:
            return UNTESTED if self.untestable else PENDING
        return Support(self.test.p_value)

    @property
    def outcome(self) -> Outcome:
        return self.support.outcome

    @property
    def w(self) -> float | None:
        """Cohen's w, net of chance. Cramér's V would call every large table weak."""
        if self.test is None or self.test.measure != "inertia":
            return None
        return math.sqrt(max(self.test.observed - self.test.chance, 0))

    @property
    def is_mostly_chance(self) -> bool:
        """Whether chance alone would give most of the change or lean, whatever the test says.

        Odds are compared, not shares: beside a faint common part, even a little noise is nearly
        all of the pattern.
        """
        if self.test is None:
            return False
        observed, chance = self.test.observed, self.test.chance
        return chance * (1 - observed) > _MOSTLY * observed * (1 - chance)

    def beside_chance(self, causes: str = "chance") -> str:
        """Follows a share, so that it is never quoted without what chance alone would give."""
        if self.test is None:
            return "; how much of that is chance is not known"
        text = f", where {causes} alone would give {self.test.chance:.1%}"
        # Where nothing stands out, the main finding has said this already.
        if self.outcome == "real" and self.is_mostly_chance and self.test.observed:
            text += ", so its map may show only noise"
        return text

    def statement(self) -> Statement | None:
        if self.test is None:
            return None if self.untestable else Statement("Evidence", "The test is still running.")
        test = self.test
        size = "more than chance would" if self.outcome == "real" else "no more than chance could"
        subject = _SUBSET if self.of_subset else _SUBJECTS[test.null]
        text = f"{subject} is {size} give ({self._figures(test)})."
        if test.measure in _MEASURES:
            observed, chance = (wording.effect(x) for x in (test.observed, test.chance))
            text += f" {_MEASURES[test.measure]} {observed}, where chance alone averages {chance}."
        if self.w is not None and self.outcome == "real":
            text += f" Net of that, Cohen's w = {self.w:.2f}."
        if self.of_words and self.outcome == "real":
            text += _WORDS_REPEAT
        return Statement("Evidence", text, "summary")

    def _figures(self, test: Verdict) -> str:
        figures = [wording.p_value(test.p_value, test.samples if test.basis == "simulation" else 0)]
        if test.basis == "Rao–Scott":
            figures.append("by the Rao–Scott test, which allows for how the sample was drawn")
        elif self.of_ticks:
            figures.append("by resampling respondents with all their ticks")
        elif self.sampled_as == "cases":
            figures.append("by resampling the weighted cases")
        elif self.sampled_as == "presence":
            figures.append("against tables of 0 and 1 with the same totals")
        elif self.sampled_as == "effective":
            figures.append("at the effective n that was given")
        elif test.basis != "chi-square":
            figures.append("allowing for small counts")
        elif test.null != "no prediction":  # whose χ² is rescaled, on fractional df
            figures.insert(0, f"χ² = {test.statistic:,.1f} on {test.df:,.0f} df")
        return ", ".join(figures)


def _test(fit: TableFit[Result], *, progress: Progress | None) -> Verdict:
    return verdict(fit.result, sampling=fit.prepared.sampling, progress=progress)


def weigh_evidence(
    fit: TableFit[Result], scheduler: Scheduler, *, whatever_the_fit: bool
) -> Evidence:
    """`whatever_the_fit` says that the test depends on the prepared table alone, so not on β."""
    prepared = fit.prepared
    if prepared.untestable:
        return Evidence(None, "none", prepared.untestable)
    subject = replace(fit, digest=prepared.digest) if whatever_the_fit else fit
    test = scheduler.cached_or_deferred(_test, subject, label="Testing against chance", seconds=0)
    if test and test.basis == "withheld":
        return Evidence(None, "none", test.reason)
    of_subset, of_ticks = isinstance(fit.table, Subset), prepared.dataset.crosses_ticks
    kind = prepared.sampling.kind
    of_words = kind == "counts" and any(map(_WORDS.fullmatch, fit.table.variables))
    return Evidence(test, kind, None, of_subset, of_ticks, of_words)


def find_evidence(evidence: Evidence, fit: TableFit[Result]) -> Findings:
    """The p-value for the summary, or the note that says why there is none."""
    if test := evidence.test:
        summary = {"p_value": test.p_value, "effect": test.observed, "chance_effect": test.chance}
        return Findings(summary, (evidence,))
    if not evidence.untestable:
        return Findings(facts=(evidence,))
    text, offers = f"No tests or confidence regions are given: {evidence.untestable}.", []
    if evidence.untestable in (WITHOUT_CASES, WITHOUT_CLUSTERS):
        text += " Give the effective n to get them."
    elif (
        fit.prepared.dataset.cells != "counts"
        and fit.prepared.table.holds_counts
        and not fit.prepared.constant
    ):
        offers = [Offer("They are counts of cases", {"cells": "counts"})]
    return Findings(facts=(evidence,), notes=(Note(text, tuple(offers), Rank.DETAIL),))
