"""The groups that the user chose to compare, and what can be claimed of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ca_core.chance.tails import holm
from ca_core.types import Array, Labels
from ca_io.errors import counted
from ca_io.notes import Note, Offer
from ca_study.choices.segments import segment_variable
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Description, Findings
from ca_study.findings.claims import LEVEL, UNTESTED, Claim, Support
from ca_study.findings.planes import plane
from ca_study.findings.wording import p_value
from ca_study.messages import Statement
from ca_study.methods.multiple.crossed_groups import (
    MOST_CELLS,
    Crossing,
    crossing_of,
    restored_crossing,
)
from ca_study.methods.multiple.fitted import NEEDS_RESPONDENTS, SurveyFit
from ca_study.methods.multiple.groups import (
    Factor,
    FactorTests,
    factor_of,
    factor_tests,
    p_values_key,
    segments_factor,
)
from ca_study.methods.multiple.segments import Segmented
from ca_study.names import mention
from ca_study.prepare.small_groups import FEWEST_PEOPLE
from ca_study.settings import Settings

MOST_GROUPS = 50
# By convention, a scaled deviation is notable from the first and large from the second.
NOTABLE, LARGE = 0.5, 1.0
_BOTH_AXES = " Each p allows for trying both axes."


@dataclass(frozen=True, eq=False)
class Comparison(Description):
    """One factor or two, on the axes on show. Two have a `crossing`, given the respondents."""

    factors: tuple[Factor, ...]
    tests: tuple[FactorTests, ...]
    axes: tuple[int, ...]
    crossing: Crossing | None

    def statement(self) -> None:
        return None


def adjusted(p_values: Array) -> Array:
    """By Holm's method, over an array of any shape."""
    return holm(p_values.ravel()).reshape(p_values.shape)


def adjusted_together(tests: Sequence[FactorTests]) -> Array:
    """Questions by axes, allowing for them all."""
    return adjusted(np.array([x.overall for x in tests]))


def _support(p_values: Array) -> Support:
    return UNTESTED if np.isnan(p_values).all() else Support.of_any(p_values.flat)


def _percent(share: float) -> str:
    return "under 0.1%" if share < 0.0005 else f"{share:.{int(share < 0.1)}%}"


def _passed_on(axes: Sequence[int], p_values: Array) -> str:
    pairs = zip(axes, p_values.tolist(), strict=True)
    return " and ".join(f"on axis {k + 1} ({p_value(p)})" for k, p in pairs if p <= LEVEL)


def _shares_on(axes: Sequence[int], shares: Array) -> str:
    pairs = zip(axes, shares.tolist(), strict=True)
    return " and ".join(f"{_percent(x)} on axis {k + 1}" for k, x in pairs)


def _on_axes(axes: Sequence[int]) -> str:
    return " or ".join(f"axis {k + 1}" for k in axes)


@dataclass(frozen=True, eq=False)
class _OfFactor:
    """`p_values` are adjusted, and their last dimension is that of `axes`."""

    factor: Factor
    axes: tuple[int, ...]
    eigenvalues: Array
    p_values: Array

    @property
    def support(self) -> Support:
        return _support(self.p_values)


@dataclass(frozen=True, eq=False)
class VarianceBetween(Description):
    factor: Factor
    axes: tuple[int, ...]
    eigenvalues: Array
    untested: str

    def statement(self) -> Statement:
        factor, name = self.factor, mention(self.factor.variable)
        listed = _shares_on(self.axes, (factor.between / self.eigenvalues)[list(self.axes)])
        text = f"In this sample, the share of the variance that lies between them (η²) is {listed}."
        of_missing = (factor.shares * factor.missing) @ factor.means**2
        if swayed := [k for k in self.axes if of_missing[k] > factor.between[k] / 2 > 0]:
            where = " and ".join(f"axis {k + 1}" for k in swayed)
            text += f" On {where}, most of that comes from those who gave no answer."
        if self.untested:
            text += f" There is no test, as {self.untested}."
        return Statement(f"The groups of {name}", text, "group_variance")


@dataclass(frozen=True, eq=False)
class GroupsDiffer(_OfFactor, Claim):
    """That the mean points of those who answered are not all one, on the axes that it names."""

    heading = "Differences between groups"
    table = "group_variance"

    @property
    def named(self) -> Labels:
        return tuple(f"axis {k + 1}" for k in np.array(self.axes)[self.p_values <= LEVEL])

    def finding(self) -> str:
        listed = _passed_on(self.axes, self.p_values)
        text = f"The groups of {mention(self.factor.variable)} differ {listed}."
        if failed := [k for k, p in zip(self.axes, self.p_values, strict=True) if p > LEVEL]:
            text += f" No difference is shown on {_on_axes(failed)}."
        return text + _BOTH_AXES * (len(self.axes) > 1)

    def denial(self) -> str:
        return (
            f"No difference between the groups of {mention(self.factor.variable)} is shown on "
            f"{_on_axes(self.axes)}: chance could give as much."
        )


def scaled_deviations(factor: Factor, eigenvalues: Array, axes: Sequence[int]) -> Array:
    """Pairs by axes: the first's mean less the second's, in the axis's standard deviations."""
    scaled = (factor.means / np.sqrt(eigenvalues))[:, list(axes)]
    first, second = np.array(factor.pairs, np.intp).reshape(-1, 2).T
    return scaled[first] - scaled[second]


@dataclass(frozen=True, eq=False)
class GroupsApart(_OfFactor, Claim):
    """On each axis, the two groups that lie furthest apart, of those whose own test passes."""

    heading = "Widest gap"
    table = "scaled_deviations"

    def _widest(self, allowed: Array) -> Iterator[tuple[int, Labels, float]]:
        """Each axis with its pair, and their scaled deviation."""
        sizes = np.abs(scaled_deviations(self.factor, self.eigenvalues, self.axes))
        for axis, own, ok in zip(self.axes, sizes.T, allowed.T, strict=True):
            if ok.any():
                best = int(np.where(ok, own, -1).argmax())
                yield axis, tuple(self.factor.labels[k] for k in self.factor.pairs[best]), own[best]

    def _clauses(self, allowed: Array) -> Iterator[str]:
        for axis, labels, size in self._widest(allowed):
            first, second = (mention(self.factor.variable, x) for x in labels)
            shown = round(size, 2)
            word = "large" if shown >= LARGE else "notable" if shown >= NOTABLE else "small"
            yield (
                f"{first} and {second} lie {shown:.2f} standard deviations apart on axis "
                f"{axis + 1} ({word}, by convention)"
            )

    @property
    def named(self) -> Labels:
        return tuple(x for _, labels, _ in self._widest(self.p_values <= LEVEL) for x in labels)

    def finding(self) -> str:
        text = " ".join(f"{x}." for x in self._clauses(self.p_values <= LEVEL))
        if (self.p_values <= LEVEL).sum(axis=0).max() > 1:
            text += " Other pairs differ too, by less."
        return text

    def description(self) -> str:
        allowed = np.isin(self.factor.pairs, self.factor.comparable).all(axis=1, keepdims=True)
        return ", and ".join(self._clauses(np.tile(allowed, len(self.axes))))


@dataclass(frozen=True, eq=False)
class VarianceOfCells(Description):
    crossing: Crossing
    axes: tuple[int, ...]
    eigenvalues: Array

    def statement(self) -> Statement:
        crossing, variances = self.crossing, self.crossing.variances
        cells = counted(len(crossing.labels), "cell")
        shares = _shares_on(self.axes, variances.crossed / self.eigenvalues[list(self.axes)])
        text = f"In this sample, the share of the variance between the {cells} is {shares}."
        if not crossing.free:
            text += " Too few cells are filled for there to be an interaction."
        else:
            text += (
                f" Of that, the interaction is {_shares_on(self.axes, variances.interaction_share)}"
                ": the part that adding the two factors' effects does not give."
            )
            if crossing.untested:
                text += f" That is only descriptive. There is no test, as {crossing.untested}."
        if few := int((crossing.sums.people < FEWEST_PEOPLE).sum()):
            text += (
                f" Fewer than {FEWEST_PEOPLE} respondents are in {counted(few, 'cell')}, which "
                "inflates these shares."
            )
        first, second = mention(crossing.first.variable), mention(crossing.second.variable)
        return Statement(f"{first} by {second}", text, "crossed_factors")


@dataclass(frozen=True, eq=False)
class FactorsInteract(Claim):
    heading = "Interaction"
    table = "crossed_factors"

    crossing: Crossing
    axes: tuple[int, ...]

    @property
    def support(self) -> Support:
        return _support(adjusted(self.crossing.p_values))

    def finding(self) -> str:
        listed = _passed_on(self.axes, adjusted(self.crossing.p_values))
        return (
            f"How the groups of {mention(self.crossing.first.variable)} differ depends on "
            f"{mention(self.crossing.second.variable)}, {listed}."
        ) + _BOTH_AXES * (len(self.axes) > 1)

    def denial(self) -> str:
        return (
            f"No interaction is shown on {_on_axes(self.axes)}: chance could bend the lines this "
            "far from parallel."
        )


# All that the reading says of the chosen groups.
GROUP_FACTS = (VarianceBetween, GroupsDiffer, GroupsApart, VarianceOfCells, FactorsInteract)


def grouping_questions(fit: SurveyFit) -> Labels:
    """Those that can be chosen: the supplementary ones, the unused ones, and then the active."""
    data, prepared = fit.prepared.respondents, fit.prepared
    sizes = dict(zip(data.variables, map(len, data.labels), strict=True))
    unused = (x for x in data.variables if x not in prepared.variables)
    ordered = (*prepared.supplementary_questions, *(unused if prepared.cases else ()))
    return tuple(x for x in (*ordered, *prepared.questions) if sizes[x] <= MOST_GROUPS)


def listed_factors(fit: SurveyFit, chosen: Sequence[Factor], scheduler: Scheduler) -> list[Factor]:
    """Those that the tables of groups list: the chosen ones, and then the supplementary."""
    known = [x.variable for x in chosen]
    others = (x for x in fit.result.varying_supplementary if x not in known)
    return [*chosen, *(factor_of(fit, x, scheduler) for x in others)]


def _obstacle(fit: SurveyFit, name: str) -> str:
    data = fit.prepared.respondents
    if name == segment_variable(fit.prepared.dataset):
        return "there are no segments"
    if name in data.number_names:
        return "it is a number. Cut it into bands first"
    if name not in data.variables:
        return "this study has no such question"
    if len(data.labels[data.position(name)]) > MOST_GROUPS:
        return f"it has over {MOST_GROUPS} answers. Merge some first"
    if name in grouping_questions(fit):
        return "all who are analysed gave the same answer"
    return f"it is unused, and {NEEDS_RESPONDENTS}"


def find_comparison(
    fit: SurveyFit, segmented: Segmented | None, settings: Settings, scheduler: Scheduler
) -> Findings:
    factors, notes = [], []
    for name in dict.fromkeys(settings.group_by):
        if segmented and name == segmented.variable:
            factors.append(segments_factor(fit, segmented))
        elif name in grouping_questions(fit) and len(factor_of(fit, name, scheduler).labels) > 1:
            factors.append(factor_of(fit, name, scheduler))
        elif not (scheduler.pending and name == segment_variable(fit.prepared.dataset)):
            rest = Offer("Remove", {"group_by": [x for x in settings.group_by if x != name]})
            text = f"There are no groups of {mention(name)} to compare: {_obstacle(fit, name)}."
            notes.append(Note(text, (rest,)))
    if not factors:
        return Findings(notes=tuple(notes))
    axes, crossing = plane(settings, fit.axes), None
    if len(factors) == 2:
        first, second = factors
        both = f"{mention(first.variable)} and {mention(second.variable)} are not crossed"
        if fit.result.cases is None:
            if not (crossing := restored_crossing(fit, first, second, axes)):
                text = f"{both}, as {NEEDS_RESPONDENTS}. Each has its own mean points."
                notes.append(Note(text))
        elif len(first.labels) * len(second.labels) > MOST_CELLS:
            notes.append(Note(f"{both}, as they make over {MOST_CELLS} cells. Merge some answers."))
        else:
            key = (fit.digest, settings.group_by, axes, settings.segments, settings.segment_axes)
            crossing = scheduler.remember(
                f"crossing {key}", lambda: crossing_of(fit, first, second, axes, scheduler)
            )
    tests = tuple(factor_tests(fit, x, axes, scheduler) for x in factors)
    comparison = Comparison(tuple(factors), tests, axes, crossing)
    facts = _facts(comparison, fit.result.solution.eigenvalues)
    return Findings(facts=(comparison, *facts), notes=tuple(notes))


def _facts(comparison: Comparison, eigenvalues: Array) -> Iterator[Description | Claim]:
    axes = comparison.axes
    if crossing := comparison.crossing:
        yield VarianceOfCells(crossing, axes, eigenvalues)
        yield FactorsInteract(crossing, axes)
    for factor, tests in zip(comparison.factors, comparison.tests, strict=True):
        yield VarianceBetween(factor, axes, eigenvalues, tests.untested)
        if crossing or not factor.pairs:
            continue
        yield GroupsDiffer(factor, axes, eigenvalues, adjusted(tests.overall))
        yield GroupsApart(factor, axes, eigenvalues, adjusted(tests.of_pairs))


def retained_p_values(
    fit: SurveyFit, comparison: Comparison | None, settings: Settings, scheduler: Scheduler
) -> Iterator[tuple[str, Array]]:
    """What a link keeps of the groups: p-values alone, and those of pairs only where chosen."""
    axes = plane(settings, fit.axes)
    chosen = [x.variable for x in comparison.factors] if comparison else []
    for name in fit.prepared.supplementary_questions if axes else ():
        tests = factor_tests(fit, factor_of(fit, name, scheduler), axes, scheduler)
        if tests.untested != NEEDS_RESPONDENTS:
            lines = [tests.overall, *(tests.of_pairs if name in chosen else ())]
            yield p_values_key(name, axes), np.array(lines)
