"""The result tables of a three-way analysis."""

from typing import Any

import numpy as np

from ca_core import Table
from ca_core.inference.within_levels import THIRD_WAYS, TermTests
from ca_core.three_way.biplots import JointBiplot, joint_biplots
from ca_core.three_way.model import PartialTerm, ThreeWayResult
from ca_core.types import Array
from ca_io.writer.result_table import Kind, ResultTable, column_table, matrix_table
from ca_study.findings.base import Findings, LazyTable, lazy
from ca_study.findings.claims import LEVEL
from ca_study.findings.common_tables import grid_table, point_table
from ca_study.fit import DenseFit
from ca_study.methods.three_way.findings import term_names
from ca_study.methods.three_way.maps import pairs_of
from ca_study.methods.three_way.opening import reference_mode
from ca_study.methods.three_way.terms import TermEvidence
from ca_study.names import mention, point_keys
from ca_study.settings import Settings

RANK_NAMES = "PQR"


def three_way_tables(
    fit: DenseFit[ThreeWayResult], findings: Findings, settings: Settings
) -> dict[str, LazyTable]:
    result = fit.result
    title = "The partition of Marcotorchino's τ"
    if result.symmetric:
        title = "Lancaster's partition of χ²/n"
    terms = findings.fact(TermEvidence)
    tests, overall = terms.tests if terms else None, findings.summary.get("p_value", np.nan)
    of_counts = fit.prepared.sampling.kind == "counts"
    tables = {"partition": lazy(_partition, title, result, tests, overall, of_counts=of_counts)}
    if result.inertia and tests and tests.interaction.model:
        tables["loglinear"] = lazy(_loglinear, "Log-linear tests", result, tests)
    if not fit.axes:
        return tables
    caption = "Of what is left of the model." if result.subtracted else "They add up to the fit."
    tables["core_shares"] = lazy(
        _core, "Shares of the core", result.core_shares, caption, "percent"
    )
    tables["core"] = lazy(
        _core, "The core", result.core, "The weight of each triple of components.", "number"
    )
    tables["category_fit"] = lazy(_category_fit, "Fit of each category", result)
    for mode, values in enumerate(result.components):
        variable, labels = result.variables[mode], result.labels[mode]
        names = [f"{RANK_NAMES[mode].lower()}{k + 1}" for k in range(values.shape[1])]
        title = f"Components of {mention(variable)}"
        tables[f"components_{'abc'[mode]}"] = lazy(
            point_table, title, variable, labels, values, columns=names
        )
    for term, name in zip(result.partial_terms, term_names(result), strict=True):
        for which, values in (("observed", term.observed), ("fitted", term.fitted)):
            key = f"term_{term.term.lower()}_{which}"
            tables[key] = lazy(_term, f"{name}, {which}", result, term, values)
    for number, biplot in enumerate(
        joint_biplots(result, reference_mode(fit, findings, settings)), 1
    ):
        tables[f"inner_products_{number}"] = lazy(
            _inner_products, f"Inner products D{number}", result, biplot, number
        )
    return tables | {"fitted": lazy(_fitted, "The fitted model", result)}


def _partition(
    title: str, result: ThreeWayResult, tests: TermTests | None, overall: float, *, of_counts: bool
) -> ResultTable:
    parts = result.partition
    caption = "The dependence splits into three two-way terms and a remainder."
    columns: dict[str, Any] = {
        "inertia": [*parts.inertias, result.inertia],
        "share": [*parts.shares, parts.shares.sum()],
    }
    if not result.symmetric:
        columns["tau"] = [*parts.taus, result.tau]
    if of_counts:
        columns["statistic"] = [*parts.statistics, parts.total_statistic]
        columns["df"] = [*parts.df, parts.total_df]
    if tests:
        p_values = [*tests.summed, tests.interaction.p_value, overall]
        questions = [*["these two are linked"] * 3, "their links depend on the third"]
        questions.append("there is some link" if result.symmetric else "the predictors help")
        columns["p"] = p_values
        columns["p tests that"] = list(map(_answered, questions, p_values))
        columns["p given the third"] = [*(x.p_value for x in tests.within), np.nan, np.nan]
        caption += (
            " A small p in the last column shows that two are still linked once the third "
            "variable is known."
        )
        caption += (
            " The statistic and df are the paper's. A p need not follow from them." * of_counts
        )
    return column_table(
        title,
        "term",
        [*term_names(result), "total"],
        columns,
        caption,
        kinds={"share": "percent", "p": "p", "p tests that": "text", "p given the third": "p"},
    )


def _answered(question: str, p_value: float) -> str:
    if np.isnan(p_value):
        return f"{question}: no valid test"
    return f"{question}: {'yes' if p_value <= LEVEL else 'not shown'}"


def _loglinear(title: str, result: ThreeWayResult, tests: TermTests) -> ResultTable:
    *pairs, triple = term_names(result)
    names = [
        f"{pair}, given {mention(result.variables[third])}"
        for pair, third in zip(pairs, THIRD_WAYS, strict=True)
    ]
    listed = [*tests.within, tests.interaction]
    models = [x.model for x in listed if x.model]
    return column_table(
        title,
        "link",
        [*names, triple],
        {
            "G²": [x.g_squared if x.converged else np.nan for x in models],
            "χ²": [x.pearson if x.converged else np.nan for x in models],
            "df": [x.df for x in models],
            "p": [x.p_value for x in listed],
        },
        "Each line tests the model that lacks this link, so a small p shows the link. The p is "
        "that of G², unless counts are small. It is blank where no test can be trusted.",
        kinds={"p": "p"},
    )


def _core(title: str, values: Array, caption: str, kind: Kind) -> ResultTable:
    p, q, r = values.shape
    index = [f"p{i + 1}" for i in range(p)]
    slices = [f"q{j + 1} r{k + 1}" for k in range(r) for j in range(q)]
    flat = values.transpose(0, 2, 1).reshape(p, q * r)
    return matrix_table(title, "", index, slices, flat, caption, kind=kind)


def _category_fit(title: str, result: ThreeWayResult) -> ResultTable:
    ways = list(zip(result.variables, result.labels, strict=True))
    return column_table(
        title,
        "category",
        [label for _, labels in ways for label in labels],
        {
            "variable": [mention(variable) for variable, labels in ways for _ in labels],
            "share": np.concatenate(result.category_shares),
            "fit": np.concatenate(result.category_fits),
        },
        "A category's share of the dependence, and how much of that the model fits.",
        kinds={"variable": "text", "share": "percent", "fit": "percent"},
        points=[key for way in ways for key in point_keys(*way)],
    )


def _term(title: str, result: ThreeWayResult, term: PartialTerm, values: Array) -> ResultTable:
    first, second, *third = term.modes
    variable, columns = result.variables[second], result.labels[second]
    if third:
        variable, columns = pairs_of(result, np.ones_like(result.pair_masses, bool))
    rows = result.labels[first]
    cells = Table(
        values.reshape(len(rows), -1), [rows, columns], [result.variables[first], variable]
    )
    unit = "As a share of the expected."
    if not result.symmetric:
        is_gain = term.term in ("IJ", "IK")
        unit = "In percentage points." if is_gain else "Per 100 cases of unrelated predictors."
    fit = "" if np.isnan(term.fit) else f" The model fits {term.fit:.1%} of this term."
    return grid_table(title, cells, unit + fit, "percent")


def _inner_products(
    title: str, result: ThreeWayResult, biplot: JointBiplot, number: int
) -> ResultTable:
    variables = [result.variables[mode] for mode in (biplot.row_mode, biplot.column_mode)]
    cells = Table(biplot.inner_products, [biplot.rows, biplot.columns], variables)
    reference = mention(result.variables[biplot.reference_mode])
    caption = (
        f"Joint biplot {number}. Times a coefficient of {reference}, it is a part of the model."
    )
    return grid_table(title, cells, caption)


def _fitted(title: str, result: ThreeWayResult) -> ResultTable:
    occurs = result.pair_masses > 0
    pairs, labels = pairs_of(result, occurs)
    cells = Table(
        result.fitted[:, occurs], [result.labels[0], labels], [result.variables[0], pairs]
    )
    caption = "The inner products of the interactive biplot, over all its axes."
    return grid_table(title, cells, caption)
