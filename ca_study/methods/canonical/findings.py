"""What a canonical CA finds: the shares that its predictors explain, against chance."""

from dataclasses import dataclass, replace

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
from ca_core.inference.member_tests import member_tests
from ca_core.progress import part_of
from ca_core.two_way.canonical import CanonicalResult, Term
from ca_core.types import Progress
from ca_io.notes import Note
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Description, Findings, Gist, MainTest
from ca_study.findings.claims import LEVEL, PENDING, UNTESTED, Claim, MapClaim, Support
from ca_study.findings.retained import applying_test
from ca_study.findings.wording import journal_p, number, p_value, rough_percent
from ca_study.fit import DenseFit, Fit
from ca_study.messages import Statement
from ca_study.methods.canonical.notes import model_notes
from ca_study.methods.canonical.selection import SelectedResult, selection_findings
from ca_study.methods.canonical.tables import canonical_tables, term_tables
from ca_study.methods.canonical.terms import PreparedTerms, why_untestable
from ca_study.methods.canonical.wording import (
    MOST_NAMED,
    account_for,
    allowing,
    independence,
    named,
    varies_with,
    within_blocks,
)
from ca_study.names import mention, mention_one, mention_set
from ca_study.prepare.banner import people_counted

_MOST_SECONDS = 120


def adjusted_share(result: CanonicalResult, test: Tested) -> float:
    """The constrained share net of chance: 0 on average where the constraints explain nothing."""
    available = result.constrained + result.residual
    net = (result.constrained - test.chance) / (available - test.chance)
    return net * available / result.inertia


@dataclass(frozen=True)
class NothingExplained(Description):
    result: CanonicalResult

    def statement(self) -> Statement:
        names, row = named(self.result.constraints), mention_one(self.result.table.variables[0])
        text = f"In this table, no difference between one {row} and another goes with {names}."
        return Statement(Explained.heading, text, "inertia")

    def gist(self) -> Gist:
        return Gist(("in this table, the predictors account for nothing",), self.statement().text)


@dataclass(frozen=True)
class Explained(MapClaim):
    """Of all the predictors together. `test` is None while it is still being run."""

    heading = "What explains it"
    table = "inertia"

    result: CanonicalResult
    test: Tested | None
    adding: tuple[tuple[str, float], ...] = ()  # those that pass alone, with their p-values
    untestable: str | None = None
    ranked: tuple[Term, ...] = ()  # the predictors by what each adds, once that is known

    @property
    def _predictors(self) -> tuple[Term, ...]:
        return self.ranked or tuple(self.result.constraints)

    @property
    def support(self) -> Support:
        if self.untestable:
            return UNTESTED
        return PENDING if self.test is None else Support(self.test.p_value)

    @property
    def _chance_share(self) -> float:
        assert self.test is not None
        return self.test.chance / self.result.inertia

    def _accounts(self, opening: str) -> str:
        result, row = self.result, mention_one(self.result.table.variables[0])
        start = f"{opening} {named(result.conditions)} allowed for, " if result.conditions else ""
        return (
            f"{start}{named(self._predictors)} {account_for(result)} "
            f"{result.constrained / result.inertia:.1%} of the differences between one {row} and "
            "another"
        )

    def finding(self) -> str:
        return f"{self._accounts('With')}, where chance alone gives {self._chance_share:.1%}."

    def description(self) -> str:
        return self._accounts("with")

    def denial(self) -> str:
        result, row = self.result, mention_one(self.result.table.variables[0])
        start = f"With {named(result.conditions)} allowed for, no" if result.conditions else "No"
        return (
            f"{start} difference between one {row} and another is shown to go with "
            f"{named(result.constraints)}. The fit is {result.constrained / result.inertia:.1%}, "
            f"which could be chance: that alone gives {self._chance_share:.1%} on average."
        )

    def main_test(self) -> MainTest:
        if self.test is None:
            return MainTest(self.outcome, untestable=self.untestable)
        result = self.result
        figures = f"{journal_p(self.test.p_value, PERMUTATIONS)}, {PERMUTATIONS} permutations"
        figures += within_blocks(result)
        if np.isfinite(result.pseudo_f):
            size = f"{result.df}, {result.residual_df}"
            figures = f"pseudo-F({size}) = {number(result.pseudo_f)}, {figures}"
        return MainTest(self.outcome, self.test.p_value, figures, remark=independence(result))

    @property
    def subject(self) -> str:
        columns = mention_set(self.result.table.variables[1])
        return f"association of {columns} with {named(self._predictors)}"

    @property
    def _fit(self) -> str:
        """How much the predictors account for, as a sentence without its end."""
        result, row = self.result, mention_one(self.result.table.variables[0])
        start, names = allowing(result), named(self._predictors, 3)
        share = rough_percent(result.constrained / result.inertia)
        return (
            f"{start}{names} {account_for(result)} {share} of the differences from {row} to {row}"
        )

    def short_finding(self) -> Gist:
        result, adding = self.result, [mention(name) for name, _ in self.adding]
        if len(result.constraints) == 1:
            adding = [named(result.constraints)]
        lists = [name_some(adding, most) for most in (3, 2) if adding]
        lists.append("the predictors" + ", taken together" * (len(result.constraints) > 1))
        is_apart = bool(self.adding) and len(result.constraints) > 1
        return Gist(
            (*varies_with(result, lists), "the table varies with the predictors"),
            f"{self._fit}, where chance alone would give {rough_percent(self._chance_share)}.",
            "a fit this close",
            max((p for _, p in self.adding), default=0.0),
            parts=f"{lists[0]} individually" if is_apart else "",
        )

    def short_description(self) -> Gist:
        return Gist((), f"{self._fit}.")

    def short_denial(self) -> Gist:
        further = "further " * bool(self.result.conditions)
        names = (named(self.result.constraints), "the predictors")
        return Gist(
            tuple(f"no {further}link with {x} stands out from chance" for x in names),
            f"{self._fit}, but chance alone would give {rough_percent(self._chance_share)}.",
            "a fit this close",
        )


@dataclass(frozen=True)
class PermutationEvidence(Description):
    """The figures of the test behind `Explained`."""

    result: CanonicalResult
    test: Tested

    def statement(self) -> Statement:
        result, test = self.result, self.test
        row = mention_one(result.points.table.variables[0])
        figures = f"{p_value(test.p_value, PERMUTATIONS)}, {PERMUTATIONS} shuffles"
        figures += within_blocks(result)
        if np.isfinite(result.pseudo_f):
            size = f"{result.df:,} and {result.residual_df:,} df"
            figures = f"pseudo-F = {number(result.pseudo_f)} on {size}, {figures}"
        if test.p_value > LEVEL:
            text = f"Shuffled values can do as well ({figures}), so the map may show only noise."
        else:
            text = (
                f"That is more than chance would give ({figures}). Net of chance it is "
                f"{adjusted_share(result, test):.1%}."
            )
        if result.conditions:
            share = result.conditioned / result.inertia
            text += f" {share:.1%} went to {named(result.conditions)} first."
        others = (
            f"the others in its {mention(result.blocks.name)}" if result.blocks else "the others"
        )
        text += f" The test takes each {row} to be independent of {others}, and shows no cause."
        return Statement("Evidence", text, "summary")


@dataclass(frozen=True)
class TermEvidence(Claim):
    """What each constraint adds to all the others. None passes unless the whole model does."""

    heading = "Each predictor"
    table = "terms"

    result: CanonicalResult
    overall: Tested
    tests: TermTests

    @property
    def p_values(self) -> dict[str, float]:
        """By name, allowing for how many there are. NaN for one that follows from the others."""
        adjusted = np.maximum(self.tests.adjusted, self.overall.p_value).tolist()
        return {x.name: p for x, p in zip(self.result.constraints, adjusted, strict=True)}

    @property
    def support(self) -> Support:
        return Support.of_any(self.p_values.values())

    @property
    def shares(self) -> dict[str, float]:
        pairs = zip(self.result.constraints, self.tests.last, strict=True)
        return {term.name: test.inertia / self.result.inertia for term, test in pairs}

    @property
    def ranked(self) -> tuple[Term, ...]:
        """The largest share first."""
        shares = self.shares
        return tuple(sorted(self.result.constraints, key=lambda x: -round(shares[x.name], 12)))

    @property
    def named(self) -> tuple[str, ...]:
        p_values = self.p_values
        return tuple(term.name for term in self.ranked if p_values[term.name] <= LEVEL)

    def finding(self) -> str:
        result, adding = self.result, self.named
        if len(result.constraints) == 1:  # the headline has said it
            return ""
        shares = self.shares
        listed = [f"{mention(name)} ({shares[name]:.1%})" for name in adding]
        text = (
            "What each adds to all the others is more than chance for "
            f"{name_some(listed, MOST_NAMED)}, allowing for the {len(shares)} that were tried."
        )
        if rest := [term for term in result.constraints if term.name not in adding]:
            text += (
                f"\nNot shown to add to the others: {named(rest)}. One that overlaps with another "
                "may still matter."
            )
        return text

    def denial(self) -> str | None:
        if self.overall.p_value > LEVEL:
            return None
        return (
            f"None of the {len(self.result.constraints)} is shown to add to all the others, so "
            "the data do not say which of them matter. Predictors that overlap hide each other: "
            "try fewer."
        )


def find_canonical(fit: Fit[PreparedTerms, CanonicalResult], scheduler: Scheduler) -> Findings:
    result, dataset = fit.result, fit.prepared.dataset
    given = fit.prepared.given_part(fit.table)
    summary = {
        "n": people_counted(dataset, fit.table) if dataset.banner else given.n,
        "inertia": result.inertia,
        **({"conditioned_inertia": result.conditioned} if result.conditions else {}),
        "constrained_inertia": result.constrained,
        "residual_inertia": result.residual,
    }
    notes = model_notes(result, fit.prepared.chosen)
    findings = Findings(summary, notes=notes, tables=canonical_tables(result))
    if not fit.axes:
        return findings + Findings(facts=(NothingExplained(result),))
    if isinstance(result, SelectedResult):
        return findings + selection_findings(result)
    untestable = why_untestable(fit.prepared)
    if dataset.pooling and dataset.retained and not applying_test(fit):
        untestable = untestable or fit.prepared.untestable
    if untestable:
        explained = Explained(result, None, untestable=untestable)
        return findings + Findings({"share": result.constrained / result.inertia}, (explained,))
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
    terms = TermEvidence(result, test, tests)
    adding = tuple((name, terms.p_values[name]) for name in terms.named)
    facts = (Explained(result, test, adding, ranked=terms.ranked), *findings.facts[1:], terms)
    return replace(findings, facts=facts) + Findings(tables=term_tables(result, tests))


def _overall(fit: DenseFit[CanonicalResult], *, progress: Progress | None) -> Tested:
    if not (members := fit.prepared.sampling.members):
        test = overall_test(fit.result, progress=progress)
        if fit.prepared.dataset.pooling and (kept := applying_test(fit)):
            return test._replace(p_value=max(test.p_value, kept.p_value))
        return test
    # Shuffling groups claims too much where a predictor follows their sizes. So they must also
    # differ by more than their members do.
    test = overall_test(fit.result, progress=part_of(progress, 0, 0.5))
    of_members = member_tests(members, progress=part_of(progress, 0.5, 1))
    return test._replace(p_value=max(test.p_value, of_members.p_value))


def _by_term(fit: DenseFit[CanonicalResult], *, progress: Progress | None) -> TermTests:
    return term_tests(fit.result, progress=progress)
