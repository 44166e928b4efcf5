"""Each method's one test against chance, and the words for it."""

import math
from dataclasses import dataclass

from ca_core.data.subset import Subset
from ca_core.inference import Verdict, verdict
from ca_core.inference.cells import cell_p_values
from ca_core.inference.sample import Result
from ca_core.inference.sampling import Kind
from ca_core.inference.verdicts import Basis
from ca_core.two_way.ordination import Ordination
from ca_core.types import Array, Progress
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import wording
from ca_study.findings.base import Description, Findings, MainTest, Outcome
from ca_study.findings.claims import LEVEL, PENDING, UNTESTED, Support
from ca_study.findings.clumping import THEY_ARE_CASES, clumping_test, may_clump
from ca_study.fit import TableFit
from ca_study.frozen import replace
from ca_study.messages import Statement
from ca_study.prepare.banner import NO_BASES
from ca_study.prepare.ratings import LIKE_RATINGS
from ca_study.prepare.sampling import DIFFERENT_UNITS, WITHOUT_CASES, WITHOUT_CLUSTERS, respondents

_MOSTLY = 2 / 3
_IF_NO_RATINGS = (
    Offer("They are ratings", {"cells": "amounts"}),
    Offer("They are counts of cases", {"independent_counts": True}),
)
CLUMPING_BOUND = 0.02
# A smaller table is seldom of sites or texts, so a word on clumps would only distract.
_FEWEST_SITES = 7

# The test is of the whole table, and must not be taken for one of the cell that is headlined.
_SUBJECTS = {
    "independence": "The link as a whole",
    "no prediction": "The gain in prediction",
    "no change": "The difference as a whole",
    "no one-way flow": "The imbalance as a whole",
}
_BY_SAMPLING = {
    "cases": "by resampling the weighted cases",
    "presence": "against tables of 0 and 1 with the same totals",
    "effective": "at the effective n that was given",
}
_SUBSET = "With the categories outside the subset pooled into one, the link"
_W_SCALE = "0.1 is weak, 0.3 moderate and 0.5 strong"


@dataclass(frozen=True, eq=False)
class Evidence(Description):
    """The figures of the test behind the main finding.

    `test` is None while it is pending or withheld. `clumping` is a second test that it must pass.
    """

    test: Verdict | None
    sampled_as: Kind
    untestable: str | None
    of_subset: bool = False
    of_ticks: bool = False
    clumping: Support | None = None
    assumes_cases: bool = False  # though the counts may be of anything
    of_bases: bool = False
    is_retained: bool = False  # from before its cases or members were left behind
    retained_cells: Array | None = None

    @property
    def support(self) -> Support:
        """Of the main finding, and of nothing that is picked out afterwards."""
        if self.test is None:
            return UNTESTED if self.untestable else PENDING
        own = Support(self.test.p_value)
        return own if self.clumping is None else own.and_also(self.clumping)

    @property
    def may_be_clumping(self) -> bool:
        """Whether the cells depart from chance, but no more together than clumps would."""
        return self.outcome == "chance" and self.test is not None and self.test.p_value <= LEVEL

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

    def cell_p_values(
        self, fit: TableFit[Ordination], rows: Array, columns: Array, cells: Array, level: float = 1
    ) -> Array | None:
        """For these cells, allowing for all. Values above `level` may be too small."""
        if self.is_retained:
            return None if self.retained_cells is None else self.retained_cells[rows, columns]
        return cell_p_values(fit.result, rows, columns, cells, fit.prepared.sampling, level)

    def of_every_cell(self, fit: TableFit[Ordination]) -> Array | None:
        """The p-values of all cells, if its test gave them."""
        return None

    def second_test(self) -> tuple[str, ...]:
        """For the methods paragraph, where the main test has another part."""
        return ()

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
        if self.outcome == "pending":
            return Statement("Evidence", "The test is still running.")
        if (test := self.test) is None:
            return None
        subject = self._subject(test)
        if self.may_be_clumping:
            text = (
                f"{subject} is more than separate cases would give ({self._figures(test)}), but no "
                f"more than counts that come in clumps could ({self._of_clumping})."
            )
            return Statement("Evidence", text, "summary")
        size = "more than chance would" if self.outcome == "real" else "no more than chance could"
        text = f"{subject} is {size} give ({self._figures(test)})."
        if self.outcome == "real":
            text += self._size(test)
            if self.clumping:
                text += f" It holds even if the counts come in clumps ({self._of_clumping})."
            elif self.assumes_cases:
                text += " The test assumes separate cases, not counts that come in clumps."
        return Statement("Evidence", text, "summary")

    def main_test(self) -> MainTest:
        if (test := self.test) is None:
            return MainTest(self.outcome, untestable=self.untestable)
        figures = [wording.journal_p(test.p_value, test.samples * (test.basis == "simulation"))]
        if how := self._how(test):
            figures.append(how)
        elif test.null != "no prediction":
            figures.insert(0, f"χ²({test.df:.0f}) = {test.statistic:,.1f}")
        if self.w is not None and test.null == "independence" and not self.of_subset:
            figures.append(f"bias-corrected Cohen's w = {self.w:.2f}")
        cited = ", ".join(figures)
        cited += self._of_the_rest
        if self.clumping and self.clumping.p_value:
            cited += f"; allowing for clumped counts, {self._of_clumping.replace('0.', '.')}"
        found = MainTest(self.outcome, self.support.p_value, cited)
        if self.may_be_clumping:
            return found._replace(rival="Counts often come in clumps, and that alone")
        if self.clumping and (self.clumping.p_value or 1) < CLUMPING_BOUND:
            remark = "The link as a whole holds even if counts come in clumps."
            return found._replace(p_value=test.p_value, remark=remark)
        if self.assumes_cases and not self.clumping:
            return found._replace(remark="This assumes that each count is a separate case.")
        return found

    def summary(self) -> dict[str, float]:
        if (test := self.test) is None:
            return {}
        summary = {"p_value": test.p_value, "effect": test.observed, "chance_effect": test.chance}
        if self.clumping and self.clumping.p_value:
            summary["p_beyond_clumping"] = self.clumping.p_value
        return summary

    def _subject(self, test: Verdict) -> str:
        return _SUBSET if self.of_subset else _SUBJECTS[test.null]

    @property
    def _of_the_rest(self) -> str:
        return "; categories outside the subset pooled" * self.of_subset

    @property
    def _of_clumping(self) -> str:
        """The smallest values are only bounds, as the shuffles are few."""
        assert self.clumping and self.clumping.p_value
        p = self.clumping.p_value
        if p < CLUMPING_BOUND:
            return f"p < {CLUMPING_BOUND}"
        # One that just fails must not be printed as if it were on the level.
        return f"p = {p:.3f}" if round(p, 2) <= LEVEL < p else f"p = {p:.2f}"

    def _size(self, test: Verdict) -> str:
        if self.w is not None:
            return f" Its strength, net of chance, is {self.w:.2f} (Cohen's w: {_W_SCALE})."
        if test.measure != "co-occurrence":
            return ""
        observed, chance = (wording.effect(x) for x in (test.observed, test.chance))
        return f" The co-occurrence index is {observed}, where chance alone averages {chance}."

    def _figures(self, test: Verdict) -> str:
        figures = [wording.p_value(test.p_value, test.samples if test.basis == "simulation" else 0)]
        if how := self._how(test):
            figures.append(how)
        elif test.null != "no prediction":  # whose χ² is rescaled, on fractional df
            figures.insert(0, f"χ² = {test.statistic:,.1f} on {test.df:,.0f} df")
        return ", ".join(figures)

    def _how(self, test: Verdict) -> str:
        """Nothing for the plain χ² test."""
        if test.basis == "Rao–Scott":
            return "by the Rao–Scott test, which allows for how the sample was drawn"
        if self.of_bases:
            return "from the percentages and their bases"
        if self.of_ticks:
            return "by resampling respondents with all their ticks"
        small_counts = "allowing for small counts" * (test.basis != "chi-square")
        return _BY_SAMPLING.get(self.sampled_as, small_counts)


def bare_verdict(p_value: float, basis: Basis) -> Verdict:
    """A test of independence that has no statistic and no effect size."""
    nan = math.nan
    return Verdict("independence", p_value, basis, "", nan, nan, nan, 0, "inertia", nan, nan)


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
    # `respondents` can pass over every case, so it is asked last.
    assumes_cases = (
        kind == "counts"
        and max(fit.table.shape) >= _FEWEST_SITES
        and not (prepared.independent_counts or respondents(prepared.dataset))
    )
    return Evidence(
        test,
        kind,
        None,
        of_subset,
        of_ticks,
        assumes_cases=assumes_cases,
        of_bases=prepared.dataset.cells == "percentages",
    )


def with_clumping(evidence: Evidence, fit: TableFit[Result], scheduler: Scheduler) -> Evidence:
    """A link in a two-way table of counts must be more than clumps would give, too."""
    if evidence.outcome != "real" or not may_clump(fit):
        return evidence
    test = clumping_test(fit, scheduler)
    return replace(evidence, clumping=Support(test.p_values[0]) if test else PENDING)


def find_evidence(evidence: Evidence, fit: TableFit[Result]) -> Findings:
    """The p-value for the summary, or the note that says why there is none."""
    if evidence.is_retained:
        text = (
            "The test came with this study, and holds while its table is unchanged. There are no "
            f"confidence regions or other tests: {fit.prepared.untestable}."
        )
        return Findings(evidence.summary(), (evidence,), (Note(text, rank=Rank.DETAIL),))
    if evidence.test:
        return Findings(evidence.summary(), (evidence,), _clumping_notes(evidence, fit))
    if not evidence.untestable:
        return Findings(facts=(evidence,))
    text, offers = f"No tests or confidence regions are given: {evidence.untestable}.", []
    if evidence.untestable == LIKE_RATINGS:
        text = "Are these ratings? Only counts of cases get tests and confidence regions."
        return Findings(facts=(evidence,), notes=(Note(text, _IF_NO_RATINGS, Rank.MISLEADING),))
    if fit.prepared.dataset.banner:
        if evidence.untestable == NO_BASES and fit.prepared.dataset.cells == "weighted":
            text += " Give the effective n to get them."
        return Findings(facts=(evidence,), notes=(Note(text, rank=Rank.DETAIL),))
    if evidence.untestable in (WITHOUT_CASES, WITHOUT_CLUSTERS):
        text += " Give the effective n to get them."
    elif fit.prepared.dataset.pooling or fit.prepared.dataset.of_words or fit.prepared.is_picked:
        text = f"{text} {fit.prepared.way_forward}".strip()
    elif (
        fit.prepared.dataset.cells != "counts"
        and fit.prepared.table.holds_counts
        and not (fit.prepared.constant or fit.prepared.abundances)
        and evidence.untestable != DIFFERENT_UNITS
    ):
        offers = [Offer("They are counts of cases", {"cells": "counts"})]
    return Findings(facts=(evidence,), notes=(Note(text, tuple(offers), Rank.DETAIL),))


def _clumping_notes(evidence: Evidence, fit: TableFit[Result]) -> tuple[Note, ...]:
    if evidence.sampled_as != "counts":
        return ()
    if evidence.may_be_clumping:
        text = (
            "Counts can come in clumps, as one species does in a site or one word in a text. The "
            "reading allows for that, which makes it cautious."
        )
        return (Note(text, (THEY_ARE_CASES,), Rank.MISLEADING),)
    if fit.prepared.independent_counts:
        undo = Offer("Allow for clumps", {"independent_counts": False})
        return (Note("The counts are taken to be of separate cases.", (undo,), Rank.DETAIL),)
    return ()
