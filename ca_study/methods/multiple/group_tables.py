"""The result tables on the groups of the chosen factors and of supplementary questions."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from ca_core.errors import name_some
from ca_core.multiple.groups import CrossedVariances
from ca_core.types import Array
from ca_io.writer.result_table import Format, ResultTable, matrix_table
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import LazyTable, lazy
from ca_study.findings.planes import plane
from ca_study.methods.multiple.comparison import (
    LARGE,
    NOTABLE,
    Comparison,
    adjusted,
    adjusted_together,
    listed_factors,
    scaled_deviations,
)
from ca_study.methods.multiple.crossed_groups import Crossing
from ca_study.methods.multiple.fitted import SurveyAnalysis, SurveyFit
from ca_study.methods.multiple.groups import (
    MOST_PAIRED,
    Factor,
    FactorTests,
    factor_tests,
)
from ca_study.names import mention, mention_answer, mention_item, point_keys
from ca_study.prepare.small_groups import FEWEST_PEOPLE
from ca_study.presentation import named_table
from ca_study.settings import Settings

_VARIANCE, _SHARE, _P = Format("number", 4), Format("percent", 1), Format("p", 4)


def group_tables(
    fit: SurveyFit, comparison: Comparison | None, settings: Settings, scheduler: Scheduler
) -> dict[str, LazyTable]:
    if not (comparison or fit.result.varying_supplementary):
        return {}
    listed = GroupTables.of(fit, comparison, settings, scheduler)
    tables = {
        "group_means": lazy(listed.means, "Mean points of the groups"),
        "group_variance": lazy(listed.variance, "Variance between and within the groups"),
        "scaled_deviations": lazy(listed.deviations, "Scaled deviations between the groups"),
    }
    if comparison and (crossing := comparison.crossing):
        both = f"{mention(crossing.first.variable)} by {mention(crossing.second.variable)}"
        tables["crossed_factors"] = lazy(listed.crossed, f"Variance of {both}", crossing)
        tables["cell_means"] = lazy(listed.cells, f"Mean points of {both}", crossing)
    return tables


def printed_group_means(analysis: SurveyAnalysis) -> list[ResultTable]:
    if "group_means" not in analysis.tables:
        return []
    comparison = analysis.findings.fact(Comparison)
    listed = GroupTables.of(analysis.fit, comparison, analysis.settings, analysis.scheduler)
    return [named_table(listed.printed_means(), analysis.names)]


@dataclass(frozen=True, eq=False)
class GroupTables:
    """`signs` has the map's flips, for every axis. A turned map's flips are of no axis."""

    fit: SurveyFit
    chosen: tuple[Factor, ...]
    axes: tuple[int, ...]
    signs: Array
    is_turned: bool
    scheduler: Scheduler

    @classmethod
    def of(
        cls, fit: SurveyFit, comparison: Comparison | None, settings: Settings, scheduler: Scheduler
    ) -> "GroupTables":
        axes, signs = plane(settings, fit.axes), np.ones(fit.axes)
        is_turned = bool(settings.angle or settings.on_right)
        if not is_turned:
            signs[list(axes)] = np.where([settings.flip_x, settings.flip_y], -1, 1)[: len(axes)]
        return cls(fit, comparison.factors if comparison else (), axes, signs, is_turned, scheduler)

    @cached_property
    def _factors(self) -> list[Factor]:
        return listed_factors(self.fit, self.chosen, self.scheduler)

    def _tests(self, factor: Factor) -> FactorTests:
        return factor_tests(self.fit, factor, self.axes, self.scheduler)

    @property
    def _eigenvalues(self) -> Array:
        return self.fit.result.solution.eigenvalues[list(self.axes)]

    @property
    def _orientation(self) -> str:
        if self.is_turned:
            return " They are of the axes before the map was rotated."
        return " Their signs follow the map's flip." * bool((self.signs < 0).any())

    def _about_p(self, what: str, p_values: Array, untested: Iterable[tuple[str, str]]) -> str:
        """`untested` pairs each thing that could be tested with any reason why it is not."""
        text, by_reason = "", defaultdict(list)
        if np.isfinite(p_values).any():
            design = " and ".join(self.fit.prepared.allowed_for)
            text = f" {what}{f', allowing for the {design}' * bool(design)}."
            text += f" Blanks and groups of under {FEWEST_PEOPLE} take no part in a test."
        for name, why in untested:
            by_reason[why].append(name)
        return text + "".join(
            f" There is no test of {name_some(names)}, as {why}."
            for why, names in by_reason.items()
            if why
        )

    def means(self, title: str) -> ResultTable:
        factors = self._factors
        lines = [(x.variable, label) for x in factors for label in x.labels]
        return matrix_table(
            title,
            "group",
            [f"{variable}: {mention_item(variable, label)}" for variable, label in lines],
            [f"axis {k + 1}" for k in range(self.fit.axes)],
            np.vstack([x.means for x in factors]) * self.signs,
            "The mean of each group's respondents, in principal coordinates. Divided by the root "
            f"of the eigenvalue, it gives the category's coordinate.{self._orientation}",
            points=[key for x in factors for key in point_keys(x.variable, x.labels)],
        )

    def printed_means(self) -> ResultTable:
        """On the axes on show, with the groups' sizes. Of the chosen factors, if there are any."""
        factors, axes = self.chosen or self._factors, list(self.axes)
        table = self._sized_means(
            "Mean points of the groups",
            [mention_answer(x.variable, label) for x in factors for label in x.labels],
            np.concatenate([x.people for x in factors]),
            np.concatenate([x.shares for x in factors]),
            np.vstack([x.means[:, axes] for x in factors]),
        )
        return replace(table, sections=_sections(factors, [len(x.labels) for x in factors]))

    def _sized_means(
        self, title: str, index: Sequence[str], people: Array, shares: Array, means: Array
    ) -> ResultTable:
        weighted = " Shares are weighted, and n is not." * self.fit.prepared.has_sampling_weights
        return ResultTable(
            title,
            index,
            ["n", "share", *(f"axis {k + 1}" for k in self.axes)],
            np.column_stack([people, shares, means * self.signs[list(self.axes)]]),
            "The means of the respondents' principal coordinates." + self._orientation + weighted,
            "group",
            [Format("number"), _SHARE, *[Format("number", 3)] * len(self.axes)],
        )

    def variance(self, title: str) -> ResultTable:
        tests = [self._tests(x) for x in self._factors]
        between = np.array([x.between[list(self.axes)] for x in self._factors])
        p_values = np.array([x.overall for x in tests])
        columns = {
            "between": (between, Format("number", 5)),
            "within": ((self._eigenvalues - between).clip(0), _VARIANCE),
            "η²": (between / self._eigenvalues, Format("number", 3)),
            "p": (p_values, _P),
            "adj. p": (adjusted_together(tests), _P),
        }
        caption = (
            "η² is the share of an axis's variance that lies between the groups. Blanks are a "
            "group of their own."
        ) + self._about_p(
            "An adjusted p allows, by Holm's method, for all the tests in this table. Each plain p "
            "is for one question on one axis",
            p_values,
            [(mention(x.variable), y.untested) for x, y in zip(self._factors, tests, strict=True)],
        )
        index = [mention(x.variable) for x in self._factors]
        return _by_axis(title, "question", index, self.axes, columns, caption)

    def deviations(self, title: str) -> ResultTable:
        factors = [x for x in self.chosen or self._factors if x.pairs]
        tests, eigenvalues = list(map(self._tests, factors)), self.fit.result.solution.eigenvalues
        nothing = np.empty((0, len(self.axes)))
        sizes = np.vstack(
            [nothing, *(scaled_deviations(x, eigenvalues, self.axes) for x in factors)]
        )
        p_values = np.vstack([nothing, *(adjusted(x.of_pairs) for x in tests)])
        pairs = [
            (x.variable, " vs ".join(mention_item(x.variable, x.labels[k]) for k in pair))
            for x in factors
            for pair in x.pairs
        ]
        caption = (
            "The first group's mean less the second's, in standard deviations of the axis. By "
            f"convention {NOTABLE:g} is notable and {LARGE:g} is large.{self._orientation}"
        ) + self._about_p(
            "Each p is adjusted by Holm's method for its question's pairs and axes",
            p_values,
            [(mention(x.variable), y.untested) for x, y in zip(factors, tests, strict=True)],
        )
        if any(len(x.labels) > MOST_PAIRED for x in factors):
            caption += f" Only a question's {MOST_PAIRED} largest groups are listed."
        columns = {
            "deviation": (sizes * self.signs[list(self.axes)], Format("number", 2)),
            "p": (p_values, _P),
        }
        index = [f"{variable}: {pair}" for variable, pair in pairs]
        return replace(
            _by_axis(title, "groups", index, self.axes, columns, caption),
            sections=_sections(factors, [len(x.pairs) for x in factors]),
            printed_index=[pair for _, pair in pairs],
        )

    def crossed(self, title: str, crossing: Crossing) -> ResultTable:
        parts = _sources(crossing, crossing.variances)
        variances = np.array(list(parts.values()))
        shares = variances / np.where(variances[-1] > 1e-14, variances[-1], np.nan)
        p_values = np.full(variances.shape, np.nan)
        p_values[:2] = [self._tests(x).overall for x in (crossing.first, crossing.second)]
        p_values[-2] = crossing.p_values
        columns = {
            "variance": (variances, _VARIANCE),
            "η²": (variances / self._eigenvalues, Format("number", 3)),
            "share": (shares, _SHARE),
            "p": (p_values, _P),
        }
        caption = (
            "The additive part is fitted by weighted least squares, and the interaction is the "
            "rest of the variance between the cells. A share is of that variance, and η² is of the "
            "axis's."
        ) + self._about_p(
            "Each p is for one axis",
            p_values,
            [("the interaction", crossing.untested)],
        )
        return _by_axis(title, "source", list(parts), self.axes, columns, caption)

    def cells(self, title: str, crossing: Crossing) -> ResultTable:
        sums = crossing.sums
        shares = sums.weights / sums.weights.sum()
        table = self._sized_means(title, crossing.labels, sums.people, shares, sums.means)
        return replace(table, points=point_keys(crossing.variable, crossing.labels))


def _sources(crossing: Crossing, variances: CrossedVariances) -> dict[str, Array]:
    first, second = mention(crossing.first.variable), mention(crossing.second.variable)
    return {
        first: variances.first,
        second: variances.second,
        f"{first} given {second}": (variances.additive - variances.second).clip(0),
        f"{second} given {first}": (variances.additive - variances.first).clip(0),
        "Additive": variances.additive,
        "Interaction": variances.interaction,
        "Between the cells": variances.crossed,
    }


def _sections(factors: Sequence[Factor], lengths: Sequence[int]) -> dict[int, str]:
    starts = accumulate(lengths, initial=0)
    return {start: mention(x.variable) for start, x in zip(starts, factors, strict=False)}


def _by_axis(
    title: str,
    index_name: str,
    index: Sequence[Any],
    axes: Sequence[int],
    columns: Mapping[str, tuple[Array, Format]],
    caption: str,
) -> ResultTable:
    """Each array of `columns` has a column an axis. Where nothing was tested, there is no p."""
    names = [
        x
        for x, (values, shown) in columns.items()
        if shown.kind != "p" or np.isfinite(values).any()
    ]
    places = [(k, axis + 1, name) for k, axis in enumerate(axes) for name in names]
    return ResultTable(
        title,
        index,
        [f"{name}, axis {axis}" for _, axis, name in places],
        np.column_stack([columns[name][0][:, k] for k, _, name in places]),
        caption,
        index_name,
        [columns[name][1] for *_, name in places],
        spans=[f"Axis {axis}" for _, axis, _ in places],
        printed_headings=[name for *_, name in places],
    )
