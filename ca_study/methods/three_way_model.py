"""Three-way analysis as a study, nonsymmetric or symmetric: the partition and the Tucker model."""

from typing import Any

import numpy as np

from ca_core import InputError, Table
from ca_core.data.checks import require_shape
from ca_core.errors import name_some
from ca_core.three_way.model import PartialTerm, ThreeWayResult, ca3, nsca3
from ca_core.three_way.partition import TERMS
from ca_core.three_way.rank_search import RankSearch, fit_seconds, rank_search, search_seconds
from ca_core.three_way.ranks import nearest_valid_ranks, require_ranks
from ca_io.writer.result_table import ResultTable, column_table, matrix_table
from ca_study.analysis import Analysis
from ca_study.compute.scheduler import Scheduler, required
from ca_study.findings import diagnostics, wording
from ca_study.maps.map import point_keys
from ca_study.messages import Misfit, Note, Offer, Refusal, Statement
from ca_study.methods.three_way_maps import add_views, fitted_part
from ca_study.prepare import all_active, pair_label, without_empty
from ca_study.settings import Settings

_DEFAULT_RANKS = (2, 2, 2)
RANK_NAMES = "PQR"


def run_nonsymmetric(source: Table, settings: Settings, scheduler: Scheduler) -> Analysis:
    return _run(nsca3, source, settings, scheduler)


def run_symmetric(source: Table, settings: Settings, scheduler: Scheduler) -> Analysis:
    return _run(ca3, source, settings, scheduler)


def _run(fit: Any, source: Table, settings: Settings, scheduler: Scheduler) -> Analysis:
    if len(source.shape) == 2:
        raise Misfit(
            "This method needs three variables, and this table has two. Give it a file with one "
            "row for each combination and a count, one row per case, or two header rows."
        )
    notes: list[Note] = []
    table = without_empty(all_active(source, settings, notes), notes)
    require_shape(table, 3)
    ranks = _ranks(table, settings)
    result: ThreeWayResult = required(
        scheduler.slow(
            fit,
            table,
            label="Fitting the Tucker model",
            seconds=fit_seconds(table.shape, ranks),
            ranks=ranks,
            remove=settings.remove,
        )
    )
    analysis = Analysis(source, settings, scheduler, table, result, notes)
    analysis.not_counts = diagnostics.why_not_counts(table)
    diagnostics.note_withheld_tests(analysis)
    _summarise(analysis)
    _add_notes(analysis)
    analysis.tables["partition"] = _partition_table(analysis)
    if not result.inertia:
        analysis.headline.append(
            wording.no_association("every combination occurs as its totals say")
        )
        return analysis
    analysis.headline += _headline(analysis)
    if min(result.ranks):
        _tabulate_model(analysis)
        add_views(analysis)
        analysis.on_demand["rank_search"] = lambda: _searched_ranks(analysis)
    return analysis


def _ranks(table: Table, settings: Settings) -> tuple[int, int, int]:
    nearest = nearest_valid_ranks(table.shape, settings.ranks or _DEFAULT_RANKS)
    try:
        return require_ranks(table.shape, settings.ranks or nearest, table.variables)
    except InputError as error:
        raise Refusal(
            str(error), Offer(f"Use ranks {spelt(nearest)}", {"ranks": nearest})
        ) from None


def spelt(ranks: tuple[int, ...]) -> str:
    return ", ".join(map(str, ranks))


def _summarise(analysis: Analysis) -> None:
    result: ThreeWayResult = analysis.result
    summary = analysis.summary = {"n": result.n, "inertia": result.inertia}
    if not result.symmetric:
        summary |= {"tau": result.tau, "gray_williams_tau": result.gray_williams_tau}
    if not analysis.not_counts:
        partition = result.partition
        summary |= {"statistic": partition.total_statistic, "df": partition.total_df}
        summary["p_value"] = partition.total_p_value
    summary |= {"ranks": list(result.ranks), "fit": result.fit, "converged": result.converged}
    summary |= {"iterations": result.iterations, "starts": result.starts}


def _add_notes(analysis: Analysis) -> None:
    result: ThreeWayResult = analysis.result
    notes = analysis.notes
    if result.removed:
        names = [result.partition.names[TERMS.index(term)] for term in result.removed]
        text = f"Removed before fitting: {name_some(names)}. The fit is a share of what is left."
        notes.append(Note(text, (Offer("Put back", {"remove": []}),)))
    if not result.symmetric and "JK" not in result.removed and result.partition.shares[2] > 0.2:
        text = (
            f"{result.partition.shares[2]:.0%} of Marcotorchino's τ is the link between the two "
            "predictors, which predicts nothing."
        )
        notes.append(Note(text, (Offer("Remove it", {"remove": [*result.removed, "JK"]}),)))
    if not analysis.not_counts:
        expected = result.n * np.einsum("i,j,k->ijk", *result.masses)
        notes += diagnostics.small_counts_note(float((expected < 5).mean()), float(expected.min()))
    if not result.converged:
        notes.append(Note(f"The model did not converge in {result.iterations:,} iterations."))
    if min(result.ranks) and result.ranks != result.requested_ranks:
        notes.append(
            Note(f"Some components came out empty, so the ranks are {spelt(result.ranks)}.")
        )
    if empty := int((result.pair_masses == 0).sum()):
        _, second, third = result.variables
        notes.append(Note(f"Combinations of {second} and {third} that have no cases: {empty:,}."))


def _partition_table(analysis: Analysis) -> ResultTable:
    result: ThreeWayResult = analysis.result
    parts = result.partition
    columns = {
        "inertia": [*parts.inertias, result.inertia],
        "share": [*parts.shares, parts.shares.sum()],
    }
    if not result.symmetric:
        columns["tau"] = [*parts.taus, result.tau]
    if not analysis.not_counts:
        columns["statistic"] = [*parts.statistics, parts.total_statistic]
        columns["df"] = [*parts.df, parts.total_df]
        columns["p"] = [*parts.p_values, parts.total_p_value]
    return column_table(
        "Lancaster's partition of χ²/n"
        if result.symmetric
        else "The partition of Marcotorchino's τ",
        "term",
        [*parts.names, "total"],
        columns,
        "The dependence splits into three two-way terms and what only the three together explain.",
        kinds={"share": "percent", "p": "p"},
    )


def _headline(analysis: Analysis) -> list[Statement]:
    result: ThreeWayResult = analysis.result
    parts, (first, second, third) = result.partition, result.variables
    if result.symmetric:
        text = f"The three variables depart from independence by χ²/n = {result.inertia:.3g}"
    else:
        avoided = wording.number(100 * result.gray_williams_tau)
        text = (
            f"Knowing {second} and {third} avoids {avoided}% of the errors in guessing {first}. "
            f"Marcotorchino's τ is {wording.number(result.tau)}"
        )
    if not analysis.not_counts:
        text += f", {wording.verdict(parts.total_p_value)} ({wording.p_value(parts.total_p_value)})"
    ranked = np.argsort(-parts.shares, kind="stable")[:2]
    terms = ", then ".join(f"{parts.names[k]} ({parts.shares[k]:.1%})" for k in ranked)
    outcome = "converged" if result.converged else "did not converge"
    model = (
        f"Ranks {spelt(result.ranks)} fit {result.fit:.1%} of {fitted_part(result)}: the best of "
        f"{result.starts} seeded starts, which {outcome}."
        if min(result.ranks)
        else "Nothing is left to map once those terms are removed."
    )
    heading = "Association" if result.symmetric else "Prediction"
    return [
        Statement(heading, f"{text}. Its largest term is {terms}.", "partition"),
        Statement("The model", model, "summary"),
    ]


def _tabulate_model(analysis: Analysis) -> None:
    result: ThreeWayResult = analysis.result
    tables = analysis.tables
    p, q, r = result.ranks
    slices = [f"q{j + 1} r{k + 1}" for k in range(r) for j in range(q)]
    for key, title, values, kind, caption in (
        (
            "core_shares",
            "Shares of the core",
            result.core_shares,
            "percent",
            "They add up to the fit.",
        ),
        ("core", "The core", result.core, "number", "The weight of each triple of components."),
    ):
        flat = values.transpose(0, 2, 1).reshape(p, q * r)
        index = [f"p{i + 1}" for i in range(p)]
        tables[key] = matrix_table(title, "", index, slices, flat, caption, kind=kind)  # type: ignore[arg-type]
    keys = [point_keys(*way) for way in zip(result.variables, result.labels, strict=True)]
    tables["category_fit"] = column_table(
        "Fit of each category",
        "category",
        [label for way in result.labels for label in way],
        {
            "variable": np.repeat(result.variables, analysis.table.shape).tolist(),
            "share": np.concatenate(result.category_shares),
            "fit": np.concatenate(result.category_fits),
        },
        "A category's share of the dependence, and how much of that the model fits.",
        kinds={"variable": "text", "share": "percent", "fit": "percent"},
        points=[key for way in keys for key in way],
    )
    for mode, (variable, values) in enumerate(
        zip(result.variables, result.components, strict=True)
    ):
        names = [f"{RANK_NAMES[mode].lower()}{k + 1}" for k in range(values.shape[1])]
        tables[f"components_{'abc'[mode]}"] = matrix_table(
            f"Components of {variable}",
            variable,
            result.labels[mode],
            names,
            values,
            points=keys[mode],
        )
    for term, name in zip(result.partial_terms, result.partition.names, strict=True):
        tables |= _term_tables(result, term, name)


def _term_tables(result: ThreeWayResult, term: PartialTerm, name: str) -> dict[str, ResultTable]:
    first, *others = term.modes
    columns = result.labels[others[0]]
    if len(others) == 2:
        columns = tuple(pair_label(j, k) for j in result.labels[1] for k in result.labels[2])
    unit = "As a share of the expected." if result.symmetric else "In percentage points."
    fit = "" if np.isnan(term.fit) else f" The model fits {term.fit:.1%} of this term."
    return {
        f"term_{term.term.lower()}_{which}": matrix_table(
            f"{name}, {which}",
            result.variables[first],
            result.labels[first],
            columns,
            values.reshape(len(result.labels[first]), -1),
            unit + fit,
            kind="percent",
        )
        for which, values in (("observed", term.observed), ("fitted", term.fitted))
    }


def _searched_ranks(analysis: Analysis) -> RankSearch | None:
    """Fit against complexity; None while a background job works on it."""
    return analysis.scheduler.slow(
        rank_search,
        analysis.table,
        label="Fitting every sensible triple of ranks",
        seconds=search_seconds(analysis.table.shape),
        symmetric=analysis.result.symmetric,
        remove=analysis.settings.remove,
    )
