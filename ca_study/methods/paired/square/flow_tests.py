"""Tests a square table's pairs, net gains and leans, and picks those that may be named."""

from typing import NamedTuple

import numpy as np

from ca_core.algebra.svd import NOISE
from ca_core.chance.loglinear import LogLinearFit, quasi_symmetry
from ca_core.inference.paired_counts import Splits, leans, net_gains, uneven_flows
from ca_core.inference.sample import sample_of
from ca_core.paired.square import SquareResult
from ca_core.progress import part_of
from ca_core.types import Array, Progress
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.findings.base import Fact, Findings, lazy
from ca_study.findings.cell_search import largest
from ca_study.findings.claims import LEVEL, UNTESTED, Support
from ca_study.findings.verdict import Evidence
from ca_study.fit import DenseFit
from ca_study.methods.changes import picking
from ca_study.methods.changes.picking import ADJUSTED
from ca_study.methods.paired.square.claims import (
    Flow,
    NetFlow,
    NetGains,
    OneWayFlow,
    QuasiSymmetry,
    StrongestLean,
    UnevenPairs,
)
from ca_study.methods.paired.square.tables import net_flows_table
from ca_study.names import mention

_PAIRS_LISTED, _PAIRS_NAMED = 200, 3
_BEYOND = "p, beyond overall gains"


class FlowTests(NamedTuple):
    pairs: Splits
    gains: Splits
    leans: Splits
    quasi_symmetry: LogLinearFit | None  # for plain counts only


def run_tests(fit: DenseFit[SquareResult], *, progress: Progress | None) -> FlowTests:
    sample, report = sample_of(fit.result, fit.prepared.sampling), part_of(progress)
    pairs, gains = uneven_flows(sample), net_gains(sample)
    report(0.2)
    beyond_gains, model = leans(sample), None
    report(0.6)
    if sample.kind == "counts":
        # The model fits the diagonal exactly, so the test is the same without it.
        model = quasi_symmetry(sample.counts, _known_both_ways(fit.result))
    report(1.0)
    return FlowTests(pairs, gains, beyond_gains, model)


def claimed(fit: DenseFit[SquareResult], tests: FlowTests, evidence: Evidence) -> Findings:
    """The main finding first."""
    pairs = _uneven_pairs(fit, tests.pairs, evidence)
    leading = pairs.flows[0] if pairs.is_made and pairs.is_headlined else None
    leading_p = 0.0
    if leading:
        start, end = map(fit.result.categories.index, leading.labels)
        leading_p = float(tests.pairs.adjusted[start, end])
    facts: list[Fact] = [OneWayFlow(evidence.support, leading, leading_p), pairs]
    gains = _net_flows(fit, tests.gains.scores * (tests.gains.adjusted <= LEVEL))
    support = picking.after_main_test(evidence, tests.gains.adjusted)
    facts.append(NetGains(support, gains, fit.result.net_flows.share))
    p_value = tests.quasi_symmetry.p_value if tests.quasi_symmetry else None
    if tests.quasi_symmetry and p_value is not None:
        facts.append(QuasiSymmetry(Support(p_value), tests.quasi_symmetry, evidence.outcome))
    # The lean that is named must be one that the map shows, and shows in the same direction.
    agrees = (tests.leans.scores > 0) & (fit.result.skew.matrix > 0)
    adjusted = np.where(agrees, np.maximum(tests.leans.adjusted, p_value or 0), 1)
    lean = _largest_flow(fit, tests.leans.scores * (adjusted <= LEVEL))
    facts.append(StrongestLean(picking.after_main_test(evidence, adjusted), lean))
    tables = {
        "net_flows": lazy(net_flows_table, "Net flows", fit, tests.gains.adjusted),
        "uneven_pairs": lazy(_pairs_table, "Which pairs are uneven", fit, tests),
    }
    return Findings({"quasi_symmetry_p": p_value}, tuple(facts), tables=tables)


def described(fit: DenseFit[SquareResult]) -> Findings:
    """The same facts of this table alone, where there is no test."""
    result, cells = fit.result, fit.result.cells
    both = np.abs(cells) + np.abs(cells.T)
    known = _known_both_ways(result) & (both > 0)
    excess = np.divide(cells - cells.T, np.sqrt(both), out=np.zeros_like(cells), where=known)
    return Findings(
        facts=(
            OneWayFlow(UNTESTED, _largest_flow(fit, excess)),
            NetGains(UNTESTED, extreme_gains(fit), result.net_flows.share),
            StrongestLean(UNTESTED, _largest_flow(fit, result.skew.matrix * known)),
        )
    )


def extreme_gains(fit: DenseFit[SquareResult]) -> tuple[NetFlow, ...]:
    """The largest gain and the largest loss in this table."""
    net = fit.result.net_flows.net
    return _net_flows(fit, net * (np.abs(net) > NOISE * np.abs(fit.result.cells).max()))


def _known_both_ways(result: SquareResult) -> Array:
    return ~(result.fitted_cells | result.fitted_cells.T | np.eye(len(result.cells), dtype=bool))


def _total(fit: DenseFit[SquareResult]) -> float | None:
    """Sums of weights mean little to a reader, and are given as shares of this."""
    return fit.result.n if fit.prepared.dataset.cells == "weighted" else None


def _unanswered(result: SquareResult) -> Array:
    marked = picking.non_answers(result.categories)
    return marked[:, None] | marked


def _flow(fit: DenseFit[SquareResult], i: int, j: int) -> Flow:
    result = fit.result
    labels = result.categories[i], result.categories[j]
    start, end = (mention(result.variables[0], label) for label in labels)
    there, back = result.cells[[i, j], [j, i]].tolist()
    return Flow(labels, start, end, there, back, _total(fit))


def _largest_flow(fit: DenseFit[SquareResult], sizes: Array) -> Flow | None:
    """Of those with a positive size. One from or to a non-answer is taken only if no other is."""
    for among in (sizes * ~_unanswered(fit.result), sizes):
        if among.max() > 0:
            return _flow(fit, *largest(among, 1)[0])
    return None


def _net_flows(fit: DenseFit[SquareResult], scores: Array) -> tuple[NetFlow, ...]:
    """Those of the largest positive and the largest negative score, answers before non-answers."""
    result, flows = fit.result, []
    is_answer = ~picking.non_answers(result.categories)
    for signed in (scores, -scores):
        k = np.lexsort((signed, is_answer, signed > 0))[-1]
        if signed[k] > 0:
            label, gain = result.categories[k], float(result.net_flows.net[k])
            flows.append(NetFlow(label, mention(result.variables[0], label), gain, _total(fit)))
    return tuple(flows)


def _uneven_pairs(fit: DenseFit[SquareResult], tests: Splits, evidence: Evidence) -> UnevenPairs:
    result, last = fit.result, _unanswered(fit.result)
    order = picking.passing(np.where(tests.scores > 0, tests.adjusted, 1), tests.scores, last)
    return UnevenPairs(
        picking.after_main_test(evidence, tests.adjusted),
        tuple(_flow(fit, *divmod(k, len(last))) for k in order[:_PAIRS_NAMED]),
        uneven=len(order),
        looked_at=int(np.sum(_known_both_ways(result) & (result.cells + result.cells.T > 0))) // 2,
        is_headlined=bool(order) and not last.flat[order[0]],
        flows_differ=evidence.outcome == "real",
        passing=tests.adjusted <= LEVEL,
    )


def _pairs_table(title: str, fit: DenseFit[SquareResult], tests: FlowTests) -> ResultTable:
    result, scores = fit.result, tests.pairs.scores
    larger_way = np.where(scores == 0, np.triu(_known_both_ways(result)), scores > 0)
    i, j = np.nonzero(larger_way)
    order = np.lexsort((-scores[i, j], tests.pairs.adjusted[i, j]))[:_PAIRS_LISTED]
    i, j = i[order], j[order]
    flows = [_flow(fit, *pair) for pair in np.c_[i, j].tolist()]
    return column_table(
        title,
        "flow",
        [f"{flow.start} to {flow.end}" for flow in flows],
        {
            "there": result.cells[i, j],
            "back": result.cells[j, i],
            ADJUSTED: tests.pairs.adjusted[i, j],
            _BEYOND: tests.leans.adjusted[i, j],
        },
        f"Up to {_PAIRS_LISTED} pairs, the least even first. The first p asks whether as many go "
        "each way, and the second whether the two categories' overall gains explain the "
        "difference. Both allow for all pairs.",
        kinds={ADJUSTED: "p", _BEYOND: "p"},
    )
